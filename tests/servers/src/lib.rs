//! The commands and RESTORE payloads that `tests/twins` and `tests/replicas` send to servers.

pub mod payload;
pub mod workload;
