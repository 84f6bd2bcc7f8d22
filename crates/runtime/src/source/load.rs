//! Finding and reading the file that a `load` or an `include` names.

use std::path::{Path, PathBuf};

use super::decode;
use crate::limits::reached;
use crate::reader::read_all;
use crate::{Dialect, Error, ErrorKind, Runtime, SourceId, Span};

/// A longer chain of files that load one another is taken to be endless.
const DEEPEST: usize = 200;
/// About what a loaded file takes, with its forms. They are kept for the rest of the run.
const FILE_BYTES: usize = 512;
const BYTES_PER_CHARACTER: usize = 16;

impl Runtime {
    /// Reads the file `name`, which is looked for beside the file of `from` and then in the working
    /// folder, with and without `.scm`. Its forms are then in [`super::Sources::forms`].
    pub fn load_source(&mut self, name: &str, from: Span) -> Result<SourceId, Error> {
        let id = self.load_source_folding(name, from, self.settings.dialect == Dialect::Mit)?;
        match self.sources.get(id).language {
            Some(own)
                if own.dialect == Dialect::Racket && self.settings.dialect != Dialect::Racket =>
            {
                let message = format!("cannot load {name:?}: it is written in #lang {}", own.name);
                let hint = format!("a module is required, as in (#%require {name:?})");
                Err(Error::new(ErrorKind::Run, message).hint(hint).at(from))
            }
            _ => Ok(id),
        }
    }

    /// As [`Runtime::load_source`], with case folded or not whatever the dialect.
    pub fn load_source_folding(
        &mut self,
        name: &str,
        from: Span,
        fold_case: bool,
    ) -> Result<SourceId, Error> {
        let depth = self.sources.find(from.source).map_or(0, |loader| loader.depth + 1);
        if depth > DEEPEST {
            let message =
                format!("{name:?} loads itself, directly or through other files, without end");
            return Err(Error::new(ErrorKind::Run, message).at(from));
        }
        let (path, bytes) = self.find_file(name, from).map_err(|error| error.at(from))?;
        self.settings.limits.check_source(bytes.len()).map_err(|error| error.at(from))?;
        self.heap.check_kept().map_err(|error| error.at(from))?;
        self.heap.keep(FILE_BYTES + bytes.len() * BYTES_PER_CHARACTER);
        let id = self.sources.add(path.display().to_string(), Some(path), decode(&bytes));
        let (forms, error) = read_all(self, id, fold_case);
        if let Some(error) = error {
            // No more of this file is coming, whatever the REPL may be waiting for.
            let kind = if error.kind == ErrorKind::Limit { error.kind } else { ErrorKind::Read };
            return Err(Error { kind, ..error });
        }
        let source = &mut self.sources.texts[id.0 as usize];
        (source.forms, source.depth) = (forms, depth);
        Ok(id)
    }

    /// A working folder that the program has chosen takes the place of the loading file's.
    fn find_file(&mut self, name: &str, from: Span) -> Result<(PathBuf, Vec<u8>), Error> {
        let loader = self.sources.find(from.source).and_then(|source| source.path.as_deref());
        let chosen = self.working_folder().map(PathBuf::from);
        let candidates = candidates(name, chosen.as_deref().or(loader.and_then(Path::parent)));
        let mut trouble = None;
        for path in &candidates {
            match self.host.files.read(path) {
                Ok(bytes) => return Ok((path.clone(), bytes)),
                Err(error) if error.kind() == std::io::ErrorKind::NotFound => {}
                Err(error) if error.kind() == std::io::ErrorKind::OutOfMemory => {
                    return Err(reached(format!("cannot load {name:?}: {error}"), "--max-heap"));
                }
                Err(error) => _ = trouble.get_or_insert(error),
            }
        }
        if let Some(error) = trouble {
            return Err(Error::new(ErrorKind::Run, format!("cannot load {name:?}: {error}")));
        }
        let tried: Vec<String> = candidates.iter().map(|path| path.display().to_string()).collect();
        Err(Error::new(ErrorKind::Run, format!("cannot load {name:?}: there is no such file"))
            .hint(format!("looked for {}", tried.join(", "))))
    }
}

fn candidates(name: &str, beside: Option<&Path>) -> Vec<PathBuf> {
    let mut paths = Vec::new();
    for folder in beside.into_iter().chain([Path::new("")]) {
        let with_extension = (!name.ends_with(".scm")).then(|| folder.join(format!("{name}.scm")));
        for path in [folder.join(name)].into_iter().chain(with_extension) {
            if !paths.contains(&path) {
                paths.push(path);
            }
        }
    }
    paths
}
