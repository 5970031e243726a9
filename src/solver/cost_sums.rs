//! If many integers have one cost, a branching on one of them only moves the LP to another, and the bound stays. Their
//! sum is an integer too, and a branching on that does move the bound, so each such sum gets a variable.

use crate::model::{Constraint, Model, Var, Variable};
use crate::parameters::{Tuning, parameters};

parameters! {
    struct CostSumParameters in "cost_sums" {
        /// Integers of equal cost get a variable for their sum if the objective has at most this many different costs.
        max_costs: usize = 10, 2..=1000;
        /// Integers of equal cost get a variable for their sum only if the model has this many of them for each row.
        min_integers_per_row: f64 = 5.0, 0.0..=1e6;
    }
}

/// The variables that have been added after all others, each with the integers that it sums.
#[derive(Default)]
pub(super) struct CostSums(Vec<(Var, Vec<Var>)>);

impl CostSums {
    /// Adds them if only integers have costs. With a single cost, rounding the bound does as much.
    pub fn add_to(model: &mut Model, tuning: &Tuning) -> Self {
        let (parameters, mut groups) = (CostSumParameters::new(tuning), Vec::<(f64, Vec<Var>)>::new());
        for (var, own) in model.vars().zip(model.variables()).filter(|own| own.1.cost != 0.0) {
            match groups.iter().position(|group| group.0 == own.cost) {
                _ if !own.integer => return Self::default(),
                Some(place) => groups[place].1.push(var),
                None if groups.len() == parameters.max_costs => return Self::default(),
                None => groups.push((own.cost, vec![var])),
            }
        }
        let integers: usize = groups.iter().map(|group| group.1.len()).sum();
        if groups.len() < 2 || (integers as f64) < parameters.min_integers_per_row * model.rows().len() as f64 {
            return Self::default();
        }
        let add = |(cost, vars): (f64, Vec<Var>)| {
            let total = |bound: fn(&Variable) -> f64| vars.iter().map(|&var| bound(&model.variables()[var])).sum();
            let (lower, upper): (f64, f64) = (total(|own| own.lower), total(|own| own.upper));
            let sum = model.integer("", lower..=upper);
            model.variable_mut(sum).cost = cost;
            vars.iter().for_each(|&var| model.variable_mut(var).cost = 0.0);
            model.add_derived(Constraint::new(vars.iter().map(|&var| (var, 1.0)).chain([(sum, -1.0)]), 0.0, 0.0));
            (sum, vars)
        };
        Self(groups.into_iter().filter(|group| group.1.len() > 1).map(add).collect())
    }

    pub fn variables(&self) -> impl ExactSizeIterator<Item = Var> {
        self.0.iter().map(|sum| sum.0)
    }

    /// Extends a point of the model without them.
    pub fn complete(&self, point: &mut Vec<f64>) {
        for (_, vars) in &self.0 {
            point.push(vars.iter().map(|&var| point[var]).sum());
        }
    }
}
