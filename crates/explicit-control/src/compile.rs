//! The compiler of SICP 5.5. Its code runs on the same machine as the evaluator, and saves a
//! register only where one piece of code changes what the next needs.

use substep_expander::tree::{NodeId, deeper};
use substep_runtime::{Order, Value};

use crate::Register::{self, Argl, Continue, Env, Proc, Val};
use crate::RegisterMachine;
use crate::code::{Clause, Expression, Id, Row};
use crate::sequence::{Line, Sequence};

/// What code does once it has its value.
#[derive(Clone, PartialEq)]
pub enum Linkage {
    Next,
    Return,
    Goto(String),
}

impl RegisterMachine {
    pub(crate) fn compile(&mut self, expression: Id, linkage: &Linkage) -> Vec<Line> {
        Compiler { origin: self.code.origin(expression), machine: self }
            .compile(expression, Val, linkage)
            .lines
            .into()
    }
}

struct Compiler<'a> {
    machine: &'a mut RegisterMachine,
    origin: NodeId,
}

impl Compiler<'_> {
    fn compile(&mut self, id: Id, target: Register, linkage: &Linkage) -> Sequence {
        let outer = std::mem::replace(&mut self.origin, self.machine.code.origin(id));
        let code = deeper(|| self.form(id, target, linkage));
        self.origin = outer;
        code
    }

    fn form(&mut self, id: Id, target: Register, linkage: &Linkage) -> Sequence {
        let (name, text) = (target.name(), |it: &Self| it.machine.whole_expression(id));
        let code = match *self.machine.code.get(id) {
            Expression::SelfEvaluating(_) | Expression::Quoted(_) => {
                let constant = text(self);
                self.with(id.into(), format!("(assign {name} (const {constant}))"), &[], &[target])
            }
            Expression::Variable(_) => {
                let lookup = format!(
                    "(assign {name} (op lookup-variable-value) (const {}) (reg env))",
                    text(self)
                );
                self.with(id.into(), lookup, &[Env], &[target])
            }
            Expression::Assignment { target: variable, value } => {
                self.store("set-variable-value!", variable, value, target)
            }
            Expression::Definition { target: variable, value } => {
                self.store("define-variable!", variable, value, target)
            }
            Expression::If(parts) => return self.conditional(parts, target, linkage),
            Expression::Lambda { ref clauses, .. } if let [clause] = clauses[..] => {
                return self.lambda(id, clause, target, linkage);
            }
            Expression::Begin(actions) => return self.sequence(actions, target, linkage),
            Expression::Application { operator, operands } => {
                return self.application(operator, operands, target, linkage);
            }
            // The book has none of these, and the evaluator takes one instruction for each.
            Expression::Lambda { .. }
            | Expression::Declaration(_)
            | Expression::Delay { .. }
            | Expression::RecordDefinition { .. }
            | Expression::TheEnvironment(_) => {
                let operation = if let Expression::Lambda { .. } = self.machine.code.get(id) {
                    "make-procedure"
                } else {
                    "evaluate-at-once"
                };
                self.with(
                    id.into(),
                    format!("(assign {name} (op {operation}) (const {}) (reg env))", text(self)),
                    &[Env],
                    &[target],
                )
            }
        };
        self.linked(code, linkage)
    }

    /// One instruction, whose `(const …)` stands for this value.
    fn with(
        &self,
        constant: Value,
        text: String,
        needs: &[Register],
        modifies: &[Register],
    ) -> Sequence {
        Sequence::of(Line::Instruction { text, constant, origin: self.origin }, needs, modifies)
    }

    fn one(&self, text: impl Into<String>, needs: &[Register], modifies: &[Register]) -> Sequence {
        self.with(Value::FALSE, text.into(), needs, modifies)
    }

    fn label(&mut self, name: &str) -> String {
        self.machine.labels_made += 1;
        format!("{name}{}", self.machine.labels_made)
    }

    fn linked(&self, code: Sequence, linkage: &Linkage) -> Sequence {
        let exit = match linkage {
            Linkage::Next => Sequence::default(),
            Linkage::Return => self.one("(goto (reg continue))", &[Continue], &[]),
            Linkage::Goto(label) => self.one(format!("(goto (label {label}))"), &[], &[]),
        };
        code.preserving(&[Continue], exit, self.origin)
    }

    fn store(&mut self, operation: &str, variable: Row, value: Id, target: Register) -> Sequence {
        let name = self.machine.whole_expression(self.machine.first(variable.into()));
        let text = format!(
            "(assign {} (op {operation}) (const {name}) (reg val) (reg env))",
            target.name()
        );
        let store = self.with(variable.into(), text, &[Env, Val], &[target]);
        self.compile(value, Val, &Linkage::Next).preserving(&[Env], store, self.origin)
    }

    fn conditional(
        &mut self,
        [test, yes, no]: [Id; 3],
        target: Register,
        linkage: &Linkage,
    ) -> Sequence {
        let [if_true, if_false, after] =
            ["true-branch", "false-branch", "after-if"].map(|it| self.label(it));
        let test = self.compile(test, Val, &Linkage::Next);
        let yes =
            Sequence::label(if_true).then(self.compile(yes, target, &linkage.or_goto(&after)));
        let branch = self.one("(test (op false?) (reg val))", &[Val], &[]).then(self.one(
            format!("(branch (label {if_false}))"),
            &[],
            &[],
        ));
        let no = Sequence::label(if_false).then(self.compile(no, target, linkage));
        test.preserving(
            &[Env, Continue],
            branch.then(yes.or(no)).then(Sequence::label(after)),
            self.origin,
        )
    }

    fn sequence(&mut self, actions: Row, target: Register, linkage: &Linkage) -> Sequence {
        let actions: Vec<Id> = self.machine.code.items(actions).collect();
        let linkage_of = |index| if index + 1 == actions.len() { linkage } else { &Linkage::Next };
        let codes: Vec<_> = actions
            .iter()
            .enumerate()
            .map(|(index, &it)| self.compile(it, target, linkage_of(index)))
            .collect();
        codes
            .into_iter()
            .rev()
            .reduce(|rest, first| first.preserving(&[Env, Continue], rest, self.origin))
            .unwrap_or_default()
    }

    /// The body stands in the middle of the code that makes the procedure, which jumps over it.
    fn lambda(&mut self, id: Id, clause: Clause, target: Register, linkage: &Linkage) -> Sequence {
        let [entry, after] = ["entry", "after-lambda"].map(|it| self.label(it));
        let make = format!(
            "(assign {} (op make-compiled-procedure) (label {entry}) (reg env))",
            target.name()
        );
        let mut code =
            self.linked(self.with(id.into(), make, &[Env], &[target]), &linkage.or_goto(&after));
        let bind = format!(
            "(assign env (op extend-environment) (const {}) (reg argl) (reg env))",
            self.machine.parameters(clause)
        );
        let body = Sequence::label(entry)
            .then(self.one("(assign env (op compiled-procedure-env) (reg proc))", &[], &[]))
            .then(self.one(bind, &[], &[]))
            .then(self.sequence(clause.body, Val, &Linkage::Return));
        code.lines.extend(body.lines);
        code.then(Sequence::label(after))
    }

    /// The operands are evaluated from the last to the first, so that each is consed on.
    fn application(
        &mut self,
        operator: Id,
        operands: Row,
        target: Register,
        linkage: &Linkage,
    ) -> Sequence {
        let operator = self.compile(operator, Proc, &Linkage::Next);
        let mut operands: Vec<Id> = self.machine.code.items(operands).collect();
        if self.machine.runtime.settings.order == Order::LeftToRight {
            operands.reverse();
        }
        let mut codes = Vec::new();
        for (index, operand) in operands.into_iter().enumerate() {
            let value = self.compile(operand, Val, &Linkage::Next);
            codes.push(match index {
                0 => value.then(self.one("(assign argl (op list) (reg val))", &[Val], &[Argl])),
                _ => value.preserving(
                    &[Argl],
                    self.one("(assign argl (op cons) (reg val) (reg argl))", &[Val, Argl], &[Argl]),
                    self.origin,
                ),
            });
        }
        let arguments = codes
            .into_iter()
            .rev()
            .reduce(|rest, first| first.preserving(&[Env], rest, self.origin));
        let arguments = arguments.unwrap_or_else(|| {
            self.with(Value::NULL, "(assign argl (const ()))".to_owned(), &[], &[Argl])
        });
        let call = arguments.preserving(&[Proc, Continue], self.call(target, linkage), self.origin);
        operator.preserving(&[Env, Continue], call, self.origin)
    }

    fn call(&mut self, target: Register, linkage: &Linkage) -> Sequence {
        let [primitive, compiled, after] =
            ["primitive-branch", "compiled-branch", "after-call"].map(|it| self.label(it));
        let test = self
            .one("(test (op primitive-procedure?) (reg proc))", &[Proc], &[])
            .then(self.one(format!("(branch (label {primitive}))"), &[], &[]));
        let apply = format!(
            "(assign {} (op apply-primitive-procedure) (reg proc) (reg argl))",
            target.name()
        );
        let primitive = Sequence::label(primitive)
            .then(self.linked(self.one(apply, &[Proc, Argl], &[target]), linkage));
        let compiled = Sequence::label(compiled).then(self.jump(target, &linkage.or_goto(&after)));
        test.then(compiled.or(primitive)).then(Sequence::label(after))
    }

    /// A tail call leaves `continue` as it is, and so takes no stack.
    fn jump(&mut self, target: Register, linkage: &Linkage) -> Sequence {
        let enter = self
            .one("(assign val (op compiled-procedure-entry) (reg proc))", &[Proc], &Register::ALL)
            .then(self.one("(goto (reg val))", &[], &[]));
        let Linkage::Goto(label) = linkage else { return enter.needing(Continue) };
        let back = if target == Val { label.clone() } else { self.label("proc-return") };
        let code =
            self.one(format!("(assign continue (label {back}))"), &[], &[Continue]).then(enter);
        if target == Val {
            return code;
        }
        let fetch = self.one(format!("(assign {} (reg val))", target.name()), &[], &[]);
        code.then(Sequence::label(back)).then(fetch).then(self.one(
            format!("(goto (label {label}))"),
            &[],
            &[],
        ))
    }
}

impl Linkage {
    /// For code that is followed by other code which it must not run into.
    fn or_goto(&self, label: &str) -> Linkage {
        if *self == Linkage::Next { Linkage::Goto(label.to_owned()) } else { self.clone() }
    }
}
