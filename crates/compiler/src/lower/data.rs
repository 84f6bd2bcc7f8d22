//! Lowering the forms that make data: quasiquotation, promises, records and environments.

use substep_expander::tree::{DefineRecord, Desugar, NodeId, Quasi};
use substep_library::Private;
use substep_runtime::layout::promise;
use substep_runtime::{Kind, Value};

use super::Lowering;
use crate::tree::{Expression, Id, Var};

impl Lowering<'_> {
    pub(super) fn datum(&mut self, value: Value) -> Id {
        if !value.is_pointer() {
            return self.immediate(value);
        }
        let slot = self.runtime.heap.slot(value);
        self.quoted(slot)
    }

    pub(super) fn delay(&mut self, thunk: NodeId, chained: bool) -> Id {
        let state = self.immediate(if chained { promise::CHAINED } else { promise::DELAYED });
        let fields = vec![state, self.expression(thunk)];
        self.add(Expression::Make { kind: Kind::Promise, fields })
    }

    /// The environment's frame is a vector: each variable's number, then its box.
    pub(super) fn the_environment(&mut self, number: u32) -> Id {
        let mut fields = Vec::new();
        for id in self.visible.clone() {
            let variable = self.reference(id);
            self.core[variable].assigned = true;
            fields.push(self.immediate(Value::index(id.0 as usize)));
            fields.push(self.add(Expression::Location(variable)));
        }
        let frame = if fields.is_empty() {
            self.immediate(Value::FALSE)
        } else {
            self.add(Expression::Make { kind: Kind::Vector, fields })
        };
        let fields = vec![self.immediate(Value::index(number as usize)), frame];
        self.add(Expression::Make { kind: Kind::Environment, fields })
    }

    pub(super) fn define_record(&mut self, record: &DefineRecord) -> Id {
        let variable = self.temporary("type");
        let bindings = vec![(variable, self.record_type(record))];
        let definitions = record.targets.iter().enumerate().map(|(position, &target)| {
            let value = self.record_part(variable, position);
            self.store(target, value, true)
        });
        let definitions = definitions.collect();
        let body = self.add(Expression::Sequence(definitions));
        self.add(Expression::Let { bindings, body })
    }

    pub(super) fn record_type(&mut self, record: &DefineRecord) -> Id {
        let description = self.quoted(record.description);
        self.call_primitive(Private::MakeRecordType.name(), &[description])
    }

    /// The value of a record definition's target: first the type, then its procedures.
    pub(super) fn record_part(&mut self, record_type: Var, position: usize) -> Id {
        self.references.push(record_type);
        let record_type = self.add(Expression::Local(record_type));
        let Some(index) = position.checked_sub(1) else { return record_type };
        let index = self.immediate(Value::index(index));
        self.call_primitive(Private::RecordProcedure.name(), &[record_type, index])
    }

    pub(super) fn quasi(&mut self, quasi: &Quasi) -> Id {
        let variables: Vec<Var> = quasi.parts.iter().map(|_| self.temporary("part")).collect();
        let bindings = variables.iter().copied().zip(self.all(&quasi.parts)).collect();
        let parts: Vec<Id> = variables.iter().map(|&variable| self.value_of(variable)).collect();
        let body = self.template(&quasi.template, &parts);
        self.add(Expression::Let { bindings, body })
    }
}
