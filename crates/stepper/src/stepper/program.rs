//! A step as a whole file, which resumes the run.

use substep_pretty::{Text, source_text};
use substep_runtime::datum::{Datum, DatumKind};
use substep_runtime::{Symbol, Types};

use super::Stepper;
use super::module::as_written;
use crate::readback::{Nature, Reach, read_back};
use crate::{Detail, Style};

/// The width that the forms are laid out to.
const WIDTH: usize = 80;
/// A text that ends in this many closing brackets is taken to be a chain that the run has built.
const LONG_CHAIN: usize = 30;

pub(super) const REPEATS_LIBRARY: &str =
    "a later import needs a library whose body has run, and would run again";

impl Stepper {
    /// A whole file that resumes the run from the current state.
    pub fn program(&self) -> String {
        let state = read_back(&self.scene(Style::Subst, Detail::Full), Reach::Program);
        let saved =
            state.definitions.iter().take_while(|it| it.nature == Nature::SavedBuiltIn).count();
        let mut texts: Vec<_> = state.definitions.into_iter().map(|it| it.text).collect();
        let source = |form: &Datum| source_text(&self.machine.runtime, form);
        texts.splice(saved..saved, self.declarations().iter().map(source));
        let language = self.machine.runtime.settings.language;
        let mut file = language.map(|it| format!("#lang {}\n", it.name)).unwrap_or_default();
        file.extend(self.requirements().iter().chain(&texts).map(lines));
        if self.would_print_parts(&state.expression) {
            let body = state.expression.lay_out(WIDTH - 2).text.replace('\n', "\n  ");
            file += &format!("(let ()\n  {body})\n");
        } else {
            file += &lines(&state.expression);
        }
        let unread = self.forms[self.position.begun..].iter().filter(|form| !self.is_provide(form));
        file.extend(state.epilogue.iter().map(lines));
        file.extend(unread.map(|form| lines(&source(&as_written(form)))));
        file
    }

    /// The libraries so far that the declarations not yet read need.
    fn needed_libraries(&self) -> Vec<&Datum> {
        let begun = self.position.begun;
        let Some(last) = self.last_declaration.filter(|&last| last >= begun) else { return vec![] };
        let mut wanted: Vec<String> = self.forms[begun..=last].iter().flat_map(imported).collect();
        let mut needed = Vec::new();
        for form in self.forms[..begun].iter().rev().filter(|form| is(form, "define-library")) {
            if form.parts().nth(1).is_some_and(|name| wanted.contains(&library_name(name))) {
                wanted.extend(imported(form));
                needed.insert(0, form);
            }
        }
        needed
    }

    /// What the forms not yet read need of the declarations so far: some libraries, and the
    /// imports that give standard names new spellings.
    fn declarations(&self) -> Vec<Datum> {
        let respelling = |form: &Datum| {
            let [keyword, sets @ ..] = form.as_list().filter(|_| is(form, "import"))? else {
                return None;
            };
            let sets = sets.iter().filter(|set| respells_standard_names(set));
            let parts: Vec<Datum> = [keyword].into_iter().chain(sets).cloned().collect();
            (parts.len() > 1).then(|| Datum::list(parts, None, form.span()))
        };
        let imports = self.forms[..self.position.begun].iter().filter_map(respelling);
        self.needed_libraries().into_iter().cloned().chain(imports).collect()
    }

    /// Whether the program could tell that a library which it needs has been set up again.
    pub(super) fn repeats_library(&self) -> bool {
        let is_inert = |form: &Datum| match form.as_list() {
            _ if is(form, "define-syntax") => true,
            Some([_, target, value, ..]) if is(form, "define") => {
                let is_procedure = target.as_symbol().is_none() || is(value, "lambda");
                let is_compared = |types| self.analysis.compared.intersects(types);
                match is_procedure {
                    true => !is_compared(Types::PROCEDURE),
                    false => value.parts().next().is_none() && !is_compared(Types::STRING),
                }
            }
            _ => false,
        };
        let is_repeatable = |library: &Datum| {
            let variables = library.parts().filter(|part| is(part, "begin"));
            let mut forms = variables.flat_map(|body| body.parts().skip(1));
            let is_special = |name: &str| name == "set!" || name.starts_with("include");
            forms.all(is_inert) && !library.symbols().any(|name| is_special(name.name()))
        };
        !self.needed_libraries().into_iter().all(is_repeatable)
    }
}

/// A form's text. A long chain of waiting operations or of a stream's pairs would be mostly
/// indentation, which nobody reads and which slows other Schemes down, so it stays on one line.
fn lines(text: &Text) -> String {
    let (line, laid_out) = (text.line(), text.lay_out(WIDTH).text);
    let is_chain = line.len() > 5 * WIDTH
        && laid_out.len() > 2 * line.len()
        && line.ends_with(&")".repeat(LONG_CHAIN));
    (if is_chain { line.to_owned() } else { laid_out }) + "\n"
}

fn is(form: &Datum, keyword: &str) -> bool {
    form.head().is_some_and(|head| head.name() == keyword)
}

/// An import set, then the set that it changes, and so on down to a library's name.
fn layers(set: &Datum) -> impl Iterator<Item = &Datum> {
    std::iter::successors(Some(set), |set| {
        set.as_list()?.get(1).filter(|inner| inner.as_list().is_some())
    })
}

fn library_name(name: &Datum) -> String {
    let words = name.parts().map(|part| part.as_symbol().map_or("#", Symbol::name));
    words.collect::<Vec<_>>().join(" ")
}

/// The names of the libraries that a declaration imports.
fn imported(form: &Datum) -> Vec<String> {
    let imports = std::iter::once(form).chain(form.parts().filter(|_| is(form, "define-library")));
    let sets = imports.filter(|it| is(it, "import")).flat_map(|import| import.parts().skip(1));
    sets.filter_map(|set| layers(set).last()).map(library_name).collect()
}

/// The names that a form gives to standard things, if it is an `import` that renames them.
pub(super) fn new_names(form: &Datum) -> Vec<Symbol> {
    let sets = form.parts().filter(|set| is(form, "import") && respells_standard_names(set));
    let renamings = sets.flat_map(layers).filter(|layer| is(layer, "rename"));
    let pairs = renamings.flat_map(|renaming| renaming.parts().skip(2));
    pairs.filter_map(|pair| pair.parts().nth(1)?.as_symbol()).collect()
}

fn respells_standard_names(set: &Datum) -> bool {
    let heads: Vec<_> = layers(set).filter_map(Datum::head).collect();
    // The names of SRFI 64 are the only standard ones that a program has to import.
    let is_srfi_64 = |name: &Datum| matches!(name.as_list(), Some([_, number]) if matches!(number.kind(), DatumKind::Number(n) if n.to_i64() == Some(64)));
    (layers(set).any(is_srfi_64)
        || heads.iter().any(|head| matches!(head.name(), "prefix" | "rename")))
        && heads.last().is_some_and(|head| matches!(head.name(), "scheme" | "srfi"))
}
