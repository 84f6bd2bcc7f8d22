//! Breaking text into lines, as Scheme is usually indented.
//!
//! A list that fits stays on its line. Otherwise its operands line up under the first, or its body
//! is indented by two. Short of room, its operands go one column in from its bracket. So a line
//! always starts to the right of the bracket that it is inside. Far beyond the right edge no more
//! lines are begun, so any depth costs linear time.

use std::ops::Range;

use smallvec::SmallVec;

use super::measure::{Manner, SHORT, is_special_form, operands_before_body};
use super::{Highlight, Item, Kind, Words};

/// An operand is lined up under another only if that leaves it this many columns, or all it needs.
const ROOMY: usize = 34;
/// So many of the brackets after a datum should fit on its line too.
const MOST_CLOSERS: usize = 4;
/// A call's last operand stays on the first line if what comes before it is no longer than this.
const LONGEST_LEAD: usize = 18;
/// Indentation is cut from this, since a copy of a fixed length is much the quickest.
const SPACES: &str = "                                                                ";

/// Text with line breaks, and where its highlights are, in bytes.
#[derive(Clone, PartialEq, Debug, Default)]
pub struct Layout {
    pub text: String,
    pub redex: Option<Range<usize>>,
    pub result: Option<Range<usize>>,
}

impl Layout {
    /// Text with no highlights.
    pub fn plain(text: String) -> Layout {
        Layout { text, redex: None, result: None }
    }

    /// The same, under a line of comment.
    pub fn under(self, comment: &str) -> Layout {
        let shift =
            |range: Range<usize>| range.start + comment.len() + 1..range.end + comment.len() + 1;
        let text = format!("{comment}\n{}", self.text);
        Layout { text, redex: self.redex.map(shift), result: self.result.map(shift) }
    }
}

/// A list that did not fit on one line.
#[derive(Clone, Copy)]
struct Broken {
    /// The column of the elements that start a line.
    indent: usize,
    /// How many more elements stay on the first line, the head included.
    staying: usize,
    /// Whether elements share lines while there is room, as data does.
    fills: bool,
}

/// The laid-out text is the one-line text, with some of its spaces made line breaks. If it is all
/// `ASCII`, bytes can be counted for columns.
struct Writer<'a, const ASCII: bool> {
    text: &'a Words,
    width: usize,
    /// The lines before the current one, and its indentation.
    lines: String,
    /// The byte of the one-line text that the current line starts with.
    start: usize,
    /// A byte of the one-line text that is on the current line, and its column.
    place: (usize, usize),
    /// The bytes at which the redex and the result start and end, if no more lines are begun.
    edges: [usize; 4],
}

impl Words {
    pub fn lay_out(&self, width: usize) -> Layout {
        if self.line.len() > width && self.line.is_ascii() {
            Writer::<true>::new(self, width).write()
        } else if fits(&self.line, width) {
            self.with_highlights(self.line.clone(), self.edges())
        } else {
            Writer::<false>::new(self, width).write()
        }
    }

    /// The bytes of the one-line text at which the redex and the result start and end.
    fn edges(&self) -> [usize; 4] {
        let bytes = |highlight: Highlight| match &self.highlights[highlight as usize] {
            Some(items) => (self.items[items.start].start, self.word_end(items.end - 1)),
            None => (0, 0),
        };
        let (redex, result) = (bytes(Highlight::Redex), bytes(Highlight::Result));
        [redex.0, redex.1, result.0, result.1]
    }

    fn with_highlights(&self, text: String, edges: [usize; 4]) -> Layout {
        let redex = self.highlighted(Highlight::Redex).map(|_| edges[0]..edges[1]);
        let result = self.highlighted(Highlight::Result).map(|_| edges[2]..edges[3]);
        Layout { text, redex, result }
    }
}

fn fits(text: &str, room: usize) -> bool {
    text.len() <= room || text.len() <= room.saturating_mul(4) && text.chars().count() <= room
}

impl<'a, const ASCII: bool> Writer<'a, ASCII> {
    fn new(text: &'a Words, width: usize) -> Self {
        let lines = String::with_capacity((3 * text.line.len()).min(4096).next_power_of_two());
        Writer { text, width, lines, start: 0, place: (0, 0), edges: text.edges() }
    }

    /// Goes through the items in order. It skips each datum that fits, and goes into the others.
    fn write(mut self) -> Layout {
        let (items, furthest) = (&self.text.items[..], self.width.max(40).saturating_mul(2));
        let mut list = Broken { indent: 0, staying: usize::MAX, fills: false };
        let (mut outer, mut next) = (SmallVec::<[Broken; 32]>::new(), 0);
        while let Some(it) = items.get(next) {
            let item = next;
            next += 1;
            if it.kind == Kind::Close {
                list = outer.pop().unwrap_or(list);
                continue;
            }
            if list.staying > 0 {
                list.staying -= 1;
            } else if !self.stays(it, &items[item - 1], list.fills) {
                self.begin_line(it.start, list.indent);
            }
            if it.last == item {
                continue;
            }
            let column = self.column(it);
            if self.fits_at(it, column) || column > furthest {
                next = it.last + 1;
            } else if it.kind == Kind::Prefix {
                list.staying += 1;
            } else {
                outer.push(list);
                list = self.breaking(item, column);
            }
        }
        self.lines.push_str(&self.text.line[self.start..]);
        self.text.with_highlights(self.lines, self.edges)
    }

    /// Replaces the space before the byte `start` with a line break.
    #[inline(always)]
    fn begin_line(&mut self, start: usize, indent: usize) {
        self.lines.push_str(&self.text.line[self.start..start - 1]);
        self.lines.push('\n');
        let end = self.lines.len();
        if end <= self.edges[1].max(self.edges[3]) {
            self.edges = self.edges.map(|edge| if edge >= end { edge + indent } else { edge });
        }
        while self.lines.len() < end + indent {
            self.lines.push_str(SPACES);
        }
        self.lines.truncate(end + indent);
        (self.start, self.place) = (start, (start, indent));
    }

    /// Whether an element of a broken list shares a line with the item before it.
    #[inline(always)]
    fn stays(&mut self, element: &Item, before: &Item, fills: bool) -> bool {
        if fills
            && let column = self.column(element)
            && self.fits_at(element, column)
        {
            return true;
        }
        before.length == "catch".len() && self.text.line[before.start..].starts_with("catch")
    }

    /// The column that an item would start in, on the current line.
    #[inline(always)]
    fn column(&mut self, &Item { start, .. }: &Item) -> usize {
        let column = self.place.1 + self.columns(self.place.0..start);
        if !ASCII {
            self.place = (start, column);
        }
        column
    }

    /// How many columns these bytes of the one-line text take.
    #[inline(always)]
    fn columns(&self, bytes: Range<usize>) -> usize {
        if ASCII { bytes.end - bytes.start } else { self.text.line[bytes].chars().count() }
    }

    /// Whether a datum fits on the rest of a line, with a few of the parentheses that follow it.
    #[inline(always)]
    fn fits_at(&self, datum: &Item, column: usize) -> bool {
        if column + datum.length + MOST_CLOSERS <= self.width {
            return true;
        }
        if ASCII && column + datum.length > self.width {
            return false;
        }
        let after = self.text.items[datum.last + 1..].iter();
        let closers = after.take(MOST_CLOSERS).take_while(|it| it.kind == Kind::Close).count();
        let room = self.width.saturating_sub(column + closers);
        datum.length <= room || !ASCII && fits(&self.text.line[datum.start..datum.end()], room)
    }

    /// Whether a datum that starts in this column can be laid out with no short list broken.
    fn can_fit(&self, item: usize, column: usize, manner: Manner) -> bool {
        column + self.text.items[item].least_widths.of(manner) <= self.width
    }

    /// Whether a datum that starts in this column can be laid out without cramping it.
    fn has_room(&self, item: usize, column: usize) -> bool {
        self.can_fit(item, column, Manner::Usual)
            || column + ROOMY <= self.width && self.can_fit(item, column, Manner::Narrow)
    }

    /// Whether there is room for a call's last operand to stay on its line, and so on inwards.
    #[inline(never)]
    fn has_room_for_run(&self, call: usize, mut last: usize, mut column: usize) -> bool {
        let (text, mut item) = (self.text, call);
        while column <= self.width {
            let (list, operand) = (&text.items[item], &text.items[last]);
            let lead = operand.start - list.start;
            let is_lead = |head: &[u8]| {
                (lead <= LONGEST_LEAD || head.starts_with("…".as_bytes())) && !is_special_form(head)
            };
            let is_small = list.length <= SHORT || operand.last <= last + 1;
            if is_small || !text.head_bytes(item).is_some_and(is_lead) {
                break;
            }
            (item, column) = (last, column + lead);
            last = text.elements(item).last().unwrap_or(item);
        }
        item != call && self.can_fit(item, column, Manner::Usual)
    }

    /// How to break the list that opens at `item`, in this column.
    #[inline(always)]
    fn breaking(&self, item: usize, column: usize) -> Broken {
        let (text, items) = (self.text, &self.text.items[..]);
        let inside = column + items[item + 1].start - items[item].start;
        if item > 0 && items[item - 1].kind == Kind::Prefix && self.is_row_of_data(item) {
            return Broken { indent: inside, staying: 1, fills: true };
        }
        let (mut fills, mut last) = (true, item);
        for element in text.elements(item) {
            (fills, last) = (fills & (items[element].last <= element + 1), element);
        }
        let Some(head) = text.head_bytes(item) else {
            return Broken { indent: inside, staying: 1, fills };
        };
        if let Some(count) = operands_before_body(head) {
            let is_named_let =
                matches!(head, b"let" | b"letrec") && items[item + 2].kind == Kind::Atom;
            let staying = 1 + count + usize::from(is_named_let);
            return Broken { indent: column + 2, staying, fills: false };
        }
        let aligned = inside + self.columns(items[item + 1].start..items[item + 1].end()) + 1;
        // Each pair of a stream has a line, and they would soon run out of room if lined up.
        if head == b"cons-stream"
            && (text.head_bytes(last) == Some(head) || !self.can_fit(last, aligned, Manner::Usual))
        {
            return Broken { indent: column + 2, staying: 2, fills };
        }
        // A run of waiting operations, as in `(* 3 (* 2 (if …`, keeps its shape on one line.
        if aligned + items[last].length > self.width && self.has_room_for_run(item, last, column) {
            return Broken { indent: aligned, staying: usize::MAX, fills };
        }
        let is_aligned = head.len() <= 2 && aligned < self.width
            || text.elements(item).skip(1).all(|operand| self.has_room(operand, aligned))
            // A line of its own would not make room for a lone operand that is too deep for any.
            || last == item + 2 && !self.can_fit(item, column, Manner::Narrow);
        match is_aligned {
            true => Broken { indent: aligned, staying: 2, fills },
            false => Broken { indent: inside, staying: 1, fills },
        }
    }

    /// Whether a list is quoted, and all of its elements are small.
    #[cold]
    fn is_row_of_data(&self, item: usize) -> bool {
        let text = self.text;
        let is_small = |it: usize| text.items[it].last <= it + 1 || text.length(it) <= SHORT / 2;
        text.word(item - 1) == "'" && text.elements(item).all(is_small)
    }
}

#[cfg(test)]
mod tests {
    use crate::{Builder, Highlight, Text};

    /// `(f (f … (f λ 1) … 1) 1)`. The innermost call is the redex, and the last `1` is the result.
    fn nest(depth: usize) -> Text {
        let mut builder = Builder::default();
        for level in 1..=depth {
            if level == depth {
                builder.mark(Highlight::Redex);
            }
            builder.open("(");
            builder.atom("f");
        }
        builder.atom("λ");
        for level in (1..=depth).rev() {
            builder.mark(Highlight::Result);
            builder.atom("1");
            builder.unmark(Highlight::Result);
            builder.close();
            if level == depth {
                builder.unmark(Highlight::Redex);
            }
        }
        builder.finish()
    }

    #[test]
    fn highlights_move_with_their_text() {
        let layout = nest(3).lay_out(16);
        assert_eq!(layout.text, "(f (f (f λ 1) 1)\n   1)");
        assert_eq!(&layout.text[layout.redex.unwrap()], "(f λ 1)");
        assert_eq!(layout.result, Some(21..22));
    }

    #[test]
    fn a_deep_indentation_lines_up_and_moves_the_highlights_after_it() {
        let layout = nest(40).lay_out(130);
        let lines: Vec<&str> = layout.text.lines().skip(1).collect();
        assert!(lines.len() > 30, "{}", layout.text);
        for (outwards, line) in lines.iter().rev().enumerate() {
            assert_eq!(*line, format!("{}1)", " ".repeat(3 * outwards + 3)));
        }
        assert_eq!(&layout.text[layout.redex.unwrap()], "(f λ 1)");
        assert_eq!(layout.result, Some(layout.text.len() - 2..layout.text.len() - 1));
    }

    #[test]
    fn thousands_of_lists_are_broken_on_a_small_stack() {
        let thread = std::thread::Builder::new().stack_size(256 << 10);
        let layout = thread.spawn(|| nest(4000).lay_out(2000)).unwrap().join().unwrap();
        assert!(layout.text.lines().count() > 1500);
        assert_eq!(layout.text.split_whitespace().collect::<Vec<_>>().join(" "), nest(4000).line());
    }
}
