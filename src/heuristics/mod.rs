//! The built-in heuristics.

mod diving;
mod rounding;

pub(crate) use diving::Diving;
pub(crate) use rounding::Rounding;

/// A heuristic's share of the search, counted in simplex iterations so that runs repeat. Success raises it.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Allowance {
    pub spent: u64,
    pub calls: u64,
    pub successes: u64,
    base: u64,
    share: f64,
}

impl Allowance {
    /// `base` iterations to start with, and then `share` of those of the nodes.
    pub fn new(base: u64, share: f64) -> Self {
        Self { spent: 0, calls: 0, successes: 0, base, share }
    }

    pub fn left(&self, view: &crate::plugin::View) -> u64 {
        let reward = 1.0 + 4.0 * self.successes as f64 / (self.calls + 1) as f64;
        let urgency = if view.incumbent_objective().is_none() { 3.0 } else { 1.0 };
        (self.base + (self.share * reward * urgency * view.lp_iterations() as f64) as u64).saturating_sub(self.spent)
    }
}
