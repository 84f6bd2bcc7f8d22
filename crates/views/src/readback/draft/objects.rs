//! Writing values: the token that stands for one, and the text that makes an object.

use substep_machine::Closure;
use substep_runtime::layout::{condition, parameter, promise as promise_layout};
use substep_runtime::port::{self, PortState};
use substep_runtime::{Kind, Object, Symbol, Types, Value, hash_table, printer, promise};

use super::template::Fill;
use super::{Draft, Lesson};
use crate::print::bytes_text;
use crate::print::token::{EntityId, Token, When};
use crate::readback::Style;
use crate::readback::entity::{Age, Container, Role, What};

/// How much of one list, vector or table an elided read-back shows, and of one string.
const MOST_ELEMENTS_SHOWN: usize = 100;
const MOST_CHARACTERS_SHOWN: usize = 1000;

impl Draft<'_> {
    pub(super) fn value(&mut self, value: Value) {
        let token = self.token_for(value);
        self.put(token);
    }

    /// A quotation in the program's text.
    pub(super) fn constant(&mut self, value: Value) {
        let token = self.token_for(value);
        self.put(token.used().map_or(token, |(id, when)| Token::Literal(id, when)));
    }

    pub(super) fn token_for(&mut self, value: Value) -> Token {
        if value.as_fixnum().is_some() {
            return Token::Atom(value);
        }
        if let Some(token) = self.argument(value) {
            return token;
        }
        let promise = value.as_kind(Kind::Promise).map(promise::representative);
        let value = promise.map_or(value, Value::from);
        if let Some(&id) = self.known.get(&What::Object(value)) {
            return self.use_of(id);
        }
        if let Some(name) = self.built_in_name(value) {
            let name = if name.name() == "%exit" { Symbol::new("exit") } else { name };
            if name.name().starts_with('%') {
                self.mark_unfaithful("the state is inside a built-in procedure");
            }
            return Token::BuiltIn(name, self.place.when);
        }
        let is_uninterned = value.as_symbol().is_some_and(|symbol| !symbol.is_interned());
        if !is_uninterned && (!value.is_pointer() || value.is_number()) {
            return Token::Atom(value);
        }
        let distance = self.place.within.map_or(0, |parent| self.graph[parent].distance);
        if self.is_over_budget() || self.elides() && distance >= MOST_ELEMENTS_SHOWN {
            return Token::Elision;
        }
        let id = self.new_object(value);
        self.use_of(id)
    }

    /// The standard name of a procedure that is not the program's.
    pub(super) fn built_in_name(&self, value: Value) -> Option<Symbol> {
        if value.as_primitive().is_some() || value.is(Kind::Parameter) {
            return printer::procedure_name(&self.scene.machine.runtime, value);
        }
        let closure = Closure::of(value).filter(|closure| self.tree[closure.code].library)?;
        let name = closure.lambda(self.tree).name?;
        match name.name() {
            "%reraise" if !self.can_tell_where_raised() => Some(Symbol::new("raise")),
            text if text.starts_with('%') => None,
            _ => closure.environment.chain().next().is_none().then_some(name),
        }
    }

    /// Whether the program could tell a `guard` that raises again from where the object was
    /// raised, from one that does so from outside its body.
    fn can_tell_where_raised(&self) -> bool {
        self.scene.uses_any(&["with-exception-handler", "dynamic-wind", "fluid-let"])
    }

    fn new_object(&mut self, value: Value) -> EntityId {
        let kind = value.as_object().map(Object::kind);
        let id = self.entity(What::Object(value), self.role(value));
        let has_identity = match kind {
            Some(Kind::Vector) => self.scene.has_identity(Types::VECTOR),
            Some(Kind::String) => self.scene.has_identity(Types::STRING),
            Some(Kind::Bytevector) => self.scene.has_identity(Types::BYTEVECTOR),
            Some(Kind::Closure) => self.scene.has_identity(Types::PROCEDURE),
            Some(Kind::Record) => self.scene.has_identity(Types::RECORD),
            Some(Kind::Condition) => !self.scene.survey.compared.is_empty(),
            Some(Kind::Values) => false,
            Some(_) => true,
            None => value.as_pair().is_none_or(|pair| {
                self.scene.has_identity(Types::PAIR) || pair.cdr().is(Kind::Promise)
            }),
        };
        self.graph[id].has_identity = has_identity;
        self.graph[id].lifted = match kind {
            Some(kind) => matches!(
                kind,
                Kind::Continuation
                    | Kind::Parameter
                    | Kind::RecordType
                    | Kind::RecordProcedure
                    | Kind::Environment
                    | Kind::HashTable
                    | Kind::Port
            ),
            None => !value.is_pair(),
        };
        self.find_name(id, value);
        id
    }

    fn role(&self, value: Value) -> Role {
        let Some(object) = value.as_object() else {
            return if value.is_pair() {
                Role::Container(Container::Pair)
            } else {
                Role::Expression
            };
        };
        match object.kind() {
            Kind::Vector => Role::Container(Container::Vector),
            Kind::Box => Role::Container(Container::Box),
            Kind::Record => Role::Container(Container::Record),
            Kind::Promise if object.get(promise_layout::STATE) == promise_layout::FORCED => {
                Role::Container(Container::ForcedPromise)
            }
            Kind::RecordType => Role::Definition,
            Kind::RecordProcedure if self.is_member(object) => Role::Member,
            _ => Role::Expression,
        }
    }

    /// A procedure that has a name prints as that name, and so does an object that must keep its
    /// identity, if a global holds it.
    fn find_name(&mut self, id: EntityId, value: Value) {
        let own_name = self.own_name(value);
        let by_name = value.is_procedure() && self.scene.style == Style::Subst;
        let closure = Closure::of(value);
        let is_private = closure.is_some_and(|closure| self.tree[closure.code].library);
        if let Some(name) = own_name {
            let entity = &mut self.graph[id];
            entity.hint = Some(name);
            entity.lifted |= by_name || is_private;
            if let Some(frame) = closure.and_then(|closure| closure.environment.chain().next()) {
                entity.age = if is_private { Age::Unknown } else { Age::Frame(frame.stamp()) };
            }
        }
        if (by_name || self.graph[id].has_identity)
            && let Some(global) = self.holder(value, own_name)
        {
            let home = self.lifted_global(global);
            let entity = &mut self.graph[id];
            (entity.home, entity.lifted) = (Some(home), true);
            entity.hint.get_or_insert(self.tree[global].name);
        }
    }

    fn own_name(&self, value: Value) -> Option<Symbol> {
        if let Some(record_type) = value.as_kind(Kind::RecordType) {
            return record_type.get(substep_runtime::layout::record_type::NAME).as_symbol();
        }
        let name = printer::procedure_name(&self.scene.machine.runtime, value)?;
        Some(name.name().strip_prefix('%').map_or(name, Symbol::new))
    }

    pub(super) fn write_object(&mut self, id: EntityId, value: Value) {
        if let Some(pair) = value.as_pair() {
            self.value(pair.car());
            return self.value(pair.cdr());
        }
        let Some(object) = value.as_object() else {
            return self.uninterned_symbol(value);
        };
        match object.kind() {
            Kind::Closure => Closure::of(value).into_iter().for_each(|c| self.closure(c)),
            Kind::Thunk => self.write_thunk(value),
            Kind::Continuation => self.continuation(object),
            Kind::Vector | Kind::Box => self.row(object.fields()),
            Kind::Values => self.call_built_in("values", |draft| draft.row(object.fields())),
            Kind::String => self.sequence_object(value, Types::STRING, "string-copy"),
            Kind::Bytevector => self.sequence_object(value, Types::BYTEVECTOR, "bytevector-copy"),
            Kind::Promise => self.promise(object),
            Kind::Parameter => {
                let [value, converter] = [parameter::VALUE, parameter::CONVERTER];
                self.parameter(Fill::Value(object.get(value)), object.get(converter));
            }
            Kind::Record => self.record(object),
            Kind::RecordType => self.record_type(id, object),
            Kind::RecordProcedure => self.record_procedure(object),
            Kind::HashTable => self.call_built_in(hash_table::constructor(object), |_| {}),
            Kind::Condition => self.condition(object),
            Kind::Port => self.port(object),
            Kind::Environment if object.get(0) == Value::fixnum(0) => {
                self.special_form("the-environment", |_| {});
            }
            _ => self.inexpressible(value, "the program holds a captured environment"),
        }
    }

    fn inexpressible(&mut self, value: Value, reason: &str) {
        self.mark_unfaithful(reason);
        self.put_text(printer::brief(&self.scene.machine.runtime, value));
    }

    fn row(&mut self, values: impl ExactSizeIterator<Item = Value>) {
        let most = if self.elides() { MOST_ELEMENTS_SHOWN } else { usize::MAX };
        let is_cut = values.len() > most;
        values.take(most).for_each(|value| self.value(value));
        self.graph.tokens.extend(is_cut.then_some(Token::Elision));
    }

    fn closure(&mut self, closure: Closure) {
        if self.scene.style == Style::Letrec {
            self.whole_frames(closure.environment);
        }
        self.lambda(closure.lambda(self.tree), closure.environment);
    }

    fn uninterned_symbol(&mut self, symbol: Value) {
        let name = printer::string_text(symbol.as_symbol().map_or("", Symbol::name));
        self.call_built_in("string->uninterned-symbol", |draft| draft.put_text(name));
    }

    /// A string or bytevector. If the program can change it, a literal will not do.
    fn sequence_object(&mut self, value: Value, of_type: Types, copy: &str) {
        if self.scene.survey.mutable.contains(of_type) {
            self.call_built_in(copy, |draft| draft.string_literal(value));
        } else {
            self.string_literal(value);
        }
    }

    pub(super) fn string_literal(&mut self, value: Value) {
        let length = value.as_object().map_or(0, Object::len);
        if self.elides() && length > MOST_CHARACTERS_SHOWN {
            self.put_text(printer::brief(&self.scene.machine.runtime, value));
        } else {
            self.put(Token::Datum(value));
        }
    }

    fn promise(&mut self, promise: Object) {
        let (state, content) =
            (promise.get(promise_layout::STATE), promise.get(promise_layout::CONTENT));
        if state == promise_layout::FORCED {
            return self.value(content);
        }
        let keyword = if state == promise_layout::CHAINED { "delay-force" } else { "delay" };
        self.special_form(keyword, |draft| {
            draft.later(When::Delayed, |draft| {
                if draft.lessons.knows(Lesson::Remember(promise.into())) {
                    let compute = draft.compute(promise.into());
                    draft.list(|draft| draft.put(compute));
                } else if let Some(thunk) = Closure::of(content) {
                    draft.thunk_body(thunk.code, thunk.environment);
                }
            });
        });
    }

    /// An error object is made by raising it.
    fn condition(&mut self, object: Object) {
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
            || kind != "simple-error" && scene.uses_any(&["access-condition"])
        {
            self.mark_unfaithful("the program holds an error object that `error` cannot make");
        }
        let raise = self.aside(|draft| match failure {
            Some(failure) => draft
                .template(failure, &[r#""""#, r#"")""#].map(|text| Fill::Token(Token::Word(text)))),
            None => draft.raising(object.into()),
        });
        self.template("(guard (?condition (#t ?condition)) $0)", &[Fill::Tokens(&raise)]);
    }

    pub(super) fn raising(&mut self, value: Value) {
        let Some(object) = value.as_kind(Kind::Condition) else {
            return self.template("(raise $0)", &[Fill::Value(value)]);
        };
        let irritants = object.get(condition::IRRITANTS).elements();
        let arguments: Vec<Value> =
            [object.get(condition::MESSAGE)].into_iter().chain(irritants).collect();
        self.call_built_in("error", |draft| draft.row(arguments.into_iter()));
    }

    fn port(&mut self, port: Object) {
        let mut state = port::describe(&self.scene.machine.runtime, port);
        if let PortState::Closed(open) = state {
            state = *open;
        }
        let (maker, content) = match state {
            PortState::ConsoleInput => ("current-input-port", None),
            PortState::ConsoleOutput => ("current-output-port", None),
            PortState::ConsoleError => ("current-error-port", None),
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
        if let Some(table) = value.as_kind(Kind::HashTable) {
            let most = if self.elides() { MOST_ELEMENTS_SHOWN } else { usize::MAX };
            let entries = hash_table::entries(self.scene.heap(), table);
            for &(key, value) in entries.iter().take(most) {
                self.template(
                    "(hash-table-set! $0 $1 $2)",
                    &[name, Fill::Value(key), Fill::Value(value)],
                );
            }
            self.graph.tokens.extend((entries.len() > most).then_some(Token::Elision));
        } else if let Some(port) = value.as_kind(Kind::Port) {
            self.complete_port(name, port::describe(&self.scene.machine.runtime, port));
        }
    }

    fn complete_port(&mut self, name: Fill, state: PortState) {
        let (template, content) = match state {
            PortState::OutputString(text) if !text.is_empty() => {
                ("(write-string $1 $0)", printer::string_text(&text))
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
