//! A starting list and a run of operations, decoded from raw bytes so that proptest and the
//! fuzzer draw from the same space. Smaller bytes give simpler scenarios, which helps shrinking.

use crate::Format;
use crate::spell::{self, Spelling};
use crate::values::{Pool, value};

pub type EntryGene = [u8; 3];
pub type OpGene = [u8; 7];

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Kind {
    PushBack,
    PushFront,
    Insert,
    Replace,
    Delete,
    DeleteFrom,
    DeleteRange,
    MergeAfter,
    MergeBefore,
    /// `__ziplistCascadeUpdate`, or the listpack's integer, placement and capacity calls.
    OwnEdit,
    /// The listpack's batches. On a ziplist, this and the other later calls do nothing.
    LaterEdit,
    LaterRead,
    LaterPick,
    Index,
    Step,
    Walk,
    Compare,
    Find,
    FindWithoutList,
    Len,
    Validate,
    Repr,
    RandomPair,
    RandomPairs,
    DistinctPairs,
}

impl Kind {
    #[rustfmt::skip]
    pub const EDITS: [Self; 11] = [
        Self::PushBack, Self::PushFront, Self::Insert, Self::Replace, Self::Delete, Self::DeleteFrom,
        Self::DeleteRange, Self::MergeAfter, Self::MergeBefore, Self::OwnEdit, Self::LaterEdit,
    ];
    #[rustfmt::skip]
    pub const READS: [Self; 14] = [
        Self::Index, Self::Step, Self::Walk, Self::Compare, Self::Find, Self::FindWithoutList,
        Self::Len, Self::Validate, Self::Repr, Self::RandomPair, Self::RandomPairs, Self::DistinctPairs,
        Self::LaterRead, Self::LaterPick,
    ];
    const EXTRA_WEIGHT: [Self; 6] =
        [Self::Insert, Self::Insert, Self::Replace, Self::Find, Self::Find, Self::Find];

    pub fn takes_value(self) -> bool {
        use Kind::*;
        matches!(self, PushBack | PushFront | MergeAfter | MergeBefore)
            || self.takes_cursor() && !matches!(self, Delete | DeleteFrom | Step)
    }

    pub fn takes_cursor(self) -> bool {
        use Kind::*;
        matches!(
            self,
            Insert
                | Replace
                | Delete
                | DeleteFrom
                | OwnEdit
                | LaterEdit
                | LaterRead
                | LaterPick
                | Step
                | Compare
                | Find
                | FindWithoutList
        )
    }
}

#[derive(Clone, Debug)]
pub enum Argument {
    Given(Vec<u8>),
    /// What the entry at this place reads as.
    CopyOf(u8),
    /// The same, but a string is passed as a pointer into the list.
    Inside(u8),
}

#[derive(Clone, Debug)]
pub struct Op {
    pub kind: Kind,
    /// Chooses the entry or the index.
    pub place: u8,
    /// Chooses the count, the skip or the variant.
    pub amount: u8,
    pub argument: Argument,
}

impl Op {
    pub fn skip(&self) -> u32 {
        [0, 1, 1, 1, 2, 3, 7, i32::MAX as u32][usize::from(self.amount) % 8]
    }

    pub fn decode(
        format: Format,
        pool: Pool,
        [kind, place, amount, source, other, a, b]: OpGene,
    ) -> Self {
        let kinds = [&Kind::EDITS[..], &Kind::READS, &Kind::EXTRA_WEIGHT].concat();
        let argument = match source % 8 {
            0..5 => Argument::Given(value(format, pool, [a, b])),
            5..7 => Argument::CopyOf(other),
            _ => Argument::Inside(other),
        };
        Self { kind: kinds[usize::from(kind) % kinds.len()], place, amount, argument }
    }
}

#[derive(Clone, Debug)]
pub struct Scenario {
    pub format: Format,
    pub start: Vec<u8>,
    /// Where the entries of `start` are.
    pub entries: Vec<usize>,
    pub ops: Vec<Op>,
}

impl Scenario {
    pub fn decode(
        format: Format,
        [pool, style]: [u8; 2],
        entries: &[EntryGene],
        ops: &[OpGene],
    ) -> Self {
        use Pool::*;
        let pool = [Small, Keys, Digests, Integers, Imitations, Cascades, Everything, Regular]
            [usize::from(pool) % 8];
        let mut spellings: Vec<_> = entries
            .iter()
            .enumerate()
            .map(|(at, &[mut a, b, quirks])| {
                let mut quirks = if style & 1 == 0 { 0 } else { quirks };
                // All but a few entries are of the first or the second's kind, in turn.
                if pool == Regular && a >= 3 {
                    (a, quirks) = (entries[at % 2][0], 0);
                }
                // A few, many, every third, or none. The second is never one, as it might follow another.
                let is_metadata = at != 1
                    && [b < 4, b < 80, at % 3 == 0].get(usize::from(style / 2 % 6)) == Some(&true);
                Spelling {
                    is_metadata: is_metadata
                        && spell::HAS_METADATA_ENTRIES
                        && format == Format::Listpack,
                    text: value(format, pool, [a, b]),
                    widening: usize::from(quirks % 8).saturating_sub(2),
                    keeps_digits: quirks >> 3 & 3 == 3,
                    has_wide_prevlen: quirks >> 5 >= 6,
                }
            })
            .collect();
        if style >= 252 {
            // Leaves the count a few edits away from saturating, on either side.
            spellings.resize(65533 + usize::from(style % 4), Spelling::shortest(b"7".into()));
        }
        let (mut start, entries) = spell::list(format, &spellings);
        if style % 16 >= 14 {
            spell::set_count(format, &mut start, u16::MAX);
        }
        Self {
            format,
            start,
            entries,
            ops: ops.iter().map(|&gene| Op::decode(format, pool, gene)).collect(),
        }
    }

    /// For the fuzzer: any bytes are a scenario.
    pub fn from_bytes(format: Format, bytes: &[u8]) -> Self {
        let (&[pool, style, count], rest) = bytes.split_first_chunk().unwrap_or((&[0; 3], &[]));
        let (entries, ops) = rest.split_at((3 * usize::from(count)).min(rest.len()));
        // Lists of 65535 entries would take most of the fuzzer's time.
        let style = style % 252;
        Self::decode(format, [pool, style], entries.as_chunks().0, ops.as_chunks().0)
    }
}
