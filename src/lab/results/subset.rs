//! The parts of the instances on which configurations are compared.
//!
//! Each is chosen by all configurations alike, since instances that are hard for the baseline alone would flatter the
//! others: see Achterberg and Wunderling, "Mixed integer programming: analyzing 12 years of progress".

use std::fmt;

use super::{Measure, Results, mean_of_all};
use crate::lab::Run;

/// The seconds at which the brackets begin.
const BRACKETS: [u32; 5] = [0, 1, 10, 100, 1000];

/// Some of the instances that have all their runs. It displays as in the tables.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Subset {
    /// All of them.
    All,
    /// Those that every configuration solved with every seed.
    SolvedByAll,
    /// Those that some run solved, and on which the slowest configuration took at least this many seconds.
    Bracket(u32),
}

impl fmt::Display for Subset {
    fn fmt(&self, out: &mut fmt::Formatter) -> fmt::Result {
        match self {
            Self::All => out.write_str("all"),
            Self::SolvedByAll => out.write_str("solved by all"),
            Self::Bracket(seconds) => write!(out, "[{seconds}, limit]"),
        }
    }
}

impl Results {
    /// Those that have any instance. A root-only experiment is not meant to solve any, and has only the first.
    pub(in crate::lab) fn subsets(&self) -> Vec<(Subset, Vec<usize>)> {
        let by_solving = [Subset::SolvedByAll].into_iter().chain(BRACKETS.map(Subset::Bracket));
        let is_root_only = self.is_root_only();
        let subsets = [Subset::All].into_iter().chain(by_solving.filter(|_| !is_root_only));
        subsets.map(|subset| (subset, self.instances_in(subset))).filter(|subset| !subset.1.is_empty()).collect()
    }

    pub(in crate::lab) fn is_root_only(&self) -> bool {
        self.runs.iter().all(|run| run.setup.root_only)
    }

    pub(in crate::lab) fn instances_in(&self, subset: Subset) -> Vec<usize> {
        let holds = |&instance: &usize| match subset {
            Subset::All => true,
            Subset::SolvedByAll => self.rivals(instance).all(Run::is_solved),
            Subset::Bracket(seconds) => {
                let least = (f64::from(seconds) + Measure::Seconds.shift()).ln();
                let time = |own| mean_of_all(self.runs_of(instance, own).map(|run| Measure::Seconds.logarithm(run)));
                self.rivals(instance).any(Run::is_solved) && (0..self.compared).any(|own| time(own) >= Some(least))
            }
        };
        (0..self.complete.len()).filter(holds).collect()
    }

    /// Those of the instances on which a measure is compared.
    pub(in crate::lab) fn comparable(&self, instances: &[usize], measure: Measure) -> Vec<usize> {
        let counts = |&instance: &usize| !measure.is_count() || !self.rivals(instance).any(Run::was_stopped);
        instances.iter().copied().filter(counts).collect()
    }
}
