//! Writing values: the token that stands for one, and the text that makes an object.

use substep_expander::tree::GlobalId;
use substep_library::Private;
use substep_machine::{Closure, Environment, Place};
use substep_pretty::{EntityId, Token, When, is_interned, symbol};
use substep_runtime::hash_table::Table;
use substep_runtime::layout::{parameter, record_type};
use substep_runtime::library_object::{self, Recipe};
use substep_runtime::structure::Structure;
use substep_runtime::{Kind, Object, Symbol, Types, Value, hash_table, printer};

use super::Draft;
use super::racket::is_top_level_anchor;
use super::template::Fill;
use crate::readback::Style;
use crate::readback::entity::{Age, Container, Role, What};
use crate::readback::owners::{canonical, forced};

/// How much of one list, vector or table an elided read-back shows, and of one string.
pub(super) const MOST_ELEMENTS_SHOWN: usize = 100;
const MOST_CHARACTERS_SHOWN: usize = 1000;

impl Draft<'_> {
    pub(super) fn value(&mut self, value: Value) {
        let token = self.token_for(value);
        self.put(token);
    }

    /// A quotation in the program's text.
    pub(super) fn constant(&mut self, value: Value) {
        self.place.is_literal = true;
        let token = self.token_for(value);
        self.place.is_literal = false;
        self.put(token.used().map_or(token, |(id, when)| Token::Literal(id, when)));
    }

    /// A local procedure goes by the name of a global that holds it, which is how the program
    /// knows it.
    #[inline]
    pub(super) fn token_for(&mut self, value: Value) -> Token {
        let is_lasting =
            |&it: &GlobalId| self.scene.keeps_meaning(self.tree[it].name, When::Repeatedly, true);
        if value.as_fixnum().is_some() {
            return Token::Atom(value);
        }
        match self.defining_variable(value).and_then(|_| self.owners.holder(value)) {
            Some(global) if is_lasting(&global) => self.global_token(global),
            _ => self.own_token(value),
        }
    }

    pub(super) fn own_token(&mut self, value: Value) -> Token {
        if value.as_fixnum().is_some() {
            return Token::Atom(value);
        }
        if let Some(token) = self.argument(value).or_else(|| self.cached_value(value)) {
            return token;
        }
        let value = canonical(value);
        let what = self.standing_for(value);
        if let Some(&id) = self.known.get(&what) {
            return self.use_of(id);
        }
        if let Some(name) = self.built_in_name(value) {
            let name = if name.name() == Private::Exit { Symbol::new("exit") } else { name };
            if !self.scene.can_name(name) {
                self.mark_unfaithful("the state is inside a built-in procedure");
            }
            return Token::BuiltIn(name, self.place.when);
        }
        let is_plain_number = value.is_number() && !self.scene.can_tell_from_copy(value);
        if !value.is_pointer() && value.as_symbol().is_none_or(is_interned) || is_plain_number {
            return Token::Atom(value);
        }
        let distance = self.place.within.map_or(0, |parent| self.graph[parent].distance);
        if self.is_over_budget() || self.elides() && distance >= MOST_ELEMENTS_SHOWN {
            return Token::Elision;
        }
        let id = match what {
            What::Part(_) => self.new_part(value),
            _ => self.new_object(what, value),
        };
        self.use_of(id)
    }

    /// The variable that a local procedure was defined as, if it has that name for life.
    pub(super) fn defining_variable(&self, value: Value) -> Option<Place> {
        let closure = Closure::of(value).filter(|_| self.scene.style == Style::Subst)?;
        let frame = closure.environment.chain().next()?;
        let (name, scope) = (closure.lambda(self.tree).name?, &self.tree[frame.scope()]);
        let mut variables = scope.variables.iter().map(|&variable| &self.tree[variable]);
        let variable = variables.find(|it| it.name == name && frame.get(it.index) == value)?;
        let is_fixed = !scope.library && !variable.assigned && self.variant().substitutes();
        is_fixed.then_some(Place::Local(frame, variable.index))
    }

    /// The standard name of a procedure that is not the program's.
    pub(super) fn built_in_name(&self, value: Value) -> Option<Symbol> {
        if value.as_primitive().is_some() || value.is(Kind::Parameter) {
            return printer::procedure_name(&self.scene.machine.runtime, value);
        }
        if let Some(Recipe::Variable(name)) = library_object::recipe(value) {
            return Some(name);
        }
        let closure = Closure::of(value).filter(|closure| self.tree[closure.code].library)?;
        let name = closure.lambda(self.tree).name?;
        match name.name() {
            _ if name.name() == Private::Reraise
                && !self.can_tell_where_raised()
                && !self.guard_may_assign(closure) =>
            {
                Some(Symbol::new("raise"))
            }
            _ if !self.scene.can_name(name) => None,
            _ => closure.environment.chain().next().is_none().then_some(name),
        }
    }

    /// Whether the program could tell a `guard` that raises again from where the object was
    /// raised, from one that does so from outside its body.
    fn can_tell_where_raised(&self) -> bool {
        self.scene.uses_any(&["with-exception-handler", "dynamic-wind", "fluid-let"])
    }

    pub(super) fn new_object(&mut self, what: What, value: Value) -> EntityId {
        let kind = value.as_object().map(Object::kind);
        let id = self.entity(what, self.role(value));
        self.graph[id].has_identity = what == What::Object(value) && self.needs_identity(value);
        self.graph[id].lifted = match kind {
            Some(Kind::HashTable) => {
                Table::from_value(value).is_some_and(|it| !it.flavour().is_immutable())
            }
            Some(kind) => matches!(
                kind,
                Kind::Continuation
                    | Kind::Parameter
                    | Kind::RecordType
                    | Kind::RecordProcedure
                    | Kind::Environment
                    | Kind::Port
            ),
            None => !value.is_pair(),
        };
        match self.owners.location(value) {
            Some(location) if what == What::Object(value) => self.set_location(id, location),
            None if what == What::Object(value) => self.find_name(id, value),
            _ => {}
        }
        id
    }

    fn role(&self, value: Value) -> Role {
        if value.is_pair() {
            return Role::Container(Container::Pair);
        }
        let Some(object) = value.as_object() else { return Role::Expression };
        match object.kind() {
            Kind::Vector => Role::Container(Container::Vector),
            Kind::Box => Role::Container(Container::Box),
            Kind::MutablePair => Role::Container(Container::MutablePair),
            Kind::Environment if is_top_level_anchor(object) => Role::Definition,
            Kind::Record => Role::Container(Container::Record),
            Kind::Promise if forced(value).is_some() => Role::Container(Container::ForcedPromise),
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
        let holder = || self.holder(value, own_name).map(Place::Global);
        if (by_name || self.graph[id].has_identity)
            && let Some(place) = self.defining_variable(value).or_else(holder)
        {
            let variable = self.variable_entity(place);
            let name = self.graph[variable].hint;
            let entity = &mut self.graph[id];
            (entity.named_after, entity.lifted, entity.hint) =
                (Some(variable), true, own_name.or(name));
        }
    }

    fn own_name(&self, value: Value) -> Option<Symbol> {
        if let Some(record_type) = value.as_kind(Kind::RecordType) {
            let name = record_type.get(record_type::NAME).as_symbol()?;
            let is_struct = Structure::of_type(record_type).is_some();
            return Some(if is_struct { Symbol::new(&format!("struct:{name}")) } else { name });
        }
        let name = printer::procedure_name(&self.scene.machine.runtime, value)?;
        if name.name().starts_with('%') {
            return Some(Symbol::new(name.unqualified().trim_start_matches('%')));
        }
        Some(name)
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
            _ if self.racket_object(id, object) => {}
            Kind::Closure => Closure::of(value).into_iter().for_each(|c| self.closure(c)),
            Kind::Thunk => self.write_thunk(value),
            Kind::Continuation => self.continuation(object),
            Kind::Vector | Kind::Box => self.row(object.fields()),
            Kind::Values => self.call_built_in("values", |draft| draft.row(object.fields())),
            Kind::String => self.sequence_object(value, Types::STRING, "string-copy"),
            Kind::Bytevector => self.sequence_object(value, Types::BYTEVECTOR, "bytevector-copy"),
            Kind::Float | Kind::Bignum | Kind::Ratio | Kind::Complex => {
                self.put(Token::Datum(value))
            }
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
            Kind::LibraryObject
                if let Some(Recipe::Call(maker, arguments)) = library_object::recipe(value) =>
            {
                self.call_built_in(maker.name(), |draft| draft.row(arguments.into_iter()));
            }
            Kind::Environment if object.get(0) == Value::fixnum(0) => {
                self.special_form("the-environment", |_| {});
            }
            // Racket's objects are written above, and an alias is written as its variable. A
            // program in the stepper holds no frame, segment or native closure as a value.
            Kind::MutablePair
            | Kind::Stream
            | Kind::Alias
            | Kind::Frame
            | Kind::Segment
            | Kind::NativeClosure
            | Kind::LibraryObject
            | Kind::Environment => {
                self.inexpressible(value, "the program holds a captured environment")
            }
        }
    }

    pub(super) fn inexpressible(&mut self, value: Value, reason: &str) {
        self.mark_unfaithful(reason);
        self.put_text(printer::brief(&self.scene.machine.runtime, value));
    }

    pub(super) fn row(&mut self, values: impl ExactSizeIterator<Item = Value>) {
        let most = if self.elides() { MOST_ELEMENTS_SHOWN } else { usize::MAX };
        let is_cut = values.len() > most;
        values.take(most).for_each(|value| self.value(value));
        self.graph.tokens.extend(is_cut.then_some(Token::Elision));
    }

    fn closure(&mut self, closure: Closure) {
        if self.scene.style == Style::Letrec {
            self.whole_frames(closure.environment);
        }
        let prints_code =
            ["pp", "pretty-print"].into_iter().any(|it| self.scene.analysis.uses(symbol(it)));
        if prints_code && closure.environment != Environment::GLOBAL {
            self.mark_unfaithful("pp would print a procedure's code with values put into it");
        }
        if self.abridges_globals() && closure.environment == Environment::GLOBAL {
            return self.special_form("lambda", |draft| draft.put(Token::Elision));
        }
        self.lambda(closure.lambda(self.tree), closure.environment);
    }

    fn uninterned_symbol(&mut self, symbol: Value) {
        let name = printer::string_text(symbol.as_symbol().map_or("", Symbol::name));
        self.call_built_in("string->uninterned-symbol", |draft| draft.put_text(name));
    }

    /// A string or bytevector. If the program can change it, a literal will not do.
    fn sequence_object(&mut self, value: Value, of_type: Types, copy: &'static str) {
        if self.scene.analysis.mutable.contains(of_type) {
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
}
