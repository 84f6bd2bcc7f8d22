//! From the expander's tree to the machine's expressions, as in exercise 5.23: `cond` becomes
//! `if`, and `let` the application of a `lambda`.
//!
//! The compiler's lowering would not do here. It moves and removes internal definitions, and the
//! book counts their pushes.

use substep_expander::tree;
use substep_expander::tree::{
    Desugar, Expression as Surface, NodeId, ScopeId, SequenceKind, Target, Tree, deeper,
};
use substep_runtime::call::Arity;
use substep_runtime::{Order, Runtime, Slot, Symbol, Value};

use crate::RegisterMachine;
use crate::code::{Clause, Code, Expression, Id, Row, Shape, Variable};

impl RegisterMachine {
    pub(crate) fn desugar(&mut self, node: NodeId) -> Id {
        let (code, tree, runtime) = (&mut self.code, self.expander.tree(), &mut self.runtime);
        Desugaring { code, tree, runtime, origin: node }.expression(node)
    }
}

struct Desugaring<'a> {
    code: &'a mut Code,
    tree: &'a Tree,
    runtime: &'a mut Runtime,
    origin: NodeId,
}

impl Desugaring<'_> {
    fn form(&mut self, node: NodeId) -> Id {
        let expression = match self.tree[node].expression {
            Surface::Constant(slot) => constant(slot),
            Surface::Local(local) => Expression::Variable(self.variable(Target::Local(local))),
            Surface::Global(global) => Expression::Variable(Variable::Global(global)),
            Surface::Lambda(ref lambda) => {
                let clauses = lambda.clauses.iter().map(|clause| self.clause(clause)).collect();
                Expression::Lambda { name: lambda.name, clauses }
            }
            Surface::Call(ref parts) => {
                let (operator, operands) = (self.expression(parts[0]), self.all(&parts[1..]));
                self.application(operator, operands)
            }
            Surface::If(tree::If { test, consequent, alternative }) => {
                let alternative = self.expression_or(alternative, Value::UNSPECIFIED);
                Expression::If([self.expression(test), self.expression(consequent), alternative])
            }
            Surface::Sequence(ref sequence) => {
                let items = self.all(&sequence.items);
                Expression::Begin(self.code.add_row(&items))
            }
            Surface::Define { target, value: None } => {
                Expression::Declaration(self.variable(target))
            }
            Surface::Define { target, value: Some(value) } => Expression::Definition {
                target: self.target(target),
                value: self.expression(value),
            },
            Surface::Assign { target, value } => Expression::Assignment {
                target: self.target(target),
                value: self.expression(value),
            },
            Surface::DefineRecord(ref record) => Expression::RecordDefinition {
                description: record.description,
                targets: record.targets.iter().map(|&target| self.variable(target)).collect(),
            },
            Surface::Delay { thunk, chained } => {
                Expression::Delay { thunk: self.expression(thunk), chained }
            }
            Surface::TheEnvironment(number) => Expression::TheEnvironment(number),

            // The rest are derived forms, which are rewritten into those above.
            Surface::Derived(ref derived) => return self.expression(derived.expansion),
            Surface::Cond(ref clauses) => return self.cond(clauses),
            Surface::Case(ref case) => return self.case(case),
            Surface::And(ref parts) => return self.connective(parts, true),
            Surface::Or(ref parts) => return self.connective(parts, false),
            Surface::Let(ref form) => {
                let (values, body) = (self.all(&form.values), self.body(form.body));
                return self.bind(form.scope, values, &body);
            }
            Surface::LetStar(ref form) => {
                let body = self.body(form.body);
                return form.bindings.iter().rev().fold(body, |body, &(scope, value)| {
                    let value = self.expression(value);
                    vec![self.bind(scope, vec![value], &body)]
                })[0];
            }
            Surface::Letrec { scope, body } => {
                let body = self.body(body);
                return self.bind(scope, vec![], &body);
            }
            Surface::NamedLet(ref form) => return self.named_let(form),
            Surface::Quasi(ref quasi) => {
                let parts = self.all(&quasi.parts);
                return self.template(&quasi.template, &parts);
            }
        };
        self.add(expression)
    }

    /// The items of a body. A `begin` that the user wrote stays, and costs its push.
    fn body(&mut self, node: NodeId) -> Vec<Id> {
        match &self.tree[node].expression {
            Surface::Sequence(sequence) if sequence.kind != SequenceKind::Begin => {
                sequence.items.iter().flat_map(|&item| self.body(item)).collect()
            }
            _ => vec![self.expression(node)],
        }
    }

    fn add(&mut self, expression: Expression) -> Id {
        self.code.add(expression, self.origin)
    }

    fn shape(&mut self, scope: ScopeId) -> Shape {
        if let Some(&shape) = self.code.scopes.get(&scope) {
            return shape;
        }
        let names = self.tree[scope].variables.iter().map(|&variable| self.tree[variable].name);
        let shape = self.code.add_shape(names.collect());
        self.code.scopes.insert(scope, shape);
        shape
    }

    fn variable(&mut self, target: Target) -> Variable {
        match target {
            Target::Global(global) => Variable::Global(global),
            Target::Local(local) => Variable::Local {
                shape: self.shape(self.tree[local.variable].scope),
                index: local.index as usize,
            },
        }
    }

    fn target(&mut self, target: Target) -> Row {
        let variable = Expression::Variable(self.variable(target));
        let variable = self.add(variable);
        self.code.add_row(&[variable])
    }

    fn clause(&mut self, clause: &tree::Clause) -> Clause {
        let body = self.body(clause.body);
        Clause {
            shape: self.shape(clause.scope),
            arity: clause.arity(),
            body: self.code.add_row(&body),
        }
    }

    /// The operands are kept in the order in which they are evaluated.
    fn application(&mut self, operator: Id, mut operands: Vec<Id>) -> Expression {
        if self.runtime.settings.order == Order::RightToLeft {
            operands.reverse();
        }
        Expression::Application { operator, operands: self.code.add_row(&operands) }
    }

    fn bind(&mut self, scope: ScopeId, values: Vec<Id>, body: &[Id]) -> Id {
        let shape = self.shape(scope);
        self.call_lambda(shape, values, body)
    }

    /// `((lambda (variable …) body …) value …)`
    fn call_lambda(&mut self, shape: Shape, values: Vec<Id>, body: &[Id]) -> Id {
        let body = self.code.add_row(body);
        let clause = Clause { shape, arity: Arity::exactly(values.len()), body };
        let lambda = self.add(Expression::Lambda { name: None, clauses: vec![clause] });
        self.call([vec![lambda], values].concat())
    }

    /// `(((lambda () (define name procedure) name)) value …)`
    fn named_let(&mut self, form: &tree::NamedLet) -> Id {
        let shape = self.shape(form.scope);
        let name = self.add(Expression::Variable(Variable::Local { shape, index: 0 }));
        let (target, value) = (self.code.add_row(&[name]), self.expression(form.procedure));
        let definition = self.add(Expression::Definition { target, value });
        let operator = self.call_lambda(shape, vec![], &[definition, name]);
        let operands = self.all(&form.values);
        self.call([vec![operator], operands].concat())
    }
}

impl Desugar for Desugaring<'_> {
    type Expression = Id;
    type Temporary = Shape;

    fn expression(&mut self, node: NodeId) -> Id {
        let outer = std::mem::replace(&mut self.origin, node);
        let made = deeper(|| self.form(node));
        self.origin = outer;
        made
    }

    fn immediate(&mut self, value: Value) -> Id {
        let slot = self.runtime.heap.slot(value);
        self.add(constant(slot))
    }

    fn quoted(&mut self, slot: Slot) -> Id {
        self.add(constant(slot))
    }

    fn conditional(&mut self, parts: [Id; 3]) -> Id {
        self.add(Expression::If(parts))
    }

    fn call(&mut self, parts: Vec<Id>) -> Id {
        let application = self.application(parts[0], parts[1..].to_vec());
        self.add(application)
    }

    fn temporary(&mut self, name: &str) -> Shape {
        self.code.add_shape(vec![Symbol::new(name)])
    }

    fn value_of(&mut self, shape: Shape) -> Id {
        self.add(Expression::Variable(Variable::Local { shape, index: 0 }))
    }

    fn let_temporary(&mut self, shape: Shape, value: Id, body: Id) -> Id {
        self.call_lambda(shape, vec![value], &[body])
    }

    fn is_among(&mut self, key: Shape, data: Slot) -> Id {
        let operands = [self.value_of(key), self.quoted(data)];
        self.call_primitive("memv", &operands)
    }
}

fn constant(slot: Slot) -> Expression {
    let value = slot.get();
    if value.is_pair() || value.is_null() || value.as_symbol().is_some() {
        Expression::Quoted(slot)
    } else {
        Expression::SelfEvaluating(slot)
    }
}
