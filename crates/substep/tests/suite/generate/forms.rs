//! The forms that generated programs are made of.

#[derive(Clone, Copy, PartialEq)]
pub enum Type {
    Number,
    /// A list of at least two numbers, which may be circular.
    List,
    /// From a number to a number.
    Procedure,
    Promise,
    Vector,
    /// Of two characters, and not a literal.
    Text,
    /// A hash table by `eqv?` that holds numbers.
    Table,
    /// An endless stream of numbers.
    Stream,
}

use Type::*;

/// The forms that give each type. `N`, `L`, `F`, `P`, `V`, `S`, `T` and `Z` are expressions of those
/// types, and `#N` and `#L` variables. `=x` is a new name. `+xN` puts it in scope with type `N`, or `!x` as
/// not to be used, until the matching `-x`.
pub const CORE: &[(Type, &str)] = &[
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

pub const CONTINUATIONS: &[(Type, &str)] = &[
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

/// Forms, and what they need defined.
pub type Feature = (&'static [(Type, &'static str)], &'static str);

pub const FEATURES: &[Feature] = &[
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
