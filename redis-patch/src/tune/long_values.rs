//! Packed keys that hold longer values than today's limit allows. A load checks only the number
//! of entries, so they look as if they needed no setting, and become tables as they are written.

use super::limits::Choice;
use super::survey::{Survey, read_members};
use crate::Result;
use crate::data::Pair;
use crate::servers::client::Request;
use crate::traffic::Kind;

const KEYS_PER_BAND: usize = 2000;

/// The longest value in a sample of each type's packed keys.
pub struct LongValues(Vec<(Kind, u64)>);

impl LongValues {
    /// Looks in the first server, which has today's settings.
    pub fn find(pair: &mut Pair, survey: &Survey) -> Result<Self> {
        let mut found = Vec::new();
        for group in survey.bands.iter().filter(|it| it.reach.is_none()).map(|it| &it.group) {
            if !survey.limits.can_pack_strings(group.kind) {
                continue;
            }
            let mut longest = 0;
            for subject in group.subjects.iter().step_by(group.subjects.len() / KEYS_PER_BAND + 1) {
                let key = &subject.key;
                pair.select(key.database)?;
                let today = &mut pair.0[0];
                let encoding =
                    today.call_all(&[Request::new("OBJECT ENCODING").with(&key.name)])?;
                if matches!(encoding[0].bytes(), b"listpack" | b"listpackex" | b"ziplist") {
                    let members = today.call_all(&[read_members(group.kind, &key.name)])?;
                    longest = members[0]
                        .items()
                        .iter()
                        .fold(longest, |most, it| most.max(it.bytes().len()));
                }
            }
            found.push((group.kind, longest as u64));
        }
        Ok(Self(found))
    }

    /// One for each type whose limit would still be too low after `choice`.
    pub fn notes(&self, survey: &Survey, choice: &Choice) -> Vec<String> {
        let note = |&(kind, longest): &(Kind, u64)| {
            let is_too_low = choice.reach(kind).is_none_or(|it| it.value < longest);
            let line = survey.limits.line_for_value(kind, longest).filter(|_| is_too_low)?;
            Some(format!(
                "Some keys were packed under a higher limit than these settings have, with values of up to {longest} bytes. Writing such a value makes its key a table again, so keep `{line}`."
            ))
        };
        self.0.iter().filter_map(note).collect()
    }
}
