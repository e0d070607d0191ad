//! What each command costs on each band, from which any settings can be estimated.

use super::limits::Choice;
use super::survey::Survey;
use super::trial::Trial;
use crate::Result;
use crate::data::Pair;
use crate::traffic::{self, Command, Effort, Kind, Mix, Row};

const ROUNDS: usize = 15;
/// The servers' time for all of the laps.
const SECONDS: f64 = 20.0;

/// One command on one band.
struct Cell {
    band: usize,
    keys: f64,
    /// Today, and with the band changed.
    nanoseconds: [f64; 2],
}

struct Costs {
    command: &'static Command,
    weight: f64,
    cells: Vec<Cell>,
}

/// Has the commands that are in use.
pub struct Model(Vec<Costs>);

impl Costs {
    /// The time of a call on each key that the choice changes, or on each of the others.
    fn time(&self, survey: &Survey, choice: &Choice, are_changed: bool) -> [f64; 2] {
        let cells = self
            .cells
            .iter()
            .filter(|it| survey.bands[it.band].is_changed_by(choice) == are_changed);
        cells.fold([0.0; 2], |sum, cell| {
            // A table that stays one runs the same code as today.
            let is_as_today = !are_changed && survey.bands[cell.band].reach.is_some();
            let [today, then] = cell.nanoseconds.map(|time| time * cell.keys);
            [sum[0] + today, sum[1] + if is_as_today { today } else { then }]
        })
    }

    fn cost(&self, survey: &Survey, choice: &Choice) -> Option<f64> {
        let [today, then] = self.time(survey, choice, true);
        (today > 0.0).then(|| then / today)
    }
}

impl Model {
    pub fn measure(pair: &mut Pair, survey: &mut Survey, mix: &Mix, stage: &str) -> Result<Self> {
        traffic::hold_still(pair, survey.groups_mut())?;
        let commands =
            Kind::ALL.into_iter().flat_map(|kind| mix.of(kind)).filter(|it| mix.is_used(it));
        let rows_of = |command| {
            let bands = survey.bands.iter().enumerate();
            Vec::from_iter(
                bands
                    .filter_map(|(number, band)| Some((number, Row::new(command, [&band.group])?))),
            )
        };
        let mut rows = Vec::from_iter(commands.map(rows_of).filter(|rows| !rows.is_empty()));
        let laps = 2 * ROUNDS * rows.iter().map(Vec::len).sum::<usize>();
        let effort = Effort {
            rounds: ROUNDS,
            laps_on_end: 1,
            lap_seconds: (SECONDS / laps as f64).min(0.003),
            compares_replies: false,
        };
        traffic::measure(pair, stage, rows.iter_mut().flatten().map(|it| &mut it.1), effort)?;

        let costs = |rows: &Vec<(usize, Row)>| {
            let cell = |(band, row): &(usize, Row)| Cell {
                band: *band,
                keys: row.keys(),
                nanoseconds: row.timing().nanoseconds,
            };
            let (command, cells) = (rows[0].1.command, Vec::from_iter(rows.iter().map(cell)));
            let keys = cells.iter().map(|cell| cell.keys).sum();
            Costs { command, weight: mix.weight(command, keys) / keys, cells }
        };
        Ok(Self(rows.iter().map(costs).collect()))
    }

    /// The command whose cost rises most on the keys that change, and that cost over today's.
    pub fn worst(&self, survey: &Survey, choice: &Choice) -> Option<(&'static Command, f64)> {
        let costs = self.0.iter().filter_map(|it| Some((it.command, it.cost(survey, choice)?)));
        costs.max_by(|a, b| a.1.total_cmp(&b.1))
    }

    /// The highest cost of any command over today's, on only those bands.
    pub fn worst_on(&self, is_wanted: impl Fn(usize) -> bool) -> f64 {
        let cost = |costs: &Costs| {
            let cells = costs.cells.iter().filter(|cell| is_wanted(cell.band));
            ratio(cells.map(|cell| cell.nanoseconds.map(|time| time * cell.keys)))
        };
        self.0.iter().map(cost).fold(1.0, f64::max)
    }

    /// The time of all calls on a type's keys, today and with the choice.
    pub fn time(&self, survey: &Survey, choice: &Choice, kind: Kind) -> [f64; 2] {
        self.0.iter().filter(|it| it.command.kind == kind).fold([0.0; 2], |sum, costs| {
            let [changed, others] =
                [true, false].map(|are_changed| costs.time(survey, choice, are_changed));
            [0, 1].map(|side| sum[side] + costs.weight * (changed[side] + others[side]))
        })
    }

    /// All calls on all keys, over today's.
    pub fn together(&self, survey: &Survey, choice: &Choice) -> f64 {
        ratio(Kind::ALL.map(|kind| self.time(survey, choice, kind)))
    }

    /// Scales the estimates to agree with what a trial has measured.
    pub fn correct(&mut self, survey: &Survey, choice: &Choice, trial: &Trial) {
        for costs in &mut self.0 {
            let Some((measured, estimated)) =
                trial.of(costs.command).zip(costs.cost(survey, choice))
            else {
                continue;
            };
            for cell in
                costs.cells.iter_mut().filter(|cell| survey.bands[cell.band].reach.is_some())
            {
                cell.nanoseconds[1] *= measured.cost() / estimated;
            }
        }
    }
}

/// The sum of the second times over that of the first, or 1 if there are none.
pub fn ratio(times: impl IntoIterator<Item = [f64; 2]>) -> f64 {
    let [today, then] =
        times.into_iter().fold([0.0; 2], |sum, it| [sum[0] + it[0], sum[1] + it[1]]);
    if today > 0.0 { then / today } else { 1.0 }
}
