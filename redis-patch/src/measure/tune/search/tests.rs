//! Tests of what a budget allows. The times were recorded by trials on Redis 8.6.3, or are modelled
//! on such times.

use super::Search;
use crate::measure::input::Load;
use crate::measure::traffic::call::SentAs;
use crate::measure::tune::budget::Budget;
use crate::measure::tune::costs::{
    Costs, Keys, Margin, Measured, Operation, Part, Row, UncertainLoss,
};
use crate::measure::tune::settings::{Choice, Limit};
use crate::measure::tune::size_class::{SizeClass, SizeClasses};
use crate::servers::catalogue::Kind::{self, Hash, Set, SortedSet};
use crate::servers::random::{Choose, Rng};
use crate::servers::timing::Times;

/// In nanoseconds.
const ROUND_TRIP: f64 = 4700.0;

/// The number of calls, and the nanoseconds of one call on the baseline and with the new limits.
type Recorded = (u32, u32, u32);

/// The made-up result of a trial, on a baseline that uses 1,000 bytes of memory.
struct Fixture {
    classes: SizeClasses,
    costs: Costs,
    untunable: Vec<Kind>,
}

fn default_budget() -> Budget {
    Budget::new(None, None, None)
}

fn any_total() -> Budget {
    Budget::new(Some(1000.0), None, None)
}

fn limit(entries: u64) -> Limit {
    Limit { entries, value: 64, integers: 0 }
}

fn part(keys: Keys, before: u32, after: u32) -> Part {
    let times = Times { before: before.into(), after: after.into() };
    Part { keys, is_later_page: false, calls: 1.0, time: Measured::of(&[times, times]) }
}

fn in_class(class: usize) -> Keys {
    Keys::InClasses { low: class, high: class }
}

impl Fixture {
    fn new(overhead_per_call: f64) -> Self {
        let costs = Costs {
            tried: Choice::default(),
            rows: Vec::new(),
            overhead_per_call,
            load: Times::default(),
        };
        Self { classes: SizeClasses::default(), costs, untunable: Vec::new() }
    }

    /// Adds size classes. Each is given as its limit on entries, and the bytes that it saves.
    fn with(mut self, kind: Kind, classes: &[(u64, u32)]) -> Self {
        for &(entries, saving) in classes {
            let mut class = SizeClass::new(kind, limit(entries));
            class.keys.add(b"key", saving.into());
            self.classes.list.push(class);
        }
        self.costs.tried = self.classes.all();
        self
    }

    /// Adds a command's times, one for each of the classes that were added last.
    fn calling(self, name: &'static str, rows: &[Recorded]) -> Self {
        let classes = self.classes.list.len() - rows.len()..;
        classes.zip(rows).fold(self, |fixture, (class, &(count, before, after))| {
            fixture.row(
                Operation::Command(name),
                Some(class),
                count,
                vec![part(in_class(class), before, after)],
            )
        })
    }

    fn row(
        mut self,
        operation: Operation,
        class: Option<usize>,
        count: u32,
        parts: Vec<Part>,
    ) -> Self {
        self.costs.rows.push(Row {
            operation,
            class,
            count: count.into(),
            timed: 100,
            is_in_total: true,
            parts,
        });
        self
    }

    /// Makes one pass faster than the mean by this share, and the other slower by as much.
    fn with_noise(mut self, share: f64) -> Self {
        for part in self.costs.rows.iter_mut().flat_map(|row| &mut row.parts) {
            let mean = part.time.mean();
            part.time = Measured::of(
                &[1.0 - share, 1.0 + share].map(|it| Times { after: it * mean.after, ..mean }),
            );
        }
        self
    }

    fn search(&self, budget: Budget) -> Search<'_> {
        let Self { classes, costs, untunable } = self;
        Search {
            classes,
            costs,
            budget,
            margin: Margin::Added,
            uncertain_loss: UncertainLoss::Counted,
            untunable,
            memory: 1000,
        }
    }

    fn best(&self, budget: Budget) -> Vec<(Kind, u64)> {
        entries_of(&self.search(budget).best())
    }
}

fn entries_of(choice: &Choice) -> Vec<(Kind, u64)> {
    choice.iter().map(|(kind, limit)| (kind, limit.entries)).collect()
}

fn counters(overhead_per_call: f64) -> Fixture {
    Fixture::new(overhead_per_call)
        .with(Hash, &[(768, 52), (1024, 73), (1536, 216), (2048, 277)])
        .calling(
            "HGET",
            &[(7843, 960, 1137), (8802, 1022, 1334), (16785, 1042, 1563), (16807, 1128, 1917)],
        )
        .calling(
            "HINCRBY",
            &[(7809, 1106, 1628), (8788, 1165, 1940), (16672, 1184, 2371), (16494, 1273, 2954)],
        )
}

fn leaderboards(overhead_per_call: f64) -> Fixture {
    Fixture::new(overhead_per_call)
        .with(SortedSet, &[(384, 88), (512, 70), (768, 235), (1024, 291)])
        .calling(
            "ZINCRBY",
            &[(10830, 1698, 1998), (5277, 1900, 2263), (12104, 2044, 2595), (11536, 2258, 3038)],
        )
        .calling(
            "ZREVRANGE",
            &[(5483, 1481, 1103), (2723, 1489, 1124), (6134, 1517, 1164), (5915, 1511, 1164)],
        )
        .calling(
            "ZREVRANK",
            &[(5380, 1805, 986), (2631, 1994, 1132), (6072, 2037, 1295), (5808, 2201, 1512)],
        )
        .calling(
            "ZSCORE",
            &[(5541, 1016, 990), (2750, 1097, 1131), (6088, 1081, 1294), (5728, 1143, 1506)],
        )
}

#[test]
fn round_trips_count_towards_the_total() {
    assert_eq!(leaderboards(ROUND_TRIP).best(default_budget()), [(SortedSet, 1024)]);
    assert_eq!(counters(ROUND_TRIP).best(default_budget()), [(Hash, 1536)]);
    assert_eq!(counters(ROUND_TRIP / 100.0).best(default_budget()), [(Hash, 768)]);
}

#[test]
fn a_server_with_little_to_spare_gets_a_lower_default() {
    let at = |share| Some(Load { share, seconds: 3.0, is_since_start: false });
    let totals = [0.0, 0.5, 0.77, 0.95].map(|share| Budget::new(None, None, at(share)).total);
    assert_eq!(totals, [1.1, 1.1, 0.8 / 0.77, 1.0]);
    assert_eq!(counters(ROUND_TRIP).best(Budget::new(None, None, at(0.77))), [(Hash, 1024)]);
    assert_eq!(counters(ROUND_TRIP).best(Budget::new(None, None, at(0.95))), []);
    assert_eq!(counters(ROUND_TRIP).best(Budget::new(Some(1.3), None, at(0.95))), [(Hash, 2048)]);
}

#[test]
fn a_slowdown_counts_from_ten_microseconds() {
    let fixture = |before, after| {
        Fixture::new(0.0).with(Set, &[(1024, 400)]).calling("SINTER", &[(1, before, after)])
    };
    assert_eq!(fixture(1000, 9000).best(any_total()), [(Set, 1024)]);
    assert_eq!(fixture(20_000, 75_000).best(any_total()), []);
    assert_eq!(fixture(100_000, 130_000).best(any_total()), [(Set, 1024)]);
}

#[test]
fn the_largest_keys_are_held_to_the_budget_and_not_only_the_mean() {
    let fixture = Fixture::new(0.0)
        .with(SortedSet, &[(256, 100), (3072, 300)])
        .calling("ZRANK", &[(1_000_000, 2000, 2000), (3, 2000, 40_000)]);
    assert_eq!(fixture.best(default_budget()), [(SortedSet, 256)]);
}

#[test]
fn a_script_is_judged_as_a_whole() {
    let script =
        Operation::Several { sent_as: SentAs::Script, commands: vec!["HGET"], most_calls: 16 };
    // Each call loses two microseconds at most, and all of them together more than ten.
    let parts = [(0, 6000, 9000), (1, 6000, 18_000)];
    let parts = parts
        .map(|(class, before, after)| Part { calls: 6.0, ..part(in_class(class), before, after) });
    let fixture = Fixture::new(0.0).with(Hash, &[(768, 100), (2048, 300)]).row(
        script,
        Some(1),
        1,
        parts.into(),
    );
    assert_eq!(fixture.best(any_total()), [(Hash, 768)]);
}

#[test]
fn no_client_asks_a_packed_key_for_a_later_page() {
    let first_page = || part(in_class(0), 2500, 21_000);
    let later_pages =
        Part { is_later_page: true, calls: 30.0, ..part(in_class(0), 75_000, 630_000) };
    let fixture = |parts| {
        Fixture::new(ROUND_TRIP).with(Set, &[(512, 440)]).row(
            Operation::Command("SSCAN"),
            Some(0),
            300,
            parts,
        )
    };
    let whole_scans = fixture(vec![first_page(), later_pages]);
    assert_eq!(whole_scans.best(default_budget()), [(Set, 512)]);
    let cost = whole_scans
        .search(default_budget())
        .effect(&whole_scans.classes.all())
        .together
        .mean()
        .cost();
    assert!((cost - (21_000.0 + ROUND_TRIP) / (77_500.0 + 31.0 * ROUND_TRIP)).abs() < 1e-9);
    assert_eq!(fixture(vec![first_page()]).best(any_total()), []);
}

#[test]
fn a_loss_on_other_keys_is_counted_until_a_trial_clears_it() {
    // Its result is packed under the trial's limit. A lower one may leave it a table.
    let store = vec![part(Keys::Others(&[Set]), 400_000, 2_800_000)];
    let mut fixture = Fixture::new(0.0).with(Set, &[(512, 100), (6144, 300)]).row(
        Operation::Command("SINTERSTORE"),
        None,
        1,
        store,
    );
    assert_eq!(fixture.best(any_total()), []);
    let worth_a_trial =
        Search { uncertain_loss: UncertainLoss::Ignored, ..fixture.search(any_total()) }.best();
    assert_eq!(entries_of(&worth_a_trial), [(Set, 512)]);
    fixture = fixture.with(Hash, &[(768, 50)]);
    assert_eq!(fixture.best(any_total()), [(Hash, 768)]);
}

#[test]
fn a_gain_on_small_keys_pays_for_large_ones() {
    let small_hashes = vec![part(Keys::Others(&[Hash]), 1500, 900)];
    let fixture = counters(0.0).row(Operation::Command("HMGET"), None, 200_000, small_hashes);
    assert_eq!(fixture.best(default_budget()), [(Hash, 2048)]);
}

#[test]
fn a_command_that_is_not_in_use_is_left_out_of_the_total() {
    let mut fixture = counters(0.0);
    fixture.costs.rows.iter_mut().for_each(|row| row.is_in_total = false);
    assert_eq!(fixture.calling("HLEN", &[(1, 500, 500)]).best(default_budget()), [(Hash, 2048)]);
}

#[test]
fn a_type_with_untimed_calls_keeps_its_limits() {
    let fixture =
        Fixture { untunable: vec![SortedSet], ..leaderboards(ROUND_TRIP).with(Hash, &[(768, 50)]) };
    assert_eq!(fixture.best(default_budget()), [(Hash, 768)]);
}

#[test]
fn a_limit_is_raised_only_for_a_notable_saving() {
    assert_eq!(Fixture::new(0.0).with(Hash, &[(768, 9)]).best(any_total()), []);
    assert_eq!(
        Fixture::new(0.0).with(Hash, &[(768, 50), (1024, 1)]).best(any_total()),
        [(Hash, 768)]
    );
}

#[test]
fn noise_leaves_a_result_undecided_and_a_steady_edge_does_not() {
    let refused_by_error_and_undecided = |fixture: Fixture| {
        let search = fixture.search(default_budget());
        (search.refused_only_by_error().is_some(), search.undecided().is_some())
    };
    assert_eq!(
        refused_by_error_and_undecided(leaderboards(ROUND_TRIP).with_noise(0.2)),
        (false, false)
    );
    assert_eq!(refused_by_error_and_undecided(leaderboards(0.0).with_noise(0.2)), (true, true));
    assert_eq!(
        refused_by_error_and_undecided(counters(ROUND_TRIP).with_noise(0.12)),
        (true, false)
    );
    let rare =
        Fixture::new(0.0).with(Set, &[(1024, 400)]).calling("SUNION", &[(1, 40_000, 55_000)]);
    assert!(rare.with_noise(0.5).search(any_total()).undecided().is_some());
}

#[test]
fn a_larger_saving_is_refused_for_a_figure_above_the_budget_and_its_options_allow_it() {
    let mut offered = 0;
    for seed in 0..300 {
        let random = &mut Rng::with_seed(seed);
        let mut fixture = Fixture::new(random.pick(&[0.0, ROUND_TRIP]));
        for (kind, name) in [(Hash, "HGET"), (SortedSet, "ZRANK"), (Set, "SINTER")] {
            let classes =
                [256, 512, 1024, 2048].map(|entries| (entries, random.usize(..80) as u32));
            let slope = random.pick(&[100, 1000, 8000]);
            let rows = [1, 2, 3, 4]
                .map(|step| (1 + random.usize(..999) as u32, 2000, 1500 + step * slope));
            fixture = fixture.with(kind, &classes).calling(name, &rows);
        }
        let search = fixture.search(default_budget());
        let chosen = search.best();
        assert!(chosen == Choice::default() || search.excess(&chosen).is_none());
        let larger = search.larger_than(&chosen);
        assert!(larger.len() <= 3);
        let offers = Vec::from_iter(larger.iter().map(|choice| {
            let excess = search.excess(choice).expect("it is refused");
            assert!(excess.total.is_none_or(|cost| cost > 1.1));
            assert!(
                excess.slowdown.is_none_or(|it| it.times.cost() > 1.5 && it.times.added() >= 1e4)
            );
            (fixture.classes.saving(choice), default_budget().raised_for(&search.effect(choice)))
        }));
        // In a noisier run, the suggested budget must still allow the same saving. It may fall
        // short by 2 bytes for each type, since a higher limit that saves so little is not chosen.
        let next_run = fixture.with_noise(0.02);
        for (saving, budget) in offers {
            assert!(
                next_run.classes.saving(&next_run.search(budget).best()) + 6 >= saving,
                "seed {seed}"
            );
            offered += 1;
        }
    }
    assert!(offered > 300);
}
