//! The native engine. It interprets a procedure until it is hot, then compiles it with Cranelift,
//! speculating on the types and call targets that it saw. Where a speculation fails, the code
//! deoptimises back to the interpreter. `docs/native.md` tells the whole story.
//!
//! The crate is empty on processors for which its few lines of assembly are not written.

#![cfg(any(target_arch = "x86_64", target_arch = "aarch64"))]
#![allow(unsafe_code)]

mod apply;
mod arena;
mod compile;
mod context;
mod errors;
mod globals;
mod glue;
mod interpret;
mod load;
mod memory;
mod parts;
mod program;
mod reclaim;
mod segments;
mod stack;
mod tiers;
mod timer;
mod timing;
mod trial;
mod types;
mod unit;
mod wrappers;

use std::time::Duration;

use substep_engine::{Engine, Semantics};
use substep_expander::Expander;
use substep_runtime::datum::Datum;
use substep_runtime::{DynamicState, Error, ErrorKind, Runtime, Settings, Value};

use context::Context;

/// No choice here changes what a program does, only how fast.
#[derive(Clone, Copy, Debug)]
pub struct Options {
    /// If not, no pass that only optimises is run, and machine code assumes nothing.
    pub optimize: bool,
    /// How many calls of a procedure are interpreted before it is compiled.
    pub threshold: u32,
}

impl Default for Options {
    fn default() -> Options {
        Options { optimize: true, threshold: 1000 }
    }
}

#[derive(Clone, Copy, Default, Debug)]
pub struct Statistics {
    /// In the expander and the passes.
    pub expansion_time: Duration,
    /// Making machine code.
    pub compile_time: Duration,
    pub collection_time: Duration,
    pub compilations: u64,
    /// How often a check in machine code failed, so that the interpreter went on instead.
    pub deoptimizations: u64,
    pub peak_stack_bytes: usize,
}

pub struct Native(Box<Context>);

impl Native {
    /// Gives the runtime back if the system has no room for a stack or will not run machine code, or
    /// if the settings ask for what only the environment machine has: another language, a variant or a limit on steps.
    pub fn new(mut runtime: Runtime, options: Options) -> Result<Native, Box<Runtime>> {
        let Settings { limits, max_heap, .. } = runtime.settings;
        let is_served = runtime.settings.is_plain_scheme() && limits.steps.is_none();
        let Some(stack) = is_served.then(|| stack::Stack::new(max_heap)).flatten() else {
            return Err(Box::new(runtime));
        };
        runtime.native_procedure_name = program::Lambda::name_of;
        runtime.native_procedure_node = program::Lambda::node_of;
        let wrappers = wrappers::table();
        let mut context = Box::new(Context {
            wrappers_address: wrappers.as_ptr() as usize,
            wrappers,
            caller: Value::index(0),
            callee: None,
            count: 0,
            is_polling: false,
            rust_stack: 0,
            stack,
            runtime,
            call: parts::Parts::default(),
            unreported: None,
            outcome: None,
            expander: Expander::new(),
            lambdas: Vec::new(),
            evaluations: reclaim::Evaluations::default(),
            has_warned: false,
            globals: globals::Globals::default(),
            has_chained_promises: false,
            compiler: compile::Compiler::new(),
            options,
            timing: timing::TimingPolicy::default(),
            statistics: Statistics::default(),
            arena: arena::Arena::default(),
        });
        if context.runs_machine_code() {
            Ok(Native(context))
        } else {
            Err(Box::new(context.runtime))
        }
    }

    pub fn statistics(&self) -> Statistics {
        self.0.statistics
    }
}

impl Engine for Native {
    fn runtime(&mut self) -> &mut Runtime {
        &mut self.0.runtime
    }

    fn expander(&self) -> &Expander {
        &self.0.expander
    }

    fn figures(&self) -> Vec<(&'static str, String)> {
        let statistics = self.statistics();
        let seconds = |time: Duration| format!("{:.3} s", time.as_secs_f64());
        vec![
            ("engine", format!("native, for {}", std::env::consts::ARCH)),
            ("expansion time", seconds(statistics.expansion_time)),
            ("compile time", seconds(statistics.compile_time)),
            ("collection time", seconds(statistics.collection_time)),
            ("compilations", statistics.compilations.to_string()),
            ("deoptimisations", statistics.deoptimizations.to_string()),
            ("peak stack", format!("{:.1} MB", statistics.peak_stack_bytes as f64 / 1_048_576.0)),
        ]
    }

    unsafe fn evaluate(&mut self, form: &Datum) -> Result<Value, Error> {
        let context = &mut *self.0;
        context.runtime.dynamic = DynamicState::TOP_LEVEL;
        context.call.clear();
        let tidied = match context.runtime.heap.wants_collection() {
            true => context.collect(),
            false => context.reclaim_code(),
        };
        // What an earlier form left behind is no reason to refuse this one.
        tidied.or_else(|error| if error.kind == ErrorKind::Limit { Ok(()) } else { Err(error) })?;
        context.has_warned = false;
        context.prepare(None, false, |it| it.expand(form, None))?;
        glue::enter(context);
        context.stack.reset();
        context.outcome.take().expect("a run ends only with an outcome")
    }
}
