//! Continuation-passing style: every procedure takes one more argument, its continuation, and
//! calls that with its result. So every call of a procedure is a tail call.
//!
//! `convert` is the transformation itself. `library` decides which built-ins can be called as they
//! are, and supplies the others in the new style. This file deals with the top level.

mod convert;
mod library;

use rustc_hash::{FxHashMap, FxHashSet};
use substep_expander::tree::GlobalId;
use substep_runtime::Value;

use crate::Result;
use crate::program::Program;
use crate::term::{Form, Name, Term};
use convert::Continuation;
use library::Library;

struct Conversion<'a, 'b> {
    program: &'a mut Program<'b>,
    library: Library,
    /// The globals that one definition gives a procedure or a constant for good.
    fixed: FxHashSet<GlobalId>,
    /// Whether each term is simple, once that is known. The term is held to keep its identity.
    simple: FxHashMap<*const Form, (Term, bool)>,
}

pub fn run(program: &mut Program, terms: Vec<Term>) -> Result<Vec<Term>> {
    let terms = lift_definitions([initial_values(program, &terms), terms].concat());
    // Whether the program needs `dynamic-wind` is known only once it has been converted. If it
    // does, it is converted again, with a `call/cc` that runs the winds.
    let (forms, needs_winds) = convert_program(program, &terms, false)?;
    if needs_winds { Ok(convert_program(program, &terms, true)?.0) } else { Ok(forms) }
}

/// A definition cannot stand inside a continuation. So those in a top-level `begin` are made ahead
/// of it, with no value, and become assignments.
fn lift_definitions(terms: Vec<Term>) -> Vec<Term> {
    let (mut forms, mut defined) = (Vec::new(), FxHashSet::default());
    for term in terms {
        defined.extend(term.defines().iter().copied());
        if !matches!(term.form(), Form::Sequence(_)) {
            forms.push(term);
            continue;
        }
        let nothing = || Term::from(Form::Constant(Value::UNSPECIFIED));
        let sequence = term.map(|item| match item.form() {
            Form::Define(name, value) => {
                forms.extend(defined.insert(*name).then(|| Form::Define(*name, None).into()));
                let assignment = |value| Term::new(Form::Assign(*name, value), item.span);
                value.clone().map_or_else(nothing, assignment)
            }
            Form::Record(_, names) => {
                defined.extend(names.iter().copied());
                forms.push(item.clone());
                nothing()
            }
            _ => item.clone(),
        });
        forms.push(sequence);
    }
    forms
}

fn convert_program(
    program: &mut Program,
    terms: &[Term],
    winds: bool,
) -> Result<(Vec<Term>, bool)> {
    let (fixed, library) = (fixed_globals(program, terms), Library::new(program, winds));
    let mut conversion = Conversion { program, library, fixed, simple: FxHashMap::default() };
    let (mut forms, mut defined) = (Vec::new(), FxHashSet::default());
    for term in terms {
        let is_new = term.defines().iter().filter(|&&name| defined.insert(name)).count() > 0;
        forms.extend(conversion.top_level(term, is_new).map_err(|error| error.at(term.span))?);
    }
    conversion.supply_helpers()?;
    if conversion.library.has("%handlers-now") {
        // The driver is a helper too, and has helpers of its own.
        let driver = conversion.helper("%catching", None, substep_runtime::Span::NOWHERE);
        conversion.supply_helpers()?;
        for form in forms.iter_mut().filter(|form| form.defines().is_empty()) {
            *form = Term::call(driver, [Term::lambda(vec![], form.clone())]);
        }
    }
    let needs_winds = conversion.library.has("%winds-now");
    Ok(([conversion.library.definitions(), forms].concat(), needs_winds))
}

fn fixed_globals(program: &Program, terms: &[Term]) -> FxHashSet<GlobalId> {
    let (mut fixed, mut defined) = (FxHashSet::default(), FxHashSet::default());
    for term in terms {
        if let Form::Define(Name::Global(global), Some(value)) = term.form()
            && defined.insert(*global)
            && program.changes(*global) == 1
            && matches!(value.form(), Form::Lambda(_) | Form::Constant(_))
        {
            fixed.insert(*global);
        }
    }
    fixed
}

impl Conversion<'_, '_> {
    fn top_level(&mut self, term: &Term, is_new: bool) -> Result<Vec<Term>> {
        Ok(match term.form() {
            // A definition cannot stand inside a continuation, but an assignment can.
            Form::Define(name, Some(value)) if !self.is_simple(value)? => {
                let assignment = Term::new(Form::Assign(*name, value.clone()), term.span);
                let declaration = is_new.then(|| Form::Define(*name, None).into());
                declaration
                    .into_iter()
                    .chain([self.convert(&assignment, Continuation::End)?])
                    .collect()
            }
            Form::Record(_, names) => {
                let adapt = |&name: &Name| Form::Assign(name, self.adapted(name.into())).into();
                [term.clone()].into_iter().chain(names[1..].iter().map(adapt)).collect()
            }
            _ => vec![self.convert(term, Continuation::End)?],
        })
    }
}

/// A variable that the program takes over from the library may be used before its definition. Then
/// it must start with the library's procedure in the new style, and so gets a definition here.
fn initial_values(program: &Program, terms: &[Term]) -> Vec<Term> {
    let mentioned = |term: &Term| -> Vec<GlobalId> {
        let is_value = |part: &Term| matches!(part.form(), Form::Lambda(_) | Form::Constant(_));
        let may_jump = program.analysis.reenters && !term.parts().iter().all(is_value);
        let global = |term: Term| match term.form() {
            Form::Variable(Name::Global(id)) | Form::Assign(Name::Global(id), _) => Some(*id),
            // A jump may leave the definition undone.
            Form::Define(Name::Global(id), _) if may_jump => Some(*id),
            _ => None,
        };
        term.walk().filter_map(global).collect()
    };
    // What the procedures defined so far would use, if anything were to call them.
    let mut dormant: FxHashMap<GlobalId, Vec<GlobalId>> = FxHashMap::default();
    let (mut reached, mut defined, mut early) =
        (FxHashSet::default(), FxHashSet::default(), vec![]);
    for term in terms {
        let mut waiting = mentioned(term);
        if let Form::Define(Name::Global(global), Some(value)) = term.form()
            && matches!(value.form(), Form::Lambda(_))
            && !reached.contains(global)
        {
            dormant.entry(*global).or_default().append(&mut waiting);
        }
        while let Some(global) = waiting.pop() {
            if reached.insert(global) && !defined.contains(&Name::Global(global)) {
                early.push(global);
            }
            waiting.extend(dormant.remove(&global).into_iter().flatten());
        }
        defined.extend(term.defines().iter().copied());
    }
    let definition = |global: GlobalId| {
        let built_in = Name::BuiltIn(program.tree()[program.tree()[global].built_in?].name.name());
        Some(Form::Define(Name::Global(global), Some(built_in.into())).into())
    };
    early.into_iter().filter_map(definition).collect()
}
