//! The cut pool: cuts wait here until they are violated, and the deepest that point different ways enter the LP.

use std::rc::Rc;

use crate::node::Cut;
use crate::tolerance::FEASIBILITY;

/// A cut leaves the pool after this many searches in which it was not violated.
const POOL_AGE: u32 = 30;
/// A cut must lie this far from the point.
const LEAST_EFFICACY: f64 = 1e-5;
/// A cut must be this share as deep as the deepest of its round.
const LEAST_SHARE_OF_BEST: f64 = 0.08;
/// No two cuts of a round have a cosine above this.
const MOST_PARALLEL: f64 = 0.4;

#[derive(Default)]
pub(super) struct CutPool {
    cuts: Vec<Rc<Cut>>,
    /// One cut's coefficients by variable, for dot products; 0 between uses.
    scattered: Vec<f64>,
    /// Not yet counted by the meter.
    pub work: u64,
}

impl CutPool {
    pub fn add(&mut self, cut: Rc<Cut>) {
        self.cuts.push(cut);
    }

    pub fn cuts(&self) -> &[Rc<Cut>] {
        &self.cuts
    }

    /// Ages the waiting cuts, and picks violated ones with at most `most_cuts` rows and about `most_nonzeros` entries.
    pub fn select(&mut self, point: &[f64], most_cuts: usize, most_nonzeros: usize) -> Vec<Rc<Cut>> {
        let mut violated = Vec::new();
        self.cuts.retain(|cut| {
            if cut.lp_row.get().is_some() {
                return true;
            }
            self.work += 10 + cut.row.terms.len() as u64;
            let violation = cut.row.violation(point);
            if violation > FEASIBILITY * cut.norm.min(1.0) && violation > LEAST_EFFICACY * cut.norm {
                violated.push((violation / cut.norm, Rc::clone(cut)));
            }
            cut.age.set(cut.age.get() + 1);
            cut.age.get() <= POOL_AGE
        });
        // Of two cuts that are equally deep, the sparser is cheaper to carry.
        let score = |(efficacy, cut): &(f64, Rc<Cut>)| efficacy / (10.0 + cut.row.terms.len() as f64).sqrt();
        violated.sort_by(|a, b| score(b).total_cmp(&score(a)));
        let least_score = violated.first().map_or(0.0, |best| LEAST_SHARE_OF_BEST * score(best));
        self.scattered.resize(point.len(), 0.0);
        let (mut chosen, mut nonzeros) = (Vec::<Rc<Cut>>::new(), 0);
        for (_, cut) in violated.into_iter().take_while(|entry| score(entry) >= least_score).take(4 * most_cuts) {
            if chosen.len() >= most_cuts || nonzeros > most_nonzeros {
                break;
            }
            cut.row.terms.iter().for_each(|&(var, coefficient)| self.scattered[var] = coefficient);
            let cosine = |other: &Rc<Cut>| other.row.activity(&self.scattered).abs() / (other.norm * cut.norm);
            let distinct = chosen.iter().all(|other| cosine(other) <= MOST_PARALLEL);
            cut.row.terms.iter().for_each(|&(var, _)| self.scattered[var] = 0.0);
            self.work += nonzeros as u64;
            if distinct {
                nonzeros += cut.row.terms.len();
                chosen.push(cut);
            }
        }
        chosen
    }
}
