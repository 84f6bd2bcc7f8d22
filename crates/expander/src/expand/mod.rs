//! From forms to nodes. [`Expansion::expression`] is the dispatch; `special.rs` lists the special
//! forms, and each has a small function in the file for its topic.

mod binding;
mod body;
mod conditional;
mod definition;
mod features;
mod first_class;
mod keyword;
pub(crate) mod mini;
mod module;
mod procedure;
mod quasi;
pub(crate) mod racket;
mod record;
mod special;
mod structure;
mod used_macros;
mod variable;
mod warnings;
mod written;

use std::path::PathBuf;

use rustc_hash::FxHashMap;
use substep_runtime::datum::Datum;
use substep_runtime::{Error, ErrorKind, Lang, Limits, Runtime, Slot, Span, Value, limits};

use crate::Expander;
use crate::environment::{Environment, Environments, Keyword, Name};
use crate::form::{Form, Shape, Time, Usage};
use crate::top_level::{Replaced, TopId};
use crate::tree::{Expression, GlobalId, Node, NodeId, Sequence, SequenceKind, VariableId, deeper};
use special::{Action, Use};
use used_macros::UsedMacros;

pub use definition::Initial;
pub use module::Modules;
pub use special::Special;

pub type Result<T> = std::result::Result<T, Error>;

/// How deeply a pattern, a template or the unquoted parts of a quasiquotation may nest.
pub const MOST_TEMPLATE_DEPTH: u32 = 1_000;
/// About how much memory a unit of work takes.
const WORK_BYTES: usize = 8;
/// The work of making one form or node.
pub const FORM_WORK: usize = 16;

/// The expansion of one top-level form, and of the library procedures that it reaches.
pub struct Expansion<'a> {
    pub expander: &'a mut Expander,
    pub runtime: &'a mut Runtime,
    pub replaced: Vec<Replaced>,
    pub waiting_procedures: Vec<(GlobalId, Initial, Environment)>,
    pub broken_library: Option<Error>,
    pub has_run_transformers: bool,
    /// What the transformers have printed. It is the program's output, except during the analysis.
    pub printed: String,
    in_library: bool,
    /// In MIT Scheme's dialect: the variables whose definitions are yet to come in the bodies that
    /// are being expanded, each with the environment around its body.
    undefined: FxHashMap<VariableId, Environment>,
    depth: u32,
    work: usize,
    time: Time,
    pub used_macros: UsedMacros,
    /// How many pieces of macro uses have been looked at for showing.
    pieces_written: usize,
    /// The libraries whose files are being expanded, and the import that asked for each.
    loading: Vec<(String, Form)>,
    /// The modules that are being expanded, each required by the one before.
    requiring: Vec<PathBuf>,
    /// Their `provide` forms so far.
    provided: Vec<(TopId, &'static Special, Form)>,
}

pub fn syntax_error(message: impl Into<String>, form: &Form) -> Error {
    Error::new(ErrorKind::Syntax, message).at(form.span())
}

impl<'a> Expansion<'a> {
    pub fn new(expander: &'a mut Expander, runtime: &'a mut Runtime) -> Expansion<'a> {
        Expansion {
            expander,
            runtime,
            replaced: Vec::new(),
            waiting_procedures: Vec::new(),
            broken_library: None,
            has_run_transformers: false,
            printed: String::new(),
            in_library: false,
            undefined: FxHashMap::default(),
            depth: 0,
            work: 0,
            time: 0,
            used_macros: UsedMacros::default(),
            pieces_written: 0,
            loading: Vec::new(),
            requiring: Vec::new(),
            provided: Vec::new(),
        }
    }

    /// Expands a top-level form, then whatever it reaches in the library.
    pub fn complete_form(&mut self, form: &Form, environment: Environment) -> Result<NodeId> {
        self.enter_module(form);
        let node = match self.runtime.settings.lang {
            Lang::Scheme | Lang::DeBruijn => self.top_level_form(form, environment),
            Lang::Mini => self.mini_top_level(form, environment),
        };
        if node.is_err() {
            self.undo_definitions();
        }
        self.finish_library()?;
        node.map_err(|error| error.at(form.span()))
    }

    /// Marks the nodes from here on as the library's, and resets the work that the user's form has
    /// used.
    pub fn start_library(&mut self) {
        (self.in_library, self.work, self.pieces_written) = (true, 0, 0);
    }

    pub fn environments(&self) -> &Environments {
        &self.expander.environments
    }

    fn expression(&mut self, form: &Form, environment: Environment) -> Result<NodeId> {
        self.named_expression(form, environment, None)
    }

    /// `name` is for the procedure, if the form turns out to be a `lambda`.
    fn named_expression(
        &mut self,
        form: &Form,
        environment: Environment,
        name: Option<Name>,
    ) -> Result<NodeId> {
        let node = self.descend(form, |this| match form.shape() {
            Shape::Identifier(_) => this.reference(form, environment),
            Shape::List { elements, .. } if !elements.is_empty() => match this
                .head_keyword(form, environment)
            {
                None => this.call(form, environment),
                Some(Keyword::Special(special)) => {
                    this.special_form(&Use::new(special, form, environment, name)?)
                }
                Some(keyword) => {
                    let (output, started) = this.use_macro(keyword, form, environment)?;
                    let node = this.named_expression(&output, environment, name);
                    Ok(this.derived(form, &started, node.map_err(|error| started.explain(error))?))
                }
            },
            _ => {
                let constant = Expression::Constant(this.literal(form)?);
                Ok(this.node(constant, form.span(), environment))
            }
        })?;
        self.note(form, Usage::Expanded(node, environment));
        Ok(node)
    }

    fn special_form(&mut self, it: &Use) -> Result<NodeId> {
        let expression = match it.special.action {
            Action::Expression(expand) => expand(self, it)?,
            Action::Splice(forms) => {
                let forms = forms(self, it)?;
                let items = self.expressions(&forms, it.environment)?;
                return Ok(self.spliced(it.special, items.into(), it.form.span(), it.environment));
            }
            Action::Definition(_) => return Err(it.misplaced_definition()),
            Action::Rewrite(_) | Action::Auxiliary | Action::Unavailable => {
                return Err(it.special.misplaced(it.form));
            }
        };
        Ok(self.node(expression, it.form.span(), it.environment))
    }

    fn call(&mut self, form: &Form, environment: Environment) -> Result<NodeId> {
        let Some(parts) = form.elements() else {
            return Err(syntax_error("a call cannot have a dot in it", form)
                .hint("to make a pair, use cons or put a quotation mark before it: '(a . b)"));
        };
        if let Some(test) = self.as_test(form, parts, environment) {
            return self.expression(&test, environment);
        }
        let reordered = self.keywords_first(parts);
        let call =
            Expression::Call(self.expressions(reordered.as_deref().unwrap_or(parts), environment)?);
        Ok(self.node(call, form.span(), environment))
    }

    fn expressions(&mut self, forms: &[Form], environment: Environment) -> Result<Box<[NodeId]>> {
        forms.iter().map(|form| self.expression(form, environment)).collect()
    }

    /// One node for the items of a body or a clause.
    fn sequence(&mut self, items: Vec<NodeId>, span: Span, environment: Environment) -> NodeId {
        let is_definition = |node: NodeId| {
            matches!(
                self.expander.tree[node].expression,
                Expression::Define { .. } | Expression::DefineRecord(_)
            )
        };
        let expression = match items[..] {
            [] => self.constant(Value::UNSPECIFIED),
            [only] if !is_definition(only) => return only,
            _ => Expression::Sequence(Sequence { kind: SequenceKind::Body, items: items.into() }),
        };
        self.node(expression, span, environment)
    }

    /// One node for the forms of a `begin`, or those that `include` or `cond-expand` stands for.
    fn spliced(
        &mut self,
        special: &Special,
        items: Vec<NodeId>,
        span: Span,
        environment: Environment,
    ) -> NodeId {
        let expression = match items[..] {
            [] => self.constant(Value::UNSPECIFIED),
            [only] if special.name != "begin" => return only,
            _ => Expression::Sequence(Sequence { kind: SequenceKind::Begin, items: items.into() }),
        };
        self.node(expression, span, environment)
    }

    fn node(&mut self, expression: Expression, span: Span, environment: Environment) -> NodeId {
        self.expander.node_scopes.push(self.environments().scope(environment));
        self.expander.tree.add_node(Node { expression, span, library: self.in_library })
    }

    fn constant(&mut self, value: Value) -> Expression {
        Expression::Constant(self.runtime.heap.slot(value))
    }

    fn quotation(&mut self, it: &Use) -> Result<Expression> {
        let [datum] = it.operands else { return Err(it.wrong_count()) };
        let constant = self.quoted(datum)?;
        if self.has_mutable_pairs(it.environment) {
            return Ok(self.mutable_constant(constant.get()));
        }
        Ok(Expression::Constant(constant))
    }

    /// A form that stands for itself.
    fn literal(&mut self, form: &Form) -> Result<Slot> {
        let value = self.datum(form)?.to_value(&mut self.runtime.heap);
        Ok(self.runtime.heap.slot(value))
    }

    fn quoted(&mut self, form: &Form) -> Result<Slot> {
        self.note(form, Usage::Quoted);
        self.literal(form)
    }

    /// The form without its stamps. Whatever a macro put inside it counts as quoted.
    fn datum(&mut self, form: &Form) -> Result<Datum> {
        self.spend((form.size() as usize).saturating_mul(FORM_WORK), form)?;
        let mut built = vec![form];
        while let Some(form) = built.pop() {
            if form.source().is_some() {
                continue;
            }
            for child in form.shape().children() {
                self.note(child, Usage::Quoted);
                built.push(child);
            }
        }
        Ok(form.to_datum())
    }

    pub fn note(&self, form: &Form, usage: Usage) {
        form.note(self.time, usage);
    }

    /// Goes one level deeper into `form`, within the limits.
    pub fn descend<T>(
        &mut self,
        form: &Form,
        level: impl FnOnce(&mut Self) -> Result<T>,
    ) -> Result<T> {
        self.spend(FORM_WORK, form)?;
        if self.depth >= self.limits().nesting {
            return Err(self.too_deep(form));
        }
        self.depth += 1;
        let result = deeper(|| level(self));
        self.depth -= 1;
        result
    }

    /// The user's flags have no say in how the library is expanded.
    fn limits(&self) -> &Limits {
        if self.in_library { &Limits::USUAL } else { &self.runtime.settings.limits }
    }

    fn too_deep(&self, form: &Form) -> Error {
        let most = self.limits().nesting;
        if self.time <= most / 16 {
            return syntax_error(format!("this is nested more than {most} levels deep"), form)
                .hint("--max-nesting sets this limit");
        }
        let message = format!("macro uses are nested more than {most} levels deep");
        runaway(message, "--max-nesting", form)
    }

    pub fn spend(&mut self, work: usize, form: &Form) -> Result<()> {
        self.work = self.work.saturating_add(work);
        if self.work > self.limits().expansion / WORK_BYTES {
            let message = "the expansion of this form is too large";
            return Err(runaway(message, "--max-expansion", form));
        }
        Ok(())
    }
}

pub fn runaway(message: impl Into<String>, flag: &str, form: &Form) -> Error {
    limits::reached(message, flag).at(form.span()).hint(
        "a macro that uses itself needs a rule that does not, because every use is expanded before anything is run",
    )
}
