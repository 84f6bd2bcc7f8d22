//! Mistakes that show in a program's text: `n - 1`, `f(x)` and misspelt names.

use substep_runtime::{Runtime, Span};

pub const OPERATOR_FIRST: &str = "the operator goes first, in parentheses: (+ 1 2), not 1 + 2";
/// Longer code is not quoted in a hint.
const LONGEST_QUOTED: usize = 30;

pub fn is_operator(word: &str) -> bool {
    ["+", "-", "*", "/", "=", "<", ">", "<=", ">="].contains(&word)
}

/// The code at a span, if it is short.
pub fn short_text(runtime: &Runtime, span: Span) -> Option<&str> {
    runtime.sources.text(span).filter(|text| text.len() <= LONGEST_QUOTED && !text.contains('\n'))
}

/// Finds an operator between two other parts on one line, and says how to write the three.
pub fn infix(runtime: &Runtime, parts: &[Span]) -> Option<(Span, String)> {
    let is_operator = |span: Span| runtime.sources.text(span).is_some_and(is_operator);
    let is_on_one_line = |left: Span, right: Span| {
        let between = runtime.sources.text(Span { start: left.end, end: right.start, ..left });
        left.source == right.source && between.is_some_and(|text| !text.contains('\n'))
    };
    let &[left, operator, right] = parts.array_windows().find(|&&[left, middle, right]| {
        is_operator(middle)
            && !is_operator(left)
            && !is_operator(right)
            && is_on_one_line(left, right)
    })?;
    let hint = match [left, operator, right].map(|span| short_text(runtime, span)) {
        [Some(left), Some(operator), Some(right)] => {
            format!("the operator goes first, in parentheses: ({operator} {left} {right})")
        }
        _ => OPERATOR_FIRST.to_owned(),
    };
    Some((operator, hint))
}

/// How to write `f(x y)`, given the places of the name and of the list just after it.
pub fn outside_parentheses(runtime: &Runtime, name: Span, list: Span) -> Option<String> {
    if name.source != list.source || name.end != list.start {
        return None;
    }
    let (name, operands) = (runtime.sources.text(name)?, short_text(runtime, list));
    let operands = operands.unwrap_or("(...)").strip_prefix('(')?.strip_suffix(')')?;
    let call = format!("{name} {operands}");
    Some(format!(
        "a procedure goes inside the parentheses: write ({}), not {name}({operands})",
        call.trim_end()
    ))
}

/// The candidate that `name` is most likely a misspelling of. The first wins a tie.
pub fn nearest<'a>(name: &str, candidates: impl Iterator<Item = &'a str>) -> Option<&'a str> {
    let allowed = match name.chars().count() {
        3..=5 => 1,
        6..=11 => 2,
        12..=100 => 3,
        _ => return None,
    };
    let close = candidates.filter(|other| other.len().abs_diff(name.len()) <= allowed);
    let distances = close.map(|other| (strsim::osa_distance(name, other), other));
    let (distance, best) = distances.min_by_key(|&(distance, _)| distance)?;
    (distance <= allowed).then_some(best)
}
