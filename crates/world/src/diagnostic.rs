//! An [`Error`] as text for people: what happened, where, what was waiting, and what to try.

use std::ops::Range;

use annotate_snippets::{AnnotationKind, Group, Level, Renderer, Snippet};
use substep_runtime::error::Waiting;
use substep_runtime::source::Sources;
use substep_runtime::{Error, ErrorKind, Span};

/// How many characters of a source line are shown before the error's start, and from there on.
const SHOWN_BEFORE: usize = 60;
const SHOWN_AFTER: usize = 100;
const LONGEST_MESSAGE: usize = 4000;
const LONGEST_WAITING_CODE: usize = 48;
const MOST_WAITING: usize = 10;

#[derive(Clone, Copy)]
pub enum Severity {
    Error,
    Warning,
    /// The program was stopped, perhaps through no fault of its own.
    Stopped,
}

impl Severity {
    pub fn of(error: &Error) -> Severity {
        match error.kind {
            ErrorKind::Limit | ErrorKind::Interrupted => Severity::Stopped,
            _ => Severity::Error,
        }
    }
}

pub fn render(severity: Severity, error: &Error, sources: &Sources, colour: bool) -> String {
    let level = match severity {
        Severity::Error => Level::ERROR,
        Severity::Warning => Level::WARNING,
        Severity::Stopped => Level::WARNING.with_name("stopped"),
    };
    let message = printable(&shorten(&error.message, LONGEST_MESSAGE));
    let mut group = Group::with_title(level.primary_title(message));
    let place = error.span.and_then(|span| Place::of(span, sources));
    if let Some(place) = &place {
        let snippet = Snippet::source(&place.excerpt).path(&place.file).line_start(place.line);
        let mark = AnnotationKind::Primary.span(place.marked.clone());
        group = group.element(snippet.annotation(mark));
    }
    group = group.elements(error.hints.iter().map(|hint| Level::HELP.message(printable(hint))));
    if !error.backtrace.iter().all(|frame| is_in_plain_sight(frame, error, sources)) {
        group = group.element(Level::NOTE.message(backtrace(&error.backtrace, sources)));
    }
    let renderer = if colour { Renderer::styled() } else { Renderer::plain() };
    // The excerpt is short already, so the renderer need never cut it.
    let report = renderer.term_width(usize::from(u16::MAX)).render(&[group]);
    match &place {
        Some(place) => place.with_true_column(&report),
        None => report,
    }
}

struct Place {
    file: String,
    line: usize,
    column: usize,
    excerpt: String,
    /// The error's bytes in the excerpt.
    marked: Range<usize>,
}

impl Place {
    fn of(span: Span, sources: &Sources) -> Option<Place> {
        let source = sources.find(span.source)?;
        let (line, column) = sources.line_column(span);
        let (excerpt, marked) = excerpt(&source.text, span);
        Some(Place { file: printable(&source.name), line, column, excerpt, marked })
    }

    /// The renderer counts columns in the excerpt, which may have lost the start of the line.
    fn with_true_column(&self, report: &str) -> String {
        let Place { file, line, column, .. } = self;
        let counted = self.excerpt[..self.marked.start].chars().count() + 1;
        report.replacen(&format!("{file}:{line}:{counted}"), &format!("{file}:{line}:{column}"), 1)
    }
}

/// The line on which a span starts, cut to a readable length, and the span's place in that.
fn excerpt(text: &str, span: Span) -> (String, Range<usize>) {
    let (before, after) = text.split_at(text.floor_char_boundary(span.start as usize));
    let before = before.rsplit('\n').next().unwrap_or_default();
    let after = after.split('\n').next().unwrap_or_default();
    let before = match before.char_indices().nth_back(SHOWN_BEFORE) {
        Some((cut, _)) if cut > 0 => format!("...{}", &before[cut..]),
        _ => before.to_owned(),
    };
    let after = shorten(after, SHOWN_AFTER);
    let length = after.floor_char_boundary(span.end.saturating_sub(span.start) as usize);
    let [before, marked, rest] = [&before, &after[..length], &after[length..]].map(printable);
    // The space gives the mark something to stand under at the end of a line.
    let rest = if marked.is_empty() && rest.is_empty() { " " } else { &rest };
    (format!("{before}{marked}{rest}"), before.len()..before.len() + marked.len())
}

/// Whether a waiting expression is simply the code around the error, on the line that is quoted.
fn is_in_plain_sight(frame: &Waiting, error: &Error, sources: &Sources) -> bool {
    let Some(span) = error.span.filter(|span| span.source == frame.span.source) else {
        return false;
    };
    let lead_in = sources.text(Span { end: span.start, ..frame.span });
    frame.repeats == 1
        && span.end <= frame.span.end
        && lead_in.is_some_and(|text| !text.contains('\n'))
}

fn backtrace(frames: &[Waiting], sources: &Sources) -> String {
    let frames = &fold_lookalikes(frames, sources);
    let shown = &frames[..frames.len().min(MOST_WAITING)];
    let mut lines = vec!["waiting for its value, innermost first:".to_owned()];
    lines.extend(shown.iter().map(|frame| printable(&waiting_line(frame, sources))));
    let others: usize = frames[shown.len()..].iter().map(|frame| frame.repeats.max(1)).sum();
    if others > 0 {
        lines.push(format!("and {others} more"));
    }
    lines.join("\n")
}

/// Makes one of the expressions that are on one line and would be quoted alike.
fn fold_lookalikes(frames: &[Waiting], sources: &Sources) -> Vec<Waiting> {
    let look = |frame: &Waiting| {
        (frame.span.source, sources.line_column(frame.span).0, waiting_code(frame, sources))
    };
    let mut folded: Vec<Waiting> = Vec::new();
    for frame in frames {
        match folded.iter_mut().find(|other| look(other) == look(frame)) {
            Some(other) => other.repeats += frame.repeats,
            None => folded.push(frame.clone()),
        }
    }
    folded
}

fn waiting_code(frame: &Waiting, sources: &Sources) -> String {
    let words = sources.text(frame.span).unwrap_or_default().split_whitespace();
    let words: Vec<_> = words.take(LONGEST_WAITING_CODE).collect();
    shorten(&words.join(" "), LONGEST_WAITING_CODE)
}

fn waiting_line(frame: &Waiting, sources: &Sources) -> String {
    let mut line = String::new();
    if let Some(source) = sources.find(frame.span.source) {
        let code = waiting_code(frame, sources);
        let (number, column) = sources.line_column(frame.span);
        line += &format!("{code} at {}:{number}:{column}", source.name);
    } else {
        line += "code given to eval";
    }
    if let Some(procedure) = &frame.procedure {
        line += &format!(", in {procedure}");
    }
    if frame.repeats > 1 {
        line += &format!(", {} times", frame.repeats);
    }
    line
}

fn shorten(text: &str, most: usize) -> String {
    match text.char_indices().nth(most) {
        Some((cut, _)) => format!("{}...", &text[..cut]),
        None => text.to_owned(),
    }
}

/// Replaces the characters that a terminal would obey rather than show.
fn printable(text: &str) -> String {
    text.replace(|c: char| c.is_control() && c != '\n' && c != '\t', "\u{fffd}")
}
