//! Sends the same calls to two servers in turn, and gives the CPU time of each call.
//!
//! The calls keep their order, so the process's clock can only time a whole pipeline. The slow log,
//! set to take every call, says how long each ran. What a call costs besides, in parsing and
//! replying, is measured once, on calls that do nothing. Round trips are not included.

use std::io::{self, BufRead};
use std::ops::ControlFlow;
use std::time::Duration;

use super::call::{Call, Group};
use super::reply::HashedReply;
use super::reply_size::AT_ONCE;
use crate::measure::data::Pair;
use crate::measure::room::{self, Room};
use crate::process::SharedProcessor;
use crate::servers::client::{Reply, Request, preview};
use crate::servers::server::Server;
use crate::servers::timing::{PIPELINE, Times};
use crate::{Error, Result};

/// A server that takes longer over one pipeline is taken to hang.
const PATIENCE: Duration = Duration::from_secs(120);
/// Each server's turn lasts about this long, so that its caches are as its own work leaves them.
const TURN_NANOSECONDS: f64 = 20e6;
/// Nothing is known of the first calls' time, so turns start short, and grow by this factor.
const FIRST_TURN: usize = 4;
const TURN_GROWTH: usize = 8;
pub const LONGEST_TURN: usize = 6000;
/// Reading the slow log empties the caches, and so does letting it grow.
const CALLS_PER_LOG: usize = 10 * PIPELINE;
/// Each call may come with a SELECT, a MULTI, an EXEC and the request that closes its pipeline.
const MOST_LOGGED: usize = 6 * CALLS_PER_LOG;
/// Taking in a call and answering it costs about as much as parsing this many of its words.
const WORDS_PER_CALL: usize = 6;
/// A reply may be as large as all of its key, whatever the estimate. A pipeline allows for one part in
/// so many of that.
const KEY_BYTES_PER_REPLY_BYTE: u64 = 8;
/// Keys share the places of the table of their largest replies.
const REPLY_PLACES: usize = 1 << 16;

/// What came of one call.
pub struct Outcome {
    pub times: Times,
    /// The number of the turn in which it was sent.
    pub turn: usize,
    /// Something else had the processor meanwhile, so the times are rough.
    pub is_disturbed: bool,
    /// The first server's error, if it gave one.
    pub refusal: Option<String>,
    /// The first server's reply, and the second's.
    pub replies: [HashedReply; 2],
}

/// One call in one server.
struct Answer {
    nanoseconds: f64,
    is_disturbed: bool,
    reply: HashedReply,
}

pub struct Replay<'a> {
    pair: &'a mut Pair,
    /// The most calls in a turn.
    pub longest_turn: usize,
    /// Nanoseconds of parsing for each word of a request. Both servers run the same code for that.
    per_word: f64,
    turns: usize,
    /// The bytes of the largest reply so far, by the first key of its call.
    largest_replies: Vec<u64>,
    // On one processor, times do not depend on where each process lands.
    _together: SharedProcessor,
}

impl<'a> Replay<'a> {
    pub fn start(pair: &'a mut Pair) -> Result<Self> {
        let _together = SharedProcessor::with(&[pair.0[0].id(), pair.0[1].id()]);
        pair.0.iter_mut().for_each(|server| server.client.set_patience(PATIENCE));
        pair.stop_expiring()?;
        // If every estimate has failed, a server drops the connection before it fills the memory.
        let most = Room::now().map_or(u64::MAX, |room| room.free / 4).clamp(8 * AT_ONCE, 1 << 30);
        let limit = Request::new("CONFIG SET client-output-buffer-limit");
        pair.call_all(&[limit.with(format!("normal {most} 0 0"))])?;
        pair.order("CONFIG SET slowlog-log-slower-than -1")?;
        let per_word = time_per_word(&mut pair.0[0])?.min(time_per_word(&mut pair.0[1])?);
        pair.order(&format!("CONFIG SET slowlog-max-len {MOST_LOGGED}"))?;
        pair.order("CONFIG SET slowlog-log-slower-than 0")?;
        pair.order("SLOWLOG RESET")?;
        Ok(Self {
            pair,
            largest_replies: vec![0; REPLY_PLACES],
            longest_turn: LONGEST_TURN,
            per_word,
            turns: 0,
            _together,
        })
    }

    /// The nanoseconds that a server spends on a call that does nothing.
    pub fn empty_call(&self) -> f64 {
        self.per_word * (WORDS_PER_CALL + 1) as f64
    }

    /// Replays groups until `source` has no more, or `visit` breaks. `source` is told how many
    /// nanoseconds the slower server has spent so far. `visit` gets an outcome for each call.
    pub fn run(
        &mut self,
        mut source: impl FnMut(f64) -> Result<Option<Group>>,
        mut visit: impl FnMut(&Group, &[Outcome]) -> ControlFlow<()>,
    ) -> Result<ControlFlow<()>> {
        let (mut wanted, mut spent, mut has_more) = (FIRST_TURN, 0.0, true);
        while has_more {
            let (mut groups, mut calls, mut bytes) = (Vec::new(), 0, 0);
            while calls < wanted && bytes < AT_ONCE {
                let Some(group) = source(spent)? else {
                    has_more = false;
                    break;
                };
                calls += group.calls.len();
                bytes += group.calls.iter().map(Call::bytes).sum::<u64>();
                groups.push(group);
            }
            let outcomes =
                self.take_turn(&Vec::from_iter(groups.iter().flat_map(|it| &it.calls)))?;
            let mut rest = &outcomes[..];
            for group in &groups {
                let own;
                (own, rest) = rest.split_at(group.calls.len());
                if visit(group, own).is_break() {
                    return Ok(ControlFlow::Break(()));
                }
            }
            let Times { before, after } = outcomes.iter().map(|it| it.times).sum();
            spent += before.max(after);
            let fitting = (calls as f64 * TURN_NANOSECONDS / before.max(after)) as usize;
            wanted = fitting.min(TURN_GROWTH * wanted).clamp(1, self.longest_turn);
        }
        Ok(ControlFlow::Continue(()))
    }

    /// Sends the calls to one server and then to the other. They take turns to go first.
    fn take_turn(&mut self, calls: &[&Call]) -> Result<Vec<Outcome>> {
        let batches = Vec::from_iter(calls.chunks(CALLS_PER_LOG).map(|calls| self.batch_of(calls)));
        let mut answers = [Vec::new(), Vec::new()];
        self.turns += 1;
        for side in [self.turns % 2, 1 - self.turns % 2] {
            for batch in &batches {
                if room::is_running_out(&self.pair.0) {
                    return Err(Error::OutOfMemory(
                        "the replay was stopped before memory runs out: its calls make the servers grow too much".into(),
                    ));
                }
                answers[side].extend(batch.run(&mut self.pair.0[side], self.per_word)?);
            }
        }
        for (call, answer) in calls.iter().zip(&answers[0]) {
            let largest = &mut self.largest_replies[reply_place(call)];
            *largest = answer.reply.len.max(*largest);
        }
        let outcome = |(before, after): (Answer, Answer)| Outcome {
            times: Times { before: before.nanoseconds, after: after.nanoseconds },
            turn: self.turns,
            is_disturbed: before.is_disturbed || after.is_disturbed,
            refusal: before.reply.error().map(|error| preview(error, 120)),
            replies: [before.reply, after.reply],
        };
        let [before, after] = answers;
        Ok(before.into_iter().zip(after).map(outcome).collect())
    }

    /// A server buffers all the replies to a pipeline, so each is cut by the size that those may have.
    fn batch_of<'c>(&self, calls: &'c [&'c Call]) -> Batch<'c> {
        let size = |call: &Call| {
            let seen = self.largest_replies[reply_place(call)];
            call.bytes().max(seen).max(call.key_size / KEY_BYTES_PER_REPLY_BYTE)
        };
        let mut count = 0;
        let mut bytes = 0;
        let pipelines = calls.split_inclusive(|call| {
            count += 1;
            bytes += size(call);
            let is_full = count == PIPELINE || bytes >= AT_ONCE;
            if is_full {
                (count, bytes) = (0, 0);
            }
            is_full
        });
        Batch(pipelines.map(Pipeline::new).collect())
    }
}

fn reply_place(call: &Call) -> usize {
    call.keys().next().map_or(0, |(_, id)| id.place_among(REPLY_PLACES))
}

/// What it takes to parse and answer a call, counted in words.
fn words_to_parse(call: &Call) -> f64 {
    (call.request.0.len() + WORDS_PER_CALL) as f64
}

/// The least of several tries, since other work on the machine can only add to it.
fn time_per_word(server: &mut Server) -> Result<f64> {
    const TRIES: usize = 10;
    let call = Call::new(0, Request::new("HEXISTS ziplist-rs:none field")).expect("it is known");
    let calls = [&call; PIPELINE];
    let (pipeline, mut least) = (Pipeline::new(&calls), f64::MAX);
    for _ in 0..TRIES {
        least = least.min(pipeline.send(server)?.0);
    }
    Ok(least / (PIPELINE as f64 * words_to_parse(&call)))
}

/// The pipelines between two readings of the slow log.
struct Batch<'a>(Vec<Pipeline<'a>>);

impl Batch<'_> {
    fn run(&self, server: &mut Server, per_word: f64) -> Result<Vec<Answer>> {
        let sent = self.0.iter().map(|it| it.send(server)).collect::<Result<Vec<_>>>()?;
        let logs = read_slow_log(server)?;
        let mut answers = Vec::new();
        for (at, (pipeline, (spent, replies))) in self.0.iter().zip(sent).enumerate() {
            let log = logs.get(at).map_or(&[][..], Vec::as_slice);
            answers.extend(pipeline.answers(spent, replies, log, per_word));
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
            // In a transaction, nothing waits.
            if call.command.may_block {
                bytes.extend(b"MULTI\r\n");
                call.request.encode(&mut bytes);
                bytes.extend(b"EXEC\r\n");
            } else {
                call.request.encode(&mut bytes);
            }
        }
        Self { calls, bytes }
    }

    /// The nanoseconds of the server's CPU time, and each call's reply.
    fn send(&self, server: &mut Server) -> Result<(f64, Vec<HashedReply>)> {
        let started = server.cpu_time()?;
        let replies = server.exchange(&self.bytes, |source| self.read_replies(source))?;
        Ok(((server.cpu_time()? - started).as_nanos() as f64, replies))
    }

    fn answers(
        &self,
        spent: f64,
        replies: Vec<HashedReply>,
        log: &[f64],
        per_word: f64,
    ) -> Vec<Answer> {
        let words: f64 = self.calls.iter().map(|call| words_to_parse(call)).sum();
        let room = (spent - per_word * words).max(0.0);
        let durations = self.durations(log, &replies);
        // The log goes by the wall clock, which runs on while another process has the processor.
        let is_disturbed = durations.is_none() || log.iter().sum::<f64>() > spent;
        let mut durations =
            durations.unwrap_or_else(|| vec![room / self.calls.len() as f64; self.calls.len()]);
        if is_disturbed {
            let excess = durations.iter().sum::<f64>() - room;
            take_off_the_longest(&mut durations, excess);
        }
        let answer = |((call, duration), reply): ((&&Call, f64), HashedReply)| Answer {
            nanoseconds: duration + per_word * words_to_parse(call),
            is_disturbed,
            reply,
        };
        self.calls.iter().zip(durations).zip(replies).map(answer).collect()
    }

    /// Each call's own reply, without those to the SELECT and the transaction around it.
    fn read_replies(&self, source: &mut impl BufRead) -> io::Result<Vec<HashedReply>> {
        let reply = |(call, selects): (&Call, bool)| {
            for _ in 0..usize::from(selects) + 2 * usize::from(call.command.may_block) {
                source.skip_until(b'\n')?;
            }
            // EXEC answers with an array of one, or with an error.
            if call.command.may_block && source.fill_buf()?.starts_with(b"*") {
                source.skip_until(b'\n')?;
            }
            HashedReply::read(source, call)
        };
        with_selects(self.calls).map(reply).collect()
    }

    /// Each call's own entry in the slow log. A call that a server rejects before it runs has none.
    fn durations(&self, log: &[f64], replies: &[HashedReply]) -> Option<Vec<f64>> {
        let rejections = ["-ERR wrong number", "-ERR unknown", "-EXECABORT"];
        let is_rejection =
            |reply: &HashedReply| rejections.iter().any(|it| reply.head.starts_with(it.as_bytes()));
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
/// It leaves the log empty.
fn read_slow_log(server: &mut Server) -> Result<Vec<Vec<f64>>> {
    let log = server.order(&format!("SLOWLOG GET {MOST_LOGGED}"))?;
    server.order("SLOWLOG RESET")?;
    let mut pipelines = vec![Vec::new()];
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
    let call = |database, command| Call::new(database, Request::new(command)).unwrap();
    let calls = [call(0, "MGET"), call(0, "BLPOP"), call(1, "GET"), call(1, "INCR")];
    let calls = Vec::from_iter(&calls);
    let pipeline = Pipeline::new(&calls);
    let sent = b"+OK\r\n*2\r\n$2\r\n\r\n\r\n$-1\r\n+OK\r\n+QUEUED\r\n*1\r\n*-1\r\n+OK\r\n-ERR wrong number\r\n:7\r\n";
    let replies = pipeline.read_replies(&mut &sent[..]).unwrap();
    assert_eq!(
        Vec::from_iter(replies.iter().map(|reply| &reply.head[..])),
        [&b"*2\r\n$2\r\n\r\n\r\n$-1\r\n"[..], b"*-1\r\n", b"-ERR wrong number\r\n", b":7\r\n"]
    );
    assert_eq!(pipeline.durations(&[1.0, 2.0, 4.0], &replies), Some(vec![1.0, 2.0, 0.0, 4.0]));
    assert_eq!(pipeline.durations(&[1.0, 2.0, 3.0, 4.0], &replies), Some(vec![1.0, 2.0, 3.0, 4.0]));
    assert_eq!(pipeline.durations(&[1.0, 2.0], &replies), None);
}
