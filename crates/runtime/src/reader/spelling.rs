//! Facts about how data are spelt that the reader and the printer must agree on.

/// The names of characters. The first that fits is the one written.
pub(crate) const CHARACTER_NAMES: &[(&str, char)] = &[
    ("alarm", '\x07'),
    ("backspace", '\x08'),
    ("delete", '\x7f'),
    ("escape", '\x1b'),
    ("newline", '\n'),
    ("null", '\0'),
    ("return", '\r'),
    ("space", ' '),
    ("tab", '\t'),
];

/// More names, which MIT Scheme knows.
pub(crate) const MIT_CHARACTER_NAMES: &[(&str, char)] = &[
    ("altmode", '\x1b'),
    ("page", '\x0c'),
    ("linefeed", '\n'),
    ("nul", '\0'),
    ("rubout", '\x7f'),
    ("nbsp", '\u{a0}'),
];

/// The names that Racket writes, and the only ones that it reads but for `null` and `linefeed`.
pub(crate) const RACKET_CHARACTER_NAMES: &[(&str, char)] = &[
    ("backspace", '\x08'),
    ("newline", '\n'),
    ("nul", '\0'),
    ("page", '\x0c'),
    ("return", '\r'),
    ("rubout", '\x7f'),
    ("space", ' '),
    ("tab", '\t'),
    ("vtab", '\x0b'),
];

/// What may follow a backslash in a string or between bars, and what it stands for.
pub(crate) const ESCAPES: &[(char, char)] =
    &[('t', '\t'), ('n', '\n'), ('r', '\r'), ('a', '\x07'), ('b', '\x08')];

pub(crate) fn named_character(name: &str) -> Option<char> {
    let mut names = CHARACTER_NAMES.iter().chain(MIT_CHARACTER_NAMES).chain(RACKET_CHARACTER_NAMES);
    names.find(|(known, _)| known.eq_ignore_ascii_case(name)).map(|&(_, character)| character)
}

/// Whether the character ends a name or a number.
pub(crate) fn is_delimiter(character: char) -> bool {
    character.is_whitespace()
        || matches!(character, '(' | ')' | '[' | ']' | '"' | ';' | '\'' | '`' | ',')
}

/// What was meant by a character that typesetting puts in the place of a plain one.
pub(crate) fn plain_form(character: char) -> Option<&'static str> {
    Some(match character {
        '‘' | '’' => "'",
        '“' | '”' | '„' => "\"",
        '\u{a0}' | '\u{2007}' | '\u{202f}' | '\u{200b}' | '\u{feff}' => " ",
        '−' | '–' | '\u{2010}' | '\u{2011}' => "-",
        'ﬀ' => "ff",
        'ﬁ' => "fi",
        'ﬂ' => "fl",
        _ => return None,
    })
}

/// Unicode's full case folding, which is what `string-foldcase` and `#!fold-case` do.
pub(crate) fn fold_case(characters: impl Iterator<Item = char>) -> impl Iterator<Item = char> {
    caseless::Caseless::default_case_fold(characters)
}
