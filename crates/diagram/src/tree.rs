//! Nested lists as trees, as in SICP 2.2.2: a list is a node, and its elements are its branches.

use std::ops::Range;

use rustc_hash::FxHashSet;
use substep_runtime::Value;

use crate::data::DEEPEST;
use crate::figure::{Figure, LINE, Shape};
use crate::gather::Gatherer;
use crate::geometry::{Point, columns};
use crate::objects::{halves, resolve};
use crate::rank::Thing;
use crate::{arrange, svg};

/// From one level of a tree down to the next.
const LEVEL: i32 = 7;
const SPACING: i32 = 2;
const LONGEST_LABEL: usize = 28;
/// Shared parts are drawn each time that they are reached, so their number needs a bound.
const MOST_NODES: usize = 2000;

pub struct Node {
    pub label: String,
    /// A second line, beneath the label.
    pub note: String,
    pub is_marked: bool,
    /// The middle of the label, from the corner of the tree.
    pub place: Point,
    /// An index into the nodes. Children come before their parent, so the root is the last.
    pub children: Vec<usize>,
}

/// A node of any tree, for [`draw_tree`].
pub struct Branch {
    pub label: String,
    pub note: String,
    /// An earlier branch.
    pub parent: Option<usize>,
    /// Whether it is drawn in a dashed box.
    pub is_marked: bool,
}

/// The SVG of some trees, whose branches are given each before its children.
pub fn draw_tree(branches: &[Branch], standalone: bool) -> String {
    let mut nodes = Vec::new();
    // The branches whose children are being added: each with its first node, its first column and
    // those children.
    let (mut open, mut right) = (Vec::<(usize, usize, i32, Vec<usize>)>::new(), 0);
    for next in 0..=branches.len() {
        let parent = branches.get(next).and_then(|branch| branch.parent);
        while let Some((index, first, left, children)) = open.pop_if(|it| Some(it.0) != parent) {
            let Branch { label, note, is_marked, .. } = &branches[index];
            let place = Point { x: 0, y: 2 + (LEVEL + LINE) * open.len() as i32 };
            let node = Node {
                label: label.clone(),
                note: note.clone(),
                is_marked: *is_marked,
                place,
                children,
            };
            right = add(&mut nodes, node, first, left..right);
            open.iter_mut().last().into_iter().for_each(|it| it.3.push(nodes.len() - 1));
        }
        open.push((next, nodes.len(), right, Vec::new()));
    }
    let mut figure = Figure::default();
    figure.add("tree".to_owned(), None, Shape::Tree(nodes));
    arrange::arrange(&mut figure, None, &Default::default());
    svg::write(&figure, &[], standalone).replacen("Environment diagram", "Tree of calls", 1)
}

/// Adds a node above its children, and gives the first column after them all. They and their own
/// are the nodes from `first` on, and take up the `taken` columns. They move right if the label
/// needs more room.
fn add(nodes: &mut Vec<Node>, mut node: Node, first: usize, taken: Range<i32>) -> i32 {
    let half = (node.width() + SPACING + 1) / 2;
    let x = |child: Option<&usize>| child.map_or(taken.start, |&it| nodes[it].place.x);
    let middle = x(node.children.first()).midpoint(x(node.children.last()));
    let shift = (taken.start + half - middle).max(0);
    nodes[first..].iter_mut().for_each(|node| node.place.x += shift);
    node.place.x = middle + shift;
    nodes.push(node);
    (taken.end + shift).max(middle + shift + half)
}

impl Node {
    pub fn width(&self) -> i32 {
        columns(&self.label).max(columns(&self.note)) + i32::from(self.is_marked)
    }

    /// How far it reaches beneath the middle of its label.
    pub fn drop(&self) -> i32 {
        if self.note.is_empty() { 1 } else { 1 + LINE }
    }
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

    fn add(
        &mut self,
        label: String,
        (first, children): (usize, Vec<usize>),
        taken: Range<i32>,
        depth: usize,
    ) -> i32 {
        let place = Point { x: 0, y: 2 + LEVEL * depth as i32 };
        add(
            &mut self.nodes,
            Node { label, note: String::new(), is_marked: false, place, children },
            first,
            taken,
        )
    }
}
