//! The second pass: which entities get definitions, in what order, and where cycles are cut.
//!
//! An object is written in place unless that would be wrong or endless. It is wrong if the program
//! can tell it from a copy, and its text would be evaluated more than once.

use rustc_hash::FxHashMap;
use substep_pretty::{EntityId, Token, When};
use substep_runtime::variant::Scoping;
use substep_runtime::{Kind, Types};

use super::cycles::{Cut, Visit, order_and_cut};
use super::draft::{Constraint, Constraints};
use super::entity::{Container, Entity, Graph, Role, What};
use super::{Detail, Scene};

/// Shared data of more tokens than this is named even if copies would do, or else the text of a
/// small heap could be exponentially long.
const LARGEST_COPY: usize = 120;
/// An object is also named if it would nest others deeper than this, which other Schemes read
/// slowly.
const DEEPEST_NESTING: usize = 40;

#[derive(Default)]
pub struct Placement {
    /// Every entity, each after those whose values it needs at once.
    pub order: Vec<EntityId>,
    pub cuts: Vec<Cut>,
    /// The cut at each token that is cut.
    pub cut_at: FxHashMap<usize, usize>,
    /// For each entity, whether it can be written as part of a quotation.
    pub quotable: Vec<bool>,
}

/// How an entity is used by the text as it will be printed.
#[derive(Clone, Copy, Default)]
struct Usage {
    count: usize,
    when: When,
    in_definition: bool,
    /// The latest that it is used from inside a definition.
    when_in_definitions: When,
    /// Whether every use is a quotation in the program's own text, or part of one.
    literal: bool,
}

pub fn place(scene: &Scene, graph: &mut Graph, constraints: &mut Constraints) -> Placement {
    let mut placement = Placement::default();
    if graph.entities.is_empty() {
        return placement;
    }
    order_and_cut(scene, graph, &mut placement, constraints);
    // A copy of what a statement goes on to complete would stay incomplete.
    for entity in graph.entities.iter_mut().filter(|_| !placement.cuts.is_empty()) {
        entity.has_identity |= matches!(entity.role, Role::Container(_))
            && !entity.what.object().is_some_and(|it| scene.is_plain_quotation(it));
    }
    // The statement that closes a cut reaches an inner part by its path, which is no use of it.
    for cut in &placement.cuts {
        let at = graph[cut.container].tokens.start + cut.field;
        if cut.value.used().is_some_and(|(id, _)| graph[id].is_inner()) {
            graph.tokens[at] = Token::Hole;
        }
    }
    let mut references = vec![0; graph.entities.len()];
    for (id, _) in graph.tokens.iter().filter_map(|token| token.used()) {
        references[id.0 as usize] += 1;
    }
    let inner_first = lift_cycles(graph);
    let unshared = lift_large(scene, graph, &inner_first, &references);
    let usages = lift_shared(graph, &inner_first, &unshared);
    placement.quotable = quotable(scene, graph, &inner_first, &usages, &placement);
    if graph.changed.is_some() {
        spread_changes(graph, &inner_first);
    }
    add_aliases(scene, graph, &usages, constraints, &mut placement);
    placement
}

fn spread_changes(graph: &mut Graph, inner_first: &[EntityId]) {
    for &id in inner_first {
        let mut parts = graph.body(id).iter().filter_map(|token| Some(&graph[token.used()?.0]));
        graph[id].holds_change |= parts.any(|part| part.holds_change && !part.lifted);
    }
}

/// Lifts a member of each cycle that is left, such as a procedure's that refers to itself.
/// Returns the entities, each after those that are written inside it.
fn lift_cycles(graph: &mut Graph) -> Vec<EntityId> {
    let mut visits = vec![Visit::New; graph.entities.len()];
    let mut inner_first = Vec::with_capacity(visits.len());
    let mut stack: Vec<(EntityId, usize)> = Vec::new();
    for root in graph.ids() {
        if visits[root.0 as usize] == Visit::New {
            visits[root.0 as usize] = Visit::Open(0);
            stack.push((root, graph[root].tokens.start));
        }
        while let Some(&mut (id, ref mut next)) = stack.last_mut() {
            let at = std::mem::replace(next, *next + 1);
            if at == graph[id].tokens.end {
                visits[id.0 as usize] = Visit::Done;
                inner_first.push(id);
                stack.pop();
            } else if let Some((used, _)) =
                graph.tokens[at].used().filter(|(u, _)| !graph[*u].lifted)
            {
                match visits[used.0 as usize] {
                    Visit::Done => {}
                    Visit::Open(_) => graph[used].lifted = true,
                    Visit::New => {
                        visits[used.0 as usize] = Visit::Open(0);
                        stack.push((used, graph[used].tokens.start));
                    }
                }
            }
        }
    }
    inner_first
}

/// Lifts the entities that are too large to copy or too deeply nested. Returns, for each entity,
/// whether it is plain data of which no part is shared.
fn lift_large(
    scene: &Scene,
    graph: &mut Graph,
    inner_first: &[EntityId],
    references: &[usize],
) -> Vec<bool> {
    let mut sizes = vec![1; references.len()];
    let mut heights = vec![0; references.len()];
    let mut unshared = vec![false; references.len()];
    for &id in inner_first {
        let index = id.0 as usize;
        let size_of = |token: &Token| token.used().map_or(1, |(used, _)| sizes[used.0 as usize]);
        let size = graph.body(id).iter().map(size_of).fold(0, usize::saturating_add);
        let is_pair = graph[id].role == Role::Container(Container::Pair);
        let height_of = |(field, token): (usize, &Token)| {
            let (used, _) = token.used()?;
            let is_next_pair = is_pair && field == 1 && graph[used].role == graph[id].role;
            let is_rest = graph[used].role == Role::Container(Container::ForcedPromise);
            Some(heights[used.0 as usize] + usize::from(!is_next_pair && !is_rest))
        };
        let height = graph.body(id).iter().enumerate().filter_map(height_of).max().unwrap_or(0);
        let is_too_deep = height > DEEPEST_NESTING && scene.detail == Detail::Full;
        graph[id].lifted |= references[index] > 1 && size > LARGEST_COPY || is_too_deep;
        if !graph[id].lifted {
            (sizes[index], heights[index]) = (size, height);
            unshared[index] = (references[index] == 1 || !graph[id].has_identity)
                && is_datum(graph, id, |part| unshared[part.0 as usize]);
        }
    }
    unshared
}

/// Whether an entity has a written form, given which of its parts do.
fn is_datum(graph: &Graph, id: EntityId, part_is_datum: impl Fn(EntityId) -> bool) -> bool {
    match (graph[id].role, graph[id].what) {
        (Role::Container(Container::Pair | Container::Vector), _) => {
            graph.body(id).iter().all(|&token| match token {
                Token::Atom(value) => super::data::has_syntax(value),
                Token::Use(part, _) => part_is_datum(part),
                other => other == Token::Elision,
            })
        }
        (Role::Expression, What::Object(value) | What::Copy(value)) => {
            value.is(Kind::String) || value.is(Kind::Bytevector) || value.is_number()
        }
        _ => false,
    }
}

/// Lifts the entities that have an identity and would be evaluated more than once. It works from
/// the outside in, since an object that is written twice in place has its parts written twice.
fn lift_shared(graph: &mut Graph, inner_first: &[EntityId], unshared: &[bool]) -> Vec<Usage> {
    let mut usages = vec![Usage { literal: true, ..Usage::default() }; unshared.len()];
    let once = Usage { count: 1, ..Usage::default() };
    spread(&graph.tokens[graph.expression.clone()], once, false, &mut usages);
    spread(&graph.tokens[graph.preamble.clone()], once, true, &mut usages);
    for id in graph.ids() {
        spread(&graph.tokens[graph[id].completion.clone()], once, true, &mut usages);
        if graph[id].lifted {
            spread(graph.body(id), inside(graph, id, once), true, &mut usages);
        }
    }
    for &id in inner_first.iter().rev() {
        if graph[id].lifted {
            continue;
        }
        let usage = &mut usages[id.0 as usize];
        // A quotation gives the same object however often it is evaluated.
        usage.literal &= unshared[id.0 as usize];
        let usage = *usage;
        let repeats = usage.count > 1 || usage.when == When::Repeatedly && !usage.literal;
        graph[id].lifted = graph[id].has_identity && repeats;
        let in_definition = graph[id].lifted || usage.in_definition;
        let outer = inside(graph, id, if graph[id].lifted { once } else { usage });
        spread(graph.body(id), outer, in_definition, &mut usages);
    }
    usages
}

/// How an entity's text is used. A forced promise is written with its value under a `delay`.
fn inside(graph: &Graph, id: EntityId, usage: Usage) -> Usage {
    let is_delayed = graph[id].role == Role::Container(Container::ForcedPromise);
    Usage { when: usage.when.max(if is_delayed { When::Delayed } else { When::Now }), ..usage }
}

/// Counts the uses in a text that is itself used as `outer` says.
fn spread(tokens: &[Token], outer: Usage, in_definition: bool, usages: &mut [Usage]) {
    for token in tokens {
        let Some((used, when)) = token.used() else { continue };
        let usage = &mut usages[used.0 as usize];
        usage.count = usage.count.saturating_add(outer.count);
        usage.when = usage.when.max(when).max(outer.when);
        usage.in_definition |= in_definition;
        if in_definition {
            usage.when_in_definitions = usage.when_in_definitions.max(when).max(outer.when);
        }
        usage.literal &= outer.literal || matches!(token, Token::Literal(..));
    }
}

/// Gives an object a second name if it is named after a variable that may have changed by the time
/// that the name is evaluated.
fn add_aliases(
    scene: &Scene,
    graph: &mut Graph,
    usages: &[Usage],
    constraints: &Constraints,
    placement: &mut Placement,
) {
    let tree = scene.tree();
    for (id, usage) in graph.ids().zip(usages) {
        let Some(namesake) = graph[id].named_after else { continue };
        let is_safe = match graph[namesake].what {
            What::Global(global) => {
                let name = tree[global].name;
                scene.keeps_meaning(name, usage.when, false)
                    && scene.keeps_meaning(name, usage.when_in_definitions, true)
            }
            What::Local(frame, index) => {
                let variable = tree[frame.scope()].variables[index as usize];
                usage.when == When::Now
                    || scene.variant().substitutes()
                        && !tree[variable].assigned
                        && !constraints.contains(Constraint::Lift(frame, index))
            }
            _ => false,
        };
        if is_safe {
            continue;
        }
        // Under dynamic scope, even the first use of a name may be captured.
        if scene.variant().scope == Scoping::Dynamic {
            graph[id].named_after = None;
            continue;
        }
        let Entity { hint, age, shown, .. } = graph[id];
        graph.tokens.push(Token::Use(id, When::Now));
        let tokens = graph.tokens.len() - 1..graph.tokens.len();
        let alias = Entity::new(What::Alias(id), Role::Expression);
        graph[id].alias = Some(EntityId(graph.entities.len() as u32));
        graph.entities.push(Entity { tokens, hint, age, shown, ..alias });
        placement.quotable.push(false);
    }
    if graph.entities.len() > usages.len() {
        let with_alias = |&id: &EntityId| [id].into_iter().chain(graph[id].alias);
        placement.order = placement.order.iter().flat_map(with_alias).collect();
    }
}

/// Data that the program can change is made by constructors, unless the program quoted it.
fn quotable(
    scene: &Scene,
    graph: &Graph,
    inner_first: &[EntityId],
    usages: &[Usage],
    placement: &Placement,
) -> Vec<bool> {
    let mut quotable = vec![false; usages.len()];
    for &id in inner_first {
        let Some(value) = graph[id].what.object() else { continue };
        let of_type = match value.as_object().map(|object| object.kind()) {
            Some(Kind::Vector) => Types::VECTOR,
            Some(Kind::String) => Types::STRING,
            Some(Kind::Bytevector) => Types::BYTEVECTOR,
            Some(_) if value.is_number() => Types::NUMBER,
            _ => Types::PAIR,
        };
        let is_literal = usages[id.0 as usize].literal && !graph[id].lifted;
        let is_built =
            scene.analysis.mutable.contains(of_type) || scene.is_mini() && value.is_pair();
        // A quotation in a definition is evaluated once, as the program's own was made once.
        let was_quoted = || !scene.is_mini() && scene.memo.is_literal(scene, value);
        quotable[id.0 as usize] = (is_literal || !is_built || was_quoted())
            && is_datum(graph, id, |part| quotable[part.0 as usize] && !graph[part].lifted)
            && graph[id].tokens.clone().all(|at| !placement.cut_at.contains_key(&at));
    }
    quotable
}
