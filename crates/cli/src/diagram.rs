//! `substep diagram`.

#![allow(unsafe_code)]

use std::io::{self, IsTerminal};

use clap::{Args, ValueEnum};
use substep_analysis::ProgramNames;
use substep_diagram::{Budget, DiagramOptions, Drawer};
use substep_flags::{DrawingOptions, LanguageOptions, ProgramOptions};
use substep_runtime::datum::Datum;
use substep_runtime::{Error, Symbol};
use substep_stepper::{Stepper, Variable};
use substep_timeline::{Goal, Progress, Timeline};
use substep_world::{
    Console, Refusal, Status, interrupt, output_error, refusal, silence, watchdog,
};

#[derive(Args)]
pub struct Draw {
    #[command(flatten)]
    program: ProgramOptions,
    #[command(flatten)]
    drawing: DrawingOptions,
    /// What the picture is written as
    #[arg(long, value_enum, default_value = "svg")]
    format: Format,
    #[command(flatten)]
    language: LanguageOptions,
}

#[derive(Clone, Copy, PartialEq, ValueEnum)]
enum Format {
    /// It follows the reader's choice of light or dark
    Svg,
    /// Black on white, for slides and chat
    Png,
}

impl Draw {
    pub fn execute(self) -> Result<Status, Refusal> {
        if self.format == Format::Png && io::stdout().is_terminal() {
            return Err(refusal("a PNG is not text").hint("send it to a file, as in > step.png"));
        }
        let console = Console::new();
        let mut runtime = self.language.runtime(&console, self.program.command_line())?;
        let program = self.program.read(&mut runtime)?;
        console.show_warnings(&mut runtime);
        silence(&mut runtime.host, None);
        let mut stepper = Stepper::new(runtime);
        stepper.set_style(self.drawing.notation.0.style);
        stepper.add_forms(program.forms.clone());

        let mut timeline = Timeline::new(stepper);
        let reached = self.reach(&mut timeline);
        let failure = timeline.error().cloned().or(program.read_error);
        let failure = failure.filter(|_| timeline.is_at_end());
        let outcome = match self.drawing.at {
            Some(wanted) if timeline.is_at_end() => {
                let last = timeline.step();
                let complaint = format!("there is no step {wanted}: the run ends at step {last}");
                Err(failure.ok_or_else(|| refusal(&complaint))?.hint(complaint))
            }
            _ if reached.is_err() => reached,
            _ => match self.shown(&timeline, &program.forms) {
                Ok(shown) => {
                    self.draw(&timeline, &shown, &console).and(failure.map_or(Ok(()), Err))
                }
                Err(complaint) => Err(failure.ok_or(complaint)?),
            },
        };
        Ok(console.conclude(&mut timeline.into_stepper().machine().runtime, outcome))
    }

    fn reach(&self, timeline: &mut Timeline) -> Result<(), Error> {
        let recall = self.drawing.dead_frames.then_some(Goal::RecallFrames);
        for goal in [self.drawing.at.map_or(Goal::End, Goal::Step)].into_iter().chain(recall) {
            // SAFETY: this command keeps no value across the call.
            unsafe { timeline.seek(goal) };
            // SAFETY: this command keeps no value across the call.
            if unsafe { timeline.work(|| !interrupt::take() && !watchdog::is_overdue()) }
                == Progress::Working
            {
                return Err(
                    interrupt::reason().hint("--at N draws a step of a run that does not end")
                );
            }
        }
        Ok(())
    }

    /// The variables of `--show`.
    fn shown(
        &self,
        timeline: &Timeline,
        forms: &[Datum],
    ) -> Result<Vec<(Symbol, Variable)>, Refusal> {
        let find = |name: Symbol| {
            let variable = timeline.variable(name.name());
            if variable.value(timeline.machine()).is_some() {
                return Ok((name, variable));
            }
            let names = ProgramNames::of(&timeline.machine().expander, forms);
            let nearest = names.nearest_defined(name).filter(|_| !names.defines(name));
            let complaint =
                refusal(format!("--show: {name} has no value at step {}", timeline.step()));
            Err(complaint.hint(match nearest {
                Some(nearest) => format!("did you mean {nearest}?"),
                None => "--at N chooses another step".to_owned(),
            }))
        };
        timeline.names(&self.drawing.show.join(",")).into_iter().map(find).collect()
    }

    fn draw(
        &self,
        timeline: &Timeline,
        show: &[(Symbol, Variable)],
        console: &Console,
    ) -> Result<(), Error> {
        let options = DiagramOptions {
            budget: (!self.drawing.all).then_some(Budget::SLIDE),
            dead_frames: &timeline.recalled_frames(),
            over: &timeline.names(&self.drawing.over.join(",")),
            all_procedures: self.drawing.all_procedures,
            show,
            is_at_end: timeline.is_at_end(),
            trees: self.drawing.tree,
            standalone: self.format == Format::Svg,
            ..DiagramOptions::default()
        };
        let svg = Drawer::default().draw(timeline.machine(), options).svg;
        match self.format {
            Format::Svg => console.say(svg.trim_end()),
            Format::Png => console.print(&crate::png::render(&svg)?).map_err(output_error),
        }
    }
}
