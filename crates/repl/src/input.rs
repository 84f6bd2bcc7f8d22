//! Cuts standard input into entries, one datum or command at a time. Whatever follows an entry is
//! left in the console, where the program's own `read` finds it.

use std::cell::RefCell;
use std::io::{self, IsTerminal};
use std::rc::Rc;

use substep_engine::Engine;
use substep_expander::mistakes::is_operator;
use substep_runtime::{Error, ErrorKind};
use substep_world::{Console, describe, output_error, terminal};

use super::editor::LineEditor;
use super::scan::{self, Splitter};

pub enum Entry {
    Code(String),
    Command { name: String, argument: String },
}

pub struct Input {
    console: Console,
    manner: Manner,
    prompt: &'static str,
}

enum Manner {
    /// A person types at a terminal that can edit a line.
    Edited(Rc<RefCell<LineEditor>>),
    /// An editor sends code, or a person types at a dumb terminal.
    Prompted,
    Silent,
}

impl Input {
    pub fn new(console: &Console, prompt: &'static str, wants_prompts: bool) -> Input {
        let is_typed = io::stdin().is_terminal() && console.is_terminal();
        let editor = (is_typed && !terminal::is_dumb()).then(|| LineEditor::new(prompt.len()).ok());
        let manner = match editor.flatten().map(|editor| Rc::new(RefCell::new(editor))) {
            Some(editor) => {
                let shared = editor.clone();
                console
                    .read_lines_with(Box::new(move |prompt| shared.borrow_mut().read_data(prompt)));
                Manner::Edited(editor)
            }
            None if is_typed || wants_prompts => Manner::Prompted,
            None => Manner::Silent,
        };
        Input { console: console.clone(), manner, prompt }
    }

    pub fn is_typed(&self) -> bool {
        !matches!(self.manner, Manner::Silent)
    }

    /// Forgets what was typed ahead of an evaluation that has been interrupted.
    pub fn abandon(&self) {
        if self.is_typed() {
            self.console.take_unread();
        }
    }

    /// `None` at the end of input.
    pub fn next(&self, engine: &mut dyn Engine) -> Result<Option<Entry>, Error> {
        self.console.unread(&engine.runtime().take_console_input());
        loop {
            match self.read_entry(engine) {
                Err(error) if error.kind == ErrorKind::Interrupted => {}
                outcome => return outcome,
            }
        }
    }

    fn read_entry(&self, engine: &dyn Engine) -> Result<Option<Entry>, Error> {
        let mut text = self.console.take_unread();
        let mut prompt = self.prompt;
        let start = loop {
            if let Some(start) = scan::start(&text) {
                break start;
            }
            let Some(line) = self.read_more(prompt, engine)? else { return Ok(None) };
            text = line;
            // An editor sends blank lines and comments too, and shows none of them.
            if let Manner::Prompted = self.manner {
                prompt = "";
            }
        };
        text.drain(..start);
        let Some(name) = command_name(&text).map(str::to_owned) else {
            return self.read_datum(text, engine).map(|code| Some(Entry::Code(code)));
        };
        let rest = &text[1 + name.len()..];
        let (line, others) = rest.split_once('\n').unwrap_or((rest, ""));
        let argument = if name == "step" && scan::start(line).is_some() {
            self.read_datum(rest.to_owned(), engine)?
        } else {
            self.console.unread(others);
            line.trim().to_owned()
        };
        Ok(Some(Entry::Command { name, argument }))
    }

    /// The first datum of `text`, with as many more lines as it takes.
    fn read_datum(&self, mut text: String, engine: &dyn Engine) -> Result<String, Error> {
        let mut splitter = Splitter::default();
        loop {
            if let Some(datum) = splitter.first_datum(&text) {
                // The end of the datum's line is no input for the program.
                let rest = &text[datum.end..];
                let (line, others) = rest.split_once('\n').unwrap_or((rest, ""));
                if is_in_other_notation(&text[datum.clone()], line) {
                    self.console.unread(others);
                    return Ok(text[datum].to_owned() + line);
                }
                self.console.unread(if scan::start(line).is_none() { others } else { rest });
                return Ok(text[datum].to_owned());
            }
            match self.read_more("", engine)? {
                Some(line) => text += &line,
                // The reader will say what is missing.
                None => return Ok(text),
            }
        }
    }

    fn read_more(&self, prompt: &str, engine: &dyn Engine) -> Result<Option<String>, Error> {
        if self.is_typed() {
            self.console.fresh_line().map_err(output_error)?;
        }
        self.console.flush().map_err(output_error)?;
        let line = match &self.manner {
            Manner::Edited(editor) => {
                let names = engine.expander().visible_names();
                editor.borrow_mut().read_code(prompt, names)
            }
            Manner::Prompted => self.console.read_after(prompt),
            Manner::Silent => self.console.read_line(),
        };
        line.map_err(|error| {
            let is_interrupt = error.kind() == io::ErrorKind::Interrupted;
            let kind = if is_interrupt { ErrorKind::Interrupted } else { ErrorKind::Read };
            Error::new(kind, format!("cannot read the input: {}", describe(&error)))
        })
    }
}

/// Whether a line is like `f(x)` or `1 + 2`. It is then one entry, so that a hint can speak of it.
fn is_in_other_notation(first: &str, rest: &str) -> bool {
    let is_infix = rest.split_whitespace().next().is_some_and(is_operator);
    !first.ends_with(')') && (is_infix || rest.starts_with('(')) && scan::is_closed(rest)
}

fn command_name(text: &str) -> Option<&str> {
    let name = text.strip_prefix(',')?.split(scan::ends_name).next()?;
    name.starts_with(char::is_alphabetic).then_some(name)
}
