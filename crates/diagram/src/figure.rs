//! What a diagram holds, and the measurements of each kind of item.

use rustc_hash::FxHashMap;
use substep_runtime::Value;

use crate::geometry::{Area, Point, columns, widest};
use crate::tree::Node;

/// An index into [`Figure::items`].
pub(super) type Id = usize;

/// The first item is the global frame, or else a [`Shape::Sheet`].
pub(super) const ROOT: Id = 0;
/// The side of a pair's cell, and the diameter of a procedure's circle.
pub(super) const CELL: i32 = 4;
/// The height of a line of code or a caption.
pub(super) const LINE: i32 = 2;
/// The height of a heading or a binding.
pub(super) const ROW: i32 = 3;

#[derive(Default)]
pub(super) struct Figure {
    pub items: Vec<Item>,
    /// How many items have asked for each key.
    keys: FxHashMap<String, usize>,
}

pub(super) struct Item {
    pub key: String,
    pub object: Option<Value>,
    pub shape: Shape,
    pub area: Area,
    /// The items that are placed by this one: the next in its list, and those that hang beneath.
    pub beside: Option<Id>,
    pub beneath: Vec<Id>,
    /// The key by which the reader can close it.
    pub closer: Option<String>,
    /// Whether the latest step has changed it.
    pub is_changed: bool,
}

pub(super) enum Shape {
    /// Nothing to be seen. It only holds other items.
    Sheet,
    Frame(Frame),
    /// A variable that is drawn without its frame.
    Name(Field),
    /// Its code and its environment.
    Procedure {
        parts: [Content; 2],
    },
    Code {
        lines: Vec<String>,
        is_whole: bool,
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
    /// Stands for a stretch of a list. It may lead on to what follows that.
    Gap {
        text: String,
        next: Option<Id>,
    },
    Tree(Vec<Node>),
}

#[derive(Default)]
pub(super) struct Frame {
    pub name: String,
    /// The call that made it.
    pub remark: String,
    /// Frames are made in this order.
    pub serial: u32,
    /// Lines of text above the bindings, which name those that are left out.
    pub notes: Vec<String>,
    /// The key by which the reader can see what is left out.
    pub opener: Option<String>,
    pub bindings: Vec<Field>,
    pub parent: Option<Id>,
    pub role: Role,
}

#[derive(Clone, Copy, PartialEq, Eq, Default)]
pub(super) enum Role {
    #[default]
    Live,
    Current,
    Finished,
    /// No frame of the program's, though it is drawn like one.
    Aside,
}

pub(super) struct Field {
    pub name: String,
    pub content: Content,
    pub is_changed: bool,
}

pub(super) enum Content {
    Text(String),
    EmptyList,
    Pointer(Id),
    /// An object that is not drawn. The reader can open it by its key.
    Closed {
        label: String,
        key: String,
    },
}

impl Field {
    pub fn new(name: impl Into<String>, content: Content) -> Field {
        Field { name: name.into(), content, is_changed: false }
    }

    /// As a cell. It is even, so that the middle is on the grid.
    pub fn cell_width(&self) -> i32 {
        let width = (columns(&self.name).max(self.content.width()) + 2).max(CELL);
        width + width % 2
    }

    /// As a row of a frame.
    pub fn row_width(&self) -> i32 {
        columns(&self.name) + self.content.width() + 3 + i32::from(self.content.target().is_none())
    }
}

impl Content {
    pub fn target(&self) -> Option<Id> {
        if let Content::Pointer(target) = self { Some(*target) } else { None }
    }

    pub fn width(&self) -> i32 {
        match self {
            Content::Text(text) => columns(text),
            Content::Closed { label, .. } => columns(label) + 2,
            Content::EmptyList | Content::Pointer(_) => 2,
        }
    }
}

impl Frame {
    /// The middle of a binding's row, from the top of the frame.
    pub fn row(&self, index: usize) -> i32 {
        ROW + LINE * self.notes.len() as i32 + 2 + ROW * index as i32
    }

    /// Where the text of the bindings ends. Pointers run down the blank part to the right of it.
    pub fn text_width(&self) -> i32 {
        self.bindings.iter().map(Field::row_width).max().unwrap_or(0)
    }
}

impl Shape {
    /// Width and height. A frame may be widened later.
    pub fn size(&self) -> (i32, i32) {
        match self {
            Shape::Sheet => (0, 0),
            Shape::Name(field) if field.content.target().is_some() => (field.row_width() - 1, CELL),
            Shape::Name(field) => (field.row_width(), CELL),
            Shape::Tree(nodes) => {
                let right = nodes.iter().map(|it| it.place.x + it.width() / 2 + 1).max();
                (
                    right.unwrap_or(0),
                    nodes.iter().map(|it| it.place.y + it.drop()).max().unwrap_or(0),
                )
            }
            Shape::Frame(frame) => {
                let heading = columns(&frame.name) + columns(&frame.remark) + 2;
                let width = frame.text_width().max(heading).max(widest(&frame.notes) + 1) + 1;
                (width.max(2 * CELL), frame.row(frame.bindings.len()) - 1)
            }
            Shape::Procedure { .. } => (2 * CELL, CELL),
            Shape::Code { lines, .. } => (widest(lines), LINE * lines.len() as i32),
            Shape::Cells { title, cells } => {
                let width = cells.iter().map(Field::cell_width).sum::<i32>();
                (width.max(widest(title) + 2), self.header_height() + CELL)
            }
            Shape::Promise { code: Some(code), content } => {
                (widest(code).max(7) + 3 + content.width(), ROW + LINE * code.len() as i32)
            }
            Shape::Promise { code: None, content } => (8 + content.width() + 1, CELL),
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
            Shape::Name(it) => vec![(area.at(columns(&it.name) + 3, CELL / 2), &it.content)],
            Shape::Procedure { parts: [code, environment] } => {
                let dot = |x| area.at(x + CELL / 2, CELL / 2);
                vec![(dot(0), code), (dot(CELL), environment)]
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
            Shape::Sheet | Shape::Code { .. } | Shape::Gap { .. } | Shape::Tree(_) => Vec::new(),
        }
    }

    /// How far from its left edge a pointer from above should arrive.
    pub fn anchor(&self) -> i32 {
        match &self.shape {
            Shape::Cells { title: None, cells } => cells[0].cell_width() / 2,
            Shape::Tree(nodes) => nodes.last().map_or(0, |root| root.place.x),
            _ => CELL / 2,
        }
    }
}

impl Figure {
    pub fn add(&mut self, key: String, object: Option<Value>, shape: Shape) -> Id {
        let repeats = self.keys.entry(key.clone()).or_default();
        let key = if *repeats == 0 { key } else { format!("{key}'{repeats}") };
        *repeats += 1;
        let (area, beside, beneath, closer, is_changed) = Default::default();
        self.items.push(Item { key, object, shape, area, beside, beneath, closer, is_changed });
        self.items.len() - 1
    }

    /// For each item, the one that places it.
    pub fn placers(&self) -> Vec<Id> {
        let mut placers = vec![ROOT; self.items.len()];
        for (id, item) in self.items.iter().enumerate() {
            item.beneath.iter().chain(&item.beside).for_each(|&placed| placers[placed] = id);
        }
        placers
    }

    /// Each pointer that starts at a dot: its item, that dot and its target.
    fn pointers(&self) -> impl Iterator<Item = (Id, Point, Id)> {
        self.items.iter().enumerate().flat_map(|(id, item)| {
            item.contents().into_iter().filter_map(move |(dot, it)| Some((id, dot, it.target()?)))
        })
    }

    pub fn length_of_pointers(&self) -> i32 {
        self.pointers().map(|(_, dot, target)| self.items[target].area.distance_to(dot)).sum()
    }

    /// How many pointers join items of which neither is placed by the other. These make a tangle.
    pub fn cross_pointers(&self) -> usize {
        let placers = self.placers();
        self.pointers().filter(|&(from, _, to)| placers[to] != from && placers[from] != to).count()
    }

    pub fn points_to(&self, id: Id) -> bool {
        self.pointers().any(|(.., target)| target == id)
    }

    /// The lower right corner of all the items.
    pub fn extent(&self) -> Point {
        let most = |edge: fn(Area) -> i32| self.items.iter().map(|it| edge(it.area)).max();
        Point { x: most(Area::right).unwrap_or(0), y: most(Area::bottom).unwrap_or(0) }
    }
}
