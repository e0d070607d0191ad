//! Merging, and the bound on growth, which both formats export under their own names.

use core::ffi::c_int;
use core::ptr;

use super::handle::Handle;
use crate::host::OrReport;
use crate::list::{Buffer, Codec, Edit, Merged};

/// Redis's own bound on a list that it grows, well inside the format's.
const SAFE_SIZE: usize = 1 << 30;

/// # Safety
/// Condition 4, and condition 1 for both lists.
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
        match F::merge(&mut front, &mut back, None).or_report::<F>() {
            Merged::IntoFirst => (front, first, back, second),
            Merged::IntoSecond => (back, second, front, first),
        };
    spent.release();
    // SAFETY: condition 4.
    unsafe {
        spent_slot.write(ptr::null_mut());
        kept_slot.write(kept.start());
    }
    kept.start()
}

/// # Safety
/// Condition 1.
pub unsafe fn is_safe_to_add<F: Codec>(list: *mut u8, added: usize) -> c_int {
    // SAFETY: condition 1.
    let size = if list.is_null() { 0 } else { unsafe { Handle::<F>::new(list) }.bytes().len() };
    (size.saturating_add(added) <= SAFE_SIZE).into()
}
