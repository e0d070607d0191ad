//! What some settings really cost, in a server that has loaded all of the data under them.

use super::limits::Choice;
use super::model::ratio;
use super::survey::{Band, Survey};
use crate::Result;
use crate::data::Pair;
use crate::servers::timing::Timing;
use crate::traffic::{self, Command, Effort, Kind, Mix, Role, Row};

/// For the figures that the budget is about,
const THOROUGH: Effort =
    Effort { rounds: 3, laps_on_end: 6, lap_seconds: 0.016, compares_replies: false };
/// and for the rest.
const BRIEF: Effort = Effort { rounds: 3, laps_on_end: 4, lap_seconds: 0.005, ..THOROUGH };

/// One command, on the keys that change.
pub struct Cost {
    pub command: &'static Command,
    pub is_used: bool,
    pub keys: u64,
    pub timing: Timing,
    /// Over today's, on the keys with the most entries.
    pub on_largest: f64,
}

impl Cost {
    pub fn cost(&self) -> f64 {
        self.timing.cost()
    }
}

pub struct Trial {
    /// The worst first.
    pub costs: Vec<Cost>,
    /// All calls on all keys, over today's.
    pub together: f64,
    pub changed_keys: u64,
}

/// One command on the keys that change, on the largest of those, and on all the others.
struct Rows<'a> {
    changed: Option<Row<'a>>,
    largest: Option<Row<'a>>,
    others: Option<Row<'a>>,
}

impl<'a> Rows<'a> {
    fn new(command: &'static Command, survey: &'a Survey, choice: &Choice, is_used: bool) -> Self {
        let row = |is_in: &dyn Fn(&Band) -> bool| {
            Row::new(command, survey.bands.iter().filter(|it| is_in(it)).map(|it| &it.group))
        };
        let entries =
            |band: &Band| band.reach.filter(|_| band.is_changed_by(choice)).map(|it| it.entries);
        let suited = survey.bands.iter().filter(|band| Row::new(command, [&band.group]).is_some());
        let most = suited.filter_map(entries).max();
        Self {
            changed: row(&|band| band.is_changed_by(choice)),
            largest: row(&|band| most.is_some() && entries(band) == most),
            others: row(&|band| is_used && !band.is_changed_by(choice)),
        }
    }

    fn time(&self, mix: &Mix) -> [f64; 2] {
        let rows = Vec::from_iter([&self.changed, &self.others].into_iter().flatten());
        let keys: f64 = rows.iter().map(|row| row.keys()).sum();
        let share = |row: &Row| mix.weight(row.command, keys) * row.keys() / keys;
        [0, 1].map(|side| rows.iter().map(|row| share(row) * row.timing().nanoseconds[side]).sum())
    }
}

impl Trial {
    pub fn run(
        pair: &mut Pair,
        survey: &mut Survey,
        choice: &Choice,
        mix: &Mix,
        stage: &str,
    ) -> Result<Self> {
        traffic::hold_still(pair, survey.groups_mut())?;
        let commands = Kind::ALL.into_iter().flat_map(|kind| mix.of(kind));
        let commands = commands.filter(|it| mix.is_used(it) || it.role == Role::Shown);
        let mut all =
            Vec::from_iter(commands.map(|it| Rows::new(it, survey, choice, mix.is_used(it))));
        let (mut counted, mut rest) = (Vec::new(), Vec::new());
        for Rows { changed, largest, others } in &mut all {
            let is_used = changed.as_ref().is_some_and(|row| mix.is_used(row.command));
            if is_used { &mut counted } else { &mut rest }.extend(changed);
            rest.extend([largest, others].into_iter().flatten());
        }
        traffic::measure(pair, stage, counted.into_iter(), THOROUGH)?;
        traffic::measure(pair, "Timing the other keys, and the largest", rest.into_iter(), BRIEF)?;

        let cost = |rows: &Rows| {
            let (row, on_largest) =
                (rows.changed.as_ref()?, rows.largest.as_ref()?.timing().cost());
            let (command, keys) = (row.command, row.keys().round() as u64);
            Some(Cost {
                command,
                is_used: mix.is_used(command),
                keys,
                timing: row.timing(),
                on_largest,
            })
        };
        let mut costs = Vec::from_iter(all.iter().filter_map(cost));
        costs.sort_by(|a, b| b.cost().total_cmp(&a.cost()));
        let changed_keys = survey.changed_by(choice).map(|band| band.group.population).sum();
        Ok(Self { costs, together: ratio(all.iter().map(|rows| rows.time(mix))), changed_keys })
    }

    pub fn of(&self, command: &Command) -> Option<&Cost> {
        self.costs.iter().find(|it| it.command.template == command.template)
    }

    pub fn worst_in_use(&self) -> Option<&Cost> {
        self.costs.iter().find(|it| it.is_used)
    }
}
