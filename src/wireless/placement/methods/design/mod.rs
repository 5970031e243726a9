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

pub use evaluator::{Design, Judge};

use super::Method;
use super::service::Service;
use crate::wireless::placement::error::Halt;
use crate::{Progress, Settings};

fn progress(judge: &Judge) -> Progress {
    let objective = judge.objective();
    let bound = Some(judge.bound.max(objective.unwrap_or(0.0)));
    Progress { nodes: judge.nodes, objective, bound, ..Progress::default() }
}

/// Leaves the best layout and the bound with the judge, whether or not it is halted.
pub fn solve(
    judge: &mut Judge,
    method: Method,
    settings: &Settings,
    on_progress: &mut dyn FnMut(&Progress),
) -> Result<(), Halt> {
    let network = judge.attacker.network;
    if network.access_points == network.sites || judge.bound == 0.0 {
        let service = Service::new(network, &(0..network.access_points).collect::<Vec<_>>());
        // There is no tree of layouts, so the attacker's nodes are the ones that count.
        judge.attacker.settings.node_limit = settings.node_limit;
        let mut attack = judge.estimate(&service, 0.0, evaluator::Effort::Full);
        judge.bound = attack.value;
        on_progress(&progress(judge));
        let proved = judge.prove(&service, &mut attack);
        (judge.bound, judge.nodes) = (attack.value, judge.attacker.nodes);
        on_progress(&progress(judge));
        return proved;
    }
    match method {
        Method::Enumeration => enumeration::solve(judge, settings, on_progress),
        Method::BranchAndBound => bilevel::solve(judge, settings, on_progress),
        Method::Auto => {
            // The first proof comes early, so that a short time limit has a layout to show.
            let first = judge.greedy_layout();
            let attack = judge.settle(&first)?;
            let ceilings =
                [judge.ceiling(&first, &attack), benders_cut::Ceiling::of_lone_sites(network, &attack.routes)];
            judge.bound = ceilings.iter().fold(judge.bound, |least, ceiling| least.min(ceiling.peak(network)));
            judge.bound = judge.bound.max(attack.value);
            on_progress(&progress(judge));
            if judge.bound <= judge.bar() {
                judge.bound = attack.value;
                return Ok(());
            }
            judge.climb(&first, &attack)?;
            tree::solve(judge, settings, on_progress)
        }
    }
}
