//! The forms of Racket that `syntax-rules` cannot define. Each is rewritten to Scheme's forms, or
//! is done with during expansion, so the tree has no node that is Racket's.

mod checks;
mod loops;
mod matching;
mod modules;
mod namespaces;
mod parameters;
mod provide;
mod structs;
mod template;

use substep_runtime::datum::DatumKind;
use substep_runtime::{Kind, Value};

pub use modules::{FileModule, is_module_declaration};
pub use structs::{StructKey, StructType};
use template::fill;

use super::special::{Action, Special, Use, specials};
use super::{Expansion, Result, syntax_error};
use crate::environment::Environment;
use crate::form::{Form, Shape};
use crate::tree::Expression;

/// `for` and `for*` with each ending, all of which one function rewrites.
macro_rules! with_loops {
    ($($ending:literal),*; $($others:tt)*) => {
        specials! {
            $(
                concat!("for", $ending), concat!("(for", $ending, " ([name sequence] ...) body ...)"), Rewrite for_loop;
                concat!("for*", $ending), concat!("(for*", $ending, " ([name sequence] ...) body ...)"), Rewrite for_loop;
            )*
            $($others)*
        }
    };
}

pub static SPECIALS: &[Special] = &with_loops! {
    "", "/and", "/first", "/hash", "/last", "/list", "/or", "/product", "/sum", "/vector";
    "for/set", "(for/set ([name sequence] ...) body ...)", Rewrite for_loop;
    "for/fold", "(for/fold ([accumulator start] ...) ([name sequence] ...) body ...)", Rewrite for_loop;
    "for*/fold", "(for*/fold ([accumulator start] ...) ([name sequence] ...) body ...)", Rewrite for_loop;

    "match", "(match value [pattern body ...] ...)", Rewrite match_value;
    "match-define", "(match-define pattern value)", Rewrite match_define;

    "struct", "(struct name (field ...) option ...) or (struct name parent (field ...) option ...)",
        Definition define_struct;
    "define-struct", "(define-struct name (field ...) option ...)", Definition define_struct;
    "struct-copy", "(struct-copy name value [field new-value] ...)", Rewrite struct_copy;

    "require", "(require \"file.rkt\" library ...)", Definition require;
    "provide", "(provide name ...)", Definition provide;
    "module+", "(module+ main form ...)", Definition submodule;
    "module*", "(module* main #f form ...)", Definition submodule;
    "module", "(module name language form ...)", Definition submodule;

    "define-namespace-anchor", "(define-namespace-anchor name)", Definition define_anchor;
    "#%variable-reference", "(#%variable-reference)", Expression variable_reference;
    "define-logger", "(define-logger topic)", Rewrite define_logger;
    "%namespace", "(make-base-namespace)", Expression base_namespace;
    "%here", "(%here)", Expression here;
    "%plain-call", "(procedure operand ...)", Expression plain_call;
    "%block", "(begin form ...)", Splice block;

    "class", "classes", Unavailable;
    "class*", "classes", Unavailable;
    "define/override", "classes", Unavailable;
    "define/public", "classes", Unavailable;
    "interface", "classes", Unavailable;
    "new", "classes", Unavailable;
    "object%", "classes", Unavailable;
    "send", "classes", Unavailable;
    "->", "contracts", Unavailable;
    "->*", "contracts", Unavailable;
    "define/contract", "contracts", Unavailable;
    "provide/contract", "contracts", Unavailable;
    "define-signature", "units", Unavailable;
    "define-unit", "units", Unavailable;
    "invoke-unit", "units", Unavailable;
    "unit", "units", Unavailable;
    "begin-for-syntax", "syntax-case macros", Unavailable;
    "define-for-syntax", "syntax-case macros", Unavailable;
    "quasisyntax", "syntax-case macros", Unavailable;
    "syntax", "syntax-case macros", Unavailable;
    "syntax-case", "syntax-case macros", Unavailable;
    "with-syntax", "syntax-case macros", Unavailable;
};

/// The error for a form that belongs to a part of Racket which Substep leaves out.
pub(super) fn unavailable(name: &str, topic: &str, form: &Form) -> substep_runtime::Error {
    let instead = match topic {
        "classes" => {
            "a struct, or a procedure that dispatches on messages, can stand for an object"
        }
        "contracts" => "leave the contract out: a program that keeps it runs the same without",
        "units" => "a module can do the same, with require and provide",
        _ => "write the macro with syntax-rules or define-syntax-rule",
    };
    syntax_error(format!("{name} belongs to Racket's {topic}, which Substep does not have"), form)
        .hint(instead)
}

/// One expression for several forms, some of which may be definitions.
pub(super) fn block_of(forms: &[Form], place: &Form) -> Form {
    fill("(%block $0)", place, &[&forms])
}

/// Whether the form is a definition, as far as its first word can tell.
fn looks_like_definition(form: &Form) -> bool {
    let head = form.head_word();
    head.is_some_and(|head| head.starts_with("define") || matches!(head, "struct" | "match-define"))
}

impl Expansion<'_> {
    /// Whether `lambda`, `cond` and `case` allow here what Racket's do.
    pub(super) fn is_racket(&self, environment: Environment) -> bool {
        self.environments().top(environment.top).has_racket_forms
    }

    /// `(%block form ...)` is the forms one after another, in a scope of their own if they need one.
    fn block(&mut self, it: &Use) -> Result<Vec<Form>> {
        Ok(match it.operands {
            forms if let Some(scope) = self.scope_for(forms) => vec![scope],
            [] => vec![fill("(void)", it.form, &[])],
            [only] => vec![only.clone()],
            forms => vec![fill("(begin $0)", it.form, &[&forms])],
        })
    }

    /// `(define-logger topic)` defines `log-topic-info` and the like.
    fn define_logger(&mut self, it: &Use) -> Result<Form> {
        let [topic] = it.operands else { return Err(it.wrong_count()) };
        let name = it.identifier(topic)?;
        let definitions = ["debug", "info", "warning", "error", "fatal"].map(|level| {
            let own = name.respelled(&format!("log-{}-{level}", name.symbol));
            let own = Form::identifier(own, topic.span());
            let rule = format!("(define-syntax-rule ($0 part ...) (log-{level} part ...))");
            fill(&rule, it.form, &[&own])
        });
        Ok(fill("(begin $0)", it.form, &[&definitions.as_slice()]))
    }

    /// Racket lets the clauses of `cond` and the like hold definitions.
    pub(super) fn scope_for(&self, forms: &[Form]) -> Option<Form> {
        let definition = forms.iter().find(|form| looks_like_definition(form))?;
        Some(fill("(let () $0)", definition, &[&forms]))
    }

    /// Racket's `case` compares with `equal?`. Where that matters, it is rewritten to the operands
    /// of a `let` around a `cond`.
    pub(super) fn case_by_equal(&mut self, it: &Use) -> Option<Form> {
        let (key, clauses) = it.operands.split_first()?;
        let is_compound = |datum: &Form| match datum.shape() {
            Shape::Atom(datum) => matches!(datum.kind(), DatumKind::String(_)),
            Shape::Identifier(_) => false,
            Shape::List { elements, .. } | Shape::Vector(elements) => !elements.is_empty(),
        };
        let clauses: Vec<_> =
            clauses.iter().map(|clause| clause.elements()?.split_first()).collect::<Option<_>>()?;
        let mut data = clauses.iter().flat_map(|(data, _)| data.elements().unwrap_or_default());
        data.find(|datum| is_compound(datum))?;
        let value = self.fresh("key", key);
        let clause = |&(data, body): &(&Form, &[Form])| match data.elements() {
            Some(_) => fill("((member $0 (quote $1)) $2)", data, &[&value, data, &body]),
            None => fill("($0 $1)", data, &[data, &body]),
        };
        let clauses: Vec<Form> = clauses.iter().map(clause).collect();
        Some(fill("((($0 $1)) (cond $2))", it.form, &[&value, key, &clauses]))
    }

    /// Whether the lists of the code here are made of Racket's mutable pairs.
    pub(super) fn has_mutable_pairs(&self, environment: Environment) -> bool {
        let level = self.environments().top(environment.top);
        level.has_sicp_forms
            || level.vocabulary.is_some_and(|vocabulary| vocabulary.has_mutable_pairs())
    }

    /// A quotation whose pairs are all mutable ones.
    pub(super) fn mutable_constant(&mut self, constant: Value) -> Expression {
        let heap = &mut self.runtime.heap;
        let whole = heap.object(Kind::Box, &[constant]);
        let (mut waiting, mut copies) = (vec![(whole, 0)], rustc_hash::FxHashMap::default());
        while let Some((holder, index)) = waiting.pop() {
            let Some(pair) = holder.get(index).as_pair() else { continue };
            let copy = *copies.entry(pair).or_insert_with(|| {
                let copy = heap.object(Kind::MutablePair, &[pair.car(), pair.cdr()]);
                waiting.extend([(copy, 0), (copy, 1)]);
                copy
            });
            heap.set(holder, index, copy.into());
        }
        self.constant(whole.get(0))
    }

    /// A quasiquotation that makes mutable pairs, and splices in lists of them.
    pub(super) fn mutable_quasiquotation(&mut self, template: &Form, depth: u32) -> Result<Form> {
        let Some((first, rest)) = template.split() else {
            return Ok(fill("(quote $0)", template, &[template]));
        };
        let operand = |form: &Form, keyword| match form.elements() {
            Some([head, operand]) if head.word() == Some(keyword) => Some(operand.clone()),
            _ => None,
        };
        if let Some(part) = operand(template, "unquote").filter(|_| depth == 0) {
            return Ok(part);
        }
        let inner = match first.word() {
            Some("quasiquote") => depth + 1,
            Some("unquote" | "unquote-splicing") => depth.saturating_sub(1),
            _ => depth,
        };
        self.descend(template, |this| {
            let rest = this.mutable_quasiquotation(&rest, inner)?;
            Ok(match operand(first, "unquote-splicing").filter(|_| depth == 0) {
                Some(part) => fill("(mappend $0 $1)", template, &[&part, &rest]),
                None => {
                    let first = this.mutable_quasiquotation(first, depth)?;
                    fill("(mcons $0 $1)", template, &[&first, &rest])
                }
            })
        })
    }
}
