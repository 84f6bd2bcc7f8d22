//! What a program has changed inside the library, as the calls that would change it so again.

use substep_library::Private;
use substep_runtime::printer::Options;
use substep_runtime::{Runtime, Symbol, Value};

use crate::Expander;
use crate::environment::{Binding, Name};
use crate::top_level::TopId;

/// Variables that hold a list, each with the public procedure that sets it.
const LISTS: [(Private, &str); 3] = [
    (Private::Alternatives, "amb-alternatives"),
    (Private::Traces, "traced-procedures"),
    (Private::Threads, "waiting-threads"),
];

/// The tables of `coursework.scm`, each with the public procedure that adds an entry.
const TABLES: [(Private, &str); 2] =
    [(Private::Operations, "put"), (Private::Coercions, "put-coercion")];

impl Expander {
    /// Each call is the name of a built-in procedure and its arguments. Made in this order, they
    /// bring a new run's library to the state of this one's.
    pub fn library_state(&self, runtime: &Runtime) -> Vec<(&'static str, Vec<Value>)> {
        let mut calls = Vec::new();
        for (variable, setter) in LISTS {
            calls.extend(self.library_list(variable).map(|list| (setter, vec![list])));
        }
        let options = self.library_list(Private::Options).into_iter().flat_map(Value::elements);
        calls.extend(options.map(|option| ("load-option", vec![option])));
        for (variable, setter) in TABLES {
            let entries = self.library_list(variable).into_iter().flat_map(Value::elements);
            let entries: Vec<_> = entries.filter_map(Value::as_pair).collect();
            for entry in entries.into_iter().rev() {
                calls.push((setter, entry.car().elements().chain([entry.cdr()]).collect()));
            }
        }
        let switches = [
            (Options::WITHOUT_QUOTES, Private::RacketPrintAsExpression),
            (Options::MUTABLE_PAIRS_IN_PARENTHESES, Private::RacketPrintMpairCurlyBraces),
        ];
        let off =
            switches.into_iter().filter(|&(option, _)| runtime.print_options().contains(option));
        calls.extend(off.map(|(_, setter)| (setter.name(), vec![Value::FALSE])));
        calls.extend(runtime.associations().into_iter().map(|entry| ("2d-put!", entry.to_vec())));
        calls.extend(
            runtime.chosen_folder().map(|it| ("set-working-directory-pathname!", vec![it])),
        );
        calls
    }

    /// The value of a variable of the library's, if it has been reached and is not empty.
    pub fn library_list(&self, variable: Private) -> Option<Value> {
        let name = Name::plain(Symbol::new(variable.name()));
        match self.environments.top(TopId::LIBRARY).bindings.get(&name)? {
            Binding::Global(global) => {
                Some(self.tree[*global].slot.get()).filter(|it| it.is_pair())
            }
            _ => None,
        }
    }
}
