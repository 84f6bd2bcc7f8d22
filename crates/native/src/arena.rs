//! Keeps what machine code, the stack and the heap refer to by bare address.

#[derive(Default)]
pub struct Arena(Vec<*mut dyn std::any::Any>);

impl Arena {
    /// # Safety
    /// The reference is `'static` only in name: it must not be used after the arena is dropped. The
    /// engine ensures that by keeping such references only in the context that owns the arena.
    pub unsafe fn keep<T: 'static>(&mut self, item: T) -> &'static T {
        let item = Box::into_raw(Box::new(item));
        self.0.push(item);
        // SAFETY: only `drop` frees it, and the caller has promised not to use it after that.
        unsafe { &*item }
    }

    pub fn absorb(&mut self, mut other: Arena) {
        self.0.append(&mut other.0);
    }
}

impl Drop for Arena {
    fn drop(&mut self) {
        // SAFETY: `keep` made each pointer with `Box::into_raw`, and no item's `drop` follows a
        // reference to another.
        self.0.drain(..).for_each(|item| drop(unsafe { Box::from_raw(item) }));
    }
}

/// An address as a value that the collector leaves alone: being aligned, it reads as a fixnum.
pub fn disguise<T>(item: &'static T) -> substep_runtime::Value {
    const { assert!(align_of::<T>() >= 8) };
    substep_runtime::Value::index(std::ptr::from_ref(item) as usize >> 3)
}

/// # Safety
/// `value` came from [`disguise`] of a `T` whose arena is still alive.
pub unsafe fn reveal<T>(value: substep_runtime::Value) -> &'static T {
    // SAFETY: the caller's promise.
    unsafe { &*(value.bits() as usize as *const T) }
}
