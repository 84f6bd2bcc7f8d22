//! Spelling the variables of a program so that each use finds its own binding.
//!
//! A variable keeps its name unless it would hide something that is used in its scope; then it gets
//! a suffix, as in `x-1`. Or else every local variable is numbered, as in `x.0`, or none is named.

use rustc_hash::{FxHashMap, FxHashSet};
use substep_runtime::{Symbol, printer};
use substep_syntax::tree::Owner;
use substep_views::{Builder, Text};

use crate::Transformation;
use crate::program::Program;
use crate::term::Name;
use crate::write::{Notation, Token};

/// What has a meaning of its own in the nameless language.
const NAMELESS_KEYWORDS: &str = "var _ newref deref setref throw try let letrec lambda case-lambda";
/// What that language writes mini's forms with.
const NAMELESS_BUILT_INS: &str = "box unbox set-box! guard not error-object?";

pub fn texts(program: &Program, forms: &[Vec<Token>], notation: Notation) -> Vec<Text> {
    let tokens = || forms.iter().flatten();
    let mut speller =
        Speller { program, spellings: FxHashMap::default(), taken: FxHashSet::default() };
    if notation == Notation::Nameless {
        speller.taken.extend(NAMELESS_KEYWORDS.split(' '));
        speller.taken.extend(NAMELESS_BUILT_INS.split(' ').filter(|_| program.is_mini()));
    }
    speller.spell_top_level(tokens);
    if matches!(program.to, Transformation::Alpha | Transformation::Cps) {
        speller.number_locals(tokens());
    }
    if notation != Notation::Nameless {
        speller.avoid_capture(tokens);
    }
    forms.iter().map(|tokens| speller.text(tokens, notation)).collect()
}

struct Speller<'a> {
    program: &'a Program<'a>,
    /// The variables that are not spelled as they were written.
    spellings: FxHashMap<Name, &'static str>,
    taken: FxHashSet<&'static str>,
}

fn name_in(token: &Token) -> Option<Name> {
    match *token {
        Token::Binder(name) | Token::TypeBinder(name) | Token::Reference(name) => Some(name),
        _ => None,
    }
}

fn keyword_in(token: &Token) -> Option<&'static str> {
    if let Token::Keyword(word) | Token::Mark(word) = token { Some(word) } else { None }
}

fn is_local(name: &Name) -> bool {
    matches!(name, Name::Local { .. })
}

impl Speller<'_> {
    fn spelling(&self, name: Name) -> &'static str {
        self.spellings.get(&name).copied().unwrap_or_else(|| match name {
            Name::Local { written, .. } => written.name(),
            Name::Global(global) => self.program.tree()[global].name.name(),
            Name::BuiltIn(name) => name,
            Name::Helper(name) => name.trim_start_matches('%'),
        })
    }

    /// Gives the variable the first of these spellings that nothing else has.
    fn respell(&mut self, name: Name, candidates: impl Iterator<Item = String>) {
        let mut candidates = candidates.map(|text| Symbol::new(&text));
        let is_free = |symbol: &Symbol| {
            !self.taken.contains(symbol.name()) && !self.program.expander.is_built_in(*symbol)
        };
        let free = candidates.find(is_free).expect("the candidates never end").name();
        self.taken.insert(free);
        self.spellings.insert(name, free);
    }

    fn add_suffix(&mut self, name: Name) {
        let stem = self.spelling(name);
        self.respell(name, (1..).map(|number| format!("{stem}-{number}")));
    }

    /// The user's own globals give way only to keywords. All others give way to them.
    fn spell_top_level<'t, I: Iterator<Item = &'t Token>>(&mut self, tokens: impl Fn() -> I) {
        self.taken.extend(tokens().filter_map(keyword_in));
        let mut seen = FxHashSet::default();
        let names =
            tokens().filter_map(name_in).filter(|name| !is_local(name) && seen.insert(*name));
        let keeps_name = |&name: &Name| match name {
            Name::Global(global) => {
                self.program.tree()[global].owner == Owner::User
                    && !self.taken.contains(self.spelling(name))
            }
            _ => matches!(name, Name::BuiltIn(_)),
        };
        let (kept, others): (Vec<Name>, Vec<Name>) = names.partition(keeps_name);
        for name in kept {
            self.taken.insert(self.spelling(name));
        }
        for name in others {
            let stem = self.spelling(name);
            let suffixed = (1..).map(|number| format!("{stem}-{number}"));
            self.respell(name, [stem.to_owned()].into_iter().chain(suffixed));
        }
    }

    /// The numbers go up in the order of the text.
    fn number_locals<'t>(&mut self, tokens: impl Iterator<Item = &'t Token>) {
        let mut numbers = 0..;
        for token in tokens {
            if let Token::Binder(name @ Name::Local { written, .. }) = *token
                && !self.spellings.contains_key(&name)
            {
                self.respell(name, numbers.by_ref().map(|number| format!("{written}.{number}")));
            }
        }
    }

    fn avoid_capture<'t, I: Iterator<Item = &'t Token>>(&mut self, tokens: impl Fn() -> I) {
        // For each spelling, the variables in scope that have it, innermost last.
        let mut in_scope: FxHashMap<&str, Vec<Name>> = FxHashMap::default();
        let (mut scopes, mut hiders) = (Vec::new(), Vec::new());
        for token in tokens() {
            let (spelling, meant) = match token {
                Token::Enter(names) => {
                    for &name in names {
                        let same = in_scope.entry(self.spelling(name)).or_default();
                        if same.last().is_some_and(|other| *other != name && names.contains(other))
                        {
                            hiders.push(name);
                        } else {
                            same.push(name);
                        }
                    }
                    scopes.push(names);
                    continue;
                }
                Token::Leave => {
                    for &name in scopes.pop().into_iter().flatten().rev() {
                        in_scope.entry(self.spelling(name)).or_default().pop_if(|top| *top == name);
                    }
                    continue;
                }
                Token::Reference(name) => (self.spelling(*name), Some(*name)),
                Token::Keyword(word) | Token::Mark(word) => (*word, None),
                _ => continue,
            };
            // A variable that is to be renamed is out of the way from here on, and so are its uses.
            let Some(same) = in_scope.get_mut(spelling) else { continue };
            match same.iter().rposition(|&name| Some(name) == meant) {
                Some(position) => hiders.extend(same.drain(position + 1..)),
                None if meant.as_ref().is_some_and(is_local) => {}
                None => hiders.append(same),
            }
        }
        for name in tokens().filter_map(name_in) {
            self.taken.insert(self.spelling(name));
        }
        let mut seen = FxHashSet::default();
        hiders.into_iter().filter(|name| seen.insert(*name)).for_each(|name| self.add_suffix(name));
    }

    fn text(&self, tokens: &[Token], notation: Notation) -> Text {
        let mut builder = Builder::with_capacity(tokens.len());
        let (mut bound, mut scopes) = (Vec::new(), Vec::new());
        let is_nameless = |name: &Name| notation == Notation::Nameless && is_local(name);
        for token in tokens {
            match token {
                Token::Open(word) => builder.open(word),
                Token::Close => builder.close(),
                Token::Text(text) => builder.atom(text),
                Token::Literal(_) => unreachable!("literals have been spelled out"),
                Token::Label(number) => builder.prefix(&format!("#{number}=")),
                Token::Keyword(word) => builder.atom(word),
                Token::Mark(word) => builder.prefix(mark(word)),
                Token::Binder(name) if is_nameless(name) => builder.atom("_"),
                Token::Reference(name) if is_nameless(name) => {
                    let index = bound.iter().rev().take_while(|&other| other != name).count();
                    builder.atom(&format!("(var {index})"));
                }
                Token::Binder(name) | Token::TypeBinder(name) | Token::Reference(name) => {
                    let dialect = self.program.runtime.settings.dialect;
                    builder.atom(&printer::symbol_text(Symbol::new(self.spelling(*name)), dialect));
                }
                Token::Enter(names) => {
                    scopes.push(bound.len());
                    bound.extend_from_slice(names);
                }
                Token::Leave => bound.truncate(scopes.pop().unwrap_or_default()),
            }
        }
        builder.finish()
    }
}

fn mark(keyword: &str) -> &'static str {
    match keyword {
        "quasiquote" => "`",
        "unquote" => ",",
        "unquote-splicing" => ",@",
        _ => "'",
    }
}
