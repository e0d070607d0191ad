//! The search, on tables of costs.

use super::budget::{Ban, Budget, Reason};
use super::steps::Step;
use super::{Search, ban_after};
use crate::servers::random::Random;
use crate::servers::timing::{Times, Timing};
use crate::traffic::command::Kind::{self, Hash, Set, SortedSet};
use crate::tune::costs::{Cell, Classes, Costs, Operation, Usage};
use crate::tune::settings::{Choice, Limit};
use crate::tune::size_class::{SizeClass, SizeClasses};

const DEFAULT: Budget = Budget { slowdown: 1.5, total: 1.0 };
const ANY_TOTAL: Budget = Budget { total: 100.0, ..DEFAULT };

/// Today's memory is 1,000 bytes, and each call takes 1,000 ns.
#[derive(Default)]
struct Table {
    classes: SizeClasses,
    costs: Costs,
    bans: Vec<Ban>,
}

fn limit(entries: u64) -> Limit {
    Limit { entries, value: 64 }
}

fn cell(classes: Classes, calls: f64, cost: f64) -> Cell {
    let timing =
        Timing { times: Times { before: 1000.0, after: 1000.0 * cost }, ..Timing::default() };
    Cell { classes, calls, keys: 1.0, timed: 100, timing }
}

impl Table {
    /// Each class is its entry limit and its saving.
    fn with(mut self, kind: Kind, classes: &[(u64, i64)]) -> Self {
        let class =
            |&(entries, saving)| SizeClass { saving, ..SizeClass::new(kind, limit(entries)) };
        self.classes.0.extend(classes.iter().map(class));
        self
    }

    /// Its calls and its cost, on each class of the type that was added last.
    fn calling(self, name: &'static str, cells: &[(f64, f64)]) -> Self {
        let first = self.classes.0.len() - cells.len();
        let cells =
            (first..).zip(cells).map(|(at, &(calls, cost))| cell(Some((at, at)), calls, cost));
        self.adding(name, Usage::Called, cells.collect())
    }

    fn adding(mut self, name: &'static str, usage: Usage, cells: Vec<Cell>) -> Self {
        let kind = self.classes.0.last().map(|class| class.kind);
        self.costs.operations.push((Operation { name, kind, invented_as: None, usage }, cells));
        self
    }

    fn run<T>(&self, budget: Budget, job: impl FnOnce(Search) -> T) -> T {
        let (classes, costs, bans) = (&self.classes, &self.costs, &self.bans[..]);
        job(Search { classes, costs, budget, bans, ceiling: &classes.all(), memory: 1000 })
    }

    fn best(&self, budget: Budget) -> Vec<(Kind, u64)> {
        self.run(budget, |it| it.best().iter().map(|(kind, limit)| (kind, limit.entries)).collect())
    }

    fn left(&self, budget: Budget) -> Vec<Step> {
        self.run(budget, |it| it.next_steps(&it.best()))
    }
}

fn boards() -> Table {
    Table::default().with(SortedSet, &[(256, 100), (512, 100), (1024, 100)])
}

#[test]
fn the_default_budget_stops_before_the_step_that_breaks_it() {
    let table = boards()
        .calling("ZSCORE", &[(900.0, 0.7), (900.0, 0.8), (900.0, 0.9)])
        .calling("ZINCRBY", &[(10.0, 1.1), (10.0, 1.7), (10.0, 3.2)]);
    assert_eq!(table.best(DEFAULT), [(SortedSet, 512)]);
    assert!(matches!(
        table.left(DEFAULT)[..],
        [Step {
            further_saving: 100,
            reason: Reason::Slowdown {
                operation: Operation { name: "ZINCRBY", .. },
                cost: 2.0,
                ..
            },
            ..
        }]
    ));
    assert_eq!(table.best(Budget { slowdown: 2.4, ..DEFAULT }), [(SortedSet, 1024)]);
}

#[test]
fn a_busy_key_weighs_as_much_as_its_calls() {
    let table = |calls| boards().calling("ZINCRBY", &[(1000.0, 0.8), (1000.0, 0.9), (calls, 4.0)]);
    assert_eq!(table(1.0).best(DEFAULT), [(SortedSet, 1024)]);
    assert_eq!(table(500.0).best(ANY_TOTAL), [(SortedSet, 512)]);
}

#[test]
fn a_rare_command_is_shown_and_vetoes_nothing() {
    let table =
        |scans| boards().calling("ZSCORE", &[(4e7, 0.9); 3]).calling("ZSCAN", &[(scans, 30.0); 3]);
    assert_eq!(table(1.0).best(DEFAULT), [(SortedSet, 1024)]);
    let effect = table(1.0).run(DEFAULT, |it| it.effect(&it.best()));
    assert!(effect.costs[0].operation.name == "ZSCAN" && effect.costs[0].is_rare);
    // Still under a thousandth of the calls, but with 2% of the time.
    assert_eq!(table(3e4).best(DEFAULT), [(SortedSet, 256)]);
    assert_eq!(table(1e5).best(DEFAULT), []);
}

#[test]
fn more_cpu_in_all_can_be_allowed() {
    let table = Table::default().with(Hash, &[(1024, 680)]).calling("HGET", &[(10.0, 1.4)]);
    let budget = Budget { slowdown: 10.0, total: 1.0 };
    assert_eq!(table.best(budget), []);
    assert!(matches!(
        table.left(budget)[..],
        [Step { reason: Reason::Total { cost: 1.4, .. }, .. }]
    ));
    assert_eq!(table.best(Budget { total: 1.5, ..budget }), [(Hash, 1024)]);
}

#[test]
fn one_type_s_gain_pays_for_the_largest_saving_of_another() {
    let table = Table::default()
        .with(Hash, &[(1024, 50)])
        .calling("HGET", &[(100.0, 0.6)])
        .with(Set, &[(256, 100)])
        .calling("SADD", &[(100.0, 1.4)])
        .with(SortedSet, &[(256, 200)])
        .calling("ZADD", &[(100.0, 1.4)]);
    assert_eq!(table.best(DEFAULT), [(Hash, 1024), (SortedSet, 256)]);
}

#[test]
fn a_type_with_untimed_calls_keeps_its_limits() {
    let mut table = boards().with(Hash, &[(1024, 50)]).calling("HGET", &[(100.0, 0.6)]);
    let reason = Reason::Untimed(vec!["SORT".into()]);
    table.bans.push(Ban { kind: SortedSet, from: Limit::default(), reason: reason.clone() });
    assert_eq!(table.best(DEFAULT), [(Hash, 1024)]);
    assert_eq!(
        Vec::from_iter(table.left(DEFAULT).into_iter().map(|it| it.reason)),
        [reason.clone(), reason]
    );
}

#[test]
fn assumed_commands_veto_however_few_their_keys_and_unused_ones_never() {
    let table = |usage| {
        let table = Table::default().with(Hash, &[(1024, 50)]).calling("HGET", &[(1e9, 0.9)]);
        table.with(Set, &[(256, 100)]).adding("SADD", usage, vec![cell(Some((1, 1)), 1.0, 2.0)])
    };
    assert_eq!(table(Usage::Assumed).best(DEFAULT), [(Hash, 1024)]);
    assert_eq!(table(Usage::Unused).best(DEFAULT), [(Hash, 1024), (Set, 256)]);
}

#[test]
fn a_large_saving_is_named_however_far_it_is() {
    let table = Table::default()
        .with(SortedSet, &[(512, 100), (768, 17), (1024, 270)])
        .calling("ZADD", &[(100.0, 1.3), (100.0, 2.0), (100.0, 3.0)]);
    let steps = table.left(ANY_TOTAL);
    let named =
        steps.iter().map(|it| (it.choice.limit(SortedSet).unwrap().entries, it.further_saving));
    assert_eq!(Vec::from_iter(named), [(1024, 287), (768, 17)]);
}

#[test]
fn a_few_large_keys_are_not_made_very_dear_for_a_trifle() {
    let table = Table::default()
        .with(Set, &[(256, 300), (8192, 5)])
        .calling("SADD", &[(1000.0, 0.8), (1.0, 4.0)]);
    assert_eq!(table.best(DEFAULT), [(Set, 256)]);
    assert!(matches!(table.left(DEFAULT)[0].reason, Reason::LargestKeys { cost: 4.0, .. }));
}

#[test]
fn a_trifle_alone_is_no_advice() {
    let table = Table::default().with(Hash, &[(1024, 8)]).calling("HGET", &[(10.0, 0.9)]);
    assert_eq!(table.best(DEFAULT), []);
    assert_eq!(table.left(DEFAULT)[0].reason, Reason::TooLittle);
}

#[test]
fn a_trial_corrects_the_estimates() {
    let mut table = boards().calling("ZADD", &[(10.0, 1.0), (10.0, 1.2), (10.0, 1.7)]);
    let choice = table.run(ANY_TOTAL, |it| it.best());
    let trial = boards().calling("ZADD", &[(10.0, 1.3), (10.0, 1.56), (10.0, 2.21)]).costs;
    table.costs.correct(&table.classes, &choice, &trial);
    assert!((table.run(ANY_TOTAL, |it| it.effect(&choice)).together - 1.69).abs() < 1e-9);
    assert_eq!(table.best(ANY_TOTAL), [(SortedSet, 512)]);
}

#[test]
fn one_type_that_slows_other_keys_does_not_bar_the_rest() {
    let costs = |on_strings| {
        let boards = Table::default().with(SortedSet, &[(512, 500)]);
        let hashes = boards.calling("ZADD", &[(10.0, 1.0)]).with(Hash, &[(1024, 100)]);
        let hashes = hashes.calling("HGET", &[(10.0, 0.9)]);
        hashes.adding("GET", Usage::Called, vec![cell(None, 1.0, on_strings)])
    };
    let (mut table, tried) = (costs(1.0), Choice::default().with(SortedSet, Some(limit(512))));
    table.costs.correct(&table.classes, &tried, &costs(9.0).costs);
    assert_eq!(table.best(DEFAULT), [(Hash, 1024)]);
}

#[test]
fn a_saving_that_only_the_doubt_refuses_is_known() {
    for (cost, saving) in [(0.95, 300), (2.0, 0)] {
        let mut table = boards().calling("ZADD", &[(10.0, cost); 3]);
        table.costs.doubt = 0.2;
        assert_eq!(table.best(DEFAULT), []);
        assert_eq!(table.run(DEFAULT, |it| it.saving_without_doubt()), saving);
    }
}

#[test]
fn a_store_that_packs_its_result_fails_the_trial_and_the_trials_end() {
    let mut table = boards().adding("ZUNIONSTORE", Usage::Called, vec![cell(None, 100.0, 4.0)]);
    for expected in [1024, 512] {
        let choice = table.run(ANY_TOTAL, |it| it.best());
        assert_eq!(choice.limit(SortedSet), Some(limit(expected)));
        let reason = ANY_TOTAL.objection(&table.costs.measured(&table.classes, &choice)).unwrap();
        table.bans.extend(ban_after(&choice, &reason, &table.bans));
    }
    assert_eq!(table.best(ANY_TOTAL), []);
}

#[test]
fn noise_excuses_no_cost_above_the_budget_on_keys_that_keep_their_encoding() {
    let is_refused = |cost, error| {
        let mut store = cell(None, 100.0, cost);
        store.timing.error = error;
        let table = boards().adding("ZUNIONSTORE", Usage::Called, vec![store]);
        ANY_TOTAL.objection(&table.costs.measured(&table.classes, &table.classes.all())).is_some()
    };
    for error in [0.0, 0.3, 4.0, 40.0] {
        assert!(is_refused(1.6, error) && is_refused(7.0, error), "{error}");
    }
    // Below the budget, only a clear rise gets the margins.
    assert!(is_refused(1.45, 0.1) && !is_refused(1.45, 0.3));
}

#[test]
fn a_call_on_two_keys_is_estimated_only_where_both_are_packed() {
    let table = Table::default().with(Set, &[(256, 100), (8192, 100)]);
    let table = table.adding(
        "SINTER",
        Usage::Called,
        vec![cell(Some((0, 0)), 10.0, 1.0), cell(Some((0, 1)), 10.0, 50.0)],
    );
    assert_eq!(table.best(DEFAULT), [(Set, 256)]);
}

#[test]
fn nothing_is_chosen_above_what_was_measured() {
    let table = boards().calling("ZSCORE", &[(1.0, 0.9); 3]);
    let ceiling = Choice::default().with(SortedSet, Some(limit(512)));
    assert!(table.run(DEFAULT, |it| Search { ceiling: &ceiling, ..it }.best()) == ceiling);
}

/// Costs that grow with the entries, on sizes that grow rarer, each measured to within 4%.
fn noisy_table(shape: u64, noise: u64) -> Table {
    const STEPS: [u64; 10] = [192, 256, 384, 512, 768, 1024, 1536, 2048, 3072, 4096];
    let (shape, noise) = (&mut Random(shape), &mut Random(noise));
    let (slope, thinning) =
        (1.0 / (200.0 + 1500.0 * shape.fraction()), 0.5 + 0.4 * shape.fraction());
    let keys = |at: usize| 1000.0 * thinning.powi(at as i32);
    let classes = Vec::from_iter(
        (0..).zip(STEPS).map(|(at, it)| (it, (keys(at) * it as f64 / 4000.0) as i64)),
    );
    let factor = 0.96 + 0.08 * noise.fraction();
    let cells = Vec::from_iter(
        (0..).zip(STEPS).map(|(at, it)| (keys(at), factor * (0.7 + slope * it as f64))),
    );
    Table::default().with(SortedSet, &classes).calling("ZADD", &cells)
}

fn steps_taken(table: &Table) -> usize {
    table.classes.changed_by(&table.run(ANY_TOTAL, |it| it.best())).count()
}

#[test]
fn noise_moves_the_advice_by_one_step_at_most() {
    for shape in 0..200 {
        let steps = Vec::from_iter((0..10).map(|noise| steps_taken(&noisy_table(shape, noise))));
        assert!(
            steps.iter().max().unwrap() - steps.iter().min().unwrap() <= 1,
            "{shape}: {steps:?}"
        );
    }
}

#[test]
fn doubt_never_makes_the_advice_bolder() {
    let mut held_back = 0;
    for shape in 0..200 {
        let mut table = noisy_table(shape, 0);
        let sure = steps_taken(&table);
        table.costs.doubt = 0.2;
        assert!(steps_taken(&table) <= sure, "{shape}");
        held_back += usize::from(steps_taken(&table) < sure);
    }
    assert!(held_back > 50);
}
