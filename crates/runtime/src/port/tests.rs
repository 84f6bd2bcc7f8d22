// No test keeps a value across a run, or longer than its heap.
#![allow(unsafe_code, clippy::undocumented_unsafe_blocks)]

use super::*;
use crate::host::Sink;
use crate::printer::Manner;
use crate::{Host, Settings};

fn with_small_heap(host: Host) -> Runtime {
    unsafe { Runtime::new(Settings { max_heap: 1 << 20, ..Settings::default() }, host) }
}

fn console(runtime: &Runtime) -> Port {
    Port::given(runtime, None, Flags::OUTPUT).unwrap()
}

fn kind(fault: Fault) -> ErrorKind {
    match *fault.0 {
        Problem::Error(error) => error.kind,
        other => panic!("{other:?}"),
    }
}

#[test]
fn a_broken_pipe_is_closed_output() {
    struct Closed;
    impl crate::host::Output for Closed {
        fn write(&mut self, _: Sink, _: &[u8]) -> io::Result<()> {
            Err(io::ErrorKind::BrokenPipe.into())
        }
    }
    let mut runtime = with_small_heap(Host { output: Box::new(Closed), ..Host::default() });
    let fault = console(&runtime).write(&mut runtime, b"a").unwrap_err();
    assert_eq!(kind(fault), ErrorKind::OutputClosed);
}

#[test]
fn text_too_large_for_the_heap_is_refused() {
    let mut runtime = with_small_heap(Host::default());
    let tree = (0..100).fold(Value::NULL, |half, _| runtime.heap.cons(half, half));
    let fault = console(&runtime).print(&mut runtime, tree, Manner::Write).unwrap_err();
    assert_eq!(kind(fault), ErrorKind::Limit);

    let port = Port::new(&mut runtime.heap, Flags::OUTPUT | Flags::BINARY, &[]);
    let fault = (0..2000).find_map(|_| port.write(&mut runtime, &[0; 1000]).err()).unwrap();
    assert_eq!(kind(fault), ErrorKind::Limit);
}

#[test]
fn a_port_is_described_by_what_is_left_in_it() {
    let mut runtime = with_small_heap(Host::default());
    assert_eq!(describe(&runtime, console(&runtime).0), PortState::ConsoleOutput);
    let port = Port::new(&mut runtime.heap, Flags::INPUT | Flags::TEXTUAL, "λab".as_bytes());
    assert_eq!(port.read_character(&mut runtime).unwrap(), Some('λ'));
    assert_eq!(describe(&runtime, port.0), PortState::InputString("ab".into()));
    port.close(&mut runtime).unwrap();
    let closed = PortState::Closed(Box::new(PortState::InputString(String::new())));
    assert_eq!(describe(&runtime, port.0), closed);
}
