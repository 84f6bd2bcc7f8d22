//! Writing a state as a program of an evaluator variant.
//!
//! - By reference, a parameter is written as the variable that it is an alias of.
//! - By name, it is written as its operand. By need, so it is, unless the operand is shared: then
//!   that is a promise.
//! - Under dynamic scope nothing is substituted. Each frame is a `let` around what it called.
//! - The library is strict and lexical, so its code is written in ways that no variant changes.

use substep_machine::{Closure, Control, Environment, Frames, Place, Thunk};
use substep_runtime::variant::{Defines, Passing, Scoping, Variant};
use substep_runtime::{Object, Symbol, Value};
use substep_syntax::tree::{Expression, NodeId, Target, VariableId};

use super::code::{Part, Partial};
use super::template::Fill;
use super::{Draft, Lesson};
use crate::print::token::{BinderId, EntityId, Token};
use crate::readback::entity::{Role, What};

impl Draft<'_> {
    pub(super) fn variant(&self) -> Variant {
        self.scene.variant()
    }

    /// The token for an alias or a thunk.
    pub(super) fn argument(&mut self, value: Value) -> Option<Token> {
        if let Some(place) = Place::aliased_by(value) {
            return Some(self.place_token(place));
        }
        if let Some(remembered) = Thunk::of(value)?.value() {
            return Some(self.token_for(remembered));
        }
        if self.is_over_budget() {
            return Some(Token::Elision);
        }
        let id = self.entity(What::Object(value), Role::Operand);
        self.graph[id].has_identity = self.variant().pass == Passing::Need;
        Some(self.use_of(id))
    }

    pub(super) fn place_token(&mut self, place: Place) -> Token {
        match place {
            Place::Global(global) => self.global_token(global),
            Place::Local(frame, index) => {
                let id = self.lifted_local(frame, index);
                self.use_of(id)
            }
        }
    }

    pub(super) fn write_thunk(&mut self, value: Value) {
        if self.scene.survey.reenters && self.lessons.knows(Lesson::Remember(value)) {
            let compute = Fill::Token(self.compute(value));
            return self.template("(~0)", &[compute]);
        }
        Thunk::of(value).into_iter().for_each(|thunk| self.operand(thunk));
    }

    pub(super) fn operand(&mut self, thunk: Thunk) {
        self.later(self.scene.operand_timing(), |draft| {
            draft.expression(thunk.code(), thunk.environment())
        });
    }

    /// A variable that is assigned, and holds an operand now, is written as one that holds a
    /// promise or a procedure, whatever it comes to hold.
    pub(super) fn holds_operand(&self, frame: Environment, index: u32) -> bool {
        Thunk::of(frame.get(index)).is_some_and(|thunk| thunk.value().is_none())
    }

    pub(super) fn suspended(&mut self, operand: Fill) {
        let by_need = self.variant().pass == Passing::Need;
        self.later(self.scene.operand_timing(), |draft| {
            draft.template(if by_need { "(delay $0)" } else { "(lambda () $0)" }, &[operand]);
        });
    }

    pub(super) fn resumed(&mut self, name: Token) {
        let by_need = self.variant().pass == Passing::Need;
        self.template(if by_need { "(force $0)" } else { "($0)" }, &[Fill::Token(name)]);
    }

    /// Evaluates an expression now, and suspends its value.
    fn suspended_value(&mut self, value: Fill) {
        let template = match self.variant().pass {
            Passing::Need if !self.scene.uses_any(&["delay", "make-promise", "cons-stream"]) => {
                "(make-promise $0)"
            }
            Passing::Need => "((lambda ?results (delay (car ?results))) $0)",
            _ => "((lambda ?results (lambda () (car ?results))) $0)",
        };
        self.template(template, &[value]);
    }

    /// Writes `(set! x e)` if `x` holds an operand.
    pub(super) fn assigns_operand(
        &mut self,
        partial: &Partial,
        target: Target,
        value: NodeId,
    ) -> bool {
        let (Target::Local(local), environment) = (target, partial.frame.environment) else {
            return false;
        };
        let frame = self.frame_of(local.variable, environment);
        let Some(frame) = frame.filter(|&frame| self.holds_operand(frame, local.index)) else {
            return false;
        };
        self.special_form("set!", |draft| {
            let name = draft.place_token(Place::Local(frame, local.index));
            draft.put(name);
            draft.suspended_value(Fill::Part(partial.part(0, value), environment));
        });
        true
    }

    /// An operand is being evaluated by need. If it is shared, the result goes to its promise.
    pub(super) fn filling(&mut self, thunk: Value, result: Fill) {
        if let Some(first) = Thunk::of(thunk).and_then(Thunk::value) {
            return self.template("(begin $0 $1)", &[result, Fill::Value(first)]);
        }
        if self.place.within.is_some() {
            self.lessons.learn(Lesson::Remember(thunk));
        }
        if !self.lessons.knows(Lesson::Remember(thunk)) {
            self.forgotten.push(thunk);
            return self.fill(result);
        }
        if self.scene.survey.reenters {
            let remember = self.helper(What::Remember(thunk), Role::Expression, "remember");
            return self.template("($0 $1)", &[Fill::Token(remember), result]);
        }
        let id = self.entity(What::Object(thunk), Role::Operand);
        self.graph[id].lifted = true;
        let (name, result) =
            (Fill::Token(Token::Name(id)), self.aside(|draft| draft.suspended_value(result)));
        self.template("(begin (set! $0 $1) (force $0))", &[name, Fill::Tokens(&result)]);
    }

    /// Writes a call that the library makes with `apply`, if its operands have yet to be evaluated
    /// and the variant would not evaluate them.
    pub(super) fn strict_call(&mut self, parts: &[Part], within: Environment) -> bool {
        if self.variant().pass == Passing::Value {
            return false;
        }
        let is_library =
            within.chain().next().is_some_and(|frame| self.tree[frame.scope()].library)
                || parts
                    .iter()
                    .any(|part| matches!(part, Part::Code(node) if self.tree[*node].library));
        let needs_apply = is_library
            && self.may_be_users(parts[0], within)
            && parts[1..].iter().any(|&part| self.known(part, within).is_none());
        if needs_apply {
            let operands =
                self.aside(|draft| parts[1..].iter().for_each(|&part| draft.part(part, within)));
            self.template(
                "(apply $0 (list $1))",
                &[Fill::Part(parts[0], within), Fill::Tokens(&operands)],
            );
        }
        needs_apply
    }

    fn may_be_users(&self, operator: Part, within: Environment) -> bool {
        let global = |part| match part {
            Part::Code(node) => {
                matches!(self.tree[node].expression, Expression::Global(g) if self.scene.machine.is_built_in(g))
            }
            _ => false,
        };
        match self.known(operator, within) {
            Some(value) => Closure::of(value).is_some() && self.built_in_name(value).is_none(),
            None => !global(operator),
        }
    }

    /// A library `let`, as a body of definitions: those are strict in every variant.
    pub(super) fn strict_let(
        &mut self,
        binders: &[BinderId],
        values: &[Part],
        within: Environment,
        body: NodeId,
    ) {
        self.special_form("let", |draft| {
            draft.list(|_| {});
            draft.in_scope(binders, |draft| {
                for (&binder, &value) in binders.iter().zip(values) {
                    draft.template(
                        "(define $0 $1)",
                        &[Fill::Token(Token::Binder(binder)), Fill::Part(value, within)],
                    );
                }
                draft.expression(body, within);
            });
        });
    }

    /// By reference, a value that is written as a name must not be taken for that variable.
    pub(super) fn unalias(&mut self, operator: Part, within: Environment, start: usize) {
        let is_name = match self.graph.tokens[start..] {
            [Token::Use(id, _) | Token::Literal(id, _)] => {
                let entity = &self.graph[id];
                entity.role != Role::Variable && (entity.lifted || entity.has_identity)
            }
            [Token::BuiltIn(..)] => true,
            _ => false,
        };
        if is_name && self.may_be_users(operator, within) {
            let name = self.graph.tokens.split_off(start);
            self.template("(values $0)", &[Fill::Tokens(&name)]);
        }
    }

    /// Likewise, whether an operand of the user's procedure has come down to this variable, of
    /// which only the value is to be passed.
    pub(super) fn would_pass_alias(&self, node: NodeId) -> bool {
        let is_variable =
            matches!(self.tree[node].expression, Expression::Local(_) | Expression::Global(_));
        let top = self.scene.machine.frames().next();
        self.variant().pass == Passing::Reference
            && is_variable
            && top.is_some_and(|top| {
                matches!(self.tree[top.frame.node].expression, Expression::Call(_))
                    && top.values.first().is_some_and(|&operator| {
                        self.may_be_users(Part::Value(operator, None), top.frame.environment)
                    })
            })
    }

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

    /// With sequential definitions, the variable that a name means until it is defined, if that
    /// is in a frame.
    pub(super) fn hidden_by(&self, variable: VariableId, within: Environment) -> Option<Place> {
        if self.variant().defines == Defines::Simultaneous || self.is_dynamic(variable) {
            return None;
        }
        let name = self.tree[variable].name;
        let mut scopes = std::iter::successors(Some(self.tree[variable].scope), |&scope| {
            self.tree[scope].parent
        });
        let is_other = |other: &VariableId| *other != variable && self.tree[*other].name == name;
        let outer =
            scopes.find_map(|scope| self.tree[scope].variables.iter().copied().find(is_other))?;
        Place::named(self.tree, name, self.frame_of(outer, within)?, true)
    }

    /// The bindings that stand for what these definitions hide, until they have run.
    pub(super) fn hidden_bindings(&mut self, items: &[NodeId], within: Environment) -> Vec<Token> {
        if self.variant().defines == Defines::Simultaneous {
            return Vec::new();
        }
        let variables: Vec<VariableId> =
            items.iter().flat_map(|&item| self.defined_by(item)).collect();
        self.aside(|draft| {
            for variable in variables {
                draft.need(draft.tree[variable].name);
                let frame = draft.frame_of(variable, within);
                if let Some(Place::Local(outer, index)) = draft.hidden_by(variable, within)
                    && let Some(binder) = draft.unfinished(variable, frame)
                {
                    draft.list(|draft| {
                        draft.put(Token::Binder(binder));
                        draft.variable_in(outer, index);
                    });
                }
            }
        })
    }

    /// What a lifted variable is defined as, if that is not just what it holds.
    pub(super) fn varied_value(&mut self, id: EntityId, frame: Environment, index: u32) -> bool {
        if self.holds_operand(frame, index) {
            self.suspended(Fill::Value(frame.get(index)));
            return true;
        }
        if self.variant().defines == Defines::Simultaneous || frame.get(index) != Value::UNASSIGNED
        {
            return false;
        }
        let name = self.tree[self.tree[frame.scope()].variables[index as usize]].name;
        let outer = Place::named(self.tree, name, frame, true);
        let outer =
            outer.or_else(|| self.scene.machine.expander.user_global(name).map(Place::Global));
        outer
            .inspect(|outer| self.variable_value(id, outer.past_alias(self.tree).get(self.tree)))
            .is_some()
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
            self.lessons.learn(Lesson::Capture(depth));
            let captured = self.helper(What::Captured(depth), Role::Expression, "captured");
            self.template("(lambda ?results (apply ~0 ?results))", &[Fill::Token(captured)]);
        }
        in_place
    }

    /// Opens the `call/cc` that such a continuation needs at this depth, if one does. Returns how
    /// many parentheses that leaves open.
    pub(super) fn open_capture(&mut self, depth: usize) -> usize {
        if self.place.within.is_some() || !self.lessons.knows(Lesson::Capture(depth)) {
            return 0;
        }
        self.place.top_level = false;
        let captured = self.helper(What::Captured(depth), Role::Expression, "captured");
        self.template("(call/cc (lambda (?k) (set! $0 ?k)", &[Fill::Token(captured)]);
        2
    }

    /// A continuation's argument must outlast the jump, and a dynamic binding would not.
    pub(super) fn carry(&mut self, binder: BinderId) -> Token {
        if self.variant().scope == Scoping::Lexical {
            return Token::Bound(binder);
        }
        let carried = self.helper(What::Carried, Role::Expression, "carried");
        self.template("(set! $0 $1)", &[Fill::Token(carried), Fill::Token(Token::Bound(binder))]);
        carried
    }
}
