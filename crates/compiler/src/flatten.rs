//! Flattening: turns each lambda of the core tree into register [`code`](crate::code).
//!
//! Registers are handed out as on a stack. A variable never changes, so whatever reads it names
//! its register and needs no copy.

use rustc_hash::FxHashMap;
use substep_expander::tree::{NodeId, Tree};
use substep_runtime::Value;

use crate::closures::{Closures, Environment};
use crate::code::{Call, Closure, Instruction, Lambda, LambdaId, Operand, Procedure, Register};
use crate::code::{ENVIRONMENT, FIRST_CAPTURE, FIRST_PARAMETER, Origin};
use crate::tree::{Clause, Constant, Core, Expression, Id, Var};

/// The lambdas of the form, numbered from `first`, which is the root's.
pub fn run(core: &Core, closures: &Closures, tree: &Tree, first: LambdaId) -> Vec<Lambda> {
    let lambdas = core.walk(core.root).into_iter().filter_map(|id| match &core[id] {
        Expression::Lambda(lambda) => Some((id, lambda)),
        _ => None,
    });
    let lambdas: Vec<_> = lambdas.collect();
    let numbers = lambdas.iter().zip(first.0..).map(|(&(id, _), n)| (id, LambdaId(n))).collect();
    let names = closures.known.iter().map(|(&variable, &lambda)| (lambda, variable)).collect();
    let form = Form { core, closures, tree, numbers, names };
    let flatten = |&(id, lambda): &(Id, &crate::tree::Lambda)| Lambda {
        name: lambda.name,
        node: core.origin(id).node,
        clauses: lambda.clauses.iter().map(|c| form.procedure(id, c, lambda.library)).collect(),
    };
    lambdas.iter().map(flatten).collect()
}

struct Form<'a> {
    core: &'a Core,
    closures: &'a Closures,
    tree: &'a Tree,
    numbers: FxHashMap<Id, LambdaId>,
    /// The variable of each lambda that a `Fix` binds.
    names: FxHashMap<Id, Var>,
}

#[derive(Clone, Copy)]
enum Place {
    Operand(Operand),
    Field(usize),
}

/// What becomes of an expression's value. Unless it returns or jumps, control falls through.
#[derive(Clone, Copy)]
enum Destination {
    Nowhere,
    Register(Register),
    Return,
    /// Jumps to the label if the value is false.
    Test(Label),
}

/// Stands for a position until the procedure is finished.
type Label = usize;

struct Flattening<'a> {
    form: &'a Form<'a>,
    procedure: Procedure,
    origin: Origin,
    places: FxHashMap<Var, Place>,
    /// Each loop's label and first parameter.
    loops: FxHashMap<Var, (Label, Register)>,
    labels: Vec<usize>,
    next_register: Register,
}

const UNSPECIFIED: Operand = Operand::Constant(Constant::Immediate(Value::UNSPECIFIED));

impl Form<'_> {
    fn procedure(&self, lambda: Id, clause: &Clause, library: bool) -> Procedure {
        let (arity, registers) = (clause.arity, FIRST_PARAMETER);
        let mut this = Flattening {
            form: self,
            procedure: Procedure {
                arity,
                library,
                registers,
                instructions: vec![],
                origins: vec![],
                waits: vec![],
            },
            origin: Origin { node: self.core.origin(clause.body).node, awaited_by: None },
            places: FxHashMap::default(),
            loops: FxHashMap::default(),
            labels: Vec::new(),
            next_register: registers,
        };
        let (whole, fields) = match &self.closures.environments[&lambda] {
            Environment::Closure(fields) => (self.names.get(&lambda), &fields[..]),
            Environment::Record(record, fields) => (Some(record), &fields[..]),
            Environment::Variable(only) => (Some(only), &[][..]),
            Environment::Empty => (None, &[][..]),
        };
        whole.into_iter().for_each(|&variable| this.locate(variable, ENVIRONMENT));
        this.places.extend(fields.iter().copied().zip((FIRST_CAPTURE..).map(Place::Field)));
        let (parameters, end) = (this.bind_registers(&clause.parameters), this.label());
        this.emit(Instruction::Header { parameters, end });
        this.flatten(clause.body, Destination::Return);
        this.mark(end);
        this.finish()
    }
}

impl Flattening<'_> {
    fn flatten(&mut self, id: Id, destination: Destination) {
        let (next_register, origin) = (self.next_register, self.origin);
        self.origin.node = self.form.core.origin(id).node;
        crate::deeper(|| self.flatten_expression(id, destination));
        (self.next_register, self.origin) = (next_register, origin);
    }

    /// Flattens a part of the current expression that is not in tail position.
    fn wait_for(&mut self, id: Id, destination: Destination) {
        let waiting = self.origin;
        self.await_node(self.form.core.origin(id).node);
        self.flatten(id, destination);
        self.origin = waiting;
    }

    /// Records that the current expression waits for `node`, for backtraces. Lowering may have made
    /// several nodes of one form, and those do not wait for each other.
    fn await_node(&mut self, node: NodeId) {
        if node != self.origin.node {
            self.procedure.waits.push(self.origin);
            self.origin = Origin { node, awaited_by: Some(self.procedure.waits.len() as u32 - 1) };
        }
    }

    fn flatten_expression(&mut self, id: Id, destination: Destination) {
        let Form { core, tree, .. } = self.form;
        match &core[id] {
            Expression::Constant(_) | Expression::Local(_) => {
                let value = self.operand(id);
                self.deliver(value, destination);
            }
            &Expression::Global(global) => {
                let slot = tree[global].slot;
                self.produce(destination, |to| Instruction::Global { to, global, slot });
            }
            &Expression::SetGlobal { global, value, defining } => {
                let (slot, value) = (tree[global].slot, self.operand(value));
                let change =
                    |previous| Instruction::SetGlobal { global, slot, value, defining, previous };
                self.assign(destination, core.gives_previous && !defining, change);
            }
            &Expression::Unbox(variable) => {
                let from = self.variable(variable);
                let early = core[variable].early.then_some(core[variable].name);
                self.produce(destination, |to| Instruction::Unbox { to, from, early });
            }
            &Expression::SetBox { variable, value } => {
                let (value, place) = (self.operand(value), self.variable(variable));
                let change = |previous| Instruction::SetBox { place, value, previous };
                self.assign(destination, core.gives_previous, change);
            }
            &Expression::If(parts) => self.conditional(parts, destination),
            Expression::Sequence(items) => {
                let (&last, effects) = items.split_last().expect("a sequence has an item");
                effects.iter().for_each(|&item| self.wait_for(item, Destination::Nowhere));
                self.flatten(last, destination);
            }
            Expression::Let { bindings, body } => {
                let (variables, values): (Vec<Var>, Vec<Id>) = bindings.iter().copied().unzip();
                let origin = self.origin;
                let definition = variables.first().and_then(|&first| core[first].definition);
                definition.into_iter().for_each(|node| self.await_node(node));
                let places = self.operands(&values).into_iter().map(Place::Operand);
                self.origin = origin;
                self.places.extend(variables.into_iter().zip(places));
                self.flatten(*body, destination);
            }
            Expression::Fix { bindings, body } => {
                self.fix(bindings);
                self.flatten(*body, destination);
            }
            Expression::Lambda(_) => {
                let Closure { lambda, captures, .. } = self.closure(id, 0);
                let make = |to| Instruction::Closures([Closure { to, lambda, captures }].into());
                self.produce(destination, make);
            }
            Expression::Call(parts) => self.call(parts, destination),
            &Expression::Make { kind, ref fields } => {
                let fields = self.operands(fields);
                self.produce(destination, |to| Instruction::Make { to, kind, fields });
            }
            Expression::Loop { label, parameters, entry, body } => {
                self.flatten_loop(*label, parameters, [*entry, *body], destination);
            }
            Expression::Jump { label, arguments } => {
                let ((target, first), arguments) = (self.loops[label], self.operands(arguments));
                self.emit(Instruction::Jump { target, first, arguments });
            }
            Expression::Assign { .. } | Expression::Location(_) => {
                unreachable!("assignment conversion comes first")
            }
        }
    }

    fn assign(
        &mut self,
        destination: Destination,
        gives_previous: bool,
        make: impl FnOnce(Option<Register>) -> Instruction,
    ) {
        if gives_previous && !matches!(destination, Destination::Nowhere) {
            return self.produce(destination, |to| make(Some(to)));
        }
        self.emit(make(None));
        self.deliver(UNSPECIFIED, destination);
    }

    fn conditional(&mut self, [test, consequent, alternative]: [Id; 3], destination: Destination) {
        let (otherwise, end) = (self.label(), self.label());
        self.wait_for(test, Destination::Test(otherwise));
        self.flatten(consequent, destination);
        self.skip_to(end, destination);
        self.mark(otherwise);
        self.flatten(alternative, destination);
        self.mark(end);
    }

    fn flatten_loop(
        &mut self,
        label: Var,
        names: &[Var],
        parts: [Id; 2],
        destination: Destination,
    ) {
        let [entry, body] = parts;
        let loaded = self.load_free_variables(body);
        let (parameters, header, end) = (self.bind_registers(names), self.label(), self.label());
        self.loops.insert(label, (header, parameters.start));
        self.flatten(entry, destination);
        self.skip_to(end, destination);
        self.mark(header);
        self.emit(Instruction::Header { parameters, end });
        self.flatten(body, destination);
        self.mark(end);
        self.places.extend(loaded);
    }

    /// Hoists reads of the closure's fields out of a loop. Returns the variables' old places, for
    /// the caller to restore after the loop.
    fn load_free_variables(&mut self, body: Id) -> Vec<(Var, Place)> {
        const MOST_LOADED: usize = 8;
        const MOST_SEARCHED: usize = 500;
        let Form { core, closures, .. } = self.form;
        let mut loaded = Vec::new();
        let used = core.descend(body).take(MOST_SEARCHED).filter_map(|id| core[id].variable());
        for variable in used.filter_map(|variable| closures.holder(variable)) {
            if let Some(&place @ Place::Field(_)) = self.places.get(&variable)
                && loaded.len() < MOST_LOADED
            {
                let operand = self.variable(variable);
                self.places.insert(variable, Place::Operand(operand));
                loaded.push((variable, place));
            }
        }
        loaded
    }

    fn call(&mut self, parts: &[Id], destination: Destination) {
        let known = match self.form.core[parts[0]] {
            Expression::Local(operator) => self.form.closures.known.get(&operator),
            _ => None,
        };
        let (known, parts) = (known.map(|lambda| self.form.numbers[lambda]), self.operands(parts));
        match destination {
            Destination::Return => self.emit(Instruction::Call(Call { to: None, known, parts })),
            _ => self
                .produce(destination, |to| Instruction::Call(Call { to: Some(to), known, parts })),
        }
    }

    fn fix(&mut self, bindings: &[(Var, Id)]) {
        let mut made: Vec<(Var, Id)> = Vec::new();
        let mut has_record = false;
        for &(variable, lambda) in bindings {
            match self.form.closures.environments[&lambda] {
                Environment::Closure(_) => made.push((variable, lambda)),
                Environment::Record(record, _) if !has_record => {
                    has_record = true;
                    made.push((record, lambda));
                }
                _ => {}
            }
        }
        let (variables, lambdas): (Vec<Var>, Vec<Id>) = made.into_iter().unzip();
        let registers = self.bind_registers(&variables);
        let closures = lambdas.into_iter().zip(registers).map(|(id, to)| self.closure(id, to));
        let closures: Box<[Closure]> = closures.collect();
        if !closures.is_empty() {
            self.emit(Instruction::Closures(closures));
        }
    }

    fn closure(&mut self, lambda: Id, to: Register) -> Closure {
        let fields = match &self.form.closures.environments[&lambda] {
            Environment::Closure(fields) | Environment::Record(_, fields) => &fields[..],
            Environment::Variable(_) | Environment::Empty => &[],
        };
        let captures = fields.iter().map(|&variable| self.variable(variable)).collect();
        Closure { to, lambda: self.form.numbers[&lambda], captures }
    }

    fn operands(&mut self, ids: &[Id]) -> Box<[Operand]> {
        let core = self.form.core;
        let mut operands = vec![UNSPECIFIED; ids.len()];
        // Variables last, so that none is read from the closure and then kept across a call.
        for variables in [false, true] {
            for nth in 0..ids.len() {
                let position = core.order.position(nth, ids.len());
                if matches!(core[ids[position]], Expression::Local(_)) == variables {
                    operands[position] = self.operand(ids[position]);
                }
            }
        }
        operands.into()
    }

    fn operand(&mut self, id: Id) -> Operand {
        match self.form.core[id] {
            Expression::Constant(constant) => Operand::Constant(constant),
            Expression::Local(variable) => self.variable(variable),
            _ => {
                let register = self.register();
                self.wait_for(id, Destination::Register(register));
                Operand::Register(register)
            }
        }
    }

    fn variable(&mut self, variable: Var) -> Operand {
        match self.form.closures.holder(variable).map(|holder| self.places[&holder]) {
            None => UNSPECIFIED,
            Some(Place::Operand(operand)) => operand,
            Some(Place::Field(field)) => {
                let to = self.register();
                self.emit(Instruction::Free { to, field });
                Operand::Register(to)
            }
        }
    }

    /// Emits an instruction that leaves its result in a register.
    fn produce(&mut self, destination: Destination, make: impl FnOnce(Register) -> Instruction) {
        if let Destination::Register(to) = destination {
            return self.emit(make(to));
        }
        let to = self.register();
        self.emit(make(to));
        self.deliver(Operand::Register(to), destination);
    }

    fn deliver(&mut self, value: Operand, destination: Destination) {
        match (destination, value) {
            (Destination::Nowhere, _) => {}
            (Destination::Register(to), _) => self.emit(Instruction::Move { to, from: value }),
            (Destination::Return, _) => self.emit(Instruction::Return(value)),
            (Destination::Test(_), Operand::Constant(test)) if test.get().is_true() => {}
            (Destination::Test(otherwise), Operand::Constant(_)) => {
                self.skip_to(otherwise, destination);
            }
            (Destination::Test(otherwise), test) => {
                self.emit(Instruction::Branch { test, otherwise });
            }
        }
    }

    fn skip_to(&mut self, target: Label, destination: Destination) {
        if !matches!(destination, Destination::Return) {
            self.emit(Instruction::Jump { target, first: 0, arguments: [].into() });
        }
    }

    fn emit(&mut self, instruction: Instruction) {
        self.procedure.instructions.push(instruction);
        self.procedure.origins.push(self.origin);
    }

    fn register(&mut self) -> Register {
        self.next_register += 1;
        self.procedure.registers = self.procedure.registers.max(self.next_register);
        self.next_register - 1
    }

    fn bind_registers(&mut self, variables: &[Var]) -> std::ops::Range<Register> {
        let first = self.next_register;
        for &variable in variables {
            let register = self.register();
            self.locate(variable, register);
        }
        first..self.next_register
    }

    fn locate(&mut self, variable: Var, register: Register) {
        self.places.insert(variable, Place::Operand(Operand::Register(register)));
    }

    fn label(&mut self) -> Label {
        self.labels.push(0);
        self.labels.len() - 1
    }

    fn mark(&mut self, label: Label) {
        self.labels[label] = self.procedure.instructions.len();
    }

    fn finish(mut self) -> Procedure {
        for instruction in &mut self.procedure.instructions {
            if let Instruction::Header { end: label, .. }
            | Instruction::Branch { otherwise: label, .. }
            | Instruction::Jump { target: label, .. } = instruction
            {
                *label = self.labels[*label];
            }
        }
        self.procedure
    }
}
