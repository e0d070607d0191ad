//! Sends the same calls to two servers, a batch to one and then to the other, and measures the CPU
//! time of each call.
//!
//! The calls keep their order, so a server's CPU clock can only time a whole pipeline. The time of
//! each call comes from the slow log, which is set to record every call. The slow log leaves out
//! parsing and replying, so that cost is measured once, on calls that do nothing. Round trips are
//! not included.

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

/// A server that takes longer than this over one pipeline is assumed to hang.
const TIMEOUT: Duration = Duration::from_secs(120);
/// A batch is sized to take each server about this long, so that the CPU's caches mostly hold that
/// server's own data.
const BATCH_NANOSECONDS: f64 = 20e6;
/// The first calls' time is unknown, so the first batch has only this many calls.
const FIRST_BATCH: usize = 4;
/// A batch has at most this many times as many calls as the one before it.
const BATCH_GROWTH: usize = 8;
pub const LONGEST_BATCH: usize = 6000;
/// The slow log is read after this many calls. Reading it more often would disturb the CPU's
/// caches, and so would letting it grow longer.
const CALLS_PER_LOG: usize = 10 * PIPELINE;
/// Each call may come with a SELECT, a MULTI, an EXEC and the request that closes its pipeline.
const MOST_LOGGED: usize = 6 * CALLS_PER_LOG;
/// Receiving and answering a call costs about as much as parsing this many of its words.
const WORDS_PER_CALL: usize = 6;
/// Whatever the estimate, a reply may be as large as its whole key. So when a pipeline is sized,
/// each reply counts as at least the key's bytes divided by this.
const KEY_BYTES_PER_REPLY_BYTE: u64 = 8;
/// The number of slots in the table of largest replies. Several keys may share a slot.
const REPLY_SLOTS: usize = 1 << 16;

/// The result of one call in both servers.
pub struct Outcome {
    pub times: Times,
    /// The number of the batch in which the call was sent.
    pub batch: usize,
    /// Set if another process used the processor during the call's pipeline, so the times are
    /// rough.
    pub is_disturbed: bool,
    /// The baseline's error, if it gave one.
    pub refusal: Option<String>,
    /// The baseline's reply, and then the candidate's.
    pub replies: [HashedReply; 2],
}

/// The result of one call in one server.
struct Answer {
    nanoseconds: f64,
    is_disturbed: bool,
    reply: HashedReply,
}

pub struct Replay<'a> {
    pair: &'a mut Pair,
    /// The most calls in a batch.
    pub longest_batch: usize,
    /// Nanoseconds of parsing for each word of a request. Both servers run the same code for that.
    per_word: f64,
    batches: usize,
    /// The bytes of the largest reply so far, by the first key of its call.
    largest_replies: Vec<u64>,
    // With both servers on one processor, their times do not depend on where the kernel schedules
    // them.
    _together: SharedProcessor,
}

impl<'a> Replay<'a> {
    pub fn start(pair: &'a mut Pair) -> Result<Self> {
        let _together = SharedProcessor::with(&[pair.baseline.id(), pair.candidate.id()]);
        pair.both().into_iter().for_each(|server| server.client.set_patience(TIMEOUT));
        pair.stop_expiring()?;
        // In case the estimates of reply sizes are wrong, a server drops the connection before it
        // fills the memory.
        let most = Room::now().map_or(u64::MAX, |room| room.free / 4).clamp(8 * AT_ONCE, 1 << 30);
        let limit = Request::new("CONFIG SET client-output-buffer-limit");
        pair.call_all(&[limit.with(format!("normal {most} 0 0"))])?;
        pair.order("CONFIG SET slowlog-log-slower-than -1")?;
        let per_word = time_per_word(&mut pair.baseline)?.min(time_per_word(&mut pair.candidate)?);
        pair.order(&format!("CONFIG SET slowlog-max-len {MOST_LOGGED}"))?;
        pair.order("CONFIG SET slowlog-log-slower-than 0")?;
        pair.order("SLOWLOG RESET")?;
        Ok(Self {
            pair,
            largest_replies: vec![0; REPLY_SLOTS],
            longest_batch: LONGEST_BATCH,
            per_word,
            batches: 0,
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
        let mut wanted = FIRST_BATCH;
        let mut spent = 0.0;
        let mut has_more = true;
        while has_more {
            let mut groups = Vec::new();
            let mut calls = 0;
            let mut bytes = 0;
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
                self.run_batch(&Vec::from_iter(groups.iter().flat_map(|it| &it.calls)))?;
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
            let fitting = (calls as f64 * BATCH_NANOSECONDS / before.max(after)) as usize;
            wanted = fitting.min(BATCH_GROWTH * wanted).clamp(1, self.longest_batch);
        }
        Ok(ControlFlow::Continue(()))
    }

    /// Sends the calls to one server and then to the other. Which server goes first alternates.
    fn run_batch(&mut self, calls: &[&Call]) -> Result<Vec<Outcome>> {
        let chunks = Vec::from_iter(calls.chunks(CALLS_PER_LOG).map(|calls| self.chunk_of(calls)));
        let mut answers = [Vec::new(), Vec::new()];
        self.batches += 1;
        for side in [self.batches % 2, 1 - self.batches % 2] {
            for chunk in &chunks {
                if room::is_running_out([&self.pair.baseline, &self.pair.candidate]) {
                    return Err(Error::OutOfMemory(
                        "the replay was stopped before memory runs out: its calls make the servers grow too much".into(),
                    ));
                }
                answers[side].extend(chunk.run(self.pair.both()[side], self.per_word)?);
            }
        }
        let [before, after] = answers;
        for (call, answer) in calls.iter().zip(&before) {
            let largest = &mut self.largest_replies[reply_slot(call)];
            *largest = answer.reply.len.max(*largest);
        }
        let outcome = |(before, after): (Answer, Answer)| Outcome {
            times: Times { before: before.nanoseconds, after: after.nanoseconds },
            batch: self.batches,
            is_disturbed: before.is_disturbed || after.is_disturbed,
            refusal: before.reply.error().map(|error| preview(error, 120)),
            replies: [before.reply, after.reply],
        };
        Ok(before.into_iter().zip(after).map(outcome).collect())
    }

    /// Splits calls into pipelines. A server buffers all the replies to a pipeline, so a pipeline
    /// also ends once its replies may reach [`AT_ONCE`] bytes.
    fn chunk_of<'c>(&self, calls: &'c [&'c Call]) -> Chunk<'c> {
        let size = |call: &Call| {
            let seen = self.largest_replies[reply_slot(call)];
            call.bytes().max(seen).max(call.key_size / KEY_BYTES_PER_REPLY_BYTE)
        };
        let mut count = 0;
        let mut bytes = 0;
        let pipelines = calls.split_inclusive(|call| {
            count += 1;
            bytes += size(call);
            let is_full = count == PIPELINE || bytes >= AT_ONCE;
            if is_full {
                count = 0;
                bytes = 0;
            }
            is_full
        });
        Chunk(pipelines.map(Pipeline::new).collect())
    }
}

fn reply_slot(call: &Call) -> usize {
    call.keys().next().map_or(0, |(_, id)| id.slot_among(REPLY_SLOTS))
}

/// The cost of parsing and answering a call, in units of the time to parse one word.
fn words_to_parse(call: &Call) -> f64 {
    (call.request.0.len() + WORDS_PER_CALL) as f64
}

/// Measures the nanoseconds that parsing one word takes. It returns the least of several tries,
/// since other work on the machine can only add time.
fn time_per_word(server: &mut Server) -> Result<f64> {
    const TRIES: usize = 10;
    let call = Call::new(0, Request::new("HEXISTS ziplist-rs:none field")).expect("it is known");
    let calls = [&call; PIPELINE];
    let pipeline = Pipeline::new(&calls);
    let mut least = f64::MAX;
    for _ in 0..TRIES {
        let (nanoseconds, _) = pipeline.send(server)?;
        least = least.min(nanoseconds);
    }
    Ok(least / (PIPELINE as f64 * words_to_parse(&call)))
}

/// Part of a batch: the pipelines that are sent between two readings of the slow log.
struct Chunk<'a>(Vec<Pipeline<'a>>);

impl Chunk<'_> {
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
            // A blocking command does not block inside a transaction.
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

    /// Sends the pipeline. Returns the server's CPU time in nanoseconds, and each call's reply.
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
        // The slow log uses the wall clock, which keeps running while another process has the
        // processor.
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

    /// Reads each call's reply, skipping the replies to the SELECT and the transaction around it.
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

    /// Matches each call with its entry in the slow log, or returns `None` if they do not match up.
    /// A call that a server rejects before running it has no entry.
    fn durations(&self, log: &[f64], replies: &[HashedReply]) -> Option<Vec<f64>> {
        let rejections = ["-ERR wrong number", "-ERR unknown", "-EXECABORT"];
        let is_rejection =
            |reply: &HashedReply| rejections.iter().any(|it| reply.head.starts_with(it.as_bytes()));
        let mut entries = log.iter().copied();
        let may_skip = log.len() < replies.len();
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

/// Reads and empties the slow log. Returns the nanoseconds of each call, by pipeline, without the
/// requests that the replay itself adds.
fn read_slow_log(server: &mut Server) -> Result<Vec<Vec<f64>>> {
    let log = server.order(&format!("SLOWLOG GET {MOST_LOGGED}"))?;
    server.order("SLOWLOG RESET")?;
    let mut pipelines = vec![Vec::new()];
    for entry in log.items().iter().rev() {
        let [_, _, microseconds, words, ..] = entry.items() else { continue };
        match words.items().first().map_or(&[][..], Reply::bytes) {
            // An ECHO ends each pipeline.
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

/// Subtracts `excess` from the total by capping the longest durations at a common length. Time that
/// was lost to another process is most likely in the calls that seem longest.
fn take_off_the_longest(durations: &mut [f64], excess: f64) {
    let mut sorted = durations.to_vec();
    sorted.sort_by(|a, b| b.total_cmp(a));
    let mut sum = 0.0;
    let mut length = 0.0;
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
