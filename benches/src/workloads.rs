//! What is timed. Lists, queries and values are made before the clock starts.

use std::ffi::{c_int, c_uint, c_void};
use std::hash::{DefaultHasher, Hasher};
use std::mem::ManuallyDrop;

use against_c::{Cursor, Format, Library, List, Slot};

use self::Needs::{FindWithoutList, Nothing, Redis6_2};
use crate::shapes::{Data, Random, Sample, Shape};
use crate::timing::{Timed, time};

/// How many pairs count as near the head.
const HEAD: usize = 4;

type Run = fn(&'static Library, &Data, &mut Random) -> Timed;

#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Needs {
    Nothing,
    Redis6_2,
    FindWithoutList,
}

pub struct Workload {
    pub name: &'static str,
    pub needs: Needs,
    pub is_edit: bool,
    pub run: Run,
}

impl Workload {
    /// Edits are made on fresh copies, which are never cold.
    pub fn applies_to(&self, format: Format, shape: &Shape) -> bool {
        (format == Format::Ziplist || self.needs != FindWithoutList)
            && !(self.is_edit && shape.is_cold)
    }
}

const fn reading(name: &'static str, needs: Needs, run: Run) -> Workload {
    Workload { name, needs, is_edit: false, run }
}

const fn editing(name: &'static str, needs: Needs, run: Run) -> Workload {
    Workload { name, needs, is_edit: true, run }
}

#[rustfmt::skip]
pub const WORKLOADS: [Workload; 23] = [
    reading("Find, present", Nothing, |l, d, r| find(l, d, r, Sought::Anywhere, |list, _, key| list.find(list.head(), key, 1))),
    reading("Find, absent", Nothing, |l, d, r| find(l, d, r, Sought::Absent, |list, _, key| list.find(list.head(), key, 1))),
    reading("Find, near the head", Nothing, |l, d, r| find(l, d, r, Sought::NearTheHead, |list, _, key| list.find(list.head(), key, 1))),
    reading("Find, as in a set", Nothing, |l, d, r| find(l, d, r, Sought::Anywhere, |list, _, key| list.find(list.head(), key, 0))),
    reading("Find, no list, from the head", FindWithoutList, |l, d, r| find(l, d, r, Sought::Anywhere, |list, _, key| find_as_in_6_0(list, list.head(), key))),
    reading("Find, no list, from entry 2", FindWithoutList, |l, d, r| find(l, d, r, Sought::Anywhere, find_as_in_6_0)),
    reading("Index", Nothing, |l, d, r| index(l, d, r, |position| position)),
    reading("Index, negative", Nothing, |l, d, r| index(l, d, r, |position| -1 - position)),
    reading("Index, near the head", Nothing, |l, d, r| index(l, d, r, |position| position % (2 * HEAD as i32))),
    reading("Next + Get", Nothing, |l, d, r| walk(l, d, r, 0, List::next, |list, cursor, _| digest(list.get(cursor)))),
    reading("Next + Compare", Nothing, |l, d, r| walk(l, d, r, 0, List::next, |list, cursor, key| list.compare(cursor, key).into())),
    reading("Prev + Get", Nothing, |l, d, r| walk(l, d, r, -1, List::prev, |list, cursor, _| digest(list.get(cursor)))),
    reading("Deep validation", Redis6_2, |l, d, r| each_list(l, d, r, |list| list.is_sound().into())),
    reading("Validation with a callback", Redis6_2, |l, d, r| each_list(l, d, r, count_by_callback)),
    editing("Replace, another size", Nothing, |l, d, r| edit(l, d, r, other_size, List::replace)),
    editing("Replace, same size", Redis6_2, |l, d, r| edit(l, d, r, |_, _, old| old.to_vec(), List::replace)),
    editing("Build by tail pushes", Nothing, build),
    editing("Head push", Nothing, |l, d, r| edit(l, d, r, any_value, |list, _, text| list.push_front(text))),
    editing("Insert", Nothing, |l, d, r| edit(l, d, r, any_value, List::insert)),
    editing("Delete", Nothing, |l, d, r| edit(l, d, r, any_value, |list, cursor, _| _ = list.delete(cursor))),
    editing("Merge", Nothing, merge),
    reading("Random pairs", Redis6_2, random_pairs),
    reading("Distinct random pairs", Redis6_2, distinct_pairs),
];

pub fn borrow(library: &'static Library, bytes: &[u8]) -> ManuallyDrop<List> {
    ManuallyDrop::new(List { library, start: bytes.as_ptr().cast_mut() })
}

fn position(list: &List, cursor: Cursor) -> u64 {
    list.offset(cursor).unwrap_or(0) as u64
}

fn digest(slot: Slot) -> u64 {
    u64::from(slot.len).wrapping_add(slot.number as u64)
}

/// Edits are judged by the bytes that they leave.
pub fn judged_by(timed: Timed, lists: &[List]) -> Timed {
    let mut hasher = DefaultHasher::new();
    lists.iter().filter(|list| !list.start.is_null()).for_each(|list| hasher.write(list.bytes()));
    Timed { answer: hasher.finish(), ..timed }
}

/// Redis 7's C has no such signature, and competes with its own.
#[inline(always)]
fn find_as_in_6_0(list: &List, from: Cursor, key: &[u8]) -> Cursor {
    match &list.library.own {
        against_c::library::Own::Ziplist(own) if own.find_without_list.is_some() => {
            list.find_without_list(from, key, 1)
        }
        _ => list.find(from, key, 1),
    }
}

enum Sought {
    Anywhere,
    NearTheHead,
    Absent,
}

fn find(
    library: &'static Library,
    data: &Data,
    random: &mut Random,
    sought: Sought,
    call: impl Fn(&List, Cursor, &[u8]) -> Cursor,
) -> Timed {
    let query = |_| {
        let (sample, bytes) = data.any(random);
        let key = match (&sought, random.below(data.shape.pairs)) {
            (Sought::Anywhere, pair) => sample.texts[2 * pair].clone(),
            (Sought::NearTheHead, pair) => sample.texts[2 * (pair % HEAD)].clone(),
            (Sought::Absent, pair) => (data.shape.key)(random, data.shape.pairs + pair),
        };
        (borrow(library, bytes), sample.offsets[2], key)
    };
    let queries: Vec<_> = (0..data.queries).map(query).collect();
    time(data.queries, || {
        queries
            .iter()
            .map(|(list, second, key)| position(list, call(list, list.at(*second), key)))
            .sum()
    })
}

fn index(
    library: &'static Library,
    data: &Data,
    random: &mut Random,
    index: fn(i32) -> i32,
) -> Timed {
    let query =
        |_| (borrow(library, data.any(random).1), index(random.below(2 * data.shape.pairs) as i32));
    let queries: Vec<_> = (0..data.queries).map(query).collect();
    time(data.queries, || {
        queries.iter().map(|(list, index)| position(list, list.index(*index))).sum()
    })
}

/// Times are per entry.
fn each_list(
    library: &'static Library,
    data: &Data,
    random: &mut Random,
    mut visit: impl FnMut(&List) -> u64,
) -> Timed {
    let lists: Vec<_> = data.samples.iter().map(|_| borrow(library, data.any(random).1)).collect();
    time(lists.len() * 2 * data.shape.pairs, || {
        lists.iter().fold(0, |sum, list| sum.wrapping_add(visit(list)))
    })
}

fn walk(
    library: &'static Library,
    data: &Data,
    random: &mut Random,
    first: i32,
    step: impl Fn(&List, Cursor) -> Cursor,
    read: impl Fn(&List, Cursor, &[u8]) -> u64,
) -> Timed {
    let key = (data.shape.key)(random, 0);
    each_list(library, data, random, |list| {
        let (mut cursor, mut sum) = (list.index(first), 0u64);
        while !cursor.is_null() {
            sum = sum.wrapping_add(read(list, cursor, &key));
            cursor = step(list, cursor);
        }
        sum
    })
}

fn count_by_callback(list: &List) -> u64 {
    unsafe extern "C" fn count(_: Cursor, _: c_uint, seen: *mut c_void) -> c_int {
        unsafe { *seen.cast::<u64>() += 1 };
        1
    }
    let mut seen = 0u64;
    list.library.validate(list.bytes(), true, Some(count), (&raw mut seen).cast());
    seen
}

fn any_value(shape: &Shape, random: &mut Random, _old: &[u8]) -> Vec<u8> {
    (shape.value)(random, 0)
}

fn other_size(shape: &Shape, random: &mut Random, old: &[u8]) -> Vec<u8> {
    let size = |text: &[u8]| Sample::new(Format::Ziplist, vec![text.into()]).bytes.len();
    let drawn = (0..10).map(|_| (shape.value)(random, 0)).find(|new| size(new) != size(old));
    // In a regular list, all have one size.
    drawn.unwrap_or_else(|| [old, b"more"].concat())
}

/// Each list is edited from its tail to its head, so the offsets still to come stay right.
fn edit(
    library: &'static Library,
    data: &Data,
    random: &mut Random,
    value: fn(&Shape, &mut Random, &[u8]) -> Vec<u8>,
    call: impl Fn(&mut List, Cursor, &[u8]),
) -> Timed {
    let mut lists: Vec<_> = data
        .samples
        .iter()
        .take(512)
        .map(|sample| List::from_bytes(library, &sample.bytes))
        .collect();
    let per_list = (data.shape.pairs / 2).min(32);
    let (stride, mut edits) = (data.shape.pairs / per_list, Vec::new());
    for stretch in (0..per_list).rev() {
        for (which, sample) in data.samples[..lists.len()].iter().enumerate() {
            let entry = 2 * (stretch * stride + random.below(stride)) + 1;
            edits.push((
                which,
                sample.offsets[entry],
                value(data.shape, random, &sample.texts[entry]),
            ));
        }
    }
    let timed = time(edits.len(), || {
        for (which, offset, text) in &edits {
            let list = &mut lists[*which];
            call(list, list.at(*offset), text);
        }
        0
    });
    judged_by(timed, &lists)
}

fn build(library: &'static Library, data: &Data, random: &mut Random) -> Timed {
    let samples: Vec<_> = (0..data.samples.len() / 4).map(|_| data.any(random).0).collect();
    let mut lists = Vec::with_capacity(samples.len());
    let timed = time(samples.len() * 2 * data.shape.pairs, || {
        lists.extend(samples.iter().map(|sample| List::of(library, &sample.texts)));
        0
    });
    judged_by(timed, &lists)
}

/// Both arguments get to be the one that is kept: the second has one more entry half the time.
fn merge(library: &'static Library, data: &Data, random: &mut Random) -> Timed {
    let copy = |_| {
        let mut list = List::from_bytes(library, data.any(random).1);
        if random.below(2) == 0 {
            list.push_back(b"extra");
        }
        list
    };
    let mut lists: Vec<_> = (0..data.samples.len().min(512)).map(copy).collect();
    let timed = time(lists.len() / 2, || {
        lists.as_chunks_mut().0.iter_mut().for_each(|[first, second]| _ = first.merge(second));
        0
    });
    judged_by(timed, &lists)
}

fn random_pairs(library: &'static Library, data: &Data, random: &mut Random) -> Timed {
    let (mut keys, mut values) = ([Slot::UNSET; 10], [Slot::UNSET; 10]);
    unsafe { libc::srand(random.below(1000) as u32) };
    each_list(library, data, random, |list| {
        unsafe {
            (library.newer().random_pairs)(list.start, 10, keys.as_mut_ptr(), values.as_mut_ptr())
        };
        digest(keys[3]).wrapping_add(digest(values[7]))
    })
}

fn distinct_pairs(library: &'static Library, data: &Data, random: &mut Random) -> Timed {
    let (mut keys, mut values) = ([Slot::UNSET; 5], [Slot::UNSET; 5]);
    unsafe { libc::srand(random.below(1000) as u32) };
    each_list(library, data, random, |list| {
        unsafe {
            (library.newer().distinct_pairs)(list.start, 5, keys.as_mut_ptr(), values.as_mut_ptr())
        };
        digest(keys[1]).wrapping_add(digest(values[4]))
    })
}
