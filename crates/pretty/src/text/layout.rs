//! Breaking text into lines, as Scheme is usually indented.
//!
//! A list that fits stays on its line. Otherwise its operands line up under the first, or its body
//! is indented by two. Short of room, its operands go one column in from its bracket. So a line
//! always starts to the right of the bracket that it is inside. Far beyond the right edge no more
//! lines are begun, so any depth costs linear time.

use std::cell::OnceCell;
use std::ops::Range;

use smallvec::SmallVec;

use super::{Kind, Words};

/// An operand is lined up under another only if that leaves it this many columns, or all it needs.
const ROOMY: usize = 34;
/// A list this short looks bad if it is broken.
const SHORT: usize = 24;
/// So many of the brackets after a datum should fit on its line too.
const MOST_CLOSERS: usize = 4;
/// A call's last operand stays on the first line if what comes before it is no longer than this.
const LONGEST_LEAD: usize = 18;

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
    /// How many more elements stay on the first line.
    hanging: usize,
    /// Whether elements share lines while there is room, as data does.
    fills: bool,
}

/// How a datum may be laid out, if it is too long for its line.
#[derive(Clone, Copy, PartialEq)]
enum Manner {
    /// With operands lined up.
    Usual,
    /// With every operand on a line of its own, one column in.
    Narrow,
}

/// How many operands of a form come before its body.
#[inline]
fn operands_before_body(head: &str) -> Option<usize> {
    if head.len() < 2 { None } else { operands_of_keyword(head) }
}

fn operands_of_keyword(keyword: &str) -> Option<usize> {
    Some(match keyword {
        "define" | "lambda" | "let" | "let*" | "letrec" | "letrec*" | "let-values"
        | "let*-values" | "when" | "unless" | "case" | "guard" | "parameterize" | "fluid-let"
        | "do" | "define-syntax" | "syntax-rules" | "define-record-type" | "named-lambda" => 1,
        "λ" | "match" | "match-let" | "with-handlers" | "module+" | "local" | "let/cc"
        | "define-values" | "define-syntax-rule" | "test-case" | "test-suite" => 1,
        "receive" | "for/fold" | "for*/fold" => 2,
        "for" | "for*" => 1,
        _ if keyword.starts_with("for/") || keyword.starts_with("for*/") => 1,
        "case-lambda" => 0,
        _ => return None,
    })
}

/// The laid-out text is the one-line text, with some of its spaces made line breaks.
struct Writer<'a> {
    text: &'a Words,
    width: usize,
    /// Whether bytes can be counted for columns.
    is_ascii: bool,
    /// [`Words::least_widths`] for each manner, once they are needed.
    least_widths: [OnceCell<Vec<u32>>; 2],
    out: String,
    /// How many bytes of the one-line text are in `out`.
    copied: usize,
    /// A byte of the one-line text that is on the current line, and its column.
    place: (usize, usize),
    /// The byte offsets at which the redex and the result start and end. Each refers to the
    /// one-line text until it has been copied, and then to `out`, as its flag records.
    edges: [(usize, bool); 4],
    /// The least of the edges that still refer to the one-line text.
    first_edge: usize,
}

impl Words {
    pub fn lay_out(&self, width: usize) -> Layout {
        let bytes =
            |items: &Range<usize>| self.items[items.start].start..self.items[items.end - 1].end;
        let [redex, result] = [0, 1].map(|it| self.highlights[it].as_ref().map(bytes));
        let is_ascii = self.line.len() <= width || self.line.is_ascii();
        if self.line.len() <= width || !is_ascii && fits(&self.line, width) {
            return Layout { text: self.line.clone(), redex, result };
        }
        let [first, second] = [&redex, &result].map(|it| it.clone().unwrap_or_default());
        let mut writer = Writer {
            text: self,
            width,
            is_ascii,
            least_widths: Default::default(),
            out: String::with_capacity(self.line.len() * 3),
            copied: 0,
            place: (0, 0),
            edges: [first.start, first.end, second.start, second.end].map(|it| (it, false)),
            first_edge: 0,
        };
        writer.write();
        let [a, b, c, d] = writer.edges.map(|(byte, _)| byte);
        Layout { text: writer.out, redex: redex.map(|_| a..b), result: result.map(|_| c..d) }
    }

    /// For each datum that is not short, the fewest columns that it can be laid out in with no short
    /// list broken. Parts come after their list, so one pass from the end finds them all.
    fn least_widths(&self, manner: Manner) -> Vec<u32> {
        let mut widths = vec![0; self.items.len()];
        let (mut long, mut next): (SmallVec<[usize; 64]>, _) = (SmallVec::new(), 0);
        while let Some(it) = self.items.get(next) {
            let is_long = it.last > next && self.length(next) > SHORT;
            if is_long {
                long.push(next);
            }
            next = if is_long { next + 1 } else { it.last + 1 };
        }
        for &item in long.iter().rev() {
            let it = &self.items[item];
            let indent = match self.head(item) {
                Some(head) if operands_before_body(head).is_some() => 1,
                Some(head) if manner == Manner::Usual => head.len() + 1,
                _ => 0,
            };
            let width = |part| self.least_width(&widths, part);
            let widest = match it.kind {
                Kind::Prefix => width(item + 1),
                _ => self.elements(item).map(width).max().unwrap_or(0),
            };
            let broken = it.end - it.start + indent + 1 + widest;
            widths[item] = broken.min(self.length(item)).try_into().unwrap_or(u32::MAX);
        }
        widths
    }

    fn least_width(&self, widths: &[u32], item: usize) -> usize {
        if widths[item] == 0 { self.length(item) } else { widths[item] as usize }
    }
}

fn fits(text: &str, room: usize) -> bool {
    text.len() <= room || text.len() <= room.saturating_mul(4) && text.chars().count() <= room
}

impl Writer<'_> {
    fn write(&mut self) {
        let items = &self.text.items;
        let mut broken: SmallVec<[Broken; 16]> = SmallVec::new();
        let mut next = 0;
        while let Some(item) = items.get(next) {
            if item.kind == Kind::Close {
                broken.pop();
                next += 1;
                continue;
            }
            let is_first = next == 0 || matches!(items[next - 1].kind, Kind::Open | Kind::Prefix);
            if let Some(list) = broken.last_mut().filter(|_| !is_first) {
                self.separate(list, next);
            }
            if item.kind != Kind::Atom
                && let column = self.column(next)
                && column <= 2 * self.width.max(40)
                && !self.fits_at(next, column)
            {
                if item.kind == Kind::Open {
                    broken.push(self.breaking(next, column));
                }
                next += 1;
            } else {
                next = item.last + 1;
            }
        }
        self.copy_to(self.text.line.len());
    }

    /// The column that an item would start in, on the current line.
    #[inline]
    fn column(&mut self, item: usize) -> usize {
        let (start, (byte, column)) = (self.text.items[item].start, self.place);
        let run =
            if self.is_ascii { start - byte } else { self.text.line[byte..start].chars().count() };
        self.place = (start, column + run);
        column + run
    }

    /// Whether a datum fits on the rest of a line, with a few of the parentheses that follow it.
    #[inline(always)]
    fn fits_at(&self, item: usize, column: usize) -> bool {
        let items = &self.text.items;
        let last = items[item].last;
        let run = items[item].start..items[last].end;
        if self.is_ascii && column + run.len() > self.width {
            return false;
        }
        if column + run.len() + MOST_CLOSERS <= self.width {
            return true;
        }
        let closers =
            items[last + 1..].iter().take(MOST_CLOSERS).take_while(|it| it.kind == Kind::Close);
        let room = self.width.saturating_sub(column + closers.count());
        run.len() <= room || !self.is_ascii && fits(&self.text.line[run], room)
    }

    #[inline(always)]
    fn copy_to(&mut self, end: usize) {
        if self.first_edge <= end {
            for (byte, is_moved) in self.edges.iter_mut().filter(|it| !it.1 && it.0 <= end) {
                (*byte, *is_moved) = (self.out.len() + *byte - self.copied, true);
            }
            let waiting = self.edges.iter().filter(|it| !it.1);
            self.first_edge = waiting.map(|it| it.0).min().unwrap_or(usize::MAX);
        }
        self.out.push_str(&self.text.line[self.copied..end]);
    }

    /// Starts a line for an item of a broken list, unless it stays where it is.
    fn separate(&mut self, list: &mut Broken, item: usize) {
        if list.hanging > 0 {
            list.hanging -= 1;
            return;
        }
        let (text, column) = (self.text, self.column(item));
        let is_caught = text.length(item - 1) == "catch".len() && text.word(item - 1) == "catch";
        if is_caught || list.fills && self.fits_at(item, column) {
            return;
        }
        const SPACES: &str = "\n                                                                ";
        self.copy_to(text.items[item - 1].end);
        let start = list.indent.min(SPACES.len() - 1);
        self.out.push_str(&SPACES[..=start]);
        if list.indent > start {
            self.out.extend(std::iter::repeat_n(' ', list.indent - start));
        }
        self.copied = text.items[item].start;
        self.place = (self.copied, list.indent);
    }

    /// Whether a datum that starts in this column can be laid out with no short list broken.
    fn can_fit(&self, item: usize, column: usize, manner: Manner) -> bool {
        let (text, room) = (self.text, self.width.saturating_sub(column));
        let widths =
            || self.least_widths[manner as usize].get_or_init(|| text.least_widths(manner));
        text.length(item) <= room || text.least_width(widths(), item) <= room
    }

    /// Whether a datum that starts in this column can be laid out without cramping it.
    fn has_room(&self, item: usize, column: usize) -> bool {
        self.can_fit(item, column, Manner::Usual)
            || column + ROOMY <= self.width && self.can_fit(item, column, Manner::Narrow)
    }

    /// Whether there is room for a call's last operand to stay on its line, and so on inwards.
    fn has_room_for_run(&self, call: usize, mut column: usize) -> bool {
        let (text, mut item) = (self.text, call);
        while let Some(last) = text.elements(item).last().filter(|_| column <= self.width) {
            let lead = text.items[last].start - text.items[item].start;
            let is_lead = |head: &str| {
                (lead <= LONGEST_LEAD || head.starts_with('…')) && !is_special_form(head)
            };
            let is_small = text.length(item) <= SHORT || text.items[last].last <= last + 1;
            if is_small || !text.head(item).is_some_and(is_lead) {
                break;
            }
            (item, column) = (last, column + lead);
        }
        item != call && self.can_fit(item, column, Manner::Usual)
    }

    /// How to break the list that opens at `item`, in this column.
    fn breaking(&self, item: usize, column: usize) -> Broken {
        let text = self.text;
        let inside = column + text.items[item].end - text.items[item].start;
        let is_quoted =
            item > 0 && text.items[item - 1].kind == Kind::Prefix && text.word(item - 1) == "'";
        let (mut fills, mut count, mut last) = (true, 0, item);
        for element in text.elements(item) {
            let is_small = text.items[element].last <= element + 1;
            fills &= is_small || is_quoted && text.length(element) <= SHORT / 2;
            (count, last) = (count + 1, element);
        }
        let Some(head) = text.head(item).filter(|_| !(is_quoted && fills)) else {
            return Broken { indent: inside, hanging: 0, fills };
        };
        let mut operands = text.elements(item).skip(1);
        if let Some(count) = operands_before_body(head) {
            let is_atom = |element: usize| text.items[element].kind == Kind::Atom;
            let is_named_let =
                matches!(head, "let" | "letrec") && operands.next().is_some_and(is_atom);
            let hanging = count + usize::from(is_named_let);
            return Broken { indent: column + 2, hanging, fills: false };
        }
        let aligned = inside + if self.is_ascii { head.len() } else { head.chars().count() } + 1;
        // Each pair of a stream has a line, and they would soon run out of room if lined up.
        if head == "cons-stream"
            && (text.head(last) == Some(head) || !self.can_fit(last, aligned, Manner::Usual))
        {
            return Broken { indent: column + 2, hanging: 1, fills };
        }
        // A run of waiting operations, as in `(* 3 (* 2 (if …`, keeps its shape on one line.
        if aligned + text.length(last) > self.width && self.has_room_for_run(item, column) {
            return Broken { indent: aligned, hanging: usize::MAX, fills };
        }
        let is_aligned = head.len() <= 2 && aligned < self.width
            || operands.all(|operand| self.has_room(operand, aligned))
            // A line of its own would not make room for a lone operand that is too deep for any.
            || count == 2 && !self.can_fit(item, column, Manner::Narrow);
        match is_aligned {
            true => Broken { indent: aligned, hanging: 1, fills },
            false => Broken { indent: inside, hanging: 0, fills },
        }
    }
}

#[inline]
pub(super) fn is_special_form(head: &str) -> bool {
    matches!(head, "if" | "cond" | "and" | "or" | "begin") || operands_before_body(head).is_some()
}
