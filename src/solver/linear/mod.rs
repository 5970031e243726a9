//! Linear programs: presolve, the simplex or the barrier method, postsolve and a check. Whatever is not a checked optimum is solved again
//! without presolve, so that "infeasible" and "unbounded" rest on a proof from the original data, and then by each
//! fallback in turn.

mod duality;
mod kept;
mod methods;

pub(super) use duality::reduced_costs;
pub(super) use kept::KeptLp;
use methods::Answer;

use super::WarmStart;
use crate::lp::{Basis, LpStatus, Scaling};
use crate::model::Model;
use crate::polish::{corrected, correction_lp};
use crate::search::{Incumbent, Record};
use crate::spread::Spread;
use crate::tolerance::FEASIBILITY;
use crate::{Event, Fallback, LpMethod, Settings, Status};

/// The work of exact arithmetic before the other scalings are tried, and as the last resort.
const BRIEF_EXACT_WORK: u64 = 300_000_000;
const LONG_EXACT_WORK: u64 = 30_000_000_000;

/// With entries this far apart, a tolerance can hide a better vertex. Up to this size exact arithmetic then confirms
/// the answer, if it needs no more than this work.
const WIDE_ENTRIES: f64 = 1e10;
const MOST_NONZEROS_CONFIRMED: usize = 5000;
const CONFIRMING_WORK: u64 = 3_000_000_000;

#[derive(Clone, Copy, PartialEq)]
enum Method {
    /// From the basis of an earlier solve.
    Warm,
    Presolved,
    Simplex(Scaling),
    /// From the last point and basis.
    Refinement,
    Exact(u64),
}

/// In the order in which they are tried.
const METHODS: [Method; 10] = [
    Method::Warm,
    Method::Presolved,
    Method::Simplex(Scaling::Geometric),
    Method::Refinement,
    Method::Exact(BRIEF_EXACT_WORK),
    Method::Simplex(Scaling::Equilibrium),
    Method::Refinement,
    Method::Simplex(Scaling::Off),
    Method::Refinement,
    Method::Exact(LONG_EXACT_WORK),
];
/// If there is an optimum whose only flaw is that it uses the tolerance, only this many of the methods are tried.
const METHODS_FOR_POLISH: usize = 5;

/// What proves the status; see the fields of [`Outcome`](crate::Outcome).
#[derive(Default)]
pub(super) struct Certificate {
    pub duals: Option<Vec<f64>>,
    pub farkas: Option<Vec<f64>>,
    pub ray: Option<Vec<f64>>,
    pub is_interior: bool,
}

/// How one method ended. The certificate's duals are for the objective as minimised.
struct Attempt {
    status: LpStatus,
    /// It has passed the check against the model as given.
    point: Option<Vec<f64>>,
    certificate: Certificate,
    /// The point fails an exact check, or its objective owes much to the tolerance.
    is_rough: bool,
}

impl Attempt {
    fn bare(status: LpStatus) -> Self {
        Self { status, point: None, certificate: Certificate::default(), is_rough: false }
    }

    fn has_proved_point(&self) -> bool {
        matches!(self.status, LpStatus::Optimal | LpStatus::Unbounded)
    }
}

struct LinearSolve<'s, 'a> {
    model: &'s Model,
    settings: &'s Settings,
    record: &'s mut Record<'a>,
    /// For the next solve from no basis.
    lp_method: LpMethod,
    /// The simplex' last point in the user's variables, checked or not, and the basis that is left to refine it from.
    last_point: Option<Vec<f64>>,
    last_basis: Option<Basis>,
    /// Whether the last simplex has had its tolerances tightened.
    has_sharpened: bool,
    /// What an earlier solve has left, and then what this one leaves.
    kept: Option<KeptLp>,
    /// As [`WarmStart::cold_work`].
    cold_work: Option<u64>,
}

pub(super) fn solve(
    model: &Model,
    settings: &Settings,
    start: Option<Vec<f64>>,
    mut warm: Option<&mut WarmStart>,
    record: &mut Record,
) -> (Status, Certificate) {
    let sign = model.sense().sign();
    let incumbent = |values: Vec<f64>| Incumbent { objective: sign * model.objective_value(&values), values };
    record.incumbent = start.map(incumbent);
    let (lp_method, kept) = (settings.lp_method, warm.as_mut().and_then(|warm| warm.lp.take()));
    let (last_point, last_basis, has_sharpened, cold_work) =
        (None, None, false, warm.as_ref().and_then(|warm| warm.cold_work));
    let mut solve =
        LinearSolve { model, settings, record, lp_method, last_point, last_basis, has_sharpened, kept, cold_work };
    let found = solve.try_methods();
    let Attempt { status, point, mut certificate, .. } = solve.confirmed(found);
    if let Some(warm) = warm {
        let optimum = |(point, duals)| KeptLp::Optimum { lp: model.linear_part(), point, duals };
        warm.cold_work = solve.cold_work;
        warm.lp = solve.kept.or_else(|| point.clone().zip(certificate.duals.clone()).map(optimum));
    }
    record.incumbent = point.map(incumbent).or(record.incumbent.take());
    certificate.duals.iter_mut().flatten().for_each(|dual| *dual = sign * *dual + 0.0);
    match status {
        LpStatus::Optimal => {
            record.bound = record.incumbent.as_ref().map_or(record.bound, |best| best.objective);
            (Status::Optimal, certificate)
        }
        LpStatus::Unbounded => (Status::Unbounded, certificate),
        LpStatus::Infeasible => {
            // A start or an earlier point can have met the rows only by the tolerance.
            record.incumbent = None;
            (Status::Infeasible, certificate)
        }
        LpStatus::Stopped => (Status::stopped_by(&record.stop), Certificate::default()),
        _ => (Status::NumericalFailure, Certificate::default()),
    }
}

/// Holds the result of [`solve`] to the user's cutoff. `None` if it is a ray from a point that misses the cutoff, which
/// is left to the search.
pub(super) fn under_cutoff(
    (status, certificate): (Status, Certificate),
    cutoff: f64,
    record: &mut Record,
) -> Option<(Status, Certificate)> {
    match (record.incumbent.take_if(|best| best.objective >= cutoff), status) {
        (Some(_), Status::Unbounded) => None,
        (Some(_), Status::Optimal) => Some((Status::Infeasible, Certificate::default())),
        _ => Some((status, certificate)),
    }
}

impl LinearSolve<'_, '_> {
    fn try_methods(&mut self) -> Attempt {
        let mut best = Attempt::bare(LpStatus::NumericalFailure);
        for (index, method) in METHODS.into_iter().enumerate() {
            if best.has_proved_point() && (!best.is_rough || index >= METHODS_FOR_POLISH) {
                break;
            }
            let Some(mut attempt) = self.try_method(method) else { continue };
            let has_original_data = !matches!(method, Method::Presolved | Method::Refinement);
            let has_solution = best.point.is_some() || self.record.incumbent.is_some();
            match attempt.status {
                LpStatus::Optimal => best = attempt,
                LpStatus::Unbounded if has_original_data => best = attempt,
                LpStatus::Stopped if best.has_proved_point() => break,
                _ if best.has_proved_point() => {}
                // An old basis can lead to a far weaker proof than a new start would.
                LpStatus::Infeasible
                    if method == Method::Warm
                        && attempt
                            .certificate
                            .farkas
                            .as_ref()
                            .is_some_and(|own| !duality::reaches_far(self.model, own)) => {}
                LpStatus::Infeasible if has_original_data && (!has_solution || matches!(method, Method::Exact(_))) => {
                    return Attempt { point: None, ..attempt };
                }
                LpStatus::Stopped => return Attempt { point: best.point, ..attempt },
                _ => best.point = attempt.point.take().or(best.point),
            }
        }
        best
    }

    /// Checks the answer to a small LP whose entries are far apart by solving it in exact arithmetic.
    fn confirmed(&mut self, found: Attempt) -> Attempt {
        let model = self.model;
        let is_wide = || {
            let entries = Spread::of(model.rows().iter().flat_map(|row| &row.terms).map(|term| term.1));
            entries.greatest > WIDE_ENTRIES * entries.least
        };
        let is_due = (found.has_proved_point() || found.status == LpStatus::Infeasible)
            && self.record.statistics.exact_lps == 0
            && model.nonzeros() <= MOST_NONZEROS_CONFIRMED
            && is_wide();
        let Some(exact) = is_due.then(|| self.solve_exactly(CONFIRMING_WORK)).flatten() else { return found };
        let objective = |attempt: &Attempt| Some(model.sense().sign() * model.objective_value(attempt.point.as_ref()?));
        let is_as_good = (objective(&found).zip(objective(&exact)))
            .is_some_and(|(found, exact)| found <= exact + FEASIBILITY * (1.0 + exact.abs()));
        // A checked solution that uses the tolerance is kept if the exact solution is worse, or if there is no exact
        // one.
        let keeps_own = match exact.status {
            LpStatus::Optimal => found.status == exact.status && is_as_good && !found.is_rough,
            LpStatus::Unbounded => false,
            LpStatus::Infeasible => found.has_proved_point(),
            _ => true,
        };
        if keeps_own { found } else { exact }
    }

    /// `None` if the method does not apply.
    fn try_method(&mut self, method: Method) -> Option<Attempt> {
        let model = self.model;
        match method {
            Method::Warm => self.solve_warm(),
            Method::Presolved => self.presolve_and_solve(),
            Method::Simplex(scaling) => {
                if scaling != Scaling::default() {
                    self.record.announce(Event::Fallback(Fallback::OtherScaling));
                    self.lp_method = LpMethod::Dual;
                }
                Some(self.solve_cold(scaling))
            }
            Method::Refinement => {
                let (basis, point) = self.last_basis.take().zip(self.last_point.clone())?;
                self.record.announce(Event::Fallback(Fallback::IterativeRefinement));
                let restore = |(correction, duals): Answer| (corrected(&point, &correction), duals);
                Some(self.run_simplex(&correction_lp(model, &point), Scaling::default(), Some(basis), restore).0)
            }
            Method::Exact(work) => {
                self.record.announce(Event::Fallback(Fallback::ExactArithmetic));
                self.solve_exactly(work)
            }
        }
    }
}
