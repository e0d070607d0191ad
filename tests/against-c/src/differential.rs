//! On a sound list, this library and the C must not be told apart.

use crate::List;
use crate::observe::observe;
use crate::scenario::{Argument, Op, Scenario};
use crate::{memory, spell};

/// Panics at the first step after which bytes, answers or the use of memory differ.
pub fn check(scenario: &Scenario) {
    let (our_library, c_library) = (scenario.format.ours(), scenario.format.oracle());
    let live = memory::live_blocks();
    {
        let mut ours = List::from_bytes(our_library, &scenario.start);
        let mut c = List::from_bytes(c_library, &scenario.start);
        assert!(c.is_sound(), "the scenario starts from a damaged list");
        for op in &scenario.ops {
            step(&mut ours, &mut c, op);
        }
        // A delete can leave two metadata entries at the head, which validation refuses.
        assert!(ours.is_sound() || spell::HAS_METADATA_ENTRIES && !c.is_sound());
    }
    assert_eq!(memory::live_blocks(), live, "a block leaked");
}

pub fn step(ours: &mut List, c: &mut List, op: &Op) {
    let [(our_notes, our_calls, our_peak), (c_notes, c_calls, c_peak)] =
        [&mut *ours, &mut *c].map(|list| {
            let calls = memory::calls();
            let (notes, peak) = memory::peak_of(|| observe(list, op));
            let notes = notes
                .unwrap_or_else(|failure| panic!("{}: {failure:?} in {op:?}", list.library.name));
            (notes, memory::calls() - calls, peak)
        });
    assert_eq!(our_notes, c_notes, "answers differ in {op:?}");
    assert_eq!(ours.bytes(), c.bytes(), "bytes differ after {op:?}");

    // A value inside the list costs us a copy, which the harness has made for the C.
    let allowance = if matches!(op.argument, Argument::Inside(_)) { 2 } else { 0 };
    assert!(
        our_calls <= c_calls + allowance,
        "{our_calls} allocator calls against {c_calls} in {op:?}"
    );
    assert!(our_peak <= c_peak || allowance > 0, "a peak of {our_peak} against {c_peak} in {op:?}");
    let [our_block, c_block] =
        [ours, c].map(|list| unsafe { memory::block_size(list.start.cast()) });
    assert_eq!(our_block, c_block, "block sizes differ after {op:?}");
}
