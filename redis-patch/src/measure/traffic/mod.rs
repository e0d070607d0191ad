//! Calls on the operator's own keys, and what they cost in two servers.
//!
//! There are two sources of calls. A `capture` has those that clients really made, and `invented`
//! makes some up from `templates`. Both yield a `call::Group` at a time, and both go through the
//! one `replay`, which sends them to the two servers and times each call. It keeps only a
//! hash of each `reply`. `reply_size` and `growth` estimate those beforehand, so that no server has to
//! buffer too much.

mod arrivals;
pub mod call;
pub mod capture;
pub mod command;
mod growth;
pub mod invented;
mod kept_calls;
pub mod key_sample;
pub mod known_commands;
pub mod mix;
pub mod replay;
pub mod reply;
pub mod reply_size;
mod rewrite;
pub mod round_trip;
pub mod sampled_key;
pub mod templates;
