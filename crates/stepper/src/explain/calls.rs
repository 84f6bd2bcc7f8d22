//! The sentences for steps that apply a procedure.

use substep_expander::tree::{Clause, VariableId};
use substep_library::Private;
use substep_machine::{Closure, Lookups, Rule, Thunk};
use substep_pretty::Text;
use substep_runtime::layout::promise::{FORCED, STATE};
use substep_runtime::primitive::{Action, Control as Request};
use substep_runtime::{Kind, Symbol, Value, printer, promise};

use super::{Draft, Redex, keyword, listed, short};
use crate::pending_frames;

impl Redex<'_> {
    pub(super) fn application(&self, rule: Rule) -> Draft {
        let (tree, values) = (self.machine.expander.tree(), self.machine.application());
        let name =
            printer::procedure_name(&self.machine.runtime, values[0]).map(Symbol::unqualified);
        let is_private = name.is_some_and(|name| name.starts_with('%'));
        let words = if is_private { self.plain_words() } else { self.words() };
        let (operator, arguments) = (&words[0], &words[1..]);
        match (rule, Closure::of(values[0])) {
            (Rule::Force, _) => self.force(name.unwrap_or_default(), &words),
            (Rule::CallCc, _) => self.capture(&words),
            (Rule::Throw, _) => {
                let passed = listed(if is_private { &arguments[1..] } else { arguments });
                Draft::Whole(format!(
                    "The continuation is called with {passed}, so what it holds replaces all \
                     that was waiting"
                ))
            }
            (Rule::Raise, _) => self.raise(name == Some("error"), arguments),
            (Rule::Access, _) if arguments.len() >= 2 => {
                let variable = format!("The variable {}", arguments[1].trim_start_matches('\''));
                match arguments.get(2) {
                    Some(value) => Draft::Whole(format!("{variable} is to be set to {value}")),
                    None => Draft::BuiltIn(format!("{variable} is looked up in its environment")),
                }
            }
            (_, Some(closure)) if !tree[closure.code].library => self.own_call(closure, &words),
            _ if is_private => self.library_goes_on(),
            _ => self.built_in_call(name.unwrap_or(operator), &words),
        }
    }

    /// The procedure and the arguments, as the step shows them.
    fn words(&self) -> Vec<String> {
        self.shown(&[], self.machine.application().len()).unwrap_or_else(|| self.plain_words())
    }

    fn plain_words(&self) -> Vec<String> {
        self.machine.application().iter().map(|&value| self.value(value)).collect()
    }

    /// What to call a procedure that the step shows as `word`.
    fn callee<'a>(&self, closure: Closure, word: &'a str) -> &'a str {
        match closure.lambda(self.machine.expander.tree()).name {
            _ if !word.contains(' ') => word,
            name => name.map_or("the lambda", Symbol::name),
        }
    }

    fn own_call(&self, closure: Closure, words: &[String]) -> Draft {
        let (tree, values) = (self.machine.expander.tree(), &self.machine.application()[1..]);
        let lambda = closure.lambda(tree);
        if lambda.hidden {
            return self.library_goes_on();
        }
        let accepts = |clause: &&Clause| {
            let extra = values.len().checked_sub(clause.required as usize);
            extra.is_some_and(|extra| extra <= clause.optional as usize || clause.rest)
        };
        let callee = self.callee(closure, &words[0]);
        let Some(clause) = lambda.clauses.iter().find(accepts) else {
            return Draft::Whole(format!("The call of {callee} has the wrong number of arguments"));
        };
        let (variables, named) = (&tree[clause.scope].variables, clause.required + clause.optional);
        let (given, extra) = words[1..].split_at(values.len().min(named as usize));
        let mut bindings: Vec<_> = variables.iter().copied().zip(given.iter().cloned()).collect();
        if clause.rest {
            let list = match extra {
                [] => "the empty list".to_owned(),
                _ => format!("a list of {}", listed(extra)),
            };
            bindings.push((variables[named as usize], list));
        }
        let bindings = self.bindings(&bindings, values);
        Draft::Whole(format!("The call of {callee} becomes its body{bindings}"))
    }

    /// `, with x replaced by 1 and y by 2`, or nothing if there are no variables.
    pub(super) fn bindings(&self, bindings: &[(VariableId, String)], values: &[Value]) -> String {
        let (tree, variant) = (self.machine.expander.tree(), self.machine.runtime.settings.variant);
        let substitutes = variant.substitutes() && self.machine.lookups() != Lookups::Every;
        let mut last_verb = "";
        let phrase = |(nth, (variable, word)): (usize, &(VariableId, String))| {
            let (verb, preposition) = match values.get(nth) {
                Some(value) if value.is(Kind::Alias) => ("standing ", "for"),
                _ if substitutes && !tree[*variable].assigned => ("replaced ", "by"),
                _ => ("bound ", "to"),
            };
            let verb = if std::mem::replace(&mut last_verb, verb) == verb { "" } else { verb };
            format!("{} {verb}{preposition} {word}", tree[*variable].name)
        };
        let phrases: Vec<String> = bindings.iter().enumerate().map(phrase).collect();
        let is_waiting = |(&value, (_, word)): (&Value, &(VariableId, String))| {
            Thunk::of(value).is_some_and(|thunk| thunk.value().is_none()) && word.starts_with('(')
        };
        match phrases.is_empty() {
            true => String::new(),
            false if values.iter().zip(bindings).any(is_waiting) => {
                format!(", with {}, not yet evaluated", listed(&phrases))
            }
            false => format!(", with {}", listed(&phrases)),
        }
    }

    fn built_in_call(&self, name: &str, words: &[String]) -> Draft {
        let (procedure, operator) = (self.machine.application()[0], &words[0]);
        let request = procedure.as_primitive().and_then(|id| match id.get().action {
            Action::Control(request) => Some(request),
            _ => None,
        });
        let sentence = match (name, &words[1..]) {
            ("display" | "write" | "displayln" | "print", [value]) => {
                format!("The built-in {operator} prints {value}")
            }
            ("newline", []) => format!("The built-in {operator} ends the line of output"),
            ("set-car!" | "set-mcar!", [pair, value]) => {
                format!("The car of {pair} is changed to {value}")
            }
            ("set-cdr!" | "set-mcdr!", [pair, value]) => {
                format!("The cdr of {pair} is changed to {value}")
            }
            ("vector-set!", [vector, index, value]) => {
                format!("Element {index} of {vector} is changed to {value}")
            }
            (_, [callee, .., list]) if request == Some(Request::Apply) => {
                format!("The elements of {list} are spread out as arguments of {callee}")
            }
            (_, [code, ..]) if request == Some(Request::Eval) => {
                format!("The datum {code} is taken as code, to be evaluated")
            }
            (_, []) if procedure.is(Kind::Parameter) => {
                return Draft::BuiltIn(format!(
                    "The parameter {operator} is asked for its current value"
                ));
            }
            (_, arguments) => {
                let is_of_record = procedure.is(Kind::RecordProcedure);
                let kind = if is_of_record { "record procedure" } else { "built-in" };
                let has_alias = name != operator && !operator.contains(' ');
                let operator = if has_alias {
                    format!("{name}, here called {operator},")
                } else {
                    operator.clone()
                };
                return Draft::BuiltIn(match arguments {
                    [] => format!("The {kind} {operator} is called"),
                    _ => format!("The {kind} {operator} is applied to {}", listed(arguments)),
                });
            }
        };
        Draft::Whole(sentence)
    }

    /// A step of a library procedure or form that is under way.
    pub(super) fn library_goes_on(&self) -> Draft {
        let call =
            self.machine.place().map(|(node, within)| self.machine.responsible(node, within));
        let call = call.map(|call| self.source(call)).unwrap_or_default();
        let (expander, name) = (&self.machine.expander, Symbol::new(keyword(&call)));
        let is_racket = || expander.built_in_meaning(name).is_some();
        Draft::BuiltIn(match expander.is_built_in(name) || is_racket() {
            true => format!("The built-in {} does its next piece of work", keyword(&call)),
            false => format!("The built-in that {call} called does its next piece of work"),
        })
    }

    /// How a step of a built-in has turned out, seen from after it. `depth` frames waited for it.
    pub(super) fn outcome(&self, depth: usize) -> String {
        let (tree, values) = (self.machine.expander.tree(), self.machine.application());
        if self.machine.lowest_return() <= depth {
            let is_value = |text: &String| text != "(if #f #f)" && text != "(void)";
            let result = self.text.and_then(Text::result).filter(is_value);
            return result.map_or(String::new(), |it| format!(", and gives {}", short(&it)));
        }
        let callee = values.first().and_then(|&it| Closure::of(it));
        match callee.filter(|it| !tree[it.code].library && !it.lambda(tree).hidden) {
            Some(closure) => {
                let words = self.words();
                let callee = self.callee(closure, &words[0]);
                match &words[1..] {
                    [] => format!(", and is about to call {callee}"),
                    arguments => {
                        format!(", and is about to call {callee} on {}", listed(arguments))
                    }
                }
            }
            None => self.whole().map_or(String::new(), |redex| format!(", and comes to {redex}")),
        }
    }

    fn force(&self, name: &str, words: &[String]) -> Draft {
        let values = self.machine.application();
        let (what, promise) = match (name, values, words) {
            (_, [_, _, value], _) if name == Private::Remember => {
                let value = self.value(*value);
                return Draft::Whole(format!(
                    "The delayed code has given {value}, which its promise keeps from now on"
                ));
            }
            ("force", [_, promise], [_, word]) => (format!("The promise {word}"), *promise),
            (_, [_, stream], [_, word]) => {
                (format!("The rest of {word}"), stream.as_pair().map_or(*stream, |it| it.cdr()))
            }
            _ => return self.built_in_call(name, words),
        };
        match promise.as_kind(Kind::Promise).map(promise::representative) {
            Some(promise) if promise.get(STATE) == FORCED => Draft::Rewriting(
                format!("{what} has been forced before, so no code runs"),
                ": it is",
            ),
            Some(_) => {
                Draft::Whole(format!("{what} is forced for the first time, so its code is to run"))
            }
            None => self.built_in_call(name, words),
        }
    }

    fn capture(&self, words: &[String]) -> Draft {
        let receiver = words.last().map_or("its argument", String::as_str);
        let mut waiting = pending_frames(self.machine);
        let context = match (waiting.next(), waiting.len()) {
            (None, _) => "Nothing waits here, and that empty context".to_owned(),
            (Some(only), 0) => format!("What waits here, {},", only.text),
            (Some(first), _) => format!("What waits here, {} and all around it,", first.text),
        };
        Draft::Whole(format!("{context} is packed up as a procedure and passed to {receiver}"))
    }

    fn raise(&self, is_error: bool, arguments: &[String]) -> Draft {
        let is_condition =
            self.machine.application().get(1).is_some_and(|it| it.is(Kind::Condition));
        let what = match arguments.first() {
            Some(message) if is_error => format!("An error with the message {message}"),
            Some(object) if !is_condition => format!("The object {object}"),
            _ => "An error".to_owned(),
        };
        Draft::Whole(match self.machine.runtime.dynamic.handlers.is_null() {
            true => format!("{what} is raised, with no handler to go to"),
            false => format!("{what} is raised, and goes to the innermost handler"),
        })
    }
}
