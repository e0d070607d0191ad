//! Temporary working folders, and the removal of those that a killed run left behind.

use std::fs::{self, File, Permissions};
use std::os::unix::fs::{MetadataExt, PermissionsExt};
use std::path::{Path, PathBuf};
use std::sync::Once;
use std::{env, io};

use tempfile::TempDir;

use crate::{Result, cannot, process};

const PREFIX: &str = "ziplist-rs-";
/// This file is created in a folder once the folder is locked. So a folder that has the file, but
/// is not locked, belongs to a run that was killed.
const MARK: &str = ".made-by-ziplist-rs";

pub struct Folder {
    path: PathBuf,
    /// The temporary folder and its lock. They are dropped in this order, so the lock is held until
    /// the folder is gone.
    _own: Option<(TempDir, File)>,
}

impl Folder {
    /// Creates a temporary folder that only this user can enter. Dropping it removes it.
    pub fn new() -> Result<Self> {
        static SWEEP: Once = Once::new();
        let place = env::temp_dir();
        SWEEP.call_once(|| remove_abandoned(&place));
        Self::new_in(&place).map_err(cannot("create a folder in", &place))
    }

    fn new_in(place: &Path) -> io::Result<Self> {
        let mut builder = tempfile::Builder::new();
        let own =
            builder.prefix(PREFIX).permissions(Permissions::from_mode(0o700)).tempdir_in(place)?;
        let path = own.path().canonicalize()?;
        let lock = File::open(own.path())?;
        // Without a lock, another run could not tell that this one is alive, so the folder is then
        // left unmarked.
        if process::lock(&lock).is_ok() {
            File::create_new(path.join(MARK))?;
        }
        Ok(Self { path, _own: Some((own, lock)) })
    }

    /// Wraps an existing folder, which is not removed on drop.
    pub fn lent(path: PathBuf) -> Self {
        Self { path, _own: None }
    }

    pub fn path(&self) -> &Path {
        &self.path
    }

    /// Writes a file in the folder, and returns its path.
    pub fn write(&self, name: &str, contents: impl AsRef<[u8]>) -> Result<PathBuf> {
        let path = self.path.join(name);
        fs::write(&path, contents).map_err(cannot("write", &path))?;
        Ok(path)
    }
}

/// Removes the folders that killed runs left in `place`, because they may hold copies of someone's
/// data.
fn remove_abandoned(place: &Path) {
    for entry in fs::read_dir(place).into_iter().flatten().flatten() {
        let is_ours = entry.file_name().as_encoded_bytes().starts_with(PREFIX.as_bytes())
            && entry
                .metadata()
                .is_ok_and(|it| it.is_dir() && it.uid() == rustix::process::geteuid().as_raw())
            && entry.path().join(MARK).is_file();
        let folder = is_ours.then(|| File::open(entry.path()).ok()).flatten();
        if folder.as_ref().is_some_and(|folder| process::lock(folder).is_ok()) {
            let _the_next_run_tries_again = fs::remove_dir_all(entry.path());
        }
    }
}

#[test]
fn only_the_folders_of_a_killed_run_are_removed() {
    let place = Folder::new().unwrap();
    let make = |name: &str, is_marked: bool| {
        let path = place.path().join(name);
        fs::create_dir(&path).unwrap();
        fs::write(path.join(if is_marked { MARK } else { "theirs" }), "").unwrap();
        path
    };
    let live = Folder::new_in(place.path()).unwrap();
    let killed = make("ziplist-rs-killed", true);
    let kept = [make("ziplist-rs-0.1.2", false), make("copy", true), live.path().into()];
    std::os::unix::fs::symlink(&kept[1], place.path().join("ziplist-rs-link")).unwrap();
    remove_abandoned(place.path());
    assert!(!killed.exists() && kept.iter().all(|it| fs::read_dir(it).unwrap().count() == 1));
}
