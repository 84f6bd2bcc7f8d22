//! Finding out whether a promise's code has effects. If it has none, no program can tell whether
//! its value is memoised.

use rustc_hash::FxHashSet;
use substep_expander::tree::{Expression, NodeId, Owner};
use substep_library::Private;
use substep_machine::{Closure, Environment};
use substep_runtime::layout::{promise, record};
use substep_runtime::primitive::{Action, Control};
use substep_runtime::record::{Operation, operation};
use substep_runtime::{Kind, Types, Value};

use super::{Detail, Scene};

/// A cache of which objects are pure. It is valid until the next collection moves them.
#[derive(Default)]
pub struct Purity {
    pure: FxHashSet<Value>,
    impure: FxHashSet<Value>,
}

impl Purity {
    /// Whether calling a thunk again would do nothing, and give a value that is just as good.
    pub fn is_repeatable(&mut self, scene: &Scene, thunk: Value) -> bool {
        let analysis = scene.analysis;
        let tells_results_apart =
            !analysis.mutable.is_empty() || analysis.compared.contains(Types::PAIR);
        // Those facts are of the whole program, and one table or `display` makes them true. A folded
        // step leaves forcing out anyway, and the next one shows that the result is shared.
        let tells_results_apart = scene.detail == Detail::Full
            && (tells_results_apart || analysis.reenters || analysis.sees_forcing);
        if tells_results_apart || self.impure.contains(&thunk) {
            return false;
        }
        let mut search = Search { scene, values: vec![thunk], code: Vec::new() };
        let mut seen = FxHashSet::default();
        let is_pure = loop {
            let is_harmless = if let Some((node, environment)) = search.code.pop() {
                search.look_at_code(node, environment)
            } else if let Some(value) = search.values.pop() {
                self.pure.contains(&value) || !seen.insert(value) || search.look_at(value)
            } else {
                break true;
            };
            if !is_harmless {
                break false;
            }
        };
        if is_pure {
            self.pure.extend(seen);
        } else {
            self.impure.insert(thunk);
        }
        is_pure
    }
}

/// A traversal of all the code that a value can lead to. Each method returns true if it finds no
/// effect.
struct Search<'a> {
    scene: &'a Scene<'a>,
    values: Vec<Value>,
    code: Vec<(NodeId, Environment)>,
}

impl Search<'_> {
    fn look_at(&mut self, value: Value) -> bool {
        if let Some(primitive) = value.as_primitive() {
            return matches!(
                primitive.get().action,
                Action::Pure(_) | Action::Control(Control::Apply | Control::ApplyValues)
            );
        }
        if let Some(closure) = Closure::of(value) {
            let tree = self.scene.tree();
            let name = closure.lambda(tree).name.filter(|_| tree[closure.code].library);
            match name.map(|name| name.name()) {
                Some("force") => {}
                // An error that nothing catches ends the program, however often it is run.
                Some(name) if name == "error" || name == Private::RacketError => {
                    let catchers =
                        ["guard", "with-exception-handler", "with-handlers", "check-exn"];
                    return !self.scene.uses_any(&catchers);
                }
                _ => self.code.push((closure.code, closure.environment)),
            }
            return true;
        }
        self.values.extend(value.as_pair().into_iter().flat_map(|it| [it.car(), it.cdr()]));
        let Some(object) = value.as_object() else { return true };
        match object.kind() {
            Kind::Vector | Kind::Values | Kind::Stream => self.values.extend(object.fields()),
            Kind::Record => self.values.extend(object.fields().skip(record::FIELDS)),
            Kind::Promise => self.values.push(object.get(promise::CONTENT)),
            Kind::RecordProcedure => return operation(object) != Operation::Modifier,
            Kind::String | Kind::Bytevector => {}
            _ => return value.is_number(),
        }
        true
    }

    fn look_at_code(&mut self, node: NodeId, environment: Environment) -> bool {
        use Expression::*;
        let tree = self.scene.tree();
        let expression = &tree[node].expression;
        match expression {
            Assign { .. } => return false,
            Local(local) => {
                let variable = &tree[local.variable];
                let frame = environment.chain().find(|frame| frame.scope() == variable.scope);
                self.values.extend(frame.map(|frame| frame.get(local.index)));
                return !variable.assigned;
            }
            Global(global) => {
                let global = &tree[*global];
                self.values.push(global.slot.get());
                return global.owner == Owner::Library
                    || !self.scene.analysis.is_assigned(global.name);
            }
            // These have no effect of their own, so only their parts need a look.
            Constant(_) | Lambda(_) | Call(_) | If(_) | Cond(_) | Case(_) | And(_) | Or(_)
            | Let(_) | NamedLet(_) | LetStar(_) | Sequence(_) | DefineRecord(_) | Quasi(_)
            | Derived(_) | TheEnvironment(_) => {}
            Letrec { .. } | Define { .. } | Delay { .. } => {}
        }
        self.code.extend(expression.children().into_iter().map(|it| (it, environment)));
        true
    }
}
