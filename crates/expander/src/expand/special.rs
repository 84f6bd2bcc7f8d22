//! The table of special forms.

use substep_runtime::Error;

use super::body::Body;
use super::{Expansion, Result, syntax_error};
use crate::environment::{Environment, Name};
use crate::form::Form;
use crate::tree::Expression;

pub struct Special {
    pub name: &'static str,
    /// How it is written, for error messages.
    pub shape: &'static str,
    pub(super) action: Action,
}

impl PartialEq for Special {
    fn eq(&self, other: &Special) -> bool {
        std::ptr::eq(self, other)
    }
}

impl Eq for Special {}

#[derive(Clone, Copy)]
pub(super) enum Action {
    Expression(fn(&mut Expansion, &Use) -> Result<Expression>),
    /// Allowed only in a body or at a top level.
    Definition(fn(&mut Expansion, &Use, &mut Body) -> Result<()>),
    /// Stands for some other forms, which may be definitions.
    Splice(fn(&mut Expansion, &Use) -> Result<Vec<Form>>),
    /// A macro that is written in Rust.
    Rewrite(fn(&mut Expansion, &Use) -> Result<Form>),
    /// Has a meaning only inside another form.
    Auxiliary,
    /// Belongs to a part of Racket that is left out, which its shape names.
    Unavailable,
}

macro_rules! specials {
    ($($name:expr, $shape:expr, $kind:ident $($method:ident)?;)*) => {
        [$(Special { name: $name, shape: $shape, action: specials!(@ $kind $($method)?) }),*]
    };
    (@ $kind:ident) => { Action::$kind };
    (@ Definition $method:ident) => { Action::Definition(|this, it, body| this.$method(it, body)) };
    (@ $kind:ident $method:ident) => { Action::$kind(|this, it| this.$method(it)) };
}

pub(super) use specials;

static SPECIALS: &[Special] = &specials! {
    "quote", "(quote datum)", Expression quotation;
    "quasiquote", "(quasiquote template)", Expression quasiquotation;
    "set!", "(set! name value)", Expression assignment;
    "begin", "(begin expression ...)", Splice begin;

    "lambda", "(lambda (parameter ...) body ...)", Expression lambda;
    "λ", "(λ (parameter ...) body ...)", Expression lambda;
    "named-lambda", "(named-lambda (name parameter ...) body ...)", Expression named_lambda;
    "case-lambda", "(case-lambda ((parameter ...) body ...) ...)", Expression case_lambda;
    "%hidden-lambda", "(%hidden-lambda () body ...)", Expression hidden_lambda;
    "delay", "(delay expression)", Expression delay;
    "delay-force", "(delay-force expression)", Expression delay;

    "if", "(if test consequent) or (if test consequent alternative)", Expression conditional;
    "cond", "(cond (test expression ...) ... (else expression ...))", Expression cond;
    "case", "(case key ((datum ...) expression ...) ... (else expression ...))", Expression case;
    "and", "(and test ...)", Expression and;
    "or", "(or test ...)", Expression or;

    "let", "(let ((name value) ...) body ...)", Expression any_let;
    "let*", "(let* ((name value) ...) body ...)", Expression let_star;
    "letrec", "(letrec ((name value) ...) body ...)", Expression letrec;
    "letrec*", "(letrec* ((name value) ...) body ...)", Expression letrec;

    "define", "(define name value) or (define (name parameter ...) body ...)", Definition define;
    "define-integrable", "(define-integrable (name parameter ...) body ...)", Definition define;
    "declare", "(declare declaration ...)", Definition declare;
    "define-record-type",
        "(define-record-type name (constructor field ...) predicate (field accessor modifier) ...)",
        Definition define_record_type;
    "define-structure", "(define-structure name field ...) or (define-structure (name option ...) field ...)",
        Splice define_structure;

    "define-syntax", "(define-syntax name (syntax-rules (literal ...) (pattern template) ...))",
        Definition define_syntax;
    "define-macro", "(define-macro (name parameter ...) body ...)", Definition define_macro;
    "defmacro", "(defmacro name (parameter ...) body ...)", Definition define_macro;
    "let-syntax", "(let-syntax ((name (syntax-rules ...)) ...) body ...)", Expression let_syntax;
    "letrec-syntax", "(letrec-syntax ((name (syntax-rules ...)) ...) body ...)", Expression let_syntax;
    "syntax-error", "(syntax-error \"message\" form ...)", Expression report_syntax_error;

    "define-library", "(define-library (name ...) (export name ...) (import library ...) (begin form ...))",
        Definition define_library;
    "import", "(import (library name) ...)", Definition import;
    "#%require", "(#%require \"file.rkt\" library ...)", Definition require;
    "#%provide", "(#%provide name ...)", Definition provide;
    "#%submodule", "(module+ name form ...)", Rewrite submodule_scope;
    "include", "(include \"file\" ...)", Splice include;
    "include-ci", "(include-ci \"file\" ...)", Splice include;
    "current-load-pathname", "(current-load-pathname)", Expression own_file;
    "cond-expand", "(cond-expand (feature form ...) ... (else form ...))", Splice cond_expand;

    "the-environment", "(the-environment)", Expression the_environment;
    "%top-level", "(extend-top-level-environment environment)", Expression new_top_level;
    "%environment", "(environment '(library name) ...)", Expression new_environment;

    "else", "as the test of the last clause of cond or case", Auxiliary;
    "=>", "after the test of a clause of cond or case", Auxiliary;
    "unquote", "inside a quasiquotation, as in `(a ,b)", Auxiliary;
    "unquote-splicing", "inside a quasiquoted list, as in `(a ,@b)", Auxiliary;
    "syntax-rules", "in define-syntax, let-syntax or letrec-syntax", Auxiliary;
    "...", "in the patterns and templates of syntax-rules", Auxiliary;
    "_", "in the patterns of syntax-rules", Auxiliary;
};

impl Special {
    pub fn all() -> &'static [Special] {
        SPECIALS
    }

    pub fn is_rewriter(&self) -> bool {
        matches!(self.action, Action::Rewrite(_))
    }

    /// The error for a keyword where an expression should be.
    pub(super) fn misplaced(&self, form: &Form) -> Error {
        let Special { name, shape, action } = self;
        if matches!(action, Action::Unavailable) {
            return super::racket::unavailable(name, shape, form);
        }
        if !matches!(action, Action::Auxiliary) {
            return syntax_error(
                format!("{name} is a special form, not a variable, so it has no value"),
                form,
            )
            .hint(format!("it is written {shape}"));
        }
        let error = syntax_error(format!("{name} can only be used {shape}"), form);
        match *name {
            "else" => error.hint(
                "check the parentheses before it: one too many or too few puts it outside its cond",
            ),
            "unquote" => error.hint("Scheme puts spaces between operands, not commas"),
            _ => error,
        }
    }
}

/// One use of a special form.
pub(super) struct Use<'a> {
    pub special: &'static Special,
    pub form: &'a Form,
    pub operands: &'a [Form],
    pub environment: Environment,
    /// The variable that it gives a value to.
    pub name: Option<Name>,
}

impl<'a> Use<'a> {
    pub fn new(
        special: &'static Special,
        form: &'a Form,
        environment: Environment,
        name: Option<Name>,
    ) -> Result<Use<'a>> {
        let (elements, tail) = form.elements_and_tail();
        let it = Use { special, form, operands: &elements[1..], environment, name };
        match tail {
            Some(_) => Err(it.error(format!("this {} has a dot in it", special.name), form)),
            None => Ok(it),
        }
    }

    /// An error at `part`, with a reminder of the form's shape.
    pub fn error(&self, message: impl Into<String>, part: &Form) -> Error {
        let Special { name, shape, .. } = self.special;
        syntax_error(message, part).at(self.form.span()).hint(format!("{name} is written {shape}"))
    }

    /// `what` fits in "let needs … here".
    pub fn needs(&self, what: &str, part: &Form) -> Error {
        self.error(format!("{} needs {what} here", self.special.name), part)
    }

    pub fn wrong_count(&self) -> Error {
        let parts = match self.operands.len() {
            0 => "nothing".to_owned(),
            1 => "1 part".to_owned(),
            count => format!("{count} parts"),
        };
        self.error(
            format!("this {} is malformed: it has {parts} after the keyword", self.special.name),
            self.form,
        )
    }

    pub fn misplaced_definition(&self) -> Error {
        syntax_error(
            format!("{} cannot be used where an expression is expected", self.special.name),
            self.form,
        )
        .hint("a definition goes at the top level, or directly in the body of a procedure or let")
        .hint("to change a variable, use set!; to make one just for here, use let")
    }

    pub fn identifier(&self, part: &Form) -> Result<Name> {
        part.name().ok_or_else(|| self.needs("a name", part))
    }

    pub fn list<'f>(&self, what: &str, part: &'f Form) -> Result<&'f [Form]> {
        part.elements().ok_or_else(|| self.needs(what, part))
    }

    /// Refuses a body with nothing in it.
    pub fn body<'f>(&self, body: &'f [Form]) -> Result<&'f [Form]> {
        if body.is_empty() {
            return Err(self.error(format!("this {} has no body", self.special.name), self.form));
        }
        Ok(body)
    }
}
