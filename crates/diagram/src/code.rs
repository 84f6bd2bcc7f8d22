//! The text of procedures and promises, cut down to fit in a diagram.

use substep_expander::tree::{Clause, Expression, NodeId, SequenceKind};
use substep_machine::{Closure, Environment, Machine};
use substep_stepper::code_text;

const MOST_LINES: usize = 6;
const LONGEST_LINE: usize = 40;
/// A line of a body is broken if it is longer than this, which leaves room for the label.
const LONGEST_CODE: usize = LONGEST_LINE - BODY.len();
const BODY: &str = "body: ";

pub(super) fn procedure_lines(machine: &Machine, closure: Closure) -> Vec<String> {
    let lambda = closure.lambda(machine.expander.tree());
    let lists: Vec<String> = lambda.clauses.iter().map(|it| parameters(machine, it)).collect();
    let mut lines = vec![cut(&format!("parameters: {}", lists.join(" | ")))];
    let body = match &*lambda.clauses {
        [clause] => body_lines(machine, clause.body, closure.environment),
        _ => vec!["…".to_owned()],
    };
    let label = |index| if index == 0 { BODY.to_owned() } else { " ".repeat(BODY.len()) };
    lines.extend(body.iter().enumerate().map(|(index, line)| cut(&(label(index) + line))));
    lines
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

/// A body in a few lines. Its variables are called what the steps call them.
pub(super) fn body_lines(machine: &Machine, body: NodeId, within: Environment) -> Vec<String> {
    let items = match &machine.expander.tree()[body].expression {
        Expression::Sequence(sequence) if sequence.kind == SequenceKind::Body => &*sequence.items,
        _ => &[body],
    };
    let mut lines: Vec<String> = Vec::new();
    for (index, &item) in items.iter().enumerate() {
        let room = MOST_LINES - lines.len();
        if room == 1 && index + 1 < items.len() {
            lines.push("…".to_owned());
            break;
        }
        let share = (room / (items.len() - index)).max(1);
        let layout = code_text(machine, item, within).fold(LONGEST_CODE, share);
        lines.extend(layout.text.lines().take(share).map(cut));
    }
    lines
}

fn cut(line: &str) -> String {
    let mut characters: Vec<char> = line.chars().take(LONGEST_LINE + 1).collect();
    if characters.len() > LONGEST_LINE {
        characters.splice(LONGEST_LINE - 1.., ['…']);
    }
    characters.into_iter().collect()
}
