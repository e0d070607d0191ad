//! The quicklist against Redis's, or with damage in the streams that the LZF decoder reads.

#![no_main]

use against_c::memory::Edge;
use against_c::quicklist::{damage, differential};

libfuzzer_sys::fuzz_target!(|input: &[u8]| match *input {
    [0..0x80, fill, depth, threshold, ref steps @ ..] => {
        differential::check([fill, depth, threshold], steps.as_chunks().0)
    }
    [first, ref rest @ ..] => {
        let (alterations, steps) = rest.split_at(rest.len().min(3 * usize::from(first % 16)));
        let edge = if first & 16 == 0 { Edge::Start } else { Edge::End };
        damage::check(alterations.as_chunks().0, steps.as_chunks().0, edge);
    }
    [] => {}
});
