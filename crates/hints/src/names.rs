//! Why a name may have no value.

use substep_expander::mistakes::nearest;
use substep_expander::tree::{Expression, GlobalId, NodeId, Target};
use substep_library::exports;
use substep_runtime::{Lang, Symbol, Value};

use crate::Hinter;

impl Hinter<'_> {
    /// The surest explanations come first.
    pub(super) fn hint_for_unbound(&self, name: Symbol, node: NodeId) -> Option<String> {
        let locals = self.locals(node).map(|variable| self.tree[variable].name.name());
        let known: Vec<&str> = locals
            .chain(self.expander.visible_names())
            .filter(|&other| other != name.name())
            .collect();
        self.bound_by_the_same_let(name, node)
            .or_else(|| self.defined_later(name, node))
            .or_else(|| self.in_another_module(name))
            .or_else(|| self.not_provided(name))
            .or_else(|| from_another_language(name.name()))
            .or_else(|| self.misspelt_keyword(node))
            .or_else(|| other_case(name.name(), &known))
            .or_else(|| missing_spaces(name.name(), &known))
            .or_else(|| self.defined_inside(name))
            .or_else(|| {
                nearest(name.name(), known.into_iter())
                    .map(|other| format!("did you mean {other}?"))
            })
            .or_else(|| self.never_defined(name, node))
    }

    fn bound_by_the_same_let(&self, name: Symbol, node: NodeId) -> Option<String> {
        let binds_it = |around: NodeId| match &self.tree[around].expression {
            Expression::Let(form) => {
                let variables = &self.tree[form.scope].variables[..form.values.len()];
                variables.iter().any(|&variable| self.tree[variable].name == name)
            }
            _ => false,
        };
        self.ancestors(node).any(binds_it).then(|| {
            let remedy = if self.runtime.settings.lang == Lang::Mini {
                "letrec"
            } else {
                "let*, or letrec for recursion"
            };
            format!("the values of a let cannot see its variables: to see {name}, use {remedy}")
        })
    }

    /// Looks for a top-level definition in the text, since it has not been expanded yet.
    fn defined_later(&self, name: Symbol, node: NodeId) -> Option<String> {
        let defines = |line: &str| {
            let words = line.split(|c: char| c.is_whitespace() || "()[]".contains(c));
            line.starts_with('(')
                && words.filter(|word| !word.is_empty()).take(2).eq(["define", name.name()])
        };
        let source = self.runtime.sources.find(self.tree[node].span.source)?;
        let line = source.text.lines().position(defines)? + 1;
        Some(format!(
            "{name} is defined on line {line}, but it is used before that definition has run"
        ))
    }

    /// A name that a required file keeps to itself, or that needs a `require`.
    fn in_another_module(&self, name: Symbol) -> Option<String> {
        if let Some(file) = self.expander.module_defining(name).map(std::path::Path::display) {
            return Some(format!(
                "{name} is defined in {file}: to use it, that file must provide it, and this one require it"
            ));
        }
        self.expander.language()?;
        let is_racket = |library: &&str| !matches!(*library, "sicp" | "r5rs");
        let require =
            if self.expander.is_keyword(Symbol::new("require")) { "require" } else { "#%require" };
        match exports::libraries()
            .filter(is_racket)
            .find(|library| exports::has(library, name.name()))
        {
            Some(library) => {
                Some(format!("{name} is in the library {library}: add ({require} {library})"))
            }
            None => self.expander.is_built_in(name).then(|| {
                format!(
                    "Racket has no {name}: define it, or start the file with #lang sicp instead"
                )
            }),
        }
    }

    fn not_provided(&self, name: Symbol) -> Option<String> {
        if self.expander.is_built_in(name) && self.runtime.settings.lang == Lang::Mini {
            return Some(format!("{name} is part of Scheme, but not of mini"));
        }
        if self.expander.is_standard_keyword(name) && self.expander.user_global(name).is_some() {
            return Some(format!("the built-in {name} is a special form, and so has no value"));
        }
        (self.expander.is_built_in(name) && !self.expander.is_keyword(name)).then(|| {
            format!("{name} is built in, but a library sees only the names that it imports")
        })
    }

    /// When operands are evaluated from right to left, `(defin x 1)` fails at `x` and not at
    /// `defin`.
    fn misspelt_keyword(&self, node: NodeId) -> Option<String> {
        let Expression::Global(operator) = self.tree[self.call_around(node)?[0]].expression else {
            return None;
        };
        if self.has_value(operator) {
            return None;
        }
        let name = self.tree[operator].name;
        let names = self.expander.visible_names().into_iter();
        let keywords = names.filter(|&other| self.expander.is_keyword(Symbol::new(other)));
        nearest(name.name(), keywords)
            .map(|keyword| format!("{name} is not defined either: did you mean {keyword}?"))
    }

    fn defined_inside(&self, name: Symbol) -> Option<String> {
        let mut own = self.tree.nodes.iter().filter(|node| !node.library);
        let procedure = own.find_map(|node| match node.expression {
            Expression::Define { target: Target::Local(local), .. }
                if self.tree[local.variable].name == name =>
            {
                self.tree[self.tree[local.variable].scope].procedure
            }
            _ => None,
        })?;
        Some(format!("{name} is defined inside {procedure}, so it can only be used in there"))
    }

    fn never_defined(&self, name: Symbol, node: NodeId) -> Option<String> {
        if matches!(self.tree[node].expression, Expression::Assign { .. }) {
            return Some(format!(
                "set! changes a variable that exists: make it first with (define {name} ...)"
            ));
        }
        self.call_around(node)
            .map(|_| format!("if you meant the symbol and not a variable, quote it: '{name}"))
    }

    pub(super) fn hint_for_unassigned(&self, name: Symbol, node: NodeId) -> String {
        let mut locals = self.locals(node).filter(|&variable| self.tree[variable].name == name);
        let is_global =
            self.expander.user_global(name).is_some_and(|global| self.has_value(global));
        if locals.nth(1).is_some() || is_global {
            return format!(
                "an internal definition of {name} hides the outer {name} in the whole body: give it another name"
            );
        }
        format!("a body's definitions run in order: give {name} its value before this use")
    }

    fn has_value(&self, global: GlobalId) -> bool {
        self.tree[global].slot.get() != Value::UNASSIGNED
    }
}

fn from_another_language(name: &str) -> Option<String> {
    let hint = match name {
        "return" => "Scheme has no return: a procedure's value is that of its last expression",
        "then" => "if is written without then: (if test consequent alternative)",
        "elif" | "elsif" | "elseif" => "to choose among several cases, use cond",
        "==" => "compare numbers with =, symbols with eq?, and lists and strings with equal?",
        "!=" | "<>" | "/=" => "there is no such comparison: write (not (= a b))",
        "&&" => "write and, before its operands: (and a b)",
        "%" => "write remainder, before its operands: (remainder a b)",
        "^" | "**" => "write expt, before its operands: (expt a b)",
        _ => return None,
    };
    Some(hint.to_owned())
}

fn other_case(name: &str, known: &[&str]) -> Option<String> {
    let folded = name.to_lowercase();
    let other = known.iter().find(|other| other.to_lowercase() == folded)?;
    Some(format!("did you mean {other}? Upper and lower case differ, except with --dialect mit"))
}

/// `n-1` for `(- n 1)`.
fn missing_spaces(name: &str, known: &[&str]) -> Option<String> {
    let is_number = |part: &str| part.parse::<u32>().is_ok();
    let is_operand = |part: &str| is_number(part) || part.len() <= 2 && known.contains(&part);
    name.match_indices(['+', '-', '*', '/']).find_map(|(place, operator)| {
        let (left, right) = (&name[..place], &name[place + 1..]);
        let fits =
            is_operand(left) && is_operand(right) || is_number(right) && known.contains(&left);
        fits.then(|| {
            format!("{name} is one name; for the arithmetic, write ({operator} {left} {right})")
        })
    })
}
