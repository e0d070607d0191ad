//! The Rust side of catch.c.

use std::ffi::{CStr, c_char, c_int, c_void};

#[derive(Clone, Debug, PartialEq, Eq)]
pub enum Failure {
    Reported(String),
    /// It touched memory outside the list, handed out a pointer to some, or would never end.
    Escaped,
}

unsafe extern "C" {
    pub(crate) safe fn catch_faults();
    pub(crate) fn catch_report(message: *const c_char);
    #[link_name = "catch_escape"]
    pub(crate) safe fn escape() -> !;
    fn catch_call(call: unsafe extern "C-unwind" fn(*mut c_void), context: *mut c_void) -> c_int;
    fn catch_message() -> *const c_char;
}

/// After a failure, whatever `call` owned is leaked.
pub fn attempt<T>(call: impl FnOnce() -> T) -> Result<T, Failure> {
    unsafe extern "C-unwind" fn enter(context: *mut c_void) {
        (*context.cast::<&mut dyn FnMut()>())();
    }

    crate::memory::watch();
    let (mut call, mut result) = (Some(call), None);
    let mut once: &mut dyn FnMut() = &mut || result = call.take().map(|call| call());
    match unsafe { catch_call(enter, (&raw mut once).cast()) } {
        0 => Ok(result.unwrap()),
        1 => Err(Failure::Reported(
            unsafe { CStr::from_ptr(catch_message()) }.to_string_lossy().into(),
        )),
        _ => Err(Failure::Escaped),
    }
}
