//! Everything in a diagram lies on a grid whose squares are as wide as a character.

use unicode_width::UnicodeWidthStr;

#[derive(Clone, Copy, PartialEq, Eq, Debug, Default)]
pub struct Point {
    pub x: i32,
    pub y: i32,
}

/// A rectangle, edges included.
#[derive(Clone, Copy, PartialEq, Eq, Debug, Default)]
pub struct Area {
    pub x: i32,
    pub y: i32,
    pub width: i32,
    pub height: i32,
}

#[derive(Clone, Copy, PartialEq, Eq, Debug)]
pub(super) enum Direction {
    Right,
    Down,
    Left,
    Up,
}

impl Direction {
    pub const ALL: [Direction; 4] =
        [Direction::Right, Direction::Down, Direction::Left, Direction::Up];

    pub fn reverse(self) -> Direction {
        Direction::ALL[(self as usize + 2) % 4]
    }

    /// 0 if horizontal, 1 if vertical.
    pub fn axis(self) -> usize {
        self as usize % 2
    }
}

impl Point {
    pub(super) fn step(self, direction: Direction) -> Point {
        let (right, down) = [(1, 0), (0, 1), (-1, 0), (0, -1)][direction as usize];
        Point { x: self.x + right, y: self.y + down }
    }
}

impl Area {
    pub fn right(self) -> i32 {
        self.x + self.width
    }

    pub fn bottom(self) -> i32 {
        self.y + self.height
    }

    pub fn contains(self, point: Point) -> bool {
        self.distance_to(point) == 0
    }

    pub fn meets(self, other: Area) -> bool {
        (self.x <= other.right() && other.x <= self.right())
            && (self.y <= other.bottom() && other.y <= self.bottom())
    }

    /// The point this far from the top left corner.
    pub(super) fn at(self, right: i32, down: i32) -> Point {
        Point { x: self.x + right, y: self.y + down }
    }

    pub(super) fn grown(self, by: i32) -> Area {
        let Area { x, y, width, height } = self;
        Area { x: x - by, y: y - by, width: width + 2 * by, height: height + 2 * by }
    }

    pub(super) fn distance_to(self, Point { x, y }: Point) -> i32 {
        (self.x - x).max(x - self.right()).max(0) + (self.y - y).max(y - self.bottom()).max(0)
    }

    pub(super) fn points(self) -> impl Iterator<Item = Point> {
        (self.y..=self.bottom())
            .flat_map(move |y| (self.x..=self.right()).map(move |x| Point { x, y }))
    }
}

pub(super) fn columns(text: &str) -> i32 {
    if text.is_ascii() { text.len() as i32 } else { text.width() as i32 }
}

pub(super) fn widest<'a>(lines: impl IntoIterator<Item = &'a String>) -> i32 {
    lines.into_iter().map(|line| columns(line)).max().unwrap_or(0)
}
