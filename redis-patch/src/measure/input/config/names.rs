//! What a setting's name tells. A release adds settings, so a name may also tell nothing.

#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Bearing {
    /// It decides how data is loaded or stored.
    ShapesData,
    /// It is about the network, replication, files, logs or threads.
    Irrelevant,
    Unknown,
}

const TYPES: &str = "hash- list- set- zset- stream- hll- array-";
const SHAPING: &str = "sanitize-dump-payload databases cluster-databases rdbchecksum rdb-version-check \
    proto-max-bulk-len maxmemory maxmemory-policy ignore-warnings key-memory-histograms";

/// These, and any that start with one of them.
const IRRELEVANT: &str = "acl active always-show-logo aof append auto-aof availability-zone bgsave bind bio \
    busy-reply client cluster commandlog crash daemonize dbfilename debug dir disable-thp dual-channel \
    dynamic-hz enable- extended-redis gopher hash-seed hide-user-data hz import-mode io-threads jemalloc \
    key-load-delay latency lazy lfu- loading-process locale log lookahead lua- master max-new- maxclients \
    maxmemory- min-io-threads min-replicas min-slaves min-string-size mptcp no-appendfsync notify- oom-score \
    pidfile port prefetch primary proc-title propagation protected-mode rdb-del rdb-key-save rdb-save \
    rdbcompression rdma repl req-res requirepass save server set-proc-title shutdown slave slot-migration \
    slowlog socket-mark stop-writes supervised syslog tcp- timeout tls- tracking unixsocket use-exit user \
    watchdog";

/// In a name that is not known, any of these words keeps it from a server.
const OUTWARD: &str = "addr address bind dir file host ip listen path port sock socket url";

pub fn bearing(name: &str) -> Bearing {
    let starts_with_one_of =
        |starts: &str| starts.split_whitespace().any(|it| name.starts_with(it));
    if !is_name(name) {
        Bearing::Unknown
    } else if SHAPING.split_whitespace().any(|it| it == name) {
        Bearing::ShapesData
    } else if starts_with_one_of(IRRELEVANT) {
        Bearing::Irrelevant
    } else if starts_with_one_of(TYPES) && !points_outward(name) {
        Bearing::ShapesData
    } else {
        Bearing::Unknown
    }
}

/// A module's own have a dot.
pub fn is_name(word: &str) -> bool {
    word.starts_with(char::is_alphabetic)
        && word.bytes().all(|byte| byte.is_ascii_alphanumeric() || b"-_.".contains(&byte))
}

/// Whether one that is not known looks like a limit or a switch, and not like a place.
pub fn is_safe_to_try(name: &str, value: &[u8]) -> bool {
    let value = String::from_utf8_lossy(value).to_lowercase();
    let is_number = value.trim_end_matches(['k', 'm', 'g', 'b']).parse::<i64>().is_ok();
    is_name(name) && !points_outward(name) && (is_number || value == "yes" || value == "no")
}

pub fn may_be_secret(name: &str) -> bool {
    ["auth", "credential", "pass", "pin", "secret", "seed", "token"]
        .iter()
        .any(|word| name.contains(word))
}

fn points_outward(name: &str) -> bool {
    name.split(['-', '_', '.']).any(|word| OUTWARD.split(' ').any(|it| it == word))
}

/// The same for each of a setting's two names.
pub fn canonical(name: &str) -> String {
    name.replace("ziplist", "listpack")
}
