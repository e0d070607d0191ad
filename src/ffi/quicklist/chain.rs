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
/// This field is in the last word of `bits`. On a 32-bit processor there is only one word.
const BOOKMARK_COUNT: Field = DEPTH.then(4);
const WORDS: usize = usize::BITS as usize / 32;

#[cfg(not(fact = "no-bookmarks"))]
pub const MAX_BOOKMARKS: usize = BOOKMARK_COUNT.max() as usize;

#[repr(C)]
pub struct quicklistNode {
    /// Redis's fields `prev` and `next`.
    neighbours: [Option<Id>; 2],
    contents: Contents,
}

#[repr(C)]
pub struct quicklistBookmark {
    pub(super) node: Option<Id>,
    pub(super) name: *mut c_char,
}

/// Redis's `quicklist` struct. Its bookmarks follow it in the same block.
#[derive(Default)]
#[repr(C)]
pub struct quicklist {
    /// Redis's fields `head` and `tail`.
    ends: [Option<Id>; 2],
    count: c_ulong,
    len: c_ulong,
    /// The list's memory use. It adds up the allocator's usable sizes for this block, the nodes and
    /// the bookmarks' names, and the exact sizes of the nodes' bytes. The server adjusts it when it
    /// takes a node's listpack for itself.
    #[cfg(fact = "alloc-size")]
    pub(super) alloc_size: usize,
    bits: [u32; WORDS],
}

/// A live quicklist. Its links lead only to its own live nodes.
pub struct Linked(NonNull<quicklist>);

impl Linked {
    /// # Safety
    /// The caller guarantees `live-quicklist`, for the list and for every `Id` from C that it
    /// passes to a method. The methods of [`Chain`] are safe only for code that keeps that trait's
    /// two rules. So the result may be given only to `crate::quicklist` and the functions of
    /// quicklist.h, which keep them.
    #[inline(always)]
    pub unsafe fn new(list: NonNull<quicklist>) -> Self {
        Self(list)
    }

    /// Allocates an empty quicklist, whose fill and depth are 0. Returns `None` if there is no
    /// memory.
    pub fn allocate() -> Option<Self> {
        let mut list = Self(Boxed::new(quicklist::default())?.into_raw());
        // SAFETY: the list is a new block from the host.
        list.note_resize(unsafe { counted_size(list.0.as_ptr()) });
        Some(list)
    }

    pub fn release(mut self) {
        self.keep_bookmarks(|_| false);
        let mut next = self.end(Side::Head);
        while let Some(id) = next {
            next = self.neighbour(id, Side::Tail);
            // SAFETY: the list owns its nodes, the loop visits each once, and the list is not used
            // afterwards.
            drop(unsafe { Boxed::from_raw(id) });
        }
        // SAFETY: the list is a block that `allocate` made, and this call consumes it.
        drop(unsafe { Boxed::from_raw(self.0) });
    }

    pub fn as_ptr(&self) -> *mut quicklist {
        self.0.as_ptr()
    }

    pub fn as_non_null(&self) -> NonNull<quicklist> {
        self.0
    }

    /// Sets the fill and the depth, where given. Each is clamped to what its bit field can hold.
    /// Hosts with `wrapping-settings` clamp to one more than that, which overflows the field.
    pub fn configure(&mut self, fill: Option<i32>, depth: Option<i32>) {
        let bits = &mut self.list_mut().bits[0];
        let excess = i32::from(Self::RULES.settings_wrap);
        if let Some(fill) = fill {
            FILL.set(bits, fill.clamp(MIN_FILL, FILL.max() as i32 / 2 + excess) as u32);
        }
        if let Some(depth) = depth {
            DEPTH.set(bits, depth.clamp(0, DEPTH.max() as i32 + excess) as u32);
        }
    }

    pub fn bookmarks(&mut self) -> &mut [quicklistBookmark] {
        let count = if HAS_BOOKMARKS { BOOKMARK_COUNT.get(self.list().bits[WORDS - 1]) } else { 0 };
        // SAFETY: `add_bookmark` has allocated and written as many bookmarks as the count says,
        // just after the struct.
        unsafe { slice::from_raw_parts_mut(self.0.add(1).cast().as_ptr(), count as usize) }
    }

    /// Adds a bookmark, which reallocates the list. On success, the list owns the bookmark's name.
    /// Returns `None` if there is no memory.
    ///
    /// # Safety
    /// The name is a C string, in a block from the host.
    #[cfg(not(fact = "no-bookmarks"))]
    pub unsafe fn add_bookmark(&mut self, bookmark: quicklistBookmark) -> Option<()> {
        let count = self.bookmarks().len();
        let size = size_of::<quicklist>() + (count + 1) * size_of::<quicklistBookmark>();
        // SAFETY: the list and the name are blocks from the host, and the list's new block has room
        // for one more bookmark.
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

    /// Deletes each bookmark for which `keeps` returns false.
    pub fn keep_bookmarks(&mut self, mut keeps: impl FnMut(&mut quicklistBookmark) -> bool) {
        let bookmarks = self.bookmarks();
        let mut kept = 0;
        let mut freed = 0;
        if bookmarks.is_empty() {
            return;
        }
        for index in 0..bookmarks.len() {
            if keeps(&mut bookmarks[index]) {
                bookmarks.swap(kept, index);
                kept += 1;
            } else {
                // SAFETY: the name is a block from the host. Its bookmark ends up beyond the new
                // count, so it is not used again.
                unsafe {
                    freed += counted_size(bookmarks[index].name);
                    host::release(bookmarks[index].name.cast());
                }
            }
        }
        BOOKMARK_COUNT.set(&mut self.list_mut().bits[WORDS - 1], kept as u32);
        self.note_resize(freed.wrapping_neg());
    }

    /// Returns the number of bytes that a node adds to `alloc_size`.
    fn footprint(&self, id: Id) -> usize {
        // SAFETY: by the rules of `Chain`, `id` is a live node, and each node is a block from the
        // host.
        unsafe { counted_size(id.as_ptr()) }.wrapping_add(self.node(id).stored_size())
    }

    fn list(&self) -> &quicklist {
        // SAFETY: the caller of `new` guaranteed `live-quicklist`.
        unsafe { self.0.as_ref() }
    }

    fn list_mut(&mut self) -> &mut quicklist {
        // SAFETY: the caller of `new` guaranteed `live-quicklist`.
        unsafe { self.0.as_mut() }
    }
}

/// Returns the usable size of a block if this host keeps `alloc_size`, and otherwise 0.
///
/// # Safety
/// `block` is a live block from the host.
#[inline(always)]
unsafe fn counted_size<T>(block: *mut T) -> usize {
    // SAFETY: the caller guarantees a live block from the host.
    if facts::KEEPS_ALLOC_SIZE { unsafe { host::usable_size(block.cast()) } } else { 0 }
}

/// Returns the contents of a node. `quicklistGetLzf` needs this, since it gets a node without its
/// list.
///
/// # Safety
/// The caller guarantees `live-quicklist`.
pub unsafe fn contents_of<'a>(id: Id) -> &'a Contents {
    // SAFETY: the caller guarantees `live-quicklist`.
    unsafe { &id.as_ref().contents }
}

impl Chain for Linked {
    const RULES: Rules = Rules::HOST;

    type Format = Format;
    type Node = Contents;
    type Id = Id;
    type Unlinked = Boxed<quicklistNode>;
    type HeldCopy = Boxed<Copied<Self>>;

    fn hold(copy: Copied<Self>) -> Option<Self::HeldCopy> {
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
        // SAFETY: by the rules of `Chain`, `id` is a live node of this list.
        unsafe { id.as_ref() }.neighbours[side as usize]
    }

    fn node(&self, id: Id) -> &Contents {
        // SAFETY: by the rules of `Chain`, `id` is a live node of this list.
        unsafe { contents_of(id) }
    }

    fn node_mut(&mut self, mut id: Id) -> &mut Contents {
        // SAFETY: by the rules of `Chain`, `id` is a live node of this list, and `&mut self` shows
        // that no node is borrowed.
        unsafe { &mut id.as_mut().contents }
    }

    fn pair_mut(&mut self, ids: [Id; 2]) -> [&mut Contents; 2] {
        assert!(ids[0] != ids[1]);
        // SAFETY: by the rules of `Chain`, both are live nodes of this list. They are different,
        // and `&mut self` shows that no node is borrowed.
        ids.map(|mut id| unsafe { &mut id.as_mut().contents })
    }

    fn prepare(&mut self, contents: Contents) -> Option<Self::Unlinked> {
        Boxed::new(quicklistNode { neighbours: [None; 2], contents })
    }

    fn unlinked_mut(unlinked: &mut Self::Unlinked) -> &mut Contents {
        &mut unlinked.get_mut().contents
    }

    fn admit(&mut self, unlinked: Self::Unlinked) -> Id {
        self.list_mut().len += 1;
        let id = unlinked.into_raw();
        self.note_resize(self.footprint(id));
        id
    }

    fn point(&mut self, from: Option<Id>, side: Side, to: Option<Id>) {
        match from {
            // SAFETY: by the rules of `Chain`, `id` is a live node of this list, and `&mut self`
            // shows that no node is borrowed.
            Some(mut id) => unsafe { id.as_mut() }.neighbours[side as usize] = to,
            None => self.list_mut().ends[side.opposite() as usize] = to,
        }
    }

    /// A bookmark on the node moves to the next node, or is deleted if there is none.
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
        // SAFETY: the node came from `prepare`. By the rules of `Chain` it has been detached, so
        // nothing points to it any more.
        drop(unsafe { Boxed::from_raw(id) });
    }
}
