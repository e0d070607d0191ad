//! A value that owns its bytes, and so can outlive its list.

use alloc::vec::Vec;
use core::fmt;

use crate::value::Value;

/// A [`Value`] that owns its bytes. A pop returns one. So does every read of a
/// [`Quicklist`](crate::Quicklist), since a value in a compressed node cannot be borrowed.
///
/// ```
/// use ziplist::{Listpack, Value};
///
/// let mut list = Listpack::from_values(["a", "12"])?;
/// let last = list.pop_back().unwrap();
/// assert_eq!(last, Value::Int(12));
/// list.push_front(&last)?;
/// assert_eq!(format!("{list:?}"), r#"[12, "a"]"#);
/// # Ok::<(), ziplist::Error>(())
/// ```
#[derive(Clone, PartialEq, Eq, Hash)]
pub enum OwnedValue {
    /// A string of any bytes.
    Bytes(Vec<u8>),
    /// An integer.
    Int(i64),
}

impl OwnedValue {
    /// Borrows this as a [`Value`].
    pub fn as_value(&self) -> Value<'_> {
        match self {
            Self::Bytes(text) => Value::Bytes(text),
            Self::Int(number) => Value::Int(*number),
        }
    }

    /// See [`Value::as_int`].
    pub fn as_int(&self) -> Option<i64> {
        self.as_value().as_int()
    }

    /// See [`Value::as_bytes`].
    pub fn as_bytes(&self) -> Option<&[u8]> {
        self.as_value().as_bytes()
    }

    /// See [`Value::as_str`].
    pub fn as_str(&self) -> Option<&str> {
        self.as_value().as_str()
    }

    /// See [`Value::to_vec`].
    pub fn to_vec(&self) -> Vec<u8> {
        self.as_value().to_vec()
    }
}

impl From<Value<'_>> for OwnedValue {
    fn from(value: Value<'_>) -> Self {
        match value {
            Value::Bytes(text) => Self::Bytes(text.into()),
            Value::Int(number) => Self::Int(number),
        }
    }
}

impl<'a> From<&'a OwnedValue> for Value<'a> {
    fn from(owned: &'a OwnedValue) -> Self {
        owned.as_value()
    }
}

impl PartialEq<Value<'_>> for OwnedValue {
    fn eq(&self, other: &Value<'_>) -> bool {
        self.as_value() == *other
    }
}

impl PartialEq<OwnedValue> for Value<'_> {
    fn eq(&self, other: &OwnedValue) -> bool {
        other == self
    }
}

impl fmt::Debug for OwnedValue {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        fmt::Debug::fmt(&self.as_value(), f)
    }
}

impl fmt::Display for OwnedValue {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        fmt::Display::fmt(&self.as_value(), f)
    }
}
