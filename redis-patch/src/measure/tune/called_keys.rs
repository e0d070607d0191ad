//! The keys that a capture calls and that higher limits would pack, and whether they stay packed.
//!
//! A call can turn a packed key into a table, which it then stays until the next load. SORT does
//! that to a sorted set, and so does writing a value that is above the limit.

use std::collections::{BTreeMap, HashSet};

use super::prefixes::prefix_of;
use super::settings::Choice;
use super::survey::Survey;
use crate::Result;
use crate::measure::data::encoding::is_packed;
use crate::measure::data::{Key, Pair};
use crate::measure::traffic::capture::Capture;
use crate::measure::traffic::command::Kind;
use crate::servers::client::Request;
use crate::servers::timing::PIPELINE;

/// The first keys that are called stand for the rest.
const MOST_KEYS: usize = 20_000;
const MOST_BYTES: usize = 8 << 20;
/// A capture is seconds long. If it unpacks this share of a group's keys, the rest will follow in time.
const TOO_MANY_UNPACKED: f64 = 0.1;

/// Each with its size class.
#[derive(Default)]
pub struct CalledKeys(Vec<(Key, usize)>);

#[derive(Default)]
struct Count {
    called: u64,
    unpacked: u64,
}

impl CalledKeys {
    pub fn find(capture: &Capture, survey: &Survey) -> Result<Self> {
        let (mut keys, mut seen, mut bytes) = (Vec::new(), HashSet::new(), 0);
        for group in capture.groups()? {
            for call in &group?.calls {
                for (name, class) in survey.classes_of(call) {
                    if seen.insert((call.database, name.to_vec())) {
                        keys.push((Key { database: call.database, name: name.into() }, class));
                        bytes += name.len();
                    }
                }
            }
            if keys.len() >= MOST_KEYS || bytes >= MOST_BYTES {
                break;
            }
        }
        Ok(Self(keys))
    }

    /// Reads each key whole, and keeps it from expiring. A short capture would otherwise find every
    /// table cold, and so slower than it is in service.
    pub fn warm(&self, pair: &mut Pair) -> Result<()> {
        for page in self.0.chunks(PIPELINE) {
            let requests = page.iter().flat_map(|(key, _)| about(key, ["DEBUG OBJECT", "PERSIST"]));
            pair.call_all(&Vec::from_iter(requests))?;
        }
        Ok(())
    }

    /// After a replay under `choice`: the groups of keys, by type and prefix, that do not stay packed.
    pub fn unpacked_groups(
        &self,
        pair: &mut Pair,
        survey: &Survey,
        choice: &Choice,
    ) -> Result<Vec<(Kind, Vec<u8>)>> {
        let class_of = |at: usize| &survey.classes.0[at];
        let packed =
            Vec::from_iter(self.0.iter().filter(|&&(_, at)| class_of(at).is_changed_by(choice)));
        let mut groups = BTreeMap::<_, Count>::new();
        for page in packed.chunks(PIPELINE) {
            let ask = page
                .iter()
                .flat_map(|(key, at)| about(key, ["OBJECT ENCODING", class_of(*at).kind.length()]));
            let replies = pair.0[1].call_all(&Vec::from_iter(ask))?;
            for ((key, at), replies) in page.iter().zip(replies.chunks(3)) {
                let (kind, encoding, len) =
                    (class_of(*at).kind, replies[1].text(), replies[2].int() as u64);
                // A key that has outgrown the limit says nothing of the others.
                let fits = choice
                    .limit(kind)
                    .is_some_and(|limit| (1..=limit.most_entries()).contains(&len));
                let count = groups.entry((kind, prefix_of(&key.name).to_vec())).or_default();
                count.called += 1;
                count.unpacked += u64::from(fits && !is_packed(&encoding));
            }
        }
        groups.retain(|_, count| count.unpacked as f64 > TOO_MANY_UNPACKED * count.called as f64);
        Ok(groups.into_keys().collect())
    }
}

/// Selects a key's database, and makes two calls on the key.
fn about(key: &Key, commands: [&str; 2]) -> [Request; 3] {
    let [first, second] = commands.map(|command| Request::new(command).with(&key.name));
    [Request::new("SELECT").with(key.database.to_string()), first, second]
}
