//! The tree of `auto`: best bound first over [nodes](super::node) whose rows are the Benders cuts of attacks.
//!
//! The nodes of a batch are split independently, on all threads, and their candidate layouts then go to the
//! [`Evaluator`] in order. So the search is the same for any number of threads. Between batches, local search gets a
//! share of the work.

use std::cmp::Ordering;
use std::collections::BinaryHeap;

use super::evaluator::Evaluator;
use super::node::{Node, NodeParameters, Splitter};
use super::progress;
use crate::parameters::parameters;
use crate::share::share;
use crate::wireless::placement::error::Halt;
use crate::wireless::placement::methods::service::Service;
use crate::{Progress, Settings, Status};

parameters! {
    struct TreeParameters in "placement" {
        /// While the tree runs, local search may solve this many assignments for each node and period, and fewer after
        /// failures.
        local_search_share: f64 = 1.0, 0.0..=100.0;
    }
}

/// A batch is this share of the open nodes, up to a limit.
const OPEN_PER_BATCH: usize = 16;
const LARGEST_BATCH: usize = 512;
/// With this much in open nodes, each subtree is finished depth first before the next best bound is taken.
/// The unit tests begin with that almost at once, since no instance that can be enumerated needs so many nodes.
const BEST_FIRST_BYTES: usize = if cfg!(test) { 0 } else { 700 << 20 };
/// Each run of local search that finds no better layout multiplies its share of the work by this.
const CLIMBING_DECAY: f64 = 0.97;

struct ByBound(Node);

impl Ord for ByBound {
    fn cmp(&self, other: &Self) -> Ordering {
        self.0.bound.total_cmp(&other.0.bound).then(self.0.built.cmp(&other.0.built))
    }
}

impl PartialOrd for ByBound {
    fn partial_cmp(&self, other: &Self) -> Option<Ordering> {
        Some(self.cmp(other))
    }
}

impl PartialEq for ByBound {
    fn eq(&self, other: &Self) -> bool {
        self.cmp(other).is_eq()
    }
}

impl Eq for ByBound {}

/// Searches all layouts. The evaluator must have a layout already, and is left with the best one and the bound.
pub fn solve(
    evaluator: &mut Evaluator,
    settings: &Settings,
    on_progress: &mut dyn FnMut(&Progress),
) -> Result<(), Halt> {
    let (network, stop) = (evaluator.attacker.network, evaluator.attacker.stop.clone());
    let Some(first) = evaluator.best.clone() else { return Err(Halt::Ended(Status::NumericalFailure)) };
    let cut = evaluator.benders_cut(&Service::new(network, &first.sites), &first.attack);
    let (splitter, root) =
        Splitter::new(network, &stop, NodeParameters::new(&settings.tuning), &cut, &first.attack, evaluator.bound);
    let mut best_first = BinaryHeap::from([ByBound(root)]);
    let (mut depth_first, mut pruned_bound) = (Vec::<Node>::new(), 0.0_f64);
    let full_rate = TreeParameters::new(&settings.tuning).local_search_share;
    let (mut climbing_credit, mut climbing_rate) = (-(evaluator.attacker.valuer.work as f64), full_rate);
    loop {
        let before = evaluator.objective();
        let cutoff = evaluator.cutoff().max(before.unwrap_or(0.0) * (1.0 + settings.gap));
        let top = best_first.peek().map_or(0.0, |node| node.0.bound);
        evaluator.bound = depth_first.iter().fold(top.max(pruned_bound), |most, node| most.max(node.bound));
        let open_nodes = best_first.len() + depth_first.len();
        let nodes_left = settings.node_limit.map_or(u64::MAX, |limit| limit.saturating_sub(evaluator.nodes));
        if evaluator.bound <= cutoff || open_nodes == 0 {
            return Ok(());
        } else if stop.reached() {
            return Err(Halt::stopped(&stop));
        } else if nodes_left == 0 {
            return Err(Halt::Ended(Status::NodeLimit));
        } else if settings.memory_limit.is_some_and(|limit| open_nodes * splitter.node_bytes() > limit) {
            return Err(Halt::Ended(Status::MemoryLimit));
        }
        on_progress(&Progress { open_nodes, ..progress(evaluator) });

        let size =
            (1 + open_nodes / OPEN_PER_BATCH).min(LARGEST_BATCH).min(nodes_left.try_into().unwrap_or(usize::MAX));
        let waiting = std::iter::from_fn(|| depth_first.pop().or_else(|| best_first.pop().map(|node| node.0)));
        let batch: Vec<(Node, u64)> = waiting.take(size).zip(evaluator.nodes..).collect();
        evaluator.nodes += batch.len() as u64;
        let branchings = share(settings.threads, &batch, |(node, number)| {
            (!stop.reached()).then(|| splitter.split(node, cutoff, settings.seed ^ number))
        });
        let crowded = best_first.len() * splitter.node_bytes() > BEST_FIRST_BYTES;
        for branching in branchings {
            let mut branching = branching.ok_or_else(|| Halt::stopped(&stop))?;
            pruned_bound = pruned_bound.max(branching.pruned_bound);
            if let Some(sites) = &branching.candidate {
                if stop.reached() {
                    return Err(Halt::stopped(&stop));
                }
                let service = Service::new(network, sites);
                let attack = evaluator.climb_and_evaluate(&service)?;
                let row = splitter.row(&evaluator.benders_cut(&service, &attack), &attack.routes);
                for child in &mut branching.children {
                    child.rows = child.rows.iter().chain([&row]).cloned().collect();
                }
            }
            if crowded {
                depth_first.extend(branching.children);
            } else {
                best_first.extend(branching.children.into_iter().map(ByBound));
            }
        }

        climbing_credit += climbing_rate * splitter.node_work() * (batch.len() * network.periods()) as f64;
        if climbing_credit > 0.0 {
            let work = evaluator.attacker.valuer.work;
            evaluator.kick_and_climb()?;
            climbing_credit -= (evaluator.attacker.valuer.work - work) as f64;
            climbing_rate = if evaluator.objective() == before { climbing_rate * CLIMBING_DECAY } else { full_rate };
        }
    }
}
