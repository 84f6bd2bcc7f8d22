//! Finding brackets, data and indentation in text that is still being typed.

use std::ops::Range;

use substep_runtime::reader::{Lexeme, lexemes};
use unicode_width::UnicodeWidthStr;

pub fn ends_name(character: char) -> bool {
    character.is_whitespace() || "()[]\";'`,".contains(character)
}

/// Finds the first datum of a text that grows by whole lines, without scanning any token twice.
#[derive(Default)]
pub struct Splitter {
    scanned: usize,
    depth: usize,
    start: Option<usize>,
}

impl Splitter {
    /// Where the datum is, once it is all there. A stray closing bracket counts as one.
    pub fn first_datum(&mut self, text: &str) -> Option<Range<usize>> {
        for (token, place) in lexemes(text, self.scanned) {
            let start = *self.start.get_or_insert(place.start);
            match token {
                Lexeme::Unfinished => return None,
                Lexeme::Open => self.depth += 1,
                Lexeme::Close => self.depth = self.depth.saturating_sub(1),
                Lexeme::Prefix | Lexeme::Atom => {}
            }
            self.scanned = place.end;
            if self.depth == 0 && token != Lexeme::Prefix {
                return Some(start..place.end);
            }
        }
        None
    }
}

/// Where the first token starts.
pub fn start(text: &str) -> Option<usize> {
    lexemes(text, 0).next().map(|(_, place)| place.start)
}

/// Whether no bracket, string or comment is left open.
pub fn is_closed(text: &str) -> bool {
    let last = lexemes(text, 0).last().map(|(token, _)| token);
    !matches!(last, Some(Lexeme::Unfinished | Lexeme::Prefix)) && open_brackets(text).is_empty()
}

/// The positions of the brackets that are still open at the end, outermost first.
fn open_brackets(text: &str) -> Vec<usize> {
    let mut open = Vec::new();
    for (token, place) in lexemes(text, 0) {
        match token {
            Lexeme::Open => open.push(place.start),
            Lexeme::Close => drop(open.pop()),
            _ => {}
        }
    }
    open
}

/// The partner of the bracket that closes just before the cursor, or that opens under it.
pub fn matching_bracket(text: &str, cursor: usize) -> Option<usize> {
    let is_close =
        |(token, place): (Lexeme, Range<usize>)| token == Lexeme::Close && place.end == cursor;
    if lexemes(text, 0).any(is_close) {
        return open_brackets(&text[..cursor - 1]).pop();
    }
    lexemes(text, 0).find(|(token, place)| *token == Lexeme::Open && place.start == cursor)?;
    Splitter { scanned: cursor, ..Splitter::default() }.first_datum(text).map(|list| list.end - 1)
}

/// Forms whose body is indented by two columns, not lined up under their first operand.
const HAS_BODY: [&str; 9] =
    ["define", "lambda", "let", "do", "when", "unless", "case", "guard", "syntax-rules"];

/// The column at which a line that follows this text should start. The first line starts at
/// column `margin`.
pub fn indentation(text: &str, margin: usize) -> usize {
    let is_in_string = lexemes(text, 0).any(|(token, _)| token == Lexeme::Unfinished);
    let Some(bracket) = open_brackets(text).pop().filter(|_| !is_in_string) else { return 0 };
    let column = |position: usize| match text[..position].rsplit_once('\n') {
        Some((_, line)) => line.width(),
        None => margin + text[..position].width(),
    };
    let mut parts = lexemes(text, bracket + 1);
    let Some((Lexeme::Atom, operator)) = parts.next() else { return column(bracket) + 1 };
    let family = |keyword: &str| {
        let rest = text[operator.clone()].strip_prefix(keyword);
        rest.is_some_and(|rest| {
            rest.is_empty() || rest.starts_with(['-', '*']) || rest.starts_with("rec")
        })
    };
    match parts.next() {
        Some((_, operand)) if !HAS_BODY.into_iter().any(family) => column(operand.start),
        _ => column(bracket) + 2,
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    fn first(text: &str) -> Option<&str> {
        Splitter::default().first_datum(text).map(|place| &text[place])
    }

    #[test]
    fn brackets_in_strings_characters_and_comments_do_not_count() {
        for datum in [r#"(f ")" #\) |a)b| "\")")"#, "(a #| ) #| ) |# |# ; )\n b)", "'#(1 [2])"] {
            assert_eq!(first(&format!(" ; (\n{datum} next")), Some(datum));
            assert!(is_closed(datum));
        }
    }

    #[test]
    fn what_the_reader_will_refuse_still_has_an_end() {
        for datum in [r#"(f "\q)" #wrong #\nothing)"#, "(a \u{1}b)", "(#lang x\n)"] {
            assert_eq!(first(&format!("{datum} next")), Some(datum));
        }
    }

    #[test]
    fn an_unfinished_datum_is_not_found() {
        for text in ["(a (b)", "\"a", "'", "#| a", "#0=", "(#\\"] {
            assert_eq!(first(text), None, "{text}");
            assert!(!is_closed(text), "{text}");
        }
    }

    #[test]
    fn a_splitter_goes_on_when_more_text_comes() {
        let mut splitter = Splitter::default();
        assert_eq!(splitter.first_datum("(a \"b\n"), None);
        assert_eq!(splitter.first_datum("(a \"b\n)\" c) d\n"), Some(0..11));
    }

    #[test]
    fn brackets_match_in_both_directions() {
        let text = r#"(a ")" (b))"#;
        let partners = [0, 5, 7, 10, 11].map(|cursor| matching_bracket(text, cursor));
        assert_eq!(partners, [Some(10), None, Some(9), Some(7), Some(0)]);
    }

    #[test]
    fn bodies_are_indented_and_operands_line_up() {
        assert_eq!(indentation("(define (f x)", 2), 4);
        assert_eq!(indentation("(define (f x)\n    (if (= x 0)", 2), 8);
        assert_eq!(indentation("(let* ((a 1)", 0), 7);
        assert_eq!(indentation("(double 1", 0), 8);
        assert_eq!(indentation("(display \"a", 2), 0);
    }
}
