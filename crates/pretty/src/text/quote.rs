//! Parts of a text, to quote in a sentence.

use super::{Highlight, Kind, Text};

/// How much of a datum is quoted, in bytes. It may be as large as the whole state.
const LONGEST_QUOTATION: usize = 400;

impl Text {
    /// The next redex, or the start of a long one.
    pub fn redex(&self) -> Option<String> {
        self.highlighted(Highlight::Redex).map(|item| self.quotation(item))
    }

    /// What the last redex became, or the start of that if it is long.
    pub fn result(&self) -> Option<String> {
        self.highlighted(Highlight::Result).map(|item| self.quotation(item))
    }

    /// The elements of a list in the redex. Each number of the path chooses an element of the list
    /// before, starting from the redex itself.
    pub fn redex_elements(&self, path: &[usize]) -> Vec<String> {
        let is_list = |&item: &usize| self.items[item].kind == Kind::Open;
        let redex = self.highlighted(Highlight::Redex).filter(is_list);
        let inner = |list, &nth| self.elements(list).nth(nth).filter(is_list);
        let list = redex.and_then(|redex| path.iter().try_fold(redex, inner));
        list.into_iter().flat_map(|list| self.elements(list)).map(|it| self.quotation(it)).collect()
    }

    fn quotation(&self, first: usize) -> String {
        let start = self.items[first].start;
        let mut ends = (first..=self.items[first].last).map(|item| self.word_end(item));
        let cut = ends.find(|end| end - start > LONGEST_QUOTATION);
        self.line[start..cut.unwrap_or(start + self.length(first))].to_owned()
    }
}
