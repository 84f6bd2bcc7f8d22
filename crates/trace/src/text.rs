//! The `text` format. Code starts in the first column and everything else is a Scheme comment, so
//! any part of a trace can be pasted into a program.

use std::io::{self, Write};
use std::ops::Range;

use substep_pretty::Layout;
use substep_stepper::Transcript;
use unicode_width::UnicodeWidthStr;

use super::{Format, Step, Totals, marks};

/// Room for a margin such as `  ; 100000 call-cc`.
const MARGIN_WIDTH: usize = 18;
/// On a wide screen the margin stays this near to short lines, so the eye can cross the gap.
const MARGIN_COLUMN: usize = 52;
/// The most spaces that come before the margin.
const GAP: &str = "                                                      ";
const _: () = assert!(GAP.len() == MARGIN_COLUMN + 2);
const NARROWEST_CODE: usize = 20;

#[derive(Clone, Copy)]
pub struct Appearance {
    pub width: usize,
    pub colour: bool,
    /// There are no steps to show, so output needs no label, and totals come at the end.
    pub counts: bool,
}

impl Appearance {
    fn code_width(self) -> usize {
        self.width.saturating_sub(MARGIN_WIDTH).max(NARROWEST_CODE)
    }
}

/// What the last line written was part of.
#[derive(Clone, Copy, PartialEq)]
enum Written {
    Nothing,
    /// Code of one line.
    Line,
    /// Code of several lines, or the end of a form: a blank line comes before more code.
    Paragraph,
}

pub struct TextFormat<W> {
    writer: W,
    appearance: Appearance,
    /// The record being put together.
    page: String,
    transcript: Transcript,
    written: Written,
    /// The program's output has started a line and not ended it.
    is_in_output: bool,
}

impl<W: Write> TextFormat<W> {
    pub fn new(writer: W, appearance: Appearance) -> TextFormat<W> {
        TextFormat {
            writer,
            appearance,
            page: String::new(),
            transcript: Transcript::new(appearance.code_width()).with_margin(MARGIN_WIDTH),
            written: Written::Nothing,
            is_in_output: false,
        }
    }

    fn push_styled(&mut self, look: &str, pieces: &[&str]) {
        let is_coloured = self.appearance.colour;
        self.page.extend(is_coloured.then_some(look));
        self.page.extend(pieces.iter().copied());
        self.page.extend(is_coloured.then_some(marks::PLAIN));
    }

    fn push_comment(&mut self, look: &str, pieces: &[&str]) {
        self.push_styled(look, pieces);
        self.page.push('\n');
    }

    /// Appends code, with a note in the margin of its first line, and perhaps a comment above it.
    fn push_code(&mut self, comment: Option<&str>, layout: &Layout, note: &[&str]) {
        let text = layout.text.as_str();
        let first = &text[..text.find('\n').unwrap_or(text.len())];
        let shape = if first.len() < text.len() { Written::Paragraph } else { Written::Line };
        if self.written != Written::Nothing && [self.written, shape].contains(&Written::Paragraph) {
            self.page.push('\n');
        }
        self.written = shape;
        if let Some(comment) = comment {
            self.push_comment(marks::QUIET, &[comment]);
        }
        self.push_lines(layout, 0..first.len());
        let used = if first.is_ascii() { first.len() } else { first.width() };
        let gap = self.appearance.code_width().min(MARGIN_COLUMN).saturating_sub(used) + 2;
        self.page.push_str(&GAP[..gap]);
        self.push_comment(marks::QUIET, note);
        if shape == Written::Paragraph {
            self.push_lines(layout, first.len() + 1..text.len());
            self.page.push('\n');
        }
    }

    /// Appends some of the code. No colour runs on past the end of a line.
    fn push_lines(&mut self, layout: &Layout, bytes: Range<usize>) {
        if !self.appearance.colour {
            return self.page.push_str(&layout.text[bytes]);
        }
        let mut start = bytes.start;
        for line in layout.text[bytes.clone()].split('\n') {
            self.page.extend((start > bytes.start).then_some('\n'));
            marks::push_marked(&mut self.page, layout, start..start + line.len());
            start += line.len() + 1;
        }
    }

    /// Writes the page, on a line of its own.
    fn send(&mut self) -> io::Result<()> {
        if std::mem::take(&mut self.is_in_output) {
            self.writer.write_all(b"\n")?;
        }
        let written = self.writer.write_all(self.page.as_bytes());
        self.page.clear();
        written
    }
}

/// Errors are not written here: their diagnostics go to standard error, as for every command.
impl<W: Write> Format for TextFormat<W> {
    fn output(&mut self, bytes: &[u8]) -> io::Result<()> {
        for piece in String::from_utf8_lossy(bytes).split_inclusive('\n') {
            let text = piece.trim_end_matches('\n');
            if !self.is_in_output && !self.appearance.counts {
                let label = if text.is_empty() { r";Output: \n" } else { ";Output: " };
                self.push_styled(marks::QUIET, &[label]);
            }
            self.push_styled(marks::OUTPUT, &[text]);
            self.page.push_str(&piece[text.len()..]);
            self.is_in_output = text.len() == piece.len();
        }
        let written = self.writer.write_all(self.page.as_bytes());
        self.page.clear();
        written
    }

    fn step(&mut self, step: Step) -> io::Result<()> {
        let Step { number, rule, snapshot, .. } = step;
        let entry = self.transcript.step(number, rule, &snapshot);
        for definition in entry.definitions {
            let note = ["; ", &definition.note.to_string()];
            self.push_code(None, &Layout::plain(definition.text), &note);
        }
        if entry.is_idle && !step.is_before_error && snapshot.unfaithful.is_none() {
            return if self.page.is_empty() { Ok(()) } else { self.send() };
        }
        let remark = if entry.expression.is_none() { ", no value" } else { "" };
        let layout = entry.expression.unwrap_or_default();
        let mut digits = itoa::Buffer::new();
        let note = ["; ", digits.format(number), " ", rule.name(), remark];
        self.push_code(entry.context.as_deref(), &layout, &note);
        if let Some(sentence) = step.explanation {
            self.push_comment(marks::QUIET, &[";; ", &sentence]);
        }
        if step.is_before_error {
            self.push_comment(marks::QUIET, &[";That was the last step."]);
        }
        if let Some(reason) = snapshot.unfaithful {
            self.push_comment(marks::WARNING, &[";Unfaithful: ", &reason]);
        }
        self.send()
    }

    fn value(&mut self, _form: usize, value: Option<&str>) -> io::Result<()> {
        if self.written == Written::Line {
            self.written = Written::Paragraph;
        }
        let Some(value) = value else { return Ok(()) };
        self.push_styled(marks::QUIET, &[";Value: "]);
        self.push_comment(marks::VALUE, &[value]);
        self.send()
    }

    fn end(&mut self, totals: &Totals) -> io::Result<()> {
        if self.appearance.counts {
            let Totals { steps, max_depth } = totals;
            self.push_comment(marks::QUIET, &[";Steps: ", &steps.to_string()]);
            self.push_comment(marks::QUIET, &[";Maximum depth: ", &max_depth.to_string()]);
        }
        self.send()
    }
}
