//! The second pass: which entities get definitions, in what order, and where cycles are cut.
//!
//! An object is written in place unless that would be wrong or endless. It is wrong if the program
//! can tell it from a copy, and its text would be evaluated more than once.

use rustc_hash::FxHashMap;
use substep_runtime::layout::record;
use substep_runtime::{Kind, Types};

use super::draft::{Lesson, Lessons};
use super::entity::{Age, Container, Graph, Role, What};
use super::{Scene, Style};
use crate::print::token::{EntityId, Token, When};

/// Shared data of more tokens than this is named even if copies would do, or else the text of a
/// small heap could be exponentially long.
const LARGEST_COPY: usize = 120;
/// So is anything that would nest objects deeper than this, which other Schemes read slowly.
const DEEPEST_NESTING: usize = 40;

/// A field that is filled in after the definitions, to close a cycle.
pub struct Cut {
    pub container: EntityId,
    pub field: usize,
    /// The container is reached from this lifted list, by this many `cdr`s.
    pub path: (EntityId, usize),
}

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

#[derive(Clone, Copy, PartialEq)]
enum Visit {
    New,
    /// On the search's stack, at this height.
    Open(usize),
    Done,
}

pub fn place(scene: &Scene, graph: &mut Graph, lessons: &mut Lessons) -> Placement {
    let mut placement = Placement::default();
    order_and_cut(scene, graph, &mut placement, lessons);
    let mut references = vec![0; graph.entities.len()];
    graph
        .tokens
        .iter()
        .filter_map(|token| token.used())
        .for_each(|(id, _)| references[id.0 as usize] += 1);
    let inner_first = lift_cycles(graph);
    let unshared = lift_large(graph, &inner_first, &references);
    let usages = lift_shared(graph, &inner_first, &unshared);
    leave_unsafe_homes(scene, graph, &usages, lessons);
    placement.quotable = quotable(scene, graph, &inner_first, &usages, &placement);
    placement
}

/// Searches along the uses that are evaluated at once. One that leads back is cut.
fn order_and_cut(
    scene: &Scene,
    graph: &mut Graph,
    placement: &mut Placement,
    lessons: &mut Lessons,
) {
    let mut roots: Vec<EntityId> = graph.ids().collect();
    roots.sort_by_key(|&id| precedence(scene, graph, id));
    let mut visits = vec![Visit::New; roots.len()];
    // Each with its next token, and the height at which its chain of `cdr`s began.
    let mut stack: Vec<(EntityId, usize, usize)> = Vec::new();
    for root in roots {
        if visits[root.0 as usize] == Visit::New {
            visits[root.0 as usize] = Visit::Open(0);
            stack.push((root, graph[root].tokens.start, 0));
        }
        while let Some(&mut (id, ref mut next, chain)) = stack.last_mut() {
            let at = std::mem::replace(next, *next + 1);
            if at == graph[id].tokens.end {
                visits[id.0 as usize] = Visit::Done;
                placement.order.push(id);
                stack.pop();
                continue;
            }
            let Some((used, When::Now)) = graph.tokens[at].used() else { continue };
            let field = at - graph[id].tokens.start;
            match visits[used.0 as usize] {
                Visit::Done => {}
                Visit::New => {
                    let is_cdr = graph[id].role == Role::Container(Container::Pair) && field == 1;
                    visits[used.0 as usize] = Visit::Open(stack.len());
                    let chain = if is_cdr { chain } else { stack.len() };
                    stack.push((used, graph[used].tokens.start, chain));
                }
                Visit::Open(height) => {
                    let path =
                        if chain <= height { (used, stack.len() - 1 - height) } else { (id, 0) };
                    graph[used].lifted = true;
                    cut(graph, placement, lessons, Cut { container: id, field, path });
                }
            }
        }
    }
}

/// Macros and redefined keywords change how text is read, so they come first.
fn precedence(scene: &Scene, graph: &Graph, id: EntityId) -> (bool, Age, u32) {
    let entity = &graph[graph.namesake(id)];
    let changes_syntax = match entity.what {
        What::Macro(_) | What::ImportedMacro(_) => true,
        What::Global(global) => {
            scene.machine.expander.is_standard_keyword(scene.tree()[global].name)
        }
        _ => false,
    };
    let age = match entity.age {
        Age::Frame(serial) if scene.style == Style::Letrec => Age::Frame(!serial),
        age => age,
    };
    (!changes_syntax, age, id.0)
}

fn cut(graph: &mut Graph, placement: &mut Placement, lessons: &mut Lessons, cut: Cut) {
    let at = graph[cut.container].tokens.start + cut.field;
    match (graph[cut.container].role, graph[cut.container].what) {
        // `(delay name)` closes the cycle, and has no effect to repeat.
        (Role::Container(Container::ForcedPromise), _) => {
            if let Token::Use(_, when) = &mut graph.tokens[at] {
                *when = When::Delayed;
            }
            return;
        }
        (Role::Container(Container::Record), What::Object(value)) => {
            let of_type = value.as_object().map_or(value, |object| object.get(record::TYPE));
            if !graph.modifiers.contains_key(&(of_type, cut.field - 1)) {
                lessons.learn(Lesson::Modifiers(of_type));
            }
        }
        (Role::Container(_), _) => {}
        _ => {
            graph
                .unfaithful
                .get_or_insert_with(|| "an object that cannot be changed contains itself".into());
            return;
        }
    }
    graph[cut.path.0].lifted = true;
    placement.cut_at.insert(at, placement.cuts.len());
    placement.cuts.push(cut);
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

/// Returns, for each entity, whether it is plain data of which no part is shared.
fn lift_large(graph: &mut Graph, inner_first: &[EntityId], references: &[usize]) -> Vec<bool> {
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
            Some(heights[used.0 as usize] + usize::from(!is_next_pair))
        };
        let height = graph.body(id).iter().enumerate().filter_map(height_of).max().unwrap_or(0);
        graph[id].lifted |=
            references[index] > 1 && size > LARGEST_COPY || height > DEEPEST_NESTING;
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
        (Role::Expression, What::Object(value)) => {
            value.is(Kind::String) || value.is(Kind::Bytevector)
        }
        _ => false,
    }
}

/// Works from the outside in, since an object written twice in place has its parts written twice.
fn lift_shared(graph: &mut Graph, inner_first: &[EntityId], unshared: &[bool]) -> Vec<Usage> {
    let mut usages = vec![Usage { literal: true, ..Usage::default() }; unshared.len()];
    let once = Usage { count: 1, ..Usage::default() };
    spread(&graph.tokens[graph.expression.clone()], once, false, &mut usages);
    spread(&graph.tokens[graph.preamble.clone()], once, true, &mut usages);
    for id in graph.ids() {
        spread(&graph.tokens[graph[id].completion.clone()], once, true, &mut usages);
        if graph[id].lifted {
            spread(graph.body(id), once, true, &mut usages);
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
        spread(
            graph.body(id),
            if graph[id].lifted { once } else { usage },
            in_definition,
            &mut usages,
        );
    }
    usages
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

/// An object cannot go by a variable's name where the variable may have changed by then.
fn leave_unsafe_homes(scene: &Scene, graph: &mut Graph, usages: &[Usage], lessons: &Lessons) {
    let tree = scene.tree();
    for (id, usage) in graph.ids().zip(usages) {
        let Some(home) = graph[id].home else { continue };
        let is_safe = match graph[home].what {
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
                        && !lessons.knows(Lesson::Lift(frame, index))
            }
            _ => false,
        };
        if !is_safe {
            graph[id].home = None;
        }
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
        let What::Object(value) = graph[id].what else { continue };
        let of_type = match value.as_object().map(|object| object.kind()) {
            Some(Kind::Vector) => Types::VECTOR,
            Some(Kind::String) => Types::STRING,
            Some(Kind::Bytevector) => Types::BYTEVECTOR,
            _ => Types::PAIR,
        };
        let is_literal = usages[id.0 as usize].literal && !graph[id].lifted;
        let is_built = scene.survey.mutable.contains(of_type) || scene.is_mini() && value.is_pair();
        quotable[id.0 as usize] = (is_literal || !is_built)
            && is_datum(graph, id, |part| quotable[part.0 as usize] && !graph[part].lifted)
            && graph[id].tokens.clone().all(|at| !placement.cut_at.contains_key(&at));
    }
    quotable
}
