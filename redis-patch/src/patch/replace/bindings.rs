//! Writes the C that is appended to each of the program's files, so that the library can call the
//! program's allocator and assert.
//!
//! That C is compiled as part of the file, so each name means what it means in the file itself.

use std::collections::BTreeMap;
use std::fs;

use super::allocator::{Allocator, AllocatorSymbols};
use super::assert::{self, Assert};
use super::list_file::{Compiler, OwnFile, with_name};
use crate::folder::Folder;
use crate::patch::c_text;
use crate::patch::plan::Format;
use crate::patch::proof::ListFile;
use crate::patch::tools::project_file;
use crate::{Result, cannot, failure};

pub struct Bindings {
    allocator: Allocator,
    /// The file in which the allocator has those names.
    allocator_in: Format,
    /// The C statement that reports a failure.
    failure: String,
    /// The file in which that statement is valid.
    failure_in: Format,
    /// For each file, the probe's function that takes the place of each name.
    stand_ins: BTreeMap<Format, BTreeMap<String, &'static str>>,
}

impl Bindings {
    pub fn find(
        files: &BTreeMap<Format, OwnFile>,
        given: Option<&Allocator>,
        compiler: &Compiler,
    ) -> Result<Self> {
        let mut allocators = Vec::new();
        let mut asserts = Vec::new();
        let mut stand_ins = BTreeMap::new();
        for file in files.values() {
            let allocator = Allocator::of(file, given, compiler)?;
            let assert = Assert::of(file, compiler)?;
            let mut names = allocator.stand_ins(file, compiler)?;
            names.extend(assert.as_ref().map(|it| (it.name.clone(), "assert")));
            // An assert's condition may not be valid C if the program never compiles it, as under
            // NDEBUG. The asserts are then left as they are.
            if !compiler.accepts_copy(file, &probed_source(file, &names)?)? {
                names.retain(|_, stand_in| *stand_in != "assert");
            }
            names.extend(file.called_with("panic").into_iter().map(|name| (name.into(), "panic")));
            stand_ins.insert(file.format, names);
            allocators.push((file, allocator));
            asserts.extend(assert.map(|it| (file.format, it.failure)));
        }
        check_that_all_are_one(&allocators, compiler)?;
        // Only listpack.c asks for a block's usable size, so its names for the allocator are
        // preferred.
        allocators.sort_by_key(|(_, allocator)| allocator.usable_size.is_none());
        let (file, allocator) = allocators.swap_remove(0);
        let (failure_in, failure) =
            asserts.into_iter().next().unwrap_or((file.format, assert::PRINT.into()));
        Ok(Self { allocator, allocator_in: file.format, failure, failure_in, stand_ins })
    }

    /// Returns the C to append to a file in the archive. `macros` configure the other parts of
    /// bindings.h.
    pub fn text(&self, format: Format, macros: &str) -> Result<Vec<u8>> {
        self.text_with(format, &self.allocator, &self.failure, macros)
    }

    fn text_with(
        &self,
        format: Format,
        allocator: &Allocator,
        failure: &str,
        macros: &str,
    ) -> Result<Vec<u8>> {
        let mut text = format!("#line 1 \"ziplist-rs-bindings.c\"\n{macros}");
        let mut define =
            |name: &str, value: &str| text += &format!("#define ZIPLIST_RS_{name} {value}\n");
        if format == self.allocator_in {
            define("ALLOCATE(size)", &format!("{}(size)", allocator.allocate));
            define("REALLOCATE(block, size)", &format!("{}(block, size)", allocator.reallocate));
            define("RELEASE(block)", &format!("{}(block)", allocator.release));
            allocator
                .usable_size
                .iter()
                .for_each(|name| define("USABLE_SIZE(block)", &format!("{name}(block)")));
        }
        if format == self.failure_in {
            define("FAIL(...)", &format!("do {{ {failure}; }} while (0)"));
            text += "#include <stdio.h>\n";
        }
        Ok([text.into(), project_file("redis-patch/tree/bindings.h")?].concat())
    }

    /// Writes a copy of each file in which both its own calls and the bindings go to the probe.
    pub fn copies_for_probe(
        &self,
        files: &BTreeMap<Format, OwnFile>,
        work: &Folder,
    ) -> Result<BTreeMap<Format, ListFile>> {
        let probe_allocator = Allocator {
            allocate: "probe_allocate".into(),
            reallocate: "probe_reallocate".into(),
            release: "probe_release".into(),
            usable_size: self.allocator.usable_size.as_ref().map(|_| "probe_usable_size".into()),
        };
        let copy = |file: &OwnFile| {
            let mut macros =
                "#define ZIPLIST_RS_BANNER \"\"\n#define ZIPLIST_RS_REPORT\n".to_owned();
            match file.format {
                Format::Quicklist => macros += "#define ZIPLIST_RS_HAS_QUICKLIST\n",
                _ if file.calls("threadRandom") => {
                    macros += "#define ZIPLIST_RS_HAS_THREAD_RANDOM\n"
                }
                _ => {}
            }
            let text = [
                probed_source(file, &self.stand_ins[&file.format])?,
                self.text_with(file.format, &probe_allocator, "probe_stop()", &macros)?,
            ];
            // The copy is alone in its folder, so that no file of ours is taken for one of its headers.
            let folder = work.path().join(format!("own-{}", file.format));
            fs::create_dir(&folder).map_err(cannot("create", &folder))?;
            let path = folder.join(file.path.file_name().unwrap_or_default());
            fs::write(&path, text.concat()).map_err(cannot("write", &path))?;
            Ok((file.format, ListFile { path: path.clone(), declarations: vec![path] }))
        };
        files.values().map(copy).collect()
    }
}

/// Fails unless all the files use the same allocator. The library has only one, and a quicklist
/// frees blocks that ziplist.c or listpack.c allocated.
fn check_that_all_are_one(allocators: &[(&OwnFile, Allocator)], compiler: &Compiler) -> Result<()> {
    let describe = |(file, allocator): &(&OwnFile, Allocator)| {
        Ok((file.path.display().to_string(), allocator.symbols(file, compiler)?))
    };
    let described = allocators.iter().map(describe).collect::<Result<Vec<_>>>()?;
    let mut neighbours = described.iter().zip(described.iter().skip(1));
    let Some(((first, its), (second, other))) =
        neighbours.find(|((_, its), (_, other))| !its.is_same_as(other))
    else {
        return Ok(());
    };
    let [its, other] = [its, other].map(AllocatorSymbols::names);
    Err(failure!(
        "the files have different allocators: {first} uses {its}, and {second} uses {other}. Make an archive for each file, or pass the flags that give them one allocator"
    ))
}

/// Returns the file's source, with each call to a name in `stand_ins` replaced by a call to the
/// probe.
fn probed_source(file: &OwnFile, stand_ins: &BTreeMap<String, &'static str>) -> Result<Vec<u8>> {
    let calls = stand_ins.iter().flat_map(|(name, stand_in)| {
        c_text::calls_of(&file.code, name).map(move |at| (at, (name.len(), stand_in)))
    });
    let mut source = file.source.clone();
    for (at, (len, stand_in)) in BTreeMap::from_iter(calls).into_iter().rev() {
        source.splice(at..at + len, format!("probe_{stand_in}").bytes());
    }
    Ok([project_file("redis-patch/tree/stand-ins.h")?, with_name(&source, &file.path)].concat())
}
