//! `define-library` and `import`. A library's body runs where the library is defined; for one in
//! a file of its own, that is where it is first imported.

use std::rc::Rc;

use rustc_hash::FxHashMap;
use substep_library::standard;
use substep_runtime::{ErrorKind, Symbol, Value};

use super::body::{Body, Home, Task};
use super::racket::FileModule;
use super::special::Use;
use super::{Expansion, Result, syntax_error};
use crate::environment::{Binding, Environment, Name};
use crate::form::{Form, Usage};
use crate::top_level::TopId;
use crate::tree::{Expression, NodeId, Sequence, SequenceKind};

pub(super) type Exports = Vec<(Symbol, Binding)>;

#[derive(Clone, Default)]
pub struct Modules {
    /// The program's own libraries, by their names as written: `(my stack)`.
    libraries: FxHashMap<String, Exports>,
    pub files: Vec<FileModule>,
}

/// What the declarations of a library have said so far.
#[derive(Default)]
struct Declarations {
    exports: Vec<Form>,
    body: Vec<Form>,
    /// The bodies of the libraries that it was the first to import.
    code: Vec<NodeId>,
}

impl Expansion<'_> {
    pub(super) fn define_library(&mut self, it: &Use, body: &mut Body) -> Result<()> {
        let [name, forms @ ..] = it.operands else { return Err(it.wrong_count()) };
        top_of(it, body)?;
        let name = written_name(&self.name_parts(it, name)?);
        let top = self.expander.environments.add_top();
        let mut declarations = Declarations::default();
        self.read_declarations(it, forms, top, &mut declarations)?;
        let Declarations { exports, body: forms, mut code } = declarations;
        code.extend(self.scan_and_finish(&forms, Environment::at(top), Home::Top(top))?);
        let exports =
            exports.iter().map(|export| self.export(it, export, top)).collect::<Result<_>>()?;
        Rc::make_mut(&mut self.expander.modules).libraries.insert(name, exports);
        self.add_code(it, code, body);
        Ok(())
    }

    fn read_declarations(
        &mut self,
        it: &Use,
        forms: &[Form],
        top: TopId,
        found: &mut Declarations,
    ) -> Result<()> {
        for form in forms {
            let (keyword, operands) = form.head_and_operands();
            let mut more = Vec::new();
            match keyword.word() {
                Some("export") => found.exports.extend_from_slice(operands),
                Some("import") => found.code.extend(self.import_sets(it, operands, top)?),
                Some("begin") => found.body.extend_from_slice(operands),
                Some("include") => found.body.extend(self.included(operands, false)?),
                Some("include-ci") => found.body.extend(self.included(operands, true)?),
                Some("include-library-declarations") => more = self.included(operands, false)?,
                Some("cond-expand") => more = self.chosen_clause(it, operands)?,
                _ => return Err(it.needs("export, import, begin, include or cond-expand", form)),
            }
            self.descend(form, |this| this.read_declarations(it, &more, top, found))?;
        }
        Ok(())
    }

    fn export(&mut self, it: &Use, export: &Form, top: TopId) -> Result<(Symbol, Binding)> {
        let (inner, outer) = match export.elements() {
            Some([keyword, inner, outer]) if keyword.word() == Some("rename") => (inner, outer),
            _ => (export, export),
        };
        let name = it.identifier(inner)?;
        let Some(&binding) = self.environments().top(top).bindings.get(&name) else {
            return Err(syntax_error(
                format!("{} is exported, but the library does not define it", name.symbol),
                inner,
            ));
        };
        Ok((it.identifier(outer)?.symbol, binding))
    }

    pub(super) fn import(&mut self, it: &Use, body: &mut Body) -> Result<()> {
        let code = self.import_sets(it, it.operands, top_of(it, body)?)?;
        self.add_code(it, code, body);
        Ok(())
    }

    pub(super) fn add_code(&mut self, it: &Use, code: Vec<NodeId>, body: &mut Body) {
        it.operands.iter().for_each(|operand| self.note(operand, Usage::Lost));
        let task = if code.is_empty() {
            Task::Nothing
        } else {
            let nothing = self.constant(Value::UNSPECIFIED);
            Task::Ready(self.after(code, nothing, it))
        };
        body.add_definition(it, task);
    }

    /// Runs the bodies of libraries, then gives the value of `last`.
    pub(super) fn after(
        &mut self,
        mut code: Vec<NodeId>,
        last: Expression,
        it: &Use,
    ) -> Expression {
        code.push(self.node(last, it.form.span(), it.environment));
        Expression::Sequence(Sequence { kind: SequenceKind::Begin, items: code.into() })
    }

    /// Binds the names in `top`, and gives the code to run before they are used.
    pub(super) fn import_sets(
        &mut self,
        it: &Use,
        sets: &[Form],
        top: TopId,
    ) -> Result<Vec<NodeId>> {
        let mut code = Vec::new();
        for set in sets {
            for (name, binding) in self.import_set(it, set, &mut code)? {
                // The user's top level sees the built-in names anyway, as variables of its own.
                if top != TopId::USER || binding != Binding::BuiltIn(name) {
                    self.bind_at_top(top, Name::plain(name), binding);
                    let is_qualified =
                        matches!(binding, Binding::BuiltIn(it) if it.name() != it.unqualified());
                    let level = self.expander.environments.top_mut(top);
                    level.imported.extend(is_qualified.then_some(name));
                }
            }
        }
        Ok(code)
    }

    fn import_set(&mut self, it: &Use, set: &Form, code: &mut Vec<NodeId>) -> Result<Exports> {
        let (operator, inner, operands) = match set.elements() {
            Some([operator, inner, operands @ ..]) if inner.elements().is_some() => {
                (operator, inner, operands)
            }
            _ => return self.library_exports(it, set, code),
        };
        let mut all = self.descend(inner, |this| this.import_set(it, inner, code))?;
        self.spend(all.len() * (1 + operands.len()), set)?;
        let position = |form: &Form| {
            let name = it.identifier(form)?.symbol;
            let position = all.iter().position(|&(other, _)| other == name);
            position.ok_or_else(|| {
                syntax_error(format!("{name} is not among the names to import"), form)
            })
        };
        match (operator.word(), operands) {
            (Some("only"), _) => operands.iter().map(|name| Ok(all[position(name)?])).collect(),
            (Some("except"), _) => {
                let unwanted = operands.iter().map(position).collect::<Result<Vec<_>>>()?;
                let kept = (0..all.len()).filter(|index| !unwanted.contains(index));
                Ok(kept.map(|index| all[index]).collect())
            }
            (Some("prefix"), [prefix]) => self.prefixed(it, prefix, &all),
            (Some("rename"), _) => {
                let renamings = operands.iter().map(|pair| match pair.elements() {
                    Some([old, new]) => Ok((position(old)?, it.identifier(new)?.symbol)),
                    _ => Err(it.needs("an old name and a new one", pair)),
                });
                for (index, name) in renamings.collect::<Result<Vec<_>>>()? {
                    all[index].0 = name;
                }
                Ok(all)
            }
            _ => Err(it.needs("a library's name, or only, except, prefix or rename", set)),
        }
    }

    pub(super) fn prefixed(&mut self, it: &Use, prefix: &Form, all: &Exports) -> Result<Exports> {
        let start = it.identifier(prefix)?.symbol.name();
        self.spend(all.iter().map(|(name, _)| start.len() + name.name().len()).sum(), prefix)?;
        let prefixed = |name| Symbol::new(&format!("{start}{name}"));
        Ok(all.iter().map(|&(name, binding)| (prefixed(name), binding)).collect())
    }

    fn library_exports(
        &mut self,
        it: &Use,
        form: &Form,
        code: &mut Vec<NodeId>,
    ) -> Result<Exports> {
        let parts = self.name_parts(it, form)?;
        let name = written_name(&parts);
        if !self.expander.modules.libraries.contains_key(&name) {
            if name == "(srfi 64)" {
                return self.racket_library("srfi/64", form);
            }
            if let Some(names) = crate::built_in::standard_exports(&name) {
                let symbols = names.into_iter().map(Symbol::new);
                return Ok(symbols.map(|name| (name, Binding::BuiltIn(name))).collect());
            }
            code.extend(self.load_library(&name, &parts, form)?);
        }
        self.expander.modules.libraries.get(&name).cloned().ok_or_else(|| {
            let error = syntax_error(format!("there is no library called {name}"), form);
            match crate::mistakes::nearest(&name, standard::names()) {
                Some(other) => error.hint(format!("did you mean {other}?")),
                None => error.hint(format!(
                    "define it first, or put it in {} beside this file",
                    file_name(&parts)
                )),
            }
        })
    }

    /// Expands the library's file, if there is one.
    fn load_library(&mut self, name: &str, parts: &[String], place: &Form) -> Result<Vec<NodeId>> {
        if self.loading.iter().any(|(other, _)| other == name) {
            return Err(syntax_error(format!("the library {name} imports itself"), place));
        }
        let Some(forms) = self.library_file(parts, place)? else { return Ok(Vec::new()) };
        self.loading.push((name.to_owned(), place.clone()));
        let code = self.descend(place, |this| {
            this.scan_and_finish(&forms, Environment::USER, Home::Top(TopId::USER))
        });
        self.loading.pop();
        code
    }

    /// Looks beside the program, whose import began the loading, then beside the importing file.
    fn library_file(&mut self, parts: &[String], place: &Form) -> Result<Option<Vec<Form>>> {
        let first = self.loading.first().map(|(_, first)| first.clone());
        for place in first.iter().chain([place]) {
            match self.read_file(&file_name(parts), place, false) {
                Err(error) if error.kind == ErrorKind::Run => {}
                forms => return forms.map(Some),
            }
        }
        Ok(None)
    }

    pub(super) fn has_library(&mut self, it: &Use, form: &Form) -> Result<bool> {
        let parts = self.name_parts(it, form)?;
        let name = written_name(&parts);
        let known = self.expander.modules.libraries.contains_key(&name)
            || standard::names().chain(["(srfi 64)"]).any(|other| other == name);
        Ok(known || self.library_file(&parts, form)?.is_some())
    }

    fn name_parts(&mut self, it: &Use, name: &Form) -> Result<Vec<String>> {
        let wrong = || it.needs("a library's name, such as (scheme base),", name);
        let parts = name.elements().filter(|parts| !parts.is_empty()).ok_or_else(wrong)?;
        let text = |part: &Form| match part.word() {
            Some(word) => Ok(word.to_owned()),
            None => {
                let number = self.datum(part)?.to_value(&mut self.runtime.heap).as_index();
                number.map(|n| n.to_string()).ok_or_else(wrong)
            }
        };
        parts.iter().map(text).collect()
    }
}

pub(super) fn top_of(it: &Use, body: &Body) -> Result<TopId> {
    if let Home::Top(top) = body.home {
        return Ok(top);
    }
    Err(syntax_error(format!("{} can only be used at the top level", it.special.name), it.form))
}

fn written_name(parts: &[String]) -> String {
    format!("({})", parts.join(" "))
}

fn file_name(parts: &[String]) -> String {
    format!("{}.sld", parts.join("/"))
}
