//! Prints this library's time as a multiple of the fastest C build's, and writes every
//! measurement to build/bench.tsv. benches/run builds the peers, and passes them in.

mod contestants;
mod drawn;
mod losses;
mod shapes;
mod timing;
mod uneven;
mod workloads;
mod worst_cases;

use std::fmt::Write;
use std::{env, fs};

use against_c::Format;
use contestants::Contestants;
use shapes::{Data, FULL, SHAPES};
use timing::Comparison;
use workloads::{Needs, WORKLOADS};

fn main() {
    let (mut peers, mut earlier, mut words) = (Vec::new(), None, Vec::new());
    let mut arguments = env::args().skip(1).map(|argument| &*argument.leak());
    let mut seeds = None;
    while let Some(argument) = arguments.next() {
        match argument {
            "--peer" => peers.extend(arguments.next()),
            "--earlier" => earlier = arguments.next(),
            "--losses" => {
                let mut number = || arguments.next()?.parse::<u64>().ok();
                let (first, count) = number().zip(number()).expect("--losses SEED COUNT");
                seeds = Some(first..first + count);
            }
            word => words.push(word.to_lowercase()),
        }
    }
    assert!(!peers.is_empty(), "run this through `make bench`, which builds the peers");
    let is_wanted = |name: &str| words.iter().all(|word| name.to_lowercase().contains(word));
    let mut tsv = String::from("format\tworkload\tshape\tcost\tour_ns\tc_ns\tfastest_c\n");
    let both = Format::BOTH.map(|format| Contestants::load(format, &peers, earlier));
    let save = |name, tsv| {
        fs::write(format!("{}/../build/{name}", env!("CARGO_MANIFEST_DIR")), tsv).unwrap()
    };
    if let Some(seeds) = seeds {
        uneven::search(&both, seeds.clone(), &is_wanted);
        return save("losses.tsv", losses::search(&both, seeds, &is_wanted));
    }
    for contestants in &both {
        print_tables(contestants, &is_wanted, &mut tsv);
    }
    if is_wanted("worst cases") {
        worst_cases::print(&both[0]);
    }
    save(if words.is_empty() { "bench.tsv" } else { "bench-part.tsv" }, tsv);
}

type Row = (&'static str, Vec<Option<Comparison>>);

fn print_tables(contestants: &Contestants, is_wanted: &dyn Fn(&str) -> bool, tsv: &mut String) {
    let format = contestants.ours.format();
    let mut rows: Vec<Row> = WORKLOADS.iter().map(|workload| (workload.name, Vec::new())).collect();
    for shape in &SHAPES {
        let mut data = None;
        for (workload, (row, cells)) in WORKLOADS.iter().zip(&mut rows) {
            let column = shape.name;
            let is_run = workload.applies_to(format, shape)
                && is_wanted(&format!("{format:?} {row} {column}"));
            cells.push(is_run.then(|| {
                let data = &*data.get_or_insert_with(|| Data::new(format, shape, FULL));
                let field = match workload.needs {
                    Needs::Nothing => contestants.clone(),
                    Needs::Redis6_2 => contestants.without_redis_6_0(),
                    // The earlier commit is built with the default signatures.
                    Needs::FindWithoutList => Contestants { earlier: None, ..contestants.clone() },
                };
                let result = timing::race(&field, timing::ROUNDS, |library, random| {
                    (workload.run)(library, data, random)
                });
                let Comparison { cost, our_ns, c_ns, fastest, .. } = result;
                writeln!(
                    tsv,
                    "{format:?}\t{row}\t{column}\t{cost:.2}\t{our_ns:.1}\t{c_ns:.1}\t{fastest}"
                )
                .unwrap();
                result
            }));
        }
        eprint!("{}", if data.is_some() { "." } else { "" });
    }
    print_table(&format!("{format:?}: our time as a multiple of the fastest C's"), &rows, |cell| {
        Some(cell.cost)
    });
    if let Some(earlier) = contestants.earlier {
        print_table(
            &format!("{format:?}: our time as a multiple of that at commit {}", earlier.name),
            &rows,
            |cell| cell.over_earlier,
        );
    }
}

fn print_table(title: &str, rows: &[Row], figure: impl Fn(&Comparison) -> Option<f64>) {
    let mut has_heading = false;
    for (name, cells) in rows {
        let figures: Vec<_> = cells.iter().map(|cell| cell.as_ref().and_then(&figure)).collect();
        if figures.iter().all(Option::is_none) {
            continue;
        }
        if !std::mem::replace(&mut has_heading, true) {
            println!("\n{title}\n");
            print_row("Workload", SHAPES.iter().map(|shape| shape.name.into()));
            print_row("---", SHAPES.iter().map(|_| "---:".into()));
        }
        print_row(
            name,
            figures
                .iter()
                .map(|figure| figure.map(|cost| format!("{cost:.2}")).unwrap_or_default()),
        );
    }
}

fn print_row(name: &str, cells: impl Iterator<Item = String>) {
    print!("| {name:29} |");
    cells.for_each(|cell| print!(" {cell:>5} |"));
    println!();
}
