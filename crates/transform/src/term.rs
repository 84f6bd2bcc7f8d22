//! Terms: the code that transformations take and make.

use std::rc::Rc;

use substep_expander::tree::GlobalId;
use substep_runtime::{Span, Symbol, Value};

use crate::{Result, deeper};

#[derive(Clone, Copy, PartialEq, Eq, Hash, Debug)]
pub enum Name {
    Local {
        serial: usize,
        written: Symbol,
        assigned: bool,
    },
    /// A variable of the program's top level, or of one of its libraries.
    Global(GlobalId),
    /// The library's own variable, whatever the program defines under that name.
    BuiltIn(&'static str),
    /// A definition that the transformation puts ahead of the program.
    Helper(&'static str),
}

/// Clones share it. It may hold values, since nothing collects garbage during a transformation.
#[derive(Clone)]
pub struct Term {
    form: Rc<Form>,
    /// Where the user wrote it, if they did.
    pub span: Span,
}

#[derive(Clone)]
pub enum Form {
    Constant(Value),
    Variable(Name),
    Lambda(Vec<Clause>),
    /// The operator, then the operands.
    Call(Vec<Term>),
    /// The test, and one or two branches.
    If(Vec<Term>),
    Sequence(Vec<Term>),
    /// A sequence that needs no `begin`. It is the scope of the definitions among its items.
    Body(Vec<Term>),
    /// A variable may start without a value.
    Let(LetKind, Vec<(Name, Option<Term>)>, Term),
    Define(Name, Option<Term>),
    Assign(Name, Term),
    /// The description of a record type; the names of the type and its procedures.
    Record(Value, Vec<Name>),
    /// The thunk, and whether it is `delay-force`'s.
    Delay(Term, bool),

    // Pieces of the forms that are only ever written out, such as `cond`:
    List(Vec<Term>),
    Vector(Vec<Term>),
    Keyword(&'static str),
    /// Data without a quotation mark.
    Datum(Value),
    /// A keyword that has a mark, such as `unquote`, and its operand.
    Marked(&'static str, Term),
    /// A name, then the expression that it is bound in.
    Binding(Name, Term),
}

#[derive(Clone, Copy, PartialEq, Eq)]
pub enum LetKind {
    Plain,
    Star,
    Named(Name),
    Recursive,
    RecursiveStar,
}

/// The parameters are the required ones, then the optional ones, then perhaps one for the rest.
#[derive(Clone)]
pub struct Clause {
    pub parameters: Vec<Name>,
    pub optional: usize,
    pub rest: bool,
    pub body: Term,
}

impl Clause {
    pub fn plain(parameters: Vec<Name>, body: Term) -> Clause {
        Clause { parameters, optional: 0, rest: false, body }
    }

    pub fn required(&self) -> usize {
        self.parameters.len() - self.optional - usize::from(self.rest)
    }

    pub fn accepts(&self, count: usize) -> bool {
        count >= self.required() && (self.rest || count <= self.parameters.len())
    }
}

impl From<Form> for Term {
    fn from(form: Form) -> Term {
        Term::new(form, Span::NOWHERE)
    }
}

impl From<Name> for Term {
    fn from(name: Name) -> Term {
        Form::Variable(name).into()
    }
}

impl Term {
    pub fn new(form: Form, span: Span) -> Term {
        Term { form: Rc::new(form), span }
    }

    pub fn form(&self) -> &Form {
        &self.form
    }

    /// Tells this term from any other that exists.
    pub fn identity(&self) -> *const Form {
        Rc::as_ptr(&self.form)
    }

    pub fn lambda(parameters: Vec<Name>, body: Term) -> Term {
        Form::Lambda(vec![Clause::plain(parameters, body)]).into()
    }

    pub fn call(operator: impl Into<Term>, operands: impl IntoIterator<Item = Term>) -> Term {
        Form::Call([operator.into()].into_iter().chain(operands).collect()).into()
    }

    pub fn bind(name: Name, value: Term, body: Term) -> Term {
        Form::Let(LetKind::Plain, vec![(name, Some(value))], body).into()
    }

    pub fn built_in(&self) -> Option<&'static str> {
        if let Form::Variable(Name::BuiltIn(name)) = self.form() { Some(name) } else { None }
    }

    pub fn is_unspecified(&self) -> bool {
        matches!(self.form(), Form::Constant(Value::UNSPECIFIED))
    }

    /// The names that this very term defines.
    pub fn defines(&self) -> &[Name] {
        match self.form() {
            Form::Define(name, _) => std::slice::from_ref(name),
            Form::Record(_, names) => names,
            _ => &[],
        }
    }

    /// The terms directly beneath this one.
    pub fn parts(&self) -> Vec<Term> {
        self.form().clone().parts_mut().into_iter().map(|part| part.clone()).collect()
    }

    /// This term and all beneath it.
    pub fn walk(&self) -> impl Iterator<Item = Term> {
        let mut waiting = vec![self.clone()];
        std::iter::from_fn(move || waiting.pop().inspect(|term| waiting.extend(term.parts())))
    }

    /// The same form, with each part changed.
    pub fn map(&self, mut change: impl FnMut(&Term) -> Term) -> Term {
        let mut form = self.form().clone();
        form.parts_mut().into_iter().for_each(|part| *part = deeper(|| change(part)));
        Term::new(form, self.span)
    }

    pub fn try_map(&self, mut change: impl FnMut(&Term) -> Result<Term>) -> Result<Term> {
        let mut form = self.form().clone();
        for part in form.parts_mut() {
            *part = deeper(|| change(part)).map_err(|error| error.at(part.span))?;
        }
        Ok(Term::new(form, self.span))
    }
}

impl Form {
    fn parts_mut(&mut self) -> Vec<&mut Term> {
        use Form::*;
        match self {
            Constant(_) | Variable(_) | Record(..) | Keyword(_) | Datum(_) => vec![],
            Lambda(clauses) => clauses.iter_mut().map(|clause| &mut clause.body).collect(),
            Call(parts) | If(parts) | Sequence(parts) | Body(parts) | List(parts)
            | Vector(parts) => parts.iter_mut().collect(),
            Let(_, bindings, body) => {
                bindings.iter_mut().filter_map(|(_, value)| value.as_mut()).chain([body]).collect()
            }
            Define(_, value) => value.iter_mut().collect(),
            Assign(_, part) | Delay(part, _) | Marked(_, part) | Binding(_, part) => vec![part],
        }
    }
}

impl Drop for Term {
    fn drop(&mut self) {
        if let Some(form) = Rc::get_mut(&mut self.form) {
            deeper(|| *form = Form::Constant(Value::FALSE));
        }
    }
}
