//! Checks paths and a schedule against the distances and links as they are written.

use std::collections::{BTreeMap, HashMap};

use super::ensure;
use crate::wireless::nearby::Nearby;
use crate::wireless::throughput::links::Arcs;
use crate::wireless::throughput::tolerance::CARRIED;
use crate::wireless::throughput::{Path, Slot, Solution};

/// Checks the routing and the schedule, and returns what the paths deliver; `None` if the solution has no part of a
/// routing. `unit` is the size of a typical rate.
pub(super) fn check_routing(
    arcs: &Arcs,
    sites: &[usize],
    solution: &Solution,
    unit: f64,
) -> Result<Option<f64>, String> {
    if solution.pairs.is_none() && solution.paths.is_none() && solution.schedule.is_none() {
        return Ok(None);
    }
    let (rules, slack) = (Rules { arcs, sites }, CARRIED * unit);
    let instance = arcs.instance;
    let (mut unserved, mut rates) = (BTreeMap::new(), vec![0.0; instance.pairs.len()]);
    for (index, path) in solution.paths.iter().flatten().enumerate() {
        for arc in rules.path(path).map_err(|fault| format!("paths[{index}]: {fault}"))? {
            *unserved.entry(arc).or_insert(0.0) += path.rate;
        }
        rates[path.pair] += path.rate;
    }
    let mut time = 0.0;
    for (index, slot) in solution.schedule.iter().flatten().enumerate() {
        for arc in rules.slot(slot).map_err(|fault| format!("schedule[{index}]: {fault}"))? {
            *unserved.entry(arc).or_insert(0.0) -= slot.share * arcs.capacity(arc[0], arc[1]).unwrap_or(0.0);
        }
        time += slot.share;
    }
    ensure(time <= 1.0 + CARRIED, || format!("the schedule's shares add up to {time}"))?;
    for (arc, excess) in unserved {
        let [tail, head] = arc.map(|node| &instance.nodes[node].id);
        ensure(excess <= slack, || {
            format!("the arc from {tail:?} to {head:?} carries {excess} more than its time allows")
        })?;
    }
    for (index, (pair, &rate)) in instance.pairs.iter().zip(&rates).enumerate() {
        let within = pair.demand.is_none_or(|demand| rate <= demand + slack);
        ensure(within, || format!("pairs[{index}] delivers {rate}, which is more than its demand"))?;
        let agrees = solution.pairs.as_ref().is_none_or(|stated| {
            let stated = stated.get(index).filter(|_| stated.len() == rates.len());
            stated.is_some_and(|it| {
                (&it.source, &it.sink) == (&pair.source, &pair.sink) && (it.rate - rate).abs() <= slack
            })
        });
        ensure(agrees, || format!("pairs[{index}] should be {:?} to {:?} at the rate {rate}", pair.source, pair.sink))?;
    }
    Ok(Some(rates.iter().sum()))
}

struct Rules<'a> {
    arcs: &'a Arcs<'a>,
    sites: &'a [usize],
}

impl Rules<'_> {
    /// An arc that exists and is not jammed.
    fn arc(&self, ends: &[String]) -> Result<[usize; 2], String> {
        let node = |id: &String| {
            let &node = self.arcs.numbers.get(id.as_str()).ok_or_else(|| format!("there is no node {id:?}"))?;
            ensure(!self.sites.iter().any(|&site| self.arcs.instance.jams(site, node)), || {
                format!("node {id:?} is jammed")
            })?;
            Ok::<usize, String>(node)
        };
        let (tail, head) = (node(&ends[0])?, node(&ends[1])?);
        ensure(self.arcs.capacity(tail, head).is_some(), || {
            format!("there is no arc from {:?} to {:?}", ends[0], ends[1])
        })?;
        Ok([tail, head])
    }

    fn path(&self, path: &Path) -> Result<Vec<[usize; 2]>, String> {
        let pair = self.arcs.instance.pairs.get(path.pair).ok_or_else(|| format!("there is no pair {}", path.pair))?;
        let joins =
            path.nodes.first() == Some(&pair.source) && pair.sinks().any(|sink| path.nodes.last() == Some(sink));
        ensure(joins, || {
            let sinks: Vec<_> = pair.sinks().map(|sink| format!("{sink:?}")).collect();
            format!("it does not lead from {:?} to {}", pair.source, sinks.join(" or "))
        })?;
        ensure(path.rate >= 0.0, || "its rate is negative".into())?;
        let hops = path.nodes.len() - 1;
        ensure(self.arcs.instance.max_hops.is_none_or(|most| hops <= most), || {
            format!("its {hops} hops are too many")
        })?;
        path.nodes.windows(2).map(|ends| self.arc(ends)).collect()
    }

    fn slot(&self, slot: &Slot) -> Result<Vec<[usize; 2]>, String> {
        ensure(slot.share >= 0.0, || "its share is negative".into())?;
        let arcs = slot.arcs.iter().map(|ends| self.arc(ends)).collect::<Result<Vec<_>, _>>()?;
        let conflict =
            |a: usize, b: usize| format!("the arcs {:?} and {:?} conflict", slot.arcs[a.min(b)], slot.arcs[a.max(b)]);
        let mut places = HashMap::new();
        for (place, arc) in arcs.iter().enumerate() {
            places.insert(arc, place).map_or(Ok(()), |earlier| Err(conflict(earlier, place)))?;
        }
        // The ends of arc k have the numbers 2k and 2k + 1. If two nodes interfere, one of them has the other within
        // its own range, so it is enough to search each node's own range.
        let (ends, instance) = (arcs.as_flattened(), self.arcs.instance);
        let nearby = Nearby::new(ends.iter().map(|&node| instance.nodes[node].at()));
        for (end, &node) in ends.iter().enumerate() {
            let Some(range) = instance.radio(node).interference_range else { continue };
            for other in nearby.candidates(instance.nodes[node].at(), range) {
                ensure(
                    other / 2 == end / 2 || !instance.radio(node).interferes_with(instance.radio(ends[other])),
                    || conflict(end / 2, other / 2),
                )?;
            }
        }
        Ok(arcs)
    }
}
