//! `substep diagram`.

#![allow(unsafe_code)]

use clap::Args;
use substep_diagram::{Diagram, DiagramOptions};
use substep_flags::{DrawingOptions, LanguageOptions, ProgramOptions};
use substep_runtime::Error;
use substep_stepper::Stepper;
use substep_timeline::{Goal, Progress, Timeline};
use substep_world::{Console, Refusal, Status, interrupt, refusal, silence, watchdog};

#[derive(Args)]
pub struct Draw {
    #[command(flatten)]
    program: ProgramOptions,
    #[command(flatten)]
    drawing: DrawingOptions,
    #[command(flatten)]
    language: LanguageOptions,
}

impl Draw {
    pub fn execute(self) -> Result<Status, Refusal> {
        let console = Console::new();
        let mut runtime = self.language.runtime(&console, self.program.command_line())?;
        let program = self.program.read(&mut runtime)?;
        console.show_warnings(&mut runtime);
        silence(&mut runtime.host, None);
        let mut stepper = Stepper::new(runtime);
        stepper.set_style(self.drawing.notation.0.style);
        stepper.add_forms(program.forms);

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
            _ => reached
                .and_then(|()| console.say(self.svg(&timeline).trim_end()))
                .and(failure.map_or(Ok(()), Err)),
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

    fn svg(&self, timeline: &Timeline) -> String {
        let options = DiagramOptions {
            dead_frames: &timeline.recalled_frames(),
            all_procedures: self.drawing.all_procedures,
            previous: None,
            standalone: true,
        };
        Diagram::of(timeline.machine(), options).svg
    }
}
