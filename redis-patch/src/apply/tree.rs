//! A Redis source tree, as it is found.

use std::fs;
use std::path::{self, Path, PathBuf};

use super::c_text;
use crate::{Result, cannot};

/// What goes into our folder: each file's name and contents.
pub type Files = std::collections::BTreeMap<String, Vec<u8>>;

/// Our two additions to `src`.
pub const MAKEFILE: &str = "GNUmakefile";
pub const FOLDER: &str = "ziplist-rs";

pub struct Tree {
    /// The folder that holds ziplist.h.
    pub src: PathBuf,
}

impl Tree {
    /// `path` is that folder, or its parent.
    pub fn find(path: &Path) -> Result<Self> {
        let name = path.display();
        match fs::read_dir(path) {
            Err(error) if error.kind() == std::io::ErrorKind::PermissionDenied => {
                return Err(cannot("read", path)(error));
            }
            Err(_) => return Err(format!("{name} is not a folder")),
            Ok(_) => {}
        }
        let is_src = |src: &PathBuf| {
            ["ziplist.h", "zmalloc.h", "Makefile"].iter().all(|file| src.join(file).is_file())
        };
        let src = [path.join("src"), path.into()].into_iter().find(is_src).ok_or(format!(
            "{name} is not a Redis tree: it needs src/ziplist.h, src/zmalloc.h and src/Makefile"
        ))?;
        Ok(Self {
            src: src
                .canonicalize()
                .or_else(|_| path::absolute(&src))
                .map_err(cannot("find", &src))?,
        })
    }

    pub fn top(&self) -> &Path {
        self.src.parent().unwrap_or(&self.src)
    }

    /// Empty if there is no such file.
    pub fn text(&self, file: impl AsRef<Path>) -> String {
        String::from_utf8_lossy(&fs::read(self.src.join(file)).unwrap_or_default()).into()
    }

    /// What an earlier `apply` wrote, if anything.
    pub fn settings(&self) -> Vec<u8> {
        self.text(format!("{FOLDER}/settings.h")).into()
    }

    pub fn has_our_makefile(&self) -> bool {
        self.text(MAKEFILE).lines().any(|line| line.starts_with("# Added by ziplist-rs"))
    }

    pub fn has_our_folder(&self) -> bool {
        let folder = self.src.join(FOLDER);
        let has_our_files = ["settings.h", "host.c"].iter().any(|file| folder.join(file).exists());
        folder.is_dir() && (has_our_files || self.has_our_makefile() || entries(&folder).is_empty())
    }

    /// An empty GNUmakefile beside our folder is what a full disk made of an earlier release's.
    pub fn has_foreign_makefile(&self) -> bool {
        let is_ours = self.has_our_makefile() || self.has_our_emptied_makefile();
        self.src.join(MAKEFILE).exists() && !is_ours || self.src.join("makefile").exists()
    }

    pub fn has_our_emptied_makefile(&self) -> bool {
        let is_empty = self.src.join(MAKEFILE).metadata().is_ok_and(|file| file.len() == 0);
        is_empty && self.has_our_folder()
    }

    /// The files in `src` and one folder down, but for ours.
    pub fn files(&self) -> Vec<PathBuf> {
        let folders = entries(&self.src).into_iter().filter(|path| !path.ends_with(FOLDER));
        let below = folders.flat_map(|folder| entries(&folder));
        entries(&self.src).into_iter().chain(below).filter(|path| path.is_file()).collect()
    }

    /// The variable by which CMake would read our hook.
    pub fn cmake_variable(&self) -> Option<String> {
        let lists = self.text("../CMakeLists.txt");
        let project = lists.lines().find_map(|line| {
            let arguments =
                line.trim_start().strip_prefix("project")?.trim_start().strip_prefix('(')?;
            arguments.split(|it| !c_text::is_word(it) && it != '-').find(|word| !word.is_empty())
        })?;
        self.src.join("CMakeLists.txt").exists().then(|| format!("CMAKE_PROJECT_{project}_INCLUDE"))
    }

    pub fn cmake_command(&self) -> Option<String> {
        let paths =
            [self.top().into(), self.top().join("build"), self.src.join(FOLDER).join("hook.cmake")];
        let ([top, build, hook], variable) = (paths.map(quoted), self.cmake_variable()?);
        Some(format!("  cmake -S {top} -B {build} -D{variable}={hook} && cmake --build {build}"))
    }
}

/// In order. Nothing, if it cannot be read.
pub fn entries(folder: &Path) -> Vec<PathBuf> {
    let entries = fs::read_dir(folder).into_iter().flatten().flatten();
    let mut paths: Vec<_> = entries.map(|entry| entry.path()).collect();
    paths.sort();
    paths
}

pub fn name_of(path: &Path) -> &str {
    path.file_name().and_then(|name| name.to_str()).unwrap_or_default()
}

/// As one word for a shell.
fn quoted(path: PathBuf) -> String {
    let text = path.to_string_lossy();
    let is_plain = text.chars().all(|it| c_text::is_word(it) || "/.-+".contains(it));
    if is_plain { text.into() } else { format!("'{}'", text.replace('\'', r"'\''")) }
}
