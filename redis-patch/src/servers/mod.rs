//! What it takes to run Redis servers side by side, and to talk to them.

pub mod catalogue;
pub mod client;
pub mod confine;
pub mod random;
pub mod server;
pub mod template;
pub mod timing;
