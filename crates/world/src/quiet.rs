//! For when standard output is taken by something other than the program.

use std::cell::RefCell;
use std::io;
use std::rc::Rc;

use substep_runtime::Host;

/// The longest unfinished line of output that is kept to serve as a prompt, in bytes.
const LONGEST_PROMPT: usize = 200;

/// Asks the user for a line, given the prompt that the program has printed.
pub type Ask = fn(&str) -> io::Result<Option<String>>;

/// Drops what the program prints. With `ask`, its input comes from there and not from the stream.
pub fn silence(host: &mut Host, ask: Option<Ask>) {
    let printed = Rc::new(RefCell::new(Vec::new()));
    let prompt = printed.clone();
    host.output = Box::new(move |bytes: &[u8]| {
        let printed = &mut *printed.borrow_mut();
        printed.extend(bytes);
        printed.drain(..printed.len().saturating_sub(LONGEST_PROMPT));
    });
    if let Some(ask) = ask {
        host.input = Box::new(move || {
            ask(String::from_utf8_lossy(&prompt.take())
                .trim_end()
                .lines()
                .last()
                .unwrap_or_default())
        });
    }
}
