//! Writing records, their types and their procedures.

use substep_expander::tree::{DefineRecord, Target};
use substep_library::Private;
use substep_machine::Environment;
use substep_pretty::{EntityId, Token};
use substep_runtime::condition::exception_type;
use substep_runtime::layout::{record as record_layout, record_procedure, record_type};
use substep_runtime::record::{self, Operation};
use substep_runtime::structure::Structure;
use substep_runtime::{Object, Symbol, Value};

use super::{Constraint, Draft};
use crate::readback::entity::{RecordOperation, Role, What};

/// What a procedure of a record type does, as its description says.
pub(super) struct Described {
    pub name: Symbol,
    pub operation: &'static str,
    pub fields: Vec<usize>,
}

pub(super) struct Description {
    pub name: Symbol,
    pub fields: Vec<Symbol>,
    pub procedures: Vec<Described>,
    /// The further details of a type that Racket's `struct` made.
    pub structure: Option<Structure>,
}

impl Description {
    pub fn read(description: Value) -> Description {
        let symbol = |value: Option<Value>| {
            value.and_then(Value::as_symbol).unwrap_or(Symbol::new("record"))
        };
        let mut parts = description.elements();
        let structure = Structure::described(description);
        let name = symbol(parts.next().map(|name| structure.map_or(name, Structure::name)));
        let fields = parts.next().unwrap_or(Value::NULL).elements().filter_map(Value::as_symbol);
        let procedure = |entry: Value| {
            let mut parts = entry.elements();
            let (name, operation) = (symbol(parts.next()), symbol(parts.next()).name());
            Described { name, operation, fields: parts.filter_map(Value::as_index).collect() }
        };
        let (fields, procedures) = (fields.collect(), parts.map(procedure).collect());
        Description { name, fields, procedures, structure }
    }

    /// The index of the first procedure that can stand for this operation in a
    /// `define-record-type`. A constructor counts only if it takes every field in order, since no
    /// other can rebuild every record.
    fn find(&self, part: RecordOperation) -> Option<usize> {
        let all: Vec<usize> = (0..self.fields.len()).collect();
        let (operation, fields) = match part {
            RecordOperation::Constructor => ("constructor", all),
            RecordOperation::Predicate => ("predicate", vec![]),
            RecordOperation::Accessor(field) => ("accessor", vec![field]),
            RecordOperation::Modifier(field) => ("modifier", vec![field]),
        };
        self.procedures.iter().position(|p| p.operation == operation && p.fields == fields)
    }

    fn invented_name(&self, part: RecordOperation) -> String {
        let name = self.name.name().trim_start_matches('<').trim_end_matches('>');
        match part {
            RecordOperation::Constructor => format!("make-{name}"),
            RecordOperation::Predicate => format!("{name}?"),
            RecordOperation::Accessor(field) => format!("{name}-{}", self.fields[field]),
            RecordOperation::Modifier(field) => format!("set-{name}-{}!", self.fields[field]),
        }
    }
}

fn type_of(procedure: Object) -> Object {
    procedure.get(record_procedure::TYPE).as_object().unwrap_or(procedure)
}

fn operation_of(procedure: Object) -> RecordOperation {
    let field = || record::place(procedure, 0) - record_layout::FIELDS;
    match record::operation(procedure) {
        Operation::Constructor => RecordOperation::Constructor,
        Operation::Predicate => RecordOperation::Predicate,
        Operation::Accessor => RecordOperation::Accessor(field()),
        Operation::Modifier => RecordOperation::Modifier(field()),
    }
}

impl Draft<'_> {
    /// Whether the type's `define-record-type` defines this procedure.
    pub(super) fn is_member(&self, procedure: Object) -> bool {
        let description = Description::read(record::description(type_of(procedure)));
        description.structure.is_some()
            || description.find(operation_of(procedure))
                == procedure.get(record_procedure::INDEX).as_index()
    }

    /// The type's own procedure for an operation, or else an invented one.
    fn procedure_for(
        &mut self,
        of_type: Object,
        description: &Description,
        part: RecordOperation,
    ) -> Token {
        match description.find(part) {
            Some(index) => self.token_for(record::procedure(of_type, index)),
            None => {
                let name = description.invented_name(part);
                self.helper(What::Invented(of_type.into(), part), Role::Member, &name)
            }
        }
    }

    pub(super) fn record(&mut self, record: Object) {
        let Some(of_type) = record.get(record_layout::TYPE).as_object() else { return };
        let description = Description::read(record::description(of_type));
        let constructor = self.procedure_for(of_type, &description, RecordOperation::Constructor);
        self.put(constructor);
        let is_exception = exception_type(record.into()).is_some();
        for (index, field) in record.fields().skip(record_layout::FIELDS).enumerate() {
            if is_exception && index == 1 {
                self.call_built_in(Private::RacketCurrentContinuationMarks, |_| {});
            } else {
                self.value(field);
            }
        }
    }

    pub(super) fn record_type(&mut self, id: EntityId, of_type: Object) {
        let description = Description::read(of_type.get(record_type::DESCRIPTION));
        if description.structure.is_some() {
            return self.struct_type(id, of_type, &description);
        }
        let all_modifiers = self.constraints.contains(Constraint::Modifiers(of_type.into()));
        self.define_record_type(&description, Token::Name(id), None, |draft, part| {
            let is_optional = matches!(part, RecordOperation::Modifier(_)) && !all_modifiers;
            if is_optional && description.find(part).is_none() {
                return None;
            }
            let member = draft.procedure_for(of_type, &description, part);
            let Some((member, _)) = member.used() else { return Some(member) };
            match part {
                RecordOperation::Accessor(it) => {
                    draft.graph.accessors.insert((of_type.into(), it), member)
                }
                RecordOperation::Modifier(it) => {
                    draft.graph.modifiers.insert((of_type.into(), it), member)
                }
                _ => None,
            };
            Some(Token::Name(member))
        });
    }

    /// `parameters` are the constructor's fields, if it does not take them all.
    fn define_record_type(
        &mut self,
        description: &Description,
        name: Token,
        parameters: Option<&[usize]>,
        mut name_for: impl FnMut(&mut Self, RecordOperation) -> Option<Token>,
    ) {
        let field = |index: usize| Token::Datum(description.fields[index].into());
        let all: Vec<usize> = (0..description.fields.len()).collect();
        let mut tokens = vec![Token::Open, Token::keyword("define-record-type"), name];
        match name_for(self, RecordOperation::Constructor) {
            Some(constructor) => {
                tokens.extend([Token::Open, constructor]);
                tokens.extend(parameters.unwrap_or(&all).iter().copied().map(field));
                tokens.push(Token::Close);
            }
            None => tokens.push(Token::word("#f")),
        }
        tokens.push(name_for(self, RecordOperation::Predicate).unwrap_or(Token::word("#f")));
        for &index in &all {
            tokens.extend([Token::Open, field(index)]);
            tokens.extend(name_for(self, RecordOperation::Accessor(index)));
            tokens.extend(name_for(self, RecordOperation::Modifier(index)));
            tokens.push(Token::Close);
        }
        tokens.push(Token::Close);
        self.graph.tokens.extend(tokens);
    }

    /// Writes a record procedure. A *member*, which the type's definition defines, needs only a use
    /// of the type. Any other is written in terms of the members.
    pub(super) fn record_procedure(&mut self, procedure: Object) {
        let of_type = type_of(procedure);
        if self.is_member(procedure) {
            return self.value(of_type.into());
        }
        let description = Description::read(record::description(of_type));
        let member = self.procedure_for(of_type, &description, operation_of(procedure));
        if record::operation(procedure) != Operation::Constructor {
            return self.put(member);
        }
        let index = procedure.get(record_procedure::INDEX).as_index().unwrap_or_default();
        let taken = &description.procedures[index].fields;
        let binders: Vec<_> =
            taken.iter().map(|&i| self.new_binder(description.fields[i])).collect();
        self.lambda_of(&binders, |draft| {
            draft.list(|draft| {
                draft.put(member);
                for field in 0..description.fields.len() {
                    let given = taken.iter().position(|&taken| taken == field);
                    draft.put(given.map_or(Token::word("#f"), |i| Token::Bound(binders[i])));
                }
            });
        });
    }

    /// A `define-record-type` that has yet to run. Names that cannot be defined here are defined
    /// in a body of their own, and assigned from there.
    pub(super) fn record_definition(&mut self, form: &DefineRecord, environment: Environment) {
        let description = Description::read(form.description.get());
        let names: Vec<_> = form.targets.iter().map(|&t| self.definable(t, environment)).collect();
        let own = match description.structure {
            Some(_) => Symbol::new(&format!("struct:{}", description.name)),
            None => description.name,
        };
        let wanted = [own].into_iter().chain(description.procedures.iter().map(|p| p.name));
        let stand_ins: Vec<_> = wanted.map(|name| self.new_binder(name)).collect();
        let in_place = names.iter().all(Option::is_some);
        let name = |i: usize| names[i].filter(|_| in_place).unwrap_or(Token::Binder(stand_ins[i]));
        let constructor = description.procedures.iter().position(|p| p.operation == "constructor");
        let define = |draft: &mut Self| {
            if let Some(structure) = description.structure {
                return draft.struct_form(&description, name(1), structure.parent());
            }
            let parameters = constructor.map(|index| &description.procedures[index].fields[..]);
            draft.define_record_type(&description, name(0), parameters, |_, part| {
                let is_constructor = part == RecordOperation::Constructor;
                let index = if is_constructor { constructor } else { description.find(part) };
                index.map(|index| name(index + 1))
            });
        };
        if in_place {
            return define(self);
        }
        self.block(&stand_ins, |draft| {
            define(draft);
            for (&target, &stand_in) in form.targets.iter().zip(&stand_ins) {
                draft.lift_target(target, environment);
                draft.special_form("set!", |draft| {
                    draft.declared_target(target, environment);
                    draft.put(Token::Bound(stand_in));
                });
            }
        });
    }

    fn lift_target(&mut self, target: Target, environment: Environment) {
        if let Target::Local(local) = target
            && let Some(frame) = self.frame_of(local.variable, environment)
        {
            self.constraints.add(Constraint::Lift(frame, local.index));
        }
    }
}
