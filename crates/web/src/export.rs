//! One file that holds the viewer and some steps of a run. `docs/browser.md` has its format.

use indexmap::IndexSet;
use serde::Serialize;
use substep_diagram::{Budget, DiagramOptions, Drawer};
use substep_machine::{Machine, Rule};
use substep_runtime::source::Sources;
use substep_runtime::{Error, SourceId, Symbol};
use substep_stepper::{Snapshot, Stepper};
use substep_timeline::Profile;

use crate::protocol::{Extent, Standing, View};
use crate::view::{self, MOST_OUTPUT};
use crate::{Options, page};

const FORMAT_VERSION: u32 = 1;
/// About the room that the viewer has for a diagram.
const BUDGET: Budget = Budget { width: 1200, height: 560 };

pub struct Export {
    main: SourceId,
    options: Options,
    width: usize,
    drawer: Drawer,
    /// What many views share is stored once, and the views hold its index.
    texts: IndexSet<String>,
    views: Vec<View<usize>>,
    profile: Profile,
    output: String,
    /// How many frames the run had made at the last view.
    frames_made: u32,
}

/// The data in an exported file.
#[derive(Serialize)]
#[cfg_attr(test, derive(ts_rs::TS))]
pub(crate) struct Stored<'a> {
    version: u32,
    name: &'a str,
    options: &'a Options,
    extent: Extent,
    texts: Vec<&'a String>,
    views: &'a [View<usize>],
}

impl Export {
    /// `main` is the program's own file. Code is laid out for `width` columns.
    pub fn new(main: SourceId, options: Options, width: usize) -> Export {
        let (drawer, texts, views, output, profile) = Default::default();
        Export { main, options, width, drawer, texts, views, profile, output, frames_made: 0 }
    }

    /// How many views it has.
    pub fn count(&self) -> usize {
        self.views.len()
    }

    pub fn add_output(&mut self, text: &str) {
        self.output.push_str(text);
        if self.output.len() > 4 * MOST_OUTPUT {
            self.output
                .drain(..self.output.floor_char_boundary(self.output.len() - 2 * MOST_OUTPUT));
        }
    }

    /// Adds the step that the machine has just taken.
    pub fn add_step(
        &mut self,
        stepper: &Stepper,
        rule: Rule,
        snapshot: Snapshot,
        sentence: Option<String>,
    ) {
        let mut view = self.view(stepper.state(), stepper.steps());
        let state = view.after.insert(view::state(view.step, &snapshot, self.width));
        if state.is_folded() {
            state.add_whole(snapshot, self.width);
        }
        let substep_stepper::Standing { within, owners, is_in_outline } = stepper.standing();
        let names = |names: Vec<Symbol>| names.into_iter().map(Symbol::name).collect();
        let frames_made = stepper.state().frames_made();
        let is_after_call = std::mem::replace(&mut self.frames_made, frames_made) != frames_made;
        view.standing = Some(Standing {
            within: names(within),
            owners: owners.map(names),
            is_in_outline,
            is_after_call,
        });
        view.set_rule(rule, sentence);
        self.store(view);
    }

    /// Adds the end of the run, if the run got that far.
    pub fn add_end(&mut self, machine: &Machine, steps: u64, error: Option<&Error>) {
        let mut view = self.view(machine, steps);
        view.set_end(&machine.runtime.sources, self.main, error);
        self.store(view);
    }

    fn view(&mut self, machine: &Machine, step: u64) -> View {
        let options = DiagramOptions { budget: Some(BUDGET), ..DiagramOptions::default() };
        let diagram = self.drawer.draw(machine, options).svg;
        let mut view = View { step, diagram, ..View::of(machine, self.main) };
        view.set_output(&machine.runtime, &self.output);
        view
    }

    fn store(&mut self, view: View) {
        let [source, diagram, output] =
            [view.source, view.diagram, view.output].map(|text| self.texts.insert_full(text).0);
        let pictures =
            view.pictures.into_iter().map(|(n, svg)| (n, self.texts.insert_full(svg).0)).collect();
        let View { step, is_end, rule, sentence, file, place, before, after, .. } = view;
        let View { registers, pending, depth, error, standing, .. } = view;
        self.profile.record(self.views.len() as u64 + 1, depth);
        self.views.push(View {
            step,
            is_end,
            rule,
            sentence,
            file,
            source,
            place,
            before,
            after,
            registers,
            diagram,
            pending,
            depth,
            output,
            pictures,
            error,
            standing,
        });
    }

    /// The whole file. `steps` is how many the run has taken.
    pub fn page(&self, sources: &Sources, steps: u64) -> String {
        let extent = Extent {
            positions: self.views.len() as u64,
            steps,
            is_whole: self.views.last().is_some_and(|view| view.is_end),
            depths: self.profile.depths.clone(),
            stride: self.profile.steps_per_column,
        };
        page::stored(&Stored {
            version: FORMAT_VERSION,
            name: sources.find(self.main).map_or("", |source| &source.name),
            options: &self.options,
            extent,
            texts: self.texts.iter().collect(),
            views: &self.views,
        })
    }
}
