//! Captures what C code prints, without disturbing the test runner's own output.

use std::sync::Mutex;
use std::{ptr, slice};

use crate::catch::{Failure, attempt};

unsafe extern "C" {
    /// glibc lets a program assign this.
    static mut stdout: *mut libc::FILE;
}

pub fn capture(print: impl FnOnce()) -> Result<Vec<u8>, Failure> {
    static LOCK: Mutex<()> = Mutex::new(());
    let _only_printer = LOCK.lock().unwrap();
    let (mut start, mut len) = (ptr::null_mut(), 0);
    unsafe {
        let real = ptr::replace(&raw mut stdout, libc::open_memstream(&mut start, &mut len));
        let outcome = attempt(print);
        libc::fclose(ptr::replace(&raw mut stdout, real));
        let text = slice::from_raw_parts(start.cast::<u8>(), len).to_vec();
        libc::free(start.cast());
        outcome.map(|()| text)
    }
}
