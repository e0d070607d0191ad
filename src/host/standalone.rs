//! The host outside Redis: libc's allocator and stderr, unless the program sets its own.

use core::ffi::{CStr, c_char, c_void};

pub const DAMAGED_ZIPLIST_NOTE: &str = "";

#[derive(Clone, Copy)]
#[repr(C)]
pub struct Allocator {
    pub allocate: unsafe extern "C" fn(usize) -> *mut c_void,
    pub reallocate: unsafe extern "C" fn(*mut c_void, usize) -> *mut c_void,
    pub release: unsafe extern "C" fn(*mut c_void),
    pub usable_size: Option<unsafe extern "C" fn(*mut c_void) -> usize>,
}

pub const LIBC: Allocator = Allocator {
    allocate: libc::malloc,
    reallocate: libc::realloc,
    release: libc::free,
    #[cfg(target_os = "linux")]
    usable_size: Some(libc::malloc_usable_size),
    #[cfg(not(target_os = "linux"))]
    usable_size: None,
};

#[repr(C)]
struct Hooks {
    allocator: Allocator,
    on_failure: Option<unsafe extern "C" fn(*const c_char)>,
}

/// Has a name so that the ziplist and listpack members of the static library can share it.
/// Only the two setters write it, and they exclude every other call.
#[unsafe(export_name = "__zipHooks")]
static mut HOOKS: Hooks = Hooks { allocator: LIBC, on_failure: None };

/// # Safety
/// No other thread is in the library, and the functions behave as libc's do.
pub unsafe fn set_allocator(allocator: Allocator) {
    // SAFETY: nothing else is reading.
    unsafe { HOOKS.allocator = allocator };
}

/// # Safety
/// No other thread is in the library, and `handler` accepts any C string.
pub unsafe fn set_failure_handler(handler: Option<unsafe extern "C" fn(*const c_char)>) {
    // SAFETY: nothing else is reading.
    unsafe { HOOKS.on_failure = handler };
}

pub fn allocate(size: usize) -> *mut u8 {
    // SAFETY: see `HOOKS`; a malloc accepts any size.
    unsafe { (HOOKS.allocator.allocate)(size).cast() }
}

/// # Safety
/// `block` is live and came from this allocator.
pub unsafe fn reallocate(block: *mut u8, size: usize) -> *mut u8 {
    // SAFETY: see `HOOKS`; the block is the caller's condition.
    unsafe { (HOOKS.allocator.reallocate)(block.cast(), size).cast() }
}

/// # Safety
/// As for [`reallocate`].
pub unsafe fn release(block: *mut u8) {
    // SAFETY: see `HOOKS`; the block is the caller's condition.
    unsafe { (HOOKS.allocator.release)(block.cast()) }
}

/// 0 if the allocator cannot tell.
///
/// # Safety
/// As for [`reallocate`].
pub unsafe fn usable_size(block: *mut u8) -> usize {
    // SAFETY: see `HOOKS`; the block is the caller's condition.
    unsafe { HOOKS.allocator.usable_size.map_or(0, |usable_size| usable_size(block.cast())) }
}

pub fn has_failure_handler() -> bool {
    // SAFETY: see `HOOKS`.
    unsafe { HOOKS.on_failure }.is_some()
}

pub fn fail(message: &CStr) {
    // SAFETY: see `HOOKS`; each write is given a slice's own pointer and length.
    unsafe {
        if let Some(handler) = HOOKS.on_failure {
            handler(message.as_ptr());
        }
        for text in [message.to_bytes(), b"\n"] {
            libc::write(libc::STDERR_FILENO, text.as_ptr().cast(), text.len());
        }
        libc::abort()
    }
}
