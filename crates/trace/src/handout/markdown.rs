//! The `markdown` format. All of the program's text is inside code blocks, whose fences are longer
//! than any run of backticks in it.

use std::io::{self, Write};

use substep_pretty::Layout;
use unicode_width::UnicodeWidthStr;

use super::Markup;

const MARGIN_COLUMN: usize = 52;
/// A fence can be chosen only once its block is whole, so a longer block is split.
const LONGEST_BLOCK: usize = 1 << 20;

pub struct Markdown<W> {
    writer: W,
    block: String,
}

impl<W: Write> Markdown<W> {
    pub fn new(writer: W) -> Markdown<W> {
        Markdown { writer, block: String::new() }
    }

    fn push_line(&mut self, line: &str) -> io::Result<()> {
        self.block.extend([line, "\n"]);
        if self.block.len() > LONGEST_BLOCK { self.end_group() } else { Ok(()) }
    }
}

fn fence_for(text: &str, least: usize) -> String {
    let longest = text.split(|character| character != '`').map(str::len).max().unwrap_or(0);
    "`".repeat(least.max(longest + 1))
}

impl<W: Write> Markup for Markdown<W> {
    fn begin(&mut self, name: &str, program: &str) -> io::Result<()> {
        let (name, quote) = (name.replace(char::is_control, " "), fence_for(name, 1));
        let gap = if name.contains('`') || name.is_empty() { " " } else { "" };
        writeln!(self.writer, "# {quote}{gap}{name}{gap}{quote}")?;
        self.push_line(program)?;
        self.end_group()?;
        writeln!(self.writer, "\n## Steps")
    }

    fn code(&mut self, layout: &Layout, note: &str) -> io::Result<()> {
        if note.is_empty() {
            return self.push_line(&layout.text);
        }
        let mut lines = layout.text.split('\n');
        let first = lines.next().unwrap_or_default();
        let gap = " ".repeat(MARGIN_COLUMN.saturating_sub(first.width()));
        self.push_line(&format!("{first}{gap}  ; {note}"))?;
        lines.try_for_each(|line| self.push_line(line))
    }

    fn remark(&mut self, label: &str, text: &str) -> io::Result<()> {
        self.push_line(&format!(";{label}: {text}"))
    }

    fn end_group(&mut self) -> io::Result<()> {
        let block = std::mem::take(&mut self.block);
        let fence = fence_for(&block, 3);
        if block.is_empty() {
            Ok(())
        } else {
            writeln!(self.writer, "\n{fence}scheme\n{block}{fence}")
        }
    }

    fn finish(&mut self) -> io::Result<()> {
        Ok(())
    }
}
