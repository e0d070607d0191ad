//! The *prevlen*, which starts every ziplist entry, and holds the size of the entry before it.

use crate::error::{ErrorKind, Result};
use crate::hint::{cold_path, keep_branch};
use crate::list::END_MARKER;
use crate::source::Source;

/// A prevlen that starts with this byte has a 32-bit size after it. Any smaller first byte is the
/// size itself.
pub const WIDE_MARKER: u8 = 0xfe;
pub const NARROW: usize = 1;
pub const WIDE: usize = 5;

#[derive(Clone, Copy, Debug)]
pub struct Prevlen {
    pub size: usize,
    /// [`NARROW`] or [`WIDE`]. A wide field may hold a small size.
    pub width: usize,
}

impl Prevlen {
    pub fn shortest(size: usize) -> Self {
        Self { size, width: if size < WIDE_MARKER.into() { NARROW } else { WIDE } }
    }

    pub fn at_least(self, width: usize) -> Self {
        Self { width: self.width.max(width), ..self }
    }

    /// Returns the width of the prevlen at `at`, or `None` if the end marker is there.
    #[inline(always)]
    pub fn width_at<'a>(source: impl Source<'a>, at: usize) -> Option<usize> {
        let first = source.byte(at)?;
        if first < WIDE_MARKER {
            return Some(NARROW);
        }
        keep_branch();
        (first == WIDE_MARKER).then_some(WIDE)
    }

    #[inline(always)]
    pub fn read<'a>(source: impl Source<'a>, at: usize) -> Result<Self> {
        let overrun = || ErrorKind::EntryOverrun.at(at);
        let first = source.byte(at).ok_or_else(overrun)?;
        if first < WIDE_MARKER {
            return Ok(Self { size: first.into(), width: NARROW });
        }
        cold_path();
        if first == END_MARKER {
            return Err(ErrorKind::EarlyEndMarker.at(at));
        }
        let size = u32::from_le_bytes(source.array(at + 1).ok_or_else(overrun)?);
        Ok(Self { size: size as usize, width: WIDE })
    }

    /// Writes the prevlen to the start of `out`.
    #[inline(always)]
    pub fn write(self, out: &mut [u8]) {
        if self.width == NARROW {
            out[0] = self.size as u8;
        } else {
            out[0] = WIDE_MARKER;
            out[1..WIDE].copy_from_slice(&(self.size as u32).to_le_bytes());
        }
    }
}
