//! Breaking text into lines, as Scheme is usually indented.
//!
//! A list that fits stays on its line. Otherwise its operands line up under the first, or its body
//! is indented by two. It is one pass with an explicit stack, so any depth costs linear time.

use std::ops::Range;

use super::{Kind, Text};

/// Text with line breaks, and where its highlights are, in bytes.
#[derive(Clone, PartialEq, Debug)]
pub struct Layout {
    pub text: String,
    pub redex: Option<Range<usize>>,
    pub result: Option<Range<usize>>,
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

/// How many operands of a form come before its body.
fn operands_before_body(keyword: &str) -> Option<usize> {
    Some(match keyword {
        "define" | "lambda" | "let" | "let*" | "letrec" | "letrec*" | "let-values"
        | "let*-values" | "when" | "unless" | "case" | "guard" | "parameterize" | "fluid-let"
        | "do" | "define-syntax" | "syntax-rules" | "define-record-type" | "named-lambda" => 1,
        "receive" => 2,
        "case-lambda" => 0,
        _ => return None,
    })
}

struct Writer<'a> {
    text: &'a Text,
    width: usize,
    /// Whether bytes can be counted for columns.
    is_ascii: bool,
    out: String,
    column: usize,
    /// Where each item starts in `out`.
    starts: Vec<usize>,
}

impl Text {
    pub fn lay_out(&self, width: usize) -> Layout {
        let (text, starts) = if fits(&self.line, width) {
            (self.line.clone(), None)
        } else {
            let starts = Vec::with_capacity(self.items.len());
            let out = String::with_capacity(self.line.len() * 4);
            let mut writer = Writer {
                text: self,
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
        let [redex, result] = self.highlights.clone().map(|items| items.map(bytes));
        Layout { text, redex, result }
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
                _ if self.fits_here(next, 0) => item.last,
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

    /// How to break the list that opens at `item`.
    fn breaking(&self, item: usize) -> Broken {
        let (text, column) = (self.text, self.column);
        let is_atom = |element: usize| text.items[element].kind == Kind::Atom;
        let is_small = |element: usize| text.items[element].last <= element + 1;
        let inside = column + text.word(item).len();
        let is_quoted = item > 0 && text.word(item - 1) == "'";
        let fills = text.elements(item).all(is_small);
        let mut elements = text.elements(item);
        let mut list = match elements.next().filter(|&head| is_atom(head) && !is_quoted) {
            None => Broken { indent: inside, hanging: 0, fills },
            Some(head) => {
                let (keyword, first) = (text.word(head), elements.next());
                let aligned = inside + keyword.chars().count() + 1;
                match operands_before_body(keyword) {
                    Some(operands) => {
                        let is_named_let =
                            matches!(keyword, "let" | "letrec") && first.is_some_and(is_atom);
                        Broken {
                            indent: column + 2,
                            hanging: operands + usize::from(is_named_let),
                            fills: false,
                        }
                    }
                    None if aligned > self.width / 2 && keyword.len() > 4 => {
                        Broken { indent: inside, hanging: 0, fills }
                    }
                    None => Broken { indent: aligned, hanging: 1, fills },
                }
            }
        };
        // Deep nesting would march off the right edge, so it starts again from the left.
        if list.indent > self.width * 3 / 4 {
            list = Broken { indent: 2, hanging: 0, ..list };
        }
        list
    }
}
