//! Programs in a small world that never gives the same answer twice.

use std::cell::RefCell;
use std::io;
use std::path::Path;
use std::rc::Rc;

use substep_runtime::Host;
use substep_runtime::host::Files;
use substep_stepper::{Detail, Stepper};
use substep_timeline::{Goal, Timeline};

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

impl World {
    fn host(&self) -> Host {
        let [printer, reader, timer] = [(); 3].map(|()| self.clone());
        let print =
            move |bytes: &[u8]| printer.0.borrow_mut().printed += &String::from_utf8_lossy(bytes);
        Host {
            output: Box::new(print),
            input: Box::new(move || Ok(Some(format!("(line {})\n", reader.ask())))),
            files: Box::new(self.clone()),
            clock: Box::new(move || timer.ask() as f64),
            entropy: self.ask(),
            ..Host::default()
        }
    }
}

impl Files for World {
    fn write(&mut self, _: u32, bytes: &[u8]) -> io::Result<()> {
        self.0.borrow_mut().file.get_or_insert_default().extend(bytes);
        Ok(())
    }

    fn read(&mut self, _: &Path) -> io::Result<Vec<u8>> {
        self.0.borrow().file.clone().ok_or(io::ErrorKind::NotFound.into())
    }

    fn create(&mut self, _: &Path, _: bool) -> io::Result<u32> {
        self.0.borrow_mut().file = Some(Vec::new());
        Ok(self.ask() as u32)
    }

    fn delete(&mut self, _: &Path) -> io::Result<()> {
        self.0.borrow_mut().file.take().map(drop).ok_or(io::ErrorKind::NotFound.into())
    }

    fn exists(&mut self, _: &Path) -> bool {
        self.0.borrow().file.is_some()
    }
}

pub fn stepper(program: &str, world: &World) -> Stepper {
    let (runtime, forms) = substep_testing::read(program, world.host());
    let mut stepper = Stepper::new(runtime);
    stepper.add_forms(forms);
    stepper
}

pub fn timeline(program: &str) -> Timeline {
    Timeline::new(stepper(program, &World::default()))
}

pub fn expression(timeline: &Timeline) -> String {
    timeline.snapshot(Detail::Full).unwrap().expression.line().to_owned()
}

/// At the first step whose next redex fits the pattern.
pub fn timeline_at(program: &str, pattern: &str) -> Timeline {
    let mut timeline = timeline(program);
    let search = timeline.pattern(pattern).unwrap();
    assert_eq!(unsafe { timeline.go(Goal::Next(search)) }, substep_timeline::Progress::Arrived);
    timeline
}
