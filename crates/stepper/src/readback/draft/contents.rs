//! Writing the objects whose contents no constructor takes: error objects, ports and tables.

use substep_pretty::{EntityId, Token, When, bytes_text};
use substep_runtime::hash_table::Table;
use substep_runtime::layout::condition;
use substep_runtime::port::{self, PortState};
use substep_runtime::{Dialect, Kind, Object, Symbol, Value, hash_table, printer};

use super::Draft;
use super::objects::MOST_ELEMENTS_SHOWN;
use super::template::Fill;
use crate::readback::entity::What;

impl Draft<'_> {
    /// An error object is made by raising it.
    pub(super) fn condition(&mut self, object: Object) {
        let scene = self.scene;
        let kind = object.get(condition::KIND).as_symbol().map_or("", Symbol::name);
        let failure = match kind {
            "file-operation-error" if scene.uses_any(&["file-error?"]) => {
                Some("(open-input-file $0)")
            }
            "read-error" if scene.uses_any(&["read-error?"]) => {
                Some("(read (open-input-string $1))")
            }
            _ => None,
        };
        let wants_words = scene.uses_any(&[
            "error-object-message",
            "error-object-irritants",
            "condition/report-string",
        ]);
        if failure.is_some() && wants_words
            || kind != "simple-error" && scene.uses_any(substep_runtime::condition::TYPE_OBSERVERS)
        {
            self.mark_unfaithful("the program holds an error object that `error` cannot make");
        }
        let pairs = std::iter::successors(object.get(condition::IRRITANTS).as_pair(), |it| {
            it.cdr().as_pair()
        });
        let count = object.get(condition::IRRITANTS).list_length().unwrap_or(0);
        self.irritants.extend(pairs.take(count).map(Value::from));
        let raise = self.aside(|draft| match failure {
            Some(failure) => draft
                .template(failure, &[r#""""#, r#"")""#].map(|text| Fill::Token(Token::word(text)))),
            None => draft.raising(object.into()),
        });
        self.template("(guard (?condition (#t ?condition)) $0)", &[Fill::Tokens(&raise)]);
    }

    /// `error` makes a list of irritants of its own, which nothing else can be made to share.
    pub(super) fn check_irritants(&mut self) {
        let is_shared = |&pair: &Value| {
            self.scene.can_tell_from_copy(pair) && self.known.contains_key(&What::Object(pair))
        };
        if self.irritants.iter().any(is_shared) {
            self.mark_unfaithful(
                "the program holds both an error object and its list of irritants",
            );
        }
    }

    pub(super) fn raising(&mut self, value: Value) {
        let Some(object) =
            value.as_kind(Kind::Condition).filter(|_| self.scene.language().is_none())
        else {
            return self.template("(raise $0)", &[Fill::Value(value)]);
        };
        let irritants = object.get(condition::IRRITANTS).elements();
        let arguments: Vec<Value> =
            [object.get(condition::MESSAGE)].into_iter().chain(irritants).collect();
        self.call_built_in("error", |draft| draft.row(arguments.into_iter()));
    }

    pub(super) fn port(&mut self, port: Object) {
        let mut state = port::describe(&self.scene.machine.runtime, port);
        if let PortState::Closed(open) = state {
            state = *open;
        }
        let (maker, content) = match state {
            PortState::ConsoleInput => ("current-input-port", None),
            PortState::ConsoleOutput => ("current-output-port", None),
            PortState::ConsoleError => ("current-error-port", None),
            // A later statement reads the `()`, which makes the port act on the directive before
            // it.
            PortState::InputString(text) if self.has_read_directive(port) => {
                ("open-input-string", Some(printer::string_text(&format!("#!fold-case (){text}"))))
            }
            PortState::InputString(text) => {
                ("open-input-string", Some(printer::string_text(&text)))
            }
            PortState::InputBytevector(bytes) => {
                ("open-input-bytevector", Some(bytes_text(&bytes)))
            }
            PortState::OutputString(_) => ("open-output-string", None),
            PortState::OutputBytevector(_) => ("open-output-bytevector", None),
            PortState::File | PortState::Closed(_) => {
                return self.inexpressible(port.into(), "the program holds an open file");
            }
        };
        self.call_built_in(maker, |draft| {
            content.into_iter().for_each(|text| draft.put_text(text))
        });
    }

    /// The statements that fill a table or a port.
    pub(super) fn complete_entity(&mut self, id: EntityId) {
        let What::Object(value) = self.graph[id].what else { return };
        let name = Fill::Token(Token::Use(id, When::Now));
        let flavour = Table::from_value(value).map(Table::flavour).filter(|it| !it.is_immutable());
        if let Some((table, flavour)) = value.as_object().zip(flavour) {
            let most = if self.elides() { MOST_ELEMENTS_SHOWN } else { usize::MAX };
            let (entries, has_more) = hash_table::first_entries(table, most);
            for (key, value) in entries {
                self.call_built_in(hash_table::setter(table), |draft| {
                    draft.fill(name);
                    draft.row([key, value].into_iter().take(if flavour.is_set() { 1 } else { 2 }));
                });
            }
            self.graph.tokens.extend(has_more.then_some(Token::Elision));
        } else if let Some(port) = value.as_kind(Kind::Port) {
            let state = port::describe(&self.scene.machine.runtime, port);
            if matches!(state, PortState::InputString(_)) && self.has_read_directive(port) {
                self.template("(read $0)", &[name]);
            }
            self.complete_port(name, state);
        }
    }

    /// Whether a port folds case, where a new one would not.
    fn has_read_directive(&self, port: Object) -> bool {
        port::folds_case(port) && self.scene.machine.runtime.settings.dialect != Dialect::Mit
    }

    fn complete_port(&mut self, name: Fill, state: PortState) {
        let (template, content) = match state {
            PortState::OutputString(text) if !text.is_empty() => {
                ("(display $1 $0)", printer::string_text(&text))
            }
            PortState::OutputBytevector(bytes) => ("(write-bytevector $1 $0)", bytes_text(&bytes)),
            PortState::Closed(open) => {
                self.complete_port(name, *open);
                return self.template("(close-port $0)", &[name]);
            }
            _ => return,
        };
        let content = Fill::Token(self.text_token(content));
        self.template(template, &[name, content]);
    }
}
