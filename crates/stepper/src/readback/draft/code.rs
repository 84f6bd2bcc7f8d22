//! Writing an expression, whether its evaluation has begun or not.

use smallvec::SmallVec;
use substep_expander::tree::{Case, CondClause, Expression, If, NodeId, SequenceKind, Then};
use substep_library::Private;
use substep_machine::{Closure, Environment, Frame, Lookups, Shape};
use substep_pretty::{Highlight, Token, When};
use substep_runtime::variant::Scoping;
use substep_runtime::{Types, Value};

use super::Draft;
use super::template::Fill;
use crate::readback::Scene;

/// One part of an expression, as far as it has got.
#[derive(Clone, Copy, Debug)]
pub enum Part {
    Code(NodeId),
    /// A value, and the code that it came from, if that is known.
    Value(Value, Option<NodeId>),
    Hole,
}

impl Part {
    /// The code that it is, or came from.
    pub fn code(self) -> Option<NodeId> {
        match self {
            Part::Code(node) | Part::Value(_, Some(node)) => Some(node),
            _ => None,
        }
    }
}

pub type Parts = SmallVec<[Part; 6]>;

/// An expression, part of the way through its evaluation.
#[derive(Clone, Copy)]
pub struct Partial<'a> {
    pub frame: Frame,
    pub values: &'a [Value],
    /// What stands for the part being evaluated. `None` leaves it as written.
    pub current: Option<Part>,
    /// Which part, in order of evaluation, is what the last redex became.
    pub result: Option<usize>,
}

impl Partial<'_> {
    pub fn unstarted(node: NodeId, environment: Environment) -> Self {
        Partial { frame: Frame::new(node, environment), values: &[], current: None, result: None }
    }

    /// The part that is evaluated `nth`, whose code is `node`.
    pub fn part(&self, nth: usize, node: NodeId) -> Part {
        match self.current {
            _ if nth < self.frame.progress => Part::Value(self.values[nth], Some(node)),
            Some(Part::Value(value, _)) if nth == self.frame.progress => {
                Part::Value(value, Some(node))
            }
            Some(current) if nth == self.frame.progress => current,
            _ => Part::Code(node),
        }
    }
}

impl Draft<'_> {
    pub(super) fn expression(&mut self, node: NodeId, environment: Environment) {
        match &self.tree[node].expression {
            Expression::Constant(slot) => self.constant(slot.get()),
            Expression::Local(local) => self.local(*local, environment),
            Expression::Global(global) => self.global(*global),
            _ => stacker::maybe_grow(64 << 10, 4 << 20, || {
                self.partial(&Partial::unstarted(node, environment))
            }),
        }
    }

    pub(super) fn partial(&mut self, partial: &Partial) {
        let expression = &self.tree[partial.frame.node].expression;
        self.place.is_operator = false;
        let top_level = self.place.top_level;
        self.place.top_level = top_level && self.keeps_top_level(partial, expression);
        self.form(partial, expression);
        // Whatever fills the hole is inside this form too.
        if !matches!(partial.current, Some(Part::Hole)) {
            self.place.top_level = top_level;
        }
    }

    fn keeps_top_level(&self, partial: &Partial, expression: &Expression) -> bool {
        match expression {
            Expression::Sequence(sequence) => sequence.kind == SequenceKind::Begin,
            Expression::Define { .. } | Expression::DefineRecord(_) | Expression::Derived(_) => {
                true
            }
            _ => {
                self.waiting_in_library(partial).is_some_and(|(name, _)| name == Private::LoadFrom)
            }
        }
    }

    fn form(&mut self, partial: &Partial, expression: &Expression) {
        let environment = partial.frame.environment;
        match expression {
            _ if partial.frame.shape == Shape::Boundary => self.put(Token::Hole),
            Expression::Local(_) | Expression::Global(_) if partial.current.is_some() => {
                self.filling(partial.values[0], Fill::Part(Part::Hole, environment));
            }
            Expression::Assign { target, value }
                if self.assigns_operand(partial, *target, *value) => {}
            _ if partial.frame.shape == Shape::Receiver => self.receiver_call(partial),
            Expression::Constant(_) | Expression::Local(_) | Expression::Global(_) => {
                self.expression(partial.frame.node, environment);
            }
            Expression::Lambda(lambda) => self.lambda(lambda, environment),
            Expression::Call(parts) => self.call(partial, parts),
            Expression::If(branches) => self.conditional(partial, branches),
            Expression::Cond(clauses) => {
                self.special_form("cond", |draft| draft.cond_clauses(partial, clauses))
            }
            Expression::Case(case) => self.case(partial, case),
            Expression::And(parts) => self.connective(partial, "and", parts),
            Expression::Or(parts) => self.connective(partial, "or", parts),
            Expression::Let(form) => self.plain_let(partial, form),
            Expression::NamedLet(form) => self.named_let(partial, form),
            Expression::LetStar(form) => self.let_star(partial, form),
            Expression::Letrec { body, .. } => self.expression(*body, environment),
            Expression::Assign { target, value } => self.special_form("set!", |draft| {
                draft.target(*target, environment);
                draft.nth_part(partial, 0, *value);
            }),
            Expression::Delay { thunk, chained } => self.delay(*thunk, *chained, environment),
            Expression::Quasi(quasi) => self.quasiquote(partial, quasi),
            Expression::Derived(derived) => self.derived(derived, environment),
            Expression::TheEnvironment(_) => self.the_environment(environment),
            Expression::Sequence(sequence) => self.sequence(partial, sequence),
            Expression::Define { target, value } => self.definition(partial, *target, *value),
            Expression::DefineRecord(form) => self.record_definition(form, environment),
        }
    }

    pub(super) fn nth_part(&mut self, partial: &Partial, nth: usize, node: NodeId) {
        self.marked(partial.result == Some(nth), Highlight::Result, |draft| {
            draft.part(partial.part(nth, node), partial.frame.environment);
        });
    }

    pub(super) fn marked(&mut self, on: bool, kind: Highlight, write: impl FnOnce(&mut Self)) {
        if on {
            self.put(Token::Mark(kind));
        }
        write(self);
        if on {
            self.put(Token::Unmark(kind));
        }
    }

    pub(super) fn part(&mut self, part: Part, environment: Environment) {
        match part {
            Part::Code(node) => self.expression(node, environment),
            Part::Hole => self.put(Token::Hole),
            Part::Value(value, node) => {
                // On the live stack, what has been evaluated comes before every effect to come.
                let outer = self.place.when;
                if self.place.within.is_none() && !self.place.in_process {
                    self.place.when = self.scene.operand_timing();
                }
                match node.filter(|&node| self.prints_alike(node, environment, value)) {
                    Some(node) => self.expression(node, environment),
                    None => self.value(value),
                }
                self.place.when = outer;
            }
        }
    }

    /// Whether code that has been evaluated can go on standing for its value, because evaluating
    /// it was no step and would give that value again.
    fn prints_alike(&self, node: NodeId, environment: Environment, value: Value) -> bool {
        let lookups = Scene::lookups(self.scene.style, self.scene.analysis);
        let is_no_step = self.place.when == When::Now && !lookups.is_step(value);
        match &self.tree[node].expression {
            Expression::Constant(slot) => slot.get() == value,
            Expression::Local(_) | Expression::Global(_)
                if self.variant().scope == Scoping::Dynamic && !self.tree[node].library =>
            {
                is_no_step && self.dynamic_value(node, environment) == Some(value)
            }
            Expression::Local(local) => {
                let variable = local.variable;
                self.frame_of(variable, environment).is_some_and(|frame| {
                    frame.get(local.index) == value
                        && (is_no_step || self.is_substituted(variable, frame))
                })
            }
            Expression::Global(global) => {
                let is_built_in =
                    lookups == Lookups::Every && self.scene.machine.is_built_in(*global);
                self.tree[*global].slot.get() == value
                    && (is_no_step || is_built_in && self.place.when == When::Now)
            }
            Expression::Lambda(_) => {
                let may_be_shared =
                    self.scene.analysis.reenters && self.scene.has_identity(Types::PROCEDURE);
                let made_here = |c: Closure| c.code == node && c.environment == environment;
                !may_be_shared && Closure::of(value).is_some_and(made_here)
            }
            _ => false,
        }
    }

    /// The parts of a row of operands, in the order of the text.
    pub(super) fn operands(&self, partial: &Partial, nodes: &[NodeId]) -> Parts {
        let mut parts = Parts::new();
        for (index, &node) in nodes.iter().enumerate() {
            parts.push(partial.part(self.turn(index, nodes.len()), node));
        }
        parts
    }

    /// When, among `count` operands, the one at `index` in the text is evaluated.
    pub(super) fn turn(&self, index: usize, count: usize) -> usize {
        self.scene.machine.runtime.settings.order.position(index, count)
    }

    fn conditional(&mut self, partial: &Partial, branches: &If) {
        self.special_form("if", |draft| {
            draft.nth_part(partial, 0, branches.test);
            for branch in [branches.consequent].into_iter().chain(branches.alternative) {
                draft.expression(branch, partial.frame.environment);
            }
            if branches.alternative.is_none() && draft.scene.is_racket() {
                draft.put(Token::Atom(Value::UNSPECIFIED));
            }
        });
    }

    pub(super) fn cond_clauses(&mut self, partial: &Partial, clauses: &[CondClause]) {
        for (nth, clause) in clauses.iter().enumerate().skip(partial.frame.progress) {
            self.list(|draft| {
                match clause.test {
                    Some(test) => draft.nth_part(partial, nth, test),
                    None => draft.put(Token::keyword("else")),
                }
                draft.then(clause.then, partial.frame.environment);
            });
        }
    }

    fn case(&mut self, partial: &Partial, case: &Case) {
        self.special_form("case", |draft| {
            draft.nth_part(partial, 0, case.key);
            for clause in &case.clauses {
                draft.list(|draft| {
                    match clause.data {
                        Some(data) => draft.datum(data.get()),
                        None => draft.put(Token::keyword("else")),
                    }
                    draft.then(clause.then, partial.frame.environment);
                });
            }
        });
    }

    fn then(&mut self, then: Then, environment: Environment) {
        match then {
            Then::Value => {}
            Then::Body(body) => self.body(body, environment),
            Then::Receiver(receiver) => {
                self.put(Token::keyword("=>"));
                self.expression(receiver, environment);
            }
        }
    }

    /// The last operand is in tail position, so `(and e)` is just `e`.
    fn connective(&mut self, partial: &Partial, keyword: &'static str, parts: &[NodeId]) {
        if let [only] = parts {
            return self.expression(*only, partial.frame.environment);
        }
        self.special_form(keyword, |draft| {
            for (nth, &part) in parts.iter().enumerate().skip(partial.frame.progress) {
                draft.nth_part(partial, nth, part);
            }
        });
    }

    fn delay(&mut self, thunk: NodeId, chained: bool, environment: Environment) {
        self.special_form(if chained { "delay-force" } else { "delay" }, |draft| {
            draft.later(When::Delayed, |draft| draft.thunk_body(thunk, environment));
        });
    }

    /// What calling a `lambda` with no parameters comes to.
    pub(super) fn thunk_body(&mut self, thunk: NodeId, environment: Environment) {
        if let Expression::Lambda(lambda) = &self.tree[thunk].expression {
            self.expression(lambda.clauses[0].body, environment);
        }
    }

    fn the_environment(&mut self, environment: Environment) {
        if environment != Environment::GLOBAL {
            self.whole_frames(environment);
            self.mark_unfaithful("the program is about to capture a procedure's environment");
        }
        self.special_form("the-environment", |_| {});
    }
}
