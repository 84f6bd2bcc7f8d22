//! Lowering the forms that make data: quasiquotation, promises, records and environments.

use substep_runtime::layout::promise;
use substep_runtime::{Kind, Slot, Value};
use substep_syntax::tree::{DefineRecord, NodeId, Quasi, Template};

use super::Lowering;
use crate::tree::{Constant, Expression, Id, Var};

impl Lowering<'_> {
    pub(super) fn datum(&mut self, value: Value) -> Id {
        if !value.is_pointer() {
            return self.immediate(value);
        }
        let slot = self.runtime.heap.slot(value);
        self.quoted(slot)
    }

    fn quoted(&mut self, slot: Slot) -> Id {
        self.add(Expression::Constant(Constant::of(slot)))
    }

    pub(super) fn delay(&mut self, thunk: NodeId, chained: bool) -> Id {
        let state = self.immediate(if chained { promise::CHAINED } else { promise::DELAYED });
        let fields = vec![state, self.lower(thunk)];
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
        self.call_primitive("%make-record-type", &[description])
    }

    /// The value of a record definition's target: first the type, then its procedures.
    pub(super) fn record_part(&mut self, record_type: Var, position: usize) -> Id {
        self.references.push(record_type);
        let record_type = self.add(Expression::Local(record_type));
        let Some(index) = position.checked_sub(1) else { return record_type };
        let index = self.immediate(Value::index(index));
        self.call_primitive("%record-procedure", &[record_type, index])
    }

    pub(super) fn quasi(&mut self, quasi: &Quasi) -> Id {
        let variables: Vec<Var> = quasi.parts.iter().map(|_| self.temporary("part")).collect();
        let bindings = variables.iter().copied().zip(self.lower_all(&quasi.parts)).collect();
        let body = self.template(&quasi.template, &variables);
        self.add(Expression::Let { bindings, body })
    }

    fn template(&mut self, template: &Template, parts: &[Var]) -> Id {
        crate::deeper(|| match template {
            Template::Constant(slot) => self.quoted(*slot),
            Template::Insert(part) | Template::Splice(part) => {
                self.add(Expression::Local(parts[*part]))
            }
            Template::List { elements, tail } => {
                let (elements, tail) = Template::copied_and_shared(elements, tail);
                let tail = self.template(tail, parts);
                self.elements(elements, tail, parts)
            }
            Template::Vector(elements) => {
                let tail = self.immediate(Value::NULL);
                let list = self.elements(elements, tail, parts);
                self.call_primitive("list->vector", &[list])
            }
        })
    }

    fn elements(&mut self, elements: &[Template], tail: Id, parts: &[Var]) -> Id {
        elements.iter().rev().fold(tail, |rest, element| {
            let join = if matches!(element, Template::Splice(_)) { "append" } else { "cons" };
            let element = self.template(element, parts);
            self.call_primitive(join, &[element, rest])
        })
    }
}
