//! The text of procedures and promises, folded to fit in a diagram.

use std::cell::RefCell;

use rustc_hash::FxHashMap;
use substep_expander::tree::{Clause, Expression, NodeId, SequenceKind};
use substep_machine::{Closure, Machine};
use substep_stepper::code_text;

use crate::label::cut;

const LINES_OF_BODY: usize = 8;
const LINES_OF_PROMISE: usize = 3;
const WIDTH: usize = 44;
const BODY: &str = "body: ";

/// Code is written with the names of the source, since the closures of one `lambda` share it. So
/// it is laid out once for a run.
#[derive(Default)]
pub struct Codes(RefCell<FxHashMap<(NodeId, usize), Vec<String>>>);

impl Codes {
    /// The parameters and the body, or unless `is_whole`, only its start.
    pub fn procedure(&self, machine: &Machine, closure: Closure, is_whole: bool) -> Vec<String> {
        let lambda = closure.lambda(machine.expander.tree());
        let lists: Vec<String> = lambda.clauses.iter().map(|it| parameters(machine, it)).collect();
        let body = match &*lambda.clauses {
            [clause] => self.body(machine, clause.body, if is_whole { LINES_OF_BODY } else { 1 }),
            _ => vec!["…".to_owned()],
        };
        let label = |row| format!("{:1$}", if row == 0 { BODY } else { "" }, BODY.len());
        let body = body.into_iter().enumerate().map(|(row, line)| label(row) + &line);
        [cut(&format!("parameters: {}", lists.join(" | ")), WIDTH)]
            .into_iter()
            .chain(body)
            .collect()
    }

    pub fn promise(&self, machine: &Machine, code: NodeId) -> Vec<String> {
        self.body(machine, code, LINES_OF_PROMISE)
    }

    fn body(&self, machine: &Machine, body: NodeId, lines: usize) -> Vec<String> {
        let lay_out = || lay_out(machine, body, lines);
        self.0.borrow_mut().entry((body, lines)).or_insert_with(lay_out).clone()
    }
}

fn parameters(machine: &Machine, clause: &Clause) -> String {
    let tree = machine.expander.tree();
    let (required, fixed) =
        (clause.required as usize, (clause.required + clause.optional) as usize);
    let variables = tree[clause.scope].variables.iter().take(fixed + usize::from(clause.rest));
    let mut words: Vec<&str> = variables.map(|&variable| tree[variable].name.name()).collect();
    if clause.rest {
        words.insert(fixed, ".");
    }
    if clause.optional > 0 {
        words.insert(required, "#!optional");
    }
    if words.is_empty() { "none".to_owned() } else { words.join(" ") }
}

fn lay_out(machine: &Machine, body: NodeId, most: usize) -> Vec<String> {
    let items = match &machine.expander.tree()[body].expression {
        Expression::Sequence(sequence) if sequence.kind == SequenceKind::Body => &*sequence.items,
        _ => &[body],
    };
    // One line has little to say, and should take little room.
    let width = if most == 1 { WIDTH / 2 } else { WIDTH };
    let mut lines: Vec<String> = Vec::new();
    for (index, &item) in items.iter().enumerate() {
        let (room, left) = (most - lines.len(), items.len() - index);
        if room == 1 && left > 1 {
            lines.push("…".to_owned());
            break;
        }
        let share = (room / left).max(1);
        let code = code_text(machine, item);
        let mut text = code.fold(width, share).text;
        // Wide code may fold to next to nothing. Its first lines then say more.
        if text.lines().count() <= share / 3 {
            text = code.lay_out(width).text;
        }
        let mut shown: Vec<String> = text.lines().take(share).map(|it| cut(it, width)).collect();
        if let Some(last) =
            shown.last_mut().filter(|it| text.lines().count() > share && !it.ends_with('…'))
        {
            last.push_str(" …");
        }
        lines.extend(shown);
    }
    lines
}
