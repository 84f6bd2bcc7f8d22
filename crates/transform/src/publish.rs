//! Rewriting terms so that they use only names that a program can write.
//!
//! Macros and passes leave names that are private to the library, and uses of built-ins that the
//! program has redefined. Each gets a public form, or a definition ahead of the program.

use indexmap::IndexMap;
use substep_expander::Spelling;
use substep_library::Private;
use substep_runtime::{Symbol, Value};

use crate::program::{Entry, Program};
use crate::term::{Form, LetKind, Name, Term};
use crate::write::Notation;
use crate::{Result, Transformation, lowered, refusal, surface};

/// Private primitives that do what a public procedure does with the same arguments.
const EQUIVALENTS: [Private; 4] =
    [Private::Member, Private::Assoc, Private::HashTableRef, Private::Exit];

/// What mini's forms call, and their keywords.
const MINI_FORMS: [(Private, &str); 5] = [
    (Private::Newref, "newref"),
    (Private::Deref, "deref"),
    (Private::Setref, "setref"),
    (Private::Throw, "throw"),
    (Private::MiniRaise, "raise"),
];

pub fn run(program: &mut Program, terms: &[Term], notation: Notation) -> Result<Vec<Term>> {
    let visible = (notation == Notation::Mini).then(|| program.expander.visible_names());
    let mut publisher =
        Publisher { program, visible, helpers: IndexMap::new(), requirements: IndexMap::new() };
    let terms = terms.iter().map(|term| publisher.term(term).map_err(|error| error.at(term.span)));
    let terms: Vec<Term> = terms.collect::<Result<_>>()?;
    let helpers = publisher.helpers.into_iter();
    let helpers = helpers.map(|(name, value)| Form::Define(Name::Helper(name), value).into());
    Ok(publisher.requirements.into_values().chain(helpers).chain(terms).collect())
}

struct Publisher<'a, 'b> {
    program: &'a mut Program<'b>,
    /// In mini, the only built-ins there are.
    visible: Option<Vec<&'static str>>,
    helpers: IndexMap<&'static str, Option<Term>>,
    requirements: IndexMap<Name, Term>,
}

fn headed(keyword: &'static str, parts: impl IntoIterator<Item = Term>) -> Term {
    Form::List([Form::Keyword(keyword).into()].into_iter().chain(parts).collect()).into()
}

impl Publisher<'_, '_> {
    fn term(&mut self, term: &Term) -> Result<Term> {
        let term = match term.form() {
            Form::Variable(name) => return Ok(self.name(*name)?.into()),
            Form::Assign(name, value) => Form::Assign(self.name(*name)?, value.clone()).into(),
            Form::Call(parts) => self.public_form(parts).unwrap_or_else(|| term.clone()),
            _ => term.clone(),
        };
        term.try_map(|part| self.term(part))
    }

    /// The form that a call of a private procedure came from, or one that does the same.
    fn public_form(&mut self, call: &[Term]) -> Option<Term> {
        let (operator, operands) = (call[0].built_in()?, &call[1..]);
        let clause = |index: usize| match operands.get(index)?.form() {
            Form::Lambda(clauses) => clauses.first().cloned(),
            _ => None,
        };
        Some(match Private::of(operator) {
            Some(Private::Parameterize) => {
                let (parameters, values) = operands[1..].split_at(operands.len() / 2);
                let pair = |(p, v): (&Term, &Term)| Form::List(vec![p.clone(), v.clone()]).into();
                let bindings = Form::List(parameters.iter().zip(values).map(pair).collect());
                headed("parameterize", [bindings.into(), clause(0)?.body])
            }
            Some(Private::Try) => {
                let (handler, body) = (clause(0)?, clause(1)?.body);
                let handler = Form::Binding(handler.parameters[0], handler.body);
                headed("try", [body, Form::Keyword("catch").into(), handler.into()])
            }
            Some(Private::MakeRecordType) => {
                let Form::Constant(description) = operands[0].form() else { return None };
                Term::new(self.record_type(*description), call[0].span)
            }
            // A module prints its values itself.
            Some(Private::PrintResults) if self.program.runtime.settings.language.is_some() => {
                operands[0].clone()
            }
            _ if operator == "except-last-pair" && self.program.is_racket() => {
                let one = Form::Constant(Value::fixnum(1)).into();
                Term::call(Name::BuiltIn("drop-right"), [operands[0].clone(), one])
            }
            Some(Private::RecordProcedure) => {
                Term::call(Name::BuiltIn("vector-ref"), operands.iter().cloned())
            }
            _ => {
                let (_, keyword) = MINI_FORMS.iter().find(|(name, _)| operator == *name)?;
                headed(keyword, operands.iter().cloned())
            }
        })
    }

    /// Lowering makes a local record type into a value. Here that is a vector of its procedures.
    fn record_type(&mut self, description: Value) -> Form {
        let parts: Vec<Value> = description.elements().collect();
        let procedures = parts[2..].iter().filter_map(|entry| entry.elements().next());
        let symbols = [parts[0]].into_iter().chain(procedures).filter_map(Value::as_symbol);
        let names: Vec<Name> = symbols.map(|name| self.program.local(name, false)).collect();
        let vector =
            Term::call(Name::BuiltIn("vector"), names[1..].iter().map(|&name| name.into()));
        let body = Form::Body(vec![Form::Record(description, names).into(), vector]);
        Form::Let(LetKind::Plain, vec![], body.into())
    }

    fn name(&mut self, name: Name) -> Result<Name> {
        let Name::BuiltIn(mut name) = name else { return Ok(name) };
        if EQUIVALENTS.iter().any(|&it| name == it) {
            name = &name[1..];
        }
        self.check(Symbol::new(name).unqualified())?;
        if let Some(spelling) = self.program.spelling(name) {
            return Ok(self.spelled(spelling));
        } else if name.starts_with('%') || self.program.is_racket() {
            return self.copy(name);
        }
        if !self.program.redefines(name) {
            return Ok(Name::BuiltIn(name));
        }
        let saved = Symbol::new(&format!("library-{name}")).name();
        self.helpers.entry(saved).or_insert_with(|| Some(Name::BuiltIn(name).into()));
        Ok(Name::Helper(saved))
    }

    /// The name for a built-in in a module. If the module lacks or shadows it, a `#%require` brings
    /// it in under a new name.
    fn spelled(&mut self, spelling: Spelling) -> Name {
        if spelling.is_visible {
            return Name::BuiltIn(spelling.name.name());
        }
        let name = Name::Helper(Symbol::new(&format!("library-{}", spelling.name)).name());
        let (library, own) = (Form::Keyword(spelling.library), Form::Datum(spelling.name.into()));
        let renaming = headed("rename", [library.into(), name.into(), own.into()]);
        self.requirements.entry(name).or_insert_with(|| headed("#%require", [renaming]));
        name
    }

    fn check(&self, name: &str) -> Result<()> {
        if !name.starts_with('%')
            && self.visible.as_ref().is_some_and(|visible| !visible.contains(&name))
        {
            return Err(refusal("this in mini", &format!("it would need Scheme's {name}")));
        }
        let keeps_top_level = !self.program.expander.has_user_macros()
            && !matches!(self.program.to, Transformation::Optimized | Transformation::DeBruijn);
        match name {
            "load" => Err(refusal(name, "use include, which reads the file before the run")),
            "eval" if !keeps_top_level => {
                Err(refusal(name, "the code that it is given would not be transformed"))
            }
            _ => Ok(()),
        }
    }

    /// Copies a private procedure of the library's.
    fn copy(&mut self, name: &'static str) -> Result<Name> {
        if !self.helpers.contains_key(name) {
            self.helpers.insert(name, None);
            let value = match self.program.library(name) {
                Some(Entry::Procedure(_, node)) => match self.program.to {
                    Transformation::Expanded | Transformation::Alpha => {
                        surface::term(self.program, node)?
                    }
                    _ => lowered::term(self.program, node)?,
                },
                _ => {
                    let why = format!("it rests on {name}, which no program can name");
                    return Err(refusal("this part of the library", &why));
                }
            };
            let value = self.term(&value)?;
            self.helpers.insert(name, Some(value));
        }
        Ok(Name::Helper(name))
    }
}
