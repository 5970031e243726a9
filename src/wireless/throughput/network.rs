//! The graphs of an instance: arcs, links and their conflicts, and the nodes that each site jams.
//!
//! Equal channels only multiply capacity: a schedule for one serves them all. An arc and its reverse conflict with each
//! other and with the same arcs, so they are one link that both directions share. Wired arcs stay apart.

use super::{Instance, Node};
use crate::Stop;
use crate::graph::{CheapestPaths, Graph};
use crate::model::ModelError;
use crate::stop::Watch;
use crate::wireless::limits::{MOST_JAMMED_NODES, MOST_LINKS};
use crate::wireless::nearby::Nearby;
use crate::wireless::radio::is_within;

/// The work of one search for nearby nodes, besides that for each node found. It decides how often the clock is read.
const STEPS_PER_SEARCH: usize = 50;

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
    pub conflicts: std::sync::Arc<Graph>,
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
    /// Validates the instance and builds its graphs. `None` if it is stopped.
    pub fn new(instance: &Instance, stop: &Stop) -> Result<Option<Self>, ModelError> {
        instance.validate().map_err(|error| ModelError::new(error.field.unwrap_or_default(), error.cause))?;
        let (nodes, nearby) = (0..instance.nodes.len(), Nearby::new(instance.nodes.iter().map(Node::at)));
        let mut watch = stop.watch();
        let links = links(instance, &nearby, &mut watch)?;
        let jammed_by_site = jammed_by_site(instance, &nearby, &mut watch)?;
        let conflicts = conflicts(instance, &links, &mut watch);
        if watch.is_reached() {
            return Ok(None);
        }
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
        // This capacity lets every demand cross every node one link at a time, so any more changes nothing.
        let ample = demands.clone().sum::<f64>() / unit * nodes.len() as f64;
        let (capacity, numbers) = ((instance.capacity() / unit).min(ample), instance.node_numbers());
        let (mut pairs, mut sources) = (Vec::new(), Vec::<(usize, Vec<usize>)>::new());
        let mut place_of_source = vec![None; nodes.len()];
        for (index, (pair, demand)) in instance.pairs.iter().zip(demands).enumerate() {
            let (source, sink) = (numbers[pair.source.as_str()], numbers[pair.sink.as_str()]);
            pairs.push(Demand { sink, most: (demand / unit).min(capacity * leaving[source].len() as f64) });
            let place = *place_of_source[source].get_or_insert_with(|| {
                sources.push((source, Vec::new()));
                sources.len() - 1
            });
            sources[place].1.push(index);
        }
        let mut jammers_of_node = vec![Vec::new(); nodes.len()];
        for (site, jammed) in jammed_by_site.iter().enumerate() {
            jammed.iter().for_each(|&node| jammers_of_node[node].push(site));
        }
        Ok(Some(Self {
            conflicts: conflicts.into(),
            max_hops: instance.max_hops,
            jammed_by_site,
            jammers_of_node,
            costs: instance.sites.iter().map(|site| site.cost).collect(),
            budget: instance.budget,
            arcs,
            leaving,
            links,
            pairs,
            sources,
            unit,
            capacity,
        }))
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

    /// For each pair, the cost and the arcs of its cheapest path within the hop limit, unless it is stopped.
    pub fn cheapest_paths(&self, stop: &Stop, cost: impl Fn(&Arc) -> f64) -> Option<Vec<(f64, Vec<usize>)>> {
        let mut watch = stop.watch();
        let costs: Vec<f64> = self.arcs.iter().map(cost).collect();
        let mut cheapest = vec![(0.0, Vec::new()); self.pairs.len()];
        for (source, pairs) in &self.sources {
            if watch.reached_after(self.arcs.len() + self.node_count()) {
                return None;
            }
            let paths = CheapestPaths::new(&self.leaving, &costs, *source, self.max_hops.unwrap_or(usize::MAX));
            for &pair in pairs {
                cheapest[pair] = (paths.cost(self.pairs[pair].sink), paths.arcs(self.pairs[pair].sink));
            }
        }
        Some(cheapest)
    }
}

/// Whether the arcs between two nodes conflict with each other.
fn is_shared(instance: &Instance, a: usize, b: usize) -> bool {
    instance.interfere(a, a) || instance.interfere(b, b)
}

fn links(instance: &Instance, nearby: &Nearby, watch: &mut Watch) -> Result<Vec<[usize; 2]>, ModelError> {
    let (nodes, mut links) = (&instance.nodes, Vec::new());
    for (a, node) in nodes.iter().enumerate() {
        let near = nearby.candidates(node.at(), node.range.unwrap_or(instance.range));
        if watch.reached_after(STEPS_PER_SEARCH + near.len()) {
            break;
        }
        for b in near.into_iter().filter(|&b| instance.has_arc(a, b)) {
            if a < b || !(is_shared(instance, a, b) && instance.has_arc(b, a)) {
                links.push([a, b]);
            }
        }
        if links.len() > MOST_LINKS {
            return Err(ModelError::new("range", format!("it gives more than {MOST_LINKS} links, which is the most")));
        }
    }
    let extent = |axis: fn(&Node) -> f64| {
        nodes.iter().map(axis).fold(f64::MIN, f64::max) - nodes.iter().map(axis).fold(f64::MAX, f64::min)
    };
    let wide = extent(|node| node.x) > extent(|node| node.y);
    let place = |node: usize| if wide { (nodes[node].x, nodes[node].y) } else { (nodes[node].y, nodes[node].x) };
    // The links are sorted by the end that comes first along the longer side. The independent-set search sweeps in this
    // order, and then decides the links of one node together.
    let key = |&[a, b]: &[usize; 2]| if place(a) <= place(b) { (place(a), place(b)) } else { (place(b), place(a)) };
    links.sort_by(|a, b| key(a).partial_cmp(&key(b)).expect("coordinates are finite"));
    Ok(links)
}

/// Refuses a valid instance that has too many links, or whose sites jam too many nodes.
pub fn validate_size(instance: &Instance) -> Result<(), ModelError> {
    let (nearby, mut watch) = (Nearby::new(instance.nodes.iter().map(Node::at)), Stop::default().watch());
    links(instance, &nearby, &mut watch)?;
    jammed_by_site(instance, &nearby, &mut watch).map(drop)
}

fn jammed_by_site(instance: &Instance, nearby: &Nearby, watch: &mut Watch) -> Result<Vec<Vec<usize>>, ModelError> {
    let (mut jammed, mut count) = (Vec::new(), 0);
    for (site, own) in instance.sites.iter().enumerate() {
        let mut near = nearby.candidates([own.x, own.y], instance.jam_range);
        if watch.reached_after(STEPS_PER_SEARCH + near.len()) {
            break;
        }
        near.retain(|&node| instance.jams(site, node));
        near.shrink_to_fit();
        count += near.len();
        if count > MOST_JAMMED_NODES {
            let cause = format!("the sites jam more than {MOST_JAMMED_NODES} nodes in all, which is the most");
            return Err(ModelError::new("jam_range", cause));
        }
        jammed.push(near);
    }
    Ok(jammed)
}

fn conflicts(instance: &Instance, links: &[[usize; 2]], watch: &mut Watch) -> Graph {
    let mut at_node = vec![Vec::new(); instance.nodes.len()];
    links.iter().enumerate().for_each(|(link, ends)| ends.iter().for_each(|&end| at_node[end].push(link)));
    let mut graph = Graph::new(links.len());
    let linked: Vec<usize> = (0..at_node.len()).filter(|&node| !at_node[node].is_empty()).collect();
    let ranges = linked.iter().filter_map(|&node| instance.interference_range_of(node));
    let Some(longest) = ranges.reduce(f64::max) else { return graph };
    let nearby = Nearby::new(linked.iter().map(|&node| instance.nodes[node].at()));
    for &node in &linked {
        let near = nearby.candidates(instance.nodes[node].at(), longest);
        if watch.reached_after(STEPS_PER_SEARCH + near.len()) {
            break;
        }
        let near = near.into_iter().map(|at| linked[at]).filter(|&other| instance.interfere(node, other));
        graph.join_one_way(&at_node[node], near.flat_map(|other| &at_node[other]).copied());
    }
    graph
}
