//! What a stream can show.

use std::env;
use std::io::IsTerminal;

/// Terminals get colour unless `NO_COLOR` is set; `CLICOLOR_FORCE` gives it to pagers too.
pub fn takes_colour(stream: impl IsTerminal) -> bool {
    let is_set = |name| env::var_os(name).is_some_and(|value| !value.is_empty());
    let is_forced = is_set("CLICOLOR_FORCE") && env::var_os("CLICOLOR_FORCE") != Some("0".into());
    let is_dumb = env::var_os("TERM").is_some_and(|name| name == "dumb");
    !is_set("NO_COLOR") && (is_forced || stream.is_terminal() && !is_dumb)
}
