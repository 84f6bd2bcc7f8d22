//! Finding each pointer a way over the grid, by A* search.
//!
//! A pointer never passes through an item, though one from a binding first runs down the blank
//! part of its own frame. Pointers may cross, and those to one item may join.

use std::cmp::Reverse;
use std::collections::BinaryHeap;

use rustc_hash::FxHashMap;

use super::Arrow;
use super::arrange::MARGIN;
use super::figure::{CELL, Figure, Id, Item, Shape};
use super::geometry::Direction::{self, Down, Left, Right, Up};
use super::geometry::{Area, Point};

// What things cost, where moving by one square costs 1.
const BEND: i32 = 6;
const CROSSING: i32 = 10;
const BRUSHING_PAST: i32 = 3;
const ALONG_AN_EDGE: i32 = 12;
const ALONG_ANOTHER: i32 = 60;
const SECOND_CHOICE: i32 = 8;
/// The search for the cheapest path may make this many moves for each square between its ends. It
/// then turns greedy, so that a pointer takes time in proportion to its length.
const MOVES_PER_SQUARE: i32 = 16;
const GREED: i32 = 4;

/// A place and a direction in which to leave or arrive, and what it costs.
type Door = (Point, Direction, i32);

struct Pointer {
    from: Id,
    to: Id,
    exits: Vec<Door>,
}

#[derive(Clone, Copy, Default)]
struct Square {
    is_in_item: bool,
    is_beside_item: bool,
    /// The target of the pointer that runs through here horizontally, and vertically.
    lines: [Option<u16>; 2],
}

struct Grid {
    area: Area,
    squares: Vec<Square>,
}

pub(super) fn route(figure: &Figure) -> Vec<Arrow> {
    let mut grid = Grid::new(figure);
    let mut pointers: Vec<Pointer> =
        (0..figure.items.len()).flat_map(|id| pointers(figure, id)).collect();
    // The short ones have the least choice.
    pointers.sort_by_key(|it| figure.items[it.to].area.distance_to(it.exits[0].0));
    let arrow = |pointer: Pointer| {
        let mut path = grid.search(figure, &pointer);
        grid.occupy(&path, pointer.to);
        path.dedup_by(|(later, heading), (earlier, before)| {
            let is_straight = heading == before;
            *earlier = if is_straight { *later } else { *earlier };
            is_straight
        });
        let start = pointer
            .exits
            .iter()
            .find(|door| path.first().is_some_and(|&(to, heading)| leads_to(door, to, heading)));
        let points = start.map(|door| door.0).into_iter().chain(path.iter().map(|it| it.0));
        Arrow { from: pointer.from, to: pointer.to, points: points.collect() }
    };
    pointers.into_iter().map(arrow).collect()
}

/// Whether going straight on from a door leads to a point.
fn leads_to(&(from, direction, _): &Door, to: Point, heading: Direction) -> bool {
    direction == heading && if direction.axis() == 0 { from.y == to.y } else { from.x == to.x }
}

fn pointers(figure: &Figure, from: Id) -> Vec<Pointer> {
    let item = &figure.items[from];
    let (area, contents) = (item.area, item.contents());
    let exits = |index: usize, dot: Point| match &item.shape {
        Shape::Frame(_) | Shape::Name(_) => vec![(dot, Right, 0)],
        Shape::Procedure { .. } if index == 0 => vec![(dot, Down, 0)],
        Shape::Procedure { .. } => vec![(dot, Up, 0)],
        shape => {
            let up = (shape.header_height() == 0).then_some((dot, Up, 1));
            let right = (index + 1 == contents.len()).then_some((dot, Right, 0));
            [(dot, Down, 0)].into_iter().chain(up).chain(right).collect()
        }
    };
    let held = contents.iter().enumerate().filter_map(|(index, &(dot, content))| {
        Some(Pointer { from, to: content.target()?, exits: exits(index, dot) })
    });
    let (onward, exits) = match &item.shape {
        Shape::Frame(frame) => {
            let exit = |x| (area.at(x, 0), Up, i32::from(x > CELL / 2));
            (frame.parent, (CELL / 2..area.width - 1).map(exit).collect())
        }
        Shape::Gap { next, .. } => (*next, vec![(area.at(area.width, CELL / 2), Right, 0)]),
        _ => (None, Vec::new()),
    };
    held.chain(onward.map(|to| Pointer { from, to, exits })).collect()
}

fn entrances(item: &Item) -> Vec<Door> {
    let area = item.area;
    let (top, left) = ((area.at(item.anchor(), 0), Down, 0), (area.at(0, CELL / 2), Right, 0));
    match item.shape {
        Shape::Frame(_) => {
            let across = (1..area.width).flat_map(|x| {
                [(area.at(x, area.height), Up, 0), (area.at(x, 0), Down, SECOND_CHOICE)]
            });
            let down = (1..area.height)
                .flat_map(|y| [(area.at(0, y), Right, 1), (area.at(area.width, y), Left, 1)]);
            across.chain(down).collect()
        }
        Shape::Procedure { .. } | Shape::Tree(_) => vec![top, left],
        Shape::Code { .. } => vec![top, (area.at(0, 1), Right, 0)],
        _ => vec![top, left, (area.at(item.anchor(), area.height), Up, SECOND_CHOICE)],
    }
}

/// The blank part of a frame, with its right and lower edges.
fn lane(item: &Item) -> Option<Area> {
    let Shape::Frame(frame) = &item.shape else { return None };
    let Point { x, y } = item.area.at(frame.text_width(), frame.row(0));
    Some(Area { x, y, width: item.area.right() - x, height: item.area.bottom() - y })
}

/// A place on a path, and the direction in which it was reached.
type Move = (Point, Direction);

impl Grid {
    fn new(figure: &Figure) -> Grid {
        let extent = figure.extent();
        let area = Area { x: 0, y: 0, width: extent.x + MARGIN, height: extent.y + MARGIN };
        let mut grid = Grid { area, squares: vec![Square::default(); area.points().count()] };
        for item in figure.items.iter().filter(|item| !matches!(item.shape, Shape::Sheet)) {
            for point in item.area.grown(1).points() {
                let index = grid.index(point);
                match item.area.contains(point) {
                    true => grid.squares[index].is_in_item = true,
                    false => grid.squares[index].is_beside_item = true,
                }
            }
        }
        grid
    }

    fn index(&self, point: Point) -> usize {
        (point.y * (self.area.width + 1) + point.x) as usize
    }

    fn occupy(&mut self, path: &[Move], target: Id) {
        for (nth, &(point, heading)) in path.iter().enumerate() {
            let (index, onward) = (self.index(point), path.get(nth + 1).map_or(heading, |it| it.1));
            self.squares[index].lines[heading.axis()] = Some(target as u16);
            self.squares[index].lines[onward.axis()] = Some(target as u16);
        }
    }

    /// What it costs to share a square with the pointers so far.
    fn traffic(&self, (point, heading): Move, target: Id) -> i32 {
        let is_foreign = |point: Point, axis: usize| {
            self.area.contains(point)
                && self.squares[self.index(point)].lines[axis]
                    .is_some_and(|to| to as usize != target)
        };
        let sides = [1, 3].map(|turns| point.step(Direction::ALL[(heading as usize + turns) % 4]));
        ALONG_ANOTHER * i32::from(is_foreign(point, heading.axis()))
            + CROSSING * i32::from(is_foreign(point, 1 - heading.axis()))
            + i32::from(sides.iter().any(|&side| is_foreign(side, heading.axis())))
    }

    /// What it costs to be in a square, unless that is not allowed.
    fn ground(&self, point: Point, lane: Option<Area>) -> Option<i32> {
        let square = self.area.contains(point).then(|| self.squares[self.index(point)])?;
        match lane.filter(|lane| lane.contains(point)) {
            Some(lane) if point.x == lane.right() || point.y == lane.bottom() => {
                Some(ALONG_AN_EDGE)
            }
            Some(_) => Some(0),
            None => {
                (!square.is_in_item).then_some(BRUSHING_PAST * i32::from(square.is_beside_item))
            }
        }
    }

    /// The cheapest path, from just outside its item to its tip.
    fn search(&self, figure: &Figure, pointer: &Pointer) -> Vec<Move> {
        let (source, target) = (&figure.items[pointer.from], &figure.items[pointer.to]);
        let lane = lane(source).filter(|_| pointer.exits[0].1 == Right);
        let doors: FxHashMap<Key, i32> = entrances(target)
            .into_iter()
            .map(|(point, heading, cost)| (key((point, heading)), cost))
            .collect();
        // Only a frame can be entered all along its sides.
        let is_frame = matches!(target.shape, Shape::Frame(_));
        let corner = Area { width: target.anchor(), height: CELL / 2, ..target.area };
        let mut search = Search::new(if is_frame { target.area } else { corner });
        let mut moves_left = MOVES_PER_SQUARE * (target.area.distance_to(pointer.exits[0].0) + 16);
        for &(dot, heading, cost) in &pointer.exits {
            let ahead = std::iter::successors(Some(dot), |point| Some(point.step(heading))).skip(1);
            let mut open = ahead
                .take_while(|&it| self.area.contains(it))
                .filter(|&it| self.ground(it, lane).is_some());
            if let Some(outside) = open.next() {
                search.offer(
                    (outside, heading),
                    cost + self.traffic((outside, heading), pointer.to),
                    None,
                );
            }
        }
        while let Some((here @ (point, heading), cost)) = search.take_best() {
            if target.area.contains(point) && self.ground(point, lane).is_none() {
                return search.path_to(here);
            }
            moves_left -= 1;
            if moves_left == 0 {
                search.turn_greedy();
            }
            for onward in Direction::ALL.into_iter().filter(|&it| it != heading.reverse()) {
                let next = (point.step(onward), onward);
                // An arrow's head needs a straight run.
                let door = || doors.get(&key(next)).copied().filter(|_| onward == heading);
                let Some(ground) = self.ground(next.0, lane).or_else(door) else {
                    continue;
                };
                // A pointer that ran along its target's edge would have no room to turn into it.
                let is_alongside = !is_frame
                    && target.area.distance_to(next.0) == 1
                    && !target.area.contains(next.0.step(onward));
                let ground = ground + ALONG_AN_EDGE * i32::from(is_alongside);
                let bend = if onward == heading {
                    0
                } else {
                    BEND * (1 + 2 * i32::from(search.has_just_bent(here)))
                        + self.traffic((point, onward), pointer.to)
                };
                search.offer(
                    next,
                    cost + 1 + ground + bend + self.traffic(next, pointer.to),
                    Some(here),
                );
            }
        }
        unreachable!("items lie apart, so there is always a way between them")
    }
}

/// A move, in a form that can be ordered and hashed.
type Key = (i32, i32, usize);

struct Search {
    goal: Area,
    /// How much the distance that is left counts, beside the cost so far.
    weight: i32,
    /// The cheapest known way to each move: its cost, and the move before.
    best: FxHashMap<Key, (i32, Option<Move>)>,
    /// By the least cost that a whole path through the move can have.
    open: BinaryHeap<Reverse<(i32, i32, Key)>>,
}

fn key((point, heading): Move) -> Key {
    (point.x, point.y, heading as usize)
}

impl Search {
    fn new(goal: Area) -> Search {
        Search { goal, weight: 1, best: FxHashMap::default(), open: BinaryHeap::new() }
    }

    fn offer(&mut self, next: Move, cost: i32, before: Option<Move>) {
        if self.best.get(&key(next)).is_none_or(|&(known, _)| cost < known && self.weight == 1) {
            self.best.insert(key(next), (cost, before));
            self.open.push(self.entry(key(next), cost));
        }
    }

    fn entry(&self, found @ (x, y, _): Key, cost: i32) -> Reverse<(i32, i32, Key)> {
        let Area { x: left, y: top, .. } = self.goal;
        let is_in_line =
            (left..=self.goal.right()).contains(&x) || (top..=self.goal.bottom()).contains(&y);
        let rest = self.goal.distance_to(Point { x, y }) + if is_in_line { 0 } else { BEND };
        Reverse((cost + self.weight * rest, -cost, found))
    }

    fn has_just_bent(&self, here: Move) -> bool {
        self.best[&key(here)].1.is_some_and(|(_, heading)| heading != here.1)
    }

    fn turn_greedy(&mut self) {
        self.weight = GREED;
        let open = std::mem::take(&mut self.open).into_iter();
        self.open = open.map(|Reverse((_, saving, found))| self.entry(found, -saving)).collect();
    }

    fn take_best(&mut self) -> Option<(Move, i32)> {
        loop {
            let Reverse((_, saving, found @ (x, y, heading))) = self.open.pop()?;
            if self.best[&found].0 == -saving {
                return Some(((Point { x, y }, Direction::ALL[heading]), -saving));
            }
        }
    }

    fn path_to(&self, end: Move) -> Vec<Move> {
        let mut path: Vec<Move> =
            std::iter::successors(Some(end), |&it| self.best[&key(it)].1).collect();
        path.reverse();
        path
    }
}
