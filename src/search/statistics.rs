//! Where the work of a solve went, in all and by plugin.

use std::time::Instant;

use crate::deterministic_time::DeterministicClock;
use crate::lp::BarrierCounts;

/// Where the work of a solve went.
#[derive(Clone, Debug, Default, PartialEq)]
#[non_exhaustive]
pub struct Statistics {
    /// Simplex iterations, those of strong branching and diving included.
    pub lp_iterations: u64,
    /// Iterations of the barrier method. The pivots of its crossover count as simplex iterations.
    pub barrier_iterations: u64,
    /// How often crossover turned its point into a basis.
    pub crossovers: u64,
    /// How often it gave up, and the simplex took over.
    pub barrier_handovers: u64,
    /// The deterministic time of the first worker, which the others keep in step with; a unit is roughly a nanosecond.
    pub work: u64,
    /// The optimum of the first fractional LP, before any cut.
    pub uncut_bound: Option<f64>,
    /// The bound when the root was first split or closed.
    pub root_bound: Option<f64>,
    /// How often the model was presolved again, after the search had fixed many integers.
    pub restarts: u64,
    /// How often a large tree was restarted on the same model.
    pub tree_restarts: u64,
    /// How often a further worker joined the search.
    pub threads_started: u64,
    /// How often numerical trouble made the solve try another [way](crate::Fallback).
    pub fallbacks: u64,
    /// The linear programs, of the model or of its nodes, that were solved in exact arithmetic.
    pub exact_lps: u64,
    /// One row per plugin, and for the parts of the engine that act like one.
    pub plugins: Vec<PluginStatistics>,
}

/// What one plugin did.
#[derive(Clone, Debug, Default, PartialEq)]
#[non_exhaustive]
pub struct PluginStatistics {
    /// The plugin's name.
    pub name: String,
    /// `separator`, `lazy`, `propagator`, `heuristic`, `brancher` or `engine`.
    pub kind: &'static str,
    /// How often it was called.
    pub calls: u64,
    /// The time that those calls took, summed over the threads.
    pub seconds: f64,
    /// The rows that it offered.
    pub cuts: u64,
    /// How often one of them entered the LP.
    pub cuts_used: u64,
    /// The terms of its cuts, summed each time that one entered the LP.
    pub nonzeros_used: u64,
    /// Likewise the sum of their efficacies: the distance by which each cut off the LP's point as it entered.
    pub efficacy_used: f64,
    /// Likewise the sum of their densities: each cut's share of the variables that the search has.
    pub density_used: f64,
    /// The cuts in the [original](crate::plugin::Space::Original) variables that presolve left no way to express.
    pub cuts_dropped: u64,
    /// How far its cuts moved the root's bound. Each round's gain is shared by the cuts' duals times their violations,
    /// and a cut's part equally by all who offered it in that round.
    pub root_gain: f64,
    /// The bounds that it tightened.
    pub tightenings: u64,
    /// The nodes that it closed, or the candidates that it rejected.
    pub closed: u64,
    /// The nodes that it split.
    pub branchings: u64,
    /// The times that it improved the incumbent.
    pub solutions: u64,
}

impl Statistics {
    /// The position of a plugin's row, which is added if it is new.
    pub(crate) fn row(&mut self, kind: &'static str, name: &str) -> usize {
        self.plugins.iter().position(|row| row.kind == kind && row.name == name).unwrap_or_else(|| {
            self.plugins.push(PluginStatistics { name: name.to_owned(), kind, ..PluginStatistics::default() });
            self.plugins.len() - 1
        })
    }

    /// The same rows, with nothing counted.
    pub(crate) fn emptied(&self) -> Self {
        let mut empty = Self::default();
        self.plugins.iter().for_each(|row| _ = empty.row(row.kind, &row.name));
        empty
    }

    pub(crate) fn count_barrier(&mut self, counts: BarrierCounts) {
        self.barrier_iterations += counts.iterations;
        self.crossovers += counts.crossovers;
        self.barrier_handovers += counts.handovers;
    }

    /// Multiplies what is in the objective's unit, for a model that was solved in another.
    pub(crate) fn rescale(&mut self, unit: f64) {
        (self.uncut_bound.iter_mut().chain(&mut self.root_bound)).for_each(|bound| *bound *= unit);
        self.plugins.iter_mut().for_each(|row| row.root_gain *= unit);
    }

    /// Adds the work of another solve, for methods that run several.
    pub fn absorb(&mut self, other: &Self) {
        self.lp_iterations += other.lp_iterations;
        self.barrier_iterations += other.barrier_iterations;
        self.crossovers += other.crossovers;
        self.barrier_handovers += other.barrier_handovers;
        self.work += other.work;
        self.restarts += other.restarts;
        self.tree_restarts += other.tree_restarts;
        self.threads_started += other.threads_started;
        self.fallbacks += other.fallbacks;
        self.exact_lps += other.exact_lps;
        for theirs in &other.plugins {
            let row = self.row(theirs.kind, &theirs.name);
            let ours = &mut self.plugins[row];
            ours.calls += theirs.calls;
            ours.seconds += theirs.seconds;
            ours.cuts += theirs.cuts;
            ours.cuts_used += theirs.cuts_used;
            ours.nonzeros_used += theirs.nonzeros_used;
            ours.efficacy_used += theirs.efficacy_used;
            ours.density_used += theirs.density_used;
            ours.cuts_dropped += theirs.cuts_dropped;
            ours.root_gain += theirs.root_gain;
            ours.tightenings += theirs.tightenings;
            ours.closed += theirs.closed;
            ours.branchings += theirs.branchings;
            ours.solutions += theirs.solutions;
        }
    }
}

impl PluginStatistics {
    /// Makes and times one call.
    #[inline]
    pub(crate) fn call<T>(&mut self, work: impl FnOnce() -> T) -> T {
        let started = Instant::now();
        let result = work();
        self.count_call(started);
        result
    }

    /// Counts a call that has just ended.
    #[inline]
    pub(crate) fn count_call(&mut self, started: Instant) {
        self.calls += 1;
        self.seconds += started.elapsed().as_secs_f64();
    }

    /// The same for a plugin that does real work at every call. If it reports none, deterministic time advances anyway.
    #[inline]
    pub(crate) fn call_with_work(&mut self, clock: &DeterministicClock, work: impl FnOnce()) {
        const ASSUMED_WORK: u64 = 5000;
        let before = clock.now();
        self.call(work);
        if clock.now() == before {
            clock.add(ASSUMED_WORK);
        }
    }
}
