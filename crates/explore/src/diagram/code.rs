//! The text of procedures and promises, cut down to fit in a diagram.

use substep_machine::Machine;
use substep_syntax::tree::{Clause, Expression, Lambda, NodeId, SequenceKind};

const MOST_LINES: usize = 6;
const LONGEST_LINE: usize = 40;
/// A line of a body is broken if it is longer than this, which leaves room for the label.
const LONGEST_CODE: usize = LONGEST_LINE - BODY.len();
const BODY: &str = "body: ";

pub(super) fn procedure_lines(machine: &Machine, lambda: &Lambda) -> Vec<String> {
    let lists: Vec<String> = lambda.clauses.iter().map(|it| parameters(machine, it)).collect();
    let mut lines = vec![cut(&format!("parameters: {}", lists.join(" | ")))];
    let body = match &*lambda.clauses {
        [clause] => body_lines(machine, clause.body),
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

/// The first lines of a body, indented as they were written.
pub(super) fn body_lines(machine: &Machine, body: NodeId) -> Vec<String> {
    let (tree, sources) = (machine.expander.tree(), &machine.runtime.sources);
    let items = match &tree[body].expression {
        Expression::Sequence(sequence) if sequence.kind == SequenceKind::Body => &*sequence.items,
        _ => &[body],
    };
    let lines_of = |&item: &NodeId| {
        let (span, mut lines) = (tree[item].span, Vec::new());
        let margin = sources.line_column(span).1 - 1;
        for line in sources.text(span).unwrap_or("…").lines().take(MOST_LINES + 1) {
            let indent = line.bytes().take(margin).take_while(u8::is_ascii_whitespace).count();
            lines.extend(broken(line[indent..].trim_end()));
        }
        lines
    };
    let mut lines: Vec<String> = items.iter().flat_map(lines_of).take(MOST_LINES + 1).collect();
    if lines.len() > MOST_LINES {
        lines.splice(MOST_LINES - 1.., ["…".to_owned()]);
    }
    lines
}

/// Breaks a long line before a bracket that is as little nested as can be.
fn broken(line: &str) -> Vec<String> {
    let (mut lines, mut rest) =
        (Vec::new(), line.chars().take(LONGEST_LINE * MOST_LINES).collect::<Vec<char>>());
    while rest.len() > LONGEST_CODE && lines.len() <= MOST_LINES {
        let margin = rest.iter().take_while(|&&character| character == ' ').count();
        let (mut open, mut places) = (Vec::new(), Vec::new());
        for (column, pair) in rest.windows(2).enumerate().take(LONGEST_CODE + 1) {
            match (pair, open.last()) {
                (['(', _], _) => open.push(column),
                ([')', _], _) => _ = open.pop(),
                ([' ', '('], Some(&bracket)) => places.push((open.len(), column, bracket + 2)),
                ([' ', '('], None) => places.push((0, column, margin)),
                _ => {}
            }
        }
        let useful = places.into_iter().filter(|&(_, column, indent)| column > indent + 3);
        let best = useful.min_by_key(|&(depth, column, _)| (depth, usize::MAX - column));
        let Some((_, column, indent)) = best else { break };
        lines.push(rest.splice(..=column, vec![' '; indent]).take(column).collect());
    }
    lines.push(cut(&rest.into_iter().collect::<String>()));
    lines
}

fn cut(line: &str) -> String {
    let mut characters: Vec<char> = line.chars().take(LONGEST_LINE + 1).collect();
    if characters.len() > LONGEST_LINE {
        characters.splice(LONGEST_LINE - 1.., ['…']);
    }
    characters
        .into_iter()
        .map(|character| if character == '\t' { ' ' } else { character })
        .collect()
}
