//! Showing a macro use as it was written.
//!
//! The stepper replaces variables by values and renames them. Doing so inside the text of a macro
//! use is safe only if the macro treats each piece in one way: as an expression, as a name to
//! bind, or as data. So the expander notes the [`Usage`] of every form, and once a use has been
//! expanded, this module reads the notes on its pieces.

use substep_runtime::Symbol;

use super::Expansion;
use super::keyword::Started;
use crate::environment::Environment;
use crate::form::{Form, Shape, Usage};
use crate::tree::{Derived, Expression, GlobalId, NodeId, Target, VariableId, Written, deeper};

/// Macros that compute by rewriting pass the same large forms on again and again. After this many
/// pieces in one top-level form, further uses are shown as their expansions.
const MOST_PIECES: usize = 1_000_000;
const MOST_DEPTH: u32 = 100;

/// The usages of one piece, grouped by kind.
#[derive(Default)]
struct Usages {
    expansions: Vec<(NodeId, Environment)>,
    /// How it reads as an identifier that is bound, assigned or recognised.
    roles: Vec<Written>,
    quoted: bool,
    tested: bool,
}

impl Expansion<'_> {
    /// The node for a macro use: its expansion, together with its text if that can be shown.
    pub(super) fn derived(&mut self, form: &Form, started: &Started, expansion: NodeId) -> NodeId {
        let Some(written) = self.written_use(form, started) else { return expansion };
        let (tree, start) = (&self.expander.tree, (started.name, started.time));
        let macros = self.used_macros.claim(tree, (&written, expansion), start).into();
        let derived = Derived { written, expansion, macros };
        self.node(Expression::Derived(Box::new(derived)), form.span(), started.environment)
    }

    fn written_use(&mut self, form: &Form, started: &Started) -> Option<Written> {
        let (elements, tail) = form.elements_and_tail();
        let keyword = Written::Keyword(started.name?);
        self.written_list(vec![keyword], &elements[1..], tail, started, false, 0)
    }

    fn written_list(
        &mut self,
        mut elements: Vec<Written>,
        pieces: &[Form],
        tail: Option<&Form>,
        started: &Started,
        quoted: bool,
        depth: u32,
    ) -> Option<Written> {
        for piece in pieces {
            elements.push(deeper(|| self.written(piece, started, quoted, depth))?);
        }
        let tail = match tail {
            Some(tail) => Some(Box::new(deeper(|| self.written(tail, started, quoted, depth))?)),
            None => None,
        };
        Some(Written::List { elements, tail })
    }

    /// `quoted` says that the macro quoted something around the piece.
    fn written(
        &mut self,
        piece: &Form,
        started: &Started,
        quoted: bool,
        depth: u32,
    ) -> Option<Written> {
        self.pieces_written += 1;
        if self.pieces_written > MOST_PIECES || depth > MOST_DEPTH {
            return None;
        }
        let mut usages = group(piece.usages_since(started.time))?;
        usages.quoted |= quoted;
        if usages.expansions.is_empty() && usages.roles.is_empty() {
            // The macro only took the piece apart, quoted it or dropped it.
            return match piece.is_opened().then(|| piece.shape()) {
                Some(Shape::List { elements, tail }) => self.written_list(
                    vec![],
                    elements,
                    tail.as_ref(),
                    started,
                    usages.quoted,
                    depth + 1,
                ),
                Some(Shape::Vector(elements)) => {
                    // `Written` has vectors only as data, so nothing inside may be code.
                    self.written_list(vec![], elements, None, started, true, depth + 1)?;
                    self.written_datum(piece)
                }
                None | Some(Shape::Identifier(_) | Shape::Atom(_)) => self.written_datum(piece),
            };
        }
        match piece.shape() {
            Shape::Atom(_) => self.written_datum(piece),
            _ if usages.quoted => None,
            Shape::Identifier(_) => self.written_identifier(usages),
            Shape::List { .. } | Shape::Vector(_) => self.written_expression(&usages, started),
        }
    }

    fn written_datum(&mut self, piece: &Form) -> Option<Written> {
        let value = piece.to_datum().to_value(&mut self.runtime.heap);
        Some(Written::Datum(self.runtime.heap.slot(value)))
    }

    /// Wherever an identifier went, it must stand for one and the same thing.
    fn written_identifier(
        &self,
        Usages { expansions, roles, tested, .. }: Usages,
    ) -> Option<Written> {
        let references = expansions.into_iter().map(|(node, _)| Written::Expression(node));
        let mut readings = roles.into_iter().chain(references);
        let first = readings.next()?;
        let meaning = self.meaning(&first)?;
        // A pattern might tell a variable from the value that replaces it.
        let replaceable = matches!((&first, &meaning), (Written::Expression(_), Meaning::Local(_)));
        let agree = readings.all(|other| self.meaning(&other).as_ref() == Some(&meaning));
        (agree && !(tested && replaceable)).then_some(first)
    }

    fn meaning(&self, identifier: &Written) -> Option<Meaning> {
        Some(match identifier {
            Written::Binder(variable) => Meaning::Local(*variable),
            Written::Target(Target::Local(local)) => Meaning::Local(local.variable),
            Written::Target(Target::Global(global)) => Meaning::Global(*global),
            Written::Keyword(name) => Meaning::Keyword(*name),
            Written::Expression(node) => match self.expander.tree[*node].expression {
                Expression::Local(local) => Meaning::Local(local.variable),
                Expression::Global(global) => Meaning::Global(global),
                _ => return None,
            },
            Written::Datum(_) | Written::List { .. } => return None,
        })
    }

    /// One text can stand for several expansions only if the user's names mean the same in each.
    fn written_expression(&self, usages: &Usages, started: &Started) -> Option<Written> {
        let (&(node, environment), others) = usages.expansions.split_first()?;
        let visible = |inside| {
            let bound = self.environments().bound_between(started.environment, inside);
            bound.filter(|(name, _)| name.stamp < started.stamp).map(|(_, binding)| binding)
        };
        let agree = others
            .iter()
            .all(|&(_, other)| other == environment || visible(other).eq(visible(environment)));
        (agree && !usages.tested).then_some(Written::Expression(node))
    }
}

#[derive(PartialEq)]
enum Meaning {
    Local(VariableId),
    Global(GlobalId),
    Keyword(Symbol),
}

fn group(history: Vec<Usage>) -> Option<Usages> {
    let mut usages = Usages::default();
    for usage in history {
        match usage {
            Usage::Expanded(node, environment) => usages.expansions.push((node, environment)),
            Usage::Bound(variable) => usages.roles.insert(0, Written::Binder(variable)),
            Usage::Assigned(target) => usages.roles.push(Written::Target(target)),
            Usage::Keyword(name) => usages.roles.push(Written::Keyword(name)),
            Usage::Quoted => usages.quoted = true,
            Usage::Tested => usages.tested = true,
            Usage::Lost => return None,
        }
    }
    Some(usages)
}
