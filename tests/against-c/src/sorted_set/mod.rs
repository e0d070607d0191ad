//! What must hold of the searches and moves in a sorted set that is sound, odd, out of order or damaged.

mod drawn;
pub mod moves;
mod searches;

use crate::catch::attempt;
use crate::memory::{self, Edge, Mode};
use crate::random::Random;
use crate::{Format, List, odd};
pub use drawn::{MEMBER_KINDS, Pair, SCORE_KINDS, Shape};
pub use searches::{Found, Query, Searches, Wanted};

const QUERIES: usize = 30;

/// Runs `ask` on a copy of `bytes` that lies against an unreadable page.
fn guarded<T>(
    format: Format,
    bytes: &[u8],
    random: &mut Random,
    ask: impl FnOnce(&List, &mut Random) -> T,
) -> T {
    let mode = Mode::Guarded(random.pick(&[Edge::Start, Edge::End, Edge::End]));
    memory::with_mode(mode, || ask(&List::from_bytes(format.ours(), bytes), random))
}

/// It may decline, and may neither stop nor leave the list.
fn ask_ours(shape: &Shape, list: &List, query: &Query) -> Option<Found> {
    let answer = attempt(|| Searches::ours(shape.format).ask(list.at(0), query));
    answer.unwrap_or_else(|failure| panic!("{failure:?} on {query:?} in {shape:?}"))
}

/// Each answer is the C's. Only a tiny set declines, and a range of members where scores may differ.
pub fn check_sound(shape: &Shape) {
    let random = &mut Random::new(shape.seed);
    let pairs = shape.draw(random);
    let (bytes, _) = shape.spell(&pairs, random);
    guarded(shape.format, &bytes, random, |list, random| {
        for query in (0..QUERIES).map(|_| shape.query(&pairs, random)) {
            let in_c = Searches::in_c(shape.format).ask(list.at(0), &query);
            let has_one_score = shape.scores == 0 && !shape.seed.is_multiple_of(4);
            let may_decline =
                pairs.len() < 3 || matches!(query, Query::ByMember { .. }) && !has_one_score;
            let ours = ask_ours(shape, list, &query);
            assert!(
                ours == in_c || ours.is_none() && may_decline,
                "{ours:?}, not {in_c:?}: {query:?} in {shape:?}"
            );
        }
    });
}

/// With a header or an ending spoiled, each answer is the C's, if that has one. Returns how many were compared.
pub fn check_odd(shape: &Shape, gene: [u8; 2]) -> usize {
    let random = &mut Random::new(shape.seed);
    let pairs = shape.draw(random);
    let (mut bytes, entries) = shape.spell(&pairs, random);
    odd::make_odd(shape.format, &mut bytes, &entries, gene);
    let has_false_tail = odd::misleads_from_the_tail(shape.format, &bytes);
    guarded(shape.format, &bytes, random, |list, random| {
        let compare = |query: &Query| {
            let is_from_the_tail = matches!(
                query,
                Query::ByScore { wanted: Wanted::Last, .. }
                    | Query::ByMember { wanted: Wanted::Last, .. }
            );
            let ours = ask_ours(shape, list, query)?;
            // The C may then take a long member for a score.
            (!is_from_the_tail || !has_false_tail).then_some(())?;
            let in_c = attempt(|| Searches::in_c(shape.format).ask(list.at(0), query)).ok()??;
            assert_eq!(ours, in_c, "{query:?} in {shape:?}, made odd by {gene:?}");
            Some(())
        };
        (0..QUERIES).filter_map(|_| compare(&shape.query(&pairs, random))).count()
    })
}

/// With some pairs swapped, an answer is still a member, and lies in the range that was asked for.
/// Commands assert that.
pub fn check_unsorted(shape: &Shape, swaps: usize) {
    let random = &mut Random::new(shape.seed);
    let mut pairs = shape.draw(random);
    for _ in 0..swaps {
        pairs.swap(random.below(shape.pairs), random.below(shape.pairs));
    }
    let (bytes, entries) = shape.spell(&pairs, random);
    guarded(shape.format, &bytes, random, |list, random| {
        for query in (0..QUERIES).map(|_| shape.query(&pairs, random)) {
            let ours = ask_ours(shape, list, &query);
            if matches!(query, Query::Rank(_) | Query::Find(_)) {
                assert_eq!(ours, Searches::in_c(shape.format).ask(list.at(0), &query));
            } else if let Some(Some((at, _))) = ours {
                let index = entries.binary_search(&at).ok().filter(|index| index % 2 == 0);
                let pair = &pairs
                    [index.unwrap_or_else(|| panic!("no member: {query:?} in {shape:?}")) / 2];
                assert!(is_in_range(pair, &query), "outside {query:?} in {shape:?}");
            }
        }
    });
}

fn is_in_range(pair: &Pair, query: &Query) -> bool {
    let [(to_min, is_min_exclusive), (to_max, is_max_exclusive)] = match query {
        Query::ByScore { range, .. } => {
            range.map(|(end, is)| (pair.score.partial_cmp(&end).unwrap(), is))
        }
        Query::ByMember { range, .. } => range
            .each_ref()
            .map(|(infinity, end, is)| ((0, &pair.member).cmp(&(*infinity, end)), *is)),
        _ => return true,
    };
    // A count is given only the upper end.
    let is_count = matches!(
        query,
        Query::ByScore { wanted: Wanted::Count, .. }
            | Query::ByMember { wanted: Wanted::Count, .. }
    );
    (is_count || to_min.is_gt() || to_min.is_eq() && !is_min_exclusive)
        && (to_max.is_lt() || to_max.is_eq() && !is_max_exclusive)
}

/// Changes bytes near the starts of entries, but not the list's size or its end marker.
fn damage(bytes: &mut [u8], entries: &[usize], changes: &[[u8; 3]]) {
    for &[which, offset, byte] in changes {
        let entry = entries[usize::from(which) * entries.len() / 256];
        let at = (entry + usize::from(offset % 8)).saturating_sub(4).clamp(4, bytes.len() - 2);
        bytes[at] = byte;
    }
}

/// With any bytes after the size changed, what is handed out can be read without leaving the list.
pub fn check_damaged(shape: &Shape, changes: &[[u8; 3]]) {
    let random = &mut Random::new(shape.seed);
    let pairs = shape.draw(random);
    let (mut bytes, entries) = shape.spell(&pairs, random);
    damage(&mut bytes, &entries, changes);
    guarded(shape.format, &bytes, random, |list, random| {
        for query in (0..QUERIES).map(|_| shape.query(&pairs, random)) {
            let Some(Some((at, _))) = ask_ours(shape, list, &query) else { continue };
            let text = attempt(|| list.read(list.at(at)).text());
            assert!(
                at < bytes.len() - 1 && text.is_ok(),
                "{query:?} in {shape:?} with {changes:?}"
            );
        }
    });
}

/// All of them, for a fuzzer.
pub fn check_input(input: &[u8]) {
    let [format, size, scores, members, how, which, s0, s1, s2, s3, ref rest @ ..] = *input else {
        return;
    };
    let shape = Shape {
        format: Format::BOTH[usize::from(format % 2)],
        pairs: 1 + usize::from(size),
        scores: usize::from(scores) % SCORE_KINDS,
        members: usize::from(members) % MEMBER_KINDS,
        seed: u32::from_le_bytes([s0, s1, s2, s3]).into(),
    };
    match format / 2 % 6 {
        0 => check_sound(&shape),
        1 => drop(check_odd(&shape, [how, which])),
        2 => check_unsorted(&shape, how.into()),
        3 => check_damaged(&shape, rest.as_chunks().0),
        4 => drop(moves::check_sound(&shape, (how > 127).then_some([how, which]))),
        _ => moves::check_damaged(&shape, rest.as_chunks().0),
    }
}
