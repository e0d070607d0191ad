//! What the C functions need from the program around them: memory, somewhere to report a
//! failure, `rand` and stdout.

mod boxed;
#[cfg(feature = "redis-host")]
mod redis;
mod report;
mod scratch;
#[cfg(not(feature = "redis-host"))]
pub mod standalone;

#[cfg(feature = "redis-host")]
use redis as backend;
#[cfg(not(feature = "redis-host"))]
use standalone as backend;

pub use backend::{allocate, has_failure_handler, reallocate, release, usable_size};
pub use boxed::Boxed;
#[cfg(feature = "redis-host")]
pub use redis::compress;
pub use report::{OrReport, refuse};
pub use scratch::Scratch;

pub struct CRand;

impl crate::list::random::Random for CRand {
    const MAX: u32 = libc::RAND_MAX as u32;

    fn draw(&mut self) -> u32 {
        // SAFETY: it takes no pointer, and the C library locks its state.
        unsafe { libc::rand() as u32 }
    }
}

/// Goes through C's stdout, to stay in order with the program's own output.
pub fn print(bytes: &[u8]) {
    for &byte in bytes {
        // SAFETY: it takes no pointer, and the C library locks the stream.
        unsafe { libc::putchar(byte.into()) };
    }
}
