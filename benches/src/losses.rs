//! Times every reading call on many drawn shapes, to find where the C is faster.

use std::collections::BTreeMap;
use std::ops::Range;

use crate::contestants::Contestants;
use crate::drawn;
use crate::shapes::{Data, Effort};
use crate::timing::{Comparison, median, race};
use crate::workloads::{Needs, WORKLOADS, Workload};

/// Above this cost, a call counts as slower than the C.
const LOSS: f64 = 1.05;
/// Each call is first timed briefly. If its cost is above this, it is timed again at length.
const SUSPECT: f64 = 1.03;
const FIRST_LOOK: (Effort, usize) = (Effort { entries: 4096, lists: 4, queries: 300 }, 3);
const SECOND_LOOK: (Effort, usize) = (Effort { entries: 16_384, lists: 16, queries: 1000 }, 9);
const WORST_PER_CALL: usize = 4;

struct Measured {
    seed: u64,
    shape: &'static str,
    pairs: usize,
    result: Comparison,
}

pub fn search(both: &[Contestants], seeds: Range<u64>, is_wanted: &dyn Fn(&str) -> bool) -> String {
    let mut by_call = BTreeMap::<String, Vec<Measured>>::new();
    let mut tsv = String::from("call\tseed\tshape\tcost\tour_ns\tc_ns\tfastest_c\n");
    for seed in seeds {
        let shape = drawn::shape(seed);
        for contestants in both {
            let (format, mut first, mut second) = (contestants.ours.format(), None, None);
            for workload in
                WORKLOADS.iter().filter(|it| !it.is_edit && it.applies_to(format, shape))
            {
                let call = format!("{format:?}: {}", workload.name);
                if !is_wanted(&format!("{call} {}", shape.name)) {
                    continue;
                }
                let data = first.get_or_insert_with(|| Data::new(format, shape, FIRST_LOOK.0));
                let field = contenders(contestants, workload);
                let mut result = look(&field, workload, data, FIRST_LOOK.1);
                if result.cost > SUSPECT {
                    let data =
                        second.get_or_insert_with(|| Data::new(format, shape, SECOND_LOOK.0));
                    result = look(&field.only(&result.close_peers), workload, data, SECOND_LOOK.1);
                }
                let Comparison { cost, our_ns, c_ns, fastest, .. } = result;
                tsv += &format!(
                    "{call}\t{seed}\t{}\t{cost:.2}\t{our_ns:.1}\t{c_ns:.1}\t{fastest}\n",
                    shape.name
                );
                by_call.entry(call).or_default().push(Measured {
                    seed,
                    shape: shape.name,
                    pairs: shape.pairs,
                    result,
                });
            }
        }
        eprint!("{}", if seed % 50 == 0 { "." } else { "" });
    }
    print(by_call);
    tsv
}

fn contenders(contestants: &Contestants, workload: &Workload) -> Contestants {
    let field = if workload.needs == Needs::Redis6_2 {
        contestants.without_redis_6_0()
    } else {
        contestants.clone()
    };
    Contestants { earlier: None, ..field }
}

fn look(field: &Contestants, workload: &Workload, data: &Data, rounds: usize) -> Comparison {
    race(field, rounds, |library, random| (workload.run)(library, data, random))
}

fn print(mut by_call: BTreeMap<String, Vec<Measured>>) {
    println!("\nOur time as a multiple of the fastest C's, on shapes of 16 pairs or more:\n");
    println!(
        "| Call | Shapes | Median | Worst | Above {LOSS} |\n| --- | ---: | ---: | ---: | ---: |"
    );
    by_call
        .values_mut()
        .for_each(|all| all.sort_by(|a, b| b.result.cost.total_cmp(&a.result.cost)));
    for (call, all) in &by_call {
        let costs = Vec::from_iter(all.iter().filter(|it| it.pairs >= 16).map(|it| it.result.cost));
        if let Some(worst) = costs.first() {
            let (middle, losses) =
                (median(costs.iter().copied()), costs.partition_point(|&it| it > LOSS));
            println!("| {call} | {} | {middle:.2} | {worst:.2} | {losses} |", costs.len());
        }
    }
    println!("\nThe worst of each call, of any size:\n");
    println!(
        "| Call | Cost | Seed | Pairs, names and values | The fastest C |\n| --- | ---: | ---: | --- | --- |"
    );
    for (call, all) in &by_call {
        for Measured { seed, shape, result, .. } in
            all.iter().take(WORST_PER_CALL).filter(|it| it.result.cost > LOSS)
        {
            println!("| {call} | {:.2} | {seed} | {shape} | {} |", result.cost, result.fastest);
        }
    }
}
