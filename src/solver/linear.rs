//! Linear programs: presolve, the simplex, postsolve and a check. Whatever is not a checked optimum is solved again
//! without presolve, so that "infeasible" and "unbounded" rest on a proof from the original data.

use super::set_up;
use crate::lp::{LpLimits, LpStatus, Simplex};
use crate::model::{Model, Row, Sense};
use crate::presolve::{Scope, presolve};
use crate::search::{Incumbent, Record};
use crate::technique::Switches;
use crate::tolerance::FEASIBILITY;
use crate::{Settings, Status};

/// How often the tolerances are tightened for a point that fails the check.
const MOST_SHARPENINGS: usize = 2;
/// A bound further away than this would only magnify the rounding in a reduced cost; the simplex has allowed for it.
const USUAL_DISTANCE: f64 = 1e6;

/// A point and row duals in the user's terms, for the objective as minimised.
type Answer = (Vec<f64>, Vec<f64>);

/// What proves the status; see the fields of [`Outcome`](crate::Outcome).
#[derive(Default)]
pub(super) struct Certificate {
    pub duals: Option<Vec<f64>>,
    pub farkas: Option<Vec<f64>>,
    pub ray: Option<Vec<f64>>,
}

/// How a run of the simplex ended. The certificate's duals are for the objective as minimised.
struct Attempt {
    status: LpStatus,
    /// It has passed the check against the model as given.
    point: Option<Vec<f64>>,
    certificate: Certificate,
}

impl Attempt {
    fn bare(status: LpStatus) -> Self {
        Self { status, point: None, certificate: Certificate::default() }
    }
}

pub(super) fn solve(
    model: &Model,
    settings: &Settings,
    start: Option<Vec<f64>>,
    record: &mut Record,
) -> (Status, Certificate) {
    let sign = model.sense().sign();
    let incumbent = |values: Vec<f64>| Incumbent { objective: sign * model.objective_value(&values), values };
    record.incumbent = start.map(incumbent);
    let mut result = Attempt::bare(LpStatus::NumericalFailure);
    if settings.presolve && set_up::too_late(model, &record.stop).is_none() {
        let row = record.statistics.row("engine", "presolve");
        let presolved = record.statistics.plugins[row].call(|| {
            let mut minimising = model.linear_part();
            minimising.turn_objective(Sense::Minimize);
            let switches = Switches::without(&settings.without);
            presolve(
                &minimising,
                &Scope { keep_columns: false, dual_reductions: true, locked: &[], switches },
                &set_up::before_copying(model, &record.stop),
            )
        });
        if let Some(presolved) = presolved {
            let restore = |(point, duals): Answer| presolved.postsolve.point_and_duals(&point, &duals);
            result = run_simplex(&presolved.model, model, restore, settings, record);
        }
    }
    if !matches!(result.status, LpStatus::Optimal | LpStatus::Stopped) {
        result = run_simplex(&model.linear_part(), model, |answer| answer, settings, record);
    }
    let Attempt { status, point, mut certificate } = result;
    record.incumbent = point.map(incumbent).or(record.incumbent.take());
    certificate.duals.iter_mut().flatten().for_each(|dual| *dual = sign * *dual + 0.0);
    match status {
        LpStatus::Optimal => {
            record.bound = record.incumbent.as_ref().map_or(record.bound, |best| best.objective);
            (Status::Optimal, certificate)
        }
        LpStatus::Unbounded => (Status::Unbounded, certificate),
        LpStatus::Infeasible if record.incumbent.is_none() => (Status::Infeasible, certificate),
        LpStatus::Stopped => (Status::stopped_by(&record.stop), Certificate::default()),
        _ => (Status::NumericalFailure, Certificate::default()),
    }
}

/// Solves `model`. `Optimal` and `Unbounded` come with a point.
fn run_simplex(
    model: &Model,
    original: &Model,
    restore: impl Fn(Answer) -> Answer,
    settings: &Settings,
    record: &mut Record,
) -> Attempt {
    if set_up::too_late(model, &record.stop).is_some() {
        return Attempt::bare(LpStatus::Stopped);
    }
    let mut simplex = Simplex::new(model);
    simplex.set_factorization(settings.factorization);
    simplex.set_seed(settings.seed);
    let limits = LpLimits { stop: record.stop.clone(), polish: true, ..LpLimits::default() };
    let row = record.statistics.row("engine", "lp");
    let mut result = Attempt::bare(LpStatus::NumericalFailure);
    for _ in 0..=MOST_SHARPENINGS {
        let status = record.statistics.plugins[row].call(|| simplex.solve(&limits));
        if !matches!(status, LpStatus::Optimal | LpStatus::Unbounded) {
            result = Attempt::bare(status);
            result.certificate.farkas = simplex.farkas().map(|rows| rows.into_iter().map(|y| 0.0 - y).collect());
            break;
        }
        let duals = (0..simplex.row_count()).map(|row| simplex.dual(Row::new(row))).collect();
        let (point, duals) = restore((simplex.values(), duals));
        if original.check(&point).is_ok() {
            let mut doubt = simplex.objective() - simplex.dual_bound();
            if status == LpStatus::Optimal {
                doubt = doubt.max(duality_gap(original, &point, &duals));
            }
            let proved = doubt <= FEASIBILITY * (1.0 + simplex.objective().abs());
            let duals = (status == LpStatus::Optimal).then_some(duals);
            result = Attempt {
                status: if proved { status } else { LpStatus::NumericalFailure },
                point: Some(point),
                certificate: Certificate { duals, farkas: None, ray: simplex.ray() },
            };
            break;
        }
        simplex.sharpen();
    }
    record.meter.add(simplex.work());
    record.statistics.lp_iterations += simplex.iterations();
    result
}

/// How far the bound of these duals, which are for the objective as minimised, lies below the point's objective. It
/// is summed from the model as given, so it tests postsolve too. What has no bound is taken to move by 1.
fn duality_gap(model: &Model, point: &[f64], duals: &[f64]) -> f64 {
    let gain = |rate: f64, value: f64, lower: f64, upper: f64| {
        let distance = if rate > 0.0 { value - lower } else { upper - value };
        rate.abs() * if distance < USUAL_DISTANCE { distance } else { 1.0 }
    };
    let rows = model.rows().iter().zip(duals).filter(|entry| *entry.1 != 0.0);
    let in_rows = rows.map(|(row, &dual)| gain(dual, row.activity(point), row.lower, row.upper));
    let columns = model.variables().iter().zip(point).zip(priced(model, model.sense().sign(), duals));
    in_rows.chain(columns.map(|((own, &value), reduced)| gain(reduced, value, own.lower, own.upper))).sum()
}

pub(super) fn reduced_costs(model: &Model, duals: &[f64]) -> Vec<f64> {
    priced(model, 1.0, duals)
}

/// `sign` times each cost, less the column's entries times the duals.
fn priced(model: &Model, sign: f64, duals: &[f64]) -> Vec<f64> {
    let mut reduced: Vec<f64> = model.variables().iter().map(|variable| sign * variable.cost).collect();
    for (row, dual) in model.rows().iter().zip(duals) {
        row.terms.iter().for_each(|&(var, coefficient)| reduced[var] -= dual * coefficient);
    }
    reduced
}
