//! Giving each item a place.
//!
//! The items form a tree, whose subtrees are *blocks* that do not overlap. A list runs to the
//! right, with its elements beneath it. A frame is as wide as what hangs from it, so that the
//! pointers up to it are straight.

use std::cmp::Reverse;

use rustc_hash::FxHashMap;

use super::figure::{CELL, Figure, Frame, GLOBAL, Id, Shape};
use super::geometry::{Area, Point};

/// Room for pointers to go round the outside.
pub(super) const MARGIN: i32 = 3;
const LINK_GAP: i32 = 3;
const ELEMENT_GAP: i32 = 4;
const BLOCK_GAP: i32 = 4;
const FRAME_GAP: i32 = 5;
/// What hangs from a frame starts a new row rather than pass this width.
const ROW_WIDTH: i32 = 180;

/// Where each block was put, from the lower left corner of its frame.
#[derive(Clone, Default)]
pub struct Layout(FxHashMap<String, Point>);

struct Arranger<'a> {
    figure: &'a mut Figure,
    previous: Option<&'a Layout>,
    layout: Layout,
}

pub(super) fn arrange(figure: &mut Figure, previous: Option<&Layout>) -> Layout {
    for item in &mut figure.items {
        (item.area.width, item.area.height) = item.shape.size();
    }
    let mut arranger = Arranger { figure, previous, layout: Layout::default() };
    arranger.block(GLOBAL);
    arranger.shift(GLOBAL, Point { x: MARGIN, y: MARGIN });
    arranger.layout
}

impl Arranger<'_> {
    /// Arranges a block with its corner at the origin, and gives the area that it covers.
    fn block(&mut self, id: Id) -> Area {
        match self.figure.items[id].shape {
            Shape::Frame(_) => self.frame(id),
            _ => self.list(id),
        }
    }

    fn shift(&mut self, id: Id, by: Point) {
        let mut waiting = vec![id];
        while let Some(item) = waiting.pop().map(|id| &mut self.figure.items[id]) {
            item.area.x += by.x;
            item.area.y += by.y;
            waiting.extend(item.beneath.iter().chain(&item.beside));
        }
    }

    fn list(&mut self, first: Id) -> Area {
        let spine = std::iter::successors(Some(first), |&id| self.figure.items[id].beside);
        let spine: Vec<Id> = spine.collect();
        let height = spine.iter().map(|&id| self.figure.items[id].area.height).max().unwrap_or(0);
        let mut whole = Area { height, ..Area::default() };
        // The first free column in the spine, and beneath it.
        let (mut free, mut free_beneath) = (0, 0);
        for id in spine {
            self.figure.items[id].area.x = free;
            for (nth, element) in self.figure.items[id].beneath.clone().into_iter().enumerate() {
                let (area, straight) = (self.list(element), self.straight_beneath(id, element));
                let x = straight.max(free_beneath);
                if nth == 0 {
                    self.figure.items[id].area.x += x - straight;
                }
                self.shift(element, Point { x, y: height + ELEMENT_GAP });
                free_beneath = x + area.width + LINK_GAP;
                whole.width = whole.width.max(x + area.width);
                whole.height = whole.height.max(height + ELEMENT_GAP + area.height);
            }
            let right = self.figure.items[id].area.right();
            (free, whole.width) = (right + LINK_GAP, whole.width.max(right));
        }
        whole
    }

    /// Where an element starts if the pointer to it goes straight down.
    fn straight_beneath(&self, holder: Id, element: Id) -> i32 {
        let contents = self.figure.items[holder].contents();
        let dot = contents.iter().find(|(_, content)| content.target() == Some(element));
        dot.map_or(0, |(dot, _)| dot.x) - self.figure.items[element].anchor()
    }

    fn frame(&mut self, id: Id) -> Area {
        let blocks = self.in_order(id);
        let arranged = |(block, indent)| (block, indent, self.block(block));
        let mut blocks: Vec<(Id, i32, Area)> = blocks.into_iter().map(arranged).collect();
        // If there must be another row, one wide block there needs fewer long pointers than many.
        let total: i32 = blocks.iter().map(|(.., area)| area.width + BLOCK_GAP).sum();
        let is_crowded = blocks.first().is_some_and(|&(_, indent, _)| indent + total > ROW_WIDTH);
        let goes_last = |area: &Area| is_crowded && area.width > ROW_WIDTH / 3;
        blocks.sort_by_key(|(.., area)| goes_last(area));
        // The others make way for the pointer down to it.
        let lane = if blocks.iter().any(|(.., area)| goes_last(area)) { FRAME_GAP } else { 0 };
        let remembered = |arranger: &Self, block: Id| {
            arranger.previous?.0.get(&arranger.figure.items[block].key).copied()
        };
        blocks.sort_by_key(|&(block, ..)| remembered(self, block).is_none());
        let top = self.figure.items[id].area.height + FRAME_GAP;
        let (mut whole, mut taken) = (self.figure.items[id].area, Vec::new());
        for (block, indent, area) in blocks {
            let indent = if goes_last(&area) { indent } else { indent + lane };
            let place = find_place(area, remembered(self, block), indent, &taken);
            taken.push(place);
            self.layout.0.insert(self.figure.items[block].key.clone(), place.at(0, 0));
            self.shift(block, place.at(0, top));
            whole.width = whole.width.max(place.right());
            whole.height = whole.height.max(top + place.bottom());
            let reach = if id == GLOBAL { place.right() } else { place.x + 2 * CELL };
            let frame = &mut self.figure.items[id].area;
            frame.width = frame.width.max(reach);
        }
        Area { width: whole.width.max(self.figure.items[id].area.width), ..whole }
    }

    /// What hangs from a frame, each with how far in it starts. What the last binding leads to
    /// comes first, so that the pointers do not cross, and all start beyond the text.
    fn in_order(&self, id: Id) -> Vec<(Id, i32)> {
        let item = &self.figure.items[id];
        let Shape::Frame(frame) = &item.shape else { return Vec::new() };
        let mut blocks = item.beneath.clone();
        blocks.sort_by_key(|&block| Reverse(self.row_leading_to(frame, block)));
        let has_pointers = frame.bindings.iter().any(|it| it.content.target().is_some());
        let indent = |block| match self.row_leading_to(frame, block) {
            Some(_) if matches!(self.figure.items[block].shape, Shape::Frame(_)) => {
                frame.text_width() + BLOCK_GAP
            }
            _ if has_pointers => frame.text_width(),
            _ => 0,
        };
        blocks.into_iter().map(|block| (block, indent(block))).collect()
    }

    fn row_leading_to(&self, frame: &Frame, block: Id) -> Option<usize> {
        let mut targets = frame.bindings.iter().map(|binding| binding.content.target());
        targets.position(|target| target.is_some_and(|target| self.holds(block, target)))
    }

    fn holds(&self, block: Id, wanted: Id) -> bool {
        block == wanted || self.figure.items[block].beneath.iter().any(|&it| self.holds(it, wanted))
    }
}

/// The place that a block had if that is free, or else the first free one in reading order.
fn find_place(area: Area, before: Option<Point>, indent: i32, taken: &[Area]) -> Area {
    let at = |x, y| Area { x, y, ..area };
    let is_free =
        |place: &Area| !taken.iter().any(|other| other.grown(BLOCK_GAP - 1).meets(*place));
    if let Some(kept) = before.map(|corner| at(corner.x, corner.y)).filter(is_free) {
        return kept;
    }
    let lefts = || [indent].into_iter().chain(taken.iter().map(|it| it.right() + BLOCK_GAP));
    let tops = [0].into_iter().chain(taken.iter().map(|it| it.bottom() + FRAME_GAP));
    let places = tops.flat_map(|y| lefts().map(move |x| at(x, y)));
    let fits = |it: &Area| it.x == indent || it.x > indent && it.right() <= ROW_WIDTH;
    let best = places.filter(fits).filter(is_free).min_by_key(|place| (place.y, place.x));
    best.unwrap_or(area)
}
