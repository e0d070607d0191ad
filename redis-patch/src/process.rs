//! Signals, child processes, clocks and processors, where the standard library lacks them. Linux only.

use std::fs::File;
use std::os::unix::process::CommandExt;
use std::process::Command;
use std::sync::atomic::{AtomicI32, Ordering::Relaxed};
use std::time::Duration;

use libc::c_int;
use rustix::fs::{FlockOperation, flock, fstatvfs};
use rustix::process::{
    Pid, Resource, Rlimit, Signal, kill_process_group, set_parent_process_death_signal, setrlimit,
};
use rustix::thread::{CpuSet, sched_getaffinity, sched_getcpu, sched_setaffinity};

use crate::{Error, Result};

/// The number of the signal that was caught, or 0 if none was.
static INTERRUPT: AtomicI32 = AtomicI32::new(0);

/// Installs signal handlers. After Ctrl-C every wait fails, so the program unwinds and its
/// destructors clean up. A write beyond `ulimit -f` fails as on a full disk, instead of killing the
/// program.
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
            // Under nohup, a hang-up must stay ignored.
            if (number, before) == (libc::SIGHUP, libc::SIG_IGN) {
                libc::signal(number, before);
            }
        }
    }
}

pub fn is_interrupted() -> bool {
    INTERRUPT.load(Relaxed) != 0
}

pub fn stop_if_interrupted() -> Result<()> {
    if is_interrupted() { Err(Error::Interrupted) } else { Ok(()) }
}

/// Sleeps briefly, for use in a polling loop. Fails after Ctrl-C.
pub fn pause() -> Result<()> {
    std::thread::sleep(PAUSE);
    stop_if_interrupted()
}

pub const PAUSE: Duration = Duration::from_millis(5);

/// Ends this process with the signal that was caught, if any, so that a calling script stops too.
pub fn pass_on_interrupt() {
    if let number @ 1.. = INTERRUPT.load(Relaxed) {
        // SAFETY: neither call takes a pointer.
        unsafe {
            libc::signal(number, libc::SIG_DFL);
            libc::raise(number);
        }
    }
}

/// Sets up a child so that the kernel kills it when this thread ends, for whatever reason. The
/// child also dumps no core, and has its own process group, so the terminal's Ctrl-C does not reach
/// it.
pub fn bind_to_this_thread(command: &mut Command) -> &mut Command {
    let in_the_child = || {
        set_parent_process_death_signal(Some(Signal::KILL))?;
        Ok(setrlimit(Resource::Core, Rlimit { current: Some(0), maximum: Some(0) })?)
    };
    // SAFETY: both are plain system calls, which are allowed between fork and exec.
    unsafe { command.process_group(0).pre_exec(in_the_child) }
}

/// Kills a child that was set up by [`bind_to_this_thread`], and every process that it has started.
pub fn kill_group(child: u32) {
    let _it_may_have_ended =
        Pid::from_raw(child as i32).map(|it| kill_process_group(it, Signal::KILL));
}

/// Returns the user and system CPU time of all of a process's threads.
pub fn cpu_time(process: u32) -> Option<Duration> {
    // SAFETY: zeros are a valid time, and both pointers are to locals.
    unsafe {
        let mut clock = 0;
        let mut time = std::mem::zeroed();
        let is_read = libc::clock_getcpuclockid(process as libc::pid_t, &mut clock) == 0
            && libc::clock_gettime(clock, &mut time) == 0;
        is_read.then(|| Duration::new(time.tv_sec as u64, time.tv_nsec as u32))
    }
}

/// Pins this thread and some processes to one processor, until it is dropped.
pub struct SharedProcessor {
    /// `None` stands for this thread.
    processes: Vec<Option<Pid>>,
    original_affinity: CpuSet,
}

impl SharedProcessor {
    pub fn with(processes: &[u32]) -> Self {
        let processes = [0].iter().chain(processes).map(|&id| Pid::from_raw(id as i32)).collect();
        let this =
            Self { processes, original_affinity: sched_getaffinity(None).unwrap_or_default() };
        let mut here = CpuSet::new();
        here.set(sched_getcpu() % CpuSet::MAX_CPU);
        this.move_to(&here);
        this
    }

    fn move_to(&self, set: &CpuSet) {
        for &process in &self.processes {
            let _it_only_steadies_the_times = sched_setaffinity(process, set);
        }
    }
}

impl Drop for SharedProcessor {
    fn drop(&mut self) {
        self.move_to(&self.original_affinity);
    }
}

/// How many more bytes this user may write to the disk that `file` is on.
pub fn free_disk(file: &File) -> Option<u64> {
    let disk = fstatvfs(file).ok().filter(|disk| disk.f_blocks > 0)?;
    disk.f_bavail.checked_mul(disk.f_frsize)
}

/// Takes an exclusive lock on a file or a folder, or fails at once. The lock lasts until `file` is
/// closed.
pub fn lock(file: &File) -> std::io::Result<()> {
    Ok(flock(file, FlockOperation::NonBlockingLockExclusive)?)
}
