//! Shows that a test has reached the library's fast paths. The plain walk gives the same answers,
//! so nothing else would notice if they were never taken.

pub use ziplist::ffi::FastPath;

pub const ALL: [FastPath; 5] = [
    FastPath::FindByStride,
    FastPath::FindByScan,
    FastPath::IndexByStride,
    FastPath::IndexByLanes,
    FastPath::CountInLanes,
];

/// Runs `test`, in which each of `paths` must give an answer on this thread. A release build does
/// not count them, and too few cases may not reach them all.
pub fn reaches(paths: &[FastPath], test: impl FnOnce()) {
    let before = Vec::from_iter(paths.iter().map(|path| path.answers()));
    test();
    let is_whole = crate::random::effort() >= 100;
    for (path, before) in paths.iter().zip(before).filter(|_| is_whole) {
        assert!(before.is_none() || path.answers() > before, "{path:?} gave no answer");
    }
}
