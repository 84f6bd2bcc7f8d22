//! The `for` family. Each becomes the named `let` that a student would write, with a variable for
//! its place in each sequence and one for each accumulator. Nested loops go on by calling the
//! loop outside them, so every call is a tail call.

use super::parameters::keyword_of;
use super::{block_of, fill};
use crate::expand::special::Use;
use crate::expand::{Expansion, Result};
use crate::form::{Form, Shape};

/// How one clause walks along its sequence.
#[derive(Default)]
struct Walk {
    /// Bindings around the loop, for what is computed once.
    limits: Vec<Form>,
    /// The loop's variables, with their first values.
    places: Vec<Form>,
    /// Whether there is more.
    tests: Vec<Form>,
    /// The clause's own variables, with their values.
    elements: Vec<Form>,
    /// The next value of each place.
    steps: Vec<Form>,
}

/// What a member of the family makes of the values of its body. In these templates `$0` is the
/// accumulator, `$1` the body and `$2` the start of the call that goes round again.
struct Accumulation {
    start: Option<&'static str>,
    turn: &'static str,
    end: &'static str,
}

fn accumulation(ending: &str) -> Accumulation {
    let (start, turn, end) = match ending {
        "list" => (Some("(quote ())"), "($2 (cons $1 $0))", "(reverse $0)"),
        "vector" => (Some("(quote ())"), "($2 (cons $1 $0))", "(list->vector (reverse $0))"),
        "set" => (Some("(quote ())"), "($2 (cons $1 $0))", "(list->set (reverse $0))"),
        "hash" => (
            Some("(quote ())"),
            "($2 (cons (call-with-values (lambda () $1) cons) $0))",
            "(make-immutable-hash (reverse $0))",
        ),
        "sum" => (Some("0"), "($2 (+ $0 $1))", "$0"),
        "product" => (Some("1"), "($2 (* $0 $1))", "$0"),
        "last" => (Some("#f"), "($2 $1)", "$0"),
        "and" => (Some("#t"), "(let (($0 $1)) (and $0 ($2 $0)))", "$0"),
        "or" => (None, "(or $1 ($2))", "#f"),
        "first" => (None, "$1", "#f"),
        _ => (None, "(begin $1 ($2))", "(void)"),
    };
    Accumulation { start, turn, end }
}

struct Loop<'a> {
    it: &'a Use<'a>,
    is_nested: bool,
    accumulators: Vec<Form>,
    /// The value of the whole form, once there are no more turns.
    end: Form,
    body: Form,
    turn: &'static str,
}

impl Expansion<'_> {
    pub(super) fn for_loop(&mut self, it: &Use) -> Result<Form> {
        let (family, ending) = it.special.name.split_once('/').unwrap_or((it.special.name, ""));
        let mut operands = it.operands;
        let (accumulators, starts, end, turn) = if ending == "fold" {
            let [header, rest @ ..] = operands else { return Err(it.wrong_count()) };
            operands = rest;
            accumulators_of(it, header)?
        } else {
            let Accumulation { start, turn, end } = accumulation(ending);
            let result = self.fresh("result", it.form);
            let end = fill(end, it.form, &[&result]);
            let starts: Vec<Form> = start.iter().map(|start| fill(start, it.form, &[])).collect();
            (start.map(|_| result).into_iter().collect(), starts, end, turn)
        };
        let [clauses, body @ ..] = operands else { return Err(it.wrong_count()) };
        let mut clauses = it.list("a list of clauses", clauses)?.to_vec();
        let mut body = it.body(body)?;
        // A `#:break` at the start of the body does what it would at the end of the clauses.
        while let [keyword, test, rest @ ..] = body
            && keyword_of(keyword).is_some()
        {
            clauses.extend([keyword.clone(), test.clone()]);
            body = rest;
        }
        let body = block_of(it.body(body)?, it.form);
        let whole = Loop { it, is_nested: family == "for*", accumulators, end, body, turn };
        self.loop_over(&whole, &clauses, &starts, None)
    }

    /// The loop for the first group of clauses. `outer` is the start of the call that goes round
    /// the loop outside it.
    fn loop_over(
        &mut self,
        whole: &Loop,
        clauses: &[Form],
        starts: &[Form],
        outer: Option<&[Form]>,
    ) -> Result<Form> {
        let (it, place) = (whole.it, whole.it.form);
        let parallel = clauses.iter().take_while(|clause| keyword_of(clause).is_none()).count();
        let (group, rest) =
            clauses.split_at(if whole.is_nested { parallel.min(1) } else { parallel });
        let mut walk = Walk::default();
        for clause in group {
            let Some([names, sequence]) = clause.elements() else {
                return Err(it.needs("a name and a sequence in brackets", clause));
            };
            self.add_walk(it, names, sequence, &mut walk)?;
        }
        if group.is_empty() {
            // With nothing to walk along, there is one turn.
            let is_first = self.fresh("first?", place);
            walk.places.push(fill("($0 #t)", place, &[&is_first]));
            walk.tests.push(is_first);
            walk.steps.push(fill("#f", place, &[]));
        }
        let name = self.fresh(if outer.is_some() { "inner" } else { "loop" }, place);
        let again = [vec![name.clone()], walk.steps].concat();
        let turn = self.descend(place, |this| this.turn(whole, rest, &again))?;
        let done = match outer {
            Some(outer) => fill("($0 $1)", place, &[&outer, &whole.accumulators]),
            None => whole.end.clone(),
        };
        let accumulators = whole.accumulators.iter().zip(starts);
        walk.places.extend(accumulators.map(|(name, start)| fill("($0 $1)", name, &[name, start])));
        let turn = with_bindings(&walk.elements, turn);
        let body = match &walk.tests[..] {
            [] => turn,
            [test]
                if let Some([not, ended]) = test.elements()
                    && not.word() == Some("not") =>
            {
                fill("(if $0 $1 $2)", place, &[ended, &done, &turn])
            }
            [test] => fill("(if $0 $1 $2)", place, &[test, &turn, &done]),
            tests => fill("(if (and $0) $1 $2)", place, &[&tests, &turn, &done]),
        };
        let looping = fill("(let $0 ($1) $2)", place, &[&name, &walk.places, &body]);
        Ok(with_bindings(&walk.limits, looping))
    }

    /// What one turn does: the guards and loops that are left, and then the body.
    fn turn(&mut self, whole: &Loop, clauses: &[Form], again: &[Form]) -> Result<Form> {
        let (it, place, accumulators) = (whole.it, whole.it.form, &whole.accumulators[..]);
        let Some((first, rest)) = clauses.split_first() else {
            return Ok(fill(whole.turn, place, &[&accumulators, &whole.body, &again]));
        };
        let Some(keyword) = keyword_of(first) else {
            return self.loop_over(whole, clauses, accumulators, Some(again));
        };
        let (test, rest) =
            rest.split_first().ok_or_else(|| it.needs("a test after this keyword", first))?;
        let template = match keyword.name() {
            "#:when" => "(if $0 $1 ($2 $3))",
            "#:unless" => "(if $0 ($2 $3) $1)",
            "#:break" => "(if $0 $4 $1)",
            _ => return Err(it.needs("#:when, #:unless or #:break", first)),
        };
        let onward = self.descend(test, |this| this.turn(whole, rest, again))?;
        Ok(fill(template, place, &[test, &onward, &again, &accumulators, &whole.end]))
    }

    fn add_walk(&mut self, it: &Use, names: &Form, sequence: &Form, walk: &mut Walk) -> Result<()> {
        let (head, operands) = sequence.head_and_operands();
        let maker =
            self.built_in_named(head, it.environment).filter(|_| sequence.elements().is_some());
        let [zero, one] = ["0", "1"].map(|number| fill(number, sequence, &[]));
        let names = names.elements().unwrap_or(std::slice::from_ref(names));
        let element = match (maker, operands, names) {
            (Some("in-indexed"), [inner], [item, index]) => {
                self.descend(inner, |this| this.add_walk(it, item, inner, walk))?;
                let position = self.count(walk, &zero, None, &one);
                walk.elements.push(fill("($0 $1)", index, &[index, &position]));
                return Ok(());
            }
            (_, _, [key, value]) => {
                let table = if let (Some("in-hash"), [table]) = (maker, operands) {
                    table
                } else {
                    sequence
                };
                let rest = self.along_list(walk, &fill("(hash->list $0)", table, &[table]));
                walk.elements.push(fill("($0 (caar $1))", key, &[key, &rest]));
                walk.elements.push(fill("($0 (cdar $1))", value, &[value, &rest]));
                return Ok(());
            }
            (_, _, [] | [_, _, _, ..]) => {
                return Err(it.needs("one name, or two for a hash,", sequence));
            }
            (Some("in-range" | "range"), [end], _) => self.count(walk, &zero, Some(end), &one),
            (Some("in-range" | "range"), [start, end], _) => {
                self.count(walk, start, Some(end), &one)
            }
            (Some("in-range" | "range"), [start, end, step], _) => {
                self.count(walk, start, Some(end), step)
            }
            (Some("in-naturals"), [], _) => self.count(walk, &zero, None, &one),
            (Some("in-naturals"), [start], _) => self.count(walk, start, None, &one),
            _ if number_in(sequence).is_some_and(|count| count >= 0.0 && count.fract() == 0.0) => {
                self.count(walk, &zero, Some(sequence), &one)
            }
            (Some("in-vector"), [vector], _) => {
                let vector = self.once(walk, "items", vector);
                let length = fill("(vector-length $0)", sequence, &[&vector]);
                let index = self.count(walk, &zero, None, &one);
                walk.tests.push(fill("(< $0 $1)", sequence, &[&index, &length]));
                fill("(vector-ref $0 $1)", sequence, &[&vector, &index])
            }
            (Some("in-list"), [list], _) => fill("(car $0)", list, &[&self.along_list(walk, list)]),
            (_, [list], _) if head.word() == Some("quote") && list.elements().is_some() => {
                fill("(car $0)", list, &[&self.along_list(walk, sequence)])
            }
            _ => {
                let rest = self.fresh("more", sequence);
                let about = |template| fill(template, sequence, &[&rest, sequence]);
                walk.places.push(about("($0 (sequence->stream $1))"));
                walk.tests.push(about("(not (stream-empty? $0))"));
                walk.steps.push(about("(stream-rest $0)"));
                about("(stream-first $0)")
            }
        };
        it.identifier(&names[0])?;
        walk.elements.push(fill("($0 $1)", sequence, &[&names[0], &element]));
        Ok(())
    }

    /// Adds a walk down a list, and gives the variable that holds what is left of it.
    fn along_list(&mut self, walk: &mut Walk, list: &Form) -> Form {
        let rest = self.fresh("items", list);
        let about = |template| fill(template, list, &[&rest, list]);
        walk.places.push(about("($0 $1)"));
        walk.tests.push(about("(not (null? $0))"));
        walk.steps.push(about("(cdr $0)"));
        rest
    }

    /// Adds a walk through numbers, and gives the variable that holds the current one.
    fn count(&mut self, walk: &mut Walk, start: &Form, end: Option<&Form>, step: &Form) -> Form {
        let counter = self.fresh("count", start);
        let start = if number_in(start).is_some() || end.is_none() {
            start.clone()
        } else {
            self.once(walk, "start", start)
        };
        let end = end.map(|end| self.once(walk, "end", end));
        let stride = self.once(walk, "step", step);
        walk.places.push(fill("($0 $1)", &start, &[&counter, &start]));
        walk.steps.push(fill("(+ $0 $1)", step, &[&counter, &stride]));
        let test = match number_in(step) {
            Some(step) if step < 0.0 => "(> $0 $1)",
            Some(_) => "(< $0 $1)",
            None => "(if (< $2 0) (> $0 $1) (< $0 $1))",
        };
        walk.tests.extend(end.map(|end| fill(test, &end, &[&counter, &end, &stride])));
        counter
    }

    /// A form that has the value which this one has before the loop starts.
    fn once(&mut self, walk: &mut Walk, name: &str, form: &Form) -> Form {
        if number_in(form).is_some() {
            return form.clone();
        }
        let name = self.fresh(name, form);
        walk.limits.push(fill("($0 $1)", form, &[&name, form]));
        name
    }
}

/// The accumulators of a `for/fold`, their first values, its value and the template of its turn.
fn accumulators_of(it: &Use, header: &Form) -> Result<(Vec<Form>, Vec<Form>, Form, &'static str)> {
    let (bindings, result) = match it.list("a list of accumulators", header)? {
        [bindings @ .., keyword, result] if keyword.word() == Some("#:result") => {
            (bindings, Some(result))
        }
        bindings => (bindings, None),
    };
    let accumulator = |binding: &Form| match binding.elements() {
        Some([name, start]) if name.name().is_some() => Ok((name.clone(), start.clone())),
        _ => Err(it.needs("a name and a first value in brackets", binding)),
    };
    let (names, starts): (Vec<Form>, Vec<Form>) =
        bindings.iter().map(accumulator).collect::<Result<_>>()?;
    let (end, turn) = match names.len() {
        1 => ("$0", "($2 $1)"),
        _ => ("(values $0)", "(let-values ((($0) $1)) ($2 $0))"),
    };
    let end = result.cloned().unwrap_or_else(|| fill(end, header, &[&names]));
    Ok((names, starts, end, turn))
}

fn with_bindings(bindings: &[Form], body: Form) -> Form {
    match bindings {
        [] => body,
        _ => fill("(let ($0) $1)", &body, &[&bindings, &body]),
    }
}

fn number_in(form: &Form) -> Option<f64> {
    match form.shape() {
        Shape::Atom(datum) if let substep_runtime::DatumKind::Number(number) = datum.kind() => {
            Some(number.to_complex64().re)
        }
        _ => None,
    }
}
