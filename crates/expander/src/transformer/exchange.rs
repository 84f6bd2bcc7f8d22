//! Taking a macro use to a transformer as plain data, and making a form of what comes back.
//!
//! A symbol has no room for a stamp, so a stamped identifier travels as an uninterned symbol. So
//! does an object of the program's heap, which the other heap must never hold.

use indexmap::IndexMap;
use rustc_hash::{FxBuildHasher, FxHashMap, FxHashSet};
use substep_runtime::{Datum, DatumKind, Kind, Runtime, Span, Symbol, Value, printer};

use crate::environment::{Environment, Name, Stamp};
use crate::expand::{Expansion, Result, syntax_error};
use crate::form::{Form, Shape, Usage};

/// What is remembered of one macro use until its transformer has answered.
pub(super) struct Exchange {
    home: Environment,
    environment: Environment,
    span: Span,
    /// The symbol that each identifier of the use was sent as.
    symbols: IndexMap<Name, Symbol, FxBuildHasher>,
    /// What the symbols that stand for something else stand for.
    originals: FxHashMap<Symbol, Form>,
    /// Where the lists that were sent, and may come back, were written.
    places: FxHashMap<Value, Span>,
    /// The transformer's aliases: the symbol, and whether it is meant as at the macro's home.
    aliases: FxHashMap<Symbol, (Symbol, bool)>,
    /// The stamp that this use puts on top of each other.
    stamps: FxHashMap<Stamp, Stamp>,
    /// The aliases that the answer defines at a top level. As in MIT Scheme, they are not hidden.
    published: FxHashSet<Symbol>,
}

impl Exchange {
    pub(super) fn new(home: Environment, environment: Environment, span: Span) -> Exchange {
        let (symbols, originals, places, aliases, stamps, published) = Default::default();
        Exchange { home, environment, span, symbols, originals, places, aliases, stamps, published }
    }

    fn stand_in(&mut self, name: &str, form: &Form) -> Symbol {
        let symbol = Symbol::uninterned(name);
        self.originals.insert(symbol, form.clone());
        symbol
    }

    fn symbol_for(&mut self, name: Name, form: &Form) -> Symbol {
        if let Some(&symbol) = self.symbols.get(&name) {
            return symbol;
        }
        let is_itself = name.is_plain() && name.symbol.is_interned();
        let symbol = if is_itself { name.symbol } else { self.stand_in(name.symbol.name(), form) };
        self.symbols.insert(name, symbol);
        symbol
    }

    /// `value` is what `form` became, unless the transformer has changed it.
    fn note_places(&mut self, form: &Form, value: Value) {
        let mut waiting = vec![(form, value)];
        while let Some((form, value)) = waiting.pop() {
            if value.is_pair() {
                self.places.insert(value, form.span());
                waiting.extend(form.shape().children().zip(value.elements()));
            }
        }
    }

    fn note_published(&mut self, answer: Value) {
        let (mut waiting, mut seen) = (vec![answer], FxHashSet::default());
        while let Some(form) = waiting.pop() {
            if form.list_length().is_none() || !seen.insert(form) {
                continue;
            }
            let mut parts = form.elements();
            match parts.next().and_then(Value::as_symbol).map(Symbol::name) {
                Some("begin") => waiting.extend(parts),
                Some("define" | "define-integrable" | "define-syntax") => {
                    let name =
                        parts.next().map(|it| it.as_pair().map_or(it, |header| header.car()));
                    self.published.extend(name.and_then(Value::as_symbol));
                }
                _ => {}
            }
        }
    }
}

impl Expansion<'_> {
    /// Code for a phase to evaluate. Its stamps are dropped.
    pub(super) fn portable(&mut self, code: &Form) -> Result<Datum> {
        self.copy(code, &mut |form| match form.name() {
            Some(name) => Ok(name.symbol),
            None => Err(syntax_error("the code of a macro cannot hold this object", form)),
        })
    }

    pub(super) fn send(&mut self, exchange: &mut Exchange, form: &Form) -> Result<Datum> {
        self.copy(form, &mut |form| {
            Ok(match form.name() {
                Some(name) => exchange.symbol_for(name, form),
                None => exchange.stand_in("object", form),
            })
        })
    }

    /// `symbol` is asked about each identifier, and each object of the heap.
    fn copy(
        &mut self,
        form: &Form,
        symbol: &mut dyn FnMut(&Form) -> Result<Symbol>,
    ) -> Result<Datum> {
        // A transformer may look at anything, so no macro use around this can be shown as written.
        self.note(form, Usage::Lost);
        self.descend(form, |this| {
            let mut all = |forms: &[Form]| -> Result<Vec<Datum>> {
                forms.iter().map(|form| this.copy(form, symbol)).collect()
            };
            let kind = match form.shape() {
                Shape::List { elements, tail } => {
                    DatumKind::List { elements: all(elements)?, tail: all(tail.as_slice())?.pop() }
                }
                Shape::Vector(elements) => DatumKind::Vector(all(elements)?),
                Shape::Atom(datum) if !matches!(datum.kind(), DatumKind::Opaque(_)) => {
                    return Ok(datum.clone());
                }
                Shape::Atom(_) | Shape::Identifier(_) => DatumKind::Symbol(symbol(form)?),
            };
            Ok(Datum::new(kind, form.span()))
        })
    }

    /// What `compare` and `identifier=?` go by; the library's `transformers.scm` describes it.
    pub(super) fn meanings(&self, exchange: &Exchange) -> Datum {
        let (environments, span) = (self.environments(), exchange.span);
        let mut locals: FxHashMap<Symbol, Vec<_>> = FxHashMap::default();
        let entries = exchange.symbols.iter().enumerate().map(|(number, (&name, &symbol))| {
            let found = environments.find(name, exchange.environment);
            let at_home = environments.find(Name::plain(name.symbol), exchange.home);
            let meaning = if environments.same(found, at_home) {
                DatumKind::Symbol(name.symbol)
            } else {
                let spelt_alike = locals.entry(name.symbol).or_default();
                spelt_alike.push((found, number));
                let first = spelt_alike.iter().find(|(other, _)| environments.same(found, *other));
                DatumKind::Constant(Value::index(first.map_or(number, |&(_, number)| number)))
            };
            let symbol = Datum::new(DatumKind::Symbol(symbol), span);
            Datum::list(vec![symbol], Some(Datum::new(meaning, span)), span)
        });
        Datum::list(entries.collect(), None, span)
    }

    /// The answer is a list: the new code, the use as it arrived, and the aliases.
    pub(super) fn receive(
        &mut self,
        exchange: &mut Exchange,
        phase: &mut Runtime,
        form: &Form,
        answer: Value,
    ) -> Result<Form> {
        let parts: Vec<Value> = answer.elements().take(4).collect();
        let (code, sent, aliases) = match parts[..] {
            [code, sent, aliases] if aliases.list_length().is_some() => (code, sent, aliases),
            _ => return Err(syntax_error("this macro's transformer is not one", form)),
        };
        exchange.note_places(form, sent);
        exchange.aliases.extend(aliases.elements().filter_map(alias));
        if self.environments().scope(exchange.environment).is_none() {
            exchange.note_published(code);
        }
        self.form_of(exchange, phase, form, code, exchange.span)
    }

    /// `span` is that of the nearest list around `code` that the program wrote.
    fn form_of(
        &mut self,
        exchange: &mut Exchange,
        phase: &mut Runtime,
        place: &Form,
        code: Value,
        span: Span,
    ) -> Result<Form> {
        let span = exchange.places.get(&code).copied().unwrap_or(span);
        // Each part costs some work, so a circular list comes to the limit.
        self.descend(place, |this| {
            if let Some(symbol) = code.as_symbol() {
                return Ok(this.identifier_of(exchange, symbol, span));
            }
            let mut part = |part| this.form_of(exchange, phase, place, part, span);
            if let Some(vector) = code.as_kind(Kind::Vector) {
                let elements = vector.fields().map(part).collect::<Result<_>>()?;
                return Ok(Form::new(Shape::Vector(elements), span));
            }
            if !code.is_pair() && !code.is_null() {
                return atom_of(phase, code, place);
            }
            let (mut elements, mut rest) = (Vec::new(), code);
            while let Some(pair) = rest.as_pair() {
                elements.push(part(pair.car())?);
                rest = pair.cdr();
            }
            let tail = (!rest.is_null()).then(|| part(rest)).transpose()?;
            Ok(Form::dotted(elements, tail, span))
        })
    }

    fn identifier_of(&mut self, exchange: &mut Exchange, symbol: Symbol, span: Span) -> Form {
        let (original, is_home) = exchange.aliases.get(&symbol).copied().unwrap_or((symbol, false));
        let (environments, home) = (&mut self.expander.environments, exchange.home);
        let mut name = Name::plain(original);
        if !original.is_interned() {
            // What `gensym` has made is an identifier with a stamp all its own.
            let form = exchange.originals.entry(original).or_insert_with(|| {
                let stamp = environments.add_stamp(Stamp::NONE, home);
                Form::identifier(Name { symbol: Symbol::new(original.name()), stamp }, span)
            });
            let Some(known) = form.name() else { return form.clone() };
            name = known;
        }
        if is_home && !exchange.published.contains(&symbol) {
            let stamp = exchange.stamps.entry(name.stamp);
            name.stamp = *stamp.or_insert_with(|| environments.add_stamp(name.stamp, home));
        }
        Form::identifier(name, span)
    }
}

/// `(alias identifier . side)`
fn alias(entry: Value) -> Option<(Symbol, (Symbol, bool))> {
    let (alias, rest) = (entry.as_pair()?.car().as_symbol()?, entry.as_pair()?.cdr().as_pair()?);
    Some((alias, (rest.car().as_symbol()?, rest.cdr().as_symbol()?.name() == "macro")))
}

fn atom_of(phase: &mut Runtime, value: Value, place: &Form) -> Result<Form> {
    let datum = match value.as_primitive() {
        Some(_) => Datum::new(DatumKind::Constant(value), Span::NOWHERE),
        None => Datum::from_value(&mut phase.heap, value),
    };
    if matches!(datum.kind(), DatumKind::Opaque(_)) {
        let message =
            format!("this macro gave {}, which is not code", printer::brief(phase, value));
        return Err(syntax_error(message, place).hint("a macro gives an expression, as a list"));
    }
    Ok(Form::new(Shape::Atom(datum), place.span()))
}
