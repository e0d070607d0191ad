//! The LZF decoder. It checks every token, and copies in chunks of a fixed size wherever there is
//! room.

use super::{LONG_REPEAT, MAX_LITERALS};
use crate::error::{ErrorKind, Result};

/// The size of a chunk. Most repeats fit in one. Copying too much is cheaper than branching on the
/// length, and later tokens overwrite the surplus.
const STRIDE: usize = 16;

/// Decodes `stream`, which must fill `output` exactly. An error has the offset of the faulty token.
pub fn decode(stream: &[u8], output: &mut [u8]) -> Result<()> {
    let mut read = 0;
    let mut written = 0;
    while read < stream.len() {
        let next = decode_token(stream, read, output, written);
        Offsets { read, written } = next.ok_or_else(|| ErrorKind::BadCompression.at(read))?;
    }
    if written == output.len() { Ok(()) } else { Err(ErrorKind::BadCompression.at(read)) }
}

/// How far the decoder has come in the stream and in the output.
struct Offsets {
    read: usize,
    written: usize,
}

/// Decodes the token at offset `read` of the stream to offset `written` of the output. Returns both
/// offsets after it.
fn decode_token(stream: &[u8], read: usize, output: &mut [u8], written: usize) -> Option<Offsets> {
    let byte = |offset: usize| stream.get(read + offset).copied().map(usize::from);
    let token = byte(0)?;
    if token < MAX_LITERALS {
        let from = &stream[read + 1..];
        let to = output.get_mut(written..)?;
        let len = token + 1;
        match (from.first_chunk::<MAX_LITERALS>(), to.first_chunk_mut()) {
            (Some(from), Some(to)) => *to = *from,
            _ => to.get_mut(..len)?.copy_from_slice(from.get(..len)?),
        }
        return Some(Offsets { read: read + 1 + len, written: written + len });
    }
    let short_len = (token >> 5) + 2;
    let (len, width) =
        if short_len == LONG_REPEAT { (LONG_REPEAT + byte(1)?, 3) } else { (short_len, 2) };
    let distance = ((token & 0x1f) << 8 | byte(width - 1)?) + 1;
    repeat(output, written.checked_sub(distance)?, written, len)?;
    Some(Offsets { read: read + width, written: written + len })
}

fn repeat(output: &mut [u8], from: usize, to: usize, len: usize) -> Option<()> {
    if to - from < STRIDE || to + len + STRIDE > output.len() {
        return repeat_exactly(output.get_mut(from..to + len)?, to - from);
    }
    let mut done = 0;
    loop {
        output.copy_within(from + done..from + done + STRIDE, to + done);
        done += STRIDE;
        if done >= len {
            return Some(());
        }
    }
}

/// Fills `window` with copies of its first `period` bytes.
#[inline(never)]
fn repeat_exactly(window: &mut [u8], period: usize) -> Option<()> {
    let mut filled = period;
    while filled < window.len() {
        let len = filled.min(window.len() - filled);
        window.copy_within(..len, filled);
        filled += len;
    }
    Some(())
}
