//! Where all pairs have the same sinks, the throughput is at most the demand that is joined to a sink.
//!
//! An attack splits the live nodes into parts, of which those with a sink count as one. A defence joins further parts to
//! it by a tree. Each new link of that tree wins the one part that it leads to, and each guard at most the nodes that it
//! revives and the parts beside them.

use super::Mesh;
use crate::wireless::weak_spots::{Choice, Gain, Limit};

/// The limit of jammers at `sites`, with these links built. `None` if the sinks differ, or a demand has no limit.
pub fn limit(mesh: &Mesh, sites: &[usize], built: &[usize], choice: &Choice) -> Option<Limit> {
    let network = mesh.network;
    let [sinks] = &network.sink_sets[..] else { return None };
    if mesh.demands.contains(&f64::INFINITY) {
        return None;
    }
    // The part with the live sinks is named by one more node.
    let (dead, main) = (network.dead_nodes(sites), network.node_count());
    let new_links = || built.iter().map(|&link| mesh.candidates[link].ends);
    let (links, mut part) = (|| network.links.iter().copied().chain(new_links()), network.parts(&dead, new_links()));
    let mut has_sink = vec![false; main];
    sinks.shared.iter().for_each(|&sink| has_sink[part[sink]] = !dead[sink]);
    part.iter_mut().filter(|own| has_sink[**own]).for_each(|own| *own = main);
    let mut demand = vec![0.0; main + 1];
    network.pairs.iter().zip(&mesh.demands).for_each(|(pair, own)| demand[part[pair.source]] += own);

    // The fewest options that it may take to join each part.
    let (mut depth, mut gains) = (vec![usize::MAX; main + 1], Vec::new());
    depth[main] = 0;
    for &site in sites.iter().filter(|site| choice.open.binary_search(site).is_ok()) {
        let mut won = network.jammed_by_site[site].clone();
        for [a, b] in links().flat_map(|[a, b]| [[a, b], [b, a]]).filter(|&[a, b]| dead[a] && !dead[b]) {
            won.extend(network.jammed_by_site[site].binary_search(&a).is_ok().then_some(part[b]));
        }
        won.retain(|&own| own != main);
        won.sort_unstable();
        won.dedup();
        won.iter().for_each(|&own| depth[own] = 1);
        gains.push(Gain::alone(site, won.iter().map(|&own| demand[own]).sum()));
    }
    let mut arcs = Vec::new();
    for &option in &choice.open[choice.open.partition_point(|&option| option < network.site_count())..] {
        let [a, b] = mesh.candidates[option - network.site_count()].ends;
        for (from, to) in [(a, b), (b, a)].into_iter().filter(|_| part[a] != part[b]) {
            arcs.extend((!dead[to] && part[to] != main).then_some((option, part[from], part[to])));
        }
    }
    for round in 1..choice.most.min(arcs.len() + 2) {
        for &(_, from, to) in &arcs {
            if depth[from] < round {
                depth[to] = depth[to].min(round);
            }
        }
    }
    for (option, from, to) in arcs.into_iter().filter(|arc| depth[arc.1] < choice.most) {
        gains.push(Gain { option, class: network.site_count() + to, amount: demand[to], is_first: from == main });
    }
    Some(Limit { base: demand[main], gains })
}
