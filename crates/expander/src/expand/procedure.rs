//! `lambda` and its relatives, and the thunks of promises.

use substep_runtime::Span;
use substep_runtime::call::Arity;

use super::special::Use;
use super::variable::Frame;
use super::{Expansion, Result, racket};
use crate::environment::{Environment, Name};
use crate::form::{Form, Usage};
use crate::tree::{Clause, Expression, Lambda, NodeId};

impl Expansion<'_> {
    pub(super) fn lambda(&mut self, it: &Use) -> Result<Expression> {
        let [parameters, body @ ..] = it.operands else { return Err(it.wrong_count()) };
        self.procedure(it, parameters, body, it.name, false)
    }

    pub(super) fn hidden_lambda(&mut self, it: &Use) -> Result<Expression> {
        let [parameters, body @ ..] = it.operands else { return Err(it.wrong_count()) };
        self.procedure(it, parameters, body, None, true)
    }

    pub(super) fn named_lambda(&mut self, it: &Use) -> Result<Expression> {
        let [header, body @ ..] = it.operands else { return Err(it.wrong_count()) };
        let (name, parameters) =
            header.split().ok_or_else(|| it.needs("a name and parameters", header))?;
        self.note(name, Usage::Quoted);
        self.procedure(it, &parameters, body, Some(it.identifier(name)?), false)
    }

    pub(super) fn case_lambda(&mut self, it: &Use) -> Result<Expression> {
        let clauses = it.operands.iter().map(|clause| match clause.elements() {
            Some([parameters, body @ ..]) => self.clause(it, parameters, body, it.name),
            _ => Err(it.needs("a list of parameters and a body", clause)),
        });
        let clauses = clauses.collect::<Result<_>>()?;
        let name = it.name.map(|name| name.symbol);
        Ok(Expression::Lambda(Lambda { name, clauses, hidden: false }))
    }

    pub(super) fn procedure(
        &mut self,
        it: &Use,
        parameters: &Form,
        body: &[Form],
        name: Option<Name>,
        hidden: bool,
    ) -> Result<Expression> {
        let clauses = Box::new([self.clause(it, parameters, body, name)?]);
        Ok(Expression::Lambda(Lambda { name: name.map(|name| name.symbol), clauses, hidden }))
    }

    fn clause(
        &mut self,
        it: &Use,
        parameters: &Form,
        body: &[Form],
        name: Option<Name>,
    ) -> Result<Clause> {
        let rewritten = self.plain_parameters(it, parameters, body, name)?;
        let (parameters, body) = match &rewritten {
            Some((parameters, body)) => (parameters, std::slice::from_ref(body)),
            None => (parameters, body),
        };
        let frame = self.open_frame(it.environment, name);
        let Arity { required, optional, rest } = self.parameters(it, parameters, frame)?;
        let (required, optional) = (required as u32, optional as u32);
        let body = self.body(it.body(body)?, frame, Vec::new())?;
        Ok(Clause { scope: frame.scope, required, optional, rest, body })
    }

    fn parameters(&mut self, it: &Use, parameters: &Form, frame: Frame) -> Result<Arity> {
        let (mut listed, mut rest) = parameters.elements_and_tail();
        if let ([before @ .., marker, last], None) = (listed, rest)
            && marker.word() == Some("#!rest")
        {
            (listed, rest) = (before, Some(last));
        }
        let mut arity = Arity { rest: rest.is_some(), ..Arity::default() };
        let mut optional = false;
        for parameter in listed {
            match parameter.word() {
                Some("#!optional") if !optional => optional = true,
                None | Some("#!optional" | "#!rest") => {
                    return Err(it.needs("the name of a parameter", parameter));
                }
                Some(_) => {
                    self.bind(it, parameter, frame)?;
                    *(if optional { &mut arity.optional } else { &mut arity.required }) += 1;
                }
            }
        }
        if let Some(rest) = rest {
            self.bind(it, rest, frame)?;
        }
        Ok(arity)
    }

    /// `delay` and `delay-force`
    pub(super) fn delay(&mut self, it: &Use) -> Result<Expression> {
        let delayed = match it.operands {
            [delayed] => delayed.clone(),
            [_, _, ..] if self.is_racket(it.environment) => racket::block_of(it.operands, it.form),
            _ => return Err(it.wrong_count()),
        };
        let thunk = self.thunk(&delayed, it.form.span(), it.environment)?;
        Ok(Expression::Delay { thunk, chained: it.special.name == "delay-force" })
    }

    fn thunk(&mut self, form: &Form, span: Span, environment: Environment) -> Result<NodeId> {
        let Frame { scope, inside } = self.open_frame(environment, None);
        let body = self.expression(form, inside)?;
        let clauses = Box::new([Clause { scope, required: 0, optional: 0, rest: false, body }]);
        let lambda = Lambda { name: None, clauses, hidden: true };
        Ok(self.node(Expression::Lambda(lambda), span, environment))
    }
}
