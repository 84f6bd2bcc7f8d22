//! Writing constants, and the definitions of record types.

use substep_pretty::Token;
use substep_runtime::{Kind, Value};

use super::{Notation, Writer};
use crate::term::Name;
use crate::{Result, refusal};

impl Writer<'_> {
    pub(super) fn constant(&mut self, value: Value) -> Result<()> {
        if value == Value::UNSPECIFIED && self.program.is_racket() {
            return self.form("void", |_| Ok(()));
        } else if value == Value::UNSPECIFIED {
            return self.form("if", |this| this.word("#f").and_then(|()| this.word("#f")));
        }
        if value.is_pair()
            || value.is_null()
            || value.is(Kind::Vector)
            || value.as_symbol().is_some()
        {
            self.push(Token::prefix("quote"))?;
        }
        self.datum(value)
    }

    pub(super) fn record(&mut self, description: Value, names: &[Name]) -> Result<()> {
        if self.notation == Notation::Nameless && matches!(names[0], Name::Local { .. }) {
            return Err(refusal("a local define-record-type", "move it to the top level"));
        }
        if self.program.is_racket() {
            return Err(refusal(
                "a struct",
                "it is written with Scheme's records, which Racket lacks",
            ));
        }
        let parts: Vec<Value> = description.elements().collect();
        let fields: Vec<Value> = parts[1].elements().collect();
        // Each procedure is described as (name operation field-number ...).
        let procedures = |operation: &'static str| {
            parts[2..].iter().zip(&names[1..]).filter_map(move |(entry, &name)| {
                let found = entry.elements().nth(1)?.as_symbol()?.name() == operation;
                let numbers = entry.elements().skip(2).filter_map(Value::as_index);
                found.then(|| (name, numbers.collect::<Vec<_>>()))
            })
        };
        self.form("define-record-type", |this| {
            this.script.type_names.insert(names[0]);
            this.name(Token::Binder, names[0])?;
            match procedures("constructor").next() {
                None => this.word("#f")?,
                Some((name, numbers)) => this.list(|this| {
                    this.name(Token::Binder, name)?;
                    numbers.iter().try_for_each(|&number| this.datum(fields[number]))
                })?,
            }
            match procedures("predicate").next() {
                None => this.word("#f")?,
                Some((name, _)) => this.name(Token::Binder, name)?,
            }
            fields.iter().enumerate().try_for_each(|(number, &field)| {
                this.list(|this| {
                    this.datum(field)?;
                    let own = procedures("accessor").chain(procedures("modifier"));
                    let mut own = own.filter(|(_, numbers)| *numbers == [number]);
                    own.try_for_each(|(name, _)| this.name(Token::Binder, name))
                })
            })
        })
    }
}
