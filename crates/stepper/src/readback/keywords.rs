//! When a state needs a keyword, such as `delay`, whose name the program has taken over.
//!
//! Scheme has no portable way to save a keyword under another name. So the program's own meaning
//! gives way: a macro is defined after the expression, and a variable goes by another name until
//! then. Only where neither will do is the keyword saved, with `define-syntax`.

use substep_pretty::{EntityId, Token, When};
use substep_runtime::Symbol;

use super::Scene;
use super::assembly::Piece;
use super::draft::{Constraint, Constraints};
use super::entity::{Graph, Role, What};

/// Spells out `'x` and its like, where the program has taken over the keyword that they stand for.
fn spell_out_marks(scene: &Scene, tokens: &mut Vec<Token>) {
    let is_taken =
        |token: &Token| matches!(*token, Token::Prefix(name) if scene.is_overridden(name));
    if !scene.facts.redefines_marks || !tokens.iter().any(is_taken) {
        return;
    }
    // An entry for each open list (`None`) and each open quotation mark (whether it is spelled
    // out).
    let mut open: Vec<Option<bool>> = Vec::new();
    let mut depth_of_data = None;
    for token in std::mem::take(tokens) {
        match token {
            Token::Prefix(name) if is_taken(&token) && depth_of_data.is_none() => {
                tokens.extend([Token::Open, Token::Saved(name)]);
                depth_of_data = (name.name() == "quote").then_some(open.len());
                open.push(Some(true));
                continue;
            }
            Token::Prefix(_) => open.push(Some(false)),
            Token::Open | Token::OpenVector => open.push(None),
            Token::Close => _ = open.pop(),
            _ => {}
        }
        tokens.push(token);
        let ends_datum = !token.is_silent()
            && !matches!(token, Token::Prefix(_) | Token::Open | Token::OpenVector);
        while let Some(mark) = open.pop_if(|mark| ends_datum && mark.is_some()) {
            tokens.extend((mark == Some(true)).then_some(Token::Close));
            depth_of_data.take_if(|depth| *depth == open.len());
        }
    }
}

/// Gives keywords their names back where it can. Returns the pieces to go after the expression.
pub fn reclaim(
    scene: &Scene,
    graph: &mut Graph,
    pieces: &mut Vec<Piece>,
    constraints: &mut Constraints,
) -> Vec<Piece> {
    let is_code =
        |piece: &&mut Piece| piece.subject.is_none_or(|id| graph[id].role != Role::Definition);
    pieces.iter_mut().filter(is_code).for_each(|piece| spell_out_marks(scene, &mut piece.tokens));
    let mut wanted: Vec<Symbol> = Vec::new();
    let saves = |piece: &&Piece| piece.tokens.iter().any(|it| matches!(it, Token::Saved(_)));
    for token in pieces.iter().filter(saves).flat_map(|piece| &piece.tokens) {
        if let Token::Saved(name) = *token
            && scene.machine.expander.is_standard_keyword(name)
            && !scene.may_be_captured(name)
            && scene.spelling(name).is_none()
            && scene.facts.defined_keyword != Some(name)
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
                let define = Token::keyword("define");
                let tokens =
                    vec![Token::Open, define, Token::Free(name), Token::Name(id), Token::Close];
                epilogue.push(Piece { tokens, subject: None, is_statement: true, shown: false });
            }
            Some(_) if !constraints.contains(Constraint::Expand) => {
                constraints.add(Constraint::Expand)
            }
            Some(id) => epilogue.extend(pieces.extract_if(.., |piece| piece.subject == Some(id))),
        }
        let tokens = pieces.iter_mut().flat_map(|piece| &mut piece.tokens);
        tokens
            .filter(|token| **token == Token::Saved(name))
            .for_each(|token| *token = Token::Keyword(name));
    }
    epilogue
}
