//! Changing a member's score: our move in place, beside the C's delete and insert.

use std::ptr;

use ziplist::ffi::sorted_set::{NewScore, lpSortedMove, ziplistSortedMove};

use super::{Pair, QUERIES, Query, Searches, Shape, damage};
use crate::catch::attempt;
use crate::memory::{self, Edge, Mode};
use crate::random::Random;
use crate::{Format, List, odd};

/// Gives the member at `at` the score of `new`. Returns whether it did, and did not decline.
pub fn move_in_place(list: &mut List, at: usize, new: &Pair) -> bool {
    let format = list.library.format();
    // Redis 7 passes a whole score as a number, and Redis 6 as text.
    let number = new.score_text.parse().ok().filter(|it: &i64| *it > 0 && it % 2 == 0);
    let score = NewScore {
        score: new.score,
        text: if number.is_some() { ptr::null() } else { new.score_text.as_ptr() },
        len: new.score_text.len(),
        number: number.unwrap_or(0),
    };
    let call = if format == Format::Ziplist { ziplistSortedMove } else { lpSortedMove };
    let (reader, member) = (Searches::in_c(format).read_score, &new.member);
    let moved =
        unsafe { call(list.start, reader, list.at(at), member.as_ptr(), member.len(), &score) };
    if !moved.is_null() {
        list.start = moved;
    }
    !moved.is_null()
}

/// The same, as the host does it.
pub fn delete_and_insert(list: &mut List, at: usize, new: &Pair) {
    let score = list.delete(list.at(at));
    list.delete(score);
    let place = Query::Place(new.score, new.member.clone());
    match Searches::in_c(list.library.format()).ask(list.start, &place).flatten() {
        Some((at, _)) => {
            list.insert(list.at(at), &new.member);
            list.insert(list.next(list.at(at)), new.score_text.as_bytes());
        }
        None => {
            [&new.member, new.score_text.as_bytes()].into_iter().for_each(|it| list.push_back(it))
        }
    }
}

/// A new score for the pair at `index`: any at all, or that of a pair nearby.
fn rescored(shape: &Shape, pairs: &[Pair], index: usize, random: &mut Random) -> Pair {
    let near = (index + random.below(7)).saturating_sub(3).min(pairs.len() - 1);
    let model = if random.below(2) == 0 { shape.pair(random) } else { pairs[near].clone() };
    Pair { member: pairs[index].member.clone(), ..model }
}

/// A move leaves the C's bytes in a block of their size, or else declines and changes nothing. That
/// also holds with a header or an ending spoiled by `gene`. Returns how many pairs were moved.
pub fn check_sound(shape: &Shape, gene: Option<[u8; 2]>) -> usize {
    let random = &mut Random::new(shape.seed);
    let pairs = shape.draw(random);
    let (mut bytes, entries) = shape.spell(&pairs, random);
    if let Some(gene) = gene {
        odd::make_odd(shape.format, &mut bytes, &entries, gene);
    }
    let is_moved = |_: &usize| {
        let index = random.below(pairs.len());
        let (at, new) = (entries[2 * index], rescored(shape, &pairs, index, random));
        let [mut ours, mut in_c] =
            [shape.format.ours(), shape.format.oracle()].map(|it| List::from_bytes(it, &bytes));
        let case = format!("pair {index} to {} in {shape:?}, {gene:?}", new.score_text);
        // The host moves only a member that its walk has found.
        let find =
            || Searches::in_c(shape.format).ask(in_c.start, &Query::Find(new.member.clone()));
        if !matches!(attempt(find), Ok(Some(Some((found, _)))) if found == at) {
            return false;
        }
        if !attempt(|| move_in_place(&mut ours, at, &new)).expect(&case) {
            let may_decline = gene.is_some() || pairs.len() < 3 || shape.format == Format::Ziplist;
            assert!(may_decline && ours.bytes() == bytes, "{case}");
            return false;
        }
        if attempt(|| delete_and_insert(&mut in_c, at, &new)).is_err() {
            // The C has stopped, and may have freed its list.
            in_c.start = ptr::null_mut();
            return false;
        }
        assert!(ours.bytes() == in_c.bytes(), "{case}");
        assert_eq!(unsafe { memory::block_size(ours.start.cast()) }, ours.bytes().len(), "{case}");
        true
    };
    (0..QUERIES).filter(is_moved).count()
}

/// With any bytes after the size changed, a move neither stops nor leaves its block.
pub fn check_damaged(shape: &Shape, changes: &[[u8; 3]]) {
    let random = &mut Random::new(shape.seed);
    let pairs = shape.draw(random);
    let (mut bytes, entries) = shape.spell(&pairs, random);
    damage(&mut bytes, &entries, changes);
    for _ in 0..QUERIES / 3 {
        let index = random.below(pairs.len());
        let new = rescored(shape, &pairs, index, random);
        memory::with_mode(Mode::Guarded(random.pick(&[Edge::Start, Edge::End])), || {
            let mut list = List::from_bytes(shape.format.ours(), &bytes);
            let case = format!("pair {index} in {shape:?} with {changes:?}");
            let is_moved =
                attempt(|| move_in_place(&mut list, entries[2 * index], &new)).expect(&case);
            assert!(is_moved || list.bytes() == bytes, "{case}");
            assert_eq!(
                unsafe { memory::block_size(list.start.cast()) },
                list.bytes().len(),
                "{case}"
            );
        });
    }
}
