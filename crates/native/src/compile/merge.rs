//! Joining paths: keeps what they agree on, and passes the rest as parameters of a block.

use cranelift_codegen::ir::types::{F64, I64};
use rustc_hash::FxHashMap;

use super::Translator;
use super::state::{Detail, Item, State, Val};
use crate::types::Types;

/// What all the items have alike.
fn common<T: PartialEq>(items: &[Item], part: impl Fn(&Item) -> Option<T>) -> Option<T> {
    let first = part(&items[0]);
    items.iter().all(|item| part(item) == first).then_some(first).flatten()
}

impl Translator<'_> {
    /// Makes the current state that in which these paths meet.
    pub fn merge(&mut self, mut paths: Vec<State>) {
        if paths.len() == 1 {
            return self.state = paths.remove(0);
        }
        let deopt =
            paths[0].deopt.filter(|&deopt| paths.iter().all(|path| path.deopt == Some(deopt)));
        let mut merged = State { block: self.block(), deopt, ..State::default() };
        let mut joined: FxHashMap<Vec<Val>, Val> = FxHashMap::default();
        // For each parameter, its value on each path and whether it is a bare float.
        let mut passed: Vec<(Vec<Val>, bool)> = Vec::new();
        for register in 0..paths[0].registers.len() {
            let vals: Option<Vec<Val>> =
                paths.iter().map(|path| path.registers[register]).collect();
            let val = vals.map(|vals| {
                *joined.entry(vals).or_insert_with_key(|vals| {
                    let items: Vec<Item> =
                        paths.iter().zip(vals).map(|(p, &v)| p.item(v)).collect();
                    let (item, parameter) = self.join(&items, &merged);
                    passed.extend(parameter.map(|is_float| (vals.clone(), is_float)));
                    merged.items.push(item);
                    item.val
                })
            });
            merged.registers.push(val);
        }
        for (index, path) in paths.into_iter().enumerate() {
            self.state = path;
            let arguments = passed.iter().map(|(vals, is_float)| self.pass(vals[index], *is_float));
            let arguments: Vec<_> = arguments.collect();
            self.jump(merged.block, &arguments);
        }
        self.state = merged;
    }

    pub fn pass(&mut self, val: Val, as_float: bool) -> cranelift_codegen::ir::Value {
        if as_float { self.float(val) } else { self.word(val) }
    }

    /// The item that stands for all of these. If it needs a block parameter, the second result says
    /// whether that is an unboxed float.
    fn join(&mut self, items: &[Item], merged: &State) -> (Item, Option<bool>) {
        let types = items.iter().fold(Types::empty(), |types, item| types | item.types);
        let mut item = Item {
            val: common(items, |item| Some(item.val)).unwrap_or(self.blank(types).val),
            types,
            detail: common(items, |item| Some(item.detail)).unwrap_or(Detail::Nothing),
            constant: common(items, |item| item.constant),
            word: common(items, |item| item.word),
            float: common(items, |item| item.float),
            home: common(items, |item| item.home),
        };
        if item.constant.is_some() || item.word.or(item.float).is_some() || item.home.is_some() {
            return (item, None);
        }
        let is_float = types.within(Types::FLOAT) && items.iter().any(|item| item.word.is_none());
        if is_float {
            item.float = Some(self.parameter(merged.block, F64));
        } else {
            item.word = Some(self.parameter(merged.block, I64));
        }
        (item, Some(is_float))
    }
}
