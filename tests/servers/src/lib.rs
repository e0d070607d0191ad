//! What the twins and the replicas are given.

pub mod payload;
pub mod workload;
