//! Writing tests and pictures that are under way; see `scheme/racket/test-runner.scm` and
//! `scheme/pictures.scm`. What has been counted or drawn so far is counted or drawn again.

use substep_library::Private;
use substep_machine::Environment;
use substep_pretty::{Token, When};
use substep_runtime::{TestCounts, Value};

use super::Draft;
use super::code::Part;
use super::template::Fill;

/// Stand-ins for the tests that have passed, failed, and ended in an error.
const STAND_INS: [&str; 3] = [
    "($0 ((?passed $1)) (%racket:check-true #t))",
    "($0 ((?failed $1)) (%racket:check-true #f))",
    "($0 ((?broken $1)) (%racket:check-true (/ $1 $2)))",
];

impl Draft<'_> {
    pub(super) fn test_form(
        &mut self,
        name: Private,
        operands: &[Part],
        within: Environment,
    ) -> bool {
        let known: Vec<_> = operands.iter().map(|&part| self.known(part, within)).collect();
        let fill = |index: usize| Fill::Part(operands[index], within);
        match (name, &known[..]) {
            (Private::RunTest, [_, Some(Value::FALSE), _]) => self.call_thunk(operands[2], within),
            (Private::RunTest, _) => self.test_case(fill(1), Fill::Call(operands[2], within)),
            (Private::LeaveTest, [Some(Value::FALSE), ..]) => self.fill(fill(2)),
            (Private::LeaveTest, _) => self.test_case(fill(0), fill(2)),
            (Private::Checking, _) => {
                self.template("(%racket:check-not-exn (lambda () $0))", &[fill(0)])
            }
            (Private::MakeSuite, _) => self.test_suite(fill(0), None, &operands[1..], within),
            (Private::RestOfSuite, &[_, Some(tests), _]) => {
                self.test_suite(fill(0), Some(fill(2)), &thunks(tests), within);
            }
            (Private::LeaveSuite, &[Some(verbosity), Some(before), _]) => {
                self.running_tests(verbosity, before, fill(2))
            }
            (Private::LeavePaint, &[Some(options), _]) => self.painting(options, fill(1)),
            _ => return false,
        }
        true
    }

    fn test_case(&mut self, name: Fill, body: Fill) {
        self.special_form(Private::RacketTestCase, |draft| {
            [name, body].into_iter().for_each(|it| draft.fill(it))
        });
    }

    fn test_suite(
        &mut self,
        name: Fill,
        current: Option<Fill>,
        tests: &[Part],
        within: Environment,
    ) {
        self.special_form(Private::RacketTestSuite, |draft| {
            [name].into_iter().chain(current).for_each(|it| draft.fill(it));
            draft.later(When::Repeatedly, |draft| {
                tests.iter().for_each(|&test| draft.call_thunk(test, within))
            });
        });
    }

    /// Writes a procedure as the `test-suite` that made it, if one did.
    pub(super) fn suite(&mut self, procedure: Value) -> bool {
        let Some(frame) = self.library_closure(procedure, Private::Suite) else { return false };
        let (name, tests) = (Fill::Value(frame.get(0)), thunks(frame.get(1)));
        self.test_suite(name, None, &tests, Environment::GLOBAL);
        true
    }

    fn running_tests(&mut self, verbosity: Value, before: Value, suite: Fill) {
        let TestCounts { passed, failed, broken } = self.scene.machine.runtime.test_counts();
        let before = before.elements().filter_map(Value::as_index);
        let counts = [passed, failed, broken]
            .into_iter()
            .zip(before)
            .map(|(now, then)| now.saturating_sub(then));
        let finished: Vec<_> =
            STAND_INS.into_iter().zip(counts).filter(|&(_, count)| count > 0).collect();
        self.call_built_in(Private::RacketRunTests, |draft| {
            if finished.is_empty() {
                draft.fill(suite);
            } else {
                draft.special_form(Private::RacketTestSuite, |draft| {
                    draft.put(Token::word("\"so far\""));
                    for (stand_in, count) in finished {
                        let [count, zero] = [count, 0].map(|n| Fill::Value(Value::index(n)));
                        let keyword = Fill::Token(Token::keyword(Private::RacketFor));
                        draft.template(stand_in, &[keyword, count, zero]);
                    }
                    draft.fill(suite);
                });
            }
            if verbosity.as_symbol().is_none_or(|it| it.name() != "normal") {
                draft.value(verbosity);
            }
        });
    }

    fn painting(&mut self, options: Value, painter: Fill) {
        let drawn = self.scene.machine.expander.library_list(Private::Shapes);
        self.call_built_in("paint", |draft| {
            match drawn {
                Some(drawn) => draft.template(
                    "(lambda (?canvas) (draw-shapes $0) $1)",
                    &[Fill::Value(drawn), painter],
                ),
                None => draft.template("(lambda (?canvas) $0)", &[painter]),
            }
            draft.row(options.elements().collect::<Vec<_>>().into_iter());
        });
    }
}

fn thunks(tests: Value) -> Vec<Part> {
    tests.elements().map(|test| Part::Value(test, None)).collect()
}
