//! Answering one viewer's requests about one run.

#![allow(unsafe_code)]

use std::path::PathBuf;
use std::rc::Rc;

use substep_runtime::datum::Datum;
use substep_runtime::{Host, Runtime, Settings, source};
use substep_stepper::Stepper;

use crate::loading::Loading;
use crate::navigator::{Done, HasTime, Job, Move, Navigator, Reading};
use crate::options::Viewing;
use crate::protocol::{Extent, Reply, Request};
use crate::registers::Registers;
use crate::steps::Steps;
use crate::{Options, view};

/// How long a request works on a move before it replies. Anything else replies sooner, since the
/// next key waits for it.
const SLICE_OF_A_MOVE: f64 = 0.04;
const SLICE_OF_AN_ERRAND: f64 = 0.002;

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
    preparation: Option<Preparation>,
    is_moving: bool,
    /// Whether the latest move is lean, and the file whose text the last lean view held.
    is_lean: bool,
    file_sent: Option<String>,
}

/// A run that cannot start until the program's definitions are loaded.
struct Preparation {
    loading: Loading,
    forms: Vec<Datum>,
    reading: Reading,
    viewing: Viewing,
    /// What was last asked of it.
    job: Option<Job>,
}

impl Responder {
    pub fn new(world: impl World + 'static) -> Responder {
        let (navigator, preparation, is_moving, is_lean, file_sent) = Default::default();
        Responder { world: Rc::new(world), navigator, preparation, is_moving, is_lean, file_sent }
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
        if !matches!(request, Request::Work | Request::Stop) {
            self.is_moving = matches!(request, Request::Go { .. });
        }
        let deadline =
            world.now() + if self.is_moving { SLICE_OF_A_MOVE } else { SLICE_OF_AN_ERRAND };
        let has_time: HasTime = &mut || world.now() < deadline;
        let (mut job, mut stops) = (None, false);
        match request {
            Request::Open { options, text, draft, expression } => {
                (self.navigator, self.preparation, self.file_sent) = (None, None, None);
                let mut program = self.world.program(text)?;
                program.text = draft.map_or(program.text, |it| source::decode(it.as_bytes()));
                return self.open(&options, program, expression);
            }
            Request::RunAhead if let Some(navigator) = &mut self.navigator => {
                navigator.run_ahead(has_time);
                return Ok(Reply::RanAhead { extent: navigator.extent() });
            }
            Request::Go { from, goal, width, lean, unfolds } => {
                let width = view::columns(width);
                (job, self.is_lean) =
                    (Some(Job::Move(Move { from, goal, width, draws: !lean, unfolds })), lean);
            }
            Request::Draw { sketch } => job = Some(Job::Draw(sketch)),
            Request::List { listing } => job = Some(Job::List(listing)),
            Request::Calls { position } => job = Some(Job::Calls { position }),
            Request::Guess { position, text } => job = Some(Job::Guess { position, text }),
            Request::Stop => stops = true,
            Request::Work | Request::RunAhead => {}
        }
        if let Some(mut preparation) = self.preparation.take() {
            preparation.job = job.or(preparation.job);
            // Stopping leaves the definitions that have been made so far.
            if !stops && !preparation.loading.work(has_time) {
                self.preparation = Some(preparation);
                return Ok(Reply::Working { extent: Extent::default() });
            }
            let Preparation {
                loading: Loading { mut stepper, .. }, forms, reading, viewing, ..
            } = preparation;
            stepper.drop_forms();
            stepper.restart_count();
            stepper.add_forms(forms);
            self.navigator = Some(Box::new(Steps::new(stepper, reading, viewing)));
            job = preparation.job;
        }
        let Some(navigator) = &mut self.navigator else { return Ok(Reply::Closed) };
        match job {
            Some(job) => navigator.start(job)?,
            None if stops => navigator.stop(),
            None => {}
        }
        let (done, extent) = (navigator.work(has_time)?, navigator.extent());
        Ok(match done {
            None => Reply::Working { extent },
            Some(Done::Reply(reply)) => reply,
            Some(Done::Arrived { position, found, mut view }) => {
                if self.is_lean
                    && self.file_sent.replace(view.file.clone()).as_ref() == Some(&view.file)
                {
                    view.source.clear();
                }
                Reply::Arrived { position, found, view, extent }
            }
        })
    }

    fn open(
        &mut self,
        options: &Options,
        program: Program,
        expression: Option<String>,
    ) -> Result<Reply, String> {
        let setup = options.check(self.world.settings())?;
        setup.settings.limits.check_source(program.text.len()).map_err(|error| error.message)?;
        let name = program.name.clone();
        let (mut runtime, forms, mut reading) = program.read(&setup.settings, self.world.host());
        let warnings = std::mem::take(&mut runtime.warnings);
        let problems = reading.error.iter().chain(&warnings);
        let problems = problems.map(|error| view::problem(&runtime.sources, error)).collect();
        let Some(notation) = setup.notation else {
            self.navigator = Some(Box::new(Registers::new(
                self.world.clone(),
                program,
                setup.settings,
                setup.viewing.code,
            )));
            return Ok(Reply::Opened { name, problems });
        };
        let typed = expression.map(|text| {
            let source = runtime.sources.add("expression", None, text);
            source::Program::fragment(&mut runtime, source)
        });
        let mut stepper = Stepper::new(runtime);
        stepper.set_style(notation.style);
        stepper.set_names(notation.names);
        match typed {
            None => {
                stepper.add_forms(forms);
                self.navigator = Some(Box::new(Steps::new(stepper, reading, setup.viewing)));
            }
            Some(typed) => {
                let loading = Loading::new(stepper, forms);
                reading.error = typed.read_error;
                let (forms, viewing) = (typed.forms, setup.viewing);
                self.preparation =
                    Some(Preparation { loading, forms, reading, viewing, job: None });
            }
        }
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
