//! Optional and keyword parameters.
//!
//! `(lambda (x [y 2]) body)` gets an `#!optional` parameter, and its body becomes
//! `(let* ([y (%optional y (%hidden-lambda () 2))]) body)`. A procedure with keywords takes all
//! its arguments as a list, and has `%call-by-name` put them in order for such a `lambda`. The
//! read-back knows both shapes, and writes the parameters as they were.

use substep_runtime::keyword::{is_keyword, marker};
use substep_runtime::{Datum, Symbol};

use super::fill;
use crate::environment::Name;
use crate::expand::special::Use;
use crate::expand::{Expansion, Result};
use crate::form::{Form, Shape, Usage};
use crate::tree::Expression;

pub(super) fn keyword_of(form: &Form) -> Option<Symbol> {
    form.name().map(|name| name.symbol).filter(|&symbol| is_keyword(symbol))
}

impl Expansion<'_> {
    /// Scheme's parameters and body for a procedure, if it has any that Scheme lacks.
    pub(in crate::expand) fn plain_parameters(
        &mut self,
        it: &Use,
        parameters: &Form,
        body: &[Form],
        name: Option<Name>,
    ) -> Result<Option<(Form, Form)>> {
        let (listed, rest) = parameters.elements_and_tail();
        if let Some(rest) = rest.filter(|_| self.has_mutable_pairs(it.environment)) {
            let given = self.fresh(it.identifier(rest)?.symbol.name(), rest);
            let body =
                fill("(let (($0 (list->mlist $1))) $2)", it.form, &[rest, &given, &it.body(body)?]);
            return Ok(Some((Form::dotted(listed.to_vec(), Some(given), parameters.span()), body)));
        }
        let is_plain = |form: &Form| form.name().is_some() && keyword_of(form).is_none();
        if !self.is_racket(it.environment) || listed.iter().all(is_plain) {
            return Ok(None);
        }
        let word = |text: &str| Form::from_datum(&Datum::symbol(text, parameters.span()));
        let mut signature = vec![word(name.map_or("the procedure", |name| name.symbol.name()))];
        let (mut plain, mut defaults) = (Vec::new(), Vec::new());
        let (mut waiting, mut first_optional, mut has_keywords) = (listed.iter(), None, false);
        while let Some(mut parameter) = waiting.next() {
            let keyword = keyword_of(parameter);
            if let Some(keyword) = keyword {
                signature.push(word(keyword.name()));
                parameter = waiting
                    .next()
                    .ok_or_else(|| it.needs("a parameter after this keyword", parameter))?;
                has_keywords = true;
            }
            match parameter.elements() {
                None if is_plain(parameter) && (keyword.is_some() || first_optional.is_none()) => {
                    signature.push(word("required"));
                    plain.push(parameter.clone());
                }
                Some([name, default]) if is_plain(name) => {
                    signature.push(word("optional"));
                    first_optional = first_optional.or(keyword.is_none().then_some(plain.len()));
                    let given = self.fresh(it.identifier(name)?.symbol.name(), name);
                    defaults.push(fill(
                        "($0 (%optional $1 (%hidden-lambda () $2)))",
                        parameter,
                        &[name, &given, default],
                    ));
                    plain.push(given);
                }
                None if is_plain(parameter) => {
                    return Err(it.error(
                        "this parameter follows an optional one, so it needs a default value too",
                        parameter,
                    ));
                }
                _ => return Err(it.needs("the name of a parameter, or [name default]", parameter)),
            }
        }
        let body = it.body(body)?;
        let body = match defaults.is_empty() {
            true => body.to_vec(),
            false => {
                vec![fill("(let* ($0) $1)", it.form, &[&defaults, &body])]
            }
        };
        if let (Some(first), false) = (first_optional, has_keywords) {
            plain.insert(first, word("#!optional"));
            return Ok(Some((
                Form::dotted(plain, rest.cloned(), parameters.span()),
                body[0].clone(),
            )));
        }
        signature.extend(rest.map(|_| word("rest")));
        plain.extend(rest.cloned());
        let arguments = self.fresh("arguments", parameters);
        let body = fill(
            "(%call-by-name (quote ($0)) $1 (%hidden-lambda ($2) $3))",
            it.form,
            &[&signature, &arguments, &plain, &body],
        );
        Ok(Some((arguments, body)))
    }

    /// A keyword among the operands of a call stands for its marker.
    pub(in crate::expand) fn keyword_marker(&mut self, identifier: &Form) -> Option<Expression> {
        let keyword = keyword_of(identifier)?;
        self.note(identifier, Usage::Quoted);
        Some(self.constant(marker(keyword)))
    }

    /// `apply` takes keyword arguments after its list too. They are moved in front of it.
    pub(in crate::expand) fn keywords_first(&self, parts: &[Form]) -> Option<Vec<Form>> {
        let is_apply =
            matches!(parts[0].shape(), Shape::Identifier(name) if name.symbol.name() == "apply");
        let named =
            parts.rchunks_exact(2).take_while(|pair| is_apply && keyword_of(&pair[0]).is_some());
        let count = 2 * named.count();
        let list = parts.len().checked_sub(count + 1).filter(|&list| count > 0 && list >= 2)?;
        let mut parts = parts.to_vec();
        parts[list..].rotate_left(1);
        Some(parts)
    }
}
