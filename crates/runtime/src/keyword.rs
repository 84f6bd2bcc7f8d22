//! Racket's keywords, such as `#:key`.
//!
//! As data, a keyword is a symbol with that spelling. In a call it becomes a *marker*: an ordinary
//! argument which says that the next one goes by name. So the engines know nothing of either.

use crate::fault::Outcome;
use crate::{Fault, Symbol, Value};

const MARKER: &str = "#%marker ";

pub fn is_keyword(symbol: Symbol) -> bool {
    symbol.name().starts_with("#:")
}

pub fn marker(keyword: Symbol) -> Value {
    Symbol::new(&format!("{MARKER}{keyword}")).into()
}

/// The keyword, as it is written, that the value is the marker of.
pub fn marked(value: Value) -> Option<&'static str> {
    value.as_symbol()?.name().strip_prefix(MARKER)
}

/// The arguments of a call, parted into those that go by position and those that go by name.
pub(crate) struct Arguments {
    pub positional: Vec<Value>,
    pub named: Vec<(&'static str, Value)>,
}

impl Arguments {
    pub fn part(mut given: impl Iterator<Item = Value>) -> Outcome<Arguments> {
        let (mut positional, mut named) = (Vec::new(), Vec::new());
        while let Some(value) = given.next() {
            let Some(keyword) = marked(value) else {
                positional.push(value);
                continue;
            };
            let missing = || Fault::other(format!("no argument follows {keyword}"), &[]);
            named.push((keyword, given.next().ok_or_else(missing)?));
        }
        Ok(Arguments { positional, named })
    }

    /// Removes the argument with this keyword, and gives it.
    pub fn take(&mut self, keyword: &str) -> Option<Value> {
        let index = self.named.iter().position(|&(other, _)| other == keyword)?;
        Some(self.named.remove(index).1)
    }
}
