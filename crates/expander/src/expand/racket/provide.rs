//! What a module provides. That is worked out when its body has been expanded.

use substep_runtime::Symbol;

use super::unavailable;
use crate::environment::{Binding, Environment, Name};
use crate::expand::body::{Body, Task};
use crate::expand::module::{Exports, top_of};
use crate::expand::special::{Special, Use};
use crate::expand::{Expansion, Result, syntax_error};
use crate::form::Form;
use crate::top_level::TopId;
use crate::tree::Target;

impl Expansion<'_> {
    /// `provide` and `#%provide`
    pub(in crate::expand) fn provide(&mut self, it: &Use, body: &mut Body) -> Result<()> {
        let top = top_of(it, body)?;
        let is_contract = |spec: &&Form| spec.head_word() == Some("contract-out");
        if let Some(spec) = it.operands.iter().find(is_contract) {
            return Err(unavailable("contract-out", "contracts", spec));
        }
        self.provided.push((top, it.special, it.form.clone()));
        body.add_definition(it, Task::Nothing);
        Ok(())
    }

    pub(super) fn exports_of(&mut self, top: TopId) -> Result<Exports> {
        let mut exports = Exports::new();
        let forms: Vec<(TopId, &Special, Form)> =
            self.provided.extract_if(.., |it| it.0 == top).collect();
        for (_, special, form) in &forms {
            let it = Use::new(special, form, Environment::at(top), None)?;
            exports.extend(self.all_provided(&it, it.operands)?);
        }
        Ok(exports)
    }

    fn all_provided(&mut self, it: &Use, specs: &[Form]) -> Result<Exports> {
        let each = specs.iter().map(|spec| self.descend(spec, |this| this.provided_by(it, spec)));
        Ok(each.collect::<Result<Vec<_>>>()?.concat())
    }

    fn provided_by(&mut self, it: &Use, spec: &Form) -> Result<Exports> {
        let Some((head, operands)) = spec.elements().and_then(<[Form]>::split_first) else {
            return Ok(vec![self.provided_as(it, spec, spec)?]);
        };
        let without = |mut all: Exports, unwanted: Exports| {
            all.retain(|(_, binding)| unwanted.iter().all(|(_, other)| other != binding));
            all
        };
        match (head.word().unwrap_or_default(), operands) {
            ("all-defined-out" | "all-defined", []) => Ok(self.all_defined(it.environment.top)),
            ("all-defined-except", _) => Ok(without(self.all_defined(it.environment.top), self.all_provided(it, operands)?)),
            ("except-out", [all, unwanted @ ..]) => Ok(without(self.provided_by(it, all)?, self.all_provided(it, unwanted)?)),
            ("rename", [inner, outer]) => Ok(vec![self.provided_as(it, inner, outer)?]),
            ("rename-out", _) => {
                let renamed = operands.iter().map(|pair| match pair.elements() {
                    Some([inner, outer]) => self.provided_as(it, inner, outer),
                    _ => Err(it.needs("a name and a new name in brackets", pair)),
                });
                renamed.collect()
            }
            ("prefix-out", [prefix, inner]) => {
                let all = self.provided_by(it, inner)?;
                self.prefixed(it, prefix, &all)
            }
            ("struct-out" | "struct", [name, ..]) => {
                let known = self.named_struct(it, name)?;
                let global = |&(name, target): &(Symbol, Target)| match target {
                    Target::Global(global) => Some((name, Binding::Global(global))),
                    Target::Local(_) => None,
                };
                Ok(known.defined.iter().filter_map(global).collect())
            }
            ("all-from-out" | "all-from", _) => {
                let each = operands.iter().map(|module| self.imported_by(it, module, &mut Vec::new()));
                let mut all = each.collect::<Result<Vec<_>>>()?.concat();
                let own = self.all_defined(it.environment.top);
                all.retain(|(name, _)| own.iter().all(|(other, _)| other != name));
                Ok(all)
            }
            ("combine-out" | "protect-out" | "protect", _) => self.all_provided(it, operands),
            ("for-syntax", _) => Ok(Exports::new()),
            _ => Err(it.needs(
                "a name, or all-defined-out, all-from-out, except-out, prefix-out, rename-out or struct-out",
                spec,
            )),
        }
    }

    fn provided_as(&mut self, it: &Use, inner: &Form, outer: &Form) -> Result<(Symbol, Binding)> {
        let (name, level) = (it.identifier(inner)?, self.environments().top(it.environment.top));
        let is_known = |_: &Binding| {
            level.defined.contains(&name.symbol) || level.imported.contains(&name.symbol)
        };
        let built_in = || {
            level.meaning(name).filter(|it| crate::built_in::has(it.name())).map(Binding::BuiltIn)
        };
        let binding = level.bindings.get(&name).copied().filter(is_known).or_else(built_in);
        let missing = || {
            syntax_error(
                format!("{} is provided, but this module does not define it", name.symbol),
                inner,
            )
        };
        Ok((it.identifier(outer)?.symbol, binding.ok_or_else(missing)?))
    }

    pub(super) fn all_defined(&self, top: TopId) -> Exports {
        let level = self.environments().top(top);
        let is_own = |name: &Name| name.is_plain() && level.defined.contains(&name.symbol);
        let own = level.bindings.iter().filter(|(name, _)| is_own(name));
        own.map(|(name, &binding)| (name.symbol, binding)).collect()
    }
}
