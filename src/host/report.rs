//! Turns a failure into a one-line report for the host. A report never returns, allocates or
//! unwinds.
//!
//! The host's handler may `longjmp`, so callers must drop whatever they own before they report.

use core::ffi::CStr;
use core::fmt::{self, Write};

use super::backend;
use crate::error::{Error, ErrorKind, Part, Result};
use crate::ziplist::ZiplistFormat;

pub trait OrReport<T> {
    /// Unwraps the result, or reports the error and does not return.
    fn or_report<P: Part>(self) -> T;

    /// Like `or_report`, for a call whose C returns a failure value. Returns `None` if the list
    /// would be too large or there is no memory. Damage is still reported, and so is every error if
    /// the program has set a failure handler.
    fn or_decline<P: Part>(self) -> Option<T>;
}

impl<T> OrReport<T> for Result<T> {
    fn or_report<P: Part>(self) -> T {
        self.unwrap_or_else(|error| after(|| report::<P>(error)))
    }

    fn or_decline<P: Part>(self) -> Option<T> {
        match self {
            Err(error) if !is_damage(error) && !backend::has_failure_handler() => None,
            result => Some(result.or_report::<P>()),
        }
    }
}

fn is_damage(error: Error) -> bool {
    !matches!(error.kind(), ErrorKind::TooLarge | ErrorKind::OutOfMemory)
}

/// Reports a call whose arguments are invalid, and does not return.
#[inline(always)]
pub fn refuse<P: Part>(reason: &'static str) -> ! {
    after(|| report_misuse::<P>(reason))
}

/// Runs `report`, which never returns, although its type says that it may. If it were declared not
/// to return, the call could be its caller's last instruction. The return address would then lie
/// outside the caller, and a crash report could not name that function.
fn after(report: impl FnOnce()) -> ! {
    report();
    #[allow(clippy::empty_loop)]
    loop {}
}

#[cold]
#[inline(never)]
fn report<P: Part>(error: Error) {
    let is_ziplist = P::NAME == ZiplistFormat::NAME;
    let note = if is_damage(error) && is_ziplist { backend::DAMAGED_ZIPLIST_NOTE } else { "" };
    fail(format_args!("{}: {error}{note}", P::NAME))
}

#[cold]
#[inline(never)]
fn report_misuse<P: Part>(reason: &str) {
    fail(format_args!("{}: {reason}", P::NAME))
}

#[cfg(all(feature = "freestanding", not(test)))]
#[panic_handler]
fn on_panic(panic: &core::panic::PanicInfo) -> ! {
    after(|| match panic.location() {
        Some(at) => fail(format_args!("ziplist: internal error at {at}: {}", panic.message())),
        None => fail(format_args!("ziplist: internal error: {}", panic.message())),
    })
}

fn fail(message: fmt::Arguments) {
    let mut line = Line { bytes: [0; 256], len: 0 };
    let _cut_short = line.write_fmt(message);
    backend::fail(CStr::from_bytes_until_nul(&line.bytes).unwrap_or_default())
}

/// A buffer for the report. It keeps as much text as fits, and always ends with a NUL.
struct Line {
    bytes: [u8; 256],
    len: usize,
}

impl Write for Line {
    fn write_str(&mut self, text: &str) -> fmt::Result {
        let [room @ .., _nul] = &mut self.bytes;
        for (slot, byte) in room.iter_mut().skip(self.len).zip(text.bytes()) {
            *slot = byte;
            self.len += 1;
        }
        Ok(())
    }
}
