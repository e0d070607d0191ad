//! Finds the names by which a file calls its allocator. Each may be a function, a macro or a
//! function pointer.

use std::collections::BTreeMap;
use std::str::FromStr;

use super::list_file::{Compiler, OwnFile};
use crate::output::some_of;
use crate::patch::plan::Names;
use crate::patch::proof::influence;
use crate::{Result, failure};

#[derive(Clone)]
pub struct Allocator {
    pub allocate: String,
    pub reallocate: String,
    pub release: String,
    pub usable_size: Option<String>,
}

impl FromStr for Allocator {
    type Err = &'static str;

    fn from_str(text: &str) -> Result<Self, Self::Err> {
        match &Vec::from_iter(text.split(',').map(|name| name.trim().to_owned()))[..] {
            [allocate, reallocate, release, rest @ ..]
                if rest.len() <= 1 && !text.contains(",,") =>
            {
                Ok(Self {
                    allocate: allocate.clone(),
                    reallocate: reallocate.clone(),
                    release: release.clone(),
                    usable_size: rest.first().cloned(),
                })
            }
            _ => Err("--allocator takes three or four names, as in my_get,my_resize,my_put"),
        }
    }
}

impl Allocator {
    /// Takes the names that were `given`. Otherwise starts from the call that makes an empty list,
    /// and looks for the other functions of that allocator.
    pub fn of(file: &OwnFile, given: Option<&Self>, compiler: &Compiler) -> Result<Self> {
        let found = match given {
            Some(given) => compiler.accepts(file, &given.trial())?.then(|| given.clone()),
            None => Self::find(file, compiler)?,
        };
        found.ok_or_else(|| {
            failure!(
                "cannot tell how {} calls its allocator. Give the names that it uses, as in --allocator my_malloc,my_realloc,my_free. They must take the arguments of malloc, realloc and free",
                file.path.display()
            )
        })
    }

    fn find(file: &OwnFile, compiler: &Compiler) -> Result<Option<Self>> {
        let first_accepted = |role: &str, names: Vec<String>| {
            for name in names {
                if compiler.accepts(file, &call_as(role, &name, role))? {
                    return Ok(Some(name));
                }
            }
            Result::<_>::Ok(None)
        };
        // Some releases make a list with zmalloc_usable, which takes a second argument.
        let allocating = file.called_by_constructor.iter().filter(|name| prefix_of(name).is_some());
        let plain = allocating.flat_map(|name| [name.replace("_usable", ""), name.clone()]);
        let Some(allocate) = first_accepted("allocate", plain.collect())? else { return Ok(None) };

        let prefix = prefix_of(&allocate).unwrap_or_default();
        let candidates = |word: &str| {
            let mut names = file.called_with(word);
            names.retain(|name| !name.starts_with("lpFree") && !name.starts_with("ziplistFree"));
            names.sort_by_key(|name| !name.starts_with(prefix));
            // A file may never call this function, or only its `_usable` form.
            let plain = names.into_iter().map(|name| name.replace("_usable", ""));
            Vec::from_iter(plain.chain([format!("{prefix}{word}")]))
        };
        let reallocate = first_accepted("reallocate", candidates("realloc"))?;
        let release = first_accepted("release", candidates("free"))?;
        let sizes = file.called_with("size").into_iter().filter(|name| tells_usable_size(name));
        let usable_size = first_accepted("usable_size", sizes.map(String::from).collect())?;
        Ok(reallocate.zip(release).map(|(reallocate, release)| Self {
            allocate: allocate.clone(),
            reallocate,
            release,
            usable_size,
        }))
    }

    /// Pairs each name with its role, which is the name of the probe's replacement without its
    /// `probe_`.
    fn roles(&self) -> impl Iterator<Item = (&String, &'static str)> {
        let usable_size = self.usable_size.iter().map(|name| (name, "usable_size"));
        [(&self.allocate, "allocate"), (&self.reallocate, "reallocate"), (&self.release, "release")]
            .into_iter()
            .chain(usable_size)
    }

    fn trial(&self) -> String {
        self.roles().map(|(name, role)| call_as(role, name, role)).collect()
    }

    /// Returns the symbols that the allocator's calls reach, once macros and inline functions are
    /// resolved.
    pub fn symbols(&self, file: &OwnFile, compiler: &Compiler) -> Result<AllocatorSymbols> {
        Ok(AllocatorSymbols {
            allocate: symbols_of_call("allocate", &self.allocate, file, compiler)?,
            release: symbols_of_call("release", &self.release, file, compiler)?,
        })
    }

    /// The probe's function for each name by which the file reaches this allocator.
    pub fn stand_ins(
        &self,
        file: &OwnFile,
        compiler: &Compiler,
    ) -> Result<BTreeMap<String, &'static str>> {
        let mut stand_ins = BTreeMap::new();
        let own_release = symbols_of_call("release", &self.release, file, compiler)?;
        let mut is_own = BTreeMap::from_iter(prefix_of(&self.allocate).map(|it| (it, true)));
        for name in &file.called {
            let lower = name.to_lowercase();
            let start = ["try", "malloc", "realloc", "free", "strdup"].map(|word| lower.find(word));
            let Some(start) = start.into_iter().flatten().min() else { continue };
            let Some(role) = influence::stand_in(&lower[start..]) else { continue };
            // Redis's own listpack.c calls one allocator both as lp_realloc and as zrealloc.
            let prefix = &name[..start];
            if !is_own.contains_key(prefix) {
                let release = symbols_of_call("release", &format!("{prefix}free"), file, compiler)?;
                is_own.insert(prefix, !release.is_empty() && release == own_release);
            }
            stand_ins.extend(is_own[prefix].then(|| (name.clone(), role)));
        }
        stand_ins.extend(self.roles().map(|(name, role)| (name.clone(), role)));
        Ok(stand_ins)
    }
}

/// The outside functions and the variables that an allocator's calls reach.
pub struct AllocatorSymbols {
    allocate: Names,
    release: Names,
}

impl AllocatorSymbols {
    /// Whether both are the same allocator. Redis and Valkey have several ways to allocate, such as
    /// `zmalloc_usable`, so those may differ. They have only one way to free.
    pub fn is_same_as(&self, other: &Self) -> bool {
        let is_a_variant = |name: &String| name.contains("_usable") || name.contains("trymalloc");
        self.release == other.release
            && (self.allocate == other.allocate
                || self.allocate.union(&other.allocate).any(is_a_variant))
    }

    pub fn names(&self) -> String {
        some_of(self.allocate.union(&self.release).cloned())
    }
}

/// What comes before `malloc` or `alloc` in a name, such as the `z` of `zmalloc`.
fn prefix_of(name: &str) -> Option<&str> {
    let lower = name.to_lowercase();
    let start = ["trymalloc", "malloc", "alloc"].iter().find_map(|word| lower.find(word))?;
    (!lower.contains("size")).then(|| &name[..start])
}

fn tells_usable_size(name: &str) -> bool {
    let name = name.to_lowercase();
    (name.contains("alloc") || name.contains("usable")) && !name.starts_with("quicklist")
}

/// Returns the source of a C function `ziplist_rs_LABEL`, which calls `name` with the arguments
/// that suit its role.
fn call_as(role: &str, name: &str, label: &str) -> String {
    let (result, call) = match role {
        "allocate" => ("void *", format!("return {name}(size)")),
        "reallocate" => ("void *", format!("return {name}(block, size)")),
        "release" => ("void", format!("{name}(block)")),
        _ => ("__SIZE_TYPE__", format!("return {name}(block)")),
    };
    format!("{result} ziplist_rs_{label}(void *block, __SIZE_TYPE__ size) {{ {call}; }}\n")
}

/// Returns the outside functions and the variables that a call reaches. The set is empty if the
/// call does not compile.
fn symbols_of_call(role: &str, name: &str, file: &OwnFile, compiler: &Compiler) -> Result<Names> {
    let Some(symbols) = compiler.symbols(file, &call_as(role, name, "call"))? else {
        return Ok(Names::new());
    };
    let called = symbols.reached_from("ziplist_rs_call").undefined.into_iter();
    let called = called.filter(|name| !influence::is_harmless(name));
    Ok(called.chain(influence::variables("ziplist_rs_call", &symbols)).collect())
}
