//! Groups keys by the way that their names start, as in `user:sessions:*`.

use std::collections::BTreeMap;
use std::ops::AddAssign;

/// A prefix has at most this many parts, and is shorter than this many bytes.
const MOST_PARTS: usize = 3;
const LONGEST_PREFIX: usize = 60;
/// Beyond this many prefixes, new keys are counted under shorter ones, so that memory stays bounded.
const MOST_PREFIXES: usize = 200;
/// A group with a smaller share of the saving is shown under a shorter prefix.
const SMALLEST_SHARE: f64 = 0.03;

/// A number of keys, and the memory that packing them saves.
#[derive(Clone, Copy, Debug, Default, PartialEq)]
pub struct Share {
    pub keys: u64,
    /// In bytes. It is negative if the keys are larger when they are packed.
    pub saving: f64,
}

impl AddAssign for Share {
    fn add_assign(&mut self, other: Self) {
        self.keys += other.keys;
        self.saving += other.saving;
    }
}

#[derive(Default)]
pub struct ByPrefix {
    pub total: Share,
    groups: BTreeMap<Vec<u8>, Share>,
}

/// Returns the start of a key's name, up to the first part that looks like an ID. The last part is
/// never included. Parts are separated by colons, or by other punctuation if there is no colon.
pub fn prefix_of(name: &[u8]) -> &[u8] {
    let separators: &[u8] = if name.contains(&b':') { b":" } else { b"_-./|#" };
    let is_id = |part: &[u8]| {
        let digits = part.iter().filter(|it| it.is_ascii_digit()).count();
        part[0].is_ascii_digit() || digits > 2 || part.contains(&b'@')
    };
    let mut end = 0;
    for part in name.split_inclusive(|byte| separators.contains(byte)).take(MOST_PARTS) {
        if is_id(part) || end + part.len() >= name.len().min(LONGEST_PREFIX) {
            break;
        }
        end += part.len();
    }
    // A name such as `board17` has no separator, so its prefix is the letters before the number.
    let letters =
        name.iter().take(LONGEST_PREFIX).take_while(|it| it.is_ascii_alphabetic()).count();
    let is_numbered = name.get(letters).is_some_and(u8::is_ascii_digit) && !name.contains(&b'@');
    &name[..if end == 0 && is_numbered { letters } else { end }]
}

impl ByPrefix {
    pub fn add(&mut self, name: &[u8], saving: f64) {
        let mut prefix = prefix_of(name);
        while !prefix.is_empty() && !self.groups.contains_key(prefix) {
            // Prefixes of one part are still accepted when there is no more room for longer ones.
            let room = if shorter(prefix).is_empty() { 2 * MOST_PREFIXES } else { MOST_PREFIXES };
            if self.groups.len() < room {
                break;
            }
            prefix = shorter(prefix);
        }
        let share = Share { keys: 1, saving };
        *self.groups.entry(prefix.into()).or_default() += share;
        self.total += share;
    }

    pub fn scale_saving(&mut self, factor: f64) {
        self.groups.values_mut().chain([&mut self.total]).for_each(|share| share.saving *= factor);
    }

    /// Stops counting a group's saving.
    pub fn forget_saving(&mut self, prefix: &[u8]) {
        if let Some(share) = self.groups.get_mut(prefix) {
            self.total.saving -= std::mem::take(&mut share.saving);
        }
    }
}

/// A prefix without its last part.
fn shorter(prefix: &[u8]) -> &[u8] {
    let shorter = prefix_of(prefix);
    &shorter[..shorter.len().min(prefix.len().saturating_sub(1))]
}

/// Merges the groups, and sorts them with the largest saving first. The empty prefix stands for all
/// keys that are in no other group.
pub fn largest_groups<'a>(all: impl Iterator<Item = &'a ByPrefix>) -> Vec<(Vec<u8>, Share)> {
    let mut groups = BTreeMap::<Vec<u8>, Share>::new();
    for (prefix, &share) in all.flat_map(|it| &it.groups).filter(|(_, share)| share.saving > 0.0) {
        *groups.entry(prefix.clone()).or_default() += share;
    }
    let smallest = SMALLEST_SHARE * groups.values().map(|share| share.saving).sum::<f64>();
    let mut shown = Vec::new();
    // A prefix sorts before those that start with it, so this meets the longer ones first.
    while let Some((prefix, share)) = groups.pop_last() {
        if prefix.is_empty() || share.saving >= smallest {
            shown.push((prefix, share));
        } else {
            *groups.entry(shorter(&prefix).into()).or_default() += share;
        }
    }
    shown.sort_by(|(_, a), (_, b)| b.saving.total_cmp(&a.saving));
    shown
}

#[test]
fn a_prefix_ends_before_the_first_id() {
    for (name, prefix) in [
        ("board:50091", "board:"),
        ("v2:user:17:followers", "v2:user:"),
        ("a:b:c:d:e", "a:b:c:"),
        ("inbox:ann@example.com:new", "inbox:"),
        ("ann7@example.com", ""),
        ("rate_limit_10.0.0.7", "rate_limit_"),
        ("board17", "board"),
        ("17", ""),
        ("", ""),
    ] {
        assert_eq!(prefix_of(name.as_bytes()), prefix.as_bytes(), "{name}");
    }
}

#[test]
fn small_groups_are_shown_under_a_shorter_prefix() {
    let mut keys = ByPrefix::default();
    for n in 0..5000u32 {
        let user = String::from_iter(n.to_string().chars().map(|it| char::from(it as u8 + 49)));
        keys.add(format!("user:{user}:followers").as_bytes(), 2.0);
        keys.add(format!("app:board:{n}").as_bytes(), 1.0);
    }
    keys.add(b"rare:1", 1.0);
    assert!(keys.groups.len() <= 2 * MOST_PREFIXES);
    let shown = largest_groups([&keys].into_iter());
    let shown = Vec::from_iter(shown.iter().map(|(prefix, share)| (&prefix[..], share.keys)));
    assert_eq!(shown, [(&b"user:"[..], 5000), (b"app:board:", 5000), (b"", 1)]);
}
