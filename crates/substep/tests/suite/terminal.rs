//! The binary in a pseudo-terminal, as a person meets it.

use std::io::{Read, Write};
use std::path::Path;
use std::process::Child;
use std::sync::{Arc, mpsc};
use std::thread;

use pty_process::Size;
use pty_process::blocking::{Command, Pty};

use crate::support::{APPEARANCE_VARIABLES, BINARY, ENGINES, TIMEOUT, wait_for};

const CONTROL_C: &str = "\x03";
const CONTROL_D: &str = "\x04";
const UP: &str = "\x1b[A";
/// The editor turns on bracketed paste as it starts to read.
const EDITOR_READY: &str = "\x1b[?2004h";

struct Terminal {
    child: Child,
    keyboard: Arc<Pty>,
    screen: mpsc::Receiver<Vec<u8>>,
    /// What has been shown and not yet matched.
    unseen: String,
}

impl Terminal {
    /// `state` is the folder that holds the history.
    fn start(arguments: &[&str], state: &Path) -> Terminal {
        let (pty, far_end) = pty_process::blocking::open().unwrap();
        pty.resize(Size::new(24, 50)).unwrap();
        let command = Command::new(BINARY).args(arguments).env("TERM", "xterm");
        let command = APPEARANCE_VARIABLES.into_iter().fold(command, Command::env_remove);
        let child = command.env("XDG_STATE_HOME", state).spawn(far_end).unwrap();
        let (keyboard, (sender, screen)) = (Arc::new(pty), mpsc::channel());
        let display = keyboard.clone();
        thread::spawn(move || {
            let mut bytes = [0; 4096];
            while let Ok(count @ 1..) = (&*display).read(&mut bytes) {
                let _ = sender.send(bytes[..count].to_vec());
            }
        });
        Terminal { child, keyboard, screen, unseen: String::new() }
    }

    fn press(&mut self, keys: &str) -> &mut Terminal {
        (&*self.keyboard).write_all(keys.as_bytes()).unwrap();
        self
    }

    /// Waits for the editor, then types.
    #[track_caller]
    fn enter(&mut self, keys: &str) -> &mut Terminal {
        self.expect(EDITOR_READY).press(keys)
    }

    #[track_caller]
    fn expect(&mut self, text: &str) -> &mut Terminal {
        while !self.unseen.contains(text) {
            let Ok(bytes) = self.screen.recv_timeout(*TIMEOUT) else {
                panic!("{text:?} never came after {:?}", self.unseen)
            };
            self.unseen += &String::from_utf8_lossy(&bytes);
        }
        self.unseen.drain(..self.unseen.find(text).unwrap() + text.len());
        self
    }

    fn status(&mut self) -> Option<i32> {
        wait_for(&mut self.child)
    }
}

impl Drop for Terminal {
    fn drop(&mut self) {
        let _ = self.child.kill();
        let _ = self.child.wait();
    }
}

fn at_terminal(arguments: &[&str], act: impl FnOnce(&mut Terminal)) {
    let state = tempfile::tempdir().unwrap();
    act(&mut Terminal::start(arguments, state.path()));
}

#[test]
fn enter_indents_until_the_brackets_close() {
    at_terminal(&[], |terminal| {
        terminal.enter("(define (double x)\r(* x\r2))\r").expect("\r\n       2)");
        assert_eq!(
            terminal.enter("(double 21)\r").expect("\n42\r\n").enter(CONTROL_D).status(),
            Some(0)
        );
    });
}

#[test]
fn a_closing_bracket_lights_up_its_partner() {
    at_terminal(&[], |terminal| {
        terminal.enter("(list (f \"(\")").expect("(list \x1b[1;7m(\x1b[0mf");
    });
}

#[test]
fn tab_completes_defined_and_built_in_names() {
    at_terminal(&[], |terminal| {
        terminal.enter("(define zebra-count 144)\r");
        terminal.enter("(exact->inex\t zebr\t)\r").expect("\n144.0\r\n");
    });
}

#[test]
fn history_lasts_between_runs_and_keeps_entries_whole() {
    let state = tempfile::tempdir().unwrap();
    Terminal::start(&[], state.path()).enter("(* 111\r3)\r").expect("\n333\r\n");
    Terminal::start(&[], state.path()).enter(UP).press("\r").expect("\n333\r\n");
}

#[test]
fn control_c_stops_an_evaluation_or_drops_a_line_and_keeps_the_definitions() {
    for engine in ENGINES.iter() {
        at_terminal(&["--engine", engine], |terminal| {
            terminal.enter("(define (spin) (spin)) (define kept 123)\r");
            terminal.enter("(begin (display (* 11 11)) (newline) (spin)) (set! kept 0)\r");
            terminal.expect("121\r\n").press(CONTROL_C).expect("interrupted");
            terminal.enter("(unfinished").expect("unfinished").press(CONTROL_C);
            terminal.enter("(+ kept 1)\r").expect("\n124\r\n");
        });
    }
}

#[test]
fn control_c_stops_stepping() {
    at_terminal(&["step", "--limit", "0"], |terminal| {
        terminal
            .enter("(define (spin n) (spin (+ n 1)))\r")
            .enter("(spin 0)\r")
            .expect("; 50 comb");
        terminal.press(CONTROL_C).expect("interrupted").enter("(* 6 7)\r").expect("42");
    });
}

#[test]
fn control_c_ends_a_run_that_computes_or_waits() {
    let spinning = "(display 'started) (let spin () (spin))";
    at_terminal(&["run", "--engine", "machine", "-e", spinning], |terminal| {
        assert_eq!(terminal.expect("started").press(CONTROL_C).status(), Some(130));
    });
    at_terminal(&["run", "-e", "(display 'asking) (read) (display 'answered)"], |terminal| {
        terminal.expect("asking").press(CONTROL_C);
        assert!(terminal.child.wait().is_ok_and(|status| !status.success()));
    });
}

#[test]
fn the_program_reads_what_is_typed_after_its_own_prompt() {
    at_terminal(&[], |terminal| {
        terminal.enter("(begin (display 'name:) (string-length (read-line)))\r");
        terminal.enter("(((\r").expect("name:").expect("\n3\r\n");
        terminal.enter("(read)\r").enter(CONTROL_C).expect("interrupted");
        terminal.enter("(* 6 7)\r").expect("\n42\r\n");
    });
}

#[test]
fn steps_are_coloured_and_fit_the_terminal() {
    at_terminal(
        &["step", "-e", "(list 'a-rather-long-name 'another-long-name (+ 1 2))"],
        |terminal| {
            terminal.expect("; 1 start").expect("\r\n").expect("\x1b[1;4m(+ 1 2)");
        },
    );
}
