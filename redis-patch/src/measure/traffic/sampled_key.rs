//! One of the operator's keys, with a sample of its members. It fills the catalogue's blanks for
//! `compare` and `tune`.

use super::reply_size::KeySize;
use super::rewrite::new_stream_id;
use crate::measure::data::Key;
use crate::measure::data::expiry::LATER;
use crate::servers::catalogue::{Kind, Need, Template};
use crate::servers::client::{Reply, Request};
use crate::servers::random::{Choose, Rng};
use crate::servers::template;

const SCRATCH_KEY: &str = "ziplist-rs:scratch";
/// A longer member or value is cut to this many bytes. Requests then miss such a member.
const LARGEST_VALUE: usize = 64 << 10;
/// The range of the scores that GEOADD writes. Timestamps in milliseconds lie below it.
const GEOHASH_SCORES: std::ops::Range<f64> = 1e13..(1u64 << 52) as f64;

/// This is kept small, because there may be a million of them.
#[derive(Clone, Copy)]
struct Member {
    /// Where the member's name starts and ends in its key's `names`.
    start: u32,
    end: u32,
    value: Value,
}

#[derive(Clone, Copy)]
enum Value {
    None,
    Text { len: u32 },
    Integer(i64),
    Score(f64),
}

pub struct SampledKey {
    pub key: Key,
    pub size: KeySize,
    names: Vec<u8>,
    members: Vec<Member>,
    /// How many members hold an integer. Those come first in `members`.
    counters: usize,
    pub has_expiring_fields: bool,
}

/// The random choices that all the requests of one template share.
struct Blanks<'a> {
    other: &'a SampledKey,
    member: Member,
    /// The member whose score or place a new one is close to.
    neighbour: Member,
    index: i64,
}

impl SampledKey {
    /// Keeps up to `wanted` of the members in `content`, which is the reply to a scan or a range.
    /// Returns `None` if there are none.
    pub fn new(
        kind: Kind,
        key: &Key,
        size: KeySize,
        content: &Reply,
        wanted: usize,
        random: &mut Rng,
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
        // A stream may be empty.
        let no_entry = [Reply::Bytes(b"0-1".into())];
        if kind == Kind::Stream && all.is_empty() && size.bytes > 0 {
            all.push(&no_entry);
        }
        let mut names = Vec::new();
        let mut members = Vec::new();
        while !all.is_empty() && members.len() < wanted {
            let parts = all.swap_remove(random.usize(..all.len()));
            let value = match parts.get(1).map(Reply::text) {
                None => Value::None,
                Some(score) if kind == Kind::SortedSet => {
                    Value::Score(score.parse().unwrap_or(0.0))
                }
                Some(text) => match text.parse::<i64>() {
                    Ok(number) if number.to_string() == text && text.len() < 18 => {
                        Value::Integer(number)
                    }
                    _ => Value::Text { len: parts[1].bytes().len().min(LARGEST_VALUE) as u32 },
                },
            };
            let start = names.len() as u32;
            names.extend(parts[0].bytes().iter().take(LARGEST_VALUE));
            members.push(Member { start, end: names.len() as u32, value });
        }
        let is_counter = |member: &Member| matches!(member.value, Value::Integer(_));
        members.sort_by_key(|member| !is_counter(member));
        let counters = members.partition_point(is_counter);
        let this =
            Self { key: key.clone(), size, names, members, counters, has_expiring_fields: false };
        Some(this).filter(|it| !it.members.is_empty())
    }

    pub fn meets(&self, need: Need) -> bool {
        match need {
            Need::Nothing => true,
            Need::Counters => self.counters > 0,
            Need::ExpiringFields => self.has_expiring_fields,
            Need::EqualScores => {
                self.members.len() > 1 && self.scores().all(|it| Some(it) == self.scores().next())
            }
            Need::Places => {
                self.scores().all(|it| it.fract() == 0.0 && GEOHASH_SCORES.contains(&it))
            }
        }
    }

    pub fn is_mostly_numbers(&self) -> bool {
        4 * self.counters >= 3 * self.members.len()
    }

    pub fn forget_counters(&mut self) {
        self.counters = 0;
    }

    pub fn names(&self) -> impl ExactSizeIterator<Item = &[u8]> {
        self.members.iter().map(|&member| self.name(member))
    }

    /// Fills in a template's preparation and then its requests. `other` is the second key of a
    /// command that takes two, and must be in the same database.
    pub fn requests(&self, template: &Template, other: &Self, random: &mut Rng) -> Vec<Request> {
        let member = self.any(random);
        let index = random.usize(..self.len()) as i64
            - if random.one_in(2) { self.len() as i64 } else { 0 };
        let blanks = Blanks { other, member, neighbour: self.any(random), index };
        let fill = |part| template::requests(part, |blank| self.fill(blank, &blanks, random));
        [template.preparation, template.requests].into_iter().flat_map(fill).collect()
    }

    /// About how many bytes a request on this key, or on this and the `other`, can bring back.
    pub fn reply_size(&self, other: &Self, request: &Request) -> u64 {
        self.size.of_reply(&request.0).max(other.size.of_reply(&request.0))
    }

    fn fill(&self, blank: &str, blanks: &Blanks, random: &mut Rng) -> Vec<u8> {
        let &Blanks { other, member, neighbour, index } = blanks;
        match blank {
            "key" => self.key.name.clone(),
            "other-key" => other.key.name.clone(),
            "scratch" => SCRATCH_KEY.into(),
            "member" => self.name(member).into(),
            "from-member" => [b"[", self.name(member)].concat(),
            "another" => self.name(self.any(random)).into(),
            "counter" => self.name(self.members[random.usize(..self.counters)]).into(),
            "maybe" if random.one_in(2) => self.name(member).into(),
            // Changing the last byte keeps the length, so the result exceeds no limit on values.
            "maybe" | "absent" => {
                self.name(member).split_last().map_or(vec![], |(_, start)| [start, b"~"].concat())
            }
            "new" => like_member(self.name(member), random),
            "value" | "score" => member.value.like_it(random),
            "any-score" => neighbour.value.near(self.any(random).value, random).like_it(random),
            // Lexicographic ranges need the scores to stay equal.
            "step" => if self.meets(Need::EqualScores) { "0" } else { "1" }.into(),
            "longitude" => neighbour.value.degrees(1, 180.0, random),
            "latitude" => neighbour.value.degrees(0, 85.05, random),
            "index" => index.to_string().into(),
            "index+99" => {
                (if index < 0 { (index + 99).min(-1) } else { index + 99 }).to_string().into()
            }
            "last" => (self.len() - 1).to_string().into(),
            "later" => LATER.into(),
            "new-id" => new_stream_id(),
            _ => unreachable!("compare and tune cannot fill ${blank}"),
        }
    }

    fn len(&self) -> usize {
        self.size.len.max(1) as usize
    }

    fn scores(&self) -> impl Iterator<Item = f64> {
        self.members.iter().filter_map(|member| match member.value {
            Value::Score(score) => Some(score),
            _ => None,
        })
    }

    fn any(&self, random: &mut Rng) -> Member {
        random.pick(&self.members)
    }

    fn name(&self, member: Member) -> &[u8] {
        &self.names[member.start as usize..member.end as usize]
    }
}

/// A member that a set is unlikely to have, and that leaves its encoding as it is.
fn like_member(member: &[u8], random: &mut Rng) -> Vec<u8> {
    if let Ok(number) = String::from_utf8_lossy(member).parse::<i64>() {
        return (number ^ random.usize(..1 << 15) as i64).to_string().into();
    }
    let mut new = member.to_vec();
    new.iter_mut().rev().take(4).for_each(|byte| *byte = b'A' + random.usize(..26) as u8);
    new
}

impl Value {
    /// Returns a score close to this one, with the same number of decimals. Reusing existing scores
    /// would fill a set with ties, which make ZINCRBY on a skip list slower than it really is.
    fn near(self, other: Self, random: &mut Rng) -> Self {
        let (Self::Score(own), Self::Score(other)) = (self, other) else { return self };
        let moved = own + (other - own) * (random.f64() - 0.5) / 5.0;
        let decimals = own.to_string().split_once('.').map_or(0, |(_, decimals)| decimals.len());
        let rounded = format!("{moved:.decimals$}").parse().ok().filter(|_| moved.is_finite());
        rounded.map_or(self, Self::Score)
    }

    /// Returns a coordinate within about 100 m of the place that this geohash stands for. Its odd
    /// bits hold the longitude and its even bits the latitude, as a fraction of the way from
    /// `-bound` to `bound` degrees. `lowest_bit` selects which.
    fn degrees(self, lowest_bit: u32, bound: f64, random: &mut Rng) -> Vec<u8> {
        const BITS: u32 = 26;
        let Self::Score(score) = self else { return b"0".into() };
        let bit = |at: u32| (score as u64 >> (2 * at + lowest_bit) & 1) << at;
        let share = (0..BITS).map(bit).sum::<u64>() as f64 / f64::from(1 << BITS);
        let degrees = (2.0 * share - 1.0) * bound + (random.f64() - 0.5) / 500.0;
        format!("{:.6}", degrees.clamp(-bound, bound)).into()
    }

    /// Returns a value of the same kind and about the same size, but never a longer one.
    fn like_it(self, random: &mut Rng) -> Vec<u8> {
        match self {
            Self::None => Vec::new(),
            Self::Text { len } => {
                vec![
                    b'a' + random.usize(..26) as u8;
                    (len as usize).saturating_sub(random.usize(..2))
                ]
            }
            Self::Integer(number) => {
                (number - number.signum() * random.usize(..2) as i64).to_string().into()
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
        let score = Value::Score(own).near(Value::Score(other), &mut Rng::with_seed(1));
        String::from_utf8(score.like_it(&mut Rng::with_seed(1))).unwrap()
    };
    assert!(
        near(1000.0, 9000.0).parse::<i64>().is_ok_and(|it| it != 1000 && it.abs_diff(1000) <= 800)
    );
    assert!(near(10.25, 90.0).split_once('.').is_none_or(|(_, decimals)| decimals.len() <= 2));
    assert_eq!([near(f64::INFINITY, 1.0), near(1.0, f64::INFINITY)], ["inf", "1"]);
}

#[test]
fn a_score_gives_back_its_place() {
    let palermo = Value::Score(3479099956230698.0);
    let degrees = |lowest_bit, bound| -> f64 {
        String::from_utf8(palermo.degrees(lowest_bit, bound, &mut Rng::with_seed(1)))
            .unwrap()
            .parse()
            .unwrap()
    };
    assert!((degrees(1, 180.0) - 13.3614).abs() < 0.002);
    assert!((degrees(0, 85.05) - 38.1156).abs() < 0.002);
}
