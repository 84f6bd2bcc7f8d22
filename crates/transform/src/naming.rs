//! Choosing the names of a program's variables, and printing it.
//!
//! Top-level names are settled here, for the whole program. A local variable keeps its name, unless
//! the printer finds that it would capture. Or else each is numbered, as in `x.0`, or none is named.

use rustc_hash::FxHashSet;
use substep_expander::tree::Owner;
use substep_pretty::{BinderId, Printer, Text, Token};
use substep_runtime::{Symbol, Value};

use crate::Transformation;
use crate::program::Program;
use crate::term::Name;
use crate::write::{Notation, Script};

/// What has a meaning of its own in the nameless language.
const NAMELESS_KEYWORDS: &str = "var _ newref deref setref throw try let letrec lambda case-lambda";
/// What that language writes mini's forms with.
const NAMELESS_BUILT_INS: &str = "box unbox set-box! guard not error-object?";

pub fn texts(program: &Program, script: &Script, notation: Notation) -> Vec<Text> {
    let spellings = script.names.iter().map(|&name| written(program, name)).collect();
    let keywords = script.forms.iter().flatten().filter_map(|token| token.top_level_name());
    let mut speller = Speller { program, script, spellings, taken: keywords.collect() };
    if notation == Notation::Nameless {
        let built_ins = NAMELESS_BUILT_INS.split(' ').filter(|_| program.is_mini());
        speller.taken.extend(NAMELESS_KEYWORDS.split(' ').chain(built_ins).map(Symbol::new));
    }
    speller.spell_top_level();
    if matches!(program.to, Transformation::Alpha | Transformation::Cps) {
        speller.number_locals();
    }
    let printer = Printer {
        runtime: program.runtime,
        binders: &speller.spellings,
        texts: &script.texts,
        is_reserved: &|name| speller.is_taken(name),
        renames: true,
    };
    script.forms.iter().map(|tokens| printer.text(&speller.resolved(tokens, notation))).collect()
}

fn written(program: &Program, name: Name) -> Symbol {
    match name {
        Name::Local { written, .. } => written,
        Name::Global(global) => program.tree()[global].name,
        Name::BuiltIn(name) => Symbol::new(name),
        Name::Helper(name) => Symbol::new(Symbol::new(name).unqualified().trim_start_matches('%')),
    }
}

struct Speller<'a> {
    program: &'a Program<'a>,
    script: &'a Script,
    /// One for each of the script's names.
    spellings: Vec<Symbol>,
    /// The keywords and the top-level names.
    taken: FxHashSet<Symbol>,
}

impl Speller<'_> {
    fn is_taken(&self, name: Symbol) -> bool {
        self.taken.contains(&name) || self.program.expander.is_built_in(name)
    }

    fn is_local(&self, binder: BinderId) -> bool {
        matches!(self.script.names[binder.0 as usize], Name::Local { .. })
    }

    /// Chooses the top-level names. A global of the user's is renamed only if it clashes with a
    /// keyword, and a helper or a library's global is renamed if it clashes with anything.
    fn spell_top_level(&mut self) {
        let names = self.script.names.iter().enumerate();
        let names = names.filter(|(_, name)| !matches!(name, Name::Local { .. }));
        let (kept, others): (Vec<_>, Vec<_>) = names.partition(|&(number, name)| match *name {
            Name::Global(global) => {
                self.program.tree()[global].owner == Owner::User
                    && !self.taken.contains(&self.spellings[number])
            }
            _ => matches!(name, Name::BuiltIn(_)),
        });
        self.taken.extend(kept.iter().map(|&(number, _)| self.spellings[number]));
        for (number, _) in others {
            let stem = Symbol::new(self.spellings[number].name());
            self.spellings[number] = match self.is_taken(stem) {
                true => substep_pretty::fresh(stem, &mut 0, |name| self.is_taken(name)),
                false => stem,
            };
            self.taken.insert(self.spellings[number]);
        }
    }

    /// The numbers go up in the order of the text.
    fn number_locals(&mut self) {
        let (mut numbers, mut done) = (0.., FxHashSet::default());
        for token in self.script.forms.iter().flatten() {
            let Token::Binder(BinderId(number)) = *token else { continue };
            if let name @ Name::Local { written, .. } = self.script.names[number as usize]
                && !self.script.type_names.contains(&name)
                && done.insert(number)
            {
                let mut candidates =
                    numbers.by_ref().map(|n| Symbol::new(&format!("{written}.{n}")));
                let free = candidates.find(|&candidate| !self.is_taken(candidate));
                self.spellings[number as usize] = free.unwrap_or(written);
            }
        }
    }

    /// Puts in the names of globals and, in the nameless form, the numbers of locals.
    fn resolved(&self, tokens: &[Token], notation: Notation) -> Vec<Token> {
        let (mut resolved, mut in_scope) = (Vec::with_capacity(tokens.len()), Vec::new());
        for &token in tokens {
            match token {
                Token::Binder(binder) | Token::Bound(binder) if !self.is_local(binder) => {
                    resolved.push(Token::Free(self.spellings[binder.0 as usize]));
                }
                _ if notation != Notation::Nameless => resolved.push(token),
                Token::Binder(_) => resolved.push(Token::word("_")),
                Token::Bound(binder) => {
                    let index = in_scope.iter().rev().take_while(|&&other| other != binder).count();
                    let index = Token::Datum(Value::index(index));
                    resolved.extend([Token::Open, Token::word("var"), index, Token::Close]);
                }
                Token::Bind(binder) => in_scope.push(binder),
                Token::Unbind(_) => _ = in_scope.pop(),
                _ => resolved.push(token),
            }
        }
        resolved
    }
}
