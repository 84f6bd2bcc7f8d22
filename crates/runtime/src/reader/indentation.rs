//! Guesses, from the layout of a program, where its parentheses or quotes went wrong.

use super::lexer::{Lexer, Token};
use crate::datum::DatumKind;
use crate::source::line_column;

const TAB_WIDTH: usize = 8;

/// A token and how it was laid out.
struct Placed {
    token: Token,
    start: usize,
    end: usize,
    /// As it looks: from 0, with tabs widened.
    column: usize,
    starts_line: bool,
}

/// The tokens up to the end of the text or the first bad one.
fn placed_tokens(mut lexer: Lexer, text: &[u8]) -> impl Iterator<Item = Placed> {
    let (mut measured, mut column, mut starts_line) = (0, 0, true);
    std::iter::from_fn(move || {
        let (token, span) = lexer.next(text).ok()??;
        let (start, end) = (span.start as usize, span.end as usize);
        for character in String::from_utf8_lossy(&text[measured..start]).chars() {
            (column, starts_line) = match character {
                '\n' => (0, true),
                '\t' => ((column / TAB_WIDTH + 1) * TAB_WIDTH, starts_line),
                _ => (column + 1, starts_line && character.is_whitespace()),
            };
        }
        measured = start;
        Some(Placed { token, start, end, column, starts_line })
    })
}

/// What is inside a list is indented further than the list's opening parenthesis. The first line
/// that is not was probably meant to come after the list.
pub(super) fn missing_closer(lexer: Lexer, text: &[u8]) -> Option<String> {
    let mut open: Vec<Placed> = Vec::new();
    let mut previous_end = 0;
    for placed in placed_tokens(lexer, text) {
        if let Token::Close(_) = placed.token {
            open.pop();
        } else if let Some(list) = open.last()
            && placed.starts_line
            && placed.column <= list.column
        {
            let (line, column) = line_column(text, list.start);
            return Some(format!(
                "by the indentation, a ) is missing at the end of line {}, to close the ( at line {line}, column {column}",
                line_column(text, previous_end).0
            ));
        }
        previous_end = placed.end;
        if let Token::Open(..) = placed.token {
            open.push(placed);
        }
    }
    Some(format!(
        "a ) is probably missing at the end of line {}",
        line_column(text, previous_end).0
    ))
}

/// An indented line at the top level was probably meant to be inside the form before it. Gives
/// the place where that form ends, and the hint.
pub(super) fn early_closer(lexer: Lexer, text: &[u8]) -> Option<(usize, String)> {
    let (mut depth, mut form_column, mut previous_end) = (0_usize, usize::MAX, 0);
    let mut suspect = None;
    for placed in placed_tokens(lexer, text) {
        if let Token::Close(_) = placed.token {
            let Some(outside) = depth.checked_sub(1) else { break };
            depth = outside;
        } else if depth == 0 && placed.starts_line {
            if placed.column > form_column {
                suspect.get_or_insert(previous_end);
            } else {
                (form_column, suspect) = (placed.column, None);
            }
        }
        depth += usize::from(matches!(placed.token, Token::Open(..)));
        previous_end = placed.end;
    }
    let (line, _) = line_column(text, suspect?);
    let hint = format!(
        "by the indentation, the form ended too early: look for an extra ) up to line {line}"
    );
    Some((suspect?, hint))
}

/// One missing quote turns every later string inside out. The first string that runs over a line
/// ending is the likely culprit.
pub(super) fn runaway_string(lexer: Lexer, text: &[u8]) -> Option<String> {
    let runaway = placed_tokens(lexer, text).find(|placed| {
        matches!(placed.token, Token::Atom(DatumKind::String(_)))
            && text[placed.start..placed.end].contains(&b'\n')
    })?;
    let (line, _) = line_column(text, runaway.start);
    Some(format!(
        "the string on line {line} runs on to later lines: its closing \" may be the missing one"
    ))
}
