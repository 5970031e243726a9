//! Exact rows and bounds, each with its place in the certificate, and the ways to derive one from others.

mod conclusions;
mod ledger;
mod line;
mod multipliers;
mod number;
mod sum;
mod trail;
mod trim;

use std::collections::BTreeMap;

pub use conclusions::{Closing, Split};
pub use ledger::{Claim, Ledger, Reason, Sense, Statement};
pub use line::{LOWER, Line, Side, UPPER, end_of_most};
pub use multipliers::Aim;
pub use number::{Fraction, push_decimal, scaled_float};
pub use sum::Sum;
pub use trail::Trail;

use crate::Stop;
use crate::technique::Switches;

/// Why an attempt at a proof ends before its tree does.
pub enum Halt {
    /// The root is closed already.
    Closed(Closing),
    /// This solution is better than what was to be proved.
    Refuted(Vec<Fraction>),
    /// By a limit.
    Stopped,
    /// No bound could be derived.
    Undecided,
    Unwritable(std::io::Error),
    /// A separator has offered what has no meaning.
    Invalid(crate::model::ModelError),
}

pub type Step<T = ()> = Result<T, Halt>;

/// What all parts of a certified search work on.
pub struct Prover {
    pub ledger: Ledger,
    pub trail: Trail,
    pub sum: Sum,
    pub stop: Stop,
    pub switches: Switches,
    /// How often each technique has derived something.
    pub counts: BTreeMap<&'static str, u64>,
}

impl Prover {
    pub fn count(&mut self, technique: &'static str) {
        *self.counts.entry(technique).or_default() += 1;
    }

    /// It stops early enough for the file to be written.
    pub fn check_time(&self) -> Step {
        let is_late = self.stop.remaining().is_some_and(|left| left < self.ledger.time_to_write());
        if is_late || self.stop.reached() { Err(Halt::Stopped) } else { Ok(()) }
    }
}
