//! Keeping the library's closures lexical in a step whose own rule is dynamic scope.
//!
//! The library's work in progress is written as ordinary code, and so are the read-back's helpers.
//! A `lambda` there would lose its variables, so it takes them as arguments instead, which is known
//! as lambda lifting: `(lambda (x) (f x))` becomes `(partial-apply (lambda (f x) (f x)) f)`.

use rustc_hash::FxHashSet;
use substep_pretty::{BinderId, Token};
use substep_runtime::Symbol;
use substep_runtime::variant::Scoping;

use super::Scene;
use super::entity::Graph;

pub fn are_needed(scene: &Scene) -> bool {
    scene.variant().scope == Scoping::Dynamic
}

/// Rewrites the tokens of one top-level form.
pub fn rewrite(scene: &Scene, graph: &mut Graph, tokens: &[Token]) -> Vec<Token> {
    if hides_keyword(scene, graph, tokens) {
        graph.mark_unfaithful("a dynamically scoped variable has the name of a keyword");
    }
    let is_assignment = |pair: &&[Token]| pair[0] == Token::keyword("set!");
    let assigned: FxHashSet<_> =
        tokens.windows(2).filter(is_assignment).filter_map(|it| bound(it[1])).collect();
    let mut lifter = Lifter::default();
    for &token in tokens {
        match token {
            Token::Open | Token::OpenVector => lifter.open.push(List {
                start: lifter.out.len(),
                outer: lifter.ready.clone(),
                declared: Vec::new(),
            }),
            Token::Binder(binder)
                if graph.private.contains(&binder) && !assigned.contains(&binder) =>
            {
                lifter.declare(binder);
            }
            Token::Unbind(binder) => lifter.ready.retain(|&other| other != binder),
            _ => {}
        }
        lifter.out.push(token);
        if token == Token::Close {
            lifter.close();
        }
    }
    lifter.out
}

fn bound(token: Token) -> Option<BinderId> {
    if let Token::Bound(binder) = token { Some(binder) } else { None }
}

/// Whether a name must be a keyword where the text makes it a variable, or the other way round.
/// The variable cannot be renamed, as the forms not yet read find it by its name.
fn hides_keyword(scene: &Scene, graph: &Graph, tokens: &[Token]) -> bool {
    let is_keyword = |name: Symbol| scene.machine.expander.is_standard_keyword(name);
    // The variables in scope that have the names of keywords. Each comes with the depth of the
    // `let` that binds it, or 0 if an `Unbind` token ends its scope.
    let (mut variables, mut depth) = (Vec::<(Symbol, usize)>::new(), 0);
    tokens.iter().any(|&token| {
        let name = |binder: BinderId| graph.binders[binder.0 as usize];
        let is_variable = |name| variables.iter().any(|&(other, _)| other == name);
        match token {
            Token::Keyword(name) | Token::Prefix(name) => return is_variable(name),
            Token::Bound(it) => return !is_variable(name(it)) && is_keyword(name(it)),
            Token::Open | Token::OpenVector => depth += 1,
            Token::Close => {
                depth -= 1;
                variables.retain(|&(_, of_list)| of_list <= depth);
            }
            Token::Bind(it) if is_keyword(name(it)) => variables.push((name(it), 0)),
            Token::Unbind(it) => {
                let bound = variables.iter().rposition(|&entry| entry == (name(it), 0));
                bound.map(|at| variables.remove(at));
            }
            // This is a binding in the `let` of a caller's frame.
            Token::Free(name) if is_keyword(name) && scene.may_be_captured(name) => {
                variables.push((name, depth.saturating_sub(2).max(1)));
            }
            _ => {}
        }
        false
    })
}

/// An unfinished list.
struct List {
    start: usize,
    /// The lifter's `ready` variables at the start of the list, and those that the list declares,
    /// which become ready at its end.
    outer: Vec<BinderId>,
    declared: Vec<BinderId>,
}

#[derive(Default)]
struct Lifter {
    out: Vec<Token>,
    open: Vec<List>,
    /// The library's variables that are in scope and have values that never change.
    ready: Vec<BinderId>,
    /// The variables that name the procedure of a named `let`, which may have free variables of its
    /// own.
    procedures: FxHashSet<BinderId>,
}

impl Lifter {
    fn declare(&mut self, binder: BinderId) {
        let (lists, define) = (self.open.len(), Token::keyword("define"));
        match self.out[..] {
            [.., keyword @ Token::Keyword(_)] if keyword != define => {
                self.procedures.extend((keyword == Token::keyword("let")).then_some(binder));
                self.ready.push(binder);
            }
            [.., keyword, Token::Open] if keyword == define => {
                self.open[lists - 2].declared.push(binder)
            }
            _ => self.open.last_mut().into_iter().for_each(|list| list.declared.push(binder)),
        }
    }

    fn close(&mut self) {
        let Some(List { start, outer, declared }) = self.open.pop() else { return };
        let head = self.out[start + 1].top_level_name().map(Symbol::name);
        let keeps_variables = matches!(head, Some("lambda" | "define" | "delay" | "cons-stream"));
        if keeps_variables && !self.is_called_at_once(start) {
            let form = self.out.split_off(start);
            let lifted = self.lifted(&form, &outer);
            self.out.extend(lifted.unwrap_or(form));
        }
        self.ready.extend(declared);
    }

    fn is_called_at_once(&self, start: usize) -> bool {
        let is_lambda = self.out[start + 1] == Token::keyword("lambda");
        is_lambda
            && match self.out[..start] {
                [.., Token::Open] => true,
                [.., Token::Open, Token::Free(operator)] => operator.name() == "call/cc",
                _ => false,
            }
    }

    fn lifted(&self, form: &[Token], outer: &[BinderId]) -> Option<Vec<Token>> {
        use Token::{Binder, Close, Open};
        let built_in = |name| Token::Free(Symbol::new(name));
        let promise = |code: &[Token]| {
            let thunk = self.closure(outer, &[Open, Close], code)?;
            Some([&[Open, built_in("make-unforced-promise")], &thunk[..], &[Close]].concat())
        };
        let [Open, head, operands @ .., Close] = form else { return None };
        let (first, rest) = operands.split_at(datum_length(operands));
        match (head.top_level_name()?.name(), first) {
            ("lambda", _) => self.closure(outer, first, rest),
            ("define", [Open, name @ Binder(_), parameters @ ..]) => {
                let closure = self.closure(outer, &[&[Open], parameters].concat(), rest)?;
                Some([&form[..2], &[*name], &closure, &[Close]].concat())
            }
            ("delay", _) => promise(operands),
            ("cons-stream", _) => {
                Some([&[Open, built_in("cons")], first, &promise(rest)?[..], &[Close]].concat())
            }
            _ => None,
        }
    }

    /// A `partial-apply` that passes a procedure its free variables. `None` if it has none.
    fn closure(
        &self,
        outer: &[BinderId],
        parameters: &[Token],
        body: &[Token],
    ) -> Option<Vec<Token>> {
        use Token::{Close, Open};
        let is_used = |&it: &BinderId| body.contains(&Token::Bound(it));
        let mut kept = outer.to_vec();
        if !kept.iter().any(|it| is_used(it) && self.procedures.contains(it)) {
            kept.retain(is_used);
        }
        kept.sort_by_key(|binder| binder.0);
        kept.dedup();
        kept.first()?;
        let mut tokens = vec![Open, Token::Free(Symbol::new("partial-apply"))];
        tokens.extend([Open, Token::keyword("lambda"), Open]);
        tokens.extend(kept.iter().copied().map(Token::Binder));
        match parameters {
            [Open, others @ ..] => tokens.extend(others),
            rest => tokens.extend([&[Token::word(".")], rest, &[Close]].concat()),
        }
        tokens.extend(body.iter().chain([&Close]));
        tokens.extend(kept.into_iter().map(Token::Bound).chain([Close]));
        Some(tokens)
    }
}

/// How many tokens there are up to the end of the first datum.
fn datum_length(tokens: &[Token]) -> usize {
    let mut depth = 0;
    let ends = |token: &Token| {
        match token {
            Token::Open | Token::OpenVector => depth += 1,
            Token::Close => depth -= 1,
            Token::Prefix(_) => return false,
            _ if token.is_silent() => return false,
            _ => {}
        }
        depth == 0
    };
    let end = tokens.iter().position(ends).map_or(tokens.len(), |last| last + 1);
    end + tokens[end..].iter().take_while(|token| matches!(token, Token::Unmark(_))).count()
}
