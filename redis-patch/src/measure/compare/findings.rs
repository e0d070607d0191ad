//! What a comparison has found.

use std::collections::BTreeMap;

use crate::measure::data::Memory;
use crate::measure::data::census::Census;
use crate::measure::traffic::command::Kind;
use crate::measure::traffic::mix::Untimed;
use crate::servers::timing::Timing;

/// The keys of one type that are in an encoding of ours.
pub struct Served {
    pub keys: u64,
    pub bytes: u64,
}

pub struct Speed {
    pub command: &'static str,
    /// With any requests that check and undo it.
    pub label: String,
    pub keys: usize,
    pub weight: f64,
    pub timing: Timing,
}

/// What came of some requests.
pub struct Answers {
    pub compared: u64,
    pub commands: usize,
    /// The first of each command.
    pub disagreements: Vec<String>,
    /// The keys that were written to, afterwards.
    pub afterwards: Census,
    pub speeds: Vec<Speed>,
    /// A note for each command that stock refused on some keys.
    pub refusals: Vec<String>,
}

/// What came of the operator's own calls.
pub struct Replayed {
    pub answers: Answers,
    /// How many name a key that the snapshot has.
    pub found: u64,
    pub calls: u64,
    pub json: serde_json::Value,
}

pub struct Findings {
    pub census: Census,
    pub memory: Memory,
    pub served: BTreeMap<Kind, Served>,
    pub has_commandstats: bool,
    pub untimed: Vec<Untimed>,
    /// Requests are made only if the data is the same,
    pub answers: Option<Answers>,
    /// and a capture is replayed only if their answers are.
    pub replayed: Option<Replayed>,
    pub notes: Vec<String>,
}

impl Answers {
    pub fn fault(&self) -> Option<&'static str> {
        match (self.disagreements.len(), self.afterwards.differing) {
            (1.., _) => Some("the answers are not the same"),
            (_, 1..) => Some("the data is not the same after the writes"),
            _ => None,
        }
    }
}

impl Findings {
    pub fn fault(&self) -> Option<&'static str> {
        let Some(answers) = &self.answers else { return Some("the data is not the same") };
        answers.fault().or(self.replayed.as_ref().and_then(|it| it.answers.fault()))
    }

    /// Though some keys are in an encoding of ours.
    pub fn asked_nothing(&self) -> bool {
        !self.served.is_empty() && self.answers.as_ref().is_some_and(|it| it.compared == 0)
    }

    /// The capture's, if there is one. None count if anything differs.
    pub fn speeds(&self) -> &[Speed] {
        let answers = self.replayed.as_ref().map(|it| &it.answers).or(self.answers.as_ref());
        answers.filter(|_| self.fault().is_none()).map_or(&[], |it| &it.speeds)
    }
}
