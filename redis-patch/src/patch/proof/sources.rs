//! The C that may be replaced, as `apply` or `replace` describes it.

use std::collections::BTreeMap;
use std::ffi::OsString;
use std::path::PathBuf;

use crate::patch::plan::Format;

pub struct Sources {
    pub origin: Origin,
    /// The compiler runs here, and the paths below may be relative to it.
    pub folder: PathBuf,
    pub flags: Vec<OsString>,
    pub files: BTreeMap<Format, ListFile>,
    /// The other C files that the lists may call.
    pub helpers: Vec<PathBuf>,
    /// The libraries and flags that the linker needs. Their code cannot be inspected.
    pub libraries: Vec<OsString>,
}

#[derive(Clone, Copy, PartialEq)]
pub enum Origin {
    /// A Redis tree, whose allocator is known by its names.
    Tree,
    /// Copies of a program's own files, which already call the probe's allocator.
    Program,
}

impl Sources {
    /// How messages refer to this C.
    pub fn owner(&self) -> &'static str {
        match self.origin {
            Origin::Tree => "the tree's",
            Origin::Program => "your",
        }
    }
}

/// ziplist.c, listpack.c or quicklist.c.
pub struct ListFile {
    pub path: PathBuf,
    /// The files that declare its functions, in the order in which to include them.
    pub declarations: Vec<PathBuf>,
}
