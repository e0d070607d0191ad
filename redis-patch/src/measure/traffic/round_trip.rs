//! Measures the CPU time that a server spends on a round trip: noticing a client's request, reading
//! it, and writing the reply.
//!
//! A round trip is timed on the server itself, over its private unix socket. The extra time that
//! TCP takes is measured on this program's own sockets, so that a server with the operator's data
//! never opens a port. Both measure the cheapest case, in which many clients call at once. That is
//! the safe choice, because a higher figure would let the budget allow more packing.

use std::io::{self, Read, Write};
use std::net::{Ipv4Addr, TcpListener, TcpStream};
use std::os::unix::net::UnixStream;
use std::time::Duration;

use crate::servers::client::Client;
use crate::servers::server::Server;
use crate::{Result, failure, process};

const CLIENTS: usize = 40;
const TRIES: usize = 61;

#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub enum Socket {
    Tcp,
    Unix,
}

impl Socket {
    /// The CPU time of one round trip, in nanoseconds.
    pub fn measure(self, server: &mut Server) -> Result<f64> {
        let mut clients = (0..CLIENTS).map(|_| server.connect()).collect::<Result<Vec<_>>>()?;
        let mut time = || {
            let one_by_one = time_pings(server, &mut clients, 1)?;
            Ok(one_by_one.saturating_sub(time_pings(server, &mut clients[..1], CLIENTS)?))
        };
        let over_unix = median_per_client(&mut time);
        let extra = if self == Self::Tcp { extra_time_for_tcp() } else { Ok(0.0) };
        over_unix.and_then(|time| Ok(time + extra?)).map_err(|error| failure!("{error}"))
    }
}

/// Returns the server's CPU time for `pings` PINGs from each client. The server is made to sleep
/// while they are sent, so that it finds them all waiting.
fn time_pings(server: &mut Server, clients: &mut [Client], pings: usize) -> io::Result<Duration> {
    let started = cpu_time(server.id())?;
    server.client.send(b"DEBUG SLEEP 0.001\r\n")?;
    clients
        .iter_mut()
        .try_for_each(|client| client.send(&b"*1\r\n$4\r\nPING\r\n".repeat(pings)))?;
    server.client.receive()?;
    for client in clients {
        (0..pings).try_for_each(|_| client.receive().map(drop))?;
    }
    Ok(cpu_time(server.id())? - started)
}

struct Connection<S> {
    client: S,
    server: S,
}

/// The nanoseconds that a read and a write take over TCP, beyond those over a unix socket.
fn extra_time_for_tcp() -> io::Result<f64> {
    let listener = TcpListener::bind((Ipv4Addr::LOCALHOST, 0))?;
    let over_tcp = time_read_and_write(|| connect_to(&listener))?;
    let over_unix = time_read_and_write(|| {
        UnixStream::pair().map(|(client, server)| Connection { client, server })
    })?;
    Ok((over_tcp - over_unix).max(0.0))
}

fn connect_to(listener: &TcpListener) -> io::Result<Connection<TcpStream>> {
    let client = TcpStream::connect(listener.local_addr()?)?;
    loop {
        let (server, peer) = listener.accept()?;
        if peer == client.local_addr()? {
            client.set_nodelay(true)?;
            server.set_nodelay(true)?;
            return Ok(Connection { client, server });
        }
    }
}

fn time_read_and_write<S: Read + Write>(
    connect: impl Fn() -> io::Result<Connection<S>>,
) -> io::Result<f64> {
    let mut connections = (0..CLIENTS).map(|_| connect()).collect::<io::Result<Vec<_>>>()?;
    let mut message = [0; 48];
    median_per_client(|| {
        connections.iter_mut().try_for_each(|it| it.client.write_all(&message))?;
        let started = cpu_time(std::process::id())?;
        for Connection { server, .. } in &mut connections {
            server.read_exact(&mut message)?;
            server.write_all(&message)?;
        }
        let time = cpu_time(std::process::id())? - started;
        connections.iter_mut().try_for_each(|it| it.client.read_exact(&mut message))?;
        Ok(time)
    })
}

fn median_per_client(mut time_all: impl FnMut() -> io::Result<Duration>) -> io::Result<f64> {
    let mut times = (0..TRIES).map(|_| time_all()).collect::<io::Result<Vec<_>>>()?;
    times.sort();
    Ok(times[TRIES / 2].as_nanos() as f64 / CLIENTS as f64)
}

fn cpu_time(process: u32) -> io::Result<Duration> {
    process::cpu_time(process).ok_or(io::ErrorKind::Unsupported.into())
}
