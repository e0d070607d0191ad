//! Classifies a setting by its name. Each release adds settings, so a name may be unknown.

#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Relevance {
    /// The setting decides how data is loaded or stored.
    ShapesData,
    /// The setting is about the network, replication, files, logs or threads.
    Irrelevant,
    Unknown,
}

const TYPES: &str = "hash- list- set- zset- stream- hll- array-";
const SHAPING: &str = "sanitize-dump-payload databases cluster-databases rdbchecksum rdb-version-check \
    proto-max-bulk-len maxmemory maxmemory-policy ignore-warnings key-memory-histograms";

/// A setting is irrelevant if its name starts with one of these.
const IRRELEVANT: &str = "acl active always-show-logo aof append auto-aof availability-zone bgsave bind bio \
    busy-reply client cluster commandlog crash daemonize dbfilename debug dir disable-thp dual-channel \
    dynamic-hz enable- extended-redis gopher hash-seed hide-user-data hz import-mode io-threads jemalloc \
    key-load-delay latency lazy lfu- loading-process locale log lookahead lua- master max-new- maxclients \
    maxmemory- min-io-threads min-replicas min-slaves min-string-size mptcp no-appendfsync notify- oom-score \
    pidfile port prefetch primary proc-title propagation protected-mode rdb-del rdb-key-save rdb-save \
    rdbcompression rdma repl req-res requirepass save server set-proc-title shutdown slave slot-migration \
    slowlog socket-mark stop-writes supervised syslog tcp- timeout tls- tracking unixsocket use-exit user \
    watchdog";

/// An unknown setting is never given to a server if its name has one of these words, because it may
/// name an address or a file.
const ADDRESS_WORDS: &str = "addr address bind dir file host ip listen path port sock socket url";

pub fn relevance(name: &str) -> Relevance {
    let starts_with_one_of =
        |starts: &str| starts.split_whitespace().any(|it| name.starts_with(it));
    if !is_name(name) {
        Relevance::Unknown
    } else if SHAPING.split_whitespace().any(|it| it == name) {
        Relevance::ShapesData
    } else if starts_with_one_of(IRRELEVANT) {
        Relevance::Irrelevant
    } else if starts_with_one_of(TYPES) && !may_name_an_address(name) {
        Relevance::ShapesData
    } else {
        Relevance::Unknown
    }
}

/// Whether a word has the form of a setting's name. The names of a module's settings have a dot.
pub fn is_name(word: &str) -> bool {
    word.starts_with(char::is_alphabetic)
        && word.bytes().all(|byte| byte.is_ascii_alphanumeric() || b"-_.".contains(&byte))
}

/// Whether an unknown setting looks like a limit or a yes/no switch, rather than an address or a
/// path.
pub fn is_safe_to_try(name: &str, value: &[u8]) -> bool {
    let value = String::from_utf8_lossy(value).to_lowercase();
    let is_number = value.trim_end_matches(['k', 'm', 'g', 'b']).parse::<i64>().is_ok();
    is_name(name) && !may_name_an_address(name) && (is_number || value == "yes" || value == "no")
}

pub fn may_be_secret(name: &str) -> bool {
    ["auth", "credential", "pass", "pin", "secret", "seed", "token"]
        .iter()
        .any(|word| name.contains(word))
}

fn may_name_an_address(name: &str) -> bool {
    name.split(['-', '_', '.']).any(|word| ADDRESS_WORDS.split(' ').any(|it| it == word))
}

/// Returns the same name for a setting's ziplist spelling and its listpack spelling.
pub fn canonical(name: &str) -> String {
    name.replace("ziplist", "listpack")
}
