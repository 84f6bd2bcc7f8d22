//! Buffering output in whole blocks, which a file system stores with less work than ragged pieces.

use std::io::{self, BufWriter, Write};

const BLOCK: usize = 64 << 10;

/// Unless it is flushed, it writes only where the output so far is a whole number of blocks.
pub struct Blocks<W: Write> {
    buffer: BufWriter<W>,
    /// How many more bytes the current block takes.
    room: usize,
}

impl<W: Write> Blocks<W> {
    pub fn new(writer: W) -> Blocks<W> {
        Blocks { buffer: BufWriter::with_capacity(BLOCK, writer), room: BLOCK }
    }
}

impl<W: Write> Write for Blocks<W> {
    fn write(&mut self, bytes: &[u8]) -> io::Result<usize> {
        if self.room == 0 {
            self.buffer.flush()?;
            self.room = BLOCK;
        }
        let taken = self.buffer.write(&bytes[..bytes.len().min(self.room)])?;
        self.room -= taken;
        Ok(taken)
    }

    fn flush(&mut self) -> io::Result<()> {
        self.buffer.flush()
    }
}

/// Standard output. Rust's own handle would cut each block at its last line break, so on Unix this
/// is a second one. Windows needs Rust's, which translates text for the console.
pub fn standard_output() -> Box<dyn Write + Send> {
    #[cfg(unix)]
    if let Ok(descriptor) = std::os::fd::AsFd::as_fd(&io::stdout()).try_clone_to_owned() {
        return Box::new(std::fs::File::from(descriptor));
    }
    Box::new(io::stdout())
}

#[test]
fn writes_end_on_whole_blocks_even_after_a_flush_and_lose_nothing() {
    let text: Vec<u8> = (0..3 * BLOCK + 10).map(|it| (it % 251) as u8).collect();
    let mut blocks = Blocks::new(Vec::new());
    blocks.write_all(&text[..5]).unwrap();
    blocks.flush().unwrap();
    let mut ends = Vec::new();
    for piece in text[5..].chunks(999) {
        blocks.write_all(piece).unwrap();
        ends.push(blocks.buffer.get_ref().len());
    }
    ends.dedup();
    assert_eq!(ends, [5, BLOCK, 2 * BLOCK, 3 * BLOCK]);
    blocks.flush().unwrap();
    assert_eq!(*blocks.buffer.get_ref(), text);
}
