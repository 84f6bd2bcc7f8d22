//! Just enough of Scheme's syntax to find brackets in text that is still being typed. The reader
//! has the last word on what the text means.

use std::ops::Range;

use unicode_width::UnicodeWidthStr;

#[derive(Clone, Copy, PartialEq, Eq, Debug)]
enum Token {
    Open,
    Close,
    /// A quotation mark or the like, which belongs to the next datum.
    Prefix,
    Atom,
    /// A string or comment that the text ends inside.
    Unfinished,
}

pub fn ends_name(character: char) -> bool {
    character.is_whitespace() || "()[]\";'`,".contains(character)
}

/// The tokens from `start` on, without white space and comments.
fn tokens(text: &str, mut start: usize) -> impl Iterator<Item = (Token, Range<usize>)> {
    std::iter::from_fn(move || {
        loop {
            let (token, length) = first_token(&text[start..])?;
            start += length;
            if let Some(token) = token {
                return Some((token, start - length..start));
            }
        }
    })
}

/// The kind and length of what starts the text. White space and comments have no kind.
fn first_token(text: &str) -> Option<(Option<Token>, usize)> {
    let first = text.chars().next()?;
    let starts = |prefixes: &[&str]| prefixes.iter().any(|prefix| text.starts_with(prefix));
    let unfinished = (Some(Token::Unfinished), text.len());
    Some(match first {
        _ if first.is_whitespace() => (None, first.len_utf8()),
        _ if starts(&[";", "#lang ", "#!/"]) => (None, text.find('\n').unwrap_or(text.len())),
        _ if starts(&["#|"]) => comment_length(text).map_or(unfinished, |length| (None, length)),
        _ if starts(&["#;", ",@"]) => (Some(Token::Prefix), 2),
        '(' | '[' => (Some(Token::Open), 1),
        ')' | ']' => (Some(Token::Close), 1),
        '\'' | '`' | ',' | '‘' | '’' => (Some(Token::Prefix), first.len_utf8()),
        '"' | '“' => quoted_length(text).map_or(unfinished, |length| (Some(Token::Atom), length)),
        _ => atom_length(text).map_or(unfinished, |length| {
            let atom = &text[..length];
            let is_label = atom.starts_with('#') && atom.ends_with('=') && !starts(&["#\\"]);
            let is_prefix =
                is_label || ["#", "#u8"].contains(&atom) && text[length..].starts_with('(');
            (Some(if is_prefix { Token::Prefix } else { Token::Atom }), length)
        }),
    })
}

fn atom_length(text: &str) -> Option<usize> {
    let character = text.strip_prefix("#\\").and_then(|rest| rest.chars().next());
    let mut length = character.map_or(0, |character| 2 + character.len_utf8());
    while let Some(next) = text[length..].chars().next().filter(|&next| !ends_name(next)) {
        length += if next == '|' { quoted_length(&text[length..])? } else { next.len_utf8() };
    }
    Some(length)
}

/// The length of a string, or of a symbol between bars.
fn quoted_length(text: &str) -> Option<usize> {
    let mut characters = text.char_indices();
    let (_, opener) = characters.next()?;
    while let Some((index, character)) = characters.next() {
        if character == '\\' {
            characters.next();
        } else if character == opener || opener == '“' && "”\"".contains(character) {
            return Some(index + character.len_utf8());
        }
    }
    None
}

fn comment_length(text: &str) -> Option<usize> {
    let (mut index, mut depth) = (2, 1);
    while depth > 0 {
        (index, depth) = match text.as_bytes().get(index..index + 2)? {
            b"#|" => (index + 2, depth + 1),
            b"|#" => (index + 2, depth - 1),
            _ => (index + 1, depth),
        };
    }
    Some(index)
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
        for (token, place) in tokens(text, self.scanned) {
            let start = *self.start.get_or_insert(place.start);
            match token {
                Token::Unfinished => return None,
                Token::Open => self.depth += 1,
                Token::Close => self.depth = self.depth.saturating_sub(1),
                Token::Prefix | Token::Atom => {}
            }
            self.scanned = place.end;
            if self.depth == 0 && token != Token::Prefix {
                return Some(start..place.end);
            }
        }
        None
    }
}

/// Where the first token starts.
pub fn start(text: &str) -> Option<usize> {
    tokens(text, 0).next().map(|(_, place)| place.start)
}

/// Whether no bracket, string or comment is left open.
pub fn is_closed(text: &str) -> bool {
    let last = tokens(text, 0).last().map(|(token, _)| token);
    !matches!(last, Some(Token::Unfinished | Token::Prefix)) && open_brackets(text).is_empty()
}

/// The positions of the brackets that are still open at the end, outermost first.
fn open_brackets(text: &str) -> Vec<usize> {
    let mut open = Vec::new();
    for (token, place) in tokens(text, 0) {
        match token {
            Token::Open => open.push(place.start),
            Token::Close => drop(open.pop()),
            _ => {}
        }
    }
    open
}

/// The partner of the bracket that closes just before the cursor, or that opens under it.
pub fn matching_bracket(text: &str, cursor: usize) -> Option<usize> {
    let is_close =
        |(token, place): (Token, Range<usize>)| token == Token::Close && place.end == cursor;
    if tokens(text, 0).any(is_close) {
        return open_brackets(&text[..cursor - 1]).pop();
    }
    tokens(text, 0).find(|(token, place)| *token == Token::Open && place.start == cursor)?;
    Splitter { scanned: cursor, ..Splitter::default() }.first_datum(text).map(|list| list.end - 1)
}

/// Forms whose body is indented by two columns, not lined up under their first operand.
const HAS_BODY: [&str; 9] =
    ["define", "lambda", "let", "do", "when", "unless", "case", "guard", "syntax-rules"];

/// The column at which a line that follows this text should start. The first line starts at
/// column `margin`.
pub fn indentation(text: &str, margin: usize) -> usize {
    let is_in_string = tokens(text, 0).any(|(token, _)| token == Token::Unfinished);
    let Some(bracket) = open_brackets(text).pop().filter(|_| !is_in_string) else { return 0 };
    let column = |position: usize| match text[..position].rsplit_once('\n') {
        Some((_, line)) => line.width(),
        None => margin + text[..position].width(),
    };
    let mut parts = tokens(text, bracket + 1);
    let Some((Token::Atom, operator)) = parts.next() else { return column(bracket) + 1 };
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
