//! Environment diagrams as in SICP 3.2, with box-and-pointer data as in 3.3.
//!
//! 1. [`gather`] turns the state into a bounded [`figure`]: items, and pointers between them.
//! 2. [`arrange`] hangs procedures, data and inner frames beneath the frames they belong to.
//! 3. [`route`] finds each pointer a way round the items.
//! 4. [`svg`] writes it all down.

mod arrange;
mod code;
mod data;
mod figure;
mod gather;
mod geometry;
mod route;
mod svg;

use substep_machine::{Environment, Machine};
use substep_runtime::Value;
use substep_stepper::Variable;

pub use arrange::Layout;
pub use geometry::{Area, Point};

#[derive(Clone, Copy, Default)]
pub struct DiagramOptions<'a> {
    /// Frames to draw although nothing needs them; see [`crate::Timeline::recalled_frames`].
    pub dead_frames: &'a [Environment],
    /// Draw every top-level procedure. Otherwise, if there are many, they are only named.
    pub all_procedures: bool,
    /// The layout of a neighbouring step. What was there keeps its place, if there is room.
    pub previous: Option<&'a Layout>,
    /// Add a style sheet that follows the reader's choice of light or dark. Within a page that is
    /// not needed: all is drawn in `currentColor`, but for the group with the class `current`.
    pub standalone: bool,
}

pub struct Diagram {
    pub svg: String,
    pub layout: Layout,
    /// In the SVG, each is a group whose `data-part` is its index here.
    pub parts: Vec<Part>,
    pub arrows: Vec<Arrow>,
    /// In the SVG, each is a text whose `data-variable` is its index here.
    pub variables: Vec<Variable>,
}

/// A frame, a procedure, a pair or the like.
pub struct Part {
    /// Says how it was reached, so it is usually the same in the next step. It is `data-key`.
    pub key: String,
    pub area: Area,
    /// What it shows, for [`crate::Goal::Origin`]. Good until the machine next runs.
    pub object: Option<Value>,
}

pub struct Arrow {
    /// Indexes of parts.
    pub from: usize,
    pub to: usize,
    /// Its start, its bends and its tip.
    pub points: Vec<Point>,
}

impl Diagram {
    pub fn of(machine: &Machine, options: DiagramOptions) -> Diagram {
        let mut figure = gather::gather(machine, options);
        let layout = arrange::arrange(&mut figure, options.previous);
        let arrows = route::route(&figure);
        let svg = svg::write(&figure, &arrows, options.standalone);
        let part =
            |item: figure::Item| Part { key: item.key, area: item.area, object: item.object };
        let parts = figure.items.into_iter().map(part).collect();
        Diagram { svg, layout, parts, arrows, variables: figure.variables }
    }
}
