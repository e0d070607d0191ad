//! Detects a damaged listpack in which the C would read garbage as the last entry.
//!
//! If a listpack has a second end marker, the C reads the first marker and the bytes before it as
//! the last entry's backlen. That usually crashes it. But if the backlen leads to bytes that look
//! like an entry, the C returns a value that nobody stored, or deletes part of a real one. There is
//! then no right answer for the patched server to match.

const HEADER_LEN: usize = 6;
const END_MARKER: u8 = 0xff;

pub fn misleads(listpack: &[u8]) -> bool {
    let body = &listpack[..listpack.len() - 1];
    let from_the_head = std::iter::successors(Some(HEADER_LEN), |&at| end_of_entry(body, at));
    let passes = |at| body[at] == END_MARKER || end_of_entry(body, at).is_some();
    from_the_head.last() != Some(body.len()) && start_by_backlen(body).is_some_and(passes)
}

/// Returns the offset after the entry that starts `at`, if that is a valid entry.
fn end_of_entry(body: &[u8], at: usize) -> Option<usize> {
    let len = match *body.get(at..)? {
        [..0x80, ..] => 1,
        [tag @ ..0xc0, ..] => 1 + usize::from(tag & 0x3f),
        [..0xe0, ..] => 2,
        [tag @ 0xe0..=0xef, low, ..] => 2 + usize::from(u16::from_be_bytes([tag & 0xf, low])),
        [0xf0, a, b, c, d, ..] => 5 + u32::from_le_bytes([a, b, c, d]) as usize,
        [tag @ 0xf1..0xf5, ..] => [3, 4, 5, 9][usize::from(tag - 0xf1)],
        _ => return None,
    };
    let end = at + with_backlen(len);
    (start_by_backlen(body.get(..end)?)? == at).then_some(end)
}

/// Returns the offset of the entry whose backlen is at the end of `bytes`.
fn start_by_backlen(bytes: &[u8]) -> Option<usize> {
    let width = 1 + bytes.iter().rev().take(5).position(|&byte| byte < 0x80)?;
    let digits = bytes[bytes.len() - width..].iter().map(|byte| usize::from(byte & 0x7f));
    bytes.len().checked_sub(with_backlen(digits.fold(0, |len, digit| len << 7 | digit)))
}

fn with_backlen(len: usize) -> usize {
    len + 1 + len.max(1).ilog2() as usize / 7
}
