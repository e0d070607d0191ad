//! The bodies of the functions that both formats export under their own names.

use core::ffi::{c_int, c_uint};
use core::{ptr, slice};

use super::handle::Handle;
use super::unbounded::{Unbounded, value_at};
use crate::bytes::{self, cold_path};
use crate::error::{ErrorKind, Result};
use crate::host::{self, OrReport, refuse};
use crate::list::{Blob, Buffer, Codec, Edit, Merged, UNKNOWN_COUNT, write_count};

/// Redis's own bound on a list that it grows, well inside the format's.
const SAFE_SIZE: usize = 1 << 30;

/// # Safety
/// Condition 3.
#[inline(always)]
pub unsafe fn text<'a, F: Codec>(start: *const u8, len: u32) -> &'a [u8] {
    if start.is_null() || len as usize > isize::MAX as usize {
        cold_path();
        return if len == 0 { &[] } else { refuse::<F>("the value is NULL or too long") };
    }
    // SAFETY: condition 3.
    unsafe { slice::from_raw_parts(start, len as usize) }
}

/// Writes an out-parameter that the caller may leave NULL.
///
/// # Safety
/// Condition 4.
#[inline(always)]
pub unsafe fn write_if_wanted<T>(out: *mut T, value: T) {
    if !out.is_null() {
        // SAFETY: condition 4.
        unsafe { out.write(value) };
    }
}

/// Runs `read` with the number of entries. Once that has succeeded, a saturated count is put
/// right if the true one fits the header, as Redis does whenever it counts.
#[inline(always)]
pub fn with_count<F: Codec, T>(mut list: Handle<F>, read: impl FnOnce(Blob<F>, usize) -> T) -> T {
    let blob = list.blob();
    let count = blob.count().or_report::<F>();
    let needs_healing = blob.known_count().is_none() && count < UNKNOWN_COUNT;
    let answer = read(blob, count);
    if needs_healing {
        write_count::<F>(list.bytes_mut(), count);
    }
    answer
}

/// The entry after `cursor`, or before it.
///
/// # Safety
/// Condition 1.
#[inline(always)]
pub unsafe fn step<F: Codec, const FORWARDS: bool>(list: *mut u8, cursor: *mut u8) -> *mut u8 {
    /// Out of line, so that a step over short entries saves no registers.
    #[inline(never)]
    unsafe extern "C" fn in_general<F: Codec, const FORWARDS: bool>(
        list: *mut u8,
        cursor: *mut u8,
    ) -> *mut u8 {
        // SAFETY: condition 1.
        let list = unsafe { Handle::<F>::new(list) };
        let at = list.offset_of(cursor);
        list.locate(|blob| if FORWARDS { blob.next(at) } else { blob.previous(at) })
    }

    let at = cursor.addr().wrapping_sub(list.addr());
    // SAFETY: condition 1.
    unsafe {
        let short = Handle::<F>::try_new(list).and_then(|handle| {
            let blob = Blob::<F>::new(handle.bytes()).ok()?;
            if FORWARDS { blob.short_next(at) } else { blob.short_previous(at) }
        });
        short.map_or_else(|| in_general::<F, FORWARDS>(list, cursor), |at| list.wrapping_add(at))
    }
}

/// # Safety
/// Conditions 2 and 3.
#[inline(always)]
pub unsafe fn compare<F: Codec>(entry: *const u8, start: *const u8, len: u32) -> c_uint {
    if entry.is_null() {
        return 0;
    }
    // SAFETY: conditions 2 and 3.
    let (text, source) = unsafe { (text::<F>(start, len), Unbounded::before::<F>(entry)) };
    if let Some(short) = F::short_text(source, F::HEADER_LEN) {
        return bytes::equal(short.text(source), text).into();
    }
    // SAFETY: condition 2.
    unsafe { value_at::<F>(entry) }.is_ok_and(|value| value.reads_as(text)).into()
}

/// # Safety
/// Conditions 1 and 3.
#[inline(always)]
pub unsafe fn find<F: Codec>(
    list: *mut u8,
    from: *const u8,
    (start, len): (*const u8, u32),
    skip: c_uint,
) -> *mut u8 {
    if from.is_null() {
        return ptr::null_mut();
    }
    // SAFETY: conditions 1 and 3.
    let (list, text) = unsafe { (Handle::<F>::new(list), text::<F>(start, len)) };
    let from = list.offset_of(from);
    list.locate(|blob| blob.find(from, text, skip as usize))
}

/// # Safety
/// Condition 4, and condition 1 for both lists.
#[inline(always)]
pub unsafe fn merge<F: Edit>(first: *mut *mut u8, second: *mut *mut u8) -> *mut u8 {
    // SAFETY: condition 4.
    let lists = unsafe { [first.as_ref().copied(), second.as_ref().copied()] };
    let [front, back] = lists.map(|list| list.unwrap_or(ptr::null_mut()));
    if front.is_null() || back.is_null() || front == back {
        return ptr::null_mut();
    }
    // SAFETY: condition 1, for two different lists.
    let (mut front, mut back) = unsafe { (Handle::<F>::new(front), Handle::<F>::new(back)) };
    let (kept, kept_slot, spent, spent_slot) =
        match F::merge(&mut front, &mut back).or_report::<F>() {
            Merged::IntoFirst => (front, first, back, second),
            Merged::IntoSecond => (back, second, front, first),
        };
    // SAFETY: conditions 1 and 4; the caller loses its pointer to the list that is released.
    unsafe {
        host::release(spent.start());
        spent_slot.write(ptr::null_mut());
        kept_slot.write(kept.start());
    }
    kept.start()
}

/// # Safety
/// Condition 1.
#[inline(always)]
pub unsafe fn is_safe_to_add<F: Codec>(list: *mut u8, added: usize) -> c_int {
    // SAFETY: condition 1.
    let size = if list.is_null() { 0 } else { unsafe { Handle::<F>::new(list) }.bytes().len() };
    (size.saturating_add(added) <= SAFE_SIZE).into()
}

/// Shallow validation of bytes that nothing is known about.
///
/// # Safety
/// `start` is NULL, or is readable for `size` bytes.
#[inline(always)]
pub unsafe fn open<'a, F: Codec>(start: *const u8, size: usize) -> Result<Blob<'a, F>> {
    if start.is_null() {
        return Err(ErrorKind::TooShort.at(0));
    }
    if size > (u32::MAX as usize).min(isize::MAX as usize) {
        return Err(ErrorKind::WrongSize.at(0));
    }
    // SAFETY: the caller's condition.
    Blob::with_sound_header(unsafe { slice::from_raw_parts(start, size) })
}

/// `accept` gets each entry and the header's count.
///
/// # Safety
/// As for [`open`].
#[inline(always)]
pub unsafe fn validate<F: Codec>(
    start: *mut u8,
    size: usize,
    deep: c_int,
    accept: Option<impl Fn(*mut u8, c_uint) -> c_int>,
) -> c_int {
    // SAFETY: the caller's condition.
    let Ok(blob) = (unsafe { open::<F>(start, size) }) else { return 0 };
    let count = blob.stored_count() as c_uint;
    let is_sound = match accept {
        _ if deep == 0 => true,
        None => blob.validate().is_ok(),
        Some(accept) => {
            matches!(
                blob.validate_each(|at| accept(start.wrapping_add(at), count) != 0),
                Ok(Some(_))
            )
        }
    };
    is_sound.into()
}
