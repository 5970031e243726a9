//! The units in which the operator's problem is solved.

use crate::wireless::throughput::Instance;

/// It depends on the candidate links, but not on which of them are built.
#[derive(Clone, Copy)]
pub struct Scale {
    /// Rates are counted in this unit, which keeps the throughput near 1.
    pub unit: f64,
    /// The capacity of a typical link, in the user's unit. Time is counted in what that link carries in it.
    pub typical: f64,
    /// The time that there is.
    pub time: f64,
    /// Whether every link is so fast that all demands that have a route are met, whatever their routes.
    pub is_ample: bool,
}

impl Scale {
    pub fn new(instance: &Instance) -> Self {
        let capacities = instance.capacities();
        let [least, median] = [0, capacities.len() / 2].map(|at| capacities.get(at).copied().unwrap_or(0.0));
        let demand: f64 = instance.pairs.iter().map(|pair| pair.demand.unwrap_or(f64::INFINITY)).sum();
        // This capacity lets every demand cross every node one link at a time, so any more changes nothing.
        let ample = demand * if instance.is_wired() { 1.0 } else { instance.nodes.len() as f64 };
        let is_ample = least >= ample;
        let typical = if is_ample { least } else { median };
        let unit = Some(typical.min(demand)).filter(|&unit| unit > 0.0).unwrap_or(1.0);
        Self { unit, typical, time: if is_ample { ample } else { typical } / unit, is_ample }
    }

    /// The time that a unit of traffic takes on a link of this capacity.
    pub fn airtime(&self, capacity: f64) -> f64 {
        if self.is_ample { 1.0 } else { self.typical / capacity }
    }
}
