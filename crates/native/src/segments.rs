//! Moving frames: to the heap for a continuation, back one at a time as they are returned to, and
//! from machine code to the interpreter.
//!
//! A capture leaves the stack empty, so the next one copies only the frames pushed or returned to
//! since (Hieb, Dybvig and Bruggeman, "Representing Control in the Presence of First-Class
//! Continuations").

use substep_runtime::{Heap, Kind, Object, Value};

use crate::arena::{disguise, reveal};
use crate::context::Context;
use crate::program::Procedure;
use crate::stack::{Compiled, Frame};
use crate::unit::{Location, Site};

/// A segment is one frame. Its fields:
const BENEATH: usize = 0;
/// A procedure, or a site.
const CODE: usize = 1;
/// The position in the procedure, or `#f` for a site.
const POSITION: usize = 2;
const CONTENT: usize = 3;

/// An activation that waits, by its procedure and the position it will go on from.
pub type Waiting = (&'static Procedure, usize);

enum Code {
    Interpreted(&'static Procedure, usize),
    Compiled(&'static Site),
}

#[inline]
fn code_of(segment: Object) -> Code {
    // SAFETY: `save` made the segment, and its position says which of the two it put there.
    unsafe {
        match segment.get(POSITION).as_index() {
            Some(position) => Code::Interpreted(reveal(segment.get(CODE)), position),
            None => Code::Compiled(reveal(segment.get(CODE))),
        }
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
            // SAFETY: the frame is on the stack, and its own map or liveness says what it holds.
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
    #[inline]
    pub fn reinstate(&mut self) -> bool {
        // SAFETY: the frame is on the stack, and its own map or liveness says what it holds.
        unsafe {
            let Some(segment) = self.stack.beneath.as_object() else { return false };
            self.stack.beneath = segment.get(BENEATH);
            let content = &self.runtime.heap.fields(segment)[CONTENT..];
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
                    }
                }
            }
            true
        }
    }

    /// Replaces the top frame with one for the interpreter for each procedure active in it.
    ///
    /// # Safety
    /// The frame is on top of the stack.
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
            // One that waits has nothing yet in the register for the result.
            frame.live().for_each(|register| frame.set(register, Value::UNSPECIFIED));
            for (&(register, _), value) in activation.registers.iter().zip(&mut values) {
                frame.set(register, value);
            }
        }
    }

    /// Every activation, on the stack and in the heap, innermost first.
    pub fn activations(&self) -> impl Iterator<Item = Waiting> {
        // SAFETY: the frame is on the stack, and its own map or liveness says what it holds.
        unsafe {
            let on_stack = self.stack.frames().map(|frame| match frame {
                Frame::Interpreted(frame) => Code::Interpreted(frame.procedure(), frame.position()),
                Frame::Compiled(frame) => Code::Compiled(frame.site),
            });
            let beneath = |segment: &Object| segment.get(BENEATH).as_object();
            let in_heap =
                std::iter::successors(self.stack.beneath.as_object(), beneath).map(code_of);
            on_stack.chain(in_heap).flat_map(|code| {
                let (one, many) = match code {
                    Code::Interpreted(procedure, position) => {
                        (Some((procedure, position)), &[][..])
                    }
                    Code::Compiled(site) => (None, &site.map.activations[..]),
                };
                one.into_iter().chain(many.iter().rev().map(|each| (each.procedure, each.position)))
            })
        }
    }
}
