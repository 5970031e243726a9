//! The best routing where it takes no LP: any routes if the capacity is ample, and a maximum flow if no links conflict
//! and all pairs have the same sinks.

use super::routing::{Flow, Routing};
use crate::Stop;
use crate::graph::MaxFlow;
use crate::wireless::throughput::network::Network;

/// A routing, with prices for the links' time that prove it best. No conflict-free set is heavier than their sum.
pub struct Direct {
    pub routing: Routing,
    pub prices: Vec<f64>,
}

/// `None` if the network is of neither kind, or if it is stopped.
pub fn route(network: &Network, dead: &[bool], stop: &Stop) -> Option<Direct> {
    let is_one_flow = network.conflicts.is_empty() && network.sink_sets.len() == 1 && network.max_hops.is_none();
    let mut prices = vec![0.0; network.links.len()];
    let flows = match network.scale.is_ample {
        true => shortest_paths(network, dead, stop)?,
        false if is_one_flow && !stop.reached() => maximum_flow(network, dead, &mut prices),
        false => return None,
    };
    let mut routing = Routing { flows, slots: Vec::new() };
    let loads = routing.loads(network);
    let loaded = (0..loads.len()).filter(|&link| loads[link] > 0.0);
    routing.slots = match network.conflicts.is_empty() {
        true => vec![(loads.iter().copied().fold(0.0, f64::max), loaded.collect())],
        false => loaded.map(|link| (loads[link], vec![link])).collect(),
    };
    Some(Direct { routing: routing.repaired(network), prices })
}

/// Each pair that has a route sends all that it can on one with the fewest hops.
pub fn shortest_paths(network: &Network, dead: &[bool], stop: &Stop) -> Option<Vec<Flow>> {
    let paths = network.cheapest_paths(stop, |arc| arc.unless_jammed(dead, 0.0))?.into_iter().enumerate();
    let routed = paths.filter(|(_, path)| path.0.is_finite());
    Some(routed.map(|(pair, (_, arcs))| Flow { pair, arcs, rate: network.pairs[pair].most }).collect())
}

/// All pairs as one flow, from a node that feeds each source to one behind all sinks. A unit of traffic across the
/// minimum cut gets the price 1.
fn maximum_flow(network: &Network, dead: &[bool], prices: &mut [f64]) -> Vec<Flow> {
    let (feed, drain) = (network.node_count(), network.node_count() + 1);
    let is_live = |ends: [usize; 2]| !dead[ends[0]] && !dead[ends[1]];
    let arcs = network.arcs.iter().map(|arc| {
        (arc.tail, arc.head, if is_live([arc.tail, arc.head]) { network.scale.time / arc.airtime } else { 0.0 })
    });
    let all = 2.0 * network.pairs.iter().map(|pair| pair.most).sum::<f64>();
    let fed = network.pairs.iter().map(|pair| (feed, pair.source, pair.most));
    let drained = network.sink_sets[0].shared.iter().map(|&sink| (sink, drain, all));
    let flow = MaxFlow::new(drain + 1, arcs.chain(fed).chain(drained), feed, drain);
    for arc in network.arcs.iter().filter(|arc| is_live([arc.tail, arc.head])) {
        if flow.is_before_cut(arc.tail) && !flow.is_before_cut(arc.head) {
            prices[arc.link] = arc.airtime.recip();
        }
    }
    let of_pair = |(rate, arcs): (f64, Vec<usize>)| Flow {
        pair: arcs[0] - network.arcs.len(),
        arcs: arcs[1..arcs.len() - 1].to_vec(),
        rate,
    };
    flow.into_paths(feed, drain).into_iter().map(of_pair).collect()
}
