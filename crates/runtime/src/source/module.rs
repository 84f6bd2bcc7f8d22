//! Reading a program, and putting the forms of a module in the order in which they take effect.
//!
//! Engines take one top-level form at a time, but a module is compiled as a whole: its `require`s
//! run first wherever they stand, and its macros can be used above their definitions. Arranging
//! the forms once, here, gives the same result with no engine knowing of modules.

use rustc_hash::FxHashSet;

use super::Language;
use crate::reader::read_all;
use crate::{Datum, DatumKind, Dialect, Error, ErrorKind, Order, Runtime, SourceId, Symbol};

/// The definitions that expansion alone carries out, or that `match` must have seen.
const SYNTAX_DEFINITIONS: &[&str] =
    &["define-syntax", "define-syntax-rule", "struct", "define-struct"];
const DEFINITIONS: &[&str] = &["define", "define-values", "struct", "define-struct"];
/// More files than this, included by one module, are taken to include one another without end.
const MOST_INCLUDES: usize = 1000;

impl Runtime {
    /// The forms of a whole program up to its first error, and that error. It is a module if it has
    /// a `#lang` line, which then chooses the dialect of the run, or if the dialect is Racket's.
    pub fn read_program(&mut self, source: SourceId) -> (Vec<Datum>, Option<Error>) {
        let (forms, error) = self.read_in_own_dialect(source);
        let Some(language) = self.settings.language else { return (forms, error) };
        self.sources.set_language(source, Some(language));
        self.settings.prints_values = language.prints_values;
        self.as_module(source, forms, error)
    }

    /// As [`Runtime::read_program`], for text that is typed or loaded into a run that goes on.
    pub fn read_fragment(&mut self, source: SourceId) -> (Vec<Datum>, Option<Error>) {
        let (forms, error) = self.read_in_own_dialect(source);
        match self.settings.language.and(self.sources.get(source).language) {
            Some(_) => self.as_module(source, forms, error),
            None => (forms, error),
        }
    }

    fn read_in_own_dialect(&mut self, source: SourceId) -> (Vec<Datum>, Option<Error>) {
        let is_mit = self.settings.dialect == Dialect::Mit;
        let read = read_all(self, source, is_mit);
        // `--dialect mit` may overrule `#lang sicp`, whose names it has too, but not Racket.
        let language = self.sources.get(source).language;
        if let Some(language) = language.filter(|it| !is_mit || it.dialect == Dialect::Racket) {
            (self.settings.dialect, self.settings.language) = (language.dialect, Some(language));
            if is_mit {
                self.settings.order = Order::LeftToRight;
            }
        }
        read
    }

    fn as_module(
        &mut self,
        source: SourceId,
        forms: Vec<Datum>,
        error: Option<Error>,
    ) -> (Vec<Datum>, Option<Error>) {
        match self.arrange_module(forms, self.settings.submodules) {
            Ok(forms) => {
                self.sources.texts[source.0 as usize].forms = forms.clone();
                (forms, error)
            }
            Err(error) => (Vec::new(), Some(error)),
        }
    }

    /// A module's forms in the order that they run, followed by those of the named submodules.
    pub fn arrange_module(
        &mut self,
        forms: Vec<Datum>,
        submodules: &[&str],
    ) -> Result<Vec<Datum>, Error> {
        let forms = self.splice(forms)?;
        let own = defined_names(&forms);
        let is_submodule = |form: &Datum| is_headed(form, &["module+", "module*", "module"], &own);
        let (nested, body): (Vec<Datum>, Vec<Datum>) = forms.into_iter().partition(is_submodule);
        let mut arranged = hoist(body);
        for &wanted in submodules {
            let parts = nested.iter().filter_map(|form| submodule_body(form, wanted));
            let forms = hoist(self.splice(parts.flatten().cloned().collect())?);
            let shadows = !defined_names(&forms).is_disjoint(&own);
            arranged.extend(if shadows { in_own_scope(forms) } else { forms });
        }
        Ok(arranged)
    }

    /// Replaces each `begin` and `include` by the forms that it stands for.
    fn splice(&mut self, mut waiting: Vec<Datum>) -> Result<Vec<Datum>, Error> {
        let own = defined_names(&waiting);
        let (mut spliced, mut includes) = (Vec::new(), 0);
        waiting.reverse();
        while let Some(form) = waiting.pop() {
            match form.as_list() {
                Some([_, inner @ ..]) if is_headed(&form, &["begin"], &own) => {
                    waiting.extend(inner.iter().rev().cloned());
                }
                Some([_, file])
                    if is_headed(&form, &["include"], &own)
                        && let DatumKind::String(name) = file.kind() =>
                {
                    includes += 1;
                    if includes > MOST_INCLUDES {
                        let message = format!("{name:?} is included again and again, without end");
                        return Err(Error::new(ErrorKind::Syntax, message).at(file.span()));
                    }
                    let source = self.load_source(name, file.span())?;
                    waiting.extend(self.sources.forms(source).iter().rev().cloned());
                }
                _ => spliced.push(form),
            }
        }
        Ok(spliced)
    }
}

/// The language and the body of a file that is one `(module name language form ...)`.
pub(crate) fn explicit_module(forms: &[Datum]) -> Option<(&'static Language, &[Datum])> {
    let [keyword, name, language, body @ ..] = forms.first()?.as_list()? else { return None };
    let is_module = keyword.as_symbol()?.name() == "module" && name.as_symbol().is_some();
    let language = Language::named(language.as_symbol()?.name())?;
    (is_module && forms.len() == 1).then_some((language, body))
}

/// The variables that these forms define directly, without the help of a macro.
pub fn defined_names(forms: &[Datum]) -> FxHashSet<Symbol> {
    let mut names = FxHashSet::default();
    for form in forms {
        match form.head().map(Symbol::name) {
            Some("define-values") => {
                names.extend(form.parts().skip(1).take(1).flat_map(Datum::symbols));
            }
            Some(head) if DEFINITIONS.contains(&head) => names.extend(defined_name(form)),
            _ => {}
        }
    }
    names
}

/// The `f` of `(define f ...)`, `(define (f x) ...)` or `(define ((f x) y) ...)`.
fn defined_name(form: &Datum) -> Option<Symbol> {
    let headers = std::iter::successors(form.parts().nth(1), |header| header.parts().next());
    headers.last()?.as_symbol()
}

/// Whether the form starts with one of these keywords, and the module has no variable so named.
fn is_headed(form: &Datum, keywords: &[&str], own: &FxHashSet<Symbol>) -> bool {
    form.head().is_some_and(|head| keywords.contains(&head.name()) && !own.contains(&head))
}

/// Puts the `require`s first, and then the macros and structures if one is used above its place.
fn hoist(forms: Vec<Datum>) -> Vec<Datum> {
    let (mut defined, mut mentioned) = (FxHashSet::default(), FxHashSet::default());
    let (mut requires, mut rest, mut is_used_early) = (Vec::new(), Vec::new(), false);
    for form in forms {
        // Section 4.3 defines a procedure called `require`. Below that, the name means the
        // procedure.
        if is_headed(&form, &["require", "#%require"], &defined) && is_import(&form) {
            requires.push(form);
            continue;
        }
        if is_headed(&form, SYNTAX_DEFINITIONS, &defined) {
            is_used_early |= defined_name(&form).is_some_and(|name| mentioned.contains(&name));
        }
        if !is_headed(&form, &["provide", "#%provide"], &defined) {
            mentioned.extend(form.symbols());
        }
        defined.extend(defined_names(std::slice::from_ref(&form)));
        rest.push(form);
    }
    if is_used_early {
        rest.sort_by_key(|form| !is_headed(form, SYNTAX_DEFINITIONS, &defined));
    }
    requires.extend(rest);
    requires
}

/// Tells a `require` of modules from a call of section 4.3's `require` that another file provides.
fn is_import(form: &Datum) -> bool {
    let is_subform = |head: &str| {
        head.ends_with("-in")
            || head.starts_with("for-")
            || ["file", "lib", "planet", "submod"].contains(&head)
    };
    form.head().is_some_and(|head| head.name() == "#%require")
        || form.parts().skip(1).all(|part| match part.kind() {
            DatumKind::String(_) | DatumKind::Symbol(_) => true,
            _ => part.head().is_some_and(|head| is_subform(head.name())),
        })
}

/// The body of `(module+ name form ...)` or `(module* name language form ...)`, if it has this
/// name.
fn submodule_body<'a>(form: &'a Datum, wanted: &str) -> Option<&'a [Datum]> {
    let [keyword, name, rest @ ..] = form.as_list()? else { return None };
    let body = if keyword.as_symbol()?.name() == "module+" { rest } else { rest.get(1..)? };
    (name.as_symbol()?.name() == wanted).then_some(body)
}

/// A submodule that shadows a name of its module becomes one `#%submodule` form.
fn in_own_scope(forms: Vec<Datum>) -> Vec<Datum> {
    let is_declaration =
        |form: &Datum| is_headed(form, &["require", "#%require"], &FxHashSet::default());
    let (mut requires, mut body): (Vec<Datum>, Vec<Datum>) =
        forms.into_iter().partition(is_declaration);
    if let Some(span) = body.first().map(Datum::span) {
        body.insert(0, Datum::symbol("#%submodule", span));
        requires.push(Datum::list(body, None, span));
    }
    requires
}
