//! What is left when the powers are decided, or nearly: which receivers to serve.
//!
//! With a bandwidth that is a generalised assignment problem. With continuous power it is the largest set of the few
//! doubtful links that some powers in the region allow. Both are the assignment model with the physics as its guard.

use std::cell::RefCell;

use super::interval_bound::Findings;
use super::region::Region;
use crate::wireless::coverage::methods::formulation::{Formulation, Guard};
use crate::wireless::coverage::methods::job::Job;
use crate::wireless::coverage::network::Link;
use crate::wireless::coverage::plan::Design;
use crate::{Settings, Solver, Status};

/// The work of a simplex iteration per variable, and of starting a solver.
const WORK_PER_ITERATION: u64 = 15;
const WORK_TO_START: u64 = 200_000;

pub struct Settled {
    /// What the region may still hold beyond the cutoff and the plans offered; 0 if nothing.
    pub unresolved: f64,
    pub work: u64,
}

/// Offers the best plan of a region if it beats the cutoff. Every transmitter that matters to `found.links` must have
/// its channel, and its level too unless it is continuous.
pub fn settle(job: &Job, region: &Region, found: &Findings, cutoff: f64, node_limit: Option<u64>) -> Settled {
    let network = job.network;
    let corner = region.corner(network);
    let at_corner = network.revenue_of(&corner.links);
    job.offer(corner.clone());
    let searches_powers = network.has_continuous_power() && found.unsettled > 0;
    if at_corner >= found.bound || (!searches_powers && network.bandwidth.is_none()) {
        return Settled { unresolved: 0.0, work: 0 };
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
        return Settled { unresolved: 0.0, work: 0 };
    }
    let Ok(formulation) = Formulation::over(network, links, &job.stop) else {
        return Settled { unresolved: found.bound, work: 0 };
    };
    let with_sure_links = |design: &Design| {
        let mut design = design.clone();
        design.assign(network, design.usable_links(network, |receiver| network.revenue[receiver] > 0.0));
        job.offer(design);
    };
    let covers = RefCell::default();
    let mut guard = Guard::new(&formulation, &covers, &with_sure_links).within(low, high, corner.channel);
    let settings = Settings {
        time_limit: job.stop.remaining(),
        node_limit,
        gap: 0.0,
        cutoff: Some(job.cutoff_above(cutoff.max(job.revenue())) - found.sure),
        presolve: false,
        heuristics: !searches_powers,
        separators: Some(if network.bandwidth.is_some() { vec!["gub-cover".into()] } else { Vec::new() }),
        cancel: job.settings.cancel.clone(),
        ..Settings::default()
    };
    let Ok(outcome) = Solver::new(&formulation.model).settings(settings).lazy(&mut guard).solve() else {
        return Settled { unresolved: found.bound, work: 0 };
    };
    let beyond = match outcome.status {
        Status::Optimal | Status::Infeasible => guard.unresolved.max(outcome.objective.unwrap_or(0.0)),
        _ => guard.unresolved.max(outcome.bound.unwrap_or(f64::INFINITY)),
    };
    let size = formulation.model.variables().len() as u64;
    Settled {
        unresolved: if beyond > 0.0 { found.bound.min(found.sure + beyond) } else { 0.0 },
        work: WORK_TO_START + WORK_PER_ITERATION * size * outcome.statistics.lp_iterations,
    }
}
