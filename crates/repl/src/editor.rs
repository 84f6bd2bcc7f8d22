//! Line editing at a terminal: indentation, history, matching brackets and completion.

use std::borrow::Cow;
use std::path::PathBuf;
use std::sync::Arc;
use std::sync::atomic::{AtomicBool, Ordering};
use std::{env, fs, io};

use rustyline::completion::Completer;
use rustyline::error::ReadlineError;
use rustyline::highlight::{CmdKind, Highlighter};
use rustyline::hint::Hinter;
use rustyline::history::FileHistory;
use rustyline::validate::Validator;
use rustyline::{
    Cmd, ColorMode, CompletionType, ConditionalEventHandler, Config, Context, Editor, Event,
    EventContext, EventHandler, Helper, KeyCode, KeyEvent, Modifiers, RepeatCount,
};
use substep_world::terminal;

use super::{commands, scan, settings};

const HISTORY_ENTRIES: usize = 1000;

pub struct LineEditor {
    editor: Editor<Assistant, FileHistory>,
    history: Option<PathBuf>,
    /// False while the program reads, since its input need not be Scheme.
    is_code: Arc<AtomicBool>,
}

impl LineEditor {
    /// `margin` is the width of the prompt.
    pub fn new(margin: usize) -> rustyline::Result<LineEditor> {
        let has_colour = terminal::takes_colour(io::stdout());
        let config = Config::builder()
            .max_history_size(HISTORY_ENTRIES)?
            .completion_type(CompletionType::List)
            .color_mode(if has_colour { ColorMode::Enabled } else { ColorMode::Disabled });
        let mut editor = Editor::with_config(config.build())?;
        editor.set_helper(Some(Assistant::default()));
        let is_code = Arc::new(AtomicBool::new(true));
        for (modifiers, always) in [(Modifiers::NONE, false), (Modifiers::ALT, true)] {
            let handler = Box::new(NewLine { margin, always, is_code: is_code.clone() });
            let key = KeyEvent(KeyCode::Enter, modifiers);
            editor.bind_sequence(key, EventHandler::Conditional(handler));
        }
        let history = history_file();
        if let Some(file) = &history {
            // A missing or damaged history is no reason not to start.
            let _ = editor.load_history(file);
        }
        Ok(LineEditor { editor, history, is_code })
    }

    /// Reads until the brackets are closed. Tab completes among `names`.
    pub fn read_code(
        &mut self,
        prompt: &str,
        names: Vec<&'static str>,
    ) -> io::Result<Option<String>> {
        if let Some(assistant) = self.editor.helper_mut() {
            assistant.names = names;
        }
        let text = self.read(prompt, true)?;
        if let Some(entry) = text.as_deref().map(str::trim).filter(|entry| !entry.is_empty()) {
            let _ = self.editor.add_history_entry(entry);
            if let Some(file) = &self.history {
                let _ = self.editor.append_history(file);
            }
        }
        Ok(text)
    }

    /// Reads a line for the program. The editor redraws the line, so it needs the program's prompt.
    pub fn read_data(&mut self, prompt: &str) -> io::Result<Option<String>> {
        self.read(prompt, false)
    }

    fn read(&mut self, prompt: &str, is_code: bool) -> io::Result<Option<String>> {
        self.is_code.store(is_code, Ordering::Relaxed);
        match self.editor.readline(prompt) {
            Ok(line) => Ok(Some(line + "\n")),
            Err(ReadlineError::Eof) => Ok(None),
            Err(ReadlineError::Interrupted) => Err(io::ErrorKind::Interrupted.into()),
            // A key that is not UTF-8 costs the line, and no more.
            Err(ReadlineError::Io(error)) if error.kind() == io::ErrorKind::InvalidData => {
                Err(io::ErrorKind::Interrupted.into())
            }
            Err(error) => Err(io::Error::other(error)),
        }
    }
}

fn history_file() -> Option<PathBuf> {
    let named = |variable| env::var_os(variable).filter(|folder| !folder.is_empty());
    let chosen =
        named("XDG_STATE_HOME").or_else(|| named("LOCALAPPDATA").filter(|_| cfg!(windows)));
    let state =
        chosen.map(PathBuf::from).or_else(|| Some(env::home_dir()?.join(".local/state")))?;
    fs::create_dir_all(state.join("substep")).ok()?;
    Some(state.join("substep").join("history"))
}

/// Makes Enter start an indented line, while a bracket is open or `always`.
struct NewLine {
    margin: usize,
    always: bool,
    is_code: Arc<AtomicBool>,
}

impl ConditionalEventHandler for NewLine {
    fn handle(&self, _: &Event, _: RepeatCount, _: bool, context: &EventContext) -> Option<Cmd> {
        let text = context.line();
        let goes_on =
            self.is_code.load(Ordering::Relaxed) && (self.always || !scan::is_closed(text));
        goes_on.then(|| {
            let indentation = scan::indentation(&text[..context.pos()], self.margin);
            Cmd::Insert(1, format!("\n{}", " ".repeat(indentation)))
        })
    }
}

#[derive(Default)]
struct Assistant {
    names: Vec<&'static str>,
    /// The line has been entered, and is drawn one last time without a marked bracket.
    is_finished: std::cell::Cell<bool>,
}

impl Completer for Assistant {
    type Candidate = String;

    fn complete(
        &self,
        text: &str,
        cursor: usize,
        _: &Context,
    ) -> rustyline::Result<(usize, Vec<String>)> {
        let typed = text[..cursor].rsplit(scan::ends_name).next().unwrap_or_default();
        let start = cursor - typed.len();
        let mut names = match text[..start].trim() {
            "," => commands::NAMES.map(String::from).to_vec(),
            ",set" => settings::option_names(),
            _ if typed.is_empty() => Vec::new(),
            _ => self.names.iter().map(|&name| name.to_owned()).collect(),
        };
        names.retain(|name| name.starts_with(typed));
        names.sort_unstable();
        names.dedup();
        Ok((start, names))
    }
}

impl Highlighter for Assistant {
    fn highlight<'a>(&self, text: &'a str, cursor: usize) -> Cow<'a, str> {
        match scan::matching_bracket(text, cursor).filter(|_| !self.is_finished.get()) {
            Some(at) => {
                let (before, bracket, after) = (&text[..at], &text[at..=at], &text[at + 1..]);
                format!("{before}\x1b[1;7m{bracket}\x1b[0m{after}").into()
            }
            None => text.into(),
        }
    }

    fn highlight_char(&self, text: &str, _cursor: usize, kind: CmdKind) -> bool {
        self.is_finished.set(kind == CmdKind::ForcedRefresh);
        !self.is_finished.get() && text.contains([')', ']'])
    }
}

impl Hinter for Assistant {
    type Hint = String;
}

impl Validator for Assistant {}

impl Helper for Assistant {}
