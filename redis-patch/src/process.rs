//! Signals, clocks, processors, locks and free disk, which the standard library lacks. Linux only.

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

/// While this lives, this thread and some processes share one processor.
pub struct SharedProcessor {
    processes: Vec<u32>,
    before: libc::cpu_set_t,
}

impl SharedProcessor {
    pub fn with(processes: &[u32]) -> Self {
        // SAFETY: zeros are an empty set, which comes with its size.
        let (before, here) = unsafe {
            let (mut before, mut here) = (std::mem::zeroed(), std::mem::zeroed());
            libc::sched_getaffinity(0, size_of_val(&before), &mut before);
            let number = libc::sched_getcpu().max(0) as usize % libc::CPU_SETSIZE as usize;
            libc::CPU_SET(number, &mut here);
            (before, here)
        };
        let this = Self { processes: [&[0], processes].concat(), before };
        this.move_to(&here);
        this
    }

    fn move_to(&self, set: &libc::cpu_set_t) {
        for &process in &self.processes {
            // SAFETY: the set comes with its size. A failure moves nothing.
            unsafe { libc::sched_setaffinity(process as pid_t, size_of_val(set), set) };
        }
    }
}

impl Drop for SharedProcessor {
    fn drop(&mut self) {
        self.move_to(&self.before);
    }
}

/// How many more bytes this user may write to the disk that `file` is on.
pub fn free_disk(file: &std::fs::File) -> Option<u64> {
    // SAFETY: zeros are a valid result, and the pointer is to a local.
    let (status, disk) = unsafe {
        let mut disk: libc::statvfs = std::mem::zeroed();
        (libc::fstatvfs(std::os::fd::AsRawFd::as_raw_fd(file), &mut disk), disk)
    };
    let bytes = u128::from(disk.f_bavail) * u128::from(disk.f_frsize);
    bytes.try_into().ok().filter(|_| status == 0 && disk.f_blocks > 0)
}

/// Takes the lock of a file or a folder, which lasts until that is closed. It does not wait.
pub fn lock(file: &std::fs::File) -> std::io::Result<()> {
    // SAFETY: the descriptor is open.
    match unsafe {
        libc::flock(std::os::fd::AsRawFd::as_raw_fd(file), libc::LOCK_EX | libc::LOCK_NB)
    } {
        0 => Ok(()),
        _ => Err(std::io::Error::last_os_error()),
    }
}

pub fn user() -> u32 {
    // SAFETY: it takes nothing, and cannot fail.
    unsafe { libc::geteuid() }
}
