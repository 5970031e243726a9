//! The linear models: the paper's (NJP-01) with normalised rows, and its compact robust counterparts.
//!
//! A claim `z` on a need is linked by `z <= Σ min(1, strength / need) y`, which replaces the big-M row (9).

use super::threshold::ThresholdProblem;
use crate::model::{Constraint, Expr, Model, Var};
use crate::wireless::jamming::network::NULL_BAND;
use crate::wireless::jamming::{Error, Robust};
use crate::wireless::limits::MOST_COEFFICIENTS;

/// A model with the choices, the sites' rows and the budget. It is an error if adding `claims` rows would make it too
/// large.
pub fn choices_within_budget(problem: &ThresholdProblem, claims: usize) -> Result<Model, Error> {
    let size = claims * problem.choices.len();
    if size > MOST_COEFFICIENTS {
        let cause = format!("the model would have {size} coefficients, and the limit is {MOST_COEFFICIENTS}");
        return Err(Error::Request(format!("{cause}; the method auto needs no model")));
    }
    let mut model = problem.model_of_choices();
    // The budget row is scaled to about 1, so that the solver's tolerance means the same in any currency.
    let scale = problem.budget.max(f64::MIN_POSITIVE).log2().floor().exp2();
    let terms = problem.costs.iter().enumerate().map(|(choice, cost)| (Var::new(choice), cost / scale));
    model.add_named("budget", Constraint::at_most(terms, problem.budget / scale));
    Ok(model)
}

/// What each choice gives of a testpoint's need, capped at `most`.
pub fn shares(problem: &ThresholdProblem, testpoint: usize, need: f64, most: f64) -> Vec<(Var, f64)> {
    let share = |choice: usize| (problem.network.strength(problem.choices[choice], testpoint) / need).min(most);
    (0..problem.choices.len()).map(|choice| (Var::new(choice), share(choice))).collect()
}

/// Adds a binary that can be 1 only if the testpoint's need is met.
pub fn add_claim(model: &mut Model, problem: &ThresholdProblem, name: &str, testpoint: usize, need: f64) -> Var {
    let claim = model.binary(format!("z_{name}"));
    let terms = shares(problem, testpoint, need, 1.0).into_iter().chain([(claim, -1.0)]);
    model.add_named(format!("jam_{name}"), Constraint::at_least(terms, 0.0));
    claim
}

/// The need that a testpoint's claim has in the nominal model. Under `strict` it is lower than the unshifted one if the
/// bands' counts force every testpoint into a lower band.
pub fn nominal_need(problem: &ThresholdProblem, testpoint: usize) -> f64 {
    let need = problem.network.needs(testpoint)[NULL_BAND];
    if problem.robust == Robust::Strict { need.min(problem.needs[testpoint]) } else { need }
}

/// A model that needs no cuts. Under `guaranteed` it holds the dual of the adversary's transportation problem.
pub fn compact(problem: &ThresholdProblem) -> Result<Model, Error> {
    let (network, mut objective) = (problem.network, Expr::default());
    let mut model = choices_within_budget(problem, problem.needs.len())?;
    let mut duals = Vec::new();
    if problem.robust == Robust::Guaranteed {
        for &band in &problem.bands {
            let [full, short] = ["full", "short"].map(|side| model.continuous(format!("{side}_{band}"), 0.0..));
            objective += network.bands[band].min as f64 * short - network.bands[band].max as f64 * full;
            duals.push((band, full, short));
        }
    }
    for (testpoint, name) in (0..network.testpoints()).map(|testpoint| (testpoint, (testpoint + 1).to_string())) {
        let profit = network.profit(testpoint);
        if duals.is_empty() {
            objective += profit * add_claim(&mut model, problem, &name, testpoint, problem.needs[testpoint]);
            continue;
        }
        let kept = model.continuous(format!("kept_{name}"), ..);
        objective += 1.0 * kept;
        for &(band, full, short) in &duals {
            let name = format!("{name}_{band}");
            let claim = add_claim(&mut model, problem, &name, testpoint, network.needs(testpoint)[band]);
            model.add_named(format!("keep_{name}"), (kept + short - full - profit * claim).leq(0.0));
        }
    }
    model.maximize(objective);
    Ok(model)
}
