//! Writing a state as a program of an evaluator variant. Dynamic scope has a file of its own.
//!
//! - By reference, a parameter is written as the variable that it is an alias of.
//! - By name, a parameter is written as its operand. The same goes for passing by need, except that
//!   a shared operand is written as a promise.
//! - The library is strict and lexical, so its code is written in ways that no variant changes.

use substep_expander::tree::{Expression, LetStar, NamedLet, NodeId, Target, VariableId};
use substep_machine::{Closure, Environment, Place, Thunk};
use substep_pretty::{BinderId, EntityId, Token};
use substep_runtime::Value;
use substep_runtime::variant::{Defines, Passing, Variant};

use super::code::{Part, Partial};
use super::template::Fill;
use super::{Constraint, Draft};
use crate::readback::entity::{Role, What};
use crate::scopes::is_library;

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
        let by_need = self.variant().pass == Passing::Need;
        self.graph[id].has_identity = by_need;
        self.graph[id].lifted |= by_need && self.may_return_twice(Thunk::of(value)?);
        Some(self.use_of(id))
    }

    /// Whether a continuation may enter an operand again. Its first value stands even then, so it
    /// needs its promise however seldom it is used.
    fn may_return_twice(&self, operand: Thunk) -> bool {
        let code = &self.tree[operand.code()].expression;
        self.scene.analysis.reenters
            && !matches!(code, Expression::Constant(_) | Expression::Lambda(_))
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
        if self.scene.analysis.reenters && self.constraints.contains(Constraint::Remember(value)) {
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

    /// Whether a variable holds an operand that has not been evaluated. If such a variable is
    /// lifted, it is written as holding a promise or a thunk, and so is every value that is
    /// assigned to it.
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
        if self.place.within.is_some()
            || Thunk::of(thunk).is_some_and(|it| self.may_return_twice(it))
        {
            self.constraints.add(Constraint::Remember(thunk));
        }
        if !self.constraints.contains(Constraint::Remember(thunk)) {
            self.forgotten.push(thunk);
            return self.fill(result);
        }
        if self.scene.analysis.reenters {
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
        let is_library_code =
            |part: &Part| matches!(part, Part::Code(it) if self.tree[*it].library);
        let is_library = is_library(self.tree, within) || parts.iter().any(is_library_code);
        let needs_apply = is_library
            && self.may_be_users(parts[0], within)
            && parts[1..].iter().any(|&part| self.known(part, within).is_none());
        if needs_apply {
            let operands =
                self.aside(|draft| parts[1..].iter().for_each(|&part| draft.part(part, within)));
            let operator = Fill::Part(parts[0], within);
            self.template("(apply $0 (list $1))", &[operator, Fill::Tokens(&operands)]);
        }
        needs_apply
    }

    fn may_be_users(&self, operator: Part, within: Environment) -> bool {
        let is_built_in = |node: NodeId| match self.tree[node].expression {
            Expression::Global(global) => self.scene.machine.is_built_in(global),
            _ => false,
        };
        match self.known(operator, within) {
            Some(value) => Closure::of(value).is_some() && self.built_in_name(value).is_none(),
            None => !matches!(operator, Part::Code(node) if is_built_in(node)),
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
        self.block(binders, |draft| {
            for (&binder, &value) in binders.iter().zip(values) {
                let name = Fill::Token(Token::Binder(binder));
                draft.template("(define $0 $1)", &[name, Fill::Part(value, within)]);
            }
            draft.expression(body, within);
        });
    }

    /// Writes a library `let*` as a body of definitions, from the binding that it has reached.
    pub(super) fn strict_let_star(&mut self, partial: &Partial, form: &LetStar) {
        let (mut binders, mut values) = (Vec::new(), Vec::new());
        for (nth, &(scope, value)) in form.bindings.iter().enumerate().skip(partial.frame.progress)
        {
            binders.extend(self.binders_of(scope, 1));
            values.push(partial.part(nth, value));
        }
        self.strict_let(&binders, &values, partial.frame.environment, form.body);
    }

    /// Writes a library's named `let` with `apply`, whose arguments are evaluated in every variant.
    pub(super) fn strict_named_let(&mut self, partial: &Partial, form: &NamedLet) {
        let within = partial.frame.environment;
        let name = self.binder(self.tree[form.scope].variables[0], Environment::GLOBAL);
        let procedure = self.aside(|draft| {
            draft.special_form("letrec", |draft| {
                draft.in_scope(&[name], |draft| {
                    let code = Fill::Part(Part::Code(form.procedure), within);
                    let [binder, bound] =
                        [Token::Binder(name), Token::Bound(name)].map(Fill::Token);
                    draft.template("(($0 $1)) $2", &[binder, code, bound]);
                });
            });
        });
        let values = self.operands(partial, &form.values);
        let values = self.aside(|draft| values.iter().for_each(|&value| draft.part(value, within)));
        self.template("(apply $0 (list $1))", &[Fill::Tokens(&procedure), Fill::Tokens(&values)]);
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

    /// By reference, whether an operand of the user's procedure has been reduced to this variable.
    /// Only its value is to be passed, so it must not be written as a bare name.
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
        let Some(outer) = outer else { return false };
        self.variable_value(id, outer.past_alias(self.tree).get(self.tree));
        true
    }
}
