//! The registers and the stack as text. What is long is cut short with `...`.

use substep_runtime::call::Arity;
use substep_runtime::{Order, Symbol, Value, printer};

use crate::code::{Clause, Expression, Id, Row, Variable, number};
use crate::{Register, RegisterMachine, environment};

/// In bytes. It also bounds the recursion, since each level writes something.
const LONGEST: usize = 200;

impl RegisterMachine {
    /// Nothing, if the register has not been written since the form began.
    pub fn register(&self, register: Register) -> Option<String> {
        let content = self.get(register);
        let is_label = register == Register::Val && self.has_entry_in_val;
        (content != Value::UNASSIGNED)
            .then(|| self.show(if is_label { Register::Continue } else { register }, content))
    }

    /// From the top down: the register that was saved, and what it held.
    pub fn stack(&self) -> impl Iterator<Item = (Register, String)> {
        self.stack.entries().map(|entry| (entry.register, self.show(entry.register, entry.content)))
    }

    /// For a listing. Only a very long one is cut short, and its brackets still match.
    pub(crate) fn whole_expression(&self, id: Id) -> String {
        if let Expression::SelfEvaluating(slot) | Expression::Quoted(slot) = self.code.get(id)
            && slot.get().as_primitive().is_none()
            && slot.get() != Value::UNSPECIFIED
        {
            return printer::write(&self.runtime, slot.get());
        }
        let mut writer = Writer { machine: self, text: String::new() };
        writer.expression(id);
        writer.text
    }

    pub(crate) fn parameters(&self, clause: Clause) -> String {
        let mut writer = Writer { machine: self, text: String::new() };
        writer.parameters(clause);
        writer.text
    }

    fn show(&self, register: Register, content: Value) -> String {
        let mut writer = Writer { machine: self, text: String::new() };
        match register {
            Register::Exp => writer.expression(content.into()),
            Register::Unev => writer.list(|writer| writer.row(content.into())),
            Register::Env => writer.environment(content),
            Register::Continue => writer.word(&self.controller.instructions[number(content)].label),
            Register::Val | Register::Proc | Register::Argl => writer.value(content),
        }
        let mut text = writer.text;
        if text.len() > LONGEST {
            text.truncate(text.floor_char_boundary(LONGEST));
            text += "...";
        }
        text
    }
}

struct Writer<'a> {
    machine: &'a RegisterMachine,
    text: String,
}

impl Writer<'_> {
    fn is_full(&self) -> bool {
        self.text.len() > LONGEST
    }

    fn word(&mut self, word: &str) {
        let is_first = self.text.is_empty() || self.text.ends_with(['(', '[', '\'']);
        self.text.extend([if is_first { "" } else { " " }, word]);
    }

    fn list(&mut self, elements: impl FnOnce(&mut Self)) {
        self.word("(");
        elements(self);
        self.text.push(')');
    }

    fn form(&mut self, keyword: &str, parts: impl FnOnce(&mut Self)) {
        self.list(|this| {
            this.word(keyword);
            parts(this);
        });
    }

    fn value(&mut self, value: Value) {
        match value {
            Value::UNSPECIFIED => self.word("#!unspecific"),
            _ if value.is_missing() => self.word("unassigned"),
            _ => self.word(&printer::brief(&self.machine.runtime, value)),
        }
    }

    fn name(&mut self, name: Symbol) {
        self.word(&printer::symbol_text(name, self.machine.runtime.settings.dialect));
    }

    fn variable(&mut self, variable: Variable) {
        self.name(self.machine.name_of(variable));
    }

    /// `[n = 4, acc = 5] [f = 1] global`
    fn environment(&mut self, environment: Value) {
        for frame in environment::frames(environment).take(LONGEST) {
            self.word("[");
            let names = &self.machine.code.shapes[frame.shape()];
            for (index, &name) in names.iter().enumerate().take(LONGEST) {
                self.text.extend((index > 0).then_some(','));
                self.name(name);
                self.word("=");
                self.value(frame.get(index));
            }
            self.text.push(']');
        }
        self.word("global");
    }

    fn row(&mut self, row: Row) {
        self.machine.code.items(row).take(LONGEST).for_each(|item| self.expression(item));
    }

    fn expression(&mut self, id: Id) {
        match *self.machine.code.get(id) {
            _ if self.is_full() => {}
            Expression::SelfEvaluating(slot) => match slot.get().as_primitive() {
                Some(primitive) => self.word(primitive.get().name),
                None => self.value(slot.get()),
            },
            Expression::Quoted(slot) => {
                self.word("'");
                self.value(slot.get());
            }
            Expression::Variable(variable) => self.variable(variable),
            Expression::Assignment { target, value } => self.store("set!", target, value),
            Expression::Definition { target, value } => self.store("define", target, value),
            Expression::If(parts) => {
                self.form("if", |this| parts.into_iter().for_each(|part| this.expression(part)));
            }
            Expression::Lambda { ref clauses, .. } => match clauses[..] {
                [only] => self.form("lambda", |this| this.clause(only)),
                _ => self.form("case-lambda", |this| {
                    clauses.iter().for_each(|&clause| this.list(|this| this.clause(clause)));
                }),
            },
            Expression::Begin(actions) => self.form("begin", |this| this.row(actions)),
            Expression::Application { operator, operands } => self.application(operator, operands),
            Expression::Declaration(variable) => {
                self.form("define", |this| this.variable(variable))
            }
            Expression::Delay { thunk, chained } => self.delay(thunk, chained),
            Expression::RecordDefinition { ref targets, .. } => {
                self.form("define-record-type", |this| {
                    this.variable(targets[0]);
                    this.word("...");
                });
            }
            Expression::TheEnvironment(_) => self.word("(the-environment)"),
        }
    }

    fn store(&mut self, keyword: &str, target: Row, value: Id) {
        self.form(keyword, |this| {
            this.row(target);
            this.expression(value);
        });
    }

    fn application(&mut self, operator: Id, operands: Row) {
        let mut operands: Vec<Id> = self.machine.code.items(operands).collect();
        if self.machine.runtime.settings.order == Order::RightToLeft {
            operands.reverse();
        }
        self.list(|this| [operator].into_iter().chain(operands).for_each(|id| this.expression(id)));
    }

    fn delay(&mut self, thunk: Id, chained: bool) {
        if let Expression::Lambda { clauses, .. } = self.machine.code.get(thunk) {
            let keyword = if chained { "delay-force" } else { "delay" };
            self.form(keyword, |this| this.row(clauses[0].body));
        }
    }

    fn clause(&mut self, clause: Clause) {
        self.parameters(clause);
        self.row(clause.body);
    }

    fn parameters(&mut self, Clause { shape, arity, .. }: Clause) {
        let Arity { required, optional, rest } = arity;
        let (names, named) = (&self.machine.code.shapes[shape], required + optional);
        if rest && named == 0 {
            self.name(names[0]);
        } else {
            self.list(|this| {
                for (index, &name) in names[..named + usize::from(rest)].iter().enumerate() {
                    if index == named {
                        this.word(".");
                    } else if index == required {
                        this.word("#!optional");
                    }
                    this.name(name);
                }
            });
        }
    }
}
