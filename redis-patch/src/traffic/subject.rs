//! A key to make requests on, with some of its own members.

use std::sync::atomic::{AtomicU64, Ordering::Relaxed};

use super::{Command, Kind};
use crate::Result;
use crate::data::expiry::settle_expiring_fields;
use crate::data::{Key, Pair, Sample};
use crate::servers::client::{Reply, Request};
use crate::servers::random::Random;

/// In milliseconds: the year 2200.
const LATER: &str = "7258118400000";
pub const SCRATCH_KEY: &str = "ziplist-rs:scratch";
/// With larger values, the time goes to copying them.
const LARGEST_VALUE: usize = 64 << 10;
const KEYS_PER_PAGE: usize = 50;

/// Small, since there may be a million.
#[derive(Clone, Copy)]
struct Member {
    name: (u32, u32),
    value: Value,
}

#[derive(Clone, Copy)]
enum Value {
    None,
    Text { len: u32 },
    Integer(i64),
    Score(f64),
}

pub struct Subject {
    pub key: Key,
    len: usize,
    names: Vec<u8>,
    members: Vec<Member>,
    /// How many of the members, which come first, hold an integer.
    counters: usize,
    has_expiring_fields: bool,
}

/// Some subjects, which stand for a number of keys.
pub struct Group {
    pub kind: Kind,
    pub subjects: Vec<Subject>,
    pub population: u64,
}

impl Group {
    /// Reads about `members` in all, from the first server.
    pub fn study(pair: &mut Pair, kind: Kind, mut sample: Sample, members: usize) -> Result<Self> {
        let (each, random) = ((members / sample.keys.len().max(1)).clamp(4, 512), &mut Random(3));
        sample.keys.sort_by_key(|key| key.database);
        let mut subjects = Vec::new();
        let runs = sample.keys.chunk_by(|a, b| a.database == b.database);
        for keys in runs.flat_map(|run| run.chunks(KEYS_PER_PAGE)) {
            pair.select(keys[0].database)?;
            let ask = |key: &Key| {
                [kind.length(), "OBJECT ENCODING"].map(|it| Request::new(it).with(&key.name))
            };
            let facts = pair.0[0].call_all(&Vec::from_iter(keys.iter().flat_map(ask)))?;
            let lens = Vec::from_iter(facts.iter().step_by(2).map(|len| len.int() as usize));
            let reads =
                keys.iter().zip(&lens).map(|(key, &len)| read_some(kind, key, len, each, random));
            let contents = pair.0[0].call_all(&Vec::from_iter(reads))?;
            for ((key, len), content) in keys.iter().zip(lens).zip(contents) {
                subjects.extend(Subject::new(kind, key, len, &content, each, random));
            }
        }
        let mut group = Self { kind, subjects, population: sample.population };
        if kind == Kind::Hash && pair.has_command("HPEXPIRETIME")? {
            group.find_expiring_fields(pair)?;
        }
        Ok(group)
    }

    fn find_expiring_fields(&mut self, pair: &mut Pair) -> Result<()> {
        for run in self.subjects.chunk_by_mut(|a, b| a.key.database == b.key.database) {
            pair.select(run[0].key.database)?;
            for page in run.chunks_mut(KEYS_PER_PAGE) {
                let ask = |it: &Subject| {
                    let names = it.members.iter().map(|&member| it.name(member));
                    let start = Request::new("HPTTL")
                        .with(&it.key.name)
                        .with("FIELDS")
                        .with(names.len().to_string());
                    [
                        names.fold(start, Request::with),
                        Request::new("OBJECT ENCODING").with(&it.key.name),
                    ]
                };
                let replies = pair.0[0].call_all(&Vec::from_iter(page.iter().flat_map(ask)))?;
                for (subject, replies) in page.iter_mut().zip(replies.chunks(2)) {
                    subject.has_expiring_fields =
                        replies[0].items().iter().any(|left| left.int() >= 0)
                            || replies[1].bytes() == b"listpackex";
                }
            }
        }
        Ok(())
    }

    /// If any hash is mostly numbers, HINCRBY is for those, and not for a session with an id in it.
    pub fn choose_counters<'a>(groups: impl Iterator<Item = &'a mut Self>) {
        let mut subjects = Vec::from_iter(groups.flat_map(|group| &mut group.subjects));
        let is_mostly_numbers = |it: &Subject| 4 * it.counters >= 3 * it.members.len();
        if subjects.iter().any(|it| is_mostly_numbers(it)) {
            subjects.iter_mut().filter(|it| !is_mostly_numbers(it)).for_each(|it| it.counters = 0);
        }
    }
}

/// Stops the subjects and their fields from expiring, and drops those that already have in either.
pub fn hold_still<'a>(pair: &mut Pair, groups: impl Iterator<Item = &'a mut Group>) -> Result<()> {
    // Its work would be charged to the requests.
    pair.order("DEBUG SET-ACTIVE-EXPIRE 0")?;
    for group in groups {
        let mut is_kept = Vec::new();
        for run in group.subjects.chunk_by(|a, b| a.key.database == b.key.database) {
            pair.select(run[0].key.database)?;
            let ask = |it: &Subject| {
                ["PERSIST", "EXISTS"].map(|command| Request::new(command).with(&it.key.name))
            };
            let [first, second] = pair.call_all(&Vec::from_iter(run.iter().flat_map(ask)))?;
            for (at, subject) in run.iter().enumerate() {
                let mut is_alike = first[2 * at + 1].int() + second[2 * at + 1].int() == 2;
                if is_alike && subject.has_expiring_fields {
                    settle_expiring_fields(pair, &subject.key.name, Some(LATER))?;
                    // One server may have dropped an expired field that the other still holds.
                    let [ours, theirs] =
                        pair.call_all(&[Request::new("HLEN").with(&subject.key.name)])?;
                    is_alike = ours == theirs;
                }
                is_kept.push(is_alike);
            }
        }
        let mut is_kept = is_kept.into_iter();
        group.subjects.retain(|_| is_kept.next() == Some(true));
    }
    Ok(())
}

fn read_some(kind: Kind, key: &Key, len: usize, count: usize, random: &mut Random) -> Request {
    let first = random.below(len.saturating_sub(count) + 1);
    let (command, rest) = match kind {
        Kind::Hash => ("HSCAN", format!("0 COUNT {count}")),
        Kind::SortedSet => ("ZSCAN", format!("0 COUNT {count}")),
        Kind::Set => ("SSCAN", format!("0 COUNT {count}")),
        Kind::List => ("LRANGE", format!("{first} {}", first + count - 1)),
        Kind::Stream => ("XRANGE", format!("- + COUNT {}", count.max(200))),
    };
    rest.split(' ').fold(Request::new(command).with(&key.name), Request::with)
}

/// What the words of one request, and of the one that undoes it, have in common.
pub struct Choice<'a> {
    other: &'a Subject,
    member: Member,
    index: i64,
    absent: Vec<u8>,
}

impl Subject {
    fn new(
        kind: Kind,
        key: &Key,
        len: usize,
        content: &Reply,
        wanted: usize,
        random: &mut Random,
    ) -> Option<Self> {
        let scanned = content.items().get(1).map_or(&[][..], Reply::items);
        let mut all: Vec<&[Reply]> = match kind {
            Kind::Hash | Kind::SortedSet => scanned.chunks_exact(2).collect(),
            Kind::Set => scanned.chunks(1).collect(),
            Kind::List => content.items().chunks(1).collect(),
            Kind::Stream => {
                content.items().iter().filter_map(|entry| entry.items().get(..1)).collect()
            }
        };
        all.retain(|parts| parts.iter().all(|part| part.bytes().len() <= LARGEST_VALUE));
        let (mut names, mut members) = (Vec::new(), Vec::new());
        while !all.is_empty() && members.len() < wanted {
            let parts = all.swap_remove(random.below(all.len()));
            let value = match parts.get(1).map(Reply::text) {
                None => Value::None,
                Some(score) if kind == Kind::SortedSet => {
                    Value::Score(score.parse().unwrap_or(0.0))
                }
                Some(text) => match text.parse::<i64>() {
                    Ok(number) if number.to_string() == text && text.len() < 18 => {
                        Value::Integer(number)
                    }
                    _ => Value::Text { len: parts[1].bytes().len() as u32 },
                },
            };
            let start = names.len() as u32;
            names.extend(parts[0].bytes());
            members.push(Member { name: (start, names.len() as u32), value });
        }
        let is_counter = |member: &Member| matches!(member.value, Value::Integer(_));
        members.sort_by_key(|member| !is_counter(member));
        let counters = members.partition_point(is_counter);
        let subject =
            Self { key: key.clone(), len, names, members, counters, has_expiring_fields: false };
        Some(subject).filter(|it| len > 0 && !it.members.is_empty())
    }

    pub fn suits(&self, command: &Command) -> bool {
        (self.counters > 0 || !command.template.contains("$counter"))
            && (self.has_expiring_fields || !command.template.contains("$expiring"))
    }

    /// `other` is for a command on two keys, and is in the same database.
    pub fn requests(&self, command: &Command, other: &Self, random: &mut Random) -> Vec<Request> {
        let member = self.any(random);
        // It is never longer than the member, so that it changes no encoding.
        let mut absent = self.name(member).to_vec();
        absent.last_mut().into_iter().for_each(|last| *last = b'~');
        let index =
            random.below(self.len) as i64 - if random.one_in(2) { self.len as i64 } else { 0 };
        let choice = Choice { other, member, index, absent };
        let mut request = |words: &str| {
            Request(words.split(' ').map(|word| self.word(word, &choice, random)).collect())
        };
        command.template.split("; ").map(&mut request).collect()
    }

    fn word(&self, word: &str, choice: &Choice, random: &mut Random) -> Vec<u8> {
        /// Each new id of a stream must be its highest.
        static IDS: AtomicU64 = AtomicU64::new(1);
        let Choice { other, member, index, absent } = choice;
        match word {
            "$key" | "$expiring" => self.key.name.clone(),
            "$other-key" => other.key.name.clone(),
            "$scratch" => SCRATCH_KEY.into(),
            "$member" => self.name(*member).into(),
            "$another" => self.name(self.any(random)).into(),
            "$counter" => self.name(self.members[random.below(self.counters)]).into(),
            "$maybe" if random.one_in(2) => self.name(*member).into(),
            "$maybe" | "$absent" => absent.clone(),
            "$value" | "$score" => member.value.like_it(random),
            "$any-score" => {
                self.any(random).value.near(self.any(random).value, random).like_it(random)
            }
            "$index" => index.to_string().into(),
            "$index+99" => {
                (if *index < 0 { (index + 99).min(-1) } else { index + 99 }).to_string().into()
            }
            "$later" => LATER.into(),
            "$new-id" => format!("{LATER}-{}", IDS.fetch_add(1, Relaxed)).into(),
            _ => word.into(),
        }
    }

    fn any(&self, random: &mut Random) -> Member {
        random.pick(&self.members)
    }

    fn name(&self, member: Member) -> &[u8] {
        &self.names[member.name.0 as usize..member.name.1 as usize]
    }
}

impl Value {
    /// A score a little way from this one, with as many decimals. Reusing scores would fill a set
    /// with ties, which make ZINCRBY look dearer in a skip list than it is.
    fn near(self, other: Self, random: &mut Random) -> Self {
        let (Self::Score(own), Self::Score(other)) = (self, other) else { return self };
        let moved = own + (other - own) * (random.fraction() - 0.5) / 5.0;
        let decimals = own.to_string().split_once('.').map_or(0, |(_, decimals)| decimals.len());
        let rounded = format!("{moved:.decimals$}").parse().ok().filter(|_| moved.is_finite());
        rounded.map_or(self, Self::Score)
    }

    /// One of its kind and about its size, but no longer.
    fn like_it(self, random: &mut Random) -> Vec<u8> {
        match self {
            Self::None => Vec::new(),
            Self::Text { len } => {
                vec![b'a' + random.below(26) as u8; (len as usize).saturating_sub(random.below(2))]
            }
            Self::Integer(number) => {
                (number - number.signum() * random.below(2) as i64).to_string().into()
            }
            Self::Score(score) if score.abs() >= 1e17 || score.abs() < 1e-9 && score != 0.0 => {
                format!("{score:e}").into()
            }
            Self::Score(score) => score.to_string().into(),
        }
    }
}

#[test]
fn a_nearby_score_keeps_its_decimals_and_is_never_nan() {
    let near = |own, other| {
        let score = Value::Score(own).near(Value::Score(other), &mut Random(1));
        String::from_utf8(score.like_it(&mut Random(1))).unwrap()
    };
    assert!(
        near(1000.0, 9000.0).parse::<i64>().is_ok_and(|it| it != 1000 && it.abs_diff(1000) <= 800)
    );
    assert!(near(10.25, 90.0).split_once('.').is_none_or(|it| it.1.len() <= 2));
    assert_eq!([near(f64::INFINITY, 1.0), near(1.0, f64::INFINITY)], ["inf", "1"]);
}
