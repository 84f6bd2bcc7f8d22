//! The third pass: definitions and an expression, with all that is not lifted written in place.

use rustc_hash::FxHashMap;
use substep_library::Private;
use substep_pretty::{EntityId, Token, When, sugar_definition, symbol};
use substep_runtime::Value;
use substep_runtime::layout::record;
use substep_runtime::variant::Passing;

use super::cycles::Cut;
use super::entity::{Container, Graph, Role};
use super::owners::Owners;
use super::path::Path;
use super::placement::Placement;
use super::standard::{self, built_in};
use super::{Detail, Scene, Style};

const MOST_SHARED: usize = 8;

/// One top-level form of the read-back.
pub struct Piece {
    pub tokens: Vec<Token>,
    /// The entity that it defines, or completes.
    pub subject: Option<EntityId>,
    pub is_statement: bool,
    pub shown: bool,
}

/// Returns the top-level forms in order, with the expression last.
pub fn assemble(
    scene: &Scene,
    owners: &Owners,
    graph: &Graph,
    placement: &Placement,
) -> Vec<Piece> {
    let mut shared: FxHashMap<EntityId, Vec<EntityId>> = FxHashMap::default();
    for &id in placement.order.iter().filter(|&&id| graph[id].is_inner() && graph[id].lifted) {
        shared.entry(graph[id].root.unwrap_or(id)).or_default().push(id);
    }
    // A long `let*` is deeply nested code, so there each part gets a definition of its own.
    shared.retain(|_, parts| parts.len() <= MOST_SHARED || scene.detail == Detail::Elided);
    let is_in_let =
        |id| graph[id].is_inner() && graph[id].root.is_some_and(|it| shared.contains_key(&it));
    let mut defined = placement.order.clone();
    defined.retain(|&id| has_definition(graph, id) && !is_in_let(id));
    let (in_definition, needs_order) = (true, false);
    let mut assembler =
        Assembler { scene, owners, graph, placement, shared, in_definition, needs_order };
    let binds_all = scene.binds_all();
    let mut pieces = Vec::with_capacity(defined.len() + 1);
    let mut bindings = Vec::new();
    for id in defined {
        let piece = |tokens| Piece {
            tokens,
            subject: Some(id),
            is_statement: false,
            shown: graph[id].shown,
        };
        if graph[id].role == Role::Definition {
            pieces.push(piece(assembler.expand(graph.body(id))));
        } else if !binds_all {
            let mut tokens = assembler.binding(id, Some(Token::keyword("define")));
            sugar_definition(&mut tokens, 0);
            pieces.push(piece(tokens));
        } else if graph[id].shown {
            bindings.extend(assembler.binding(id, None));
        }
    }
    let in_order = binds_all && assembler.needs_order;
    let statements = assembler.statements();
    assembler.in_definition = false;
    let mut tokens = assembler.expand(&graph.tokens[graph.expression.clone()]);
    match scene.style {
        Style::Subst => pieces.extend(statements),
        // Inside a `letrec`, its definitions would be local.
        Style::Letrec if scene.may_define_midway() => pieces.extend(statements),
        Style::Letrec => {
            let statements = statements.into_iter().filter(|piece| piece.shown);
            let keyword = Token::keyword(if in_order { "letrec*" } else { "letrec" });
            let mut opening = vec![Token::Open, keyword, Token::Open];
            opening.extend(bindings);
            opening.push(Token::Close);
            opening.extend(statements.flat_map(|piece| piece.tokens));
            wrap_value(&mut tokens, opening);
        }
    }
    pieces.push(Piece { tokens, subject: None, is_statement: false, shown: true });
    pieces
}

fn has_definition(graph: &Graph, id: EntityId) -> bool {
    let entity = &graph[id];
    let only_lends_name = || match graph.body(id) {
        [Token::Use(object, _)] => graph[*object].named_after == Some(id),
        _ => false,
    };
    match entity.role {
        Role::Variable => entity.needed && !only_lends_name(),
        Role::Member => false,
        _ => entity.lifted,
    }
}

/// Wraps an expression in a form that starts with `opening`, or if it is a definition, its value.
fn wrap_value(tokens: &mut Vec<Token>, opening: Vec<Token>) {
    let marks = tokens.iter().take_while(|token| matches!(token, Token::Mark(_) | Token::Call));
    let closing = marks.clone().filter(|&&token| token != Token::Call).count();
    let marks = marks.count();
    let (start, end) = match tokens[marks..] {
        [Token::Open, keyword, Token::Free(_), value, ..]
            if keyword == Token::keyword("define") && value != Token::Close =>
        {
            (marks + 3, tokens.len() - closing - 1)
        }
        _ => (0, tokens.len()),
    };
    tokens.insert(end, Token::Close);
    tokens.splice(start..start, opening);
}

pub struct Assembler<'a> {
    pub scene: &'a Scene<'a>,
    owners: &'a Owners,
    pub graph: &'a Graph,
    pub placement: &'a Placement,
    /// For each root, the parts that its structure has more than one link to.
    shared: FxHashMap<EntityId, Vec<EntityId>>,
    in_definition: bool,
    /// Whether one initial value needs another, so that `letrec` will not do.
    needs_order: bool,
}

/// An item on the stack of what is left to write. Its `When` says when the text around it is
/// evaluated, which is the earliest that the item itself can be.
pub enum Job {
    Token(Token, When),
    /// An entity's own text, even if it is lifted.
    Inside(EntityId, When),
    /// A token that stands inside a quotation.
    Quoted(Token),
    /// An entity's own text, inside a quotation.
    QuotedInside(EntityId),
}

impl Assembler<'_> {
    /// `(define name value)`, or without a keyword, `(name value)`.
    fn binding(&mut self, id: EntityId, keyword: Option<Token>) -> Vec<Token> {
        let mut tokens = Vec::with_capacity(self.graph.body(id).len() + 8);
        tokens.push(Token::Open);
        tokens.extend(keyword.map(|keyword| self.resolve(keyword, When::Now)));
        tokens.push(Token::Name(id));
        self.needs_order |= self.graph.body(id).is_empty() && self.graph[id].role == Role::Variable;
        let mut jobs = vec![Job::Inside(id, When::Now)];
        if self.graph[id].role == Role::Operand {
            let opening = match self.scene.variant().pass {
                Passing::Need => vec![Token::Open, Token::keyword("delay")],
                _ => vec![Token::Open, Token::keyword("lambda"), Token::Open, Token::Close],
            };
            jobs.insert(0, Job::Token(Token::Close, When::Now));
            jobs.extend(opening.into_iter().rev().map(|token| Job::Token(token, When::Now)));
        }
        let shared = self.shared.remove(&id).unwrap_or_default();
        if !shared.is_empty() {
            self.bind_shared(&shared, &mut tokens);
            jobs.insert(0, Job::Token(Token::Close, When::Now));
        }
        if self.graph.body(id).is_empty() && self.scene.language().is_some() {
            jobs.insert(0, Job::Token(Token::Atom(Value::UNSPECIFIED), When::Now));
        }
        self.run(&mut jobs, &mut tokens);
        tokens.push(Token::Close);
        tokens
    }

    /// Opens a `let` for the parts that a structure links to more than once.
    fn bind_shared(&mut self, parts: &[EntityId], tokens: &mut Vec<Token>) {
        let is_early = |token: &Token| matches!(token, Token::Use(id, When::Delayed) if self.graph[*id].is_inner());
        let keyword = match parts {
            _ if self.graph.tokens.iter().any(is_early) => "letrec*",
            [_] => "let",
            _ => "let*",
        };
        tokens.extend([Token::Open, self.resolve(Token::keyword(keyword), When::Now), Token::Open]);
        for &part in parts {
            tokens.extend(self.binding(part, None));
        }
        tokens.push(Token::Close);
    }

    /// An expression that selects an object from the root of an entity's structure, and then
    /// follows the links in `more`.
    pub fn path_to(&self, id: EntityId, value: Value, more: &[(Value, usize)]) -> Vec<Token> {
        let path = Path::new(&[&self.owners.path(value)[..], more].concat());
        let root = Token::Use(self.graph[id].root.unwrap_or(id), When::Now);
        path.expression(self.scene, self.graph, root)
    }

    fn expand(&mut self, text: &[Token]) -> Vec<Token> {
        let mut tokens = Vec::with_capacity(text.len() + 8);
        let mut jobs = Vec::new();
        for &token in text {
            match token {
                Token::Keyword(_) => tokens.push(self.resolve(token, When::Now)),
                _ if token.is_silent() => tokens.push(token),
                Token::Open | Token::Close | Token::Free(_) | Token::Enter(_) | Token::Leave(_) => {
                    tokens.push(token)
                }
                Token::Atom(number) if number.as_fixnum().is_some() => {
                    tokens.push(Token::Datum(number))
                }
                _ => {
                    jobs.push(Job::Token(token, When::Now));
                    self.run(&mut jobs, &mut tokens);
                }
            }
        }
        tokens
    }

    fn run(&mut self, jobs: &mut Vec<Job>, tokens: &mut Vec<Token>) {
        while let Some(job) = jobs.pop() {
            let start = jobs.len();
            match job {
                Job::Token(Token::Use(id, when) | Token::Literal(id, when), outer) => {
                    let (entity, when) = (&self.graph[id], when.max(outer));
                    if entity.lifted && entity.role == Role::Operand {
                        let force = Token::BuiltIn(symbol("force"), when);
                        let by_need = self.scene.variant().pass == Passing::Need;
                        tokens.push(Token::Open);
                        tokens.extend(by_need.then(|| self.resolve(force, when)));
                        tokens.extend([Token::Name(id), Token::Close]);
                    } else if entity.lifted {
                        let is_beside = matches!(entity.role, Role::Member | Role::Definition);
                        self.needs_order |= when == When::Now && !is_beside;
                        let alias = entity.alias.filter(|_| when != When::Now);
                        tokens.push(Token::Name(alias.unwrap_or(id)));
                    } else {
                        jobs.push(Job::Inside(id, when));
                    }
                }
                Job::Token(Token::Atom(value), when) => self.atom(value, when, jobs),
                Job::Token(token, when) => tokens.push(self.resolve(token, when)),
                Job::Inside(id, when) => self.inside(id, when, jobs),
                Job::Quoted(Token::Use(id, _)) | Job::QuotedInside(id) => self.quoted(id, jobs),
                Job::Quoted(Token::Atom(value)) => tokens.push(Token::Datum(value)),
                Job::Quoted(token) => tokens.push(token),
            }
            jobs[start..].reverse();
        }
    }

    /// A built-in or keyword that the program has redefined, or will, goes by a saved name.
    fn resolve(&self, token: Token, outer: When) -> Token {
        match token {
            Token::Keyword(name) => self.scene.keyword(name),
            Token::BuiltIn(name, _) if let Some(spelling) = self.scene.spelling(name) => {
                if spelling.is_visible { Token::Free(spelling.name) } else { Token::Saved(name) }
            }
            Token::BuiltIn(name, _) if let Some(other) = standard::spelling(self.scene, name) => {
                other
            }
            Token::BuiltIn(name, when) => {
                let keeps = self.scene.keeps_meaning(name, when.max(outer), self.in_definition);
                if keeps && !self.scene.is_overridden(name) {
                    Token::Free(name)
                } else {
                    Token::Saved(name)
                }
            }
            token => token,
        }
    }

    /// The statements that close cycles, fill tables, and set up the library and the continuations.
    fn statements(&mut self) -> Vec<Piece> {
        let graph = self.graph;
        let mut pieces = Vec::new();
        let mut add = |tokens: Vec<Token>, subject: Option<EntityId>| {
            let shown = subject.is_none_or(|id| graph[id].shown);
            pieces.extend(split(&tokens).map(|form| Piece {
                tokens: form.to_vec(),
                subject,
                is_statement: true,
                shown,
            }));
        };
        for cut in &self.placement.cuts {
            add(self.expand(&self.closing(cut)), Some(cut.from.0));
        }
        for id in graph.ids().filter(|&id| !graph[id].completion.is_empty()) {
            add(self.expand(&graph.tokens[graph[id].completion.clone()]), Some(id));
        }
        if !graph.preamble.is_empty() {
            add(self.expand(&graph.tokens[graph.preamble.clone()]), None);
        }
        for &(root, promise) in &graph.forced {
            let path = self.path_to(root, promise, &[(promise, 0)]);
            // A module would print the value.
            let path = if self.scene.language().is_some() {
                standard::call(Private::RacketVoid, &path)
            } else {
                path
            };
            add(self.expand(&path), Some(root));
        }
        pieces
    }

    /// The statement that fills in a field that was cut.
    fn closing(&self, cut: &Cut) -> Vec<Token> {
        let (graph, container) = (self.graph, &self.graph[cut.container]);
        let path = |id: EntityId| {
            let value = graph[id].what.object().filter(|_| graph[id].is_inner())?;
            Some(self.path_to(id, value, &[]))
        };
        let number = |n: usize| Token::Datum(Value::index(n));
        let list = Token::Name(cut.from.0);
        let mut operands = path(cut.container).unwrap_or_else(|| match cut.from.1 {
            0 => vec![list],
            1 => standard::call("cdr", &[list]),
            2 => standard::call("cddr", &[list]),
            n => standard::call("list-tail", &[list, number(n)]),
        });
        let setter = match (container.role, container.what.object().and_then(Value::as_object)) {
            (Role::Container(Container::Pair), _) => built_in(["set-car!", "set-cdr!"][cut.field]),
            (Role::Container(Container::MutablePair), _) => {
                built_in([Private::RacketSetMcar, Private::RacketSetMcdr][cut.field])
            }
            (Role::Container(Container::Vector), _) => {
                operands.push(number(cut.field));
                built_in("vector-set!")
            }
            (Role::Container(Container::Record), Some(object)) => {
                let modifier = graph.modifiers.get(&(object.get(record::TYPE), cut.field - 1));
                modifier.map_or(Token::Elision, |&modifier| Token::Name(modifier))
            }
            _ => built_in("set-cell-contents!"),
        };
        operands.extend(cut.value.used().and_then(|(id, _)| path(id)).unwrap_or(vec![cut.value]));
        [&[Token::Open, setter], &operands[..], &[Token::Close]].concat()
    }
}

/// The top-level forms of a text.
fn split(tokens: &[Token]) -> impl Iterator<Item = &[Token]> {
    let mut depth = 0;
    let forms = tokens.split_inclusive(move |token| {
        match token {
            Token::Open | Token::OpenVector => depth += 1,
            Token::Close => depth -= 1,
            _ => {}
        }
        depth == 0
    });
    forms.filter(|form| !matches!(form, [Token::Unbind(_)]))
}
