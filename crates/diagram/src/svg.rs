//! Writing a figure as SVG. It uses no script, no link and no id, so any number can share a page.

use super::Arrow;
use super::arrange::MARGIN;
use super::figure::{CELL, CODE_TOP, Content, Field, Figure, Frame, Item, LINE, ROW, Role, Shape};
use super::geometry::{Area, Point, columns};

/// Pixels to a square of the grid. At the font size below, a character is a little narrower.
const UNIT: i32 = 8;
const FONT: &str =
    r#"font-family="ui-monospace, 'DejaVu Sans Mono', Menlo, Consolas, monospace" font-size="13""#;
/// From the middle of a line of text down to its baseline, in pixels.
const BASELINE: i32 = 4;
/// It stands out on white and on black.
const ACCENT: &str = "#e8590c";
const STYLE: &str = "<style>.substep-diagram:root \
    { color-scheme: light dark; color: CanvasText; background: Canvas }</style>";

const OUTLINE: &str = r#"stroke="currentColor" fill-opacity="0.06""#;
const DASHED: &str = r#"stroke="currentColor" stroke-dasharray="4 3" fill="none""#;
const FAINT: &str = r#"opacity="0.7""#;
const BOLD: &str = r#"font-weight="bold""#;
const CENTRED: &str = r#"text-anchor="middle""#;
const CAPTION: &str = r#"text-anchor="middle" font-size="11" opacity="0.7""#;

struct Svg(String);

pub(super) fn write(figure: &Figure, arrows: &[Arrow], standalone: bool) -> String {
    let (width, height) =
        pixels(Point { x: figure.extent().x + MARGIN + 1, y: figure.extent().y + MARGIN + 1 });
    let mut svg = Svg(String::new());
    svg.line(&format!(
        r#"<svg xmlns="http://www.w3.org/2000/svg" class="substep-diagram" role="img" aria-label="Environment diagram" width="{width}" height="{height}" viewBox="-4 -4 {width} {height}" fill="currentColor" stroke-width="1.25" {FONT}>"#
    ));
    if standalone {
        svg.line(STYLE);
    }
    figure.items.iter().enumerate().for_each(|(id, item)| svg.item(id, item));
    arrows.iter().for_each(|arrow| svg.arrow(&arrow.points, is_dead(&figure.items[arrow.from])));
    svg.line("</svg>");
    svg.0
}

fn is_dead(item: &Item) -> bool {
    matches!(item.shape, Shape::Frame(Frame { role: Role::Dead, .. }))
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
    fn arrow(&mut self, points: &[Point], is_faint: bool) {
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
        let opacity = if is_faint { r#" opacity="0.55""# } else { "" };
        self.line(&format!(
            r#"<g class="arrow"{opacity}><path d="{path}L{base_x} {base_y}" fill="none" stroke="currentColor"/><path d="M{x} {y}L{left}L{right}Z"/></g>"#
        ));
    }

    fn item(&mut self, id: usize, item: &Item) {
        let (class, more) = match &item.shape {
            Shape::Frame(frame) => match frame.role {
                Role::Live => ("frame", String::new()),
                Role::Current => ("frame current", format!(r#" color="{ACCENT}""#)),
                Role::Dead => ("frame dead", r#" opacity="0.55""#.to_owned()),
                Role::Aside => ("aside", String::new()),
            },
            Shape::Procedure { .. } => ("procedure", String::new()),
            Shape::Cells { title: None, .. } => ("pair", String::new()),
            Shape::Cells { .. } => ("object", String::new()),
            Shape::Promise { .. } => ("promise", String::new()),
            Shape::Gap { .. } => ("gap", String::new()),
        };
        let (key, area) = (escape(&item.key), item.area);
        self.line(&format!(r#"<g class="{class}" data-part="{id}" data-key="{key}"{more}>"#));
        match &item.shape {
            Shape::Frame(frame) => self.frame(area, frame),
            Shape::Procedure { code, .. } => self.procedure(area, code),
            Shape::Cells { title, cells } => self.cells(item, title.as_deref(), cells),
            Shape::Promise { code: Some(code), .. } => {
                self.rectangle(area, 10, DASHED);
                self.text(area.at(1, 1), "delayed", &format!(r#"dy="2" font-size="11" {FAINT}"#));
                self.paragraph(area.at(1, ROW - 1), code, r#"dy="2""#);
            }
            Shape::Promise { code: None, .. } => {
                self.rectangle(area, 10, OUTLINE);
                self.text(area.at(CELL, CELL / 2), "forced", CAPTION);
            }
            Shape::Gap { text, .. } => self.text(area.at(1, CELL / 2), text, FAINT),
        }
        let alignment = if let Shape::Frame(_) = item.shape { "" } else { CENTRED };
        for (point, content) in item.contents() {
            match content {
                Content::Pointer(_) => self.circle(point, 3, ""),
                Content::Text(text) => self.text(point, text, alignment),
                Content::EmptyList => {}
            }
        }
        self.line("</g>");
    }

    fn frame(&mut self, area: Area, frame: &Frame) {
        let is_solid = matches!(frame.role, Role::Live | Role::Current);
        self.rectangle(area, 3, if is_solid { OUTLINE } else { DASHED });
        self.text(area.at(1, 2), &frame.name, BOLD);
        let indent = if frame.name.is_empty() { 1 } else { columns(&frame.name) + 2 };
        self.text(area.at(indent, 2), &frame.remark, FAINT);
        self.paragraph(area.at(1, ROW), &frame.notes, &format!(r#"dy="2" {FAINT}"#));
        for (row, binding) in frame.bindings.iter().enumerate() {
            let link = binding.variable.map(|index| format!(r#"data-variable="{index}""#));
            let label = format!("{}:", binding.name);
            self.text(area.at(1, frame.row(row)), &label, &link.unwrap_or_default());
        }
    }

    fn procedure(&mut self, area: Area, code: &[String]) {
        let left = area.at(CELL / 2, CELL / 2);
        self.circle(left, CELL / 2 * UNIT, OUTLINE);
        self.circle(Point { x: left.x + CELL, ..left }, CELL / 2 * UNIT, OUTLINE);
        self.circle(left, 3, "");
        self.arrow(&[left, area.at(CELL / 2, CODE_TOP)], false);
        self.paragraph(area.at(0, CODE_TOP), code, "");
    }

    fn cells(&mut self, item: &Item, title: Option<&str>, cells: &[Field]) {
        let (area, top) = (item.area, item.shape.header_height());
        self.rectangle(area, 0, OUTLINE);
        if let Some(title) = title {
            self.text(area.at(1, 2), title, r#"dy="-3" font-style="italic""#);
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
}
