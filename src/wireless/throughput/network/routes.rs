//! Cheapest paths and who has one. Pairs that share their sinks, or their source, share one search.

use super::{Arc, Network};
use crate::Stop;
use crate::graph::CheapestPaths;

impl Network {
    /// Whether there are fewer sets of sinks than sources, so that it pays to search backwards from the sinks.
    pub fn is_merged_at_sinks(&self) -> bool {
        self.sink_sets.len() < self.sources.len()
    }

    /// The arcs that one search for the paths of all pairs looks at.
    pub fn search_size(&self) -> usize {
        self.arcs.len() * self.sources.len().min(self.sink_sets.len())
    }

    pub fn sinks_of(&self, pair: usize) -> &[usize] {
        &self.sink_sets[self.pairs[pair].sink_set].shared
    }

    /// The cheapest paths from all nodes to some sinks within the hop limit, each with its last arc first.
    pub fn paths_to(&self, sinks: &[usize], costs: &[f64]) -> CheapestPaths {
        CheapestPaths::new(&self.entering, costs, sinks, self.max_hops)
    }

    /// For each pair, the cost and the arcs of its cheapest path within the hop limit, unless it is stopped.
    pub fn cheapest_paths(&self, stop: &Stop, cost: impl Fn(&Arc) -> f64) -> Option<Vec<(f64, Vec<usize>)>> {
        let mut watch = stop.watch();
        let mut goes_on = || (!watch.reached_after(self.arcs.len() + self.node_count())).then_some(());
        let costs: Vec<f64> = self.arcs.iter().map(cost).collect();
        let mut cheapest = vec![(0.0, Vec::new()); self.pairs.len()];
        if self.is_merged_at_sinks() {
            for group in &self.sink_sets {
                goes_on()?;
                let paths = self.paths_to(&group.shared, &costs);
                for &pair in &group.pairs {
                    let source = self.pairs[pair].source;
                    cheapest[pair] = (paths.cost(source), paths.arcs_backwards(source).collect());
                }
            }
            return Some(cheapest);
        }
        for group in &self.sources {
            goes_on()?;
            let paths = CheapestPaths::new(&self.leaving, &costs, &[group.shared], self.max_hops);
            for &pair in &group.pairs {
                let sinks = self.sinks_of(pair).iter().copied();
                let sink = sinks.min_by(|&a, &b| paths.cost(a).total_cmp(&paths.cost(b))).expect("a pair has a sink");
                cheapest[pair] = (paths.cost(sink), paths.arcs_backwards(sink).collect());
                cheapest[pair].1.reverse();
            }
        }
        Some(cheapest)
    }

    /// For each node, a node that names its part: all that live links and `more` join, whatever their direction. A dead
    /// node is alone.
    pub fn parts(&self, dead: &[bool], more: impl IntoIterator<Item = [usize; 2]>) -> Vec<usize> {
        let mut parents = Vec::from_iter(0..self.node_count());
        for ends in self.links.iter().copied().chain(more).filter(|&[a, b]| !dead[a] && !dead[b]) {
            let [a, b] = ends.map(|end| root(&mut parents, end));
            parents[a] = b;
        }
        (0..parents.len()).map(|node| root(&mut parents, node)).collect()
    }

    /// The sources that have a route for any of their pairs when these nodes are dead, in rising order.
    pub fn routed_sources(&self, dead: &[bool]) -> Vec<usize> {
        if self.is_undirected {
            let part = self.parts(dead, []);
            let is_routed =
                |&pair: &usize| self.sinks_of(pair).iter().any(|&sink| part[sink] == part[self.pairs[pair].source]);
            return super::sorted_set((0..self.pairs.len()).filter(is_routed).map(|pair| self.pairs[pair].source));
        }
        let paths = self.cheapest_paths(&Stop::default(), |arc| arc.unless_jammed(dead, 0.0)).unwrap_or_default();
        super::sorted_set(paths.iter().zip(&self.pairs).filter(|own| own.0.0.is_finite()).map(|own| own.1.source))
    }

    /// The sources that have no route for any of their pairs even without an attack, in the order of the pairs.
    pub fn unrouted_sources(&self) -> Vec<usize> {
        let routed = self.routed_sources(&self.dead_nodes(&[]));
        self.sources.iter().map(|group| group.shared).filter(|source| routed.binary_search(source).is_err()).collect()
    }

    /// The sources that an attack leaves without any route, although they had one, in rising order.
    pub fn cut_off(&self, sites: &[usize]) -> Vec<usize> {
        let [mut before, after] = [&[], sites].map(|sites| self.routed_sources(&self.dead_nodes(sites)));
        before.retain(|source| after.binary_search(source).is_err());
        before
    }
}

/// The root of a node's tree. It halves the way there.
fn root(parents: &mut [usize], mut node: usize) -> usize {
    while parents[node] != node {
        parents[node] = parents[parents[node]];
        node = parents[node];
    }
    node
}
