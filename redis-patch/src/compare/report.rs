//! What the operator reads, on stdout.

use super::census::{Census, Tally};
use super::speed::Row;

/// Two runs of one server differ by about this much.
const NOISE: f64 = 1.05;

fn size(bytes: u64) -> String {
    match bytes {
        ..1_000_000 => format!("{:.1} kB", bytes as f64 / 1e3),
        _ => format!("{:.1} MB", bytes as f64 / 1e6),
    }
}

pub fn print_data(census: &Census, [stock, patched]: [u64; 2]) {
    let Census { databases, all: Tally { keys, bytes }, differing, unordered, .. } = *census;
    let place = format!("in {databases} database{}", if databases == 1 { "" } else { "s" });
    if differing == 0 {
        println!("Data:    the same, by digest and by DUMP: {keys} keys {place}");
        if unordered > 0 {
            println!(
                "         ({unordered} are hash tables, whose order is random: by digest and DUMP's length)"
            );
        }
    } else {
        println!("Data:    DIFFERENT in {differing} of {keys} keys {place}. The first:");
        census.first_differences.iter().for_each(|line| println!("           {line}"));
    }
    println!("Memory:  {} in stock, {} in patched", size(stock), size(patched));

    let sum = |part: fn(Tally) -> u64| {
        census.served.values().map(|served| part(served.tally)).sum::<u64>()
    };
    let (our_keys, our_bytes) = (sum(|tally| tally.keys), sum(|tally| tally.bytes));
    println!(
        "Handled: {our_keys} of {keys} keys, and {} of {}, are in this library's encodings",
        size(our_bytes),
        size(bytes)
    );
    for (kind, served) in &census.served {
        println!(
            "         {kind:<7} {:>10} keys {:>11}",
            served.tally.keys,
            size(served.tally.bytes)
        );
    }
}

pub fn print_speed(rows: &[Row], census: &Census, formats: &str) {
    if rows.is_empty() {
        println!(
            "Speed:   nothing is gained: no hash, set, sorted set or list here suits this library"
        );
        if census.served.is_empty() && !formats.contains("listpack") {
            println!(
                "         Only the ziplist is replaced. From Redis 7 on, the gain needs apply --all."
            );
        }
        return;
    }
    println!("Speed:   server CPU time per request");
    println!(
        "         {:<9} {:>7} {:>10} {:>12} {:>6}",
        "command", "keys", "stock, ns", "patched, ns", "ratio"
    );
    for &Row { command, keys, figures: [stock, patched, ratio] } in rows {
        let verdict = match ratio {
            NOISE.. => "",
            _ if ratio * NOISE >= 1.0 => "  no gain",
            _ => "  slower",
        };
        println!(
            "         {command:<9} {keys:>7} {stock:>10.0} {patched:>12.0} {ratio:>6.2}{verdict}"
        );
    }
}
