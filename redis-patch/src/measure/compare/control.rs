//! Stock as its own control: a difference counts only where stock agrees with itself.
//!
//! Some results depend on a hash table's order or on the clock, so two stock servers differ there
//! too. When the two servers differ, the capture is therefore replayed on fresh servers, again and
//! again. A *suspect* is a call or a key that has differed. It is cleared as soon as stock gives
//! another result, or the patched server gives stock's.

use std::collections::BTreeMap;

/// Once this many replays in a row have cleared no suspect, the remaining suspects count as real
/// differences. A call with two equally likely results survives that once in 4,096 times.
pub const STEADY_REPLAYS: usize = 6;

/// The calls or the keys on which the two servers have differed so far, each with stock's result.
pub struct Suspects<K> {
    /// `None` during the first replay, when everything is examined.
    earlier: Option<BTreeMap<K, u64>>,
    current: BTreeMap<K, u64>,
}

#[derive(Debug, PartialEq)]
pub enum Standing {
    NotSuspected,
    Suspected,
    /// It was a suspect, and has just shown that it varies.
    Cleared,
}

impl<K: Ord> Suspects<K> {
    pub fn new() -> Self {
        Self { earlier: None, current: BTreeMap::new() }
    }

    /// Whether its results are of interest in this replay.
    pub fn is_examined(&self, subject: &K) -> bool {
        self.earlier.as_ref().is_none_or(|earlier| earlier.contains_key(subject))
    }

    /// Takes a hash of each server's result.
    pub fn examine(&mut self, subject: K, [stock, patched]: [u64; 2]) -> Standing {
        let expected = match &self.earlier {
            Some(earlier) => earlier.get(&subject).copied(),
            None => Some(stock).filter(|_| stock != patched),
        };
        match expected {
            None => Standing::NotSuspected,
            Some(expected) if stock != expected || patched == expected => Standing::Cleared,
            Some(expected) => {
                self.current.insert(subject, expected);
                Standing::Suspected
            }
        }
    }

    /// Returns how many suspects are left. One that this replay did not meet is cleared.
    pub fn end_replay(&mut self) -> usize {
        self.earlier.insert(std::mem::take(&mut self.current)).len()
    }
}

#[test]
fn a_call_is_cleared_once_stock_varies_or_the_two_agree() {
    use Standing::*;
    let mut suspects = Suspects::new();
    let mut replay = |results: [[u64; 2]; 4]| {
        let standings = [0, 1, 2, 3].map(|call| suspects.examine(call, results[call]));
        (standings, suspects.end_replay())
    };
    let first = replay([[1, 1], [1, 2], [1, 2], [1, 2]]);
    assert_eq!(first, ([NotSuspected, Suspected, Suspected, Suspected], 3));
    let second = replay([[1, 5], [3, 2], [1, 1], [1, 4]]);
    assert_eq!(second, ([NotSuspected, Cleared, Cleared, Suspected], 1));
    let third = replay([[1, 2]; 4]);
    assert_eq!(third, ([NotSuspected, NotSuspected, NotSuspected, Suspected], 1));
}
