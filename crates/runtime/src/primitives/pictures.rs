//! Showing what `paint` has drawn; see `crates/library/scheme/pictures.scm`.

use std::fmt::Write;
use std::io;
use std::path::Path;

use super::expect;
use crate::fault::Outcome;
use crate::host::Sink;
use crate::keyword::Arguments;
use crate::number::operations::real;
use crate::{Heap, Primitive, Runtime, Value};

/// Every picture starts with this, and only a file that does is ever replaced.
const MARK: &str = "<!-- Painted by Substep. The next run may replace this file. -->\n";
const USUAL_SIZE: usize = 400;

pub(super) const PRIMITIVES: &[Primitive] = &[Primitive::effect("%show-picture", 2, 2, show)];

fn show(runtime: &mut Runtime, given: &[Value]) -> Outcome {
    let mut options = Arguments::part(given[1].elements())?;
    let mut size =
        |keyword| options.take(keyword).map_or(Ok(USUAL_SIZE), |it| expect::within(it, 1..100_000));
    let svg = svg(&runtime.heap, given[0], size("#:width")?, size("#:height")?)?;
    let number = runtime.pictures_made.get().as_index().unwrap_or_default() + 1;
    if runtime.count_output(svg.len()) < svg.len() {
        return Err(runtime.too_much_output().into());
    }
    let (number, place) = match &mut runtime.pictures {
        Some(kept) => {
            runtime.heap.keep(if number > kept.len() { svg.len() } else { 0 });
            runtime.heap.check_kept()?;
            kept.resize(kept.len().max(number), String::new());
            kept[number - 1] = svg;
            (number, number.to_string())
        }
        None => save(runtime, &svg, number)
            .unwrap_or_else(|error| (number, format!("not saved: {error}"))),
    };
    runtime.heap.set_slot(runtime.pictures_made, Value::index(number));
    runtime.write_text(&format!("#<picture {place}>\n"))
}

/// Writes the picture to the working folder as `PROGRAM-N.svg`, with the first number from this
/// one on that no other file has. Gives that number and the name.
fn save(runtime: &mut Runtime, svg: &str, mut number: usize) -> io::Result<(usize, String)> {
    let host = &mut runtime.host;
    let program = host.command_line.first().filter(|&name| name != "substep" && name != "-");
    let stem = program.and_then(|name| Path::new(name).file_stem()?.to_str()).unwrap_or("picture");
    loop {
        let name = format!("{stem}-{number}.svg");
        let path = Path::new(&name);
        if !host.files.exists(path)
            || host.files.read(path).is_ok_and(|old| old.starts_with(MARK.as_bytes()))
        {
            let file = host.files.create(path, false)?;
            host.write(Sink::File(file), svg.as_bytes()).and(host.files.close(file))?;
            return Ok((number, name));
        }
        number += 1;
    }
}

fn svg(heap: &Heap, shapes: Value, width: usize, height: usize) -> Outcome<String> {
    let mut svg = format!(
        "{MARK}<svg xmlns=\"http://www.w3.org/2000/svg\" width=\"{width}\" height=\"{height}\" \
         viewBox=\"-1 -1 {} {}\" fill=\"none\" stroke-linecap=\"round\" stroke-linejoin=\"round\">\n\
         <rect x=\"-1\" y=\"-1\" width=\"100%\" height=\"100%\" fill=\"white\"/>\n",
        width + 2,
        height + 2
    );
    // The unit square has its origin at the bottom left, and far outside it nothing can be seen.
    let coordinate = |value: Value| real(heap, value).map(|it| it.to_f64().clamp(-1e6, 1e6));
    expect::list(shapes)?;
    for shape in shapes.elements() {
        let (shape, mut points) = (expect::pair(shape)?, String::new());
        expect::list(shape.cdr())?;
        for point in shape.cdr().elements() {
            let point = expect::pair(point)?;
            let (x, y) = (coordinate(point.car())?, 1.0 - coordinate(point.cdr())?);
            _ = write!(points, "{:.1},{:.1} ", x * width as f64, y * height as f64);
        }
        let points = points.trim_end();
        _ = match shape.car() {
            Value::FALSE => writeln!(svg, "<polyline points=\"{points}\" stroke=\"black\"/>"),
            shade => {
                let colour = format!("#{}", format!("{:02x}", coordinate(shade)? as u8).repeat(3));
                writeln!(
                    svg,
                    "<polygon points=\"{points}\" fill=\"{colour}\" stroke=\"{colour}\" stroke-width=\".5\"/>"
                )
            }
        };
        heap.check_room(svg.len())?;
    }
    Ok(svg + "</svg>\n")
}
