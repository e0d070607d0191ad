//! The sweep's workloads: each type's requests in the catalogue, on each shape of data below.

use ziplist_rs::servers::catalogue::{self, Kind, SWEEP, SWEEP_FIXED, SWEEP_TTL};

use crate::keys::{KeyType, Keys};
use crate::shape::{self, Shape, Shape::*};
use crate::workload::Workload;

const JOB: Shape = Json(80, 290);
const KILOBYTE: Shape = Json(900, 1200);
const DOCUMENT: Shape = Json(4000, 6000);

/// The numbers of members to try, the shape of the members, and the shape of the values or scores.
type Data = (&'static [usize], Shape, Shape);

const HASHES: &[Data] = &[
    (&[8, 128, 512, 2048], Word, Mixed),
    (&[32, 400], Serial, Integer),
    (&[32, 400], Serial, JOB),
    (&[400], Serial, Binary(64)),
    (&[128], Integer, Timestamp),
    (&[16, 256], Field, Hex(64)),
    (&[128], Field, Hex(63)),
    (&[8, 128], Uuid, JOB),
    (&[64], Hex(64), Integer),
    (&[128], Binary(16), Binary(32)),
    (&[64], Word, KILOBYTE),
    (&[40, 500], Snowflake, Constant("1")),
    (&[40, 120], Minute, Integer),
    (&[40], Cyrillic, Constant("-1")),
];

const EXPIRING_HASHES: &[Data] = &[(&[16, 256], Word, Mixed), (&[128], Serial, JOB)];

const SETS: &[Data] = &[
    (&[8, 128, 1024], Word, Word),
    (&[128], Uuid, Uuid),
    (&[16, 128], Hex(64), Word),
    (&[100], Mixed, Word),
];

const SORTED_SETS: &[Data] = &[
    (&[8, 128, 1024], Word, Integer),
    (&[128], Serial, Serial),
    (&[128], Integer, Timestamp),
    (&[128], Uuid, Decimal),
    (&[16, 128], Hex(64), Integer),
    (&[128], JOB, Timestamp),
    (&[2, 24, 64], Player, Fraction),
    (&[128], Integer, Integer),
    (&[16, 128], Word, Constant("0")),
    (&[64], KILOBYTE, Fraction),
    (&[128], Json(300, 300), Constant("0.5")),
    (&[128], Json(300, 300), Constant("5e-324")),
];

const LISTS: &[Data] = &[
    (&[8, 100, 2048], Mixed, Mixed),
    (&[100, 2048], Integer, Integer),
    (&[500], Timestamp, Timestamp),
    (&[100, 1500], Uuid, Uuid),
    (&[1500], Hex(63), Hex(63)),
    (&[100, 1500], Hex(64), Hex(64)),
    (&[500], Binary(100), Binary(100)),
    (&[30, 1500], JOB, JOB),
    (&[500], KILOBYTE, KILOBYTE),
    (&[64], DOCUMENT, DOCUMENT),
];
const COMPRESSED_LISTS: &[Data] = &[
    (&[2048], Mixed, Mixed),
    (&[1000], JOB, JOB),
    (&[500], Binary(100), Binary(100)),
    (&[1500], KILOBYTE, KILOBYTE),
];

const STREAMS: &[Data] = &[
    (&[20, 600], Serial, Serial),
    (&[600], Serial, Timestamp),
    (&[600], Serial, Mixed),
    (&[600], Serial, Hex(64)),
    (&[300], Serial, JOB),
];

/// The large keys below are called at fixed positions, at each of these distances from either end.
/// An optimisation that is chosen by the size of the whole key is at its worst where the C finds
/// its answer early.
const DISTANCES: [usize; 6] = [3, 8, 24, 70, 200, 600];
const LARGE_SIZES: &[usize] = &[128, 1024, 4096];

const fn run(from: usize, to: usize, bytes: usize) -> Shape {
    Run(shape::Run { from, to, bytes })
}

const LARGE_HASHES: &[Data] = &[
    (LARGE_SIZES, Field, run(0, 25, 2000)),
    (LARGE_SIZES, Field, run(10, 40, 1000)),
    (LARGE_SIZES, Serial, run(30, 150, 200)),
    (LARGE_SIZES, Field, run(850, 1000, 300)),
    (LARGE_SIZES, Field, Imitation),
];

const LARGE_SORTED_SETS: &[Data] = &[
    (LARGE_SIZES, Minute, Member),
    (LARGE_SIZES, Integer, Rising),
    (LARGE_SIZES, Imitation, Rising),
    (LARGE_SIZES, Player, RisingFraction),
    (LARGE_SIZES, run(0, 40, 1000), Rising),
    (LARGE_SIZES, run(700, 1000, 150), Rising),
];

pub fn all() -> Vec<Workload> {
    let families = [
        (KeyType::Hash, HASHES, Kind::Hash, SWEEP),
        (KeyType::ExpiringHash, EXPIRING_HASHES, Kind::Hash, SWEEP_TTL),
        (KeyType::Set, SETS, Kind::Set, SWEEP),
        (KeyType::SortedSet, SORTED_SETS, Kind::SortedSet, SWEEP),
        (KeyType::List, LISTS, Kind::List, SWEEP),
        (KeyType::CompressedList, COMPRESSED_LISTS, Kind::List, SWEEP),
        (KeyType::Stream, STREAMS, Kind::Stream, SWEEP),
        (KeyType::Hash, LARGE_HASHES, Kind::Hash, SWEEP_FIXED),
        (KeyType::SortedSet, LARGE_SORTED_SETS, Kind::SortedSet, SWEEP_FIXED),
    ];
    let mut workloads = Vec::new();
    for (key_type, data, kind, mark) in families {
        let mut rows = Vec::from_iter(catalogue::used_by(mark).filter(|row| row.kind == kind));
        // Ranges by member need equal scores, so they come before any row that changes a score.
        rows.sort_by_key(|row| !row.requests.contains("LEX"));
        for keys in each_shape(key_type, data) {
            let positions =
                if mark == SWEEP_FIXED { fixed_positions(keys.size) } else { vec![None] };
            for position in positions {
                let at = position.map_or(String::new(), |position| format!(", at {position}"));
                for row in &rows {
                    let name = format!("{}{at}: {}", keys.describe(), row.requests);
                    let mut workload = Workload::new(name, keys, row.requests);
                    workload.position = position;
                    workloads.push(workload);
                }
            }
        }
    }
    workloads
}

fn each_shape(key_type: KeyType, data: &[Data]) -> impl Iterator<Item = Keys> {
    data.iter().flat_map(move |&(sizes, member, value)| {
        sizes.iter().map(move |&size| Keys {
            count: (4096 / size).clamp(4, 16),
            ..Keys::new(key_type, size, member, value)
        })
    })
}

fn fixed_positions(size: usize) -> Vec<Option<usize>> {
    let distances = DISTANCES.into_iter().filter(|&distance| distance < size * 3 / 5);
    distances.flat_map(|distance| [Some(distance), Some(size - distance)]).collect()
}
