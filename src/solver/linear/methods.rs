//! Each way to solve a linear program, with the check of its answer against the model as given.

use std::time::Instant;

use super::duality::duality_gap;
use super::{Attempt, Certificate, KeptLp, LinearSolve};
use crate::exact::{ExactModel, decimals};
use crate::lp::{Basis, FirstSolve, LpLimits, LpStatus, Reached, Scaling, Simplex};
use crate::model::{Model, Row, Sense};
use crate::polish::tidied;
use crate::presolve::{Scope, presolve};
use crate::rational::{self, Verdict};
use crate::solver::set_up;
use crate::technique::Switches;
use crate::tolerance::FEASIBILITY;
use crate::{Event, LpMethod};

/// How often the tolerances are tightened for a point that fails the check.
const MOST_SHARPENINGS: usize = 2;

/// A solve from an earlier basis is given up after this many times the work of one without, plus so much for each nonzero,
/// which stands for presolve.
const WARM_PATIENCE: u64 = 2;
const WARM_WORK_PER_NONZERO: u64 = 1000;

/// A point and row duals in the user's terms, for the objective as minimised.
pub(super) type Answer = (Vec<f64>, Vec<f64>);

impl LinearSolve<'_, '_> {
    pub(super) fn presolve_and_solve(&mut self) -> Option<Attempt> {
        let (model, record) = (self.model, &mut *self.record);
        if !self.settings.presolve || set_up::too_late(model, &record.stop).is_some() {
            return None;
        }
        let row = record.statistics.row("engine", "presolve");
        let presolved = record.statistics.plugins[row].call(|| {
            let mut minimising = model.linear_part();
            minimising.turn_objective(Sense::Minimize);
            let switches = Switches::without(&self.settings.without);
            presolve(
                &minimising,
                &Scope {
                    keep_columns: false,
                    dual_reductions: true,
                    locked: &[],
                    pinned: &[],
                    switches,
                    tuning: &self.settings.tuning,
                },
                &set_up::before_copying(model, &record.stop),
            )
        })?;
        record.announce(Event::presolved(&presolved.model));
        let restore = |(point, duals): Answer| presolved.postsolve.point_and_duals(&point, &duals);
        Some(self.run_simplex(&presolved.model, Scaling::default(), None, restore).0)
    }

    /// Goes on from the basis of an earlier solve.
    pub(super) fn solve_warm(&mut self) -> Option<Attempt> {
        let mut kept = self.kept.take().filter(|_| self.lp_method != LpMethod::Barrier)?;
        let method = if self.lp_method == LpMethod::Primal { LpMethod::Primal } else { LpMethod::Dual };
        let (first, base) =
            (FirstSolve::from_basis(method, self.settings), WARM_WORK_PER_NONZERO * self.model.nonzeros() as u64);
        let work = self.cold_work.map_or(u64::MAX, |cold| WARM_PATIENCE * cold + base);
        let attempt = match kept.follow(self.model, &self.record.stop) {
            Some(simplex) => self.run(simplex, first, work, |answer| answer),
            None => Attempt::bare(LpStatus::Stopped),
        };
        self.kept = (!matches!(attempt.status, LpStatus::NumericalFailure | LpStatus::IterationLimit)).then_some(kept);
        self.drop_sharpened_simplex();
        Some(attempt)
    }

    /// Solves the model as given from no basis, and keeps the simplex if that ends with an answer.
    pub(super) fn solve_cold(&mut self, scaling: Scaling) -> Attempt {
        let lp = self.model.linear_part();
        let (attempt, simplex) = self.run_simplex(&lp, scaling, None, |answer| answer);
        let has_answer = attempt.has_proved_point() || attempt.status == LpStatus::Infeasible;
        if has_answer && !attempt.certificate.is_interior {
            self.kept = simplex.map(|simplex| KeptLp::of(lp, simplex));
            self.drop_sharpened_simplex();
        }
        attempt
    }

    /// Tolerances would otherwise grow tighter from one solve to the next.
    fn drop_sharpened_simplex(&mut self) {
        if let Some(KeptLp::Simplex { simplex, .. }) = self.kept.as_ref().filter(|_| self.has_sharpened) {
            self.kept = Some(KeptLp::Basis(simplex.basis()));
        }
    }

    /// Solves `lp`, whose answers `restore` takes to the user's model. `Optimal` and `Unbounded` come with a point.
    pub(super) fn run_simplex(
        &mut self,
        lp: &Model,
        scaling: Scaling,
        basis: Option<Basis>,
        restore: impl Fn(Answer) -> Answer,
    ) -> (Attempt, Option<Simplex>) {
        if set_up::too_late(lp, &self.record.stop).is_some() {
            return (Attempt::bare(LpStatus::Stopped), None);
        }
        let mut simplex = Simplex::with_scaling(lp, scaling);
        if let Some(basis) = &basis {
            simplex.set_basis(basis);
            simplex.sharpen();
        }
        let first = match basis {
            Some(_) => FirstSolve::from_basis(LpMethod::Dual, self.settings),
            None => FirstSolve::of_linear_program(self.lp_method, self.settings),
        };
        let attempt = self.run(&mut simplex, first, u64::MAX, restore);
        if basis.is_none() {
            self.cold_work = Some(simplex.work());
        }
        (attempt, Some(simplex))
    }

    fn run(
        &mut self,
        simplex: &mut Simplex,
        mut first: FirstSolve,
        most_work: u64,
        restore: impl Fn(Answer) -> Answer,
    ) -> Attempt {
        simplex.set_factorization(self.settings.factorization);
        simplex.set_seed(self.settings.seed);
        let (work, iterations) = (simplex.work(), simplex.iterations());
        let limits = LpLimits {
            stop: self.record.stop.clone(),
            polish: true,
            keeps_factors: work > 0,
            work: most_work,
            ..LpLimits::default()
        };
        (self.last_basis, self.has_sharpened) = (None, false);
        let result = self.run_until_checked(simplex, &mut first, &limits, restore);
        if first.counts.handovers > 0 {
            self.lp_method = LpMethod::Dual;
        }
        self.record.clock.add(simplex.work() - work);
        self.record.statistics.lp_iterations += simplex.iterations() - iterations;
        self.record.statistics.count_barrier(first.counts);
        result
    }

    /// An interior point that fails the check is improved or crossed over, and a vertex is solved again with tighter tolerances.
    fn run_until_checked(
        &mut self,
        simplex: &mut Simplex,
        first: &mut FirstSolve,
        limits: &LpLimits,
        restore: impl Fn(Answer) -> Answer,
    ) -> Attempt {
        let (row, sign) = (self.record.statistics.row("engine", "lp"), self.model.sense().sign());
        let (mut result, mut sharpenings) = (Attempt::bare(LpStatus::NumericalFailure), 0);
        while sharpenings <= MOST_SHARPENINGS {
            let started = Instant::now();
            let reached = first.run(simplex, limits, &mut |event| self.record.announce(event.with_sign(sign)));
            self.record.statistics.plugins[row].count_call(started);
            let status = match reached {
                Reached::Status(status) => status,
                Reached::Interior(point, duals) => match self.judged_interior(restore((point, duals))) {
                    Some(attempt) => return attempt,
                    None => continue,
                },
            };
            if !matches!(status, LpStatus::Optimal | LpStatus::Unbounded) {
                result = Attempt::bare(status);
                result.certificate.farkas = simplex.farkas().map(|rows| rows.into_iter().map(|y| 0.0 - y).collect());
                break;
            }
            let duals = (0..simplex.row_count()).map(|row| simplex.dual(Row::new(row))).collect();
            let (point, duals) = restore((simplex.values(), duals));
            let is_finite = point.iter().all(|value| value.is_finite());
            self.last_point = is_finite.then(|| point.clone());
            self.last_basis = (status == LpStatus::Optimal).then(|| simplex.basis());
            if self.model.check(&point).is_ok() {
                result = self.judged(status, (point, duals), simplex.objective() - simplex.dual_bound());
                result.certificate.ray = simplex.ray();
                break;
            }
            simplex.sharpen();
            (sharpenings, self.has_sharpened) = (sharpenings + 1, true);
        }
        result
    }

    /// `None` unless it is an optimum without a flaw. At a vertex the simplex follows every edge that may gain; here only
    /// the exact check of the duals can tell a faint gain from rounding.
    fn judged_interior(&self, (point, duals): Answer) -> Option<Attempt> {
        self.model.check(&point).ok()?;
        let as_reported: Vec<f64> = duals.iter().map(|dual| self.model.sense().sign() * dual).collect();
        let mut attempt = self.judged(LpStatus::Optimal, (point, duals), 0.0);
        let point = attempt.point.as_ref().filter(|_| attempt.status == LpStatus::Optimal && !attempt.is_rough)?;
        ExactModel::new(self.model).ok()?.check_duals(&decimals(point)?, &decimals(&as_reported)?).ok()?;
        attempt.certificate.is_interior = true;
        Some(attempt)
    }

    /// Checks the duality gap of a feasible point. `gap` is how far the simplex' own bound lies below its objective.
    fn judged(&self, status: LpStatus, (point, duals): Answer, mut gap: f64) -> Attempt {
        let (polished, is_optimal) = (tidied(self.model, point), status == LpStatus::Optimal);
        let allowed = FEASIBILITY * (1.0 + self.model.objective_value(&polished.point).abs());
        let mut is_rough = polished.defects.misses_a_row;
        if is_optimal {
            let summed_gap = duality_gap(self.model, &polished.point, &duals);
            (gap, is_rough) = (gap.max(summed_gap), is_rough || -summed_gap > allowed);
        }
        Attempt {
            status: if gap <= allowed { status } else { LpStatus::NumericalFailure },
            point: Some(polished.point),
            certificate: Certificate { duals: is_optimal.then_some(duals), ..Certificate::default() },
            is_rough,
        }
    }

    pub(super) fn solve_exactly(&mut self, work: u64) -> Option<Attempt> {
        let (model, record) = (self.model, &mut *self.record);
        let Some(verdict) = rational::solve(model, self.last_point.as_deref(), work, &record.stop, &record.clock)
        else {
            return record.stop.reached().then(|| Attempt::bare(LpStatus::Stopped));
        };
        record.statistics.exact_lps += 1;
        let (status, point, certificate) = match verdict {
            Verdict::Optimal(optimum) => {
                (LpStatus::Optimal, optimum.point, Certificate { duals: Some(optimum.duals), ..Certificate::default() })
            }
            Verdict::Unbounded { point, ray } => {
                (LpStatus::Unbounded, point, Certificate { ray: Some(ray), ..Certificate::default() })
            }
            Verdict::Infeasible(farkas) => {
                let certificate = Certificate { farkas, ..Certificate::default() };
                return Some(Attempt { certificate, ..Attempt::bare(LpStatus::Infeasible) });
            }
        };
        // No method has better digits than these, so they never count as rough.
        let point = model.check(&point).is_ok().then(|| tidied(model, point).point)?;
        Some(Attempt { status, point: Some(point), certificate, is_rough: false })
    }
}
