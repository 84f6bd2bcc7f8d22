//! Programs in a small world that never gives the same answer twice.

use std::cell::RefCell;
use std::io;
use std::path::Path;
use std::rc::Rc;

use substep_explore::{Goal, Timeline};
use substep_runtime::host::Sink;
use substep_runtime::{Host, Runtime, Settings, reader};
use substep_views::{Detail, Stepper};

#[derive(Clone, Default)]
pub struct World(pub Rc<RefCell<Facts>>);

#[derive(Clone, Default, PartialEq, Debug)]
pub struct Facts {
    pub printed: String,
    pub file: Option<Vec<u8>>,
    pub questions: u64,
}

impl World {
    fn ask(&self) -> u64 {
        self.0.borrow_mut().questions += 1;
        self.0.borrow().questions
    }
}

impl Host for World {
    fn write(&mut self, sink: Sink, bytes: &[u8]) -> io::Result<()> {
        let mut facts = self.0.borrow_mut();
        match sink {
            Sink::File(_) => facts.file.get_or_insert_default().extend(bytes),
            _ => facts.printed += &String::from_utf8_lossy(bytes),
        }
        Ok(())
    }

    fn read_line(&mut self) -> io::Result<Option<String>> {
        Ok(Some(format!("(line {})\n", self.ask())))
    }

    fn read_file(&mut self, _: &Path) -> io::Result<Vec<u8>> {
        self.0.borrow().file.clone().ok_or(io::ErrorKind::NotFound.into())
    }

    fn create_file(&mut self, _: &Path, _: bool) -> io::Result<u32> {
        self.0.borrow_mut().file = Some(Vec::new());
        Ok(self.ask() as u32)
    }

    fn close_file(&mut self, _: u32) -> io::Result<()> {
        Ok(())
    }

    fn delete_file(&mut self, _: &Path) -> io::Result<()> {
        self.0.borrow_mut().file.take().map(drop).ok_or(io::ErrorKind::NotFound.into())
    }

    fn file_exists(&mut self, _: &Path) -> bool {
        self.0.borrow().file.is_some()
    }

    fn clock(&mut self) -> f64 {
        self.ask() as f64
    }

    fn entropy(&mut self) -> u64 {
        self.ask()
    }
}

pub fn stepper(program: &str, world: &World) -> Stepper {
    let mut runtime = Runtime::new(Settings::default(), Box::new(world.clone()));
    let source = runtime.sources.add("test", None, program);
    let (forms, error) = reader::read_all(&mut runtime, source, false);
    assert_eq!(error, None);
    let mut stepper = Stepper::new(runtime);
    stepper.add_forms(forms);
    stepper
}

pub fn timeline(program: &str) -> Timeline {
    Timeline::new(stepper(program, &World::default()))
}

/// At the first step whose next redex fits the pattern.
pub fn timeline_at(program: &str, pattern: &str) -> Timeline {
    let mut timeline = timeline(program);
    let search = timeline.pattern(pattern).unwrap();
    assert_eq!(timeline.go(Goal::Next(search)), substep_explore::Progress::Arrived);
    timeline
}

pub fn expression(timeline: &Timeline) -> String {
    timeline.snapshot(Detail::Full).unwrap().expression.line().to_owned()
}
