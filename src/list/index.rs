//! Reaching an entry by its position, where 0 is the first and -1 the last.

use super::{Blob, Codec, Entry};
use crate::error::Result;

/// Up to this many entries, `index` takes no shortcut. It then meets damage where the C does,
/// which Redis's corrupt-dump suite expects.
const FEW_ENTRIES: usize = 10;

impl<F: Codec> Blob<'_, F> {
    /// The entry at `index`, from the nearer end. This trusts the header's count.
    #[inline(always)]
    pub fn index(self, index: isize) -> Result<Option<Entry>> {
        let may_turn = !F::SEEKS_BY_COUNT && !matches!(index, 0 | -1);
        let count = self.known_count().filter(|&count| may_turn && count > FEW_ENTRIES);
        if let Some(count) = count.filter(|_| self.last_if_sound().is_some()) {
            // The C does not come this way, so only its own way can say that there is no entry.
            if let Ok(Some(entry)) = self.by_count(index, count) {
                return Ok(Some(entry));
            }
        }
        self.index_as_in_c(index)
    }

    /// The entry at `index`, from the end that the C starts at, whatever the header says.
    #[inline(always)]
    pub fn index_as_in_c(self, index: isize) -> Result<Option<Entry>> {
        match self.known_count().filter(|_| F::SEEKS_BY_COUNT) {
            Some(count) => self.by_count(index, count),
            None if index < 0 => self.before_last(!index as usize),
            None => self.after_first(index as usize),
        }
    }

    #[inline(always)]
    fn by_count(self, index: isize, count: usize) -> Result<Option<Entry>> {
        let position = if index < 0 { count.wrapping_add_signed(index) } else { index as usize };
        if position >= count {
            Ok(None)
        } else if position > count / 2 {
            self.before_last(count - 1 - position)
        } else {
            self.after_first(position)
        }
    }

    #[inline(always)]
    fn after_first(self, steps: usize) -> Result<Option<Entry>> {
        self.entry_or_end(self.advance(F::HEADER_LEN, steps)?.0)
    }

    #[inline(always)]
    fn before_last(self, steps: usize) -> Result<Option<Entry>> {
        let Some(Entry { mut at, .. }) = self.last()? else { return Ok(None) };
        for _ in 0..steps {
            if at == F::HEADER_LEN || F::short_link(self.body(), at) == Some(0) {
                return Ok(None);
            }
            at = self.pass_back(at)?;
        }
        self.entry(at).map(Some)
    }
}
