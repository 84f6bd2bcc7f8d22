//! The runs that pages have open. Each has a thread, so one that is stuck in a huge operation
//! holds up no other, and a change to the file still takes effect.

use std::sync::mpsc::{Sender, channel};
use std::sync::{Arc, Mutex};
use std::thread;
use std::time::Duration;

use substep_web::Responder;

use super::Folder;

/// The run that was used least recently is closed. If its page still wants it, it opens it again.
const MOST_OPEN: usize = 4;
/// A closed run keeps its thread until its operation is over.
const MOST_THREADS: usize = 8;
const TIMEOUT: Duration = Duration::from_secs(60);
const STACK_BYTES: usize = 8 << 20;

/// A request, and where its reply goes.
type Question = (Vec<u8>, Sender<String>);

#[derive(Default)]
pub struct Runs {
    /// The latest to be used comes last.
    open: Mutex<Vec<(u32, Sender<Question>)>>,
    /// Each thread holds a clone.
    threads: Arc<()>,
}

impl Runs {
    /// Gives nothing if no reply comes in time.
    pub fn ask(&self, run: u32, folder: &Folder, request: Vec<u8>) -> Option<String> {
        let (sender, reply) = channel();
        self.find(run, folder)?.send((request, sender)).ok()?;
        reply.recv_timeout(TIMEOUT).ok()
    }

    fn find(&self, run: u32, folder: &Folder) -> Option<Sender<Question>> {
        let mut open = self.open.lock().ok()?;
        let sender = match open.iter().position(|(number, _)| *number == run) {
            Some(index) => open.remove(index).1,
            None => self.start(folder.clone())?,
        };
        open.push((run, sender.clone()));
        if open.len() > MOST_OPEN {
            open.remove(0);
        }
        Some(sender)
    }

    fn start(&self, folder: Folder) -> Option<Sender<Question>> {
        let held =
            (Arc::strong_count(&self.threads) <= MOST_THREADS).then(|| self.threads.clone())?;
        let (sender, questions) = channel::<Question>();
        let answer_all = move || {
            let (mut responder, _held) = (Responder::new(folder), held);
            for (request, reply) in questions {
                // The page may have stopped waiting.
                let _ = reply.send(responder.answer(&request));
            }
        };
        thread::Builder::new().stack_size(STACK_BYTES).spawn(answer_all).ok()?;
        Some(sender)
    }
}
