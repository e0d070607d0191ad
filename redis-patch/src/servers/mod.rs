//! Starts Redis servers side by side, talks to them and times them.

pub mod catalogue;
pub mod client;
pub mod confine;
pub mod random;
pub mod server;
pub mod template;
pub mod timing;
