//! Requests on the operator's own keys, captured or invented, and what they cost in two servers.

pub mod capture;
pub mod command;
pub mod key_sample;
pub mod mix;
pub mod replay;
pub mod reply_size;
mod rewrite;
pub mod sampled_key;
pub mod templates;
