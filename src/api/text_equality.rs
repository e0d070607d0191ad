//! `==` between a value and text or bytes. An integer equals its digits.

use alloc::string::String;
use alloc::vec::Vec;

use super::OwnedValue;
use crate::value::Value;

macro_rules! equals {
    ($([$($generics:tt)*] $text:ty;)*) => {$(
        equals!(@both [$($generics)*] Value<'_>, $text, |value| *value);
        equals!(@both [$($generics)*] OwnedValue, $text, OwnedValue::as_value);
    )*};
    (@both [$($generics:tt)*] $value:ty, $text:ty, $borrow:expr) => {
        impl<$($generics)*> PartialEq<$text> for $value {
            fn eq(&self, text: &$text) -> bool {
                let borrow: fn(&Self) -> Value = $borrow;
                borrow(self).reads_as(text.as_ref())
            }
        }

        impl<$($generics)*> PartialEq<$value> for $text {
            fn eq(&self, value: &$value) -> bool {
                *value == *self
            }
        }
    };
}

equals! {
    [] str;
    [] &str;
    [] String;
    [] [u8];
    [] &[u8];
    [] Vec<u8>;
    [const N: usize] [u8; N];
    [const N: usize] &[u8; N];
}
