//! The default method: a search over the sites in which stored routings take the place of the LP.

mod choices;
mod first_attack;
mod routing_bounds;

use std::cell::RefCell;

pub(super) use first_attack::FirstAttackParameters;
use routing_bounds::BoundsPlugin;
pub(super) use routing_bounds::{RoutingBoundParameters, root_bound};

use super::Ending;
use super::attacks::{Attacks, TrueThroughput, point_of, search_with, site_var, throughput_model};
use crate::SolveError;
use crate::plugin::Plugins;

/// With more open nodes the search goes depth first, so that one attack is like the last and its routings still serve.
const BEST_BOUND_NODES: usize = 64;

pub fn solve(attacks: &RefCell<Attacks>) -> Result<Ending, SolveError> {
    let network = attacks.borrow().network;
    let (mut model, sites) = (throughput_model(&attacks.borrow()), undominated_sites(&attacks.borrow()));
    for site in (0..network.site_count()).filter(|site| sites.binary_search(site).is_err()) {
        model.variable_mut(site_var(site)).upper = 0.0;
    }
    let first = first_attack::find(&mut attacks.borrow_mut(), &sites);
    attacks.borrow_mut().value(&first, f64::INFINITY);
    let mut solver = attacks.borrow().solver(&model, |settings| {
        (settings.presolve, settings.heuristics, settings.separators) = (false, false, Some(Vec::new()));
        settings.best_bound_nodes = BEST_BOUND_NODES;
    });
    if let Some(best) = &attacks.borrow().best {
        solver = solver.start(point_of(network, &best.sites, best.routing.total()));
    }
    let parameters = RoutingBoundParameters::new(&attacks.borrow().settings.tuning);
    let mut ending = Ending::from(search_with(attacks, solver, |attacks| {
        let (bounds, mut plugins) =
            (BoundsPlugin { attacks, shared: Default::default(), parameters }, Plugins::default());
        plugins.propagator(bounds.clone()).brancher(bounds).lazy(TrueThroughput { attacks, stops_early: true });
        plugins
    })?);
    ending.bound = ending.bound.min(attacks.borrow().least_dropped);
    Ok(ending)
}

/// Records a good attack with its bounds, for another method that may value none in time.
pub fn sketch_attack(attacks: &mut Attacks) {
    first_attack::find(attacks, &undominated_sites(attacks));
}

/// The affordable sites. A site is left out if another that is in no barred set costs no more and jams no less. Once it
/// is stopped, it keeps all remaining sites.
fn undominated_sites(attacks: &Attacks) -> Vec<usize> {
    let network = attacks.network;
    let (jammed, mut watch) = (&network.jammed_by_site, attacks.stop.watch());
    let covers = |a: usize, b: usize| {
        attacks.barred.sets_with(a).next().is_none()
            && network.costs[a] <= network.costs[b]
            && jammed[b].iter().all(|node| jammed[a].binary_search(node).is_ok())
    };
    let is_needed = |&site: &usize| {
        let is_better = |&other: &usize| other != site && covers(other, site) && (other < site || !covers(site, other));
        let rivals = jammed[site].first().map(|&node| &network.jammers_of_node[node]);
        rivals.is_some_and(|rivals| {
            watch.reached_after(rivals.len() * jammed[site].len()) || !rivals.iter().any(is_better)
        })
    };
    (0..network.site_count()).filter(|&site| attacks.may_add(&[], site)).filter(is_needed).collect()
}
