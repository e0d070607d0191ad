//! The C functions of the main crate, linked as C libraries.

#![cfg_attr(all(feature = "freestanding", not(test)), no_std)]

extern crate functions;
