//! A line of the screen. Whatever text it is given, it sends the terminal no command but its own.

use std::io::{self, Write};
use std::ops::Range;

use anstyle::{AnsiColor, Style};
use substep_world::terminal;
use unicode_width::UnicodeWidthChar;

pub const PLAIN: Style = Style::new();
pub const FAINT: Style = Style::new().dimmed();
pub const STRONG: Style = Style::new().bold();
pub const BAR: Style = Style::new().invert();
// These can be told apart without their colours.
pub const REDEX: Style = AnsiColor::Yellow.on_default().bold().underline();
pub const RESULT: Style = AnsiColor::Green.on_default().bold();
pub const TROUBLE: Style = AnsiColor::Red.on_default().bold();

/// No screen is wider, so the rest of a line is not kept.
const LONGEST: usize = 1000;

#[derive(Clone, Default)]
pub struct Line(Vec<(char, Style)>);

impl Line {
    pub fn styled(text: &str, style: Style) -> Line {
        Line::default().and(text, style)
    }

    pub fn and(mut self, text: &str, style: Style) -> Line {
        self.0.extend(text.chars().take(LONGEST).map(|character| (printable(character), style)));
        self
    }

    pub fn join(mut self, other: Line) -> Line {
        self.0.extend(other.0);
        self
    }

    /// The lines of a text in which ranges of bytes are marked. The first mark that fits wins.
    pub fn marked(text: &str, style: Style, marks: &[(Option<Range<usize>>, Style)]) -> Vec<Line> {
        let (mut lines, mut line, mut is_indent) = (Vec::new(), Line::default(), true);
        for (offset, character) in text.char_indices().filter(|&(_, it)| it != '\r') {
            is_indent = character == '\n' || is_indent && character.is_whitespace();
            let mark = marks.iter().find(|(range, _)| range.iter().any(|it| it.contains(&offset)));
            match character {
                '\n' => lines.push(std::mem::take(&mut line)),
                _ if is_indent => line.0.push((' ', PLAIN)),
                _ => line.0.push((printable(character), mark.map_or(style, |it| it.1))),
            }
        }
        lines.extend((!line.0.is_empty()).then_some(line));
        lines
    }

    pub fn without(mut self, style: Style) -> Line {
        self.0.iter_mut().filter(|it| it.1 == style).for_each(|it| it.1 = PLAIN);
        self
    }

    pub fn has(&self, style: Style) -> bool {
        self.0.iter().any(|it| it.1 == style)
    }

    /// As many lines as it takes.
    pub fn wrapped(self, width: usize) -> Vec<Line> {
        let (mut lines, mut used) = (vec![Line::default()], 0);
        for cell in self.0 {
            used += cell.0.width().unwrap_or(0);
            if used > width {
                used = cell.0.width().unwrap_or(0);
                lines.push(Line::default());
            }
            lines.last_mut().into_iter().for_each(|line| line.0.push(cell));
        }
        lines
    }

    /// Cut or padded to the width.
    pub fn fitted(&self, width: usize) -> Line {
        let (mut line, mut left) = (Line::default(), width);
        for &cell in &self.0 {
            let Some(after) = left.checked_sub(cell.0.width().unwrap_or(0)) else { break };
            line.0.push(cell);
            left = after;
        }
        line.0.extend(std::iter::repeat_n((' ', PLAIN), left));
        line
    }

    pub fn write(&self, output: &mut impl Write) -> io::Result<()> {
        let takes_colour = terminal::takes_colour(io::stdout());
        for run in self.0.chunk_by(|a, b| a.1 == b.1) {
            let style = if takes_colour { run[0].1 } else { run[0].1.fg_color(None) };
            write!(output, "{style}{}{style:#}", run.iter().map(|it| it.0).collect::<String>())?;
        }
        Ok(())
    }
}

fn printable(character: char) -> char {
    match character {
        '\t' => ' ',
        _ if character.is_control() => char::REPLACEMENT_CHARACTER,
        _ => character,
    }
}
