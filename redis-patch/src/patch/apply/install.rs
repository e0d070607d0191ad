//! The only code that changes a tree. A change is either made in full or not at all.
//!
//! Every file is first written to a staging folder, since writing can fail on a full disk. After
//! that only renames remain. Ctrl-C does not interrupt them, and if one fails, the earlier ones are
//! undone.

use std::cell::Cell;
use std::fs::{self, File, Permissions};
use std::io::{self, Write};
use std::os::unix::fs::{MetadataExt, PermissionsExt, chown};
use std::path::{Path, PathBuf};

use rustix::fs::{Access, CWD, RenameFlags, access, renameat_with};

use super::tree::{FOLDER, Files, MAKEFILE, Tree};
use crate::patch::tools::{entries, name_of, project_file};
use crate::process::pause;
use crate::{Result, cannot, contains, failure, process};

/// Holds the new files until they are swapped in, and then the old ones. Make does not look here.
const STAGING: &str = ".ziplist-rs-staging";

/// Holds the lock on a tree while it is changed. Another `apply` waits for that lock.
pub struct Change<'a> {
    tree: &'a Tree,
    lock: File,
    /// Set if a change could be neither finished nor undone. The staging folder must then be kept.
    is_half_done: Cell<bool>,
}

impl<'a> Change<'a> {
    pub fn begin(tree: &'a Tree) -> Result<Self> {
        let lock = File::open(&tree.src).map_err(cannot("read", &tree.src))?;
        // On a file system without locks, the change goes ahead unlocked.
        while process::lock(&lock).is_err_and(|error| error.kind() == io::ErrorKind::WouldBlock) {
            pause()?;
        }
        let products = products_of_ours(tree);
        let folders = products.iter().filter_map(|path| path.parent().map(Path::to_owned));
        let mut folders = [tree.src.clone(), tree.src.join(FOLDER)].into_iter().chain(folders);
        if let Some(folder) = folders.find(|folder| folder.is_dir() && !is_writable(folder)) {
            return Err(failure!("{} is not writable by this user", folder.display()));
        }
        Ok(Self { tree, lock, is_half_done: false.into() })
    }

    pub fn is_half_done(&self) -> bool {
        self.is_half_done.get()
    }

    pub fn install(&self, files: &Files) -> Result<()> {
        let staging = self.make_staging()?;
        self.write_folder(&staging.join(FOLDER), files)?;
        self.write(&staging.join(MAKEFILE), &project_file("redis-patch/tree/GNUmakefile")?)?;
        // The folder has no effect without the makefile, so the makefile goes in last.
        self.swap_in(&[FOLDER, MAKEFILE])
    }

    pub fn revert(&self) -> Result<()> {
        self.make_staging()?;
        let tree = self.tree;
        let makefile = tree.has_our_makefile().then_some(MAKEFILE);
        let names = [makefile, tree.has_our_folder().then_some(FOLDER)];
        self.swap_in(&Vec::from_iter(names.into_iter().flatten()))
    }

    /// Creates the staging folder. An existing one was left by a run that was killed, and is
    /// removed.
    fn make_staging(&self) -> Result<PathBuf> {
        let staging = self.tree.src.join(STAGING);
        let _usually_absent = fs::remove_dir_all(&staging);
        fs::create_dir(&staging).map_err(cannot("create", &staging))?;
        Ok(staging)
    }

    fn write_folder(&self, folder: &Path, files: &Files) -> Result<()> {
        fs::create_dir(folder).map_err(cannot("create", folder))?;
        files.iter().try_for_each(|(name, bytes)| self.write(&folder.join(name), bytes))?;
        self.hand_over(folder, 0o755).map_err(cannot("write", folder))
    }

    fn write(&self, path: &Path, bytes: &[u8]) -> Result<()> {
        let written = File::create_new(path).and_then(|mut file| {
            file.write_all(bytes)?;
            file.sync_all()
        });
        written.and_then(|()| self.hand_over(path, 0o644)).map_err(cannot("write", path))
    }

    /// Gives a file the owner of src/, and a fixed mode. Whoever ran `apply`, and with whatever
    /// umask, the users who build the tree can then read and revert it.
    fn hand_over(&self, path: &Path, mode: u32) -> io::Result<()> {
        let src = self.lock.metadata()?;
        let _only_root_can = chown(path, Some(src.uid()), Some(src.gid()))
            .or_else(|_| chown(path, None, Some(src.gid())));
        fs::set_permissions(path, Permissions::from_mode(mode | src.mode() & 0o022))
    }

    /// Swaps each of `names` with the staged one, and takes out what the earlier patch built.
    fn swap_in(&self, names: &[&str]) -> Result<()> {
        let src = &self.tree.src;
        let staging = self.tree.src.join(STAGING);
        // The build products go first, so that even a kill cannot leave them in a reverted tree.
        let products = products_of_ours(self.tree).into_iter().enumerate();
        let mut pairs: Vec<_> =
            products.map(|(index, path)| (path, staging.join(index.to_string()))).collect();
        pairs.extend(names.iter().map(|name| (src.join(name), staging.join(name))));
        process::stop_if_interrupted()?;
        for (done, (place, staged)) in pairs.iter().enumerate() {
            if let Err(error) = swap(place, staged) {
                let undone =
                    pairs[..done].iter().rev().try_for_each(|(place, staged)| swap(place, staged));
                self.is_half_done.set(undone.is_err());
                let advice = undone.map_or(
                    "\nThe tree is half changed: run apply again, or apply --revert.",
                    |()| "",
                );
                return Err(failure!("{}{advice}", cannot("replace", place)(error)));
            }
        }
        Ok(())
    }
}

impl Drop for Change<'_> {
    fn drop(&mut self) {
        if !self.is_half_done() {
            let _nothing_more_to_try = fs::remove_dir_all(self.tree.src.join(STAGING));
        }
    }
}

pub fn has_anything_of_ours(tree: &Tree) -> bool {
    tree.has_our_makefile()
        || tree.has_our_folder()
        || tree.src.join(STAGING).is_dir()
        || !products_of_ours(tree).is_empty()
}

/// Lists the files that make built from a patch. If they were left in place, the tree's own rules
/// would take them to be up to date.
fn products_of_ours(tree: &Tree) -> Vec<PathBuf> {
    let holds = |path: &Path, mark: &[u8]| fs::read(path).is_ok_and(|bytes| contains(&bytes, mark));
    let is_ours = |path: &PathBuf| {
        let Some((stem, extension)) = name_of(path).rsplit_once('.') else { return false };
        let is_hooked = ["ziplist", "listpack", "quicklist", "release", "t_zset"]
            .contains(&stem.trim_start_matches("test_"));
        match extension {
            "o" | "d" if stem.starts_with("ziplist-rs-") => true,
            // With LTO the object is bytecode, in which only the names of symbols can be found.
            "o" if stem == "t_zset" => holds(path, b"lpSorted") || holds(path, b"ziplistSorted"),
            "o" => is_hooked && holds(path, b"built by ziplist-rs"),
            "d" => is_hooked && holds(path, b"ziplist-rs/"),
            "a" => holds(path, b"built by ziplist-rs"),
            _ => false,
        }
    };
    tree.files().into_iter().filter(is_ours).collect()
}

/// Exchanges two paths, either of which may be absent.
fn swap(first: &Path, second: &Path) -> io::Result<()> {
    match [first, second].map(|path| path.symlink_metadata().is_ok()) {
        [false, false] => return Ok(()),
        [true, false] => return relocate(first, second),
        [false, true] => return relocate(second, first),
        [true, true] => {}
    }
    if renameat_with(CWD, first, CWD, second, RenameFlags::EXCHANGE).is_ok() {
        return Ok(());
    }
    // NFS and overlayfs cannot exchange two paths in one step.
    let aside = second.with_extension("aside");
    relocate(second, &aside)?;
    relocate(first, second).or_else(|error| relocate(&aside, second).and(Err(error)))?;
    relocate(&aside, first).or_else(|error| relocate(second, first).and(Err(error)))
}

/// Renames a path. overlayfs, as used in containers, cannot rename a folder from a lower layer, so
/// such a folder is copied instead.
fn relocate(from: &Path, to: &Path) -> io::Result<()> {
    match fs::rename(from, to) {
        Err(error) if error.kind() == io::ErrorKind::CrossesDevices && from.is_dir() => {
            fs::create_dir(to)?;
            entries(from)
                .iter()
                .try_for_each(|file| fs::copy(file, to.join(name_of(file))).map(drop))?;
            fs::remove_dir_all(from)
        }
        outcome => outcome,
    }
}

fn is_writable(folder: &Path) -> bool {
    access(folder, Access::WRITE_OK).is_ok()
}
