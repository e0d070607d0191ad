//! Calls on the operator's own keys, and what they cost in two servers.
//!
//! There are two sources of calls. `capture` reads those that clients really made, and `invented`
//! makes some up from `templates`. Both yield one `call::Group` at a time to `replay`, which sends
//! the calls to the two servers and times each. Only a hash of each `reply` is kept. `reply_size`
//! and `growth` estimate the replies' sizes beforehand, so that no server has to buffer too much.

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
mod templates;
