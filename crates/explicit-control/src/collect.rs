//! Garbage collection. The roots are the seven registers and the top of the stack.

#![allow(unsafe_code)]

use substep_runtime::{Error, ErrorKind, limits};

use crate::RegisterMachine;

impl RegisterMachine {
    pub(crate) fn collect(&mut self) -> Result<(), Error> {
        let RegisterMachine { runtime, registers, stack, .. } = self;
        // SAFETY: between two instructions, the machine holds values only in its registers, its
        // stack and slots. Only `step` leads here, and its caller has promised to keep no value.
        let outcome = unsafe {
            runtime
                .collect(&mut |visit| registers.iter_mut().chain([&mut stack.top]).for_each(visit))
        };
        outcome.map_err(|error| match stack.depth {
            depth if depth >= limits::DEEP_RECURSION && error.kind == ErrorKind::Limit => {
                too_deep(depth)
            }
            _ => error,
        })
    }
}

fn too_deep(depth: usize) -> Error {
    let message =
        format!("the recursion is too deep: the stack has {depth} entries, and memory is full");
    Error::new(ErrorKind::Limit, message)
        .hint("check that every call comes closer to a case that needs no further call")
}
