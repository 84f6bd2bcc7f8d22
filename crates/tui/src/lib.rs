//! `substep step -i`: a full-screen stepper on a timeline.

#![allow(unsafe_code)]
#![allow(clippy::disallowed_methods, clippy::disallowed_types)]

mod line;
mod panes;
mod screen;
mod view;

use std::collections::VecDeque;
use std::io::{self, IsTerminal};
use std::time::{Duration, Instant};

use crossterm::event::{self, KeyCode};
use substep_flags::{FormatKind, StepOptions};
use substep_runtime::datum::Datum;
use substep_runtime::source::Program;
use substep_runtime::{Error, SourceId};
use substep_stepper::{Detail, Filter, Line, Rule, Stepper};
use substep_timeline::{Goal, Progress, Search, Timeline};
use substep_trace::Plan;
use substep_world::{Ask, Refusal, Status, describe, refusal, silence, watchdog};

use screen::{Screen, ask, next_key};

/// How long a move runs between looks at the keyboard.
const TURN: Duration = Duration::from_millis(50);

struct Explorer {
    timeline: Timeline,
    /// The program's own text, and its forms.
    main: SourceId,
    forms: Vec<Datum>,
    breakpoints: Vec<Line>,
    /// Whether the next redex is hidden, and Enter asks for the next state.
    is_predicting: bool,
    /// What comes after the program's forms in its text.
    read_error: Option<Error>,
    detail: Detail,
    /// What `n` and `N` look for.
    search: Option<Search>,
    /// What to say now, and what to say if the move under way finds nothing.
    message: String,
    if_not_found: String,
    /// How many lines the user has scrolled the state from where its redex is in view.
    scroll: isize,
    /// Keys that were pressed during a move.
    typed_ahead: VecDeque<KeyCode>,
}

pub fn explore(
    mut stepper: Stepper,
    program: Program,
    plan: Plan,
    options: &StepOptions,
    is_predicting: bool,
) -> Result<Status, Refusal> {
    check(&plan, options)?;
    // Most of the time goes on waiting for the user, who can stop a move with a key.
    watchdog::stop_clock();
    silence(
        &mut stepper.machine().runtime.host,
        io::stdin().is_terminal().then_some(ask_for_program as Ask),
    );
    stepper.set_names(options.notation.0.names);
    stepper.add_forms(program.forms.clone());

    let filter = plan.filter;
    let mut timeline = Timeline::new(stepper);
    // SAFETY: the screen is made from texts, and no value is kept between moves.
    unsafe { timeline.follow_calls(&filter) };
    let selects = filter.is_selective() || filter.rules.is_some() || filter.every.is_some();
    let search = selects.then_some(Search::Step(filter));
    let first = plan.from.map(Search::Line).or(search.clone());
    let start = first.map_or(Goal::Step(options.first_step().unwrap_or(1)), Goal::Next);
    let mut explorer = Explorer {
        timeline,
        main: program.source(),
        forms: program.forms,
        breakpoints: Vec::new(),
        is_predicting,
        read_error: program.read_error,
        detail: plan.detail,
        search,
        message: String::new(),
        if_not_found: String::new(),
        scroll: 0,
        typed_ahead: VecDeque::new(),
    };
    explorer.seek(start, "no step passes the filters");
    let outcome = Screen::open().and_then(|screen| explorer.run(&screen));
    outcome.map_err(|error| refusal(format!("cannot use the terminal: {}", describe(&error))))?;
    Ok(Status::DONE)
}

fn check(Plan { filter, .. }: &Plan, options: &StepOptions) -> Result<(), Refusal> {
    if filter.none || options.format != FormatKind::Text {
        Err(refusal("-i does not go with --count or --format"))
    } else if !io::stdout().is_terminal() {
        Err(refusal("-i needs a terminal")
            .hint("without -i, the steps are written one after another"))
    } else {
        Ok(())
    }
}

fn form_starts() -> Search {
    Search::Step(Filter { rules: Some(vec![Rule::Start]), ..Filter::default() })
}

fn ask_for_program(prompt: &str) -> io::Result<Option<String>> {
    Ok(ask(&format!("input (Esc for none) {prompt}"))?.map(|line| line + "\n"))
}

impl Explorer {
    fn run(&mut self, screen: &Screen) -> io::Result<()> {
        loop {
            let deadline = Instant::now() + TURN;
            // SAFETY: the screen is made from texts, and no value is kept between moves.
            match unsafe { self.timeline.work(|| Instant::now() < deadline) } {
                Progress::Working => {
                    screen
                        .say(&format!("running, at step {} (Esc stops)", self.timeline.step()))?;
                    if self.wants_to_quit_while_working()? {
                        return Ok(());
                    }
                    continue;
                }
                Progress::NotFound => self.message.clone_from(&self.if_not_found),
                Progress::Arrived => {}
            }
            screen.show(&self.view(screen.size()))?;
            let key = match self.typed_ahead.pop_front() {
                Some(key) => Some(key),
                None => next_key()?,
            };
            match key {
                Some(KeyCode::Char('q') | screen::INTERRUPT) => return Ok(()),
                Some(key) => self.obey(key)?,
                None => {}
            }
        }
    }

    fn wants_to_quit_while_working(&mut self) -> io::Result<bool> {
        while event::poll(Duration::ZERO)? {
            match next_key()? {
                Some(KeyCode::Esc | screen::INTERRUPT) => {
                    self.timeline.cancel();
                    self.typed_ahead.clear();
                    self.message = "stopped".to_owned();
                }
                Some(KeyCode::Char('q')) => return Ok(true),
                // Only these, since a key that asks a question could not be given its answer.
                Some(key @ (KeyCode::Left | KeyCode::Right)) => self.typed_ahead.push_back(key),
                _ => {}
            }
        }
        Ok(false)
    }

    fn seek(&mut self, goal: Goal, if_not_found: &str) {
        // SAFETY: the screen is made from texts, and no value is kept between moves.
        unsafe { self.timeline.seek(goal) };
        (self.scroll, self.if_not_found) = (0, if_not_found.to_owned());
    }

    fn go(&mut self, goal: Goal) {
        self.seek(goal, "");
    }

    fn obey(&mut self, key: KeyCode) -> io::Result<()> {
        use KeyCode::{Backspace, Char, Down, End, Enter, Home, Left, Right, Up};
        self.message.clear();
        let is_first = self.timeline.step() <= u64::from(!self.timeline.is_at_end());
        match key {
            Char('p') => self.is_predicting ^= true,
            Enter if self.is_predicting && self.timeline.machine().place().is_some() => {
                self.answer("the next redex, or the next state:", Explorer::judge)?
            }
            Right | Enter | Char(' ' | 'l') => self.go(Goal::Forward),
            Left | Backspace | Char('h') if !is_first => self.go(Goal::Back),
            Char('o') => self.go(Goal::Over),
            Char('u') => self.go(Goal::Out),
            Home | Char('<') => self.go(Goal::Step(1)),
            End | Char('>') => self.go(Goal::End),
            Up | Char('k') => self.scroll -= 1,
            Down | Char('j') => self.scroll += 1,
            Char('n') => self.repeat_search(Goal::Next, "later"),
            Char('N') => self.repeat_search(Goal::Previous, "earlier"),
            Char(']') => self.seek(Goal::Next(form_starts()), "this is the last form"),
            Char('[') => self.seek(Goal::Previous(form_starts()), "this is the first form"),
            Char('r') if self.breakpoints.is_empty() => {
                self.message = "first set a breakpoint, with b".to_owned()
            }
            Char('r') => {
                self.seek(
                    Goal::Next(Search::Entry(self.breakpoints.clone())),
                    "no later step comes to a breakpoint",
                );
            }
            Char('b') => {
                self.answer("set or clear a breakpoint on line:", Explorer::toggle_breakpoint)?
            }
            Char('L') => self.answer("run to line:", Explorer::run_to_line)?,
            Char('g') => self.answer("go to step:", Explorer::go_to)?,
            Char('/') => self.answer("find a redex, such as (fact _):", Explorer::find)?,
            Char('c') => self.answer("find changes of the variable:", Explorer::watch)?,
            Char('w') => {
                self.answer("find what made the value of the variable:", Explorer::trace)?
            }
            _ => {}
        }
        Ok(())
    }

    fn answer(&mut self, question: &str, act: fn(&mut Explorer, &str)) -> io::Result<()> {
        if let Some(text) = ask(question)?.filter(|text| !text.trim().is_empty()) {
            act(self, text.trim());
        }
        Ok(())
    }

    fn go_to(&mut self, text: &str) {
        match text.replace(['_', ',', ' '], "").parse() {
            Ok(step @ 1..) => self.go(Goal::Step(step)),
            _ => self.message = format!("{text} is not the number of a step"),
        }
    }

    fn judge(&mut self, guess: &str) {
        let feedback = substep_learning::derivation::predict(self.timeline.stepper(), guess);
        self.go(Goal::Step(self.timeline.step() + feedback.steps));
        self.message = feedback.message;
    }

    fn line(&mut self, text: &str) -> Option<Line> {
        let sources = &self.timeline.machine().runtime.sources;
        let line = text.parse().ok().and_then(|it| Line::find(sources, self.main, &self.forms, it));
        if line.is_none() {
            self.message = format!("the program has no code on or after line {text}");
        }
        line
    }

    fn run_to_line(&mut self, text: &str) {
        if let Some(line) = self.line(text) {
            self.seek(Goal::Next(Search::Entry(vec![line])), "no later step comes to that line");
        }
    }

    fn toggle_breakpoint(&mut self, text: &str) {
        let Some(line) = self.line(text) else { return };
        if self.breakpoints.extract_if(.., |it| it.number == line.number).count() == 0 {
            self.breakpoints.push(line);
        }
        let numbers: Vec<String> =
            self.breakpoints.iter().map(|it| it.number.to_string()).collect();
        self.message = match numbers.is_empty() {
            true => "no breakpoints".to_owned(),
            false => format!("r runs to line {}", numbers.join(" or ")),
        };
    }

    fn find(&mut self, pattern: &str) {
        match self.timeline.pattern(pattern) {
            Ok(search) => self.start_search(search),
            Err(error) => self.message = format!("cannot read the pattern: {error}"),
        }
    }

    fn watch(&mut self, name: &str) {
        self.start_search(Search::Change(self.timeline.variable(name)));
    }

    fn trace(&mut self, name: &str) {
        let goal = Goal::OriginOf(self.timeline.variable(name));
        self.seek(goal, &format!("{name} has no value here"));
    }

    fn start_search(&mut self, search: Search) {
        self.search = Some(search.clone());
        self.seek(Goal::Next(search), "no later step fits; N looks back");
    }

    fn repeat_search(&mut self, goal: fn(Search) -> Goal, when: &str) {
        match self.search.clone() {
            Some(search) => self.seek(goal(search), &format!("no {when} step fits")),
            None => self.message = "first say what to find, with / or c".to_owned(),
        }
    }
}
