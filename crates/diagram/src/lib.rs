//! Environment diagrams as in SICP 3.2, with box-and-pointer data as in 3.3.
//!
//! 1. [`rank`] orders the frames, bindings and objects of a state by how much they matter to it.
//! 2. [`gather`] makes a [`figure`] of the first so many. The rest become labelled boxes.
//! 3. [`arrange`] hangs procedures, data and inner frames beneath the frames they belong to.
//! 4. [`route`] finds each pointer a way round the items.
//! 5. [`svg`] writes it all down.
//!
//! Gathering and arranging are cheap, so they are repeated to find how much fits the budget.

mod arrange;
mod code;
mod data;
mod figure;
mod gather;
mod geometry;
mod label;
mod objects;
mod rank;
mod route;
mod svg;
mod tree;

use substep_machine::{Environment, Machine};
use substep_runtime::{Symbol, Value};
use substep_stepper::Variable;
use substep_stepper::scopes::CallScopes;

use arrange::Layout;
use code::Codes;
use figure::Figure;
pub use geometry::{Area, Point};
use rank::Ranking;
pub use tree::{Branch, draw_tree};

/// With more pointers across a diagram than this, nobody can follow them.
const MOST_CROSS_POINTERS: usize = 8;

const MOST_PASSED_OVER: usize = 3;

/// The room for a diagram, in pixels, when its type is 13 pixels high.
#[derive(Clone, Copy, PartialEq, Debug)]
pub struct Budget {
    pub width: u32,
    pub height: u32,
}

impl Budget {
    pub const SLIDE: Budget = Budget { width: 1920, height: 1080 };

    /// Large enough for what must be drawn, so that the room beside that is not wasted.
    fn stretched(self, subject: Subject, ranking: &Ranking) -> Budget {
        let mut figure = gather::gather(subject.untouched(), ranking, ranking.essential);
        arrange::fits(&mut figure, self);
        let (width, height) = svg::size(&figure);
        // The global frame may need a few rows more than it has here.
        let height = if height as u32 > self.height { height as u32 + 72 } else { self.height };
        Budget { width: self.width.max(width as u32), height }
    }

    fn holds(self, figure: &Figure) -> bool {
        let (width, height) = svg::size(figure);
        width as u32 <= self.width && height as u32 <= self.height
    }
}

#[derive(Clone, Copy, Default)]
pub struct DiagramOptions<'a> {
    /// With none, all is drawn, up to a few thousand objects.
    pub budget: Option<Budget>,
    /// Frames to draw although nothing needs them, oldest first.
    pub dead_frames: &'a [Environment],
    /// The procedures whose finished frames are left out of those.
    pub over: &'a [Symbol],
    /// Draw every top-level procedure. Otherwise, if there are many, they are only named.
    pub all_procedures: bool,
    /// Draw only what these variables reach.
    pub show: &'a [(Symbol, Variable)],
    /// The run is over, so no change is news.
    pub is_at_end: bool,
    /// Draw nested lists as trees.
    pub trees: bool,
    /// The boxes that the reader has opened and closed, by their `data-open` and `data-close`.
    pub opened: &'a [String],
    pub closed: &'a [String],
    /// Add a style sheet that follows the reader's choice of light or dark. Within a page that is
    /// not needed, since all but the accents is drawn in `currentColor`.
    pub standalone: bool,
}

pub struct Diagram {
    pub svg: String,
    /// In the SVG, each is a group whose `data-part` is its index here.
    pub parts: Vec<Part>,
    pub arrows: Vec<Arrow>,
}

/// A frame, a procedure, a pair or the like.
pub struct Part {
    /// Says how it was reached, so it is usually the same in the next step. It is `data-key`.
    pub key: String,
    pub area: Area,
    /// What it shows. Good until the machine next runs.
    pub object: Option<Value>,
}

pub struct Arrow {
    /// Indexes of parts.
    pub from: usize,
    pub to: usize,
    /// Its start, its bends and its tip.
    pub points: Vec<Point>,
}

/// Draws the states of one run. Each diagram has its objects where the last one had them, if there
/// is room.
#[derive(Default)]
pub struct Drawer {
    previous: Layout,
    scopes: CallScopes,
    codes: Codes,
}

/// What every pass over one state may look at.
#[derive(Clone, Copy)]
struct Subject<'a> {
    machine: &'a Machine,
    options: DiagramOptions<'a>,
    scopes: &'a CallScopes,
    codes: &'a Codes,
    globals: &'a [objects::Binding],
    /// The top-level procedures that are only named.
    named_only: &'a rustc_hash::FxHashSet<Value>,
}

impl Drawer {
    pub fn draw(&mut self, machine: &Machine, options: DiagramOptions) -> Diagram {
        self.scopes.catch_up(machine.expander.tree());
        let globals = &objects::bindings(machine, Environment::GLOBAL);
        let named_only = &objects::named_only(machine, globals, options);
        let subject = Subject {
            machine,
            options,
            scopes: &self.scopes,
            codes: &self.codes,
            globals,
            named_only,
        };
        let mut ranking = Ranking::of(subject);
        let budget = options.budget.map(|budget| budget.stretched(subject, &ranking));
        let count =
            budget.map_or(ranking.len(), |budget| most_that_fit(subject, &mut ranking, budget));
        let mut figure = gather::gather(subject, &ranking, count);
        self.previous = arrange::arrange(&mut figure, budget, &self.previous);
        let arrows = route::route(&figure);
        let svg = svg::write(&figure, &arrows, options.standalone);
        let part =
            |item: figure::Item| Part { key: item.key, area: item.area, object: item.object };
        Diagram { svg, parts: figure.items.into_iter().map(part).collect(), arrows }
    }
}

impl Subject<'_> {
    /// Without what the reader has opened or closed. That takes no part in fitting the budget, so
    /// that a click changes nothing else.
    fn untouched(mut self) -> Self {
        (self.options.opened, self.options.closed) = (&[], &[]);
        self
    }
}

/// How many of the ranked things there is room for. A few that are too large are passed over, since
/// smaller ones after them may fit.
fn most_that_fit(subject: Subject, ranking: &mut Ranking, budget: Budget) -> usize {
    let is_asked_for = !subject.options.show.is_empty() || !subject.options.dead_frames.is_empty();
    let fits = |ranking: &Ranking, count| {
        let mut figure = gather::gather(subject.untouched(), ranking, count);
        (is_asked_for || figure.cross_pointers() <= MOST_CROSS_POINTERS)
            && arrange::fits(&mut figure, budget)
    };
    let (mut count, all) = (ranking.essential, ranking.len());
    // The whole may fit where a part does not, since what is folded takes room too.
    if all < rank::MOST_IN_BUDGET && fits(ranking, all) {
        return all;
    }
    for round in 0..=MOST_PASSED_OVER {
        // The stride doubles until it goes too far, and then halves.
        let (mut stride, mut is_growing) = (if round == 0 { 16 } else { 1 }, true);
        while stride > 0 {
            let is_fine = count + stride <= all && fits(ranking, count + stride);
            count += if is_fine { stride } else { 0 };
            is_growing &= is_fine;
            stride = if is_growing { 2 * stride } else { stride / 2 };
        }
        ranking.passed_over.push(count);
        count = all.min(count + 1);
    }
    count
}
