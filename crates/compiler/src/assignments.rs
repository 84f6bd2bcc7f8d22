//! Assignment conversion: an assigned variable holds a box, and the box changes instead.
//! Removes `Assign` and `Location`; adds `Unbox` and `SetBox`.
//!
//! After it, closures and continuations can copy the values of variables freely.

use substep_runtime::Kind;

use crate::tree::{Core, Expression, Id, Var};

pub fn run(core: &mut Core) {
    // The root's parameters arrive in boxes.
    for id in core.walk(core.root).into_iter().skip(1) {
        let mut expression = std::mem::replace(&mut core[id], Expression::UNSPECIFIED);
        match &mut expression {
            &mut Expression::Local(variable) if core[variable].assigned => {
                expression = Expression::Unbox(variable);
            }
            &mut Expression::Location(variable) => expression = Expression::Local(variable),
            &mut Expression::Assign { variable, value } => {
                expression = Expression::SetBox { variable, value };
            }
            Expression::Let { bindings, body } => {
                box_up(core, bindings.iter_mut().map(|(variable, _)| variable), body);
            }
            Expression::Lambda(lambda) => {
                for clause in &mut lambda.clauses {
                    box_up(core, clause.parameters.iter_mut(), &mut clause.body);
                }
            }
            _ => {}
        }
        core[id] = expression;
    }
}

/// Binds the values to new variables, and makes the boxes only when the body is entered: a
/// continuation that enters it again must get new ones.
fn box_up<'a>(core: &mut Core, variables: impl Iterator<Item = &'a mut Var>, body: &mut Id) {
    let origin = core.origin(*body);
    let mut bindings = Vec::new();
    for variable in variables {
        if core[*variable].assigned {
            let initial = core.add_variable(core[*variable].name);
            let fields = vec![core.add(Expression::Local(initial), origin)];
            let made = core.add(Expression::Make { kind: Kind::Box, fields }, origin);
            bindings.push((std::mem::replace(variable, initial), made));
        }
    }
    if !bindings.is_empty() {
        *body = core.add(Expression::Let { bindings, body: *body }, origin);
    }
}
