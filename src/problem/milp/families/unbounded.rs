//! The proof that an instance is unbounded, which a search cannot give: it can ask a lazy constraint about points only.

use super::{Enforced, Families};
use crate::lp::{LpLimits, LpStatus, Simplex};
use crate::tolerance::{FEASIBILITY, ROUNDING};
use crate::{Constraint, Model, Settings, Stop};

/// The most rays that are tried.
const MOST_RAYS: usize = 1000;
/// A far solution is better than the known one by this many times 1 plus its objective, and is sought in so many nodes.
const FAR: f64 = 1e3;
const FAR_NODES: u64 = 1000;

impl Families {
    /// Whether there is a ray from a solution. Its sets, indicators or semi-continuous variables may block every ray, so
    /// a far better solution is tried too.
    pub fn are_unbounded(&self, enforced: &Enforced, solution: &[f64], stop: &Stop) -> bool {
        let has_ray = |solution: &[f64]| self.have_ray(&enforced.model, solution, stop);
        let is_far_with_ray = |far: Vec<f64>| self.check(&enforced.model, &far).is_ok() && has_ray(&far);
        has_ray(solution) || far_solution(enforced, solution, stop).is_some_and(is_far_with_ray)
    }

    /// Whether the objective improves without end along a ray from `solution`, a solution of the enforced `model`.
    ///
    /// Only the independent sets can block a ray that this model allows. The other plugins have binaries only, or rows
    /// whose variables are bounded on their unhelpful sides.
    fn have_ray(&self, model: &Model, solution: &[f64], stop: &Stop) -> bool {
        let mut lp = Simplex::new(&with_choices_of(model, solution));
        let limits = LpLimits { stop: stop.clone(), ..LpLimits::default() };
        for _ in 0..MOST_RAYS {
            let is_unbounded = !stop.reached() && lp.solve(&limits) == LpStatus::Unbounded;
            let Some(ray) = lp.ray().filter(|_| is_unbounded) else { break };
            let heaviest = self.independent_sets.iter().map(|family| Some(family.row(&family.heaviest(&ray)?)));
            let Some(mut rows) = heaviest.collect::<Option<Vec<_>>>() else { break };
            rows.retain(|row| rises_along(row, &ray));
            if rows.is_empty() {
                return true;
            }
            rows.iter().for_each(|row| _ = lp.add_row(row.lower, row.upper, &row.terms));
        }
        false
    }
}

fn far_solution(enforced: &Enforced, known: &[f64], stop: &Stop) -> Option<Vec<f64>> {
    let mut capped = Model::clone(&enforced.model);
    let costs = capped.vars().map(|var| (var, capped.sense().sign() * capped.variables()[var].cost));
    let mut cap = Constraint::at_least(costs, 0.0);
    cap.lower = cap.activity(known) - FAR * (1.0 + cap.activity(known).abs());
    capped.add(cap);
    let (time_limit, cancel) = (stop.remaining(), stop.cancel_token().clone());
    let settings = Settings { time_limit, cancel, node_limit: Some(FAR_NODES), ..Settings::default() };
    enforced.solver(&capped).settings(settings).solve().ok()?.values
}

fn rises_along(row: &Constraint, ray: &[f64]) -> bool {
    row.activity(ray) > ROUNDING * row.terms.iter().map(|&(var, entry)| (entry * ray[var]).abs()).sum::<f64>()
}

/// The linear program in which sets, indicators and semi-continuous variables stay as a solution has them.
fn with_choices_of(model: &Model, solution: &[f64]) -> Model {
    let mut is_choice: Vec<bool> = model.variables().iter().map(|variable| variable.semi_continuous).collect();
    model.sos().iter().flat_map(|set| &set.members).for_each(|member| is_choice[member.0] = true);
    model.within(|var| match &model.variables()[var] {
        variable if variable.is_binary() => (solution[var].round(), solution[var].round()),
        _ if is_choice[var] && solution[var].abs() <= FEASIBILITY => (0.0, 0.0),
        variable => (variable.lower, variable.upper),
    })
}
