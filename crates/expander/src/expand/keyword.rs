//! Recognising keywords, defining them, and using macros.

use std::rc::Rc;

use rustc_hash::FxHashMap;
use substep_runtime::{Dialect, Error, ErrorKind, Span, Symbol, printer};

use super::binding::pairings;
use super::body::{Body, Home, Task};
use super::definition::Initial;
use super::racket::unavailable;
use super::special::{Action, Use};
use super::{Expansion, Result, syntax_error};
use crate::built_in;
use crate::environment::{Binding, Environment, Found, Keyword, Stamp};
use crate::form::{Form, Time, Usage};
use crate::rules::Rules;
use crate::top_level::{MacroDefinition, TopId};
use crate::transformer::is_transformer;
use crate::tree::{Expression, Let};

/// `trace` is a macro here but a procedure in MIT Scheme, where a program may use a `trace` of its
/// own ahead of defining it. So it gives way to a variable unless it is applied to procedures' names.
const TRACE: Keyword = Keyword::Derived("trace");

/// Whether the keyword, where it stands alone, is taken for a variable that is yet to be defined.
/// Most Schemes lack these keywords, so their programs are free to use the names.
pub(super) fn gives_way(keyword: Keyword) -> bool {
    [TRACE, Keyword::Derived("amb")].contains(&keyword)
        || matches!(keyword, Keyword::Special(special) if special.name == "λ")
}

/// The moment a macro use began to be expanded.
#[derive(Clone, Copy)]
pub(super) struct Started {
    pub time: Time,
    /// Identifiers with an earlier stamp came with the use, not from the macro.
    pub stamp: Stamp,
    pub environment: Environment,
    /// The macro's name, if the use can be shown under it.
    pub name: Option<Symbol>,
    span: Span,
}

impl Started {
    /// Says which macro an error came through, if it points away from the use.
    pub fn explain(&self, error: Error) -> Error {
        const NOTE: &str = "this comes from the expansion of";
        let error = error.at(self.span);
        let within = |at: Span| {
            at.source == self.span.source && (self.span.start..self.span.end).contains(&at.start)
        };
        match self.name {
            Some(name)
                if error.kind == ErrorKind::Syntax
                    && !error.span.is_some_and(within)
                    && !error.hints.iter().any(|hint| hint.starts_with(NOTE)) =>
            {
                error.hint(format!("{NOTE} {}", name.unqualified()))
            }
            _ => error,
        }
    }
}

impl Expansion<'_> {
    /// The keyword that a list starts with, if it does.
    pub(super) fn head_keyword(
        &mut self,
        form: &Form,
        environment: Environment,
    ) -> Option<Keyword> {
        let head = form.elements_and_tail().0.first()?;
        let found = self.environments().find(head.name()?, environment);
        let keyword = self.environments().keyword(found)?;
        if keyword == TRACE && !self.names_procedures(&form.elements_and_tail().0[1..], environment)
        {
            return None;
        }
        self.note_keyword(head, found);
        Some(keyword)
    }

    /// Whether each form is the name of a global or of an internal definition.
    fn names_procedures(&self, forms: &[Form], environment: Environment) -> bool {
        forms.iter().all(|form| {
            match form.name().map(|name| self.environments().find(name, environment)) {
                Some(Found::Local(Binding::Local(variable, _))) => {
                    self.expander.tree[variable].defined
                }
                found => found.is_some(),
            }
        })
    }

    /// Whether the form is an identifier that means the built-in keyword `name`.
    pub fn is(&mut self, form: &Form, name: &str, environment: Environment) -> bool {
        let Some(found) = form.name().map(|name| self.environments().find(name, environment))
        else {
            return false;
        };
        let matches = match self.environments().keyword(found) {
            Some(Keyword::Special(special)) => special.name == name,
            Some(Keyword::Derived(derived)) => derived == name,
            _ => false,
        };
        if matches {
            self.note_keyword(form, found);
        }
        matches
    }

    pub fn note_keyword(&mut self, identifier: &Form, found: Found) {
        let usage = self.top_level_spelling(found).map_or(Usage::Lost, Usage::Keyword);
        self.note(identifier, usage);
    }

    /// How a program would write this keyword or literal at its top level, if it could.
    fn top_level_spelling(&mut self, found: Found) -> Option<Symbol> {
        let keyword = self.environments().keyword(found);
        if let Found::Top(TopId::USER, name) = found
            && name.is_plain()
            && let Some(definition) =
                self.expander.environments.top(TopId::USER).macros.get(&name.symbol)
        {
            self.used_macros.note((name.symbol, definition.serial), self.time + 1);
            return definition.complete.then_some(name.symbol);
        }
        let built_in = match (keyword, found) {
            (Some(Keyword::Special(special)), _) => special.name,
            (Some(Keyword::Derived(name)), _) => name,
            (None, Found::Top(_, name)) => return name.is_plain().then_some(name.symbol),
            _ => return None,
        };
        Some(Symbol::new(built_in)).filter(|name| !built_in::is_private(name.unqualified()))
    }

    /// One step of expansion.
    pub(super) fn use_macro(
        &mut self,
        keyword: Keyword,
        form: &Form,
        environment: Environment,
    ) -> Result<(Form, Started)> {
        let name = match form.elements_and_tail().0[0].usages_since(self.time).first() {
            Some(Usage::Keyword(name)) => Some(*name),
            _ => None,
        };
        self.time += 1;
        let stamp = self.environments().next_stamp();
        let started = Started { time: self.time, stamp, environment, name, span: form.span() };
        let rules = match keyword {
            Keyword::Derived(name)
                if let Some(special) = built_in::special(name)
                    && let Action::Rewrite(rewrite) = special.action =>
            {
                let output = rewrite(self, &Use::new(special, form, environment, None)?)?;
                return Ok((output, started));
            }
            Keyword::Macro(index) => self.expander.macros[index].clone(),
            Keyword::Derived(name) => self.library_macro(name)?,
            Keyword::Special(special) => return Err(special.misplaced(form)),
        };
        Ok(match rules.transformer {
            None => (self.apply_rules(&rules, form, environment)?, started),
            // A procedure may do anything with its operands, so the use is shown expanded.
            Some(variable) => {
                let output = self.apply_transformer(&rules, variable, form, environment)?;
                (output, Started { name: None, ..started })
            }
        })
    }

    pub(super) fn define_syntax(&mut self, it: &Use, body: &mut Body) -> Result<()> {
        if it.operands.first().is_some_and(|it| it.split().is_some())
            && self.is_racket(it.environment)
        {
            return Err(unavailable("a macro with a parameter", "syntax-case macros", it.form));
        }
        let [identifier, transformer] = it.operands else { return Err(it.wrong_count()) };
        self.define_keyword(it, identifier, transformer, body)
    }

    /// `define-macro` takes a procedure as `define` does. `defmacro` has its parameters apart.
    pub(super) fn define_macro(&mut self, it: &Use, body: &mut Body) -> Result<()> {
        let span = it.form.span();
        let operands = match (it.special.name, it.operands) {
            ("defmacro", [name, parameters, rest @ ..]) => {
                let header = Form::dotted(vec![name.clone()], Some(parameters.clone()), span);
                [&[header], rest].concat()
            }
            _ => it.operands.to_vec(),
        };
        let Some((identifier, Initial::Value(procedure))) = Initial::parse(&operands, span) else {
            return Err(it.needs("a name, parameters and a body", it.form));
        };
        let procedure = match &operands[..] {
            // With the macro's name, for the error if a use has too few operands.
            [header, ..] if header.split().is_some_and(|(name, _)| name.name().is_some()) => {
                Form::headed("named-lambda", operands.clone(), span)
            }
            _ => procedure,
        };
        let transformer = Form::headed("lisp-macro-transformer", [procedure], span);
        self.define_keyword(it, &identifier, &transformer, body)
    }

    fn define_keyword(
        &mut self,
        it: &Use,
        identifier: &Form,
        transformer: &Form,
        body: &mut Body,
    ) -> Result<()> {
        let name = it.identifier(identifier)?;
        self.note(identifier, Usage::Lost);
        let binding = Binding::Keyword(self.transformer(it, transformer, it.environment)?);
        let found = self.environments().find(name, it.environment);
        let is_bound = |top| self.environments().top(top).bindings.contains_key(&name);
        if self.environments().keyword(found).is_some() || is_bound(it.environment.top) {
            self.catch_up(body)?;
        }
        match body.home {
            Home::Frame(frame) => self.expander.environments.bind(frame.inside, name, binding),
            Home::Captured(environment) => {
                self.expander.environments.bind(environment, name, binding)
            }
            Home::Top(top) => {
                self.bind_at_top(top, name, binding);
                self.note_definition(top, name);
            }
        }
        if matches!(body.home, Home::Top(TopId::USER)) && name.is_plain() {
            let (serial, text) = (self.expander.macro_definitions, self.datum(it.form)?);
            self.expander.macro_definitions += 1;
            let complete = it.form.source().is_some() && it.environment == Environment::USER;
            let needs_renamings = !complete && self.needs_renamings(it.form);
            let macros = &mut self.expander.environments.top_mut(TopId::USER).macros;
            macros.insert(name.symbol, MacroDefinition { serial, text, complete, needs_renamings });
        }
        body.add_definition(it, Task::Nothing);
        Ok(())
    }

    /// Whether the form would change its meaning if its stamps were dropped: two of its identifiers
    /// differ only by stamp, or a stamped one is bound at the top level. The caller has already
    /// charged for the size of the form, so this walk is within the limits.
    fn needs_renamings(&self, form: &Form) -> bool {
        let (mut waiting, mut stamps) = (vec![form], FxHashMap::default());
        let names = std::iter::from_fn(|| {
            waiting.pop().inspect(|form| waiting.extend(form.shape().children()))
        });
        names.filter_map(Form::name).any(|name| {
            let is_hidden = !name.is_plain() && self.expander.user().bindings.contains_key(&name);
            let is_standard =
                self.expander.is_built_in(name.symbol) || self.expander.is_keyword(name.symbol);
            is_hidden
                || *stamps.entry(name.symbol).or_insert(name.stamp) != name.stamp && !is_standard
        })
    }

    /// `(syntax-rules ...)`, `(er-macro-transformer ...)` or one of its kind, a macro use that
    /// expands to one of those, or the name of another keyword.
    fn transformer(&mut self, it: &Use, form: &Form, environment: Environment) -> Result<Keyword> {
        self.note(form, Usage::Lost);
        if let Some(name) = form.name() {
            let keyword = self.environments().keyword(self.environments().find(name, environment));
            return keyword
                .ok_or_else(|| it.error(format!("{} is not a keyword", name.symbol), form));
        }
        match self.head_keyword(form, environment) {
            Some(Keyword::Special(special)) if special.name == "syntax-rules" => {
                let work_before = self.work;
                let rules = self.compile_rules(form, environment)?;
                // Macros are never collected.
                self.runtime.heap.keep((self.work - work_before) * super::WORK_BYTES);
                self.expander.macros.push(Rc::new(rules));
                Ok(Keyword::Macro(self.expander.macros.len() - 1))
            }
            None if is_transformer(form) => {
                self.runtime.heap.keep(form.size() as usize * super::FORM_WORK * super::WORK_BYTES);
                self.expander.macros.push(Rc::new(Rules::of_transformer(form, environment)));
                Ok(Keyword::Macro(self.expander.macros.len() - 1))
            }

            Some(Keyword::Special(_)) | None if self.is_racket(environment) => {
                Err(unavailable("this transformer", "syntax-case macros", form))
            }
            Some(Keyword::Special(_)) | None => Err(it.needs("(syntax-rules ...)", form)),
            Some(keyword) => {
                let (output, _) = self.use_macro(keyword, form, environment)?;
                self.descend(form, |this| this.transformer(it, &output, environment))
            }
        }
    }

    /// `let-syntax` and `letrec-syntax` leave `(let () body ...)`.
    pub(super) fn let_syntax(&mut self, it: &Use) -> Result<Expression> {
        let (inside, body) = self.bind_keywords(it, it.environment)?;
        let frame = self.open_frame(inside, None);
        let body = self.body(it.body(body)?, frame, Vec::new())?;
        Ok(Expression::Let(Let { scope: frame.scope, values: Box::new([]), body }))
    }

    /// The environment inside a `let-syntax` or `letrec-syntax`, and its body.
    pub(super) fn bind_keywords<'f>(
        &mut self,
        it: &Use<'f>,
        outside: Environment,
    ) -> Result<(Environment, &'f [Form])> {
        let [list, body @ ..] = it.operands else { return Err(it.wrong_count()) };
        let inside = self.expander.environments.extend(outside, None);
        let home = if it.special.name == "letrec-syntax" { inside } else { outside };
        for binding in pairings(it, list)? {
            let keyword = self.transformer(it, binding.value(it)?, home)?;
            self.note(binding.name, Usage::Lost);
            let name = it.identifier(binding.name)?;
            self.expander.environments.bind(inside, name, Binding::Keyword(keyword));
        }
        Ok((inside, body))
    }

    /// At a top level, MIT Scheme lets definitions out of a `let-syntax`. It is also the only way
    /// there to give a keyword a second name, so that use works in either dialect.
    pub(super) fn is_spliced_let_syntax(&self, it: &Use) -> bool {
        let renames = |binding: &Form| matches!(binding.elements(), Some([_, keyword]) if keyword.name().is_some());
        let bindings = || it.operands.first().and_then(Form::elements).unwrap_or_default();
        it.special.name == "let-syntax"
            && (self.runtime.settings.dialect == Dialect::Mit || bindings().iter().any(renames))
    }

    pub(super) fn report_syntax_error(&mut self, it: &Use) -> Result<Expression> {
        let mut words = Vec::new();
        for operand in it.operands {
            let message = operand.string().filter(|_| words.is_empty());
            words.push(message.map_or_else(|| self.brief(operand), Ok)?);
        }
        Err(syntax_error(words.join(" "), it.form))
    }

    /// The form as text for a message.
    pub fn brief(&mut self, form: &Form) -> Result<String> {
        let value = self.datum(form)?.to_value(&mut self.runtime.heap);
        Ok(printer::brief(self.runtime, value))
    }
}
