//! What the viewer asks and what it is told, as JSON. `viewer/protocol.d.ts` is generated
//! from these types. Exported files hold [`View`]s and an [`Extent`], so those may only gain fields.
//!
//! No request takes long. A move that is not over in time is answered with [`Reply::Working`], and
//! goes on only if the viewer asks again, so an endless loop stops as soon as nobody is watching.

use serde::{Deserialize, Serialize};

use crate::Options;

#[derive(Deserialize)]
#[cfg_attr(test, derive(ts_rs::TS))]
#[serde(tag = "kind", rename_all = "camelCase")]
pub enum Request {
    /// Starts a run, in place of any other. Only the playground gives the program's `text`.
    Open {
        options: Options,
        #[cfg_attr(test, ts(optional))]
        text: Option<String>,
        /// What the user has made of a served file in the editor. It is run in the file's place.
        #[cfg_attr(test, ts(optional))]
        draft: Option<String>,
        /// What to step, once the program has run for the sake of its definitions.
        #[cfg_attr(test, ts(optional))]
        expression: Option<String>,
    },
    /// Starts a move. Code will be laid out for `width` columns.
    Go {
        from: u64,
        goal: Goal,
        width: u16,
        /// Leave out the diagram, and the source if it is that of the last view.
        #[serde(default)]
        lean: bool,
        /// Give each folded state its `whole`.
        #[serde(default)]
        unfolds: bool,
    },
    /// Starts on a diagram.
    Draw { sketch: Sketch },
    /// Starts on a stretch of the whole trace.
    List { listing: Listing },
    /// Starts on the tree of calls of the top-level form that holds a position.
    Calls { position: u64 },
    /// Starts to judge a guess at what comes after a position.
    Guess { position: u64, text: String },
    /// Goes on with what was started last.
    Work,
    /// Cuts the move short.
    Stop,
    /// Runs ahead of the furthest step seen, to learn the run's extent.
    #[serde(rename = "scout")]
    RunAhead,
}

/// *Positions* count from 1. In a live run each step is at its own number, and the end comes next.
#[derive(Clone, Deserialize)]
#[cfg_attr(test, derive(ts_rs::TS))]
#[serde(tag = "to", rename_all = "camelCase", rename_all_fields = "camelCase")]
pub enum Goal {
    Position {
        position: u64,
    },
    Step {
        step: u64,
    },
    End,
    Over,
    Out,
    /// What is looked for is a pattern such as `(fact _)`, or a change of the named variable.
    Next {
        text: String,
    },
    Previous {
        text: String,
    },
    /// The step that made the value of the named variable.
    Origin {
        text: String,
    },
    /// The next step that starts a top-level form.
    Form {
        is_back: bool,
    },
    /// The next step that comes to one of these parts of the program, from elsewhere or by a call.
    Place {
        ranges: Vec<Range>,
        is_back: bool,
    },
}

/// A line of the tree of calls, and the step at which its call is about to be made.
#[derive(Serialize)]
#[cfg_attr(test, derive(ts_rs::TS))]
pub struct CallLine {
    pub text: String,
    pub step: u64,
}

/// What a diagram is to be like.
#[derive(Clone, Default, Deserialize)]
#[cfg_attr(test, derive(ts_rs::TS))]
pub struct Sketch {
    pub position: u64,
    /// The room for it, in pixels.
    pub width: u32,
    pub height: u32,
    /// The keys of the boxes that the user has opened and closed.
    pub opened: Vec<String>,
    pub closed: Vec<String>,
    /// Unless it is empty, only what these names reach is drawn.
    pub show: String,
}

/// Asks for some of the steps after `from`, or if `is_back`, up to it.
#[derive(Clone, Deserialize)]
#[cfg_attr(test, derive(ts_rs::TS))]
#[serde(rename_all = "camelCase")]
pub struct Listing {
    pub from: u64,
    pub is_back: bool,
    pub filters: Filters,
    pub width: u16,
}

/// As the flags of `substep step`. An empty text filters nothing.
#[derive(Clone, Deserialize)]
#[cfg_attr(test, derive(ts_rs::TS))]
pub struct Filters {
    pub outline: bool,
    pub over: String,
    pub only: String,
    pub pattern: String,
}

/// All the steps that pass the filters, after `start` and up to `end`.
#[derive(Serialize)]
#[cfg_attr(test, derive(ts_rs::TS))]
#[serde(rename_all = "camelCase")]
pub struct Page {
    pub rows: Vec<Row>,
    pub start: u64,
    pub end: u64,
    pub is_last: bool,
}

#[derive(Serialize)]
#[cfg_attr(test, derive(ts_rs::TS))]
pub struct Row {
    pub rule: String,
    /// It has only the definitions that the step has changed.
    pub state: State,
}

#[derive(Serialize)]
#[cfg_attr(test, derive(ts_rs::TS))]
#[serde(tag = "kind", rename_all = "camelCase")]
pub enum Reply {
    Opened {
        name: String,
        problems: Vec<Problem>,
    },
    Working {
        extent: Extent,
    },
    /// If nothing was `found`, the position is the one that the move started from.
    Arrived {
        position: u64,
        found: bool,
        view: Box<View>,
        extent: Extent,
    },
    Drawn {
        diagram: String,
    },
    Listed {
        page: Page,
    },
    /// The tree is that of the steps after `start`, up to `end`. If it is cut off, so is the form.
    Called {
        calls: Vec<CallLine>,
        start: u64,
        end: Option<u64>,
    },
    /// A right guess is so many `steps` on. A wrong one has none, and may have a wrong `part`.
    Judged {
        steps: u64,
        message: String,
        part: Option<Range>,
    },
    #[serde(rename = "scouted")]
    RanAhead {
        extent: Extent,
    },
    /// No run is open.
    Closed,
    Refused {
        message: String,
    },
}

/// How much of the run is known.
#[derive(Default, Serialize)]
#[cfg_attr(test, derive(ts_rs::TS))]
#[serde(rename_all = "camelCase")]
pub struct Extent {
    /// The last position seen.
    pub positions: u64,
    pub steps: u64,
    pub is_whole: bool,
    /// The depth of the stack, for each stretch of `stride` positions.
    pub depths: Vec<usize>,
    pub stride: u64,
}

/// Where something starts and ends in a text, in UTF-16 units as JavaScript counts.
pub type Range = [usize; 2];

/// All that is shown at one position. `Long` is the type of the texts that seldom change.
#[derive(Default, Serialize)]
#[cfg_attr(test, derive(ts_rs::TS))]
#[serde(rename_all = "camelCase")]
pub struct View<Long = String> {
    pub step: u64,
    pub is_end: bool,
    /// The rule that made this step, or in the register view the label, and what that means.
    pub rule: String,
    pub sentence: String,
    pub file: String,
    pub source: Long,
    /// The source of what is reduced next.
    pub place: Option<Range>,
    pub before: Option<State>,
    pub after: Option<State>,
    pub registers: Option<Vec<Register>>,
    /// SVG, or nothing.
    pub diagram: Long,
    /// The innermost of the `depth` pending frames.
    pub pending: Vec<Pending>,
    pub depth: usize,
    /// The end of what has been printed.
    pub output: Long,
    /// The number and the SVG of each `#<picture N>` in that.
    #[serde(default, skip_serializing_if = "Vec::is_empty")]
    pub pictures: Vec<(usize, Long)>,
    pub error: Option<Problem>,
    /// In an exported file, what the filters go by.
    #[serde(skip_serializing_if = "Option::is_none")]
    #[cfg_attr(test, ts(optional))]
    pub standing: Option<Standing>,
}

/// Where a step stands among the calls; see [`substep_stepper::Standing`].
#[derive(Serialize)]
#[cfg_attr(test, derive(ts_rs::TS))]
#[serde(rename_all = "camelCase")]
pub struct Standing {
    pub within: Vec<&'static str>,
    pub owners: Option<Vec<&'static str>>,
    pub is_in_outline: bool,
    /// Whether a frame has been made since the last view.
    pub is_after_call: bool,
}

#[derive(Clone, Serialize)]
#[cfg_attr(test, derive(ts_rs::TS))]
pub struct State {
    pub step: u64,
    pub definitions: Vec<Definition>,
    pub expression: Code,
    pub remark: Option<String>,
    /// The same with nothing folded.
    #[serde(skip_serializing_if = "Option::is_none")]
    #[cfg_attr(test, ts(optional))]
    pub whole: Option<Box<State>>,
}

#[derive(Clone, Serialize)]
#[cfg_attr(test, derive(ts_rs::TS))]
pub struct Definition {
    pub name: String,
    pub text: String,
    /// Whether the step has changed it.
    #[serde(default, skip_serializing_if = "std::ops::Not::not")]
    pub changed: bool,
}

#[derive(Clone, Serialize)]
#[cfg_attr(test, derive(ts_rs::TS))]
pub struct Code {
    pub text: String,
    pub redex: Option<Range>,
    pub result: Option<Range>,
}

#[derive(Serialize)]
#[cfg_attr(test, derive(ts_rs::TS))]
#[serde(rename_all = "camelCase")]
pub struct Register {
    pub name: &'static str,
    pub content: String,
    pub is_written: bool,
}

#[derive(Serialize)]
#[cfg_attr(test, derive(ts_rs::TS))]
pub struct Pending {
    pub text: String,
    /// The procedure that it is in, or the register that it was saved from.
    pub owner: Option<String>,
}

#[derive(Clone, Serialize)]
#[cfg_attr(test, derive(ts_rs::TS))]
pub struct Problem {
    pub message: String,
    pub hints: Vec<String>,
    /// Such as `fact.scm:3:7`.
    pub location: Option<String>,
}
