//! The designer's problem: the layout whose worst attack leaves most.

mod benders_cut;
mod bilevel;
mod enumeration;
mod evaluator;
mod fractional;
mod game;
mod local_search;
mod loss_table;
mod node;
mod pool;
#[cfg(test)]
mod tests;
mod tree;

use benders_cut::BendersCut;
use evaluator::Effort;
pub use evaluator::{Design, Evaluator};
pub(super) use node::NodeParameters;
pub(super) use pool::PoolParameters;
pub(super) use tree::TreeParameters;

use super::Method;
use super::service::Service;
use crate::wireless::placement::error::Halt;
use crate::{Progress, Settings};

fn progress(evaluator: &Evaluator) -> Progress {
    let objective = evaluator.objective();
    let bound = Some(evaluator.bound.max(objective.unwrap_or(0.0)));
    Progress { nodes: evaluator.nodes, objective, bound, ..Progress::default() }
}

/// Searches the layouts. The best layout and the bound are left in the evaluator, even after an error.
pub fn solve(
    evaluator: &mut Evaluator,
    method: Method,
    settings: &Settings,
    on_progress: &mut dyn FnMut(&Progress),
) -> Result<(), Halt> {
    let network = evaluator.attacker.network;
    if network.access_points == network.sites || evaluator.bound == 0.0 {
        let service = Service::new(network, &(0..network.access_points).collect::<Vec<_>>());
        // There is no tree of layouts, so the attacker's nodes are the ones that count.
        evaluator.attacker.settings.node_limit = settings.node_limit;
        let mut attack = evaluator.estimate(&service, 0.0, Effort::Full);
        evaluator.bound = attack.value;
        on_progress(&progress(evaluator));
        let proved = evaluator.prove(&service, &mut attack);
        (evaluator.bound, evaluator.nodes) = (attack.value, evaluator.attacker.nodes);
        on_progress(&progress(evaluator));
        return proved;
    }
    match method {
        Method::Enumeration => enumeration::solve(evaluator, settings, on_progress),
        Method::BranchAndBound => bilevel::solve(evaluator, settings, on_progress),
        Method::Auto => {
            // The first proof comes early, so that a short time limit has a layout to show.
            let first = evaluator.greedy_layout();
            let attack = evaluator.evaluate(&first)?;
            let cuts = [evaluator.benders_cut(&first, &attack), BendersCut::of_lone_sites(network, &attack.routes)];
            evaluator.bound = cuts.iter().fold(evaluator.bound, |least, cut| least.min(cut.peak(network)));
            evaluator.bound = evaluator.bound.max(attack.value);
            on_progress(&progress(evaluator));
            if evaluator.bound <= evaluator.cutoff() {
                evaluator.bound = attack.value;
                return Ok(());
            }
            evaluator.climb(&first, &attack)?;
            tree::solve(evaluator, settings, on_progress)
        }
    }
}
