//! The host's services outside a server: libc's allocator, and stderr for failures, unless the
//! program sets its own.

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

/// The program's allocator and failure handler. The static is exported by name so that the ziplist
/// and listpack objects in the static library share one copy.
///
/// Only the two setters below write it, and their callers guarantee that no other thread is in the
/// library. So reading it never races with a write.
#[unsafe(export_name = "__zipHooks")]
static mut HOOKS: Hooks = Hooks { allocator: LIBC, on_failure: None };

/// # Safety
/// No other thread is in the library, and the functions behave as libc's do.
pub unsafe fn set_allocator(allocator: Allocator) {
    // SAFETY: the caller guarantees that no other thread is reading `HOOKS`.
    unsafe { HOOKS.allocator = allocator };
}

/// # Safety
/// No other thread is in the library, and `handler` accepts any C string.
pub unsafe fn set_failure_handler(handler: Option<unsafe extern "C" fn(*const c_char)>) {
    // SAFETY: the caller guarantees that no other thread is reading `HOOKS`.
    unsafe { HOOKS.on_failure = handler };
}

pub fn allocate(size: usize) -> *mut u8 {
    // SAFETY: no write to `HOOKS` races with this read, and a malloc accepts any size.
    unsafe { (HOOKS.allocator.allocate)(size).cast() }
}

/// # Safety
/// `block` is live and came from this allocator.
pub unsafe fn reallocate(block: *mut u8, size: usize) -> *mut u8 {
    // SAFETY: no write to `HOOKS` races with this read, and the caller guarantees the block.
    unsafe { (HOOKS.allocator.reallocate)(block.cast(), size).cast() }
}

/// # Safety
/// `block` is live and came from this allocator.
pub unsafe fn release(block: *mut u8) {
    // SAFETY: no write to `HOOKS` races with this read, and the caller guarantees the block.
    unsafe { (HOOKS.allocator.release)(block.cast()) }
}

/// Returns how many bytes `block` really has, or 0 if the allocator cannot tell.
///
/// # Safety
/// `block` is live and came from this allocator.
pub unsafe fn usable_size(block: *mut u8) -> usize {
    // SAFETY: no write to `HOOKS` races with this read, and the caller guarantees the block.
    unsafe { HOOKS.allocator.usable_size.map_or(0, |usable_size| usable_size(block.cast())) }
}

pub fn has_failure_handler() -> bool {
    // SAFETY: no write to `HOOKS` races with this read.
    unsafe { HOOKS.on_failure }.is_some()
}

pub fn fail(message: &CStr) {
    // SAFETY: no write to `HOOKS` races with this read. The handler accepts any C string, and each
    // `write` is given a slice's own pointer and length.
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
