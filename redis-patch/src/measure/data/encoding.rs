//! Classifies the answers of OBJECT ENCODING and TYPE. Releases add new ones, so an unknown answer
//! is never assumed to be packed or ordered.

const PACKED: [&str; 6] = ["ziplist", "listpack", "listpackex", "intset", "quicklist", "stream"];
const OTHERS_IN_ORDER: [&str; 4] = ["raw", "embstr", "int", "skiplist"];
const TYPES: [&str; 6] = ["string", "list", "set", "zset", "hash", "stream"];

pub fn is_packed(encoding: &str) -> bool {
    PACKED.contains(&encoding) || encoding.ends_with("-listpack")
}

/// Whether two servers that load the same key give the same DUMP of it.
pub fn is_in_order(kind: &str, encoding: &str) -> bool {
    TYPES.contains(&kind) && (PACKED.contains(&encoding) || OTHERS_IN_ORDER.contains(&encoding))
}

/// Counts the keys of types that this program does not know, such as a module's.
#[derive(Default)]
pub struct OtherTypes(std::collections::BTreeMap<String, u64>);

impl OtherTypes {
    pub fn count(&mut self, kind: &str) {
        if !TYPES.contains(&kind) && kind != "none" {
            *self.0.entry(crate::output::plain(kind)).or_default() += 1;
        }
    }

    pub fn note(&self, consequence: &str) -> Option<String> {
        let names =
            crate::output::some_of(self.0.iter().map(|(kind, keys)| format!("{kind} ({keys})")));
        (!self.0.is_empty()).then(|| {
            format!("Types that this tool does not know, with their keys: {names}. {consequence}")
        })
    }
}
