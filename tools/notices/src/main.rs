//! `substep-notices PACKAGE TARGET` prints the licences of all that is linked into a package, and
//! fails if one of them is not allowed.

#![allow(clippy::disallowed_methods, clippy::disallowed_types, clippy::disallowed_macros)]

use std::collections::BTreeMap;
use std::error::Error;
use std::fs;
use std::path::Path;
use std::process::Command;

use serde_json::Value as Json;

/// The licences that ask for no more than a notice.
const ALLOWED: [&str; 9] = [
    "Apache-2.0",
    "BSD-2-Clause",
    "BSD-3-Clause",
    "BSL-1.0",
    "ISC",
    "MIT",
    "Unicode-3.0",
    "Unlicense",
    "Zlib",
];

fn is_allowed(licence: &str) -> bool {
    let allows =
        |it: &spdx::LicenseReq| it.license.id().is_some_and(|id| ALLOWED.contains(&id.name));
    spdx::Expression::parse_mode(licence, spdx::ParseMode::LAX).is_ok_and(|it| it.evaluate(allows))
}

fn cargo(arguments: &str) -> Result<String, Box<dyn Error>> {
    let output = Command::new("cargo").args(arguments.split(' ')).output()?;
    let text = |bytes: &[u8]| String::from_utf8_lossy(bytes).into_owned();
    if output.status.success() {
        Ok(text(&output.stdout))
    } else {
        Err(text(&output.stderr).into())
    }
}

fn main() -> Result<(), Box<dyn Error>> {
    let [_, root, target] = &std::env::args().collect::<Vec<_>>()[..] else {
        return Err("usage: substep-notices PACKAGE TARGET".into());
    };
    let linked = cargo(&format!(
        "tree --locked -p {root} --target {target} -e normal,no-proc-macro --prefix none"
    ))?;
    let metadata =
        cargo(&format!("metadata --locked --format-version 1 --filter-platform {target}"))?;
    let metadata: Json = serde_json::from_str(&metadata)?;
    // Many crates have the very same text, which is then given once.
    let mut users: BTreeMap<String, Vec<String>> = BTreeMap::new();
    println!("Substep contains the software of others, under these licences.\n");
    for package in metadata["packages"].as_array().into_iter().flatten() {
        let field = |name: &str| package[name].as_str().unwrap_or_default();
        let name = format!("{} v{}", field("name"), field("version"));
        let is_linked = linked.lines().any(|line| line.trim_end_matches(" (*)") == name);
        if !is_linked || package["source"].is_null() {
            continue;
        }
        if !is_allowed(field("license")) {
            return Err(format!(
                "{name} has the licence {:?}, which is not allowed",
                field("license")
            )
            .into());
        }
        println!("{name}: {} {}", field("license"), field("repository"));
        // What a crate embeds, such as a font, may have a licence of its own in a folder.
        let folder = Path::new(field("manifest_path")).with_file_name("");
        for entry in walkdir::WalkDir::new(folder).max_depth(3).sort_by_file_name() {
            let (path, starts) =
                (entry?.into_path(), ["LICEN", "COPYING", "COPYRIGHT", "NOTICE", "UNLICENSE"]);
            let file = path.file_name().unwrap_or_default().to_string_lossy().to_uppercase();
            if path.is_file() && starts.iter().any(|start| file.starts_with(start)) {
                users
                    .entry(fs::read_to_string(&path)?.trim().to_owned())
                    .or_default()
                    .push(name.clone());
            }
        }
    }
    users.iter().for_each(|(text, names)| println!("\n==== {}\n\n{text}", names.join(", ")));
    Ok(())
}

#[test]
fn a_choice_of_licences_needs_one_that_is_allowed_and_a_conjunction_needs_all() {
    assert!(is_allowed("MIT/Apache-2.0") && is_allowed("GPL-3.0-only OR MIT"));
    assert!(!is_allowed("GPL-3.0-only AND MIT") && !is_allowed(""));
}
