//! Forms: data on their way to becoming code. A form's identifiers remember which macro use put
//! them there, and each form remembers what the expander made of it.

use std::cell::{OnceCell, RefCell};
use std::rc::Rc;

use substep_runtime::datum::{Datum, DatumKind};
use substep_runtime::{Span, Symbol};

use crate::environment::{Environment, Name};
use crate::tree::{NodeId, Target, VariableId, deeper};

#[derive(Clone)]
pub struct Form(Rc<Inner>);

struct Inner {
    span: Span,
    /// How many forms macros built to make this one, counting shared ones each time.
    size: u32,
    /// The datum, if no macro built the form. Its shape is worked out only when asked for, so
    /// quoted data of any depth is never walked.
    source: Option<Datum>,
    shape: OnceCell<Shape>,
    history: RefCell<Vec<(Time, Usage)>>,
}

pub enum Shape {
    Identifier(Name),
    /// The tail is never a list.
    List {
        elements: Vec<Form>,
        tail: Option<Form>,
    },
    Vector(Vec<Form>),
    Atom(Datum),
}

/// A logical clock: the number of macro uses that have been expanded so far.
pub type Time = u32;

/// What became of a form. From these, `expand::written` tells how a macro use can be shown.
#[derive(Clone, Copy)]
pub enum Usage {
    /// It became this expression or definition.
    Expanded(NodeId, Environment),
    Bound(VariableId),
    Assigned(Target),
    /// It was recognised as this top-level keyword or literal.
    Keyword(Symbol),
    Quoted,
    /// A pattern took it apart or compared it with a constant.
    Tested,
    /// It had an effect that the tree does not record.
    Lost,
}

impl Form {
    pub fn from_datum(datum: &Datum) -> Form {
        let (source, shape, history) = (Some(datum.clone()), OnceCell::new(), RefCell::default());
        Form(Rc::new(Inner { span: datum.span(), size: 1, source, shape, history }))
    }

    pub fn new(shape: Shape, span: Span) -> Form {
        let size = shape.children().fold(1_u32, |sum, child| sum.saturating_add(child.size()));
        let history = RefCell::default();
        Form(Rc::new(Inner { span, size, source: None, shape: shape.into(), history }))
    }

    pub fn identifier(name: Name, span: Span) -> Form {
        Form::new(Shape::Identifier(name), span)
    }

    /// An identifier that has the library's meaning, whatever the program binds.
    pub fn built_in(name: &str, span: Span) -> Form {
        Form::identifier(Name::built_in(name), span)
    }

    /// `(head part ...)`, where `head` has the library's meaning.
    pub fn headed(head: &str, parts: impl IntoIterator<Item = Form>, span: Span) -> Form {
        Form::list([Form::built_in(head, span)].into_iter().chain(parts).collect(), span)
    }

    pub fn list(elements: Vec<Form>, span: Span) -> Form {
        Form::new(Shape::List { elements, tail: None }, span)
    }

    /// `(element ... . tail)`, which is `tail` itself if there are no elements.
    pub fn dotted(elements: Vec<Form>, tail: Option<Form>, span: Span) -> Form {
        match tail {
            Some(tail) if elements.is_empty() => tail,
            _ => Form::new(Shape::list(elements, tail), span),
        }
    }

    pub fn span(&self) -> Span {
        self.0.span
    }

    /// Whether the two are one form, and not only alike.
    pub fn is(&self, other: &Form) -> bool {
        Rc::ptr_eq(&self.0, &other.0)
    }

    pub fn size(&self) -> u32 {
        self.0.size
    }

    pub fn source(&self) -> Option<&Datum> {
        self.0.source.as_ref()
    }

    pub fn shape(&self) -> &Shape {
        self.0.shape.get_or_init(|| Shape::of(self.source().expect("a built form has its shape")))
    }

    /// Whether anything has looked inside the form.
    pub fn is_opened(&self) -> bool {
        self.0.shape.get().is_some()
    }

    pub fn name(&self) -> Option<Name> {
        match self.shape() {
            Shape::Identifier(name) => Some(*name),
            _ => None,
        }
    }

    /// The identifier's spelling, whatever it is bound to.
    pub fn word(&self) -> Option<&'static str> {
        self.name().map(|name| name.symbol.name())
    }

    /// The text of a string literal.
    pub fn string(&self) -> Option<String> {
        match self.shape() {
            Shape::Atom(datum) if let DatumKind::String(text) = datum.kind() => {
                Some(text.to_string())
            }
            _ => None,
        }
    }

    /// The elements of a proper list.
    pub fn elements(&self) -> Option<&[Form]> {
        match self.shape() {
            Shape::List { elements, tail: None } => Some(elements),
            _ => None,
        }
    }

    /// Views any form as a dotted list. A form that is not a list has no elements, and is the tail.
    pub fn elements_and_tail(&self) -> (&[Form], Option<&Form>) {
        match self.shape() {
            Shape::List { elements, tail } => (elements, tail.as_ref()),
            _ => (&[], Some(self)),
        }
    }

    /// The spelling of the identifier that a list starts with.
    pub fn head_word(&self) -> Option<&'static str> {
        self.elements_and_tail().0.first()?.word()
    }

    /// Splits `(head operand ...)`. Any other form is taken as a head with no operands.
    pub fn head_and_operands(&self) -> (&Form, &[Form]) {
        self.elements().and_then(<[Form]>::split_first).unwrap_or((self, &[]))
    }

    /// The first element of a list, and the form of those after it.
    pub fn split(&self) -> Option<(&Form, Form)> {
        let (elements, tail) = self.elements_and_tail();
        let (first, rest) = elements.split_first()?;
        Some((first, Form::dotted(rest.to_vec(), tail.cloned(), self.span())))
    }

    /// The form as plain data. It takes time in proportion to [`Form::size`].
    pub fn to_datum(&self) -> Datum {
        if let Some(datum) = self.source() {
            return datum.clone();
        }
        let all = |forms: &[Form]| deeper(|| forms.iter().map(Form::to_datum).collect::<Vec<_>>());
        let kind = match self.shape() {
            Shape::Identifier(name) => DatumKind::Symbol(name.symbol),
            Shape::List { elements, tail } => {
                DatumKind::List { elements: all(elements), tail: all(tail.as_slice()).pop() }
            }
            Shape::Vector(elements) => DatumKind::Vector(all(elements)),
            Shape::Atom(datum) => return datum.clone(),
        };
        Datum::new(kind, self.span())
    }

    pub fn note(&self, time: Time, usage: Usage) {
        let mut history = self.0.history.borrow_mut();
        match (history.last_mut(), usage) {
            (Some((last, Usage::Tested)), Usage::Tested)
            | (Some((last, Usage::Quoted)), Usage::Quoted) => *last = time,
            _ => history.push((time, usage)),
        }
    }

    /// What has become of the form from `start` on, the latest first.
    pub fn usages_since(&self, start: Time) -> Vec<Usage> {
        let history = self.0.history.borrow();
        let recent = history.iter().rev().take_while(|(time, _)| *time >= start);
        recent.map(|&(_, usage)| usage).collect()
    }
}

impl Shape {
    fn of(datum: &Datum) -> Shape {
        let forms = |data: &[Datum]| data.iter().map(Form::from_datum).collect();
        match datum.kind() {
            DatumKind::Symbol(symbol) => Shape::Identifier(Name::plain(*symbol)),
            DatumKind::List { elements, tail } => {
                let (mut elements, mut tail): (Vec<Form>, _) = (forms(elements), tail.as_ref());
                while let Some(DatumKind::List { elements: more, tail: end }) =
                    tail.map(Datum::kind)
                {
                    elements.extend(more.iter().map(Form::from_datum));
                    tail = end.as_ref();
                }
                Shape::List { elements, tail: tail.map(Form::from_datum) }
            }
            DatumKind::Vector(elements) => Shape::Vector(forms(elements)),
            _ => Shape::Atom(datum.clone()),
        }
    }

    fn list(mut elements: Vec<Form>, tail: Option<Form>) -> Shape {
        let Some(tail) = tail else { return Shape::List { elements, tail: None } };
        let (more, end) = tail.elements_and_tail();
        elements.extend_from_slice(more);
        Shape::List { elements, tail: end.cloned() }
    }

    pub fn children(&self) -> impl Iterator<Item = &Form> {
        let (elements, tail): (&[Form], _) = match self {
            Shape::List { elements, tail } => (elements, tail.as_ref()),
            Shape::Vector(elements) => (elements, None),
            Shape::Identifier(_) | Shape::Atom(_) => (&[], None),
        };
        elements.iter().chain(tail)
    }
}

impl Inner {
    fn take_children(&mut self) -> Vec<Form> {
        match self.shape.take() {
            Some(Shape::List { mut elements, tail }) => {
                elements.extend(tail);
                elements
            }
            Some(Shape::Vector(elements)) => elements,
            _ => Vec::new(),
        }
    }
}

/// A loop, since forms can be nested more deeply than Rust's stack allows.
impl Drop for Inner {
    fn drop(&mut self) {
        let mut doomed = self.take_children();
        while let Some(form) = doomed.pop() {
            if let Some(mut inner) = Rc::into_inner(form.0) {
                doomed.append(&mut inner.take_children());
            }
        }
    }
}
