//! Linear programs in exact arithmetic, for those that floating point cannot decide. Each number of the model stands
//! for its shortest decimal, so 0.1 + 0.2 is 0.3. The results are rounded only at the end.

mod dictionary;
mod number;
mod simplex;
#[cfg(test)]
mod tests;

use dictionary::Dictionary;
use num_bigint::BigInt;
use num_traits::{One, Signed, Zero};
pub(crate) use number::{power_of_ten, quotient};
use simplex::{Budget, End};

use crate::deterministic_time::DeterministicClock;
use crate::{Model, Stop, Var};

/// A larger model is not tried.
const MOST_NONZEROS: usize = 200_000;

/// What is proved. Objective and duals are for the objective as minimised.
#[derive(Debug)]
pub(crate) enum Verdict {
    Optimal(Optimum),
    /// With Farkas multipliers, unless bounds or sides cross.
    Infeasible(Option<Vec<f64>>),
    Unbounded {
        point: Vec<f64>,
        ray: Vec<f64>,
    },
}

#[derive(Debug)]
pub(crate) struct Optimum {
    pub objective: f64,
    pub point: Vec<f64>,
    pub duals: Vec<f64>,
    /// The variables whose exact value is not whole, each with the whole number below it.
    pub fractional: Vec<(Var, f64)>,
}

/// Solves the rows and bounds of a model, from near `hint` if there is one. `None` if that takes more than `work`.
pub(crate) fn solve(
    model: &Model,
    hint: Option<&[f64]>,
    work: u64,
    stop: &Stop,
    clock: &DeterministicClock,
) -> Option<Verdict> {
    let (columns, rows) = (model.variables(), model.rows());
    if columns.iter().any(|own| own.lower > own.upper) || rows.iter().any(|own| own.lower > own.upper) {
        return Some(Verdict::Infeasible(None));
    } else if model.nonzeros() > MOST_NONZEROS {
        return None;
    }
    let hint = hint.filter(|point| point.iter().all(|value| value.is_finite()));
    let prefers_upper = |column: usize| match (hint, &columns[column]) {
        (Some(point), own) => own.upper - point[column] < point[column] - own.lower,
        (None, own) => model.sense().sign() * own.cost < 0.0,
    };
    let (mut dictionary, budget) = (Dictionary::new(model, prefers_upper), Budget { work, stop });
    let crashed = hint.map_or(Some(()), |point| dictionary.crash(model, point, &budget));
    let end = crashed.and_then(|()| dictionary.solve(&budget));
    clock.add(dictionary.work);
    Some(match end? {
        End::Optimal => Verdict::Optimal(dictionary.optimum()),
        End::Infeasible { row, rising } => Verdict::Infeasible(Some(dictionary.farkas(row, rising))),
        End::Unbounded { variable, rising } => {
            Verdict::Unbounded { point: dictionary.optimum().point, ray: dictionary.ray(variable, rising) }
        }
    })
}

impl Dictionary {
    fn column_count(&self) -> usize {
        self.variables.len() - self.lines.len()
    }

    fn optimum(&self) -> Optimum {
        let (columns, unit) = (self.column_count(), power_of_ten(self.value_places));
        let mut values: Vec<_> = self.variables[..columns].iter().map(|own| (&own.resting, unit.clone())).collect();
        for (line, &variable) in self.lines.iter().zip(&self.basic).filter(|entry| *entry.1 < columns) {
            values[variable] = (&line.constant, &line.denominator * &unit);
        }
        let fractional = values.iter().enumerate().filter(|(_, (above, below))| !(*above % below).is_zero());
        let floor = |above: &BigInt, below: &BigInt| above / below - u8::from(above.is_negative());
        let cost_unit = &self.objective.denominator * power_of_ten(self.cost_places);
        let dual = |(row, &places): (usize, &u32)| {
            self.objective.entry(columns + row).map_or(0.0, |cost| quotient(&(cost * power_of_ten(places)), &cost_unit))
        };
        Optimum {
            objective: quotient(&self.objective.constant, &(&cost_unit * &unit)),
            point: values.iter().map(|(above, below)| quotient(above, below)).collect(),
            duals: self.row_places.iter().enumerate().map(dual).collect(),
            fractional: fractional
                .map(|(column, (above, below))| (Var::new(column), quotient(&floor(above, below), &BigInt::one())))
                .collect(),
        }
    }

    /// The multipliers of the rows that sum to a line, with the largest at 1.
    fn farkas(&self, row: usize, rising: bool) -> Vec<f64> {
        let (line, columns) = (&self.lines[row], self.column_count());
        let multiplier = |(other, &places): (usize, &u32)| {
            let own = (self.basic[row] == columns + other).then(|| line.denominator.clone());
            own.or_else(|| line.entry(columns + other).map(|entry| -entry)).unwrap_or_default() * power_of_ten(places)
        };
        let multipliers: Vec<BigInt> = self.row_places.iter().enumerate().map(multiplier).collect();
        let largest = multipliers.iter().map(Signed::abs).max().unwrap_or_default();
        let unit = if rising { largest } else { -largest };
        multipliers.iter().map(|multiplier| quotient(multiplier, &unit)).collect()
    }

    fn ray(&self, entering: usize, rising: bool) -> Vec<f64> {
        let (mut ray, direction) = (vec![0.0; self.variables.len()], if rising { 1.0 } else { -1.0 });
        ray[entering] = direction;
        for (line, &variable) in self.lines.iter().zip(&self.basic) {
            ray[variable] = line.entry(entering).map_or(0.0, |entry| direction * quotient(entry, &line.denominator));
        }
        ray.truncate(self.column_count());
        ray
    }
}
