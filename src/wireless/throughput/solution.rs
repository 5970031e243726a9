//! An attack with the operator's best answer, by the names of the instance.

use serde::{Deserialize, Serialize};

use super::Instance;
use super::network::Network;
use super::routing::Routing;
use super::tolerance::NEGLIGIBLE;

/// An attack, and a routing that carries all that the network can under it. Read from a file, only `sites` is needed.
#[derive(Clone, Debug, Default, PartialEq, Serialize, Deserialize)]
#[non_exhaustive]
pub struct Solution {
    /// The ids of the sites that have a jammer.
    pub sites: Vec<String>,
    /// The throughput under the attack.
    pub throughput: Option<f64>,
    /// The throughput without jammers; `None` if a limit ended the solve before it was known.
    pub unjammed_throughput: Option<f64>,
    /// What each pair delivers, in the order of the instance.
    pub pairs: Option<Vec<PairRate>>,
    /// The paths that carry it.
    pub paths: Option<Vec<Path>>,
    /// The arcs that are active together, on every channel, and for how long.
    pub schedule: Option<Vec<Slot>>,
}

/// What one pair delivers.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
#[non_exhaustive]
pub struct PairRate {
    /// A node's id.
    pub source: String,
    /// Likewise.
    pub sink: String,
    /// The sum of its paths' rates.
    pub rate: f64,
}

/// A path with traffic on it.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
#[non_exhaustive]
pub struct Path {
    /// The position of its pair in the instance, from 0.
    pub pair: usize,
    /// Its traffic.
    pub rate: f64,
    /// The ids from source to sink.
    pub nodes: Vec<String>,
}

/// Arcs of which no two conflict.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
#[non_exhaustive]
pub struct Slot {
    /// Their share of the time.
    pub share: f64,
    /// Each as the ids of its sender and its receiver.
    pub arcs: Vec<[String; 2]>,
}

impl Solution {
    /// Only an attack, for [`check`](super::check) to value.
    pub fn of_sites(sites: impl IntoIterator<Item = impl Into<String>>) -> Self {
        Self { sites: sites.into_iter().map(Into::into).collect(), ..Self::default() }
    }

    pub(super) fn new(instance: &Instance, network: &Network, sites: &[usize], routing: &Routing) -> Self {
        let id = |node: usize| instance.nodes[node].id.clone();
        let idle = |pair: &super::Pair| PairRate { source: pair.source.clone(), sink: pair.sink.clone(), rate: 0.0 };
        let (mut pairs, mut paths): (Vec<PairRate>, _) = (instance.pairs.iter().map(idle).collect(), Vec::new());
        for flow in &routing.flows {
            let rate = flow.rate * network.unit;
            pairs[flow.pair].rate += rate;
            paths.push(Path { pair: flow.pair, rate, nodes: network.nodes_of(&flow.arcs).map(id).collect() });
        }
        paths.sort_by(|a, b| a.pair.cmp(&b.pair).then(b.rate.total_cmp(&a.rate)));
        let slot = |(amount, arcs): (f64, Vec<usize>)| Slot {
            share: amount * network.unit / instance.capacity(),
            arcs: arcs.iter().map(|&arc| [network.arcs[arc].tail, network.arcs[arc].head].map(id)).collect(),
        };
        Self {
            throughput: Some(routing.total() * network.unit),
            pairs: Some(pairs),
            paths: Some(paths),
            schedule: Some(directed_slots(network, routing).into_iter().map(slot).collect()),
            ..Self::of_sites(sites.iter().map(|&site| &instance.sites[site].id))
        }
    }
}

/// Gives each link's time to one of its arcs until that is served, and then to the other. A slot is split where a link
/// turns round, and links without traffic are left out.
fn directed_slots(network: &Network, routing: &Routing) -> Vec<(f64, Vec<usize>)> {
    let mut owed = vec![0.0; network.arcs.len()];
    routing.flows.iter().for_each(|flow| flow.arcs.iter().for_each(|&arc| owed[arc] += flow.rate));
    let mut waiting = vec![Vec::new(); network.links.len()];
    (0..owed.len()).filter(|&arc| owed[arc] > 0.0).for_each(|arc| waiting[network.arcs[arc].link].push(arc));
    let mut slots: Vec<(f64, Vec<usize>)> = Vec::new();
    for (amount, links) in &routing.slots {
        let mut left = *amount;
        while left > 0.0 {
            let queues = || links.iter().map(|&link| &waiting[link]);
            let arcs: Vec<usize> = queues().filter_map(|queue| queue.last().copied()).collect();
            let turns = queues().filter(|queue| queue.len() > 1).map(|queue| owed[queue[1]]);
            let step = Some(turns.fold(left, f64::min)).filter(|step| left - step > NEGLIGIBLE).unwrap_or(left);
            left -= step;
            for &arc in &arcs {
                owed[arc] -= step;
                let queue = &mut waiting[network.arcs[arc].link];
                queue.truncate(if owed[arc] <= NEGLIGIBLE { 1 } else { 2 });
            }
            match slots.iter_mut().find(|slot| slot.1 == arcs) {
                Some(same) => same.0 += step,
                None if arcs.is_empty() => {}
                None => slots.push((step, arcs)),
            }
        }
    }
    slots
}
