//! Linear programs: presolve, the simplex, postsolve and a check. Whatever is not a checked optimum is solved again
//! without presolve, so that "infeasible" and "unbounded" rest on a proof from the original data.

use crate::lp::{LpLimits, LpStatus, Simplex};
use crate::model::{Model, Row, Sense};
use crate::presolve::{Scope, presolve};
use crate::search::{Incumbent, Record};
use crate::technique::Switches;
use crate::tolerance::FEASIBILITY;
use crate::{Settings, Status};

/// How often the tolerances are tightened for a point that fails the check.
const MOST_SHARPENINGS: usize = 2;

/// A point and row duals in the user's terms, for the objective as minimised.
type Answer = (Vec<f64>, Vec<f64>);

/// Returns the status, and the duals at an optimum.
pub(super) fn solve(
    model: &Model,
    settings: &Settings,
    start: Option<Vec<f64>>,
    record: &mut Record,
) -> (Status, Option<Vec<f64>>) {
    let sign = model.sense().sign();
    let incumbent = |values: Vec<f64>| Incumbent { objective: sign * model.objective_value(&values), values };
    record.incumbent = start.map(incumbent);
    let mut result = (LpStatus::NumericalFailure, None);
    if settings.presolve {
        let row = record.statistics.row("engine", "presolve");
        let presolved = record.statistics.plugins[row].call(|| {
            let mut minimising = model.linear_part();
            minimising.turn_objective(Sense::Minimize);
            let switches = Switches::without(&settings.without);
            presolve(
                &minimising,
                &Scope { keep_columns: false, dual_reductions: true, locked: &[], switches },
                &record.stop,
            )
        });
        if let Some(presolved) = presolved {
            let restore = |(point, duals): Answer| presolved.postsolve.point_and_duals(&point, &duals);
            result = run_simplex(&presolved.model, model, restore, settings, record);
        }
    }
    if !matches!(result.0, LpStatus::Optimal | LpStatus::Stopped) {
        result = run_simplex(model, model, |answer| answer, settings, record);
    }
    let (status, answer) = result;
    let duals = answer.map(|(values, duals)| {
        record.incumbent = Some(incumbent(values));
        duals.into_iter().map(|dual| sign * dual + 0.0).collect()
    });
    match status {
        LpStatus::Optimal => {
            record.bound = record.incumbent.as_ref().map_or(record.bound, |best| best.objective);
            (Status::Optimal, duals)
        }
        LpStatus::Unbounded => (Status::Unbounded, None),
        LpStatus::Infeasible if record.incumbent.is_none() => (Status::Infeasible, None),
        LpStatus::Stopped => (Status::stopped_by(&record.stop), None),
        _ => (Status::NumericalFailure, None),
    }
}

/// Solves `model`. `Optimal` and `Unbounded` come with an answer that has passed the check against `original`.
fn run_simplex(
    model: &Model,
    original: &Model,
    restore: impl Fn(Answer) -> Answer,
    settings: &Settings,
    record: &mut Record,
) -> (LpStatus, Option<Answer>) {
    let mut simplex = Simplex::new(model);
    simplex.set_factorization(settings.factorization);
    simplex.set_seed(settings.seed);
    let limits = LpLimits { stop: record.stop.clone(), polish: true, ..LpLimits::default() };
    let row = record.statistics.row("engine", "lp");
    let mut result = (LpStatus::NumericalFailure, None);
    for _ in 0..=MOST_SHARPENINGS {
        let status = record.statistics.plugins[row].call(|| simplex.solve(&limits));
        if !matches!(status, LpStatus::Optimal | LpStatus::Unbounded) {
            result = (status, None);
            break;
        }
        let duals = (0..simplex.row_count()).map(|row| simplex.dual(Row::new(row))).collect();
        let answer = restore((simplex.values(), duals));
        if original.check(&answer.0).is_ok() {
            let doubt = simplex.objective() - simplex.dual_bound();
            let proved = doubt <= FEASIBILITY * (1.0 + simplex.objective().abs());
            result = (if proved { status } else { LpStatus::NumericalFailure }, Some(answer));
            break;
        }
        simplex.sharpen();
    }
    record.meter.add(simplex.work());
    record.statistics.lp_iterations += simplex.iterations();
    result
}

pub(super) fn reduced_costs(model: &Model, duals: &[f64]) -> Vec<f64> {
    let mut reduced: Vec<f64> = model.variables().iter().map(|variable| variable.cost).collect();
    for (row, dual) in model.rows().iter().zip(duals) {
        row.terms.iter().for_each(|&(var, coefficient)| reduced[var] -= dual * coefficient);
    }
    reduced
}
