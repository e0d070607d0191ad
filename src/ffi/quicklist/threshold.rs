//! The packed threshold, which is one for the whole process.

use core::sync::atomic::Ordering::Relaxed;
use core::sync::atomic::{AtomicPtr, AtomicUsize};

static OWN: AtomicUsize = AtomicUsize::new(0);
static PLACE: AtomicPtr<AtomicUsize> = AtomicPtr::new((&raw const OWN).cast_mut());

/// 0 if none is set.
pub fn threshold() -> &'static AtomicUsize {
    // SAFETY: it points at a static, ours or the host's.
    unsafe { &*PLACE.load(Relaxed) }
}

/// The self-test of Redis 7.0 and 7.2 assigns to its C's own variable, which then serves as ours.
///
/// # Safety
/// `variable` is a static.
#[cfg(feature = "redis-host")]
#[unsafe(no_mangle)]
unsafe extern "C" fn quicklistShareThreshold(variable: *mut usize) {
    PLACE.store(variable.cast(), Relaxed);
}
