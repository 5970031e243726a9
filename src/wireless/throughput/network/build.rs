//! The links of an instance and the nodes that its sites jam, within the limits on their number.

use crate::model::ModelError;
use crate::stop::Watch;
use crate::wireless::limits::{MOST_JAMMED_NODES, MOST_LINKS, MOST_NODES_TIMES_LINKS};
use crate::wireless::nearby::Nearby;
use crate::wireless::throughput::links::Arcs;
use crate::wireless::throughput::{Instance, Node};

/// The work of one search for nearby nodes, besides that for each node found. It decides how often the clock is read.
const STEPS_PER_SEARCH: usize = 50;

/// Whether the arcs between two nodes conflict with each other.
pub fn is_shared(instance: &Instance, a: usize, b: usize) -> bool {
    [a, b].into_iter().any(|node| instance.radio(node).interference_range.is_some())
}

/// The ends of the links that can carry anything.
pub fn links(arcs: &Arcs, nearby: &Nearby, watch: &mut Watch) -> Result<Vec<[usize; 2]>, ModelError> {
    let (instance, mut links) = (arcs.instance, Vec::new());
    let (nodes, field) = (&instance.nodes, if instance.links.is_some() { "links" } else { "range" });
    let mut add = |a: usize, b: usize| {
        let carries = arcs.capacity(a, b).is_some_and(|capacity| capacity > 0.0);
        if carries && (a < b || !(is_shared(instance, a, b) && arcs.capacity(b, a).is_some())) {
            links.push([a, b]);
        }
        let too_many = || ModelError::new(field, format!("it gives more than {MOST_LINKS} links, which is the most"));
        (links.len() <= MOST_LINKS).then_some(()).ok_or_else(too_many)
    };
    for (a, node) in nodes.iter().enumerate().filter(|_| instance.links.is_none()) {
        let near = nearby.candidates(node.at(), node.range.unwrap_or(instance.range));
        if watch.reached_after(STEPS_PER_SEARCH + near.len()) {
            break;
        }
        near.into_iter().filter(|&b| instance.is_in_range(a, b)).try_for_each(|b| add(a, b))?;
    }
    arcs.listed.iter().try_for_each(|&[a, b]| add(a, b).and_then(|()| add(b, a)))?;
    if !instance.is_wired() && nodes.len().min(2 * links.len()) as f64 * links.len() as f64 > MOST_NODES_TIMES_LINKS {
        let cause = format!("it gives {} links; times the nodes, {MOST_NODES_TIMES_LINKS:e} is the most", links.len());
        return Err(ModelError::new(field, cause));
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

pub fn jammed_by_site(instance: &Instance, nearby: &Nearby, watch: &mut Watch) -> Result<Vec<Vec<usize>>, ModelError> {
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
