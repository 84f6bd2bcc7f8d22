//! Writing the calls that stand for the forms of `--lang mini`; see `scheme/mini.scm`.

use substep_library::Private;
use substep_machine::{Closure, Environment};
use substep_pretty::Token;

use super::Draft;
use super::code::Part;

impl Draft<'_> {
    /// Writes a call of the private procedure `name`, if that is one of mini's.
    pub(super) fn mini_form(
        &mut self,
        name: Private,
        operands: &[Part],
        within: Environment,
    ) -> bool {
        use Private::{Deref, LeaveTry, MiniRaise, Newref, Setref, Throw, Try};
        match (name, operands) {
            (Newref | Deref | Setref | Throw | MiniRaise, _) => {
                self.special_form(name.name().trim_matches(['%', '!']), |draft| {
                    operands.iter().for_each(|&operand| draft.part(operand, within));
                });
            }
            (Try, &[handler, body]) if let Some(handler) = self.hidden_lambda(handler, within) => {
                self.try_form(handler, |draft| draft.call_thunk(body, within));
            }
            (LeaveTry, &[handler, _, body])
                if let Some(handler) = self.hidden_lambda(handler, within) =>
            {
                self.try_form(handler, |draft| draft.part(body, within));
            }
            _ => return false,
        }
        true
    }

    fn try_form(&mut self, handler: Closure, body: impl FnOnce(&mut Self)) {
        let clause = handler.lambda(self.tree).clauses[0];
        let binder = self.binder(self.tree[clause.scope].variables[0], Environment::GLOBAL);
        self.special_form("try", |draft| {
            body(draft);
            draft.graph.tokens.extend([Token::word("catch"), Token::Binder(binder)]);
            draft.in_scope(&[binder], |draft| draft.expression(clause.body, handler.environment));
        });
    }
}
