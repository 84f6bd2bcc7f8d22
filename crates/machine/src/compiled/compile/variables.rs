//! Making, changing and looking up variables.

use substep_expander::tree::{Global, GlobalId, Local, NamedLet, NodeId, Owner, ScopeId, Target};
use substep_runtime::Value;

use super::Compiler;
use super::path::{Env, Locals, Operand, Stamp, Waiting, Word};
use crate::compiled::code::Steady;
use crate::compiled::op::{Address, Op, Register};
use crate::{Closure, Environment, Lookups};

const MOST_VARIABLES: usize = 64;

impl Compiler<'_, '_> {
    pub fn can_enter(&self, scope: ScopeId) -> bool {
        self.cycle.tree[scope].variables.len() <= MOST_VARIABLES
    }

    /// Extends the environment of a `let` or one of its relatives.
    pub fn enter(&mut self, frame: Waiting, scope: ScopeId, values: Vec<Operand>) -> Env {
        let library = self.cycle.tree[frame.node].library.then(|| self.stamp_of(frame.environment));
        self.new_frame(frame.environment, scope, library, values)
    }

    pub fn stamp_of(&self, environment: Env) -> Stamp {
        match environment {
            Env::Real(register) => Stamp::Of(register),
            Env::New(index) => self.path.frames[index].stamp,
        }
    }

    /// A frame of the library's is given its stamp. One of the program's takes the next.
    pub fn new_frame(
        &mut self,
        parent: Env,
        scope: ScopeId,
        library: Option<Stamp>,
        mut values: Vec<Operand>,
    ) -> Env {
        self.path.serial += u16::from(library.is_none());
        let stamp = library.unwrap_or(Stamp::Serial(self.path.serial));
        let extra = self.cycle.numbering.extra_fields(scope);
        let size = self.cycle.tree[scope].variables.len() + extra;
        values.resize(size, Operand::Constant(Value::UNASSIGNED));
        self.path.frames.push(Locals { scope, parent, stamp, values, register: None });
        let environment = Env::New(self.path.frames.len() - 1);
        if extra > 0 {
            self.add_suffix(environment);
        }
        environment
    }

    /// Finding a suffix may take a search of the whole state, so that must be real.
    fn add_suffix(&mut self, environment: Env) {
        let values = self.path.words.iter().rev().take_while(|it| matches!(it, Word::Value(_)));
        let (loose, frame) = (values.count() as u8, self.environment(environment));
        self.flush(0);
        self.emit(Op::Suffix { frame, loose, bill: self.path.bill() });
        self.note_effect();
    }

    /// The frame of a named `let`, and the procedure in it.
    pub fn bind_loop(&mut self, frame: Waiting, form: &NamedLet) -> (Env, Operand) {
        let within = self.enter(frame, form.scope, Vec::new());
        let procedure = self.close(form.procedure, within);
        let (environment, value) = (self.environment(within), self.register(procedure));
        self.emit(Op::Initialize { environment, value });
        self.path.frames.last_mut().into_iter().for_each(|made| made.values[0] = procedure);
        (within, procedure)
    }

    pub fn close(&mut self, lambda: NodeId, within: Env) -> Operand {
        let code = Closure { code: lambda, environment: Environment::GLOBAL };
        let name = code.lambda(self.cycle.tree).name.map_or(Value::FALSE, Value::from);
        let (environment, to) = (self.environment(within), self.path.temporary());
        self.emit(Op::Closure { to, code: lambda, name, environment });
        Operand::Closure { register: to, lambda, environment: within }
    }

    /// Goes out through the frames that the path has entered, and says how far is left to go.
    fn outer(&self, mut environment: Env, mut depth: u32) -> (Env, u32) {
        while let (Env::New(index), 1..) = (environment, depth) {
            (environment, depth) = (self.path.frames[index].parent, depth - 1);
        }
        (environment, depth)
    }

    fn address(&mut self, environment: Env, local: Local) -> Address {
        let (environment, depth) = self.outer(environment, local.depth);
        let start = self.environment(environment);
        let on_the_way = self.path.reached.iter().filter(|it| it.0 == start && it.1 <= depth);
        let (_, gone, environment) =
            on_the_way.max_by_key(|it| it.1).copied().unwrap_or((start, 0, start));
        Address { environment, depth: depth - gone, index: local.index }
    }

    pub fn local_variable(&mut self, frame: Waiting, local: Local) -> Operand {
        let tree = self.cycle.tree;
        let (variable, is_programs) = (&tree[local.variable], !tree[frame.node].library);
        let value = match self.outer(frame.environment, local.depth) {
            (Env::New(index), _) if !variable.assigned && !variable.defined => {
                self.path.frames[index].values[local.index as usize]
            }
            _ if variable.assigned => return self.assigned_variable(frame, local),
            _ => {
                let register = self.load(frame.environment, local);
                match self.cycle.procedures.get(&local.variable) {
                    Some(&lambda) => {
                        let environment = self.frame_of(frame.environment, local);
                        Operand::Closure { register, lambda, environment }
                    }
                    None => Operand::Register(register),
                }
            }
        };
        if is_programs && self.cycle.lookups == Lookups::Every {
            self.pay(frame.node);
        }
        value
    }

    /// The frame of a variable that has been read.
    fn frame_of(&mut self, environment: Env, local: Local) -> Env {
        match self.outer(environment, local.depth) {
            (frame, 0) => frame,
            _ => Env::Real(self.address(environment, local).environment),
        }
    }

    fn fetch(&mut self, within: Env, local: Local) -> Register {
        let (from, to) = (self.address(within, local), self.path.temporary());
        if from.depth == 0 {
            self.emit(Op::Local { to, environment: from.environment, index: from.index });
        } else {
            let (frame, (start, depth)) = (self.path.temporary(), self.outer(within, local.depth));
            let start = self.environment(start);
            self.path.reached.push((start, depth, frame));
            self.emit(Op::Outer { to, frame, from });
        }
        to
    }

    /// A variable that no `set!` names is read only once.
    fn load(&mut self, environment: Env, local: Local) -> Register {
        let address = self.address(environment, local);
        if let Some(&(_, register)) = self.path.loaded.iter().find(|it| it.0 == address) {
            return register;
        }
        let register = self.fetch(environment, local);
        if self.cycle.tree[local.variable].defined {
            self.emit(Op::Present(register));
            self.may_fail();
        }
        let address = self.address(environment, local);
        self.path.loaded.push((address, register));
        register
    }

    fn assigned_variable(&mut self, frame: Waiting, local: Local) -> Operand {
        let value = Operand::Register(self.fetch(frame.environment, local));
        self.look_up(value, !self.cycle.tree[frame.node].library)
    }

    /// Checks that a variable has a value, and pays for reading it if it is watched.
    fn look_up(&mut self, value: Operand, is_watched: bool) -> Operand {
        let register = self.register(value);
        // Paying may first have to note that a stretch is under way, and then it must not fail.
        if !is_watched || self.path.library == Some(true) {
            self.emit(Op::Present(register));
            self.may_fail();
        }
        if is_watched {
            self.pay_when_run(Op::LookUp(register));
            self.may_fail();
            self.note_effect();
        }
        value
    }

    /// What a global may be taken for from now on, if anything.
    pub fn steady(&mut self, global: GlobalId) -> Option<Operand> {
        let steady = Steady::of(self.cycle, global)?;
        self.code.assumptions.insert(global, steady);
        Some(match steady {
            Steady::Primitive(primitive) => Operand::Constant(primitive),
            _ => Operand::Steady(self.cycle.tree[global].slot, steady),
        })
    }

    /// Gives `None` if it has ended the path.
    pub fn global_variable(&mut self, node: NodeId, global: GlobalId) -> Option<Operand> {
        let (tree, lookups) = (self.cycle.tree, self.cycle.lookups);
        let Global { slot, owner, built_in, .. } = tree[global];
        let is_watched = !tree[node].library && owner != Owner::Library;
        if let Some(value) = self.steady(global) {
            if is_watched && lookups.is_global_step(tree, global, slot.get()) {
                self.pay(node);
            }
            return Some(value);
        }
        // Here the step depends on whether the variable still has the library's value.
        if is_watched && lookups == Lookups::Every && built_in.is_some() {
            self.leave(true);
            return None;
        }
        let value = self.compute(|to| Op::Slot { to, slot });
        Some(self.look_up(value, is_watched))
    }

    /// Defining a global may undo what the code assumes.
    pub fn can_define(&self, target: Target) -> bool {
        matches!(target, Target::Local(_))
    }

    pub fn define(&mut self, frame: Waiting, target: Target, value: Operand) -> Operand {
        let Target::Local(local) = target else { unreachable!("`can_define` refuses a global") };
        if !self.cycle.plans[frame.node.0 as usize].silent {
            self.pay(frame.node);
        }
        let (place, value) = (self.address(frame.environment, local), self.register(value));
        self.emit(Op::Define { place, value });
        self.note_effect();
        // A continuation may define a variable again, and it may have been read by another route.
        self.path.loaded.clear();
        self.path.loaded.push((place, value));
        Operand::UNSPECIFIED
    }

    pub fn assign(&mut self, frame: Waiting, target: Target, value: Operand) -> Operand {
        self.pay(frame.node);
        let value = self.register(value);
        let result = match target {
            Target::Local(local) => {
                let place = self.address(frame.environment, local);
                self.compute(|to| Op::Assign { to, place, value })
            }
            Target::Global(global) => {
                let slot = self.cycle.tree[global].slot;
                self.attempt(|to| Op::AssignGlobal { to, global, slot, value })
            }
        };
        self.note_effect();
        result
    }
}
