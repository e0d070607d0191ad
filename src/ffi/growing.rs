//! The merge and the size check (`SafeToAdd`), which both formats export under their own names.

use core::ffi::c_int;
use core::ptr;

use super::handle::Handle;
use crate::host::OrReport;
use crate::list::{Buffer, Codec, Edit, Merged};

/// Redis does not let a list grow past this size, which is well below the format's own limit.
const SAFE_SIZE: usize = 1 << 30;

/// # Safety
/// The caller guarantees `valid-pointers`, and `valid-list` for both lists.
pub unsafe fn merge<F: Edit>(first: *mut *mut u8, second: *mut *mut u8) -> *mut u8 {
    // SAFETY: the caller guarantees `valid-pointers`.
    let lists = unsafe { [first.as_ref().copied(), second.as_ref().copied()] };
    let [front, back] = lists.map(|list| list.unwrap_or(ptr::null_mut()));
    if front.is_null() || back.is_null() || front == back {
        return ptr::null_mut();
    }
    // SAFETY: the caller guarantees `valid-list`.
    let mut front = unsafe { Handle::<F>::new(front) };
    // SAFETY: the caller guarantees `valid-list`, and this is not the same list as `front`.
    let mut back = unsafe { Handle::<F>::new(back) };
    let (kept, kept_slot, spent, spent_slot) =
        match F::merge(&mut front, &mut back, None).or_report::<F>() {
            Merged::IntoFirst => (front, first, back, second),
            Merged::IntoSecond => (back, second, front, first),
        };
    spent.release();
    // SAFETY: the caller guarantees `valid-pointers`.
    unsafe {
        spent_slot.write(ptr::null_mut());
        kept_slot.write(kept.start());
    }
    kept.start()
}

/// # Safety
/// The caller guarantees `valid-list`.
pub unsafe fn is_safe_to_add<F: Codec>(list: *mut u8, added: usize) -> c_int {
    // SAFETY: the caller guarantees `valid-list`.
    let size = if list.is_null() { 0 } else { unsafe { Handle::<F>::new(list) }.bytes().len() };
    (size.saturating_add(added) <= SAFE_SIZE).into()
}
