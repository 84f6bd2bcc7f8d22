//! `substep step -i` in a pseudo-terminal, judged by what is on the screen.

use std::io::{Read, Write};
use std::process::Child;
use std::sync::{Arc, mpsc};
use std::thread;

use pty_process::Size;
use pty_process::blocking::{Command, Pty};

use crate::support::{BINARY, TIMEOUT, substep, wait_for};

const RIGHT: &str = "\x1b[C";
const LEFT: &str = "\x1b[D";
const CONTROL_C: &str = "\x03";
const FACTORIAL: &str = "(define (fact n) (if (= n 0) 1 (* n (fact (- n 1))))) (display (fact 5))";

struct Explorer {
    child: Child,
    keyboard: Arc<Pty>,
    bytes: mpsc::Receiver<Vec<u8>>,
    terminal: vt100::Parser,
}

impl Explorer {
    fn start(program: &str, flags: &[&str], (rows, columns): (u16, u16)) -> Explorer {
        let (pty, far_end) = pty_process::blocking::open().unwrap();
        pty.resize(Size::new(rows, columns)).unwrap();
        let command = Command::new(BINARY).args(["step", "-i", "-e", program]).args(flags);
        let child = command.env("TERM", "xterm").spawn(far_end).unwrap();
        let (keyboard, (sender, bytes)) = (Arc::new(pty), mpsc::channel());
        let display = keyboard.clone();
        thread::spawn(move || {
            let mut buffer = [0; 4096];
            while let Ok(count @ 1..) = (&*display).read(&mut buffer) {
                let _ = sender.send(buffer[..count].to_vec());
            }
        });
        let [rows, columns] = [rows, columns].map(|count| count.try_into().unwrap());
        Explorer { child, keyboard, bytes, terminal: vt100::Parser::new(rows, columns, 0) }
    }

    fn on(program: &str) -> Explorer {
        let mut explorer = Explorer::start(program, &[], (24, 80));
        explorer.shows(" step 1 ").shows("q quit");
        explorer
    }

    fn press(&mut self, keys: &str) -> &mut Explorer {
        (&*self.keyboard).write_all(keys.as_bytes()).unwrap();
        self
    }

    #[track_caller]
    fn until(&mut self, is_wanted: impl Fn(&vt100::Screen) -> bool) -> &mut Explorer {
        while !is_wanted(self.terminal.screen()) {
            let Ok(bytes) = self.bytes.recv_timeout(*TIMEOUT) else {
                panic!("the screen stayed at\n{}", self.terminal.screen().contents())
            };
            self.terminal.process(&bytes);
        }
        self
    }

    #[track_caller]
    fn shows(&mut self, text: &str) -> &mut Explorer {
        self.until(|screen| screen.contents().contains(text))
    }

    #[track_caller]
    fn quits(&mut self) {
        self.press("q").until(|screen| !screen.alternate_screen() && !screen.hide_cursor());
        assert_eq!(wait_for(&mut self.child), Some(0));
    }
}

impl Drop for Explorer {
    fn drop(&mut self) {
        let _ = self.child.kill();
        let _ = self.child.wait();
    }
}

#[test]
fn keys_move_through_the_run() {
    let mut explorer = Explorer::on(FACTORIAL);
    explorer.press(RIGHT).shows(" step 2 ").shows("(display (if (= 5 0) 1");
    explorer.press(LEFT).shows(" step 1 ");
    explorer.press("/(fact 2)\r").shows("(display (* 5 (* 4 (* 3 (fact 2)))))").shows("(* 3 □)");
    explorer.press("o").shows("(display (* 5 (* 4 (* 3 2))))");
    explorer.press("u").shows("(display (* 5 (* 4 6)))");
    explorer.press("n").shows("no later step fits");
    explorer.press(">").shows("The program has finished").shows("─ output").shows("120");
    explorer.press("g3\r").shows(" step 3 of 30").until(|it| !it.contents().contains("120"));
    explorer.press("gx\r").shows("x is not the number of a step").quits();
}

#[test]
fn variables_can_be_followed() {
    let mut explorer = Explorer::on("(define x (list 1)) (define y x) (set! x 2) (set! x 3)");
    explorer.press("cx\r").shows(" step 3   define");
    explorer
        .press(">")
        .shows("the end")
        .press("wy\r")
        .shows(" step 2 of")
        .shows("(define x '(1))")
        .quits();
}

#[test]
fn input_is_asked_for_once() {
    let mut explorer = Explorer::on(r#"(display "Number?") (display (* 2 (read)))"#);
    explorer.press(">").shows("input (Esc for none) Number?").press("21\r").shows("Number?42");
    explorer.press("<").shows(" step 1 of").press(">").shows("the end").shows("Number?42").quits();
}

#[test]
fn an_endless_loop_can_be_stopped() {
    let mut explorer = Explorer::on("(define (p) (p)) (p)");
    explorer.press(">").shows("running, at step").press(CONTROL_C).shows("stopped");
    explorer.press("g7\r").shows(" step 7 ").press(">").shows("running, at step").quits();
}

#[test]
fn an_error_is_shown_and_output_cannot_command_the_terminal() {
    let mut explorer = Explorer::on(r#"(for-each display '("\x1b;[" 2 "Jx")) (car 1)"#);
    explorer.press(">").shows("error: ").shows("[2Jx").quits();
}

#[test]
fn flags_choose_the_first_step_and_any_size_will_do() {
    Explorer::start(FACTORIAL, &["--at", "7"], (8, 20)).shows(" step 7").quits();
    Explorer::start(FACTORIAL, &["--match", "(fact 0)"], (50, 200)).shows("(* 1 (fact 0))").quits();
    Explorer::start(FACTORIAL, &[], (2, 3)).shows(" st").quits();
}

#[test]
fn it_needs_a_terminal_and_a_program() {
    substep(&["step", "-i", "-e", "1"]).assert_fails(2, "-i needs a terminal");
    substep(&["step", "-i"]).assert_fails(2, "no program was given");
    substep(&["step", "-i", "--count", "-e", "1"]).assert_fails(2, "does not go with");
}

#[test]
fn lines_breakpoints_and_forms_can_be_run_to() {
    let mut explorer = Explorer::on("(define (f n)\n  (* n n))\n(f 2)\n(+ 1 (f 3))");
    explorer.press("]").shows("(+ 1 (f 3))").shows(" step 4 ").press("[").shows(" step 1 ");
    explorer
        .press("b2\r")
        .shows("r runs to line 2")
        .press("r")
        .shows("(* 2 2)")
        .press("r")
        .shows("(+ 1 (* 3 3))");
    explorer.press("<").shows(" step 1 ").press("L4\r").shows(" step 4 ");
    Explorer::start(FACTORIAL, &["--outline"], (24, 80))
        .shows(" step 1 ")
        .press("n")
        .shows("(display (* 5 (fact 4)))");
}

#[test]
fn in_predict_mode_a_guess_gets_feedback() {
    let mut explorer =
        Explorer::start("(define (sq x) (* x x)) (sq (+ 1 2))", &["--predict"], (24, 80));
    explorer
        .shows("Enter: predict")
        .press("\r(* (+ 1 2) (+ 1 2))\r")
        .shows("normal order")
        .shows(" step 1 ");
    explorer.press("\r(+ 1 2)\r").shows("Right").shows(" step 2 ").press("\r9\r").shows(" step 4 ");
}
