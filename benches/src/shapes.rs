//! The lists that are measured.

use std::cell::RefCell;

use against_c::Format;
use against_c::spell::{self, Spelling};

/// Over all the lists of a shape: too many for a branch predictor to learn.
const MIN_ENTRIES: usize = 32_768;
const MIN_LISTS: usize = 32;
const COLD_BYTES: usize = 256 << 20;

pub struct Random(pub u64);

impl Random {
    /// SplitMix64.
    pub fn below(&mut self, bound: usize) -> usize {
        self.0 = self.0.wrapping_add(0x9e37_79b9_7f4a_7c15);
        let mixed = (self.0 ^ self.0 >> 30).wrapping_mul(0xbf58_476d_1ce4_e5b9);
        let mixed = (mixed ^ mixed >> 27).wrapping_mul(0x94d0_49bb_1331_11eb);
        ((mixed ^ mixed >> 31) % bound as u64) as usize
    }

    fn word(&mut self, shortest: usize, longest: usize) -> Vec<u8> {
        let len = shortest + self.below(longest - shortest + 1);
        (0..len).map(|_| b'a' + self.below(26) as u8).collect()
    }
}

type Generator = fn(&mut Random) -> Vec<u8>;

pub struct Shape {
    pub name: &'static str,
    pub pairs: usize,
    pub key: Generator,
    pub value: Generator,
    /// Its lists are copied until they are far too many for the cache.
    pub is_cold: bool,
}

const RANDOM_KEY: Generator = |random| random.word(6, 16);
const AFFIXED_KEY: Generator = |random| format!("user:{:05}:name", random.below(100_000)).into();
const INTEGER_KEY: Generator = |random| random.below(1_000_000).to_string().into();
const LONG: Generator = |random| random.word(64, 300);
const MIXED: Generator = |random| match random.below(4) {
    0 => random.below(100_000).to_string().into(),
    _ => random.word(3, 20),
};
const UP_TO_40: Generator = |random| random.word(3, 40);
const SCORE: Generator = |random| (random.below(40_000) as f64 / 2.0).to_string().into();

const fn shape(name: &'static str, pairs: usize, key: Generator, value: Generator) -> Shape {
    Shape { name, pairs, key, value, is_cold: false }
}

pub const SHAPES: [Shape; 15] = [
    shape("r8", 8, RANDOM_KEY, MIXED),
    shape("a8", 8, AFFIXED_KEY, MIXED),
    shape("i8", 8, INTEGER_KEY, MIXED),
    shape("r128", 128, RANDOM_KEY, MIXED),
    shape("a128", 128, AFFIXED_KEY, MIXED),
    shape("i128", 128, INTEGER_KEY, MIXED),
    shape("r512", 512, RANDOM_KEY, MIXED),
    shape("a512", 512, AFFIXED_KEY, MIXED),
    shape("i512", 512, INTEGER_KEY, MIXED),
    shape("v128", 128, RANDOM_KEY, UP_TO_40),
    shape("v1024", 1024, RANDOM_KEY, UP_TO_40),
    shape("zset", 128, RANDOM_KEY, SCORE),
    // About 8 KB, the size of a quicklist node.
    shape("node", 360, MIXED, MIXED),
    shape("long", 128, LONG, LONG),
    Shape { is_cold: true, ..shape("cold", 128, RANDOM_KEY, MIXED) },
];

pub struct Sample {
    pub texts: Vec<Vec<u8>>,
    pub bytes: Vec<u8>,
    pub offsets: Vec<usize>,
}

impl Sample {
    pub fn new(format: Format, texts: Vec<Vec<u8>>) -> Self {
        let spellings: Vec<_> = texts.iter().cloned().map(Spelling::shortest).collect();
        let (bytes, offsets) = spell::list(format, &spellings);
        Self { texts, bytes, offsets }
    }
}

pub struct Data {
    pub shape: &'static Shape,
    pub samples: Vec<Sample>,
    /// Of each sample, in a cold shape.
    copies: Vec<Vec<Vec<u8>>>,
    /// Never reseeded, so that no contestant finds the lists that another has just read.
    copy_picker: RefCell<Random>,
}

impl Data {
    pub fn new(format: Format, shape: &'static Shape) -> Self {
        let random = &mut Random(shape.pairs as u64);
        let sample = |_| {
            let pairs = (0..shape.pairs).flat_map(|_| [(shape.key)(random), (shape.value)(random)]);
            Sample::new(format, pairs.collect())
        };
        let samples: Vec<_> =
            (0..MIN_LISTS.max(MIN_ENTRIES / 2 / shape.pairs)).map(sample).collect();
        let share = if shape.is_cold { COLD_BYTES / samples.len() } else { 0 };
        let copies = samples
            .iter()
            .map(|sample| vec![sample.bytes.clone(); share / sample.bytes.len()])
            .collect();
        Self { shape, samples, copies, copy_picker: RefCell::new(Random(0)) }
    }

    /// A sample, and bytes that are equal to its own.
    pub fn any(&self, random: &mut Random) -> (&Sample, &[u8]) {
        let which = random.below(self.samples.len());
        let (sample, copies) = (&self.samples[which], &self.copies[which]);
        match copies.len() {
            0 => (sample, &sample.bytes),
            len => (sample, &copies[self.copy_picker.borrow_mut().below(len)]),
        }
    }
}
