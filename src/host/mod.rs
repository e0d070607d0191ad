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

/// What a format's C draws its random numbers from.
pub struct HostRandom {
    is_of_thread: bool,
}

impl HostRandom {
    #[inline(always)]
    pub fn of<F: crate::list::Quirks>() -> Self {
        Self { is_of_thread: F::DRAWS_FROM_THREAD }
    }
}

impl crate::list::random::Random for HostRandom {
    const MAX: u32 = libc::RAND_MAX as u32;

    #[inline(always)]
    fn draw(&mut self) -> u32 {
        #[cfg(fact = "thread-random")]
        if self.is_of_thread {
            unsafe extern "C" {
                /// In redis-patch/tree/host.c.
                safe fn __zipHostRandom() -> u32;
            }
            return __zipHostRandom();
        }
        debug_assert!(!self.is_of_thread);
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
