//! An expression as a person writes it. Each bound variable is tied to its binder, so that terms
//! can be compared without regard to the names of those.

use std::cell::Cell;
use std::fmt::{self, Write};
use std::ops::Range;
use std::rc::Rc;

use substep_runtime::Symbol;
use substep_runtime::reader::{Lexeme, lexemes};

/// Terms are walked by recursion, so a deeper one is not read.
const DEEPEST: usize = 300;
/// Joins a variable's name to its number, in a text that only the machine sees.
const NUMBERED: char = '~';

#[derive(Clone, Copy, PartialEq, Eq, Debug)]
pub struct Variable {
    pub name: Symbol,
    pub number: u32,
}

pub enum Kind {
    /// A literal, a keyword or a global.
    Atom(Symbol),
    Binder(Variable),
    Local(Variable),
    List(Vec<Term>),
    /// `...`, which stands for any parts.
    Hole,
}

pub struct Node {
    pub kind: Kind,
    /// Where it is in the text that it was read from.
    pub place: Range<usize>,
}

#[derive(Clone)]
pub struct Term(pub Rc<Node>);

/// Reads terms, and numbers their variables.
#[derive(Default)]
pub struct Reader {
    pub folds_case: bool,
    variables: Cell<u32>,
}

impl Term {
    pub fn new(kind: Kind, place: Range<usize>) -> Term {
        Term(Rc::new(Node { kind, place }))
    }

    pub fn atom(word: &str) -> Term {
        Term::new(Kind::Atom(Symbol::new(word)), 0..0)
    }

    pub fn list(parts: Vec<Term>) -> Term {
        Term::new(Kind::List(parts), 0..0)
    }

    pub fn kind(&self) -> &Kind {
        &self.0.kind
    }

    /// None, unless it is a list.
    pub fn parts(&self) -> &[Term] {
        if let Kind::List(parts) = self.kind() { parts } else { &[] }
    }

    pub fn word(&self) -> Option<&'static str> {
        if let Kind::Atom(word) = self.kind() { Some(word.name()) } else { None }
    }

    pub fn head(&self) -> Option<&'static str> {
        self.parts().first()?.word()
    }

    /// The name of a global or a keyword.
    pub fn name(&self) -> Option<Symbol> {
        self.word().filter(|_| !self.is_literal()).map(Symbol::new)
    }

    pub fn is_number(&self) -> bool {
        let digits = |word: &str| {
            word.trim_start_matches(['+', '-', '.']).starts_with(|it: char| it.is_ascii_digit())
        };
        let is_numeric = |it: char| it.is_ascii_digit() || "+-./ei".contains(it);
        self.word().is_some_and(|word| {
            digits(word) && word.chars().all(is_numeric) && !word.ends_with(['+', '-'])
        })
    }

    pub fn is_literal(&self) -> bool {
        self.is_number()
            || self.is_quoted()
            || self.word().is_some_and(|it| it.starts_with(['#', '"']))
    }

    pub fn is_quoted(&self) -> bool {
        matches!(self.head(), Some("quote" | "#"))
    }

    pub fn is_lambda(&self) -> bool {
        self.head() == Some("lambda")
    }

    /// This term and all within it, but not within quotations.
    pub fn within(&self) -> impl Iterator<Item = &Term> {
        let mut waiting = vec![self];
        std::iter::from_fn(move || {
            let term = waiting.pop()?;
            waiting.extend(term.parts().iter().rev().filter(|_| !term.is_quoted()));
            Some(term)
        })
    }

    pub fn has_hole(&self) -> bool {
        self.within().any(|term| matches!(term.kind(), Kind::Hole))
    }

    pub fn size(&self) -> usize {
        1 + self.parts().iter().map(Term::size).sum::<usize>()
    }

    /// With each outermost part for which `change` gives a term replaced by that.
    pub fn replaced(&self, change: &mut dyn FnMut(&Term) -> Option<Term>) -> Term {
        change(self).unwrap_or_else(|| match self.kind() {
            Kind::List(parts) => {
                let parts = parts.iter().map(|part| part.replaced(change)).collect();
                Term::new(Kind::List(parts), self.0.place.clone())
            }
            _ => self.clone(),
        })
    }

    /// Its text with each variable numbered, so that none can be taken for another.
    pub fn numbered(&self) -> String {
        let mut text = String::new();
        self.write(&mut text, &mut |it| it.numbered());
        text
    }

    fn write(&self, text: &mut String, spell: &mut dyn FnMut(Variable) -> String) {
        match (self.kind(), self.parts()) {
            (Kind::Hole, _) => text.push_str("..."),
            (Kind::Atom(word), _) => text.push_str(word.name()),
            (Kind::Binder(it) | Kind::Local(it), _) => text.push_str(&spell(*it)),
            (_, [quote, datum]) if quote.word() == Some("quote") => {
                text.push('\'');
                datum.write(text, spell);
            }
            (_, parts) => {
                let is_vector = self.head() == Some("#");
                text.push_str(if is_vector { "#(" } else { "(" });
                for (index, part) in parts[usize::from(is_vector)..].iter().enumerate() {
                    text.extend((index > 0).then_some(' '));
                    part.write(text, spell);
                }
                text.push(')');
            }
        }
    }

    /// The variables that would capture another if they were written with their own names.
    fn capturing(&self, scope: &mut Vec<Variable>, found: &mut Vec<Variable>) {
        let (name, own) = match *self.kind() {
            Kind::Binder(it) => return scope.push(it),
            Kind::Local(it) => (it.name, Some(it)),
            Kind::Atom(name) => (name, None),
            _ => {
                let outer = scope.len();
                self.parts().iter().for_each(|part| part.capturing(scope, found));
                return scope.truncate(if self.is_lambda() { outer } else { scope.len() });
            }
        };
        found.extend(
            scope.iter().rev().take_while(|&&it| Some(it) != own).filter(|it| it.name == name),
        );
    }
}

impl Variable {
    pub fn numbered(self) -> String {
        format!("{}{NUMBERED}{}", self.name, self.number)
    }
}

/// As a person would write it.
impl fmt::Display for Term {
    fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        let (mut text, mut capturing) = (String::new(), Vec::new());
        self.capturing(&mut Vec::new(), &mut capturing);
        self.write(&mut text, &mut |variable| {
            let mut name = variable.name.to_string();
            if let Some(index) = capturing.iter().position(|&it| it == variable) {
                _ = write!(name, "-{}", index + 1);
            }
            name
        });
        formatter.write_str(&text)
    }
}

impl Reader {
    /// The first expression from byte `start` on. Brackets that are still open at the end of the
    /// text are closed there.
    pub fn read(&self, text: &str, start: usize) -> Option<Term> {
        // Each unfinished list or quotation, with where it starts and whether it needs no bracket.
        let mut open: Vec<(Vec<Term>, usize, bool)> = Vec::new();
        let mut lexemes = lexemes(text, start);
        let mut end = start;
        loop {
            let (lexeme, place) = lexemes.next().unwrap_or((Lexeme::Close, end..end));
            let word = &text[place.clone()];
            end = place.end;
            let mut term = match lexeme {
                Lexeme::Open | Lexeme::Prefix if open.len() < DEEPEST => {
                    let first = match word {
                        "(" | "[" | "{" => None,
                        "#(" => Some("#"),
                        "'" => Some("quote"),
                        "`" => Some("quasiquote"),
                        "," => Some("unquote"),
                        ",@" => Some("unquote-splicing"),
                        _ => return None,
                    };
                    open.push((
                        first.map(Term::atom).into_iter().collect(),
                        place.start,
                        lexeme == Lexeme::Prefix,
                    ));
                    continue;
                }
                Lexeme::Close => {
                    let (parts, start, _) = open.pop().filter(|it| !it.2)?;
                    Term::new(Kind::List(parts), start..end)
                }
                Lexeme::Atom => self.atom(word, place),
                _ => return None,
            };
            while let Some((mut parts, start, _)) = open.pop_if(|it| it.2) {
                parts.push(term);
                term = Term::new(Kind::List(parts), start..end);
            }
            match open.last_mut() {
                Some((parts, ..)) => parts.push(term),
                None => return Some(self.resolve(&term, &mut Vec::new())),
            }
        }
    }

    fn atom(&self, word: &str, place: Range<usize>) -> Term {
        let word = match word {
            _ if word.len() > 1 && word.chars().all(|it| it == '.' || it == '…') => {
                return Term::new(Kind::Hole, place);
            }
            "#true" | "#T" => "#t",
            "#false" | "#F" => "#f",
            "λ" => "lambda",
            _ if self.folds_case && !word.starts_with(['"', '#', '|']) => &word.to_lowercase(),
            _ => word,
        };
        Term::new(Kind::Atom(Symbol::new(word)), place)
    }

    /// Ties the variables of `lambda`, the `let` forms and `(define (f …) …)` to their binders.
    fn resolve(&self, term: &Term, scope: &mut Vec<(Symbol, Variable)>) -> Term {
        let (place, outer) = (term.0.place.clone(), scope.len());
        if let Some(name) = term.name() {
            let bound = scope.iter().rev().find(|it| it.0 == name).map(|it| it.1);
            let outside = || {
                let (name, number) = name.name().split_once(NUMBERED)?;
                Some(Variable { name: Symbol::new(name), number: number.parse().ok()? })
            };
            return bound
                .or_else(outside)
                .map_or(term.clone(), |it| Term::new(Kind::Local(it), place));
        }
        let mut parts = match (term.head(), term.parts()) {
            (_, []) | (Some("quote" | "#"), _) => return term.clone(),
            (Some("lambda"), [keyword, parameters, ..]) => {
                vec![keyword.clone(), parameters.replaced(&mut |it| self.bind(it, scope))]
            }
            (Some("define"), [keyword, call, ..]) if let Some(name) = call.parts().first() => {
                let mut bind = |it: &Term| {
                    if Rc::ptr_eq(&it.0, &name.0) { Some(it.clone()) } else { self.bind(it, scope) }
                };
                vec![keyword.clone(), call.replaced(&mut bind)]
            }
            (Some(form @ ("let" | "let*" | "letrec" | "letrec*")), [keyword, rest @ ..])
                if rest.len() > 1 =>
            {
                let name = Some(&rest[0]).filter(|it| it.name().is_some());
                let bindings = self.bindings(form, &rest[usize::from(name.is_some())], scope);
                let name = name.and_then(|it| self.bind(it, scope));
                [keyword.clone()].into_iter().chain(name).chain([bindings]).collect()
            }
            _ => Vec::new(),
        };
        let rest = &term.parts()[parts.len()..];
        parts.extend(rest.iter().map(|part| self.resolve(part, scope)));
        scope.truncate(outer);
        Term::new(Kind::List(parts), place)
    }

    fn bindings(&self, form: &str, list: &Term, scope: &mut Vec<(Symbol, Variable)>) -> Term {
        if list.parts().is_empty() || list.parts().iter().any(|it| it.parts().len() != 2) {
            return list.clone();
        }
        let (mut own, mut binders) = (Vec::new(), Vec::new());
        for name in list.parts().iter().map(|binding| &binding.parts()[0]) {
            binders.push(self.bind(name, &mut own).unwrap_or(name.clone()));
        }
        let (outer, mut bindings) = (scope.len(), Vec::new());
        for (index, (binding, binder)) in list.parts().iter().zip(binders).enumerate() {
            let in_scope = match form {
                "let" => 0,
                "let*" => index,
                _ => own.len(),
            };
            scope.extend(own.iter().take(in_scope));
            let parts = vec![binder, self.resolve(&binding.parts()[1], scope)];
            bindings.push(Term::new(Kind::List(parts), binding.0.place.clone()));
            scope.truncate(outer);
        }
        scope.extend(own);
        Term::new(Kind::List(bindings), list.0.place.clone())
    }

    fn bind(&self, term: &Term, scope: &mut Vec<(Symbol, Variable)>) -> Option<Term> {
        let written = term.name().filter(|name| name.name() != ".")?;
        let name = Symbol::new(written.name().split(NUMBERED).next()?);
        let variable = Variable { name, number: self.variables.replace(self.variables.get() + 1) };
        scope.push((written, variable));
        Some(Term::new(Kind::Binder(variable), term.0.place.clone()))
    }
}
