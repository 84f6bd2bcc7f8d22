//! The terminal in full-screen mode: showing lines, and reading keys and answers.

use std::io::{self, Write};
use std::panic;

use crossterm::cursor::{Hide, MoveTo, Show};
use crossterm::event::{self, Event, KeyCode, KeyEventKind, KeyModifiers};
use crossterm::terminal::{
    self, DisableLineWrap, EnableLineWrap, EnterAlternateScreen, LeaveAlternateScreen,
};
use crossterm::{execute, queue};
use unicode_width::UnicodeWidthStr;

use super::line::{Line, STRONG};

/// What Ctrl-C and Ctrl-D are read as.
pub const INTERRUPT: KeyCode = KeyCode::Null;
/// The lines that list the keys are the last, and the line for messages is just above them.
pub const KEY_LINES: usize = 3;
const USUAL_SIZE: Size = Size { width: 80, height: 24 };

#[derive(Clone, Copy)]
pub struct Size {
    pub width: usize,
    pub height: usize,
}

/// Dropping it gives the terminal back as it was.
pub struct Screen(());

impl Screen {
    pub fn open() -> io::Result<Screen> {
        terminal::enable_raw_mode()?;
        let (screen, usual_hook) = (Screen(()), panic::take_hook());
        panic::set_hook(Box::new(move |information| {
            close();
            usual_hook(information);
        }));
        execute!(io::stdout(), EnterAlternateScreen, DisableLineWrap, Hide)?;
        Ok(screen)
    }

    pub fn size(&self) -> Size {
        size()
    }

    pub fn show(&self, lines: &[Line]) -> io::Result<()> {
        write_lines(0, lines)
    }

    pub fn say(&self, message: &str) -> io::Result<()> {
        write_lines(message_row(), &[Line::styled(message, STRONG)])
    }
}

impl Drop for Screen {
    fn drop(&mut self) {
        close();
    }
}

/// If this fails, the terminal is gone.
fn close() {
    let _ = execute!(io::stdout(), Show, EnableLineWrap, LeaveAlternateScreen);
    let _ = terminal::disable_raw_mode();
}

fn size() -> Size {
    match terminal::size() {
        Ok((width @ 1.., height @ 1..)) => Size { width: width.into(), height: height.into() },
        _ => USUAL_SIZE,
    }
}

fn message_row() -> usize {
    size().height.saturating_sub(KEY_LINES + 1)
}

/// In one piece, so that nothing flickers.
fn write_lines(first_row: usize, lines: &[Line]) -> io::Result<()> {
    let (Size { width, height }, mut bytes) = (size(), Vec::new());
    for (row, line) in (first_row..height).zip(lines) {
        queue!(bytes, MoveTo(0, row as u16))?;
        line.fitted(width).write(&mut bytes)?;
    }
    let mut output = io::stdout().lock();
    output.write_all(&bytes).and_then(|()| output.flush())
}

/// Waits for the terminal. Anything but a key, such as a change of size, gives `None`.
pub fn next_key() -> io::Result<Option<KeyCode>> {
    let Event::Key(key) = event::read()? else { return Ok(None) };
    Ok(match (key.code, key.modifiers.contains(KeyModifiers::CONTROL)) {
        _ if key.kind == KeyEventKind::Release => None,
        (KeyCode::Char('c' | 'd'), true) => Some(INTERRUPT),
        (KeyCode::Char('h'), true) => Some(KeyCode::Backspace),
        (KeyCode::Char('j'), true) => Some(KeyCode::Enter),
        (_, true) => None,
        (code, false) => Some(code),
    })
}

/// Reads an answer on the line for messages, unless the user gives up.
pub fn ask(question: &str) -> io::Result<Option<String>> {
    let mut answer = String::new();
    loop {
        let whole = format!("{} {answer}█", question.trim_end());
        let mut shown = whole.chars();
        while shown.as_str().width() > size().width {
            shown.next();
        }
        write_lines(message_row(), &[Line::styled(shown.as_str(), STRONG)])?;
        match next_key()? {
            Some(KeyCode::Enter) => return Ok(Some(answer)),
            Some(KeyCode::Esc | INTERRUPT) => return Ok(None),
            Some(KeyCode::Backspace) => _ = answer.pop(),
            Some(KeyCode::Char(character)) => answer.push(character),
            _ => {}
        }
    }
}
