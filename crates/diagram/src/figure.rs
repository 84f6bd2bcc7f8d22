//! What a diagram holds, and the measurements of each kind of item.

use substep_runtime::Value;
use substep_stepper::Variable;

use super::geometry::{Area, Point, columns, widest};

/// An index into [`Figure::items`].
pub(super) type Id = usize;

/// The global frame is the first item.
pub(super) const GLOBAL: Id = 0;
/// The side of a pair's cell, and the diameter of a procedure's circle.
pub(super) const CELL: i32 = 4;
/// The height of a line of code or a caption.
pub(super) const LINE: i32 = 2;
/// The height of a heading or a binding.
pub(super) const ROW: i32 = 3;
/// How far beneath the top of a procedure its code starts.
pub(super) const CODE_TOP: i32 = CELL + 2;

#[derive(Default)]
pub(super) struct Figure {
    pub items: Vec<Item>,
    pub variables: Vec<Variable>,
}

pub(super) struct Item {
    pub key: String,
    pub object: Option<Value>,
    pub shape: Shape,
    pub area: Area,
    /// The items that are placed by this one: the next in its list, and those that hang beneath.
    pub beside: Option<Id>,
    pub beneath: Vec<Id>,
}

pub(super) enum Shape {
    Frame(Frame),
    Procedure {
        code: Vec<String>,
        environment: Content,
    },
    /// A pair if it has no title; otherwise a vector, a record or the like.
    Cells {
        title: Option<String>,
        cells: Vec<Field>,
    },
    /// A promise shows its code and environment until it is forced, and then its value.
    Promise {
        code: Option<Vec<String>>,
        content: Content,
    },
    /// Stands for what is left out. It may lead on to what follows that.
    Gap {
        text: String,
        next: Option<Id>,
    },
}

pub(super) struct Frame {
    pub name: String,
    /// What made it.
    pub remark: String,
    /// Lines of text above the bindings.
    pub notes: Vec<String>,
    pub bindings: Vec<Field>,
    pub parent: Option<Id>,
    pub role: Role,
}

#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Role {
    Live,
    Current,
    Dead,
    /// No frame of the program's, though it is drawn like one.
    Aside,
}

pub(super) struct Field {
    pub name: String,
    pub content: Content,
    /// An index into [`Figure::variables`].
    pub variable: Option<usize>,
}

pub(super) enum Content {
    Text(String),
    EmptyList,
    Pointer(Id),
}

impl Field {
    pub fn new(name: impl Into<String>, content: Content) -> Field {
        Field { name: name.into(), content, variable: None }
    }

    /// As a cell. It is even, so that the middle is on the grid.
    pub fn cell_width(&self) -> i32 {
        let width = (columns(&self.name).max(self.content.width()) + 2).max(CELL);
        width + width % 2
    }
}

impl Content {
    pub fn target(&self) -> Option<Id> {
        if let Content::Pointer(target) = self { Some(*target) } else { None }
    }

    fn width(&self) -> i32 {
        if let Content::Text(text) = self { columns(text) } else { 2 }
    }
}

impl Frame {
    /// The middle of a binding's row, from the top of the frame.
    pub fn row(&self, index: usize) -> i32 {
        ROW + LINE * self.notes.len() as i32 + 2 + ROW * index as i32
    }

    /// Where the text of the bindings ends. Pointers run down the blank part to the right of it.
    pub fn text_width(&self) -> i32 {
        let width = |binding: &Field| columns(&binding.name) + binding.content.width() + 3;
        self.bindings.iter().map(width).max().unwrap_or(0)
    }
}

impl Shape {
    /// Width and height. A frame may be widened later.
    pub fn size(&self) -> (i32, i32) {
        match self {
            Shape::Frame(frame) => {
                let heading = columns(&frame.name) + columns(&frame.remark) + 2;
                let width = frame.text_width().max(heading).max(widest(&frame.notes) + 1) + 1;
                (width.max(2 * CELL), frame.row(frame.bindings.len()) - 1)
            }
            Shape::Procedure { code, .. } => {
                (widest(code).max(2 * CELL), CODE_TOP + LINE * code.len() as i32)
            }
            Shape::Cells { title, cells } => {
                let width = cells.iter().map(Field::cell_width).sum::<i32>();
                (width.max(widest(title) + 2), self.header_height() + CELL)
            }
            Shape::Promise { code: Some(code), content } => {
                let pointer = if content.target().is_some() { CELL - 1 } else { 0 };
                (widest(code).max(7) + 2 + pointer, ROW + LINE * code.len() as i32)
            }
            Shape::Promise { code: None, content } => (7 + content.width() + 1, CELL),
            Shape::Gap { text, .. } => (columns(text) + 2, CELL),
        }
    }

    /// The room above the cells for a title and captions.
    pub fn header_height(&self) -> i32 {
        match self {
            Shape::Cells { title: Some(_), .. } => ROW + LINE,
            _ => 0,
        }
    }
}

impl Item {
    /// What the item holds, each with the place of its dot or the middle of its text. For a
    /// binding, that is where its text starts.
    pub fn contents(&self) -> Vec<(Point, &Content)> {
        let area = self.area;
        match &self.shape {
            Shape::Frame(frame) => (frame.bindings.iter().enumerate())
                .map(|(row, it)| (area.at(columns(&it.name) + 3, frame.row(row)), &it.content))
                .collect(),
            Shape::Procedure { environment, .. } => {
                vec![(area.at(CELL + CELL / 2, CELL / 2), environment)]
            }
            Shape::Cells { cells, .. } => {
                let (mut left, y) = (0, self.shape.header_height() + CELL / 2);
                let middle = |cell: &Field| {
                    left += cell.cell_width();
                    area.at(left - cell.cell_width() / 2, y)
                };
                cells.iter().map(middle).zip(cells.iter().map(|cell| &cell.content)).collect()
            }
            Shape::Promise { content, .. } => {
                vec![(area.at(area.width - 1 - content.width() / 2, CELL / 2), content)]
            }
            Shape::Gap { .. } => Vec::new(),
        }
    }

    /// How far from its left edge a pointer from above should arrive.
    pub fn anchor(&self) -> i32 {
        match &self.shape {
            Shape::Cells { title: None, cells } => cells[0].cell_width() / 2,
            _ => CELL / 2,
        }
    }
}

impl Figure {
    pub fn add(&mut self, key: String, object: Option<Value>, shape: Shape) -> Id {
        let repeats = self.items.iter().filter(|it| it.key.trim_end_matches('\'') == key).count();
        let (key, area) = (key + &"'".repeat(repeats), Area::default());
        self.items.push(Item { key, object, shape, area, beside: None, beneath: Vec::new() });
        self.items.len() - 1
    }

    /// The lower right corner of all the items.
    pub fn extent(&self) -> Point {
        let most = |edge: fn(Area) -> i32| self.items.iter().map(|it| edge(it.area)).max();
        Point { x: most(Area::right).unwrap_or(0), y: most(Area::bottom).unwrap_or(0) }
    }
}
