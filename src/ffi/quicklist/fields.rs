//! Access to C's bit fields. They fill a word from its low end, or from its high end on a
//! big-endian processor.

#[derive(Clone, Copy)]
pub struct Field {
    /// How many bits the fields before it take.
    start: u32,
    width: u32,
}

impl Field {
    pub const fn first(width: u32) -> Self {
        Self { start: 0, width }
    }

    /// Returns the field that is declared after this one. If this one ends its word, that starts
    /// the next word. No field here straddles two words.
    pub const fn then(self, width: u32) -> Self {
        Self { start: (self.start + self.width) % u32::BITS, width }
    }

    const fn shift(self) -> u32 {
        if cfg!(target_endian = "big") { u32::BITS - self.start - self.width } else { self.start }
    }

    pub const fn max(self) -> u32 {
        (1 << self.width) - 1
    }

    pub fn get(self, word: u32) -> u32 {
        word >> self.shift() & self.max()
    }

    pub fn get_signed(self, word: u32) -> i32 {
        (self.get(word) << (u32::BITS - self.width)) as i32 >> (u32::BITS - self.width)
    }

    pub fn set(self, word: &mut u32, value: u32) {
        *word = *word & !(self.max() << self.shift()) | (value & self.max()) << self.shift();
    }
}
