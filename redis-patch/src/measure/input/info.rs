//! What the saved output of INFO says of the operator's server: its release, and how busy it is.

use std::collections::HashMap;

use super::text;
use crate::servers::server::release_from;

/// `capture` writes this field after each INFO, since Redis 6.0 gives no time finer than a second.
pub const CLOCK_FIELD: &str = "capture_clock_usec";

#[derive(Default)]
pub struct Info {
    /// The server's name and version, such as "Redis 8.6.3".
    pub release: Option<String>,
    /// The load of the busiest server, if there are several.
    pub load: Option<Load>,
    pub uses_io_threads: bool,
}

/// How much of one core a server's main thread used.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Load {
    pub share: f64,
    /// `share` is the mean over this many seconds.
    pub seconds: f64,
    /// Set if there was only one INFO. The mean then covers the server's whole uptime, and hides
    /// its peaks.
    pub is_since_start: bool,
}

/// The fields of one INFO.
#[derive(Default)]
struct Reading(HashMap<String, String>);

impl Info {
    pub fn of<'a>(texts: impl Iterator<Item = &'a [u8]>) -> Self {
        let readings = Vec::from_iter(texts.flat_map(readings));
        let of_one_server = readings.chunk_by(|a, b| a.0.get("run_id") == b.0.get("run_id"));
        let loads = of_one_server.filter_map(|all| {
            let last = all.last()?;
            last.load_since(&all[0]).or(last.load_since_start())
        });
        Self {
            release: readings.iter().find_map(|it| release_from(|field| it.0.get(field).cloned())),
            load: loads.max_by(|a, b| a.share.total_cmp(&b.share)),
            uses_io_threads: readings.iter().any(|it| it.number("io_threads_active") > Some(0.0)),
        }
    }
}

/// Splits a file into the outputs of INFO that it holds. In every fork, each starts with
/// `redis_version`.
fn readings(text: &[u8]) -> Vec<Reading> {
    let mut all = vec![Reading::default()];
    for (_, line) in text::lines(text) {
        let line = String::from_utf8_lossy(line);
        let Some((name, value)) = line.split_once(':') else { continue };
        all.extend((name == "redis_version").then(Reading::default));
        all.last_mut().expect("there is a first").0.insert(name.into(), value.into());
    }
    all.retain(|reading| !reading.0.is_empty());
    all
}

impl Reading {
    fn number(&self, field: &str) -> Option<f64> {
        self.0.get(field)?.parse().ok().filter(|it: &f64| it.is_finite())
    }

    /// Returns the main thread's CPU time. Before Redis 6.2, INFO has only the total for all
    /// threads.
    fn cpu_seconds(&self) -> Option<f64> {
        ["_main_thread", ""].into_iter().find_map(|of| {
            Some(
                self.number(&format!("used_cpu_sys{of}"))?
                    + self.number(&format!("used_cpu_user{of}"))?,
            )
        })
    }

    fn clock_seconds(&self) -> Option<f64> {
        Some(self.number("server_time_usec").or(self.number(CLOCK_FIELD))? / 1e6)
    }

    fn load_since(&self, earlier: &Self) -> Option<Load> {
        let seconds = self.clock_seconds()? - earlier.clock_seconds()?;
        let share = (self.cpu_seconds()? - earlier.cpu_seconds()?) / seconds;
        (seconds > 0.0).then_some(Load { share, seconds, is_since_start: false })
    }

    fn load_since_start(&self) -> Option<Load> {
        let seconds = self.number("uptime_in_seconds").filter(|&seconds| seconds > 0.0)?;
        Some(Load { share: self.cpu_seconds()? / seconds, seconds, is_since_start: true })
    }
}

#[test]
fn the_load_is_that_of_the_busiest_server_over_the_shortest_known_time() {
    let info = |id: &str, seconds: u32, cpu: u32| {
        format!(
            "# Server\r\nredis_version:7.2.4\r\nvalkey_version:9.1.2\r\nrun_id:{id}\r\nuptime_in_seconds:{seconds}\r\n\
             server_time_usec:{seconds}000000\r\nused_cpu_sys:900\r\nused_cpu_user:900\r\n\
             used_cpu_sys_main_thread:{cpu}\r\nused_cpu_user_main_thread:{cpu}\r\n"
        )
    };
    let of = |texts: &[String]| Info::of(texts.iter().map(String::as_bytes));
    let one = of(&[info("a", 100, 10)]);
    assert_eq!(one.release.as_deref(), Some("Valkey 9.1.2"));
    assert_eq!(one.load, Some(Load { share: 0.2, seconds: 100.0, is_since_start: true }));
    let two = of(&[info("b", 100, 5), info("a", 100, 10) + &info("a", 104, 11)]);
    assert_eq!(two.load, Some(Load { share: 0.5, seconds: 4.0, is_since_start: false }));
    assert_eq!(of(&["cmdstat_get:calls=1\n".into()]).load, None);
}
