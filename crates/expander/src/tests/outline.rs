//! Trees as text. A local is shown with its address, as `x@1.0`, a library global as `#cons`, and
//! a macro use that keeps its text in braces.

use substep_runtime::{Slot, printer};

use super::Fixture;
use crate::tree::{Expression, NodeId, Owner, ScopeId, SequenceKind, Target, Written};

/// The outline of a program's last form.
pub fn outline(program: &str) -> String {
    let mut fixture = Fixture::new();
    let node = fixture.expand(program).unwrap();
    fixture.show(node)
}

impl Fixture {
    pub fn show(&self, node: NodeId) -> String {
        let expression = &self.expander.tree()[node].expression;
        let head = match expression {
            Expression::Constant(slot) => return format!("'{}", self.datum(*slot)),
            Expression::Local(local) => return self.target(Target::Local(*local)),
            Expression::Global(global) => return self.target(Target::Global(*global)),
            Expression::Derived(derived) => {
                return format!("{{{}}}", self.written(&derived.written));
            }
            Expression::Call(_) => None,
            other => Some(self.head(other)),
        };
        let parts =
            head.into_iter().chain(expression.children().into_iter().map(|node| self.show(node)));
        format!("({})", parts.collect::<Vec<_>>().join(" "))
    }

    fn head(&self, expression: &Expression) -> String {
        match expression {
            Expression::Lambda(lambda) => format!("lambda {}", self.scope(lambda.clauses[0].scope)),
            Expression::Let(node) => format!("let {}", self.scope(node.scope)),
            Expression::NamedLet(node) => format!("named-let {}", self.scope(node.scope)),
            Expression::Letrec { scope, .. } => format!("letrec {}", self.scope(*scope)),
            Expression::Define { target, .. } => format!("define {}", self.target(*target)),
            Expression::Assign { target, .. } => format!("set! {}", self.target(*target)),
            Expression::DefineRecord(record) => {
                format!("record {}", self.datum(record.description))
            }
            Expression::Sequence(node) if node.kind == SequenceKind::Begin => "begin".to_owned(),
            other => format!("{other:?}").chars().take_while(char::is_ascii_alphabetic).collect(),
        }
    }

    /// An assigned variable has a `!` after it.
    fn scope(&self, scope: ScopeId) -> String {
        let tree = self.expander.tree();
        let names = tree[scope]
            .variables
            .iter()
            .map(|&id| format!("{}{}", tree[id].name, if tree[id].assigned { "!" } else { "" }));
        format!("[{}]", names.collect::<Vec<_>>().join(" "))
    }

    fn target(&self, target: Target) -> String {
        let tree = self.expander.tree();
        match target {
            Target::Local(local) => {
                format!("{}@{}.{}", tree[local.variable].name, local.depth, local.index)
            }
            Target::Global(global) => match tree[global].owner {
                Owner::User => tree[global].name.to_string(),
                Owner::Library => format!("#{}", tree[global].name),
                Owner::Module => format!("module:{}", tree[global].name),
            },
        }
    }

    fn datum(&self, slot: Slot) -> String {
        printer::write(&self.runtime, slot.get())
    }

    fn written(&self, written: &Written) -> String {
        match written {
            Written::Expression(node) => self.show(*node),
            Written::Binder(variable) => format!("[{}]", self.expander.tree()[*variable].name),
            Written::Target(target) => format!("{}!", self.target(*target)),
            Written::Keyword(name) => format!(":{name}"),
            Written::Datum(slot) => self.datum(*slot),
            Written::List { elements, tail } => {
                let elements = elements.iter().map(|element| self.written(element));
                let tail = tail.iter().map(|tail| format!(". {}", self.written(tail)));
                format!("({})", elements.chain(tail).collect::<Vec<_>>().join(" "))
            }
        }
    }
}
