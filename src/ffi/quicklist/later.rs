//! Two functions that Redis added or changed after 8.0.

#[cfg(fact = "alloc-size")]
#[unsafe(no_mangle)]
unsafe extern "C" fn quicklistAllocSize(list: *const super::quicklist) -> usize {
    // SAFETY: condition 5.
    unsafe { super::open(list).0.as_non_null().as_ref() }.alloc_size
}

#[cfg(fact = "cached-compare")]
#[unsafe(no_mangle)]
unsafe extern "C" fn quicklistCompare(
    entry: *mut super::quicklistEntry,
    text: *mut u8,
    len: usize,
    number: *mut core::ffi::c_longlong,
    state: *mut core::ffi::c_int,
) -> core::ffi::c_int {
    // SAFETY: conditions 3, 4 and 5.
    unsafe {
        if (*entry).value.is_null() && !state.is_null() {
            let cached = crate::ffi::arguments::cached_number::<super::Deque>;
            return (cached((text, len), number, state) == Some((*entry).longval)).into();
        }
        (*entry).reads_as(text, len)
    }
}
