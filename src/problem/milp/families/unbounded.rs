//! The proof that an instance is unbounded, which a search cannot give: it can ask a lazy constraint about points only.

use super::Families;
use crate::lp::{LpLimits, LpStatus, Simplex};
use crate::tolerance::{FEASIBILITY, ROUNDING};
use crate::{Constraint, Model, Stop};

/// The most rays that are tried.
const MOST_RAYS: usize = 1000;

impl Families {
    /// Whether the objective improves without end along a ray from `solution`, a solution of the enforced `model`.
    ///
    /// Only the independent sets can block a ray that this model allows. The other plugins have binaries only, or rows
    /// whose variables are bounded on their unhelpful sides.
    pub fn have_ray(&self, model: &Model, solution: &[f64], stop: &Stop) -> bool {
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
