//! Sends the same calls to two servers in turn, and gives the CPU time of each call.
//!
//! The calls keep their order, so the process's clock can only time a whole pipeline. The slow log,
//! set to take every call, says how long each ran. What a call costs besides, in parsing and
//! sending, is measured in each turn on calls that do nothing, with the slow log off.

use std::time::Duration;

use super::reply_size::AT_ONCE;
use crate::Result;
use crate::data::Pair;
use crate::process::SharedProcessor;
use crate::servers::client::{Reply, Request};
use crate::servers::server::Server;
use crate::servers::timing::{PIPELINE, Times};

/// A server that takes longer over one pipeline is taken to hang.
pub const PATIENCE: Duration = Duration::from_secs(120);
/// Of the slower server's time. Long enough that its caches are as its own work leaves them.
const TURN_NANOSECONDS: f64 = 20e6;
const FEWEST_PER_TURN: usize = 10;
const MOST_PER_TURN: usize = 6000;
/// Reading the slow log empties the caches, and so does letting it grow.
const CALLS_PER_LOG: usize = 10 * PIPELINE;
/// Each call may come with a SELECT, a MULTI and an EXEC.
const MOST_LOGGED: usize = 5 * CALLS_PER_LOG;
/// The turns are dealt out to so many laps, so that each lap has a fair share of every kind of call.
pub const LAPS: usize = 10;
/// What any call costs to take in and answer, in units of what one of its words does.
const WORDS_PER_CALL: usize = 6;

pub struct Call {
    pub database: u32,
    pub request: Request,
    /// It is then sent in a transaction, where nothing waits.
    pub may_block: bool,
    /// About the most bytes that it can bring back.
    pub reply_size: u64,
}

impl Call {
    /// There and back.
    fn bytes(&self) -> u64 {
        self.request.0.iter().map(|word| word.len() as u64).sum::<u64>() + self.reply_size
    }

    fn units(&self) -> f64 {
        (self.request.0.len() + WORDS_PER_CALL) as f64
    }
}

pub struct Outcome {
    pub times: Times,
    /// Something else had the processor meanwhile, so the times are rough.
    pub is_disturbed: bool,
    /// By the first server.
    pub is_refused: bool,
    /// Each server's, as it was sent, where they differ and are wanted.
    pub replies: Option<[Vec<u8>; 2]>,
}

/// One call in one server.
#[derive(Default)]
struct Answer {
    nanoseconds: f64,
    is_disturbed: bool,
    is_refused: bool,
    reply: Vec<u8>,
}

pub struct Replay<'a> {
    pair: &'a mut Pair,
    keeps_replies: bool,
    turns: usize,
    /// How many have been replayed, and how many of those were disturbed.
    pub calls: usize,
    pub disturbed: usize,
    // On one processor, times do not depend on where each process lands.
    _together: SharedProcessor,
}

impl<'a> Replay<'a> {
    pub fn start(pair: &'a mut Pair, keeps_replies: bool) -> Result<Self> {
        let _together = SharedProcessor::with(&[pair.0[0].id(), pair.0[1].id()]);
        pair.0.iter_mut().for_each(|server| server.client.set_patience(PATIENCE));
        pair.stop_expiring()?;
        pair.order(&format!("CONFIG SET slowlog-max-len {MOST_LOGGED}"))?;
        Ok(Self { pair, keeps_replies, turns: 0, calls: 0, disturbed: 0, _together })
    }

    /// One turn of each server.
    pub fn run(&mut self, calls: &[&Call]) -> Result<Vec<Outcome>> {
        let (mut count, mut bytes) = (0, 0);
        let batches = calls.split_inclusive(|call| {
            (count, bytes) = (count + 1, bytes + call.bytes());
            let is_full = count == CALLS_PER_LOG || bytes >= AT_ONCE;
            (count, bytes) = if is_full { (0, 0) } else { (count, bytes) };
            is_full
        });
        let batches = Vec::from_iter(batches.map(Batch::new));
        let mut answers = [Vec::new(), Vec::new()];
        self.turns += 1;
        for side in [self.turns % 2, 1 - self.turns % 2] {
            for batch in &batches {
                answers[side].extend(batch.run(&mut self.pair.0[side], self.keeps_replies)?);
            }
        }
        let outcome = |(before, after): (Answer, Answer)| Outcome {
            times: Times { before: before.nanoseconds, after: after.nanoseconds },
            is_disturbed: before.is_disturbed || after.is_disturbed,
            is_refused: before.is_refused,
            replies: (before.reply != after.reply).then_some([before.reply, after.reply]),
        };
        let [before, after] = answers;
        let outcomes = Vec::from_iter(before.into_iter().zip(after).map(outcome));
        self.calls += outcomes.len();
        self.disturbed += outcomes.iter().filter(|it| it.is_disturbed).count();
        Ok(outcomes)
    }
}

/// Cuts a run of calls into turns of about the right length.
pub struct Turns {
    /// How many have been taken.
    pub number: usize,
    calls: usize,
    most: usize,
}

impl Turns {
    /// Even a short run is cut into enough turns to give every lap some.
    pub fn of(calls: u64) -> Self {
        let most = (calls as usize / (2 * LAPS)).clamp(PIPELINE, MOST_PER_TURN);
        Self { number: 0, calls: FEWEST_PER_TURN, most }
    }

    pub fn take<T: AsRef<Call>>(
        &mut self,
        all: &mut impl Iterator<Item = Result<T>>,
    ) -> Result<Vec<T>> {
        let (mut turn, mut bytes) = (Vec::new(), 0);
        while turn.len() < self.calls && bytes < AT_ONCE {
            let Some(next) = all.next().transpose()? else { break };
            bytes += next.as_ref().bytes();
            turn.push(next);
        }
        self.number += 1;
        Ok(turn)
    }

    pub fn learn(&mut self, outcomes: &[Outcome]) {
        self.calls = calls_per_turn(outcomes).min(4 * self.calls).clamp(FEWEST_PER_TURN, self.most);
    }
}

/// How many calls like these make a turn of the right length.
pub fn calls_per_turn(outcomes: &[Outcome]) -> usize {
    let Times { before, after } = outcomes.iter().map(|it| it.times).sum();
    ((outcomes.len() as f64 * TURN_NANOSECONDS / before.max(after).max(1.0)) as usize)
        .min(MOST_PER_TURN)
}

/// Nanoseconds for each of [`Call::units`]. Leaves the slow log empty, and taking every call.
fn overhead(server: &mut Server) -> Result<f64> {
    const TRIES: usize = 3;
    let request = Request::new("HEXISTS ziplist-rs:none field");
    let call = Call { database: 0, request, may_block: false, reply_size: 0 };
    let calls = [&call; PIPELINE];
    let (pipeline, mut least) = (Pipeline::new(&calls), f64::MAX);
    server.order("CONFIG SET slowlog-log-slower-than -1")?;
    for _ in 0..TRIES {
        least = least.min(pipeline.send(server)?.0);
    }
    server
        .call_all(&["CONFIG SET slowlog-log-slower-than 0", "SLOWLOG RESET"].map(Request::new))?;
    Ok(least / (PIPELINE as f64 * call.units()))
}

/// The pipelines between two readings of the slow log.
struct Batch<'a>(Vec<Pipeline<'a>>);

impl<'a> Batch<'a> {
    fn new(calls: &'a [&'a Call]) -> Self {
        Self(calls.chunks(PIPELINE).map(Pipeline::new).collect())
    }

    fn run(&self, server: &mut Server, keeps_replies: bool) -> Result<Vec<Answer>> {
        let overhead = overhead(server)?;
        let sent = self.0.iter().map(|it| it.send(server)).collect::<Result<Vec<_>>>()?;
        let (logs, mut answers) = (read_slow_log(server)?, Vec::new());
        for (at, (pipeline, (spent, replies))) in self.0.iter().zip(&sent).enumerate() {
            let log = logs.get(at).map_or(&[][..], Vec::as_slice);
            answers.extend(pipeline.answers(*spent, replies, log, overhead, keeps_replies));
        }
        Ok(answers)
    }
}

struct Pipeline<'a> {
    calls: &'a [&'a Call],
    bytes: Vec<u8>,
}

impl<'a> Pipeline<'a> {
    fn new(calls: &'a [&'a Call]) -> Self {
        let mut bytes = Vec::new();
        for (call, selects) in with_selects(calls) {
            if selects {
                Request::new("SELECT").with(call.database.to_string()).encode(&mut bytes);
            }
            if call.may_block {
                bytes.extend(b"MULTI\r\n");
                call.request.encode(&mut bytes);
                bytes.extend(b"EXEC\r\n");
            } else {
                call.request.encode(&mut bytes);
            }
        }
        Self { calls, bytes }
    }

    /// The server's CPU time, and its replies.
    fn send(&self, server: &mut Server) -> Result<(f64, Vec<u8>)> {
        let started = server.cpu_time()?;
        let replies = server.exchange_raw(&self.bytes)?;
        Ok(((server.cpu_time()? - started).as_nanos() as f64, replies))
    }

    fn answers(
        &self,
        spent: f64,
        replies: &[u8],
        log: &[f64],
        overhead: f64,
        keeps_replies: bool,
    ) -> Vec<Answer> {
        let replies = self.split(replies);
        let room =
            (spent - overhead * self.calls.iter().map(|call| call.units()).sum::<f64>()).max(0.0);
        let durations = self.durations(log, &replies);
        // The log goes by the wall clock, which runs on while another process has the processor.
        let is_disturbed = durations.is_none() || log.iter().sum::<f64>() > spent;
        let mut durations =
            durations.unwrap_or_else(|| vec![room / self.calls.len() as f64; self.calls.len()]);
        if is_disturbed {
            let excess = durations.iter().sum::<f64>() - room;
            take_off_the_longest(&mut durations, excess);
        }
        let answer = |((call, duration), reply): ((&&Call, f64), &[u8])| Answer {
            nanoseconds: duration + overhead * call.units(),
            is_disturbed,
            is_refused: reply.starts_with(b"-"),
            reply: if keeps_replies { reply.into() } else { Vec::new() },
        };
        self.calls.iter().zip(durations).zip(replies).map(answer).collect()
    }

    /// Each call's own reply. From one that does not parse, each has all that is left.
    fn split<'r>(&self, mut replies: &'r [u8]) -> Vec<&'r [u8]> {
        let mut next = || Reply::split_off(&mut replies).unwrap_or(replies);
        let reply = |(call, selects): (&Call, bool)| {
            let others = usize::from(selects) + 2 * usize::from(call.may_block);
            let reply = (0..=others).fold(&[][..], |_, _| next());
            reply.strip_prefix(b"*1\r\n").filter(|_| call.may_block).unwrap_or(reply)
        };
        with_selects(self.calls).map(reply).collect()
    }

    /// Each call's own entry. One that a server rejects before it runs has none.
    fn durations(&self, log: &[f64], replies: &[&[u8]]) -> Option<Vec<f64>> {
        let rejections = ["-ERR wrong number", "-ERR unknown", "-EXECABORT"];
        let is_rejection =
            |reply: &&[u8]| rejections.iter().any(|it| reply.starts_with(it.as_bytes()));
        let (mut entries, may_skip) = (log.iter().copied(), log.len() < replies.len());
        let duration =
            |reply| if may_skip && is_rejection(reply) { Some(0.0) } else { entries.next() };
        replies.iter().map(duration).collect::<Option<_>>().filter(|_| entries.next().is_none())
    }
}

/// Each call, and whether its database has to be selected first.
fn with_selects<'a>(calls: &'a [&'a Call]) -> impl Iterator<Item = (&'a Call, bool)> {
    let mut database = None;
    calls.iter().map(move |&call| (call, database.replace(call.database) != Some(call.database)))
}

/// For each pipeline, the nanoseconds of each call, without the requests that only frame them.
fn read_slow_log(server: &mut Server) -> Result<Vec<Vec<f64>>> {
    let (log, mut pipelines) =
        (server.order(&format!("SLOWLOG GET {MOST_LOGGED}"))?, vec![Vec::new()]);
    for entry in log.items().iter().rev() {
        let [_, _, microseconds, words, ..] = entry.items() else { continue };
        match words.items().first().map_or(&[][..], Reply::bytes) {
            // It closes each exchange.
            b"ECHO" => pipelines.push(Vec::new()),
            b"SELECT" | b"MULTI" | b"EXEC" | b"SLOWLOG" => {}
            _ => pipelines
                .last_mut()
                .into_iter()
                .for_each(|it| it.push(1e3 * microseconds.int() as f64)),
        }
    }
    Ok(pipelines)
}

/// The time that another process took is in the longest calls, which are cut to a common length.
fn take_off_the_longest(durations: &mut [f64], excess: f64) {
    let mut sorted = durations.to_vec();
    sorted.sort_by(|a, b| b.total_cmp(a));
    let (mut sum, mut length) = (0.0, 0.0);
    for (at, duration) in sorted.iter().enumerate() {
        sum += duration;
        length = (sum - excess) / (at + 1) as f64;
        if sorted.get(at + 1).is_none_or(|&next| length >= next) {
            break;
        }
    }
    durations.iter_mut().for_each(|duration| *duration = duration.min(length.max(0.0)));
}

#[test]
fn lost_time_comes_off_the_longest_calls() {
    let mut durations = [1.0, 900.0, 3.0, 500.0];
    take_off_the_longest(&mut durations, 1380.0);
    assert_eq!(durations, [1.0, 10.0, 3.0, 10.0]);
}

#[test]
fn replies_and_log_entries_go_to_their_own_calls() {
    let call = |database, may_block| Call {
        database,
        request: Request::new("X"),
        may_block,
        reply_size: 0,
    };
    let calls = [call(0, false), call(0, true), call(1, false), call(1, false)];
    let calls = Vec::from_iter(&calls);
    let pipeline = Pipeline::new(&calls);
    let sent = b"+OK\r\n*2\r\n$2\r\n\r\n\r\n$-1\r\n+OK\r\n+QUEUED\r\n*1\r\n*-1\r\n+OK\r\n-ERR wrong number\r\n:7\r\n";
    let replies = pipeline.split(sent);
    assert_eq!(
        replies,
        [&b"*2\r\n$2\r\n\r\n\r\n$-1\r\n"[..], b"*-1\r\n", b"-ERR wrong number\r\n", b":7\r\n"]
    );
    assert_eq!(pipeline.durations(&[1.0, 2.0, 4.0], &replies), Some(vec![1.0, 2.0, 0.0, 4.0]));
    assert_eq!(pipeline.durations(&[1.0, 2.0, 3.0, 4.0], &replies), Some(vec![1.0, 2.0, 3.0, 4.0]));
    assert_eq!(pipeline.durations(&[1.0, 2.0], &replies), None);
}
