//! Finding the expressions in comments and notes, as people type them.

use std::ops::Range;

use substep_runtime::reader::{Lexeme, lexemes};

use super::term::{Kind, Reader, Term};

const ARROWS: [&str; 13] =
    ["==>", "-->", "=>", "->", "~>", "==", "=", "→", "⇒", "⟶", "⟹", "↦", "Value:"];

/// What lies between an entry and the one before.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord, Default)]
pub enum Gap {
    #[default]
    Nothing,
    Prose,
    BlankLine,
}

pub struct Entry {
    pub term: Term,
    pub gap: Gap,
    pub has_arrow: bool,
    /// Whether it may be no step at all: it starts a sentence, or it is the program's own code.
    pub is_loose: bool,
    /// For the program's own code, which of its forms it is.
    pub form: Option<usize>,
}

/// A text with all but its notes made blank, so that places in it are places in the text.
pub struct Notes {
    pub text: String,
    /// Where the program's own forms are.
    pub code: Vec<Range<usize>>,
}

impl Notes {
    /// Blanks the code, the marks that start a comment, and any comment within a comment.
    pub fn new(text: &str, code: Vec<Range<usize>>) -> Notes {
        let mut bytes = text.as_bytes().to_vec();
        let blank = |bytes: &mut [u8]| {
            bytes.iter_mut().filter(|it| **it != b'\n').for_each(|it| *it = b' ')
        };
        code.iter().for_each(|form| blank(&mut bytes[form.clone()]));
        for line in bytes.split_mut(|&it| it == b'\n') {
            for index in 1..line.len() {
                if matches!(&line[index - 1..=index], b"#|" | b"|#") {
                    blank(&mut line[index - 1..=index]);
                }
            }
            let start = line.iter().position(|it| !b"; \t".contains(it)).unwrap_or(line.len());
            blank(&mut line[..start]);
            let inner = (start..line.len()).find(|&it| line[it] == b';' && line[it - 1] != b'\\');
            let end = inner.unwrap_or(line.len());
            blank(&mut line[end..]);
        }
        Notes { text: String::from_utf8_lossy(&bytes).into_owned(), code }
    }

    fn end_of_line(&self, from: usize) -> usize {
        self.text[from..].find('\n').map_or(self.text.len(), |length| from + length)
    }

    fn skip_space(&self, from: usize) -> usize {
        let end = self.end_of_line(from);
        end - self.text[from..end].trim_start().len()
    }

    /// Where the text after any arrow starts.
    fn after_arrow(&self, at: usize) -> Option<usize> {
        ARROWS
            .iter()
            .find(|it| self.text[at..].starts_with(**it))
            .map(|it| self.skip_space(at + it.len()))
    }

    /// Where the text after a label such as `3.` or `Step 3:` starts.
    fn after_label(&self, at: usize) -> usize {
        let line = &self.text[at..self.end_of_line(at)];
        let rest = line.strip_prefix("Step ").or(line.strip_prefix("step ")).unwrap_or(line);
        let after = rest.trim_start_matches(|it: char| it.is_ascii_digit());
        match after
            .strip_prefix(['.', ':', ')'])
            .filter(|it| after.len() < rest.len() && it.starts_with(' '))
        {
            Some(text) if !text.trim().is_empty() => at + line.len() - text.trim_start().len(),
            _ => at,
        }
    }

    /// Where an expression that starts here must end. One whose brackets are not closed goes on
    /// to the next line, unless that looks like the start of another.
    fn reach(&self, start: usize) -> usize {
        let column =
            |at: usize| self.text[..at].rsplit('\n').next().map_or(0, |it| it.chars().count());
        let (mut from, mut depth) = (start, 0);
        loop {
            let end = self.end_of_line(from);
            for (lexeme, _) in lexemes(&self.text[..end], from) {
                depth += i32::from(lexeme == Lexeme::Open) - i32::from(lexeme == Lexeme::Close);
                if depth <= 0 && lexeme != Lexeme::Prefix {
                    return end;
                }
            }
            if end == self.text.len() {
                return end;
            }
            let next = self.skip_space(end + 1);
            let line = &self.text[next..self.end_of_line(next)];
            let is_another =
                column(next) <= column(start) && (line.starts_with('(') || !line.contains(')'));
            if line.is_empty() || is_another || self.after_arrow(next).is_some() {
                return end;
            }
            from = next;
        }
    }

    /// The entries, in order. `original` is the text that the notes were made from.
    pub fn entries(&self, original: &str, reader: &Reader) -> Vec<Entry> {
        let (mut entries, mut gap, mut at) = (Vec::new(), Gap::BlankLine, 0);
        let mut forms = self.code.iter().enumerate().peekable();
        while at < self.text.len() {
            let mut end = self.end_of_line(at);
            while let Some((index, place)) = forms.next_if(|it| it.1.start < end) {
                let term = reader
                    .read(&original[..place.end], place.start)
                    .unwrap_or(Term::list(Vec::new()));
                entries.push(Entry {
                    term,
                    gap: std::mem::take(&mut gap),
                    has_arrow: false,
                    is_loose: true,
                    form: Some(index),
                });
                (at, end) = (place.end, self.end_of_line(place.end));
            }
            if original[at..end].trim_matches([';', ' ', '\t', '\r']).is_empty()
                && original[..at].ends_with('\n')
            {
                gap = Gap::BlankLine;
            }
            at = self.line(self.skip_space(at), reader, &mut entries, &mut gap) + 1;
        }
        entries
    }

    /// Adds the entries that start on a line, and says where the last line that they take ends.
    fn line(
        &self,
        start: usize,
        reader: &Reader,
        entries: &mut Vec<Entry>,
        gap: &mut Gap,
    ) -> usize {
        let mut at = self.after_label(start);
        while at < self.end_of_line(at) {
            let arrow = self.after_arrow(at);
            let from = arrow.unwrap_or(at);
            let term = (from < self.end_of_line(from))
                .then(|| reader.read(&self.text[..self.reach(from)], from));
            let Some(term) = term.flatten() else { break };
            let end = term.0.place.end;
            let rest = self.text[end..self.end_of_line(end)]
                .trim_start_matches([')', ' ', '\t', '.', '…', '\r', '\u{3000}']);
            at = self.end_of_line(end) - rest.len();
            let has_prose = !rest.is_empty() && self.after_arrow(at).is_none();
            let is_word = term.parts().is_empty();
            if is_word && (has_prose || arrow.is_none() && !rest.is_empty()) {
                *gap = Gap::Prose.max(*gap);
                return self.end_of_line(end);
            }
            if !matches!(term.kind(), Kind::Hole) {
                entries.push(Entry {
                    term,
                    gap: std::mem::take(gap),
                    has_arrow: arrow.is_some(),
                    is_loose: has_prose,
                    form: None,
                });
            }
            if has_prose {
                return self.end_of_line(end);
            }
        }
        if at < self.end_of_line(at) {
            *gap = Gap::Prose.max(*gap);
        }
        self.end_of_line(at)
    }
}
