//! MIT Scheme's `define-structure`. It makes up names, which `syntax-rules` cannot, so it is
//! rewritten here to `define-record-type` and a few procedures.

use substep_runtime::Span;
use substep_runtime::datum::{Datum, DatumKind};

use super::special::Use;
use super::{Expansion, Result};
use crate::environment::Name;
use crate::form::{Form, Shape, Usage};

struct Structure {
    name: Name,
    span: Span,
    /// Each with its parameters, unless those are all the fields.
    constructors: Vec<(Form, Option<Form>)>,
    predicate: Form,
    copier: Option<Form>,
    /// What the accessors' names start with.
    prefix: String,
}

struct Field {
    name: Form,
    default: Option<Form>,
    read_only: bool,
}

impl Expansion<'_> {
    pub(super) fn define_structure(&mut self, it: &Use) -> Result<Vec<Form>> {
        let [header, fields @ ..] = it.operands else { return Err(it.wrong_count()) };
        let (name, options) = header.head_and_operands();
        it.operands.iter().for_each(|operand| self.note(operand, Usage::Lost));
        let mut structure = Structure::new(it.identifier(name)?, it.form.span());
        for option in options {
            structure.set_option(it, option)?;
        }
        let fields =
            fields.iter().map(|field| Field::parse(it, field)).collect::<Result<Vec<_>>>()?;
        Ok(structure.definitions(&fields))
    }
}

impl Field {
    /// `name` or `(name default option value ...)`
    fn parse(it: &Use, form: &Form) -> Result<Field> {
        let (name, rest) = form.head_and_operands();
        it.identifier(name)?;
        let mut options = rest.get(1..).unwrap_or_default().chunks_exact(2);
        let read_only =
            options.any(|option| option[0].word() == Some("read-only") && !is_false(&option[1]));
        Ok(Field { name: name.clone(), default: rest.first().cloned(), read_only })
    }
}

impl Structure {
    fn new(name: Name, span: Span) -> Structure {
        let predicate = Form::identifier(name.respelled(&format!("{}?", name.symbol)), span);
        let prefix = format!("{}-", name.symbol);
        Structure { name, span, constructors: Vec::new(), predicate, copier: None, prefix }
    }

    fn set_option(&mut self, it: &Use, option: &Form) -> Result<()> {
        let (keyword, operands) = option.head_and_operands();
        match (keyword.word(), operands) {
            (Some("constructor"), []) => self.constructors.push((self.named_after("make-"), None)),
            (Some("constructor"), [name]) => self.constructors.push((name.clone(), None)),
            (Some("constructor"), [name, parameters]) => {
                self.constructors.push((name.clone(), Some(parameters.clone())))
            }
            (Some("copier"), []) => self.copier = Some(self.named_after("copy-")),
            (Some("copier"), [name]) => self.copier = (!is_false(name)).then(|| name.clone()),
            (Some("predicate"), [name]) => self.predicate = name.clone(),
            (Some("conc-name"), [prefix]) => self.prefix = text_of(prefix),
            (Some("predicate" | "conc-name" | "safe-accessors"), _) => {}
            _ => {
                return Err(it.needs(
                    "one of the options constructor, copier, predicate and conc-name",
                    option,
                ));
            }
        }
        Ok(())
    }

    fn definitions(mut self, fields: &[Field]) -> Vec<Form> {
        // The record's own constructor takes every field. Any other is a procedure that calls it.
        let whole = match self.constructors.iter().position(|(_, parameters)| parameters.is_none())
        {
            Some(index) => self.constructors.remove(index).0,
            None if self.constructors.is_empty() => self.named_after("make-"),
            None => self.named_after("make-whole-"),
        };
        let names = || fields.iter().map(|field| field.name.clone());
        let constructor = self.list([whole.clone()].into_iter().chain(names()));
        let start = [self.named_after("rtd:"), constructor, self.predicate.clone()];
        let specifications = fields.iter().map(|field| self.specification(field));
        let mut definitions =
            vec![self.form("define-record-type", start.into_iter().chain(specifications))];
        for (name, parameters) in &self.constructors {
            let parameters = parameters.clone().unwrap_or_else(|| self.list(names()));
            let values = fields.iter().map(|field| self.initial_value(field, &parameters));
            let call = self.list([whole.clone()].into_iter().chain(values));
            let header = Form::dotted(vec![name.clone()], Some(parameters), self.span);
            definitions.push(self.form("define", [header, call]));
        }
        if let Some(copier) = &self.copier {
            let original = Form::built_in("original", self.span);
            let values = fields
                .iter()
                .map(|field| self.list([self.accessor(field, "", ""), original.clone()]));
            let call = self.list([whole].into_iter().chain(values));
            definitions.push(self.form("define", [self.list([copier.clone(), original]), call]));
        }
        definitions
    }

    fn specification(&self, field: &Field) -> Form {
        let modifier = (!field.read_only).then(|| self.accessor(field, "set-", "!"));
        self.list([field.name.clone(), self.accessor(field, "", "")].into_iter().chain(modifier))
    }

    /// What a constructor with these parameters puts in the field.
    fn initial_value(&self, field: &Field, parameters: &Form) -> Form {
        let absent = || Form::from_datum(&Datum::new(DatumKind::Boolean(false), self.span));
        let default = field.default.clone().unwrap_or_else(absent);
        let (listed, rest) = parameters.elements_and_tail();
        let is_field = |parameter: &Form| parameter.name() == field.name.name();
        match listed.iter().position(is_field) {
            Some(index)
                if listed[..index].iter().any(|before| before.word() == Some("#!optional")) =>
            {
                let is_absent = self.form("default-object?", [field.name.clone()]);
                self.form("if", [is_absent, default, field.name.clone()])
            }
            None if !rest.is_some_and(is_field) => default,
            _ => field.name.clone(),
        }
    }

    fn accessor(&self, field: &Field, before: &str, after: &str) -> Form {
        self.identifier(&format!("{before}{}{}{after}", self.prefix, text_of(&field.name)))
    }

    fn named_after(&self, before: &str) -> Form {
        self.identifier(&format!("{before}{}", self.name.symbol))
    }

    fn identifier(&self, text: &str) -> Form {
        Form::identifier(self.name.respelled(text), self.span)
    }

    fn form(&self, head: &str, operands: impl IntoIterator<Item = Form>) -> Form {
        Form::headed(head, operands, self.span)
    }

    fn list(&self, elements: impl IntoIterator<Item = Form>) -> Form {
        Form::list(elements.into_iter().collect(), self.span)
    }
}

fn is_false(form: &Form) -> bool {
    matches!(form.shape(), Shape::Atom(datum) if matches!(datum.kind(), DatumKind::Boolean(false)))
}

/// A name or a string as text, and anything else as none.
fn text_of(form: &Form) -> String {
    form.word().map(str::to_owned).or_else(|| form.string()).unwrap_or_default()
}
