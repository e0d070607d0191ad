//! Telling when the C would take garbage for a listpack's last entry.
//!
//! After a second end marker, the last backlen is the first marker and whatever precedes it. The
//! C mostly dies of that. If it leads to bytes that pass for an entry, the C serves a value that
//! nobody stored or cuts a hole in a real one, and then there is no right answer to match.

const HEADER_LEN: usize = 6;
const END_MARKER: u8 = 0xff;

pub fn misleads(listpack: &[u8]) -> bool {
    let body = &listpack[..listpack.len() - 1];
    let from_the_head = std::iter::successors(Some(HEADER_LEN), |&at| end_of_entry(body, at));
    let passes = |at| body[at] == END_MARKER || end_of_entry(body, at).is_some();
    from_the_head.last() != Some(body.len()) && start_by_link(body).is_some_and(passes)
}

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
    (start_by_link(body.get(..end)?)? == at).then_some(end)
}

/// Follows the backlen that `bytes` ends with.
fn start_by_link(bytes: &[u8]) -> Option<usize> {
    let width = 1 + bytes.iter().rev().take(5).position(|&byte| byte < 0x80)?;
    let digits = bytes[bytes.len() - width..].iter().map(|byte| usize::from(byte & 0x7f));
    bytes.len().checked_sub(with_backlen(digits.fold(0, |len, digit| len << 7 | digit)))
}

fn with_backlen(len: usize) -> usize {
    len + 1 + len.max(1).ilog2() as usize / 7
}
