//! Runs one server for a shell script. `start_server` in scripts/lib/server.sh calls it.

use std::path::PathBuf;
use std::process::ExitCode;

use lexopt::prelude::*;
use ziplist_rs::folder::Folder;
use ziplist_rs::process::pause;
use ziplist_rs::servers::server::Server;
use ziplist_rs::usage::Usage;

const USAGE: Usage = Usage(
    "\
Usage: serve FOLDER SERVER [--SETTING VALUE]...

Prints a line once the server answers on FOLDER/socket, and stops the server when this process ends.
",
);

struct Arguments {
    folder: PathBuf,
    binary: PathBuf,
    settings: Vec<String>,
}

fn parse() -> Result<Arguments, lexopt::Error> {
    let mut parser = lexopt::Parser::from_env();
    let folder = parser.value()?.into();
    let binary = parser.value()?.into();
    let mut settings = Vec::new();
    while let Some(argument) = parser.next()? {
        let Long(name) = argument else { return Err(argument.unexpected()) };
        let name = name.to_owned();
        settings.push(format!("{name} {:?}", parser.value()?.string()?));
    }
    Ok(Arguments { folder, binary, settings })
}

fn main() -> ExitCode {
    let Arguments { folder, binary, settings } = USAGE.unless_wrong(parse());
    ziplist_rs::run("serve", || {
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
