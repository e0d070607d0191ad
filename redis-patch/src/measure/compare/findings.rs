//! What a comparison has found.

use std::collections::BTreeMap;

use super::speed::Speed;
use crate::measure::data::Memory;
use crate::measure::data::census::Census;
use crate::measure::traffic::mix::Untimed;
use crate::servers::catalogue::Kind;

/// The keys of one type that are in an encoding of this library's.
pub struct Handled {
    pub keys: u64,
    pub bytes: u64,
}

/// What came of some calls.
#[derive(Default)]
pub struct Answers {
    /// How many calls had their replies compared, and of how many commands.
    pub compared: u64,
    pub commands: usize,
    /// The first call of each command whose replies differ.
    pub disagreements: Vec<String>,
    /// The keys that the calls used, compared afterwards.
    pub afterwards: Census,
    pub speeds: Vec<Speed>,
    /// How many calls both servers refused.
    pub refused: u64,
    /// How many calls have replies that vary between two stock servers.
    pub varying: u64,
    pub notes: Vec<String>,
}

/// What came of the operator's own calls.
pub struct Replayed {
    pub answers: Answers,
    /// How many of the `calls` name a key that the snapshot has.
    pub found: u64,
    pub calls: u64,
    pub json: serde_json::Value,
}

pub struct Findings {
    pub census: Census,
    pub memory: Memory,
    pub handled: BTreeMap<Kind, Handled>,
    /// Whether the patched server's searches rely on the order of a packed sorted set.
    pub relies_on_order: bool,
    pub has_commandstats: bool,
    pub untimed: Vec<Untimed>,
    /// Calls are invented only if the data is the same.
    pub answers: Option<Answers>,
    /// A capture is replayed only if the answers to those are the same.
    pub replayed: Option<Replayed>,
    pub notes: Vec<String>,
}

/// Why a run does not pass.
#[derive(Clone, Copy, PartialEq)]
pub enum Fault {
    DataDiffers,
    OutOfOrder,
    AnswersDiffer,
    WritesDiffer,
    NothingAsked,
}

impl Fault {
    pub fn sentence(self) -> &'static str {
        match self {
            Self::DataDiffers => "the data is not the same",
            Self::OutOfOrder => {
                "a packed sorted set is out of order, so the two servers may answer differently"
            }
            Self::AnswersDiffer => "the answers are not the same",
            Self::WritesDiffer => "the data is not the same after the writes",
            Self::NothingAsked => {
                "nothing could be asked, so it is not known whether the answers are the same"
            }
        }
    }
}

impl Answers {
    pub fn fault(&self) -> Option<Fault> {
        match (self.disagreements.len(), self.afterwards.differing) {
            (1.., _) => Some(Fault::AnswersDiffer),
            (_, 1..) => Some(Fault::WritesDiffer),
            _ => None,
        }
    }
}

impl Findings {
    pub fn fault(&self) -> Option<Fault> {
        let Some(invented) = &self.answers else { return Some(Fault::DataDiffers) };
        let captured = self.replayed.as_ref().map(|it| &it.answers);
        let is_out_of_order = self.relies_on_order && self.census.out_of_order > 0;
        let asked = invented.compared + captured.map_or(0, |it| it.compared + it.varying);
        (is_out_of_order.then_some(Fault::OutOfOrder))
            .or(invented.fault())
            .or(captured.and_then(Answers::fault))
            .or((asked == 0).then_some(Fault::NothingAsked))
    }

    /// The capture's, if there is one. None count if the run does not pass.
    pub fn speeds(&self) -> &[Speed] {
        let answers = self.replayed.as_ref().map(|it| &it.answers).or(self.answers.as_ref());
        answers.filter(|_| self.fault().is_none()).map_or(&[], |it| &it.speeds)
    }
}
