//! An *odd* list has whole entries, and a header or an ending that does not fit them. Wherever the
//! C returns on one, this library must return the same.

use std::collections::BTreeMap;
use std::ffi::{c_int, c_uint, c_void};
use std::mem::ManuallyDrop;
use std::ptr;

use crate::catch::{Failure, attempt};
use crate::memory::{self, Edge, Mode};
use crate::observe::{Notes, observe, observe_without_index};
use crate::scenario::{Kind, Op};
use crate::{Cursor, Format, Library, List, spell};

type Outcome = Result<(Notes, Vec<u8>), Failure>;

/// The cases in which docs/differences.md allows our answer to differ from the C's.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub enum Excuse {
    IndexTrustsTheCount,
    FindTrustsTheCount,
    FalseTail,
    /// A quicklist's node had a false tail when it was edited, and is now damaged.
    EditedFalseTail,
    EditBeforeAnEarlyMarker,
    /// The C damages what it merges with an empty ziplist.
    MergedAnEmptyZiplist,
}

/// Counts of calls, by how their comparison with the C ended.
#[derive(Clone, Debug, Default)]
pub struct Tally {
    pub agreed: usize,
    /// The C asserted or left its buffer, so there was nothing to compare.
    pub c_failed: usize,
    pub excused: BTreeMap<Excuse, usize>,
}

impl Tally {
    pub fn excusing(mut self, excuse: Excuse) -> Self {
        *self.excused.entry(excuse).or_default() += 1;
        self
    }

    pub fn add(&mut self, other: Self) {
        (self.agreed, self.c_failed) = (self.agreed + other.agreed, self.c_failed + other.c_failed);
        for (excuse, count) in other.excused {
            *self.excused.entry(excuse).or_default() += count;
        }
    }

    /// Prints the counts. Panics if too few calls were compared, or too many were excused.
    pub fn conclude(&self, name: &str, least: usize) {
        let Self { agreed, c_failed, excused } = self;
        println!(
            "{name}: {agreed} calls gave the C's answer; the C failed in {c_failed}; excused: {excused:?}"
        );
        assert!(*agreed > least, "too few calls were compared");
        assert!(excused.values().sum::<usize>() < agreed / 20, "too many calls were excused");
    }
}

/// Whether the C's walk from the tail starts at bytes that its walk from the head does not see as
/// an entry.
pub fn misleads_from_the_tail(format: Format, bytes: &[u8]) -> bool {
    Whole::of(format, bytes).is_none_or(|whole| whole.tail_is_no_entry)
}

/// Spoils the count, the tail or the ending of a list whose entries start at `entries`.
pub fn make_odd(format: Format, bytes: &mut Vec<u8>, entries: &[usize], [how, which]: [u8; 2]) {
    let end = bytes.len() - 1;
    let at = entries.get(usize::from(which) % (entries.len() + 1)).map_or(end, |&at| at.min(end));
    let count = entries.len() as u16;
    match how % 8 {
        0 | 1 => {
            spell::set_count(format, bytes, count.wrapping_add_signed(i16::from(which % 7) - 3))
        }
        2 => {
            spell::set_count(format, bytes, [0, 1, u16::MAX, u16::MAX - 1][usize::from(which % 4)])
        }
        3 if format == Format::Ziplist => bytes[4..8].copy_from_slice(&(at as u32).to_le_bytes()),
        3 => spell::set_count(format, bytes, which.into()),
        4 => bytes.push(0xff),
        5 => bytes.extend([which, 1, 0xff]),
        6 => bytes.insert(at, 0xff),
        _ => bytes[at] = 0xff,
    }
    let size = bytes.len() as u32;
    bytes[..4].copy_from_slice(&size.to_le_bytes());
}

/// What a walk from the head finds, as the C sees it.
struct Whole {
    entries: Vec<usize>,
    stored_count: usize,
    ends_early: bool,
    /// A walk from the tail starts in bytes that are not among those entries, and so in damage.
    tail_is_no_entry: bool,
}

impl Whole {
    /// `None` unless whole entries, rightly linked, lead to an end marker.
    fn of(format: Format, bytes: &[u8]) -> Option<Self> {
        unsafe extern "C" fn note(entry: Cursor, _: c_uint, seen: *mut c_void) -> c_int {
            (*seen.cast::<Vec<Cursor>>()).push(entry);
            1
        }
        let (c, mut seen) = (format.oracle(), Vec::<Cursor>::new());
        let list = ManuallyDrop::new(List { library: c, start: bytes.as_ptr().cast_mut() });
        c.validate(bytes, true, Some(note), (&raw mut seen).cast());
        let is_whole = match seen.last() {
            Some(&last) => attempt(|| list.next(last).is_null()) == Ok(true),
            None => bytes[format.header_len()] == 0xff,
        };
        let mut entries: Vec<_> = seen.iter().flat_map(|&entry| list.offset(entry)).collect();
        entries.retain(|&at| format == Format::Ziplist || bytes[at] != spell::METADATA);

        let mut mended = bytes.to_vec();
        spell::set_count(format, &mut mended, u16::MAX);
        if let (Format::Ziplist, Some(&last)) = (format, entries.last()) {
            mended[4..8].copy_from_slice(&(last as u32).to_le_bytes());
        }
        let ends_early = !c.validate(&mended, true, None, ptr::null_mut());
        let stored_count = list.stored_count();
        let last = attempt(|| list.prev(list.end()));
        let tail_is_no_entry = last.is_ok_and(|last| !last.is_null() && !seen.contains(&last));
        is_whole.then_some(Self { entries, stored_count, ends_early, tail_is_no_entry })
    }

    fn excuse(&self, format: Format, op: &Op, ours: &Outcome, c_leaves: &[u8]) -> Option<Excuse> {
        use Kind::*;
        let (is_ziplist, count) = (format == Format::Ziplist, self.entries.len());
        let stride = op.skip() as usize + 1;
        // A ziplist is walked from its tail for a negative index. A listpack also is for an index
        // in its second half.
        let walks_from_the_tail = match op.kind {
            Step | Walk => true,
            Index | DeleteRange => !is_ziplist || op.place % 2 == 1,
            RandomPair | RandomPairs | LaterPick => !is_ziplist,
            // A merge starts its cascade at the first list's last entry.
            MergeAfter | MergeBefore => is_ziplist,
            _ => false,
        };
        let edits_at_the_marker = |(_, we_leave): &(_, Vec<u8>)| {
            we_leave[10..] != c_leaves[10..]
                && (count == 0 || differ_at_the_early_marker(we_leave, c_leaves))
        };
        Some(match op.kind {
            Index if is_ziplist && (self.ends_early || self.stored_count != count) => {
                Excuse::IndexTrustsTheCount
            }
            Find | FindWithoutList
                if self.stored_count.is_multiple_of(stride) && !count.is_multiple_of(stride) =>
            {
                Excuse::FindTrustsTheCount
            }
            _ if self.tail_is_no_entry && walks_from_the_tail => Excuse::FalseTail,
            _ if is_ziplist
                && self.ends_early
                && Kind::EDITS.contains(&op.kind)
                && ours.as_ref().is_ok_and(edits_at_the_marker) =>
            {
                Excuse::EditBeforeAnEarlyMarker
            }
            _ => return None,
        })
    }
}

/// Whether the two results differ only by a known fault: when the C edits the last entry before an
/// early end marker, it cuts off or overwrites what follows.
fn differ_at_the_early_marker(we_leave: &[u8], c_leaves: &[u8]) -> bool {
    Whole::of(Format::Ziplist, we_leave).is_some_and(|ours| {
        let last = ours.entries.last().copied().unwrap_or(10);
        ours.ends_early && we_leave.get(10..last) == c_leaves.get(10..last)
    })
}

/// Runs `ops` in both for as long as the list stays whole.
pub fn compare(format: Format, bytes: &[u8], ops: &[Op]) -> Tally {
    let (mut bytes, mut tally) = (bytes.to_vec(), Tally::default());
    for op in ops {
        let Some(whole) = Whole::of(format, &bytes) else { break };
        let Ok(theirs) = run(format.oracle(), &bytes, op) else {
            tally.c_failed += 1;
            continue;
        };
        let ours = run(format.ours(), &bytes, op);
        if ours.as_ref() == Ok(&theirs) {
            (bytes, tally.agreed) = (theirs.1, tally.agreed + 1);
        } else if let Some(excuse) = whole.excuse(format, op, &ours, &theirs.1) {
            tally = tally.excusing(excuse);
        } else {
            panic!("ours gave {ours:?}, and the C {theirs:?}, for {op:?} on {bytes:02x?}");
        }
    }
    tally
}

/// The answers and the bytes, if the call returns and stays inside the list.
fn run(library: &'static Library, bytes: &[u8], op: &Op) -> Outcome {
    let [first, second] = [Edge::Start, Edge::End].map(|edge| {
        memory::with_mode(Mode::Guarded(edge), || {
            let mut list = ManuallyDrop::new(List::from_bytes(library, bytes));
            let look = if op.kind == Kind::Index { observe } else { observe_without_index };
            let notes = look(&mut list, op)?;
            let is_whole = list.has_sound_header();
            if is_whole { Ok((notes, list.bytes().to_vec())) } else { Err(Failure::Escaped) }
        })
    });
    first.and(second)
}
