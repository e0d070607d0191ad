//! The allocator that both implementations get in tests. It counts, it always moves a block that
//! is resized and spoils the old one, and it can refuse or put blocks against unreadable pages.

use std::cell::Cell;
use std::ffi::c_void;
use std::ptr;
use std::sync::Once;

use ziplist::ffi::ziplist::{ziplistSetAllocator, ziplistSetFailureHandler};

pub use crate::guard::Edge;
use crate::{catch, guard};

/// Each block's size is kept this far before it.
const PREFIX: usize = 16;

#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Mode {
    Plain,
    Guarded(Edge),
    Refusing,
}

thread_local! {
    static MODE: Cell<Mode> = const { Cell::new(Mode::Plain) };
    static CALLS: Cell<usize> = const { Cell::new(0) };
    /// Bytes in use, and their most since `peak_of` began.
    static BYTES: Cell<(isize, isize)> = const { Cell::new((0, 0)) };
    static LIVE: Cell<isize> = const { Cell::new(0) };
}

/// Points this library at the allocator here and at catch.c.
pub fn watch() {
    static ONCE: Once = Once::new();
    ONCE.call_once(|| unsafe {
        ziplistSetAllocator(
            Some(watched_allocate),
            Some(watched_reallocate),
            Some(watched_release),
            Some(watched_usable_size),
        );
        ziplistSetFailureHandler(Some(catch::catch_report));
        catch::catch_faults();
    });
}

/// No guarded block may outlive `run`.
pub fn with_mode<T>(mode: Mode, run: impl FnOnce() -> T) -> T {
    watch();
    let outer = MODE.replace(mode);
    let result = run();
    MODE.set(outer);
    if matches!(mode, Mode::Guarded(_)) {
        guard::release_all();
    }
    result
}

/// How many times this thread has allocated, resized or released.
pub fn calls() -> usize {
    CALLS.get()
}

/// How far above its start `run` takes the bytes in use. A resized block counts once.
pub fn peak_of<T>(run: impl FnOnce() -> T) -> (T, usize) {
    let start = BYTES.get().0;
    BYTES.set((start, start));
    (run(), (BYTES.get().1 - start) as usize)
}

fn note_bytes(added: isize) {
    let (now, peak) = BYTES.get();
    BYTES.set((now + added, peak.max(now + added)));
}

pub fn live_blocks() -> isize {
    LIVE.get()
}

/// The size that was asked for.
pub unsafe fn block_size(block: *mut c_void) -> usize {
    guard::size_of(block).unwrap_or_else(|| block.byte_sub(PREFIX).cast::<usize>().read())
}

#[unsafe(no_mangle)]
pub unsafe extern "C" fn watched_allocate(size: usize) -> *mut c_void {
    CALLS.set(CALLS.get() + 1);
    let block = match MODE.get() {
        Mode::Refusing => return ptr::null_mut(),
        Mode::Guarded(edge) => guard::allocate(size, edge),
        Mode::Plain => {
            let block = libc::malloc(PREFIX + size.next_multiple_of(PREFIX));
            block.cast::<usize>().write(size);
            block.byte_add(PREFIX)
        }
    };
    if !block.is_null() {
        LIVE.set(LIVE.get() + 1);
        note_bytes(size as isize);
        block.write_bytes(0xcd, size);
    }
    block
}

#[unsafe(no_mangle)]
unsafe extern "C" fn watched_reallocate(old: *mut c_void, size: usize) -> *mut c_void {
    let old_size = block_size(old) as isize;
    note_bytes(-old_size);
    let new = watched_allocate(size);
    BYTES.set((BYTES.get().0 + old_size, BYTES.get().1));
    if !new.is_null() {
        new.copy_from_nonoverlapping(old, size.min(watched_usable_size(old)));
        watched_release(old);
        CALLS.set(CALLS.get() - 1);
    }
    new
}

#[unsafe(no_mangle)]
pub unsafe extern "C" fn watched_release(block: *mut c_void) {
    if block.is_null() {
        return;
    }
    CALLS.set(CALLS.get() + 1);
    LIVE.set(LIVE.get() - 1);
    note_bytes(-(block_size(block) as isize));
    std::hint::black_box(block).write_bytes(0xdd, block_size(block));
    if !guard::release(std::hint::black_box(block)) {
        libc::free(block.byte_sub(PREFIX));
    }
}

#[unsafe(no_mangle)]
unsafe extern "C" fn watched_usable_size(block: *mut c_void) -> usize {
    guard::size_of(block).unwrap_or_else(|| block_size(block).next_multiple_of(PREFIX))
}
