//! Hints for the slips that beginners make, added to an error by whichever engine met it.

use substep_runtime::fault::Problem;
use substep_runtime::{Runtime, Span, Symbol, Value, printer};

use crate::Expander;
use crate::tree::{Expression, GlobalId, Node, NodeId, Target, VariableId};

impl Expander {
    /// Hints for a problem at `node`. `call` is the failing operator and its arguments, or empty.
    pub fn advise(
        &self,
        runtime: &Runtime,
        problem: &Problem,
        node: NodeId,
        call: &[Value],
    ) -> Vec<String> {
        if node.0 as usize >= self.tree.nodes.len() {
            return Vec::new();
        }
        let hint = match problem {
            Problem::Unbound(name) => self.advise_unbound(runtime, *name, node),
            Problem::Unassigned(name) => Some(self.advise_unassigned(*name, node)),
            Problem::NotAProcedure => self.advise_call(runtime, node, call),
            Problem::Arity { .. } | Problem::WrongType { .. } => {
                self.advise_arguments(problem, node)
            }
            _ => None,
        };
        hint.into_iter().collect()
    }

    fn advise_unbound(&self, runtime: &Runtime, name: Symbol, node: NodeId) -> Option<String> {
        let text = name.name();
        if let Some(line) = self.later_definition(runtime, name, node) {
            return Some(format!(
                "{name} is defined on line {line}, but this ran first: move the definition up"
            ));
        }
        if self.is_built_in(name) {
            return Some(format!(
                "{name} is built in, but a library sees only the names that it imports"
            ));
        }
        let locals = self.locals(node).map(|variable| self.tree[variable].name.name());
        let names: Vec<&str> =
            locals.chain(self.visible_names()).filter(|&other| other != text).collect();
        if let Some(other) = names.iter().find(|other| other.to_lowercase() == text.to_lowercase())
        {
            return Some(format!(
                "did you mean {other}? Upper and lower case differ, except with --dialect mit"
            ));
        }
        if let Some(hint) = missing_spaces(text, &names) {
            return Some(hint);
        }
        if matches!(self.tree[node].expression, Expression::Assign { .. })
            && nearest(text, names.iter().copied()).is_none()
        {
            return Some(format!(
                "set! changes a variable that exists: make it first with (define {name} ...)"
            ));
        }
        nearest(text, names.into_iter())
            .map(|other| format!("did you mean {other}?"))
            .or_else(|| self.advise_hidden(name))
    }

    /// The name may belong to the inside of some procedure.
    fn advise_hidden(&self, name: Symbol) -> Option<String> {
        let own = |node: &&Node| !node.library;
        let procedure =
            self.tree.nodes.iter().filter(own).find_map(|node| match node.expression {
                Expression::Define { target: Target::Local(local), .. }
                    if self.tree[local.variable].name == name =>
                {
                    self.tree[self.tree[local.variable].scope].procedure
                }
                _ => None,
            })?;
        Some(format!("{name} is defined inside {procedure}, so it can only be used in there"))
    }

    /// The line of a top-level definition of the name in the node's file, if it is yet to run.
    fn later_definition(&self, runtime: &Runtime, name: Symbol, node: NodeId) -> Option<usize> {
        let span = self.tree[node].span;
        if self.tree[node].library || span == Span::NOWHERE {
            return None;
        }
        let text = &runtime.sources.get(span.source).text;
        let defines = |line: &str| {
            let mut words = line
                .split(|c: char| c.is_whitespace() || "()[]".contains(c))
                .filter(|word| !word.is_empty());
            line.starts_with('(')
                && words.next() == Some("define")
                && words.next() == Some(name.name())
        };
        text.lines().position(defines).map(|index| index + 1)
    }

    fn advise_unassigned(&self, name: Symbol, node: NodeId) -> String {
        let mut same_name = self.locals(node).filter(|&variable| self.tree[variable].name == name);
        let has_value = |global: GlobalId| self.tree[global].slot.get() != Value::UNASSIGNED;
        if same_name.nth(1).is_some() || self.user_global(name).is_some_and(has_value) {
            return format!(
                "an internal definition of {name} hides the outer {name} in the whole body: give it another name"
            );
        }
        format!("a body's definitions run in order: give {name} its value before this use")
    }

    fn advise_call(&self, runtime: &Runtime, node: NodeId, call: &[Value]) -> Option<String> {
        let Expression::Call(parts) = &self.tree[node].expression else { return None };
        let text = |node: NodeId| self.source_text(runtime, node);
        if let ([left, operator, right], [_, procedure, _]) = (&parts[..], call)
            && procedure.is_procedure()
            && let (Some(left), Some(operator), Some(right)) =
                (text(*left), text(*operator), text(*right))
        {
            return Some(format!("the operator goes first: ({operator} {left} {right})"));
        }
        if call.get(1).is_some_and(|second| second.is_procedure()) && call[0].is_number() {
            return Some("the operator goes first: (+ 1 2), not (1 + 2)".to_owned());
        }
        let operator = &self.tree[parts[0]].expression;
        if parts.len() > 1 {
            return match operator {
                Expression::Constant(_) => Some("to make a list, quote it, as in '(1 2 3), or use list".to_owned()),
                Expression::Local(local) => self.advise_shadowing(runtime, local.variable, call),
                Expression::Call(_) => Some("there may be an extra pair of parentheses; to do several things in turn, use begin".to_owned()),
                _ => None,
            };
        }
        let inner = text(parts[0]).unwrap_or_else(|| "...".to_owned());
        if !matches!(operator, Expression::Call(_))
            && let Some(procedure) = self.procedure_before(node).and_then(text)
        {
            return Some(format!(
                "arguments have no parentheses of their own: write ({procedure} {inner}), not ({procedure}({inner}))"
            ));
        }
        Some(format!(
            "there is an extra pair of parentheses: ({inner}) calls the value of {inner}, so write just {inner}"
        ))
    }

    fn advise_shadowing(
        &self,
        runtime: &Runtime,
        variable: VariableId,
        call: &[Value],
    ) -> Option<String> {
        let name = self.tree[variable].name;
        let value = printer::brief(runtime, *call.first()?);
        self.is_built_in(name).then(|| format!("{name} is a local variable here, with the value {value}, and it hides the built-in {name}"))
    }

    /// The `f` of `(f(x))`, given the `(x)`.
    fn procedure_before(&self, operand: NodeId) -> Option<NodeId> {
        self.tree.nodes[operand.0 as usize..].iter().find_map(|node| match &node.expression {
            Expression::Call(parts) if parts[1..] == [operand] => Some(parts[0]),
            _ => None,
        })
    }

    fn advise_arguments(&self, problem: &Problem, node: NodeId) -> Option<String> {
        let Expression::Call(parts) = &self.tree[node].expression else { return None };
        match (problem, &parts[..]) {
            (Problem::WrongType { found, .. }, [_, operands @ ..]) if found.is_procedure() => {
                let name =
                    operands.iter().find_map(|&operand| match self.tree[operand].expression {
                        Expression::Global(global) if self.tree[global].slot.get() == *found => {
                            Some(self.tree[global].name)
                        }
                        _ => None,
                    })?;
                Some(format!(
                    "{name} is a procedure: to call it, put it inside the parentheses, as in ({name} ...)"
                ))
            }
            (Problem::Arity { .. }, [_]) => Some(
                "a procedure and its arguments go in one pair of parentheses: (f x), not (f) x"
                    .to_owned(),
            ),
            _ => None,
        }
    }

    /// The variables in scope at a node, innermost first.
    fn locals(&self, node: NodeId) -> impl Iterator<Item = VariableId> {
        let scopes =
            std::iter::successors(self.enclosing_scope(node), |&scope| self.tree[scope].parent);
        scopes.flat_map(|scope| self.tree[scope].variables.iter().rev().copied())
    }

    /// The node as the user wrote it, if that is short.
    fn source_text(&self, runtime: &Runtime, node: NodeId) -> Option<String> {
        let span = Some(self.tree[node].span).filter(|&span| span != Span::NOWHERE)?;
        let text =
            runtime.sources.get(span.source).text.get(span.start as usize..span.end as usize)?;
        (text.len() <= 30 && !text.contains('\n')).then(|| text.to_owned())
    }
}

/// `n-1` for `(- n 1)`.
fn missing_spaces(text: &str, names: &[&str]) -> Option<String> {
    let is_operand =
        |part: &str| part.parse::<u32>().is_ok() || part.len() <= 2 && names.contains(&part);
    text.match_indices(['+', '-', '*', '/']).find_map(|(place, operator)| {
        let (left, right) = (&text[..place], &text[place + 1..]);
        let fits = is_operand(right)
            && (is_operand(left) || names.contains(&left) && right.parse::<u32>().is_ok());
        fits.then(|| {
            format!("{text} is one name; for the arithmetic, write ({operator} {left} {right})")
        })
    })
}

/// The candidate that `name` is most likely a misspelling of. The first wins a tie.
pub(crate) fn nearest<'a>(
    name: &str,
    candidates: impl Iterator<Item = &'a str>,
) -> Option<&'a str> {
    let allowed = match name.chars().count() {
        0..=2 => 0,
        3..=5 => 1,
        6..=11 => 2,
        _ => 3,
    };
    let close =
        candidates.filter(|other| other.len().abs_diff(name.len()) <= allowed && other.len() < 100);
    let distances = close.map(|other| (strsim::osa_distance(name, other), other));
    distances
        .filter(|&(distance, _)| distance <= allowed)
        .min_by_key(|&(distance, _)| distance)
        .map(|(_, other)| other)
}
