//! Answering one viewer's requests about one run.

#![allow(unsafe_code)]

use std::path::PathBuf;
use std::rc::Rc;

use substep_runtime::datum::Datum;
use substep_runtime::{Host, Runtime, Settings};

use crate::navigator::{Arrival, HasTime, Navigator, Reading};
use crate::protocol::{Reply, Request};
use crate::registers::Registers;
use crate::steps::Steps;
use crate::{Options, view};

/// How long a request works before it replies.
const SLICE_SECONDS: f64 = 0.04;
const WIDTHS: std::ops::RangeInclusive<usize> = 20..=200;

pub struct Program {
    pub name: String,
    pub path: Option<PathBuf>,
    pub text: String,
}

/// What differs between the server and the playground.
pub trait World {
    /// The program to run. `offered` is the text in the request, if it has any.
    fn program(&self, offered: Option<String>) -> Result<Program, String>;
    /// The seed and the limits.
    fn settings(&self) -> Settings;
    fn host(&self) -> Host;
    /// Seconds since any fixed time.
    fn now(&self) -> f64;
}

pub struct Responder {
    world: Rc<dyn World>,
    navigator: Option<Box<dyn Navigator>>,
}

impl Responder {
    pub fn new(world: impl World + 'static) -> Responder {
        Responder { world: Rc::new(world), navigator: None }
    }

    /// Both the request and the reply are JSON.
    pub fn answer(&mut self, request: &[u8]) -> String {
        let reply = serde_json::from_slice(request)
            .map_err(|error| format!("the request makes no sense: {error}"))
            .and_then(|request| self.reply(request))
            .unwrap_or_else(|message| Reply::Refused { message });
        serde_json::to_string(&reply).expect("a reply has no keys but strings")
    }

    fn reply(&mut self, request: Request) -> Result<Reply, String> {
        let world = self.world.clone();
        let deadline = world.now() + SLICE_SECONDS;
        let has_time: HasTime = &mut || world.now() < deadline;
        let navigator = match (request, &mut self.navigator) {
            (Request::Open { options, text }, _) => return self.open(&options, text),
            (_, None) => return Ok(Reply::Closed),
            (Request::RunAhead, Some(navigator)) => {
                navigator.run_ahead(has_time);
                return Ok(Reply::RanAhead { extent: navigator.extent() });
            }
            (Request::Go { from, goal, width }, Some(navigator)) => {
                navigator.start(
                    from,
                    goal,
                    usize::from(width).clamp(*WIDTHS.start(), *WIDTHS.end()),
                );
                navigator
            }
            (Request::Stop, Some(navigator)) => {
                navigator.stop();
                navigator
            }
            (Request::Work, Some(navigator)) => navigator,
        };
        let (arrival, extent) = (navigator.work(has_time)?, navigator.extent());
        Ok(match arrival {
            None => Reply::Working { extent },
            Some(Arrival { position, found, view }) => {
                Reply::Arrived { position, found, view: Box::new(view), extent }
            }
        })
    }

    fn open(&mut self, options: &Options, text: Option<String>) -> Result<Reply, String> {
        self.navigator = None;
        let setup = options.check(self.world.settings())?;
        let program = self.world.program(text)?;
        let name = program.name.clone();
        let (mut runtime, forms, reading) = program.read(&setup.settings, self.world.host());
        let warnings = std::mem::take(&mut runtime.warnings);
        let problems = reading.error.iter().chain(&warnings);
        let problems = problems.map(|error| view::problem(&runtime.sources, error)).collect();
        self.navigator = Some(match setup.notation {
            Some(notation) => Box::new(Steps::new(runtime, forms, reading, notation, &setup)),
            None => Box::new(Registers::new(self.world.clone(), program, setup.settings)),
        });
        Ok(Reply::Opened { name, problems })
    }
}

impl Program {
    pub(crate) fn read(&self, settings: &Settings, host: Host) -> (Runtime, Vec<Datum>, Reading) {
        // SAFETY: the viewer is given texts, and no value is kept between requests.
        let mut runtime = unsafe { Runtime::new(settings.clone(), host) };
        runtime.pictures = Some(Vec::new());
        let source = runtime.sources.add(&self.name, self.path.clone(), &self.text);
        let (forms, error) = runtime.read_program(source);
        (runtime, forms, Reading { source, error })
    }
}
