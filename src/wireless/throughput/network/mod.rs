//! The graphs of an instance: arcs, links and their conflicts, and the nodes that each site jams.
//!
//! Equal channels only multiply capacity: a schedule for one serves them all. An arc and its reverse conflict with each
//! other and with the same arcs, so they are one link that both directions share. Wired arcs stay apart.

mod build;
mod conflicts;
mod routes;
mod scale;

use std::collections::HashMap;
use std::hash::Hash;

use conflicts::Conflicts;
use scale::Scale;

use super::links::Arcs;
use super::{Instance, Node};
use crate::Stop;
use crate::model::ModelError;
use crate::wireless::nearby::Nearby;
use crate::wireless::radio::is_within;

#[derive(Clone, Copy)]
pub struct Arc {
    pub tail: usize,
    pub head: usize,
    pub link: usize,
    /// The time of its link that a unit of traffic takes.
    pub airtime: f64,
}

impl Arc {
    /// The cost given, or infinity if an end is dead.
    pub fn unless_jammed(&self, dead: &[bool], cost: f64) -> f64 {
        if dead[self.tail] || dead[self.head] { f64::INFINITY } else { cost }
    }

    /// What a unit of traffic pays under these prices for the links' time.
    pub fn price(&self, prices: &[f64]) -> f64 {
        self.airtime * prices[self.link]
    }
}

pub struct Demand {
    pub source: usize,
    /// The position of its sinks in [`Network::sink_sets`].
    pub sink_set: usize,
    /// The most that it can deliver; always finite.
    pub most: f64,
}

/// The pairs that share their source, or their sinks.
pub struct Group<T> {
    pub shared: T,
    pub pairs: Vec<usize>,
}

pub struct Network {
    pub arcs: Vec<Arc>,
    /// For each node, the other ends and the numbers of its arcs.
    leaving: Vec<Vec<(usize, usize)>>,
    entering: Vec<Vec<(usize, usize)>>,
    /// The ends of each link. Links are numbered along the longer side of the layout.
    pub links: Vec<[usize; 2]>,
    pub conflicts: Conflicts,
    pub pairs: Vec<Demand>,
    pub sources: Vec<Group<usize>>,
    pub sink_sets: Vec<Group<Vec<usize>>>,
    pub max_hops: Option<usize>,
    /// Whether every arc has its reverse and there is no hop limit, so that all nodes of a part reach each other.
    pub is_undirected: bool,
    /// For each site the nodes that it jams, and for each node the sites that jam it, in rising order.
    pub jammed_by_site: Vec<Vec<usize>>,
    pub jammers_of_node: Vec<Vec<usize>>,
    pub costs: Vec<f64>,
    pub budget: f64,
    pub scale: Scale,
}

impl Network {
    /// Validates the instance and builds its graphs. `None` if it is stopped.
    pub fn new(instance: &Instance, stop: &Stop) -> Result<Option<Self>, ModelError> {
        validate(instance)?;
        Self::of(&Arcs::new(instance, &[]), Scale::new(instance), stop)
    }

    /// The same network with these of the instance's candidate links built.
    pub fn with_links(&self, instance: &Instance, built: &[usize]) -> Result<Self, ModelError> {
        let network = Self::of(&Arcs::new(instance, built), self.scale, &Stop::default())?;
        Ok(network.expect("the default stop is never reached"))
    }

    fn of(written: &Arcs, scale: Scale, stop: &Stop) -> Result<Option<Self>, ModelError> {
        let instance = written.instance;
        let (nodes, nearby) = (0..instance.nodes.len(), Nearby::new(instance.nodes.iter().map(Node::at)));
        let mut watch = stop.watch();
        let links = build::links(written, &nearby, &mut watch)?;
        let jammed_by_site = build::jammed_by_site(instance, &nearby, &mut watch)?;
        if watch.is_reached() {
            return Ok(None);
        }
        let (mut arcs, mut leaving) = (Vec::new(), vec![Vec::new(); nodes.len()]);
        let (mut entering, mut outflow) = (leaving.clone(), vec![0.0; nodes.len()]);
        for (link, &[a, b]) in links.iter().enumerate() {
            for (tail, head) in [(a, b), (b, a)].into_iter().take(1 + usize::from(build::is_shared(instance, a, b))) {
                if let Some(airtime) = written.capacity(tail, head).map(|capacity| scale.airtime(capacity)) {
                    leaving[tail].push((head, arcs.len()));
                    entering[head].push((tail, arcs.len()));
                    outflow[tail] += scale.time / airtime;
                    arcs.push(Arc { tail, head, link, airtime });
                }
            }
        }
        let node = |id: &String| written.numbers[id.as_str()];
        let sources = grouped(instance.pairs.iter().map(|pair| node(&pair.source)));
        let sink_sets = grouped(instance.pairs.iter().map(|pair| sorted_set(pair.sinks().map(node))));
        let demand = |pair: &super::Pair| {
            let (source, demand) = (node(&pair.source), pair.demand.unwrap_or(f64::INFINITY));
            Demand { source, sink_set: 0, most: (demand / scale.unit).min(outflow[source]) }
        };
        let mut pairs: Vec<Demand> = instance.pairs.iter().map(demand).collect();
        for (index, group) in sink_sets.iter().enumerate() {
            group.pairs.iter().for_each(|&pair| pairs[pair].sink_set = index);
        }
        let mut jammers_of_node = vec![Vec::new(); nodes.len()];
        for (site, jammed) in jammed_by_site.iter().enumerate() {
            jammed.iter().for_each(|&node| jammers_of_node[node].push(site));
        }
        Ok(Some(Self {
            conflicts: Conflicts::new(nodes.map(|node| instance.radio(node)).collect(), links.clone()),
            max_hops: instance.max_hops,
            is_undirected: instance.max_hops.is_none() && instance.nodes.iter().all(|node| node.range.is_none()),
            jammed_by_site,
            jammers_of_node,
            costs: instance.sites.iter().map(|site| site.cost).collect(),
            budget: instance.budget,
            arcs,
            leaving,
            entering,
            links,
            pairs,
            sources,
            sink_sets,
            scale,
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
        sorted_set(self.nodes_of(arcs).flat_map(|node| &self.jammers_of_node[node]).copied())
    }
}

fn sorted_set(items: impl Iterator<Item = usize>) -> Vec<usize> {
    let mut set: Vec<usize> = items.collect();
    set.sort_unstable();
    set.dedup();
    set
}

/// The pairs by what they share, in the order of their first.
fn grouped<T: Clone + Eq + Hash>(of_pairs: impl Iterator<Item = T>) -> Vec<Group<T>> {
    let (mut groups, mut places) = (Vec::new(), HashMap::new());
    for (pair, shared) in of_pairs.enumerate() {
        let place = *places.entry(shared.clone()).or_insert_with(|| {
            groups.push(Group { shared, pairs: Vec::new() });
            groups.len() - 1
        });
        groups[place].pairs.push(pair);
    }
    groups
}

fn validate(instance: &Instance) -> Result<(), ModelError> {
    instance.validate().map_err(|error| ModelError::new(error.field.unwrap_or_default(), error.cause))
}
