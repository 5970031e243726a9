//! Rounds of cuts at the root. The usual separators look at the usual LP, and a cut enters it once it is proved.

use std::rc::Rc;
use std::sync::Arc;

use crate::certify::proof::{Halt, Line, Prover, Step};
use crate::certify::search::Goal;
use crate::deterministic_time::DeterministicClock;
use crate::lp::{Basis, BasisStatus, LpLimits, LpStatus, Scaling, Simplex};
use crate::model::ModelError;
use crate::node::{Attachments, Cut, NodeState, Problem, SharedCut};
use crate::plugin::{Cuts, Derivation, Separator, View};
use crate::search::CutPool;
use crate::{Constraint, Model, Row, Settings};

const CUTS_PER_ROUND: usize = 50;
const NONZEROS_PER_ROUND: usize = 5000;
/// Cutting ends when so many rounds together have closed less than this share of the gap that was left.
const STALL_ROUNDS: usize = 4;
const STALL_SHARE: f64 = 0.04;

pub struct Cutter<'a, 'p> {
    pub model: &'a Model,
    pub settings: &'a Settings,
    pub separators: &'a mut [Box<dyn Separator + 'p>],
}

fn as_cut(row: Constraint, source: usize) -> Rc<Cut> {
    Cut::new(SharedCut { row, sources: vec![source], subtree: Vec::new(), is_lazy: false })
}

impl Cutter<'_, '_> {
    /// Every variable and row is in its place, so that a separator of any space finds its own.
    fn state(&self, prover: &Prover, lines: &[Rc<Line>]) -> NodeState {
        let mut model = Model::new(self.model.name());
        for (own, bounds) in self.model.variables().iter().zip(&prover.trail.bounds) {
            let var = model.continuous(own.name.clone(), ..);
            let new = model.variable_mut(var);
            ([new.lower, new.upper], new.integer) = (*bounds, own.integer);
        }
        model.set_objective(self.model.sense(), self.model.objective());
        lines.iter().for_each(|line| model.add_derived(line.floats.clone()));
        let attachments = Attachments { places: model.vars().map(Some).collect(), ..Attachments::default() };
        let (problem, Settings { seed, tuning, .. }) =
            (Arc::new(Problem::new(model, attachments, Scaling::default())), self.settings);
        let state =
            NodeState::new(problem, *seed, prover.switches, tuning, prover.stop.clone(), DeterministicClock::default());
        NodeState { wants_derivations: true, nodes: 1, ..state }
    }

    /// Adds the cuts that are tight in the end to the lines, and leaves the last basis.
    pub fn run(&mut self, prover: &mut Prover, lines: &mut Vec<Rc<Line>>, goal: &Goal, basis: &mut Basis) -> Step {
        let (mut state, mut objectives) = (self.state(prover, lines), Vec::new());
        let (own_rows, offset) = (lines.len(), state.sign * self.model.offset());
        state.relaxation.simplex.set_basis(basis);
        self.separators.iter_mut().for_each(Separator::model_replaced);
        loop {
            prover.check_time()?;
            let limits =
                LpLimits { cutoff: goal.lp_cutoff() + offset, stop: prover.stop.clone(), ..LpLimits::default() };
            if state.relaxation.solve(&limits, Simplex::solve) != LpStatus::Optimal {
                break;
            }
            let simplex = &state.relaxation.simplex;
            let (objective, mut rows) = (simplex.objective() - offset, (0..).map(Row::new));
            objectives.push(objective);
            lines.retain(|_| {
                rows.next().is_some_and(|row| row.index() < own_rows || simplex.row_status(row) != BasisStatus::Basic)
            });
            state.relaxation.age_cuts();
            state.relaxation.remove_old_cuts(0, 1);
            let earlier = objectives.len().checked_sub(1 + STALL_ROUNDS).map(|round| objectives[round]);
            if state.cut_round == self.settings.root_cut_rounds
                || earlier.is_some_and(|earlier| objective - earlier <= STALL_SHARE * (goal.threshold() - earlier))
                || state.relaxation.solve(&limits, Simplex::solve) != LpStatus::Optimal
            {
                break;
            }
            let mut proved = Vec::new();
            for (cut, derivation) in self.separate(&state)? {
                proved.extend(prover.prove_cut(&cut.row, &derivation, lines, &state.relaxation.point)?.map(Rc::new));
            }
            if proved.is_empty() {
                break;
            }
            proved.iter().for_each(|line| state.relaxation.add_cut(&as_cut(line.floats.clone(), 0)));
            lines.extend(proved);
            state.cut_round += 1;
        }
        *basis = state.relaxation.simplex.basis();
        Ok(())
    }

    /// The best of the cuts that come with a derivation.
    fn separate(&mut self, state: &NodeState) -> Step<Vec<(Rc<Cut>, Derivation)>> {
        let (mut pool, mut derivations) = (CutPool::new(&self.settings.tuning), Vec::new());
        let (variables, rows) = (self.model.variables().len(), state.relaxation.simplex.row_count());
        for separator in self.separators.iter_mut() {
            let mut cuts = Cuts::default();
            separator.separate(&View::of(state), &mut cuts);
            for (place, derivation) in cuts.derivations {
                if let Some(fault) =
                    cuts.rows[place].fault(variables).map(|own| own.to_string()).or(derivation.fault(variables, rows))
                {
                    let cause = format!("it offered a derived cut, but {fault}");
                    return Err(Halt::Invalid(ModelError::new(format!("separator {:?}", separator.name()), cause)));
                }
                pool.add(as_cut(cuts.rows[place].clone(), derivations.len()));
                derivations.push(derivation);
            }
        }
        let chosen = pool.select(state, CUTS_PER_ROUND, NONZEROS_PER_ROUND);
        Ok(chosen.into_iter().map(|cut| (cut.clone(), std::mem::take(&mut derivations[cut.sources[0]]))).collect())
    }
}
