//! What new links can add to the throughput under an attack, by the prices that bound it.
//!
//! Let `π` be a node's distance from some sinks under those prices, or 1 if that is less. If a new arc is priced at the
//! fall of `π` along it, no path gets cheaper, and the Lagrangian bound rises only by that price times the arc's capacity.
//! Under a hop limit the price is 1, at which no path through the arc gains anything.

use super::Mesh;
use crate::wireless::throughput::network::Network;
use crate::wireless::throughput::tolerance::NEGLIGIBLE;
use crate::wireless::weak_spots::Gain;

pub fn gains(mesh: &Mesh, network: &Network, dead: &[bool], prices: &[f64]) -> Vec<Gain> {
    let costs: Vec<f64> = network.arcs.iter().map(|arc| arc.unless_jammed(dead, arc.price(prices))).collect();
    let mut arc_prices = vec![[f64::from(network.max_hops.is_some()); 2]; mesh.candidates.len()];
    // A pair whose demand is more than its source can send may also send more over a new link there.
    let mut unsent = vec![0.0; network.node_count()];
    for group in network.sink_sets.iter().filter(|_| !mesh.candidates.is_empty()) {
        let paths = network.paths_to(&group.shared, &costs);
        let potential = |node: usize| paths.cost(node).min(1.0);
        for (own, candidate) in arc_prices.iter_mut().zip(&mesh.candidates) {
            let fall = potential(candidate.ends[0]) - potential(candidate.ends[1]);
            *own = [own[0].max(fall), own[1].max(-fall)];
        }
        for &pair in group.pairs.iter().filter(|&&pair| network.pairs[pair].most < mesh.demands[pair]) {
            let source = network.pairs[pair].source;
            unsent[source] += 1.0 - potential(source);
        }
    }
    let gain = |(link, candidate): (usize, &super::Candidate)| {
        let price = arc_prices[link].iter().sum::<f64>() + candidate.ends.iter().map(|&end| unsent[end]).sum::<f64>();
        let is_live = candidate.ends.iter().all(|&end| !dead[end]);
        (is_live && price > NEGLIGIBLE).then(|| Gain::alone(network.site_count() + link, price * candidate.capacity))
    };
    mesh.candidates.iter().enumerate().filter_map(gain).collect()
}
