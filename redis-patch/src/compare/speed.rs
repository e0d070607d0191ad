//! Server CPU time per request, on a sample of the real keys and fields.

use crate::Result;
use crate::servers::client::{Reply, Request};
use crate::servers::random::Random;
use crate::servers::timing::Laps;

use super::census::{Census, Key};
use super::pair::Pair;
use super::progress::Progress;

const ROUNDS: usize = 21;
/// A round has as many requests as stock serves in about this time.
const ROUND_NANOSECONDS: f64 = 15e6;
const MEMBERS_PER_KEY: usize = 8;
/// With larger values, a list's time goes to copying them.
const MAX_MEAN_VALUE: u64 = 64 << 10;

/// A key, with some of its fields or members, each with its value or score.
struct Subject<'a> {
    key: &'a Key,
    len: usize,
    members: Vec<Vec<Reply>>,
}

#[derive(Clone, Copy)]
enum Arguments {
    Member,
    MemberAndValue,
    ScoreAndMember,
    Index,
    Range,
}

/// For each type: the command that reads a key, what follows the key in it, how many items of the
/// reply make a member, and the commands to time.
type Plan = (&'static str, &'static str, &'static str, usize, &'static [(&'static str, Arguments)]);
const PLANS: [Plan; 4] = [
    ("hash", "HGETALL", "", 2, &[("HGET", Arguments::Member), ("HSET", Arguments::MemberAndValue)]),
    (
        "zset",
        "ZRANGE",
        "0 -1 WITHSCORES",
        2,
        &[("ZSCORE", Arguments::Member), ("ZADD", Arguments::ScoreAndMember)],
    ),
    ("set", "SMEMBERS", "", 1, &[("SISMEMBER", Arguments::Member)]),
    ("list", "LLEN", "", 1, &[("LINDEX", Arguments::Index), ("LRANGE", Arguments::Range)]),
];

pub struct Row {
    pub command: &'static str,
    pub keys: usize,
    /// As [`Laps::summary`] gives them.
    pub figures: [f64; 3],
}

pub fn measure(pair: &mut Pair, census: &Census) -> Result<Vec<Row>> {
    // Its work would be charged to the requests.
    pair.order("DEBUG SET-ACTIVE-EXPIRE 0")?;
    let (mut rows, random) = (Vec::new(), &mut Random(2));
    let mut progress = Progress::new("Timing requests");
    for (done, plan) in PLANS.iter().enumerate() {
        let Some(served) = census.served.get(plan.0) else { continue };
        let subjects =
            served.sample.iter().filter_map(|key| study(pair, key, plan, random).transpose());
        let subjects: Vec<_> = subjects.collect::<Result<_>>()?;
        for &(command, arguments) in plan.4.iter().filter(|_| !subjects.is_empty()) {
            let mut run = |laps: &mut Laps, count| {
                laps.run(&mut pair.0, &requests(&subjects, (command, arguments), count, random))
            };
            let (mut trial, mut laps) = (Laps::default(), Laps::default());
            run(&mut trial, 200)?;
            let count = ((ROUND_NANOSECONDS / trial.summary()[0]) as usize).clamp(50, 20_000);
            (0..ROUNDS).try_for_each(|_| run(&mut laps, count))?;
            rows.push(Row { command, keys: subjects.len(), figures: laps.summary() });
            progress.show(done as u64, PLANS.len() as u64);
        }
    }
    Ok(rows)
}

/// Also stops the key from expiring. `None` if it already has.
fn study<'a>(
    pair: &mut Pair,
    key: &'a Key,
    &(_, command, ending, width, _): &Plan,
    random: &mut Random,
) -> Result<Option<Subject<'a>>> {
    let start = |command| Request::new(command).with(&key.name);
    let read = ending.split_whitespace().fold(start(command), Request::with);
    let mut both = [select(key), start("PERSIST"), start("EXISTS"), read];
    let mut stock = pair.0[0].call_all(&both)?;
    both[3] = Request::new("PING");
    let exists = stock[2].int() == 1 && pair.0[1].call_all(&both)?[2].int() == 1;

    let content = stock.remove(3);
    let all: Vec<_> = content.items().chunks(width).collect();
    let len = all.len() + content.int() as usize;
    let picks = (0..MEMBERS_PER_KEY)
        .filter(|_| !all.is_empty())
        .map(|_| all[random.below(all.len())].to_vec());
    let is_fit = exists && len > 0 && key.memory / len as u64 <= MAX_MEAN_VALUE;
    Ok(is_fit.then(|| Subject { key, len, members: picks.collect() }))
}

fn select(key: &Key) -> Request {
    Request::new("SELECT").with(key.database.to_string())
}

fn requests(
    subjects: &[Subject],
    (command, arguments): (&str, Arguments),
    count: usize,
    random: &mut Random,
) -> Vec<Request> {
    let mut picks: Vec<_> = (0..count).map(|_| &subjects[random.below(subjects.len())]).collect();
    picks.sort_by_key(|subject| subject.key.database);
    let mut requests = Vec::new();
    for run in picks.chunk_by(|a, b| a.key.database == b.key.database) {
        requests.push(select(run[0].key));
        for Subject { key, len, members } in run {
            let (request, index) = (Request::new(command).with(&key.name), random.below(*len));
            // A value or a score comes from any member, so that a write changes something.
            let mut any = |part: usize| members[random.below(members.len())][part].bytes();
            requests.push(match arguments {
                Arguments::Member => request.with(any(0)),
                Arguments::MemberAndValue => request.with(any(0)).with(any(1)),
                Arguments::ScoreAndMember => request.with(any(1)).with(any(0)),
                Arguments::Index => request.with(index.to_string()),
                Arguments::Range => request.with(index.to_string()).with((index + 99).to_string()),
            });
        }
    }
    requests
}
