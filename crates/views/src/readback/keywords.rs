//! When a state needs a keyword, such as `delay`, whose name the program has taken over.
//!
//! Scheme has no portable way to save a keyword under another name. So the program's own meaning
//! gives way: a macro is defined after the expression, and a variable goes by another name until
//! then. Only where neither will do is the keyword saved, with `define-syntax`.

use substep_runtime::Symbol;

use super::Scene;
use super::assembly::Piece;
use super::draft::{Lesson, Lessons};
use super::entity::{Graph, What};
use crate::print::token::{EntityId, Token, When};

/// Gives keywords their names back where it can. Returns the pieces to go after the expression.
pub fn reclaim(
    scene: &Scene,
    graph: &mut Graph,
    pieces: &mut Vec<Piece>,
    lessons: &mut Lessons,
) -> Vec<Piece> {
    let mut wanted: Vec<Symbol> = Vec::new();
    for token in pieces.iter().flat_map(|piece| &piece.tokens) {
        if let Token::Saved(name) = *token
            && scene.machine.expander.is_standard_keyword(name)
            && !scene.may_be_captured(name)
            && !wanted.contains(&name)
        {
            wanted.push(name);
        }
    }
    let mut epilogue = Vec::new();
    for name in wanted {
        let is_rival = |&id: &EntityId| match graph[id].what {
            What::Macro(own) => own == name,
            What::Global(global) => scene.tree()[global].name == name,
            _ => false,
        };
        match graph.ids().find(is_rival) {
            None => {}
            Some(id) if graph[id].what != What::Macro(name) => {
                if !scene.keeps_meaning(name, When::Repeatedly, true)
                    || graph.mentioned.contains(&name)
                {
                    continue;
                }
                graph.displaced.push(id);
                let tokens = vec![
                    Token::Open,
                    Token::keyword("define"),
                    Token::Free(name),
                    Token::Name(id),
                    Token::Close,
                ];
                epilogue.push(Piece { tokens, subject: None, is_statement: true, shown: false });
            }
            Some(_) if !lessons.knows(Lesson::Expand) => lessons.learn(Lesson::Expand),
            Some(id) => epilogue.extend(pieces.extract_if(.., |piece| piece.subject == Some(id))),
        }
        let tokens = pieces.iter_mut().flat_map(|piece| &mut piece.tokens);
        tokens
            .filter(|token| **token == Token::Saved(name))
            .for_each(|token| *token = Token::Keyword(name));
    }
    epilogue
}
