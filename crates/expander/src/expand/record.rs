//! `define-record-type`.

use substep_runtime::datum::DatumKind;
use substep_runtime::{Symbol, Value};

use super::body::{Body, Task};
use super::special::Use;
use super::{Expansion, Result};
use crate::environment::Name;
use crate::form::{Form, Shape, Usage};
use crate::tree::{DefineRecord, Expression};

/// One of the procedures that the form defines.
pub(super) struct Procedure {
    pub identifier: Form,
    pub operation: &'static str,
    pub fields: Vec<usize>,
}

impl Expansion<'_> {
    pub(super) fn define_record_type(&mut self, it: &Use, body: &mut Body) -> Result<()> {
        let [header, constructor, predicate, specifications @ ..] = it.operands else {
            return Err(it.wrong_count());
        };
        let type_name = match header.elements() {
            Some([name]) => name,
            _ => header,
        };
        let name = it.identifier(type_name)?;
        let bare = name.symbol.name().trim_start_matches('<').trim_end_matches('>');
        let made_up = |text: String| Form::identifier(name.respelled(&text), header.span());
        let fields = self.field_names(it, specifications)?;

        let mut procedures = Vec::new();
        let (constructor, listed) = match constructor.elements() {
            Some([name, listed @ ..]) => (name, Some(listed)),
            _ => (constructor, None),
        };
        if let Some(identifier) = named_or_default(constructor, || made_up(format!("make-{bare}")))
        {
            let fields = match listed {
                Some(listed) => self.field_indexes(it, listed, &fields)?,
                None => (0..fields.len()).collect(),
            };
            procedures.push(Procedure { identifier, operation: "constructor", fields });
        }
        if let Some(identifier) = named_or_default(predicate, || made_up(format!("{bare}?"))) {
            procedures.push(Procedure { identifier, operation: "predicate", fields: Vec::new() });
        }
        for (index, specification) in specifications.iter().enumerate() {
            let names = specification.elements().unwrap_or_default().iter().skip(1);
            for (identifier, operation) in names.zip(["accessor", "modifier"]) {
                let identifier = identifier.clone();
                procedures.push(Procedure { identifier, operation, fields: vec![index] });
            }
        }

        let identifiers =
            [type_name].into_iter().chain(procedures.iter().map(|procedure| &procedure.identifier));
        let targets = identifiers
            .map(|identifier| self.define_variable(it, identifier, body))
            .collect::<Result<_>>()?;
        // The type's name shows when a record is printed, so it cannot be renamed.
        self.note(type_name, Usage::Quoted);
        // `define-structure` calls the variable `rtd:point` and the type `point`.
        let name = name.symbol.name().strip_prefix("rtd:").map_or(name.symbol, Symbol::new);
        let description = self.describe_record(name.into(), &fields, &procedures);
        let description = self.runtime.heap.slot(description);
        let record = Box::new(DefineRecord { description, targets });
        body.add_definition(it, Task::Ready(Expression::DefineRecord(record)));
        Ok(())
    }

    fn field_names(&mut self, it: &Use, specifications: &[Form]) -> Result<Vec<Name>> {
        let mut names = Vec::new();
        for specification in specifications {
            let field = match specification.elements() {
                Some([field, procedures @ ..]) if procedures.len() <= 2 => field,
                Some(_) => {
                    return Err(
                        it.needs("a field, its accessor and perhaps its modifier", specification)
                    );
                }
                None => specification,
            };
            let name = it.identifier(field)?;
            if names.contains(&name) {
                return Err(it.error(format!("there are two fields called {}", name.symbol), field));
            }
            self.note(field, Usage::Quoted);
            names.push(name);
        }
        Ok(names)
    }

    fn field_indexes(&mut self, it: &Use, listed: &[Form], fields: &[Name]) -> Result<Vec<usize>> {
        let mut indexes = Vec::new();
        for field in listed {
            let name = it.identifier(field)?;
            let Some(index) = fields.iter().position(|&other| other == name) else {
                return Err(it.error(format!("{} is not one of the fields", name.symbol), field));
            };
            if indexes.contains(&index) {
                return Err(it.error(format!("the constructor names {} twice", name.symbol), field));
            }
            indexes.push(index);
            self.note(field, Usage::Quoted);
        }
        Ok(indexes)
    }

    /// `(type-name (field ...) (procedure-name operation field-index ...) ...)`
    pub(super) fn describe_record(
        &mut self,
        name: Value,
        fields: &[Name],
        procedures: &[Procedure],
    ) -> Value {
        let heap = &mut self.runtime.heap;
        let fields: Vec<Value> = fields.iter().map(|field| field.symbol.into()).collect();
        let mut description = vec![name, heap.list(&fields)];
        for Procedure { identifier, operation, fields } in procedures {
            let name = identifier.name().map(|name| name.symbol);
            let names = name.into_iter().chain([Symbol::new(operation)]);
            let entry: Vec<Value> =
                names.map(Value::from).chain(fields.iter().copied().map(Value::index)).collect();
            description.push(heap.list(&entry));
        }
        heap.list(&description)
    }
}

/// MIT Scheme takes `#t` for the usual name, and `#f` for no procedure at all.
fn named_or_default(form: &Form, default: impl FnOnce() -> Form) -> Option<Form> {
    match form.shape() {
        Shape::Atom(datum) if let DatumKind::Boolean(wanted) = datum.kind() => wanted.then(default),
        _ => Some(form.clone()),
    }
}
