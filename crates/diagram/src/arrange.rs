//! Giving each item a place.
//!
//! The items form a tree, whose subtrees are *blocks* that do not overlap. A list runs to the
//! right, with its elements beneath it. A frame is as wide as what hangs from it, so that the
//! pointers up to it are straight.

use std::cmp::Reverse;
use std::ops::Range;

use rustc_hash::FxHashMap;

use crate::Budget;
use crate::figure::{CELL, Figure, Id, ROOT, Role, Shape};
use crate::geometry::{Area, Point};
use crate::svg::{self, UNIT};

/// Room for pointers to go round the outside.
pub(super) const MARGIN: i32 = 3;
const LINK_GAP: i32 = 3;
const ELEMENT_GAP: i32 = 4;
const CODE_GAP: i32 = 3;
const BLOCK_GAP: i32 = 4;
const FRAME_GAP: i32 = 4;
/// What a pointer round other blocks is thought to cost, beyond its length.
const DETOUR: i32 = 40;

/// Where each block was put, from the lower left corner of its frame.
#[derive(Clone, Default)]
pub struct Layout(FxHashMap<String, Point>);

/// One way to fill the room beneath frames.
#[derive(Clone, Copy)]
struct Manner {
    /// How many sixths of the room a frame within the global one may take.
    sixths: i32,
    /// Whether wide blocks wait until the others are placed. If there must be another row, one wide
    /// block there needs fewer long pointers than many narrow ones.
    wide_last: bool,
}

const MANNERS: [Manner; 5] = [
    Manner { sixths: 6, wide_last: false },
    Manner { sixths: 6, wide_last: true },
    Manner { sixths: 4, wide_last: false },
    Manner { sixths: 4, wide_last: true },
    Manner { sixths: 3, wide_last: false },
];

struct Arranger<'a> {
    figure: &'a mut Figure,
    manner: Manner,
    previous: &'a Layout,
    layout: Layout,
    /// For each item, the one that places it.
    placers: Vec<Id>,
    /// How many blocks are not in the first row beneath their frame.
    lowered: i32,
}

/// Whether the figure can be arranged within the budget.
pub(super) fn fits(figure: &mut Figure, budget: Budget) -> bool {
    // Each manner takes time, and the others seldom do much better than the first.
    let (_, lowered) = arrange_as(figure, MANNERS[0], Some(budget), &Layout::default());
    let fits_at_once = budget.holds(figure);
    let is_near = lowered > 0 && (svg::size(figure).1 as u32) < budget.height * 3 / 2;
    let holds = |&manner: &Manner| {
        arrange_as(figure, manner, Some(budget), &Layout::default());
        budget.holds(figure)
    };
    fits_at_once || is_near && MANNERS[1..3].iter().any(holds)
}

/// Arranges in the manner that makes for the plainest pointers. Blocks keep their `previous` places
/// if that is within the budget.
pub(super) fn arrange(figure: &mut Figure, budget: Option<Budget>, previous: &Layout) -> Layout {
    let (plain, is_over) =
        (Layout::default(), |it: &Figure| budget.is_some_and(|budget| !budget.holds(it)));
    let cost = |&manner: &Manner| {
        let lowered = arrange_as(figure, manner, budget, &plain).1;
        (is_over(figure), figure.length_of_pointers() + DETOUR * lowered)
    };
    let manner = MANNERS.into_iter().min_by_key(cost).unwrap_or(MANNERS[0]);
    let layout = arrange_as(figure, manner, budget, previous).0;
    if is_over(figure) { arrange_as(figure, manner, budget, &plain).0 } else { layout }
}

/// Also says how many blocks are not in the first row beneath their frame.
fn arrange_as(
    figure: &mut Figure,
    manner: Manner,
    budget: Option<Budget>,
    previous: &Layout,
) -> (Layout, i32) {
    let mut squares = 0;
    for item in &mut figure.items {
        let (width, height) = item.shape.size();
        item.area = Area { x: 0, y: 0, width, height };
        squares += (width + BLOCK_GAP) * (height + FRAME_GAP);
    }
    // With no budget, the picture has about the shape of a slide.
    let shapely = (Budget::SLIDE.width as i32 / UNIT).max((3 * squares).isqrt());
    let room = budget.map_or(shapely, |budget| budget.width as i32 / UNIT) - 2 * MARGIN - 1;
    let (placers, layout) = (figure.placers(), Layout::default());
    let mut arranger = Arranger { figure, manner, previous, layout, placers, lowered: 0 };
    arranger.block(ROOT, room);
    arranger.shift(ROOT, Point { x: MARGIN, y: MARGIN });
    (arranger.layout, arranger.lowered)
}

impl Arranger<'_> {
    /// Arranges a block with its corner at the origin, and gives the area that it covers. What
    /// hangs from a frame starts a new row rather than take more than `room` columns.
    fn block(&mut self, id: Id, room: i32) -> Area {
        match self.figure.items[id].shape {
            Shape::Sheet => self.column(id),
            Shape::Frame(_) => self.frame(id, room),
            _ => self.list(id),
        }
    }

    /// Names, one above another. One that points into another's data comes just after that.
    fn column(&mut self, id: Id) -> Area {
        let mut whole = Area::default();
        let mut blocks = self.figure.items[id].beneath.clone();
        let target = |name: Id| self.figure.items[name].contents().first()?.1.target();
        blocks
            .sort_by_key(|&name| target(name).and_then(|it| self.block_of(it, id)).unwrap_or(name));
        for block in blocks {
            let area = self.list(block);
            self.shift(block, Point { x: 0, y: whole.height });
            whole.height += area.height + ELEMENT_GAP;
            whole.width = whole.width.max(area.width);
        }
        whole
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
                let is_code = matches!(self.figure.items[element].shape, Shape::Code { .. });
                let y = height + if is_code { CODE_GAP } else { ELEMENT_GAP };
                self.shift(element, Point { x, y });
                free_beneath = x + area.width + LINK_GAP;
                whole.width = whole.width.max(x + area.width);
                whole.height = whole.height.max(y + area.height);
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

    fn frame(&mut self, id: Id, room: i32) -> Area {
        let blocks = self.in_order(id);
        let inner_room = if id == ROOT { room * self.manner.sixths / 6 } else { room };
        let arranged = |(block, indent)| (block, indent, self.block(block, inner_room - indent));
        let mut blocks: Vec<(Id, i32, Area)> = blocks.into_iter().map(arranged).collect();
        let waits = |area: &Area| self.manner.wide_last && area.width > room / 3;
        blocks.sort_by_key(|(.., area)| waits(area));
        // The others make way for the pointers that run down to a wide block.
        let lane = if blocks.iter().any(|(.., area)| waits(area)) { 2 * FRAME_GAP } else { 0 };
        blocks.iter_mut().filter(|it| !waits(&it.2)).for_each(|it| it.1 += lane);
        let remembered = |arranger: &Self, block: Id| {
            arranger.previous.0.get(&arranger.figure.items[block].key).copied()
        };
        blocks.sort_by_key(|&(block, ..)| remembered(self, block).is_none());
        let top = self.figure.items[id].area.height + FRAME_GAP;
        let (mut whole, mut shelf) = (self.figure.items[id].area, Shelf::default());
        let mut margin: Option<i32> = None;
        for (block, indent, area) in blocks {
            // Finished frames start each row in the same column, so that they read in order.
            let shape = &self.figure.items[block].shape;
            let is_finished = matches!(shape, Shape::Frame(it) if it.role == Role::Finished);
            let start = margin.filter(|&x| is_finished && x + area.width <= room).unwrap_or(indent);
            let place = shelf.put(area, remembered(self, block), start..room);
            margin = margin.or(is_finished.then_some(place.x));
            self.lowered += i32::from(place.y > 0);
            self.layout.0.insert(self.figure.items[block].key.clone(), place.at(0, 0));
            self.shift(block, place.at(0, top));
            whole.width = whole.width.max(place.right());
            whole.height = whole.height.max(top + place.bottom());
            let reach = if id == ROOT { place.right() } else { place.x + 2 * CELL };
            let frame = &mut self.figure.items[id].area;
            frame.width = frame.width.max(reach);
        }
        Area { width: whole.width.max(self.figure.items[id].area.width), ..whole }
    }

    /// The block beneath `holder` that an item is part of.
    fn block_of(&self, item: Id, holder: Id) -> Option<Id> {
        let way = std::iter::successors(Some(item), |&it| Some(self.placers[it]));
        way.take_while(|&it| it != ROOT).find(|&it| self.placers[it] == holder)
    }

    /// What hangs from a frame, each with how far in it starts. What the last binding leads to
    /// comes first, so that the pointers do not cross, and all start beyond the text. The other
    /// frames follow in the order of their making.
    fn in_order(&self, id: Id) -> Vec<(Id, i32)> {
        let item = &self.figure.items[id];
        let Shape::Frame(frame) = &item.shape else { return Vec::new() };
        let mut rows = FxHashMap::default();
        for (row, binding) in frame.bindings.iter().enumerate() {
            let block = binding.content.target().and_then(|it| self.block_of(it, id));
            rows.extend(block.map(|block| (block, row)));
        }
        let serial = |block: Id| match &self.figure.items[block].shape {
            Shape::Frame(frame) => Some(frame.serial),
            _ => None,
        };
        let mut blocks = item.beneath.clone();
        blocks.sort_by_key(|block| (Reverse(rows.get(block)), serial(*block)));
        let has_pointers = frame.bindings.iter().any(|it| it.content.target().is_some());
        let indent = |block| match rows.get(&block) {
            Some(_) if serial(block).is_some() => frame.text_width() + BLOCK_GAP,
            _ if has_pointers => frame.text_width(),
            _ => 0,
        };
        blocks.into_iter().map(|block| (block, indent(block))).collect()
    }
}

/// The room beneath a frame, which is filled from the top.
#[derive(Default)]
struct Shelf {
    /// For each column, the first row beneath all that is in it.
    skyline: Vec<i32>,
    blocks: Vec<Area>,
}

impl Shelf {
    /// Gives a block the place that it had if that is free, or else the highest that it fits.
    fn put(&mut self, area: Area, before: Option<Point>, columns: Range<i32>) -> Area {
        let is_free =
            |it: &Area| !self.blocks.iter().any(|other| other.grown(BLOCK_GAP - 1).meets(*it));
        let kept = before.map(|Point { x, y }| Area { x, y, ..area }).filter(is_free);
        let place = kept.unwrap_or_else(|| self.highest(area, columns));
        self.blocks.push(place);
        let end = (place.right() + BLOCK_GAP) as usize;
        self.skyline.resize(self.skyline.len().max(end), 0);
        for top in &mut self.skyline[place.x as usize..end] {
            *top = (*top).max(place.bottom() + FRAME_GAP);
        }
        place
    }

    fn highest(&self, area: Area, columns: Range<i32>) -> Area {
        let top = |x: i32| self.skyline.get(x as usize).copied().unwrap_or(0);
        let drops = (columns.start + 1..=columns.end - area.width).filter(|&x| top(x) < top(x - 1));
        let at = |x| {
            let y = (x..x + area.width + BLOCK_GAP).map(top).max().unwrap_or(0);
            Area { x, y, ..area }
        };
        drops.map(at).fold(at(columns.start), |best, it| if it.y < best.y { it } else { best })
    }
}
