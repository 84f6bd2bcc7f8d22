//! The library, for a program in continuation-passing style.
//!
//! A built-in that neither calls nor makes a procedure is *direct*: it is called as ever. Any other
//! has a helper with `/k` after its name. That is the one in `verbatim.scm`, or else a conversion of
//! the one in `converted.scm` or in the library itself. Only the clauses that are used are copied.

use std::collections::BTreeMap;

use indexmap::IndexMap;
use rustc_hash::{FxHashMap, FxHashSet};
use substep_runtime::primitive::Action;
use substep_runtime::{Datum, Span, Symbol};

use super::Conversion;
use crate::program::{Entry, Program};
use crate::term::{Clause, Form, LetKind, Name, Term};
use crate::{Result, lowered, refusal, surface};

/// These raise as a failing primitive does, and `%catching` finds the handler.
const ALWAYS_DIRECT: [&str; 2] = ["raise", "error"];

/// These take a built-in such as `eq?` only to recognise it, so it must not be converted. The
/// number is the position of the first such argument.
const TABLE_MAKERS: [(&str, usize); 2] = [("make-hash-table", 0), ("alist->hash-table", 1)];

pub(super) struct Library {
    verbatim: FxHashMap<&'static str, Datum>,
    converted: FxHashMap<&'static str, Datum>,
    /// The definitions, in direct style, that have been looked at.
    sources: FxHashMap<&'static str, Option<Term>>,
    direct: FxHashMap<(&'static str, usize), bool>,
    helpers: IndexMap<&'static str, Helper>,
    waiting: Vec<Need>,
    needed: FxHashSet<(&'static str, Option<usize>)>,
    /// The built-in of the program's whose helpers are being made, and where it is used.
    cause: Option<(&'static str, Span)>,
}

enum Helper {
    Whole(Term),
    /// With the place in the program that first needed it.
    Clauses(BTreeMap<usize, Clause>, Span),
}

struct Need {
    helper: &'static str,
    /// The number of arguments it is called with, if it is not used as a value.
    count: Option<usize>,
    cause: (&'static str, Span),
}

fn with_k(name: &str) -> &'static str {
    Symbol::new(&format!("{name}/k")).name()
}

impl Library {
    pub fn new(program: &mut Program, has_winds: bool) -> Library {
        let mut verbatim = program.read_definitions(include_str!("verbatim.scm"));
        if has_winds || program.is_mini() {
            let chosen = if has_winds { "%winding-call/cc/k" } else { "%mini-call/cc/k" };
            verbatim.insert("call/cc/k", verbatim[chosen].clone());
        }
        Library {
            verbatim,
            converted: program.read_definitions(include_str!("converted.scm")),
            sources: FxHashMap::default(),
            direct: FxHashMap::default(),
            helpers: IndexMap::new(),
            waiting: Vec::new(),
            needed: FxHashSet::default(),
            cause: None,
        }
    }

    pub fn has(&self, helper: &str) -> bool {
        self.helpers.contains_key(helper)
    }

    fn replaces(&self, name: &str) -> bool {
        self.converted.contains_key(name) || self.verbatim.contains_key(with_k(name))
    }

    /// A helper whose value is made by a call comes after the procedures.
    pub fn definitions(self) -> Vec<Term> {
        let helpers = self.helpers.into_iter().map(|(name, helper)| match helper {
            Helper::Whole(value) => (name, value),
            Helper::Clauses(clauses, span) => {
                (name, Term::new(Form::Lambda(clauses.into_values().collect()), span))
            }
        });
        let mut helpers: Vec<(&str, Term)> = helpers.collect();
        helpers.sort_by_key(|(_, value)| matches!(value.form(), Form::Call(_)));
        let define = |(name, value)| Form::Define(Name::Helper(name), Some(value)).into();
        helpers.into_iter().map(define).collect()
    }
}

impl Conversion<'_, '_> {
    /// Names a helper, and notes that it must be supplied.
    pub(super) fn helper(
        &mut self,
        helper: &'static str,
        count: Option<usize>,
        span: Span,
    ) -> Name {
        if self.library.needed.insert((helper, count)) {
            let cause = self.library.cause.unwrap_or((helper.trim_end_matches("/k"), span));
            self.library.waiting.push(Need { helper, count, cause });
        }
        Name::Helper(helper)
    }

    /// What stands for a variable that is used as a value.
    pub(super) fn name(&mut self, name: Name, span: Span) -> Result<Name> {
        match name {
            Name::BuiltIn(own) if self.library.verbatim.contains_key(own) => {
                Ok(self.helper(own, None, span))
            }
            Name::BuiltIn(built_in) if self.is_procedure(built_in) => {
                self.procedure(built_in, None, span)
            }
            _ => Ok(name),
        }
    }

    /// The helper for a built-in procedure. Synonyms share one.
    pub(super) fn procedure(
        &mut self,
        name: &'static str,
        count: Option<usize>,
        span: Span,
    ) -> Result<Name> {
        let name = match self.program.library(name) {
            _ if name == "call-with-current-continuation" => "call/cc",
            Some(Entry::Procedure(original, _)) => original,
            Some(Entry::Value(value)) => value.as_primitive().map_or(name, |id| id.get().name),
            None => name,
        };
        Ok(self.helper(with_k(name), count, span))
    }

    pub(super) fn direct_call(&mut self, operator: &Term, mut operands: Vec<Term>) -> Result<Term> {
        let name = operator.built_in().unwrap_or_default();
        if let Some(&(_, first)) = TABLE_MAKERS.iter().find(|(maker, _)| *maker == name) {
            for option in operands.iter_mut().skip(first) {
                *option = unconverted(option).ok_or_else(|| {
                    let why = "name the built-in equivalence right in the call";
                    refusal(format!("{name} with a computed option"), why).at(operator.span)
                })?;
            }
        }
        Ok(match name {
            "%record-procedure" => self.adapted(Term::call(operator.clone(), operands)),
            _ if self.library.verbatim.contains_key(name) => {
                Term::call(self.helper(name, None, operator.span), operands)
            }
            _ => Term::call(operator.clone(), operands),
        })
    }

    /// A direct procedure, made to take a continuation.
    pub(super) fn adapted(&mut self, procedure: Term) -> Term {
        Term::call(self.helper("%with-continuation", None, procedure.span), [procedure])
    }

    fn is_procedure(&mut self, name: &str) -> bool {
        match self.program.library(name) {
            Some(Entry::Value(value)) => value.is_procedure(),
            _ => true,
        }
    }

    fn source(&mut self, name: &'static str) -> Result<Option<Term>> {
        if let Some(known) = self.library.sources.get(name) {
            return Ok(known.clone());
        }
        let node = match (self.library.converted.get(name), self.program.library(name)) {
            (Some(text), _) => Some(self.program.expand_as_library(text)?),
            (None, Some(Entry::Procedure(_, node))) => Some(node),
            _ => None,
        };
        let source = node.map(|node| lowered::term(self.program, node)).transpose()?;
        self.library.sources.insert(name, source.clone());
        Ok(source)
    }

    /// Whether such a call, and every call that it leads to, needs no continuation.
    pub(super) fn is_direct(&mut self, name: &'static str, count: usize) -> Result<bool> {
        if let Some(&known) = self.library.direct.get(&(name, count)) {
            return Ok(known);
        }
        let (mut waiting, mut seen, mut direct) = (vec![(name, count)], FxHashSet::default(), true);
        while direct && let Some((name, count)) = waiting.pop() {
            if seen.insert((name, count)) && !ALWAYS_DIRECT.contains(&name) {
                direct = self.is_first_order(name, count, &mut waiting)?;
            }
        }
        self.library.direct.insert((name, count), direct);
        Ok(direct)
    }

    /// Whether the procedure calls only its own loops and built-ins, which are added to `calls`.
    fn is_first_order(
        &mut self,
        name: &'static str,
        count: usize,
        calls: &mut Vec<(&'static str, usize)>,
    ) -> Result<bool> {
        let original = match self.program.library(name) {
            _ if self.library.replaces(name) => return Ok(false),
            Some(Entry::Procedure(original, _)) => original,
            Some(Entry::Value(value)) => {
                let action = value.as_primitive().map(|primitive| primitive.get().action);
                return Ok(!matches!(action, Some(Action::Control(_))));
            }
            None => return Ok(true),
        };
        let clauses = self.source(original)?.map_or(vec![], |source| clauses_of(&source));
        let mut waiting: Vec<Term> =
            clauses.iter().find(|c| c.accepts(count)).map(|c| c.body.clone()).into_iter().collect();
        let mut loops = Vec::new();
        while let Some(term) = waiting.pop() {
            match term.form() {
                Form::Let(LetKind::Recursive, bindings, body) => {
                    loops.extend(bindings.iter().map(|&(name, _)| name));
                    waiting
                        .extend(bindings.iter().flat_map(|(_, value)| value).flat_map(Term::parts));
                    waiting.push(body.clone());
                }
                Form::Call(parts) => {
                    match *parts[0].form() {
                        Form::Variable(Name::BuiltIn(name)) => calls.push((name, parts.len() - 1)),
                        Form::Variable(name) if loops.contains(&name) => {}
                        _ => return Ok(false),
                    }
                    waiting.extend_from_slice(&parts[1..]);
                }
                Form::Lambda(_) => return Ok(false),
                Form::Variable(name) if loops.contains(name) => return Ok(false),
                Form::Variable(Name::BuiltIn(name)) if self.is_procedure(name) => return Ok(false),
                _ => waiting.extend(term.parts()),
            }
        }
        Ok(!self.library.replaces(original))
    }

    pub(super) fn supply_helpers(&mut self) -> Result<()> {
        while let Some(Need { helper, count, cause }) = self.library.waiting.pop() {
            self.library.cause = Some(cause);
            self.supply(helper, count, cause).map_err(|error| error.at(cause.1))?;
        }
        self.library.cause = None;
        Ok(())
    }

    fn supply(
        &mut self,
        helper: &'static str,
        count: Option<usize>,
        cause: (&str, Span),
    ) -> Result<()> {
        let name = helper.strip_suffix("/k").unwrap_or(helper);
        let value = if let Some(text) = self.library.verbatim.get(helper) {
            let node = self.program.expand_as_library(text)?;
            let mini = self.program.is_mini();
            let term = if mini { lowered::term } else { surface::term }(self.program, node)?;
            self.verbatim(&term)
        } else if !ALWAYS_DIRECT.contains(&name)
            && let Some(source) = self.source(name)?
        {
            return self.supply_clauses(helper, &clauses_of(&source), count);
        } else {
            self.wrapped_primitive(name, cause)?
        };
        self.library
            .helpers
            .insert(helper, Helper::Whole(Term::new(value.form().clone(), cause.1)));
        Ok(())
    }

    fn supply_clauses(
        &mut self,
        helper: &'static str,
        clauses: &[Clause],
        count: Option<usize>,
    ) -> Result<()> {
        let only = count.and_then(|count| clauses.iter().position(|clause| clause.accepts(count)));
        for index in only.map_or(0..clauses.len(), |only| only..only + 1) {
            let converted = self.clause(&clauses[index], index + 1 == clauses.len())?;
            let span = self.library.cause.map_or(Span::NOWHERE, |(_, span)| span);
            let empty = Helper::Clauses(BTreeMap::new(), span);
            if let Helper::Clauses(known, _) = self.library.helpers.entry(helper).or_insert(empty) {
                known.insert(index, converted);
            }
        }
        Ok(())
    }

    /// `(lambda (x k) (k (car x)))`
    fn wrapped_primitive(
        &mut self,
        name: &'static str,
        (cause, span): (&str, Span),
    ) -> Result<Term> {
        let operator = Term::new(Form::Variable(Name::BuiltIn(name)), span);
        let primitive = match self.program.library(name) {
            Some(Entry::Value(value)) => value.as_primitive().map(|id| id.get()),
            _ => return Ok(self.adapted(operator)),
        };
        match primitive {
            None => Err(refusal(cause, "a built-in port parameter can only be called, not bound")),
            Some(primitive) if matches!(primitive.action, Action::Control(_)) => {
                Err(refusal(cause, "the code that it runs would not be converted"))
            }
            Some(primitive) if primitive.least != primitive.most => Ok(self.adapted(operator)),
            Some(primitive) => {
                let given: Vec<_> =
                    (0..primitive.least).map(|_| self.program.temporary("x")).collect();
                let call = Term::call(operator, given.iter().map(|&name| name.into()));
                let k = self.program.temporary("k");
                Ok(Term::lambda([given, vec![k]].concat(), Term::call(k, [call])))
            }
        }
    }

    /// Only the names of other helpers change.
    fn verbatim(&mut self, term: &Term) -> Term {
        let mut rename = |name| match name {
            Name::BuiltIn(own)
                if own.ends_with("/k") || self.library.verbatim.contains_key(own) =>
            {
                self.helper(own, None, Span::NOWHERE)
            }
            _ => name,
        };
        let term = match term.form() {
            Form::Variable(name) => rename(*name).into(),
            Form::Assign(name, value) => Form::Assign(rename(*name), value.clone()).into(),
            _ => term.clone(),
        };
        term.map(|part| self.verbatim(part))
    }
}

fn clauses_of(lambda: &Term) -> Vec<Clause> {
    if let Form::Lambda(clauses) = lambda.form() { clauses.clone() } else { Vec::new() }
}

/// The constant or built-in that a converted term was.
fn unconverted(term: &Term) -> Option<Term> {
    match term.form() {
        Form::Constant(_) => Some(term.clone()),
        Form::Variable(Name::Helper(helper)) => {
            Some(Name::BuiltIn(helper.strip_suffix("/k")?).into())
        }
        _ => None,
    }
}
