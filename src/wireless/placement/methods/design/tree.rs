//! The tree of `auto`: best bound first over [nodes](super::node) whose rows are the ceilings of attacks.
//!
//! The nodes of a batch are split independently, on all threads, and their suspects then go to the [`Judge`] in order.
//! So the search is the same for any number of threads. Between batches, local search gets a share of the work.

use std::cmp::Ordering;
use std::collections::BinaryHeap;

use super::evaluator::Judge;
use super::node::{Node, Splitter};
use super::progress;
use crate::share::share;
use crate::wireless::placement::error::Halt;
use crate::wireless::placement::methods::service::Service;
use crate::{Progress, Settings, Status};

/// A batch is this share of the open nodes, up to a limit.
const OPEN_PER_BATCH: usize = 16;
const LARGEST_BATCH: usize = 512;
/// With this much in open nodes, each subtree is finished depth first before the next best bound is taken.
/// The unit tests begin with that almost at once, since no instance that can be enumerated needs so many nodes.
const BEST_FIRST_BYTES: usize = if cfg!(test) { 0 } else { 700 << 20 };
/// The assignments that local search may solve for each node and period. It gets less with every failure.
const CLIMBING_PER_NODE: f64 = 1.0;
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

/// Searches all layouts, from a judge who has one already, and leaves the best and the bound with the judge.
pub fn solve(judge: &mut Judge, settings: &Settings, on_progress: &mut dyn FnMut(&Progress)) -> Result<(), Halt> {
    let (network, stop) = (judge.attacker.network, judge.attacker.stop.clone());
    let Some(first) = judge.best.clone() else { return Err(Halt::Ended(Status::NumericalFailure)) };
    let ceiling = judge.ceiling(&Service::new(network, &first.sites), &first.attack);
    let (splitter, root) = Splitter::new(network, &stop, &ceiling, &first.attack, judge.bound);
    let mut best_first = BinaryHeap::from([ByBound(root)]);
    let (mut depth_first, mut forgone) = (Vec::<Node>::new(), 0.0_f64);
    let (mut climbing_credit, mut climbing_rate) = (-(judge.attacker.valuer.work as f64), CLIMBING_PER_NODE);
    loop {
        let before = judge.objective();
        let level = judge.bar().max(before.unwrap_or(0.0) * (1.0 + settings.gap));
        let top = best_first.peek().map_or(0.0, |node| node.0.bound);
        judge.bound = depth_first.iter().fold(top.max(forgone), |most, node| most.max(node.bound));
        let open_nodes = best_first.len() + depth_first.len();
        let nodes_left = settings.node_limit.map_or(u64::MAX, |limit| limit.saturating_sub(judge.nodes));
        if judge.bound <= level || open_nodes == 0 {
            return Ok(());
        } else if stop.reached() {
            return Err(Halt::stopped(&stop));
        } else if nodes_left == 0 {
            return Err(Halt::Ended(Status::NodeLimit));
        } else if settings.memory_limit.is_some_and(|limit| open_nodes * splitter.node_bytes() > limit) {
            return Err(Halt::Ended(Status::MemoryLimit));
        }
        on_progress(&Progress { open_nodes, ..progress(judge) });

        let size =
            (1 + open_nodes / OPEN_PER_BATCH).min(LARGEST_BATCH).min(nodes_left.try_into().unwrap_or(usize::MAX));
        let waiting = std::iter::from_fn(|| depth_first.pop().or_else(|| best_first.pop().map(|node| node.0)));
        let batch: Vec<(Node, u64)> = waiting.take(size).zip(judge.nodes..).collect();
        judge.nodes += batch.len() as u64;
        let fates = share(settings.threads, &batch, |(node, number)| {
            (!stop.reached()).then(|| splitter.split(node, level, settings.seed ^ number))
        });
        let crowded = best_first.len() * splitter.node_bytes() > BEST_FIRST_BYTES;
        for fate in fates {
            let mut fate = fate.ok_or_else(|| Halt::stopped(&stop))?;
            forgone = forgone.max(fate.forgone);
            if let Some(sites) = &fate.suspect {
                if stop.reached() {
                    return Err(Halt::stopped(&stop));
                }
                let service = Service::new(network, sites);
                let attack = judge.settle_and_climb(&service)?;
                let row = splitter.row(&judge.ceiling(&service, &attack), &attack.routes);
                for child in &mut fate.children {
                    child.rows = child.rows.iter().chain([&row]).cloned().collect();
                }
            }
            if crowded {
                depth_first.extend(fate.children);
            } else {
                best_first.extend(fate.children.into_iter().map(ByBound));
            }
        }

        climbing_credit += climbing_rate * splitter.node_work() * (batch.len() * network.periods()) as f64;
        if climbing_credit > 0.0 {
            let work = judge.attacker.valuer.work;
            judge.kick_and_climb()?;
            climbing_credit -= (judge.attacker.valuer.work - work) as f64;
            climbing_rate =
                if judge.objective() == before { climbing_rate * CLIMBING_DECAY } else { CLIMBING_PER_NODE };
        }
    }
}
