//! Finds a Redis source tree, and reads what is in it.

use std::fs;
use std::path::{self, Path, PathBuf};

use crate::patch::c_text;
use crate::patch::tools::{entries, name_of, quoted};
use crate::{Result, cannot, failure};

/// The files that go into our folder: each file's name and contents.
pub type Files = std::collections::BTreeMap<String, Vec<u8>>;

/// Our two additions to `src`.
pub const MAKEFILE: &str = "GNUmakefile";
pub const FOLDER: &str = "ziplist-rs";

pub struct Tree {
    /// The folder that holds ziplist.h.
    pub src: PathBuf,
}

impl Tree {
    /// Finds the tree whose `src` folder is `path`, or is in `path`.
    pub fn find(path: &Path) -> Result<Self> {
        let name = path.display();
        match fs::read_dir(path) {
            Err(error) if error.kind() == std::io::ErrorKind::PermissionDenied => {
                return Err(cannot("read", path)(error));
            }
            Err(_) => return Err(failure!("{name} is not a folder{}", pointer_to_replace(path))),
            Ok(_) => {}
        }
        let is_src = |src: &PathBuf| {
            let has = |file: &&str| src.join(file).is_file();
            // Some libraries have the first three, and no server.
            ["ziplist.h", "zmalloc.h", "Makefile"].iter().all(has)
                && ["server.c", "release.c"].iter().any(has)
        };
        let src = [path.join("src"), path.into()].into_iter().find(is_src).ok_or_else(|| {
            format!(
                "{name} is not a Redis tree: it needs ziplist.h, zmalloc.h, server.c and a Makefile in src/{}",
                pointer_to_replace(path)
            )
        })?;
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

    /// The text of a file in `src`, which is empty if there is no such file.
    pub fn text(&self, file: impl AsRef<Path>) -> String {
        String::from_utf8_lossy(&fs::read(self.src.join(file)).unwrap_or_default()).into()
    }

    /// The settings.h that the last `apply` wrote, which is empty if the tree is not patched.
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

    /// Whether the tree has a makefile of its own that GNU make would read before `Makefile`.
    pub fn has_foreign_makefile(&self) -> bool {
        self.src.join(MAKEFILE).exists() && !self.has_our_makefile()
            || self.src.join("makefile").exists()
    }

    /// The files in `src` and one folder down, except those in our own folder.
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
        let variable = self.cmake_variable()?;
        let top = quoted(self.top());
        let build = quoted(&self.top().join("build"));
        let hook = quoted(&self.src.join(FOLDER).join("hook.cmake"));
        Some(format!("  cmake -S {top} -B {build} -D{variable}={hook} && cmake --build {build}"))
    }
}

/// A sentence that suggests `replace`, if there are files under `path` that it could take.
fn pointer_to_replace(path: &Path) -> String {
    const DEEPEST: usize = 6;
    let is_list = |file: &PathBuf| ["ziplist.c", "listpack.c"].contains(&name_of(file));
    let mut level = vec![path.to_owned()];
    for _ in 0..=DEEPEST {
        let files = Vec::from_iter(level.iter().filter(|it| is_list(it)).map(|it| quoted(it)));
        if !files.is_empty() {
            return format!(
                ".\nFor another program with its own copy of these files, use: redis-patch/replace --output libziplist.a {} -- FLAGS",
                files.join(" ")
            );
        }
        let is_entered =
            |it: &&PathBuf| **it == path || !it.is_symlink() && !name_of(it).starts_with('.');
        level = level.iter().filter(is_entered).flat_map(|folder| entries(folder)).collect();
    }
    String::new()
}
