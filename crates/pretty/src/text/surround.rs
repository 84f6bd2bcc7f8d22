//! A text with a hole, which can be put around another without being printed again.

use super::measure::Outline;
use super::{Builder, Highlight, Item, Kind, Text};

#[derive(Debug)]
pub struct Surround {
    text: Text,
    hole: usize,
    /// The lists that the hole is in, outermost first.
    lists: Vec<Around>,
}

/// A list that holds the hole.
#[derive(Clone, Copy, Debug)]
struct Around {
    /// Its opening bracket.
    item: usize,
    /// Its outline, without the element that is or holds the hole.
    outline: Outline,
}

impl Surround {
    /// The hole is the text's redex, which must be an atom. `None` if it is under a quotation mark.
    /// If the text was printed inside the surround `outer`, those lists need no measuring.
    pub fn new(text: Text, outer: Option<&Surround>) -> Option<Surround> {
        let hole = text.highlighted(Highlight::Redex)?;
        let known = outer.map_or(&[][..], |outer| &outer.lists[..outer.lists.len() - 1]);
        let chain = text.chain(outer.map_or(0, |outer| outer.lists[known.len()].item), hole);
        let mut lists = Vec::with_capacity(known.len() + chain.len());
        lists.extend_from_slice(known);
        for (&item, &inner) in chain.iter().zip(&chain[1..]) {
            if text.items[item].kind != Kind::Open {
                return None;
            }
            lists.push(Around { item, outline: text.outline(item, Some(inner)) });
        }
        (!lists.is_empty()).then_some(Surround { text, hole, lists })
    }

    /// How many items it has.
    pub fn size(&self) -> usize {
        self.text.items.len()
    }
}

impl Builder {
    /// Writes what comes before the hole.
    pub fn enter(&mut self, surround: &Surround) {
        let shift = self.append(&surround.text, 0..surround.hole);
        self.unfinished.extend(surround.lists.last().map(|list| list.item + shift.items));
    }

    /// Writes what comes after the hole.
    pub fn leave(&mut self, Surround { text, hole, lists }: &Surround) {
        let (Some(open), Some((innermost, others))) = (self.unfinished.pop(), lists.split_last())
        else {
            return;
        };
        let shift = self.append(text, hole + 1..text.items.len());
        let (original, first) = (&text.items[innermost.item], open - innermost.item);
        let last = original.last.wrapping_add(shift.items);
        // What is in the hole may be this list's head, which decides its outline.
        self.text.end_datum(open, last, original.end().wrapping_add(shift.bytes));
        // Each list around it grows by as much as it has.
        let items = &mut self.text.items[first..];
        let Item { length, least_widths: mut inner, .. } = items[innermost.item];
        let bytes = length.wrapping_sub(original.length);
        let more = shift.items.wrapping_sub(first);
        for list in others.iter().rev() {
            let item = &mut items[list.item];
            item.length = item.length.wrapping_add(bytes);
            item.last = item.last.wrapping_add(more);
            inner = list.outline.with_part(inner).least_widths(item.length);
            item.least_widths = inner;
        }
        self.finish_prefixes();
    }

    /// Copies a run of items that is not empty.
    #[inline(always)]
    fn append(&mut self, from: &Text, run: std::ops::Range<usize>) -> Shift {
        let (start, end) = (from.items[run.start].start, from.word_end(run.end - 1));
        self.separate(from.items[run.start].kind);
        let first = self.text.items.len();
        let (bytes, items) =
            (self.text.line.len().wrapping_sub(start), first.wrapping_sub(run.start));
        self.text.line.push_str(&from.line[start..end]);
        self.text.items.extend_from_slice(&from.items[run]);
        if (bytes, items) != (0, 0) {
            for Item { start, last, .. } in &mut self.text.items[first..] {
                (*start, *last) = (start.wrapping_add(bytes), last.wrapping_add(items));
            }
        }
        Shift { bytes, items }
    }
}

/// How far a copy is from where it was in its own text. The numbers wrap around.
struct Shift {
    bytes: usize,
    items: usize,
}

#[cfg(test)]
mod tests {
    use super::*;

    /// Writes words that are set apart by spaces. `_` is for `hole` to write.
    fn write(builder: &mut Builder, words: &str, hole: &dyn Fn(&mut Builder)) {
        for word in words.split(' ') {
            match word {
                "(" => builder.open(word),
                ")" => builder.close(),
                "'" => builder.prefix(word),
                "_" => hole(builder),
                _ => builder.atom(word),
            }
        }
    }

    fn text(write: impl FnOnce(&mut Builder)) -> Text {
        let mut builder = Builder::default();
        write(&mut builder);
        builder.finish()
    }

    fn inside(builder: &mut Builder, outer: Option<&Surround>, write: impl FnOnce(&mut Builder)) {
        outer.into_iter().for_each(|outer| builder.enter(outer));
        write(builder);
        outer.into_iter().for_each(|outer| builder.leave(outer));
    }

    fn surround(outer: Option<&Surround>, words: &str) -> Option<Surround> {
        let hole = |builder: &mut Builder| {
            builder.mark(Highlight::Redex);
            builder.atom("…");
            builder.unmark(Highlight::Redex);
        };
        Surround::new(text(|it| inside(it, outer, |it| write(it, words, &hole))), outer)
    }

    #[test]
    fn a_text_in_a_surround_is_the_one_that_printing_it_all_gives() {
        let frames = [
            "( + 1 _ )",
            "( _ ( a-long-name-for-an-operand 1 2 ) ' ( λ b ) )",
            "( let ( ( a-variable _ ) ( another 2 ) ) ( list a-variable another ) )",
        ];
        let fillings =
            ["x", "lambda", "' ( a b )", "( accumulate + 0 ( map square ( iota 10 ) ) )"];
        for (outer, inner) in frames.into_iter().flat_map(|outer| frames.map(|it| (outer, it))) {
            let both = surround(surround(None, outer).as_ref(), inner).unwrap();
            for filling in fillings {
                let fill = |builder: &mut Builder| {
                    inside(builder, Some(&both), |it| write(it, filling, &|_| ()))
                };
                let whole = outer.replace('_', &inner.replace('_', filling));
                for around in ["_", "( f ' _ 1 )"] {
                    assert_eq!(
                        text(|it| write(it, around, &fill)),
                        text(|it| write(it, &around.replace('_', &whole), &|_| ()))
                    );
                }
            }
        }
    }

    #[test]
    fn a_hole_under_a_quotation_mark_or_in_no_list_makes_no_surround() {
        assert!(surround(None, "( f ' ( a _ ) )").is_none());
        assert!(surround(None, "_").is_none());
    }
}
