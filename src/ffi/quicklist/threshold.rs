//! The *packed threshold*: the length from which a value gets a plain node. One setting serves the
//! whole process.

use core::sync::atomic::Ordering::Relaxed;
use core::sync::atomic::{AtomicPtr, AtomicUsize};

static OWN: AtomicUsize = AtomicUsize::new(0);
static PLACE: AtomicPtr<AtomicUsize> = AtomicPtr::new((&raw const OWN).cast_mut());

/// Returns the variable that holds the threshold. It holds 0 if none has been set.
pub fn threshold() -> &'static AtomicUsize {
    // SAFETY: `PLACE` always points to a static, either `OWN` or the host's.
    unsafe { &*PLACE.load(Relaxed) }
}

/// Makes the library use the host's `variable` as its threshold. The self-test of Redis 7.0 and 7.2
/// assigns to that variable directly.
///
/// # Safety
/// `variable` is a static.
#[cfg(feature = "redis-host")]
#[unsafe(no_mangle)]
unsafe extern "C" fn quicklistShareThreshold(variable: *mut usize) {
    PLACE.store(variable.cast(), Relaxed);
}
