//! The short way from a draft to a text, for a state in which nothing needs a place or a name.
//!
//! Most states of the book's first chapter are such: numbers, code, and the names of procedures.

use substep_pretty::{Text, Token};
use substep_runtime::Value;

use super::Scene;
use super::entity::Graph;

/// The draft's expression, if the later passes would do nothing but copy it.
pub fn expression(scene: &Scene, graph: &mut Graph) -> Option<Text> {
    if !(graph.entities.is_empty() && graph.preamble.is_empty() && scene.may_cache_procedures()) {
        return None;
    }
    for token in &mut graph.tokens[graph.expression.clone()] {
        match *token {
            Token::Atom(value) if value.is_number() => *token = Token::Datum(value),
            Token::Atom(value @ (Value::TRUE | Value::FALSE)) => *token = Token::Datum(value),
            Token::Keyword(name) if scene.keyword(name) != *token => return None,
            Token::Atom(_) | Token::BuiltIn(..) | Token::Saved(_) => return None,
            _ => {}
        }
    }
    Some(graph.print(scene, &graph.tokens[graph.expression.clone()], &graph.surrounds()))
}
