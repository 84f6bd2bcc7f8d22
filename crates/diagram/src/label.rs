//! Short texts: for a value, for a closed box, and for the call that made a frame.

use substep_machine::{Closure, Environment, Place};
use substep_runtime::printer::{self, Manner};
use substep_runtime::{Kind, Symbol, Value};
use substep_stepper::shorten;

use crate::Subject;
use crate::objects::{bindings, halves, links, resolve};

pub const LONGEST_NAME: usize = 48;
const LONGEST_TEXT: usize = 24;
const LONGEST_ARGUMENT: usize = 14;
const LONGEST_CALL: usize = 32;

/// Cuts a line between words so that it has about `most` characters. Its first word stays whole.
pub fn cut(line: &str, most: usize) -> String {
    if line.chars().count() <= most {
        return line.to_owned();
    }
    let indent = line.len() - line.trim_start().len();
    let spaces = line.match_indices(' ').map(|(at, _)| at).filter(|&at| at > indent);
    let mut ends = spaces.clone().filter(|&at| line[..at].chars().count() + 2 <= most);
    match ends.next_back().or(spaces.clone().next()) {
        Some(end) => format!("{} …", line[..end].trim_end_matches([' ', '…'])),
        None => line.to_owned(),
    }
}

pub fn frame_name(frame: Environment) -> String {
    if frame == Environment::GLOBAL { "global".to_owned() } else { format!("E{}", frame.stamp()) }
}

impl Subject<'_> {
    /// A value that is no item.
    pub fn text(&self, value: Value) -> String {
        let runtime = &self.machine.runtime;
        let name = value.is_procedure().then(|| printer::procedure_name(runtime, value)).flatten();
        match name {
            Some(name) => format!("#<{}>", shorten(name.unqualified(), LONGEST_NAME)),
            None if let Some(place) = Place::aliased_by(value) => self.alias(place),
            None if value.is_missing() => "unassigned".to_owned(),
            None if value.as_symbol().is_some() => {
                printer::abridged(runtime, value, Manner::Write, LONGEST_NAME)
            }
            None => printer::abridged(runtime, value, Manner::Write, LONGEST_TEXT),
        }
    }

    fn alias(&self, place: Place) -> String {
        let tree = self.machine.expander.tree();
        let (name, frame) = match place {
            Place::Global(global) => (tree[global].name, Environment::GLOBAL),
            Place::Local(frame, index) => {
                (tree[tree[frame.scope()].variables[index as usize]].name, frame)
            }
        };
        format!("the {} of {}", shorten(name.name(), LONGEST_NAME), frame_name(frame))
    }

    /// What a closed box says of the object in it.
    pub fn label(&self, value: Value) -> String {
        match Closure::of(value) {
            Some(closure) => {
                let name = closure.lambda(self.machine.expander.tree()).name;
                let name = shorten(name.map_or("λ", Symbol::name), LONGEST_NAME);
                format!("{name} in {}", frame_name(closure.environment))
            }
            None if let Some(row) = self.row(value, 0) => format!("{} of {}", row.title, row.count),
            None if halves(value).is_none() => "promise".to_owned(),
            None => self.sketch(value, LONGEST_TEXT),
        }
    }

    /// The start of a value, in about `most` characters. It costs no more than it shows.
    pub fn sketch(&self, value: Value, most: usize) -> String {
        let value = resolve(value);
        if halves(value).is_none() {
            return match self.row(value, 0) {
                Some(row) => format!("#<{}>", row.title),
                None if value.is_procedure() => {
                    let name = printer::procedure_name(&self.machine.runtime, value);
                    shorten(name.map_or("λ", |name| name.unqualified()), LONGEST_NAME)
                }
                None if value.is(Kind::Promise) || value.is(Kind::Thunk) => "…".to_owned(),
                None => self.text(value),
            };
        }
        let (mut words, mut room, mut rest) = (Vec::new(), most.saturating_sub(2), value);
        for (car, cdr) in links(value).filter_map(halves) {
            let word = if room < 3 { String::new() } else { self.sketch(car, room) };
            let Some(left) = room.checked_sub(word.chars().count()).filter(|_| room >= 3) else {
                break;
            };
            (room, rest) = (left.saturating_sub(1), resolve(cdr));
            words.push(word);
        }
        match rest {
            _ if rest.is_null() => {}
            _ if self.is_drawable(rest) && !rest.is_procedure() => words.push("…".to_owned()),
            _ => words.push(format!(". {}", self.sketch(rest, room))),
        }
        format!("({})", words.join(" "))
    }

    /// The call that made a frame, with the arguments as they were then, or else `let`.
    pub fn origin(&self, frame: Environment) -> String {
        let (machine, tree) = (self.machine, self.machine.expander.tree());
        let Some(lambda) = self.scopes.procedure(tree, frame) else { return "let".to_owned() };
        if lambda.hidden {
            return "delay".to_owned();
        }
        let name = lambda.name.or_else(|| self.holder_of_procedure(frame));
        let mut words = vec![shorten(name.map_or("λ", Symbol::name), LONGEST_NAME)];
        for clause in lambda.clauses.iter().filter(|clause| clause.scope == frame.scope()) {
            let argument = |index| match machine.first_value(frame, index) {
                Some(value) if let Some(name) = self.global_holding(value) => name.to_string(),
                Some(value) => self.sketch(value, LONGEST_ARGUMENT),
                None => "…".to_owned(),
            };
            words.extend((0..clause.required).map(argument));
            words.extend((clause.optional > 0 || clause.rest).then(|| "…".to_owned()));
        }
        format!("({})", cut(&words.join(" "), LONGEST_CALL))
    }

    fn global_holding(&self, value: Value) -> Option<Symbol> {
        let holder = self.globals.iter().find(|binding| binding.value == value);
        holder.filter(|_| self.is_drawable(value)).map(|binding| binding.name)
    }

    /// The name of a variable that holds the procedure whose call made a frame.
    fn holder_of_procedure(&self, frame: Environment) -> Option<Symbol> {
        let tree = self.machine.expander.tree();
        let holds_it = |value: Value| {
            Closure::of(value).is_some_and(|closure| {
                closure.environment == frame.parent()
                    && closure.lambda(tree).clauses.iter().any(|it| it.scope == frame.scope())
            })
        };
        // A procedure that was passed to a call is held by a frame that it does not lie within.
        let globals = self.globals;
        let made = globals.iter().filter_map(|it| Some(Closure::of(it.value)?.environment));
        let frames = frame.parent().chain().chain(made.flat_map(Environment::chain));
        let locals = frames.flat_map(|frame| bindings(self.machine, frame));
        globals.iter().copied().chain(locals).find(|it| holds_it(it.value)).map(|it| it.name)
    }
}
