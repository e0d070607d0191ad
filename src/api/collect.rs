//! `Extend` and `FromIterator` for lists and quicklists. Like those of `Vec`, they panic if there
//! is no room.

use alloc::string::String;
use alloc::vec::Vec;

use super::{Format, List, OwnedValue, Quicklist};
use crate::value::Value;

macro_rules! collects {
    ($list:ident) => {
        collects!($list, ['v, V: Into<Value<'v>>,] V, |value| value);
        collects!($list, [] OwnedValue, |value| &value);
        collects!($list, [] String, |text| &text);
        collects!($list, [] Vec<u8>, |bytes| &bytes);
    };
    ($list:ident, [$($generics:tt)*] $item:ty, |$name:ident| $value:expr) => {
        impl<$($generics)* F: Format> Extend<$item> for $list<F> {
            fn extend<I: IntoIterator<Item = $item>>(&mut self, items: I) {
                for $name in items {
                    self.push_back($value).unwrap_or_else(|error| panic!("{error}"));
                }
            }
        }

        impl<$($generics)* F: Format> FromIterator<$item> for $list<F> {
            fn from_iter<I: IntoIterator<Item = $item>>(items: I) -> Self {
                let mut list = Self::new();
                list.extend(items);
                list
            }
        }
    };
}

collects!(List);
collects!(Quicklist);
