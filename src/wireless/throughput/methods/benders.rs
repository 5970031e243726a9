//! Benders decomposition, the paper's section 4.2: the attacker's master problem (10) gets one cut for each routing.

use std::cell::RefCell;

use super::Ending;
use super::attacks::{Attacks, TrueThroughput, benders_cut, overspent, search_with, sites_of, throughput_model};
use super::column_generation::unfinished;
use super::routing::RoutingBound;
use crate::plugin::Plugins;
use crate::{Progress, SolveError, Solver, Status};

/// Algorithm 2: the master is solved anew after each cut.
pub fn iterate(attacks: &mut Attacks) -> Result<Ending, SolveError> {
    let (network, mut model) = (attacks.network, throughput_model(attacks));
    let (mut ending, mut sites, mut valued) = (Ending::new(Status::Optimal), Vec::new(), Vec::new());
    loop {
        let before = attacks.least();
        if let Some(cover) = overspent(network, &sites) {
            model.add(cover);
        } else {
            let valuation = attacks.value(&sites, f64::INFINITY);
            if !valuation.exact {
                return Ok(Ending { status: unfinished(&attacks.stop), ..ending });
            }
            model.add(benders_cut(network, &RoutingBound::new(network, &valuation.routing)));
            valued.push(sites);
        }
        let mut settings = attacks.remaining_settings();
        (settings.gap, settings.neighbourhood_search) = (0.0, false);
        settings.separators.get_or_insert_default();
        settings.node_limit = settings.node_limit.map(|limit| limit.saturating_sub(ending.nodes));
        let master = Solver::new(&model).settings(settings).solve()?;
        ending.bound = ending.bound.max(master.bound.unwrap_or(0.0));
        ending.nodes += master.nodes;
        ending.statistics.absorb(&master.statistics);
        let (objective, bound, improved) = (Some(attacks.least()), Some(ending.bound), attacks.least() < before);
        attacks.report(&Progress { nodes: ending.nodes, objective, bound, improved, ..Progress::default() });
        sites = match master.values {
            _ if ending.bound >= attacks.cutoff() => return Ok(ending),
            Some(point) if master.status == Status::Optimal => sites_of(network, &point),
            _ => return Ok(Ending { status: master.status, ..ending }),
        };
        // If the master repeats an attack, its optimum is that attack's throughput up to the simplex's tolerance, so it
        // is optimal.
        if valued.contains(&sites) {
            return Ok(ending);
        }
    }
}

/// The cuts as lazy rows of one tree.
pub fn in_one_tree(attacks: &RefCell<Attacks>) -> Result<Ending, SolveError> {
    let model = throughput_model(&attacks.borrow());
    let solver = attacks.borrow().solver(&model, |_| {});
    let outcome = search_with(attacks, solver, |attacks| {
        let mut plugins = Plugins::default();
        plugins.lazy(TrueThroughput { attacks, stops_early: false });
        plugins
    });
    Ok(outcome?.into())
}
