//! Running a file for the sake of its definitions, before an expression is stepped.

#![allow(unsafe_code)]

use substep_runtime::source::Program;
use substep_runtime::{Error, ErrorKind};
use substep_stepper::{Detail, Event, Filter, Stepper};

use super::cursor::Cursor;
use super::{OnRepeat, Plan};

/// Runs the forms without showing steps, and gives their number. As at a REPL, a form that fails or
/// will never end costs only itself: it leaves a warning in the runtime.
///
/// # Safety
/// As for [`substep_engine::Engine::evaluate`].
pub unsafe fn load(stepper: &mut Stepper, file: Program) -> Result<usize, Error> {
    let plan = Plan {
        filter: Filter { none: true, ..Filter::default() },
        detail: Detail::Elided,
        with_program: false,
        shows_step_before_error: false,
        limit: None,
        from: None,
        loaded: 0,
        explains: false,
        on_repeat: OnRepeat::Stop,
    };
    file.read_error.map_or(Ok(()), Err)?;
    let count = file.forms.len();
    for form in file.forms {
        let (span, mut cursor) = (form.span(), Cursor::new(&plan));
        stepper.add_forms(vec![form]);
        let failure = match cursor.advance(stepper) {
            _ if cursor.is_endless() => Some("it would never end".to_owned()),
            Event::Error { error, .. } => match error.kind {
                ErrorKind::Limit | ErrorKind::Interrupted => return Err(error),
                ErrorKind::Exit(_) => None,
                _ => Some(error.message),
            },
            _ => None,
        };
        let warning =
            |why| Error::new(ErrorKind::Run, format!("this form is skipped: {why}")).at(span);
        stepper.machine().runtime.warnings.extend(failure.map(warning));
        stepper.drop_forms();
        stepper.restart_count();
    }
    Ok(count)
}
