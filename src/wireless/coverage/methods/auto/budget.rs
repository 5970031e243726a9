//! What a budget implies at a node of the tree: which transmitters it cannot pay for, and by the cover bound which must be
//! on or off.

use super::cover_bound::CoverBound;
use super::interval_bound::IntervalFindings;
use super::region::{Region, at_least, at_most};
use crate::plugin::Deductions;
use crate::wireless::coverage::methods::job::Job;
use crate::{PluginStatistics, Statistics};

/// What is left of a node.
pub enum Finding<T> {
    /// It is closed or tightened, and so must not be split.
    Changed,
    Stands(T),
}

/// The cover bound of a node, and the transmitter to switch on or off, with a bound for when it is off and when it is on.
pub struct Covered {
    pub bound: f64,
    pub split: Option<(usize, [f64; 2])>,
}

pub struct BudgetRules<'a> {
    job: &'a Job<'a>,
    cover: CoverBound<'a>,
    /// The counts of the rule on what can be paid, and of the cover bound.
    paying: PluginStatistics,
    covering: PluginStatistics,
}

impl<'a> BudgetRules<'a> {
    pub fn new(job: &'a Job<'a>) -> Self {
        let [paying, covering] = ["budget", "cover-bound"].map(|name| PluginStatistics {
            name: name.into(),
            kind: "propagator",
            ..PluginStatistics::default()
        });
        Self { job, cover: CoverBound::new(job.network, &job.settings.tuning), paying, covering }
    }

    pub fn work(&self) -> u64 {
        self.cover.work
    }

    /// Its counts. Its time is part of the propagator's that calls it.
    pub fn statistics(&self) -> Statistics {
        Statistics { plugins: vec![self.paying.clone(), self.covering.clone()], ..Statistics::default() }
    }

    /// Switches off what the budget cannot pay for. If nothing changes, says whether the budget binds: whether it is too
    /// small for all that may be on.
    pub fn propagate(&mut self, region: &Region, budget: f64, deductions: &mut Deductions) -> Finding<bool> {
        let (network, spending) = (self.job.network, region.spending(self.job.network));
        self.paying.calls += 1;
        // With a target, the job's bound says that no plan within a smaller budget meets it.
        if spending.total > budget || (network.target.is_some() && budget < -self.job.bound.get()) {
            self.paying.closed += 1;
            deductions.close();
            return Finding::Changed;
        }
        let before = self.paying.tightenings;
        for transmitter in (0..network.transmitters).filter(|&own| region.0[own].is_optional()) {
            if spending.total + spending.extra(transmitter) > budget {
                self.paying.tightenings += 1;
                deductions.tighten(at_most(transmitter, 0));
            }
        }
        if self.paying.tightenings > before {
            return Finding::Changed;
        }
        Finding::Stands(network.costs.of(|transmitter| region.0[transmitter].last > 0) > budget)
    }

    /// Closes the node if its cover bound is at most the cutoff, and fixes each server that must be on or off for it to
    /// be above.
    pub fn bound(
        &mut self,
        region: &Region,
        found: &IntervalFindings,
        [budget, cutoff]: [f64; 2],
        deductions: &mut Deductions,
    ) -> Finding<Covered> {
        let cover = self.cover.examine(region, &found.links, found.sure, [budget, cutoff], &self.job.stop);
        self.covering.calls += 1;
        if cover.bound <= cutoff {
            self.covering.closed += 1;
            deductions.close();
            return Finding::Changed;
        }
        let (children, before) =
            (self.cover.child_bounds(&cover, &region.spending(self.job.network)), self.covering.tightenings);
        for &(server, [off, on]) in children.iter().filter(|child| child.1[0].min(child.1[1]) <= cutoff) {
            self.covering.tightenings += 1;
            deductions.tighten(if on <= off { at_most(server, 0) } else { at_least(server, 1) });
        }
        if self.covering.tightenings > before {
            return Finding::Changed;
        }
        let split = children.into_iter().max_by(|a, b| cover.contribution(a.0).total_cmp(&cover.contribution(b.0)));
        Finding::Stands(Covered { bound: cover.bound, split: split.filter(|_| cover.price > 0.0) })
    }
}
