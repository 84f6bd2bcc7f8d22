//! Breaking text into lines, as Scheme is usually indented.
//!
//! A list that fits stays on its line. Otherwise its operands line up under the first, or its body
//! is indented by two. Short of room, its operands go one column in from its bracket. So a line
//! always starts to the right of the bracket that it is inside. Far beyond the right edge no more
//! lines are begun, so any depth costs linear time.

use std::ops::Range;

use super::{Kind, Words};

/// An operand is lined up under another only if that leaves it this many columns, or all it needs.
const ROOMY: usize = 34;
/// A list this short looks bad if it is broken.
const SHORT: usize = 24;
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

/// How many columns a datum takes.
#[derive(Clone, Copy, Default)]
struct Need {
    /// With every operand on a line of its own, one column in.
    least: usize,
    /// With operands lined up, and short lists unbroken.
    usual: usize,
}

/// How many operands of a form come before its body.
fn operands_before_body(keyword: &str) -> Option<usize> {
    Some(match keyword {
        "define" | "lambda" | "let" | "let*" | "letrec" | "letrec*" | "let-values"
        | "let*-values" | "when" | "unless" | "case" | "guard" | "parameterize" | "fluid-let"
        | "do" | "define-syntax" | "syntax-rules" | "define-record-type" | "named-lambda" => 1,
        "λ" | "match" | "match-let" | "with-handlers" | "module+" | "local" | "let/cc"
        | "define-values" | "define-syntax-rule" | "test-case" | "test-suite" => 1,
        "receive" | "for/fold" | "for*/fold" => 2,
        _ if matches!(keyword.split('/').next(), Some("for" | "for*")) => 1,
        "case-lambda" => 0,
        _ => return None,
    })
}

struct Writer<'a> {
    text: &'a Words,
    needs: Vec<Need>,
    width: usize,
    /// Whether bytes can be counted for columns.
    is_ascii: bool,
    out: String,
    column: usize,
    /// Where each item starts in `out`.
    starts: Vec<usize>,
}

impl Words {
    pub fn lay_out(&self, width: usize) -> Layout {
        let (text, starts) = if fits(&self.line, width) {
            (self.line.clone(), None)
        } else {
            let starts = Vec::with_capacity(self.items.len());
            let out = String::with_capacity(self.line.len() * 4);
            let mut writer = Writer {
                text: self,
                needs: self.needs(),
                width,
                is_ascii: self.line.is_ascii(),
                out,
                column: 0,
                starts,
            };
            writer.write();
            (writer.out, Some(writer.starts))
        };
        let start =
            |item: usize| starts.as_ref().map_or(self.items[item].start, |starts| starts[item]);
        let bytes = |items: Range<usize>| {
            start(items.start)..start(items.end - 1) + self.word(items.end - 1).len()
        };
        let [redex, result, _] = self.highlights.clone().map(|items| items.map(bytes));
        Layout { text, redex, result }
    }

    fn needs(&self) -> Vec<Need> {
        let mut needs = vec![Need::default(); self.items.len()];
        for item in (0..needs.len()).rev() {
            let (own, length) = (self.word(item).len(), self.length(item));
            let (least, usual) = match self.items[item].kind {
                Kind::Open => match self.head(item) {
                    Some(head) if operands_before_body(head).is_some() => (own + 1, own + 1),
                    Some(head) => (own, own + head.len() + 1),
                    None => (own, own),
                },
                _ => (own, own),
            };
            let parts = self.elements(item).map(|part| needs[part]);
            let parts =
                parts.chain((self.items[item].kind == Kind::Prefix).then(|| needs[item + 1]));
            let widest =
                parts.fold((0, 0), |it, part| (it.0.max(part.least), it.1.max(part.usual)));
            let usual = if length <= SHORT { length } else { length.min(usual + widest.1 + 1) };
            needs[item] = Need { least: length.min(least + widest.0 + 1), usual };
        }
        needs
    }
}

fn fits(text: &str, room: usize) -> bool {
    text.len() <= room || text.len() <= room.saturating_mul(4) && text.chars().count() <= room
}

impl Writer<'_> {
    fn write(&mut self) {
        let items = &self.text.items;
        let mut broken: Vec<Broken> = Vec::new();
        let mut next = 0;
        while let Some(item) = items.get(next) {
            let is_first = next == 0 || matches!(items[next - 1].kind, Kind::Open | Kind::Prefix);
            if let Some(list) = broken.last_mut().filter(|_| !is_first && item.kind != Kind::Close)
            {
                self.separate(list, next);
            }
            let last = match item.kind {
                Kind::Close => {
                    broken.pop();
                    next
                }
                _ if self.fits_here(next, 0) || self.column > 2 * self.width.max(40) => item.last,
                Kind::Open => {
                    broken.push(self.breaking(next));
                    next
                }
                Kind::Atom | Kind::Prefix => next,
            };
            self.copy(next, last);
            next = last + 1;
        }
    }

    /// Whether a datum fits on the rest of the line, with a few of the parentheses that follow it.
    fn fits_here(&self, item: usize, gap: usize) -> bool {
        let items = &self.text.items;
        let last = items[item].last;
        let closers =
            items[last + 1..].iter().take(4).take_while(|i| i.kind == Kind::Close).count();
        let room = self.width.saturating_sub(self.column + gap + closers);
        let run = items[item].start..items[last].end;
        run.len() <= room || !self.is_ascii && fits(&self.text.line[run], room)
    }

    fn copy(&mut self, first: usize, last: usize) {
        let items = &self.text.items[first..=last];
        let run = &self.text.line[items[0].start..items[items.len() - 1].end];
        let shift = self.out.len().wrapping_sub(items[0].start);
        self.starts.extend(items.iter().map(|item| item.start.wrapping_add(shift)));
        self.out.push_str(run);
        self.column += if self.is_ascii { run.len() } else { run.chars().count() };
    }

    fn separate(&mut self, list: &mut Broken, item: usize) {
        let is_caught = self.text.word(item - 1) == "catch";
        let same_line = list.hanging > 0 || is_caught || list.fills && self.fits_here(item, 1);
        list.hanging = list.hanging.saturating_sub(1);
        if same_line {
            self.out.push(' ');
            self.column += 1;
        } else {
            self.out.push('\n');
            const SPACES: &str = "                                ";
            (0..list.indent / SPACES.len()).for_each(|_| self.out.push_str(SPACES));
            self.out.push_str(&SPACES[..list.indent % SPACES.len()]);
            self.column = list.indent;
        }
    }

    /// Whether a datum that starts in this column can be laid out without cramping it.
    fn has_room(&self, item: usize, column: usize) -> bool {
        let Need { least, usual } = self.needs[item];
        column + usual.min(least.max(ROOMY)) <= self.width
    }

    /// The columns that a call takes if its last operand stays on its line, and so on inwards.
    fn run_width(&self, mut item: usize) -> usize {
        let (text, mut width) = (self.text, 0);
        while let Some(last) = text.elements(item).last().filter(|_| width <= self.width) {
            let lead = text.items[last].start - text.items[item].start;
            let head = text.head(item).filter(|&head| !has_branches(head));
            let is_call = head.is_some_and(|head| operands_before_body(head).is_none());
            let is_lead = lead <= LONGEST_LEAD || head.is_some_and(|head| head.starts_with('…'));
            if !is_call
                || !is_lead
                || text.length(item) <= SHORT
                || text.items[last].last <= last + 1
            {
                break;
            }
            (item, width) = (last, width + lead);
        }
        if width == 0 { usize::MAX / 2 } else { width + self.needs[item].usual }
    }

    /// How to break the list that opens at `item`.
    fn breaking(&self, item: usize) -> Broken {
        let (text, column) = (self.text, self.column);
        let is_small = |element: usize| text.items[element].last <= element + 1;
        let inside = column + text.word(item).len();
        let is_quoted = item > 0 && text.word(item - 1) == "'";
        let fills = text.elements(item).all(is_small);
        let Some(head) = text.head(item).filter(|_| !(is_quoted && fills)) else {
            return Broken { indent: inside, hanging: 0, fills };
        };
        let operands = || text.elements(item).skip(1);
        if let Some(count) = operands_before_body(head) {
            let is_atom = |element: usize| text.items[element].kind == Kind::Atom;
            let is_named_let = matches!(head, "let" | "letrec") && operands().take(1).any(is_atom);
            let hanging = count + usize::from(is_named_let);
            return Broken { indent: column + 2, hanging, fills: false };
        }
        let aligned = inside + head.chars().count() + 1;
        // Each pair of a stream has a line, and they would soon run out of room if lined up.
        if head == "cons-stream"
            && operands().skip(1).any(|rest| {
                text.head(rest) == Some(head) || aligned + self.needs[rest].usual > self.width
            })
        {
            return Broken { indent: column + 2, hanging: 1, fills };
        }
        // A run of waiting operations, as in `(* 3 (* 2 (if …`, keeps its shape on one line.
        if column + self.run_width(item) <= self.width
            && operands().last().is_some_and(|last| aligned + text.length(last) > self.width)
        {
            return Broken { indent: aligned, hanging: usize::MAX, fills };
        }
        // A line of its own would not make room for a lone operand that is too deep for any line.
        let is_hopeless = operands().count() == 1 && column + self.needs[item].least > self.width;
        let is_aligned = is_hopeless
            || head.len() <= 2 && aligned < self.width
            || operands().all(|operand| self.has_room(operand, aligned));
        match is_aligned {
            true => Broken { indent: aligned, hanging: 1, fills },
            false => Broken { indent: inside, hanging: 0, fills },
        }
    }
}

fn has_branches(head: &str) -> bool {
    matches!(head, "if" | "cond" | "and" | "or" | "begin")
}

pub(super) fn is_special_form(head: &str) -> bool {
    has_branches(head) || operands_before_body(head).is_some()
}
