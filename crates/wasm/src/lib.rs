//! The playground's machine: a request goes in as JSON and a reply comes out, both through one
//! buffer. `playground/machine.js` in the `web` crate is the other side. On any target but
//! WebAssembly this crate is empty.

#![cfg(target_arch = "wasm32")]
// Naming an import or an export counts as unsafe. There are no unsafe blocks.
#![allow(unsafe_code)]

use std::cell::RefCell;

use substep_runtime::{Host, Limits, Settings, source};
use substep_web::{Program, Responder, World};

/// A phone must be able to spare this several times over: for the copy that a collection makes,
/// and for checkpoints.
const MAX_HEAP: usize = 64 << 20;
/// The page has a button for stopping, so steps need no limit. A browser's call stack is small and
/// cannot be grown, which bounds the nesting.
const LIMITS: Limits = Limits { steps: None, nesting: 400, ..Limits::SANDBOX };

#[link(wasm_import_module = "browser")]
unsafe extern "C" {
    /// Seconds since 1970.
    safe fn now() -> f64;
}

/// A world with a clock and nothing else. `random` always starts alike, so a link repeats its run.
struct Browser;

impl World for Browser {
    fn program(&self, offered: Option<String>) -> Result<Program, String> {
        let text = source::decode(offered.unwrap_or_default().as_bytes());
        Ok(Program { name: "program".to_owned(), path: None, text })
    }

    fn settings(&self) -> Settings {
        Settings { seed: Some(1), max_heap: MAX_HEAP, limits: LIMITS, ..Settings::default() }
    }

    fn host(&self) -> Host {
        Host { clock: Box::new(|| now()), ..Host::default() }
    }

    fn now(&self) -> f64 {
        now()
    }
}

thread_local! {
    static RESPONDER: RefCell<Responder> = RefCell::new(Responder::new(Browser));
    static BUFFER: RefCell<Vec<u8>> = const { RefCell::new(Vec::new()) };
}

/// Gives the buffer this length, and says where it is.
#[unsafe(no_mangle)]
pub extern "C" fn buffer(length: usize) -> *mut u8 {
    BUFFER.with_borrow_mut(|buffer| {
        buffer.resize(length, 0);
        buffer.as_mut_ptr()
    })
}

/// Replaces the request in the buffer with its reply, and gives the reply's length.
#[unsafe(no_mangle)]
pub extern "C" fn answer() -> usize {
    BUFFER.with_borrow_mut(|buffer| {
        *buffer = RESPONDER.with_borrow_mut(|responder| responder.answer(buffer)).into_bytes();
        buffer.len()
    })
}
