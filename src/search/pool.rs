//! The cut pool: cuts wait here until they are violated, and the deepest that are not nearly parallel enter the LP.

use std::rc::Rc;

use crate::node::{Cut, NodeState};
use crate::parameters::{MAX_COUNT, Tuning, parameters};
use crate::tolerance::FEASIBILITY;

parameters! {
    struct PoolParameters in "cut_pool" {
        /// A cut leaves the pool after it has been passed over in this many rounds.
        max_age: u32 = 30, 0..=MAX_COUNT;
        /// A cut enters the LP only if its efficacy, its distance from the LP's point, is above this.
        min_efficacy: f64 = 1e-5, 0.0..=1.0;
        /// A cut enters the LP only if its score is at least this share of the best in its round.
        min_share_of_best: f64 = 0.08, 0.0..=1.0;
        /// No two cuts that enter the LP in one round have a cosine above this.
        max_parallelism: f64 = 0.4, 0.0..=1.0;
        /// While the root is cut thoroughly, that cosine may be as large as this.
        thorough_parallelism: f64 = 0.7, 0.0..=1.0;
    }
}

#[derive(Default)]
pub(crate) struct CutPool {
    parameters: PoolParameters,
    cuts: Vec<Rc<Cut>>,
    /// New rows of lazy constraints, while there are other workers to send them to.
    pub outbox: Option<Vec<Rc<Cut>>>,
    /// One cut's coefficients by variable, for dot products; 0 between uses.
    scattered: Vec<f64>,
}

impl CutPool {
    pub fn new(tuning: &Tuning) -> Self {
        Self { parameters: PoolParameters::new(tuning), ..Self::default() }
    }

    pub fn add_lazy_row(&mut self, cut: Rc<Cut>) {
        self.outbox.iter_mut().for_each(|outbox| outbox.push(Rc::clone(&cut)));
        self.add(cut);
    }

    pub fn add(&mut self, cut: Rc<Cut>) {
        self.cuts.push(cut);
    }

    /// For a new tree, in which their subtrees no longer exist.
    pub fn remove_local_cuts(&mut self) {
        self.cuts.retain(|cut| !cut.is_local());
    }

    pub fn cuts(&self) -> &[Rc<Cut>] {
        &self.cuts
    }

    /// Ages the waiting cuts, and picks some that hold at the node and that its LP's point violates: at most
    /// `most_cuts` rows with about `most_nonzeros` entries.
    pub fn select(&mut self, state: &NodeState, most_cuts: usize, most_nonzeros: usize) -> Vec<Rc<Cut>> {
        let point = &state.relaxation.point[..];
        let PoolParameters { max_age, min_efficacy, min_share_of_best, max_parallelism, thorough_parallelism } =
            self.parameters;
        let max_parallelism =
            if state.cuts_thoroughly { max_parallelism.max(thorough_parallelism) } else { max_parallelism };
        let (mut violated, mut work) = (Vec::new(), 0);
        self.cuts.retain(|cut| {
            if cut.lp_row.get().is_some() {
                return true;
            }
            work += 10 + cut.row.terms.len() as u64;
            let violation = if cut.holds_at(&state.branchings) { cut.row.violation(point) } else { 0.0 };
            if violation > FEASIBILITY * cut.norm.min(1.0) && violation > min_efficacy * cut.norm {
                violated.push((violation / cut.norm, Rc::clone(cut)));
            }
            cut.age.set(cut.age.get() + 1);
            cut.age.get() <= max_age
        });
        // Of two cuts that are equally deep, the sparser is cheaper to carry.
        let score = |(efficacy, cut): &(f64, Rc<Cut>)| efficacy / (10.0 + cut.row.terms.len() as f64).sqrt();
        violated.sort_by(|a, b| score(b).total_cmp(&score(a)));
        let least_score = violated.first().map_or(0.0, |best| min_share_of_best * score(best));
        self.scattered.resize(point.len(), 0.0);
        let (mut chosen, mut nonzeros) = (Vec::<Rc<Cut>>::new(), 0);
        for (_, cut) in violated.into_iter().take_while(|entry| score(entry) >= least_score).take(4 * most_cuts) {
            if chosen.len() >= most_cuts || nonzeros > most_nonzeros {
                break;
            }
            cut.row.terms.iter().for_each(|&(var, coefficient)| self.scattered[var] = coefficient);
            let cosine = |other: &Rc<Cut>| other.row.activity(&self.scattered).abs() / (other.norm * cut.norm);
            let distinct = chosen.iter().all(|other| cosine(other) <= max_parallelism);
            cut.row.terms.iter().for_each(|&(var, _)| self.scattered[var] = 0.0);
            work += nonzeros as u64;
            if distinct {
                nonzeros += cut.row.terms.len();
                chosen.push(cut);
            }
        }
        state.clock.add(work);
        chosen
    }
}
