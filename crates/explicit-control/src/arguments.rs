//! Adding a value to `argl`.
//!
//! The book copies the list each time, which takes time and memory as the square of its length. Only
//! a continuation can tell that from adding at its end, so a long list is extended in place until
//! the program has made one.

use substep_runtime::{Order, Pair, Value};

use crate::RegisterMachine;

/// A list that is shorter than this is copied.
const LONG: usize = 16;

#[derive(Default)]
pub(crate) struct Arguments {
    pub may_be_shared: bool,
    /// The latest long list and its last pair, with the number of collections at that time.
    latest: Option<(Value, Pair, u64)>,
}

impl RegisterMachine {
    /// The list stays in the order of the text, whichever way the operands are evaluated.
    pub(crate) fn add_argument(&mut self, value: Value, arguments: Value) -> Value {
        let heap = &mut self.runtime.heap;
        if self.runtime.settings.order == Order::RightToLeft {
            return heap.cons(value, arguments);
        }
        if self.arguments.may_be_shared || arguments.elements().nth(LONG).is_none() {
            return heap.list(&arguments.elements().chain([value]).collect::<Vec<_>>());
        }
        let now = heap.statistics().collections;
        let known = self.arguments.latest.filter(|it| (it.0, it.2) == (arguments, now));
        let start = known.map(|it| it.1).or(arguments.as_pair());
        let end = heap.cons(value, Value::NULL);
        if let Some(last) = std::iter::successors(start, |pair| pair.cdr().as_pair()).last() {
            heap.set_cdr(last, end);
            self.arguments.latest = Some((arguments, last, now));
        }
        arguments
    }
}
