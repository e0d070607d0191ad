//! Whether larger nodes would make the lists smaller. A load keeps each node as it was saved, so
//! this is measured on copies, and is not part of the advice.

use super::search::WORTHWHILE;
use super::survey::Survey;
use crate::Result;
use crate::data::Pair;
use crate::output::size;
use crate::servers::client::{Reply, Request};
use crate::servers::server::Server;
use crate::traffic::{Kind, SCRATCH_KEY};

/// Nodes of 8, 16 and 32 KiB.
const FILLS: [&str; 3] = ["-2", "-3", "-4"];
const LISTS_PER_BAND: usize = 100;
const MOST_COPIED: u64 = 20_000;

pub fn note(pair: &mut Pair, survey: &Survey, memory: u64) -> Result<Option<String>> {
    let server = &mut pair.0[0];
    let is_new = server.setting("list-max-listpack-size")?.is_some();
    let name = if is_new { "list-max-listpack-size" } else { "list-max-ziplist-size" };
    let Some(today) = server.setting(name)? else { return Ok(None) };
    let mut savings = [0.0; FILLS.len()];
    for group in survey.bands.iter().map(|band| &band.group).filter(|it| it.kind == Kind::List) {
        let lists = Vec::from_iter(
            group.subjects.iter().step_by(group.subjects.len() / LISTS_PER_BAND + 1),
        );
        for list in &lists {
            server.order(&format!("SELECT {}", list.key.database))?;
            let read = Request::new("LRANGE")
                .with(&list.key.name)
                .with("0")
                .with((MOST_COPIED - 1).to_string());
            let [len, values] =
                &server.call_all(&[Request::new("LLEN").with(&list.key.name), read])?[..]
            else {
                continue;
            };
            let share = len.int() as f64 / values.items().len().max(1) as f64
                * group.population as f64
                / lists.len() as f64;
            let before = size_of_copy(server, name, &today, values)?;
            for (saving, fill) in savings.iter_mut().zip(FILLS) {
                *saving += (before - size_of_copy(server, name, fill, values)?) * share;
            }
        }
    }
    server.order(&format!("CONFIG SET {name} {today}"))?;
    let best = savings.into_iter().fold(0.0, f64::max);
    let least_with_most = FILLS
        .iter()
        .zip(savings)
        .find(|it| it.1 >= 0.8 * best && it.1 >= WORTHWHILE * memory as f64);
    Ok(least_with_most.map(|(fill, saving)| {
        format!(
            "`{name} {fill}` would save about {} more, but only as the lists are written anew. It is not in these figures, and its cost is not measured.",
            size(saving as u64)
        )
    }))
}

fn size_of_copy(server: &mut Server, setting: &str, fill: &str, values: &Reply) -> Result<f64> {
    let about = |command| Request::new(command).with(SCRATCH_KEY);
    let push = values.items().iter().map(Reply::bytes).fold(about("RPUSH"), Request::with);
    let measure = about("MEMORY USAGE").with("SAMPLES").with("0");
    let requests = [
        Request::new(&format!("CONFIG SET {setting} {fill}")),
        about("DEL"),
        push,
        measure,
        about("DEL"),
    ];
    Ok(server.call_all(&requests)?[3].int() as f64)
}
