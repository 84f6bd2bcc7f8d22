//! The rules of evaluation that a teacher may change. They govern the user's procedures and `let`
//! forms: built-in and library procedures stay strict and lexical.

/// Where a procedure's body finds the variables that it does not bind.
#[derive(Clone, Copy, PartialEq, Eq, Debug, Default)]
pub enum Scoping {
    /// Where the procedure was made.
    #[default]
    Lexical,
    /// Where it is called.
    Dynamic,
}

/// What a parameter is bound to.
#[derive(Clone, Copy, PartialEq, Eq, Debug, Default)]
pub enum Passing {
    /// The operand's value.
    #[default]
    Value,
    /// The operand's own variable, if it is one.
    Reference,
    /// The operand itself, which is evaluated at each use.
    Name,
    /// The operand itself, which is evaluated at its first use.
    Need,
}

/// When the names that a body defines come into scope.
#[derive(Clone, Copy, PartialEq, Eq, Debug, Default)]
pub enum Defines {
    /// All at once, on entry. Using one before its definition has run is an error.
    #[default]
    Simultaneous,
    /// One by one. Until then, each means what it does outside the body.
    Sequential,
}

#[derive(Clone, Copy, PartialEq, Eq, Debug, Default)]
pub struct Variant {
    pub scope: Scoping,
    pub pass: Passing,
    pub defines: Defines,
}

impl Variant {
    pub fn is_standard(self) -> bool {
        self == Variant::default()
    }

    /// Whether operands reach the user's procedures unevaluated.
    pub fn is_lazy(self) -> bool {
        matches!(self.pass, Passing::Name | Passing::Need)
    }

    /// Whether a variable that no `set!` names is sure to keep its value.
    pub fn substitutes(self) -> bool {
        self.scope == Scoping::Lexical && self.pass != Passing::Reference
    }

    /// Why these rules cannot be had together, if they cannot.
    pub fn conflict(self) -> Option<&'static str> {
        (self.scope == Scoping::Dynamic && self.pass != Passing::Value).then_some(
            "dynamic scope goes only with passing by value: an alias or an unevaluated operand \
             holds on to the caller's variables, which a dynamically scoped program cannot name",
        )
    }
}
