//! The errors of the library: what is wrong with a list or an edit, and at which byte.

use core::ffi::CStr;
use core::fmt;

pub type Result<T> = core::result::Result<T, Error>;

/// One of the library's three parts: the ziplist, the listpack or the quicklist. A failure report
/// starts with the name of the part that failed.
pub trait Part {
    const NAME: &'static str;
}

/// What is wrong with a list or an edit, and where.
///
/// ```
/// use ziplist::{ErrorKind, ZiplistRef};
///
/// let error = ZiplistRef::new(b"\x0e\0\0\0\x0a\0\0\0\x01\0\0\x3fa\xff").unwrap_err();
/// assert_eq!((error.kind(), error.offset()), (ErrorKind::EntryOverrun, 10));
/// assert_eq!(error.to_string(), "an entry runs past the end of the list at offset 10");
/// ```
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub struct Error {
    kind: ErrorKind,
    offset: u32,
}

/// The cause of an [`Error`].
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum ErrorKind {
    /// There are too few bytes for a header and an end marker.
    TooShort,
    /// The size in the header is not the size of the bytes.
    WrongSize,
    /// The last byte is not the end marker.
    NoEndMarker,
    /// An end marker stands before the last byte, where an entry should start.
    EarlyEndMarker,
    /// A ziplist's tail offset is not that of its last entry.
    WrongTail,
    /// The count in the header is not the number of entries.
    WrongCount,
    /// An entry's encoding byte is not one that the format defines.
    UnknownEncoding,
    /// An entry runs past the end of the list.
    EntryOverrun,
    /// A prevlen or backlen is not the size of the entry that it describes.
    WrongLink,
    /// The edit would take the list past the format's 4 GiB.
    TooLarge,
    /// The allocator had no memory to give.
    OutOfMemory,
    /// The list has no such position.
    IndexOutOfRange,
    /// A quicklist's compressed node does not decode to its stated size.
    BadCompression,
}

impl ErrorKind {
    /// Makes an error of this kind at `offset`. It is never inlined, so that the compiler cannot
    /// move any of this work into the path that succeeds.
    #[cold]
    #[inline(never)]
    pub(crate) fn at(self, offset: usize) -> Error {
        Error { kind: self, offset: offset as u32 }
    }

    pub(crate) fn description(self) -> &'static CStr {
        match self {
            Self::TooShort => c"the list is too short for a header and an end marker",
            Self::WrongSize => c"the header's size is not the list's size",
            Self::NoEndMarker => c"the end marker is missing",
            Self::EarlyEndMarker => c"an end marker stands before the end of the list",
            Self::WrongTail => c"the header's tail offset is not the last entry's",
            Self::WrongCount => c"the header's count is not the number of entries",
            Self::UnknownEncoding => c"an entry has an unknown encoding",
            Self::EntryOverrun => c"an entry runs past the end of the list",
            Self::WrongLink => c"a prevlen or backlen does not match its entry",
            Self::TooLarge => c"the edit would grow the list past the 4 GiB limit",
            Self::OutOfMemory => c"out of memory for the edit",
            Self::IndexOutOfRange => c"the index is past the list's end",
            Self::BadCompression => c"a compressed quicklist node does not decode",
        }
    }
}

impl Error {
    /// Returns the cause of the error.
    pub fn kind(&self) -> ErrorKind {
        self.kind
    }

    /// Where the faulty entry or header field starts, or where the edit was to be made, in
    /// bytes from the start of the list.
    pub fn offset(&self) -> usize {
        self.offset as usize
    }
}

impl fmt::Display for ErrorKind {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(self.description().to_str().map_err(|_| fmt::Error)?)
    }
}

impl fmt::Display for Error {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "{} at offset {}", self.kind, self.offset)
    }
}

impl core::error::Error for Error {}
