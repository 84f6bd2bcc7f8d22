//! Breaking text into lines, as Scheme is usually indented.
//!
//! A list that fits stays on its line. Otherwise its operands line up under the first, or its body
//! is indented by two. Short of room, its operands go one column in from its bracket. So a line
//! always starts to the right of the bracket that it is inside. Far beyond the right edge no more
//! lines are begun, so any depth costs linear time.

use std::ops::Range;

use super::measure::{Manner, SHORT, is_special_form, operands_before_body};
use super::{Item, Kind, Words};

/// An operand is lined up under another only if that leaves it this many columns, or all it needs.
const ROOMY: usize = 34;
/// So many of the brackets after a datum should fit on its line too.
const MOST_CLOSERS: usize = 4;
/// A call's last operand stays on the first line if what comes before it is no longer than this.
const LONGEST_LEAD: usize = 18;
/// Any stack has room for a recursion this deep.
const SHALLOW: usize = 100;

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
struct Broken {
    /// The column of the elements that start a line.
    indent: usize,
    /// How many operands stay on the first line.
    hanging: usize,
    /// Whether elements share lines while there is room, as data does.
    fills: bool,
}

/// The laid-out text is the one-line text, with some of its spaces made line breaks.
struct Writer<'a> {
    text: &'a Words,
    width: usize,
    /// Whether bytes can be counted for columns.
    is_ascii: bool,
    breaks: Vec<Break>,
    /// A byte of the one-line text that is on the current line, and its column.
    place: (usize, usize),
}

/// The start of a line other than the first.
struct Break {
    /// The byte of the one-line text that comes first on it. The one before is a space.
    start: usize,
    indent: usize,
}

impl Words {
    pub fn lay_out(&self, width: usize) -> Layout {
        let is_ascii = self.line.len() <= width || self.line.is_ascii();
        if self.line.len() <= width || !is_ascii && fits(&self.line, width) {
            return self.broken_at(&[]);
        }
        let breaks = Vec::with_capacity(32);
        let mut writer = Writer { text: self, width, is_ascii, breaks, place: (0, 0) };
        let mut next = 0;
        while let Some(item) = self.items.get(next) {
            writer.datum(next, item);
            next = item.last + 1;
        }
        self.broken_at(&writer.breaks)
    }

    fn broken_at(&self, breaks: &[Break]) -> Layout {
        let moved = |byte: usize| {
            let before = breaks.iter().take_while(|it| it.start <= byte);
            byte + before.map(|it| it.indent).sum::<usize>()
        };
        let line = self.line.as_bytes();
        let (mut text, mut copied, mut shift) = (vec![b' '; moved(line.len())], 0, 0);
        for &Break { start, indent } in breaks {
            text[copied + shift..start + shift].copy_from_slice(&line[copied..start]);
            text[start + shift - 1] = b'\n';
            (copied, shift) = (start, shift + indent);
        }
        text[copied + shift..].copy_from_slice(&line[copied..]);
        let text = String::from_utf8(text).expect("only spaces have been replaced");
        let bytes = |items: &Range<usize>| {
            moved(self.items[items.start].start)..moved(self.word_end(items.end - 1))
        };
        let [redex, result] = [0, 1].map(|it| self.highlights[it].as_ref().map(bytes));
        Layout { text, redex, result }
    }
}

fn fits(text: &str, room: usize) -> bool {
    text.len() <= room || text.len() <= room.saturating_mul(4) && text.chars().count() <= room
}

impl Writer<'_> {
    /// Breaks the datum that starts at `item`, if it does not fit where it is.
    #[inline(always)]
    fn datum(&mut self, item: usize, it: &Item) {
        if it.last > item
            && let column = self.column(it)
            && !self.fits_at(it, column)
            && column <= 2 * self.width.max(40)
        {
            // Each level starts further to the right, so the column bounds the depth.
            match column < SHALLOW {
                true => self.parts(item, column),
                false => stacker::maybe_grow(64 << 10, 4 << 20, || self.parts(item, column)),
            }
        }
    }

    /// Starts a line for each part of a datum that is too long, but for those that stay put.
    fn parts(&mut self, item: usize, column: usize) {
        let (text, items) = (self.text, &self.text.items[..]);
        if items[item].kind == Kind::Prefix {
            return self.datum(item + 1, &items[item + 1]);
        }
        let Broken { indent, hanging, fills } = self.breaking(item, column);
        for (place, element) in text.elements(item).enumerate() {
            let it = &items[element];
            if place > hanging && !self.stays(it, &items[element - 1], fills) {
                self.breaks.push(Break { start: it.start, indent });
                self.place = (it.start, indent);
            }
            self.datum(element, it);
        }
    }

    /// Whether an element of a broken list shares a line with the item before it.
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
        self.place = (start, column);
        column
    }

    /// How many columns these bytes of the one-line text take.
    #[inline(always)]
    fn columns(&self, bytes: Range<usize>) -> usize {
        #[cold]
        fn characters(text: &str, bytes: Range<usize>) -> usize {
            text[bytes].chars().count()
        }
        if self.is_ascii { bytes.end - bytes.start } else { characters(&self.text.line, bytes) }
    }

    /// Whether a datum fits on the rest of a line, with a few of the parentheses that follow it.
    #[inline(always)]
    fn fits_at(&self, datum: &Item, column: usize) -> bool {
        if column + datum.length + MOST_CLOSERS <= self.width {
            return true;
        }
        if self.is_ascii && column + datum.length > self.width {
            return false;
        }
        self.barely_fits_at(datum, column)
    }

    #[inline(never)]
    fn barely_fits_at(&self, datum: &Item, column: usize) -> bool {
        let after = self.text.items[datum.last + 1..].iter();
        let closers = after.take(MOST_CLOSERS).take_while(|it| it.kind == Kind::Close).count();
        let room = self.width.saturating_sub(column + closers);
        datum.length <= room
            || !self.is_ascii && fits(&self.text.line[datum.start..datum.end()], room)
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
            return Broken { indent: inside, hanging: 0, fills: true };
        }
        let (mut fills, mut last) = (true, item);
        for element in text.elements(item) {
            (fills, last) = (fills & (items[element].last <= element + 1), element);
        }
        let Some(head) = text.head_bytes(item) else {
            return Broken { indent: inside, hanging: 0, fills };
        };
        if let Some(count) = operands_before_body(head) {
            let is_named_let =
                matches!(head, b"let" | b"letrec") && items[item + 2].kind == Kind::Atom;
            let hanging = count + usize::from(is_named_let);
            return Broken { indent: column + 2, hanging, fills: false };
        }
        let aligned = inside + self.columns(items[item + 1].start..items[item + 1].end()) + 1;
        // Each pair of a stream has a line, and they would soon run out of room if lined up.
        if head == b"cons-stream"
            && (text.head_bytes(last) == Some(head) || !self.can_fit(last, aligned, Manner::Usual))
        {
            return Broken { indent: column + 2, hanging: 1, fills };
        }
        // A run of waiting operations, as in `(* 3 (* 2 (if …`, keeps its shape on one line.
        if aligned + items[last].length > self.width && self.has_room_for_run(item, last, column) {
            return Broken { indent: aligned, hanging: usize::MAX, fills };
        }
        let is_aligned = head.len() <= 2 && aligned < self.width
            || text.elements(item).skip(1).all(|operand| self.has_room(operand, aligned))
            // A line of its own would not make room for a lone operand that is too deep for any.
            || last == item + 2 && !self.can_fit(item, column, Manner::Narrow);
        match is_aligned {
            true => Broken { indent: aligned, hanging: 1, fills },
            false => Broken { indent: inside, hanging: 0, fills },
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
    fn thousands_of_lists_are_broken_on_a_small_stack() {
        let thread = std::thread::Builder::new().stack_size(256 << 10);
        let text = nest(4000);
        let line = text.line().to_owned();
        let layout = thread.spawn(move || text.lay_out(2000)).unwrap().join().unwrap();
        assert!(layout.text.lines().count() > 1500);
        assert_eq!(layout.text.split_whitespace().collect::<Vec<_>>().join(" "), line);
    }
}
