//! The keys that a capture calls and that higher limits would pack, and whether they stay packed.
//!
//! A call can turn a packed key into a table, and it then stays a table until the data is loaded
//! again. SORT does that to a sorted set, and so does writing a value that is above the limit.

use std::collections::{BTreeMap, HashSet};

use super::prefixes::prefix_of;
use super::settings::Choice;
use super::survey::Survey;
use crate::Result;
use crate::measure::data::encoding::is_packed;
use crate::measure::data::{Key, Pair};
use crate::measure::traffic::capture::Capture;
use crate::servers::catalogue::Kind;
use crate::servers::client::Request;
use crate::servers::timing::PIPELINE;

/// Only the first keys of a capture are tracked, up to this many keys or bytes of their names.
const MOST_KEYS: usize = 20_000;
const MOST_BYTES: usize = 8 << 20;
/// A capture lasts only seconds. If it unpacks this share of the keys with one prefix, the server's
/// real traffic is assumed to unpack the rest in time.
const TOO_MANY_UNPACKED: f64 = 0.1;

#[derive(Default)]
pub struct CalledKeys {
    keys: Vec<CalledKey>,
}

struct CalledKey {
    key: Key,
    /// The index of the key's size class.
    class: usize,
}

#[derive(Default)]
struct Count {
    called: u64,
    unpacked: u64,
}

impl CalledKeys {
    pub fn find(capture: &Capture, survey: &Survey) -> Result<Self> {
        let mut keys = Vec::new();
        let mut seen = HashSet::new();
        let mut bytes = 0;
        for group in capture.groups()? {
            for call in &group?.calls {
                for (name, class) in survey.classes_of(call) {
                    if seen.insert((call.database, name.to_vec())) {
                        let key = Key { database: call.database, name: name.into() };
                        keys.push(CalledKey { key, class });
                        bytes += name.len();
                    }
                }
            }
            if keys.len() >= MOST_KEYS || bytes >= MOST_BYTES {
                break;
            }
        }
        Ok(Self { keys })
    }

    /// Reads each key whole, to bring it into the processor's caches, and stops it from expiring. A
    /// short capture would otherwise find every table uncached, and so slower than in production.
    pub fn warm(&self, pair: &mut Pair) -> Result<()> {
        for page in self.keys.chunks(PIPELINE) {
            let requests = page.iter().flat_map(|it| about(&it.key, ["DEBUG OBJECT", "PERSIST"]));
            pair.call_all(&Vec::from_iter(requests))?;
        }
        Ok(())
    }

    /// Finds the groups of keys that a replay under `choice` has turned back into tables. Each
    /// group is a type and a prefix of key names.
    pub fn unpacked_groups(
        &self,
        pair: &mut Pair,
        survey: &Survey,
        choice: &Choice,
    ) -> Result<Vec<(Kind, Vec<u8>)>> {
        let class_of = |at: usize| &survey.classes.list[at];
        let packed =
            Vec::from_iter(self.keys.iter().filter(|it| class_of(it.class).is_changed_by(choice)));
        let mut groups = BTreeMap::<_, Count>::new();
        for page in packed.chunks(PIPELINE) {
            let ask = page.iter().flat_map(|it| {
                about(&it.key, ["OBJECT ENCODING", class_of(it.class).kind.length()])
            });
            let replies = pair.candidate.call_all(&Vec::from_iter(ask))?;
            for (CalledKey { key, class }, replies) in page.iter().zip(replies.chunks(3)) {
                let kind = class_of(*class).kind;
                let encoding = replies[1].text();
                let len = replies[2].int() as u64;
                // A key that simply outgrew the limit does not show that others will be unpacked.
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

/// The requests that select a key's database and then call both commands on the key.
fn about(key: &Key, commands: [&str; 2]) -> [Request; 3] {
    let [first, second] = commands.map(|command| Request::new(command).with(&key.name));
    [Request::new("SELECT").with(key.database.to_string()), first, second]
}
