//! Constant folding: variables bound to constants or to other variables are replaced by them, pure
//! primitives with constant operands are worked out, and branches that cannot be taken go.
//!
//! A call that fails is left alone, to fail when and if the program gets there.

use rustc_hash::FxHashMap;
use substep_runtime::primitive::Action;
use substep_runtime::{Runtime, Types, Value};

use crate::tree::{Constant, Core, Expression, Id, Var};

pub fn run(core: &mut Core, runtime: &mut Runtime) {
    run_keeping(core, runtime, Types::empty());
}

/// Leaves the constants of some types in their variables. That is for code that is to be printed,
/// where each mention of a constant would make a new object.
pub fn run_keeping(core: &mut Core, runtime: &mut Runtime, kept: Types) {
    let root = core.root;
    Folding { core, runtime, kept, copies: FxHashMap::default() }.fold(root);
}

struct Folding<'a> {
    core: &'a mut Core,
    runtime: &'a mut Runtime,
    kept: Types,
    /// The constant or variable that stands for each variable that has been removed.
    copies: FxHashMap<Var, Expression>,
}

impl Folding<'_> {
    fn fold(&mut self, id: Id) {
        crate::deeper(|| match self.core[id].clone() {
            Expression::Local(variable) => {
                if let Some(copy) = self.copies.get(&variable) {
                    self.core[id] = copy.clone();
                }
            }
            Expression::If([test, consequent, alternative]) => {
                self.fold(test);
                if let Expression::Constant(constant) = self.core[test] {
                    let taken = if constant.get().is_true() { consequent } else { alternative };
                    return self.become_folded(id, taken);
                }
                self.fold(consequent);
                self.fold(alternative);
            }
            Expression::Let { mut bindings, body } => {
                bindings.retain(|&(variable, value)| !self.is_copy(variable, value));
                if bindings.is_empty() {
                    return self.become_folded(id, body);
                }
                self.fold(body);
                self.core[id] = Expression::Let { bindings, body };
            }
            Expression::Fix { bindings, body } if bindings.is_empty() => {
                self.become_folded(id, body);
            }
            expression => {
                let children = expression.children();
                children.iter().for_each(|&child| self.fold(child));
                if let Expression::Call(_) = expression
                    && let Some(value) = self.evaluate(&children)
                {
                    self.core[id] = Expression::immediate(value);
                }
            }
        })
    }

    fn become_folded(&mut self, id: Id, part: Id) {
        self.fold(part);
        self.core.replace(id, part);
    }

    fn is_copy(&mut self, variable: Var, value: Id) -> bool {
        self.fold(value);
        let is_copy = !self.core[variable].assigned
            && match self.core[value] {
                Expression::Constant(constant) => !self.kept.intersects(Types::of(constant.get())),
                ref other => matches!(other, Expression::Local(_)),
            };
        if is_copy {
            self.copies.insert(variable, self.core[value].clone());
        }
        is_copy
    }

    /// The value of a call on constants, if its primitive is quick and depends only on its
    /// operands.
    fn evaluate(&mut self, parts: &[Id]) -> Option<Value> {
        const FOLDED: [&str; 13] =
            ["+", "-", "*", "=", "<", ">", "<=", ">=", "not", "eq?", "eqv?", "null?", "pair?"];
        let immediate = |&part: &Id| match self.core[part] {
            Expression::Constant(Constant::Immediate(value)) => Some(value),
            _ => None,
        };
        let values: Vec<Value> = parts.iter().map(immediate).collect::<Option<_>>()?;
        let primitive = values[0].as_primitive()?.get();
        let Action::Pure(run) = primitive.action else { return None };
        if !FOLDED.contains(&primitive.name) || primitive.check_arity(values.len() - 1).is_err() {
            return None;
        }
        run(self.runtime, &values[1..]).ok().filter(|value| !value.is_pointer())
    }
}
