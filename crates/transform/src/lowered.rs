//! Terms for the compiler's core tree, as its lowering or its optimising passes leave it.

use rustc_hash::FxHashMap;
use substep_compiler::tree::{Core, Expression, Id, Var};
use substep_compiler::{assignments, fold, inline, lower};
use substep_expander::tree::{Expression as Surface, NodeId, Tree};
use substep_runtime::layout::promise;
use substep_runtime::{Kind, Value};

use crate::program::Program;
use crate::term::{Clause, Form, LetKind, Name, Term};
use crate::{Result, Transformation, deeper, surface};

/// A definition at the top level becomes a form of its own, even if it stood in a `begin`. But a
/// continuation goes on to the end of its form, so where there may be one, the `begin` stays.
pub fn forms(program: &mut Program, nodes: &[NodeId]) -> Result<Vec<Term>> {
    let mut forms = Vec::new();
    for &node in nodes {
        match items(program, node)? {
            items if items.len() > 1 && program.analysis.reenters => {
                forms.push(Term::new(Form::Sequence(items), program.span(node)));
            }
            items => forms.extend(items),
        }
    }
    Ok(forms)
}

/// The definitions and expressions that a top-level form is made of.
fn items(program: &mut Program, form: NodeId) -> Result<Vec<Term>> {
    let (mut terms, mut waiting) = (Vec::new(), vec![form]);
    while let Some(node) = waiting.pop() {
        match &program.tree()[node].expression {
            Surface::DefineRecord(_) => terms.push(surface::term(program, node)?),
            group @ (Surface::Sequence(_) | Surface::Derived(_))
                if defines(program.tree(), node) =>
            {
                waiting.extend(group.children().into_iter().rev());
            }
            _ => terms.push(term(program, node)?),
        }
    }
    terms.retain(|term| !term.is_unspecified());
    Ok(terms)
}

fn defines(tree: &Tree, node: NodeId) -> bool {
    match &tree[node].expression {
        Surface::Define { .. } | Surface::DefineRecord(_) => true,
        group @ (Surface::Sequence(_) | Surface::Derived(_)) => {
            group.children().into_iter().any(|item| deeper(|| defines(tree, item)))
        }
        _ => false,
    }
}

pub fn term(program: &mut Program, node: NodeId) -> Result<Term> {
    let mut core = lower::run(program.expander.tree(), program.runtime, node, &[]);
    if program.to == Transformation::Optimized {
        optimize(program, &mut core);
    }
    let body = core[core.root].children()[0];
    Reader { program, core: &core, locals: FxHashMap::default() }.term(body)
}

/// The pass that finds loops is left out: in Scheme, a loop is written as the calls it replaces.
fn optimize(program: &mut Program, core: &mut Core) {
    // The passes see one form, but here it is known which built-ins the program never changes.
    for id in core.walk(core.root) {
        if let Expression::Global(global) = core[id]
            && let (Name::BuiltIn(name), value) =
                (program.global(global), program.tree()[global].slot.get())
            && value.as_primitive().is_some_and(|primitive| primitive.get().name == name)
        {
            core[id] = Expression::immediate(value);
        }
    }
    assignments::run(core);
    inline::run(core);
    fold::run_keeping(core, program.runtime, program.analysis.compared | program.analysis.mutable);
}

struct Reader<'a, 'b> {
    program: &'a mut Program<'b>,
    core: &'a Core,
    locals: FxHashMap<Var, Name>,
}

impl Reader<'_, '_> {
    fn term(&mut self, id: Id) -> Result<Term> {
        let span = self.program.span(self.core.origin(id).node);
        let form = deeper(|| self.form(id)).map_err(|error| error.at(span))?;
        Ok(Term::new(form, span))
    }

    fn all(&mut self, ids: &[Id]) -> Result<Vec<Term>> {
        ids.iter().map(|&id| self.term(id)).collect()
    }

    /// What a variable is given, unless that is the mark of having no value yet.
    fn initial(&mut self, id: Id) -> Result<Option<Term>> {
        let term = self.term(id)?;
        Ok((!matches!(term.form(), Form::Constant(value) if value.is_missing())).then_some(term))
    }

    fn name(&mut self, variable: Var) -> Name {
        let known = self.core[variable];
        let new = || self.program.local(known.name, known.assigned);
        *self.locals.entry(variable).or_insert_with(new)
    }

    /// The boxes that the passes put assigned variables in are written as those variables again.
    fn form(&mut self, id: Id) -> Result<Form> {
        Ok(match &self.core[id] {
            Expression::Constant(constant) => match constant.get().as_primitive() {
                Some(primitive) => Form::Variable(Name::BuiltIn(primitive.get().name)),
                None => Form::Constant(constant.get()),
            },
            Expression::Local(variable) | Expression::Unbox(variable) => {
                Form::Variable(self.name(*variable))
            }
            Expression::Global(global) => Form::Variable(self.program.global(*global)),
            Expression::SetGlobal { global, value, defining: true } => {
                Form::Define(self.program.global(*global), self.initial(*value)?)
            }
            Expression::SetGlobal { global, value, .. } => {
                Form::Assign(self.program.global(*global), self.term(*value)?)
            }
            Expression::Assign { variable, value } | Expression::SetBox { variable, value } => {
                match self.initial(*value)? {
                    Some(value) => Form::Assign(self.name(*variable), value),
                    None => Form::Constant(Value::UNSPECIFIED),
                }
            }
            Expression::If(parts) => {
                let mut parts = self.all(parts)?;
                parts.pop_if(|alternative| alternative.is_unspecified());
                Form::If(parts)
            }
            Expression::Sequence(items) => Form::Sequence(self.all(items)?),
            Expression::Let { bindings, body } => self.bind(LetKind::Plain, bindings, *body)?,
            Expression::Fix { bindings, body } => self.bind(LetKind::Recursive, bindings, *body)?,
            Expression::Lambda(lambda) => {
                let clauses = lambda.clauses.iter().map(|clause| {
                    let (parameters, body) = self.enter(&clause.parameters, clause.body)?;
                    let (optional, rest) = (clause.arity.optional, clause.arity.rest);
                    Ok(Clause { parameters, optional, rest, body })
                });
                Form::Lambda(clauses.collect::<Result<_>>()?)
            }
            Expression::Call(parts) => Form::Call(self.all(parts)?),
            Expression::Make { kind: Kind::Box, fields } => self.form(fields[0])?,
            Expression::Make { kind: Kind::Promise, fields } => {
                let is_chained = matches!(self.form(fields[0])?, Form::Constant(promise::CHAINED));
                Form::Delay(self.term(fields[1])?, is_chained)
            }
            Expression::Loop { .. } | Expression::Jump { .. } => {
                unreachable!("no loops are sought")
            }
            Expression::Make { .. } | Expression::Location(_) => {
                return Err(surface::no_environments());
            }
        })
    }

    fn bind(&mut self, kind: LetKind, bindings: &[(Var, Id)], body: Id) -> Result<Form> {
        let (variables, values): (Vec<Var>, Vec<Id>) = bindings.iter().copied().unzip();
        let values = values.iter().map(|&value| self.initial(value)).collect::<Result<Vec<_>>>()?;
        let (names, body) = self.enter(&variables, body)?;
        if names.is_empty() {
            return Ok(body.form().clone());
        }
        Ok(Form::Let(kind, names.into_iter().zip(values).collect(), body))
    }

    /// The names of some variables, and the term for their scope. Assignment conversion starts a
    /// scope by copying variables into boxes. That is undone here: if the copy is a variable's only
    /// use, the box takes its place.
    fn enter(&mut self, variables: &[Var], body: Id) -> Result<(Vec<Name>, Term)> {
        let core = self.core;
        let mut variables = variables.to_vec();
        let boxed = |&(_, value): &(Var, Id)| {
            let Expression::Make { kind: Kind::Box, fields } = &core[value] else { return None };
            let Expression::Local(content) = core[fields[0]] else { return None };
            let position = variables.iter().position(|&variable| variable == content)?;
            let uses =
                core.walk(body).into_iter().filter(|&id| core[id].variable() == Some(content));
            (uses.count() == 1).then_some(position)
        };
        let mut inside = body;
        if let Expression::Let { bindings, body } = &core[body]
            && let Some(positions) = bindings.iter().map(boxed).collect::<Option<Vec<_>>>()
        {
            positions.iter().zip(bindings).for_each(|(&at, &(name, _))| variables[at] = name);
            inside = *body;
        }
        Ok((variables.iter().map(|&variable| self.name(variable)).collect(), self.term(inside)?))
    }
}
