//! From an entry to ops, by following the rules on a state in which most values are unknown.
//!
//! The files here mirror those of `rules/`. A rule that needs to see a value forks the path, and
//! each fork is followed to its own end, so paths never join.

mod calls;
mod forms;
mod path;
mod primitives;
mod variables;

use std::collections::VecDeque;

use substep_expander::tree::{Expression, NodeId};

use super::code::{Code, Entry};
use super::op::{ENVIRONMENT, NAMED, Op, Register, VALUE, argument};
use crate::Shape;
use crate::rules::Cycle;
use path::{Env, Move, Operand, Path, Stamp, Waiting, Word};

/// Once a piece has this many ops, each path ends as soon as it has a value. That bounds how much
/// is compiled twice because it follows a fork.
const BUDGET: usize = 250;
/// A path is left to the rules after this many moves, or with this many words on its stack. So
/// its temporaries stay below the constants.
const MOST_MOVES: u32 = 800;
const MOST_WORDS: usize = 120;

struct Compiler<'a, 'b> {
    cycle: &'a mut Cycle<'b>,
    code: &'a mut Code,
    /// Where this piece's ops begin.
    start: usize,
    path: Path,
    /// The paths still to follow, each with the branch that skips to it.
    forks: VecDeque<(usize, Path)>,
    exits: Vec<Exit>,
    most_steps: u32,
}

/// A state that the rules can go on from, and the ops that go there if they fail.
struct Exit {
    path: Path,
    is_failure: bool,
    users: Vec<usize>,
}

/// Compiles the entry of a `lambda` for so many arguments, or of a frame with so much progress.
pub fn run(cycle: &mut Cycle, code: &mut Code, node: NodeId, number: usize) -> Option<Entry> {
    let (tree, start, path) = (cycle.tree, code.ops.len(), Path::new(node));
    let (forks, exits) = Default::default();
    let mut compiler = Compiler { cycle, code, start, path, forks, exits, most_steps: 0 };
    let mut is_inner = false;
    match &tree[node].expression {
        Expression::Lambda(lambda) => {
            compiler.begin_procedure(node, number)?;
            is_inner = tree[node].library || lambda.hidden;
        }
        Expression::Quasi(_) => return None,
        Expression::Call(_) | Expression::Let(_) | Expression::NamedLet(_) => {
            compiler.begin_frame(node, number, Shape::Operands);
        }
        _ => compiler.begin_frame(node, number, Shape::Bare),
    }
    compiler.follow_all();
    Some(Entry::new(start as u32, compiler.most_steps, is_inner))
}

impl Compiler<'_, '_> {
    fn begin_procedure(&mut self, lambda: NodeId, count: usize) -> Option<()> {
        let clause = self.clause(lambda, count)?;
        // The next call may put its later arguments in these registers before it fails.
        let arguments = (0..count).map(|nth| match argument(nth) {
            from if nth < NAMED => Operand::Register(from),
            from => self.compute(|to| Op::Move { to, from }),
        });
        let arguments = arguments.collect();
        let (parent, stamp) = (Env::Real(ENVIRONMENT), Stamp::In(VALUE));
        self.path.next = self.enter_procedure(lambda, clause, parent, stamp, arguments);
        Some(())
    }

    /// The frame has been popped, but the values that it has gathered have not.
    fn begin_frame(&mut self, node: NodeId, progress: usize, shape: Shape) {
        let frame = Waiting { node, environment: Env::Real(ENVIRONMENT), progress, shape };
        self.path.words.push(Word::Frame(frame));
        self.path.next = Move::Return(Operand::Register(VALUE));
    }

    fn follow_all(&mut self) {
        self.follow();
        while let Some((branch, path)) = self.forks.pop_front() {
            let distance = (self.code.ops.len() - branch - 1) as u32;
            self.code.ops[branch].skip_mut().into_iter().for_each(|skip| *skip = distance);
            self.path = path;
            self.follow();
        }
        for Exit { path, is_failure, users } in std::mem::take(&mut self.exits) {
            if !users.is_empty() {
                let start = self.code.ops.len() as u32;
                users.into_iter().for_each(|user| self.code.exits[user] = start);
                self.path = path;
                self.leave(is_failure);
            }
        }
    }

    /// Makes moves until the path ends.
    fn follow(&mut self) {
        loop {
            self.path.moves += 1;
            if self.path.moves > MOST_MOVES
                || self.path.words.len() + usize::from(self.path.pushed) > MOST_WORDS
            {
                self.leave(false);
                break;
            }
            self.know_library();
            if self.path.exit.is_none() {
                self.add_exit(true);
            }
            let next = match self.path.next {
                Move::Evaluate(node, environment) => self.evaluate(node, environment),
                Move::Return(value) => self.resume(value),
                Move::Apply(call) => self.apply(call),
            };
            let Some(next) = next else { break };
            self.path.next = next;
        }
        self.most_steps = self.most_steps.max(self.path.most_steps);
    }

    fn is_over_budget(&self) -> bool {
        self.code.ops.len() - self.start > BUDGET
    }

    fn emit(&mut self, op: Op) {
        self.code.ops.push(op);
        self.code.exits.push(0);
    }

    /// Emits an op that puts a value in a new register.
    fn compute(&mut self, op: impl FnOnce(Register) -> Op) -> Operand {
        let to = self.path.temporary();
        self.emit(op(to));
        Operand::Register(to)
    }

    /// Says that the latest op may fail.
    fn may_fail(&mut self) {
        let exit = self.path.exit.expect("a move makes its checks before its effects");
        self.exits[exit].users.push(self.code.ops.len() - 1);
    }

    /// The same as `compute`, for an op that may fail.
    fn attempt(&mut self, op: impl FnOnce(Register) -> Op) -> Operand {
        let value = self.compute(op);
        self.may_fail();
        value
    }

    /// Makes the present state the one that a failure goes back to. It must be between moves.
    fn add_exit(&mut self, is_failure: bool) {
        self.path.exit = Some(self.exits.len());
        self.exits.push(Exit { path: self.path.clone(), is_failure, users: Vec::new() });
    }

    /// The path has done something that must not be done twice.
    fn note_effect(&mut self) {
        self.path.exit = None;
    }

    /// The latest op is a branch. If it skips, a copy of this path goes on with `next`.
    fn fork(&mut self, next: Move) -> &mut Path {
        let branch = self.code.ops.len() - 1;
        &mut self.forks.push_back_mut((branch, Path { next, ..self.path.clone() })).1
    }

    /// What a move in the library costs depends on whether a stretch is under way, so this forks
    /// the path if that is not known.
    fn know_library(&mut self) {
        let node = match (self.path.next, self.path.words.last()) {
            (Move::Evaluate(node, _), _) => node,
            (Move::Apply(call), _) => call.site,
            (Move::Return(_), Some(Word::Frame(frame))) => frame.node,
            (Move::Return(_), _) => return,
        };
        if self.path.library.is_none() && self.cycle.tree[node].library {
            self.emit(Op::IfInLibrary { skip: 0 });
            self.fork(self.path.next).library = Some(false);
            self.path.library = Some(true);
        }
    }

    /// Puts the use of a rule at `node` on the bill.
    fn pay(&mut self, node: NodeId) {
        self.pay_in(self.cycle.tree[node].library);
    }

    fn pay_in(&mut self, library: bool) {
        let cost = !(library && self.path.library == Some(true));
        self.path.steps += u16::from(cost);
        self.path.most_steps += u32::from(cost);
        self.path.library = Some(library);
    }

    /// Emits an op that may pay for one step by itself.
    fn pay_when_run(&mut self, op: Op) {
        if self.path.library.take_if(|library| *library).is_some() {
            self.emit(Op::InLibrary);
        }
        self.emit(op);
        self.path.most_steps += 1;
    }
}
