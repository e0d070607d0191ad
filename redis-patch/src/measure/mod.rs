//! The tools that measure servers on an operator's own data: `capture`, `compare` and `tune`.
//!
//! ```text
//! a running server ── capture ──> a folder of files
//!                                      │
//!                   input: reads the files, and starts two servers on the snapshot
//!                    │                                          │
//!   data: compares their keys                traffic: replays calls on both, and times them
//!                    └──────────────────┬───────────────────────┘
//!            compare: are they the same?   tune: which limits save memory?
//! ```
//!
//! `room` says how much memory is left, and `progress` shows how far a stage has come.

pub mod capture;
pub mod compare;
mod data;
mod input;
mod progress;
mod room;
mod traffic;
pub mod tune;
