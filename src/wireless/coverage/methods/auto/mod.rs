//! The method `auto`: branch and bound on intervals of power, without linear programs, beside a local search.
//!
//! The bounds are cheap only when each node starts from its parent's state, so every search is depth first. A
//! depth-first search that is cut short proves no useful bound. So the search is repeated with falling targets, as in
//! Korf, "Depth-first iterative-deepening": each search proves that no plan is worth more than its target, and takes a few
//! times the nodes of the one before. The last target is the incumbent's worth. If the instance has a target of its own,
//! a share of the revenue, then these are rising budgets within which no plan serves that share.

mod anneal;
mod assignment;
mod budget;
mod cover_bound;
mod decomposition;
mod greedy;
mod interval_bound;
mod local_search;
mod moves;
mod node;
mod pairs;
mod receptions;
mod region;
mod tree;

use assignment::solve_leaf;
use cover_bound::CoverBound;
pub(super) use cover_bound::CoverBoundParameters;
use decomposition::Decomposition;
pub(super) use interval_bound::IntervalBoundParameters;
use interval_bound::IntervalFindings;
use local_search::LocalSearch;
pub(super) use local_search::LocalSearchParameters;
use pairs::Interference;
pub(super) use pairs::PairBoundParameters;
use region::Region;
use tree::Search;

use super::job::Job;
use crate::wireless::coverage::plan::Design;
use crate::wireless::radio::REACH;
use crate::{SolveError, Status};

/// Each search is meant to take this many times the nodes of the last.
const GROWTH: f64 = 4.0;
/// The incumbent's worth becomes the target once proving it is expected to take at most this many times the nodes of
/// the last search.
const FINAL_GROWTH: f64 = 16.0;
/// A search that takes this many times its expected nodes is given up, and the next one has a higher target.
const FIRST_OVERRUN: f64 = 5.0;
/// A search counts as having at least this many nodes, since smaller ones are no basis for a prediction.
const FEW_NODES: f64 = 50.0;
/// The first target lies this share of the gap below the bound.
const FIRST_STRIDE: f64 = 0.25;

/// The decomposition bound is tried once a search takes `MANY_NODES` and its target is still above the incumbent. Each
/// group of receivers then gets at least `GROUP_NODES`.
const MANY_NODES: u64 = 500;
const GROUP_NODES: u64 = 30_000;

/// Chooses targets, on the assumption that the logarithm of a search's nodes is linear in its target.
struct Targets {
    /// The last target that a search has proved to be a bound, and that search's nodes.
    proved: f64,
    nodes: f64,
    /// The fall in the target that multiplies the nodes by [`GROWTH`].
    stride: f64,
    /// A search may take this many times its expected nodes.
    overrun: f64,
}

impl Targets {
    /// The next target, and the node limit of its search.
    fn next(&self, job: &Job) -> (f64, u64) {
        let strides = (self.proved - job.worth()) / self.stride;
        let (target, growth) = if self.proved - self.stride == self.proved {
            // The stride is lost in rounding.
            (job.worth(), FINAL_GROWTH)
        } else if strides <= FINAL_GROWTH.log(GROWTH) {
            (job.worth(), GROWTH.powf(strides.max(1.0)))
        } else if let Some(step) = job.step() {
            ((((self.proved - self.stride) / step).round() * step).min(self.proved - step), GROWTH)
        } else {
            (self.proved - self.stride, GROWTH)
        };
        (target, (self.nodes * growth * self.overrun) as u64)
    }

    fn reached(&mut self, target: f64, nodes: u64) {
        let nodes = self.nodes.max(nodes as f64);
        let strides = (nodes / self.nodes).log(GROWTH).max(f64::EPSILON);
        self.stride = ((self.proved - target) / strides).clamp(self.stride / 2.0, self.stride * 1.5);
        (self.proved, self.nodes) = (target, nodes);
    }

    fn gave_up(&mut self) {
        self.stride /= 2.0;
        self.overrun *= 2.0;
    }
}

pub fn solve(job: &Job) -> Result<Status, SolveError> {
    Ok(job.status(search(job, Some(Decomposition::new(job.network)))?.0))
}

/// Offers the best assignment at a design's powers, as far as a sub-MIP of so many nodes finds it. Returns whether it is
/// proved to be the best. The network must have no target.
pub fn assign(job: &Job, design: &Design, nodes: u64) -> bool {
    let network = job.network;
    let links = design.usable_links(network, |receiver| network.revenue[receiver] > 0.0);
    let found = IntervalFindings { bound: job.reachable, sure: 0.0, links, undecided: 0, scores: Vec::new() };
    let leaf = solve_leaf(job, &Region::of(network, design), &found, job.revenue(), Some(nodes));
    leaf.unresolved.is_none_or(|bound| bound <= job.cutoff_above(job.revenue()) * REACH)
}

/// Returns how the last search ended, and the work of all.
fn search(job: &Job, mut decomposition: Option<Decomposition>) -> Result<(Status, u64), SolveError> {
    if job.is_solved() {
        return Ok((Status::Optimal, 0));
    }
    let interference = Interference::new(job.network);
    let mut local_search =
        (job.settings.heuristics && !job.stop.reached()).then(|| LocalSearch::new(job, interference.as_ref()));
    local_search.iter_mut().for_each(LocalSearch::begin);
    let is_open = !job.is_solved() && !job.stop.reached();
    let bounding = if job.network.is_cost_limited() && is_open { CoverBound::bound_job(job) } else { 0 };
    local_search.iter_mut().for_each(|local_search| local_search.keep_pace(bounding, None));
    let (proved, stride) = (job.bound.get(), FIRST_STRIDE * (job.bound.get() - job.worth()));
    let mut targets = Targets { proved, nodes: FEW_NODES, stride, overrun: FIRST_OVERRUN };
    let (mut ending, mut work, mut last_nodes) = (Status::Optimal, 0, 0);
    while !job.is_solved() && !job.stop.reached() {
        let ((target, allowed_nodes), nodes_left) = (targets.next(job), job.settings_left().node_limit);
        let (far, group_nodes) =
            (target > job.worth() && last_nodes >= MANY_NODES, GROUP_NODES.max(targets.nodes as u64));
        // The groups bound the revenue, which says nothing of the cost once the target is known to be in reach.
        let can_tell = job.network.target.is_none() || !job.has_plan();
        if let Some(decomposition) =
            decomposition.as_mut().filter(|decomposition| far && can_tell && decomposition.is_due(group_nodes))
        {
            let spent = decomposition.run(job, group_nodes)?;
            local_search.iter_mut().for_each(|local_search| local_search.keep_pace(spent, None));
            continue;
        }
        let (region, node_limit) =
            (Region::whole(job.network), Some(allowed_nodes.min(nodes_left.unwrap_or(allowed_nodes))));
        let search = Search {
            job,
            interference: interference.as_ref(),
            region,
            target,
            upper_bound: targets.proved,
            node_limit,
            proves: true,
        };
        let searched = search.run(local_search.as_mut())?;
        let outcome = &searched.outcome;
        job.count(outcome.nodes, &outcome.statistics);
        (ending, work, last_nodes) = (outcome.status, work + searched.work, outcome.nodes);
        let ended = matches!(ending, Status::Optimal | Status::Infeasible);
        let bound = outcome.bound.filter(|_| job.network.target.is_none()).unwrap_or(if ended {
            target
        } else {
            targets.proved
        });
        job.prove(bound.max(target).max(searched.unresolved).max(job.worth()));
        if ended && target > job.worth() && searched.unresolved <= target {
            targets.reached(target, outcome.nodes);
        } else if ending == Status::NodeLimit && nodes_left.is_none_or(|left| left > allowed_nodes) {
            targets.gave_up();
        } else {
            break;
        }
    }
    Ok((ending, work))
}
