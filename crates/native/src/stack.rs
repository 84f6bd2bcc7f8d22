//! The Scheme stack, on which frames of machine code and of the interpreter alternate freely.
//!
//! Every frame starts as the processor's do, with a return address and the caller's frame pointer.
//! A return address says what the frame beneath it is: a [`Site`] in machine code, or one of three
//! stubs. The stub at the very bottom leads to the frames that continuations have moved to the
//! heap.
//!
//! As the stack grows, a return address is replaced by a *mark* (a stack barrier) about every
//! [`MARK_SPACING`] bytes. The frames beneath a mark cannot change until it is returned to, so
//! minor collections scan them only once.

use std::ops::Range;

use substep_compiler::code::Register;
use substep_runtime::Value;
use substep_runtime::heap::Visit;

use crate::glue::{self, reason};
use crate::memory::{GRAIN, Mapping};
use crate::program::Procedure;
use crate::timer::Timer;
use crate::unit::{Site, Sites};

const WORD: usize = size_of::<usize>();
pub const TOP_SP: usize = std::mem::offset_of!(Stack, top.sp);
pub const TOP_FP: usize = std::mem::offset_of!(Stack, top.fp);
pub const MARK_SPACING: usize = 64 << 10;
/// A new mark goes this far behind the top, so that calls and returns there do not keep meeting it.
const GAP: usize = 8 << 10;
/// Room beyond a full stack: for frames pushed before the next poll, and for signal handlers.
const SLACK: usize = 8 << 20;
/// This much of the stack is not given back to the system between forms.
const KEPT: usize = 1 << 20;

/// A frame that waits: `sp` points at the address by which to return to the frame at `fp`.
#[derive(Clone, Copy)]
#[repr(C)]
struct Position {
    sp: usize,
    fp: usize,
}

struct Mark {
    place: usize,
    return_address: usize,
    /// Whether a collection has seen the frames beneath it.
    clean: bool,
}

pub struct Stack {
    /// While Rust runs, this heads a chain of frames in `memory` that ends at a frame pointer of 0,
    /// and each of `marks` is at one of their return addresses. The methods below keep that
    /// invariant, as does the glue, which saves the processor's registers here.
    top: Position,
    /// The frames in the heap: a list of segments.
    pub beneath: Value,
    /// Where the memory ends, and where the timer keeps the limit. These are for the glue.
    pub end: usize,
    pub limit_address: usize,
    pub timer: Timer,
    pub sites: Sites,
    marks: Vec<Mark>,
    /// The lowest mark there has been since pages were last given back.
    lowest: usize,
    /// The system has promised the memory from here to the end.
    floor: usize,
    memory: Mapping,
}

#[derive(Clone, Copy)]
pub enum Frame {
    Interpreted(Interpreted),
    Compiled(Compiled),
}

/// Beneath the frame pointer: the procedure, the position to go on from, and the registers.
#[derive(Clone, Copy)]
pub struct Interpreted {
    fp: usize,
    registers: *mut Value,
}

#[derive(Clone, Copy)]
pub struct Compiled {
    pub site: &'static Site,
    fp: usize,
}

/// # Safety
/// The address is that of a word in a frame which is on the stack, or is being pushed.
#[inline]
unsafe fn read(address: usize) -> usize {
    *(address as *const usize)
}

/// # Safety
/// As for [`read`], and the word is what that place of a frame must hold.
#[inline]
unsafe fn write(address: usize, word: usize) {
    *(address as *mut usize) = word
}

impl Position {
    /// # Safety
    /// The frame is on the stack: this is not the bottom position, whose frame pointer is 0.
    #[inline]
    unsafe fn caller(self) -> Position {
        Position { sp: self.fp + WORD, fp: read(self.fp) }
    }
}

/// The unsafe methods need the frame to be on the stack still. A register must be one of its
/// procedure's, and to be read it must be live: the collector does not keep the others up to date.
impl Interpreted {
    #[inline]
    fn at(position: Position) -> Interpreted {
        Interpreted { fp: position.fp, registers: (position.sp + WORD) as *mut Value }
    }

    #[inline]
    pub unsafe fn procedure(self) -> &'static Procedure {
        &*(read(self.fp - WORD) as *const Procedure)
    }

    #[inline]
    pub unsafe fn position(self) -> usize {
        read(self.fp - 2 * WORD)
    }

    #[inline]
    pub unsafe fn set_position(self, position: usize) {
        write(self.fp - 2 * WORD, position);
    }

    #[inline]
    pub unsafe fn get(self, register: Register) -> Value {
        debug_assert!(register < self.procedure().code.registers);
        *self.registers.add(register)
    }

    #[inline]
    pub unsafe fn set(self, register: Register, value: Value) {
        debug_assert!(register < self.procedure().code.registers);
        *self.registers.add(register) = value
    }

    #[inline]
    pub unsafe fn live(self) -> impl Iterator<Item = Register> {
        self.procedure().liveness().before(self.position())
    }
}

/// The unsafe methods need the frame to be on the stack still, and the site's map to list the slot
/// as holding a `T`: a value or a float.
impl Compiled {
    #[inline]
    fn slot<T>(self, slot: u32) -> *mut T {
        (self.fp - self.site.slots_below + slot as usize * WORD) as *mut T
    }

    #[inline]
    pub unsafe fn get<T: Copy>(self, slot: u32) -> T {
        *self.slot(slot)
    }

    #[inline]
    pub unsafe fn set<T: Copy>(self, slot: u32, content: T) {
        *self.slot(slot) = content
    }
}

impl Stack {
    /// With room for `bytes`, or for as much of that as the system will promise.
    pub fn new(bytes: usize) -> Option<Stack> {
        let sizes = std::iter::successors(Some(bytes.clamp(KEPT, 1 << 40)), |size| Some(size / 2));
        let mut sizes = sizes.take_while(|&size| size >= KEPT);
        let memory = sizes.find_map(|size| Mapping::new(size + SLACK + GRAIN))?;
        let (Range { start, end }, timer) = (memory.range(), Timer::default());
        memory.guard_start();
        memory.prefer_huge_pages(start..end - KEPT);
        let mut stack = Stack {
            top: Position { sp: end, fp: 0 },
            beneath: Value::NULL,
            end,
            limit_address: timer.address(),
            timer,
            sites: Sites::default(),
            marks: Vec::new(),
            lowest: end,
            floor: end,
            memory,
        };
        stack.has_room(0).then_some(())?;
        stack.replace(Value::NULL);
        Some(stack)
    }

    /// Drops every frame, and goes on with these from the heap.
    #[inline]
    pub fn replace(&mut self, beneath: Value) {
        self.top = Position { sp: self.end - WORD, fp: 0 };
        // SAFETY: `top.sp` is the last word of the mapping. Writing it makes an empty chain.
        unsafe { write(self.top.sp, glue::stub::<{ reason::RETURN_TO_HEAP }>()) };
        self.beneath = beneath;
        self.marks.clear();
        self.timer.move_limit(self.limit());
    }

    /// Empties the stack, and gives back the memory of a deep recursion.
    pub fn reset(&mut self) {
        self.replace(Value::NULL);
        let kept = self.end - KEPT;
        if std::mem::replace(&mut self.lowest, self.end) < kept {
            self.memory.release(self.floor..kept);
        }
    }

    pub fn bytes(&self) -> usize {
        self.end - self.top.sp
    }

    /// Whether a frame with this many registers would leave enough slack.
    #[inline]
    pub fn has_room(&mut self, registers: usize) -> bool {
        let needed = self.top.sp.saturating_sub(SLACK + registers * WORD);
        needed >= self.floor || self.lower_floor(needed)
    }

    #[cold]
    fn lower_floor(&mut self, needed: usize) -> bool {
        let floor = needed.saturating_sub(SLACK).max(self.memory.range().start + GRAIN);
        let is_lowered = floor <= needed && self.memory.commit(floor..self.floor);
        if is_lowered {
            self.floor = floor;
        }
        is_lowered
    }

    #[inline]
    pub fn needs_attention(&self) -> bool {
        self.top.sp < self.timer.limit()
    }

    #[inline]
    fn limit(&self) -> usize {
        self.marks.last().map_or(self.end, |mark| mark.place) - MARK_SPACING
    }

    /// Adds a mark if the stack has grown past the limit, and sets a new limit. Says whether the
    /// timer had expired.
    pub fn attend(&mut self) -> bool {
        // SAFETY: the loop follows `top`'s chain. It runs only if the top is beyond the limit, and
        // stops short of the newest mark or else of the bottom, so each position is a frame's. The
        // address that is overwritten is kept in `marks`.
        unsafe {
            let (mut position, mut chosen) = (self.top, None);
            if self.top.sp < self.limit() {
                let last = self.limit() + MARK_SPACING - WORD;
                while position.sp < self.top.sp + GAP && position.caller().sp < last {
                    position = position.caller();
                    chosen = Some(position.sp);
                }
            }
            if let Some(place) = chosen {
                self.marks.push(Mark { place, return_address: read(place), clean: false });
                write(place, glue::stub::<{ reason::RETURN_TO_MARK }>());
                self.lowest = self.lowest.min(place);
            }
            self.timer.reset(self.limit().min(self.top.sp - GAP))
        }
    }

    /// Takes away the mark at the top, if there is one, and says so.
    #[inline]
    pub fn unmark(&mut self) -> bool {
        let Some(mark) = self.marks.pop_if(|mark| mark.place == self.top.sp) else { return false };
        // SAFETY: the mark is at `top.sp`, and gets back the address that `attend` took from there.
        unsafe { write(mark.place, mark.return_address) };
        self.timer.move_limit(self.limit());
        true
    }

    /// # Safety
    /// There is room for the frame, and its size is the one that `return_address` implies.
    #[inline]
    unsafe fn push(&mut self, bytes: usize, return_address: usize) {
        let fp = self.top.sp - WORD;
        write(fp, self.top.fp);
        self.top = Position { sp: fp - bytes - WORD, fp };
        write(self.top.sp, return_address);
    }

    /// # Safety
    /// There is room for the frame, and the caller fills in its live registers before the next
    /// collection.
    #[inline]
    pub unsafe fn push_interpreted(
        &mut self,
        procedure: &'static Procedure,
        position: usize,
    ) -> Interpreted {
        let words = (procedure.code.registers + 2).next_multiple_of(2);
        self.push(words * WORD, glue::stub::<{ reason::RETURN_TO_INTERPRETER }>());
        write(self.top.fp - WORD, std::ptr::from_ref(procedure) as usize);
        write(self.top.fp - 2 * WORD, position);
        Interpreted::at(self.top)
    }

    /// # Safety
    /// There is room for the frame, and the caller fills in the slots of the site's map before the
    /// next collection.
    #[inline]
    pub unsafe fn push_compiled(&mut self, site: &'static Site) -> Compiled {
        self.push(site.frame_bytes, site.return_address);
        Compiled { site, fp: self.top.fp }
    }

    /// # Safety
    /// The stack is not empty, and its top frame has no mark. A running frame never has one.
    #[inline]
    pub unsafe fn pop(&mut self) {
        self.top = self.top.caller();
    }

    #[inline]
    pub fn is_empty(&self) -> bool {
        self.top.fp == 0
    }

    /// The top frame, if it is the interpreter's and has no mark on it.
    #[inline]
    pub fn interpreted(&self) -> Option<Interpreted> {
        let stub = glue::stub::<{ reason::RETURN_TO_INTERPRETER }>();
        // SAFETY: `top.sp` points at a return address even when the stack is empty.
        (unsafe { read(self.top.sp) } == stub).then(|| Interpreted::at(self.top))
    }

    /// From the top down, without those in the heap.
    #[inline]
    pub fn frames(&self) -> impl Iterator<Item = Frame> {
        self.frames_above(usize::MAX)
    }

    #[inline]
    fn frames_above(&self, end: usize) -> impl Iterator<Item = Frame> {
        // SAFETY: this follows `top`'s chain and stops at its bottom. The iterator borrows the
        // stack, so no frame is pushed or popped meanwhile.
        unsafe {
            let (mut next, mut marks) = (self.top, self.marks.iter().rev());
            std::iter::from_fn(move || {
                if next.fp == 0 || next.sp >= end {
                    return None;
                }
                let position = next;
                next = position.caller();
                let mut address = read(position.sp);
                if address == glue::stub::<{ reason::RETURN_TO_MARK }>() {
                    address = marks.next()?.return_address;
                }
                if address == glue::stub::<{ reason::RETURN_TO_INTERPRETER }>() {
                    return Some(Frame::Interpreted(Interpreted::at(position)));
                }
                let site = self.sites.find(address);
                Some(Frame::Compiled(Compiled { site, fp: position.fp }))
            })
        }
    }

    /// Shows the collector the values in every frame, or only in those it has not seen yet.
    pub fn visit(&mut self, all: bool, visit: Visit) {
        let seen = self.marks.iter().rposition(|mark| mark.clean && !all);
        for frame in self.frames_above(seen.map_or(usize::MAX, |index| self.marks[index].place)) {
            // SAFETY: the frame is on the borrowed stack. The compiler's liveness, or the site's
            // map, lists the places that hold values, and lists each once.
            unsafe {
                match frame {
                    Frame::Interpreted(frame) => {
                        frame
                            .live()
                            .for_each(|register| visit(&mut *frame.registers.add(register)));
                    }
                    Frame::Compiled(frame) => {
                        frame
                            .site
                            .map
                            .values
                            .iter()
                            .for_each(|&slot| visit(&mut *frame.slot(slot)));
                    }
                }
            }
        }
        self.marks[seen.unwrap_or(0)..].iter_mut().for_each(|mark| mark.clean = true);
        visit(&mut self.beneath);
    }
}
