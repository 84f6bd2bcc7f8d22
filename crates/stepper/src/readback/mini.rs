//! For `--lang mini`, a pass between assembly and naming: Scheme's core forms become mini's.
//!
//! Nearly all of that is dropping parentheses and adding `begin`. So each form notes its edits
//! beside the tokens, and nothing recurses on the depth of the text.

use std::ops::Range;

use rustc_hash::FxHashMap;
use substep_pretty::Token;
use substep_runtime::Value;

use super::entity::{Graph, What};

pub fn rewrite(graph: &Graph, tokens: &[Token]) -> Vec<Token> {
    let tokens = unsugared(tokens);
    let mut editor = Editor::new(&tokens);
    for start in (0..tokens.len()).filter(|&at| tokens[at] == Token::Open) {
        editor.form(graph, start);
    }
    editor.finish()
}

/// Turns each `(define (f x …) …)` back into `(define f (lambda (x …) …))`.
fn unsugared(mut tokens: &[Token]) -> Vec<Token> {
    let mut plain = Vec::with_capacity(tokens.len() + 4);
    // How many parentheses to write for each that is open.
    let mut closers = Vec::new();
    while let [token, rest @ ..] = tokens {
        tokens = rest;
        match (token, rest) {
            (Token::Open, &[define, Token::Open, name, ref rest @ ..])
                if keyword(define) == Some("define") =>
            {
                let lambda = Token::keyword("lambda");
                plain.extend([Token::Open, define, name, Token::Open, lambda, Token::Open]);
                closers.extend([2, 1]);
                tokens = rest;
            }
            (Token::Open | Token::OpenVector, _) => {
                plain.push(*token);
                closers.push(1);
            }
            (Token::Close, _) => {
                plain.extend(std::iter::repeat_n(*token, closers.pop().unwrap_or(1)))
            }
            _ => plain.push(*token),
        }
    }
    plain
}

fn keyword(token: Token) -> Option<&'static str> {
    match token {
        Token::Keyword(name) => Some(name.name()),
        // Mini does not reserve this one, so the program may have defined it.
        Token::Saved(name) if name.name() == "letrec*" => Some(name.name()),
        _ => None,
    }
}

/// The tokens of one datum.
type Element = Range<usize>;

struct Editor<'a> {
    tokens: &'a [Token],
    /// For each token, where the datum that starts there ends.
    ends: Vec<usize>,
    dropped: Vec<bool>,
    /// What to write after a token.
    added: FxHashMap<usize, Vec<Token>>,
}

impl<'a> Editor<'a> {
    fn new(tokens: &'a [Token]) -> Editor<'a> {
        let mut ends: Vec<usize> = (1..=tokens.len()).collect();
        let mut closers = Vec::new();
        for at in (0..tokens.len()).rev() {
            match tokens[at] {
                Token::Close => closers.push(at + 1),
                Token::Open | Token::OpenVector => ends[at] = closers.pop().unwrap_or(tokens.len()),
                Token::Prefix(_) => ends[at] = ends.get(at + 1).copied().unwrap_or(at + 1),
                _ => {}
            }
        }
        Editor { tokens, ends, dropped: vec![false; tokens.len()], added: FxHashMap::default() }
    }

    fn finish(self) -> Vec<Token> {
        let mut tokens = Vec::with_capacity(self.tokens.len());
        for (at, &token) in self.tokens.iter().enumerate() {
            tokens.extend((!self.dropped[at]).then_some(token));
            tokens.extend(self.added.get(&at).into_iter().flatten());
        }
        tokens
    }

    /// The elements of the list that opens at `start`, without the tokens that print nothing.
    fn elements(&self, start: usize) -> Vec<Element> {
        let (mut elements, mut at) = (Vec::new(), start + 1);
        while at + 1 < self.ends[start] {
            elements.extend((!self.tokens[at].is_silent()).then(|| at..self.ends[at]));
            at = self.ends[at];
        }
        elements
    }

    fn add_after(&mut self, at: usize, tokens: &[Token]) {
        self.added.entry(at).or_default().extend_from_slice(tokens);
    }

    fn replace(&mut self, at: usize, tokens: &[Token]) {
        self.dropped[at] = true;
        self.add_after(at, tokens);
    }

    fn unwrap(&mut self, list: &Element) {
        (self.dropped[list.start], self.dropped[list.end - 1]) = (true, true);
    }

    fn form(&mut self, graph: &Graph, start: usize) {
        let head = self.tokens.get(start + 1).copied().unwrap_or(Token::Close);
        if matches!(head, Token::Name(id) if matches!(graph[id].what, What::Abort(_))) {
            // Not in `(abort #f)`, its binding in a `letrec`.
            if self.tokens.get(start + 2) == Some(&Token::Open) && !self.dropped[start] {
                self.add_after(start, &[Token::keyword("throw")]);
            }
            return;
        }
        let Some(keyword) = keyword(head) else { return };
        let (elements, close) = (self.elements(start), self.ends[start] - 1);
        match (keyword, &elements[1..]) {
            ("if", [_, _]) => {
                self.dropped[start..=close].fill(true);
                self.add_after(start, &[Token::Datum(Value::UNSPECIFIED)]);
            }
            ("lambda", [parameters, body @ ..]) => {
                self.parameters(parameters);
                self.body(parameters, body, close);
            }
            ("let", [bindings, body @ ..]) => {
                self.nested_lets(start, bindings);
                self.body(bindings, body, close);
            }
            ("letrec" | "letrec*", [bindings, body @ ..]) => {
                self.replace(start + 1, &[Token::keyword("letrec")]);
                if let [only] = &self.elements(bindings.start)[..]
                    && self.elements(only.start).len() == 2
                {
                    self.unwrap(bindings);
                    self.unwrap(only);
                }
                self.body(bindings, body, close);
            }
            _ => {}
        }
    }

    /// In mini, a lone name is one parameter and not a list of all the arguments.
    fn parameters(&mut self, parameters: &Element) {
        let first = self.tokens[parameters.start];
        if first != Token::Open {
            let rest = [Token::Open, Token::word("#!rest"), first, Token::Close];
            return self.replace(parameters.start, &rest);
        }
        if self.elements(parameters.start).len() == 1 {
            self.unwrap(parameters);
        }
    }

    /// Several bindings come only from a dynamically scoped frame, where no value names another.
    fn nested_lets(&mut self, start: usize, list: &Element) {
        let (bindings, close) = (self.elements(list.start), self.ends[start] - 1);
        self.unwrap(list);
        bindings.iter().for_each(|binding| self.unwrap(binding));
        for binding in bindings.iter().skip(1) {
            self.add_after(binding.start, &[Token::Open, Token::keyword("let")]);
            self.add_after(close, &[Token::Close]);
        }
        if bindings.is_empty() {
            self.unwrap(&(start..close + 1));
            self.dropped[start + 1] = true;
        }
    }

    /// Makes one expression of the items between `header` and `close`. Definitions become the
    /// bindings of a `letrec`, each with the statements that come before it.
    fn body(&mut self, header: &Element, items: &[Element], close: usize) {
        let tokens = self.tokens;
        let is_definition = |item: &Element| {
            tokens[item.start] == Token::Open && keyword(tokens[item.start + 1]) == Some("define")
        };
        let defining = items.iter().rposition(is_definition).map_or(0, |last| last + 1);
        let mut at = header.end - 1;
        if defining > 0 {
            self.add_after(at, &[Token::Open, Token::keyword("letrec"), Token::Open]);
            for run in items[..defining].split_inclusive(is_definition) {
                let definition = &run[run.len() - 1];
                self.dropped[definition.start + 1] = true;
                if run.len() > 1 {
                    let (name, begin) = (tokens[definition.start + 2], Token::keyword("begin"));
                    self.add_after(at, &[Token::Open, name, Token::Open, begin]);
                    self.dropped[definition.start..definition.start + 3].fill(true);
                    self.add_after(definition.end - 1, &[Token::Close]);
                }
                at = definition.end - 1;
            }
            self.add_after(at, &[Token::Close]);
            self.add_after(close, &[Token::Close]);
        }
        if items.len() - defining > 1 {
            self.add_after(at, &[Token::Open, Token::keyword("begin")]);
            self.add_after(close, &[Token::Close]);
        }
    }
}
