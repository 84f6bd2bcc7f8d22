//! `print`, `format`, and the options of Racket's printer.

use crate::fault::Outcome;
use crate::keyword::Arguments;
use crate::number::operations::number;
use crate::primitive::MANY;
use crate::primitives::expect::{self, string};
use crate::primitives::output::print;
use crate::printer::{Manner, Options, append};
use crate::{Fault, Primitive, Runtime, Value};

pub(in crate::primitives) const PRIMITIVES: &[Primitive] = &[
    Primitive::effect("%racket:print", 1, 3, |runtime, given| print(runtime, given, Manner::Print))
        .seeing_forcing(),
    Primitive::pure("%racket:format", 1, MANY, |runtime, given| {
        let text = format(runtime, given[0], &given[1..])?;
        Ok(runtime.heap.string(&text))
    })
    .seeing_forcing(),
    Primitive::effect("%racket:printf", 1, MANY, |runtime, given| {
        let text = format(runtime, given[0], &given[1..])?;
        runtime.write_text(&text)
    })
    .seeing_forcing(),
    Primitive::effect("%racket:print-as-expression", 0, 1, |runtime, given| {
        Ok(unless_option(runtime, Options::WITHOUT_QUOTES, given))
    }),
    Primitive::effect("%racket:print-mpair-curly-braces", 0, 1, |runtime, given| {
        Ok(unless_option(runtime, Options::MUTABLE_PAIRS_IN_PARENTHESES, given))
    }),
    Primitive::pure("%racket:~a", 0, MANY, |runtime, given| {
        joined(runtime, given, Manner::Display, "")
    })
    .seeing_forcing(),
    Primitive::pure("%racket:~s", 0, MANY, |runtime, given| {
        joined(runtime, given, Manner::Write, " ")
    })
    .seeing_forcing(),
    Primitive::pure("%racket:~v", 0, MANY, |runtime, given| {
        joined(runtime, given, Manner::Print, " ")
    })
    .seeing_forcing(),
    Primitive::effect("%print-results", 1, 1, |runtime, given| {
        runtime.print_results(given[0])?;
        Ok(Value::UNSPECIFIED)
    })
    .seeing_forcing(),
    Primitive::effect("%mutable:display", 1, 2, |runtime, given| {
        as_lists(runtime, given, Manner::Display)
    })
    .seeing_forcing(),
    Primitive::effect("%mutable:write", 1, 2, |runtime, given| {
        as_lists(runtime, given, Manner::Write)
    })
    .seeing_forcing(),
];

/// `#lang sicp` shows its mutable pairs as lists, whatever the program's own language does.
fn as_lists(runtime: &mut Runtime, given: &[Value], manner: Manner) -> Outcome {
    let options = runtime.print_options();
    runtime.set_print_options(options | Options::MUTABLE_PAIRS_IN_PARENTHESES);
    let outcome = print(runtime, given, manner);
    runtime.set_print_options(options);
    outcome
}

/// Reads or sets a switch that is true unless the option is on.
fn unless_option(runtime: &mut Runtime, option: Options, given: &[Value]) -> Value {
    let mut options = runtime.print_options();
    let Some(wanted) = given.first() else { return (!options.contains(option)).into() };
    options.set(option, !wanted.is_true());
    runtime.set_print_options(options);
    Value::UNSPECIFIED
}

/// The template, with an argument in the place of each `~a`, `~s` or `~v`.
pub(super) fn format(runtime: &Runtime, template: Value, arguments: &[Value]) -> Outcome<String> {
    let characters = runtime.heap.characters(string(template)?);
    let mut characters = characters.iter().copied().peekable();
    let (mut text, mut waiting) = (String::new(), arguments.iter().copied());
    let wrong = |what: &str| Fault::other(format!("this format string {what}:"), &[template]);
    let mut next = || waiting.next().ok_or_else(|| wrong("needs more arguments than it was given"));
    while let Some(character) = characters.next() {
        if character != '~' {
            text.push(character);
            continue;
        }
        match characters.next().map(|tag| tag.to_ascii_lowercase()) {
            Some('~') => text.push('~'),
            Some('n' | '%') => text.push('\n'),
            Some('a' | 'c') => append(runtime, next()?, Manner::Display, &mut text)?,
            Some('s') => append(runtime, next()?, Manner::Write, &mut text)?,
            Some('v' | 'e') => append(runtime, next()?, Manner::Print, &mut text)?,
            Some(tag @ ('b' | 'o' | 'x')) => {
                let radix = match tag {
                    'b' => 2,
                    'o' => 8,
                    _ => 16,
                };
                text += &number(&runtime.heap, next()?)?.to_text(radix, runtime.settings.dialect);
            }
            Some(space) if space.is_whitespace() => {
                while characters.next_if(|next| next.is_whitespace()).is_some() {}
            }
            _ => return Err(wrong("has a ~ that is not one of ~a, ~s, ~v, ~n and ~~")),
        }
    }
    match waiting.next() {
        Some(_) => Err(wrong("needs fewer arguments than it was given")),
        None => Ok(text),
    }
}

/// `~a` and its kin: the values one after another, then cut or padded to a width.
fn joined(runtime: &mut Runtime, given: &[Value], manner: Manner, separator: &str) -> Outcome {
    let mut arguments = Arguments::part(given.iter().copied())?;
    let mut text_option = |keyword, default: &str| match arguments.take(keyword) {
        Some(value) => string(value).map(|text| runtime.heap.text(text)),
        None => Ok(default.to_owned()),
    };
    let (separator, marker) =
        (text_option("#:separator", separator)?, text_option("#:limit-marker", "")?);
    let padding = text_option("#:pad-string", " ")?;
    let left_padding = text_option("#:left-pad-string", &padding)?;
    let right_padding = text_option("#:right-pad-string", &padding)?;
    let mut size = |keyword| {
        let size = |value| expect::size(&runtime.heap, value, size_of::<char>());
        arguments.take(keyword).filter(|value| value.is_true()).map(size).transpose()
    };
    let width = size("#:width")?;
    let (least, most) = (size("#:min-width")?.or(width), size("#:max-width")?.or(width));
    let align = arguments.take("#:align").and_then(Value::as_symbol).map(|side| side.name());
    if let Some((keyword, _)) = arguments.named.first() {
        return Err(Fault::other(format!("~a, ~s and ~v have no {keyword} argument"), &[]));
    }

    let mut text = String::new();
    for (index, &value) in arguments.positional.iter().enumerate() {
        text.push_str(if index == 0 { "" } else { &separator });
        append(runtime, value, manner, &mut text)?;
    }
    if let Some(most) = most.filter(|&most| text.chars().count() > most) {
        let kept = most.saturating_sub(marker.chars().count());
        text = text.chars().take(kept).chain(marker.chars()).collect();
    }
    let missing = least.unwrap_or(0).saturating_sub(text.chars().count());
    let before = match align {
        Some("right") => missing,
        Some("center") => missing / 2,
        _ => 0,
    };
    let pad = |padding: &str, count| padding.chars().cycle().take(count).collect::<String>();
    let padded = pad(&left_padding, before) + &text + &pad(&right_padding, missing - before);
    Ok(runtime.heap.string(&padded))
}
