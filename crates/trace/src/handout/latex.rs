//! The `latex` format. It uses no verbatim environment, which a program's text could end: every
//! character that means something to TeX is replaced.

use std::io::{self, Write};

use substep_pretty::Layout;

use super::Markup;
use crate::marks::pieces;

const PREAMBLE: &str = include_str!("preamble.tex");
/// A word that is longer than this may be broken.
const LONGEST_WORD: usize = 40;

pub struct Latex<W> {
    writer: W,
    is_in_group: bool,
}

impl<W: Write> Latex<W> {
    pub fn new(writer: W) -> Latex<W> {
        Latex { writer, is_in_group: false }
    }

    fn line(&mut self, command: &str, note: &str, markup: &str) -> io::Result<()> {
        self.is_in_group = true;
        writeln!(self.writer, r"\{command}{{{note}}}{{{markup}}}")
    }
}

fn escape(text: &str) -> String {
    let (mut escaped, mut word_length) = (String::new(), 0);
    for (index, character) in text.chars().enumerate() {
        word_length = if character == ' ' { 0 } else { word_length + 1 };
        if word_length > 0 && word_length % LONGEST_WORD == 0 {
            escaped += r"\allowbreak{}";
        }
        // TeX cannot read a very long line.
        if index % 1000 == 999 {
            escaped += "%\n";
        }
        let code = u32::from(character);
        match character {
            ' ' => escaped += r"\ ",
            '\t' => escaped += &r"\ ".repeat(4),
            '\'' => escaped += r"\textquotesingle{}",
            '…' => escaped += r"\ldots{}",
            '□' => escaped += r"\hole{}",
            '`' => escaped += r"\textasciigrave{}",
            '\\' | '{' | '}' | '$' | '&' | '#' | '^' | '_' | '%' | '~' => {
                escaped += &format!(r"\symbol{{{code}}}");
            }
            '!'..='}' => escaped.push(character),
            'À'..='ÿ' if !"Ðð×÷Þþ".contains(character) => escaped.push(character),
            _ if character.is_control() => escaped += r"\codepoint{FFFD}",
            _ => escaped += &format!(r"\codepoint{{{code:04X}}}"),
        }
    }
    escaped
}

/// The markup for one line of a layout, which starts at byte `start`.
fn marked(layout: &Layout, start: usize, line: &str) -> String {
    let markup = |(text, is_within): (&str, [bool; 2])| match (escape(text), is_within) {
        (text, [false, false]) => text,
        (text, [true, false]) => format!(r"\redex{{{text}}}"),
        (text, [false, true]) => format!(r"\result{{{text}}}"),
        (text, [true, true]) => format!(r"\result{{\redex{{{text}}}}}"),
    };
    pieces(layout, start..start + line.len()).into_iter().map(markup).collect()
}

impl<W: Write> Markup for Latex<W> {
    fn begin(&mut self, name: &str, program: &str) -> io::Result<()> {
        writeln!(self.writer, r"{PREAMBLE}\section*{{\normalfont\ttfamily {}}}", escape(name))?;
        program.lines().try_for_each(|line| self.line("codeline", "", &escape(line)))?;
        self.is_in_group = false;
        writeln!(self.writer, r"\section*{{Steps}}")
    }

    fn code(&mut self, layout: &Layout, note: &str) -> io::Result<()> {
        let mut start = 0;
        for line in layout.text.split('\n') {
            let note = if start == 0 { note } else { "" };
            self.line("codeline", note, &marked(layout, start, line))?;
            start += line.len() + 1;
        }
        Ok(())
    }

    fn remark(&mut self, label: &str, text: &str) -> io::Result<()> {
        self.line("remark", label, &escape(text))
    }

    fn end_group(&mut self) -> io::Result<()> {
        if std::mem::take(&mut self.is_in_group) {
            writeln!(self.writer, r"\bigskip")
        } else {
            Ok(())
        }
    }

    fn finish(&mut self) -> io::Result<()> {
        writeln!(self.writer, r"\end{{document}}")
    }
}
