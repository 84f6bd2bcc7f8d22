//! Tests of what the expander makes. What the result does when run is tested by whole programs,
//! in the `substep` crate.

// No test keeps a value across a run, or longer than its heap.
#![allow(unsafe_code, clippy::undocumented_unsafe_blocks)]

mod dialects;
mod errors;
mod generated;
mod limits;
mod outline;
mod trees;
mod written;

use substep_runtime::datum::Datum;
use substep_runtime::{Error, Runtime, reader};

use crate::Expander;
use crate::tree::NodeId;

struct Fixture {
    runtime: Runtime,
    expander: Expander,
}

impl Fixture {
    fn new() -> Fixture {
        let runtime = unsafe {
            Runtime::new(substep_testing::settings(Default::default()), Default::default())
        };
        Fixture { runtime, expander: Expander::new() }
    }

    fn read(&mut self, program: &str) -> Vec<Datum> {
        let source = self.runtime.sources.add("test", None, program.to_owned());
        let (forms, error) = reader::read_all(&mut self.runtime, source, false);
        assert_eq!(error, None);
        forms
    }

    /// Expands each form, and gives the node of the last.
    fn expand(&mut self, program: &str) -> Result<NodeId, Error> {
        let mut last = None;
        for form in self.read(program) {
            last = Some(self.expander.expand(&mut self.runtime, &form)?);
        }
        Ok(last.unwrap())
    }
}
