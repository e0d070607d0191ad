//! Signals, clocks and processors, which the standard library lacks. Linux only.

use std::os::unix::process::CommandExt;
use std::process::Command;
use std::sync::atomic::{AtomicI32, Ordering::Relaxed};
use std::time::Duration;

use libc::{c_int, pid_t};

/// The signal that came, or 0.
static INTERRUPT: AtomicI32 = AtomicI32::new(0);

/// From here on, Ctrl-C makes every wait fail, so that destructors run. And a limit on the size of
/// files is an error, as a full disk is.
pub fn catch_interrupts() {
    extern "C" fn note(number: c_int) {
        if number != libc::SIGXFSZ {
            INTERRUPT.store(number, Relaxed);
        }
    }
    for number in [libc::SIGHUP, libc::SIGINT, libc::SIGQUIT, libc::SIGTERM, libc::SIGXFSZ] {
        // SAFETY: the handler only stores to an atomic.
        unsafe {
            let before = libc::signal(number, note as extern "C" fn(c_int) as usize);
            // As under nohup.
            if (number, before) == (libc::SIGHUP, libc::SIG_IGN) {
                libc::signal(number, before);
            }
        }
    }
}

pub fn is_interrupted() -> bool {
    INTERRUPT.load(Relaxed) != 0
}

/// Dies of the signal that was caught, if any, so that a calling script stops too.
pub fn pass_on_interrupt() {
    if let number @ 1.. = INTERRUPT.load(Relaxed) {
        // SAFETY: neither takes a pointer.
        unsafe {
            libc::signal(number, libc::SIG_DFL);
            libc::raise(number);
        }
    }
}

/// The child gets no Ctrl-C of its own, dumps no core, and dies with this thread whatever ends it.
pub fn bind_to_this_thread(command: &mut Command) -> &mut Command {
    // SAFETY: both are plain system calls, which are allowed between fork and exec.
    unsafe {
        command.process_group(0).pre_exec(|| {
            libc::prctl(libc::PR_SET_PDEATHSIG, libc::SIGKILL as libc::c_ulong);
            libc::setrlimit(libc::RLIMIT_CORE, &libc::rlimit { rlim_cur: 0, rlim_max: 0 });
            Ok(())
        })
    }
}

/// Ends a child that was bound, and whatever it has started.
pub fn kill_group(child: u32) {
    // SAFETY: it takes no pointer.
    unsafe { libc::killpg(child as pid_t, libc::SIGKILL) };
}

/// User and system time of all of a process's threads.
pub fn cpu_time(process: u32) -> Option<Duration> {
    // SAFETY: zeros are a valid time, and both pointers are to locals.
    unsafe {
        let (mut clock, mut time) = (0, std::mem::zeroed());
        let is_read = libc::clock_getcpuclockid(process as pid_t, &mut clock) == 0
            && libc::clock_gettime(clock, &mut time) == 0;
        is_read.then(|| Duration::new(time.tv_sec as u64, time.tv_nsec as u32))
    }
}

/// Moves a process, where 0 is this one, to the processor that this thread is on.
pub fn bring_to_this_processor(process: u32) {
    // SAFETY: zeros are an empty set, which comes with its size. A failure moves nothing.
    unsafe {
        let mut set = std::mem::zeroed();
        libc::CPU_SET(libc::sched_getcpu().max(0) as usize % libc::CPU_SETSIZE as usize, &mut set);
        libc::sched_setaffinity(process as pid_t, size_of_val(&set), &set);
    }
}
