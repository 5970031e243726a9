//! Checks a solution against the instance.
//!
//! The attack and the routing are checked against the distances as written, not the merged links of the solver. That the
//! routing is the best one is checked by computing the throughput again.

use std::collections::{BTreeMap, HashMap, HashSet};

use super::methods::column_generation::{Operator, unfinished};
use super::network::Network;
use super::tolerance::{ACCEPTED_GAP, CARRIED};
use super::{Instance, Path, Slot, Solution};
use crate::model::ModelError;
use crate::wireless::nearby::Nearby;
use crate::wireless::radio::is_within;
use crate::{Settings, Status, Stop};

/// Why [`check`] does not accept a solution.
#[derive(Clone, Debug, PartialEq, thiserror::Error)]
#[non_exhaustive]
pub enum CheckError {
    /// The instance has no meaning.
    #[error(transparent)]
    Invalid(#[from] ModelError),
    /// The solution breaks a rule, or states what is not so.
    #[error("{0}")]
    Rejected(String),
    /// The throughput could not be computed: the work was stopped, or failed in floating point.
    #[error("the throughput could not be computed: {0}")]
    Undecided(Status),
}

/// Computes the throughput under a solution's attack, and verifies whatever else the solution states.
pub fn check(instance: &Instance, solution: &Solution, stop: &Stop) -> Result<f64, CheckError> {
    let network = Network::new(instance, stop)?.ok_or_else(|| CheckError::Undecided(Status::stopped_by(stop)))?;
    let sites = check_attack(instance, &solution.sites).map_err(CheckError::Rejected)?;
    let delivered = check_routing(instance, &sites, solution, network.unit).map_err(CheckError::Rejected)?;
    let mut operator = Operator::new(&network, &Settings::default());
    let mut throughput = |sites: &[usize]| {
        let valuation = operator.value(&network.dead_nodes(sites), f64::INFINITY, stop);
        let throughput = valuation.exact.then(|| valuation.routing.total() * network.unit);
        throughput.ok_or_else(|| CheckError::Undecided(unfinished(stop)))
    };
    let compare = |what: &str, stated: Option<f64>, actual: f64| match stated {
        Some(stated) if (stated - actual).abs() > (CARRIED + ACCEPTED_GAP) * actual.max(network.unit) => {
            Err(CheckError::Rejected(format!("{what} {stated}, but the network can carry {actual}")))
        }
        _ => Ok(()),
    };
    let jammed = throughput(&sites)?;
    compare("the paths deliver", delivered, jammed)?;
    compare("the throughput is stated as", solution.throughput, jammed)?;
    if solution.unjammed_throughput.is_some() {
        compare("the unjammed throughput is stated as", solution.unjammed_throughput, throughput(&[])?)?;
    }
    Ok(jammed)
}

fn ensure(holds: bool, fault: impl FnOnce() -> String) -> Result<(), String> {
    if holds { Ok(()) } else { Err(fault()) }
}

/// Checks that an attack is within the budget, and returns the positions of its sites.
pub(super) fn check_attack(instance: &Instance, ids: &[String]) -> Result<Vec<usize>, String> {
    let numbers: HashMap<&String, usize> = instance.sites.iter().map(|site| &site.id).zip(0..).collect();
    let (mut sites, mut seen) = (Vec::new(), HashSet::new());
    for id in ids {
        let &site = numbers.get(id).ok_or_else(|| format!("there is no site {id:?}"))?;
        ensure(seen.insert(site), || format!("site {id:?} is listed twice"))?;
        sites.push(site);
    }
    let cost: f64 = sites.iter().map(|&site| instance.sites[site].cost).sum();
    ensure(is_within(cost, instance.budget), || format!("the sites cost {cost}; the budget is {}", instance.budget))?;
    Ok(sites)
}

/// Checks the routing and the schedule, and returns what the paths deliver; `None` if the solution has no part of a
/// routing. `unit` is the size of a typical rate.
pub(super) fn check_routing(
    instance: &Instance,
    sites: &[usize],
    solution: &Solution,
    unit: f64,
) -> Result<Option<f64>, String> {
    if solution.pairs.is_none() && solution.paths.is_none() && solution.schedule.is_none() {
        return Ok(None);
    }
    let (rules, slack) = (Rules { instance, sites, numbers: instance.node_numbers() }, CARRIED * unit);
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
            *unserved.entry(arc).or_insert(0.0) -= slot.share * instance.capacity();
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
    instance: &'a Instance,
    sites: &'a [usize],
    numbers: HashMap<&'a str, usize>,
}

impl Rules<'_> {
    /// An arc that exists and is not jammed.
    fn arc(&self, ends: &[String]) -> Result<[usize; 2], String> {
        let node = |id: &String| {
            let &node = self.numbers.get(id.as_str()).ok_or_else(|| format!("there is no node {id:?}"))?;
            ensure(!self.sites.iter().any(|&site| self.instance.jams(site, node)), || {
                format!("node {id:?} is jammed")
            })?;
            Ok::<usize, String>(node)
        };
        let (tail, head) = (node(&ends[0])?, node(&ends[1])?);
        ensure(self.instance.has_arc(tail, head), || format!("there is no arc from {:?} to {:?}", ends[0], ends[1]))?;
        Ok([tail, head])
    }

    fn path(&self, path: &Path) -> Result<Vec<[usize; 2]>, String> {
        let pair = self.instance.pairs.get(path.pair).ok_or_else(|| format!("there is no pair {}", path.pair))?;
        let joins = (path.nodes.first(), path.nodes.last()) == (Some(&pair.source), Some(&pair.sink));
        ensure(joins, || format!("it does not lead from {:?} to {:?}", pair.source, pair.sink))?;
        ensure(path.rate >= 0.0, || "its rate is negative".into())?;
        let hops = path.nodes.len() - 1;
        ensure(self.instance.max_hops.is_none_or(|most| hops <= most), || format!("its {hops} hops are too many"))?;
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
        let (ends, instance) = (arcs.as_flattened(), self.instance);
        let nearby = Nearby::new(ends.iter().map(|&node| instance.nodes[node].at()));
        for (end, &node) in ends.iter().enumerate() {
            let Some(range) = instance.interference_range_of(node) else { continue };
            for other in nearby.candidates(instance.nodes[node].at(), range) {
                ensure(other / 2 == end / 2 || !instance.interfere(node, ends[other]), || {
                    conflict(end / 2, other / 2)
                })?;
            }
        }
        Ok(arcs)
    }
}
