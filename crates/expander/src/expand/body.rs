//! Bodies and top-level forms, where definitions may stand.
//!
//! A definition is in force throughout its body, so there are two passes. The *scan* expands each
//! form just far enough to see whether it is a definition, and binds the names. Then the
//! expressions, and the values of the definitions, are expanded in full.

use std::vec::IntoIter;

use substep_runtime::{Dialect, Span, Value};

use super::definition::Initial;
use super::keyword::Started;
use super::special::{Action, Special, Use};
use super::variable::Frame;
use super::{Expansion, Result};
use crate::environment::{Environment, Keyword, Name};
use crate::form::{Form, Usage};
use crate::top_level::TopId;
use crate::tree::{Expression, NodeId, Target};

/// Where definitions go.
#[derive(Clone, Copy)]
pub(super) enum Home {
    Top(TopId),
    Frame(Frame),
    /// A frame that exists already: `eval` was given the result of `(the-environment)`.
    Captured(Environment),
}

/// What the scan has found so far.
pub(super) struct Body {
    pub home: Home,
    items: Vec<Item>,
    definitions: usize,
    /// How many items [`Expansion::catch_up`] has dealt with.
    caught_up: usize,
}

struct Item {
    form: Form,
    environment: Environment,
    task: Task,
}

/// What the second pass has to do.
pub(super) enum Task {
    Expression,
    Variable(Name, Target, Initial),
    /// A definition with nothing left to expand.
    Ready(Expression),
    Done(NodeId),
    /// Work done wholly during expansion, such as a macro definition.
    Nothing,
    /// The form stands for the next `count` items, which may be groups themselves.
    Group {
        kind: Group,
        count: usize,
        defines: bool,
    },
}

pub(super) enum Group {
    Splice(&'static Special),
    Macro(Started),
}

impl Body {
    pub fn new(home: Home) -> Body {
        Body { home, items: Vec::new(), definitions: 0, caught_up: 0 }
    }

    pub fn add_definition(&mut self, it: &Use, task: Task) {
        self.definitions += 1;
        self.add(it.form, it.environment, task);
    }

    fn add(&mut self, form: &Form, environment: Environment, task: Task) {
        self.items.push(Item { form: form.clone(), environment, task });
    }
}

impl Expansion<'_> {
    pub(super) fn top_level_form(
        &mut self,
        form: &Form,
        environment: Environment,
    ) -> Result<NodeId> {
        self.check_top_level(form);
        let home = match self.environments().scope(environment) {
            Some(_) => Home::Captured(environment),
            None => Home::Top(environment.top),
        };
        let items = self.scan_and_finish(std::slice::from_ref(form), environment, home)?;
        Ok(items[0])
    }

    /// The body of the form that made `frame`, after some `items` already expanded.
    pub(super) fn body(
        &mut self,
        forms: &[Form],
        frame: Frame,
        mut items: Vec<NodeId>,
    ) -> Result<NodeId> {
        self.check_items(forms);
        let inside = self.expander.environments.extend(frame.inside, None);
        let home = Home::Frame(Frame { inside, ..frame });
        items.extend(self.scan_and_finish(forms, inside, home)?);
        Ok(self.sequence(items, span_of(forms), inside))
    }

    pub(super) fn scan_and_finish(
        &mut self,
        forms: &[Form],
        environment: Environment,
        home: Home,
    ) -> Result<Vec<NodeId>> {
        let mut body = Body::new(home);
        for form in forms {
            self.scan(form, environment, &mut body)?;
        }
        self.note_undefined(&body);
        let (mut items, mut nodes) = (body.items.into_iter(), Vec::new());
        for _ in forms {
            self.finish(&mut items, home, &mut nodes)?;
        }
        Ok(nodes)
    }

    /// MIT Scheme looks a name up as soon as it comes to it. So before a body's definition of the
    /// name, and outside any procedure, it has its outer meaning: exercise 4.19 gives 16 there.
    fn note_undefined(&mut self, body: &Body) {
        let Home::Frame(frame) = body.home else { return };
        if self.runtime.settings.dialect != Dialect::Mit || self.in_library {
            return;
        }
        for item in &body.items {
            if let Task::Variable(_, Target::Local(local), _) = item.task {
                self.undefined.insert(local.variable, self.environments().outside(frame.inside));
            }
        }
    }

    pub(super) fn begin(&mut self, it: &Use) -> Result<Vec<Form>> {
        Ok(it.operands.to_vec())
    }

    /// Adds one item, which may be a group, to the body.
    fn scan(&mut self, form: &Form, environment: Environment, body: &mut Body) -> Result<()> {
        self.descend(form, |this| match this.head_keyword(form, environment) {
            Some(Keyword::Special(special)) => {
                this.scan_special(&Use::new(special, form, environment, None)?, body)
            }
            Some(keyword) => {
                let (output, started) = this.use_macro(keyword, form, environment)?;
                this.scan_group(form, Group::Macro(started), &[output], environment, body)
                    .map_err(|error| started.explain(error))
            }
            None => {
                body.add(form, environment, Task::Expression);
                Ok(())
            }
        })
    }

    fn scan_special(&mut self, it: &Use, body: &mut Body) -> Result<()> {
        let group = Group::Splice(it.special);
        match it.special.action {
            Action::Definition(define) => define(self, it, body),
            Action::Splice(forms) => {
                let forms = forms(self, it)?;
                self.scan_group(it.form, group, &forms, it.environment, body)
            }
            _ if matches!(body.home, Home::Top(_)) && self.is_spliced_let_syntax(it) => {
                let (inside, forms) = self.bind_keywords(it, it.environment)?;
                self.scan_group(it.form, group, forms, inside, body)
            }
            Action::Expression(_)
            | Action::Rewrite(_)
            | Action::Auxiliary
            | Action::Unavailable => {
                body.add(it.form, it.environment, Task::Expression);
                Ok(())
            }
        }
    }

    fn scan_group(
        &mut self,
        form: &Form,
        kind: Group,
        forms: &[Form],
        environment: Environment,
        body: &mut Body,
    ) -> Result<()> {
        let (place, definitions) = (body.items.len(), body.definitions);
        body.add(form, environment, Task::Nothing);
        for form in forms {
            self.scan(form, environment, body)?;
        }
        body.items[place].task =
            Task::Group { kind, count: forms.len(), defines: body.definitions > definitions };
        Ok(())
    }

    /// At a top level, a keyword that is redefined keeps its old meaning in the forms before. So
    /// those are expanded now.
    pub(super) fn catch_up(&mut self, body: &mut Body) -> Result<()> {
        if !matches!(body.home, Home::Top(_)) {
            return Ok(());
        }
        for Item { form, environment, task } in &mut body.items[body.caught_up..] {
            match task {
                Task::Expression => *task = Task::Done(self.expression(form, *environment)?),
                Task::Variable(name, target, initial) => {
                    let value = self.initial_value(initial, *name, *environment)?;
                    *task = Task::Ready(Expression::Define { target: *target, value });
                }
                _ => {}
            }
        }
        body.caught_up = body.items.len();
        Ok(())
    }

    /// Expands the next item. At a top level it gives one node. In a frame, a group that holds
    /// definitions gives its items one by one.
    fn finish(
        &mut self,
        items: &mut IntoIter<Item>,
        home: Home,
        nodes: &mut Vec<NodeId>,
    ) -> Result<()> {
        let Some(Item { form, environment, task }) = items.next() else { return Ok(()) };
        if matches!(task, Task::Nothing)
            || matches!((&task, home), (Task::Group { defines: true, .. }, Home::Frame(_)))
        {
            self.note(&form, Usage::Lost);
        }
        let node = match (task, home) {
            (Task::Expression, _) => {
                return self.expression(&form, environment).map(|node| nodes.push(node));
            }
            (Task::Nothing, Home::Frame(_)) => return Ok(()),
            (Task::Group { count, defines: true, .. }, Home::Frame(_)) => {
                return self.finish_several(&form, count, items, home, nodes);
            }
            (Task::Group { kind, count, .. }, _) => {
                let mut inner = Vec::new();
                let finished = self.finish_several(&form, count, items, home, &mut inner);
                if let (Home::Top(top), Some((_, earlier))) = (home, inner.split_last_mut()) {
                    for item in earlier {
                        *item = self.printing(*item, top)?;
                    }
                }
                match kind {
                    Group::Splice(special) => {
                        finished?;
                        self.spliced(special, inner, form.span(), environment)
                    }
                    Group::Macro(started) => {
                        finished.map_err(|error| started.explain(error))?;
                        self.derived(&form, &started, inner[0])
                    }
                }
            }
            (Task::Done(node), _) => node,
            (Task::Nothing, _) => self.sequence(Vec::new(), form.span(), environment),
            (Task::Ready(expression), _) => self.node(expression, form.span(), environment),
            (Task::Variable(name, target, initial), _) => {
                if let Target::Local(local) = target {
                    self.undefined.remove(&local.variable);
                }
                let value = self.initial_value(&initial, name, environment)?;
                let expression = self.definition(target, value, home);
                self.node(expression, form.span(), environment)
            }
        };
        self.note(&form, Usage::Expanded(node, environment));
        nodes.push(node);
        Ok(())
    }

    /// A variable of a captured frame is there already, so defining it is assigning it.
    fn definition(&mut self, target: Target, value: Option<NodeId>, home: Home) -> Expression {
        match (home, target, value) {
            (Home::Captured(_), Target::Local(_), Some(value)) => {
                Expression::Assign { target, value }
            }
            (Home::Captured(_), Target::Local(_), None) => self.constant(Value::UNSPECIFIED),
            _ => Expression::Define { target, value },
        }
    }

    fn finish_several(
        &mut self,
        form: &Form,
        count: usize,
        items: &mut IntoIter<Item>,
        home: Home,
        nodes: &mut Vec<NodeId>,
    ) -> Result<()> {
        self.descend(form, |this| (0..count).try_for_each(|_| this.finish(items, home, nodes)))
    }
}

/// From the first form to the last, if they are in that order in one file.
fn span_of(forms: &[Form]) -> Span {
    match (forms.first().map(Form::span), forms.last().map(Form::span)) {
        (Some(first), Some(last)) if first.source == last.source && first.start <= last.start => {
            Span { end: last.end, ..first }
        }
        (first, _) => first.unwrap_or(Span::NOWHERE),
    }
}
