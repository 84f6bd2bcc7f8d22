;; The controller: labels in column 0, and one instruction a line. Each form starts at the top.
;; A line that starts with + is there only when code is compiled.
;;
;;   exp       the expression to evaluate      proc   the procedure about to be applied
;;   env       the environment to do that in   argl   its arguments so far
;;   val       the result                      unev   the expressions still to be evaluated
;;   continue  where to go with the result

;;; Evaluating: the value of `exp` in `env` goes to `val`. Any other register may be overwritten,
;;; so whoever comes here saves what it needs later.

eval-dispatch
  (test (op self-evaluating?) (reg exp))
  (branch (label ev-self-eval))
  (test (op variable?) (reg exp))
  (branch (label ev-variable))
  (test (op quoted?) (reg exp))
  (branch (label ev-quoted))
  (test (op assignment?) (reg exp))
  (branch (label ev-assignment))
  (test (op definition?) (reg exp))
  (branch (label ev-definition))
  (test (op if?) (reg exp))
  (branch (label ev-if))
  (test (op lambda?) (reg exp))
  (branch (label ev-lambda))
  (test (op begin?) (reg exp))
  (branch (label ev-begin))
  (test (op application?) (reg exp))
  (branch (label ev-application))
  (goto (label ev-other))

;;; Expressions with no part to wait for leave the stack alone.

ev-self-eval
  (assign val (op constant-value) (reg exp))
  (goto (reg continue))
ev-variable
  (assign val (op lookup) (reg exp) (reg env))
  (goto (reg continue))
ev-quoted
  (assign val (op constant-value) (reg exp))
  (goto (reg continue))
ev-lambda
  (assign val (op make-procedure) (reg exp) (reg env))
  (goto (reg continue))
;; delay, define-record-type, (the-environment), and a definition with no value
ev-other
  (assign val (op evaluate-at-once) (reg exp) (reg env))
  (goto (reg continue))

;;; Applications. `continue` stays on the stack until the procedure is applied.

ev-application
  (save continue)
  (save env)
  (assign unev (op operands) (reg exp))
  (save unev)
  (assign exp (op operator) (reg exp))
  (assign continue (label ev-appl-did-operator))
  (goto (label eval-dispatch))
ev-appl-did-operator
  (restore unev)
  (restore env)
  (assign argl (op list))
  (assign proc (reg val))
  (test (op none?) (reg unev))
  (branch (label apply-dispatch))
  (save proc)
ev-appl-operand-loop
  (save argl)
  (assign exp (op first) (reg unev))
  (test (op only-one?) (reg unev))
  (branch (label ev-appl-last-arg))
  (save env)
  (save unev)
  (assign continue (label ev-appl-accumulate-arg))
  (goto (label eval-dispatch))
ev-appl-accumulate-arg
  (restore unev)
  (restore env)
  (restore argl)
  (assign argl (op add-argument) (reg val) (reg argl))
  (assign unev (op rest) (reg unev))
  (goto (label ev-appl-operand-loop))
;; Nothing needs `env` or `unev` after the last operand.
ev-appl-last-arg
  (assign continue (label ev-appl-accum-last-arg))
  (goto (label eval-dispatch))
ev-appl-accum-last-arg
  (restore argl)
  (assign argl (op add-argument) (reg val) (reg argl))
  (restore proc)
  (goto (label apply-dispatch))

;;; Applying `proc` to `argl`. The place to return to is on top of the stack.

apply-dispatch
  (test (op primitive-procedure?) (reg proc))
  (branch (label primitive-apply))
+  (test (op compiled-procedure?) (reg proc))
+  (branch (label compiled-apply))
  (test (op compound-procedure?) (reg proc))
  (branch (label compound-apply))
  (goto (label control-apply))
primitive-apply
  (assign val (op apply-primitive) (reg proc) (reg argl))
  (restore continue)
  (goto (reg continue))
compound-apply
  (assign env (op bind-arguments) (reg proc) (reg argl))
  (assign unev (op procedure-body) (reg proc) (reg argl))
  (goto (label ev-sequence))

+;; Compiled code returns to `continue`, and calls with its own return in `continue`.
+compiled-apply
+  (restore continue)
+  (assign val (op compiled-procedure-entry) (reg proc))
+  (goto (reg val))
+;; This is the entry of any procedure that is not compiled, as in exercise 5.47.
+apply-from-compiled
+  (save continue)
+  (goto (label apply-dispatch))

;;; Sequences, in `unev`. The place to return to is on top of the stack.

ev-begin
  (assign unev (op begin-actions) (reg exp))
  (save continue)
  (goto (label ev-sequence))
ev-sequence
  (assign exp (op first) (reg unev))
  (test (op only-one?) (reg unev))
  (branch (label ev-sequence-last-exp))
  (save unev)
  (save env)
  (assign continue (label ev-sequence-continue))
  (goto (label eval-dispatch))
ev-sequence-continue
  (restore env)
  (restore unev)
  (assign unev (op rest) (reg unev))
  (goto (label ev-sequence))
;; The last expression leaves nothing on the stack. That is all there is to tail calls.
ev-sequence-last-exp
  (restore continue)
  (goto (label eval-dispatch))

;;; Conditionals

ev-if
  (save exp)
  (save env)
  (save continue)
  (assign continue (label ev-if-decide))
  (assign exp (op if-test) (reg exp))
  (goto (label eval-dispatch))
ev-if-decide
  (restore continue)
  (restore env)
  (restore exp)
  (test (op true?) (reg val))
  (branch (label ev-if-consequent))
ev-if-alternative
  (assign exp (op if-alternative) (reg exp))
  (goto (label eval-dispatch))
ev-if-consequent
  (assign exp (op if-consequent) (reg exp))
  (goto (label eval-dispatch))

;;; Assignments and definitions. `unev` holds the variable.

ev-assignment
  (assign unev (op target) (reg exp))
  (save unev)
  (assign exp (op new-value) (reg exp))
  (save env)
  (save continue)
  (assign continue (label ev-assignment-1))
  (goto (label eval-dispatch))
ev-assignment-1
  (restore continue)
  (restore env)
  (restore unev)
  (assign val (op assign!) (reg unev) (reg val) (reg env))
  (goto (reg continue))

ev-definition
  (assign unev (op target) (reg exp))
  (save unev)
  (assign exp (op new-value) (reg exp))
  (save env)
  (save continue)
  (assign continue (label ev-definition-1))
  (goto (label eval-dispatch))
ev-definition-1
  (restore continue)
  (restore env)
  (restore unev)
  (assign val (op define!) (reg unev) (reg val) (reg env))
  (goto (reg continue))

;;; Beyond the book: procedures that work on the machine itself

control-apply
  (test (op continuation?) (reg proc))
  (branch (label continuation-apply))
  (perform (op check-call) (reg proc) (reg argl))
  (test (op call/cc?) (reg proc))
  (branch (label capture))
  (test (op resume?) (reg proc))
  (branch (label resume))
  (test (op eval?) (reg proc))
  (branch (label evaluate-datum))
;; apply
spread
  (assign val (op spread-arguments) (reg proc) (reg argl))
  (assign proc (op first-argument) (reg argl))
  (assign argl (reg val))
  (goto (label apply-dispatch))
;; The stack says all that is left to do, so a continuation is just the stack.
capture
  (assign val (op current-continuation))
  (assign proc (op first-argument) (reg argl))
  (assign argl (op list) (reg val))
  (goto (label apply-dispatch))
continuation-apply
  (assign val (op as-result) (reg argl))
  (test (op crosses-winds?) (reg proc))
  (branch (label rewind))
  (perform (op reinstate!) (reg proc))
  (restore continue)
  (goto (reg continue))
;; The library runs the thunks of dynamic-wind that lie on the way, each by way of `resume`.
rewind
  (assign argl (op list) (reg proc) (reg val))
  (assign proc (op library-rewind))
  (goto (label apply-dispatch))
resume
  (assign val (op first-argument) (reg argl))
  (perform (op reinstate!) (reg val))
  (assign proc (op second-argument) (reg argl))
  (assign argl (op list))
  (goto (label apply-dispatch))
evaluate-datum
  (assign exp (op expand) (reg proc) (reg argl))
  (assign env (op eval-environment) (reg proc) (reg argl))
  (restore continue)
  (goto (label eval-dispatch))
;; An operation that fails comes here, with a condition in `val`, if the program has a handler.
signal-error
  (assign proc (op library-raise))
  (assign argl (op list) (reg val))
  (save continue)
  (goto (label apply-dispatch))

;; Where `continue` points when a form starts.
done
