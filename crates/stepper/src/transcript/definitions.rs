//! Which definitions a reader must be shown before a step, and why.

use std::fmt;

use rustc_hash::{FxHashMap, FxHashSet};
use substep_pretty::Text;

use crate::readback::{Nature, Origin};
use crate::{Definition, Snapshot};

/// The procedures that a step needs only by way of others come with it if they take no more lines
/// than this. Otherwise each waits until a step names it.
const LINES_IN_ADVANCE: usize = 40;
/// So many of the statements that complete one definition are shown in a folded step.
const MOST_STATEMENTS: usize = 4;

/// Why a definition is shown.
#[derive(Clone, Copy, PartialEq, Eq, Debug)]
pub enum Note {
    /// The name is new, or has gone to a new thing.
    Given,
    /// The program has changed it.
    Now,
    /// The library has forced more of a stream, which has had no effect.
    Forced,
    /// It is as it was, but some of it now belongs to another variable.
    Unchanged,
}

impl fmt::Display for Note {
    fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        formatter.write_str(match self {
            Note::Given => "given",
            Note::Now => "now",
            Note::Forced => "forced",
            Note::Unchanged => "unchanged",
        })
    }
}

/// A definition, and the statements that complete it.
pub struct ShownDefinition {
    pub name: &'static str,
    pub note: Note,
    /// Whether the step has changed it, though the reader may not have seen it before.
    pub is_changed: bool,
    pub text: String,
}

/// A definition as it was last shown.
struct Shown {
    text: Text,
    statements: Vec<Text>,
    nature: Nature,
    origin: Option<Origin>,
    /// The value of `Definitions::hidden_changes` when it was shown.
    hidden_changes: u64,
    /// Whether it has been forced further since, to no effect.
    is_forced: bool,
}

/// What the reader has been shown under each name.
pub(super) struct Definitions {
    width: usize,
    shown: FxHashMap<&'static str, Shown>,
    /// How often the run has made changes in steps that were hidden.
    pub hidden_changes: u64,
}

impl Definitions {
    pub fn new(width: usize) -> Definitions {
        Definitions { width, shown: FxHashMap::default(), hidden_changes: 0 }
    }

    /// The definitions to show before an expression, of which `in_sight` is what is left after
    /// folding. `is_incidental` says that any promise which the step has forced was forced by the
    /// library, with no visible effect.
    pub fn before_step(
        &mut self,
        snapshot: &Snapshot,
        is_incidental: bool,
        in_sight: &Text,
    ) -> Vec<ShownDefinition> {
        let all = &snapshot.definitions;
        if all.iter().all(|definition| self.is_known_procedure(definition)) {
            return Vec::new();
        }
        let groups = groups(all);
        if snapshot.circumstances.only_forces && is_incidental {
            for group in groups.iter().filter(|group| group.head.is_changed) {
                self.shown.entry(group.head.name).and_modify(|shown| shown.is_forced = true);
            }
        }
        self.forget_moved_parts(snapshot, &groups);
        let only_forces = snapshot.circumstances.only_forces;
        let candidates = groups
            .iter()
            .filter_map(|group| Some((group, self.note(group, only_forces, is_incidental)?)));
        let mut candidates: Vec<Candidate> =
            candidates.map(|(group, note)| Candidate { group, note, shown: None }).collect();
        if candidates.is_empty() {
            return Vec::new();
        }
        let may_fold = snapshot.circumstances.may_fold;
        let mut words: FxHashSet<String> = in_sight.atoms().map(name_in).collect();
        if may_fold {
            self.choose(&mut candidates, &mut words);
        } else {
            for candidate in &mut candidates {
                candidate.shown = Some(self.lay_out(candidate, &mut words, false));
            }
        }
        let mut to_show = Vec::new();
        for Candidate { group, note, shown } in candidates {
            let Some(text) = shown else { continue };
            let Definition { name, nature, origin, .. } = *group.head;
            let statements = group.statements.iter().map(|&it| it.clone()).collect();
            let (head, hidden_changes) = (group.head.text.clone(), self.hidden_changes);
            self.shown.insert(
                name,
                Shown { text: head, statements, nature, origin, hidden_changes, is_forced: false },
            );
            to_show.push(ShownDefinition { name, note, is_changed: group.head.is_changed, text });
        }
        to_show
    }

    /// Whether a definition is of a top-level procedure, and has been shown just as it is.
    fn is_known_procedure(&self, definition: &Definition) -> bool {
        let is_as = |shown: &Shown| {
            shown.origin == definition.origin
                && shown.statements.is_empty()
                && shown.text.line() == definition.text.line()
        };
        definition.nature == Nature::GlobalProcedure
            && !definition.is_changed
            && self.shown.get(definition.name).is_some_and(is_as)
    }

    /// Forgets the names shown for the parts of a structure that has changed, since their paths may
    /// now lead elsewhere. Forcing a promise does not count as a change here.
    fn forget_moved_parts(&mut self, snapshot: &Snapshot, groups: &[Group]) {
        for group in groups {
            let Definition { name, origin, is_changed, nature, .. } = *group.head;
            let is_moved = |shown: &Shown| {
                let is_forced =
                    if is_changed { snapshot.circumstances.only_forces } else { shown.is_forced };
                shown.origin != origin || !is_forced && (is_changed || !group.is_as(shown))
            };
            if nature != Nature::GlobalProcedure && self.shown.get(name).is_some_and(is_moved) {
                self.shown.retain(|_, shown| shown.nature != Nature::Part { of: name });
            }
        }
    }

    /// Why a definition would be worth showing, if it would.
    fn note(&self, group: &Group, only_forces: bool, is_incidental: bool) -> Option<Note> {
        let Definition { name, nature, origin, is_changed, .. } = *group.head;
        let Some(shown) = self.shown.get(name) else { return Some(Note::Given) };
        let is_procedure = matches!(nature, Nature::GlobalProcedure | Nature::LocalProcedure);
        match nature {
            Nature::Part { .. } | Nature::Statement | Nature::Syntax => {
                (!group.is_as(shown)).then_some(Note::Given)
            }
            _ if shown.is_forced
                && origin == shown.origin
                && (!is_changed || only_forces && is_incidental) =>
            {
                (!group.is_as(shown)).then_some(Note::Forced)
            }
            // A promise whose expression was a value already looks the same once it is forced.
            _ if only_forces && origin == shown.origin && group.is_as(shown) => None,
            _ if is_changed
                && origin.map(Origin::variable) == shown.origin.map(Origin::variable) =>
            {
                Some(Note::Now)
            }
            _ if origin != shown.origin => Some(Note::Given),
            _ if group.is_as(shown) => None,
            _ if origin.is_none() => Some(Note::Given),
            _ if is_procedure && !group.head.may_change => None,
            _ if shown.hidden_changes != self.hidden_changes => Some(Note::Now),
            _ => (!is_procedure).then_some(Note::Unchanged),
        }
    }

    /// Lays out the candidates that are needed: by the words in sight, or by one another.
    fn choose(&self, candidates: &mut [Candidate], words: &mut FxHashSet<String>) {
        let named: FxHashSet<String> = words.clone();
        let is_in_advance = |it: &Candidate| {
            let Definition { name, nature, .. } = *it.group.head;
            nature == Nature::GlobalProcedure && it.note == Note::Given && !named.contains(name)
        };
        let mut lines_in_advance = 0;
        for allows_advance in [false, true] {
            let mut chosen = Vec::new();
            while let Some(next) = candidates.iter().position(|it| {
                let Definition { name, nature, .. } = *it.group.head;
                let is_needed = it.note == Note::Now
                    || matches!(nature, Nature::Syntax | Nature::Statement)
                    || words.contains(name);
                it.shown.is_none() && is_needed && (allows_advance || !is_in_advance(it))
            }) {
                let text = self.lay_out(&candidates[next], words, true);
                lines_in_advance += if allows_advance { text.lines().count() } else { 0 };
                candidates[next].shown = Some(text);
                chosen.push(next);
                if lines_in_advance > LINES_IN_ADVANCE {
                    return chosen.into_iter().for_each(|it| candidates[it].shown = None);
                }
            }
        }
    }

    /// Saves the reader from following a path, by a comment that says what is at its end.
    fn add_preview(&self, line: &mut String, preview: &str) {
        let room = self.width.saturating_sub(line.chars().count() + " ; ".len());
        if preview.is_empty() || preview.contains('\n') || line.contains('\n') {
            return;
        }
        let cut = preview.char_indices().nth(room).and_then(|_| {
            let (end, _) = preview.char_indices().nth(room.saturating_sub(1))?;
            Some(preview[..end].rfind(' ').map_or(0, |space| space + 1))
        });
        match cut {
            None => line.extend([" ; ", preview]),
            Some(0) => {}
            Some(end) => line.extend([" ; ", &preview[..end], "…"]),
        }
    }

    /// The text of a definition and its statements. The words that it shows are added to `words`.
    fn lay_out(&self, it: &Candidate, words: &mut FxHashSet<String>, may_fold: bool) -> String {
        let Group { head, statements } = it.group;
        let earlier = self.shown.get(head.name).filter(|shown| shown.origin == head.origin);
        let is_old = |text: &Text| {
            earlier.is_some_and(|it| it.statements.iter().any(|old| old.line() == text.line()))
        };
        let mut statements = statements.clone();
        let count = statements.len();
        if may_fold && count > MOST_STATEMENTS {
            statements.sort_by_key(|text| is_old(text));
            statements.truncate(MOST_STATEMENTS - 1);
        }
        let is_code = matches!(head.nature, Nature::GlobalProcedure | Nature::Syntax);
        let mut lines = Vec::new();
        for text in [&head.text].into_iter().chain(statements.iter().copied()) {
            let folded = match may_fold && !is_code {
                true => text.fold_definition(self.width),
                false => text.unfolded(self.width),
            };
            words.extend(folded.text.atoms().filter(|_| may_fold).map(name_in));
            lines.push(folded.layout.text);
        }
        if let [line] = &mut lines[..] {
            self.add_preview(line, &head.preview);
        }
        if count > statements.len() {
            lines.push(format!(";; and {} more like these", count - statements.len()));
        }
        lines.join("\n")
    }
}

fn name_in(atom: &str) -> String {
    atom.trim_matches('|').to_owned()
}

struct Group<'a> {
    head: &'a Definition,
    statements: Vec<&'a Text>,
}

impl Group<'_> {
    fn is_as(&self, shown: &Shown) -> bool {
        let is_alike = |a: &Text, b: &Text| a.line() == b.line();
        is_alike(&self.head.text, &shown.text)
            && self.statements.len() == shown.statements.len()
            && self.statements.iter().zip(&shown.statements).all(|(a, b)| is_alike(a, b))
    }
}

struct Candidate<'a> {
    group: &'a Group<'a>,
    note: Note,
    /// Its text, once it has been chosen.
    shown: Option<String>,
}

/// The definitions, each with its statements.
fn groups(definitions: &[Definition]) -> Vec<Group<'_>> {
    let mut groups: Vec<Group> = Vec::with_capacity(definitions.len());
    for definition in definitions {
        let completes = |group: &&mut Group| group.head.name == definition.name;
        let completed = match definition.nature {
            Nature::Statement => groups.iter_mut().rfind(completes),
            _ => None,
        };
        match completed {
            Some(group) => group.statements.push(&definition.text),
            None => groups.push(Group { head: definition, statements: Vec::new() }),
        }
    }
    groups
}
