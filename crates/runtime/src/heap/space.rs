//! The old space: chunks of small objects, and a block for each large one.

use std::ptr;

use super::WORD;
use super::block::Block;

pub(super) const CHUNK_WORDS: usize = (2 << 20) / WORD;

pub(super) struct Chunk {
    block: Block,
    /// Where its objects end. The last chunk's end is the space's `top`.
    filled: *mut u64,
}

/// Small objects lie end to end in chunks. Those past the scan point are *grey*: they may still
/// point at objects that the collector has yet to move.
#[derive(Default)]
pub(super) struct OldSpace {
    chunks: Vec<Chunk>,
    top: *mut u64,
    end: *mut u64,
    scan_chunk: usize,
    scan: *mut u64,
    /// Emptied chunks, kept to save the system from handing out their pages again.
    spare: Vec<Block>,
    pub(super) large: Vec<Block>,
    pub(super) grey_large: Vec<*mut u64>,
    pub(super) large_words: usize,
}

impl OldSpace {
    pub(super) fn words(&self) -> usize {
        self.chunks.len() * CHUNK_WORDS + self.large_words
    }

    #[inline]
    pub(super) fn allocate(&mut self, words: usize) -> *mut u64 {
        if self.top.wrapping_add(words) > self.end {
            self.add_chunk();
        }
        let start = self.top;
        self.top = start.wrapping_add(words);
        start
    }

    /// The collector keeps its own copy of these two while it works.
    #[inline]
    pub(super) fn room(&self) -> (*mut u64, *mut u64) {
        (self.top, self.end)
    }

    #[inline]
    pub(super) fn set_top(&mut self, top: *mut u64) {
        self.top = top;
    }

    /// The words in use. Unlike `words`, it leaves out the free part of the last chunk.
    pub(super) fn used_words(&self) -> usize {
        self.words() - (self.end as usize - self.top as usize) / WORD
    }

    #[cold]
    pub(super) fn add_chunk(&mut self) {
        let block = self.spare.pop().unwrap_or_else(|| Block::new(CHUNK_WORDS));
        match self.chunks.last_mut() {
            Some(last) => last.filled = self.top,
            None => self.scan = block.start(),
        }
        (self.top, self.end) = (block.start(), block.end());
        self.chunks.push(Chunk { filled: block.start(), block });
    }

    pub(super) fn allocate_large(&mut self, words: usize) -> *mut u64 {
        let block = Block::new(words);
        let start = block.start();
        self.large.push(block);
        self.grey_large.push(start);
        self.large_words += words;
        start
    }

    /// Where the objects of each chunk start and end.
    pub(super) fn filled_ranges(&self) -> impl Iterator<Item = (*mut u64, *mut u64)> {
        let ends = self.chunks.iter().rev().skip(1).rev().map(|chunk| chunk.filled);
        self.chunks.iter().map(|chunk| chunk.block.start()).zip(ends.chain([self.top]))
    }

    /// The next run of grey objects, which the caller must scan.
    pub(super) fn take_grey(&mut self) -> Option<(*mut u64, *mut u64)> {
        let start = self.scan;
        if self.scan_chunk + 1 < self.chunks.len() {
            let end = self.chunks[self.scan_chunk].filled;
            self.scan_chunk += 1;
            self.scan = self.chunks[self.scan_chunk].block.start();
            return Some((start, end));
        }
        self.scan = self.top;
        (start < self.top).then_some((start, self.top))
    }

    /// Whether the run just taken, which ends here, reaches the top.
    pub(super) fn is_scanning_last_chunk(&self, end: *mut u64) -> bool {
        end == self.scan && end == self.top && self.scan_chunk + 1 == self.chunks.len()
    }

    /// The caller has gone on past the run that it took, within the same chunk.
    pub(super) fn scanned_to(&mut self, end: *mut u64) {
        self.scan = end;
    }

    /// Starts the space afresh, and returns the chunks to copy the live objects out of.
    pub(super) fn flip(&mut self) -> Vec<Chunk> {
        (self.top, self.end, self.scan) = (ptr::null_mut(), ptr::null_mut(), ptr::null_mut());
        self.scan_chunk = 0;
        self.grey_large.clear();
        std::mem::take(&mut self.chunks)
    }

    /// Keeps enough of the emptied chunks to grow by `words`.
    pub(super) fn recycle(&mut self, chunks: Vec<Chunk>, words: usize) {
        self.spare.extend(chunks.into_iter().map(|chunk| chunk.block));
        self.spare.truncate(words.div_ceil(CHUNK_WORDS));
    }
}
