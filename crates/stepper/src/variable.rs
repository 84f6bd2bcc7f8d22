//! Naming one variable in a way that holds from step to step.

use substep_expander::tree::Tree;
use substep_machine::{Environment, Machine, Place};
use substep_runtime::{Kind, Symbol, Value};

use crate::scopes::{current_environment, is_library};

#[derive(Clone, Copy, PartialEq, Eq, Hash, Debug)]
pub enum Variable {
    Global(Symbol),
    /// By the serial number of its frame, and its place there.
    Local {
        frame: u32,
        index: u32,
    },
}

impl Variable {
    /// The variable in a place, with its frame, unless it is the library's.
    pub fn at(tree: &Tree, place: Place) -> Option<(Variable, Environment)> {
        match place {
            Place::Global(global) => {
                Some((Variable::Global(tree[global].name), Environment::GLOBAL))
            }
            Place::Local(frame, _) if is_library(tree, frame) => None,
            Place::Local(frame, index) => {
                Some((Variable::Local { frame: frame.stamp(), index }, frame))
            }
        }
    }

    /// What a name means where the machine is. If it has no meaning there, it is the variable in
    /// the newest live frame that has one of that name, or else a global yet to be defined.
    pub fn named(machine: &Machine, name: Symbol) -> Variable {
        let tree = machine.expander.tree();
        let within = |frame: Environment| {
            let index = tree[frame.scope()].variables.iter().position(|&v| tree[v].name == name)?;
            Some(Variable::Local { frame: frame.stamp(), index: index as u32 })
        };
        let global = Variable::Global(name);
        let elsewhere = || {
            let holders = live_frames(machine).filter(|&frame| within(frame).is_some());
            within(holders.max_by_key(|frame| frame.stamp())?)
        };
        (current_environment(machine).chain().find_map(within))
            .or_else(|| global.value(machine).map(|_| global))
            .or_else(elsewhere)
            .unwrap_or(global)
    }

    /// Its value, if it has one now. That is good until the machine next runs.
    pub fn value(self, machine: &Machine) -> Option<Value> {
        let value = match self {
            Variable::Global(name) => {
                machine.expander.tree()[machine.expander.user_global(name)?].slot.get()
            }
            Variable::Local { frame, index } => read(machine, find_frame(machine, frame)?, index)?,
        };
        (!value.is_missing()).then_some(value)
    }
}

pub fn read(machine: &Machine, frame: Environment, index: u32) -> Option<Value> {
    let tree = machine.expander.tree();
    let exists = (index as usize) < tree[frame.scope()].variables.len();
    exists.then(|| Place::Local(frame, index).past_alias(tree).get(tree))
}

pub fn find_frame(machine: &Machine, serial: u32) -> Option<Environment> {
    let is_wanted = |frame: &Environment| frame.stamp() == serial;
    let near = current_environment(machine).chain().find(is_wanted);
    near.or_else(|| live_frames(machine).find(is_wanted))
}

fn live_frames(machine: &Machine) -> impl Iterator<Item = Environment> {
    let frames = machine
        .reachable_objects()
        .into_iter()
        .filter(|value| value.is(Kind::Frame))
        .map(Environment);
    frames.filter(|&frame| !is_library(machine.expander.tree(), frame))
}
