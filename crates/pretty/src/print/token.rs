//! Tokens, which are text before it is printed. They form a flat list, so no pass over them
//! recurses on the depth of the state.

use std::cell::RefCell;

use rustc_hash::FxHashMap;
use substep_runtime::{Symbol, Value};

use crate::text::Highlight;

#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord, Hash, Debug)]
pub struct EntityId(pub u32);

/// A variable that the text itself binds.
#[derive(Clone, Copy, PartialEq, Eq, Hash, Debug)]
pub struct BinderId(pub u32);

/// When a piece of text is evaluated, compared with the text around it.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord, Debug, Default)]
pub enum When {
    /// Once, before the program has had any effect.
    #[default]
    Now,
    /// At most once, during this top-level form.
    Pending,
    /// At most once, perhaps after this top-level form: it is under a `delay`.
    Delayed,
    /// Any number of times, at any time: it is under a `lambda`.
    Repeatedly,
}

#[derive(Clone, Copy, PartialEq, Debug)]
// With a whole word for its tag, a token is copied as two words and not in odd pieces.
#[repr(u64)]
pub enum Token {
    Open,
    OpenVector,
    Close,
    /// The abbreviation of `quote`, `quasiquote`, `unquote` or `unquote-splicing`.
    Prefix(Symbol),
    /// Text that stands for itself, such as a dot.
    Word(Symbol),
    /// Text that stands for itself, by its index in the printer's `texts`.
    Text(u32),
    /// A value with no parts, as it is written inside a quotation.
    Datum(Value),
    /// A name that must mean what it does at the program's top level.
    Free(Symbol),
    /// A keyword, in its standard meaning.
    Keyword(Symbol),
    /// What is too much to show.
    Elision,
    /// The head of a list that stands for this many pending operations around its one element.
    Waiting(usize),

    /// A variable where it is declared, and where it is used.
    Binder(BinderId),
    Bound(BinderId),
    /// The start and end of a variable's scope. They print nothing.
    Bind(BinderId),
    Unbind(BinderId),
    Mark(Highlight),
    Unmark(Highlight),
    /// The next expression is what is left of a call of one of the program's procedures.
    Call,
    /// What comes before and after the hole of a text that has been printed already.
    Enter(u32),
    Leave(u32),

    // The rest are the read-back's, which replaces them before it prints.
    /// The name that an entity is defined under.
    Name(EntityId),
    /// A symbol such as `'<env>`, which holds a field until a statement puts the entity there.
    Placeholder(EntityId),
    /// A keyword or built-in procedure, under the name that it was saved as.
    Saved(Symbol),
    /// An expression for a value with no parts.
    Atom(Value),
    /// A built-in procedure, in its standard meaning.
    BuiltIn(Symbol, When),
    /// An entity's name if it is lifted, or else its text.
    Use(EntityId, When),
    /// The same as `Use`, in a place where the program's own text has a quotation.
    Literal(EntityId, When),
    /// Where the next frame of a context goes.
    Hole,
}

/// The symbol for a name that is written often. It is cached by the string's address, which avoids
/// both locking the symbol table and hashing the characters.
pub fn symbol(name: impl Into<&'static str>) -> Symbol {
    thread_local!(static KNOWN: RefCell<FxHashMap<(usize, usize), Symbol>> = RefCell::default());
    let name = name.into();
    let key = (name.as_ptr().addr(), name.len());
    KNOWN.with_borrow_mut(|known| *known.entry(key).or_insert_with(|| Symbol::new(name)))
}

impl Token {
    pub fn keyword(name: impl Into<&'static str>) -> Token {
        Token::Keyword(symbol(name))
    }

    pub fn word(text: &'static str) -> Token {
        Token::Word(symbol(text))
    }

    pub fn prefix(name: &'static str) -> Token {
        Token::Prefix(symbol(name))
    }

    /// Whether it prints nothing.
    pub fn is_silent(self) -> bool {
        use Token::{Bind, Call, Mark, Unbind, Unmark};
        matches!(self, Bind(_) | Unbind(_) | Mark(_) | Unmark(_) | Call)
    }

    /// The top-level name that the token refers to.
    pub fn top_level_name(self) -> Option<Symbol> {
        match self {
            Token::Free(name) | Token::Keyword(name) | Token::Prefix(name) => Some(name),
            _ => None,
        }
    }

    /// The entity that the token needs the value of.
    pub fn used(self) -> Option<(EntityId, When)> {
        match self {
            Token::Use(entity, when) | Token::Literal(entity, when) => Some((entity, when)),
            _ => None,
        }
    }
}

/// Turns the `(define f (lambda (x …) …))` that ends `tokens` into `(define (f x …) …)`.
pub fn sugar_definition(tokens: &mut Vec<Token>, start: usize) {
    if let [_, _, name, Token::Open, lambda, Token::Open, ..] = tokens[start..]
        && lambda == Token::keyword("lambda")
    {
        tokens.splice(start + 2..start + 6, [Token::Open, name]);
        tokens.pop();
    }
}
