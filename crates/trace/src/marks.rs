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

/// Appends one line of a layout, given as a range of its text. Indentation is never marked.
pub fn push_marked(page: &mut String, layout: &Layout, line: Range<usize>) {
    let code = layout.text[line.clone()].trim_start_matches(' ');
    let mut start = line.end - code.len();
    page.push_str(&layout.text[line.start..start]);
    let marks = [(&layout.redex, REDEX), (&layout.result, RESULT)];
    let marks = || marks.iter().filter_map(|&(range, look)| Some((range.as_ref()?, look)));
    while start < line.end {
        let edges = marks().flat_map(|(range, _)| [range.start, range.end]);
        let end = edges.filter(|&edge| edge > start).fold(line.end, usize::min);
        let unmarked_length = page.len();
        page.extend(marks().filter(|(range, _)| range.contains(&start)).map(|(_, look)| look));
        let is_marked = page.len() > unmarked_length;
        page.push_str(&layout.text[start..end]);
        if is_marked {
            page.push_str(PLAIN);
        }
        start = end;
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
