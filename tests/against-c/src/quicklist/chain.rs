//! One side's quicklist, and all that can be seen of it.

use std::ffi::{c_int, c_long, c_void};
use std::sync::Mutex;
use std::{ptr, slice};

use super::api::{Api, HAS_ZIPLIST_NODES, ListFields, NodeFields};
use super::walk::spelled;
use crate::memory;

pub const FORWARDS: c_int = 0;
pub const BACKWARDS: c_int = 1;

/// The threshold is one setting for the process, so only one test at a time uses quicklists.
pub fn with_threshold<T>(threshold: usize, run: impl FnOnce() -> T) -> T {
    static LOCK: Mutex<()> = Mutex::new(());
    let _only_user = LOCK.lock().unwrap_or_else(|poisoned| poisoned.into_inner());
    memory::watch();
    #[cfg(not(fact = "ziplist-nodes"))]
    for api in [&super::OURS, &super::ORACLE] {
        assert_eq!(unsafe { (api.set_threshold)(threshold) }, 1);
    }
    let _has_no_meaning_for_ziplists = threshold;
    run()
}

#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Node {
    pub count: u32,
    pub is_plain: bool,
    pub is_compressed: bool,
    /// `recompress`, where it outlasts a call.
    pub lingers: bool,
    pub size: usize,
    /// What the allocator would count.
    pub footprint: usize,
    /// Raw, or the LZF stream.
    pub stored: Vec<u8>,
}

impl Node {
    pub fn raw(&self) -> Vec<u8> {
        unsafe extern "C" {
            fn c7_lzf_decompress(stream: *const u8, len: usize, raw: *mut u8, size: usize)
            -> usize;
        }
        if !self.is_compressed {
            return self.stored.clone();
        }
        let mut raw = vec![0; self.size];
        unsafe {
            c7_lzf_decompress(self.stored.as_ptr(), self.stored.len(), raw.as_mut_ptr(), self.size)
        };
        raw
    }
}

pub struct Chain {
    pub api: &'static Api,
    pub list: *mut c_void,
}

impl Chain {
    pub fn new(api: &'static Api, fill: c_int, depth: c_int) -> Self {
        Self { api, list: unsafe { (api.new)(fill, depth) } }
    }

    pub fn count(&self) -> usize {
        unsafe { (self.api.count)(self.list) as usize }
    }

    pub fn push(&mut self, is_head: bool, text: &[u8]) -> c_int {
        let push = if is_head { self.api.push_head } else { self.api.push_tail };
        unsafe { push(self.list, text.as_ptr(), text.len()) }
    }

    pub fn pop(&mut self, is_head: bool) -> Option<Vec<u8>> {
        let (mut text, mut len, mut number) = (ptr::null_mut(), 0, 0);
        let end = if is_head { 0 } else { -1 };
        let found = unsafe { (self.api.pop)(self.list, end, &mut text, &mut len, &mut number) };
        let value = (found == 1).then(|| spelled(text, len as _, number));
        unsafe { memory::watched_release(text.cast()) };
        value
    }

    /// Hands over a copy of `bytes`.
    pub fn append(&mut self, is_plain: bool, bytes: &[u8]) {
        unsafe {
            let block = memory::watched_allocate(bytes.len()).cast::<u8>();
            block.copy_from_nonoverlapping(bytes.as_ptr(), bytes.len());
            #[cfg(not(fact = "ziplist-nodes"))]
            if is_plain {
                return (self.api.append_plain)(self.list, block, bytes.len());
            }
            assert!(!is_plain);
            (self.api.append_list)(self.list, block)
        }
    }

    pub fn replace(&mut self, index: i64, text: &[u8]) -> c_int {
        unsafe { (self.api.replace_at)(self.list, index as c_long, text.as_ptr(), text.len() as _) }
    }

    pub fn delete_range(&mut self, index: i64, count: i64) -> c_int {
        unsafe { (self.api.delete_range)(self.list, index as c_long, count as c_long) }
    }

    pub fn rotate(&mut self) {
        unsafe { (self.api.rotate)(self.list) }
    }

    pub fn duplicate(&self) -> Self {
        Self { api: self.api, list: unsafe { (self.api.duplicate)(self.list) } }
    }

    /// Empty in a host that does not keep it.
    pub fn alloc_size(&self) -> Vec<usize> {
        unsafe { &*self.list.cast::<ListFields>() }.alloc_size.to_vec()
    }

    /// Whether a push or a pop is safe in the C.
    pub fn are_ends_raw(&self) -> bool {
        let ends = unsafe { &*self.list.cast::<ListFields>() }.ends;
        ends.iter().all(|end| unsafe { end.as_ref() }.is_none_or(|node| node.field(16, 2) == 1))
    }

    /// Checks the links on the way.
    pub fn addresses(&self) -> Vec<*mut NodeFields> {
        let list = unsafe { &*self.list.cast::<ListFields>() };
        let (mut addresses, mut previous, mut next) = (vec![], ptr::null_mut(), list.ends[0]);
        while let Some(node) = unsafe { next.as_ref() } {
            assert_eq!(node.neighbours[0], previous);
            addresses.push(next);
            (previous, next) = (next, node.neighbours[1]);
        }
        assert_eq!((previous, addresses.len()), (list.ends[1], list.len as usize));
        addresses
    }

    /// Checks that their counts add up to the list's.
    pub fn nodes(&self) -> Vec<Node> {
        let nodes = self.odd_nodes();
        assert_eq!(nodes.iter().map(|node| node.count as usize).sum::<usize>(), self.count());
        nodes
    }

    pub fn odd_nodes(&self) -> Vec<Node> {
        let view = |address: *mut NodeFields| unsafe {
            let node = &*address;
            let is_compressed = node.field(16, 2) == 2;
            let (mut start, mut len) = (node.entry, node.size as _);
            if is_compressed {
                len = (self.api.stream)(address.cast(), &mut start);
            }
            Node {
                count: node.field(0, 16),
                is_plain: node.field(18, 2) == 1,
                is_compressed,
                lingers: HAS_ZIPLIST_NODES && node.field(20, 1) == 1,
                size: node.size as _,
                footprint: memory::block_size(node.entry.cast()).max(1).next_multiple_of(16),
                stored: slice::from_raw_parts(start, len).to_vec(),
            }
        };
        self.addresses().into_iter().map(view).collect()
    }

    pub fn values(&self) -> Vec<Vec<u8>> {
        self.walk(FORWARDS, None).collect()
    }
}

impl Drop for Chain {
    fn drop(&mut self) {
        unsafe { (self.api.release)(self.list) }
    }
}
