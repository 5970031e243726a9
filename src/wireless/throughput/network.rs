//! The graphs of an instance: arcs, links and their conflicts, and the nodes that each site jams.
//!
//! Equal channels only multiply capacity: a schedule for one serves them all. An arc and its reverse conflict with each
//! other and with the same arcs, so they are one link that both directions share. Wired arcs stay apart.

use super::Instance;
use crate::graph::{CheapestPaths, Graph};
use crate::model::ModelError;
use crate::wireless::radio::is_within;

/// The conflicts of this many links take 200 MB.
const MOST_LINKS: usize = 40_000;

#[derive(Clone, Copy)]
pub struct Arc {
    pub tail: usize,
    pub head: usize,
    pub link: usize,
}

impl Arc {
    /// The cost given, or infinity if an end is dead.
    pub fn unless_jammed(&self, dead: &[bool], cost: f64) -> f64 {
        if dead[self.tail] || dead[self.head] { f64::INFINITY } else { cost }
    }
}

pub struct Demand {
    pub sink: usize,
    /// The most that it can deliver; always finite.
    pub most: f64,
}

pub struct Network {
    pub arcs: Vec<Arc>,
    /// For each node, the heads and numbers of its arcs.
    leaving: Vec<Vec<(usize, usize)>>,
    /// The ends of each link. Links are numbered along the longer side of the layout.
    pub links: Vec<[usize; 2]>,
    pub conflicts: Graph,
    pub pairs: Vec<Demand>,
    /// The distinct sources, each with its pairs.
    pub sources: Vec<(usize, Vec<usize>)>,
    pub max_hops: Option<usize>,
    /// For each site the nodes that it jams, and for each node the sites that jam it, in rising order.
    pub jammed_by_site: Vec<Vec<usize>>,
    pub jammers_of_node: Vec<Vec<usize>>,
    pub costs: Vec<f64>,
    pub budget: f64,
    /// Rates are counted in this unit, which keeps the throughput near 1.
    pub unit: f64,
    /// What an active link carries, in that unit.
    pub capacity: f64,
}

impl Network {
    /// The instance must be valid.
    pub fn new(instance: &Instance) -> Result<Self, ModelError> {
        let (nodes, sites) = (0..instance.nodes.len(), 0..instance.sites.len());
        let links = links(instance)?;
        let (mut arcs, mut leaving) = (Vec::new(), vec![Vec::new(); nodes.len()]);
        for (link, &[a, b]) in links.iter().enumerate() {
            for (tail, head) in [(a, b), (b, a)].into_iter().take(1 + usize::from(is_shared(instance, a, b))) {
                if instance.has_arc(tail, head) {
                    leaving[tail].push((head, arcs.len()));
                    arcs.push(Arc { tail, head, link });
                }
            }
        }
        let demands = instance.pairs.iter().map(|pair| pair.demand.unwrap_or(f64::INFINITY));
        let unit = Some(instance.capacity().min(demands.clone().sum())).filter(|&unit| unit > 0.0).unwrap_or(1.0);
        // With time for every unit of demand on every link in turn, more capacity changes nothing.
        let ample = demands.clone().sum::<f64>() / unit * nodes.len() as f64;
        let (capacity, numbers) = ((instance.capacity() / unit).min(ample), instance.node_numbers());
        let (mut pairs, mut sources) = (Vec::new(), Vec::<(usize, Vec<usize>)>::new());
        for (index, (pair, demand)) in instance.pairs.iter().zip(demands).enumerate() {
            let (source, sink) = (numbers[pair.source.as_str()], numbers[pair.sink.as_str()]);
            pairs.push(Demand { sink, most: (demand / unit).min(capacity * leaving[source].len() as f64) });
            match sources.iter_mut().find(|known| known.0 == source) {
                Some(known) => known.1.push(index),
                None => sources.push((source, vec![index])),
            }
        }
        let jammed_by = |site| nodes.clone().filter(|&node| instance.jams(site, node)).collect();
        let jammers_of = |node| sites.clone().filter(|&site| instance.jams(site, node)).collect();
        Ok(Self {
            conflicts: conflicts(instance, &links),
            max_hops: instance.max_hops,
            jammed_by_site: sites.clone().map(jammed_by).collect(),
            jammers_of_node: nodes.clone().map(jammers_of).collect(),
            costs: instance.sites.iter().map(|site| site.cost).collect(),
            budget: instance.budget,
            arcs,
            leaving,
            links,
            pairs,
            sources,
            unit,
            capacity,
        })
    }

    pub fn node_count(&self) -> usize {
        self.leaving.len()
    }

    pub fn site_count(&self) -> usize {
        self.costs.len()
    }

    pub fn cost(&self, sites: &[usize]) -> f64 {
        sites.iter().map(|&site| self.costs[site]).sum()
    }

    /// Whether a site still fits the budget after `spent`.
    pub fn affords(&self, spent: f64, site: usize) -> bool {
        is_within(spent + self.costs[site], self.budget)
    }

    /// Which nodes an attack jams.
    pub fn dead_nodes(&self, sites: &[usize]) -> Vec<bool> {
        let mut dead = vec![false; self.node_count()];
        sites.iter().flat_map(|&site| &self.jammed_by_site[site]).for_each(|&node| dead[node] = true);
        dead
    }

    /// The nodes along a path of arcs.
    pub fn nodes_of<'a>(&'a self, arcs: &'a [usize]) -> impl Iterator<Item = usize> + 'a {
        arcs.first().map(|&arc| self.arcs[arc].tail).into_iter().chain(arcs.iter().map(|&arc| self.arcs[arc].head))
    }

    pub fn is_jammed(&self, arcs: &[usize], dead: &[bool]) -> bool {
        self.nodes_of(arcs).any(|node| dead[node])
    }

    /// The sites that cut a path of arcs, in rising order.
    pub fn jammers_of(&self, arcs: &[usize]) -> Vec<usize> {
        let mut sites: Vec<usize> = self.nodes_of(arcs).flat_map(|node| &self.jammers_of_node[node]).copied().collect();
        sites.sort_unstable();
        sites.dedup();
        sites
    }

    /// For each pair, the cost and the arcs of its cheapest path within the hop limit.
    pub fn cheapest_paths(&self, cost: impl Fn(&Arc) -> f64) -> Vec<(f64, Vec<usize>)> {
        let costs: Vec<f64> = self.arcs.iter().map(cost).collect();
        let mut cheapest = vec![(0.0, Vec::new()); self.pairs.len()];
        for (source, pairs) in &self.sources {
            let paths = CheapestPaths::new(&self.leaving, &costs, *source, self.max_hops.unwrap_or(usize::MAX));
            for &pair in pairs {
                cheapest[pair] = (paths.cost(self.pairs[pair].sink), paths.arcs(self.pairs[pair].sink));
            }
        }
        cheapest
    }
}

/// Whether the arcs between two nodes conflict with each other.
fn is_shared(instance: &Instance, a: usize, b: usize) -> bool {
    instance.interfere(a, a) || instance.interfere(b, b)
}

fn links(instance: &Instance) -> Result<Vec<[usize; 2]>, ModelError> {
    let (nodes, mut links) = (&instance.nodes, Vec::new());
    for a in 0..nodes.len() {
        for b in (0..nodes.len()).filter(|&b| instance.has_arc(a, b)) {
            if a < b || !(is_shared(instance, a, b) && instance.has_arc(b, a)) {
                links.push([a, b]);
            }
        }
        if links.len() > MOST_LINKS {
            return Err(ModelError::new("range", format!("it gives more than {MOST_LINKS} links, which is the most")));
        }
    }
    let extent = |axis: fn(&super::Node) -> f64| {
        nodes.iter().map(axis).fold(f64::MIN, f64::max) - nodes.iter().map(axis).fold(f64::MAX, f64::min)
    };
    let wide = extent(|node| node.x) > extent(|node| node.y);
    let place = |node: usize| if wide { (nodes[node].x, nodes[node].y) } else { (nodes[node].y, nodes[node].x) };
    // By the end that the sweep meets first, so that the links of one node are decided together.
    let key = |&[a, b]: &[usize; 2]| if place(a) <= place(b) { (place(a), place(b)) } else { (place(b), place(a)) };
    links.sort_by(|a, b| key(a).partial_cmp(&key(b)).expect("coordinates are finite"));
    Ok(links)
}

fn conflicts(instance: &Instance, links: &[[usize; 2]]) -> Graph {
    let mut at_node = vec![Vec::new(); instance.nodes.len()];
    links.iter().enumerate().for_each(|(link, ends)| ends.iter().for_each(|&end| at_node[end].push(link)));
    let mut graph = Graph::new(links.len());
    for (node, own) in at_node.iter().enumerate() {
        let near = (0..at_node.len()).filter(|&other| instance.interfere(node, other));
        graph.join_one_way(own, near.flat_map(|other| &at_node[other]).copied());
    }
    graph
}
