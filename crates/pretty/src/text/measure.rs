//! How few columns a datum can be laid out in, with no short list broken.
//!
//! Each datum is measured from its parts when it is printed. So the layout can tell at once whether
//! there is room for it, and text that is copied from an earlier step is not measured again.

use super::{Kind, Words};

/// A list this short looks bad if it is broken.
pub(super) const SHORT: usize = 24;

/// How a datum may be laid out, if it is too long for its line.
#[derive(Clone, Copy, PartialEq)]
pub(super) enum Manner {
    /// With operands lined up.
    Usual,
    /// With every operand on a line of its own, one column in.
    Narrow,
}

/// A number of columns for each [`Manner`]. The sums saturate, far beyond the width of any line.
#[derive(Clone, Copy, PartialEq, Eq, Debug, Default)]
pub(super) struct Widths([u16; 2]);

impl Widths {
    #[inline]
    pub fn both(columns: usize) -> Widths {
        Widths([columns.try_into().unwrap_or(u16::MAX); 2])
    }

    #[inline]
    pub fn of(self, manner: Manner) -> usize {
        self.0[manner as usize].into()
    }

    #[inline]
    fn with(self, other: Widths, combine: fn(u16, u16) -> u16) -> Widths {
        Widths([combine(self.0[0], other.0[0]), combine(self.0[1], other.0[1])])
    }
}

/// What the width of a list or a quotation depends on, once it is broken.
#[derive(Clone, Copy, Debug)]
pub(super) struct Outline {
    /// The columns on either side of its parts.
    margins: Widths,
    widest_part: Widths,
}

impl Outline {
    /// The same, with one more part.
    #[inline]
    pub fn with_part(self, part: Widths) -> Outline {
        Outline { widest_part: self.widest_part.with(part, u16::max), ..self }
    }

    /// The least widths of the datum, if it takes `length` bytes on one line.
    #[inline]
    pub fn least_widths(self, length: usize) -> Widths {
        let broken = self.margins.with(self.widest_part, u16::saturating_add);
        if length <= SHORT {
            Widths::both(length)
        } else {
            broken.with(Widths::both(length), u16::min)
        }
    }
}

impl Words {
    /// The outline of the datum that starts at `item`, without the part `except`.
    pub(super) fn outline(&self, item: usize, except: Option<usize>) -> Outline {
        let (it, first) = (&self.items[item], &self.items[item + 1]);
        let brackets = first.start - it.start + 1;
        let [usual, narrow] = match self.head_bytes(item) {
            Some(head) if operands_before_body(head).is_some() => [1, 1],
            Some(head) => [head.len() + 1, 0],
            None => [0, 0],
        };
        let margins = Widths([usual, narrow].map(|indent| Widths::both(brackets + indent).0[0]));
        if it.kind == Kind::Prefix {
            return Outline { margins, widest_part: first.least_widths };
        }
        let parts = self.elements(item).filter(|&part| Some(part) != except);
        parts.fold(Outline { margins, widest_part: Widths::default() }, |outline, part| {
            outline.with_part(self.items[part].least_widths)
        })
    }
}

/// How many operands of a form come before its body.
#[inline]
pub(super) fn operands_before_body(head: &[u8]) -> Option<usize> {
    if head.len() < 2 { None } else { operands_of_keyword(head) }
}

fn operands_of_keyword(keyword: &[u8]) -> Option<usize> {
    Some(match keyword {
        b"define" | b"lambda" | b"let" | b"let*" | b"letrec" | b"letrec*" | b"let-values" => 1,
        b"let*-values" | b"when" | b"unless" | b"case" | b"guard" | b"parameterize" => 1,
        b"fluid-let" | b"do" | b"define-syntax" | b"syntax-rules" | b"define-record-type" => 1,
        b"named-lambda" | b"match" | b"match-let" | b"with-handlers" | b"module+" | b"local" => 1,
        b"let/cc" | b"define-values" | b"define-syntax-rule" | b"test-case" | b"test-suite" => 1,
        _ if keyword == "λ".as_bytes() => 1,
        b"receive" | b"for/fold" | b"for*/fold" => 2,
        b"for" | b"for*" => 1,
        _ if keyword.starts_with(b"for/") || keyword.starts_with(b"for*/") => 1,
        b"case-lambda" => 0,
        _ => return None,
    })
}

#[inline]
pub(super) fn is_special_form(head: &[u8]) -> bool {
    matches!(head, b"if" | b"cond" | b"and" | b"or" | b"begin")
        || operands_before_body(head).is_some()
}
