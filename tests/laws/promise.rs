//! What an outcome promises, as `docs/guarantees.md` states it.

use wavecut::formats::ModelFormat;
use wavecut::tolerance::FEASIBILITY;
use wavecut::{Constraint, Expr, Model, Outcome, Status};

use super::oracle::{Truth, difference};

/// How far apart two objectives may be and still count as one.
fn slack(objective: f64) -> f64 {
    2e-6 * (1.0 + objective.abs())
}

/// The solution meets the model, in exact arithmetic. If the outcome `admits_a_miss`, its last digits are forgiven.
fn check_solution(model: &Model, point: &[f64], objective: f64, admits_a_miss: bool) -> Result<(), String> {
    model.check(point).map_err(|violation| violation.to_string())?;
    let plain = model.vars().zip(model.variables()).filter(|entry| !entry.1.semi_continuous);
    let bounds: Vec<_> = plain.map(|(var, own)| Constraint::new([(var, 1.0)], own.lower, own.upper)).collect();
    for row in model.rows().iter().chain(&bounds) {
        let size: f64 = row.terms.iter().map(|&(var, value)| (value * point[var]).abs()).sum();
        for (sign, side) in [(-1.0, row.lower), (1.0, row.upper)].into_iter().filter(|side| side.1.is_finite()) {
            let excess = sign * difference(&row.terms, point, side);
            if excess > FEASIBILITY + if admits_a_miss { 4e-15 * size } else { 1e-10 } {
                return Err(format!("the solution misses {row:?} by {excess}"));
            }
        }
    }
    if model.vars().any(|var| model.variables()[var].integer && point[var].fract() != 0.0) {
        return Err("an integer is not whole".into());
    } else if objective != model.objective_value(point) {
        return Err("the objective is not the solution's".into());
    }
    Ok(())
}

/// Neither the status nor the bound excludes an exact solution. A solution may use the tolerance, so it may be better
/// than the exact optimum, or exist where there is no exact one.
pub fn excludes_nothing(sign: f64, truth: Truth, outcome: &Outcome) -> Result<(), String> {
    let claim = if outcome.status == Status::Optimal { outcome.objective } else { outcome.bound };
    let is_beyond = |claim: f64, best: f64| sign * (claim - best) > slack(best);
    match truth {
        Truth::Optimal(_) | Truth::Unbounded if outcome.status == Status::Infeasible => Err("it is feasible".into()),
        Truth::Optimal(best) if claim.into_iter().chain(outcome.bound).any(|claim| is_beyond(claim, best)) => {
            Err("the optimum is excluded".into())
        }
        Truth::Unbounded if claim.is_some() => Err("there is no bound".into()),
        _ => Ok(()),
    }
}

pub fn keeps_promise(model: &Model, truth: Truth, outcome: &Outcome) -> Result<(), String> {
    match (&outcome.values, outcome.objective) {
        (Some(point), Some(objective)) if outcome.status != Status::Infeasible => {
            check_solution(model, point, objective, outcome.violation.is_some())?
        }
        (None, None) if !matches!(outcome.status, Status::Optimal | Status::Unbounded) => {}
        _ => return Err("the status and the solution do not fit".into()),
    }
    if outcome.status == Status::Unbounded && matches!(truth, Truth::Optimal(_)) {
        return Err("it is bounded".into());
    }
    excludes_nothing(model.sense().sign(), truth, outcome)
}

/// The same problem but for the fourteenth digit of the sides of its rows with fractions: inequalities are tighter, and
/// each equation has moved the way that its bit in `directions` says.
fn neighbour(model: &Model, directions: usize) -> Model {
    let mut copy = Model::default();
    model.variables().iter().for_each(|variable| {
        let var = copy.continuous("", ..);
        *copy.variable_mut(var) = variable.clone();
    });
    let objective: Expr = model.vars().map(|var| model.variables()[var].cost * var).sum();
    copy.set_objective(model.sense(), objective + model.offset());
    for (index, row) in model.rows().iter().enumerate() {
        let sides = [row.lower, row.upper].into_iter().filter(|side| side.is_finite());
        let numbers = row.terms.iter().map(|term| term.1).chain(sides);
        let has_fractions = numbers.clone().any(|number| number.fract() != 0.0);
        let by = if has_fractions { 1e-14 * numbers.map(f64::abs).sum::<f64>() } else { 0.0 };
        let shift = if directions >> index & 1 == 0 { by } else { -by };
        let (below, above) = if row.upper - row.lower > 2.0 * by { (by, -by) } else { (shift, shift) };
        copy.add(Constraint::new(row.terms.clone(), row.lower + below, row.upper + above));
    }
    copy
}

/// Whether the exact answer hangs on digits that floating point does not have, and `is_right` holds for one beside it.
pub fn is_right_nearby(model: &Model, is_right: impl Fn(Truth) -> bool) -> bool {
    (0..1 << model.rows().len()).any(|directions| is_right(super::oracle::solve(&neighbour(model, directions))))
}

/// For tame numbers: the outcome is the exact answer, unless a limit came first.
pub fn is_exact(truth: Truth, outcome: &Outcome) -> Result<(), String> {
    let fits = match (truth, outcome.status) {
        (Truth::Optimal(best), Status::Optimal) => (outcome.objective.unwrap() - best).abs() <= 10.0 * slack(best),
        (Truth::Infeasible, Status::Infeasible) | (Truth::Unbounded, Status::Unbounded) | (Truth::Unknown, _) => true,
        (_, status) => status == Status::NodeLimit,
    };
    if fits { Ok(()) } else { Err("it is not the exact answer".into()) }
}

/// For whole data: the optimum to its last digit, and a solution that needs no tolerance.
pub fn is_whole(model: &Model, truth: Truth, outcome: &Outcome) -> Result<(), String> {
    let (Truth::Optimal(best), Status::Optimal, Some(point)) = (truth, outcome.status, &outcome.values) else {
        return Ok(());
    };
    let holds = |row: &Constraint| {
        let mut sides = [(-1.0, row.lower), (1.0, row.upper)].into_iter().filter(|side| side.1.is_finite());
        sides.all(|(sign, side)| sign * difference(&row.terms, point, side) <= 0.0)
    };
    let is_clean = outcome.objective == Some(best) && model.rows().iter().all(holds);
    if is_clean { Ok(()) } else { Err("whole data have not given the whole answer".into()) }
}

/// All that is needed to repeat a failure.
pub fn describe(cause: &str, model: &Model, truth: Truth, outcome: &Outcome) -> String {
    let Outcome { status, objective, bound, values, .. } = outcome;
    let text = ModelFormat::Lp.to_text(model).unwrap();
    format!("{cause}: {status} at {objective:?} with bound {bound:?}, against {truth:?}\n{values:?}\n{text}")
}
