//! How symbols, strings, characters and constants are written.

use std::borrow::Cow;
use std::fmt::Write;

use unicode_properties::{GeneralCategoryGroup, UnicodeGeneralCategory};

use crate::reader::spelling::{
    CHARACTER_NAMES, ESCAPES, RACKET_CHARACTER_NAMES, fold_case, is_delimiter, plain_form,
};
use crate::{Dialect, Number, Symbol, Value, keyword};

pub(super) fn constant_text(value: Value, dialect: Dialect) -> Option<&'static str> {
    Some(match value {
        Value::UNSPECIFIED if dialect.is_racket_family() => "#<void>",
        Value::EOF if dialect.is_racket_family() => "#<eof>",
        Value::TRUE => "#t",
        Value::FALSE => "#f",
        Value::NULL => "()",
        Value::UNSPECIFIED => "#!unspecific",
        Value::EOF => "#!eof",
        Value::DEFAULT => "#!default",
        Value::UNASSIGNED => "#!unassigned",
        _ => return None,
    })
}

/// Whether the character can be seen. No kind of space can, and U+FFFD looks like a lost character.
fn is_visible(character: char) -> bool {
    use GeneralCategoryGroup::{Other, Separator};
    character.is_ascii_graphic()
        || (character != char::REPLACEMENT_CHARACTER
            && !matches!(character.general_category_group(), Other | Separator))
}

/// A character as `write` shows it.
pub fn character_text(character: char) -> String {
    character_in(character, Dialect::R7rs)
}

pub(super) fn character_in(character: char, dialect: Dialect) -> String {
    let is_racket = dialect.is_racket_family();
    let names = if is_racket { RACKET_CHARACTER_NAMES } else { CHARACTER_NAMES };
    match names.iter().find(|&&(_, named)| named == character) {
        Some((name, _)) => format!("#\\{name}"),
        None if is_visible(character) => format!("#\\{character}"),
        None if is_racket => format!("#{}", code_in_racket(character)),
        None => format!("#\\x{:x}", character as u32),
    }
}

fn code_in_racket(character: char) -> String {
    match character as u32 {
        code @ ..=0xffff => format!("\\u{code:04X}"),
        code => format!("\\U{code:08X}"),
    }
}

/// A string as `write` shows it.
pub fn string_text(string: &str) -> String {
    string_in(string, Dialect::R7rs)
}

pub fn string_in(string: &str, dialect: Dialect) -> String {
    let mut text = String::new();
    push_quoted(&mut text, string.chars(), '"', dialect);
    text
}

pub(super) fn push_quoted(
    text: &mut String,
    characters: impl Iterator<Item = char>,
    quote: char,
    dialect: Dialect,
) {
    text.push(quote);
    for character in characters {
        if character == quote || character == '\\' {
            text.extend(['\\', character]);
        } else if is_visible(character) || matches!(character, ' ' | '\u{a0}') {
            text.push(character);
        } else if let Some(&(letter, _)) = ESCAPES.iter().find(|escape| escape.1 == character) {
            text.extend(['\\', letter]);
        } else if dialect.is_racket_family() {
            let escape = if character == '\x1b' { "\\e".into() } else { code_in_racket(character) };
            text.push_str(&escape);
        } else {
            _ = write!(text, "\\x{:x};", character as u32);
        }
    }
    text.push(quote);
}

pub(super) fn push_bytes(text: &mut String, bytes: &[u8]) {
    text.push_str("#u8(");
    for (index, byte) in bytes.iter().enumerate() {
        _ = write!(text, "{}{byte}", if index == 0 { "" } else { " " });
    }
    text.push(')');
}

/// A symbol as it must be written in code: between bars if it would not read back without.
pub fn symbol_text(symbol: Symbol, dialect: Dialect) -> Cow<'static, str> {
    let name = symbol.name();
    if dialect.is_racket_family() {
        return racket_symbol(symbol);
    }
    with_bars_if(needs_bars(name, dialect), name)
}

/// A symbol as a program prints it. MIT Scheme adds bars more readily than it has to, and
/// keeps them under `display`.
pub(super) fn printed_symbol(
    symbol: Symbol,
    dialect: Dialect,
    is_display: bool,
) -> Cow<'static, str> {
    let name = symbol.name();
    let mit_adds_bars =
        || name.starts_with(|first: char| first.is_ascii_digit()) || name.ends_with('#');
    let has_bars = match dialect {
        Dialect::Racket | Dialect::Sicp if is_display => false,
        Dialect::Racket | Dialect::Sicp => return racket_symbol(symbol),
        Dialect::R7rs => !is_display && needs_bars(name, dialect),
        Dialect::Mit => needs_bars(name, dialect) || mit_adds_bars(),
    };
    with_bars_if(has_bars, name)
}

/// Racket has no escapes between bars, so a name with a bar in it gets backslashes instead.
fn racket_symbol(symbol: Symbol) -> Cow<'static, str> {
    let name = keyword::marked(symbol.into()).unwrap_or(symbol.name());
    let bare = name.strip_prefix("#:").or(name.strip_prefix("#%")).unwrap_or(name);
    if !needs_bars(bare, Dialect::Racket) {
        return name.into();
    }
    if !name.contains('|') {
        return format!("|{name}|").into();
    }
    let is_special = |character| is_delimiter(character) || "|\\{}#".contains(character);
    let escaped =
        name.chars().flat_map(|it| is_special(it).then_some('\\').into_iter().chain([it]));
    escaped.collect::<String>().into()
}

fn with_bars_if(has_bars: bool, name: &'static str) -> Cow<'static, str> {
    if !has_bars {
        return name.into();
    }
    let mut text = String::new();
    push_quoted(&mut text, name.chars(), '|', Dialect::R7rs);
    text.into()
}

fn needs_bars(name: &str, dialect: Dialect) -> bool {
    // Most names are settled here, which matters when many steps are printed.
    let is_ordinary = |byte: u8| byte.is_ascii_lowercase() || b"*/<=>?!".contains(&byte);
    if let [first, rest @ ..] = name.as_bytes()
        && (is_ordinary(*first) || rest.is_empty() && b"+-".contains(first))
        && rest.iter().all(|&byte| is_ordinary(byte) || byte == b'-' || byte.is_ascii_digit())
    {
        return false;
    }
    let is_special = |character| {
        is_delimiter(character)
            || matches!(character, '|' | '\\' | '{' | '}')
            || !is_visible(character)
            || plain_form(character).is_some()
    };
    matches!(name, "" | ".")
        || (name.starts_with('#') && !matches!(name, "#!optional" | "#!rest"))
        || name.contains(is_special)
        || looks_like_number(name)
        || (dialect == Dialect::Mit && changes_when_folded(name))
}

fn changes_when_folded(name: &str) -> bool {
    match name.is_ascii() {
        true => name.bytes().any(|byte| byte.is_ascii_uppercase()),
        false => !fold_case(name.chars()).eq(name.chars()),
    }
}

/// The report lets no name start as an infinity or a NaN does.
fn looks_like_number(name: &str) -> bool {
    let starts_with =
        |word: &str| name.get(1..6).is_some_and(|start| start.eq_ignore_ascii_case(word));
    name.starts_with(|first| "0123456789+-.".contains(first))
        && (starts_with("inf.0") || starts_with("nan.0") || Number::parse(name, 10).is_some())
}
