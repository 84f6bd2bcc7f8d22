//! The commands that start with a comma.

use substep_runtime::{Datum, Error};
use substep_world::refusal;

use super::{Repl, quit};

pub const NAMES: [&str; 4] = ["help", "quit", "set", "step"];

const HELP: &str = "\
,step EXPR       show the steps of an expression, with the definitions made so far
,set             list the step options
,set NAME VALUE  change one, as in ,set style letrec   ,set every 10   ,set outline on
,set NAME off    put it back as it is by default
,help            show this
,quit            leave, as do (exit) and Ctrl-D

Enter evaluates once the brackets are closed; Alt-Enter always starts a new line.
Tab completes a name, Up and Ctrl-R recall earlier input, and Ctrl-C stops an evaluation.";

const STEPPING_HELP: &str = "
Whatever is typed here is stepped. These choose steps too:
(set! print-every 10)        every tenth step
(set! use-counter #f)        choose by print-rules, not by print-every
(set! print-rules '(if))     the steps made by these rules
(set! minimal-numbering #f)  number each variable by its frame
(exit-doeval)                leave";

impl Repl {
    pub(super) fn command(&mut self, name: &str, argument: &str) -> Result<(), Error> {
        match name {
            "step" if argument.is_empty() => {
                Err(refusal(",step needs an expression").hint("try ,step (+ 1 (* 2 3))"))
            }
            "step" => self.each_form(argument.to_owned(), Repl::step),
            "set" if argument.is_empty() => self.console.say(&self.settings.listing()),
            "set" => self.set(argument),
            "help" if self.controls.is_some() => {
                self.console.say(&format!("{HELP}\n{STEPPING_HELP}"))
            }
            "help" => self.console.say(HELP),
            "quit" => Err(quit()),
            _ => Err(refusal(format!("there is no command ,{name}")).hint(",help lists them")),
        }
    }

    /// Says what to type, if the form is a word that other REPLs obey and the program has not
    /// defined it.
    pub(super) fn explain_word(&mut self, form: &Datum) -> Result<bool, Error> {
        let called = form.head().filter(|name| name.name() != "exit" && form.parts().count() == 1);
        let Some(name) = form.as_symbol().or(called) else { return Ok(false) };
        let advice = match name.name() {
            "help" => "Type ,help for help, with the comma.",
            "exit" | "quit" => "Type (exit), ,quit or Ctrl-D to leave.",
            _ => return Ok(false),
        };
        if self.evaluator.engine().expander().is_defined(name) {
            return Ok(false);
        }
        self.console.say(advice).map(|()| true)
    }

    fn set(&mut self, argument: &str) -> Result<(), Error> {
        let (name, value) = argument.split_once([' ', '\t', '=']).unwrap_or((argument, "on"));
        let name = name.trim_start_matches('-');
        let changed = self.settings.with(name, value.trim())?;
        // Options that do not go together are refused now, not at the next step.
        changed.options().plan(self.evaluator.runtime())?;
        self.settings = changed;
        if let Some(controls) = &mut self.controls {
            controls.follow(name, &self.settings);
        }
        Ok(())
    }
}
