//! Runs one operation and notes every return value and out-parameter, pointers as offsets.
//!
//! Where Redis's C has a known fault (docs/differences.md), it is spared the call and the right
//! answer is noted for it. Each such place is marked "Fault". tests/faults_in_c.rs shows them.

mod later;
#[cfg(fact = "metadata-entries")]
mod metadata;

use std::cell::Cell;
use std::ffi::{CString, c_int, c_uint, c_void};
use std::sync::Mutex;
use std::{ptr, slice};

use crate::catch::{Failure, attempt, catch_report, escape};
use crate::library::{Listpack, Own};
use crate::scenario::{Argument, Kind, Op};
use crate::spell::{self, Spelling};
use crate::{Cursor, Format, List, Slot, stdio};

pub type Notes = Vec<i64>;

const COUNTS: [u32; 8] = [1, 2, 0, 3, 5, 17, 1000, u32::MAX];

thread_local! {
    /// How many of this thread's calls to this library have had their answers noted.
    pub static NOTED_CALLS: Cell<u64> = const { Cell::new(0) };
}

pub fn observe(list: &mut List, op: &Op) -> Result<Notes, Failure> {
    watch(list, op, false)
}

/// Steps from the head to the operation's arguments, for a list whose count or tail may mislead.
pub fn observe_without_index(list: &mut List, op: &Op) -> Result<Notes, Failure> {
    watch(list, op, true)
}

fn watch(list: &mut List, op: &Op, avoids_index: bool) -> Result<Notes, Failure> {
    let spares_c = !list.library.is_ours();
    let mut observer = Observer { list, op, spares_c, avoids_index, notes: Vec::new() };
    attempt(|| observer.run()).map(|()| observer.notes)
}

/// Runs `draw` with C's `rand` to itself. Also returns the next draw, to show how many it took.
pub fn with_seed<T>(seed: u32, draw: impl FnOnce() -> T) -> Result<(T, i32), Failure> {
    static LOCK: Mutex<()> = Mutex::new(());
    let _only_drawer = LOCK.lock().unwrap();
    unsafe { libc::srand(seed) };
    attempt(|| (draw(), unsafe { libc::rand() }))
}

/// Hands a failure on to the enclosing `attempt`, now that no lock is held.
fn pass_on<T>(outcome: Result<T, Failure>) -> T {
    outcome.unwrap_or_else(|failure| {
        if let Failure::Reported(message) = failure {
            unsafe { catch_report(CString::new(message).unwrap().as_ptr()) };
        }
        escape()
    })
}

struct Observer<'a> {
    list: &'a mut List,
    op: &'a Op,
    spares_c: bool,
    avoids_index: bool,
    notes: Notes,
}

impl Observer<'_> {
    fn run(&mut self) {
        let Op { kind, place, amount, .. } = *self.op;
        let count = COUNTS[usize::from(amount) % COUNTS.len()];
        self.count_calls(1);
        // Finding an argument can itself meet damage, so only those that are used are found.
        let mut storage = Vec::new();
        let text = if kind.takes_value() { self.argument(&mut storage) } else { &[] };
        let is_from_head = matches!(kind, Kind::Find | Kind::FindWithoutList) && amount < 0xc0;
        let cursor = match kind {
            _ if is_from_head => self.entry(0),
            _ if kind.takes_cursor() => self.cursor(place),
            _ => ptr::null_mut(),
        };
        let is_spared_end = self.spares_c && cursor == self.list.end();
        let is_listpack = self.list.library.format() == Format::Listpack;
        match kind {
            Kind::PushBack => self.list.push_back(text),
            Kind::PushFront => self.list.push_front(text),
            Kind::Insert => self.list.insert(cursor, text),
            // Fault: all of these read past the end marker.
            Kind::Replace if is_spared_end => self.list.push_back(text),
            Kind::Delete if is_spared_end => {
                self.note_cursor(if is_listpack { ptr::null_mut() } else { cursor })
            }
            Kind::DeleteFrom if is_spared_end && is_listpack && count > 0 => {
                self.note_cursor(ptr::null_mut())
            }
            Kind::DeleteFrom if is_spared_end && !is_listpack => {}
            Kind::Replace => self.list.replace(cursor, text),
            Kind::Delete => {
                let next = self.list.delete(cursor);
                self.note_cursor(next);
            }
            Kind::DeleteFrom => self.delete_from(cursor, count),
            Kind::DeleteRange if self.is_spared_index(self.index()) => {}
            Kind::DeleteRange => self.list.delete_range(self.index(), count),
            Kind::MergeAfter | Kind::MergeBefore => self.merge(text),
            Kind::OwnEdit => match &self.list.library.own {
                Own::Ziplist(zl) => {
                    self.list.start = unsafe { (zl.cascade)(self.list.start, cursor) }
                }
                Own::Listpack(lp) => unsafe { self.edit_listpack(lp, cursor, text) },
            },
            Kind::LaterEdit | Kind::LaterRead | Kind::LaterPick if !is_listpack => {}
            #[cfg(fact = "metadata-entries")]
            Kind::LaterEdit if spell::HAS_METADATA_ENTRIES => unsafe { self.edit_metadata(cursor) },
            #[cfg(fact = "metadata-entries")]
            Kind::LaterRead | Kind::LaterPick if spell::HAS_METADATA_ENTRIES => unsafe {
                self.read_metadata(cursor, text)
            },
            Kind::LaterEdit => unsafe { self.edit_in_batches(cursor, text) },
            Kind::LaterRead => unsafe { self.read_as_later(cursor, text) },
            Kind::LaterPick => unsafe { self.pick_tuples(cursor, count.min(40)) },
            Kind::Index => self.note_cursor(self.entry(self.index())),
            Kind::Step => self.step(cursor),
            Kind::Walk => self.walk(),
            Kind::Compare => self.notes.push(self.list.compare(cursor, text).into()),
            Kind::Find | Kind::FindWithoutList => self.find(cursor, text),
            Kind::Len => {
                let size = unsafe { (self.list.library.size)(self.list.start) };
                let has_room = self.list.is_safe_to_add((1 << 30) - usize::from(amount));
                self.notes.extend([self.list.count() as i64, size as i64, has_room.into()]);
            }
            Kind::Validate => self.validate(),
            Kind::Repr => self.repr(),
            Kind::RandomPair | Kind::RandomPairs | Kind::DistinctPairs => self.pick(count.min(40)),
        }
    }

    fn count_calls(&self, calls: usize) {
        NOTED_CALLS.set(NOTED_CALLS.get() + if self.spares_c { 0 } else { calls as u64 });
    }

    fn stored_count(&self) -> i32 {
        self.list.stored_count() as i32
    }

    fn is_empty(&self) -> bool {
        self.list.head() == self.list.end()
    }

    /// From just before the head to just past the tail, counted from either end.
    fn index(&self) -> i32 {
        let (place, reach) = (i32::from(self.op.place), self.stored_count() + 2);
        let steps = if reach > 1000 && place % 8 > 5 { place * 257 } else { place / 2 % reach };
        match place {
            254 => i32::MAX,
            255 => i32::MIN + 1,
            _ => {
                if place % 2 == 0 {
                    steps
                } else {
                    -steps - 1
                }
            }
        }
    }

    /// Fault: an empty ziplist asserts on a positive index.
    fn is_spared_index(&self, index: i32) -> bool {
        self.spares_c && self.is_empty() && index > 0
    }

    fn entry(&self, index: i32) -> Cursor {
        let entry = match index {
            _ if self.is_spared_index(index) => None,
            0.. if self.avoids_index => self.list.forwards().nth(index as usize),
            _ if self.avoids_index => {
                Vec::from_iter(self.list.forwards()).into_iter().nth_back(!index as usize)
            }
            _ => Some(self.list.index(index)),
        };
        entry.unwrap_or(ptr::null_mut())
    }

    /// An entry, or the end marker.
    fn cursor(&self, place: u8) -> Cursor {
        let steps = i32::from(place / 2) % (self.stored_count() + 1);
        let entry = self.entry(if place.is_multiple_of(2) { steps } else { -steps - 1 });
        if entry.is_null() { self.list.end() } else { entry }
    }

    fn argument<'t>(&self, storage: &'t mut Vec<u8>) -> &'t [u8] {
        match self.op.argument {
            Argument::Given(ref text) => storage.extend(text),
            Argument::CopyOf(place) | Argument::Inside(place) => {
                let cursor = self.cursor(place);
                if cursor != self.list.end() {
                    let slot = self.checked(self.list.get(cursor));
                    // Fault: the C reads such a value after it has moved or freed it.
                    if matches!(self.op.argument, Argument::Inside(_))
                        && !self.spares_c
                        && !slot.text.is_null()
                    {
                        return unsafe { slice::from_raw_parts(slot.text, slot.len as usize) };
                    }
                    *storage = self.list.read(cursor).text();
                }
            }
        }
        // Even an empty value has a real address.
        storage.reserve(1);
        storage
    }

    fn checked(&self, slot: Slot) -> Slot {
        let end = |start: usize| start.saturating_add(slot.len as usize);
        if self.list.offset(slot.text).is_some_and(|start| end(start) >= self.list.bytes().len()) {
            escape();
        }
        slot
    }

    fn note_slot(&mut self, slot: Slot) {
        let offset = self.list.offset(self.checked(slot).text).map_or(-1, |offset| offset as i64);
        self.notes.extend([offset, slot.len.into(), slot.number]);
    }

    /// Also reads the entry, as any caller would.
    fn note_cursor(&mut self, cursor: Cursor) {
        let Some(offset) = self.list.offset(cursor) else { return self.notes.push(-1) };
        if offset >= self.list.bytes().len() {
            escape();
        }
        self.notes.push(offset as i64);
        self.note_slot(self.list.get(cursor));
        self.count_calls(1);
        if let Own::Listpack(lp) = &self.list.library.own {
            let (mut digits, mut len) = ([0u8; 21], 0);
            let text = unsafe { (lp.get)(cursor, &mut len, digits.as_mut_ptr()) };
            self.notes.extend([len, (text == digits.as_mut_ptr()).into()]);
            self.notes.extend(digits.map(i64::from));
            self.count_calls(1);
        }
    }

    fn step(&mut self, cursor: Cursor) {
        // Fault: lpNext reads past the end marker.
        let is_spared = self.spares_c && cursor == self.list.end();
        self.note_cursor(if is_spared { ptr::null_mut() } else { self.list.next(cursor) });
        self.note_cursor(self.list.prev(cursor));
        if let Own::Listpack(lp) = &self.list.library.own {
            self.note_cursor(unsafe { (lp.first)(self.list.start) });
            self.note_cursor(unsafe { (lp.last)(self.list.start) });
        }
    }

    fn walk(&mut self) {
        let bound = self.list.bytes().len();
        let forwards: Vec<_> = self.list.forwards().take(bound).collect();
        let backwards: Vec<_> = self.list.backwards().take(bound).collect();
        if forwards.len() == bound || backwards.len() == bound {
            escape();
        }
        self.notes.extend([forwards.len() as i64, backwards.len() as i64]);
        for cursors in [forwards, backwards] {
            self.count_calls(cursors.len());
            cursors.into_iter().take(500).for_each(|cursor| self.note_cursor(cursor));
        }
    }

    fn find(&mut self, from: Cursor, text: &[u8]) {
        let skip = self.op.skip();
        let found = match self.op.kind {
            // Fault: the C dereferences NULL, and lpFind asserts on the end marker.
            _ if self.spares_c && (from.is_null() || from == self.list.end()) => ptr::null_mut(),
            Kind::Find => self.list.find(from, text, skip),
            _ => self.list.find_without_list(from, text, skip),
        };
        self.note_cursor(found);
    }

    fn delete_from(&mut self, mut cursor: Cursor, count: u32) {
        match &self.list.library.own {
            Own::Ziplist(zl) => {
                self.list.start = unsafe { (zl.delete_from)(self.list.start, cursor, count) }
            }
            Own::Listpack(lp) => {
                self.list.start =
                    unsafe { (lp.delete_from)(self.list.start, &mut cursor, count as _) };
                self.note_cursor(cursor);
            }
        }
    }

    fn merge(&mut self, text: &[u8]) {
        let (format, amount) = (self.list.library.format(), self.op.amount);
        let spelling =
            Spelling { has_wide_prevlen: amount & 8 != 0, ..Spelling::shortest(text.into()) };
        let (mut bytes, _) = spell::list(format, &vec![spelling; usize::from(amount % 5)]);
        if amount >= 240 {
            spell::set_count(format, &mut bytes, u16::MAX);
        }
        let mut other = List::from_bytes(self.list.library, &bytes);
        let (front, back) = match self.op.kind {
            Kind::MergeAfter => (&mut *self.list, &mut other),
            _ => (&mut other, &mut *self.list),
        };
        // Fault: merging with an empty second ziplist leaves the tail on the end marker.
        let spoils_tail = self.spares_c && format == Format::Ziplist && back.head() == back.end();
        let tail = front.bytes()[4..].first_chunk::<4>().copied();
        self.notes.push(front.merge(back).into());
        if spoils_tail {
            unsafe { front.at(4).cast::<[u8; 4]>().write(tail.unwrap()) };
        }
        if self.op.kind == Kind::MergeBefore {
            std::mem::swap(self.list, &mut other);
        }
    }

    unsafe fn edit_listpack(&mut self, lp: &Listpack, mut cursor: Cursor, text: &[u8]) {
        let number = str::from_utf8(text)
            .ok()
            .and_then(|text| text.parse().ok())
            .unwrap_or(text.len() as i64);
        let (start, variant) = (self.list.start, self.op.amount % 10);
        // Fault: the C steps over the end marker to insert after it or to replace it.
        let is_spared = self.spares_c && cursor == self.list.end();
        let placement = if is_spared { 0 } else { c_int::from(variant % 3) };
        self.list.start = match variant {
            0..3 => {
                (lp.insert)(start, text.as_ptr(), text.len() as u32, cursor, placement, &mut cursor)
            }
            6 if !is_spared => (lp.replace_integer)(start, &mut cursor, number),
            3..7 => (lp.insert_integer)(start, number, cursor, placement, &mut cursor),
            7 => (lp.append_integer)(start, number),
            8 => (lp.prepend_integer)(start, number),
            _ => (lp.shrink_to_fit)(start),
        };
        if variant < 7 {
            self.note_cursor(cursor);
        }
    }

    fn validate(&mut self) {
        unsafe extern "C" fn visit(cursor: Cursor, count: c_uint, context: *mut c_void) -> c_int {
            let observer = &mut *context.cast::<Observer>();
            observer.notes.extend([observer.list.offset(cursor).unwrap() as i64, count.into()]);
            observer.checked(observer.list.get(cursor));
            (observer.notes.len() != usize::from(observer.op.amount)).into()
        }

        let (library, start, size) = (self.list.library, self.list.start, self.list.bytes().len());
        let bytes = unsafe { slice::from_raw_parts(start, size) };
        for (deep, callback) in [(true, Some(visit as _)), (true, None), (false, Some(visit as _))]
        {
            let verdict = library.validate(bytes, deep, callback, ptr::from_mut(self).cast());
            self.notes.push(verdict.into());
        }
        if let Own::Listpack(lp) = &library.own {
            let mut cursor = unsafe { (lp.validate_first)(start) };
            while unsafe { (lp.validate_next)(start, &mut cursor, size) } != 0 {
                self.notes.push(self.list.offset(cursor).map_or(-1, |offset| offset as i64));
            }
        }
    }

    fn repr(&mut self) {
        if self.list.bytes().len() > 20_000 {
            return;
        }
        let text = pass_on(stdio::capture(|| unsafe { (self.list.library.repr)(self.list.start) }));
        for line in text.split(|&byte| byte == b'\n') {
            let address = str::from_utf8(line)
                .ok()
                .and_then(|line| line.strip_prefix("\taddr")?.split_once(" 0x"));
            match address {
                Some((colon, digits)) => {
                    let address = usize::from_str_radix(digits.trim_end_matches(','), 16).unwrap();
                    self.notes
                        .extend([colon.len() as i64, (address - self.list.start.addr()) as i64]);
                }
                None => self.notes.extend(line.iter().chain(b"\n").map(|&byte| i64::from(byte))),
            }
        }
    }

    fn pick(&mut self, count: u32) {
        let (newer, start, kind) = (self.list.library.newer(), self.list.start, self.op.kind);
        let pairs = self.list.forwards().take(self.list.bytes().len()).count() / 2;
        let mut slots = [[Slot::UNSET; 41]; 2];
        let keys = slots[0].as_mut_ptr();
        let values = if self.op.amount & 8 == 0 { slots[1].as_mut_ptr() } else { ptr::null_mut() };
        let (picked, next_draw) = pass_on(with_seed(self.op.place.into(), || unsafe {
            match kind {
                Kind::DistinctPairs => return (newer.distinct_pairs)(start, count, keys, values),
                _ if pairs == 0 => {}
                Kind::RandomPair => (newer.random_pair)(start, pairs as _, keys, values),
                // Fault: with a count of 0 the C reads past its array.
                _ if count == 0 && self.spares_c => _ = self.list.count(),
                _ => (newer.random_pairs)(start, count, keys, values),
            }
            0
        }));
        self.notes.extend([picked.into(), i64::from(next_draw)]);
        slots.as_flattened().iter().for_each(|&slot| self.note_slot(slot));
    }
}
