//! The working folder. A pathname is a string here, and one that starts with `./` starts from the
//! folder that the run began in.

use std::path::{Path, PathBuf, is_separator};

use super::expect::string;
use crate::{Kind, Primitive, Runtime, Value};

const START: &str = "./";

pub(super) const PRIMITIVES: &[Primitive] = &[
    Primitive::effect("pwd", 0, 0, |runtime, _| {
        let folder = runtime.working_folder().unwrap_or_else(|| START.into());
        Ok(runtime.heap.string(&folder))
    }),
    Primitive::effect("set-working-directory-pathname!", 1, 1, |runtime, given| {
        let name = runtime.heap.text(string(given[0])?);
        let path = if name.starts_with(START) { name.into() } else { runtime.path_of(&name) };
        let folder = pathname(&path.join(""));
        let kept = if folder == START { Value::FALSE } else { runtime.heap.string(&folder) };
        runtime.heap.set_slot(runtime.working_folder, kept);
        Ok(runtime.heap.string(&folder))
    }),
    Primitive::pure("directory-namestring", 1, 1, |runtime, given| {
        let name = runtime.heap.text(string(given[0])?);
        Ok(runtime.heap.string(name.trim_end_matches(|it| !is_separator(it))))
    }),
    Primitive::pure("file-namestring", 1, 1, |runtime, given| {
        let name = runtime.heap.text(string(given[0])?);
        Ok(runtime.heap.string(name.rsplit(is_separator).next().unwrap_or_default()))
    }),
];

/// A path as the program is given it, so that it means the same in any working folder.
pub fn pathname(path: &Path) -> String {
    let start = if path.has_root() || path.starts_with(".") { "" } else { START };
    format!("{start}{}", path.display())
}

impl Runtime {
    /// `None` unless the program has chosen a folder.
    pub fn working_folder(&self) -> Option<String> {
        self.chosen_folder()?.as_kind(Kind::String).map(|folder| self.heap.text(folder))
    }

    /// The string that [`Runtime::working_folder`] is kept as.
    pub fn chosen_folder(&self) -> Option<Value> {
        Some(self.working_folder.get()).filter(|folder| folder.is_true())
    }

    /// Where the host will find a file that the program names.
    pub fn path_of(&self, name: &str) -> PathBuf {
        Path::new(&self.working_folder().unwrap_or_default()).join(name)
    }
}
