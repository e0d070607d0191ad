//! Requests on the operator's own keys: what they cost in two servers, and whether the replies agree.

mod command;
mod mix;
mod row;
mod subject;

pub use command::{Command, Kind, Role};
pub use mix::Mix;
pub use row::{Effort, Row, measure};
pub use subject::{Group, SCRATCH_KEY, hold_still};
