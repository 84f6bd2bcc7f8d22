//! The front end of `--lang debruijn`. It gives every local variable a name again, which leaves
//! Scheme. A variable is named after its level: the outermost is `x0`.

use substep_runtime::{Datum, DatumKind, Error, ErrorKind, Span};

use crate::expand::Result;
use crate::tree::deeper;

pub fn name_variables(form: &Datum) -> Result<Datum> {
    Namer { stem: unused_stem(form) }.expression(form, 0)
}

/// A start for names that, with any number after it, is no symbol of the form.
fn unused_stem(form: &Datum) -> String {
    let (mut waiting, mut longest) = (vec![form], 0);
    while let Some(datum) = waiting.pop() {
        waiting.extend(datum.parts());
        let name = word(datum);
        let number = name.trim_start_matches('x');
        if number.parse::<usize>().is_ok() {
            longest = longest.max(name.len() - number.len());
        }
    }
    "x".repeat(longest + 1)
}

struct Namer {
    stem: String,
}

fn word(datum: &Datum) -> &'static str {
    datum.as_symbol().map_or("", |symbol| symbol.name())
}

fn list(elements: impl IntoIterator<Item = Datum>, span: Span) -> Datum {
    Datum::list(elements.into_iter().collect(), None, span)
}

fn headed(head: &str, parts: impl IntoIterator<Item = Datum>, span: Span) -> Datum {
    list([Datum::symbol(head, span)].into_iter().chain(parts), span)
}

fn malformed(form: &Datum, shape: &str) -> Error {
    let message = format!("this {} is malformed", form.head().map_or("form", |head| head.name()));
    Error::new(ErrorKind::Syntax, message).at(form.span()).hint(format!("write it as {shape}"))
}

/// `depth` is always the number of variables in scope.
impl Namer {
    fn name(&self, level: usize, span: Span) -> Datum {
        Datum::symbol(&format!("{}{level}", self.stem), span)
    }

    fn all(&self, forms: &[Datum], depth: usize) -> Result<Vec<Datum>> {
        forms.iter().map(|form| self.expression(form, depth)).collect()
    }

    fn expression(&self, form: &Datum, depth: usize) -> Result<Datum> {
        let Some(parts @ [head, operands @ ..]) = form.as_list() else { return Ok(form.clone()) };
        let span = form.span();
        deeper(|| match word(head) {
            "quote" | "define-record-type" => Ok(form.clone()),
            "var" => self.variable(form, operands, depth),
            "lambda" => Ok(headed("lambda", self.clause(form, operands, depth)?, span)),
            "case-lambda" => {
                let clauses = operands.iter().map(|clause| {
                    let parts = self.clause(form, clause.as_list().unwrap_or_default(), depth)?;
                    Ok(list(parts, clause.span()))
                });
                Ok(headed("case-lambda", clauses.collect::<Result<Vec<_>>>()?, span))
            }
            keyword @ ("let" | "letrec") => self.binding(form, keyword, operands, depth),
            "try" => self.attempt(form, operands, depth),
            "newref" => Ok(headed("box", self.all(operands, depth)?, span)),
            "deref" => Ok(headed("unbox", self.all(operands, depth)?, span)),
            "setref" => Ok(headed("set-box!", self.all(operands, depth)?, span)),
            "throw" => Ok(list(self.all(operands, depth)?, span)),
            _ => Ok(list(self.all(parts, depth)?, span)),
        })
    }

    fn variable(&self, form: &Datum, operands: &[Datum], depth: usize) -> Result<Datum> {
        let index = match operands {
            [index] if let DatumKind::Number(number) = index.kind() => {
                number.to_text(10, Default::default()).parse::<usize>().ok()
            }
            _ => None,
        };
        match index.ok_or_else(|| malformed(form, "(var 0) for the innermost variable"))? {
            index if index < depth => Ok(self.name(depth - 1 - index, form.span())),
            index => {
                let message = format!("there is no (var {index}): the number in scope is {depth}");
                Err(Error::new(ErrorKind::Syntax, message).at(form.span()))
            }
        }
    }

    /// The parameters and the body.
    fn clause(&self, form: &Datum, parts: &[Datum], mut depth: usize) -> Result<[Datum; 2]> {
        let wrong = || malformed(form, "(lambda body), or for two parameters (lambda (_ _) body)");
        let mut parameter = |blank: &Datum| match word(blank) {
            "#!optional" => Ok(blank.clone()),
            "_" => {
                depth += 1;
                Ok(self.name(depth - 1, blank.span()))
            }
            _ => Err(wrong()),
        };
        let (parameters, body) = match parts {
            [body] => (list([parameter(&Datum::symbol("_", form.span()))?], form.span()), body),
            [blanks, body] if let DatumKind::List { elements, tail } = blanks.kind() => {
                let elements = elements.iter().map(&mut parameter).collect::<Result<_>>()?;
                let tail = tail.as_ref().map(parameter).transpose()?;
                (Datum::list(elements, tail, blanks.span()), body)
            }
            [blank, body] => (parameter(blank)?, body),
            _ => return Err(wrong()),
        };
        Ok([parameters, self.expression(body, depth)?])
    }

    /// `(let value … body)`, where `_` is no value yet.
    fn binding(&self, form: &Datum, keyword: &str, parts: &[Datum], depth: usize) -> Result<Datum> {
        let [values @ .., body] = parts else {
            return Err(malformed(form, &format!("({keyword} value ... body)")));
        };
        let (inside, span) = (depth + values.len(), form.span());
        let bindings = values.iter().zip(depth..).map(|(value, level)| {
            let scope = if keyword == "let" { depth } else { inside };
            let value = (word(value) != "_").then(|| self.expression(value, scope)).transpose()?;
            Ok(list([self.name(level, span)].into_iter().chain(value), span))
        });
        let bindings = list(bindings.collect::<Result<Vec<_>>>()?, span);
        Ok(headed(keyword, [bindings, self.expression(body, inside)?], span))
    }

    /// As in mini, `try` catches what is raised, but not errors.
    fn attempt(&self, form: &Datum, parts: &[Datum], depth: usize) -> Result<Datum> {
        let (body, handler) = match parts {
            [body, catch, handler] if word(catch) == "catch" => (body, handler),
            _ => return Err(malformed(form, "(try body catch handler)")),
        };
        let span = form.span();
        let caught = self.name(depth, span);
        let test = headed("not", [headed("error-object?", [caught.clone()], span)], span);
        let clause = list([test, self.expression(handler, depth + 1)?], span);
        Ok(headed("guard", [list([caught, clause], span), self.expression(body, depth)?], span))
    }
}
