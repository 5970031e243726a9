//! The paper's implicit enumeration. It starts without access points, and each node solves the lower levels for the
//! sites built so far. Their attack gives a ceiling, and the suitable sites are those with which a layout could still
//! beat the best under it. The most promising of them is built in one branch and barred in the other.

use super::benders_cut::Ceiling;
use super::evaluator::Judge;
use crate::wireless::placement::error::Halt;
use crate::wireless::placement::methods::service::Service;
use crate::{Progress, Settings, Status};

struct Node {
    built: Vec<usize>,
    free: Vec<usize>,
    bound: f64,
    /// That of the worst attack on the sites built, once it is known.
    ceiling: Option<Ceiling>,
}

impl Node {
    /// Lowers the bound and drops the sites that are not suitable; the rest are ranked. False if no layout is left.
    fn narrow(&mut self, ceiling: &Ceiling, missing: usize, bar: f64) -> bool {
        if self.free.len() < missing {
            return false;
        }
        ceiling.rank(&mut self.free);
        let all_but_last = ceiling.at(&[&self.built, &self.free[..missing - 1]].concat());
        self.bound = self.bound.min(all_but_last + ceiling.by_site[self.free[missing - 1]]);
        self.free.retain(|&site| all_but_last + ceiling.by_site[site] > bar);
        self.bound > bar
    }
}

/// Searches all layouts, and leaves the best and the bound with the judge.
pub fn solve(judge: &mut Judge, settings: &Settings, on_progress: &mut dyn FnMut(&Progress)) -> Result<(), Halt> {
    let free = (0..judge.attacker.network.sites).collect();
    let mut open = vec![Node { built: Vec::new(), free, bound: judge.bound, ceiling: None }];
    // The most that a layout given up within the gap may be worth.
    let mut forgone = 0.0_f64;
    while let Some(mut node) = open.pop() {
        if judge.objective().is_some_and(|best| node.bound <= best * (1.0 + settings.gap)) {
            forgone = forgone.max(node.bound);
            continue;
        }
        judge.bound = open.iter().fold(node.bound.max(forgone), |most, node| most.max(node.bound));
        if judge.attacker.stop.reached() {
            return Err(Halt::stopped(&judge.attacker.stop));
        } else if settings.node_limit.is_some_and(|limit| judge.nodes >= limit) {
            return Err(Halt::Ended(Status::NodeLimit));
        }
        judge.nodes += 1;
        if let Some(ceiling) = examine(judge, &mut node)? {
            let site = node.free.remove(0);
            let (built, free, bound) = ([&node.built[..], &[site]].concat(), node.free.clone(), node.bound);
            open.extend([Node { ceiling: Some(ceiling), ..node }, Node { built, free, bound, ceiling: None }]);
        }
        on_progress(&Progress { open_nodes: open.len(), ..super::progress(judge) });
    }
    judge.bound = forgone;
    Ok(())
}

/// The node's ceiling, if it has to be split.
fn examine(judge: &mut Judge, node: &mut Node) -> Result<Option<Ceiling>, Halt> {
    let network = judge.attacker.network;
    let missing = network.access_points - node.built.len();
    let ceiling = match node.ceiling.take() {
        Some(known) => known,
        None => {
            let service = Service::new(network, &node.built);
            if missing == 0 {
                return judge.settle(&service).map(|_| None);
            }
            let stored = judge.stored(&service, 0.0);
            if !node.narrow(&judge.ceiling(&service, &stored), missing, judge.bar()) {
                return Ok(None);
            }
            let mut attack = judge.attacker.descend(&service, stored, 0.0);
            judge.prove(&service, &mut attack)?;
            judge.ceiling(&service, &attack)
        }
    };
    Ok(node.narrow(&ceiling, missing, judge.bar()).then_some(ceiling))
}
