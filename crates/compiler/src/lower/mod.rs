//! Lowering: makes the core tree of a form. `cond`, `case`, `and`, `or`, the `let` family,
//! `delay`, quasiquotation, records and internal definitions all become a few core forms.

mod bodies;
mod data;

use rustc_hash::FxHashMap;
use substep_expander::tree as surface;
use substep_expander::tree::{Desugar, GlobalId, NodeId, Owner, ScopeId, Target, Tree, VariableId};
use substep_runtime::call::Arity;
use substep_runtime::primitive::Action;
use substep_runtime::{Dialect, Runtime, Slot, Symbol, Value};

use crate::tree::{Clause, Constant, Core, Expression, Id, Lambda, Origin, Var};

/// `outer` lists the variables of the environment that `eval` was given, if it has any.
pub fn run(tree: &Tree, runtime: &mut Runtime, form: NodeId, outer: &[VariableId]) -> Core {
    let (order, gives_previous) =
        (runtime.settings.order, runtime.settings.dialect == Dialect::Mit);
    let mut lowering = Lowering {
        tree,
        runtime,
        core: Core { nodes: Vec::new(), variables: Vec::new(), root: Id(0), order, gives_previous },
        origin: Origin { node: form, span: tree[form].span },
        variables: FxHashMap::default(),
        visible: outer.to_vec(),
        references: Vec::new(),
        may_capture: false,
    };
    let parameters: Vec<Var> = outer.iter().map(|&id| lowering.variable(id)).collect();
    for (&parameter, &id) in parameters.iter().zip(outer) {
        lowering.core[parameter].assigned = true;
        lowering.core[parameter].early = tree[id].defined;
    }
    let body = lowering.expression(form);
    let clauses = vec![Clause { parameters, arity: Arity::exactly(outer.len()), body }];
    let root = lowering.add(Expression::Lambda(Lambda { name: None, clauses, library: false }));
    Core { root, ..lowering.core }
}

struct Lowering<'a> {
    tree: &'a Tree,
    runtime: &'a mut Runtime,
    core: Core,
    /// That of the surface node being lowered.
    origin: Origin,
    variables: FxHashMap<VariableId, Var>,
    /// The variables in scope.
    visible: Vec<VariableId>,
    /// Every use of a variable so far, from which a body learns what each of its items needs.
    references: Vec<Var>,
    /// Whether what has been lowered makes a call that could capture its continuation.
    may_capture: bool,
}

impl Lowering<'_> {
    fn at<T>(&mut self, node: NodeId, make: impl FnOnce(&mut Self) -> T) -> T {
        let outer = self.origin;
        self.origin = Origin { node, span: self.tree[node].span };
        let made = make(self);
        self.origin = outer;
        made
    }

    fn lower_expression(&mut self, node: NodeId) -> Id {
        use surface::Expression as Surface;
        match &self.tree[node].expression {
            Surface::Constant(slot) => self.quoted(*slot),
            Surface::Local(local) => {
                let variable = self.reference(local.variable);
                self.add(Expression::Local(variable))
            }
            Surface::Global(global) => self.global(*global),
            Surface::Lambda(lambda) => self.lambda(lambda, self.tree[node].library),
            Surface::Call(parts) => {
                let parts = self.all(parts);
                self.call(parts)
            }
            Surface::If(node) => {
                let (test, consequent) =
                    (self.expression(node.test), self.expression(node.consequent));
                let alternative = self.expression_or(node.alternative, Value::UNSPECIFIED);
                self.add(Expression::If([test, consequent, alternative]))
            }
            Surface::Cond(clauses) => self.cond(clauses),
            Surface::Case(case) => self.case(case),
            Surface::And(parts) => self.connective(parts, true),
            Surface::Or(parts) => self.connective(parts, false),
            Surface::Let(node) => {
                let values = self.all(&node.values);
                let body = self.body(node.scope, node.body);
                self.bind(node.scope, values, body)
            }
            Surface::NamedLet(node) => self.named_let(node),
            Surface::LetStar(node) => self.let_star(&node.bindings, node.body),
            Surface::Letrec { scope, body } => self.body(*scope, *body),
            Surface::Sequence(sequence) => {
                let items = self.all(&sequence.items);
                self.add(Expression::Sequence(items))
            }
            Surface::Define { target, value } => {
                let value = self.expression_or(*value, Value::DECLARED);
                self.store(*target, value, true)
            }
            Surface::Assign { target, value } => {
                let value = self.expression(*value);
                self.store(*target, value, false)
            }
            Surface::DefineRecord(record) => self.define_record(record),
            Surface::Delay { thunk, chained } => self.delay(*thunk, *chained),
            Surface::Quasi(quasi) => self.quasi(quasi),
            Surface::Derived(derived) => self.expression(derived.expansion),
            Surface::TheEnvironment(number) => self.the_environment(*number),
        }
    }

    fn add(&mut self, expression: Expression) -> Id {
        self.core.add(expression, self.origin)
    }

    fn variable(&mut self, id: VariableId) -> Var {
        *self.variables.entry(id).or_insert_with(|| {
            let variable = self.core.add_variable(self.tree[id].name);
            self.core[variable].assigned = self.tree[id].assigned;
            variable
        })
    }

    fn reference(&mut self, id: VariableId) -> Var {
        let variable = self.variable(id);
        self.references.push(variable);
        variable
    }

    /// The library's globals never change, so its primitives are constants.
    fn global(&mut self, id: GlobalId) -> Id {
        let global = &self.tree[id];
        if global.owner == Owner::Library && global.slot.get().as_primitive().is_some() {
            return self.immediate(global.slot.get());
        }
        self.add(Expression::Global(id))
    }

    fn store(&mut self, target: Target, value: Id, defining: bool) -> Id {
        let expression = match target {
            Target::Global(global) => Expression::SetGlobal { global, value, defining },
            Target::Local(local) => {
                Expression::Assign { variable: self.reference(local.variable), value }
            }
        };
        self.add(expression)
    }

    fn lambda(&mut self, lambda: &surface::Lambda, library: bool) -> Id {
        let may_capture = self.may_capture;
        let clauses = lambda.clauses.iter().map(|clause| {
            let arity = clause.arity();
            let parameters = &self.tree[clause.scope].variables[..arity.parameters()];
            let parameters = parameters.iter().map(|&id| self.variable(id)).collect();
            Clause { parameters, arity, body: self.body(clause.scope, clause.body) }
        });
        let clauses = clauses.collect();
        self.may_capture = may_capture;
        self.add(Expression::Lambda(Lambda { name: lambda.name, clauses, library }))
    }

    /// Binds the first variables of the scope.
    fn bind(&mut self, scope: ScopeId, values: Vec<Id>, body: Id) -> Id {
        let variables = self.tree[scope].variables.iter().map(|&id| self.variable(id));
        let bindings = variables.zip(values).collect();
        self.add(Expression::Let { bindings, body })
    }

    fn let_star(&mut self, bindings: &[(ScopeId, NodeId)], body: NodeId) -> Id {
        let ((scope, value), rest) = (bindings[0], &bindings[1..]);
        let value = self.expression(value);
        let body = match rest {
            [] => self.body(scope, body),
            _ => self.within(scope, |this| crate::deeper(|| this.let_star(rest, body))),
        };
        self.bind(scope, vec![value], body)
    }

    fn named_let(&mut self, node: &surface::NamedLet) -> Id {
        let variable = self.variable(self.tree[node.scope].variables[0]);
        let operator = self.add(Expression::Local(variable));
        let parts = [vec![operator], self.all(&node.values)].concat();
        let call = self.call(parts);
        let value = self.within(node.scope, |this| this.expression(node.procedure));
        if !self.core[variable].assigned {
            return self.add(Expression::Fix { bindings: vec![(variable, value)], body: call });
        }
        let assignment = self.add(Expression::Assign { variable, value });
        let body = self.add(Expression::Sequence(vec![assignment, call]));
        let unassigned = self.immediate(Value::UNASSIGNED);
        self.add(Expression::Let { bindings: vec![(variable, unassigned)], body })
    }

    fn within<T>(&mut self, scope: ScopeId, make: impl FnOnce(&mut Self) -> T) -> T {
        let visible = self.visible.len();
        self.visible.extend(&self.tree[scope].variables);
        let made = make(self);
        self.visible.truncate(visible);
        made
    }
}

impl Desugar for Lowering<'_> {
    type Expression = Id;
    type Temporary = Var;

    fn expression(&mut self, node: NodeId) -> Id {
        self.at(node, |this| crate::deeper(|| this.lower_expression(node)))
    }

    fn immediate(&mut self, value: Value) -> Id {
        self.add(Expression::immediate(value))
    }

    fn temporary(&mut self, name: &str) -> Var {
        self.core.add_variable(Symbol::new(name))
    }

    fn call(&mut self, parts: Vec<Id>) -> Id {
        let operator = match self.core[parts[0]] {
            Expression::Constant(constant) => constant.get().as_primitive(),
            Expression::Global(global) => self.tree[global].slot.get().as_primitive(),
            _ => None,
        };
        self.may_capture |= operator.is_none_or(|id| matches!(id.get().action, Action::Control(_)));
        self.add(Expression::Call(parts))
    }

    fn is_among(&mut self, key: Var, data: Slot) -> Id {
        let mut rest = None;
        for datum in data.get().elements().collect::<Vec<Value>>().into_iter().rev() {
            let operands = [self.value_of(key), self.datum(datum)];
            let test = self.call_primitive("eqv?", &operands);
            rest = Some(rest.map_or(test, |rest| {
                let found = self.immediate(Value::TRUE);
                self.add(Expression::If([test, found, rest]))
            }));
        }
        rest.unwrap_or_else(|| self.immediate(Value::FALSE))
    }

    fn quoted(&mut self, slot: Slot) -> Id {
        self.add(Expression::Constant(Constant::of(slot)))
    }

    fn conditional(&mut self, parts: [Id; 3]) -> Id {
        self.add(Expression::If(parts))
    }

    fn value_of(&mut self, variable: Var) -> Id {
        self.add(Expression::Local(variable))
    }

    fn let_temporary(&mut self, variable: Var, value: Id, body: Id) -> Id {
        self.add(Expression::Let { bindings: vec![(variable, value)], body })
    }
}
