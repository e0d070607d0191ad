//! Calls on lists that are built to mislead a shortcut, and a search for the worst of them.
//!
//! Entries come in runs of one kind and size, so that the list's mean says little about any part of
//! it. A call's place is drawn at every distance from either end. The test of the bounds judges a case
//! by the work that it counts, and `make bench-losses` by the clock.

use std::fmt;

use crate::random::Random;
use crate::sorted_set::{Query, Searches, Wanted};
use crate::spell::{self, Spelling};
use crate::{Format, List};

const MOST_PAIRS: usize = 2048;
const LONGEST: usize = 4096;
/// A run is cut short at this many bytes.
const RUN_BYTES: usize = 150_000;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Call {
    Find,
    FindInteger,
    Index,
    IndexFromTail,
    Rank,
    FindMember,
    Place,
    ByScore(Wanted),
    ByMember(Wanted),
}

impl Call {
    #[rustfmt::skip]
    pub const ALL: [Self; 13] = [
        Self::Find, Self::FindInteger, Self::Index, Self::IndexFromTail, Self::Rank, Self::FindMember, Self::Place,
        Self::ByScore(Wanted::First), Self::ByScore(Wanted::Last), Self::ByScore(Wanted::Count),
        Self::ByMember(Wanted::First), Self::ByMember(Wanted::Last), Self::ByMember(Wanted::Count),
    ];

    pub fn is_on_sorted_set(self) -> bool {
        !matches!(self, Self::Find | Self::FindInteger | Self::Index | Self::IndexFromTail)
    }
}

/// What a hash's values are, or a sorted set's members.
#[derive(Clone, Copy, Debug)]
enum Kind {
    Letters,
    Binary,
    Integers,
    /// Each is its own pair's score.
    Scores,
    /// Each is the bytes of some whole pairs.
    Imitations,
    /// Each is full of copies of the name that is sought, with one byte changed.
    NearMatches,
}

#[derive(Clone, Copy, Debug)]
enum Scores {
    Even,
    Fractions,
    /// Most are far below the last few, so that the two ends say little about the rest.
    Skewed,
    Ties,
}

#[derive(Clone, Copy)]
struct Run {
    pairs: usize,
    kind: Kind,
    len: usize,
}

#[derive(Clone)]
pub struct Case {
    pub format: Format,
    pub call: Call,
    runs: Vec<Run>,
    scores: Scores,
    /// The call's place, in pairs from an end. Past the other end, what it seeks is absent.
    distance: usize,
    is_from_tail: bool,
}

/// A case's list, and its call.
pub struct Built {
    pub bytes: Vec<u8>,
    question: Question,
    /// How many entries the C's walk passes.
    pub entries_passed: usize,
}

enum Question {
    Find(Vec<u8>),
    Index(i32),
    Sorted(Query),
}

/// Draws a number from 1 to `most`. Every order of magnitude is equally likely.
fn any_size(random: &mut Random, most: usize) -> usize {
    (most as f64).powf(random.below(1001) as f64 / 1000.0) as usize
}

impl Run {
    fn draw(random: &mut Random) -> Self {
        use Kind::*;
        let kind =
            random.pick(&[Letters, Letters, Binary, Integers, Scores, Imitations, NearMatches]);
        Self { pairs: any_size(random, MOST_PAIRS), kind, len: any_size(random, LONGEST) }
    }

    fn text(self, format: Format, score: &str, sought: &[u8], random: &mut Random) -> Vec<u8> {
        let filled_with =
            |piece: &[u8]| Vec::from_iter(piece.iter().copied().cycle().take(self.len));
        match self.kind {
            Kind::Letters => Vec::from_iter((0..self.len).map(|_| b'a' + random.below(26) as u8)),
            Kind::Binary => Vec::from_iter((0..self.len).map(|_| random.word() as u8)),
            Kind::Integers => (random.word() >> (64 - self.len.clamp(4, 62))).to_string().into(),
            Kind::Scores => score.into(),
            Kind::Imitations => {
                let pair = [sought, score.as_bytes()].map(|it| Spelling::shortest(it.into()));
                let list = spell::list(format, &pair).0;
                filled_with(&list[format.header_len()..list.len() - 1])
            }
            Kind::NearMatches => {
                let mut piece = [
                    &[sought.len() as u8 | if format == Format::Listpack { 0x80 } else { 0 }],
                    sought,
                ]
                .concat();
                piece[1 + random.below(sought.len())] = b'#';
                filled_with(&piece)
            }
        }
    }
}

impl Case {
    fn draw(format: Format, call: Call, random: &mut Random) -> Self {
        Self {
            format,
            call,
            runs: Vec::from_iter((0..1 + random.below(4)).map(|_| Run::draw(random))),
            scores: random.pick(&[Scores::Even, Scores::Fractions, Scores::Skewed, Scores::Ties]),
            distance: any_size(random, MOST_PAIRS + 1) - 1,
            is_from_tail: random.below(2) == 0,
        }
    }

    /// A case like this one, with one thing changed.
    fn mutated(&self, random: &mut Random) -> Self {
        let (mut case, other) = (self.clone(), Self::draw(self.format, self.call, random));
        let (which, percent) = (random.below(case.runs.len()), random.pick(&[50, 80, 125, 200]));
        let scaled = |size: usize, most: usize| ((size * percent + 75) / 100).clamp(1, most);
        match random.below(9) {
            0 => case.runs[which].pairs = scaled(case.runs[which].pairs, MOST_PAIRS),
            1 => case.runs[which].len = scaled(case.runs[which].len, LONGEST),
            2 => case.runs[which].kind = other.runs[0].kind,
            3 if case.runs.len() < 6 => case.runs.insert(which, other.runs[0]),
            4 if case.runs.len() > 1 => drop(case.runs.remove(which)),
            5 => case.scores = other.scores,
            6 => (case.distance, case.is_from_tail) = (other.distance, other.is_from_tail),
            // Just after a run.
            7 => {
                (case.distance, case.is_from_tail) =
                    (case.each_pair().take_while(|it| it.0 <= which).count(), false)
            }
            _ => case.distance = scaled(case.distance, MOST_PAIRS),
        }
        case
    }

    /// The run of each pair, and that run's number.
    fn each_pair(&self) -> impl Iterator<Item = (usize, Run)> {
        let pairs = |(number, &run): (usize, &Run)| {
            std::iter::repeat_n((number, run), run.pairs.min(RUN_BYTES / run.len))
        };
        self.runs.iter().enumerate().flat_map(pairs).take(MOST_PAIRS)
    }

    fn score(&self, index: usize, count: usize) -> f64 {
        match self.scores {
            _ if matches!(self.call, Call::ByMember(_)) => 0.0,
            Scores::Even => 1.79e12 + 1000.0 * index as f64,
            Scores::Fractions => index as f64 / 7.0,
            Scores::Skewed => index as f64 + if index + 3 < count { 0.0 } else { 1e15 },
            Scores::Ties => (index / 300) as f64 + 0.5,
        }
    }

    pub fn build(&self) -> Built {
        let (random, count) = (&mut Random::new(1), self.each_pair().count());
        let distance = self.distance.min(count);
        let place = if self.is_from_tail { count - distance } else { distance };
        let name = |index: usize| match self.call {
            Call::FindInteger => (7_000_000 + index).to_string().into_bytes(),
            _ => format!("field:{index}").into_bytes(),
        };
        let pair = |(index, (_, run)): (usize, (usize, Run))| {
            let score = self.score(index, count).to_string();
            let text = run.text(self.format, &score, &name(place), random);
            match self.call {
                Call::Index | Call::IndexFromTail => [text.clone(), text],
                Call::Find | Call::FindInteger => [name(index), text],
                Call::Rank | Call::FindMember if index == place => [name(index), score.into()],
                // Members with one score must be in order.
                _ if self.score(0, count) == self.score(1, count) => {
                    [[format!("{index:04}").into(), text].concat(), score.into()]
                }
                _ => [text, score.into()],
            }
        };
        let entries = self.each_pair().enumerate().flat_map(pair).map(Spelling::shortest);
        let bytes = spell::list(self.format, &Vec::from_iter(entries)).0;
        let (question, pairs_passed) = self.question(place, count, name(place));
        Built { bytes, question, entries_passed: 2 * pairs_passed }
    }

    /// Also returns how many pairs the C passes to answer it.
    fn question(&self, place: usize, count: usize, name: Vec<u8>) -> (Question, usize) {
        let (score, member) = (self.score(place, count), Vec::from(format!("{place:04}")));
        let with_score = |is_wanted: fn(&f64, &f64) -> bool| {
            (0..count).filter(|&index| is_wanted(&self.score(index, count), &score)).count()
        };
        let (open, closed) = ((f64::INFINITY, false), (score, false));
        let [below_all, at_place, above_all] =
            [-1, 0, 1].map(|infinity| (infinity, member.clone(), false));
        // A listpack's C starts from the nearer end.
        let unless_nearer = |pairs: usize| {
            if self.format == Format::Listpack { pairs.min(count - pairs) } else { pairs }
        };
        let (query, passed) = match self.call {
            Call::Find | Call::FindInteger => return (Question::Find(name), place),
            Call::Index => return (Question::Index(2 * place as i32), unless_nearer(place)),
            Call::IndexFromTail => {
                return (
                    Question::Index(2 * (place as i32 - count as i32) - 1),
                    unless_nearer(count - place),
                );
            }
            Call::Rank => (Query::Rank(name), place),
            Call::FindMember => (Query::Find(name), place),
            Call::Place => (Query::Place(score, member), place),
            Call::ByScore(wanted @ Wanted::First) => {
                (Query::ByScore { wanted, range: [closed, open] }, with_score(f64::lt))
            }
            Call::ByScore(wanted) => {
                let passed = with_score(if wanted == Wanted::Last { f64::gt } else { f64::le });
                (Query::ByScore { wanted, range: [(-open.0, false), closed] }, passed)
            }
            Call::ByMember(wanted @ Wanted::First) => {
                (Query::ByMember { wanted, range: [at_place, above_all] }, place)
            }
            Call::ByMember(wanted) => {
                let passed = if wanted == Wanted::Last { count - place } else { place };
                (Query::ByMember { wanted, range: [below_all, at_place] }, passed)
            }
        };
        (Question::Sorted(query), passed)
    }
}

impl Built {
    /// The offset of the entry that the call finds in `list`, which holds [`Self::bytes`]. `None` if it declines.
    pub fn answer(&self, list: &List, searches: &Searches) -> Option<usize> {
        let found = match &self.question {
            Question::Find(name) => list.offset(list.find(list.head(), name, 1)),
            Question::Index(index) => list.offset(list.index(*index)),
            Question::Sorted(query) => searches.ask(list.start, query)?.map(|(at, _)| at),
        };
        Some(found.unwrap_or(0))
    }
}

impl fmt::Display for Case {
    fn fmt(&self, out: &mut fmt::Formatter) -> fmt::Result {
        let end = if self.is_from_tail { "tail" } else { "head" };
        write!(out, "{} pairs from the {end}; {:?} scores", self.distance, self.scores)?;
        self.runs
            .iter()
            .try_for_each(|Run { pairs, kind, len }| write!(out, "; {pairs} {kind:?} of {len}"))
    }
}

/// Draws `cases` random cases. It then tries the same number of mutations on the worst few, and
/// keeps each that makes a case worse. Returns the worst of all, and its `badness`.
pub fn worst_case(
    format: Format,
    call: Call,
    cases: usize,
    random: &mut Random,
    mut badness: impl FnMut(&Case) -> f64,
) -> (f64, Case) {
    let drawn = (0..cases).map(|_| Case::draw(format, call, random));
    let mut worst = Vec::from_iter(drawn.map(|case| (badness(&case), case)));
    worst.sort_by(|a, b| b.0.total_cmp(&a.0));
    worst.truncate(4);
    for turn in 0..cases {
        let kept = &mut worst[turn % cases.min(4)];
        let case = kept.1.mutated(random);
        let new = badness(&case);
        if new >= kept.0 {
            *kept = (new, case);
        }
    }
    worst.into_iter().max_by(|a, b| a.0.total_cmp(&b.0)).expect("at least one case")
}
