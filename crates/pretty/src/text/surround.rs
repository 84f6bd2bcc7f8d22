//! A text with a hole, which can be put around another without being printed again.

use super::{Builder, Item, Kind, Text};

#[derive(Debug)]
pub struct Surround {
    text: Text,
    hole: usize,
    /// The lists that the hole is in, outermost first.
    lists: Vec<usize>,
}

impl Surround {
    /// The hole is the text's redex, which must be an atom. `None` if it is under a quotation mark.
    pub fn new(text: Text) -> Option<Surround> {
        let hole = text.highlighted(super::Highlight::Redex)?;
        let mut lists = text.chain(0, hole);
        lists.pop();
        let is_plain = lists.iter().all(|&list| text.items[list].kind == Kind::Open);
        (is_plain && !lists.is_empty()).then_some(Surround { text, hole, lists })
    }

    /// How many items it has.
    pub fn size(&self) -> usize {
        self.text.items.len()
    }
}

impl Builder {
    /// Writes what comes before the hole.
    pub fn enter(&mut self, surround: &Surround) {
        let first = self.append(&surround.text, 0..surround.hole);
        self.unfinished.extend(surround.lists.iter().map(|list| first + list));
    }

    /// Writes what comes after the hole.
    pub fn leave(&mut self, Surround { text, hole, lists }: &Surround) {
        let first = self.append(text, hole + 1..text.items.len());
        for &list in lists.iter().rev() {
            if let Some(open) = self.unfinished.pop() {
                self.text.items[open].last = first + text.items[list].last - (hole + 1);
            }
        }
        self.finish_datum(self.text.items.len() - 1);
    }

    /// Copies a run of items that is not empty, and returns the number that the first of them gets.
    fn append(&mut self, from: &Text, run: std::ops::Range<usize>) -> usize {
        let (start, end) = (from.items[run.start].start, from.items[run.end - 1].end);
        self.separate(from.items[run.start].kind);
        let first = self.text.items.len();
        let (bytes, items) =
            (self.text.line.len().wrapping_sub(start), first.wrapping_sub(run.start));
        self.text.line.push_str(&from.line[start..end]);
        self.text.items.extend(from.items[run].iter().map(|item| Item {
            kind: item.kind,
            start: item.start.wrapping_add(bytes),
            end: item.end.wrapping_add(bytes),
            last: item.last.wrapping_add(items),
        }));
        first
    }
}
