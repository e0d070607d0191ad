//! Finds packed keys that hold longer values than the current limit allows.
//!
//! Loading a packed key checks only its number of entries. So such a key seems to need no higher
//! limit, but it becomes a table as soon as a long value is written to it.

use super::settings::Choice;
use super::survey::{Survey, longest_in, read_whole};
use crate::Result;
use crate::measure::data::Pair;
use crate::measure::data::encoding::is_packed;
use crate::measure::traffic::reply_size::AT_ONCE;
use crate::measure::traffic::sampled_key::SampledKey;
use crate::servers::catalogue::Kind;
use crate::servers::client::Request;

const KEYS_PER_TYPE: usize = 2000;

pub struct LongValues {
    /// The bytes of the longest value in a sample of each type's packed keys.
    longest: Vec<(Kind, u64)>,
}

impl LongValues {
    /// Reads the keys from the baseline.
    pub fn find(pair: &mut Pair, survey: &Survey) -> Result<Self> {
        let mut found = Vec::new();
        for sample in survey
            .samples_of_other_keys()
            .iter()
            .filter(|it| survey.settings.can_pack_strings(it.kind))
        {
            let mut longest = 0;
            for SampledKey { key, size, .. } in
                sample.keys.iter().step_by(sample.keys.len() / KEYS_PER_TYPE + 1)
            {
                pair.select(key.database)?;
                let baseline = &mut pair.baseline;
                let encoding = baseline.call(&Request::new("OBJECT ENCODING").with(&key.name))?;
                if is_packed(&encoding.text())
                    && size.bytes < AT_ONCE
                    && encoding.bytes() != b"intset"
                {
                    let members = baseline.call(&read_whole(sample.kind, &key.name))?;
                    longest = longest.max(longest_in(&members));
                }
            }
            found.push((sample.kind, longest));
        }
        Ok(Self { longest: found })
    }

    /// Returns a warning for each type whose limit on values would still be too low under `choice`.
    pub fn risks(&self, survey: &Survey, choice: &Choice) -> Vec<String> {
        let risk = |&(kind, longest): &(Kind, u64)| {
            let is_too_low = choice.limit(kind).is_none_or(|it| it.value < longest);
            let line = survey.settings.change_for_value(kind, longest).filter(|_| is_too_low)?;
            Some(format!(
                "Some keys were packed under a higher limit than these settings have, with values of up to {longest} bytes. Writing such a value unpacks its key, so keep `{line}`."
            ))
        };
        self.longest.iter().filter_map(risk).collect()
    }
}
