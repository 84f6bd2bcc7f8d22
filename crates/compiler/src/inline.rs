//! Inlining: a local procedure that is called from one place is replaced by a `Let` there, as is a
//! lambda in operator position. Any other lambda that a `Let` binds gets a `Fix`, which tells
//! later passes that calls of that variable are *known*.
//!
//! Nothing is copied, so the program only shrinks.

use crate::tree::{Core, Expression, Id, Uses, Var};

pub fn run(core: &mut Core) {
    for id in core.walk(core.root).into_iter().rev() {
        if let Expression::Call(parts) = &core[id] {
            let (operator, count) = (parts[0], parts.len() - 1);
            if core[operator].plain_clause().is_some_and(|clause| clause.parameters.len() == count)
            {
                open(core, id, operator);
            }
        }
        fix_lambdas(core, id);
    }
    let uses = Uses::of(core);
    for id in core.walk(core.root) {
        let Expression::Fix { bindings, .. } = &mut core[id] else { continue };
        let mut kept = std::mem::take(bindings);
        // A procedure whose only call is inside itself is dead code. Inlining it there leaves it
        // unreachable from the root, which is right.
        kept.retain(|&(variable, lambda)| match uses.only_calls(core, variable, lambda) {
            Some(&[]) => false,
            Some(&[call]) => {
                open(core, call, lambda);
                false
            }
            _ => true,
        });
        if let Expression::Fix { bindings, .. } = &mut core[id] {
            *bindings = kept;
        }
    }
}

/// Turns `call` into a `Let` around the body of `lambda`.
fn open(core: &mut Core, call: Id, lambda: Id) {
    if let (Expression::Call(parts), Some(clause)) = (&core[call], core[lambda].plain_clause()) {
        let bindings = clause.parameters.iter().copied().zip(parts[1..].iter().copied()).collect();
        core[call] = Expression::Let { bindings, body: clause.body };
    }
}

fn fix_lambdas(core: &mut Core, id: Id) {
    let &Expression::Let { ref bindings, body } = &core[id] else { return };
    let is_lambda = |&(_, value): &(Var, Id)| matches!(core[value], Expression::Lambda(_));
    let (lambdas, others): (Vec<_>, Vec<_>) = bindings.iter().copied().partition(is_lambda);
    if !lambdas.is_empty() {
        let body = core.add(Expression::Fix { bindings: lambdas, body }, core.origin(id));
        core[id] = Expression::Let { bindings: others, body };
    }
}
