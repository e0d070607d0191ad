//! Signals, clocks and processors, which the standard library lacks. Linux only.

use std::ffi::{c_int, c_long, c_ulong};
use std::os::unix::process::CommandExt;
use std::process::Command;
use std::sync::atomic::{AtomicBool, Ordering::Relaxed};
use std::time::Duration;

const SIGHUP: c_int = 1;
const SIGINT: c_int = 2;
const SIGKILL: c_ulong = 9;
const SIGTERM: c_int = 15;
const PR_SET_PDEATHSIG: c_int = 1;
const RLIMIT_CORE: c_int = 4;

unsafe extern "C" {
    fn signal(number: c_int, handler: extern "C" fn(c_int)) -> usize;
    fn prctl(option: c_int, ...) -> c_int;
    fn setrlimit(resource: c_int, limits: *const [c_ulong; 2]) -> c_int;
    fn sched_getcpu() -> c_int;
    fn sched_setaffinity(process: c_int, size: usize, mask: *const c_ulong) -> c_int;
    fn clock_getcpuclockid(process: c_int, clock: *mut c_int) -> c_int;
    fn clock_gettime(clock: c_int, time: *mut [c_long; 2]) -> c_int;
}

static IS_INTERRUPTED: AtomicBool = AtomicBool::new(false);

/// From here on, Ctrl-C makes every wait fail, so that destructors run.
pub fn catch_interrupts() {
    extern "C" fn note(_: c_int) {
        IS_INTERRUPTED.store(true, Relaxed);
    }
    for number in [SIGHUP, SIGINT, SIGTERM] {
        // SAFETY: the handler only stores to an atomic.
        unsafe { signal(number, note) };
    }
}

pub fn is_interrupted() -> bool {
    IS_INTERRUPTED.load(Relaxed)
}

/// The child gets no Ctrl-C of its own, dumps no core, and dies with this thread whatever ends it.
pub fn bind_to_this_thread(command: &mut Command) -> &mut Command {
    // SAFETY: both are plain system calls, which are allowed between fork and exec.
    unsafe {
        command.process_group(0).pre_exec(|| {
            prctl(PR_SET_PDEATHSIG, SIGKILL);
            setrlimit(RLIMIT_CORE, &[0, 0]);
            Ok(())
        })
    }
}

/// User and system time of all of a process's threads.
pub fn cpu_time(process: u32) -> Option<Duration> {
    let (mut clock, mut time) = (0, [0; 2]);
    // SAFETY: both pointers are to locals of the right layout.
    let is_read = unsafe {
        clock_getcpuclockid(process as c_int, &mut clock) == 0
            && clock_gettime(clock, &mut time) == 0
    };
    is_read.then(|| Duration::new(time[0] as u64, time[1] as u32))
}

/// Moves a process, where 0 is this one, to the processor that this thread is on.
pub fn bring_to_this_processor(process: u32) {
    let mut mask: [c_ulong; 128] = [0; 128];
    // SAFETY: the mask comes with its size. A failure only leaves the process where it was.
    unsafe {
        let (here, bits) = (sched_getcpu().max(0) as usize, c_ulong::BITS as usize);
        mask[here / bits % mask.len()] = 1 << (here % bits);
        sched_setaffinity(process as c_int, size_of_val(&mask), mask.as_ptr());
    }
}
