//! Racket's modules: the top level that a `#lang` line sets up, and `require`.
//!
//! The program's own file is expanded a form at a time, at the user's top level. A file that it
//! requires gets a top level of its own, and its body runs where it is first required.

use std::path::{Component, Path, PathBuf};
use std::rc::Rc;

use substep_library::{Private, exports};
use substep_runtime::datum::{Datum, DatumKind};
use substep_runtime::source::{Language, SICP, defined_names};
use substep_runtime::{Error, ErrorKind, Symbol};

use super::{fill, looks_like_definition};
use crate::built_in::{self, Vocabulary};
use crate::environment::{Binding, Environment, Name};
use crate::expand::body::{Body, Home, Task};
use crate::expand::module::{Exports, top_of};
use crate::expand::special::Use;
use crate::expand::{Expansion, Result, syntax_error};
use crate::form::Form;
use crate::top_level::TopId;
use crate::tree::{Expression, NodeId, Owner, Sequence, SequenceKind};

/// A file that has been required.
#[derive(Clone)]
pub struct FileModule {
    /// With no `.` or `..` in it, so that two ways to a file are seen to be one.
    pub path: PathBuf,
    pub top: TopId,
    exports: Exports,
}

/// Whether a keyword's forms only say what a module takes from others or gives to them.
pub fn is_module_declaration(name: &str) -> bool {
    matches!(name, "require" | "provide" | "#%require" | "#%provide")
}

impl Expansion<'_> {
    /// Before a form of the program: gives the user's top level the language of the run, and makes
    /// the definitions of the form's module known.
    pub(in crate::expand) fn enter_module(&mut self, form: &Form) {
        let source = form.span().source;
        self.expander.adopt_language(&self.runtime.settings);
        let is_module = self.runtime.sources.find(source).is_some_and(|it| it.language.is_some());
        if is_module
            && self.runtime.settings.language.is_some()
            && self.expander.user().source != Some(source)
        {
            let level = self.expander.environments.top_mut(TopId::USER);
            (level.source, level.module) = (Some(source), self.runtime.settings.language);
            let forms = self.runtime.sources.forms(source).to_vec();
            self.declare_definitions(TopId::USER, &forms);
        }
        if is_module && !is_require(form) {
            self.end_requires(TopId::USER);
        }
    }

    /// A module's definitions shadow its language's names and its imports, even above them.
    fn declare_definitions(&mut self, top: TopId, forms: &[Datum]) {
        let mut names: Vec<Symbol> = defined_names(forms).into_iter().collect();
        names.sort_by_key(|name| name.name());
        for name in names {
            let meaning = self.environments().top(top).meaning(Name::plain(name));
            let is_taken = meaning.is_some_and(|it| built_in::has(it.name()));
            if is_taken && name.name() != "require" {
                self.shadow(top, Name::plain(name));
            }
            self.expander.environments.top_mut(top).defined.insert(name);
        }
    }

    /// A module may use `require`, and then define the procedure of section 4.3 by that name.
    fn end_requires(&mut self, top: TopId) {
        let name = Name::plain(Symbol::new("require"));
        let level = self.environments().top(top);
        if level.defined.contains(&name.symbol) && !level.bindings.contains_key(&name) {
            self.shadow(top, name);
        }
    }

    pub(super) fn add_module_top(&mut self, language: &Language) -> TopId {
        let vocabulary = Vocabulary::of_language(language, self.runtime.settings.dialect);
        let top = self.expander.environments.add_top();
        let level = self.expander.environments.top_mut(top);
        (level.vocabulary, level.has_racket_forms) = (Some(vocabulary), vocabulary.is_racket());
        top
    }

    /// `require` and `#%require`
    pub(in crate::expand) fn require(&mut self, it: &Use, body: &mut Body) -> Result<()> {
        let (top, mut code) = (top_of(it, body)?, Vec::new());
        for spec in it.operands {
            let is_file =
                spec.to_datum().within().any(|part| matches!(part.kind(), DatumKind::String(_)));
            let imports = self.imported_by(it, spec, &mut code)?;
            let has = |name, meaning| {
                imports.contains(&(Symbol::new(name), Binding::BuiltIn(Symbol::new(meaning))))
            };
            self.expander.environments.top_mut(top).has_sicp_forms |=
                has("cons", Private::MutableCons.name()) && has("quote", "quote");
            for (name, binding) in imports {
                let is_built_in = match binding {
                    Binding::Global(global) => self.expander.tree[global].owner == Owner::Library,
                    _ => matches!(binding, Binding::BuiltIn(_)),
                };
                let level = self.expander.environments.top_mut(top);
                level.has_racket_forms |=
                    binding == Binding::BuiltIn(Symbol::new(Private::RacketStruct.name()));
                let is_redundant = level.meaning(Name::plain(name)).map(Binding::BuiltIn)
                    == Some(binding)
                    && !level.imported.contains(&name);
                let is_shadowed = level.module.is_some() && level.defined.contains(&name);
                if !is_shadowed {
                    level.imported.insert(name);
                    level.passed_on.extend((is_file && is_built_in).then_some(name));
                }
                if !is_redundant && !is_shadowed {
                    self.bind_at_top(top, Name::plain(name), binding);
                }
            }
        }
        self.add_code(it, code, body);
        Ok(())
    }

    /// The names that one operand of `require` brings in. The bodies of the modules that it is the
    /// first to require are added to `code`.
    pub(super) fn imported_by(
        &mut self,
        it: &Use,
        spec: &Form,
        code: &mut Vec<NodeId>,
    ) -> Result<Exports> {
        let Some((head, operands)) = spec.elements().and_then(<[Form]>::split_first) else {
            return match spec.string() {
                Some(file) => self.file_exports(&file, spec, code),
                None => self.racket_library(it.identifier(spec)?.symbol.name(), spec),
            };
        };
        let mut inner = |this: &mut Self, spec: &Form| {
            let all = this.descend(spec, |this| this.imported_by(it, spec, code))?;
            this.spend(all.len() * operands.len(), spec).map(|()| all)
        };
        match (head.word().unwrap_or_default(), operands) {
            ("only-in" | "only", [module, names @ ..]) => {
                let all = inner(self, module)?;
                names.iter().map(|name| chosen(it, &all, name, module)).collect()
            }
            ("except-in" | "all-except" | "rename-in", [module, names @ ..]) => {
                let mut all = inner(self, module)?;
                let picked = names.iter().map(|name| chosen(it, &all, name, module));
                let picked: Exports = picked.collect::<Result<_>>()?;
                let old = |name: &Form| name.elements_and_tail().0.first().unwrap_or(name).word();
                all.retain(|(name, _)| names.iter().all(|other| old(other) != Some(name.name())));
                all.extend(picked.into_iter().filter(|_| head.word() == Some("rename-in")));
                Ok(all)
            }
            ("rename", [module, new, old]) => {
                let pair = Form::list(vec![old.clone(), new.clone()], spec.span());
                Ok(vec![chosen(it, &inner(self, module)?, &pair, module)?])
            }
            ("prefix-in" | "prefix", [prefix, module]) => {
                let all = inner(self, module)?;
                self.prefixed(it, prefix, &all)
            }
            ("combine-in", _) => {
                let each = operands.iter().map(|each| inner(self, each));
                Ok(each.collect::<Result<Vec<_>>>()?.concat())
            }
            ("file", [file]) if file.string().is_some() => inner(self, file),
            ("lib", [file, folders @ ..]) if let Some(file) = file.string() => {
                let parts = folders.iter().filter_map(Form::string).chain([file]);
                let path = parts.collect::<Vec<_>>().join("/");
                let name = path.rsplit_once('.').map_or(&*path, |(name, _)| name);
                self.racket_library(if name == "trace" { "racket/trace" } else { name }, spec)
            }
            // What a macro's own code requires is of no use to `syntax-rules`.
            ("for-syntax" | "for-label" | "for-template", _) => Ok(Exports::new()),
            ("planet" | "submod", _) => {
                let name = self.brief(spec)?;
                self.racket_library(&name, spec)
            }
            _ => Err(
                it.needs("a file, a library, or only-in, except-in, rename-in or prefix-in", spec)
            ),
        }
    }

    pub(in crate::expand) fn racket_library(
        &mut self,
        name: &str,
        place: &Form,
    ) -> Result<Exports> {
        if let Some(vocabulary) = Vocabulary::of_library(name, self.runtime.settings.dialect) {
            let import = |(name, meaning)| (name, Binding::BuiltIn(meaning));
            return Ok(vocabulary.names().map(import).collect());
        }
        if name == "srfi/1" {
            let names = built_in::standard_exports("(srfi 1)")
                .unwrap_or_default()
                .into_iter()
                .map(Symbol::new);
            return Ok(names.map(|name| (name, Binding::BuiltIn(name))).collect());
        }
        let error = syntax_error(format!("Substep does not have the library {name}"), place);
        Err(match crate::mistakes::nearest(name, exports::libraries()) {
            Some(other) => error.hint(format!("did you mean {other}?")),
            None => error
                .hint("the manual's page for people who come from DrRacket lists those that it has")
                .hint("a file of your own is named in double quotes, as in \"tools.rkt\""),
        })
    }

    fn file_exports(
        &mut self,
        file: &str,
        place: &Form,
        code: &mut Vec<NodeId>,
    ) -> Result<Exports> {
        let requirer =
            self.runtime.sources.find(place.span().source).and_then(|source| source.path.clone());
        let path =
            normal(&requirer.as_deref().and_then(Path::parent).unwrap_or(Path::new("")).join(file));
        if let Some(module) = self.expander.modules.files.iter().find(|module| module.path == path)
        {
            return Ok(module.exports.clone());
        }
        let is_outermost = self.requiring.is_empty();
        self.requiring.extend(requirer.as_deref().map(normal).filter(|_| is_outermost));
        let exports = self.check_for_cycle(&path, place).and_then(|()| {
            self.requiring.push(path.clone());
            self.descend(place, |this| this.expand_module(file, &path, place, code))
        });
        self.requiring.pop();
        self.requiring.retain(|_| !is_outermost);
        exports
    }

    fn check_for_cycle(&self, path: &Path, place: &Form) -> Result<()> {
        let Some(start) = self.requiring.iter().position(|other| other == path) else {
            return Ok(());
        };
        let files = self.requiring[start..].iter().map(PathBuf::as_path).chain([path]);
        let files: Vec<String> = files.map(|file| file.display().to_string()).collect();
        let message = format!("these modules require each other in a cycle: {}", files.join(" → "));
        Err(syntax_error(message, place).hint("move what both need into a third module"))
    }

    fn expand_module(
        &mut self,
        file: &str,
        path: &Path,
        place: &Form,
        code: &mut Vec<NodeId>,
    ) -> Result<Exports> {
        let source = self.read_source(file, place, false).map_err(|error| Error {
            message: error.message.replacen("cannot load", "cannot require", 1),
            kind: if error.kind == ErrorKind::Run { ErrorKind::Syntax } else { error.kind },
            ..error
        })?;
        let header = self.runtime.sources.get(source).language;
        let forms =
            self.runtime.arrange_module(self.runtime.sources.forms(source).to_vec(), &[])?;
        let top = self.add_module_top(header.unwrap_or(&SICP));
        self.expander.environments.top_mut(top).module = header;
        self.declare_definitions(top, &forms);
        let forms: Vec<Form> = forms.iter().map(Form::from_datum).collect();
        let (requires, body) =
            forms.split_at(forms.iter().take_while(|form| is_require(form)).count());
        code.extend(self.scan_and_finish(requires, Environment::at(top), Home::Top(top))?);
        self.end_requires(top);
        for node in self.scan_and_finish(body, Environment::at(top), Home::Top(top))? {
            code.push(self.printing(node, top)?);
        }
        // A file with no header has no way to provide, so it is taken to provide everything.
        let exports = if header.is_some() { self.exports_of(top)? } else { self.all_defined(top) };
        let module = FileModule { path: path.to_owned(), top, exports: exports.clone() };
        Rc::make_mut(&mut self.expander.modules).files.push(module);
        Ok(exports)
    }

    /// A top-level form of a module, which also prints its value.
    pub(in crate::expand) fn printing(&mut self, node: NodeId, top: TopId) -> Result<NodeId> {
        let (span, environment) = (self.expander.tree[node].span, Environment::at(top));
        let expression = match &self.expander.tree[node].expression {
            _ if !self.environments().top(top).module.is_some_and(|it| it.prints_values) => {
                return Ok(node);
            }
            Expression::Define { .. } | Expression::DefineRecord(_) | Expression::Assign { .. } => {
                return Ok(node);
            }
            Expression::Constant(slot) if slot.get() == substep_runtime::Value::UNSPECIFIED => {
                return Ok(node);
            }
            Expression::Derived(derived) => return self.printing(derived.expansion, top),
            Expression::Sequence(Sequence { kind: SequenceKind::Begin, items }) => {
                let mut items = items.clone();
                if let Some(last) = items.last_mut() {
                    *last = self.printing(*last, top)?;
                }
                Expression::Sequence(Sequence { kind: SequenceKind::Begin, items })
            }
            _ => {
                let print = fill(Private::PrintResults.name(), &Form::list(Vec::new(), span), &[]);
                Expression::Call(Box::new([self.expression(&print, environment)?, node]))
            }
        };
        Ok(self.node(expression, span, environment))
    }

    /// Ignores a submodule. Those that should run have already been moved after their module.
    pub(super) fn submodule(&mut self, it: &Use, body: &mut Body) -> Result<()> {
        top_of(it, body)?;
        body.add_definition(it, Task::Nothing);
        Ok(())
    }

    /// `(#%submodule form ...)` runs the forms of a submodule in a scope of their own.
    pub(in crate::expand) fn submodule_scope(&mut self, it: &Use) -> Result<Form> {
        let printed = |form: &Form| match looks_like_definition(form) {
            true => form.clone(),
            false => fill("(%print-results $0)", form, &[form]),
        };
        let forms: Vec<Form> = it.operands.iter().map(printed).collect();
        Ok(fill("(let () $0 (void))", it.form, &[&forms]))
    }
}

fn is_require(form: &Form) -> bool {
    matches!(form.head_word(), Some("require" | "#%require"))
}

/// The import that `name`, or `[name new-name]`, picks out.
fn chosen(it: &Use, all: &Exports, choice: &Form, module: &Form) -> Result<(Symbol, Binding)> {
    let (old, new) = match choice.elements() {
        Some([old, new]) => (old, new),
        _ => (choice, choice),
    };
    let (wanted, new) = (it.identifier(old)?.symbol, it.identifier(new)?.symbol);
    let found = all.iter().find(|&&(name, _)| name == wanted).map(|&(_, binding)| (new, binding));
    found.ok_or_else(|| {
        let error = match (module.string(), module.word()) {
            (Some(file), _) => syntax_error(format!("{file} does not provide {wanted}"), old),
            (_, Some(library)) => syntax_error(format!("Substep's {library} has no {wanted}"), old),
            _ => syntax_error(format!("{wanted} is not among the names to import"), old),
        };
        let nearest =
            crate::mistakes::nearest(wanted.name(), all.iter().map(|(name, _)| name.name()));
        nearest.into_iter().fold(error, |error, other| error.hint(format!("did you mean {other}?")))
    })
}

fn normal(path: &Path) -> PathBuf {
    let mut normal = PathBuf::new();
    for part in path.components() {
        match part {
            Component::CurDir => {}
            Component::ParentDir if normal.file_name().is_some() => _ = normal.pop(),
            part => normal.push(part),
        }
    }
    normal
}
