//! Seeded random programs that always finish, and lean on what is hard to write back as text:
//! shadowing (of built-ins and keywords too), assignment, sharing, redefinition and `call/cc`.

use fastrand::Rng;

#[derive(Clone, Copy, PartialEq)]
enum Type {
    Number,
    /// A list of at least two numbers, which may be circular.
    List,
    /// From a number to a number.
    Procedure,
    Promise,
    Vector,
}

use Type::*;

/// The forms that give each type. `N`, `L`, `F`, `P` and `V` are expressions of those types, and
/// `#N` and `#L` variables. `=x` is a new name. `+xN` puts it in scope with type `N`, or `!x` as
/// not to be used, until the matching `-x`.
const CORE: &[(Type, &str)] = &[
    (Number, "( + N N )"),
    (Number, "( - N N )"),
    (Number, "( remainder ( * N N ) 97 )"),
    (Number, "( if ( < N N ) N N )"),
    (Number, "( cond ( ( odd? N ) N ) ( ( and ( > N 3 ) N ) => F ) ( else N ) )"),
    (Number, "( case ( modulo N 3 ) ( ( 0 ) N ) ( ( 1 ) N N ) ( else N ) )"),
    (Number, "( or ( and ( even? N ) N ) N )"),
    (Number, "( F N )"),
    (Number, "( F N )"),
    (Number, "( car L )"),
    (Number, "( cadr L )"),
    (Number, "( begin ( display N ) N )"),
    (Number, "( let ( ( =x N ) ( =y L ) ) +xN +yL N N -y -x )"),
    (Number, "( let ( ( =x F ) ) +xF N -x )"),
    (Number, "( let* ( ( =x N ) +xN ( =y N ) ) +yN N -y -x )"),
    (Number, "( ( lambda ( =x . =y ) +xN +yL N -y -x ) N N N )"),
    (
        Number,
        "( let () !x !y ( define =x N ) +xN ( define ( =y =z ) +zN N -z ) +yF N -y -x -y -x )",
    ),
    (Number, "( let () !x !y ( define ( =x ) =y ) ( define =y N ) ( + ( =x ) N ) -y -x )"),
    (
        Number,
        "( letrec !x ( ( =x ( lambda ( =y ) +yN ( if ( < 0 =y 3 ) ( + 1 ( =x ( - =y 3 ) ) ) N ) -y ) ) ) ( =x N ) -x )",
    ),
    (
        Number,
        "( let =x ( ( =y 2 ) ( =z N ) ) !x !y +zN ( if ( = =y 0 ) =z ( =x ( - =y 1 ) N ) ) -z -y -x )",
    ),
    (
        Number,
        "( do ( ( =x 0 ( + =x 1 ) ) ( =y N !x +yN N ) ) ( ( = =x 2 ) =y ) ( display =x ) -y -x )",
    ),
    (Number, "( begin ( when ( odd? N ) ( display N ) ) N )"),
    (Number, "( apply + ( map F ( list N N ) ) )"),
    (Number, "( force P )"),
    (Number, "( vector-ref V 1 )"),
    (List, "( list N N )"),
    (List, "( cons N L )"),
    (List, "( quasiquote ( 1 ( unquote N ) ( unquote-splicing ( list N ) ) ) )"),
    (List, "( if ( odd? N ) L L )"),
    (Procedure, "( lambda ( =x ) +xN N -x )"),
    (Procedure, "( let ( ( =x N ) ( =y L ) ) +xN +yL F -y -x )"),
    (Promise, "( delay ( begin ( display N ) N ) )"),
    (Vector, "( vector L N )"),
];

const ASSIGNMENT: &[(Type, &str)] = &[
    (Number, "( begin ( set! #N N ) N )"),
    (Number, "( begin ( set! #L L ) N )"),
    (Procedure, "( let ( ( =x N ) ) +xN ( lambda ( =y ) +yN ( set! =x ( + =x =y ) ) =x -y ) -x )"),
];

const SHARING: &[(Type, &str)] = &[
    (Number, "( begin ( set-car! L N ) N )"),
    (Number, "( begin ( set-cdr! ( cdr L ) L ) N )"),
    (Number, "( begin ( vector-set! V 1 N ) N )"),
    (Number, "( begin ( vector-set! V 0 V ) N )"),
];

const IDENTITY: &[(Type, &str)] =
    &[(Number, "( if ( eq? L L ) N N )"), (Number, "( if ( eq? F F ) N N )")];

const CONTINUATIONS: &[(Type, &str)] = &[
    (Number, "( call/cc ( lambda ( =x ) !x ( + N ( if ( odd? N ) ( =x N ) N ) ) -x ) )"),
    (Number, "( call/cc ( lambda ( =x ) !x ( set! again =x ) N -x ) )"),
    (
        Number,
        "( if ( and again ( < turns 3 ) ) ( begin ( set! turns ( + turns 1 ) ) ( again N ) ) N )",
    ),
];

const MACROS: &[(Type, &str)] =
    &[(Number, "( twice N )"), (Number, "( with =x N +xN N -x )"), (Number, "( either #f N )")];

const DYNAMIC: &[(Type, &str)] = &[
    (
        Number,
        "( dynamic-wind ( lambda () ( display N ) ) ( lambda () N ) ( lambda () ( display N ) ) )",
    ),
    (Number, "( guard ( =x +xN ( ( number? =x ) N ) -x ) ( + N ( raise N ) ) )"),
    (Number, "( guard ( =x ( #t 1 ) ) ( guard ( =y ( ( string? =y ) 2 ) ) ( raise N ) ) )"),
    (Number, "( with-exception-handler F ( lambda () ( + 1 ( raise-continuable N ) ) ) )"),
    (Number, "( parameterize ( ( width N ) ) N )"),
    (Number, "( width )"),
    (Number, "( fluid-let ( ( #N N ) ) N )"),
    (Number, "( call-with-values ( lambda () ( values N N ) ) + )"),
    (Number, "( let-values ( ( ( =x =y ) ( values N L ) ) ) +xN +yL N -y -x )"),
    (
        Number,
        "( let ( ( =x ( make-link N #f ) ) ) !x ( set-next! =x =x ) ( + N ( item ( next =x ) ) ) -x )",
    ),
];

/// Each feature with what it needs defined.
const FEATURES: &[(&[(Type, &str)], &str)] = &[
    (ASSIGNMENT, ""),
    (SHARING, ""),
    (IDENTITY, ""),
    (CONTINUATIONS, "(define again #f) (define turns 0)\n"),
    (
        MACROS,
        "(define-syntax twice (syntax-rules () ((_ e) (let ((x e)) (+ x e)))))
(define-syntax with (syntax-rules () ((_ name value body) (let ((y value)) (let ((name y)) (+ y body))))))
(define-syntax either (syntax-rules () ((_ e) e) ((_ e r ...) (let ((x e)) (if x x (either r ...))))))\n",
    ),
    (
        DYNAMIC,
        "(define width (make-parameter 1 (lambda (x) (+ x 1))))
(define-record-type link (make-link item next) link? (item item) (next next set-next!))\n",
    ),
];

const GLOBAL_NAMES: &[&str] = &["x", "y", "f", "x-1", "k", "value", "abs"];
const LOCAL_NAMES: &[&str] = &[
    "x", "x", "y", "y", "z", "f", "x-1", "k", "loop", "abs", "list", "cons", "if", "quote", "begin",
];

struct Generator<'a> {
    below: &'a mut dyn FnMut(usize) -> usize,
    forms: Vec<(Type, &'static str)>,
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
    let mut generator = Generator { below, forms: CORE.to_vec(), scope: vec![] };
    let mut text = String::new();
    for (forms, definitions) in FEATURES {
        if (generator.below)(2) == 1 {
            generator.forms.extend(forms.repeat(3));
            text += definitions;
        }
    }
    for turn in 0..8 {
        text +=
            &if turn % 3 == 2 || turn == 7 { generator.display() } else { generator.definition() };
    }
    text
}

impl Generator<'_> {
    fn pick<T: Copy>(&mut self, choices: &[T]) -> T {
        choices[(self.below)(choices.len())]
    }

    fn display(&mut self) -> String {
        format!("(display {})\n(newline)\n", self.expression(Number, 3))
    }

    /// A name that is defined again keeps its type. A procedure cannot be redefined in terms of
    /// others, since they might call it. Nor may a jump skip a first definition.
    fn definition(&mut self) -> String {
        let name = self.pick(GLOBAL_NAMES);
        let known = self.scope.iter().find(|(known, _)| *known == name).and_then(|&(_, of)| of);
        let of = known
            .unwrap_or_else(|| self.pick(&[Number, List, Procedure, Procedure, Promise, Vector]));
        let scope = self.scope.clone();
        if known.is_some_and(|of| of == Procedure || of == Promise) {
            self.scope.retain(|&(_, of)| of != Some(Procedure) && of != Some(Promise));
        }
        let value = if known.is_some() { self.expression(of, 2) } else { self.without_jumps(of) };
        self.scope = scope;
        self.scope.push((name, Some(of)));
        format!("(define {name} {value})\n")
    }

    fn without_jumps(&mut self, of: Type) -> String {
        let value = self.expression(of, 2);
        if self.forms.contains(&CONTINUATIONS[0]) {
            return format!("(begin (set! again #f) {value})");
        }
        value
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
        }
    }

    fn instantiate(&mut self, form: &'static str, depth: u32) -> String {
        let type_of = |letter: &str| {
            [Number, List, Procedure, Promise, Vector].get("NLFPV".find(letter)?).copied()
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
