//! `struct` and `define-struct`, which define record types.

use std::rc::Rc;

use substep_runtime::structure::{Structure, Style};
use substep_runtime::{Slot, Symbol, Value};

use super::fill;
use super::parameters::keyword_of;
use crate::environment::{Binding, Environment, Found, Name};
use crate::expand::body::{Body, Task};
use crate::expand::record::Procedure;
use crate::expand::special::Use;
use crate::expand::{Expansion, Result};
use crate::form::{Form, Usage};
use crate::tree::{DefineRecord, Expression, GlobalId, Target, VariableId};

/// The variable that a structure's name is bound to.
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub enum StructKey {
    Local(VariableId),
    Global(GlobalId),
}

/// What the expander knows of a structure type. The identifiers mean the same wherever they are put.
pub struct StructType {
    /// The [`Structure`], or the name of a built-in type of exception.
    identity: Slot,
    constructor: Form,
    predicate: Form,
    /// Each field with its accessor, the parent's first.
    fields: Vec<(Name, Form)>,
    /// Everything that the form defines, for `struct-out`.
    pub defined: Vec<(Symbol, Target)>,
}

#[derive(Default)]
struct Options {
    style: Option<Style>,
    is_mutable: bool,
    constructor: Option<Form>,
    extra_constructor: Option<Form>,
}

impl Expansion<'_> {
    pub(super) fn define_struct(&mut self, it: &Use, body: &mut Body) -> Result<()> {
        let (name, parent, fields, options) = match it.operands {
            [header, fields, options @ ..] if let Some([name, parent]) = header.elements() => {
                (name, Some(parent), fields, options)
            }
            [name, parent, fields, options @ ..] if parent.name().is_some() => {
                (name, Some(parent), fields, options)
            }
            [name, fields, options @ ..] => (name, None, fields, options),
            _ => return Err(it.wrong_count()),
        };
        it.operands.iter().for_each(|operand| self.note(operand, Usage::Lost));
        let own = it.identifier(name)?;
        let named = |text: String| Form::identifier(own.respelled(&text), name.span());
        let mut options = options_of(it, options)?;
        if it.special.name == "define-struct" {
            options.extra_constructor.get_or_insert_with(|| named(format!("make-{}", own.symbol)));
        }
        let parent = parent.map(|parent| self.named_struct(it, parent)).transpose()?;

        let mut all_fields = parent.as_ref().map_or(Vec::new(), |parent| parent.fields.clone());
        let mut procedures = Vec::new();
        let mut add = |identifier: Form, operation, fields| {
            procedures.push(Procedure { identifier, operation, fields })
        };
        let own_fields = it.list("a list of fields", fields)?;
        let every_field = || (0..all_fields.len() + own_fields.len()).collect();
        let constructors = [Some(name.clone()), options.constructor, options.extra_constructor];
        constructors
            .into_iter()
            .flatten()
            .for_each(|constructor| add(constructor, "constructor", every_field()));
        let predicate = named(format!("{}?", own.symbol));
        add(predicate.clone(), "predicate", Vec::new());
        for field in own_fields {
            let (field, is_mutable) = match field.elements() {
                Some([field, option]) if option.word() == Some("#:mutable") => (field, true),
                Some([field]) => (field, options.is_mutable),
                Some(_) => return Err(it.needs("a field's name, or [name #:mutable],", field)),
                None => (field, options.is_mutable),
            };
            let (field, index) = (it.identifier(field)?, all_fields.len());
            let accessor = named(format!("{}-{}", own.symbol, field.symbol));
            add(accessor.clone(), "accessor", vec![index]);
            if is_mutable {
                let modifier = named(format!("set-{}-{}!", own.symbol, field.symbol));
                add(modifier, "modifier", vec![index]);
            }
            all_fields.push((field, self.anchored(&accessor, it.environment)));
        }

        let type_name = named(format!("struct:{}", own.symbol));
        let mut defined = Vec::new();
        for identifier in [&type_name].into_iter().chain(procedures.iter().map(|it| &it.identifier))
        {
            let name = it.identifier(identifier)?.symbol;
            defined.push((name, self.define_variable(it, identifier, body)?));
        }
        let parent = parent.map_or(Value::FALSE, |parent| parent.identity.get());
        let style = options.style.unwrap_or(Style::Opaque);
        let structure = Structure::new(&mut self.runtime.heap, own.symbol, style, parent).value();
        let names: Vec<Name> = all_fields.iter().map(|&(name, _)| name).collect();
        let description = self.describe_record(structure, &names, &procedures);
        let (description, identity) =
            (self.runtime.heap.slot(description), self.runtime.heap.slot(structure));
        let targets: Box<[Target]> = defined.iter().map(|&(_, target)| target).collect();
        let [constructor, predicate] =
            [name, &predicate].map(|identifier| self.anchored(identifier, it.environment));
        let known = StructType { identity, constructor, predicate, fields: all_fields, defined };
        self.expander.structs.insert(key_of(targets[1]), Rc::new(known));
        let record = Box::new(DefineRecord { description, targets });
        body.add_definition(it, Task::Ready(Expression::DefineRecord(record)));
        Ok(())
    }

    /// An identifier that means, wherever it is put, what this one means in the environment.
    fn anchored(&mut self, identifier: &Form, environment: Environment) -> Form {
        let Some(name) = identifier.name() else { return identifier.clone() };
        let stamp = self.expander.environments.add_stamp(name.stamp, environment);
        Form::identifier(Name { stamp, ..name }, identifier.span())
    }

    pub(super) fn named_struct(&mut self, it: &Use, name: &Form) -> Result<Rc<StructType>> {
        self.struct_type(name, it.environment).ok_or_else(|| it.needs("the name of a struct", name))
    }

    fn struct_type(&mut self, name: &Form, environment: Environment) -> Option<Rc<StructType>> {
        if let Some(exception) =
            self.built_in_named(name, environment).filter(|it| is_exception_type(it))
        {
            let marks = fill("(lambda (e) (current-continuation-marks))", name, &[]);
            let fields =
                [("message", fill("exn-message", name, &[])), ("continuation-marks", marks)];
            return Some(Rc::new(StructType {
                identity: self.runtime.heap.slot(Symbol::new(exception).into()),
                constructor: fill(exception, name, &[]),
                predicate: fill(&format!("{exception}?"), name, &[]),
                fields: fields.map(|(field, accessor)| (Name::built_in(field), accessor)).into(),
                defined: Vec::new(),
            }));
        }
        let binding = match self.environments().find(name.name()?, environment) {
            Found::Local(binding) => binding,
            Found::Top(top, name) => *self.environments().top(top).bindings.get(&name)?,
        };
        let key = match binding {
            Binding::Local(variable, _) => StructKey::Local(variable),
            Binding::Global(global) => StructKey::Global(global),
            Binding::Keyword(_) | Binding::BuiltIn(_) => return None,
        };
        self.expander.structs.get(&key).cloned()
    }

    /// If `name` is a structure's: a test that the subject is one, and an expression for each field.
    pub(super) fn struct_parts(
        &mut self,
        name: &Form,
        subject: &Form,
        environment: Environment,
    ) -> Option<(Form, Vec<Form>)> {
        let known = self.struct_type(name, environment)?;
        self.note_struct_name(name, &known);
        let call = |procedure: &Form| fill("($0 $1)", name, &[procedure, subject]);
        let fields = known.fields.iter().map(|(_, accessor)| call(accessor));
        Some((call(&known.predicate), fields.collect()))
    }

    /// A macro use that names a structure can be shown as written only if the step defines the
    /// structure under that name, which it does for the program's own at the top level.
    fn note_struct_name(&mut self, name: &Form, known: &StructType) {
        let is_visible = |&(name, target): &(Symbol, Target)| matches!(target, Target::Global(global) if self.expander.user_global(name) == Some(global));
        match known.defined.get(1) {
            Some(&(_, target)) if known.defined.iter().all(is_visible) => {
                self.note(name, Usage::Assigned(target))
            }
            _ => self.note(name, Usage::Lost),
        }
    }

    pub(super) fn struct_copy(&mut self, it: &Use) -> Result<Form> {
        let [name, value, changes @ ..] = it.operands else { return Err(it.wrong_count()) };
        let known = self.named_struct(it, name)?;
        self.note_struct_name(name, &known);
        let original = self.fresh("original", value);
        let kept = |(_, accessor): &(Name, Form)| fill("($0 $1)", name, &[accessor, &original]);
        let mut values: Vec<Form> = known.fields.iter().map(kept).collect();
        for change in changes {
            let Some([field, .., value]) = change.elements() else {
                return Err(it.needs("a field and its new value in brackets", change));
            };
            let index =
                known.fields.iter().rposition(|(own, _)| Some(own.symbol.name()) == field.word());
            values[index.ok_or_else(|| it.needs("one of the struct's fields", field))?] =
                value.clone();
        }
        Ok(fill(
            "(let (($0 $1)) ($2 $3))",
            it.form,
            &[&original, value, &known.constructor, &values],
        ))
    }
}

fn is_exception_type(name: &str) -> bool {
    (name == "exn" || name.starts_with("exn:")) && !name.ends_with('?')
}

fn key_of(target: Target) -> StructKey {
    match target {
        Target::Local(local) => StructKey::Local(local.variable),
        Target::Global(global) => StructKey::Global(global),
    }
}

fn options_of(it: &Use, forms: &[Form]) -> Result<Options> {
    let (mut options, mut waiting) = (Options::default(), forms.iter());
    while let Some(option) = waiting.next() {
        let mut operand = || {
            waiting.next().cloned().ok_or_else(|| it.needs("something after this option", option))
        };
        match keyword_of(option).map(Symbol::name) {
            Some("#:transparent") => options.style = Some(Style::Transparent),
            Some("#:inspector") => {
                options.style = operand()?.name().is_none().then_some(Style::Transparent)
            }
            Some("#:prefab") => options.style = Some(Style::Prefab),
            Some("#:mutable") => options.is_mutable = true,
            Some("#:authentic" | "#:sealed") => {}
            Some("#:constructor-name") => options.constructor = Some(operand()?),
            Some("#:extra-constructor-name") => options.extra_constructor = Some(operand()?),
            Some(other) => {
                return Err(it.error(format!("Substep's structs have no {other} option"), option).hint(
                    "they have #:transparent, #:mutable, #:prefab, #:constructor-name and #:extra-constructor-name",
                ));
            }
            None => return Err(it.needs("an option, such as #:transparent,", option)),
        }
    }
    Ok(options)
}
