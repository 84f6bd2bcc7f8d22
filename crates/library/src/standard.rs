//! What the standard libraries export. The lists are in `scheme/exports.txt`: a library's name
//! in column 0, then its names on indented lines.

const EXPORTS: &str = include_str!("../scheme/exports.txt");

/// These export every built-in name.
pub const EVERYTHING: [&str; 3] = ["(substep)", "(sicp)", "(mit legacy runtime)"];

/// `None` for those of [`EVERYTHING`] too, since only the expander knows all the names.
pub fn exports(library: &str) -> Option<Vec<&'static str>> {
    let mut lines = EXPORTS.lines();
    lines.find(|line| *line == library)?;
    Some(lines.take_while(|line| line.starts_with(' ')).flat_map(str::split_whitespace).collect())
}

pub fn names() -> impl Iterator<Item = &'static str> {
    EXPORTS.lines().filter(|line| line.starts_with('(')).chain(EVERYTHING)
}
