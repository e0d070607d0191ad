//! Works out how the calls of a capture reached the server: which came in one round trip, and
//! which in one script or transaction. MONITOR shows neither, but both follow from its lines.

use std::collections::HashSet;

use super::call::SentAs;
use super::command::{Command, Scope};
use super::round_trip::Socket;

/// A longer pause between two calls of a client starts a new round trip. With 1 and 40 clients, and
/// pipelines of 1, 10 and 100 calls, this rule came within 11% of the true number of round trips.
const PAUSE_SECONDS: f64 = 20e-6;
/// A client that disconnects inside a transaction never sends EXEC, so the set of clients with an
/// open transaction needs a bound.
const MOST_OPEN_TRANSACTIONS: usize = 10_000;

/// How one call arrived.
#[derive(Debug, PartialEq)]
pub struct Arrival {
    /// The kind of its client's socket, if the call is the first of a round trip.
    pub new_round_trip: Option<Socket>,
    pub sent_as: SentAs,
    /// Whether the call is in the same script or transaction as the call before it.
    pub continues: bool,
}

/// Follows the lines of one file, in order.
#[derive(Default)]
pub struct Arrivals {
    /// The client of the last line that did not come from a script.
    last_client: Vec<u8>,
    last_time: f64,
    /// The script or transaction that the last line was part of.
    running: Option<SentAs>,
    /// The clients that have sent MULTI. MONITOR shows their calls together, once they send EXEC.
    in_transaction: HashSet<Vec<u8>>,
}

impl Arrivals {
    /// Takes the next line of the capture. `time` is in seconds, and the command's `name` in
    /// capitals.
    pub fn next(&mut self, time: f64, client: &[u8], name: &str) -> Arrival {
        let has_paused = time - std::mem::replace(&mut self.last_time, time) > PAUSE_SECONDS;
        if client == b"lua" {
            let sent_as = self.running.unwrap_or(SentAs::Single);
            return Arrival { new_round_trip: None, sent_as, continues: self.running.is_some() };
        }
        let is_same_client = self.last_client == client;
        client.clone_into(&mut self.last_client);
        let was_in_transaction = self.in_transaction.contains(client);
        match name {
            "MULTI" if self.in_transaction.len() < MOST_OPEN_TRANSACTIONS => {
                self.in_transaction.insert(client.into());
            }
            "EXEC" | "DISCARD" | "RESET" => drop(self.in_transaction.remove(client)),
            _ => {}
        }
        let continues = is_same_client && self.running == Some(SentAs::Transaction);
        self.running = if self.in_transaction.contains(client) {
            Some(SentAs::Transaction)
        } else {
            Command::named(name).filter(|it| it.scope == Scope::Script).map(|_| SentAs::Script)
        };
        let is_new = !is_same_client || has_paused && !was_in_transaction;
        let socket = if client.starts_with(b"unix:") { Socket::Unix } else { Socket::Tcp };
        Arrival {
            new_round_trip: is_new.then_some(socket),
            sent_as: self.running.unwrap_or(SentAs::Single),
            continues,
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    /// Each line is a time in microseconds, a client and a command.
    fn arrivals(lines: &[(u32, &str, &str)]) -> Vec<Arrival> {
        let mut arrivals = Arrivals::default();
        let next = |&(time, client, name): &(u32, &str, &str)| {
            arrivals.next(1798173756.0 + f64::from(time) * 1e-6, client.as_bytes(), name)
        };
        lines.iter().map(next).collect()
    }

    #[test]
    fn a_round_trip_starts_with_another_client_or_after_a_pause() {
        let all = arrivals(&[
            (0, "a:1", "GET"),
            (3, "a:1", "GET"),
            (5, "unix:/s", "GET"),
            (40, "unix:/s", "EVAL"),
            (90, "lua", "GET"),
            (95, "unix:/s", "GET"),
        ]);
        let tcp = Some(Socket::Tcp);
        let unix = Some(Socket::Unix);
        let found = Vec::from_iter(all.iter().map(|it| it.new_round_trip));
        assert_eq!(found, [tcp, None, unix, unix, None, None]);
    }

    #[test]
    fn a_script_or_a_transaction_holds_its_calls_together() {
        use SentAs::*;
        let lines = [
            ("lua", "GET", Single, false),
            ("a:1", "EVALSHA", Script, false),
            ("lua", "GET", Script, true),
            ("a:1", "MULTI", Transaction, false),
            ("b:1", "GET", Single, false),
            ("a:1", "GET", Transaction, false),
            ("a:1", "EVAL", Transaction, true),
            ("lua", "GET", Transaction, true),
            ("a:1", "EXEC", Single, true),
            ("a:1", "GET", Single, false),
        ];
        let all = arrivals(&lines.map(|(client, name, ..)| (0, client, name)));
        for (arrival, (_, _, sent_as, continues)) in all.iter().zip(lines) {
            assert_eq!((arrival.sent_as, arrival.continues), (sent_as, continues));
        }
    }
}
