//! `make bench`: prints how many times faster than the fastest C build this library is, and
//! writes every measurement to build/bench.tsv. Arguments pick rows and columns by substring.

mod shapes;
mod timing;
mod workloads;
mod worst_cases;

use std::fmt::Write;
use std::{env, fs};

use against_c::Format;
use shapes::{Data, SHAPES};
use workloads::WORKLOADS;

fn main() {
    let words: Vec<String> = env::args().skip(1).collect();
    let is_wanted =
        |name: &str| words.iter().all(|word| name.to_lowercase().contains(&word.to_lowercase()));
    let mut tsv = String::from("format\tworkload\tshape\tratio\tour_ns\tc_ns\tfastest_c\n");
    for format in Format::BOTH {
        print_table(format, &is_wanted, &mut tsv);
    }
    if is_wanted("worst cases") {
        worst_cases::print();
    }
    if words.is_empty() {
        fs::write(concat!(env!("CARGO_MANIFEST_DIR"), "/../build/bench.tsv"), tsv).unwrap();
    }
}

fn print_table(format: Format, is_wanted: &dyn Fn(&str) -> bool, tsv: &mut String) {
    let data: Vec<_> = SHAPES.iter().map(|shape| Data::new(format, shape)).collect();
    let mut has_heading = false;
    for workload in WORKLOADS.iter().filter(|workload| workload.applies_to(format)) {
        let mut cells = Vec::new();
        for data in &data {
            let is_run = is_wanted(&format!("{format:?} {} {}", workload.name, data.shape.name));
            cells.push(is_run.then(|| {
                let result = timing::compare(format, workload, data);
                let timing::Comparison { ratio, our_ns, c_ns, fastest } = result;
                let (row, column) = (workload.name, data.shape.name);
                writeln!(
                    tsv,
                    "{format:?}\t{row}\t{column}\t{ratio:.2}\t{our_ns:.1}\t{c_ns:.1}\t{fastest}"
                )
                .unwrap();
                let is_short =
                    (ratio * 100.0).round() / 100.0 < workload.target(format, data.shape);
                format!("{ratio:.2}{}", if is_short { "!" } else { "" })
            }));
        }
        if cells.iter().all(Option::is_none) {
            continue;
        }
        if !std::mem::replace(&mut has_heading, true) {
            println!(
                "\n{format:?}: times the speed of the fastest C. A ! marks a missed target.\n"
            );
            print_row("Workload", "Target", SHAPES.iter().map(|shape| shape.name.into()));
            print_row("---", "---:", SHAPES.iter().map(|_| "---:".into()));
        }
        let target = workload.targets[format as usize].to_string();
        print_row(workload.name, &target, cells.into_iter().map(Option::unwrap_or_default));
    }
}

fn print_row(name: &str, target: &str, cells: impl Iterator<Item = String>) {
    print!("| {name:29} | {target:>6} |");
    cells.for_each(|cell| print!(" {cell:>5} |"));
    println!();
}
