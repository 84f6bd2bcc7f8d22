//! The stack of expressions that wait for a value.
//!
//! A frame is the values it has gathered, its environment, and a word that says which node it is
//! and how far it has got. The top of the stack is a vector. The rest is *sealed* in the heap, as
//! a chain of segments that never change, and comes back a few frames at a time when needed.
//!
//! Sealing serves twice. A continuation is just a place in the chain, so `call/cc` copies only
//! the frames pushed since the last capture. And the collector sees a deep stack as old objects,
//! so it does not scan them again and again.

use substep_expander::tree::NodeId;
use substep_runtime::heap::Visit;
use substep_runtime::layout::continuation;
use substep_runtime::{DynamicState, Heap, Kind, Object, Value};

use crate::Environment;

/// About the most words that come back from a segment at once.
const MOST_REFILLED: usize = 256;
const PROGRESS_BITS: u32 = 28;
const SHAPE_BITS: u32 = 2;

/// Which values a frame has gathered.
#[derive(Clone, Copy, PartialEq, Eq, Debug)]
pub enum Shape {
    Bare,
    /// One for each part already evaluated, in the order of evaluation.
    Operands,
    /// The value to pass to the receiver of a `=>` clause, which is being evaluated. Or by need,
    /// the thunk that a variable holds, whose operand is being evaluated.
    Receiver,
    /// None. Under dynamic scope, it marks a call into or out of the library, and only passes on
    /// its value.
    Boundary,
}

/// An expression that waits for the value of one of its parts.
#[derive(Clone, Copy, PartialEq, Debug)]
pub struct Frame {
    pub node: NodeId,
    pub environment: Environment,
    /// How many parts or clauses are behind it.
    pub progress: usize,
    pub shape: Shape,
}

impl Frame {
    /// An expression whose evaluation is just beginning.
    #[inline]
    pub fn new(node: NodeId, environment: Environment) -> Frame {
        Frame { node, environment, progress: 0, shape: Shape::Bare }
    }

    #[inline]
    pub(crate) fn next(self) -> Frame {
        Frame { progress: self.progress + 1, ..self }
    }

    #[inline]
    pub(crate) fn marker(self) -> Value {
        let place = i64::from(self.node.0) << PROGRESS_BITS | self.progress as i64;
        Value::fixnum(place << SHAPE_BITS | self.shape as i64)
    }

    #[inline(always)]
    fn decode(environment: Value, marker: Value) -> Frame {
        let bits = marker.as_fixnum().expect("every frame ends with its marker") as u64;
        Frame {
            node: NodeId((bits >> (SHAPE_BITS + PROGRESS_BITS)) as u32),
            environment: Environment(environment),
            progress: (bits >> SHAPE_BITS) as usize & ((1 << PROGRESS_BITS) - 1),
            shape: match bits & ((1 << SHAPE_BITS) - 1) {
                0 => Shape::Bare,
                1 => Shape::Operands,
                2 => Shape::Receiver,
                _ => Shape::Boundary,
            },
        }
    }
}

/// A frame with its values, as a view sees it.
#[derive(Clone, Copy, PartialEq)]
pub struct Pending<'a> {
    pub frame: Frame,
    pub values: &'a [Value],
}

impl Pending<'_> {
    /// The frame as a stack stores it.
    pub fn words(&self) -> impl Iterator<Item = Value> {
        self.values.iter().copied().chain([self.frame.environment.0, self.frame.marker()])
    }
}

/// The last frame among these words, and the words beneath it.
#[inline(always)]
fn split_top(words: &[Value]) -> Option<(&[Value], Pending<'_>)> {
    let (rest, &[environment, marker]) = words.split_last_chunk()?;
    let frame = Frame::decode(environment, marker);
    let gathered = match frame.shape {
        Shape::Operands => frame.progress,
        other => usize::from(other == Shape::Receiver),
    };
    let (beneath, values) = rest.split_at(rest.len() - gathered);
    Some((beneath, Pending { frame, values }))
}

/// The first `words` words of a segment and all beneath it: `depth` frames in all. These three
/// fields start each segment, to say what lies beneath, and end each continuation.
#[derive(Clone, Copy)]
struct Sealed {
    segment: Value,
    words: usize,
    depth: usize,
}

impl Default for Sealed {
    fn default() -> Sealed {
        Sealed { segment: Value::FALSE, words: 0, depth: 0 }
    }
}

impl Sealed {
    const FIELDS: usize = 3;

    fn fields(self) -> [Value; Sealed::FIELDS] {
        [self.segment, Value::index(self.words), Value::index(self.depth)]
    }

    #[inline]
    fn read(object: Object, first: usize) -> Sealed {
        let number = |index| {
            object.get(first + index).as_index().expect("a place in a stack is two numbers")
        };
        Sealed { segment: object.get(first), words: number(1), depth: number(2) }
    }

    /// This segment's words and what lies beneath them, unless this is the bottom.
    #[inline]
    fn open(self, heap: &Heap) -> Option<(&[Value], Sealed)> {
        let segment = self.segment.as_kind(Kind::Segment)?;
        Some((&heap.fields(segment)[Sealed::FIELDS..][..self.words], Sealed::read(segment, 0)))
    }
}

#[derive(Clone, Default)]
pub(crate) struct Stack {
    pub words: Vec<Value>,
    sealed: Sealed,
    /// A shortcut to the outermost few frames, kept for as long as they do not change.
    outermost: Option<Sealed>,
    /// How many words have come back since the last were sealed. The next refill brings as many
    /// again, so a jump copies little and a long way back takes few refills.
    refilled: usize,
    /// How many frames, sealed or not.
    pub depth: usize,
}

impl Stack {
    /// The frame's values must be on top already.
    #[inline]
    pub fn push(&mut self, frame: Frame) {
        self.words.extend_from_slice(&[frame.environment.0, frame.marker()]);
        self.depth += 1;
    }

    /// Leaves the frame's values on top.
    #[inline]
    pub fn pop(&mut self, heap: &Heap) -> Option<Frame> {
        if self.words.is_empty() {
            self.refill(heap);
        }
        self.top().inspect(|_| self.drop_top())
    }

    /// The top frame, unless it is sealed.
    #[inline]
    pub fn top(&self) -> Option<Frame> {
        self.words.last_chunk().map(|&[environment, marker]| Frame::decode(environment, marker))
    }

    /// Pops the frame that `top` has given.
    #[inline]
    pub fn drop_top(&mut self) {
        self.words.truncate(self.words.len() - 2);
        self.depth -= 1;
    }

    /// Brings back the newest few sealed frames. There must be no others.
    pub fn refill(&mut self, heap: &Heap) {
        let Some((words, beneath)) = self.sealed.open(heap) else { return };
        let mut left = words;
        while words.len() - left.len() <= self.refilled.min(MOST_REFILLED)
            && let Some((rest, _)) = split_top(left)
        {
            left = rest;
            self.sealed.depth -= 1;
        }
        self.words.extend_from_slice(&words[left.len()..]);
        self.refilled += words.len() - left.len();
        self.sealed.words = left.len();
        if left.is_empty() {
            self.sealed = beneath;
        }
    }

    /// Moves the frames to the heap. The top `loose` words are not part of any.
    pub fn seal(&mut self, heap: &mut Heap, loose: usize) {
        let words = self.words.len() - loose;
        if words > 0 {
            let frames = &self.words[..words];
            let segment = heap.padded_object(Kind::Segment, self.sealed.fields(), frames, words);
            self.sealed = Sealed { segment: segment.into(), words, depth: self.depth };
            self.words.drain(..words);
            self.refilled = 0;
        }
    }

    pub fn capture(&mut self, heap: &mut Heap, dynamic: DynamicState) -> Value {
        self.seal(heap, 0);
        dynamic.capture(heap, &self.sealed.fields())
    }

    /// Abandons this stack for the continuation's, and returns its dynamic state.
    pub fn reinstate(&mut self, k: Object) -> DynamicState {
        self.words.clear();
        (self.outermost, self.refilled) = (None, 0);
        self.sealed = Sealed::read(k, continuation::STACK);
        self.depth = self.sealed.depth;
        DynamicState::of(k)
    }

    /// Finds the way to the outermost `depth` frames, unless that is known.
    pub fn find_outermost(&mut self, heap: &mut Heap, loose: usize, depth: usize) {
        if self.outermost.is_some() {
            return;
        }
        self.seal(heap, loose);
        let mut place = self.sealed;
        while let Some((words, beneath)) = place.open(heap).filter(|_| place.depth > depth) {
            place = match split_top(words) {
                Some((rest, _)) if beneath.depth < depth => {
                    Sealed { words: rest.len(), depth: place.depth - 1, ..place }
                }
                _ => beneath,
            };
        }
        self.outermost = Some(place);
    }

    /// Forgets the shortcut to the outermost frames if a return at this depth may have popped one.
    pub fn note_return(&mut self, depth: usize) {
        // An error may take one more frame off than a return does.
        self.outermost.take_if(|outermost| depth <= outermost.depth + 1);
    }

    pub fn clear(&mut self) {
        *self = Stack::default();
    }

    pub fn frames<'a>(&'a self, heap: &'a Heap, loose: usize) -> Frames<'a> {
        let words = &self.words[..self.words.len() - loose];
        Frames { heap, words, sealed: self.sealed, depth: self.depth, outermost: self.outermost }
    }

    pub fn visit(&mut self, visit: Visit) {
        visit(&mut self.sealed.segment);
        self.outermost.iter_mut().for_each(|outermost| visit(&mut outermost.segment));
        self.words.iter_mut().for_each(visit);
    }
}

/// The frames of a stack, innermost first.
#[derive(Clone)]
pub struct Frames<'a> {
    heap: &'a Heap,
    words: &'a [Value],
    sealed: Sealed,
    depth: usize,
    outermost: Option<Sealed>,
}

impl<'a> Frames<'a> {
    pub fn of_continuation(heap: &'a Heap, k: Object) -> Frames<'a> {
        let sealed = Sealed::read(k, continuation::STACK);
        Frames { heap, words: &[], sealed, depth: sealed.depth, outermost: None }
    }

    /// The [`Pending::words`] of all the frames, outermost first, unless some are sealed.
    #[inline]
    pub fn words(&self) -> Option<&'a [Value]> {
        (self.sealed.depth == 0).then_some(self.words)
    }

    /// Skips all but the outermost `depth` frames, whole segments at a time where it can.
    pub fn keep_outermost(&mut self, depth: usize) {
        if let Some(sealed) = self.outermost.filter(|it| (depth..=self.depth).contains(&it.depth)) {
            (self.words, self.sealed, self.depth) = (&[], sealed, sealed.depth);
        }
        while self.sealed.depth >= depth
            && let Some(segment) = self.sealed.open(self.heap)
        {
            self.depth = self.sealed.depth;
            (self.words, self.sealed) = segment;
        }
        while self.depth > depth && self.next().is_some() {}
    }
}

impl<'a> Iterator for Frames<'a> {
    type Item = Pending<'a>;

    #[inline(always)]
    fn next(&mut self) -> Option<Pending<'a>> {
        if self.words.is_empty() {
            (self.words, self.sealed) = self.sealed.open(self.heap)?;
        }
        let (beneath, pending) = split_top(self.words)?;
        self.words = beneath;
        self.depth -= 1;
        Some(pending)
    }

    fn size_hint(&self) -> (usize, Option<usize>) {
        (self.depth, Some(self.depth))
    }
}

impl ExactSizeIterator for Frames<'_> {}
