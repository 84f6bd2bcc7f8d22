//! Reading and expanding a library definition when a program first reaches it.

use std::rc::Rc;

use substep_runtime::{Error, ErrorKind, Kind, PrimitiveId, Symbol, reader};

use super::{EMPTY_STREAM, Entry, TOP_LEVELS, entry};
use crate::environment::{Environment, Name};
use crate::expand::{Expansion, Initial, Result};
use crate::expander::Setup;
use crate::form::Form;
use crate::rules::Rules;
use crate::top_level::TopId;
use crate::tree::{Expression, GlobalId, Owner};

impl Expansion<'_> {
    /// The library's variable of this name, if it has one.
    pub fn library_global(&mut self, name: Symbol) -> Option<GlobalId> {
        let text = name.name();
        let exists = super::has(text) && super::keyword(text).is_none()
            || self.runtime.added_definition(name).is_some();
        exists.then(|| self.global(TopId::LIBRARY, Name::plain(name)))
    }

    /// Makes the library's variable. A procedure waits for [`Expansion::finish_library`], so
    /// procedures may refer to each other freely.
    pub fn load_built_in(&mut self, name: Symbol) -> GlobalId {
        let global = self.add_global(name, Owner::Library);
        let added = self.runtime.added_definition(name).map(str::to_owned);
        let name = name.name();
        let definition = match entry(name) {
            Some((_, Entry::Variable(text), home)) => Some((text, home)),
            _ => added.as_deref().map(|text| (text, Environment::LIBRARY)),
        };
        let value = if let Some((text, home)) = definition {
            if let Err(error) = self.load_definition(global, text, home) {
                self.broken_library = Some(broken(name, &error));
            }
            None
        } else if let Some(number) = TOP_LEVELS.iter().position(|&other| other == name) {
            Some(self.environment_object(number as u32))
        } else if name == EMPTY_STREAM {
            Some(self.runtime.heap.object(Kind::Stream, &[]).into())
        } else {
            let primitive = PrimitiveId::named(name).map(Into::into);
            primitive
                .or_else(|| self.runtime.built_in_value(name))
                .or_else(|| self.runtime.named_object(name))
        };
        if let Some(value) = value {
            self.runtime.heap.set_slot(self.expander.tree[global].slot, value);
        }
        global
    }

    fn load_definition(&mut self, global: GlobalId, text: &str, home: Environment) -> Result<()> {
        let form = self.read_definition(text)?;
        let operands = form.elements().and_then(|parts| parts.get(1..)).unwrap_or_default();
        let (_, initial) = Initial::parse(operands, form.span()).ok_or_else(malformed)?;
        match &initial {
            Initial::Value(value) if let Some(other) = value.name() => {
                let other =
                    self.environments().top(home.top).meaning(other).ok_or_else(malformed)?;
                let original = self.library_global(other).ok_or_else(malformed)?;
                self.copy_global(global, original);
            }
            Initial::Value(value) if let Some(constant) = constant(value) => {
                let value = constant.to_datum().to_value(&mut self.runtime.heap);
                self.runtime.heap.set_slot(self.expander.tree[global].slot, value);
            }
            _ => self.waiting_procedures.push((global, initial, home)),
        }
        Ok(())
    }

    /// Expands the library procedures that have been reached, and those that they reach.
    pub fn finish_library(&mut self) -> Result<()> {
        self.start_library();
        while let Some((global, initial, home)) = self.waiting_procedures.pop() {
            let name = self.expander.tree[global].name;
            let node = self.initial_value(&initial, Name::plain(name), home);
            match node.map_err(|error| broken(name.name(), &error))? {
                Some(node)
                    if matches!(self.expander.tree[node].expression, Expression::Lambda(_)) =>
                {
                    self.expander.procedures.push((global, Setup::Procedure(node)));
                }
                _ => return Err(broken(name.name(), &malformed())),
            }
        }
        self.broken_library.take().map_or(Ok(()), Err)
    }

    pub fn library_macro(&mut self, name: &'static str) -> Result<Rc<Rules>> {
        if let Some(rules) = self.expander.library_macros.get(name) {
            return Ok(rules.clone());
        }
        let Some((_, Entry::Macro(text), home)) = entry(name) else {
            return Err(broken(name, &malformed()));
        };
        let form = self.read_definition(text).map_err(|error| broken(name, &error))?;
        let rules = match form.elements() {
            Some([_, _, other]) if let Some(other) = other.name() => {
                let other =
                    self.environments().top(home.top).meaning(other).ok_or_else(malformed)?;
                self.library_macro(other.name())?
            }
            Some([_, _, rules]) => Rc::new(self.compile_rules(rules, home)?),
            _ => return Err(broken(name, &malformed())),
        };
        self.expander.library_macros.insert(name, rules.clone());
        Ok(rules)
    }

    fn read_definition(&mut self, text: &str) -> Result<Form> {
        let source = self.runtime.sources.add("library", None, text.to_owned());
        match reader::read_library(self.runtime, source) {
            (_, Some(error)) => Err(error),
            (forms, None) if forms.len() == 1 => Ok(Form::from_datum(&forms[0])),
            _ => Err(malformed()),
        }
    }
}

/// The datum that a quotation or a literal stands for.
fn constant(form: &Form) -> Option<&Form> {
    match form.elements() {
        Some([quote, datum]) if quote.word() == Some("quote") => Some(datum),
        Some(_) => None,
        None => Some(form),
    }
}

fn malformed() -> Error {
    Error::new(
        ErrorKind::Syntax,
        "it is not one of the kinds of definition that the library may hold",
    )
}

fn broken(name: &str, error: &Error) -> Error {
    Error::new(ErrorKind::Syntax, format!("Substep's own definition of {name} is broken: {error}"))
}
