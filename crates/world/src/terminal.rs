//! What a stream can show.

use std::env;
use std::io::{self, IsTerminal, Write};
use std::sync::LazyLock;

use terminal_size::{Width, terminal_size_of};

const USUAL_WIDTH: usize = 80;

/// Terminals get colour unless `NO_COLOR` is set; `CLICOLOR_FORCE` gives it to pagers too.
pub fn takes_colour(stream: impl IsTerminal) -> bool {
    let is_set = |name| env::var_os(name).is_some_and(|value| !value.is_empty());
    let is_forced = is_set("CLICOLOR_FORCE") && env::var_os("CLICOLOR_FORCE") != Some("0".into());
    !is_set("NO_COLOR") && (is_forced || takes_escapes(stream))
}

/// The classic console of Windows shows escape sequences as text until it is asked not to.
fn takes_escapes(stream: impl IsTerminal) -> bool {
    static IS_ENABLED: LazyLock<bool> = LazyLock::new(|| {
        // A terminal that names itself, such as Git Bash's, is no console and needs no asking.
        anstyle_query::windows::enable_ansi_colors() != Some(false) || env::var_os("TERM").is_some()
    });
    stream.is_terminal() && !is_dumb() && *IS_ENABLED
}

/// Whether the terminal only prints lines, as the one inside Emacs does.
pub fn is_dumb() -> bool {
    env::var_os("TERM").is_some_and(|name| name == "dumb" || name == "emacs")
}

/// The number of columns of standard output.
pub fn width() -> usize {
    let measured = terminal_size_of(io::stdout()).map(|(Width(columns), _)| columns);
    let declared = || env::var("COLUMNS").ok()?.parse().ok().filter(|&columns: &u16| columns > 0);
    measured.or_else(declared).map_or(USUAL_WIDTH, usize::from)
}

/// Says how far a long job has got, in place of what was last said, if anyone is there to see it.
/// An empty text wipes the line.
pub fn show_progress(text: &str) {
    if takes_escapes(io::stderr()) {
        let _ = write!(std::io::stderr(), "\r{text}\x1b[K");
    }
}
