//! Nested lists as trees, as in SICP 2.2.2: a list is a node, and its elements are its branches.

use rustc_hash::FxHashSet;
use substep_runtime::Value;

use crate::data::DEEPEST;
use crate::gather::Gatherer;
use crate::geometry::{Point, columns};
use crate::objects::{halves, resolve};
use crate::rank::Thing;

/// From one level of a tree down to the next.
const LEVEL: i32 = 7;
const SPACING: i32 = 2;
const LONGEST_LABEL: usize = 28;
/// Shared parts are drawn each time that they are reached, so their number needs a bound.
const MOST_NODES: usize = 2000;

pub struct Node {
    pub label: String,
    /// The middle of the label, from the corner of the tree.
    pub place: Point,
    /// An index into the nodes. Children come before their parent, so the root is the last.
    pub children: Vec<usize>,
}

struct Grower<'a> {
    gatherer: &'a Gatherer<'a>,
    nodes: Vec<Node>,
    /// The pairs on the way down to the current node.
    above: FxHashSet<Value>,
}

impl Gatherer<'_> {
    pub fn tree(&self, list: Value) -> Vec<Node> {
        let mut grower = Grower { gatherer: self, nodes: Vec::new(), above: FxHashSet::default() };
        grower.branch(list, 0, 0);
        grower.nodes
    }
}

impl Grower<'_> {
    /// Adds the nodes of a value from column `left` on, and gives the first column after them.
    fn branch(&mut self, value: Value, left: i32, depth: usize) -> i32 {
        let (first, mut children, mut right) = (self.nodes.len(), Vec::new(), left);
        let (mut rest, mut spine) = (resolve(value), Vec::new());
        while let Some((car, cdr)) = halves(rest).filter(|_| self.enters(rest, depth)) {
            spine.push(rest);
            right = self.branch(car, right, depth + 1);
            children.push(self.nodes.len() - 1);
            rest = resolve(cdr);
        }
        let subject = self.gatherer.subject;
        if !children.is_empty() && !rest.is_null() {
            let label = match halves(rest) {
                Some(_) => "…".to_owned(),
                None => format!(". {}", subject.sketch(rest, LONGEST_LABEL)),
            };
            right = self.add(label, (self.nodes.len(), Vec::new()), right..right, depth + 1);
            children.push(self.nodes.len() - 1);
        }
        spine.iter().for_each(|pair| _ = self.above.remove(pair));
        self.add(subject.sketch(value, LONGEST_LABEL), (first, children), left..right, depth)
    }

    fn enters(&mut self, pair: Value, depth: usize) -> bool {
        self.gatherer.is_chosen(Thing::Object(pair))
            && depth < DEEPEST
            && self.nodes.len() < MOST_NODES
            && self.above.insert(pair)
    }

    /// Adds a node above its children. They and their own are the nodes from `first` on, and take
    /// up the `taken` columns. They move right if the label needs more room.
    fn add(
        &mut self,
        label: String,
        (first, children): (usize, Vec<usize>),
        taken: std::ops::Range<i32>,
        depth: usize,
    ) -> i32 {
        let half = (columns(&label) + SPACING + 1) / 2;
        let x = |child: Option<&usize>| child.map_or(taken.start, |&it| self.nodes[it].place.x);
        let middle = x(children.first()).midpoint(x(children.last()));
        let shift = (taken.start + half - middle).max(0);
        self.nodes[first..].iter_mut().for_each(|node| node.place.x += shift);
        let place = Point { x: middle + shift, y: 2 + LEVEL * depth as i32 };
        self.nodes.push(Node { label, place, children });
        (taken.end + shift).max(place.x + half)
    }
}
