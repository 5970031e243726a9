//! The leaves of the tree, where the powers are decided or nearly so, and only the receivers remain to be assigned.
//!
//! With a bandwidth that is a generalised assignment problem. With continuous power it asks for the most revenue from
//! the few undecided links that some powers in the region allow. Both are solved as a sub-MIP: the assignment model
//! with the SIR check as a lazy constraint.

use std::cell::RefCell;

use super::interval_bound::IntervalFindings;
use super::region::Region;
use crate::wireless::coverage::methods::formulation::{CostCheck, Formulation, SirCheck};
use crate::wireless::coverage::methods::job::Job;
use crate::wireless::coverage::network::Link;
use crate::wireless::coverage::plan::Design;
use crate::{Settings, Solver, Status};

/// The work of a simplex iteration per variable, and of starting a solver.
const WORK_PER_ITERATION: u64 = 15;
const WORK_TO_START: u64 = 200_000;
/// At this gap the first solution ends a sub-MIP.
const ANY_SOLUTION: f64 = 1e9;

pub struct SolvedLeaf {
    /// If the sub-MIP was not finished, a bound on the worth of the plans that it may have missed.
    pub unresolved: Option<f64>,
    pub work: u64,
}

/// Offers the best plan of a region if it beats the cutoff, or with a target any plan that meets it. Every transmitter that matters to `found.links` must have its channel, and its level too unless it is continuous.
pub fn solve_leaf(
    job: &Job,
    region: &Region,
    found: &IntervalFindings,
    cutoff: f64,
    node_limit: Option<u64>,
) -> SolvedLeaf {
    let network = job.network;
    let corner = region.corner(network);
    let at_corner = network.revenue_of(&corner.links);
    job.offer(corner.clone());
    let searches_powers = network.has_continuous_power() && found.undecided > 0;
    // No plan of the region costs less than its corner.
    let cost = corner.cost(network);
    let unresolved = |revenue: f64| match job.shortfall() {
        Some(shortfall) => (revenue > shortfall && cost <= job.budget()).then_some(-cost),
        None => Some(revenue),
    };
    let is_done = at_corner >= found.bound || cost > job.budget();
    if is_done || (!searches_powers && network.bandwidth.is_none()) {
        return SolvedLeaf { unresolved: None, work: 0 };
    }
    let spans = || region.0.iter().zip(&network.ladders);
    let (low, high, links) = if searches_powers {
        let grades = |&link: &Link| (0..=link.grade).map(move |grade| Link { grade, ..link });
        let links = found.links.iter().flat_map(grades).filter(|&link| network.carries(network.load(link)));
        let (low, high) = spans().map(|(span, ladder)| (ladder.low[span.first], ladder.high[span.last])).unzip();
        (low, high, links.collect())
    } else {
        let links = corner.usable_links(network, |receiver| network.revenue[receiver] > 0.0);
        (corner.power.clone(), corner.power.clone(), links)
    };
    if links.is_empty() {
        return SolvedLeaf { unresolved: None, work: 0 };
    }
    let Ok(mut formulation) = Formulation::over(network, links, &job.stop) else {
        return SolvedLeaf { unresolved: unresolved(found.bound), work: 0 };
    };
    network.target.into_iter().for_each(|target| formulation.add_target_row(target - found.sure, true));
    let with_sure_links = |design: &Design| {
        let mut design = design.clone();
        design.serve_more(network);
        job.offer(design);
    };
    let covers = RefCell::default();
    let mut sir_check = SirCheck::new(&formulation, &covers, &with_sure_links).within(low, high, corner.channel);
    let settings = Settings {
        time_limit: job.stop.remaining(),
        node_limit,
        gap: if network.target.is_some() { ANY_SOLUTION } else { 0.0 },
        cutoff: network.target.is_none().then(|| job.cutoff_above(cutoff.max(job.revenue())) - found.sure),
        presolve: false,
        heuristics: !searches_powers,
        separators: Some(if network.bandwidth.is_some() { vec!["gub-cover".into()] } else { Vec::new() }),
        cancel: job.settings.cancel.clone(),
        tuning: job.settings.tuning.clone(),
        ..Settings::default()
    };
    let mut solver = Solver::new(&formulation.model).settings(settings).lazy(&mut sir_check);
    if network.target.is_some() {
        solver = solver.lazy(CostCheck(&formulation));
    }
    let Ok(outcome) = solver.solve() else {
        return SolvedLeaf { unresolved: unresolved(found.bound), work: 0 };
    };
    let beyond = match outcome.status {
        Status::Optimal | Status::Infeasible => outcome.objective.or(sir_check.unresolved.map(|_| 0.0)),
        _ => Some(outcome.bound.unwrap_or(f64::INFINITY)),
    };
    let beyond = beyond.map(|beyond| match network.target {
        Some(_) => f64::INFINITY,
        None => sir_check.unresolved.map_or(beyond, |unresolved| beyond.max(unresolved)),
    });
    let size = formulation.model.variables().len() as u64;
    SolvedLeaf {
        unresolved: beyond.and_then(|beyond| unresolved(found.bound.min(found.sure + beyond))),
        work: WORK_TO_START + WORK_PER_ITERATION * size * outcome.statistics.lp_iterations,
    }
}
