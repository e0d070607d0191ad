//! A server on a loopback port, and forty clients that all call it at once, as on a busy server.

use std::fs::{self, File};
use std::io::{self, BufRead, BufReader, Write};
use std::net::{Ipv4Addr, TcpListener, TcpStream};
use std::os::unix::net::UnixStream;
use std::path::Path;
use std::thread;

use ziplist_rs::folder::Folder;
use ziplist_rs::process::pause;
use ziplist_rs::servers::client::{Reply, Request};
use ziplist_rs::servers::server::Server;
use ziplist_rs::{Result, failure};

use crate::service::{Calls, LIMITER_SCRIPT};

const CLIENTS: usize = 40;
/// Marks the end of a capture.
const LAST_WORD: &str = "no-more-calls";

/// One pipeline for each client. All are sent before any reply is read.
pub struct Wave {
    pipelines: Vec<Vec<u8>>,
    calls_in_each: usize,
}

pub struct Served {
    pub server: Server,
    /// The server's `used_memory` before any client connected.
    pub memory: u64,
    /// The SHA-1 of [`LIMITER_SCRIPT`].
    pub script: String,
    clients: Vec<BufReader<TcpStream>>,
}

/// Draws enough waves to hold `total` calls, in pipelines of `pipeline` calls each.
pub fn waves(calls: &mut Calls, total: usize, pipeline: usize) -> Vec<Wave> {
    let mut one_client =
        || Request::encode_all(&Vec::from_iter((0..pipeline).map(|_| calls.draw())));
    let wave = |_| Wave {
        pipelines: (0..CLIENTS).map(|_| one_client()).collect(),
        calls_in_each: pipeline,
    };
    (0..total.div_ceil(CLIENTS * pipeline)).map(wave).collect()
}

impl Served {
    pub fn start(binary: &Path, snapshot: &Path, settings: &[&str]) -> Result<Self> {
        let folder = Folder::new()?;
        fs::copy(snapshot, folder.path().join("dump.rdb")).map_err(text)?;
        let free = TcpListener::bind((Ipv4Addr::LOCALHOST, 0))
            .and_then(|it| it.local_addr())
            .map_err(text)?;
        let port = format!("port {}", free.port());
        let mut server = Server::start_in(folder, binary, &[settings, &[&port]].concat())?;
        while server.info("loading")? != "0" {
            pause()?;
        }
        let memory = server.used_memory()?;
        let script = server.call(&Request::new("SCRIPT LOAD").with(LIMITER_SCRIPT))?.text();
        let connect = |_| {
            TcpStream::connect(free)
                .and_then(|it| it.set_nodelay(true).map(|()| BufReader::new(it)))
        };
        let clients = (0..CLIENTS).map(connect).collect::<io::Result<_>>().map_err(text)?;
        Ok(Self { server, memory, script, clients })
    }

    /// Sends the waves, and returns the seconds of CPU time that the server spent on them.
    pub fn send(&mut self, waves: &[Wave]) -> Result<f64> {
        let started = self.server.cpu_time()?;
        for wave in waves {
            for (client, pipeline) in self.clients.iter_mut().zip(&wave.pipelines) {
                client.get_mut().write_all(pipeline).map_err(text)?;
            }
            for client in &mut self.clients {
                for _ in 0..wave.calls_in_each {
                    if let Reply::Error(error) = Reply::read(client).map_err(text)? {
                        return Err(failure!("the server refuses a call: {error}"));
                    }
                }
            }
        }
        Ok((self.server.cpu_time()? - started).as_secs_f64())
    }

    /// Sends the waves, and saves what MONITOR shows of them.
    pub fn capture(mut self, waves: &[Wave], path: &Path) -> Result<()> {
        let mut monitor =
            BufReader::new(UnixStream::connect(self.server.folder().join("socket")).map_err(text)?);
        monitor
            .get_mut()
            .write_all(b"MONITOR\r\n")
            .and_then(|()| Reply::read(&mut monitor))
            .map_err(text)?;
        let mut file = io::BufWriter::new(File::create(path).map_err(text)?);
        let saving = thread::spawn(move || {
            let mut lines = monitor
                .lines()
                .map_while(io::Result::ok)
                .take_while(|line| !line.contains(LAST_WORD));
            lines.try_for_each(|line| writeln!(file, "{line}")).and_then(|()| file.flush())
        });
        self.send(waves)?;
        self.server.order(&format!("ECHO {LAST_WORD}"))?;
        saving.join().expect("saving does not panic").map_err(|error| text(error).into())
    }
}

pub fn text(error: impl ToString) -> String {
    error.to_string()
}
