//! `cond-expand` and `include`, which choose the text that is expanded.

use substep_runtime::{Dialect, FEATURES, SourceId, Value, pathname};

use super::special::Use;
use super::{Expansion, Result, syntax_error};
use crate::form::{Form, Usage};
use crate::tree::Expression;

/// The work that reading a file counts as. It is high, so that a file that includes itself soon
/// runs into the limit.
const FILE_WORK: usize = 20_000;

impl Expansion<'_> {
    fn features(&self) -> impl Iterator<Item = &'static str> + use<> {
        let is_mit = self.runtime.settings.dialect == Dialect::Mit;
        FEATURES.iter().copied().chain(is_mit.then_some("mit"))
    }

    pub(super) fn cond_expand(&mut self, it: &Use) -> Result<Vec<Form>> {
        self.chosen_clause(it, it.operands)
    }

    pub(super) fn chosen_clause(&mut self, it: &Use, clauses: &[Form]) -> Result<Vec<Form>> {
        for clause in clauses {
            let Some([requirement, forms @ ..]) = clause.elements() else {
                return Err(it.needs("a clause in parentheses", clause));
            };
            self.note(requirement, Usage::Quoted);
            if requirement.word() == Some("else") || self.holds(it, requirement)? {
                return Ok(forms.to_vec());
            }
        }
        Ok(Vec::new())
    }

    fn holds(&mut self, it: &Use, requirement: &Form) -> Result<bool> {
        if let Some(feature) = requirement.word() {
            return Ok(self.features().any(|name| name == feature));
        }
        let (operator, operands) = requirement.head_and_operands();
        let mut each = || -> Result<Vec<bool>> {
            let holds = |operand| self.descend(operand, |this| this.holds(it, operand));
            operands.iter().map(holds).collect()
        };
        match (operator.word(), operands) {
            (Some("and"), _) => Ok(!each()?.contains(&false)),
            (Some("or"), _) => Ok(each()?.contains(&true)),
            (Some("not"), [_]) => Ok(each()? == [false]),
            (Some("library"), [name]) => self.has_library(it, name),
            _ => Err(it.needs(
                "a feature, or one of (and ...), (or ...), (not ...) and (library ...)",
                requirement,
            )),
        }
    }

    /// `(current-load-pathname)` is the name of the file that it is written in, or else `#f`.
    pub(super) fn own_file(&mut self, it: &Use) -> Result<Expression> {
        if !it.operands.is_empty() {
            return Err(it.wrong_count());
        }
        let source = self.runtime.sources.find(it.form.span().source);
        let name = source.and_then(|source| source.path.as_deref()).map(pathname);
        let value = name.map_or(Value::FALSE, |name| self.runtime.heap.string(&name));
        Ok(self.constant(value))
    }

    /// `include` and `include-ci`
    pub(super) fn include(&mut self, it: &Use) -> Result<Vec<Form>> {
        self.included(it.operands, it.special.name == "include-ci")
    }

    pub(super) fn included(&mut self, names: &[Form], fold_case: bool) -> Result<Vec<Form>> {
        let mut forms = Vec::new();
        for name in names {
            let file = name.string().ok_or_else(|| {
                syntax_error("include needs the name of a file, as a string", name)
            })?;
            forms.extend(self.read_file(&file, name, fold_case)?);
        }
        Ok(forms)
    }

    /// The forms of a file, looked for beside the file that `place` is in.
    pub(super) fn read_file(
        &mut self,
        file: &str,
        place: &Form,
        fold_case: bool,
    ) -> Result<Vec<Form>> {
        let source = self.read_source(file, place, fold_case)?;
        Ok(self.runtime.sources.forms(source).iter().map(Form::from_datum).collect())
    }

    pub(super) fn read_source(
        &mut self,
        file: &str,
        place: &Form,
        fold_case: bool,
    ) -> Result<SourceId> {
        let fold_case = fold_case || self.runtime.settings.dialect == Dialect::Mit;
        let source = self.runtime.load_source_folding(file, place.span(), fold_case)?;
        self.spend(FILE_WORK + self.runtime.sources.get(source).text.len(), place)?;
        Ok(source)
    }
}
