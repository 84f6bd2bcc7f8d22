//! `match`. It becomes a `cond` whose tests say what each pattern asks of the value, and whose
//! clauses start with a `let` of the pattern's variables.
//!
//! As in Racket, there is no promise of how often the procedure in a `?` or `app` pattern is called.

use super::fill;
use crate::expand::special::Use;
use crate::expand::{Expansion, Result};
use crate::form::{Form, Shape};

/// The tests and bindings that match one pattern against a *subject*, which is an expression for
/// the value.
struct Plan<'a> {
    /// The use of `match`, for error messages.
    it: &'a Use<'a>,
    /// Each may rely on those before it.
    tests: Vec<Form>,
    /// The pattern's variables, each with an expression for its value.
    variables: Vec<(Form, Form)>,
}

impl Plan<'_> {
    /// Adds a test, in whose template `$0` is the subject and `$1` the operand.
    fn require(&mut self, template: &str, subject: &Form, operand: &Form) {
        self.tests.push(fill(template, subject, &[subject, operand]));
    }

    /// A name that occurs twice must match equal values.
    fn bind(&mut self, name: &Form, value: Form) {
        match self.variables.iter().find(|(other, _)| other.name() == name.name()) {
            Some((_, earlier)) => self.tests.push(fill("(equal? $0 $1)", name, &[earlier, &value])),
            None => self.variables.push((name.clone(), value)),
        }
    }

    fn test(&self, place: &Form) -> Form {
        match &self.tests[..] {
            [] => fill("#t", place, &[]),
            [only] => only.clone(),
            tests => fill("(and $0)", place, &[&tests]),
        }
    }

    fn around(&self, body: &[Form], place: &Form) -> Form {
        let binding = |(name, value): &(Form, Form)| fill("($0 $1)", name, &[name, value]);
        let bindings: Vec<Form> = self.variables.iter().map(binding).collect();
        let template = if bindings.is_empty() { "(%block $1)" } else { "(let ($0) $1)" };
        fill(template, place, &[&bindings, &body])
    }
}

/// The least number of elements that `...` or `..2` asks for.
fn repetition(form: &Form) -> Option<usize> {
    match form.word()? {
        "..." | "___" => Some(0),
        word => word.strip_prefix("..").or(word.strip_prefix("__"))?.parse().ok(),
    }
}

fn part(template: &str, subject: &Form) -> Form {
    fill(template, subject, &[subject])
}

impl Expansion<'_> {
    pub(super) fn match_value(&mut self, it: &Use) -> Result<Form> {
        let [value, clauses @ ..] = it.operands else { return Err(it.wrong_count()) };
        if clauses.is_empty() {
            return Ok(part("(%no-match $0)", value));
        }
        let subject =
            if value.name().is_some() { value.clone() } else { self.fresh("value", value) };
        let mut rewritten = Vec::new();
        for clause in clauses {
            let Some([pattern, body @ ..]) = clause.elements() else {
                return Err(it.needs("a pattern and a body in brackets", clause));
            };
            let plan = self.plan(it, pattern, &subject)?;
            let test = plan.test(pattern);
            rewritten.push(match body {
                [keyword, guard, body @ ..] if keyword.word() == Some("#:when") => {
                    let chosen = fill("(and $0 (lambda () $1))", clause, &[guard, &it.body(body)?]);
                    let (chosen, go) =
                        (plan.around(&[chosen], clause), self.fresh("chosen", clause));
                    fill(
                        "((and $0 $1) => (lambda ($2) ($2)))",
                        clause,
                        &[&plan.tests, &chosen, &go],
                    )
                }
                _ => {
                    let is_last = plan.tests.is_empty() && rewritten.len() + 1 == clauses.len();
                    let body = plan.around(it.body(body)?, clause);
                    fill(if is_last { "(else $1)" } else { "($0 $1)" }, clause, &[&test, &body])
                }
            });
        }
        let has_else = rewritten.last().and_then(|last| last.elements()?[0].word()) == Some("else");
        rewritten.extend((!has_else).then(|| fill("(else (%no-match $0))", it.form, &[&subject])));
        let template =
            if value.name().is_some() { "(cond $2)" } else { "(let (($0 $1)) (cond $2))" };
        Ok(fill(template, it.form, &[&subject, value, &rewritten]))
    }

    pub(super) fn match_define(&mut self, it: &Use) -> Result<Form> {
        let [pattern, value] = it.operands else { return Err(it.wrong_count()) };
        let (subject, checked) = (self.fresh("value", value), self.fresh("value", value));
        let test = self.plan(it, pattern, &checked)?.test(pattern);
        let definition =
            |(name, value): &(Form, Form)| fill("(define $0 $1)", name, &[name, value]);
        let definitions: Vec<Form> =
            self.plan(it, pattern, &subject)?.variables.iter().map(definition).collect();
        Ok(fill(
            "(begin (define $0 (let (($1 $2)) (if $3 $1 (%no-match $1)))) $4)",
            it.form,
            &[&subject, &checked, value, &test, &definitions],
        ))
    }

    fn plan<'a>(&mut self, it: &'a Use, pattern: &Form, subject: &Form) -> Result<Plan<'a>> {
        let mut plan = Plan { it, tests: Vec::new(), variables: Vec::new() };
        self.add_pattern(pattern, subject, &mut plan).map(|()| plan)
    }

    fn add_pattern(&mut self, pattern: &Form, subject: &Form, plan: &mut Plan) -> Result<()> {
        let it = plan.it;
        self.spend(subject.size() as usize, pattern)?;
        match pattern.shape() {
            Shape::Identifier(_) if repetition(pattern).is_some() => {
                let message = "... can only follow a pattern inside (list ...) or (vector ...)";
                return Err(it.error(message, pattern));
            }
            Shape::Identifier(name) if name.symbol.name() == "_" => {}
            Shape::Identifier(_) => plan.bind(pattern, subject.clone()),
            Shape::Atom(_) => plan.require("(equal? $0 $1)", subject, pattern),
            Shape::List { elements, tail: None } if !elements.is_empty() => {
                self.descend(pattern, |this| this.add_compound(pattern, subject, plan))?;
            }
            _ => return Err(it.needs("a pattern, such as (list a b) or (cons a b),", pattern)),
        }
        Ok(())
    }

    fn add_compound(&mut self, pattern: &Form, subject: &Form, plan: &mut Plan) -> Result<()> {
        let it = plan.it;
        let Some((head, parts)) = pattern.elements().and_then(<[Form]>::split_first) else {
            return Ok(());
        };
        let fields = |test: &str, accessors: &[&str]| {
            let values = accessors.iter().map(|accessor| part(accessor, subject));
            (part(test, subject), values.collect())
        };
        let mut parts = parts;
        let (test, values): (Form, Vec<Form>) = match (head.word().unwrap_or_default(), parts) {
            _ if let Some(found) = self.struct_parts(head, subject, it.environment) => found,
            ("struct", [name, list])
                if let Some(found) = self.struct_parts(name, subject, it.environment) =>
            {
                parts = it.list("a list of patterns", list)?;
                found
            }
            ("quote", [datum]) => {
                plan.require(comparison(datum), subject, pattern);
                return Ok(());
            }
            ("quasiquote", [template]) => {
                let pattern = self.quasi_pattern(template)?;
                return self.add_pattern(&pattern, subject, plan);
            }
            ("==", [value]) => {
                plan.require("(equal? $0 $1)", subject, value);
                return Ok(());
            }
            ("var", [name]) => {
                plan.bind(name, subject.clone());
                return Ok(());
            }
            ("?", [predicate, patterns @ ..]) => {
                plan.require("($1 $0)", subject, predicate);
                return patterns.iter().try_for_each(|each| self.add_pattern(each, subject, plan));
            }
            ("and", _) => {
                return parts.iter().try_for_each(|each| self.add_pattern(each, subject, plan));
            }
            ("app", [procedure, inner]) => {
                let result = fill("($0 $1)", pattern, &[procedure, subject]);
                return self.add_pattern(inner, &result, plan);
            }
            ("not", _) => {
                for each in parts {
                    plan.tests.push(part("(not $0)", &self.plan(it, each, subject)?.test(each)));
                }
                return Ok(());
            }
            ("or", _) => return self.add_choice(parts, subject, plan),
            ("list", _) => return self.add_list(parts, subject, plan),
            ("vector", _) => {
                plan.tests.push(part("(vector? $0)", subject));
                return self.add_list(parts, &part("(vector->list $0)", subject), plan);
            }
            ("list-rest" | "list*", [only]) => return self.add_pattern(only, subject, plan),
            ("list-rest" | "list*", [first, rest @ ..]) => {
                let pair = fill("(cons $0 (list* $1))", pattern, &[first, &rest]);
                return self.add_pattern(&pair, subject, plan);
            }
            ("cons", _) => fields("(pair? $0)", &["(car $0)", "(cdr $0)"]),
            ("mcons", _) => fields("(mpair? $0)", &["(mcar $0)", "(mcdr $0)"]),
            ("box", _) => fields("(box? $0)", &["(unbox $0)"]),
            _ => {
                return Err(it.needs("a pattern", pattern).hint(
                    "patterns start with list, list-rest, cons, mcons, vector, box, quote, ?, app, \
                     and, or, not, == or the name of a struct",
                ));
            }
        };
        if parts.len() != values.len() {
            let message =
                format!("this pattern needs {} parts, but has {}", values.len(), parts.len());
            return Err(it.error(message, pattern));
        }
        plan.tests.push(test);
        parts.iter().zip(&values).try_for_each(|(each, value)| self.add_pattern(each, value, plan))
    }

    /// Each variable has the value that the first choice to fit gives it.
    fn add_choice(&mut self, choices: &[Form], subject: &Form, plan: &mut Plan) -> Result<()> {
        let it = plan.it;
        let plans: Vec<Plan> =
            choices.iter().map(|each| self.plan(it, each, subject)).collect::<Result<_>>()?;
        let tests: Vec<Form> = plans.iter().map(|each| each.test(subject)).collect();
        plan.tests.push(fill("(or $0)", subject, &[&tests]));
        for (name, _) in plans.first().map_or(&[][..], |first| &first.variables) {
            let clause = |(each, test): (&Plan, &Form)| {
                let found = each.variables.iter().find(|(other, _)| other.name() == name.name());
                let (_, value) = found
                    .ok_or_else(|| it.error("every choice of an or must bind this name", name))?;
                Ok(fill("($0 $1)", name, &[test, value]))
            };
            let clauses: Vec<Form> = plans.iter().zip(&tests).map(clause).collect::<Result<_>>()?;
            plan.bind(name, fill("(cond $0)", name, &[&clauses]));
        }
        Ok(())
    }

    fn add_list(&mut self, parts: &[Form], subject: &Form, plan: &mut Plan) -> Result<()> {
        let ellipsis =
            parts.iter().enumerate().skip(1).find_map(|(at, part)| Some((at, repetition(part)?)));
        let (before, after) =
            ellipsis.map_or((parts, &[][..]), |(at, _)| (&parts[..at - 1], &parts[at + 1..]));
        let least = before.len() + after.len() + ellipsis.map_or(0, |(_, least)| least);
        let about = |template: &str, n: usize| fill(template, subject, &[subject, &n]);
        plan.tests.extend(match (ellipsis, least) {
            (None, 0) => vec![about("(null? $0)", 0)],
            (Some(_), 0) => vec![about("(list? $0)", 0)],
            (None, _) => vec![about("(list? $0)", 0), about("(= (length $0) $1)", least)],
            (Some(_), _) => vec![about("(list? $0)", 0), about("(>= (length $0) $1)", least)],
        });
        for (index, each) in before.iter().enumerate() {
            let accessor =
                ["(car $0)", "(cadr $0)", "(caddr $0)"].get(index).unwrap_or(&"(list-ref $0 $1)");
            self.add_pattern(each, &about(accessor, index), plan)?;
        }
        if let Some((at, _)) = ellipsis {
            let mut middle =
                about(if before.is_empty() { "$0" } else { "(list-tail $0 $1)" }, before.len());
            if !after.is_empty() {
                middle = fill("(drop-right $0 $1)", subject, &[&middle, &after.len()]);
            }
            self.add_repeated(&parts[at - 1], &middle, plan)?;
        }
        for (index, each) in after.iter().enumerate() {
            self.add_pattern(each, &about("(car (take-right $0 $1))", after.len() - index), plan)?;
        }
        Ok(())
    }

    /// Every element of the list must fit the pattern, whose variables are bound to lists.
    fn add_repeated(&mut self, pattern: &Form, list: &Form, plan: &mut Plan) -> Result<()> {
        let item = self.fresh("item", pattern);
        let each = self.plan(plan.it, pattern, &item)?;
        let over = |template: &str, body: &Form| fill(template, pattern, &[&item, body, list]);
        if !each.tests.is_empty() {
            plan.tests.push(over("(andmap (lambda ($0) $1) $2)", &each.test(pattern)));
        }
        for (name, value) in &each.variables {
            let template = if value.name().is_some() { "$2" } else { "(map (lambda ($0) $1) $2)" };
            plan.bind(name, over(template, value));
        }
        Ok(())
    }

    /// The pattern that a quasiquoted one stands for.
    fn quasi_pattern(&mut self, template: &Form) -> Result<Form> {
        self.descend(template, |this| {
            let (elements, tail) = match template.shape() {
                Shape::Identifier(_) if repetition(template).is_none() => {
                    return Ok(part("(quote $0)", template));
                }
                Shape::Identifier(_) | Shape::Atom(_) => return Ok(template.clone()),
                Shape::List { elements, tail } => (&elements[..], tail.clone()),
                Shape::Vector(elements) => (&elements[..], None),
            };
            let (elements, tail) = match elements {
                [keyword, inner] if keyword.word() == Some("unquote") => return Ok(inner.clone()),
                [before @ .., keyword, inner] if keyword.word() == Some("unquote") => {
                    (before, Some(inner.clone()))
                }
                [before @ .., last]
                    if let Some([keyword, inner]) = last.elements()
                        && keyword.word() == Some("unquote-splicing") =>
                {
                    (before, Some(inner.clone()))
                }
                _ => (elements, tail.map(|tail| this.quasi_pattern(&tail)).transpose()?),
            };
            let parts: Vec<Form> =
                elements.iter().map(|each| this.quasi_pattern(each)).collect::<Result<_>>()?;
            Ok(match (tail, template.shape()) {
                (Some(tail), _) => fill("(list* $0 $1)", template, &[&parts, &tail]),
                (None, Shape::Vector(_)) => fill("(vector $0)", template, &[&parts]),
                (None, _) => fill("(list $0)", template, &[&parts]),
            })
        })
    }
}

/// How a value `$0` is compared with `$1`, the quotation of this datum.
fn comparison(datum: &Form) -> &'static str {
    match datum.shape() {
        Shape::Identifier(_) => "(eq? $0 $1)",
        _ if datum.elements().is_some_and(<[Form]>::is_empty) => "(null? $0)",
        _ => "(equal? $0 $1)",
    }
}
