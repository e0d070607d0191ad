//! Blocks that start or end at an unreadable page.

use std::cell::{Cell, OnceCell};
use std::ffi::c_void;
use std::ptr;

const SLOTS: usize = 4;
const ROOM: usize = 1 << 20;
/// Wide enough for any 32-bit length, except under emulation, where that much is slow to map.
const MOAT: usize =
    if cfg!(target_arch = "x86_64") { u32::MAX as usize / ROOM + 2 } else { 1 } * ROOM;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Edge {
    Start,
    End,
}

thread_local! {
    static REGION: OnceCell<*mut c_void> = const { OnceCell::new() };
    static LAST_SLOT: Cell<usize> = const { Cell::new(0) };
    static BLOCKS: [Cell<Option<(*mut c_void, usize)>>; SLOTS] = const { [const { Cell::new(None) }; SLOTS] };
}

fn room(slot: usize) -> *mut c_void {
    let offset = |slot: usize| MOAT + slot * (ROOM + MOAT);
    let map = || unsafe {
        let flags = libc::MAP_PRIVATE | libc::MAP_ANONYMOUS | libc::MAP_NORESERVE;
        let region = libc::mmap(ptr::null_mut(), offset(SLOTS), libc::PROT_NONE, flags, -1, 0);
        assert_ne!(region, libc::MAP_FAILED);
        for slot in 0..SLOTS {
            let access = libc::PROT_READ | libc::PROT_WRITE;
            assert_eq!(libc::mprotect(region.byte_add(offset(slot)), ROOM, access), 0);
        }
        region
    };
    REGION.with(|region| region.get_or_init(map).wrapping_byte_add(offset(slot)))
}

pub fn allocate(size: usize, edge: Edge) -> *mut c_void {
    let Some(spare) = ROOM.checked_sub(size) else { return ptr::null_mut() };
    BLOCKS.with(|blocks| {
        // Taking turns keeps a released block spoiled for a while.
        let mut turns = (1..=SLOTS).map(|turn| (LAST_SLOT.get() + turn) % SLOTS);
        let slot = turns.find(|&slot| blocks[slot].get().is_none()).expect("a free slot");
        LAST_SLOT.set(slot);
        let block = room(slot).wrapping_byte_add(if edge == Edge::End { spare } else { 0 });
        blocks[slot].set(Some((block, size)));
        block
    })
}

pub fn size_of(block: *mut c_void) -> Option<usize> {
    BLOCKS.with(|blocks| blocks.iter().flat_map(Cell::get).find(|b| b.0 == block).map(|b| b.1))
}

/// Returns whether the block was one of these.
pub fn release(block: *mut c_void) -> bool {
    BLOCKS.with(|blocks| {
        let slot = blocks.iter().find(|slot| slot.get().is_some_and(|b| b.0 == block));
        slot.map(Cell::take).is_some()
    })
}

pub fn release_all() {
    BLOCKS.with(|blocks| blocks.iter().for_each(|slot| slot.set(None)));
}
