//! The lists that are measured.

use std::cell::RefCell;

use against_c::Format;
pub use against_c::random::Random;
use against_c::spell::{self, Spelling};

const COLD_BYTES: usize = 256 << 20;

/// How much is measured. Each is a least number, but `queries` is for lists of up to 32 pairs.
#[derive(Clone, Copy)]
pub struct Effort {
    /// Over all the lists of a shape.
    pub entries: usize,
    pub lists: usize,
    pub queries: usize,
}

/// Too many entries for a branch predictor to learn.
pub const FULL: Effort = Effort { entries: 32_768, lists: 32, queries: 8000 };

fn word(random: &mut Random, shortest: usize, longest: usize) -> Vec<u8> {
    let len = shortest + random.below(longest - shortest + 1);
    (0..len).map(|_| b'a' + random.below(26) as u8).collect()
}

/// It gets the number of the pair, which past the last is that of an absent one.
pub type Generator = &'static dyn Fn(&mut Random, usize) -> Vec<u8>;

pub struct Shape {
    pub name: &'static str,
    pub pairs: usize,
    pub key: Generator,
    pub value: Generator,
    /// Its lists are copied until they are far too many for the cache.
    pub is_cold: bool,
}

const RANDOM_KEY: Generator = &|random, _| word(random, 6, 16);
const AFFIXED_KEY: Generator =
    &|random, _| format!("user:{:05}:name", random.below(100_000)).into();
const INTEGER_KEY: Generator = &|random, _| random.below(1_000_000).to_string().into();
const LONG: Generator = &|random, _| word(random, 64, 300);
const MIXED: Generator = &|random, _| match random.below(4) {
    0 => random.below(100_000).to_string().into(),
    _ => word(random, 3, 20),
};
const UP_TO_40: Generator = &|random, _| word(random, 3, 40);
const SCORE: Generator = &|random, _| (random.below(40_000) as f64 / 2.0).to_string().into();
const SNOWFLAKE: Generator =
    &|random, _| ((1_790_000_000_000 + random.below(1 << 30) as u64) << 22 | 77).to_string().into();
const ONE: Generator = &|_, _| "1".into();

const fn shape(name: &'static str, pairs: usize, key: Generator, value: Generator) -> Shape {
    Shape { name, pairs, key, value, is_cold: false }
}

pub const SHAPES: [Shape; 21] = [
    shape("r8", 8, RANDOM_KEY, MIXED),
    shape("a8", 8, AFFIXED_KEY, MIXED),
    shape("i8", 8, INTEGER_KEY, MIXED),
    shape("r128", 128, RANDOM_KEY, MIXED),
    shape("a128", 128, AFFIXED_KEY, MIXED),
    shape("i128", 128, INTEGER_KEY, MIXED),
    shape("r512", 512, RANDOM_KEY, MIXED),
    shape("a512", 512, AFFIXED_KEY, MIXED),
    shape("i512", 512, INTEGER_KEY, MIXED),
    // Regular lists: snowflake ids, and text of one width.
    shape("s32", 32, SNOWFLAKE, ONE),
    shape("s128", 128, SNOWFLAKE, ONE),
    shape("s512", 512, SNOWFLAKE, ONE),
    shape("t32", 32, AFFIXED_KEY, SNOWFLAKE),
    shape("t128", 128, AFFIXED_KEY, SNOWFLAKE),
    shape("t512", 512, AFFIXED_KEY, SNOWFLAKE),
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
    /// For one timed.
    pub queries: usize,
    /// Of each sample, in a cold shape.
    copies: Vec<Vec<Vec<u8>>>,
    /// Never reseeded, so that no contestant finds the lists that another has just read.
    copy_picker: RefCell<Random>,
}

impl Data {
    pub fn new(format: Format, shape: &'static Shape, effort: Effort) -> Self {
        let random = &mut Random::new(shape.pairs as u64);
        let sample = |_| {
            let pairs =
                (0..shape.pairs).flat_map(|n| [(shape.key)(random, n), (shape.value)(random, n)]);
            Sample::new(format, pairs.collect())
        };
        let samples: Vec<_> =
            (0..effort.lists.max(effort.entries / 2 / shape.pairs)).map(sample).collect();
        let share = if shape.is_cold { COLD_BYTES / samples.len() } else { 0 };
        let copies = samples
            .iter()
            .map(|sample| vec![sample.bytes.clone(); share / sample.bytes.len()])
            .collect();
        let queries = (effort.queries * 32 / shape.pairs.max(32)).max(effort.queries / 16);
        Self { shape, samples, queries, copies, copy_picker: RefCell::new(Random::new(0)) }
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
