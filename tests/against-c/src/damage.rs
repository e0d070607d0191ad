//! On a damaged list, a call must either succeed without leaving the buffer, or report the damage.

use std::mem::ManuallyDrop;
use std::ptr;

use crate::catch::Failure;
use crate::memory::{self, Edge, Mode};
use crate::observe::observe;
use crate::scenario::{Argument, Kind, Op, Scenario};
use crate::values::Pool;
use crate::{Format, Library, List, odd};

pub type MutationGene = [u8; 4];

/// Tags, markers and lengths of both formats.
#[rustfmt::skip]
const TELLING_BYTES: [u8; 17] = [0, 1, 2, 0x3f, 0x40, 0x7f, 0x80, 0xbf, 0xc0, 0xc1, 0xe0, 0xef, 0xf0, 0xf4, 0xf5, 0xfe, 0xff];

/// The scenario's list with its header, tags, lengths and links mutated.
pub fn mutate(scenario: &Scenario, genes: &[MutationGene]) -> Vec<u8> {
    let mut bytes = scenario.start.clone();
    let header_len = scenario.format.header_len();
    for &[target, which, how, byte] in genes {
        if how >= 224 {
            odd::make_odd(scenario.format, &mut bytes, &scenario.entries, [target, which]);
            continue;
        }
        let size = bytes.len();
        let pick = |index: usize| {
            *scenario.entries.get(index % (scenario.entries.len() + 1)).unwrap_or(&(size - 1))
        };
        let (entry, detail) = (pick(which.into()), usize::from(target / 8));
        let at = match target % 8 {
            0 => 4 + detail % (header_len - 4),
            1 => entry - 1,
            2 | 3 => entry,
            4 | 5 => entry + 1,
            6 => entry + detail % 10,
            _ => (usize::from(which) << 5 | detail) % size,
        }
        .min(size - 1);
        match how % 8 {
            0..3 => bytes[at] = TELLING_BYTES[usize::from(byte) % TELLING_BYTES.len()],
            3 => bytes[at] = byte,
            4 => bytes[at] = bytes[at].wrapping_add(byte % 9).wrapping_sub(4),
            5 => bytes[at] ^= 1 << (byte % 8),
            // The distance to another entry, which a careless check would believe.
            6 => {
                bytes[at] =
                    pick(byte.into()).abs_diff(if at < header_len { 0 } else { entry }) as u8
            }
            _ => {
                bytes.truncate(at.max(header_len));
                bytes.push(0xff);
                let size = bytes.len() as u32;
                bytes[..4].copy_from_slice(&size.to_le_bytes());
                if scenario.format == Format::Ziplist {
                    bytes[4..8]
                        .copy_from_slice(&(pick(byte.into()) as u32).min(size - 1).to_le_bytes());
                }
            }
        }
    }
    bytes
}

#[derive(Clone, Default)]
pub struct Conduct {
    pub reported: bool,
    pub escaped_reading: bool,
    pub escaped_editing: bool,
    pub compared: odd::Tally,
}

/// Panics unless validation gives the C's verdict, this library stays inside `bytes`, and it
/// answers as the C does if the list's entries are whole.
/// Returns `None` if `bytes` fail shallow validation, or if edits could outgrow a guarded block.
pub fn check(format: Format, bytes: &[u8], ops: &[Op]) -> Option<Conduct> {
    let (ours, c) = (format.ours(), format.oracle());
    let is_shallowly_sound = c.validate(bytes, false, None, ptr::null_mut());
    assert_eq!(
        ours.validate(bytes, false, None, ptr::null_mut()),
        is_shallowly_sound,
        "{bytes:02x?}"
    );
    if !is_shallowly_sound || bytes.len() > 100_000 {
        return None;
    }
    assert_eq!(verdicts(ours, bytes), verdicts(c, bytes), "validation differs on {bytes:02x?}");
    let conduct = exercise(ours, bytes, ops);
    assert!(!conduct.escaped_reading && !conduct.escaped_editing, "escaped from {bytes:02x?}");
    // On other processors the guards are too narrow to contain the C's wild writes.
    let compared = if cfg!(target_arch = "x86_64") {
        odd::compare(format, bytes, ops)
    } else {
        odd::Tally::default()
    };
    Some(Conduct { compared, ..conduct })
}

/// For the fuzzer. Any bytes are either mutations and a scenario, or calls and a list's own bytes.
pub fn check_input(format: Format, input: &[u8]) {
    let Some((&[choice], rest)) = input.split_first_chunk() else { return };
    let Some((genes, rest)) = rest.split_first_chunk::<28>() else { return };
    let (bytes, ops) = if choice % 2 == 0 {
        let scenario = Scenario::from_bytes(format, rest);
        (mutate(&scenario, &genes.as_chunks().0[..=usize::from(choice) / 2 % 7]), scenario.ops)
    } else {
        let size = (rest.len() as u32 + 5).to_le_bytes();
        let ops = genes.as_chunks().0.iter().map(|&gene| Op::decode(format, Pool::Small, gene));
        ([&size[..], rest, &[0xff]].concat(), ops.collect())
    };
    check(format, &bytes, &ops[..ops.len().min(12)]);
}

fn verdicts(library: &'static Library, bytes: &[u8]) -> Result<Vec<i64>, Failure> {
    let op = Op { kind: Kind::Validate, place: 0, amount: 0, argument: Argument::Given(vec![]) };
    observe(&mut List::from_bytes(library, bytes), &op)
}

/// Makes every kind of call on a fresh copy with the arguments of `ops`, then runs `ops` in order.
pub fn exercise(library: &'static Library, bytes: &[u8], ops: &[Op]) -> Conduct {
    let mut conduct = Conduct::default();
    let kinds = Kind::READS.into_iter().chain(Kind::EDITS);
    let each_kind: Vec<_> =
        kinds.zip(ops.iter().cycle()).map(|(kind, op)| Op { kind, ..op.clone() }).collect();
    for edge in [Edge::End, Edge::Start] {
        for run in each_kind.chunks(1).chain([ops]) {
            memory::with_mode(Mode::Guarded(edge), || {
                // After an escape the pointer may be stale. The mode's end releases the block.
                let mut list = ManuallyDrop::new(List::from_bytes(library, bytes));
                run_in_order(&mut list, run, &mut conduct);
            });
        }
    }
    conduct
}

fn run_in_order(list: &mut List, ops: &[Op], conduct: &mut Conduct) {
    let mut has_edited = false;
    for op in ops {
        let mut op = op.clone();
        if op.kind == Kind::FindWithoutList {
            // Without a list pointer there is a bound only from the head, and none in Redis 6.0.
            op.amount &= 0x7f;
            op.kind = if list.library.is_ours() { op.kind } else { Kind::Find };
        }
        let is_edit = Kind::EDITS.contains(&op.kind);
        has_edited |= is_edit;
        let before = list.library.is_ours().then(|| list.bytes().to_vec());
        match observe(list, &op) {
            Ok(_) if !is_edit || list.has_sound_header() => continue,
            Ok(_) => assert!(!list.library.is_ours(), "{op:?} spoiled the header"),
            Err(Failure::Reported(message)) => {
                conduct.reported = true;
                assert!(
                    before.is_none_or(|before| before == list.bytes()),
                    "{message}, after a change"
                );
            }
            _ if has_edited => conduct.escaped_editing = true,
            _ => conduct.escaped_reading = true,
        }
        return;
    }
}
