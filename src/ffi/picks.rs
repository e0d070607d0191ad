//! Random picks, written into a caller's `ziplistEntry` or `listpackEntry`.
//!
//! A pick sets only the fields that its type of value uses. In Redis, the other fields keep
//! whatever an earlier entry left in them. They do here too, so that the results are equal to
//! Redis's field by field.

use core::ffi::{c_longlong, c_uint, c_ulong};
use core::ptr;

use super::handle::Handle;
use super::reading::with_count;
use crate::error::Result;
use crate::host::{HostRandom, OrReport, Scratch, refuse};
use crate::list::Codec;
use crate::list::random::{PairSink, Pick};
use crate::value::Value;

/// The length of a tuple that is only a key and a value.
pub const PAIR: usize = 2;

/// The layout that `ziplistEntry` and `listpackEntry` share.
#[derive(Clone, Copy)]
#[repr(C)]
struct Slot {
    text: *const u8,
    len: c_uint,
    number: c_longlong,
}

impl Slot {
    const BLANK: Self = Self { text: ptr::null(), len: 0, number: 0 };

    /// # Safety
    /// `slot` is writable. It may be uninitialised.
    unsafe fn store(slot: *mut Self, value: Value) {
        // SAFETY: the caller guarantees that `slot` is writable, and no field is read.
        unsafe {
            match value {
                Value::Bytes(text) => {
                    ((*slot).text, (*slot).len) = (text.as_ptr(), text.len() as _)
                }
                Value::Int(number) => ((*slot).text, (*slot).number) = (ptr::null(), number),
            }
        }
    }

    fn with(mut self, value: Value) -> Self {
        // SAFETY: `self` is a local variable, so it is writable.
        unsafe { Self::store(&raw mut self, value) };
        self
    }
}

/// The caller's array for the results. If it is NULL, writes to it are ignored.
#[derive(Clone, Copy)]
struct Slots {
    start: *mut Slot,
    len: usize,
}

impl Slots {
    /// # Safety
    /// The caller guarantees `valid-pointers` for `len` items, and that `T` has the layout of
    /// [`Slot`].
    #[inline(always)]
    unsafe fn new<T>(start: *mut T, len: c_uint) -> Self {
        const { assert!(size_of::<T>() == size_of::<Slot>()) };
        Self { start: start.cast(), len: len as usize }
    }

    fn get(self, index: usize) -> Option<*mut Slot> {
        (!self.start.is_null() && index < self.len).then(|| self.start.wrapping_add(index))
    }

    fn set(self, index: usize, slot: Slot) {
        if let Some(out) = self.get(index) {
            // SAFETY: `get` returns only items of the array, which the caller of `new` guarantees
            // to be writable.
            unsafe { out.write(slot) };
        }
    }

    fn store_first(self, value: Value) {
        if let Some(out) = self.get(0) {
            // SAFETY: `get` returns only items of the array, which the caller of `new` guarantees
            // to be writable.
            unsafe { Slot::store(out, value) };
        }
    }
}

/// # Safety
/// The caller guarantees `valid-list` and `valid-pointers`, and that `T` is `ziplistEntry` or
/// `listpackEntry`.
#[inline(always)]
pub unsafe fn pair<F: Codec, T>(
    list: *mut u8,
    tuple: usize,
    pairs: c_ulong,
    key: *mut T,
    value: *mut T,
) {
    // SAFETY: the caller guarantees `valid-list`.
    let list = unsafe { Handle::<F>::new(list) };
    // SAFETY: the caller guarantees `valid-pointers`.
    let key_out = unsafe { Slots::new(key, 1) };
    // SAFETY: the caller guarantees `valid-pointers`.
    let value_out = unsafe { Slots::new(value, 1) };
    if pairs == 0 {
        refuse::<F>(NOTHING_TO_PICK);
    }
    let blob = list.blob();
    let key = blob.random_key(pairs as usize, tuple, &mut HostRandom::of::<F>()).or_report::<F>();
    key_out.store_first(blob.value(&key));
    if value_out.get(0).is_some() {
        let value = blob.value_after(&key).or_report::<F>();
        value_out.store_first(blob.value(&value));
    }
}

/// # Safety
/// The caller guarantees `valid-list` and `valid-pointers`, and that `T` is `ziplistEntry` or
/// `listpackEntry`.
pub unsafe fn pairs<F: Codec, T>(
    list: *mut u8,
    tuple: usize,
    len: c_uint,
    keys: *mut T,
    values: *mut T,
) {
    struct Sink {
        keys: Slots,
        values: Slots,
        last_key: Slot,
        last_value: Slot,
    }

    impl<'a> PairSink<'a> for Sink {
        #[inline(always)]
        fn read(&mut self, key: Value<'a>, value: Value<'a>) {
            self.last_key = self.last_key.with(key);
            self.last_value = self.last_value.with(value);
        }

        fn keep(&mut self, index: usize) {
            self.keys.set(index, self.last_key);
            self.values.set(index, self.last_value);
        }
    }

    // SAFETY: the caller guarantees `valid-list`.
    let list = unsafe { Handle::<F>::new(list) };
    // SAFETY: the caller guarantees `valid-pointers`.
    let keys = unsafe { Slots::new(keys, len) };
    // SAFETY: the caller guarantees `valid-pointers`.
    let values = unsafe { Slots::new(values, len) };
    let mut sink = Sink { keys, values, last_key: Slot::BLANK, last_value: Slot::BLANK };
    with_count(list, |blob, count| {
        let pairs = count / tuple;
        with_picks::<F>(keys.len, pairs, |picks| {
            blob.random_pairs(pairs, tuple, picks, &mut HostRandom::of::<F>(), &mut sink)
        });
    });
}

/// # Safety
/// The caller guarantees `valid-list` and `valid-pointers`, and that `T` is `ziplistEntry` or
/// `listpackEntry`.
pub unsafe fn entries<F: Codec, T>(list: *mut u8, len: c_uint, out: *mut T) {
    // SAFETY: the caller guarantees `valid-list`.
    let list = unsafe { Handle::<F>::new(list) };
    // SAFETY: the caller guarantees `valid-pointers`.
    let out = unsafe { Slots::new(out, len) };
    let keep = |index, value: Value| out.set(index, Slot::BLANK.with(value));
    with_count(list, |blob, count| {
        with_picks::<F>(out.len, count, |picks| {
            blob.random_entries(count, picks, &mut HostRandom::of::<F>(), keep)
        });
    });
}

/// # Safety
/// The caller guarantees `valid-list` and `valid-pointers`, and that `T` is `ziplistEntry` or
/// `listpackEntry`.
pub unsafe fn distinct_pairs<F: Codec, T>(
    list: *mut u8,
    tuple: usize,
    len: c_uint,
    keys: *mut T,
    values: *mut T,
) -> c_uint {
    // SAFETY: the caller guarantees `valid-list`.
    let list = unsafe { Handle::<F>::new(list) };
    // SAFETY: the caller guarantees `valid-pointers`.
    let keys = unsafe { Slots::new(keys, len) };
    // SAFETY: the caller guarantees `valid-pointers`.
    let values = unsafe { Slots::new(values, len) };
    let mut last = Slot::BLANK;
    let keep = |index, key: Value, value: Value| {
        last = last.with(key);
        keys.set(index, last);
        if values.get(index).is_some() {
            last = last.with(value);
            values.set(index, last);
        }
    };
    with_count(list, |blob, count| {
        blob.distinct_pairs(count, tuple, keys.len, &mut HostRandom::of::<F>(), keep)
            .or_report::<F>() as c_uint
    })
}

const NOTHING_TO_PICK: &str = "there is nothing to pick from";

fn with_picks<F: Codec>(
    wanted: usize,
    choices: usize,
    pick: impl FnOnce(&mut [Pick]) -> Result<()>,
) {
    if wanted == 0 {
        return;
    }
    if choices == 0 {
        refuse::<F>(NOTHING_TO_PICK);
    }
    let Some(mut picks) = Scratch::from_fn(wanted, |_| 0) else {
        refuse::<F>("out of memory for the random picks")
    };
    let result = pick(&mut picks);
    drop(picks);
    result.or_report::<F>();
}
