//! Turns an attack and its routing into a [`Solution`], with the instance's ids and units and with directed arcs.

use super::routing::Routing;
use crate::sort::SharedSort;
use crate::wireless::throughput::network::Network;
use crate::wireless::throughput::tolerance::NEGLIGIBLE;
use crate::wireless::throughput::{Instance, Pair, PairRate, Path, Slot, Solution};

pub fn publish(instance: &Instance, network: &Network, sites: &[usize], routing: &Routing) -> Solution {
    let id = |node: usize| instance.nodes[node].id.clone();
    let idle = |pair: &Pair| PairRate { source: pair.source.clone(), sink: pair.sink.clone(), rate: 0.0 };
    let (mut pairs, mut paths): (Vec<PairRate>, _) = (instance.pairs.iter().map(idle).collect(), Vec::new());
    for flow in &routing.flows {
        let rate = flow.rate * network.unit;
        pairs[flow.pair].rate += rate;
        paths.push(Path { pair: flow.pair, rate, nodes: network.nodes_of(&flow.arcs).map(id).collect() });
    }
    paths.order_by(|a, b| a.pair.cmp(&b.pair).then(b.rate.total_cmp(&a.rate)));
    let slot = |(amount, arcs): (f64, Vec<usize>)| Slot {
        share: amount * network.unit / instance.capacity(),
        arcs: arcs.iter().map(|&arc| [network.arcs[arc].tail, network.arcs[arc].head].map(id)).collect(),
    };
    Solution {
        throughput: Some(routing.total() * network.unit),
        pairs: Some(pairs),
        paths: Some(paths),
        schedule: Some(directed_slots(network, routing).into_iter().map(slot).collect()),
        ..Solution::of_sites(sites.iter().map(|&site| &instance.sites[site].id))
    }
}

/// Turns slots of links into slots of arcs. A link's time goes to one of its two arcs until that arc's traffic is
/// carried, and then to the other. A slot is split where a link changes direction, and links without traffic are left
/// out.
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
