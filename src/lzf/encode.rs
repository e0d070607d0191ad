//! The LZF encoder, for hosts that have none of their own. Many streams decode to the same bytes.
//! This encoder makes the same choices as the liblzf in Redis, because a node's compressed bytes
//! appear in RDB files and `DUMP` payloads.

use super::{LONG_REPEAT, MAX_LITERALS};

/// The bytes of zeroed memory that [`encode`] needs: a 32-bit position for each 16-bit hash.
pub const TABLE_SIZE: usize = 4 << 16;

const MIN_REPEAT: usize = 3;
const MAX_REPEAT: usize = LONG_REPEAT + 0xff;
const MAX_DISTANCE: usize = 1 << 13;

/// Compresses `input` into `output`. Returns the length of the stream, or `None` if `output` is too
/// short for it.
pub fn encode(input: &[u8], output: &mut [u8], table: &mut [u8]) -> Option<usize> {
    let mut hashes = HashTable { input, table: table.first_chunk_mut()? };
    let mut stream = Stream { output, len: 0 };
    let mut unwritten = 0;
    let mut at = 0;
    while at + MIN_REPEAT <= input.len() {
        let Some(distance) = hashes.record(at) else {
            at += 1;
            continue;
        };
        let len = repeat_len(&input[at - distance..], &input[at..]);
        stream.put_literals(&input[unwritten..at])?;
        stream.put_repeat(distance, len)?;
        at += len;
        unwritten = at;
        // Of the positions inside a repeat, only the last two are remembered.
        if at + MIN_REPEAT <= input.len() {
            hashes.record(at - 2);
            hashes.record(at - 1);
        }
    }
    stream.put_literals(&input[unwritten..])?;
    Some(stream.len)
}

/// The hash table, which holds the position at which each hash of three bytes was last seen.
struct HashTable<'a> {
    input: &'a [u8],
    table: &'a mut [u8; TABLE_SIZE],
}

impl HashTable<'_> {
    /// Records the three bytes at `at`. Returns the distance back to where the same bytes were last
    /// recorded, if a repeat can reach that far.
    #[inline]
    fn record(&mut self, at: usize) -> Option<usize> {
        let triple = |at: usize| self.input[at..].first_chunk::<MIN_REPEAT>();
        let &[a, b, c] = triple(at)?;
        let hash =
            u16::from_be_bytes([a, b]).wrapping_sub(u16::from_be_bytes([b, c]).wrapping_mul(5));
        let slot = self.table[4 * usize::from(hash)..].first_chunk_mut()?;
        let seen = u32::from_ne_bytes(core::mem::replace(slot, (at as u32).to_ne_bytes()));
        let distance = (at as u32).wrapping_sub(seen) as usize;
        // Position 0 cannot be told from an empty slot, so it never matches.
        let is_near = seen != 0 && (1..=MAX_DISTANCE.min(at)).contains(&distance);
        (is_near && triple(at - distance) == triple(at)).then_some(distance)
    }
}

/// Returns how many bytes of `rest` to encode as a repeat of `earlier`.
fn repeat_len(earlier: &[u8], rest: &[u8]) -> usize {
    // liblzf ends a repeat two bytes before the end of the input, except when 19 or 20 bytes are
    // left.
    let most = match rest.len() {
        19 | 20 => 19,
        len => (len - 2).clamp(MIN_REPEAT, MAX_REPEAT),
    };
    earlier.iter().zip(&rest[..most]).take_while(|(a, b)| a == b).count()
}

struct Stream<'a> {
    output: &'a mut [u8],
    len: usize,
}

impl Stream<'_> {
    fn put(&mut self, bytes: &[u8]) -> Option<()> {
        self.output.get_mut(self.len..self.len + bytes.len())?.copy_from_slice(bytes);
        self.len += bytes.len();
        Some(())
    }

    fn put_literals(&mut self, literals: &[u8]) -> Option<()> {
        literals.chunks(MAX_LITERALS).try_for_each(|run| {
            self.put(&[run.len() as u8 - 1])?;
            self.put(run)
        })
    }

    fn put_repeat(&mut self, distance: usize, len: usize) -> Option<()> {
        let [high, low] = (distance as u16 - 1).to_be_bytes();
        match len.checked_sub(LONG_REPEAT) {
            Some(more) => self.put(&[0xe0 | high, more as u8, low]),
            None => self.put(&[(len as u8 - 2) << 5 | high, low]),
        }
    }
}
