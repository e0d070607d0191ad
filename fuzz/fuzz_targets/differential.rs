//! Sound ziplists: the C's bytes and answers after every step.

#![no_main]

use against_c::scenario::Scenario;
use against_c::{Format, differential};

libfuzzer_sys::fuzz_target!(|input: &[u8]| {
    differential::check(&Scenario::from_bytes(Format::Ziplist, input));
});
