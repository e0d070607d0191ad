//! Runs one server for a script: `start_server` in scripts/lib/server.sh.

use std::ffi::OsString;
use std::process::ExitCode;

use crate::folder::Folder;
use crate::options::Options;
use crate::servers::server::{Server, pause};

const USAGE: &str = "\
Usage: ziplist-rs serve FOLDER SERVER [--SETTING VALUE]...

Prints a line once the server answers on FOLDER/socket, and keeps it until this process is ended.
";

pub fn main(words: impl Iterator<Item = OsString>) -> ExitCode {
    let mut options = Options::parse("serve", USAGE, &[], words);
    let settings = std::iter::from_fn(|| options.any_value());
    let settings: Vec<_> = settings.map(|(name, value)| format!("{name} {value:?}")).collect();
    let [folder, binary] = options.paths();
    crate::run("serve", || {
        let settings: Vec<_> = settings.iter().map(String::as_str).collect();
        let mut server = Server::start_in(Folder::lent(folder), &binary, &settings)?;
        while server.info("loading")? != "0" {
            pause()?;
        }
        println!("ready");
        while pause().is_ok() {}
        Ok(())
    })
}
