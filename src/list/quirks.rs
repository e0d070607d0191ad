//! The habits of each format's C. All but the last constant matter only on a list that is odd.

pub trait Quirks {
    /// Whether the C goes by the header's count to reach an index from the nearer end.
    const SEEKS_BY_COUNT: bool;
    /// Whether an end marker may have bytes after it.
    const MAY_END_EARLY: bool;
    /// Whether deep validation accepts those bytes.
    const IS_EARLY_END_SOUND: bool;
    /// Whether the C checks the link of an entry that it steps to. Nothing relies on that here.
    const CHECKS_STEPS: bool;
    /// Whether a link that leads to the right place can still be refused, for its spelling.
    const CHECKS_LINK_WIDTH: bool = false;
    /// Whether random picks draw from the host's `threadRandom`, and not from `rand`.
    const DRAWS_FROM_THREAD: bool = false;

    /// Whether a link that leads to `at` finds an early end marker, which the C takes for an entry.
    fn takes_marker_for_entry(body: &[u8], at: usize) -> bool;

    /// Whether a step back from `at` goes to the last entry, as one from the list's end does.
    fn steps_back_to_last(body: &[u8], at: usize) -> bool;

    /// Whether a walk from the tail takes the entry at `at` for the first.
    fn opens_list(body: &[u8], at: usize) -> bool;
}
