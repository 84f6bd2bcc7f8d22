//! A piece of Scheme text that knows its structure, so that it can be laid out to any width.

mod abridge;
mod fold;
mod layout;
mod quote;
mod surround;

use std::ops::{Deref, Range};
use std::sync::Arc;

use smallvec::SmallVec;

pub use layout::Layout;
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
    /// Its bytes in the one-line text.
    start: usize,
    end: usize,
    /// The last item of the datum that starts here.
    pub last: usize,
}

/// A printed form. It is reference-counted, so cloning it is cheap.
#[derive(Clone, PartialEq, Eq, Debug, Default)]
pub struct Text(Arc<Words>);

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
        &self.line[self.items[item].start..self.items[item].end]
    }

    /// The first item of a highlighted datum.
    pub fn highlighted(&self, highlight: Highlight) -> Option<usize> {
        self.highlights[highlight as usize].as_ref().map(|items| items.start)
    }

    /// The first items of the elements of the list that opens at `item`.
    pub fn elements(&self, item: usize) -> impl Iterator<Item = usize> {
        let inside = move |&next: &usize| next < self.items[item].last;
        let after = move |&element: &usize| Some(self.items[element].last + 1).filter(inside);
        std::iter::successors(Some(item + 1).filter(inside), after)
    }

    /// Every name, number and the like.
    pub fn atoms(&self) -> impl Iterator<Item = &str> {
        let atoms = self.items.iter().filter(|item| item.kind == Kind::Atom);
        atoms.map(|item| &self.line[item.start..item.end])
    }

    /// How many bytes the datum that starts at `item` takes on one line.
    fn length(&self, item: usize) -> usize {
        self.items[self.items[item].last].end - self.items[item].start
    }

    /// Whether the datum that starts at `outer` is the one at `inner`, or holds it.
    fn holds(&self, outer: usize, inner: usize) -> bool {
        (outer..=self.items[outer].last).contains(&inner)
    }

    /// The word that a list starts with, unless that is a list itself.
    #[inline]
    fn head(&self, item: usize) -> Option<&str> {
        let is_atom = |head: usize| self.items[head].kind == Kind::Atom;
        (self.items[item].kind == Kind::Open && is_atom(item + 1)).then(|| self.word(item + 1))
    }
}

/// Makes a [`Text`] from its words, in order.
#[derive(Default)]
pub struct Builder {
    text: Words,
    /// The lists and prefixes that are not finished.
    unfinished: SmallVec<[usize; 32]>,
}

impl Builder {
    pub fn with_capacity(items: usize) -> Builder {
        let (line, items) = (String::with_capacity(items * 4), Vec::with_capacity(items));
        Builder { text: Words { line, items, ..Words::default() }, unfinished: SmallVec::new() }
    }

    /// Puts a space before an item of this kind, if it needs one.
    #[inline]
    fn separate(&mut self, kind: Kind) {
        let follows_datum = |last: &Item| matches!(last.kind, Kind::Atom | Kind::Close);
        if kind != Kind::Close && self.text.items.last().is_some_and(follows_datum) {
            self.text.line.push(' ');
        }
    }

    #[inline]
    fn add(&mut self, kind: Kind, word: &str) -> usize {
        self.separate(kind);
        let Words { line, items, .. } = &mut self.text;
        let start = line.len();
        line.push_str(word);
        items.push(Item { kind, start, end: line.len(), last: items.len() });
        items.len() - 1
    }

    /// Ends the prefixes that were waiting for this datum.
    fn finish_datum(&mut self, last: usize) {
        let items = &mut self.text.items;
        while let Some(&prefix) =
            self.unfinished.last().filter(|&&it| items[it].kind == Kind::Prefix)
        {
            self.unfinished.pop();
            items[prefix].last = last;
        }
    }

    pub fn atom(&mut self, word: &str) {
        let item = self.add(Kind::Atom, word);
        self.finish_datum(item);
    }

    pub fn prefix(&mut self, word: &str) {
        let item = self.add(Kind::Prefix, word);
        self.unfinished.push(item);
    }

    #[inline]
    pub fn open(&mut self, word: &str) {
        let item = self.add(Kind::Open, word);
        self.unfinished.push(item);
    }

    #[inline]
    pub fn close(&mut self) {
        let item = self.add(Kind::Close, ")");
        if let Some(open) = self.unfinished.pop() {
            self.text.items[open].last = item;
        }
        self.finish_datum(item);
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
        Text(Arc::new(self.text))
    }
}
