//! The sentences for steps that look up a variable or reduce a special form.

use substep_expander::tree::{Case, CondClause, Expression, NodeId, ScopeId, Target, Then, Tree};
use substep_machine::{Control, Frame, Place, Rule};
use substep_runtime::equivalence::eqv;
use substep_runtime::{Symbol, Value, printer};

use super::{Draft, Redex, keyword, listed, short};

/// A form that is about to be reduced.
struct Ready {
    frame: Frame,
    /// The values of its parts in the order of the text, and the one that came last.
    values: Vec<Value>,
    latest: Value,
}

impl Redex<'_> {
    fn tree(&self) -> &Tree {
        self.machine.expander.tree()
    }

    fn ready(&self) -> Option<Ready> {
        let Control::Return(latest) = self.machine.control() else {
            let (node, environment) = self.machine.place()?;
            let frame = Frame::new(node, environment);
            return Some(Ready { frame, values: Vec::new(), latest: Value::UNSPECIFIED });
        };
        let top = self.machine.frames().next()?;
        let (gathered, order) =
            ([top.values, &[latest]].concat(), self.machine.runtime.settings.order);
        let values = (0..gathered.len()).map(|nth| gathered[order.position(nth, gathered.len())]);
        Some(Ready { frame: top.frame, values: values.collect(), latest })
    }

    pub(super) fn form(&self, rule: Rule) -> Draft {
        let Some(ready) = self.ready().filter(|_| rule != Rule::Comb) else {
            return self.library_goes_on();
        };
        let (tree, Ready { frame, latest, .. }) = (self.tree(), &ready);
        Draft::Whole(match &tree[frame.node].expression {
            Expression::Local(local) => return self.lookup(tree[local.variable].name),
            Expression::Global(global) => return self.lookup(tree[*global].name),
            Expression::If(form) => {
                let branch = match form.alternative {
                    _ if latest.is_true() => "the if becomes its first branch",
                    Some(_) => "the if becomes its second branch",
                    None => "the if, which has no second branch, has no value",
                };
                format!("{}, so {branch}", self.verdict("test", form.test, &ready))
            }
            Expression::Cond(clauses) => self.cond(clauses, &ready),
            Expression::Case(case) => self.case(case, *latest),
            Expression::And(parts) => self.connective("and", parts, latest.is_true(), &ready),
            Expression::Or(parts) => self.connective("or", parts, !latest.is_true(), &ready),
            Expression::Let(form) => {
                let bindings = self.let_bindings(form.scope, 1, &ready.values);
                format!("The let becomes its body{bindings}")
            }
            Expression::NamedLet(form) => {
                let name = tree[tree[form.scope].variables[0]].name;
                let values = (0..ready.values.len()).map(|nth| self.bound(2, nth, &ready.values));
                let values = listed(&values.collect::<Vec<_>>());
                format!("The named let makes the procedure {name}, and will apply it to {values}")
            }
            Expression::LetStar(form) => {
                let binding = self.let_bindings(form.bindings[frame.progress].0, 1, &[*latest]);
                match frame.progress + 1 == form.bindings.len() {
                    true => format!("The let* becomes its body{binding}"),
                    false => format!("The let* goes on to its next variable{binding}"),
                }
            }
            Expression::Define { target, value } => self.definition(*target, *value, rule, &ready),
            Expression::DefineRecord(form) => {
                let names: Vec<_> = form.targets.iter().map(|&it| self.name(it)).collect();
                format!("The record type {} is made, with {}", names[0], listed(&names[1..]))
            }
            Expression::Assign { target, .. } => self.assignment(*target, &ready),
            Expression::Sequence(_) => {
                let value = self.value(*latest);
                format!("Nothing uses the value {value}, so it is dropped and the sequence goes on")
            }
            Expression::Derived(form) => {
                let text = self.whole().unwrap_or_else(|| self.source(frame.node));
                let keyword = keyword(&text);
                if !self.calls_private_procedure(form.expansion) {
                    return Draft::Rewriting(format!("The {keyword} form is rewritten"), " as");
                }
                format!("The {keyword} form is handed to the built-in that carries it out")
            }
            Expression::Quasi(_) => {
                let values: Vec<_> = ready.values.iter().map(|&it| self.value(it)).collect();
                let beginning = format!("The template is filled in with {}", listed(&values));
                return Draft::Rewriting(beginning, ", and gives");
            }
            Expression::TheEnvironment(_) => {
                let frames = frame.environment.chain();
                let variables = frames.flat_map(|frame| &tree[frame.scope()].variables);
                let names: Vec<_> = variables.map(|&it| tree[it].name.to_string()).collect();
                match names.is_empty() {
                    true => "The global environment becomes a value".to_owned(),
                    false => {
                        format!("The environment that binds {} becomes a value", listed(&names))
                    }
                }
            }
            Expression::Constant(_)
            | Expression::Lambda(_)
            | Expression::Call(_)
            | Expression::Letrec { .. }
            | Expression::Delay { .. } => return self.library_goes_on(),
        })
    }

    /// Whether a macro's expansion is a call of one of the library's private procedures. Steps show
    /// such a call as the form that it came from.
    fn calls_private_procedure(&self, node: NodeId) -> bool {
        let tree = self.tree();
        let Expression::Call(parts) = &tree[node].expression else { return false };
        matches!(tree[parts[0]].expression, Expression::Global(it) if tree[it].name.name().starts_with('%'))
    }

    fn name(&self, target: Target) -> String {
        match target {
            Target::Local(local) => self.tree()[local.variable].name.to_string(),
            Target::Global(global) => self.tree()[global].name.to_string(),
        }
    }

    fn lookup(&self, name: Symbol) -> Draft {
        let name = self.whole().unwrap_or_else(|| name.to_string());
        let beginning = format!("The variable {name} is replaced by its current value");
        Draft::Rewriting(beginning, ",")
    }

    /// `The test (= n 0) is false`. A part that a macro made has no text of its own.
    fn verdict(&self, role: &str, part: NodeId, ready: &Ready) -> String {
        let tree = self.tree();
        let has_text = match &tree[part].expression {
            _ if tree[part].span == tree[ready.frame.node].span => false,
            Expression::Call(parts) => tree[parts[0]].span != tree[part].span,
            other => !matches!(other, Expression::Constant(_)),
        };
        let text = if has_text { format!(" {}", self.source(part)) } else { String::new() };
        match ready.latest {
            Value::TRUE => format!("The {role}{text} is true"),
            Value::FALSE => format!("The {role}{text} is false"),
            other => format!("The {role}{text} gives {}, which counts as true", self.value(other)),
        }
    }

    fn cond(&self, clauses: &[CondClause], ready: &Ready) -> String {
        let [clause, later @ ..] = &clauses[ready.frame.progress..] else { return String::new() };
        let Some(test) = clause.test else {
            return "The cond has only an else clause, so that is chosen".to_owned();
        };
        let outcome = match (clause.then, later.first()) {
            (Then::Body(_), _) if ready.latest.is_true() => "its clause is chosen".to_owned(),
            (Then::Value, _) if ready.latest.is_true() => "that is the cond's value".to_owned(),
            (Then::Receiver(receiver), _) if ready.latest.is_true() => {
                format!("that value goes to {}", self.source(receiver))
            }
            (_, None) => "no clause is left, and the cond has no value".to_owned(),
            (_, Some(CondClause { test: None, .. })) => "the else clause is chosen".to_owned(),
            (_, Some(_)) => "its clause is dropped and the next is tried".to_owned(),
        };
        format!("{}, so {outcome}", self.verdict("test", test, ready))
    }

    fn case(&self, case: &Case, key: Value) -> String {
        let (runtime, word) = (&self.machine.runtime, self.value(key));
        let lists_key = |data: Value| data.elements().any(|datum| eqv(&runtime.heap, datum, key));
        let mut all_data = case.clauses.iter().map(|clause| clause.data.map(|data| data.get()));
        match all_data.find(|data| data.is_none_or(lists_key)) {
            Some(Some(data)) => {
                let data = short(&printer::brief(runtime, data));
                format!("The key {word} is among {data}, so that clause is chosen")
            }
            Some(None) => format!("No clause lists the key {word}, so the else clause is chosen"),
            None => format!("No clause lists the key {word}, so the case has no value"),
        }
    }

    fn connective(&self, keyword: &str, parts: &[NodeId], goes_on: bool, ready: &Ready) -> String {
        let verdict = self.verdict("operand", parts[ready.frame.progress], ready);
        match goes_on {
            true => format!("{verdict}, so the {keyword} form goes on to the next"),
            false => {
                format!(
                    "{verdict}, so that is the value of the {keyword} form, and the rest is skipped"
                )
            }
        }
    }

    /// The value of the `nth` binding, in the list that is element `place` of the redex.
    fn bound(&self, place: usize, nth: usize, values: &[Value]) -> String {
        let shown = self.shown(&[place, nth], 2).and_then(|mut binding| binding.pop());
        shown.unwrap_or_else(|| self.value(values[nth]))
    }

    fn let_bindings(&self, scope: ScopeId, place: usize, values: &[Value]) -> String {
        let words = (0..values.len()).map(|nth| self.bound(place, nth, values));
        let bindings: Vec<_> = self.tree()[scope].variables.iter().copied().zip(words).collect();
        self.bindings(&bindings, values)
    }

    /// The name and the value in `(define name value)` or `(set! name value)`.
    fn name_and_value(&self, target: Target, value: Value) -> (String, String) {
        match self.shown(&[], 3).as_deref() {
            Some([keyword, name, value])
                if matches!(keyword.as_str(), "define" | "set!") && !name.starts_with('(') =>
            {
                (name.clone(), value.clone())
            }
            _ => (self.name(target), self.value(value)),
        }
    }

    fn definition(
        &self,
        target: Target,
        value: Option<NodeId>,
        rule: Rule,
        ready: &Ready,
    ) -> String {
        let (name, word) = self.name_and_value(target, ready.latest);
        let procedures = self.procedures_defined(ready.frame.node);
        match (value, &procedures[..]) {
            (None, _) => format!("The variable {name} is made, with no value yet"),
            (_, [_]) => format!("The procedure {name} is defined"),
            (_, [_, ..]) => format!("The procedures {} are defined", listed(&procedures)),
            _ if rule == Rule::Letrec => {
                format!("The letrec's variable {name} gets its value, {word}")
            }
            _ => format!("The name {name} is defined as {word}"),
        }
    }

    /// The names in the run of procedure definitions that starts at `first`. One step makes them
    /// all.
    fn procedures_defined(&self, first: NodeId) -> Vec<String> {
        let tree = self.tree();
        let around = self.machine.frames().nth(1).map(|it| &tree[it.frame.node].expression);
        let items = match around {
            Some(Expression::Sequence(body)) if body.items.contains(&first) => &body.items[..],
            _ => &[first],
        };
        let procedure = |&item: &NodeId| match tree[item].expression {
            Expression::Define { target, value: Some(value) } => {
                matches!(tree[value].expression, Expression::Lambda(_)).then(|| self.name(target))
            }
            _ => None,
        };
        items.iter().skip_while(|&&item| item != first).map_while(procedure).collect()
    }

    fn assignment(&self, target: Target, ready: &Ready) -> String {
        let (name, value) = self.name_and_value(target, ready.latest);
        // Under a variant the name may stand for another variable than the one that is written.
        let place = self.machine.runtime.settings.variant.is_standard().then(|| match target {
            Target::Local(it) => Place::Local(ready.frame.environment.outer(it.depth), it.index),
            Target::Global(global) => Place::Global(global),
        });
        match place.map(|place| place.get(self.tree())).filter(|old| !old.is_missing()) {
            Some(old) => format!("The variable {name} changes from {} to {value}", self.value(old)),
            None => format!("The variable {name} is set to {value}"),
        }
    }
}
