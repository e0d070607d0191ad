//! Damaged ziplists: the C's verdict, and no byte touched outside the buffer.

#![no_main]

use against_c::{Format, damage};

libfuzzer_sys::fuzz_target!(|input: &[u8]| damage::check_input(Format::Ziplist, input));
