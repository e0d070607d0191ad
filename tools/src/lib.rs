//! What it takes to run Redis servers side by side, and to talk to them.

pub mod client;
pub mod options;
pub mod payload;
pub mod process;
pub mod random;
pub mod server;
pub mod timing;
pub mod workload;

/// A failure is a sentence for the user.
pub type Result<T> = std::result::Result<T, String>;

/// Runs a program's `main`, and turns its failure into a message and an exit status.
pub fn run(name: &str, main: impl FnOnce() -> Result<()>) -> std::process::ExitCode {
    process::catch_interrupts();
    match main() {
        Ok(()) => 0.into(),
        Err(_) if process::is_interrupted() => {
            eprintln!("\n{name}: interrupted");
            130.into()
        }
        Err(message) => {
            eprintln!("{name}: {message}");
            1.into()
        }
    }
}
