//! Terms for the expander's tree: macros are gone, and every other form is as it was written.

use rustc_hash::FxHashMap;
use substep_expander::tree;
use substep_expander::tree::{
    Expression, NodeId, ScopeId, SequenceKind, Target, Template, Then, VariableId,
};
use substep_runtime::Error;
use substep_runtime::call::Arity;

use crate::program::Program;
use crate::term::{Clause, Form, LetKind, Name, Term};
use crate::{Result, deeper, refusal};

/// The definition of a macro leaves nothing behind.
pub fn forms(program: &mut Program, nodes: &[NodeId]) -> Result<Vec<Term>> {
    let terms = nodes.iter().map(|&node| term(program, node));
    terms.filter(|term| !term.as_ref().is_ok_and(Term::is_unspecified)).collect()
}

pub fn term(program: &mut Program, node: NodeId) -> Result<Term> {
    let mut locals = FxHashMap::default();
    let mut waiting = vec![node];
    while let Some(node) = waiting.pop() {
        let expression = &program.tree()[node].expression;
        waiting.extend(expression.children());
        for scope in scopes(expression) {
            for id in program.tree()[scope].variables.clone() {
                let tree::Variable { name, assigned, defined, .. } = program.tree()[id];
                locals.insert(id, program.local(name, assigned || defined));
            }
        }
    }
    Reader { program, locals }.term(node)
}

pub fn no_environments() -> Error {
    refusal("the-environment", "it gives eval the variables by their names, which may change")
}

fn scopes(expression: &Expression) -> Vec<ScopeId> {
    use Expression::*;
    match expression {
        Lambda(lambda) => lambda.clauses.iter().map(|clause| clause.scope).collect(),
        LetStar(form) => form.bindings.iter().map(|&(scope, _)| scope).collect(),
        Let(form) => vec![form.scope],
        NamedLet(form) => vec![form.scope],
        Letrec { scope, .. } => vec![*scope],
        Constant(_)
        | Local(_)
        | Global(_)
        | Call(_)
        | If(_)
        | Cond(_)
        | Case(_)
        | And(_)
        | Or(_)
        | Sequence(_)
        | Define { .. }
        | Assign { .. }
        | DefineRecord(_)
        | Delay { .. }
        | Quasi(_)
        | Derived(_)
        | TheEnvironment(_) => vec![],
    }
}

struct Reader<'a> {
    program: &'a Program<'a>,
    locals: FxHashMap<VariableId, Name>,
}

fn keyword(word: &'static str) -> Term {
    Form::Keyword(word).into()
}

fn headed(word: &'static str, parts: Vec<Term>) -> Form {
    Form::List([vec![keyword(word)], parts].concat())
}

impl Reader<'_> {
    fn term(&self, node: NodeId) -> Result<Term> {
        let span = self.program.span(node);
        let form = deeper(|| self.form(node)).map_err(|error| error.at(span))?;
        Ok(Term::new(form, span))
    }

    fn all(&self, nodes: &[NodeId]) -> Result<Vec<Term>> {
        nodes.iter().map(|&node| self.term(node)).collect()
    }

    fn form(&self, node: NodeId) -> Result<Form> {
        let expression = &self.program.tree()[node].expression;
        Ok(match expression {
            Expression::Constant(slot) => Form::Constant(slot.get()),
            Expression::Local(local) => Form::Variable(self.locals[&local.variable]),
            Expression::Global(global) => Form::Variable(self.program.global(*global)),
            Expression::Lambda(lambda) => {
                Form::Lambda(lambda.clauses.iter().map(|c| self.clause(c)).collect::<Result<_>>()?)
            }
            Expression::Call(parts) => Form::Call(self.all(parts)?),
            Expression::If(_) => Form::If(self.all(&expression.children())?),
            Expression::Cond(clauses) => self.cond(clauses)?,
            Expression::Case(case) => self.case(case)?,
            Expression::And(parts) => headed("and", self.all(parts)?),
            Expression::Or(parts) => headed("or", self.all(parts)?),
            Expression::Let(form) => {
                let bindings = self.bindings(form.scope, &form.values)?;
                Form::Let(LetKind::Plain, bindings, self.term(form.body)?)
            }
            Expression::NamedLet(form) => self.named_let(form)?,
            Expression::LetStar(form) => {
                let each =
                    form.bindings.iter().map(|&(scope, value)| self.bindings(scope, &[value]));
                let bindings = each.collect::<Result<Vec<_>>>()?.concat();
                Form::Let(LetKind::Star, bindings, self.term(form.body)?)
            }
            Expression::Letrec { body, .. } => self.form(*body)?,
            Expression::Sequence(sequence) => self.sequence(sequence)?,
            Expression::Define { target, value } => {
                Form::Define(self.name(*target), value.map(|value| self.term(value)).transpose()?)
            }
            Expression::Assign { target, value } => {
                Form::Assign(self.name(*target), self.term(*value)?)
            }
            Expression::DefineRecord(record) => {
                let names = record.targets.iter().map(|&target| self.name(target));
                Form::Record(record.description.get(), names.collect())
            }
            Expression::Delay { thunk, chained } => Form::Delay(self.term(*thunk)?, *chained),
            Expression::Quasi(quasi) => {
                Form::Marked("quasiquote", template(&quasi.template, &self.all(&quasi.parts)?))
            }
            Expression::Derived(derived) => self.term(derived.expansion)?.form().clone(),
            Expression::TheEnvironment(_) => return Err(no_environments()),
        })
    }

    fn name(&self, target: Target) -> Name {
        match target {
            Target::Local(local) => self.locals[&local.variable],
            Target::Global(global) => self.program.global(global),
        }
    }

    fn variables(&self, scope: ScopeId) -> impl Iterator<Item = Name> {
        self.program.tree()[scope].variables.iter().map(|id| self.locals[id])
    }

    fn bindings(&self, scope: ScopeId, values: &[NodeId]) -> Result<Vec<(Name, Option<Term>)>> {
        Ok(self.variables(scope).zip(self.all(values)?.into_iter().map(Some)).collect())
    }

    fn clause(&self, clause: &tree::Clause) -> Result<Clause> {
        let arity @ Arity { optional, rest, .. } = clause.arity();
        let parameters = self.variables(clause.scope).take(arity.parameters()).collect();
        Ok(Clause { parameters, optional, rest, body: self.term(clause.body)? })
    }

    fn named_let(&self, form: &tree::NamedLet) -> Result<Form> {
        let Expression::Lambda(lambda) = &self.program.tree()[form.procedure].expression else {
            unreachable!("the procedure of a named let is a lambda")
        };
        let name = self.locals[&self.program.tree()[form.scope].variables[0]];
        let tree::Clause { scope, body, .. } = lambda.clauses[0];
        Ok(Form::Let(LetKind::Named(name), self.bindings(scope, &form.values)?, self.term(body)?))
    }

    fn sequence(&self, sequence: &tree::Sequence) -> Result<Form> {
        let mut items = self.all(&sequence.items)?;
        let kind = match sequence.kind {
            SequenceKind::Begin => return Ok(Form::Sequence(items)),
            SequenceKind::Body => return Ok(Form::Body(items)),
            SequenceKind::Letrec { star: false } => LetKind::Recursive,
            SequenceKind::Letrec { star: true } => LetKind::RecursiveStar,
        };
        let body = items.pop().expect("a letrec has a body");
        let bindings = items.iter().map(|item| (item.defines()[0], item.parts().pop()));
        Ok(Form::Let(kind, bindings.collect(), body))
    }

    fn cond(&self, clauses: &[tree::CondClause]) -> Result<Form> {
        let clauses = clauses.iter().map(|clause| {
            self.choice(clause.test.map(|test| self.term(test)).transpose()?, clause.then)
        });
        Ok(headed("cond", clauses.collect::<Result<_>>()?))
    }

    fn case(&self, case: &tree::Case) -> Result<Form> {
        let clauses = case.clauses.iter().map(|clause| {
            self.choice(clause.data.map(|data| Form::Datum(data.get()).into()), clause.then)
        });
        Ok(headed("case", [self.term(case.key)].into_iter().chain(clauses).collect::<Result<_>>()?))
    }

    fn choice(&self, test: Option<Term>, then: Then) -> Result<Term> {
        let test = test.unwrap_or_else(|| keyword("else"));
        let parts = match then {
            Then::Value => vec![test],
            Then::Body(body) => vec![test, self.term(body)?],
            Then::Receiver(receiver) => vec![test, keyword("=>"), self.term(receiver)?],
        };
        Ok(Form::List(parts).into())
    }
}

fn template(shape: &Template, parts: &[Term]) -> Term {
    let row = |row: &[Template]| row.iter().map(|each| deeper(|| template(each, parts))).collect();
    Term::from(match shape {
        Template::Constant(slot) => Form::Datum(slot.get()),
        Template::Insert(part) => Form::Marked("unquote", parts[*part].clone()),
        Template::Splice(part) => Form::Marked("unquote-splicing", parts[*part].clone()),
        Template::Vector(elements) => Form::Vector(row(elements)),
        Template::List { elements, tail } => {
            let mut elements: Vec<Term> = row(elements);
            if !matches!(**tail, Template::Constant(end) if end.get().is_null()) {
                elements.extend([keyword("."), deeper(|| template(tail, parts))]);
            }
            Form::List(elements)
        }
    })
}
