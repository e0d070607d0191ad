//! Turns a failure into one line for the host. Nothing here returns, allocates or unwinds.
//!
//! A handler may `longjmp`, so callers drop whatever they own before they report.

use core::ffi::CStr;
use core::fmt::{self, Write};

use super::backend;
use crate::error::{Error, ErrorKind, Part, Result};
use crate::ziplist::ZiplistFormat;

pub trait OrReport<T> {
    fn or_report<P: Part>(self) -> T;

    /// For a call whose C has a failure value: `None` if there was no room, in the format or in
    /// memory. Damage is still reported, and so is everything if the program has asked to hear.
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

/// Reports a call whose arguments make no sense.
#[inline(always)]
pub fn refuse<P: Part>(reason: &'static str) -> ! {
    after(|| report_misuse::<P>(reason))
}

/// The reporting functions are declared as if they returned. Otherwise a call to one could be its
/// caller's last instruction, and a crash report would find no name for the return address.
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

/// Keeps what fits, and always a final NUL.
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
