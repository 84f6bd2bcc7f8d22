//! What is known about each register on one path through the code, and where its value is.

use cranelift_codegen::ir::types::{F64, I64};
use cranelift_codegen::ir::{self, Block, InstBuilder};
use substep_compiler::code::Operand;
use substep_compiler::tree::Constant;
use substep_runtime::{Kind, Value};

use super::Translator;
use crate::program::Lambda;
use crate::types::Types;

/// Names a run-time value. Registers that are copies of each other share one.
#[derive(Clone, Copy, PartialEq, Eq, Hash, Debug)]
pub struct Val(pub u32);

/// What is known of a value, and where it is: a constant, a tagged word, an unboxed float or a
/// spill slot. It may be in several of these at once, and is in at least one.
#[derive(Clone, Copy)]
pub struct Item {
    pub val: Val,
    pub types: Types,
    pub detail: Detail,
    pub constant: Option<Constant>,
    pub word: Option<ir::Value>,
    pub float: Option<ir::Value>,
    pub home: Option<Home>,
}

#[derive(Clone, Copy)]
pub enum Detail {
    Nothing,
    /// A closure of this lambda.
    Lambda(&'static Lambda),
    /// A vector, string or bytevector of this length.
    Length(usize),
    /// A record of the type that this holds.
    Record(Constant),
}

impl PartialEq for Detail {
    fn eq(&self, other: &Detail) -> bool {
        match (self, other) {
            (Detail::Lambda(a), Detail::Lambda(b)) => std::ptr::eq(*a, *b),
            (Detail::Length(a), Detail::Length(b)) => a == b,
            (Detail::Record(a), Detail::Record(b)) => a == b,
            _ => false,
        }
    }
}

/// A value's spill slot in the frame. That is the only place that survives a call.
#[derive(Clone, Copy, PartialEq, Eq)]
pub struct Home {
    pub slot: u32,
    pub is_float: bool,
}

#[derive(Clone)]
pub struct State {
    /// Where the path's code goes on.
    pub block: Block,
    /// The registers of every frame, end to end.
    pub registers: Vec<Option<Val>>,
    pub items: Vec<Item>,
    /// A block that deoptimises to an earlier instruction, if the path has had no effect since.
    pub deopt: Option<Block>,
    /// The heap's next free address, as a base and an offset, if it has been read.
    pub top: Option<(ir::Value, i32)>,
}

impl Default for State {
    fn default() -> State {
        State {
            block: Block::from_u32(0),
            registers: vec![],
            items: vec![],
            deopt: None,
            top: None,
        }
    }
}

impl State {
    pub fn find(&self, val: Val) -> Option<&Item> {
        self.items.iter().rfind(|item| item.val == val)
    }

    pub fn item(&self, val: Val) -> Item {
        *self.find(val).expect("items last for as long as a register holds them")
    }

    pub fn item_mut(&mut self, val: Val) -> &mut Item {
        let found = self.items.iter_mut().rfind(|item| item.val == val);
        found.expect("items last for as long as a register holds them")
    }

    /// Drops the items that no register holds.
    pub fn tidy(&mut self) {
        let mut held: Vec<u32> = self.registers.iter().flatten().map(|val| val.0).collect();
        held.sort_unstable();
        self.items.retain(|item| held.binary_search(&item.val.0).is_ok());
    }

    /// Notes that the value is of one of these types. Where it cannot be, the path is dead.
    pub fn narrow(&mut self, val: Val, types: Types) {
        let item = self.item_mut(val);
        item.types = if item.types.intersects(types) { item.types & types } else { types };
        if let Some(value) = item.types.only_value() {
            item.constant = Some(Constant::Immediate(value));
        }
    }

    pub fn truth(&self, val: Val) -> Option<bool> {
        let types = self.item(val).types;
        (types == Types::FALSE || !types.contains(Types::FALSE)).then_some(types != Types::FALSE)
    }
}

impl Translator<'_> {
    /// A new item, whose location the caller fills in.
    pub fn blank(&mut self, types: Types) -> Item {
        self.items_made += 1;
        let (val, detail) = (Val(self.items_made), Detail::Nothing);
        Item { val, types, detail, constant: None, word: None, float: None, home: None }
    }

    fn add(&mut self, item: Item) -> Val {
        self.state.items.push(item);
        item.val
    }

    pub fn of_word(&mut self, word: ir::Value, types: Types) -> Val {
        let item = Item { word: Some(word), ..self.blank(types) };
        self.add(item)
    }

    pub fn of_float(&mut self, float: ir::Value) -> Val {
        let item = Item { float: Some(float), ..self.blank(Types::FLOAT) };
        self.add(item)
    }

    pub fn immediate(&mut self, value: impl Into<Value>) -> Val {
        self.of_constant(Constant::Immediate(value.into()))
    }

    pub fn of_constant(&mut self, constant: Constant) -> Val {
        let (types, detail) = describe(constant.get());
        let item = Item { constant: Some(constant), detail, ..self.blank(types) };
        self.add(item)
    }

    /// A value that is known at compile time, and that `load` reads at run time. Only immediates,
    /// procedures and floats become constants, as a constant stays alive for the rest of the run.
    pub fn of_known(&mut self, value: Value, load: impl FnOnce(&mut Self) -> ir::Value) -> Val {
        if !value.is_pointer() || value.is_procedure() || value.is(Kind::Float) {
            let constant = self.keep(value);
            return self.of_constant(constant);
        }
        let (word, (types, detail)) = (Some(load(self)), describe(value));
        let item = Item { word, detail, ..self.blank(types) };
        self.add(item)
    }

    pub fn keep(&mut self, value: Value) -> Constant {
        if !value.is_pointer() {
            return Constant::Immediate(value);
        }
        Constant::Slot(*self.constant_slots.entry(value).or_insert_with(|| {
            let slot = self.engine.runtime.heap.slot(value);
            self.constants.push(slot);
            slot
        }))
    }

    pub fn operand(&mut self, operand: Operand) -> Val {
        match operand {
            Operand::Constant(constant) => self.of_constant(constant),
            Operand::Register(register) => {
                self.state.registers[self.frame().base + register].expect("what is read is live")
            }
        }
    }

    pub fn operands(&mut self, operands: &[Operand]) -> Vec<Val> {
        operands.iter().map(|&operand| self.operand(operand)).collect()
    }

    pub fn types(&self, val: Val) -> Types {
        self.state.item(val).types
    }

    pub fn constant(&self, val: Val) -> Option<Value> {
        self.state.item(val).constant.map(Constant::get)
    }

    /// The value as a tagged word.
    pub fn word(&mut self, val: Val) -> ir::Value {
        let word = match self.state.item(val) {
            Item { constant: Some(constant), .. } => return self.constant_word(constant),
            Item { word: Some(word), .. } => word,
            Item { home: Some(Home { slot, is_float: false }), .. } => self.load_slot(I64, slot),
            _ => {
                let float = self.float(val);
                self.tag_float(float)
            }
        };
        *self.state.item_mut(val).word.insert(word)
    }

    pub fn words(&mut self, vals: &[Val]) -> Vec<ir::Value> {
        vals.iter().map(|&val| self.word(val)).collect()
    }

    pub fn constant_word(&mut self, constant: Constant) -> ir::Value {
        match constant {
            Constant::Immediate(value) => self.integer(value.bits() as i64),
            Constant::Slot(slot) => self.load_from(slot.address()),
        }
    }

    /// A value that is known to be a float, unboxed.
    pub fn float(&mut self, val: Val) -> ir::Value {
        let float = match self.state.item(val) {
            Item { constant: Some(constant), .. } => {
                return self.ins().f64const(constant.get().as_float().unwrap_or_default());
            }
            Item { float: Some(float), .. } => float,
            Item { home: Some(Home { slot, is_float: true }), .. } => self.load_slot(F64, slot),
            Item { types, .. } => {
                let word = self.word(val);
                self.untag_number(word, types & Types::FLOAT, None)
            }
        };
        *self.state.item_mut(val).float.insert(float)
    }

    /// Deoptimises unless the value is of this one type, or for floats, of these.
    pub fn check(&mut self, val: Val, types: Types) {
        let known = self.types(val);
        if known.within(types) || types.within(Types::FLOAT) && known.within(Types::FLOAT) {
            return;
        }
        let (deopt, word) = (self.deopt(), self.word(val));
        if types == Types::FLOAT {
            self.state.item_mut(val).float = Some(self.untag_number(word, types, Some(deopt)));
        } else {
            self.unless_type(word, types, deopt);
        }
        self.state.narrow(val, types);
    }

    pub fn checked_word(&mut self, val: Val, types: Types) -> ir::Value {
        self.check(val, types);
        self.word(val)
    }
}

/// What can never change about a value.
fn describe(value: Value) -> (Types, Detail) {
    let types = Types::of(value);
    let detail = match (Lambda::of(value), value.as_object()) {
        (Some(lambda), _) => Detail::Lambda(lambda),
        (_, Some(object)) if types.within(Types::VECTOR | Types::STRING | Types::BYTEVECTOR) => {
            Detail::Length(object.len())
        }
        _ => Detail::Nothing,
    };
    (types, detail)
}
