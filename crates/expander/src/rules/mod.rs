//! `syntax-rules`: patterns and templates are compiled once, when the macro is defined.

mod pattern;
mod template;

use rustc_hash::FxHashMap;
use substep_runtime::{Error, Symbol};

use crate::environment::{Environment, Name};
use crate::expand::{Expansion, MOST_TEMPLATE_DEPTH, Result, syntax_error};
use crate::form::{Form, Usage};
use pattern::{Matched, Pattern};
use template::Template;

pub struct Rules {
    rules: Vec<Rule>,
    /// Where the macro was defined.
    pub home: Environment,
    /// The whole `syntax-rules` form, or the expression that makes the transformer.
    pub text: Form,
    /// A macro that is a procedure has no rules. This variable of its phase holds the procedure.
    pub transformer: Option<Symbol>,
}

impl Rules {
    pub fn of_transformer(text: &Form, home: Environment) -> Rules {
        let transformer = Some(Symbol::uninterned("transformer"));
        Rules { rules: Vec::new(), home, text: text.clone(), transformer }
    }
}

struct Rule {
    /// For the part of a use after the macro's name.
    pattern: Pattern,
    variables: usize,
    template: Template,
    /// The whole pattern as written, for error messages.
    text: Form,
}

/// What is known while one rule is compiled.
struct Compiling<'a> {
    literals: &'a [Name],
    /// The identifier that stands for `...`, if it is another.
    ellipsis: Option<Name>,
    home: Environment,
    /// The number of each pattern variable, and how many ellipses follow it.
    variables: FxHashMap<Name, (usize, u32)>,
    nesting: u32,
}

impl Expansion<'_> {
    pub fn compile_rules(&mut self, form: &Form, home: Environment) -> Result<Rules> {
        let (ellipsis, literals, rules) = match form.elements() {
            Some([_, ellipsis, literals, rules @ ..]) if ellipsis.name().is_some() => {
                (ellipsis.name(), literals, rules)
            }
            Some([_, literals, rules @ ..]) => (None, literals, rules),
            _ => return Err(malformed("a list of literals, which may be empty", form)),
        };
        let literal_forms = literals
            .elements()
            .ok_or_else(|| malformed("a list of literals, which may be empty", literals))?;
        let literals = literal_forms.iter().map(|literal| {
            self.note(literal, Usage::Lost);
            literal.name().ok_or_else(|| {
                malformed("a list of literals, which may be empty, before its rules", literal)
            })
        });
        let literals = &literals.collect::<Result<Vec<_>>>()?;
        let rules = rules.iter().map(|rule| {
            let variables = FxHashMap::default();
            self.compile_rule(rule, Compiling { literals, ellipsis, home, variables, nesting: 0 })
        });
        let rules = rules.collect::<Result<_>>()?;
        Ok(Rules { rules, home, text: form.clone(), transformer: None })
    }

    fn compile_rule(&mut self, rule: &Form, mut compiling: Compiling) -> Result<Rule> {
        let Some([text, template]) = rule.elements() else {
            return Err(malformed("a pattern and one template", rule));
        };
        let (_, operands) =
            text.split().ok_or_else(|| malformed("a pattern in parentheses", text))?;
        let pattern = self.compile_pattern(&operands, 0, &mut compiling)?;
        let template = self.compile_template(template, &mut compiling)?;
        Ok(Rule { pattern, variables: compiling.variables.len(), template, text: text.clone() })
    }

    /// Rewrites a use of the macro by the first rule that fits.
    pub fn apply_rules(
        &mut self,
        rules: &Rules,
        form: &Form,
        environment: Environment,
    ) -> Result<Form> {
        let Some((keyword, operands)) = form.split() else { return Err(malformed("a list", form)) };
        self.spend(operands.elements_and_tail().0.len(), form)?;
        for rule in &rules.rules {
            let mut matched = vec![Matched::Many(Vec::new()); rule.variables];
            if self.matches(&rule.pattern, &operands, (rules.home, environment), &mut matched)? {
                // Errors in the output of a library macro should point at its use.
                let span = rules.home.top.is_library().then(|| form.span());
                return self.instantiate(&rule.template, &matched, rules.home, form, span);
            }
        }
        Err(self.no_rule_fits(rules, keyword, form)?)
    }

    fn no_rule_fits(&mut self, rules: &Rules, keyword: &Form, form: &Form) -> Result<Error> {
        let name = keyword.word().unwrap_or_default();
        let mut shapes = Vec::new();
        for rule in &rules.rules {
            let (pattern, tail) = rule.text.elements_and_tail();
            let elements = [keyword].into_iter().chain(&pattern[1..]).cloned().collect();
            shapes.push(self.brief(&Form::dotted(elements, tail.cloned(), form.span()))?);
        }
        // In the library, the last rule is the general one and the others only tidy the expansion.
        let skipped = if rules.home.top.is_library() { shapes.len().saturating_sub(1) } else { 0 };
        let error = syntax_error(
            format!("this {name} is malformed: it fits none of the macro's patterns"),
            form,
        );
        let shown = shapes.iter().skip(skipped).take(8);
        Ok(shown.fold(error, |error, shape| error.hint(format!("{name} is written {shape}"))))
    }

    fn is_ellipsis(&mut self, form: &Form, compiling: &Compiling) -> bool {
        let Some(name) = form.name().filter(|name| !compiling.literals.contains(name)) else {
            return false;
        };
        compiling
            .ellipsis
            .map_or_else(|| self.is(form, "...", compiling.home), |ellipsis| ellipsis == name)
    }

    /// Goes one level into a pattern or template.
    fn nested<T>(
        &mut self,
        form: &Form,
        compiling: &mut Compiling,
        level: impl FnOnce(&mut Self, &mut Compiling) -> Result<T>,
    ) -> Result<T> {
        self.note(form, Usage::Lost);
        if compiling.nesting >= MOST_TEMPLATE_DEPTH {
            return Err(syntax_error(
                format!("this is more than {MOST_TEMPLATE_DEPTH} levels deep in a rule"),
                form,
            ));
        }
        compiling.nesting += 1;
        let result = self.descend(form, |this| level(this, compiling));
        compiling.nesting -= 1;
        result
    }
}

fn malformed(what: &str, form: &Form) -> Error {
    syntax_error(format!("syntax-rules needs {what} here"), form)
        .hint("it is written (syntax-rules (literal ...) ((_ pattern ...) template) ...)")
}
