//! Keeps a server that runs the operator's modules off the network, and stops it from writing
//! outside its folder. This guards against a module whose arguments name a real host or path. It is
//! not a sandbox for a hostile module.

use std::io;
use std::os::unix::process::CommandExt;
use std::path::Path;
use std::process::Command;

use landlock::{
    ABI, AccessFs, CompatLevel, Compatible, Ruleset, RulesetAttr, RulesetCreated,
    RulesetCreatedAttr, RulesetError, path_beneath_rules,
};

/// Whether this kernel has Landlock. Without it, only network access can be restricted.
pub fn can_confine_files() -> bool {
    let strict = Ruleset::default().set_compatibility(CompatLevel::HardRequirement);
    strict.handle_access(AccessFs::WriteFile).and_then(Ruleset::create).is_ok()
}

/// Confines the server that `command` starts to `folder`. `program` is the contents of its binary.
pub fn to_folder(command: &mut Command, program: &[u8], folder: &Path) -> io::Result<()> {
    // A program for another architecture has different system call numbers, so the seccomp filter
    // would kill it.
    if machine_of(program).is_some_and(|theirs| Some(theirs) != own_machine()) {
        return Err(io::Error::other(
            "it is built for another processor or word size than this tool, which therefore cannot keep its modules off the network",
        ));
    }
    let mut rules = Some(rules_for(folder).map_err(io::Error::other)?);
    let close_network = only_unix_sockets()?;
    let enter = move || {
        let rules = rules.take().ok_or(io::ErrorKind::Other)?;
        rules.restrict_self().map_err(|_| io::Error::last_os_error())?;
        close_network()
    };
    // SAFETY: `enter` allocates nothing and makes only system calls, which are allowed between fork
    // and exec.
    unsafe { command.pre_exec(enter) };
    Ok(())
}

/// Returns the bytes of an ELF header that give the word size and the processor.
fn machine_of(program: &[u8]) -> Option<[u8; 3]> {
    let header = program.first_chunk::<20>().filter(|it| it.starts_with(b"\x7fELF"))?;
    Some([header[4], header[18], header[19]])
}

fn own_machine() -> Option<[u8; 3]> {
    let mut header = [0; 20];
    io::Read::read_exact(&mut std::fs::File::open("/proc/self/exe").ok()?, &mut header).ok()?;
    machine_of(&header)
}

/// Allows writes only to `folder` and /dev/null, as far as this kernel's Landlock can enforce that.
/// The rights of ABI 3 include renaming a file between two folders, which needs a right of its own.
fn rules_for(folder: &Path) -> Result<RulesetCreated, RulesetError> {
    let writing = AccessFs::from_write(ABI::V3);
    let rules = Ruleset::default().handle_access(writing)?.create()?;
    rules.add_rules(path_beneath_rules([folder, "/dev/null".as_ref()], writing))
}

#[cfg(target_endian = "little")]
fn only_unix_sockets() -> io::Result<impl Fn() -> io::Result<()> + Send + Sync> {
    use seccompiler::{
        BackendError, BpfProgram, SeccompAction, SeccompCmpArgLen, SeccompCmpOp, SeccompCondition,
        SeccompFilter, SeccompRule,
    };

    let compile = || -> Result<BpfProgram, BackendError> {
        let width = SeccompCmpArgLen::Dword;
        let unix = libc::AF_UNIX as u64;
        let other_family =
            SeccompRule::new(vec![SeccompCondition::new(0, width, SeccompCmpOp::Ne, unix)?])?;
        // io_uring is refused too, because it can open a socket without calling socket().
        let refused =
            [(libc::SYS_socket, vec![other_family]), (libc::SYS_io_uring_setup, Vec::new())];
        #[allow(
            clippy::useless_conversion,
            reason = "a call's number has 32 bits on some processors"
        )]
        let refused = refused.map(|(call, rules)| (i64::from(call), rules));
        let refusal = SeccompAction::Errno(libc::EACCES as u32);
        let processor = std::env::consts::ARCH.try_into()?;
        SeccompFilter::new(refused.into(), SeccompAction::Allow, refusal, processor)?.try_into()
    };
    let filter = compile().map_err(|_| no_filter())?;
    Ok(move || seccompiler::apply_filter(&filter).map_err(|_| io::Error::last_os_error()))
}

#[cfg(target_endian = "big")]
fn only_unix_sockets() -> io::Result<fn() -> io::Result<()>> {
    Err(no_filter())
}

fn no_filter() -> io::Error {
    io::Error::other("its modules can be kept off the network only on x86-64, aarch64 and riscv64")
}
