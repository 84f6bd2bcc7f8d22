//! `let`, named `let`, `let*` and `letrec`.

use substep_runtime::{Dialect, Order};

use super::special::Use;
use super::variable::Frame;
use super::{Expansion, Result};
use crate::form::Form;
use crate::tree::{Expression, Let, LetStar, NamedLet, NodeId, Sequence, SequenceKind, VariableId};

/// The forms that give a value without evaluating anything.
const INERT: [&str; 7] =
    ["lambda", "λ", "named-lambda", "case-lambda", "quote", "delay", "delay-force"];

/// `(name value)`, or as MIT Scheme allows, `(name)`.
pub(super) struct Pairing<'f> {
    pub whole: &'f Form,
    pub name: &'f Form,
    value: Option<&'f Form>,
}

impl<'f> Pairing<'f> {
    pub fn value(&self, it: &Use) -> Result<&'f Form> {
        self.value.ok_or_else(|| it.needs("a name and a value", self.whole))
    }
}

pub(super) fn pairings<'f>(it: &Use, list: &'f Form) -> Result<Vec<Pairing<'f>>> {
    let pairing = |whole: &'f Form| match whole.elements() {
        Some([name, value @ ..]) if value.len() <= 1 && name.name().is_some() => {
            Ok(Pairing { whole, name, value: value.first() })
        }
        Some(_) => Err(it.needs("one name and one value", whole)),
        None => Err(it
            .needs("a name and a value in parentheses", whole)
            .hint("each binding has parentheses of its own, even if there is only one: ((x 1))")),
    };
    it.list("a list of bindings", list)?.iter().map(pairing).collect()
}

impl Expansion<'_> {
    pub(super) fn any_let(&mut self, it: &Use) -> Result<Expression> {
        match it.operands {
            [name, bindings, body @ ..] if name.name().is_some() => {
                self.named_let(it, name, bindings, body)
            }
            [bindings, body @ ..] => self.plain_let(it, &pairings(it, bindings)?, body),
            [] => Err(it.wrong_count()),
        }
    }

    /// A variable without a value is treated as if the body defined it so.
    fn plain_let(&mut self, it: &Use, bindings: &[Pairing], body: &[Form]) -> Result<Expression> {
        let frame = self.open_frame(it.environment, None);
        let (mut values, mut definitions) = (Vec::new(), Vec::new());
        for binding in bindings {
            if let Some(value) = binding.value {
                self.bind(it, binding.name, frame)?;
                values.push(self.expression(value, it.environment)?);
            }
        }
        for binding in bindings.iter().filter(|binding| binding.value.is_none()) {
            let variable = self.bind(it, binding.name, frame)?;
            definitions.push(self.define_binding(binding, variable, frame)?);
        }
        let body = self.body(it.body(body)?, frame, definitions)?;
        Ok(Expression::Let(Let { scope: frame.scope, values: values.into(), body }))
    }

    fn named_let(
        &mut self,
        it: &Use,
        name: &Form,
        list: &Form,
        body: &[Form],
    ) -> Result<Expression> {
        let bindings = pairings(it, list)?;
        let values =
            bindings.iter().map(|binding| self.expression(binding.value(it)?, it.environment));
        let values = values.collect::<Result<_>>()?;
        let frame = self.open_frame(it.environment, None);
        self.bind(it, name, frame)?;
        let parameters =
            Form::list(bindings.iter().map(|binding| binding.name.clone()).collect(), list.span());
        let inside = Use { environment: frame.inside, ..*it };
        let lambda = self.procedure(&inside, &parameters, body, name.name(), false)?;
        let procedure = self.node(lambda, it.form.span(), frame.inside);
        Ok(Expression::NamedLet(NamedLet { scope: frame.scope, values, procedure }))
    }

    pub(super) fn let_star(&mut self, it: &Use) -> Result<Expression> {
        let [list, body @ ..] = it.operands else { return Err(it.wrong_count()) };
        let (mut bindings, mut innermost) = (Vec::new(), None::<Frame>);
        for binding in pairings(it, list)? {
            let environment = innermost.map_or(it.environment, |frame| frame.inside);
            let value = self.expression(binding.value(it)?, environment)?;
            let frame = self.open_frame(environment, None);
            self.bind(it, binding.name, frame)?;
            bindings.push((frame.scope, value));
            innermost = Some(frame);
        }
        let Some(frame) = innermost else { return self.plain_let(it, &[], body) };
        let body = self.body(it.body(body)?, frame, Vec::new())?;
        Ok(Expression::LetStar(LetStar { bindings: bindings.into(), body }))
    }

    /// `letrec` and `letrec*`
    pub(super) fn letrec(&mut self, it: &Use) -> Result<Expression> {
        let [list, body @ ..] = it.operands else { return Err(it.wrong_count()) };
        let mut bindings = pairings(it, list)?;
        let star = it.special.name == "letrec*" || self.put_in_mit_order(&mut bindings);
        let frame = self.open_frame(it.environment, None);
        let variables = bindings.iter().map(|binding| self.bind(it, binding.name, frame));
        let variables = variables.collect::<Result<Vec<_>>>()?;
        let pairs = bindings.iter().zip(variables);
        let items = pairs.map(|(binding, variable)| self.define_binding(binding, variable, frame));
        let mut items = items.collect::<Result<Vec<_>>>()?;
        items.push(self.body(it.body(body)?, frame, Vec::new())?);
        let kind = SequenceKind::Letrec { star };
        let sequence = Expression::Sequence(Sequence { kind, items: items.into() });
        let body = self.node(sequence, it.form.span(), frame.inside);
        Ok(Expression::Letrec { scope: frame.scope, body })
    }

    /// MIT Scheme's `letrec` evaluates its values from right to left. Where a program could notice,
    /// this moves the values that need evaluating to the end, in that order, and returns true: the
    /// form must then be treated as a `letrec*`.
    fn put_in_mit_order(&self, bindings: &mut [Pairing]) -> bool {
        let needs_evaluating = |binding: &Pairing| {
            let head = binding.value.and_then(|value| value.elements()?.first());
            head.is_some_and(|head| !head.word().is_some_and(|word| INERT.contains(&word)))
        };
        let (settings, count) =
            (&self.runtime.settings, bindings.iter().filter(|it| needs_evaluating(it)).count());
        let is_mit_order = settings.dialect == Dialect::Mit && settings.order == Order::RightToLeft;
        // MIT Scheme rejects a value that is another of the variables. Substep allows it, and it
        // works only in the order written.
        let is_variable = |binding: &Pairing| {
            let name = binding.value.and_then(Form::name);
            name.is_some() && bindings.iter().any(|other| other.name.name() == name)
        };
        if !is_mit_order || self.in_library || count < 2 || bindings.iter().any(is_variable) {
            return false;
        }
        bindings.sort_by_key(needs_evaluating);
        let first = bindings.len() - count;
        bindings[first..].reverse();
        true
    }

    fn define_binding(
        &mut self,
        binding: &Pairing,
        variable: VariableId,
        frame: Frame,
    ) -> Result<NodeId> {
        self.expander.tree[variable].defined = true;
        self.expander.tree[variable].assigned |= binding.value.is_none();
        let value = binding
            .value
            .map(|value| self.named_expression(value, frame.inside, binding.name.name()));
        let definition =
            Expression::Define { target: self.own_local(variable), value: value.transpose()? };
        Ok(self.node(definition, binding.whole.span(), frame.inside))
    }
}
