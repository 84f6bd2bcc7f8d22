//! The features of wide programs: the rest of what can see or create sharing, and names whose
//! meaning changes. Each is small, so that it is often the only one of its kind in a program.

use super::forms::Feature;
use super::forms::Type::*;

const SEARCHES: Feature = (
    &[
        (Number, "( length ( or ( memq L ( list L L ) ) ( list ) ) )"),
        (Number, "( cond ( ( assv V ( list ( cons V N ) ) ) => cdr ) ( else N ) )"),
        (Number, "( let ( ( =x L ) ) +xL ( length ( delq =x ( list L =x ) ) ) -x )"),
        (
            Number,
            "( let ( ( =x P ) ) +xP ( length ( delete-duplicates ( list =x P =x ) eq? ) ) -x )",
        ),
    ],
    "",
);

/// `equal?` compares procedures by identity.
const EQUALITY: Feature = (
    &[
        (Number, "( let ( ( =x F ) ) +xF ( if ( equal? =x F ) N N ) -x )"),
        (Number, "( let ( ( =x F ) ) +xF ( length ( member =x ( list F =x ) ) ) -x )"),
    ],
    "",
);

const LABELS: Feature = (
    &[
        (Number, "( let ( ( =x L ) ) +xL ( write-shared ( list =x L =x ) ) N -x )"),
        (Number, "( let ( ( =x V ) ) +xV ( write-shared ( vector =x =x ) ) N -x )"),
    ],
    "",
);

const CYCLES: Feature = (
    &[
        (List, "( circular-list N N )"),
        (List, "( cdr ( circular-list N N N ) )"),
        (List, "( cdr ( read ( open-input-string \"#0=(1\t2\t.\t#0#)\" ) ) )"),
        (Number, "( apply + ( map + ( list N N 3 ) ( circular-list N 1 ) ) )"),
    ],
    "",
);

/// A literal is one object, however often it is evaluated.
const LITERALS: Feature = (
    &[
        (List, "( quote ( 4 5 ) )"),
        (List, "( cadr ( quasiquote ( ( unquote N ) ( 6 7 ) ) ) )"),
        (List, "( quasiquote ( ( unquote N ) 8 9 ) )"),
        (
            Number,
            "( let ( ( =x ( lambda () L ) ) ) !x ( if ( eq? ( cdr ( =x ) ) ( cdr ( =x ) ) ) N N ) -x )",
        ),
        (Number, "( let ( ( =x ( lambda () \"ab\" ) ) ) !x ( if ( eq? ( =x ) ( =x ) ) N N ) -x )"),
    ],
    "",
);

const MACRO_LITERALS: Feature = (
    &[
        (List, "( fixed )"),
        (
            Number,
            "( let ( ( =x ( lambda () ( fixed ) ) ) ) !x ( if ( eq? ( =x ) ( =x ) ) N N ) -x )",
        ),
    ],
    "(define-syntax fixed (syntax-rules () ((_) '(3 4))))\n",
);

const LARGE_NUMBERS: Feature = (
    &[
        (Number, "( let ( ( =x ( expt 7 30 ) ) ) !x ( if ( eq? =x =x ) N N ) -x )"),
        (Number, "( let ( ( =x ( / 1 3 ) ) ) !x ( if ( eq? =x ( / 1 3 ) ) N N ) -x )"),
    ],
    "",
);

const STRINGS: Feature = (
    &[
        (Text, "( string-copy S )"),
        (Text, "( if ( odd? N ) S S )"),
        (Number, "( char->integer ( string-ref S 0 ) )"),
        (Number, "( let ( ( =x S ) ) +xS ( string-set! =x 0 #\\z ) ( display =x ) N -x )"),
    ],
    "",
);

const BYTEVECTORS: Feature = (
    &[(
        Number,
        "( let ( ( =x ( bytevector 1 2 ) ) ) !x ( bytevector-u8-set! =x 0 ( modulo N 9 ) ) ( + N ( bytevector-u8-ref =x 0 ) ) -x )",
    )],
    "",
);

const MUTATORS: Feature = (
    &[
        (List, "( let ( ( =x ( list N N ) ) ) +xL ( append! =x L ) N =x -x )"),
        (List, "( let ( ( =x ( list N N N ) ) ) !x ( list-set! =x 1 N ) =x -x )"),
        (
            Number,
            "( let ( ( =x ( vector N N ) ) ) !x ( sort! =x < ) ( + N ( vector-ref =x 0 ) ) -x )",
        ),
        (Number, "( let ( ( =x V ) ) +xV ( vector-fill! =x N ) ( vector-ref =x 1 ) -x )"),
        (
            Number,
            "( let ( ( =x ( make-cell N ) ) ) !x ( set-cell-contents! =x N ) ( + N ( cell-contents =x ) ) -x )",
        ),
    ],
    "",
);

const TABLES: Feature = (
    &[
        (Table, "( let ( ( =x T ) ) +xT ( hash-table-set! =x L N ) =x -x )"),
        (Table, "( let ( ( =x T ) ) +xT ( hash-table-update!/default =x 1 F N ) =x -x )"),
        (Number, "( hash-table-ref/default T L N )"),
        (Number, "( hash-table-ref T 1 ( lambda () N ) )"),
        (
            Number,
            "( let ( ( =x T ) ( =y F ) ) +xT +yF ( hash-table-set! =x =y N ) ( hash-table-ref/default =x =y N ) -y -x )",
        ),
        (
            Number,
            "( let ( ( =x ( make-equal-hash-table ) ) ) !x ( hash-table-set! =x ( list 1 ) N ) ( hash-table-ref/default =x ( list N ) N ) -x )",
        ),
    ],
    "",
);

const MIT_TABLES: Feature = (
    &[
        (Number, "( begin ( 1d-table/put! flat ( modulo N 2 ) N ) N )"),
        (Number, "( 1d-table/get flat 1 N )"),
    ],
    "(define flat (make-1d-table))\n",
);

const STREAMS: Feature = (
    &[
        (Stream, "( cons-stream N Z )"),
        (Stream, "( stream-map F Z )"),
        (Stream, "( stream-cdr Z )"),
        (Stream, "( stream-append-map ( lambda ( =x ) +xN ( stream N =x ) -x ) Z )"),
        (Number, "( stream-car Z )"),
        (Number, "( stream-ref Z 2 )"),
        (Number, "( let ( ( =x Z ) ) +xZ ( + ( stream-ref =x 1 ) ( stream-ref =x 2 ) ) -x )"),
    ],
    "",
);

/// Printing a stream shows how much of it has been forced.
const PRINTED_STREAMS: Feature = (
    &[
        (Number, "( stream-ref counting ( modulo N 3 ) )"),
        (Number, "( begin ( display counting ) N )"),
    ],
    "(define (from n) (cons-stream n (from (+ n 1)))) (define counting (from 1))\n",
);

const PROMISES: Feature = (
    &[
        (Promise, "( delay N )"),
        (Promise, "( delay-force P )"),
        (Promise, "( make-promise N )"),
        (
            Number,
            "( let ( ( =x ( delay N ) ) ) +xP ( if ( odd? N ) ( force =x ) ) ( if ( promise-forced? =x ) N N ) -x )",
        ),
    ],
    "",
);

/// A continuation enters delayed code again, and the first value stands.
pub const REENTRY: Feature = (
    &[
        (Number, "( force ( delay ( call/cc ( lambda ( =x ) !x ( set! back =x ) N -x ) ) ) )"),
        (
            Number,
            "( let ( ( =y ( call/cc ( lambda ( =x ) !x ( set! back =x ) N -x ) ) ) ) +yN ( + =y N ) -y )",
        ),
        (
            Number,
            "( if ( and back ( < returns 2 ) ) ( begin ( set! returns ( + returns 1 ) ) ( back N ) ) N )",
        ),
    ],
    "(define back #f) (define returns 0)\n",
);

const CALLBACKS: Feature = (
    &[
        (List, "( sort ( list N N N ) ( lambda ( =x =y ) +xN +yN ( < =x =y ) -y -x ) )"),
        (Number, "( fold-left ( lambda ( =x =y ) +xN +yN N -y -x ) N ( list N N ) )"),
        (Number, "( fold-right ( lambda ( =x =y ) +xN +yN N -y -x ) N ( list N N ) )"),
        (Number, "( length ( filter ( lambda ( =x ) +xN ( odd? N ) -x ) ( list N N ) ) )"),
        (Number, "( begin ( for-each F ( list N N ) ) N )"),
        (Number, "( or ( list-index ( lambda ( =x ) +xN ( odd? N ) -x ) ( list N N ) ) N )"),
        (Vector, "( make-initialized-vector 2 F )"),
    ],
    "",
);

const PORTS: Feature = (
    &[
        (
            Number,
            "( let ( ( =x ( open-input-string \"1\t2\" ) ) ) !x ( - ( read =x ) N ( read =x ) ) -x )",
        ),
        (
            Number,
            "( let ( ( =x ( open-output-string ) ) ) !x ( write N =x ) ( write N =x ) ( string-length ( get-output-string =x ) ) -x )",
        ),
        (
            Number,
            "( string-length ( call-with-output-string ( lambda ( =x ) !x ( write N =x ) -x ) ) )",
        ),
    ],
    "",
);

const HANDLERS: Feature = (
    &[
        (
            Number,
            "( guard ( =y +yN ( ( number? =y ) =y ) -y ) ( guard ( =x +xN ( ( begin ( set! =x N ) #f ) 0 ) -x ) ( raise N ) ) )",
        ),
        (
            Number,
            "( guard ( =x !x ( ( error-object? =x ) ( + N ( car ( error-object-irritants =x ) ) ) ) -x ) ( error \"no\" N ) )",
        ),
    ],
    "",
);

const ARITIES: Feature = (
    &[
        (Procedure, "( case-lambda ( ( =x =y ) 0 ) ( ( =x ) +xN N -x ) )"),
        (
            Procedure,
            "( lambda ( =x #!optional =y ) +xN !y ( if ( default-object? =y ) N 0 ) -y -x )",
        ),
        (
            Number,
            "( let () !x !y ( define-values ( =x =y ) ( values N N ) ) +xN +yN N -y -x -y -x )",
        ),
    ],
    "",
);

const MACRO_MAKERS: Feature = (
    &[(Number, "( plus-two N )"), (Number, "( again-and N )")],
    "(define-syntax define-adder (syntax-rules () ((_ name v) (define-syntax name (syntax-rules () ((_ e) (+ v e)))))))
(define-adder plus-two 2)
(define-syntax define-doubler (syntax-rules () ((_ name) (define-syntax name (syntax-rules () ((_ e) (let ((x e)) (+ x x))))))))
(define-doubler again-and)\n",
);

/// What the inner macro's template holds of the outer one's has been renamed.
const RENAMED_TEMPLATES: Feature = (
    &[(Number, "( sum N )")],
    "(define-syntax define-sum (syntax-rules () ((_ name v) (define-syntax name (syntax-rules () ((_ e) (let ((x 1)) (let ((v 2)) (+ x v e)))))))))
(define-sum sum x)\n",
);

/// The macro has a variable at the top level that nothing else can name.
const HIDDEN_VARIABLES: Feature = (
    &[(Number, "( tick )")],
    "(define-syntax define-ticker (syntax-rules () ((_ name) (begin (define ticks 0) (define-syntax name (syntax-rules () ((_) (begin (set! ticks (+ ticks 1)) ticks))))))))
(define-ticker tick)\n",
);

const LOCAL_MACROS: Feature = (
    &[
        (
            Number,
            "( let-syntax ( ( =x ( syntax-rules () ( ( _ e ) ( + e #N ) ) ) ) ) !x ( =x N ) -x )",
        ),
        (
            Number,
            "( let () !x ( define-syntax =x ( syntax-rules () ( ( _ e ) ( let ( ( =y 1 ) ) ( - e =y ) ) ) ) ) ( =x N ) -x )",
        ),
    ],
    "",
);

const LIBRARIES: Feature = (
    &[(Number, "( add! N )"), (Number, "( look )"), (Number, "( doubled N )")],
    "(define-library (total) (export add! doubled (rename peek look)) (import (scheme base) (scheme write))
  (begin (display 0) (define x 0) (define (add! n) (set! x (+ x n)) x) (define (peek) x)
         (define-syntax doubled (syntax-rules () ((_ e) (add! (* 2 e)))))))
(import (total))\n",
);

/// It ends a program that has the library.
pub const LATE_IMPORT: &str = "(import (prefix (total) total:))\n(display (total:look))\n";

const RENAMED_IMPORTS: Feature = (
    &[(Number, "( least N N )"), (Number, "( min N N )")],
    "(import (rename (only (scheme base) min max) (min least) (max min)))\n",
);

const EVALUATION: Feature = (
    &[
        (Number, "( eval ( list ( quote g ) N ) here )"),
        (Number, "( begin ( eval ( read ( open-input-string \"(set!\tg\t-)\" ) ) here ) N )"),
        (Procedure, "( values g )"),
    ],
    "(define here (the-environment)) (define (g x) (+ x 1))\n",
);

/// Steps with these are marked unfaithful, which leaves nothing to judge, so few programs have them.
pub const RARE_FEATURES: &[Feature] = &[RENAMED_TEMPLATES, HIDDEN_VARIABLES];

pub const FURTHER_FEATURES: &[Feature] = &[
    SEARCHES,
    EQUALITY,
    LABELS,
    CYCLES,
    LITERALS,
    MACRO_LITERALS,
    LARGE_NUMBERS,
    STRINGS,
    BYTEVECTORS,
    MUTATORS,
    TABLES,
    MIT_TABLES,
    STREAMS,
    PRINTED_STREAMS,
    PROMISES,
    REENTRY,
    CALLBACKS,
    PORTS,
    HANDLERS,
    ARITIES,
    MACRO_MAKERS,
    LOCAL_MACROS,
    LIBRARIES,
    RENAMED_IMPORTS,
    EVALUATION,
];
