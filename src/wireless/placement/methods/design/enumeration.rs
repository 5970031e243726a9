//! The paper's implicit enumeration. It starts without access points, and each node solves the lower levels for the
//! sites built so far. Their attack gives a Benders cut, and the suitable sites are those with which a layout could
//! still beat the best under it. The most promising of them is built in one branch and excluded in the other.

use super::benders_cut::BendersCut;
use super::evaluator::Evaluator;
use crate::wireless::placement::error::Halt;
use crate::wireless::placement::methods::service::Service;
use crate::{Progress, Settings, Status};

struct Node {
    built: Vec<usize>,
    free: Vec<usize>,
    bound: f64,
    /// The Benders cut of the worst attack on the sites built, once it is known.
    cut: Option<BendersCut>,
}

impl Node {
    /// Lowers the bound and drops the sites that are not suitable; the rest are ranked. False if no layout is left.
    fn narrow(&mut self, cut: &BendersCut, missing: usize, cutoff: f64) -> bool {
        if self.free.len() < missing {
            return false;
        }
        cut.rank(&mut self.free);
        let all_but_last = cut.at(&[&self.built, &self.free[..missing - 1]].concat());
        self.bound = self.bound.min(all_but_last + cut.by_site[self.free[missing - 1]]);
        self.free.retain(|&site| all_but_last + cut.by_site[site] > cutoff);
        self.bound > cutoff
    }
}

/// Searches all layouts, and leaves the best and the bound in the evaluator.
pub fn solve(
    evaluator: &mut Evaluator,
    settings: &Settings,
    on_progress: &mut dyn FnMut(&Progress),
) -> Result<(), Halt> {
    let free = (0..evaluator.attacker.network.sites).collect();
    let mut open = vec![Node { built: Vec::new(), free, bound: evaluator.bound, cut: None }];
    // The most that a layout given up within the gap may be worth.
    let mut pruned_bound = 0.0_f64;
    while let Some(mut node) = open.pop() {
        if evaluator.objective().is_some_and(|best| node.bound <= best * (1.0 + settings.gap)) {
            pruned_bound = pruned_bound.max(node.bound);
            continue;
        }
        evaluator.bound = open.iter().fold(node.bound.max(pruned_bound), |most, node| most.max(node.bound));
        if evaluator.attacker.stop.reached() {
            return Err(Halt::stopped(&evaluator.attacker.stop));
        } else if settings.node_limit.is_some_and(|limit| evaluator.nodes >= limit) {
            return Err(Halt::Ended(Status::NodeLimit));
        }
        evaluator.nodes += 1;
        if let Some(cut) = examine(evaluator, &mut node)? {
            let site = node.free.remove(0);
            let (built, free, bound) = ([&node.built[..], &[site]].concat(), node.free.clone(), node.bound);
            open.extend([Node { cut: Some(cut), ..node }, Node { built, free, bound, cut: None }]);
        }
        on_progress(&Progress { open_nodes: open.len(), ..super::progress(evaluator) });
    }
    evaluator.bound = pruned_bound;
    Ok(())
}

/// Bounds a node. Returns its Benders cut if the node has to be split.
fn examine(evaluator: &mut Evaluator, node: &mut Node) -> Result<Option<BendersCut>, Halt> {
    let network = evaluator.attacker.network;
    let missing = network.access_points - node.built.len();
    let cut = match node.cut.take() {
        Some(known) => known,
        None => {
            let service = Service::new(network, &node.built);
            if missing == 0 {
                return evaluator.evaluate(&service).map(|_| None);
            }
            let stored = evaluator.stored(&service, 0.0);
            if !node.narrow(&evaluator.benders_cut(&service, &stored), missing, evaluator.cutoff()) {
                return Ok(None);
            }
            let mut attack = evaluator.attacker.descend(&service, stored, 0.0);
            evaluator.prove(&service, &mut attack)?;
            evaluator.benders_cut(&service, &attack)
        }
    };
    Ok(node.narrow(&cut, missing, evaluator.cutoff()).then_some(cut))
}
