//! The look of the text format, as escape sequences. The redex is underlined and the result is
//! green, so that text that is both can show both.

use std::ops::Range;

use substep_pretty::Layout;

pub const QUIET: &str = "\x1b[2m";
pub const OUTPUT: &str = "\x1b[36m";
pub const WARNING: &str = "\x1b[33m";
pub const VALUE: &str = "\x1b[1m";
pub const PLAIN: &str = "\x1b[0m";
const REDEX: &str = "\x1b[1;4m";
const RESULT: &str = "\x1b[32m";

/// Splits one line of a layout, given as a range of its text, wherever a highlight starts or ends.
/// Each piece comes with whether it is in the redex and in the result. Indentation is in neither.
pub fn pieces(layout: &Layout, line: Range<usize>) -> Vec<(&str, [bool; 2])> {
    let mut start = line.end - layout.text[line.clone()].trim_start_matches(' ').len();
    let mut pieces = vec![(&layout.text[line.start..start], [false; 2])];
    let highlights = [&layout.redex, &layout.result];
    while start < line.end {
        let edges = highlights.into_iter().flatten().flat_map(|range| [range.start, range.end]);
        let end = edges.filter(|&edge| edge > start).fold(line.end, usize::min);
        let is_within = highlights.map(|range| range.iter().any(|it| it.contains(&start)));
        pieces.push((&layout.text[start..end], is_within));
        start = end;
    }
    pieces
}

/// Appends one line of a layout, with escape sequences around its highlights.
pub fn push_marked(page: &mut String, layout: &Layout, line: Range<usize>) {
    for (text, is_within) in pieces(layout, line) {
        match is_within {
            [false, false] => page.push_str(text),
            [true, false] => page.extend([REDEX, text, PLAIN]),
            [false, true] => page.extend([RESULT, text, PLAIN]),
            [true, true] => page.extend([REDEX, RESULT, text, PLAIN]),
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_redex_inside_a_result_shows_both_and_indentation_shows_neither() {
        let text = "(+ 1\n   (f (g) 2))".to_owned();
        let layout = Layout { text, redex: Some(11..14), result: Some(0..18) };
        let mut page = String::new();
        push_marked(&mut page, &layout, 5..18);
        let expected = format!("   {RESULT}(f {PLAIN}{REDEX}{RESULT}(g){PLAIN}{RESULT} 2)){PLAIN}");
        assert_eq!(page, expected);
    }
}
