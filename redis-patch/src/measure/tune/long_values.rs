//! Packed keys that hold longer values than today's limit allows. A load checks only the number
//! of entries, so they look as if they needed no setting, and become tables when a long value is written.

use super::settings::Choice;
use super::survey::{Survey, longest_in, read_whole};
use crate::Result;
use crate::measure::data::Pair;
use crate::measure::data::encoding::is_packed;
use crate::measure::traffic::command::Kind;
use crate::measure::traffic::reply_size::AT_ONCE;
use crate::measure::traffic::sampled_key::SampledKey;
use crate::servers::client::Request;

const KEYS_PER_TYPE: usize = 2000;

/// The longest value in a sample of each type's packed keys.
pub struct LongValues(Vec<(Kind, u64)>);

impl LongValues {
    /// Looks in the first server, which has today's settings.
    pub fn find(pair: &mut Pair, survey: &Survey) -> Result<Self> {
        let mut found = Vec::new();
        for sample in
            survey.unchanging().iter().filter(|it| survey.settings.can_pack_strings(it.kind))
        {
            let mut longest = 0;
            for SampledKey { key, size, .. } in
                sample.keys.iter().step_by(sample.keys.len() / KEYS_PER_TYPE + 1)
            {
                pair.select(key.database)?;
                let today = &mut pair.0[0];
                let encoding = today.call(&Request::new("OBJECT ENCODING").with(&key.name))?;
                if is_packed(&encoding.text())
                    && size.bytes < AT_ONCE
                    && encoding.bytes() != b"intset"
                {
                    let members = today.call(&read_whole(sample.kind, &key.name))?;
                    longest = longest.max(longest_in(&members));
                }
            }
            found.push((sample.kind, longest));
        }
        Ok(Self(found))
    }

    /// One for each type whose limit would still be too low after `choice`.
    pub fn risks(&self, survey: &Survey, choice: &Choice) -> Vec<String> {
        let risk = |&(kind, longest): &(Kind, u64)| {
            let is_too_low = choice.limit(kind).is_none_or(|it| it.value < longest);
            let line = survey.settings.change_for_value(kind, longest).filter(|_| is_too_low)?;
            Some(format!(
                "Some keys were packed under a higher limit than these settings have, with values of up to {longest} bytes. Writing such a value makes its key a table again, so keep `{line}`."
            ))
        };
        self.0.iter().filter_map(risk).collect()
    }
}
