//! Writing a figure as SVG. It uses no script, no link and no id, so any number can share a page.

use crate::Arrow;
use crate::arrange::MARGIN;
use crate::figure::{CELL, Content, Field, Figure, Frame, Item, LINE, ROW, Role, Shape};
use crate::geometry::{Area, Point, columns};
use crate::tree::Node;

/// Pixels to a square of the grid. At the font size below, a character is a little narrower.
pub const UNIT: i32 = 8;
/// All type has this one size, so that a diagram is legible if any of it is.
const FONT: &str =
    r#"font-family="ui-monospace, 'DejaVu Sans Mono', Menlo, Consolas, monospace" font-size="13""#;
/// From the middle of a line of text down to its baseline, in pixels.
const BASELINE: i32 = 4;
const STYLE: &str = "<style>.substep-diagram:root \
    { color-scheme: light dark; color: CanvasText; background: Canvas }</style>";

const OUTLINE: &str = r#"stroke="currentColor" fill-opacity="0.05""#;
const DASHED: &str = r#"stroke="currentColor" stroke-dasharray="5 3" fill-opacity="0""#;
const CLOSED: &str = r#"fill-opacity="0.13""#;
/// The colours stand out on white and on black, and the thick line does without them.
const CURRENT: &str = r##"stroke="#e8590c" stroke-width="3" fill="#e8590c" fill-opacity="0.08""##;
const CHANGED: &str = r##"stroke="#2f9e44" stroke-width="2.5" fill="#2f9e44" fill-opacity="0.15""##;
const FAINT: &str = r#"opacity="0.75""#;
const BOLD: &str = r#"font-weight="bold""#;
const CENTRED: &str = r#"text-anchor="middle""#;
const CAPTION: &str = r#"text-anchor="middle" opacity="0.75""#;

struct Svg(String);

/// The width and the height in pixels.
pub(super) fn size(figure: &Figure) -> (i32, i32) {
    let Point { x, y } = figure.extent();
    pixels(Point { x: x + MARGIN + 1, y: y + MARGIN + 1 })
}

pub(super) fn write(figure: &Figure, arrows: &[Arrow], standalone: bool) -> String {
    let (width, height) = size(figure);
    let mut svg = Svg(String::new());
    svg.line(&format!(
        r#"<svg xmlns="http://www.w3.org/2000/svg" class="substep-diagram" role="img" aria-label="Environment diagram" width="{width}" height="{height}" viewBox="-4 -4 {width} {height}" fill="currentColor" stroke-width="1.25" {FONT}>"#
    ));
    if standalone {
        svg.line(STYLE);
    }
    figure.items.iter().enumerate().for_each(|(id, item)| svg.item(id, item));
    arrows.iter().for_each(|arrow| svg.arrow(&arrow.points));
    svg.line("</svg>");
    svg.0
}

fn pixels(point: Point) -> (i32, i32) {
    (point.x * UNIT, point.y * UNIT)
}

/// Characters that XML does not allow are replaced.
fn escape(text: &str) -> String {
    let mut escaped = String::new();
    for character in text.chars() {
        match character {
            '&' | '<' | '>' | '"' | '\'' => escaped += &format!("&#{};", character as u32),
            '\u{fffe}' | '\u{ffff}' => escaped.push(char::REPLACEMENT_CHARACTER),
            _ if character.is_control() => escaped.push(char::REPLACEMENT_CHARACTER),
            _ => escaped.push(character),
        }
    }
    escaped
}

impl Svg {
    fn line(&mut self, markup: &str) {
        self.0.extend([markup, "\n"]);
    }

    /// `point` is level with the middle of the text. Spaces in front of it move it to the right.
    fn text(&mut self, point: Point, text: &str, attributes: &str) {
        let words = text.trim_start_matches(' ');
        let (x, y) = pixels(Point { x: point.x + (text.len() - words.len()) as i32, ..point });
        if !words.is_empty() {
            let (y, words) = (y + BASELINE, escape(words));
            self.line(&format!(r#"<text x="{x}" y="{y}" {attributes}>{words}</text>"#));
        }
    }

    /// `corner` is the top left corner of the first line.
    fn paragraph(&mut self, corner: Point, lines: &[String], attributes: &str) {
        for (row, line) in (0..).zip(lines) {
            self.text(Point { y: corner.y + row * LINE + LINE / 2, ..corner }, line, attributes);
        }
    }

    fn rectangle(&mut self, area: Area, radius: i32, attributes: &str) {
        let ((x, y), width, height) =
            (pixels(area.at(0, 0)), area.width * UNIT, area.height * UNIT);
        self.line(&format!(
            r#"<rect x="{x}" y="{y}" width="{width}" height="{height}" rx="{radius}" {attributes}/>"#
        ));
    }

    fn circle(&mut self, centre: Point, radius: i32, attributes: &str) {
        let (x, y) = pixels(centre);
        self.line(&format!(r#"<circle cx="{x}" cy="{y}" r="{radius}" {attributes}/>"#));
    }

    fn stroke(&mut self, from: Point, to: Point) {
        let ((x1, y1), (x2, y2)) = (pixels(from), pixels(to));
        self.line(&format!(r#"<path d="M{x1} {y1}L{x2} {y2}" stroke="currentColor"/>"#));
    }

    /// Bends are rounded, so that they are not taken for crossings.
    fn arrow(&mut self, points: &[Point]) {
        let towards = |from: Point, to: Point, by: i32| {
            let (x, y) = pixels(from);
            (x + (to.x - from.x).signum() * by, y + (to.y - from.y).signum() * by)
        };
        let &[first, .., tip] = points else { return };
        let mut path = format!("M{} {}", pixels(first).0, pixels(first).1);
        for three in points.windows(3) {
            let [(x1, y1), (x2, y2)] = [0, 2].map(|end| towards(three[1], three[end], UNIT / 2));
            let (x, y) = pixels(three[1]);
            path += &format!("L{x1} {y1}Q{x} {y} {x2} {y2}");
        }
        let ((x, y), (base_x, base_y)) =
            (pixels(tip), towards(tip, points[points.len() - 2], UNIT));
        let (wing_x, wing_y) = ((base_y - y) / 2, (base_x - x) / 2);
        let [left, right] =
            [1, -1].map(|side| format!("{} {}", base_x + side * wing_x, base_y + side * wing_y));
        self.line(&format!(
            r#"<g class="arrow"><path d="{path}L{base_x} {base_y}" fill="none" stroke="currentColor"/><path d="M{x} {y}L{left}L{right}Z"/></g>"#
        ));
    }

    fn item(&mut self, id: usize, item: &Item) {
        let class = match &item.shape {
            Shape::Sheet => return,
            Shape::Frame(frame) => match frame.role {
                Role::Live => "frame",
                Role::Current => "frame current",
                Role::Finished => "frame dead",
                Role::Aside => "aside",
            },
            Shape::Name(_) => "name",
            Shape::Procedure { .. } => "procedure",
            Shape::Code { .. } => "lambda",
            Shape::Cells { title: None, .. } => "pair",
            Shape::Cells { .. } => "object",
            Shape::Promise { .. } => "promise",
            Shape::Gap { .. } => "gap",
            Shape::Tree(_) => "tree",
        };
        let toggle = match (&item.shape, &item.closer) {
            (_, Some(key)) => format!(r#" data-close="{}""#, escape(key)),
            (Shape::Gap { .. } | Shape::Code { is_whole: false, .. }, _) => opener(&item.key),
            (Shape::Frame(Frame { opener: Some(key), .. }), _) => opener(key),
            _ => String::new(),
        };
        let key = escape(&item.key);
        self.line(&format!(r#"<g class="{class}" data-part="{id}" data-key="{key}"{toggle}>"#));
        self.shape(item);
        let is_centred = !matches!(item.shape, Shape::Frame(_) | Shape::Name(_));
        for (point, content) in item.contents() {
            self.content(point, content, is_centred);
        }
        self.line("</g>");
    }

    fn shape(&mut self, item: &Item) {
        let (area, outline) = (item.area, if item.is_changed { CHANGED } else { OUTLINE });
        match &item.shape {
            Shape::Sheet => {}
            Shape::Frame(frame) => self.frame(item, frame),
            Shape::Name(field) => {
                self.text(area.at(1, CELL / 2), &format!("{}:", field.name), BOLD)
            }
            Shape::Procedure { .. } => {
                self.circle(area.at(CELL / 2, CELL / 2), CELL / 2 * UNIT, OUTLINE);
                self.circle(area.at(CELL + CELL / 2, CELL / 2), CELL / 2 * UNIT, OUTLINE);
            }
            Shape::Code { lines, .. } => self.paragraph(area.at(0, 0), lines, ""),
            Shape::Cells { title, cells } => {
                self.rectangle(area, 0, outline);
                self.cells(item, title.as_deref(), cells);
            }
            Shape::Promise { code: Some(code), .. } => {
                self.rectangle(area, 10, DASHED);
                self.text(area.at(1, 1), "delayed", &format!(r#"dy="2" {FAINT}"#));
                self.paragraph(area.at(1, ROW - 1), code, r#"dy="3""#);
            }
            Shape::Promise { code: None, .. } => {
                self.rectangle(area, 10, outline);
                self.text(area.at(1, CELL / 2), "forced", FAINT);
            }
            Shape::Gap { text, .. } => {
                self.rectangle(area, 6, CLOSED);
                self.text(area.at(1, CELL / 2), text, "");
            }
            Shape::Tree(nodes) => self.tree(area, nodes),
        }
    }

    fn content(&mut self, point: Point, content: &Content, is_centred: bool) {
        match content {
            Content::EmptyList => {}
            Content::Pointer(_) => self.circle(point, 3, ""),
            Content::Text(text) => self.text(point, text, if is_centred { CENTRED } else { "" }),
            Content::Closed { label, key } => {
                let width = content.width();
                let x = point.x - if is_centred { width / 2 } else { 0 };
                self.line(&format!(r#"<g class="closed"{}>"#, opener(key)));
                self.strip(Point { x, ..point }, width, CLOSED);
                self.text(Point { x: x + 1, ..point }, label, "");
                self.line("</g>");
            }
        }
    }

    /// A box around a line of text, whose middle is level with `start`.
    fn strip(&mut self, start: Point, width: i32, attributes: &str) {
        let ((x, y), width) = (pixels(start), width * UNIT);
        self.line(&format!(
            r#"<rect x="{x}" y="{}" width="{width}" height="20" rx="6" {attributes}/>"#,
            y - 10
        ));
    }

    fn frame(&mut self, item: &Item, frame: &Frame) {
        let area = item.area;
        let outline = match frame.role {
            Role::Live => OUTLINE,
            Role::Current => CURRENT,
            Role::Finished => DASHED,
            Role::Aside if frame.opener.is_some() => CLOSED,
            Role::Aside => DASHED,
        };
        self.rectangle(area, 3, outline);
        self.text(area.at(1, 2), &frame.name, BOLD);
        let indent = if frame.name.is_empty() { 1 } else { columns(&frame.name) + 2 };
        self.text(area.at(indent, 2), &frame.remark, FAINT);
        if let Some(key) = frame.opener.as_ref().filter(|_| !frame.notes.is_empty()) {
            // A frame with no bindings in view is opened by a click anywhere in it.
            let toggle = if item.closer.is_some() { opener(key) } else { String::new() };
            self.line(&format!("<g {FAINT}{toggle}>"));
            self.paragraph(area.at(1, ROW), &frame.notes, r#"dy="2""#);
            self.line("</g>");
        }
        for (row, binding) in frame.bindings.iter().enumerate() {
            if binding.is_changed {
                let marked = format!(r#"transform="translate(4)" {CHANGED}"#);
                self.strip(area.at(0, frame.row(row)), binding.row_width(), &marked);
            }
            self.text(area.at(1, frame.row(row)), &format!("{}:", binding.name), "");
        }
    }

    fn cells(&mut self, item: &Item, title: Option<&str>, cells: &[Field]) {
        let (area, top) = (item.area, item.shape.header_height());
        if let Some(title) = title {
            self.text(area.at(1, 2), title, &format!(r#"dy="-4" {BOLD}"#));
            self.stroke(area.at(0, top), area.at(area.width, top));
        }
        let mut left = 0;
        for cell in cells {
            let right = left + cell.cell_width();
            self.text(area.at((left + right) / 2, top - 1), &cell.name, CAPTION);
            if right < area.width {
                self.stroke(area.at(right, top), area.at(right, area.height));
            }
            if let Content::EmptyList = cell.content {
                self.stroke(area.at(left, area.height), area.at(right, top));
            }
            left = right;
        }
    }

    fn tree(&mut self, area: Area, nodes: &[Node]) {
        let place = |node: &Node, down: i32| area.at(node.place.x, node.place.y + down);
        for node in nodes {
            self.text(place(node, 0), &node.label, CENTRED);
            self.text(place(node, LINE), &node.note, CAPTION);
            if node.is_marked {
                let half = node.width() / 2;
                let Point { x, y } = place(node, -1);
                let outline = Area { x: x - half, y, width: 2 * half, height: 1 + node.drop() };
                self.rectangle(outline, 6, DASHED);
            }
            for &child in &node.children {
                self.stroke(place(node, 1 + node.drop()), place(&nodes[child], -2));
            }
        }
    }
}

fn opener(key: &str) -> String {
    format!(r#" data-open="{}""#, escape(key))
}
