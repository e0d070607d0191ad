//! A folder to work in.

use std::fs::{self, DirBuilder};
use std::os::unix::fs::DirBuilderExt;
use std::path::{Path, PathBuf};
use std::sync::atomic::{AtomicUsize, Ordering::Relaxed};
use std::{env, io};

use crate::{Result, cannot};

pub struct Folder {
    path: PathBuf,
    is_ours: bool,
}

impl Folder {
    /// A temporary one that only this user can enter. Dropping it removes it.
    pub fn new() -> Result<Self> {
        static MADE: AtomicUsize = AtomicUsize::new(0);
        loop {
            let name = format!("ziplist-{}-{}", std::process::id(), MADE.fetch_add(1, Relaxed));
            let path = env::temp_dir().join(name);
            match DirBuilder::new().mode(0o700).create(&path).and_then(|()| path.canonicalize()) {
                Ok(path) => return Ok(Self { path, is_ours: true }),
                Err(error) if error.kind() == io::ErrorKind::AlreadyExists => {}
                Err(error) => return Err(cannot("create", &path)(error)),
            }
        }
    }

    /// Someone else's, which stays.
    pub fn lent(path: PathBuf) -> Self {
        Self { path, is_ours: false }
    }

    pub fn path(&self) -> &Path {
        &self.path
    }

    /// Returns the new file's path.
    pub fn write(&self, name: &str, contents: impl AsRef<[u8]>) -> Result<PathBuf> {
        let path = self.path.join(name);
        fs::write(&path, contents).map_err(cannot("write", &path))?;
        Ok(path)
    }
}

impl Drop for Folder {
    fn drop(&mut self) {
        if self.is_ours {
            let _nothing_more_to_try = fs::remove_dir_all(&self.path);
        }
    }
}
