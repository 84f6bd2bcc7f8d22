//! Short texts about a paused machine: where it is, and what waits.

use substep_expander::tree::{Expression, NodeId};
use substep_machine::{Control, Machine, Pending, Shape};
use substep_runtime::printer::{self, Manner};
use substep_runtime::{Span, Value};

const LONGEST_PART: usize = 24;
const LONGEST_FRAME: usize = 72;
/// Stands for the value that a pending expression waits for.
const HOLE: &str = "□";

/// An expression that waits for a value.
#[derive(Clone, PartialEq, Debug)]
pub struct Waiting {
    /// One short line, such as `(* 3 □)`.
    pub text: String,
    /// The procedure whose body holds it.
    pub procedure: Option<String>,
    pub span: Option<Span>,
}

/// The source text of what is reduced next, unless the form has finished.
pub fn redex_span(machine: &Machine) -> Option<Span> {
    Some(machine.span()).filter(|&span| span != Span::NOWHERE)
}

/// The expressions that wait for the value of the next redex, innermost first. There may be
/// millions, so take only those that there is room for.
pub fn pending_frames(machine: &Machine) -> impl ExactSizeIterator<Item = Waiting> {
    let is_redex = matches!(machine.control(), Control::Return(_));
    machine.frames().skip(usize::from(is_redex)).map(|pending| {
        let node = pending.frame.node;
        let span =
            machine.expander.tree()[machine.responsible(node, pending.frame.environment)].span;
        Waiting {
            text: shorten(&frame_text(machine, pending), LONGEST_FRAME),
            procedure: machine.expander.enclosing_procedure(node).map(|name| name.to_string()),
            span: (span != Span::NOWHERE).then_some(span),
        }
    })
}

fn frame_text(machine: &Machine, pending: Pending) -> String {
    let (tree, frame) = (machine.expander.tree(), pending.frame);
    match &tree[frame.node].expression {
        _ if frame.shape == Shape::Boundary => HOLE.to_owned(),
        _ if tree[frame.node].library => {
            let call = machine.responsible(frame.node, frame.environment);
            format!("{HOLE} for {}", source(machine, call))
        }
        Expression::Call(parts) => {
            let part = |(position, &node): (usize, &NodeId)| {
                let nth = machine.runtime.settings.order.position(position, parts.len());
                match pending.values.get(nth) {
                    Some(&value) => value_text(machine, value),
                    None if nth == frame.progress => HOLE.to_owned(),
                    None => shorten(&source(machine, node), LONGEST_PART),
                }
            };
            format!("({})", parts.iter().enumerate().map(part).collect::<Vec<_>>().join(" "))
        }
        _ => with_hole(machine, pending).unwrap_or_else(|| source(machine, frame.node)),
    }
}

/// The source text of a special form, with the part under evaluation cut out.
fn with_hole(machine: &Machine, Pending { frame, .. }: Pending) -> Option<String> {
    use Expression::*;
    let (tree, order) = (machine.expander.tree(), machine.runtime.settings.order);
    let operand = |parts: &[NodeId]| parts[order.position(frame.progress, parts.len())];
    let expression = &tree[frame.node].expression;
    let in_text_order = || expression.children().get(frame.progress).copied();
    let part = match expression {
        _ if frame.shape == Shape::Receiver => return None,
        Sequence(sequence) => {
            let later = sequence.items.iter().skip(frame.progress + 1).take(LONGEST_PART);
            let later: Vec<String> = later.map(|&item| source(machine, item)).collect();
            return Some(format!("(begin {HOLE} {})", later.join(" ")));
        }
        Cond(clauses) => clauses.get(frame.progress)?.test?,
        Let(form) => operand(&form.values),
        NamedLet(form) => operand(&form.values),
        Quasi(form) => operand(&form.parts),
        Constant(_) | Local(_) | Global(_) | Lambda(_) | Call(_) | If(_) | Case(_) | And(_)
        | Or(_) | LetStar(_) | DefineRecord(_) | Derived(_) | TheEnvironment(_) => in_text_order()?,
        Letrec { .. } | Define { .. } | Assign { .. } | Delay { .. } => in_text_order()?,
    };
    let (whole, part) = (tree[frame.node].span, tree[part].span);
    let sources = &machine.runtime.sources;
    let before = sources.text(Span { end: part.start, ..whole })?;
    let after = sources.text(Span { start: part.end, ..whole })?;
    (whole != part && whole.source == part.source).then(|| format!("{before}{HOLE}{after}"))
}

fn source(machine: &Machine, node: NodeId) -> String {
    let text = machine.runtime.sources.text(machine.expander.tree()[node].span);
    shorten(text.unwrap_or("…"), LONGEST_FRAME)
}

fn value_text(machine: &Machine, value: Value) -> String {
    let runtime = &machine.runtime;
    match value.is_procedure().then(|| printer::procedure_name(runtime, value)).flatten() {
        Some(name) => name.unqualified().to_owned(),
        None => printer::abridged(runtime, value, Manner::Write, LONGEST_PART),
    }
}

/// Puts a text on one line, and cuts it to at most `most` characters.
pub fn shorten(text: &str, most: usize) -> String {
    let words = text.split_whitespace().flat_map(|word| [' '].into_iter().chain(word.chars()));
    let mut characters: Vec<char> = words.skip(1).take(most + 1).collect();
    if characters.len() > most {
        characters.truncate(most - 1);
        characters.push('…');
    }
    characters.into_iter().collect()
}
