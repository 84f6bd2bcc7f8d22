//! The library's private names that Rust code depends on. A debug build checks at start-up that each
//! one exists, so renaming a definition alone fails every test.

macro_rules! private_names {
    ($($variant:ident $name:literal)*) => {
        #[derive(Clone, Copy, PartialEq, Eq, Debug)]
        pub enum Private { $($variant),* }

        impl Private {
            pub const ALL: &[Private] = &[$(Private::$variant),*];

            pub const fn name(self) -> &'static str {
                match self { $(Private::$variant => $name),* }
            }

            pub fn of(name: &str) -> Option<Private> {
                match name { $($name => Some(Private::$variant),)* _ => None }
            }
        }
    };
}

// `raise` is public, but the engines call the library's own, whatever a program defines.
private_names! {
    Acquire "%acquire" Alternatives "%alternatives" Amb "%amb" ApplyValues "%apply-values"
    Assoc "%assoc" CallByName "%call-by-name" Checking "%checking" CloseCall "%close-call"
    Coercions "%coercions" ContinueAfterHandler "%continue-after-handler" Converted "%converted"
    Deref "%deref" EnterWind "%enter-wind" Executed "%executed" Exit "%exit" Guard "%guard" Guarded "%guarded"
    HashTableRef "%hash-table-ref" HiddenLambda "%hidden-lambda" InsideWind "%inside-wind"
    LeaveGuard "%leave-guard" LeaveHandler "%leave-handler" LeavePaint "%leave-paint"
    LeaveParameters "%leave-parameters" LeaveProcess "%leave-process" LeaveSuite "%leave-suite"
    LeaveTest "%leave-test" LeaveTry "%leave-try" LeaveUninterrupted "%leave-uninterrupted"
    LeaveWind "%leave-wind" LoadFrom "%load-from" MakeParameter "%make-parameter"
    MakeRecordType "%make-record-type" MakeStream "%make-stream" MakeSuite "%make-suite"
    Member "%member" MutableCons "%mutable:cons" Newref "%newref" NoMatch "%no-match"
    Operations "%operations" Optional "%optional" Options "%options" Parameterize "%parameterize"
    Preempt "%preempt" PrintResults "%print-results" PromiseResolve "%promise-resolve!"
    PromiseThunk "%promise-thunk" PromiseValue "%promise-value"
    RacketCurrentContinuationMarks "%racket:current-continuation-marks"
    RacketDefineNamespaceAnchor "%racket:define-namespace-anchor"
    RacketEmptyStream "%racket:empty-stream" RacketEof "%racket:eof" RacketError "%racket:error"
    RacketFor "%racket:for" RacketHash "%racket:hash" RacketHasheq "%racket:hasheq"
    RacketHasheqv "%racket:hasheqv" RacketListToMlist "%racket:list->mlist"
    RacketMakeHash "%racket:make-hash" RacketMakeHasheq "%racket:make-hasheq"
    RacketMakeHasheqv "%racket:make-hasheqv" RacketMap "%racket:map" RacketMatch "%racket:match"
    RacketMcar "%racket:mcar" RacketMcdr "%racket:mcdr" RacketMcons "%racket:mcons"
    RacketMutableSet "%racket:mutable-set" RacketPrintAsExpression "%racket:print-as-expression"
    RacketPrintMpairCurlyBraces "%racket:print-mpair-curly-braces"
    RacketRunTests "%racket:run-tests" RacketSet "%racket:set" RacketSetMcar "%racket:set-mcar!"
    RacketSetMcdr "%racket:set-mcdr!" RacketStreamCons "%racket:stream-cons"
    RacketStreamLazy "%racket:stream-lazy" RacketStreamMap "%racket:stream-map"
    RacketStruct "%racket:struct" RacketTestCase "%racket:test-case"
    RacketTestSuite "%racket:test-suite" RacketTrace "%racket:trace" RacketUnless "%racket:unless"
    RacketVariableReference "%racket:#%variable-reference"
    RacketVariableReferenceToNamespace "%racket:variable-reference->namespace"
    RacketVoid "%racket:void" RacketWhen "%racket:when" RacketWithHandlers "%racket:with-handlers"
    RacketWriteString "%racket:write-string" Raise "raise" MiniRaise "%raise"
    RecordProcedure "%record-procedure" Remember "%remember" ReportReturn "%report-return"
    Reporter "%reporter" Reraise "%reraise" RestOfSuite "%rest-of-suite" Rewind "%rewind"
    RunTest "%run-test" Setref "%setref!" Shapes "%shapes" Suite "%suite" Threads "%threads"
    Throw "%throw" Traces "%traces" Try "%try" Uncaught "%uncaught" WithReports "%with-reports"
    RacketCheckNotExn "%racket:check-not-exn" RacketCheckTrue "%racket:check-true"
    RacketPrintln "%racket:println" RacketVoidP "%racket:void?"
    RacketMakeBaseNamespace "%racket:make-base-namespace"
}

impl<'a> From<Private> for &'a str {
    fn from(private: Private) -> &'a str {
        private.name()
    }
}

impl PartialEq<Private> for &str {
    fn eq(&self, private: &Private) -> bool {
        *self == private.name()
    }
}
