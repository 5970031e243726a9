//! The method `auto`: branch and bound on intervals of power, without linear programs, beside a local search.
//!
//! The bounds are cheap only when each node starts from its parent's state, so every search is depth first, with falling
//! targets. If the instance has a target of its own, a share of the revenue, then these are rising budgets within which no plan
//! serves that share. A network of many transmitters is searched as a city instead.

mod anneal;
mod assignment;
mod budget;
mod city;
mod cover_bound;
mod greedy;
mod groups;
mod interval_bound;
mod local_search;
mod moves;
mod node;
mod pairs;
mod receptions;
mod region;
#[cfg(test)]
mod small_networks;
mod targets;
mod tree;
mod vectors;

use std::time::Instant;

use assignment::solve_leaf;
pub(super) use city::{CityParameters, least_bytes};
use cover_bound::CoverBound;
pub(super) use cover_bound::CoverBoundParameters;
use groups::Decomposition;
pub(super) use groups::GroupParameters;
pub(super) use interval_bound::IntervalBoundParameters;
use interval_bound::IntervalFindings;
use local_search::LocalSearch;
pub(super) use local_search::LocalSearchParameters;
use pairs::Interference;
pub(super) use pairs::PairBoundParameters;
use region::Region;
use targets::{Pace, Targets};
use tree::Search;

use super::job::Job;
use crate::wireless::coverage::plan::Design;
use crate::wireless::radio::REACH;
use crate::{SolveError, Status};

/// The decomposition bound takes turns with the tree once a search has taken this much work, and a proof is more than so many
/// searches away. It gets the first multiple of the tree's work while its bound is the worse, and then the second.
const MUCH_WORK: u64 = 300_000_000;
const FAR_STRIDES: f64 = 4.5;
const GROUP_PACES: [u64; 2] = [2, 20];
/// A search that is cut short proves nothing, so one is planned to take at most this share of the time that is left.
const TIME_PLANNED: f64 = 0.6;
/// Signals in single precision are capped at this, so that their sums do not overflow.
const LOUDEST: f64 = 1e25;

pub fn solve(job: &Job) -> Result<Status, SolveError> {
    let parameters = CityParameters::new(&job.settings.tuning);
    if !job.network.has_table() || (job.settings.heuristics && parameters.is_city(job.network)) {
        return Ok(job.status(city::search(job, parameters)?));
    }
    Ok(job.status(search(job, None)?))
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

/// Returns how the last search ended. With `bare_nodes` the tree works alone, for at most so many nodes.
fn search(job: &Job, bare_nodes: Option<u64>) -> Result<Status, SolveError> {
    if job.is_solved() {
        return Ok(Status::Optimal);
    }
    let interference = Interference::new(job.network);
    let mut local_search = (job.settings.heuristics && bare_nodes.is_none() && !job.stop.reached())
        .then(|| LocalSearch::new(job, interference.as_ref()));
    local_search.iter_mut().for_each(LocalSearch::begin);
    let is_open = !job.is_solved() && !job.stop.reached();
    let bounding = if job.network.is_cost_limited() && is_open && bare_nodes.is_none() {
        CoverBound::bound_job(job, &job.stop)
    } else {
        0
    };
    local_search.iter_mut().for_each(|local_search| local_search.keep_pace(bounding, None));
    let (mut targets, mut decomposition) =
        (Targets::new(job.bound.get(), job.worth(), Pace::BOLD), Decomposition::new(job));
    let (mut ending, mut last_work, mut node_time) = (Status::Optimal, 0, None);
    let last_node =
        bare_nodes.map(|nodes| job.nodes.get().saturating_add(nodes)).into_iter().chain(job.settings.node_limit).min();
    while !job.is_solved() && !job.stop.reached() {
        let affordable = job
            .stop
            .remaining()
            .zip(node_time)
            .map_or(f64::INFINITY, |(left, each)| TIME_PLANNED * left.div_duration_f64(each));
        let (target, allowed_nodes) = targets.next(job.worth(), job.step(), affordable);
        let nodes_left = last_node.map(|last| last.saturating_sub(job.nodes.get()));
        if bare_nodes.is_none() && last_work >= MUCH_WORK && targets.strides_to(job.worth()) > FAR_STRIDES {
            let (mut spent, tree_work) = (0, std::mem::take(&mut last_work));
            while spent < tree_work * GROUP_PACES[usize::from(job.bound.get() < targets.proved)] {
                let Some(work) = decomposition.advance(&job.stop) else { break };
                local_search.iter_mut().for_each(|local_search| local_search.keep_pace(work, None));
                spent += work;
            }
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
        let (started, searched) = (Instant::now(), search.run(local_search.as_mut())?);
        let outcome = &searched.outcome;
        job.count(outcome.nodes, &outcome.statistics);
        (ending, last_work) = (outcome.status, searched.work);
        node_time = (last_work >= MUCH_WORK).then(|| started.elapsed().div_f64(outcome.nodes.max(1) as f64));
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
            targets.gave_up(allowed_nodes);
        } else {
            break;
        }
    }
    Ok(ending)
}
