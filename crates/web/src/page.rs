//! The viewer as one HTML page. Its policy lets only its own script and style sheet take effect,
//! by their hashes, so nothing that a program holds or prints could act even if it became markup.

use base64::prelude::{BASE64_STANDARD, Engine};
use serde::Serialize;

use crate::Options;

macro_rules! viewer_files {
    ($($name:literal)*) => { concat!($(include_str!(concat!("../viewer/", $name))),*) };
}

/// Each module comes after those that it imports.
const MODULES: &str = viewer_files! {
    "dom.js" "scan.js" "code.js" "source.js" "editor.js" "step.js" "trace.js" "diagram.js" "stack.js" "calls.js" "predict.js"
    "plot.js" "options.js" "switches.js" "transport.js" "keys.js" "appearance.js" "split.js" "panes.js" "names.js"
    "driver.js" "viewer.js" "address.js" "server.js" "filters.js" "stored.js" "page.js"
};
const STYLE: &str = viewer_files! { "theme.css" "layout.css" "panes.css" };

/// Steps that take more room than this are compressed.
const MOST_PLAIN_BYTES: usize = 4_500_000;
const COMPRESSION_LEVEL: u8 = 3;

/// The page that `substep web` serves, which starts with these options.
pub fn served(options: &Options) -> String {
    page("substep-options", &json(options), "'self'")
}

pub(crate) fn stored(steps: &impl Serialize) -> String {
    let mut data = json(steps);
    if data.len() > MOST_PLAIN_BYTES {
        let packed = miniz_oxide::deflate::compress_to_vec(data.as_bytes(), COMPRESSION_LEVEL);
        data = json(&serde_json::json!({ "version": 2, "packed": BASE64_STANDARD.encode(packed) }));
    }
    page("substep-steps", &data, "'none'")
}

/// With no `<` in it, nothing in the data can end its element.
fn json(data: &impl Serialize) -> String {
    serde_json::to_string(data).expect("all keys are strings").replace('<', "\\u003c")
}

fn page(data_name: &str, data: &str, connections: &str) -> String {
    let (script, style) = (script(), STYLE.replace('\r', ""));
    let (script_hash, style_hash) = (hash(&script), hash(&style));
    format!(
        r#"<!doctype html>
<html lang="en">
<meta charset="utf-8">
<meta http-equiv="Content-Security-Policy" content="default-src 'none'; script-src '{script_hash}'; style-src '{style_hash}'; img-src data:; connect-src {connections}; base-uri 'none'; form-action 'none'">
<meta name="viewport" content="width=device-width, initial-scale=1">
<title>Substep</title>
<link rel="icon" href="data:,">
<style>{style}</style>
<body>
<noscript>This page needs JavaScript to show the steps.</noscript>
<script type="application/json" id="{data_name}">{data}</script>
<script type="module">{script}</script>
</html>
"#
    )
}

/// The modules as one script, so that no bundler is needed. For that, an import takes one line and
/// renames nothing, and no two modules use the same top-level name.
fn script() -> String {
    let lines = MODULES.lines().filter(|line| !line.starts_with("import "));
    lines.flat_map(|line| [line.strip_prefix("export ").unwrap_or(line), "\n"]).collect()
}

fn hash(text: &str) -> String {
    format!("sha256-{}", BASE64_STANDARD.encode(hmac_sha256::Hash::hash(text.as_bytes())))
}
