//! What the exported C functions need from the program around them: memory, a way to report a
//! failure, random numbers and stdout. A *block* is one allocation from the host's allocator.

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

/// The source of random numbers that a format's C uses: `rand`, or the host's `threadRandom`.
pub struct HostRandom {
    uses_thread_random: bool,
}

impl HostRandom {
    #[inline(always)]
    pub fn of<F: crate::list::Quirks>() -> Self {
        Self { uses_thread_random: F::DRAWS_FROM_THREAD }
    }
}

impl crate::list::random::Random for HostRandom {
    const MAX: u32 = libc::RAND_MAX as u32;

    #[inline(always)]
    fn draw(&mut self) -> u32 {
        #[cfg(fact = "thread-random")]
        if self.uses_thread_random {
            unsafe extern "C" {
                /// redis-patch/tree/host.c defines this.
                safe fn __zipHostRandom() -> u32;
            }
            return __zipHostRandom();
        }
        debug_assert!(!self.uses_thread_random);
        // SAFETY: `rand` takes no pointer. It is called where the C would call it, and glibc locks
        // its state.
        unsafe { libc::rand() as u32 }
    }
}

/// Prints through C's stdout, so that the text stays in order with the program's own output.
pub fn print(bytes: &[u8]) {
    for &byte in bytes {
        // SAFETY: `putchar` takes no pointer, and the C library locks the stream.
        unsafe { libc::putchar(byte.into()) };
    }
}
