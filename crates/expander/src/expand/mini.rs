//! The front end of `--lang mini`. It checks a form against mini's grammar and rewrites it with
//! Scheme's core forms, which the rest of the expander then makes a tree of.

use substep_library::Private;
use substep_runtime::Error;
use substep_runtime::datum::DatumKind;

use super::{Expansion, Result, syntax_error};
use crate::environment::Environment;
use crate::form::{Form, Shape};
use crate::tree::NodeId;

/// Each reserved word, and how its form is written.
const KEYWORDS: &[(&str, &str)] = &[
    ("if", "(if test consequent alternative)"),
    ("lambda", "(lambda name body) or (lambda (name ...) body)"),
    ("let", "(let name value body)"),
    ("letrec", "(letrec name value body) or (letrec ((name value) ...) body)"),
    ("begin", "(begin expression ...)"),
    ("set!", "(set! name value)"),
    ("newref", "(newref value)"),
    ("deref", "(deref reference)"),
    ("setref", "(setref reference value)"),
    ("throw", "(throw continuation value)"),
    ("raise", "(raise value)"),
    ("try", "(try body catch name handler)"),
    // The stepper needs these to write a state back as a program.
    ("define", "(define name value)"),
    ("delay", "(delay expression)"),
    ("quote", "(quote datum)"),
];

/// None of these leads into library code that mini has no forms to show.
const BUILT_INS: &str = "+ - * / = < > <= >= quotient remainder modulo abs min max zero? even? odd? \
    random not eq? equal? number? boolean? string? procedure? pair? null? string=? string-append \
    cons car cdr set-car! set-cdr! list cddr list-tail display write newline \
    call/cc apply values force make-promise partial-apply make-unforced-promise";

/// Whether a mini program starts with this variable of Scheme's.
pub fn is_built_in(name: &str) -> bool {
    BUILT_INS.split(' ').any(|built_in| built_in == name)
}

fn keyword(form: &Form) -> Option<Keyword> {
    let word = form.word()?;
    KEYWORDS.iter().find(|(name, _)| *name == word).map(|&(name, shape)| Keyword { name, shape })
}

#[derive(Clone, Copy)]
struct Keyword {
    name: &'static str,
    shape: &'static str,
}

impl Keyword {
    fn error(self, message: String, form: &Form) -> Error {
        syntax_error(message, form).hint(format!("in mini, it is written {}", self.shape))
    }

    fn malformed(self, form: &Form) -> Error {
        self.error(format!("this {} is malformed", self.name), form)
    }

    /// A name that the form binds or assigns.
    fn variable(self, name: &Form) -> Result<Form> {
        match name.word() {
            None => Err(self.error(format!("{} needs a name here", self.name), name)),
            Some(word) if keyword(name).is_some() => Err(syntax_error(
                format!("{word} is a keyword of mini, so it cannot name a variable"),
                name,
            )),
            Some(_) => Ok(name.clone()),
        }
    }
}

impl Expansion<'_> {
    pub(super) fn mini_top_level(&mut self, form: &Form, top: Environment) -> Result<NodeId> {
        self.expander.environments.top_mut(top.top).is_mini = true;
        let rewritten = match form.elements() {
            Some([head, rest @ ..])
                if let Some(it @ Keyword { name: "define", .. }) = keyword(head) =>
            {
                Form::headed("define", self.mini_binding(it, rest, form)?, form.span())
            }
            _ => self.mini(form)?,
        };
        self.top_level_form(&rewritten, top)
    }

    fn mini(&mut self, form: &Form) -> Result<Form> {
        self.descend(form, |this| match form.shape() {
            Shape::Identifier(_) if let Some(it) = keyword(form) => {
                Err(it.error(format!("{} is a keyword, so it has no value", it.name), form))
            }
            Shape::List { elements, tail: None } if let [head, operands @ ..] = &elements[..] => {
                match keyword(head) {
                    Some(it) => this.mini_form(it, operands, form),
                    None => Ok(Form::list(this.mini_each(elements)?, form.span())),
                }
            }
            Shape::Identifier(_) => Ok(form.clone()),
            Shape::Atom(datum) if !matches!(datum.kind(), DatumKind::Bytevector(_)) => {
                Ok(form.clone())
            }
            _ => Err(syntax_error("this is not an expression of mini", form)),
        })
    }

    fn mini_each(&mut self, forms: &[Form]) -> Result<Vec<Form>> {
        forms.iter().map(|form| self.mini(form)).collect()
    }

    fn mini_form(&mut self, it: Keyword, operands: &[Form], form: &Form) -> Result<Form> {
        let list = |elements| Form::list(elements, form.span());
        let parts = match (it.name, operands) {
            ("if", [_, _, _]) | ("begin", [_, ..]) | ("delay", [_]) => self.mini_each(operands)?,
            ("quote", [_]) => operands.to_vec(),
            ("set!", [_, _]) => self.mini_binding(it, operands, form)?,
            ("lambda", [names, body]) => {
                let names = names.elements().unwrap_or(std::slice::from_ref(names));
                let names = names.iter().map(|name| it.variable(name)).collect::<Result<_>>()?;
                vec![list(names), self.mini(body)?]
            }
            ("let" | "letrec", [_, _, body]) => {
                let binding = list(self.mini_binding(it, &operands[..2], form)?);
                vec![list(vec![binding]), self.mini(body)?]
            }
            ("letrec", [bindings, body]) if let Some(bindings) = bindings.elements() => {
                let bindings = bindings.iter().map(|binding| {
                    let parts = binding.elements().unwrap_or_default();
                    Ok(Form::list(self.mini_binding(it, parts, binding)?, binding.span()))
                });
                vec![list(bindings.collect::<Result<_>>()?), self.mini(body)?]
            }
            ("newref" | "deref" | "raise", [_]) | ("setref" | "throw", [_, _]) => {
                let procedure = if it.name == "setref" { "setref!" } else { it.name };
                let name = format!("%{procedure}");
                return Ok(Form::headed(&name, self.mini_each(operands)?, form.span()));
            }
            ("try", [body, catch, name, handler]) if catch.word() == Some("catch") => {
                let hidden = |names, body| {
                    Form::headed(Private::HiddenLambda.name(), [list(names), body], form.span())
                };
                let body = hidden(vec![], self.mini(body)?);
                let handler = hidden(vec![it.variable(name)?], self.mini(handler)?);
                return Ok(Form::headed(Private::Try.name(), [handler, body], form.span()));
            }
            ("define", _) => {
                let error = syntax_error("in mini, define can only be used at the top level", form);
                return Err(error.hint("to make a variable here, use let or letrec"));
            }
            _ => return Err(it.malformed(form)),
        };
        Ok(Form::headed(it.name, parts, form.span()))
    }

    /// A name and its value. A step may need to declare a variable that has none yet.
    fn mini_binding(&mut self, it: Keyword, parts: &[Form], whole: &Form) -> Result<Vec<Form>> {
        match parts {
            [name] => Ok(vec![it.variable(name)?]),
            [name, value] => Ok(vec![it.variable(name)?, self.mini(value)?]),
            _ => Err(it.malformed(whole)),
        }
    }
}
