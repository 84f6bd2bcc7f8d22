//! Bodies and top-level forms, where definitions may stand.
//!
//! A definition is in force throughout its body, so there are two passes. The *scan* expands each
//! form just far enough to see whether it is a definition, and binds the names. Then the
//! expressions, and the values of the definitions, are expanded in full.

use std::vec::IntoIter;

use substep_runtime::{Span, Value};

use super::definition::Initial;
use super::keyword::Started;
use super::special::{Action, Special, Use};
use super::variable::Frame;
use super::{Expansion, Result};
use crate::environment::{Environment, Keyword, Name};
use crate::form::{Fate, Form};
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
        Body { home, items: Vec::new(), definitions: 0 }
    }

    pub fn add_definition(&mut self, it: &Use, task: Task) {
        self.definitions += 1;
        self.items.push(Item { form: it.form.clone(), environment: it.environment, task });
    }
}

impl Expansion<'_> {
    pub(super) fn top_level_form(
        &mut self,
        form: &Form,
        environment: Environment,
    ) -> Result<NodeId> {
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
        let inside = self.expander.environments.extend(frame.inside, None);
        items.extend(self.scan_and_finish(
            forms,
            inside,
            Home::Frame(Frame { inside, ..frame }),
        )?);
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
        let (mut items, mut nodes) = (body.items.into_iter(), Vec::new());
        for _ in forms {
            self.finish(&mut items, home, &mut nodes)?;
        }
        Ok(nodes)
    }

    pub(super) fn begin(&mut self, it: &Use) -> Result<Vec<Form>> {
        Ok(it.operands.to_vec())
    }

    /// Adds one item, which may be a group, to the body.
    fn scan(&mut self, form: &Form, environment: Environment, body: &mut Body) -> Result<()> {
        self.descend(form, |this| {
            match this.head_keyword(form, environment) {
                Some(Keyword::Special(special)) => {
                    let it = Use::new(special, form, environment, None)?;
                    match special.action {
                        Action::Definition(define) => return define(this, &it, body),
                        Action::Splice(forms) => {
                            let forms = forms(this, &it)?;
                            return this.scan_group(
                                form,
                                Group::Splice(special),
                                &forms,
                                environment,
                                body,
                            );
                        }
                        _ if matches!(body.home, Home::Top(_))
                            && this.is_spliced_let_syntax(&it) =>
                        {
                            let (inside, forms) = this.bind_keywords(&it, it.environment)?;
                            return this.scan_group(
                                form,
                                Group::Splice(special),
                                forms,
                                inside,
                                body,
                            );
                        }
                        Action::Expression(_) | Action::Auxiliary => {}
                    }
                }
                Some(keyword) => {
                    let (output, started) = this.use_macro(keyword, form, environment)?;
                    let scanned =
                        this.scan_group(form, Group::Macro(started), &[output], environment, body);
                    return scanned.map_err(|error| started.explain(error));
                }
                None => {}
            }
            body.items.push(Item { form: form.clone(), environment, task: Task::Expression });
            Ok(())
        })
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
        body.items.push(Item { form: form.clone(), environment, task: Task::Nothing });
        for form in forms {
            self.scan(form, environment, body)?;
        }
        body.items[place].task =
            Task::Group { kind, count: forms.len(), defines: body.definitions > definitions };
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
        let in_frame = matches!(home, Home::Frame(_));
        let expression = match task {
            Task::Expression => {
                return self.expression(&form, environment).map(|node| nodes.push(node));
            }
            Task::Nothing if in_frame => {
                self.note(&form, Fate::Lost);
                return Ok(());
            }
            Task::Nothing => {
                self.note(&form, Fate::Lost);
                self.constant(Value::UNSPECIFIED)
            }
            Task::Ready(expression) => expression,
            Task::Variable(name, target, initial) => {
                match (self.initial_value(&initial, name, environment)?, home, target) {
                    (Some(value), Home::Captured(_), Target::Local(_)) => {
                        Expression::Assign { target, value }
                    }
                    (None, Home::Captured(_), Target::Local(_)) => {
                        self.constant(Value::UNSPECIFIED)
                    }
                    (value, ..) => Expression::Define { target, value },
                }
            }
            Task::Group { count, defines: true, .. } if in_frame => {
                self.note(&form, Fate::Lost);
                return self.finish_several(&form, count, items, home, nodes);
            }
            Task::Group { kind, count, .. } => {
                let mut inner = Vec::new();
                let finished = self.finish_several(&form, count, items, home, &mut inner);
                let node = match kind {
                    Group::Splice(special) => {
                        finished.map(|()| self.spliced(special, inner, form.span(), environment))?
                    }
                    Group::Macro(started) => {
                        finished.map_err(|error| started.explain(error))?;
                        self.derived(&form, &started, inner[0])
                    }
                };
                self.note(&form, Fate::Expanded(node, environment));
                nodes.push(node);
                return Ok(());
            }
        };
        let node = self.node(expression, form.span(), environment);
        self.note(&form, Fate::Expanded(node, environment));
        nodes.push(node);
        Ok(())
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
