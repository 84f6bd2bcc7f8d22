//! The protocol, spoken as the viewer speaks it.

use std::cell::Cell;

use serde_json::{Value as Json, json};
use substep_runtime::{Host, Settings};

use crate::{Program, Responder, World};

const FACTORIAL: &str = "(define (f n) (if (= n 0) 1 (* n (f (- n 1))))) (display (f 3))";

/// Time passes only when it is asked for, so every move is cut into the same short pieces.
struct Hurried(Cell<f64>);

impl World for Hurried {
    fn program(&self, offered: Option<String>) -> Result<Program, String> {
        Ok(Program { name: "test.scm".into(), path: None, text: offered.ok_or("no text")? })
    }

    fn settings(&self) -> Settings {
        Settings { stress: false, ..substep_testing::settings(Default::default()) }
    }

    fn host(&self) -> Host {
        Default::default()
    }

    fn now(&self) -> f64 {
        self.0.replace(self.0.get() + 0.015)
    }
}

struct Viewer(Responder);

impl Viewer {
    fn new() -> Viewer {
        Viewer(Responder::new(Hurried(Cell::new(0.0))))
    }

    fn of(text: &str, options: Json) -> Viewer {
        let mut viewer = Viewer::new();
        let reply = viewer.ask(json!({"kind": "open", "text": text, "options": options}));
        assert_eq!(reply["kind"], "opened", "{reply}");
        viewer
    }

    fn ask(&mut self, request: Json) -> Json {
        serde_json::from_str(&self.0.answer(request.to_string().as_bytes())).unwrap()
    }

    fn start(&mut self, from: u64, goal: Json) -> Json {
        self.ask(json!({"kind": "go", "from": from, "goal": goal, "width": 80}))
    }

    fn finish(&mut self, mut reply: Json) -> Json {
        while reply["kind"] == "working" {
            reply = self.ask(json!({"kind": "work"}));
        }
        reply
    }

    fn go(&mut self, from: u64, goal: Json) -> Json {
        let reply = self.start(from, goal);
        self.finish(reply)
    }

    fn at(&mut self, position: u64) -> Json {
        self.go(0, json!({"to": "position", "position": position}))["view"].take()
    }
}

fn cut(text: &Json, range: &Json) -> String {
    let units: Vec<u16> = text.as_str().unwrap().encode_utf16().collect();
    let [start, end] = [0, 1].map(|index| range[index].as_u64().unwrap() as usize);
    String::from_utf16(&units[start..end]).unwrap()
}

#[test]
fn marks_are_counted_as_javascript_counts() {
    let view = Viewer::of("(list \"𝄞é\" (+ 1 2) (* 3 4))", json!({})).at(2);
    let (before, after) = (&view["before"]["expression"], &view["after"]["expression"]);
    assert_eq!(cut(&before["text"], &before["redex"]), "(+ 1 2)");
    assert_eq!(cut(&after["text"], &after["result"]), "3");
    assert_eq!(cut(&view["source"], &view["place"]), "(* 3 4)");
}

#[test]
fn a_position_looks_the_same_however_it_is_reached() {
    for options in [json!({}), json!({"view": "letrec"}), json!({"view": "registers"})] {
        let mut viewer = Viewer::of(FACTORIAL, options);
        let mut look = |position| {
            let mut view = viewer.at(position);
            view["diagram"].take();
            viewer.ask(json!({"kind": "scout"}));
            view
        };
        let forward: Vec<Json> = (1..=30).map(&mut look).collect();
        for position in [7, 7, 6, 30, 1, 19] {
            assert_eq!(look(position), forward[position as usize - 1]);
        }
    }
}

#[test]
fn relative_moves_start_where_the_viewer_is() {
    let mut viewer = Viewer::of(FACTORIAL, json!({}));
    assert_eq!(viewer.go(1, json!({"to": "end"}))["view"]["output"], "6");
    let found = viewer.go(1, json!({"to": "next", "text": "(f 0)"}));
    assert_eq!(found["view"]["after"]["expression"]["text"], "(display (* 3 (* 2 (* 1 (f 0)))))");
    let position = found["position"].as_u64().unwrap();
    viewer.ask(json!({"kind": "scout"}));
    let over = viewer.go(position, json!({"to": "over"}));
    assert_eq!(over["view"]["after"]["expression"]["text"], "(display (* 3 (* 2 (* 1 1))))");
    let missing = viewer.go(position, json!({"to": "next", "text": "(f 9)"}));
    assert_eq!((&missing["found"], &missing["position"]), (&json!(false), &json!(position)));
}

#[test]
fn an_endless_loop_replies_and_can_be_stopped() {
    for view in ["subst", "registers"] {
        let mut viewer = Viewer::of("(define (p) (p)) (p)", json!({"view": view}));
        assert_eq!(viewer.start(1, json!({"to": "end"}))["kind"], "working");
        assert_eq!(viewer.ask(json!({"kind": "work"}))["kind"], "working");
        let reply = viewer.ask(json!({"kind": "stop"}));
        let reply = viewer.finish(reply);
        assert!(reply["position"].as_u64().unwrap() > 1, "{reply}");
        assert_eq!(reply["extent"]["isWhole"], false);
    }
}

#[test]
fn the_end_shows_the_error_and_its_place() {
    for view in ["subst", "registers"] {
        for (text, place) in [("(+ 1 (car 5))", "(car 5)"), ("1 )", ")"), ("(if)", "(if)")] {
            let end = Viewer::of(text, json!({"view": view})).at(u64::MAX);
            assert_eq!((&end["isEnd"], &end["rule"]), (&json!(true), &json!("error")), "{end}");
            assert_eq!(cut(&end["source"], &end["place"]), place);
        }
        assert_eq!(Viewer::of("", json!({"view": view})).at(1)["rule"], "end");
    }
}

#[test]
fn bad_requests_are_refused_with_a_reason() {
    let mut viewer = Viewer::new();
    assert_eq!(viewer.ask(json!({"kind": "work"}))["kind"], "closed");
    let open = |options| json!({"kind": "open", "text": "1", "options": options});
    for (request, words) in [
        (json!([1, 2]), "makes no sense"),
        (open(json!({"pass": "mail"})), "pass cannot be \"mail\""),
        (open(json!({"view": "letrec", "pass": "name"})), "style letrec goes only"),
        (open(json!({"view": "registers", "scope": "dynamic"})), "register machine"),
        (open(json!({"scope": "dynamic", "pass": "need"})), "dynamic scope"),
    ] {
        let reply = viewer.ask(request);
        assert!(reply["message"].as_str().is_some_and(|it| it.contains(words)), "{reply}");
    }
    let reply = Viewer::of(FACTORIAL, json!({})).go(1, json!({"to": "next", "text": "(f"}));
    assert_eq!(reply["kind"], "refused");
}
