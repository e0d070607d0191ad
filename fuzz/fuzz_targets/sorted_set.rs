//! The searches of sorted sets that are sound, odd, out of order or damaged.

#![no_main]

libfuzzer_sys::fuzz_target!(|input: &[u8]| against_c::sorted_set::check_input(input));
