//! A piece of Scheme text that knows its structure, so that it can be laid out to any width.

mod abridge;
mod fold;
mod layout;
mod measure;
mod quote;
mod surround;

use std::ops::{Deref, Range};
use std::rc::Rc;

use smallvec::SmallVec;

pub use layout::Layout;
use measure::{SHORT, Widths};
pub use surround::Surround;

#[derive(Clone, Copy, PartialEq, Eq, Debug)]
pub enum Highlight {
    /// What is reduced next.
    Redex,
    /// What the last redex became.
    Result,
    /// The place in a definition that has just been changed. It only guides folding.
    Change,
}

#[derive(Clone, Copy, PartialEq, Eq, Debug)]
pub enum Kind {
    Atom,
    /// A quotation mark, which clings to the next item.
    Prefix,
    Open,
    Close,
}

#[derive(Clone, Copy, PartialEq, Eq, Debug)]
pub struct Item {
    pub kind: Kind,
    /// Its first byte in the one-line text.
    start: usize,
    /// How many bytes the datum that starts here takes there.
    length: usize,
    /// The last item of that datum.
    pub last: usize,
    /// The fewest columns that the datum can be laid out in.
    least_widths: Widths,
}

impl Item {
    fn end(&self) -> usize {
        self.start + self.length
    }
}

/// A printed form. It is reference-counted, so cloning it is cheap.
#[derive(Clone, PartialEq, Eq, Debug, Default)]
pub struct Text(Rc<Words>);

impl Deref for Text {
    type Target = Words;

    fn deref(&self) -> &Words {
        &self.0
    }
}

#[derive(PartialEq, Eq, Debug, Default)]
pub struct Words {
    /// All of it on one line.
    line: String,
    pub items: Vec<Item>,
    /// The items that each [`Highlight`] covers.
    highlights: [Option<Range<usize>>; 3],
    /// The items that begin what is left of a call, in order.
    calls: Vec<usize>,
    /// The items that stand for pending operations which are left out, each with how many.
    waiting: Vec<(usize, usize)>,
}

impl Words {
    /// The whole text on one line.
    pub fn line(&self) -> &str {
        &self.line
    }

    #[inline]
    pub fn word(&self, item: usize) -> &str {
        &self.line[self.items[item].start..self.word_end(item)]
    }

    /// The byte after an item's own word. No space follows a bracket or a quotation mark.
    #[inline]
    fn word_end(&self, item: usize) -> usize {
        let it = &self.items[item];
        if it.last > item { self.items[item + 1].start } else { it.end() }
    }

    /// The first item of a highlighted datum.
    pub fn highlighted(&self, highlight: Highlight) -> Option<usize> {
        self.highlights[highlight as usize].as_ref().map(|items| items.start)
    }

    /// The first items of the elements of the list that opens at `item`.
    pub fn elements(&self, item: usize) -> impl Iterator<Item = usize> {
        let (items, mut next) = (&self.items[..self.items[item].last], item + 1);
        std::iter::from_fn(move || {
            let after = items.get(next)?.last + 1;
            Some(std::mem::replace(&mut next, after))
        })
    }

    /// Every name, number and the like.
    pub fn atoms(&self) -> impl Iterator<Item = &str> {
        let atoms = self.items.iter().filter(|item| item.kind == Kind::Atom);
        atoms.map(|item| &self.line[item.start..item.end()])
    }

    /// How many bytes the datum that starts at `item` takes on one line.
    fn length(&self, item: usize) -> usize {
        self.items[item].length
    }

    /// Whether the datum that starts at `outer` is the one at `inner`, or holds it.
    fn holds(&self, outer: usize, inner: usize) -> bool {
        (outer..=self.items[outer].last).contains(&inner)
    }

    /// The word that a list starts with, unless that is a list itself.
    #[inline]
    fn head(&self, item: usize) -> Option<&str> {
        self.head_bytes(item).map(|_| self.word(item + 1))
    }

    /// The same, for where it is too slow to make sure that these are whole characters.
    #[inline]
    fn head_bytes(&self, item: usize) -> Option<&[u8]> {
        match self.items.get(item..item + 2)? {
            [Item { kind: Kind::Open, .. }, head @ Item { kind: Kind::Atom, .. }] => {
                self.line.as_bytes().get(head.start..head.end())
            }
            _ => None,
        }
    }

    /// Makes the datum that starts at `first` end with the item `last`, before the byte `end`.
    #[inline(always)]
    fn end_datum(&mut self, first: usize, last: usize, end: usize) {
        let item = &mut self.items[first];
        let length = end - item.start;
        (item.length, item.last, item.least_widths) = (length, last, Widths::both(length));
        if length > SHORT {
            self.items[first].least_widths = self.outline(first, None).least_widths(length);
        }
    }
}

/// Makes a [`Text`] from its words, in order.
#[derive(Default)]
pub struct Builder {
    text: Words,
    /// The lists and prefixes that are not finished. Of a surround's lists, only the innermost.
    unfinished: SmallVec<[usize; 16]>,
    /// How many of them are prefixes.
    prefixes: usize,
}

impl Builder {
    #[inline]
    pub fn with_capacity(items: usize) -> Builder {
        // Small blocks then come in few sizes, which stay in the processor's cache.
        let items = items.min(512).next_power_of_two().max(items);
        let (line, items) = (String::with_capacity(items * 4), Vec::with_capacity(items));
        let text = Words { line, items, ..Words::default() };
        Builder { text, unfinished: SmallVec::new(), prefixes: 0 }
    }

    /// Puts a space before an item of this kind, if it needs one.
    #[inline]
    fn separate(&mut self, kind: Kind) {
        let ends_datum = |item: &Item| matches!(item.kind, Kind::Atom | Kind::Close);
        if kind != Kind::Close && self.text.items.last().is_some_and(ends_datum) {
            self.text.line.push(' ');
        }
    }

    #[inline(always)]
    fn add(&mut self, kind: Kind, word: &str) -> usize {
        self.separate(kind);
        let Words { line, items, .. } = &mut self.text;
        let (start, last) = (line.len(), items.len());
        line.push_str(word);
        let least_widths = Widths::both(word.len());
        items.push(Item { kind, start, length: word.len(), last, least_widths });
        last
    }

    /// Makes the innermost list or prefix end with the latest item.
    #[inline]
    fn finish_innermost(&mut self) {
        if let Some(first) = self.unfinished.pop() {
            self.text.end_datum(first, self.text.items.len() - 1, self.text.line.len());
        }
    }

    /// Ends the prefixes that were waiting for the datum which has just ended.
    #[inline(always)]
    fn finish_prefixes(&mut self) {
        while self.prefixes > 0 && self.finish_prefix() {}
    }

    #[inline(never)]
    fn finish_prefix(&mut self) -> bool {
        let innermost = self.unfinished.last().map(|&it| self.text.items[it].kind);
        if innermost == Some(Kind::Prefix) {
            self.prefixes -= 1;
            self.finish_innermost();
        }
        innermost == Some(Kind::Prefix)
    }

    #[inline]
    pub fn atom(&mut self, word: &str) {
        self.add(Kind::Atom, word);
        self.finish_prefixes();
    }

    pub fn prefix(&mut self, word: &str) {
        let item = self.add(Kind::Prefix, word);
        self.prefixes += 1;
        self.unfinished.push(item);
    }

    #[inline(always)]
    pub fn open(&mut self, word: &str) {
        let item = self.add(Kind::Open, word);
        self.unfinished.push(item);
    }

    #[inline]
    pub fn close(&mut self) {
        self.add(Kind::Close, ")");
        self.finish_innermost();
        self.finish_prefixes();
    }

    /// Stands for this many pending operations, as the head of a list.
    pub fn waiting(&mut self, count: usize) {
        self.text.waiting.push((self.text.items.len(), count));
        self.atom(&format!("… {count} more waiting …"));
    }

    /// The next datum is what is left of a call.
    pub fn call(&mut self) {
        self.text.calls.push(self.text.items.len());
    }

    pub fn mark(&mut self, highlight: Highlight) {
        let next = self.text.items.len();
        self.text.highlights[highlight as usize] = Some(next..next);
    }

    pub fn unmark(&mut self, highlight: Highlight) {
        let next = self.text.items.len();
        let items = &mut self.text.highlights[highlight as usize];
        *items = items.take().map(|items| items.start..next).filter(|items| !items.is_empty());
    }

    pub fn finish(mut self) -> Text {
        for items in &mut self.text.highlights {
            items.take_if(|it| Range::is_empty(it));
        }
        Text(Rc::new(self.text))
    }
}
