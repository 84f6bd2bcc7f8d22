//! Running compiled code. It is one loop, so that going from op to op costs one jump.

#![allow(unsafe_code)]

use substep_runtime::primitive::{Action, Function};
use substep_runtime::value::TAG_BITS;
use substep_runtime::{Kind, Value, record};

use super::code::{Code, Entry};
use super::numbers;
use super::op::{
    Address, Bill, Binary, Call, ENVIRONMENT, FRAMES_MADE, File, NAMED, NewFrame, Next, Op,
    Operands, Register, VALUE, argument,
};
use crate::rules::{Cycle, Exit, is_listed};
use crate::{Application, Change, Closure, Control, Environment, Place, Shape};

pub enum Ending {
    /// Other code may be able to go on from here.
    Reached(Control),
    /// The rules must make the next move.
    Failed(Control),
}

#[inline(always)]
fn frame_at(file: &File, address: Address) -> Environment {
    Environment(file[address.environment]).outer(address.depth)
}

#[inline(always)]
fn values_of(file: &File, operands: &Operands) -> [Value; NAMED] {
    let [a, b, c, d] = operands.registers;
    [file[a], file[b], file[c], file[d]]
}

/// A stamp, which a register holds as a small integer.
#[inline(always)]
fn stamp_in(file: &File, register: Register) -> u32 {
    (file[register].bits() >> TAG_BITS) as u32
}

impl Cycle<'_> {
    pub(super) fn execute(&mut self, code: &mut Code, start: u32) -> Ending {
        let Code { ops, exits, lists, entries, file, .. } = code;
        let file = file.as_deref_mut().expect("compiling makes the registers");
        let (ops, entries) = (&ops[..], &entries[..]);
        file[FRAMES_MADE] = Value::fixnum(self.registers.frames_made.into());
        let (mut rest, mut fault) = (ops[start as usize..].iter(), None);

        let ending = 'run: loop {
            let Some(op) = rest.next() else { unreachable!("every path has an end") };

            /// The content of an `Option`. Without one, the op has failed.
            macro_rules! need {
                ($option:expr) => {
                    match $option {
                        Some(content) => content,
                        None => {
                            std::hint::cold_path();
                            rest = ops[exits[ops.len() - rest.len() - 1] as usize..].iter();
                            continue 'run;
                        }
                    }
                };
            }
            macro_rules! branch {
                ($test:expr, $skip:expr) => {
                    if !$test {
                        rest = rest.as_slice()[$skip as usize..].iter();
                    }
                };
            }
            macro_rules! arithmetic {
                ($binary:expr, $usual:path) => {{
                    let Binary { to, a, b, general } = $binary;
                    let (a, b) = (file[a], file[b]);
                    file[to] = need!($usual(a, b).or_else(|| self.in_general(general, a, b)));
                }};
            }
            macro_rules! compare {
                ($a:expr, $b:expr, $general:expr, $how:path) => {{
                    let (a, b) = (file[$a], file[$b]);
                    let general = || self.in_general($general, a, b).map(Value::is_true);
                    need!(numbers::compare((a, b), $how, $how).or_else(general))
                }};
            }
            macro_rules! give {
                ($value:expr) => {{
                    let value = $value;
                    let start = self.give(file, entries, value);
                    match start.or_else(|| self.give_to_sealed(file, entries, value)) {
                        Some(start) => rest = ops[start as usize..].iter(),
                        None => break 'run Ending::Reached(Control::Return(value)),
                    }
                }};
            }

            match *op {
                Op::Move { to, from } => file[to] = file[from],
                Op::Slot { to, slot } => file[to] = slot.get(),

                Op::Local { to, environment, index } => {
                    // SAFETY: the compiler took the address from the tree, and follows environments
                    // as the rules do. No code is compiled under a variant that changes them.
                    file[to] = unsafe { Environment(file[environment]).find(0, index) }.1;
                }
                Op::Outer { to, frame, from: Address { environment, depth, index } } => {
                    // SAFETY: as for `Local`.
                    let found = unsafe { Environment(file[environment]).find(depth, index) };
                    (file[frame], file[to]) = (found.0.0, found.1);
                }
                Op::Present(value) => need!((!file[value].is_missing()).then_some(())),
                Op::LookUp(value) => {
                    need!((!file[value].is_missing()).then_some(()));
                    self.pay_if(self.lookups.is_step(file[value]));
                }
                Op::Initialize { environment, value } => {
                    Environment(file[environment]).set(&mut self.runtime.heap, 0, file[value]);
                }
                Op::Define { place, value } => {
                    self.store_local(
                        Change::Defined,
                        frame_at(file, place),
                        place.index,
                        file[value],
                    );
                }
                Op::Assign { to, place, value } => {
                    let (frame, value) = (frame_at(file, place), file[value]);
                    let previous = self.store_local(Change::Assigned, frame, place.index, value);
                    file[to] = self.value_of_assignment(previous);
                }
                Op::AssignGlobal { to, global, slot, value } => {
                    let previous = need!(Some(slot.get()).filter(|&it| it != Value::UNASSIGNED));
                    let change = Change::Assigned(Place::Global(global));
                    self.registers.changes.note_variable(change, previous, file[value]);
                    self.runtime.heap.set_slot(slot, file[value]);
                    file[to] = self.value_of_assignment(previous);
                }

                Op::Frame1(ref new, [a]) => self.make_frame(new, [file[a]], file),
                Op::Frame2(ref new, [a, b]) => self.make_frame(new, [file[a], file[b]], file),
                Op::Frame3(ref new, [a, b, c]) => {
                    self.make_frame(new, [file[a], file[b], file[c]], file);
                }
                Op::Frame { ref new, first, count } => {
                    let values = lists[first as usize..][..count as usize].iter();
                    let stamp = stamp_in(file, new.stamp).wrapping_add(new.serial.into());
                    let (heap, parent) = (&mut self.runtime.heap, Environment(file[new.parent]));
                    file[new.to] =
                        parent.with(heap, new.scope, stamp, values.map(|&it| file[it])).0;
                }
                Op::Suffix { frame, loose, ref bill } => {
                    let frames_made = stamp_in(file, FRAMES_MADE).wrapping_add(bill.frames.into());
                    self.registers.frames_made = frames_made;
                    self.registers.stack.depth += usize::from(bill.pushed);
                    self.add_suffix(Environment(file[frame]), loose.into());
                    self.registers.stack.depth -= usize::from(bill.pushed);
                }
                Op::Stamp { to, environment } => {
                    file[to] = Value::fixnum(Environment(file[environment]).stamp().into());
                }
                Op::Closure { to, code, name, environment } => {
                    let closure = Closure { code, environment: Environment(file[environment]) };
                    file[to] = closure.allocate(&mut self.runtime.heap, name);
                }
                Op::ClosureEnvironment { to, closure } => {
                    file[to] = need!(Closure::of(file[closure])).environment.0;
                }
                Op::Promise { to, state, thunk } => {
                    file[to] =
                        self.runtime.heap.object(Kind::Promise, &[state, file[thunk]]).into();
                }

                Op::Push(value) => self.registers.stack.words.push(file[value]),
                Op::Wait0 { environment, marker } => self.push([file[environment], marker]),
                Op::Wait1 { values: [a], environment, marker } => {
                    self.push([file[a], file[environment], marker]);
                }
                Op::Wait2 { values: [a, b], environment, marker } => {
                    self.push([file[a], file[b], file[environment], marker]);
                }
                Op::Pop(to) => file[to] = need!(self.registers.stack.words.pop()),
                Op::PopExpected { operator } => {
                    need!(self.registers.stack.words.pop_if(|found| *found == file[operator]));
                }
                Op::PopBoth { operator, to } => {
                    let words = &mut self.registers.stack.words;
                    let top = words.last_chunk().filter(|[found, _]| *found == file[operator]);
                    file[to] = need!(top)[1];
                    words.truncate(words.len() - 2);
                }

                Op::Add(binary) => arithmetic!(binary, numbers::add),
                Op::Subtract(binary) => arithmetic!(binary, numbers::subtract),
                Op::Multiply(binary) => arithmetic!(binary, numbers::multiply),
                Op::Divide(binary) => arithmetic!(binary, numbers::divide),
                Op::Quotient(binary) => arithmetic!(binary, numbers::quotient),
                Op::Remainder(binary) => arithmetic!(binary, numbers::remainder),
                Op::Car { to, pair } => file[to] = need!(file[pair].as_pair()).car(),
                Op::Cdr { to, pair } => file[to] = need!(file[pair].as_pair()).cdr(),
                Op::Cons { to, car, cdr } => {
                    file[to] = self.runtime.heap.cons(file[car], file[cdr])
                }
                Op::VectorRef { to, vector, index } => {
                    let elements =
                        self.runtime.heap.fields(need!(file[vector].as_kind(Kind::Vector)));
                    file[to] = *need!(file[index].as_index().and_then(|it| elements.get(it)));
                }
                Op::StringRef { to, string, index } => {
                    let text =
                        self.runtime.heap.characters(need!(file[string].as_kind(Kind::String)));
                    file[to] = (*need!(file[index].as_index().and_then(|it| text.get(it)))).into();
                }
                Op::SetCar { pair, value } => {
                    self.runtime.heap.set_car(need!(file[pair].as_pair()), file[value]);
                    self.note_mutation(file[pair]);
                }
                Op::SetCdr { pair, value } => {
                    self.runtime.heap.set_cdr(need!(file[pair].as_pair()), file[value]);
                    self.note_mutation(file[pair]);
                }
                Op::VectorSet { vector, index, value } => {
                    let object = need!(file[vector].as_kind(Kind::Vector));
                    let index = need!(file[index].as_index().filter(|&it| it < object.len()));
                    self.runtime.heap.set(object, index, file[value]);
                    self.note_mutation(file[vector]);
                }
                Op::Pure { to, run, ref operands } => {
                    let given = &values_of(file, operands)[..operands.count.into()];
                    file[to] = need!(self.try_pure(run, given));
                }
                Op::Effect { to, run, primitive, ref operands } => {
                    let given = &values_of(file, operands)[..operands.count.into()];
                    self.registers.effects += 1;
                    self.registers.changes.note_call(primitive, given);
                    file[to] = need!(run(self.runtime, given).map_err(|it| fault = Some(it)).ok());
                }
                Op::Record { to, procedure, ref operands } => {
                    let given = &values_of(file, operands)[..operands.count.into()];
                    file[to] = need!(self.try_record(file[procedure], given));
                }

                Op::IfSame { a, b, skip } => branch!(file[a] == file[b], skip),
                Op::IfPair { value, skip } => branch!(file[value].is_pair(), skip),
                Op::IfSymbol { value, skip } => branch!(file[value].as_symbol().is_some(), skip),
                Op::IfNumber { value, skip } => branch!(file[value].is_number(), skip),
                Op::IfMadeBy { value, lambda, environment, skip } => {
                    let closure = Closure::of(file[value]).filter(|it| it.code == lambda);
                    branch!(closure.map(|it| file[environment] = it.environment.0).is_some(), skip);
                }
                Op::IfEqual { a, b, general, skip } => {
                    branch!(compare!(a, b, general, PartialEq::eq), skip);
                }
                Op::IfLess { a, b, general, skip } => {
                    branch!(compare!(a, b, general, PartialOrd::lt), skip);
                }
                Op::IfAtMost { a, b, general, skip } => {
                    branch!(compare!(a, b, general, PartialOrd::le), skip);
                }
                Op::UnlessListed { key, data, skip } => {
                    branch!(!is_listed(&self.runtime.heap, file[key], data), skip);
                }
                Op::IfInLibrary { skip } => branch!(self.registers.in_library, skip),
                Op::Boolean(value) => need!(file[value].is_boolean().then_some(())),

                Op::Drop(value) => self.pay_if(file[value] != Value::UNSPECIFIED),
                Op::DropInLibrary(value) => {
                    self.registers.in_library = file[value] != Value::UNSPECIFIED;
                    self.fuel -= u64::from(self.registers.in_library);
                }
                Op::InLibrary => self.registers.in_library = true,
                Op::Count(path) => need!(self.tally.as_mut()).paths[path as usize].1 += 1,

                Op::Call { procedure, ref call } => match Closure::of(file[procedure]) {
                    Some(closure) => {
                        let start = need!(self.call(file, entries, closure, call));
                        rest = ops[start as usize..].iter();
                    }
                    None => give!(need!(self.call_primitive(file[procedure], call, file))),
                },
                Op::CallKnown { lambda, environment, ref call } => {
                    let closure =
                        Closure { code: lambda, environment: Environment(file[environment]) };
                    let start = need!(self.call(file, entries, closure, call));
                    rest = ops[start as usize..].iter();
                }
                Op::Return { value, ref bill } => {
                    self.settle(file, bill);
                    give!(file[value]);
                }
                Op::Leave { next, is_failure, ref bill } => {
                    self.settle(file, bill);
                    let control = control_of(file, next);
                    break match fault {
                        Some(fault) => Ending::Failed(self.halt(Exit::Fault(fault), control)),
                        None if is_failure => Ending::Failed(control),
                        None => Ending::Reached(control),
                    };
                }
            }
        };
        self.registers.frames_made = stamp_in(file, FRAMES_MADE);
        ending
    }

    #[inline(always)]
    fn settle(&mut self, file: &mut File, bill: &Bill) {
        let registers = &mut self.registers;
        self.fuel -= u64::from(bill.steps);
        let frames_made = stamp_in(file, FRAMES_MADE).wrapping_add(bill.frames.into());
        file[FRAMES_MADE] = Value::fixnum(frames_made.into());
        if let Some(reach) = bill.reach {
            registers.max_depth =
                registers.max_depth.max(registers.stack.depth + usize::from(reach));
        }
        registers.stack.depth += usize::from(bill.pushed);
        registers.in_library = bill.library.unwrap_or(registers.in_library);
    }

    /// Settles the bill and passes the arguments, if the closure has code that may be run.
    #[inline(always)]
    fn call(
        &mut self,
        file: &mut File,
        entries: &[Box<[Entry]>],
        closure: Closure,
        call: &Call,
    ) -> Option<u32> {
        let entry = entries.get(closure.code.0 as usize)?.get(usize::from(call.operands.count))?;
        let needed = u64::from(call.bill.steps) + u64::from(entry.most_steps);
        if self.fuel <= needed || self.runtime.heap.wants_collection() {
            return None;
        }
        self.settle(file, &call.bill);
        self.fuel -= u64::from(!(call.is_in_stretch & entry.is_inner));
        let (stamp, arguments) = (file[call.stamp], values_of(file, &call.operands));
        (file[ENVIRONMENT], file[VALUE]) = (closure.environment.0, stamp);
        (0..NAMED).for_each(|nth| file[argument(nth)] = arguments[nth]);
        Some(entry.start)
    }

    /// Pops the top frame, if it has code that may be run.
    #[inline(always)]
    pub(super) fn give(
        &mut self,
        file: &mut File,
        entries: &[Box<[Entry]>],
        value: Value,
    ) -> Option<u32> {
        let frame = self.registers.stack.top().filter(|frame| frame.shape != Shape::Receiver)?;
        let entry = entries.get(frame.node.0 as usize)?.get(frame.progress)?;
        if self.fuel < entry.most_steps.into() {
            return None;
        }
        self.registers.note_return(value);
        self.registers.stack.drop_top();
        (file[ENVIRONMENT], file[VALUE]) = (frame.environment.0, value);
        Some(entry.start)
    }

    /// A deep recursion may allocate all the way back with no call, so this looks at the heap too.
    #[inline(never)]
    fn give_to_sealed(
        &mut self,
        file: &mut File,
        entries: &[Box<[Entry]>],
        value: Value,
    ) -> Option<u32> {
        if !self.registers.stack.words.is_empty() || self.runtime.heap.wants_collection() {
            return None;
        }
        self.registers.stack.refill(&self.runtime.heap);
        self.give(file, entries, value)
    }

    /// A call whose operator has turned out to be a pure primitive, as in `(map car items)`.
    #[inline(never)]
    fn call_primitive(&mut self, procedure: Value, call: &Call, file: &mut File) -> Option<Value> {
        let primitive = procedure.as_primitive().filter(|_| self.tally.is_none())?.get();
        let Action::Pure(run) = primitive.action else { return None };
        let values = values_of(file, &call.operands);
        let given = values.get(..call.operands.count.into())?;
        primitive.check_arity(given.len()).ok()?;
        let value = self.try_pure(run, given)?;
        self.settle(file, &call.bill);
        self.fuel -= u64::from(!call.is_in_stretch);
        self.registers.in_library = call.from_library;
        Some(value)
    }

    /// A primitive may allocate any amount, so it must wait for a collection that is due.
    #[inline(always)]
    fn try_pure(&mut self, run: Function, given: &[Value]) -> Option<Value> {
        if self.runtime.heap.wants_collection() { None } else { run(self.runtime, given).ok() }
    }

    #[inline(never)]
    fn in_general(&mut self, run: Function, a: Value, b: Value) -> Option<Value> {
        self.try_pure(run, &[a, b])
    }

    #[inline(never)]
    fn try_record(&mut self, procedure: Value, given: &[Value]) -> Option<Value> {
        let procedure = procedure.as_kind(Kind::RecordProcedure)?;
        let value = record::apply(self.runtime, procedure, given).ok()?;
        if record::operation(procedure) == record::Operation::Modifier {
            self.registers.changes.note(Change::Mutated(given[0]), true);
        }
        Some(value)
    }

    /// Pays for a step of the program's that only a value can tell is one.
    #[inline(always)]
    fn pay_if(&mut self, is_step: bool) {
        self.fuel -= u64::from(is_step);
        self.registers.in_library &= !is_step;
    }

    #[inline(always)]
    fn push<const N: usize>(&mut self, words: [Value; N]) {
        self.registers.stack.words.extend_from_slice(&words);
    }

    #[inline(always)]
    fn make_frame<const N: usize>(&mut self, new: &NewFrame, values: [Value; N], file: &mut File) {
        let stamp = stamp_in(file, new.stamp).wrapping_add(new.serial.into());
        let (heap, parent) = (&mut self.runtime.heap, Environment(file[new.parent]));
        file[new.to] = parent.with(heap, new.scope, stamp, values.into_iter()).0;
    }

    /// Gives what the variable held before.
    #[inline(always)]
    fn store_local(
        &mut self,
        how: fn(Place) -> Change,
        frame: Environment,
        index: u32,
        value: Value,
    ) -> Value {
        let previous = frame.get(index);
        self.registers.changes.note_variable(how(Place::Local(frame, index)), previous, value);
        frame.set(&mut self.runtime.heap, index, value);
        previous
    }

    #[inline(always)]
    fn note_mutation(&mut self, object: Value) {
        self.registers.effects += 1;
        self.registers.changes.note(Change::Mutated(object), true);
    }
}

fn control_of(file: &File, next: Next) -> Control {
    match next {
        Next::Evaluate(node, within) => Control::Evaluate(node, Environment(file[within])),
        Next::Return(value) => Control::Return(file[value]),
        Next::Apply { site, environment, count } => {
            Control::Apply(Application { site, environment: Environment(file[environment]), count })
        }
    }
}
