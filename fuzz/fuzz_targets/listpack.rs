//! Both of the other targets, for the listpack.

#![no_main]

use against_c::scenario::Scenario;
use against_c::{Format, damage, differential};

libfuzzer_sys::fuzz_target!(|input: &[u8]| match input {
    [0..0x80, rest @ ..] => differential::check(&Scenario::from_bytes(Format::Listpack, rest)),
    [_, rest @ ..] => damage::check_input(Format::Listpack, rest),
    [] => {}
});
