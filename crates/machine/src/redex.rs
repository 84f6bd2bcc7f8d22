//! Naming the rule that a paused machine is about to use.

use std::fmt;
use std::str::FromStr;

use substep_expander::tree::Expression;
use substep_library::Private;
use substep_runtime::primitive::{Action, Control as Request};
use substep_runtime::{Kind, Value};

use crate::{Closure, Control, Machine};

macro_rules! rules {
    ($($rule:ident $name:literal)*) => {
        /// What one step does.
        #[derive(Clone, Copy, PartialEq, Eq, Hash, Debug)]
        pub enum Rule { $($rule),* }

        impl Rule {
            pub const ALL: &[Rule] = &[$(Rule::$rule),*];

            pub fn name(self) -> &'static str {
                match self { $(Rule::$rule => $name),* }
            }
        }
    };
}

rules! {
    Start "start" Comb "comb" Var "var"
    If "if" Cond "cond" Case "case" And "and" Or "or"
    Let "let" LetStar "let*" Letrec "letrec" Define "define" Assign "assign"
    Seq "seq" Expand "expand" Quasi "quasi" Force "force"
    CallCc "call-cc" Throw "throw" Raise "raise" TheEnv "the-env" Access "access"
}

impl fmt::Display for Rule {
    fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        formatter.pad(self.name())
    }
}

impl FromStr for Rule {
    type Err = String;

    fn from_str(name: &str) -> Result<Rule, String> {
        Rule::ALL.iter().copied().find(|rule| rule.name() == name).ok_or_else(|| {
            let names: Vec<&str> = Rule::ALL.iter().map(|rule| rule.name()).collect();
            format!("there is no rule `{name}`; the rules are {}", names.join(", "))
        })
    }
}

impl Machine {
    /// The rule of the next step, if the machine is paused.
    pub fn next_rule(&self) -> Option<Rule> {
        if let Control::Apply(_) = self.control() {
            return Some(self.rule_for_applying(self.application()[0]));
        }
        let (node, _) = self.place()?;
        Some(match self.expander.tree()[node].expression {
            _ if self.expander.tree()[node].library => Rule::Comb,
            Expression::Local(_) | Expression::Global(_) => Rule::Var,
            Expression::If(_) => Rule::If,
            Expression::Cond(_) => Rule::Cond,
            Expression::Case(_) => Rule::Case,
            Expression::And(_) => Rule::And,
            Expression::Or(_) => Rule::Or,
            Expression::Let(_) | Expression::NamedLet(_) => Rule::Let,
            Expression::LetStar(_) => Rule::LetStar,
            Expression::Define { .. } if self.plans.plans[node.0 as usize].in_letrec => {
                Rule::Letrec
            }
            Expression::Define { .. } | Expression::DefineRecord(_) => Rule::Define,
            Expression::Assign { .. } => Rule::Assign,
            Expression::Sequence(_) => Rule::Seq,
            Expression::Derived(_) => Rule::Expand,
            Expression::Quasi(_) => Rule::Quasi,
            Expression::TheEnvironment(_) => Rule::TheEnv,
            Expression::Call(_)
            | Expression::Constant(_)
            | Expression::Lambda(_)
            | Expression::Letrec { .. }
            | Expression::Delay { .. } => Rule::Comb,
        })
    }

    fn rule_for_applying(&self, procedure: Value) -> Rule {
        if procedure.is(Kind::Continuation) {
            return Rule::Throw;
        }
        if let Some(Action::Control(Request::CallCc)) =
            procedure.as_primitive().map(|primitive| primitive.get().action)
        {
            return Rule::CallCc;
        }
        let tree = self.expander.tree();
        let library = Closure::of(procedure).filter(|closure| tree[closure.code].library);
        match library.and_then(|closure| closure.lambda(tree).name).map(|name| name.name()) {
            Some(name) if name == Private::Remember => Rule::Force,
            Some(name) if name == Private::Throw => Rule::Throw,
            Some(name) if name == Private::MiniRaise => Rule::Raise,
            Some("force" | "stream-cdr" | "stream-rest") => Rule::Force,
            Some("raise" | "raise-continuable" | "error") => Rule::Raise,
            Some("environment-lookup" | "environment-assign!") => Rule::Access,
            _ => Rule::Comb,
        }
    }
}
