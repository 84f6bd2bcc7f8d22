//! From the expander's tree to the machine's expressions, as in exercise 5.23: `cond` becomes
//! `if`, and `let` the application of a `lambda`.
//!
//! The compiler's lowering would not do here. It moves and removes internal definitions, and the
//! book counts their pushes.

use substep_runtime::{Order, PrimitiveId, Runtime, Slot, Symbol, Value};
use substep_syntax::tree::{self, Expression as Surface, NodeId, ScopeId, SequenceKind};
use substep_syntax::tree::{Target, Template, Then, Tree};

use crate::code::{Clause, Code, Expression, Id, Row, Shape, Variable};

pub fn run(code: &mut Code, tree: &Tree, runtime: &mut Runtime, node: NodeId) -> Id {
    Desugaring { code, tree, runtime, origin: node }.expression(node)
}

struct Desugaring<'a> {
    code: &'a mut Code,
    tree: &'a Tree,
    runtime: &'a mut Runtime,
    origin: NodeId,
}

/// Wraps each step of a recursion over a program, which may nest to any depth.
fn deeper<T>(step: impl FnOnce() -> T) -> T {
    stacker::maybe_grow(64 << 10, 1 << 20, step)
}

impl Desugaring<'_> {
    fn expression(&mut self, node: NodeId) -> Id {
        let outer = std::mem::replace(&mut self.origin, node);
        let made = deeper(|| self.derived_form(node));
        self.origin = outer;
        made
    }

    fn derived_form(&mut self, node: NodeId) -> Id {
        match &self.tree[node].expression {
            Surface::Derived(derived) => self.expression(derived.expansion),
            Surface::Cond(clauses) => self.cond(clauses),
            Surface::Case(case) => self.case(case),
            Surface::And(parts) => self.connect(parts, |this, test, rest| {
                let otherwise = this.value(Value::FALSE);
                this.add(Expression::If([test, rest, otherwise]))
            }),
            Surface::Or(parts) => {
                self.connect(parts, |this, test, rest| this.cond_clause(test, Then::Value, rest))
            }
            Surface::Let(form) => {
                let (values, body) = (self.all(&form.values), self.body(form.body));
                self.bind(form.scope, values, &body)
            }
            Surface::LetStar(form) => {
                let body = self.body(form.body);
                form.bindings.iter().rev().fold(body, |body, &(scope, value)| {
                    let value = self.expression(value);
                    vec![self.bind(scope, vec![value], &body)]
                })[0]
            }
            Surface::Letrec { scope, body } => {
                let body = self.body(*body);
                self.bind(*scope, vec![], &body)
            }
            Surface::NamedLet(form) => self.named_let(form),
            Surface::Quasi(quasi) => self.template(&quasi.template, &quasi.parts),
            other => {
                let expression = self.core_form(other);
                self.add(expression)
            }
        }
    }

    fn core_form(&mut self, surface: &Surface) -> Expression {
        match *surface {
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
                let alternative = match alternative {
                    Some(alternative) => self.expression(alternative),
                    None => self.value(Value::UNSPECIFIED),
                };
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
            _ => unreachable!("every other form is derived"),
        }
    }

    fn all(&mut self, nodes: &[NodeId]) -> Vec<Id> {
        nodes.iter().map(|&node| self.expression(node)).collect()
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

    fn value(&mut self, value: Value) -> Id {
        let slot = self.runtime.heap.slot(value);
        self.add(constant(slot))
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
            required: clause.required as usize,
            optional: clause.optional as usize,
            rest: clause.rest,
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

    fn call(&mut self, operator: Id, operands: Vec<Id>) -> Id {
        let application = self.application(operator, operands);
        self.add(application)
    }

    fn call_primitive(&mut self, name: &str, operands: Vec<Id>) -> Id {
        let primitive = PrimitiveId::named(name).expect("the runtime has this primitive");
        let operator = self.value(primitive.into());
        self.call(operator, operands)
    }

    fn bind(&mut self, scope: ScopeId, values: Vec<Id>, body: &[Id]) -> Id {
        let shape = self.shape(scope);
        self.call_lambda(shape, values, body)
    }

    /// `((lambda (variable …) body …) value …)`
    fn call_lambda(&mut self, shape: Shape, values: Vec<Id>, body: &[Id]) -> Id {
        let body = self.code.add_row(body);
        let clause = Clause { shape, required: values.len(), optional: 0, rest: false, body };
        let lambda = self.add(Expression::Lambda { name: None, clauses: vec![clause] });
        self.call(lambda, values)
    }

    /// Binds a new variable to `value`, around what `body` makes of that variable.
    fn remember(&mut self, name: &str, value: Id, body: impl FnOnce(&mut Self, Id) -> Id) -> Id {
        let shape = self.code.add_shape(vec![Symbol::new(name)]);
        let variable = self.add(Expression::Variable(Variable::Local { shape, index: 0 }));
        let body = body(self, variable);
        self.call_lambda(shape, vec![value], &[body])
    }

    /// `(((lambda () (define name procedure) name)) value …)`
    fn named_let(&mut self, form: &tree::NamedLet) -> Id {
        let shape = self.shape(form.scope);
        let name = self.add(Expression::Variable(Variable::Local { shape, index: 0 }));
        let (target, value) = (self.code.add_row(&[name]), self.expression(form.procedure));
        let definition = self.add(Expression::Definition { target, value });
        let operator = self.call_lambda(shape, vec![], &[definition, name]);
        let operands = self.all(&form.values);
        self.call(operator, operands)
    }

    /// Joins the operands of `and` or `or`, from the right.
    fn connect(&mut self, parts: &[NodeId], join: fn(&mut Self, Id, Id) -> Id) -> Id {
        let parts = self.all(parts).into_iter().rev();
        parts.reduce(|rest, test| join(self, test, rest)).expect("there is an operand")
    }

    fn cond(&mut self, clauses: &[tree::CondClause]) -> Id {
        let nothing = self.value(Value::UNSPECIFIED);
        clauses.iter().rev().fold(nothing, |rest, clause| match clause.test {
            Some(test) => {
                let test = self.expression(test);
                self.cond_clause(test, clause.then, rest)
            }
            None => self.then(clause.then, nothing),
        })
    }

    fn cond_clause(&mut self, test: Id, then: Then, rest: Id) -> Id {
        let choose = |this: &mut Self, test| {
            let chosen = this.then(then, test);
            this.add(Expression::If([test, chosen, rest]))
        };
        match then {
            Then::Body(_) => choose(self, test),
            Then::Value | Then::Receiver(_) => self.remember("test", test, choose),
        }
    }

    fn then(&mut self, then: Then, tested: Id) -> Id {
        match then {
            Then::Value => tested,
            Then::Body(body) => self.expression(body),
            Then::Receiver(receiver) => {
                let receiver = self.expression(receiver);
                self.call(receiver, vec![tested])
            }
        }
    }

    fn case(&mut self, case: &tree::Case) -> Id {
        let key = self.expression(case.key);
        self.remember("key", key, |this, key| {
            let nothing = this.value(Value::UNSPECIFIED);
            case.clauses.iter().rev().fold(nothing, |rest, clause| {
                let chosen = this.then(clause.then, key);
                let Some(data) = clause.data else { return chosen };
                let data = this.add(constant(data));
                let test = this.call_primitive("memv", vec![key, data]);
                this.add(Expression::If([test, chosen, rest]))
            })
        })
    }

    fn template(&mut self, template: &Template, parts: &[NodeId]) -> Id {
        deeper(|| match template {
            Template::Constant(slot) => self.add(constant(*slot)),
            Template::Insert(part) | Template::Splice(part) => self.expression(parts[*part]),
            Template::List { elements, tail } => {
                let tail = self.template(tail, parts);
                self.elements(elements, tail, parts)
            }
            Template::Vector(elements) => {
                let tail = self.value(Value::NULL);
                let list = self.elements(elements, tail, parts);
                self.call_primitive("list->vector", vec![list])
            }
        })
    }

    fn elements(&mut self, elements: &[Template], tail: Id, parts: &[NodeId]) -> Id {
        elements.iter().rev().fold(tail, |rest, element| {
            let made = self.template(element, parts);
            let is_end = matches!(self.code.get(rest), Expression::Quoted(s) if s.get().is_null());
            match element {
                // A list that is spliced in last is shared.
                Template::Splice(_) if is_end => made,
                Template::Splice(_) => self.call_primitive("append", vec![made, rest]),
                _ => self.call_primitive("cons", vec![made, rest]),
            }
        })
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
