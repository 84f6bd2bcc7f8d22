//! The compiler's front half: a small core tree, and passes over it that each do one job.
//!
//! | pass            | what it does to the tree                                        |
//! | --------------- | --------------------------------------------------------------- |
//! | [`lower`]       | makes it, from the expander's tree: no derived form is left     |
//! | [`assignments`] | puts assigned variables in boxes, so that no variable changes   |
//! | [`inline`]      | names known procedures; moves those called once to their call   |
//! | [`fold`]        | works out constants; removes copies and dead branches           |
//! | [`loops`]       | turns procedures that are only ever jumped to into loops        |
//! | [`closures`]    | finds what each closure must hold                               |
//! | [`flatten`]     | turns it into register [`code`], for which there is [`liveness`] |
//!
//! No pass assumes anything about a global that the program could change. What depends on the
//! values of globals, or on the types seen in a run, is the native engine's to decide.

pub mod assignments;
pub mod closures;
pub mod code;
pub mod flatten;
pub mod fold;
pub mod inline;
pub mod liveness;
pub mod loops;
pub mod lower;
pub mod tree;

use substep_expander::tree::deeper;
use substep_runtime::Runtime;

use tree::Core;

/// The passes that only make a program faster. They need assignment conversion first.
pub fn optimize(core: &mut Core, runtime: &mut Runtime) {
    inline::run(core);
    fold::run(core, runtime);
    loops::run(core);
}
