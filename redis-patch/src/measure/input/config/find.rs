//! The files that an `include` or a `loadmodule` names.

use std::ffi::{CStr, CString, OsStr};
use std::os::unix::ffi::OsStrExt;
use std::path::{Path, PathBuf};

use crate::output::plain;
use crate::{Result, failure};

const WILDCARDS: &[u8] = b"*?[";

/// Returns the files that `path` matches. A relative path is tried against each of `bases` in
/// order. It is not an error for a pattern to match nothing.
pub fn files(path: &Path, bases: &[&Path]) -> Result<Vec<PathBuf>> {
    let is_pattern = path.as_os_str().as_bytes().iter().any(|it| WILDCARDS.contains(it));
    for base in bases {
        let found = if is_pattern { glob(&escaped(base).join(path)) } else { Vec::new() };
        if !found.is_empty() {
            // The server reads a folder as an empty file.
            return Ok(found.into_iter().filter(|it| !it.is_dir()).collect());
        } else if base.join(path).exists() {
            return Ok(vec![base.join(path)]);
        }
    }
    is_pattern
        .then(Vec::new)
        .ok_or_else(|| failure!("there is no file {}", plain(&path.to_string_lossy())))
}

fn escaped(path: &Path) -> PathBuf {
    let bytes = path.as_os_str().as_bytes().iter().flat_map(|&byte| {
        (WILDCARDS.contains(&byte) || byte == b'\\').then_some(b'\\').into_iter().chain([byte])
    });
    OsStr::from_bytes(&Vec::from_iter(bytes)).into()
}

/// Calls the C library's glob(), as the server does.
fn glob(pattern: &Path) -> Vec<PathBuf> {
    let Ok(pattern) = CString::new(pattern.as_os_str().as_bytes()) else { return Vec::new() };
    // SAFETY: zeros are an empty result. `glob` fills it with C strings, which are copied before they are freed.
    unsafe {
        let mut found: libc::glob_t = std::mem::zeroed();
        let count =
            if libc::glob(pattern.as_ptr(), 0, None, &mut found) == 0 { found.gl_pathc } else { 0 };
        let path =
            |at| OsStr::from_bytes(CStr::from_ptr(*found.gl_pathv.add(at)).to_bytes()).into();
        let paths = (0..count).map(path).collect();
        libc::globfree(&mut found);
        paths
    }
}
