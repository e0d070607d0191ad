//! What the operator allows, and the reasons for which some settings are refused.

use crate::traffic::command::Kind;
use crate::tune::costs::{Effect, Operation};
use crate::tune::settings::Limit;

/// Two runs of one server differ by about this much in all, so up to here is no more than today.
const AS_TODAY: f64 = 1.03;

/// Each is a multiple of today's cost.
#[derive(Clone, Copy)]
pub struct Budget {
    /// For any one command, on the keys that change.
    pub slowdown: f64,
    /// For all calls together.
    pub total: f64,
}

#[derive(Clone, Debug, PartialEq)]
pub enum Reason {
    /// `needs` is the budget that would allow it.
    Slowdown {
        operation: Operation,
        cost: f64,
        on_largest: f64,
        needs: f64,
    },
    /// Its few largest keys save little, and cost far more than the budget.
    LargestKeys {
        operation: Operation,
        cost: f64,
    },
    Total {
        cost: f64,
        needs: f64,
    },
    /// These commands are in use on the type, and could not be timed.
    Untimed(Vec<String>),
    /// The operator's figures name no command on any of the types.
    UnknownTraffic,
    /// Trials of higher limits kept failing.
    FailedTrials,
    TooLittle,
    /// The estimates allow it, but no trial has.
    Untried,
}

/// A type's limits are refused from here up, whatever the estimates say.
#[derive(Clone)]
pub struct Ban {
    pub kind: Kind,
    pub from: Limit,
    pub reason: Reason,
}

impl Budget {
    pub fn allows_total(self, together: f64) -> bool {
        together <= self.total.max(AS_TODAY)
    }

    /// The dearest command that breaks the budget.
    pub fn too_slow(self, effect: &Effect) -> Option<Reason> {
        let worst = effect.counted().max_by(|a, b| a.at_most.total_cmp(&b.at_most))?;
        (worst.at_most > self.slowdown).then(|| Reason::Slowdown {
            operation: worst.operation,
            cost: worst.cost(),
            on_largest: worst.on_largest,
            needs: worst.at_most,
        })
    }

    pub fn objection(self, effect: &Effect) -> Option<Reason> {
        let total = Reason::Total { cost: effect.together, needs: effect.together_at_most };
        self.too_slow(effect).or((!self.allows_total(effect.together_at_most)).then_some(total))
    }
}
