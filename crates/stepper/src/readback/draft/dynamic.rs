//! Writing a state under dynamic scope, where nothing is substituted: each frame is a `let` around
//! what it called. [`crate::readback::closures`] later keeps the library's own code lexical.

use substep_expander::tree::{Expression, NodeId, VariableId};
use substep_machine::{Control, Environment, Frames, Place};
use substep_pretty::Token;
use substep_runtime::variant::Scoping;
use substep_runtime::{Object, Symbol, Value};

use super::code::Part;
use super::template::Fill;
use super::{Constraint, Draft};
use crate::readback::entity::{Role, What};

impl Draft<'_> {
    /// Whether a variable is the user's, and found by name when it is used.
    pub(super) fn is_dynamic(&self, variable: VariableId) -> bool {
        self.variant().scope == Scoping::Dynamic && !self.tree[self.tree[variable].scope].library
    }

    pub(super) fn dynamic_value(&self, variable: NodeId, within: Environment) -> Option<Value> {
        let name = match self.tree[variable].expression {
            Expression::Local(local) if self.tree[local.variable].introduced => {
                let scope = self.tree[local.variable].scope;
                return Some(within.chain().find(|frame| frame.scope() == scope)?.get(local.index));
            }
            Expression::Local(local) => self.tree[local.variable].name,
            Expression::Global(global) => self.tree[global].name,
            _ => return None,
        };
        let global = || self.scene.machine.expander.user_global(name).map(Place::Global);
        Some(Place::named(self.tree, name, within, true).or_else(global)?.get(self.tree))
    }

    /// Under dynamic scope a variable captures by name alone, so one that the user did not write
    /// gets a name that is all its own.
    pub(super) fn binder_name(&self, id: VariableId) -> Symbol {
        let variable = &self.tree[id];
        if self.variant().scope == Scoping::Lexical || self.is_dynamic(id) && !variable.introduced {
            return variable.name;
        }
        Symbol::new(&format!("{}.{}", variable.name, id.0))
    }

    /// Opens a `let` for each frame of a dynamic environment that the text is not yet inside, and
    /// returns how many.
    #[inline]
    pub(super) fn open_dynamic_frames(&mut self, environment: Environment) -> usize {
        if self.variant().scope == Scoping::Lexical {
            return 0;
        }
        let is_users = |frame: &Environment| !self.tree[frame.scope()].library;
        let chain = environment.chain().take_while(is_users);
        let mut frames: Vec<_> =
            chain.take_while(|frame| !self.place.open_frames.contains(frame)).collect();
        self.place.open_frames.extend(&frames);
        if self.elides() && frames.len() > 100 {
            frames.truncate(100);
            self.put(Token::Elision);
        }
        frames.into_iter().rev().filter(|&frame| self.open_dynamic_frame(frame)).count()
    }

    fn open_dynamic_frame(&mut self, frame: Environment) -> bool {
        let mut variables = self.tree[frame.scope()].variables.clone();
        variables.retain(|&variable| frame.get(self.tree[variable].index) != Value::UNASSIGNED);
        let names: Vec<Symbol> =
            variables.iter().map(|&variable| self.binder_name(variable)).collect();
        if variables.is_empty() {
            return false;
        }
        self.place.top_level = false;
        self.graph.tokens.extend([Token::Open, Token::keyword("let"), Token::Open]);
        for (at, &variable) in
            variables.iter().enumerate().filter(|&(at, _)| !names[at + 1..].contains(&names[at]))
        {
            let value = frame.get(self.tree[variable].index);
            self.list(|draft| {
                draft.put(Token::Free(names[at]));
                if !value.is_missing() {
                    draft.part(Part::Value(value, None), Environment::GLOBAL);
                }
            });
            if self.place.within.is_some()
                && self.scene.is_assigned_by_name(self.tree[variable].name)
            {
                self.mark_unfaithful(
                    "a continuation shares a dynamically scoped variable that is assigned",
                );
            }
        }
        self.put(Token::Close);
        true
    }

    /// Under dynamic scope a continuation shares its `let`s with the stack, so a copy of its text
    /// will not do. If it is still part of the stack, it is captured anew where it ends.
    pub(super) fn continuation_in_place(&mut self, k: Object) -> bool {
        if self.variant().scope == Scoping::Lexical {
            return false;
        }
        let (own, mut stack) =
            (Frames::of_continuation(self.scene.heap(), k), self.scene.machine.frames());
        let depth = own.len();
        let is_returning = matches!(self.scene.machine.control(), Control::Return(_));
        if depth + usize::from(is_returning) > stack.len() {
            return false;
        }
        stack.keep_outermost(depth);
        let in_place = own.eq(stack);
        if in_place {
            self.constraints.add(Constraint::Capture(depth));
            let captured = self.helper(What::Captured(depth), Role::Expression, "captured");
            self.template("(lambda ?results (apply ~0 ?results))", &[Fill::Token(captured)]);
        }
        in_place
    }

    /// Opens the `call/cc` that such a continuation needs at this depth, if one does. Returns how
    /// many parentheses that leaves open.
    pub(super) fn open_capture(&mut self, depth: usize) -> usize {
        if self.place.within.is_some() || !self.constraints.contains(Constraint::Capture(depth)) {
            return 0;
        }
        self.place.top_level = false;
        let captured = self.helper(What::Captured(depth), Role::Expression, "captured");
        self.template("(call/cc (lambda (?k) (set! $0 ?k)", &[Fill::Token(captured)]);
        2
    }
}
