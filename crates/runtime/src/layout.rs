//! The fields of the objects that more than one crate looks into.

/// [`crate::Kind::Closure`]: a `lambda` as the machine evaluates it.
pub mod closure {
    /// The procedure's name, or `#f`. Native closures keep theirs elsewhere.
    pub const NAME: usize = 0;
    /// The number of the `lambda` node.
    pub const CODE: usize = 1;
    pub const ENVIRONMENT: usize = 2;
}

/// [`crate::Kind::Continuation`]: the dynamic state, then the engine's own record of the stack.
pub mod continuation {
    pub const WINDS: usize = 0;
    pub const HANDLERS: usize = 1;
    pub const PARAMETERS: usize = 2;
    pub const STACK: usize = 3;
}

/// [`crate::Kind::Parameter`]
pub mod parameter {
    /// The value outside any `parameterize`.
    pub const VALUE: usize = 0;
    /// A procedure, or `#f`.
    pub const CONVERTER: usize = 1;
    /// The symbol of a built-in parameter such as `current-output-port`, or `#f`.
    pub const NAME: usize = 2;
}

/// [`crate::Kind::Port`]
pub mod port {
    /// The bits of its [`crate::port::Flags`].
    pub const FLAGS: usize = 0;
    /// A bytevector, of which the part from `START` to `END` is in use.
    pub const BUFFER: usize = 1;
    pub const START: usize = 2;
    pub const END: usize = 3;
    /// The host's number for an output file.
    pub const HANDLE: usize = 4;
}

/// [`crate::Kind::Promise`]
pub mod promise {
    use crate::Value;

    /// One of the four below.
    pub const STATE: usize = 0;
    pub const CONTENT: usize = 1;

    /// The content is the value.
    pub const FORCED: Value = Value::fixnum(0);
    /// The content is the thunk of a `delay`.
    pub const DELAYED: Value = Value::fixnum(1);
    /// The content is the thunk of a `delay-force`.
    pub const CHAINED: Value = Value::fixnum(2);
    /// The content is another promise, which a `delay-force` has merged this one into.
    pub const MERGED: Value = Value::fixnum(3);
}

/// [`crate::Kind::Record`]: its type, then its fields.
pub mod record {
    pub const TYPE: usize = 0;
    pub const FIELDS: usize = 1;
}

/// [`crate::Kind::RecordType`]; see [`crate::record`].
pub mod record_type {
    pub const DESCRIPTION: usize = 0;
    pub const NAME: usize = 1;
    /// A vector of symbols.
    pub const FIELD_NAMES: usize = 2;
    /// The type that it extends, the name of a built-in type of exception, or `#f`.
    pub const PARENT: usize = 3;
    /// Whether another type extends it, so that an instance may have a type other than this.
    pub const HAS_SUBTYPES: usize = 4;
    /// The type's procedures start here.
    pub const PROCEDURES: usize = 5;
}

/// [`crate::Kind::Stream`] has a number of fields that says which kind it is.
pub mod stream {
    /// The promise of a stream, as `stream-lazy` makes.
    pub const LAZY: usize = 1;
    /// The promises of its first element and of its rest, as `stream-cons` makes. Or the
    /// procedure and the stream that `stream-map` was given.
    pub const PAIR: usize = 2;
}

/// [`crate::Kind::RecordProcedure`]; [`crate::record::operation`] decodes it.
pub mod record_procedure {
    pub const TYPE: usize = 0;
    /// Its position among the procedures of its type.
    pub const INDEX: usize = 1;
    pub const NAME: usize = 2;
    pub const OPERATION: usize = 3;
    /// The numbers of the fields it fills, reads or changes start here.
    pub const FIELDS: usize = 4;
}

/// [`crate::Kind::Condition`]
pub mod condition {
    /// Usually a string, but `error` takes anything.
    pub const MESSAGE: usize = 0;
    pub const IRRITANTS: usize = 1;
    /// A symbol, as MIT Scheme names its condition types: `simple-error` for what `error` makes.
    /// For a type of the program's own, the type itself.
    pub const KIND: usize = 2;
    /// The offending value or name, or `#f`. For a type of the program's own, an association list
    /// of its fields.
    pub const DATUM: usize = 3;
    /// What to tell the user if a fault is raised again and not caught: a list of strings, the
    /// message and then the hints. Empty for what `error` makes.
    pub const EXPLANATION: usize = 4;
}
