//! Keeps a server that runs the operator's modules off the network, and from writing outside its
//! folder. This is against a module's own settings, not against one that is hostile.

use std::fs::File;
use std::io;
use std::os::fd::{AsRawFd, FromRawFd, OwnedFd};
use std::os::unix::process::CommandExt;
use std::path::Path;
use std::process::Command;

use libc::{c_long, c_ulong, sock_filter, syscall};

// From linux/landlock.h.
const WRITE_FILE: u64 = 1 << 1;
/// Removing a file or a folder, and making one of any kind.
const REMOVE_AND_MAKE: u64 = 0x1ff << 4;
const TRUNCATE: u64 = 1 << 14;
const FIRST_WITH_TRUNCATE: c_long = 3;
const ASK_VERSION: u32 = 1;
const PATH_BENEATH: u32 = 1;

#[repr(C, packed)]
struct PathBeneath {
    allowed: u64,
    parent: i32,
}

/// Whether this kernel has Landlock, without which only the network can be closed.
pub fn can_confine_files() -> bool {
    landlock_version() > 0
}

fn landlock_version() -> c_long {
    // SAFETY: with this flag, it takes no pointer.
    unsafe { syscall(libc::SYS_landlock_create_ruleset, 0usize, 0usize, ASK_VERSION) }
}

pub fn to_folder(command: &mut Command, folder: &Path) -> io::Result<()> {
    let rules = can_confine_files().then(|| rules_for(folder)).transpose()?;
    let mut filter = only_unix_sockets();
    let enter = move || {
        let program = libc::sock_fprog { len: filter.len() as u16, filter: filter.as_mut_ptr() };
        let (on, unused): (c_ulong, c_ulong) = (1, 0);
        // SAFETY: the only pointer is to `program`, which comes with its filter's length.
        unsafe {
            checked(libc::prctl(libc::PR_SET_NO_NEW_PRIVS, on, unused, unused, unused).into())?;
            let mode = c_ulong::from(libc::SECCOMP_MODE_FILTER);
            checked(libc::prctl(libc::PR_SET_SECCOMP, mode, &raw const program).into())?;
            let restrict = |rules: &OwnedFd| {
                checked(syscall(libc::SYS_landlock_restrict_self, rules.as_raw_fd(), 0u32))
            };
            rules.as_ref().map(restrict).transpose().map(drop)
        }
    };
    // SAFETY: it makes only system calls, which are allowed between fork and exec.
    unsafe { command.pre_exec(enter) };
    Ok(())
}

fn rules_for(folder: &Path) -> io::Result<OwnedFd> {
    let to_a_file =
        WRITE_FILE | if landlock_version() >= FIRST_WITH_TRUNCATE { TRUNCATE } else { 0 };
    let all = to_a_file | REMOVE_AND_MAKE;
    // SAFETY: the attributes come with their size, and the result is a new descriptor.
    let rules = unsafe {
        let made =
            syscall(libc::SYS_landlock_create_ruleset, &raw const all, size_of::<u64>(), 0u32);
        OwnedFd::from_raw_fd(checked(made)? as i32)
    };
    for (path, allowed) in [(folder, all), ("/dev/null".as_ref(), to_a_file)] {
        let parent = File::open(path)?;
        let rule = PathBeneath { allowed, parent: parent.as_raw_fd() };
        // SAFETY: the rule has the layout that this kind of rule needs.
        checked(unsafe {
            syscall(
                libc::SYS_landlock_add_rule,
                rules.as_raw_fd(),
                PATH_BENEATH,
                &raw const rule,
                0u32,
            )
        })?;
    }
    Ok(rules)
}

/// A seccomp filter that refuses `socket` for any other family.
fn only_unix_sockets() -> [sock_filter; 6] {
    const NUMBER_AT: u32 = 0;
    const FAMILY_AT: u32 = if cfg!(target_endian = "big") { 20 } else { 16 };
    let step = |code: u32, jt, jf, k| sock_filter { code: code as u16, jt, jf, k };
    let load = |at| step(libc::BPF_LD | libc::BPF_W | libc::BPF_ABS, 0, 0, at);
    let skip =
        |value, if_equal, if_not| step(libc::BPF_JMP | libc::BPF_JEQ, if_equal, if_not, value);
    [
        load(NUMBER_AT),
        skip(libc::SYS_socket as u32, 0, 3),
        load(FAMILY_AT),
        skip(libc::AF_UNIX as u32, 1, 0),
        step(libc::BPF_RET, 0, 0, libc::SECCOMP_RET_ERRNO | libc::EACCES as u32),
        step(libc::BPF_RET, 0, 0, libc::SECCOMP_RET_ALLOW),
    ]
}

fn checked(result: c_long) -> io::Result<c_long> {
    if result < 0 { Err(io::Error::last_os_error()) } else { Ok(result) }
}
