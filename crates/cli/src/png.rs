//! Pictures as PNG, for slides and chat. The font is built in, so they look the same everywhere.

use resvg::tiny_skia::{Color, Pixmap, Transform};
use resvg::usvg::{FontdbResolver, Options, Resolvers, Tree, fontdb};
use substep_runtime::Error;
use substep_world::refusal;

/// Pixels for each of the SVG's, so that type stays sharp when a slide is enlarged.
const SCALE: f32 = 2.0;
const MOST_PIXELS: f32 = 64e6;

/// Black on white.
pub fn render(svg: &str) -> Result<Vec<u8>, Error> {
    let mut fonts = fontdb::Database::new();
    fonts.load_font_data(dejavu::sans_mono::regular().to_vec());
    fonts.load_font_data(dejavu::sans_mono::bold().to_vec());
    // That font has the alphabets of Europe and most symbols, but not what Unicode puts after them.
    if svg.chars().any(|character| character > '\u{2bff}') {
        fonts.load_system_fonts();
    }
    let failure = |why: &dyn std::fmt::Display| refusal(format!("cannot make a PNG: {why}"));
    let resolvers = Resolvers { font: &FontdbResolver::new(|| fonts), ..Resolvers::default() };
    let tree =
        Tree::from_str(svg, &Options::default(), &resolvers).map_err(|error| failure(&error))?;
    let (width, height) = (tree.size().width(), tree.size().height());
    let scale = SCALE.min((MOST_PIXELS / (width * height)).sqrt());
    let mut pixels = Pixmap::new((width * scale).ceil() as u32, (height * scale).ceil() as u32)
        .ok_or_else(|| failure(&"the picture is too large"))?;
    pixels.fill(Color::WHITE);
    resvg::render(&tree, Transform::from_scale(scale, scale), &mut pixels.as_mut());
    pixels.encode_png().map_err(|error| failure(&error))
}
