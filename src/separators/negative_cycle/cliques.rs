//! Two switches conflict if their arcs make a negative two-cycle, or if a row of the model allows only one of them.
//! Of switches that all conflict with each other, at most one is on.

use std::collections::{BTreeMap, BTreeSet};

use super::{Difference, MIN_VIOLATION, Switch};
use crate::plugin::View;
use crate::sort::SharedSort;

const MOST_CLIQUES: usize = 200;
/// A clique is extended by switches of value 0 until it is this large.
const LIFTED_SIZE: usize = 20;

/// The switched arcs, in two orders.
#[derive(Clone, Debug)]
pub struct Conflicts {
    by_switch: Vec<Difference>,
    /// Parallel arcs by rising weight.
    by_ends: Vec<Difference>,
}

impl Conflicts {
    pub fn new(differences: &[Difference]) -> Self {
        let mut by_switch: Vec<Difference> = differences.iter().filter(|arc| arc.switch.is_some()).copied().collect();
        let mut by_ends = by_switch.clone();
        by_switch.order_by_key(|arc| arc.switch);
        by_ends.order_by(|a, b| (a.from, a.to).cmp(&(b.from, b.to)).then(a.weight.total_cmp(&b.weight)));
        Self { by_switch, by_ends }
    }

    /// The switches that conflict with one, sorted.
    fn rivals(&self, view: &View, switch: Switch) -> Vec<Switch> {
        let own = &self.by_switch[self.by_switch.partition_point(|arc| arc.switch < Some(switch))..];
        let mut rivals = Vec::new();
        for arc in own.iter().take_while(|arc| arc.switch == Some(switch)) {
            let ends = (arc.to, arc.from);
            let back = &self.by_ends[self.by_ends.partition_point(|back| (back.from, back.to) < ends)..];
            let closing = back.iter().take_while(|back| (back.from, back.to) == ends && back.weight + arc.weight < 0.0);
            rivals.extend(closing.filter_map(|back| back.switch));
        }
        let model = view.model();
        for row in view.column(switch.var).iter().map(|entry| &model.rows()[entry.0]) {
            let packs = || row.terms.iter().all(|&(var, entry)| entry == 1.0 && model.variables()[var].is_binary());
            if switch.active_when && row.upper == 1.0 && packs() {
                rivals.extend(row.terms.iter().map(|&(var, _)| Switch { var, active_when: true }));
            }
        }
        rivals.retain(|&rival| rival != switch);
        rivals.sort_unstable();
        rivals.dedup();
        rivals
    }

    /// Grows a clique from each switch that is partly on, by falling LP value. Every violated two-cycle leads to a cut.
    pub fn violated_cliques(&self, view: &View, point: &[f64]) -> Vec<Vec<Switch>> {
        let by_value = |a: &Switch, b: &Switch| b.value(point).total_cmp(&a.value(point));
        let mut seeds: Vec<Switch> = self.by_switch.iter().filter_map(|arc| arc.switch).collect();
        seeds.dedup();
        seeds.retain(|seed| seed.value(point) > MIN_VIOLATION);
        seeds.order_by(by_value);
        let (mut cliques, mut used, mut known) = (Vec::new(), BTreeSet::new(), BTreeMap::new());
        for seed in seeds {
            if cliques.len() == MOST_CLIQUES || view.stop().reached() {
                break;
            } else if used.contains(&seed) {
                continue;
            }
            let mut candidates = known.entry(seed).or_insert_with(|| self.rivals(view, seed)).clone();
            let (mut clique, mut sum) = (vec![seed], seed.value(point));
            while let Some(next) = candidates.iter().copied().min_by(by_value) {
                if next.value(point) <= 0.0 && (sum <= 1.0 + MIN_VIOLATION || clique.len() >= LIFTED_SIZE) {
                    break;
                }
                let rivals = known.entry(next).or_insert_with(|| self.rivals(view, next));
                candidates.retain(|candidate| rivals.binary_search(candidate).is_ok());
                sum += next.value(point);
                clique.push(next);
            }
            if sum > 1.0 + MIN_VIOLATION {
                used.extend(clique.iter().copied());
                cliques.push(clique);
            }
        }
        cliques
    }
}
