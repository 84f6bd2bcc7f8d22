//! Steps as a reader meets them, one after another.
//!
//! A snapshot is a whole program. A transcript remembers what the reader has been shown, and gives
//! only what is new in each step: a definition when it is first needed and again when the program
//! changes it, and the context of a folded step when that changes.

mod definitions;

pub use definitions::{Note, ShownDefinition};

use substep_pretty::{Layout, Text};

use crate::{Rule, Snapshot};
use definitions::Definitions;

const INSIDE: &str = ";; inside ";

/// What to show of one step, in this order.
pub struct Entry {
    pub definitions: Vec<ShownDefinition>,
    /// A comment that says what the expression is inside.
    pub context: Option<String>,
    /// `None` if it is the unspecified value, which has no literal.
    pub expression: Option<Layout>,
    /// Whether the step tells the reader nothing, apart from its definitions.
    pub is_idle: bool,
}

pub struct Transcript {
    width: usize,
    /// How many more columns a comment on a line of its own may take.
    margin: usize,
    definitions: Definitions,
    context: Option<String>,
    /// The number and text of the latest step.
    latest: Option<(u64, Text)>,
    /// How many changes the run had made by then.
    changes: u64,
    /// Whether a promise was being forced then whose memoisation the program could observe.
    remembers: bool,
}

impl Snapshot {
    /// The same, with only the definitions that the step has changed.
    pub fn with_only_changes(mut self) -> Snapshot {
        let changed = self.definitions.iter().filter(|it| it.is_changed);
        let names: Vec<&str> = changed.map(|it| it.name).collect();
        self.definitions.retain(|definition| names.contains(&definition.name));
        self
    }

    /// The same, but never folded when it is laid out.
    pub fn unfolded(mut self) -> Snapshot {
        self.circumstances.may_fold = false;
        self
    }

    /// The step for a reader who has seen no other.
    pub fn entry(&self, width: usize) -> Entry {
        Transcript::new(width).step(0, Rule::Start, self)
    }
}

impl Transcript {
    /// Code is laid out for `width` columns.
    pub fn new(width: usize) -> Transcript {
        let (context, latest, changes, remembers) = Default::default();
        Transcript {
            width,
            margin: 0,
            definitions: Definitions::new(width),
            context,
            latest,
            changes,
            remembers,
        }
    }

    pub fn with_margin(self, margin: usize) -> Transcript {
        Transcript { margin, ..self }
    }

    pub fn step(&mut self, number: u64, rule: Rule, snapshot: &Snapshot) -> Entry {
        let (circumstances, expression) = (snapshot.circumstances, &snapshot.expression);
        let room = (self.width + self.margin).saturating_sub(INSIDE.len());
        let folded = match circumstances.may_fold {
            true => expression.fold_step(
                (self.width, room),
                circumstances.binds_all,
                circumstances.is_call,
            ),
            false => expression.unfolded(self.width),
        };
        self.definitions.hidden_changes += u64::from(circumstances.changes.0 != self.changes);
        self.changes = circumstances.changes.1;

        let previous = self.latest.replace((number, expression.clone()));
        let previous = previous.filter(|it| it.0 + 1 == number && rule != Rule::Start);
        let ends_definition = snapshot.has_no_value && rule == Rule::Define;
        let builds_value = matches!(rule, Rule::Comb | Rule::Var | Rule::Expand)
            && !circumstances.is_call
            && circumstances.changes.0 == circumstances.changes.1;
        let is_idle = previous.is_some_and(|(_, previous)| {
            circumstances.may_fold
                && (ends_definition || builds_value && previous.line() == expression.line())
        });
        let is_incidental = rule != Rule::Force && !self.remembers;
        let is_quiet = is_idle && circumstances.changes.0 == circumstances.changes.1;
        let definitions = if is_quiet {
            Vec::new()
        } else {
            self.definitions.before_step(snapshot, is_incidental, &folded.text)
        };
        self.remembers = circumstances.remembers;
        let is_new_form = rule == Rule::Start || snapshot.has_no_value;
        let context = match &folded.context {
            _ if is_idle || folded.context == self.context => None,
            Some(context) => Some(format!("{INSIDE}{context}")),
            None => (!is_new_form).then(|| ";; the whole expression again".to_owned()),
        };
        if !is_idle {
            self.context = folded.context;
        }
        let expression = (!snapshot.has_no_value).then_some(folded.layout);
        Entry { definitions, context, expression, is_idle }
    }
}
