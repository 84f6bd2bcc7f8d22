//! Moving frames: to the heap for a continuation, back one at a time as they are returned to, and
//! from machine code to the interpreter.
//!
//! A capture leaves the stack empty, so the next one copies only the frames pushed or returned to
//! since (Hieb, Dybvig and Bruggeman, "Representing Control in the Presence of First-Class
//! Continuations").

use substep_runtime::{Heap, Kind, Object, Value};

use crate::arena::{disguise, reveal};
use crate::context::Context;
use crate::program::{Procedure, bump};
use crate::stack::{Compiled, Frame};
use crate::unit::{Location, Site};

/// A segment is an object that holds one frame. This field is the next older segment.
pub const BENEATH: usize = 0;
/// A procedure, or a site.
pub const CODE: usize = 1;
/// The position in the procedure, or `#f` for a site.
pub const POSITION: usize = 2;
/// The live registers, or the values and then the floats of the site's map.
pub const CONTENT: usize = 3;

/// An activation that waits, by its procedure and the position it will go on from.
pub type Waiting = (&'static Procedure, usize);

enum Code {
    Interpreted(&'static Procedure, usize),
    Compiled(&'static Site),
}

#[inline]
fn code_of(segment: Object) -> Code {
    // SAFETY: only `save`, and code that does as it does, makes segments. It stores a procedure with a position or a
    // site with `#f`, and the context's arena keeps both alive.
    unsafe {
        match segment.get(POSITION).as_index() {
            Some(position) => Code::Interpreted(reveal(segment.get(CODE)), position),
            None => Code::Compiled(reveal(segment.get(CODE))),
        }
    }
}

/// The procedure of a segment that the interpreter will go on with.
pub fn interpreted_in(segment: Object) -> Option<&'static Procedure> {
    match code_of(segment) {
        Code::Interpreted(procedure, _) => Some(procedure),
        Code::Compiled(_) => None,
    }
}

/// # Safety
/// The frame is on the stack.
#[inline]
unsafe fn save(frame: Frame, beneath: Value, heap: &mut Heap) -> Object {
    match frame {
        Frame::Interpreted(frame) => {
            let head = [beneath, disguise(frame.procedure()), Value::index(frame.position())];
            let content = frame.live().map(|register| frame.get(register));
            heap.object_from(Kind::Segment, head, frame.live().count(), content)
        }
        Frame::Compiled(frame) => {
            let (map, head) = (&frame.site.map, [beneath, disguise(frame.site), Value::FALSE]);
            let content = map.values.iter().map(|&slot| frame.get(slot));
            let segment =
                heap.object_from(Kind::Segment, head, map.values.len() + map.floats.len(), content);
            for (&slot, field) in map.floats.iter().zip(CONTENT + map.values.len()..) {
                let float = heap.float(frame.get(slot));
                heap.set(segment, field, float);
            }
            segment
        }
    }
}

impl Context {
    /// Moves every frame to the heap, and gives the list of them all.
    #[inline]
    pub fn capture(&mut self) -> Value {
        let (heap, beneath) = (&mut self.runtime.heap, self.stack.beneath);
        let (mut first, mut last) = (beneath, None);
        for frame in self.stack.frames() {
            // SAFETY: `frames` gives frames that are on the stack. `save` only allocates, which
            // never collects, so they stay as they are.
            let segment = unsafe { save(frame, beneath, heap) };
            match last.replace(segment) {
                Some(above) => heap.set(above, BENEATH, segment.into()),
                None => first = segment.into(),
            }
        }
        self.stack.replace(first);
        first
    }

    /// Brings back the newest frame in the heap. Says whether there was one.
    /// The stack must be empty.
    #[inline]
    pub fn reinstate(&mut self) -> bool {
        let Some(segment) = self.stack.beneath.as_object() else { return false };
        self.stack.beneath = segment.get(BENEATH);
        let content = &self.runtime.heap.fields(segment)[CONTENT..];
        // SAFETY: both callers have an empty stack, so there is room for a frame that was on it
        // before. `save` stored the content in the order in which it is put back here, and nothing
        // collects until the new top frame is filled.
        unsafe {
            match code_of(segment) {
                Code::Interpreted(procedure, position) => {
                    let frame = self.stack.push_interpreted(procedure, position);
                    frame
                        .live()
                        .zip(content)
                        .for_each(|(register, &value)| frame.set(register, value));
                }
                Code::Compiled(site) => {
                    let frame = self.stack.push_compiled(site);
                    let (values, floats) = content.split_at(site.map.values.len());
                    site.map
                        .values
                        .iter()
                        .zip(values)
                        .for_each(|(&slot, &value)| frame.set(slot, value));
                    for (&slot, float) in site.map.floats.iter().zip(floats) {
                        frame.set(slot, float.as_float().unwrap_or_default());
                    }
                    if site.unit.invalid.get() {
                        self.deoptimize(frame);
                    } else if bump(&site.returns) == self.options.threshold / 8 + 1 {
                        self.compiler.as_mut().and_then(|compiler| compiler.add_restorer(site));
                    }
                }
            }
        }
        true
    }

    /// Deoptimises the top frame: replaces it with an interpreter frame for its procedure, and one
    /// for each inlined procedure that is active in it.
    ///
    /// # Safety
    /// The frame is on top of the stack and has no mark. The stack's slack has room for the new
    /// frames, as the size of a unit is bounded.
    #[cold]
    pub unsafe fn deoptimize(&mut self, frame: Compiled) {
        let activations = &frame.site.map.activations;
        let locations = activations.iter().flat_map(|activation| &activation.registers);
        self.call.set(locations.map(|&(_, location)| match location {
            Location::Constant(constant) => constant.get(),
            Location::Value(slot) => frame.get(slot),
            Location::Float(slot) => self.runtime.heap.float(frame.get(slot)),
        }));
        self.stack.pop();
        let mut values = self.call.iter().copied();
        for activation in activations {
            let frame = self.stack.push_interpreted(activation.procedure, activation.position);
            // An activation that waits for a call has no value yet for its result register, but the
            // collector will look there.
            frame.live().for_each(|register| frame.set(register, Value::UNSPECIFIED));
            for (&(register, _), value) in activation.registers.iter().zip(&mut values) {
                frame.set(register, value);
            }
        }
    }

    /// Every activation, on the stack and in the heap, innermost first.
    pub fn activations(&self) -> impl Iterator<Item = Waiting> {
        let on_stack = self.stack.frames().map(|frame| match frame {
            // SAFETY: the iterator borrows the stack, so the frame is still on it.
            Frame::Interpreted(it) => unsafe { Code::Interpreted(it.procedure(), it.position()) },
            Frame::Compiled(it) => Code::Compiled(it.site),
        });
        let beneath = |segment: &Object| segment.get(BENEATH).as_object();
        let in_heap = std::iter::successors(self.stack.beneath.as_object(), beneath).map(code_of);
        on_stack.chain(in_heap).flat_map(|code| {
            let (one, many) = match code {
                Code::Interpreted(procedure, position) => (Some((procedure, position)), &[][..]),
                Code::Compiled(site) => (None, &site.map.activations[..]),
            };
            one.into_iter().chain(many.iter().rev().map(|each| (each.procedure, each.position)))
        })
    }
}
