//! Seeded random programs that always finish, and lean on what is hard to write back as text:
//! shadowing (of built-ins and keywords too), assignment, sharing, redefinition and `call/cc`.

mod forms;
mod further;

use fastrand::Rng;

use forms::Type::{self, *};
use forms::{CONTINUATIONS, CORE, FEATURES, Feature};
use further::{FURTHER_FEATURES, RARE_FEATURES};

const GLOBAL_NAMES: &[&str] = &["x", "y", "f", "x-1", "k", "value", "abs"];
const LOCAL_NAMES: &[&str] = &[
    "x", "x", "y", "y", "z", "f", "x-1", "k", "loop", "abs", "list", "cons", "if", "quote", "begin",
];

struct Generator<'a> {
    below: &'a mut dyn FnMut(usize) -> usize,
    /// How deeply forms nest in what is displayed.
    depth: u32,
    forms: Vec<(Type, &'static str)>,
    /// The types that globals may have.
    types: Vec<Type>,
    /// Innermost last. A variable with no type may not be used.
    scope: Vec<(&'static str, Option<Type>)>,
}

/// A program that prints numbers. Each seed has its own mix of features.
pub fn program(seed: u64) -> String {
    let mut rng = Rng::with_seed(seed);
    program_from(&mut |count| rng.usize(..count))
}

/// `below` makes each choice: it gives a number that is less than its argument.
pub fn program_from(below: &mut dyn FnMut(usize) -> usize) -> String {
    let mut generator = Generator::new(below, 3);
    let mut text = generator.take_features(FEATURES, 2);
    for turn in 0..8 {
        text +=
            &if turn % 3 == 2 || turn == 7 { generator.display() } else { generator.definition() };
    }
    text
}

/// A shorter program that may use much more of the language. It has few features at a time, since
/// one of them, such as `eq?`, can hide what is wrong with another.
pub fn wide_program(seed: u64) -> String {
    let mut rng = Rng::with_seed(seed);
    wide_program_from(&mut |count| rng.usize(..count))
}

pub fn wide_program_from(below: &mut dyn FnMut(usize) -> usize) -> String {
    let (depth, rarity, turns) = (2 + below(2) as u32, 4 << below(3), 1 + below(4));
    let mut generator = Generator::new(below, depth);
    let mut text = generator.take_features(&[FEATURES, FURTHER_FEATURES].concat(), rarity);
    text += &generator.take_features(RARE_FEATURES, 40);
    for _ in 0..turns {
        text += &generator.definition();
        if (generator.below)(3) == 0 {
            text += &generator.display();
        }
    }
    text += &generator.display();
    if text.contains("(define-library") && (generator.below)(4) == 0 {
        text += further::LATE_IMPORT;
    }
    text
}

impl<'a> Generator<'a> {
    fn new(below: &'a mut dyn FnMut(usize) -> usize, depth: u32) -> Generator<'a> {
        let types = vec![Number, List, Procedure, Procedure, Promise, Vector];
        Generator { below, depth, forms: CORE.to_vec(), types, scope: vec![] }
    }

    /// Takes one feature in every `rarity`, and gives the definitions that they need.
    fn take_features(&mut self, features: &[Feature], rarity: usize) -> String {
        let mut text = String::new();
        for (forms, definitions) in features {
            if (self.below)(rarity) == 1 {
                self.forms.extend(forms.repeat(1 + rarity.min(16)));
                let types = forms.iter().map(|&(of, _)| of);
                self.types.extend(types.filter(|of| matches!(of, Text | Table | Stream)));
                text += definitions;
            }
        }
        text
    }

    fn pick<T: Copy>(&mut self, choices: &[T]) -> T {
        choices[(self.below)(choices.len())]
    }

    fn display(&mut self) -> String {
        format!("(display {})\n(newline)\n", self.expression(Number, self.depth))
    }

    /// A name that is defined again keeps its type. A procedure cannot be redefined in terms of
    /// others, since they might call it. Nor may a jump skip a first definition.
    fn definition(&mut self) -> String {
        let name = self.pick(GLOBAL_NAMES);
        let known = self.scope.iter().find(|(known, _)| *known == name).and_then(|&(_, of)| of);
        let of = known.unwrap_or_else(|| self.pick(&self.types.clone()));
        let scope = self.scope.clone();
        let holds_code = |of| matches!(of, Some(Procedure | Promise | Stream));
        if holds_code(known) {
            self.scope.retain(|&(_, of)| !holds_code(of));
        }
        let value = if known.is_some() { self.expression(of, 2) } else { self.without_jumps(of) };
        self.scope = scope;
        self.scope.push((name, Some(of)));
        format!("(define {name} {value})\n")
    }

    fn without_jumps(&mut self, of: Type) -> String {
        let value = self.expression(of, 2);
        let jumps = [(CONTINUATIONS[0], "again"), (further::REENTRY.0[0], "back")];
        let jumps = jumps.iter().filter(|(form, _)| self.forms.contains(form));
        jumps.fold(value, |value, (_, name)| format!("(begin (set! {name} #f) {value})"))
    }

    fn variables(&self, of: Type) -> Vec<&'static str> {
        let is_visible =
            |at: usize, name| self.scope[at + 1..].iter().all(|&(other, _)| other != name);
        let entries = self.scope.iter().enumerate();
        entries
            .filter(|&(at, &(name, t))| t == Some(of) && is_visible(at, name))
            .map(|(_, e)| e.0)
            .collect()
    }

    fn is_bound(&self, word: &str) -> bool {
        self.scope.iter().any(|&(name, _)| name == word)
    }

    fn expression(&mut self, of: Type, depth: u32) -> String {
        let variables = self.variables(of);
        let is_possible = |word: &str| match word {
            "#N" => !self.variables(Number).is_empty(),
            "#L" => !self.variables(List).is_empty(),
            _ => !self.is_bound(word),
        };
        let forms =
            self.forms.iter().filter(|(t, form)| *t == of && form.split(' ').all(is_possible));
        let forms: Vec<&'static str> = forms.map(|&(_, form)| form).collect();
        if depth > 0 && (self.below)(8) > 0 && !forms.is_empty() {
            let form = self.pick(&forms);
            return self.instantiate(form, depth - 1);
        }
        if !variables.is_empty() && (self.below)(4) > 0 {
            return self.pick(&variables).to_owned();
        }
        let n = (self.below)(10);
        match of {
            Number => n.to_string(),
            List if !self.is_bound("quote") && n < 3 => format!("(list-copy '({n} 2 3))"),
            List => format!("(make-list 2 {n})"),
            Procedure => self.pick(&["-", "square"]).to_owned(),
            Promise => format!("(delay {n})"),
            Vector => format!("(make-vector 2 {n})"),
            Text => format!("(make-string 2 #\\{n})"),
            Table => "(make-strong-eqv-hash-table)".to_owned(),
            Stream => format!("(letrec ((s (cons-stream {n} s))) s)"),
        }
    }

    fn instantiate(&mut self, form: &'static str, depth: u32) -> String {
        let type_of = |letter: &str| {
            [Number, List, Procedure, Promise, Vector, Text, Table, Stream]
                .get("NLFPVSTZ".find(letter)?)
                .copied()
        };
        let mut unused: Vec<&str> =
            LOCAL_NAMES.iter().copied().filter(|&n| !form.split(' ').any(|w| w == n)).collect();
        let names = [(); 3].map(|()| {
            let name = self.pick(&unused);
            unused.retain(|&other| other != name);
            name
        });
        let mut text = Vec::new();
        for word in form.split(' ') {
            let name =
                word.get(1..2).and_then(|letter| "xyz".find(letter)).map(|index| names[index]);
            match (&word[..1], name) {
                ("=", Some(name)) => text.push(name.to_owned()),
                ("+", Some(name)) => self.scope.push((name, type_of(&word[2..]))),
                ("!", Some(name)) => self.scope.push((name, None)),
                ("-", Some(_)) => drop(self.scope.pop()),
                ("#", _) if type_of(&word[1..]).is_some() => {
                    let variables = self.variables(type_of(&word[1..]).unwrap());
                    text.push(self.pick(&variables).to_owned());
                }
                _ => match type_of(word).filter(|_| word.len() == 1) {
                    Some(of) => text.push(self.expression(of, depth)),
                    None => text.push(word.to_owned()),
                },
            }
        }
        text.join(" ").replace("( ", "(").replace(" )", ")")
    }
}
