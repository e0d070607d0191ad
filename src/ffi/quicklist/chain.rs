//! Redis's structs as a [`Chain`]. Every pointer from one node to another is followed here.

use core::ffi::{c_char, c_ulong};
use core::ptr::NonNull;
use core::slice;
use core::sync::atomic::Ordering::Relaxed;

use super::fields::Field;
use super::format::Format;
use super::node::Contents;
use super::threshold::threshold;
use crate::facts;
use crate::host::{self, Boxed};
use crate::quicklist::{Chain, Copied, MIN_FILL, Node, Rules, Settings, Side};

pub type Id = NonNull<quicklistNode>;

const HAS_BOOKMARKS: bool = !facts::LACKS_BOOKMARKS;
const SETTING_BITS: u32 = if usize::BITS == 32 && HAS_BOOKMARKS { 14 } else { 16 };
const FILL: Field = Field::first(SETTING_BITS);
const DEPTH: Field = FILL.then(SETTING_BITS);
/// In the last word, which with 32 bits is also the first.
const BOOKMARK_COUNT: Field = DEPTH.then(4);
const WORDS: usize = usize::BITS as usize / 32;

#[cfg(not(fact = "no-bookmarks"))]
pub const MAX_BOOKMARKS: usize = BOOKMARK_COUNT.max() as usize;

#[repr(C)]
pub struct quicklistNode {
    /// `prev` and `next`.
    neighbours: [Option<Id>; 2],
    contents: Contents,
}

#[repr(C)]
pub struct quicklistBookmark {
    pub(super) node: Option<Id>,
    pub(super) name: *mut c_char,
}

/// Its bookmarks follow it in the same block.
#[derive(Default)]
#[repr(C)]
pub struct quicklist {
    /// `head` and `tail`.
    ends: [Option<Id>; 2],
    count: c_ulong,
    len: c_ulong,
    /// The allocator's sizes of this block, the nodes and the bookmarks' names, and the exact
    /// sizes of the nodes' bytes. The server adjusts it when it takes a node's listpack.
    #[cfg(fact = "alloc-size")]
    pub(super) alloc_size: usize,
    bits: [u32; WORDS],
}

/// A live quicklist. Its links lead only to its own live nodes.
pub struct Linked(NonNull<quicklist>);

impl Linked {
    /// # Safety
    /// Condition 5, for the list and for every `Id` from C that is passed in. The methods of
    /// [`Chain`] are safe only for a caller that keeps its two rules, so this may be given to no
    /// code but `crate::quicklist` and the functions of quicklist.h, which do.
    #[inline(always)]
    pub unsafe fn new(list: NonNull<quicklist>) -> Self {
        Self(list)
    }

    /// An empty one, whose fill and depth are 0.
    pub fn allocate() -> Option<Self> {
        let mut list = Self(Boxed::new(quicklist::default())?.into_raw());
        // SAFETY: it is a new block from the host.
        list.note_resize(unsafe { counted_size(list.0.as_ptr()) });
        Some(list)
    }

    pub fn release(mut self) {
        self.keep_bookmarks(|_| false);
        let mut next = self.end(Side::Head);
        while let Some(id) = next {
            next = self.neighbour(id, Side::Tail);
            // SAFETY: each node is passed once, and the list is gone afterwards.
            drop(unsafe { Boxed::from_raw(id) });
        }
        // SAFETY: as above.
        drop(unsafe { Boxed::from_raw(self.0) });
    }

    pub fn as_ptr(&self) -> *mut quicklist {
        self.0.as_ptr()
    }

    pub fn as_non_null(&self) -> NonNull<quicklist> {
        self.0
    }

    /// Both are clamped to what their fields can hold or, in some hosts, to one more.
    pub fn configure(&mut self, fill: Option<i32>, depth: Option<i32>) {
        let (bits, excess) = (&mut self.list_mut().bits[0], i32::from(Self::RULES.settings_wrap));
        if let Some(fill) = fill {
            FILL.set(bits, fill.clamp(MIN_FILL, FILL.max() as i32 / 2 + excess) as u32);
        }
        if let Some(depth) = depth {
            DEPTH.set(bits, depth.clamp(0, DEPTH.max() as i32 + excess) as u32);
        }
    }

    pub fn bookmarks(&mut self) -> &mut [quicklistBookmark] {
        let count = if HAS_BOOKMARKS { BOOKMARK_COUNT.get(self.list().bits[WORDS - 1]) } else { 0 };
        // SAFETY: `add_bookmark` made room for as many as are counted.
        unsafe { slice::from_raw_parts_mut(self.0.add(1).cast().as_ptr(), count as usize) }
    }

    /// Moves the list. Takes over the bookmark's name unless there is no memory.
    ///
    /// # Safety
    /// The name is a C string, in a block from the host.
    #[cfg(not(fact = "no-bookmarks"))]
    pub unsafe fn add_bookmark(&mut self, bookmark: quicklistBookmark) -> Option<()> {
        let count = self.bookmarks().len();
        let size = size_of::<quicklist>() + (count + 1) * size_of::<quicklistBookmark>();
        // SAFETY: the list is a block from the host, and the new one has room for one more.
        unsafe {
            let old_size = counted_size(self.0.as_ptr());
            self.0 = NonNull::new(host::reallocate(self.0.as_ptr().cast(), size))?.cast();
            let new_size = counted_size(self.0.as_ptr()) + counted_size(bookmark.name);
            self.note_resize(new_size.wrapping_sub(old_size));
            self.0.add(1).cast::<quicklistBookmark>().add(count).write(bookmark);
        }
        BOOKMARK_COUNT.set(&mut self.list_mut().bits[WORDS - 1], count as u32 + 1);
        Some(())
    }

    /// Drops the bookmarks that `keeps` refuses.
    pub fn keep_bookmarks(&mut self, mut keeps: impl FnMut(&mut quicklistBookmark) -> bool) {
        let (bookmarks, mut kept, mut freed) = (self.bookmarks(), 0, 0);
        if bookmarks.is_empty() {
            return;
        }
        for index in 0..bookmarks.len() {
            if keeps(&mut bookmarks[index]) {
                bookmarks.swap(kept, index);
                kept += 1;
            } else {
                // SAFETY: a name is a block from the host, and this one will not be counted.
                unsafe {
                    freed += counted_size(bookmarks[index].name);
                    host::release(bookmarks[index].name.cast());
                }
            }
        }
        BOOKMARK_COUNT.set(&mut self.list_mut().bits[WORDS - 1], kept as u32);
        self.note_resize(freed.wrapping_neg());
    }

    /// What a node adds to `alloc_size`.
    fn footprint(&self, id: Id) -> usize {
        // SAFETY: the rules of `Chain`, and a node is a block from the host.
        unsafe { counted_size(id.as_ptr()) }.wrapping_add(self.node(id).stored_size())
    }

    fn list(&self) -> &quicklist {
        // SAFETY: the condition of `new`.
        unsafe { self.0.as_ref() }
    }

    fn list_mut(&mut self) -> &mut quicklist {
        // SAFETY: the condition of `new`.
        unsafe { self.0.as_mut() }
    }
}

/// The allocator's size of a block, if the list keeps their sum.
///
/// # Safety
/// It is a live block from the host.
#[inline(always)]
unsafe fn counted_size<T>(block: *mut T) -> usize {
    // SAFETY: the caller's condition.
    if facts::KEEPS_ALLOC_SIZE { unsafe { host::usable_size(block.cast()) } } else { 0 }
}

/// What a node holds, for the call that gets no list.
///
/// # Safety
/// Condition 5.
pub unsafe fn contents_of<'a>(id: Id) -> &'a Contents {
    // SAFETY: condition 5.
    unsafe { &id.as_ref().contents }
}

impl Chain for Linked {
    const RULES: Rules = Rules::HOST;

    type Format = Format;
    type Node = Contents;
    type Id = Id;
    type Loose = Boxed<quicklistNode>;
    type Kept = Boxed<Copied<Self>>;

    fn keep(copy: Copied<Self>) -> Option<Self::Kept> {
        Boxed::new(copy)
    }

    #[cfg(fact = "alloc-size")]
    #[inline(always)]
    fn note_resize(&mut self, added: usize) {
        self.list_mut().alloc_size = self.list().alloc_size.wrapping_add(added);
    }

    fn settings(&self) -> Settings {
        let bits = self.list().bits[0];
        let threshold = threshold().load(Relaxed);
        Settings { fill: FILL.get_signed(bits), depth: DEPTH.get(bits) as usize, threshold }
    }

    fn len(&self) -> usize {
        self.list().len as usize
    }

    fn values(&self) -> usize {
        self.list().count as usize
    }

    fn set_values(&mut self, values: usize) {
        self.list_mut().count = values as c_ulong;
    }

    fn end(&self, side: Side) -> Option<Id> {
        self.list().ends[side as usize]
    }

    fn neighbour(&self, id: Id, side: Side) -> Option<Id> {
        // SAFETY: the rules of `Chain`.
        unsafe { id.as_ref() }.neighbours[side as usize]
    }

    fn node(&self, id: Id) -> &Contents {
        // SAFETY: as in `neighbour`.
        unsafe { contents_of(id) }
    }

    fn node_mut(&mut self, mut id: Id) -> &mut Contents {
        // SAFETY: as in `neighbour`; `&mut self` shows that no other node is borrowed.
        unsafe { &mut id.as_mut().contents }
    }

    fn pair_mut(&mut self, ids: [Id; 2]) -> [&mut Contents; 2] {
        assert!(ids[0] != ids[1]);
        // SAFETY: as in `node_mut`, for two different nodes.
        ids.map(|mut id| unsafe { &mut id.as_mut().contents })
    }

    fn prepare(&mut self, contents: Contents) -> Option<Self::Loose> {
        Boxed::new(quicklistNode { neighbours: [None; 2], contents })
    }

    fn loose_mut(loose: &mut Self::Loose) -> &mut Contents {
        &mut loose.get_mut().contents
    }

    fn admit(&mut self, loose: Self::Loose) -> Id {
        self.list_mut().len += 1;
        let id = loose.into_raw();
        self.note_resize(self.footprint(id));
        id
    }

    fn point(&mut self, from: Option<Id>, side: Side, to: Option<Id>) {
        match from {
            // SAFETY: as in `node_mut`.
            Some(mut id) => unsafe { id.as_mut() }.neighbours[side as usize] = to,
            None => self.list_mut().ends[side.opposite() as usize] = to,
        }
    }

    /// A bookmark on the node moves to the next, or is dropped.
    fn discard(&mut self, id: Id) {
        let next = self.neighbour(id, Side::Tail);
        self.keep_bookmarks(|bookmark| {
            bookmark.node != Some(id) || {
                bookmark.node = next;
                next.is_some()
            }
        });
        self.list_mut().len -= 1;
        self.note_resize(self.footprint(id).wrapping_neg());
        // SAFETY: the node came from `prepare`, and by the rules nothing leads to it any more.
        drop(unsafe { Boxed::from_raw(id) });
    }
}
