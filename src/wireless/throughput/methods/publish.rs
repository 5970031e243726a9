//! Turns an attack and its routing into a [`Solution`], with the instance's ids and units and with directed arcs.

use std::collections::HashMap;

use super::attacks::Valued;
use super::routing::Routing;
use crate::sort::SharedSort;
use crate::wireless::throughput::network::Network;
use crate::wireless::throughput::tolerance::NEGLIGIBLE;
use crate::wireless::throughput::{Instance, Pair, PairRate, Path, Slot, Solution, WeakSpot};

pub fn ids(instance: &Instance, nodes: impl IntoIterator<Item = usize>) -> Vec<String> {
    nodes.into_iter().map(|node| instance.nodes[node].id.clone()).collect()
}

/// An attack whose throughput is known, where the network carries `unjammed` without it.
pub fn weak_spot(instance: &Instance, network: &Network, attack: &Valued, unjammed: Option<f64>) -> WeakSpot {
    let (throughput, dead) = (attack.routing.total() * network.scale.unit, network.dead_nodes(&attack.sites));
    WeakSpot {
        sites: attack.sites.iter().map(|&site| instance.sites[site].id.clone()).collect(),
        throughput,
        lost: unjammed.map(|unjammed| (unjammed - throughput).max(0.0)),
        jammed: ids(instance, (0..dead.len()).filter(|&node| dead[node])),
        cut_off: ids(instance, network.cut_off(&attack.sites)),
    }
}

pub fn publish(instance: &Instance, network: &Network, attack: &Valued) -> Solution {
    let Valued { sites, routing, upper_bound, is_exact } = attack;
    let [total, upper_bound] = [routing.total(), *upper_bound].map(|rate| rate * network.scale.unit);
    let id = |node: usize| instance.nodes[node].id.clone();
    let idle = |pair: &Pair| {
        let Pair { source, sink, other_sinks, .. } = pair.clone();
        PairRate { source, sink, other_sinks, rate: 0.0 }
    };
    let (mut pairs, mut paths): (Vec<PairRate>, _) = (instance.pairs.iter().map(idle).collect(), Vec::new());
    for flow in &routing.flows {
        let rate = flow.rate * network.scale.unit;
        pairs[flow.pair].rate += rate;
        paths.push(Path { pair: flow.pair, rate, nodes: network.nodes_of(&flow.arcs).map(id).collect() });
    }
    paths.order_by(|a, b| a.pair.cmp(&b.pair).then(b.rate.total_cmp(&a.rate)));
    let slot = |(amount, arcs): (f64, Vec<usize>)| Slot {
        share: amount * network.scale.unit / network.scale.typical,
        arcs: arcs.iter().map(|&arc| [network.arcs[arc].tail, network.arcs[arc].head].map(id)).collect(),
    };
    Solution {
        throughput: is_exact.then_some(total),
        throughput_bounds: (!is_exact).then_some([total, upper_bound]),
        cut_off: ids(instance, network.cut_off(sites)),
        unrouted: ids(instance, network.unrouted_sources()),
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
    for flow in &routing.flows {
        flow.arcs.iter().for_each(|&arc| owed[arc] += flow.rate * network.arcs[arc].airtime);
    }
    let mut waiting = vec![Vec::new(); network.links.len()];
    (0..owed.len()).filter(|&arc| owed[arc] > 0.0).for_each(|arc| waiting[network.arcs[arc].link].push(arc));
    let (mut slots, mut places) = (Vec::<(f64, Vec<usize>)>::new(), HashMap::new());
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
            if !arcs.is_empty() {
                let place = *places.entry(arcs.clone()).or_insert(slots.len());
                slots.extend((place == slots.len()).then_some((0.0, arcs)));
                slots[place].0 += step;
            }
        }
    }
    slots
}
