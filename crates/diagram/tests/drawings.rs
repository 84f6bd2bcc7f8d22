//! What diagrams show, and that nothing in them overlaps.

// No test keeps a value across a run, or longer than its heap.
#![allow(unsafe_code, clippy::undocumented_unsafe_blocks)]

use substep_diagram::{Area, Budget, Diagram, DiagramOptions, Drawer, Point};
use substep_timeline::{Goal, Timeline};

const WITHDRAW: &str = "
    (define (make-withdraw balance) (lambda (amount) (set! balance (- balance amount)) balance))
    (define w1 (make-withdraw 100)) (define w2 (make-withdraw 7)) (w1 30)";

fn timeline(program: &str) -> Timeline {
    let (runtime, forms) = substep_testing::read(program, Default::default());
    let mut stepper = substep_stepper::Stepper::new(runtime);
    stepper.add_forms(forms);
    Timeline::new(stepper)
}

/// At the first step whose next redex fits the pattern.
fn timeline_at(program: &str, pattern: &str) -> Timeline {
    let mut timeline = timeline(program);
    let search = timeline.pattern(pattern).unwrap();
    assert_eq!(unsafe { timeline.go(Goal::Next(search)) }, substep_timeline::Progress::Arrived);
    timeline
}

fn on_a_slide() -> DiagramOptions<'static> {
    DiagramOptions { budget: Some(Budget::SLIDE), ..Default::default() }
}

fn draw_with(timeline: &Timeline, options: DiagramOptions) -> Diagram {
    let dead_frames = &timeline.recalled_frames();
    let diagram =
        Drawer::default().draw(timeline.machine(), DiagramOptions { dead_frames, ..options });
    check_geometry(&diagram);
    diagram
}

fn draw(timeline: &Timeline) -> Diagram {
    draw_with(timeline, on_a_slide())
}

fn finished(program: &str) -> Timeline {
    let mut timeline = timeline(program);
    unsafe { timeline.go(Goal::End) };
    assert_eq!(timeline.error(), None);
    timeline
}

fn final_diagram(program: &str) -> Diagram {
    draw(&finished(program))
}

fn showing(program: &str, names: &str, options: DiagramOptions) -> Diagram {
    let timeline = finished(program);
    let show: Vec<_> =
        timeline.names(names).into_iter().map(|it| (it, timeline.variable(it.name()))).collect();
    draw_with(&timeline, DiagramOptions { show: &show, ..options })
}

fn size(diagram: &Diagram) -> (u32, u32) {
    let document = roxmltree::Document::parse(&diagram.svg).unwrap();
    let length = |name| document.root_element().attribute(name).unwrap().parse().unwrap();
    (length("width"), length("height"))
}

/// All the text in the picture, as an XML parser reads it.
fn words(diagram: &Diagram) -> String {
    let document = roxmltree::Document::parse(&diagram.svg).unwrap();
    let texts = document.descendants().filter(|node| node.has_tag_name("text"));
    texts.filter_map(|node| node.text()).collect::<Vec<_>>().join(" ")
}

fn arrows(diagram: &Diagram) -> Vec<String> {
    let key = |part: usize| {
        let key = &diagram.parts[part].key;
        key.trim_end_matches(|it: char| {
            it.is_numeric() && (key.contains('λ') || key.starts_with("code"))
        })
    };
    let mut arrows: Vec<_> =
        diagram.arrows.iter().map(|it| format!("{} > {}", key(it.from), key(it.to))).collect();
    arrows.sort();
    arrows
}

fn between(a: Point, b: Point) -> Area {
    Area { x: a.x.min(b.x), y: a.y.min(b.y), width: (a.x - b.x).abs(), height: (a.y - b.y).abs() }
}

fn check_geometry(Diagram { parts, arrows, .. }: &Diagram) {
    for (index, part) in parts.iter().enumerate() {
        let clash = parts[..index]
            .iter()
            .filter(|it| it.area.width > 0)
            .find(|it| it.area.meets(part.area) || it.key == part.key);
        assert_eq!(clash.map(|it| &it.key), None, "{} overlaps", part.key);
    }
    for arrow in arrows {
        assert!(parts[arrow.from].area.contains(arrow.points[0]));
        assert!(parts[arrow.to].area.contains(arrow.points[arrow.points.len() - 1]));
        for line in arrow.points.windows(2).map(|ends| between(ends[0], ends[1])) {
            assert!((line.width == 0) != (line.height == 0));
            let mut hit = (0..parts.len())
                .filter(|&part| parts[part].area.width > 0 && parts[part].area.meets(line));
            assert_eq!(hit.find(|part| ![arrow.from, arrow.to].contains(part)), None);
        }
    }
}

#[test]
fn frames_and_procedures_are_linked_as_in_the_book() {
    let diagram = draw(&timeline_at(WITHDRAW, "(- 100 30)"));
    let expected = [
        "E1 > global",
        "E1.λ > E1",
        "E1.λ > code",
        "E2 > global",
        "E2.λ > E2",
        "E2.λ > code",
        "E3 > E1",
        "global > E1.λ",
        "global > E2.λ",
        "global > global.λ",
        "global.λ > code",
        "global.λ > global",
    ];
    assert_eq!(arrows(&diagram), expected);
    for text in ["E1 (make-withdraw 100) balance: 100", "E3 (w1 30) amount: 30"] {
        assert!(words(&diagram).contains(text), "{}", words(&diagram));
    }
    assert_eq!(words(&diagram).matches("parameters: amount").count(), 1);
    let current = diagram.svg.lines().find(|line| line.contains("frame current")).unwrap();
    assert!(current.contains(r#"data-key="E3""#));
    assert!(words(&final_diagram(WITHDRAW)).contains("E1 (make-withdraw 100) balance: 70"));
}

#[test]
fn shared_and_cyclic_pairs_are_drawn_once() {
    let shared = final_diagram("(define z (let ((x (list 'a))) (cons x x)))");
    assert_eq!(
        arrows(&shared),
        ["global > global.z/0", "global.z/0 > global.z/0a/0", "global.z/0 > global.z/0a/0"]
    );
    let ring = final_diagram("(define z (list 1 2)) (set-cdr! (cdr z) z)");
    assert_eq!(
        arrows(&ring),
        ["global > global.z/0", "global.z/0 > global.z/1", "global.z/1 > global.z/0"]
    );
}

#[test]
fn dead_frames_appear_only_when_asked_for() {
    let mut timeline = timeline("(define (same x) x) (define (f a) (* 2 (same (+ a 1)))) (f 5)");
    unsafe { timeline.go(Goal::End) };
    assert!(!words(&draw(&timeline)).contains("E1"));
    unsafe { timeline.go(Goal::RecallFrames) };
    assert!(timeline.is_at_end());
    assert!(words(&draw(&timeline)).ends_with("E1 (f 5) a: 5 E2 (same 6) x: 6"));
    unsafe { timeline.go(Goal::Back) };
    assert!(timeline.recalled_frames().is_empty());
}

#[test]
fn what_is_left_out_is_counted() {
    for (program, text) in [
        ("(define x (iota 100))", "9 … 89 more 99"),
        ("(define x (iota 100)) (set-cdr! (last-pair x) x)", "… 89 more 99"),
        ("(define x (make-vector 500 0))", "… 490 more"),
        (
            "(define (a) 1) (define (b) 1) (define (c) 1) (define (d) 1) (define (e) 1)",
            "… a b c d e",
        ),
    ] {
        let words = words(&final_diagram(program));
        assert!(words.contains(text), "{words}");
    }
    let deep = "(define (f n) (if (= n 0) 0 (+ 1 (f (- n 1))))) (f 500)";
    let words = words(&draw(&timeline_at(deep, "(= 0 0)")));
    assert!(words.contains("n: 497 … 493 more of f E498 (f 3) n: 3"), "{words}");
}

#[test]
fn records_vectors_tables_and_promises() {
    let words = words(&final_diagram(
        "(define-record-type <point> (point x y) point? (x x) (y y))
         (define table (make-equal-hash-table)) (hash-table-set! table 'k (vector (point 1 2)))
         (define (from n) (cons-stream n (from (+ n 1)))) (define s (from 7)) (stream-cdr s)",
    ));
    for text in ["hash table k vector 0 point x y 1 2", "7 forced 8 delayed (from (+ n 1))"] {
        assert!(words.contains(text), "{words}");
    }
}

#[test]
fn program_text_stays_text() {
    let diagram = final_diagram(r#"(define |<a b="'>| "</text><g>&") (define (|]]>\x1;|) '<i>)"#);
    for text in [r#"<a b="'>:"#, r#""</text><g>&""#, "]]>\u{fffd}:", "'<i>"] {
        assert!(words(&diagram).contains(text), "{}", words(&diagram));
    }
}

#[test]
fn a_previous_layout_keeps_things_in_their_places() {
    let mut timeline = timeline("(define a (list 1 2)) (define b #f) (set! b (list 3 4))");
    unsafe { timeline.go(Goal::End) };
    unsafe { timeline.go(Goal::Back) };
    unsafe { timeline.go(Goal::Back) };
    let mut drawer = Drawer::default();
    let before = drawer.draw(timeline.machine(), on_a_slide());
    unsafe { timeline.go(Goal::End) };
    let after = drawer.draw(timeline.machine(), on_a_slide());
    check_geometry(&after);
    let place = |it: &Diagram| it.parts.iter().find(|it| it.key == "global.a/1").unwrap().area;
    assert_eq!(place(&after), place(&before));
    assert_ne!(place(&draw(&timeline)), place(&before));
}

#[test]
fn a_part_leads_to_the_step_that_made_it() {
    let mut timeline = timeline("(define x (cons 1 (cons 2 3))) (set-car! x 0)");
    unsafe { timeline.go(Goal::End) };
    let part = draw(&timeline).parts.into_iter().find(|part| part.key == "global.x/1");
    unsafe { timeline.go(Goal::Origin(part.unwrap().object.unwrap())) };
    assert_eq!(timeline.step(), 2);
}

#[test]
fn tangled_and_huge_structures_stay_apart_and_bounded() {
    let tangle = |seed: u32| {
        format!(
            "(define state {seed})
             (define (pick n) (set! state (modulo (+ (* state 1103515245) 12345) 2147483648)) (modulo (quotient state 65536) n))
             (define all (make-vector 14 '()))
             (define (any) (vector-ref all (pick 14)))
             (do ((i 0 (+ i 1))) ((= i 14))
               (vector-set! all i (case (pick 6) ((0) (vector (any) (any))) ((1) (let ((x (any))) (lambda () x)))
                                    ((2) (let ((x (any))) (delay x))) (else (cons (any) (any))))))
             (vector-for-each (lambda (x) (if (pair? x) (set-cdr! x (any)))) all)
             (define a (any)) (define b (any))"
        )
    };
    let nested = format!("(define f (let* ({}) (lambda () x)))", "(x 1) ".repeat(100));
    let huge = [
        "(define (tree n) (if (= n 0) '() (list (tree (- n 1)) (tree (- n 1))))) (define t (tree 10))",
        "(define f (fold (lambda (n g) (lambda () g)) #f (iota 500)))",
        "(define v (vector)) (define w (list v v (call/cc values) (make-parameter 1) (make-cell v)))",
        &nested,
    ];
    for program in (1..=12).map(tangle).chain(huge.map(String::from)) {
        let timeline = finished(&program);
        let diagram = draw(&timeline);
        let (width, height) = size(&diagram);
        assert!(diagram.parts.len() >= 3 && width <= 1920 && height <= 1080, "{program}");
        let all = draw_with(
            &timeline,
            DiagramOptions { trees: program.contains("tree"), ..Default::default() },
        );
        assert!(all.parts.len() >= 3, "{program}");
    }
}

#[test]
fn every_step_of_the_examples_can_be_drawn() {
    for program in [
        include_str!("../../../examples/queue.scm"),
        include_str!("../../../examples/streams.scm"),
        include_str!("../../../examples/make-account.scm"),
    ] {
        let (mut timeline, mut drawer) = (timeline(program), Drawer::default());
        while !timeline.is_at_end() {
            check_geometry(&drawer.draw(timeline.machine(), on_a_slide()));
            unsafe { timeline.go(Goal::Forward) };
        }
    }
}

const TABLE: &str = "(define table (map (lambda (n) (list n (list 'a n) (list 'b n))) (iota 300)))
    (set-car! (cadr (list-ref table 150)) 'changed)";

#[test]
fn what_has_just_changed_is_drawn_however_deep_it_lies() {
    let mut timeline = finished(TABLE);
    unsafe { timeline.go(Goal::Back) };
    let small = DiagramOptions { budget: Some(Budget { width: 900, height: 400 }), ..on_a_slide() };
    let diagram = draw_with(&timeline, small);
    assert!(words(&diagram).contains("changed") && diagram.svg.contains("#2f9e44"));
    assert!(size(&diagram).0 <= 900 && size(&diagram).1 <= 400, "{:?}", size(&diagram));
}

#[test]
fn with_no_budget_nothing_folds() {
    let words = words(&draw_with(&finished("(define x (iota 100))"), Default::default()));
    assert!(words.contains("49 50 51") && !words.contains('…'), "{words}");
}

#[test]
fn boxes_open_and_close_by_their_keys() {
    let timeline = finished("(define x (iota 100)) (define y (list 'a 'b))");
    let with = |opened: &[String], closed: &[String]| {
        draw_with(&timeline, DiagramOptions { opened, closed, ..on_a_slide() })
    };
    assert!(with(&[], &[]).svg.contains(r#"data-open="global.x/10""#));
    let changed = words(&with(&["global.x/10".to_owned()], &["global.y".to_owned()]));
    assert!(changed.contains("9 10 11") && changed.contains("(a b)"), "{changed}");
}

#[test]
fn shown_names_have_no_frames_unless_they_need_them() {
    let program = "(define x (list 'a 'b)) (define y (cdr x)) (define z 1) (define (f) x)";
    let data = showing(program, "x,y", on_a_slide());
    assert_eq!(words(&data), "x: a b y:");
    assert_eq!(arrows(&data), ["x > x.x/0", "x.x/0 > x.x/1", "y > x.x/1"]);
    assert_eq!(words(&showing(program, "f", on_a_slide())), "global f: parameters: none body: x");
}

#[test]
fn nested_lists_can_be_trees() {
    let trees = DiagramOptions { trees: true, ..on_a_slide() };
    assert_eq!(
        words(&showing("(define x '(1 (2 . 3)))", "x", trees)),
        "x: 1 2 . 3 (2 . 3) (1 (2 . 3))"
    );
    let ring = showing("(define x (list 1)) (set-car! x x) (set-cdr! x x)", "x", trees);
    assert!(words(&ring).contains('…'));
}

#[test]
fn finished_frames_are_in_order() {
    let mut timeline = finished("(define (f n) (if (= n 0) 0 (f (- n 1)))) (f 5)");
    unsafe { timeline.go(Goal::RecallFrames) };
    let parts = draw(&timeline).parts;
    let frames = parts.iter().filter(|part| part.key.starts_with('E'));
    let places: Vec<_> = frames.map(|part| (part.area.y, part.area.x)).collect();
    assert!(places.len() == 6 && places.is_sorted(), "{places:?}");
}

#[test]
fn code_is_cut_between_words() {
    let long = "a-name-that-goes-on-and-on-and-on-for-well-over-forty-characters";
    let words = words(&final_diagram(&format!("(define (f {long} x) (list x {long} x))")));
    assert!(words.split([' ', '(', ')']).all(|it| !it.starts_with("a-") || it == long), "{words}");
}
