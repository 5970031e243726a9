//! The method `auto`: branch and bound on intervals of power, without linear programs, beside a local search.
//!
//! The bounds are cheap only when each node starts from its parent's, so every search is depth first. To have a bound
//! all the same when time runs out, the search is run against falling targets, each some times as costly as the last
//! (Korf, "Depth-first iterative-deepening"). The last target is the best plan itself.

mod anneal;
mod assignment;
mod decomposition;
mod interval_bound;
mod local_search;
mod pairs;
mod region;
mod tree;

use decomposition::Parts;
use local_search::Improver;
use pairs::Rivalry;
use region::Region;
use tree::Search;

use super::job::Job;
use crate::{SolveError, Status};

/// Each search is meant to take this many times the nodes of the last.
const GROWTH: f64 = 4.0;
/// The best plan becomes the target if proving it is expected to take no more than this many times the last search.
const FINAL_GROWTH: f64 = 16.0;
/// A search that takes this many times what was expected is given up for one with a higher target.
const PATIENCE: f64 = 5.0;
/// Searches of fewer nodes say little about the next.
const FEW_NODES: f64 = 50.0;
/// The first target lies this share of the gap below the bound.
const FIRST_STRIDE: f64 = 0.25;

/// The bound by parts is tried once a search takes this many nodes with the end not in sight. Each group then gets at
/// least `PART_NODES`.
const MANY_NODES: u64 = 500;
const PART_NODES: u64 = 30_000;

/// Chooses targets, taking the logarithm of the nodes to be linear in the target.
struct Targets {
    /// The last target that a search has proved to be a bound, and that search's nodes.
    proved: f64,
    nodes: f64,
    /// The fall in the target that multiplies the nodes by [`GROWTH`].
    stride: f64,
    patience: f64,
}

impl Targets {
    /// The target, and the nodes that it may take.
    fn next(&self, job: &Job) -> (f64, u64) {
        let strides = (self.proved - job.revenue()) / self.stride;
        let (target, growth) = if strides <= FINAL_GROWTH.log(GROWTH) {
            (job.revenue(), GROWTH.powf(strides.max(1.0)))
        } else if job.network.whole_revenues {
            ((self.proved - self.stride).round().min(self.proved - 1.0), GROWTH)
        } else {
            (self.proved - self.stride, GROWTH)
        };
        (target, (self.nodes * growth * self.patience) as u64)
    }

    fn reached(&mut self, target: f64, nodes: u64) {
        let nodes = self.nodes.max(nodes as f64);
        let strides = (nodes / self.nodes).log(GROWTH).max(f64::EPSILON);
        self.stride = ((self.proved - target) / strides).clamp(self.stride / 2.0, self.stride * 1.5);
        (self.proved, self.nodes) = (target, nodes);
    }

    fn gave_up(&mut self) {
        self.stride /= 2.0;
        self.patience *= 2.0;
    }
}

pub fn solve(job: &Job) -> Result<Status, SolveError> {
    Ok(job.status(search(job, Some(Parts::new(job.network)))?.0))
}

/// Returns how the last search ended, and the work of all.
fn search(job: &Job, mut parts: Option<Parts>) -> Result<(Status, u64), SolveError> {
    let rivalry = Rivalry::new(job.network);
    let mut improver = (job.settings.heuristics && !job.stop.reached()).then(|| Improver::new(job, rivalry.as_ref()));
    improver.iter_mut().for_each(|improver| improver.keep_pace(0, None));
    let (proved, stride) = (job.bound.get(), FIRST_STRIDE * (job.bound.get() - job.revenue()));
    let mut targets = Targets { proved, nodes: FEW_NODES, stride, patience: PATIENCE };
    let (mut ending, mut work, mut last_nodes) = (Status::Optimal, 0, 0);
    while !job.is_solved() && !job.stop.reached() {
        let ((target, patience), nodes_left) = (targets.next(job), job.settings_left().node_limit);
        let (far, part_nodes) =
            (target > job.revenue() && last_nodes >= MANY_NODES, PART_NODES.max(targets.nodes as u64));
        if let Some(parts) = parts.as_mut().filter(|parts| far && parts.is_due(part_nodes)) {
            let spent = parts.run(job, part_nodes)?;
            improver.iter_mut().for_each(|improver| improver.keep_pace(spent, None));
            continue;
        }
        let (region, node_limit) = (Region::whole(job.network), Some(patience.min(nodes_left.unwrap_or(patience))));
        let search = Search {
            job,
            rivalry: rivalry.as_ref(),
            region,
            target,
            ceiling: targets.proved,
            node_limit,
            proves: true,
        };
        let searched = search.run(improver.as_mut())?;
        let outcome = &searched.outcome;
        job.count(outcome.nodes, &outcome.statistics);
        (ending, work, last_nodes) = (outcome.status, work + searched.work, outcome.nodes);
        let ended = matches!(ending, Status::Optimal | Status::Infeasible);
        let bound = outcome.bound.unwrap_or(if ended { target } else { targets.proved });
        job.prove(bound.max(target).max(searched.unresolved).max(job.revenue()));
        if ended && target > job.revenue() && searched.unresolved <= target {
            targets.reached(target, outcome.nodes);
        } else if ending == Status::NodeLimit && nodes_left.is_none_or(|left| left > patience) {
            targets.gave_up();
        } else {
            break;
        }
    }
    Ok((ending, work))
}
