//! Prints the entries of a ziplist or listpack blob, or what is wrong with it.
//!
//!     cargo run --example inspect -- [--listpack] FILE

use std::io::{self, Write};
use std::process::ExitCode;
use std::{env, fs};

use ziplist::{Format, ListRef, ListpackFormat, ZiplistFormat};

fn print<F: Format>(bytes: &[u8]) -> io::Result<()> {
    let list = ListRef::<F>::new(bytes).map_err(io::Error::other)?;
    let mut out = io::stdout().lock();
    writeln!(out, "{} bytes, {} entries", bytes.len(), list.len())?;
    list.iter().enumerate().try_for_each(|(index, value)| writeln!(out, "{index}: {value:?}"))
}

fn main() -> ExitCode {
    let arguments: Vec<_> = env::args_os().skip(1).collect();
    let (path, is_listpack) = match &arguments[..] {
        [path] if !path.as_encoded_bytes().starts_with(b"--") => (path, false),
        [flag, path] if flag == "--listpack" => (path, true),
        _ => {
            eprintln!("usage: inspect [--listpack] FILE");
            return ExitCode::from(2);
        }
    };
    let print = if is_listpack { print::<ListpackFormat> } else { print::<ZiplistFormat> };
    match fs::read(path).and_then(|bytes| print(&bytes)) {
        Err(error) if error.kind() != io::ErrorKind::BrokenPipe => {
            eprintln!("{}: {error}", path.to_string_lossy());
            ExitCode::FAILURE
        }
        _ => ExitCode::SUCCESS,
    }
}
