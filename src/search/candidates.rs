//! The one door through which a point becomes the incumbent.

use std::collections::VecDeque;

use super::{Incumbent, Search, Step};
use crate::node::Cut;
use crate::plugin::{Probe, Solutions, Verdict, View};
use crate::polish::polished;
use crate::tolerance::{FEASIBILITY, INTEGRALITY};

/// One candidate sets off at most this many repairs, and repairs of repairs.
const MOST_REPAIRS: usize = 16;
/// The work of checking a candidate, for each nonzero and variable.
const CHECK_WORK: u64 = 8;

/// What became of a candidate.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(super) enum Judgement {
    /// It is a solution, whether or not it is the best.
    Accepted,
    /// It does not meet the model as the user wrote it.
    BreaksModel,
    /// A lazy constraint rejected it.
    Rejected,
}

impl Search<'_, '_, '_> {
    pub(super) fn run_heuristics(&mut self) -> Step {
        for index in 0..self.plugins.heuristics.len() {
            let (source, mut solutions) = (self.rows.heuristics[index], Solutions::default());
            let (heuristic, state) = (&mut self.plugins.heuristics[index], &mut self.state);
            self.record.statistics.plugins[source].call(|| heuristic.search(&mut Probe::new(state), &mut solutions));
            self.consider_all(source, solutions)?;
            self.consider_found(source)?;
        }
        Ok(())
    }

    /// Judges the integral points that a plugin's trials have come across.
    pub(super) fn consider_found(&mut self, source: usize) -> Step {
        let points = std::mem::take(&mut self.state.found);
        self.consider_all(source, Solutions { points })
    }

    /// Judges the points that would improve the incumbent.
    pub(super) fn consider_all(&mut self, source: usize, solutions: Solutions) -> Step {
        for point in solutions.points {
            let point = self.completed(source, point)?;
            if self.state.sign * self.state.problem.model.objective_value(&point) < self.state.cutoff {
                self.judge(source, point)?;
            }
        }
        Ok(())
    }

    fn completed(&self, source: usize, mut point: Vec<f64>) -> Step<Vec<f64>> {
        let (given, wanted) = (point.len(), self.state.domain.lower.len());
        if given != wanted {
            (self.original.complete)(&mut point);
        }
        if point.len() != wanted {
            return self.refuse(source, format!("it offered a point of {given} values for {wanted} variables"));
        }
        Ok(point)
    }

    /// Judges a point and the repairs that the lazy constraints offer for it. Their rows are left in `lazy_rows`.
    pub(super) fn judge(&mut self, source: usize, point: Vec<f64>) -> Step<Judgement> {
        let mut repairs = VecDeque::new();
        self.lazy_rows.clear();
        let judgement = self.judge_one(source, point, &mut repairs)?;
        for _ in 0..MOST_REPAIRS {
            let Some((source, repair)) = repairs.pop_front() else { break };
            let repair = self.completed(source, repair)?;
            if self.state.sign * self.state.problem.model.objective_value(&repair) < self.state.cutoff {
                self.judge_one(source, repair, &mut repairs)?;
            }
        }
        Ok(judgement)
    }

    fn judge_one(
        &mut self,
        source: usize,
        mut point: Vec<f64>,
        repairs: &mut VecDeque<(usize, Vec<f64>)>,
    ) -> Step<Judgement> {
        for &var in &self.state.problem.integers {
            if (point[var] - point[var].round()).abs() <= INTEGRALITY + FEASIBILITY {
                point[var] = point[var].round() + 0.0;
            }
        }
        self.state.meter.add(CHECK_WORK * (self.state.problem.nonzeros + self.original.model.variables().len()) as u64);
        let mut values = (self.original.restore)(&point);
        if self.original.model.check(&values).is_err() {
            return Ok(Judgement::BreaksModel);
        }
        if !self.ask_lazy_constraints(&point, repairs)? {
            return Ok(Judgement::Rejected);
        }
        if self.original.polishes {
            values = polished(self.original.model, values, &self.state.stop, &self.state.meter);
        }
        let objective = self.state.sign * self.original.model.objective_value(&values);
        let unwanted = self.settings.least_unwanted(self.original.model.sense());
        if objective < self.record.incumbent.as_ref().map_or(unwanted, |best| best.objective) {
            self.record.incumbent = Some(Incumbent { objective, values });
            self.record.statistics.plugins[source].solutions += 1;
            self.state.incumbent = Some(point);
            self.record.solutions += u64::from(self.rows.start != Some(source));
            self.adopt_incumbent();
            self.report(true);
            self.check_solution_limit()?;
        }
        Ok(Judgement::Accepted)
    }

    /// Returns whether all accept the point.
    pub(super) fn ask_lazy_constraints(
        &mut self,
        point: &[f64],
        repairs: &mut VecDeque<(usize, Vec<f64>)>,
    ) -> Step<bool> {
        for index in 0..self.plugins.lazy.len() {
            let (source, mut verdict) = (self.rows.lazy[index], Verdict::default());
            let statistics = &mut self.record.statistics.plugins[source];
            let (constraint, view) = (&mut self.plugins.lazy[index], View(&self.state));
            statistics.call_metered(&self.state.meter, || constraint.check(&view, point, &mut verdict));
            statistics.cuts += verdict.rows.len() as u64;
            statistics.closed += u64::from(verdict.rejected);
            repairs.extend(verdict.repairs.points.into_iter().map(|repair| (source, repair)));
            for row in verdict.rows {
                self.audit_cut(source, &row)?;
                let cut = Cut::new(row, source);
                self.lazy_rows.push(cut.clone());
                self.team.iter_mut().for_each(|team| team.lazy_rows.push(self.register.share(&cut)));
                self.pool.add(cut);
            }
            if verdict.rejected {
                return Ok(false);
            }
        }
        Ok(true)
    }

    /// Lowers the cutoff to the record's incumbent.
    pub(super) fn adopt_incumbent(&mut self) {
        if let Some(best) = &self.record.incumbent {
            self.state.incumbent_objective = Some(best.objective);
            self.state.has_only_start = self.record.solutions == 0;
            self.state.set_cutoff(self.grid.cutoff(best.objective).min(self.state.cutoff));
            self.gap_cutoff = best.objective - self.settings.allowed_gap(best.objective);
            self.tree.discard_from(self.state.cutoff);
            self.root_fixing_due = true;
        }
    }
}
