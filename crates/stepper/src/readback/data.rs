//! Writing data in place: as a quotation where that will do, and otherwise by constructors.

use substep_library::Private;
use substep_pretty::{EntityId, Highlight, Token, When};
use substep_runtime::{Kind, Value, keyword};

use super::Detail;
use super::assembly::{Assembler, Job};
use super::entity::{Container, Role, What};
use super::standard::{self, call};

/// Whether a value with no parts can stand in a quotation.
pub fn has_syntax(value: Value) -> bool {
    value != Value::UNSPECIFIED && value != Value::EOF
}

/// These push their jobs in the order of the text.
impl Assembler<'_> {
    pub(super) fn atom(&self, value: Value, when: When, jobs: &mut Vec<Job>) {
        let mut put = |tokens: &[Token]| jobs.extend(tokens.iter().map(|&t| Job::Token(t, when)));
        match value {
            Value::UNSPECIFIED => put(&standard::unspecified(self.scene)),
            // An argument that was left out is never looked at, so any value will do for it.
            Value::DEFAULT if self.scene.language().is_some() => {
                put(&standard::unspecified(self.scene))
            }
            _ if let Some(keyword) = keyword::marked(value) => put(&[Token::word(keyword)]),
            Value::EOF if self.scene.language().is_some() => {
                put(&[standard::built_in(Private::RacketEof)])
            }
            Value::EOF => put(&call("eof-object", &[])),
            _ if value.is_null() || value.as_symbol().is_some() => {
                put(&[Token::prefix("quote"), Token::Datum(value)]);
            }
            _ => put(&[Token::Datum(value)]),
        }
    }

    pub(super) fn inside(&self, id: EntityId, when: When, jobs: &mut Vec<Job>) {
        let body = self.graph.body(id);
        if self.graph[id].role == Role::Variable && self.scene.binds_all() && !body.is_empty() {
            let value = self.marked(id, body.to_vec());
            return jobs.extend(value.into_iter().map(|token| Job::Token(token, when)));
        }
        if self.placement.quotable[id.0 as usize] {
            let is_container = matches!(self.graph[id].role, Role::Container(_));
            jobs.extend(is_container.then(|| Job::Quoted(Token::prefix("quote"))));
            return jobs.push(Job::QuotedInside(id));
        }
        let fields = || (0..body.len()).map(|field| self.field(id, field)).collect::<Vec<_>>();
        let tokens = match (self.graph[id].role, self.graph[id].what) {
            (Role::Part, What::Part(value)) => self.path_to(id, value, &[]),
            (Role::Container(Container::Pair), _) => return self.constructed_list(id, when, jobs),
            (Role::Container(Container::MutablePair), _) => call(Private::RacketMcons, &fields()),
            (Role::Container(Container::Vector), _) => call("vector", &fields()),
            (Role::Container(Container::Box), _) => call("make-cell", &fields()),
            (Role::Container(Container::Record), _) => {
                [&[Token::Open], &fields()[..], &[Token::Close]].concat()
            }
            (Role::Container(_), _) if let Some(value) = self.delayed(id) => {
                let delay = [&[Token::Open, Token::keyword("delay")], &value[..], &[Token::Close]];
                delay.concat()
            }
            (Role::Container(_), _) => call("make-promise", body),
            (_, what) if what.object().is_some_and(|it| it.is(Kind::Stream)) => {
                self.racket_stream(body)
            }
            _ => return jobs.extend(body.iter().map(|&token| Job::Token(token, when))),
        };
        jobs.extend(self.marked(id, tokens).into_iter().map(|token| Job::Token(token, when)));
    }

    /// The text of one of Racket's streams, with each `(force (delay e))` made into `e`.
    fn racket_stream(&self, mut body: &[Token]) -> Vec<Token> {
        let mut tokens = Vec::with_capacity(body.len());
        while let [first, rest @ ..] = body {
            body = rest;
            if let (
                Token::Open,
                [Token::BuiltIn(force, _), Token::Use(promise, _), Token::Close, after @ ..],
            ) = (first, rest)
                && force.name() == "force"
                && let Some(code) = self.delayed(*promise).filter(|_| !self.graph[*promise].lifted)
            {
                tokens.extend(code);
                body = after;
            } else {
                tokens.push(*first);
            }
        }
        tokens
    }

    /// Marks the text for the place that has just changed, so that folding keeps it in sight.
    fn marked(&self, id: EntityId, tokens: Vec<Token>) -> Vec<Token> {
        if self.graph.changed != Some(id)
            || self.scene.detail == Detail::Full
            || self.scene.is_mini()
        {
            return tokens;
        }
        [&[Token::Mark(Highlight::Change)], &tokens[..], &[Token::Unmark(Highlight::Change)]]
            .concat()
    }

    /// What to put under a `delay` for a promise, unless only `make-promise` will do for it.
    fn delayed(&self, id: EntityId) -> Option<Vec<Token>> {
        match (self.graph[id].role, self.graph.body(id)) {
            (Role::Container(Container::ForcedPromise), &[Token::Use(value, when)]) => {
                // `make-promise` will not do for what is not defined yet, or is a promise itself.
                let is_promise = matches!(self.graph[value].what,
                    What::Object(it) | What::Part(it) if it.is(Kind::Promise));
                (self.is_forced_later(id) || when != When::Now || is_promise)
                    .then(|| vec![Token::Use(value, When::Delayed)])
            }
            (Role::Container(Container::ForcedPromise), atom) => {
                self.is_forced_later(id).then(|| atom.to_vec())
            }
            (Role::Expression, [Token::Open, keyword, code @ .., Token::Close]) => {
                (*keyword == Token::keyword("delay")).then(|| code.to_vec())
            }
            _ => None,
        }
    }

    /// Whether a statement will force a promise, or would if it were not left out. A module has no
    /// other way to make one that has been forced.
    fn is_forced_later(&self, id: EntityId) -> bool {
        self.graph[id].location.is_some()
            || self.scene.detail == Detail::Elided
            || self.scene.language().is_some()
    }

    /// The token for a field. One that was cut to break a cycle starts out as `#f` or `()`. A
    /// folded step may instead show a placeholder that names what will be put there.
    fn field(&self, id: EntityId, field: usize) -> Token {
        let at = self.graph[id].tokens.start + field;
        let is_cdr = self.graph[id].role == Role::Container(Container::Pair) && field == 1;
        let Some(&cut) = self.placement.cut_at.get(&at) else { return self.graph.tokens[at] };
        let scene = self.scene;
        let may_say =
            scene.detail == Detail::Elided && scene.names_parts() && !scene.facts.redefines_marks;
        match self.placement.cuts[cut].value.used() {
            _ if is_cdr => Token::Atom(Value::NULL),
            Some((id, _)) if may_say && self.graph[id].lifted && !self.graph[id].is_inner() => {
                Token::Placeholder(id)
            }
            _ => Token::Atom(Value::FALSE),
        }
    }

    /// The rest of a stream, if its pair can be written with `cons-stream`.
    fn stream_rest(&self, pair: EntityId) -> Option<Vec<Token>> {
        let (promise, _) =
            self.field(pair, 1).used().filter(|_| self.scene.facts.says_cons_stream)?;
        let rest = self.delayed(promise).filter(|_| !self.graph[promise].lifted)?;
        Some(self.marked(promise, rest))
    }

    /// The pairs that are written together from this one on, and what ends them.
    fn spine(&self, mut id: EntityId) -> (Vec<EntityId>, Token) {
        let mut pairs = Vec::new();
        loop {
            pairs.push(id);
            let tail = self.field(id, 1);
            match tail.used().map(|(next, _)| (next, &self.graph[next])) {
                Some((next, pair))
                    if pair.role == Role::Container(Container::Pair)
                        && !pair.lifted
                        && self.stream_rest(next).is_none() =>
                {
                    id = next
                }
                _ => return (pairs, tail),
            }
        }
    }

    /// The elements of those pairs, how many there are, and what ends them.
    fn elements(&self, id: EntityId) -> (Vec<Token>, usize, Token) {
        let (pairs, tail) = self.spine(id);
        let mut elements = Vec::with_capacity(pairs.len() + 3);
        for &pair in &pairs {
            match self.field(pair, 0) {
                first if self.graph.changed != Some(pair) => elements.push(first),
                first => elements.extend(self.marked(pair, vec![first])),
            }
        }
        if tail == Token::Elision {
            elements.push(tail);
            return (elements, pairs.len() + 1, Token::Atom(Value::NULL));
        }
        (elements, pairs.len(), tail)
    }

    fn constructed_list(&self, id: EntityId, when: When, jobs: &mut Vec<Job>) {
        let tokens = if let Some(rest) = self.stream_rest(id) {
            let opening = [Token::Open, Token::keyword("cons-stream"), self.field(id, 0)];
            [&opening[..], &rest, &[Token::Close]].concat()
        } else {
            let (elements, count, tail) = self.elements(id);
            standard::pairs(self.scene, &elements, count, &[tail])
        };
        jobs.extend(tokens.into_iter().map(|token| Job::Token(token, when)));
    }

    pub(super) fn quoted(&self, id: EntityId, jobs: &mut Vec<Job>) {
        let body = self.graph.body(id);
        let (open, mut elements, tail) = match self.graph[id].role {
            Role::Container(Container::Pair) => {
                let (elements, _, tail) = self.elements(id);
                (Token::Open, elements, tail)
            }
            Role::Container(_) => (Token::OpenVector, body.to_vec(), Token::Atom(Value::NULL)),
            // A string or bytevector, perhaps inside a call that copies it.
            _ => {
                let is_literal = |token: &&Token| matches!(token, Token::Datum(_) | Token::Text(_));
                return jobs.extend(body.iter().find(is_literal).copied().map(Job::Quoted));
            }
        };
        if tail != Token::Atom(Value::NULL) {
            elements.extend([Token::word("."), tail]);
        }
        jobs.extend([open].into_iter().chain(elements).chain([Token::Close]).map(Job::Quoted));
    }
}
