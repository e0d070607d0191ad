//! Fills the tables, with functions that are linked in or loaded.

#![allow(clippy::missing_transmute_annotations)]

use std::ffi::{CStr, CString, c_void};

use super::{Format, Later, Library, Listpack, Newer, Own, Ziplist};

/// The function of that name, as the type of the field that it is put in.
macro_rules! symbol {
    ($($name:literal),+) => {{
        unsafe extern "C" {
            #[link_name = concat!($($name),+)]
            fn function();
        }
        unsafe { std::mem::transmute(function as unsafe extern "C" fn()) }
    }};
}

macro_rules! c7 {
    ($($name:literal),+) => { symbol!("c7_", $($name),+) };
}

macro_rules! c8 {
    ($($name:literal),+) => { symbol!("c8_", $($name),+) };
}

macro_rules! newer {
    ($find:ident, $stem:literal) => {
        Some(Newer {
            find: $find!($stem, "Find"),
            validate: $find!($stem, "ValidateIntegrity"),
            random_pair: $find!($stem, "RandomPair"),
            random_pairs: $find!($stem, "RandomPairs"),
            distinct_pairs: $find!($stem, "RandomPairsUnique"),
        })
    };
}

macro_rules! library {
    ($name:expr, $find:ident, $stem:literal, $size:literal, $newer:expr, $own:expr) => {
        Library {
            name: $name,
            next: $find!($stem, "Next"),
            prev: $find!($stem, "Prev"),
            compare: $find!($stem, "Compare"),
            merge: $find!($stem, "Merge"),
            size: $find!($stem, $size),
            repr: $find!($stem, "Repr"),
            safe_to_add: $find!($stem, "SafeToAdd"),
            newer: $newer,
            own: $own,
        }
    };
}

macro_rules! ziplist {
    ($name:expr, $find:ident, $newer:expr, $replace:expr, $without_list:expr) => {{
        let own = Ziplist {
            new: $find!("ziplistNew"),
            push: $find!("ziplistPush"),
            index: $find!("ziplistIndex"),
            get: $find!("ziplistGet"),
            insert: $find!("ziplistInsert"),
            delete: $find!("ziplistDelete"),
            delete_from: $find!("__ziplistDelete"),
            delete_range: $find!("ziplistDeleteRange"),
            cascade: $find!("__ziplistCascadeUpdate"),
            len: $find!("ziplistLen"),
            replace: $replace,
            find_without_list: $without_list,
        };
        library!($name, $find, "ziplist", "BlobLen", $newer, Own::Ziplist(own))
    }};
}

macro_rules! listpack {
    ($name:expr, $find:ident) => {{
        let own = Listpack {
            new: $find!("lpNew"),
            shrink_to_fit: $find!("lpShrinkToFit"),
            append: $find!("lpAppend"),
            prepend: $find!("lpPrepend"),
            append_integer: $find!("lpAppendInteger"),
            prepend_integer: $find!("lpPrependInteger"),
            insert: $find!("lpInsertString"),
            insert_integer: $find!("lpInsertInteger"),
            replace: $find!("lpReplace"),
            replace_integer: $find!("lpReplaceInteger"),
            delete: $find!("lpDelete"),
            delete_from: $find!("lpDeleteRangeWithEntry"),
            delete_range: $find!("lpDeleteRange"),
            seek: $find!("lpSeek"),
            first: $find!("lpFirst"),
            last: $find!("lpLast"),
            get: $find!("lpGet"),
            get_value: $find!("lpGetValue"),
            len: $find!("lpLength"),
            validate_first: $find!("lpValidateFirst"),
            validate_next: $find!("lpValidateNext"),
        };
        library!($name, $find, "lp", "Bytes", newer!($find, "lp"), Own::Listpack(own))
    }};
}

macro_rules! later {
    ($find:ident, $pick:ident) => {
        Later {
            insert_batch: $find!("lpBatchInsert"),
            append_batch: $find!("lpBatchAppend"),
            delete_batch: $find!("lpBatchDelete"),
            find_by: $find!("lpFindCb"),
            get_integer: $find!("lpGetIntegerValue"),
            entry_size: $find!("lpEntrySizeInteger"),
            next_with_bytes: $find!("lpNextWithBytes"),
            tuple: $pick!(lpRandomPair, "lpRandomPair"),
            tuples: $pick!(lpRandomPairs, "lpRandomPairs"),
            distinct_tuples: $pick!(lpRandomPairsUnique, "lpRandomPairsUnique"),
            next_tuple: $pick!(lpNextRandom, "lpNextRandom"),
        }
    };
}

macro_rules! our_pick {
    ($function:ident, $name:literal) => {
        unsafe { std::mem::transmute(ziplist::ffi::listpack::tuples::$function as *const ()) }
    };
}

macro_rules! c_pick {
    ($function:ident, $name:literal) => {
        symbol!("c8_", $name)
    };
}

pub static OUR_LATER: Later = later!(symbol, our_pick);
pub static C_LATER: Later = later!(c8, c_pick);
pub static OUR_ZIPLIST: Library = ziplist!(
    "ours",
    symbol,
    newer!(symbol, "ziplist"),
    Some(symbol!("ziplistReplace")),
    Some(ziplist::ffi::ziplist::find_without_list)
);
#[cfg(not(fact = "metadata-entries"))]
pub static OUR_LISTPACK: Library = listpack!("ours", symbol);
pub static C_ZIPLIST: Library = ziplist!(
    "7.0.15",
    c7,
    newer!(c7, "ziplist"),
    Some(c7!("ziplistReplace")),
    Some(symbol!("c6_ziplistFind"))
);
#[cfg(not(fact = "metadata-entries"))]
pub static C_LISTPACK: Library = listpack!("7.0.15", c7);

/// Such a host is its own oracle. Its validation has no `deep`, so the header is checked here.
#[cfg(fact = "metadata-entries")]
macro_rules! with_metadata_entries {
    ($table:ident, $name:literal, $prefix:literal) => {
        pub static $table: Library = {
            use std::ffi::c_int;

            use super::Callback;
            macro_rules! find {
                ($function:literal) => {
                    symbol!($prefix, $function)
                };
                ($stem:literal, $function:literal) => {
                    symbol!($prefix, $stem, $function)
                };
            }
            unsafe extern "C" fn validate(
                list: *const u8,
                size: usize,
                deep: c_int,
                accept: Callback,
                data: *mut c_void,
            ) -> c_int {
                let own: unsafe extern "C" fn(
                    *const u8,
                    usize,
                    Callback,
                    *mut c_void,
                    c_int,
                ) -> c_int = find!("lpValidateIntegrity");
                if deep == 0 {
                    (C_7_VALIDATE)(list, size, 0, None, data)
                } else {
                    own(list, size, accept, data, 1)
                }
            }
            const C_7_VALIDATE: unsafe extern "C" fn(
                *const u8,
                usize,
                c_int,
                Callback,
                *mut c_void,
            ) -> c_int = c7!("lpValidateIntegrity");
            let mut library = listpack!($name, find);
            library.newer.as_mut().unwrap().validate = validate;
            library
        };
    };
}

#[cfg(fact = "metadata-entries")]
with_metadata_entries!(OUR_LISTPACK, "ours", "");
#[cfg(fact = "metadata-entries")]
with_metadata_entries!(C_LISTPACK, "the host's", "host_");

/// The functions of a shared library that benches/build-peer made, if it has this format.
pub fn load(name: &'static str, path: &str, format: Format) -> Option<Library> {
    extern "C" fn missing() {
        panic!("a peer lacks a function that was called");
    }
    let path = CString::new(path).unwrap();
    let file = unsafe { libc::dlopen(path.as_ptr(), libc::RTLD_LAZY | libc::RTLD_DEEPBIND) };
    assert!(!file.is_null(), "{:?}", unsafe { CStr::from_ptr(libc::dlerror()) });
    let address = |name: &str| {
        let names = [format!("peer_{name}"), name.into()].map(|name| CString::new(name).unwrap());
        names
            .iter()
            .map(|name| unsafe { libc::dlsym(file, name.as_ptr()) })
            .find(|at| !at.is_null())
    };
    macro_rules! loaded {
        ($($name:literal),+) => {
            unsafe { std::mem::transmute(address(concat!($($name),+)).unwrap_or(missing as *mut c_void)) }
        };
    }
    match format {
        Format::Listpack => address("lpFind").map(|_| listpack!(name, loaded)),
        Format::Ziplist if address("ziplistReplace").is_some() => Some(ziplist!(
            name,
            loaded,
            newer!(loaded, "ziplist"),
            Some(loaded!("ziplistReplace")),
            None
        )),
        Format::Ziplist => address("ziplistFind")
            .map(|_| ziplist!(name, loaded, None, None, Some(loaded!("ziplistFind")))),
    }
}
