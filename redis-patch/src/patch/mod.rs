//! The tools that put the library in place of someone's C: `apply` for a Redis tree, and `replace`
//! for any other program.
//!
//! ```text
//! apply: a Redis tree ───────┐                            ┌──> apply: src/ziplist-rs/ in the tree
//!                            ├─> proof ──> library ───────┤
//! replace: a program's files ┘                            └──> replace: one archive
//! ```
//!
//! Each tool describes its C as `proof::Sources`, and says in a `plan` what it wants replaced.
//! `proof` runs the same calls on that C and on the library, and removes from the plan every
//! function that differs. `library` then cuts the library down to the functions that are left.
//!
//! `tools` runs the compiler and binutils. `c_text` reads C source, and `elf` reads object files.

pub mod apply;
mod c_text;
mod elf;
mod library;
mod plan;
mod proof;
pub mod replace;
mod tools;
