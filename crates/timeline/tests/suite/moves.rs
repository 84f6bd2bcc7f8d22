//! Each kind of move arrives where it should.

use substep_stepper::{Rule, pending_frames, redex_span};
use substep_timeline::{Goal, Progress, Search, Timeline};

use crate::support::{expression, timeline, timeline_at};

const FACTORIAL: &str = "(define (fact n) (if (= n 0) 1 (* n (fact (- n 1))))) (+ 1 (fact 5))";
const ACCOUNTS: &str = "
    (define (wait n) (if (> n 0) (wait (- n 1))))
    (define (account balance) (lambda (amount) (set! balance (- balance amount)) balance))
    (define a (account 100)) (define b (account 50))
    (a 10) (wait 500) (b 1) (a 0) (wait 500) (a 20) (wait 500)";

#[track_caller]
fn after(timeline: &mut Timeline, goal: Goal) -> String {
    assert_eq!(unsafe { timeline.go(goal) }, Progress::Arrived);
    expression(timeline)
}

/// The source of the redex that the current step reduced.
fn last_redex(timeline: &mut Timeline) -> String {
    unsafe { timeline.go(Goal::Back) };
    let machine = timeline.machine();
    let text = machine.runtime.sources.text(redex_span(machine).unwrap()).unwrap().to_owned();
    unsafe { timeline.go(Goal::Forward) };
    text
}

#[test]
fn over_and_out() {
    let mut timeline = timeline_at(FACTORIAL, "(fact 3)");
    assert_eq!(after(&mut timeline, Goal::Over), "(+ 1 (* 5 (* 4 6)))");
    let mut timeline = timeline_at(FACTORIAL, "(- 3 1)");
    assert_eq!(after(&mut timeline, Goal::Over), "(+ 1 (* 5 (* 4 (* 3 (fact 2)))))");
    assert_eq!(after(&mut timeline, Goal::Out), "(+ 1 (* 5 (* 4 6)))");
    assert_eq!(after(&mut timeline, Goal::Out), "(+ 1 (* 5 24))");
    assert_eq!(after(&mut timeline, Goal::Out), "(+ 1 120)");
    assert_eq!(after(&mut timeline, Goal::Out), "121");
}

#[test]
fn over_a_long_call_and_one_that_escapes() {
    let program = "(define (f n k) (if (= n 0) (k 'gone) (+ 1 (f (- n 1) k))))
                   (list (+ 1 (f 900 -)) 2)";
    let mut timeline = timeline_at(&program.replace("(k 'gone)", "0"), "(f 900 _)");
    assert_eq!(after(&mut timeline, Goal::Over), "(list (+ 1 900) 2)");
    let escaping = program.replace("(+ 1 (f 900 -))", "(call/cc (lambda (k) (+ 1 (f 900 k))))");
    let mut timeline = timeline_at(&escaping, "(f 900 _)");
    unsafe { timeline.go(Goal::Over) };
    assert_eq!(timeline.rule(), Some(Rule::Throw));
}

#[test]
fn matches_in_both_directions() {
    let mut timeline = timeline_at(FACTORIAL, "(fact 2)");
    let search = timeline.pattern("(fact _)").unwrap();
    assert_eq!(after(&mut timeline, Goal::Previous(search.clone())), "(+ 1 (* 5 (* 4 (fact 3))))");
    assert!(after(&mut timeline, Goal::Next(search)).contains("(fact 2)"));
    let (here, absent) = (timeline.step(), timeline.pattern("(fact 9)").unwrap());
    for goal in [Goal::Next(absent.clone()), Goal::Previous(absent)] {
        assert_eq!((unsafe { timeline.go(goal) }, timeline.step()), (Progress::NotFound, here));
    }
    assert!(timeline.pattern("(fact").is_err() && timeline.pattern("a b").is_err());
}

#[test]
fn changes_of_one_variable_among_several_of_its_name() {
    let mut timeline = timeline_at(ACCOUNTS, "(- 100 10)");
    let balance = timeline.variable("balance");
    let mut values = |goal: fn(Search) -> Goal| {
        let mut values = Vec::new();
        while unsafe { timeline.go(goal(Search::Change(balance))) } == Progress::Arrived {
            values.push(balance.value(timeline.machine()).unwrap().as_fixnum().unwrap());
        }
        values
    };
    assert_eq!(values(Goal::Next), [90, 70]);
    assert_eq!(values(Goal::Previous), [90, 100]);
    assert_eq!(last_redex(&mut timeline), "(account 100)");
}

#[test]
fn where_a_value_was_made() {
    let mut timeline = timeline(
        "(define (wait n) (if (> n 0) (wait (- n 1))))
         (define k (call/cc values))
         (define all (list (cons 1 2) (begin (wait 700) (cons 1 (+ 1 1))) (cons 1 (* 2 1))))
         (wait 700) (define n (length all)) (define one (cadr all)) (set-car! one 5) (wait 700)",
    );
    for (name, maker) in
        [("one", "(cons 1 (+ 1 1))"), ("n", "(define n (length all))"), ("k", "(call/cc values)")]
    {
        unsafe { timeline.go(Goal::End) };
        assert_eq!(
            unsafe { timeline.go(Goal::OriginOf(timeline.variable(name))) },
            Progress::Arrived
        );
        assert_eq!(last_redex(&mut timeline), maker);
    }
    assert_eq!(
        unsafe { timeline.go(Goal::OriginOf(timeline.variable("none"))) },
        Progress::NotFound
    );
}

fn work_a_while(timeline: &mut Timeline) -> Progress {
    let mut turns = 0..5;
    unsafe { timeline.work(|| turns.next().is_some()) }
}

#[test]
fn an_endless_loop_can_be_cancelled() {
    let mut timeline = timeline("(define (p) (p)) (p)");
    unsafe { timeline.seek(Goal::End) };
    assert_eq!(work_a_while(&mut timeline), Progress::Working);
    timeline.cancel();
    assert_eq!(unsafe { timeline.work(|| true) }, Progress::Arrived);
    let here = timeline.step();
    assert!(here > 1 && expression(&timeline) == "(p)" && timeline.last_step().is_none());

    let absent = timeline.pattern("(q)").unwrap();
    unsafe { timeline.seek(Goal::Next(absent)) };
    assert_eq!(work_a_while(&mut timeline), Progress::Working);
    assert_eq!(
        (unsafe { timeline.go(Goal::Back) }, timeline.step()),
        (Progress::Arrived, here - 1)
    );
}

#[test]
fn so_can_an_endless_loop_within_one_step() {
    let mut timeline = timeline_at("(define s (list 1)) (set-cdr! s s) (any not s)", "(any _ _)");
    let here = timeline.step();
    unsafe { timeline.seek(Goal::Forward) };
    assert_eq!(unsafe { timeline.work(|| false) }, Progress::Working);
    timeline.cancel();
    unsafe { timeline.work(|| true) };
    assert_eq!((timeline.step(), &*expression(&timeline)), (here, "(any not s)"));
}

#[test]
fn the_end_lies_after_the_last_step_and_holds_the_error() {
    let mut timeline = timeline("(display 1) (+ 1 (car (cdr '(1)))) (display 2)");
    assert!(timeline.snapshot(substep_stepper::Detail::Full).is_none());
    unsafe { timeline.go(Goal::Step(99)) };
    assert!(timeline.is_at_end() && timeline.error().unwrap().message.contains("car"));
    assert_eq!((timeline.last_step(), &*timeline.output()), (Some(4), "1"));
    assert_eq!(after(&mut timeline, Goal::Back), "(+ 1 (car '()))");
    assert!(timeline.step() == 4 && !timeline.is_at_end());
    for goal in [Goal::Forward, Goal::Forward, Goal::Over, Goal::Out] {
        unsafe { timeline.go(goal) };
        assert!(timeline.is_at_end());
    }
}

#[test]
fn a_step_of_the_library_counts_unless_it_is_what_fails() {
    for (program, last) in [("(car (filter odd? '()))", 2), ("(filter odd? '(a))", 1)] {
        let mut timeline = timeline(program);
        unsafe { timeline.go(Goal::End) };
        assert_eq!(timeline.last_step(), Some(last), "{program}");
    }
}

#[test]
fn the_profile_tells_recursion_from_iteration() {
    let peak = |program: &str| {
        let mut timeline = timeline(program);
        unsafe { timeline.go(Goal::End) };
        timeline.profile().depths.iter().copied().max().unwrap()
    };
    assert!((900..903).contains(&peak("(define (f n) (if (> n 0) (+ 1 (f (- n 1))) 0)) (f 900)")));
    assert!(peak("(define (f n) (if (> n 0) (f (- n 1)) 0)) (f 900)") < 3);
}

#[test]
fn pending_frames_show_their_holes() {
    let program =
        "(define (f n) (if (g\n n) 1 2)) (define (g n) (* n (+ n 1) (- n))) (define z (f 3))";
    let timeline = timeline_at(program, "(+ 3 1)");
    let texts: Vec<String> = pending_frames(timeline.machine()).map(|it| it.text).collect();
    assert_eq!(texts, ["(* 3 □ (- n))", "(if □ 1 2)", "(define z □)"]);
}

#[test]
fn a_step_is_explained_however_it_is_reached() {
    let program = "(define (down n) (if (= n 0) 0 (down (- n 1)))) (down 9000)";
    let mut timeline = timeline_at(program, "(down 2)");
    let sentence = |timeline: &Timeline| timeline.explanation().unwrap_or_default();
    assert_eq!(sentence(&timeline), "The built-in - is applied to 3 and 1, and gives 2.");
    unsafe { timeline.go(Goal::Forward) };
    assert_eq!(sentence(&timeline), "The call of down becomes its body, with n replaced by 2.");
    unsafe { timeline.go(Goal::Step(2)) };
    assert_eq!(sentence(&timeline), "The call of down becomes its body, with n replaced by 9000.");
    unsafe { timeline.go(Goal::Back) };
    assert_eq!(sentence(&timeline), "Evaluation of (down 9000) begins.");
    unsafe { timeline.go(Goal::End) };
    assert_eq!(timeline.explanation(), None);
}
