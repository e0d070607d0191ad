//! This library and Redis's C in one process, each called through its C symbols.
//!
//! The wrappers here take raw entry pointers without being `unsafe`: misuse is what they test.

#![allow(unsafe_op_in_unsafe_fn, clippy::missing_safety_doc, clippy::not_unsafe_ptr_arg_deref)]

pub mod catch;
pub mod damage;
pub mod differential;
pub mod fast_paths;
mod guard;
pub mod library;
mod list;
pub mod memory;
mod observe;
pub mod odd;
pub mod quicklist;
pub mod random;
pub mod scenario;
pub mod sorted_set;
pub mod spell;
pub mod stdio;
pub mod uneven;
pub mod values;

pub use library::{Format, Library};
pub use list::{Cursor, List, Read, Slot};
pub use observe::{NOTED_CALLS, with_seed};
