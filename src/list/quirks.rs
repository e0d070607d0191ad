//! [`Quirks`]: the details of each format's C that we must match. Apart from the source of random
//! numbers, they change a result only on a list that is not sound.

pub trait Quirks {
    /// Whether the C uses the header's count to reach an index from the nearer end.
    const SEEKS_BY_COUNT: bool;
    /// Whether an early end marker ends a walk. If not, it is an error.
    const MAY_END_EARLY: bool;
    /// Whether deep validation accepts a list with an early end marker.
    const IS_EARLY_END_SOUND: bool;
    /// Whether the C checks the link of the entry that it steps forwards to. We check it only to
    /// fail where the C does, since memory safety does not depend on it.
    const CHECKS_STEPS: bool;
    /// Whether the C refuses a link that has the right value but the wrong width.
    const CHECKS_LINK_WIDTH: bool = false;
    /// Whether random picks call the host's `threadRandom` in place of `rand`.
    const DRAWS_FROM_THREAD: bool = false;

    /// Whether there is an early end marker at `at` that the C would treat as an entry, if a link
    /// led to it.
    fn takes_marker_for_entry(body: &[u8], at: usize) -> bool;

    /// Whether a step back from `at` goes to the last entry, as a step back from the end of the
    /// list does.
    fn steps_back_to_last(body: &[u8], at: usize) -> bool;

    /// Whether a walk from the tail treats the entry at `at` as the first, and stops.
    fn opens_list(body: &[u8], at: usize) -> bool;
}
