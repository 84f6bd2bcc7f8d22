//! The texts that a run has read: files, lines typed at the REPL, and the library.

mod decode;
mod definition;
mod language;
mod load;
mod module;
mod program;

use std::path::PathBuf;

use rustc_hash::FxHashMap;

pub use decode::decode;
pub(crate) use decode::decode_characters;
pub use definition::Signature;
pub use language::{Language, RACKET, RACKET_BASE, SICP};
pub use module::defined_names;
pub(crate) use module::explicit_module;
pub use program::Program;

use crate::datum::Datum;
use crate::{SourceId, Span};

#[derive(Clone)]
pub struct Source {
    /// What messages call it.
    pub name: String,
    pub path: Option<PathBuf>,
    pub text: String,
    /// What its header names, once it has been read.
    pub language: Option<&'static Language>,
    /// Filled in for a module, and for a file that `load` or `include` asked for.
    forms: Vec<Datum>,
    /// How many files, each loading the next, led to this one.
    depth: usize,
}

#[derive(Default)]
pub struct Sources {
    texts: Vec<Source>,
    /// By the number of the node.
    lambdas: FxHashMap<usize, Signature>,
}

impl Sources {
    pub fn add(
        &mut self,
        name: impl Into<String>,
        path: Option<PathBuf>,
        text: impl Into<String>,
    ) -> SourceId {
        self.texts.push(Source {
            name: name.into(),
            path,
            text: text.into(),
            language: None,
            forms: Vec::new(),
            depth: 0,
        });
        SourceId(self.texts.len() as u32 - 1)
    }

    /// # Panics
    /// On the source of [`Span::NOWHERE`]; [`Sources::find`] does not.
    pub fn get(&self, id: SourceId) -> &Source {
        &self.texts[id.0 as usize]
    }

    pub fn find(&self, id: SourceId) -> Option<&Source> {
        self.texts.get(id.0 as usize)
    }

    pub fn iter(&self) -> impl Iterator<Item = &Source> {
        self.texts.iter()
    }

    /// Whether some text other than the library's holds these letters.
    pub(crate) fn program_mentions(&self, letters: &str) -> bool {
        let is_library = |source: &Source| source.path.is_none() && source.name == "library";
        self.texts
            .iter()
            .any(|it| !is_library(it) && it.text.to_ascii_lowercase().contains(letters))
    }

    /// Exchanges the texts of two runs, so that one can speak of places in the other's program.
    pub fn swap_texts(&mut self, other: &mut Sources) {
        std::mem::swap(&mut self.texts, &mut other.texts);
    }

    /// Takes a copy of another run's texts in place of its own, so that it can run the same forms.
    pub fn copy_texts(&mut self, other: &Sources) {
        self.texts.clone_from(&other.texts);
    }

    pub(crate) fn set_language(&mut self, id: SourceId, language: Option<&'static Language>) {
        self.texts[id.0 as usize].language = language;
    }

    /// The forms of a source that [`crate::Runtime::load_source`] read.
    pub fn forms(&self, id: SourceId) -> &[Datum] {
        self.find(id).map_or(&[], |source| &source.forms)
    }

    /// The text that a span covers.
    pub fn text(&self, span: Span) -> Option<&str> {
        self.find(span.source)?.text.get(span.start as usize..span.end as usize)
    }

    /// Where a span starts. Both count from 1, and the column counts characters.
    pub fn line_column(&self, span: Span) -> (usize, usize) {
        let text = self.find(span.source).map_or("", |source| &source.text);
        line_column(text.as_bytes(), span.start as usize)
    }
}

pub(crate) fn line_column(text: &[u8], offset: usize) -> (usize, usize) {
    let before = &text[..offset.min(text.len())];
    let line = before.iter().filter(|&&byte| byte == b'\n').count();
    let this_line = before.rsplit(|&byte| byte == b'\n').next().unwrap_or_default();
    (line + 1, String::from_utf8_lossy(this_line).chars().count() + 1)
}
