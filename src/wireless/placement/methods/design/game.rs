//! The LP at a node of the designer's tree. It is a matrix game between the shares x of the free sites and a mixture λ
//! of a few Benders cuts:
//!
//! ```text
//! max θ    θ + s_a = c_a + Σ_j v_aj x_j  [λ_a],    Σ x_j = r,    0 <= x <= 1,    s >= 0
//! ```
//!
//! It is so small that a dense dual simplex in single precision solves it in microseconds from scratch. Its accuracy
//! does not matter for the proof: any convex combination of cuts is a valid cut, and the tree recomputes that in double
//! precision.

/// Smaller infeasibilities and pivots are rounding errors. The cuts are scaled to about 1.
const FEASIBLE: f32 = 1e-6;
const LEAST_PIVOT: f32 = 1e-5;
/// A share weighs this much against a cut's slack when the leaving variable is chosen.
const SHARE_WEIGHT: f32 = 0.05;
/// A solve gives up after this many pivots for each row.
const PIVOTS_PER_ROW: usize = 12;

#[derive(Clone, Copy)]
enum Variable {
    Utility,
    Share(usize),
    Slack(usize),
}

#[derive(Default)]
pub struct Game {
    /// Row by row, how each basic variable changes with each nonbasic one. The first row is θ's.
    tableau: Vec<f32>,
    basic: Vec<(Variable, f32)>,
    nonbasic: Vec<Variable>,
    /// The way that each nonbasic variable can move: 1 from 0, or -1 from 1.
    ways: Vec<f32>,
    scratch: Vec<f32>,
}

impl Game {
    /// Starts anew with one cut. `wanted` is from 1 to the number of sites.
    pub fn start(&mut self, wanted: usize, constant: f32, worths: &[f32]) {
        let mut order: Vec<usize> = (0..worths.len()).collect();
        let (taken, &mut last, _) = order.select_nth_unstable_by(wanted - 1, |&a, &b| worths[b].total_cmp(&worths[a]));
        self.ways.clear();
        self.ways.resize(worths.len(), 1.0);
        taken.iter().for_each(|&site| self.ways[site] = -1.0);
        let utility = taken.iter().fold(constant + worths[last], |sum, &site| sum + worths[site]);
        self.basic.clear();
        self.basic.extend([(Variable::Utility, utility), (Variable::Share(last), 1.0)]);
        self.nonbasic.clear();
        self.nonbasic.extend((0..worths.len()).map(Variable::Share));
        self.tableau.clear();
        self.tableau.extend(worths.iter().map(|worth| worth - worths[last]));
        self.tableau.resize(2 * worths.len(), -1.0);
        (self.nonbasic[last], self.tableau[last], self.tableau[worths.len() + last]) = (Variable::Slack(0), -1.0, 0.0);
    }

    pub fn add(&mut self, constant: f32, worths: &[f32]) {
        let (width, mut slack) = (self.ways.len(), constant);
        self.scratch.clear();
        for (&variable, &way) in self.nonbasic.iter().zip(&self.ways) {
            let worth = if let Variable::Share(site) = variable { worths[site] } else { 0.0 };
            self.scratch.push(worth);
            slack += if way < 0.0 { worth } else { 0.0 };
        }
        for (&(variable, value), row) in self.basic.iter().zip(self.tableau.chunks_exact(width)) {
            let factor = match variable {
                Variable::Utility => -1.0,
                Variable::Share(site) => worths[site],
                Variable::Slack(_) => continue,
            };
            slack += factor * value;
            self.scratch.iter_mut().zip(row).for_each(|(sum, entry)| *sum += factor * entry);
        }
        self.basic.push((Variable::Slack(self.basic.len() - 1), slack));
        self.tableau.extend_from_slice(&self.scratch);
    }

    pub fn solve(&mut self) {
        let width = self.ways.len();
        for _ in 0..PIVOTS_PER_ROW * self.basic.len() {
            let mut leaving = (FEASIBLE, 0, 0.0);
            for (row, &(variable, value)) in self.basic.iter().enumerate() {
                let (excess, bound) = match variable {
                    Variable::Utility => continue,
                    Variable::Share(_) if value > 1.0 => (SHARE_WEIGHT * (value - 1.0), 1.0),
                    Variable::Share(_) => (SHARE_WEIGHT * -value, 0.0),
                    Variable::Slack(_) => (-value, 0.0),
                };
                leaving = if excess > leaving.0 { (excess, row, bound) } else { leaving };
            }
            let (_, row @ 1.., bound) = leaving else { return };
            let change = bound - self.basic[row].1;
            // The least ratio of cost to pivot is the greatest of its inverse; the margin favours large pivots.
            let columns = self.tableau[row * width..].iter().zip(&self.tableau[..width]).zip(&self.ways);
            self.scratch.clear();
            self.scratch.extend(
                columns.map(|((entry, cost), way)| {
                    (entry * way * change.signum() - LEAST_PIVOT) / (cost.abs() + FEASIBLE)
                }),
            );
            let most = self.scratch.iter().fold(0.0, |most, &merit| if merit > most { merit } else { most });
            let Some(column) = self.scratch.iter().position(|&merit| merit == most && most > 0.0) else { return };
            self.pivot(row, column, bound);
        }
    }

    fn pivot(&mut self, row: usize, column: usize, bound: f32) {
        let width = self.ways.len();
        let inverse = 1.0 / self.tableau[row * width + column];
        let step = (bound - self.basic[row].1) * inverse;
        self.scratch.clear();
        self.scratch.extend(self.tableau[row * width..][..width].iter().map(|entry| -entry * inverse));
        self.scratch[column] = inverse;
        for (entries, basic) in self.tableau.chunks_exact_mut(width).zip(&mut self.basic) {
            let factor = entries[column];
            basic.1 += factor * step;
            entries.iter_mut().zip(&self.scratch).for_each(|(entry, other)| *entry += factor * other);
            entries[column] = factor * inverse;
        }
        self.tableau[row * width..][..width].copy_from_slice(&self.scratch);
        let value = if self.ways[column] < 0.0 { 1.0 + step } else { step };
        let left = std::mem::replace(&mut self.basic[row], (self.nonbasic[column], value)).0;
        (self.nonbasic[column], self.ways[column]) = (left, 1.0 - 2.0 * bound);
    }

    /// The x of each site.
    pub fn shares(&self) -> Vec<f64> {
        let mut shares = vec![0.0; self.ways.len()];
        let nonbasic = self.nonbasic.iter().zip(&self.ways).map(|(&variable, &way)| (variable, -way));
        for (variable, value) in nonbasic.chain(self.basic.iter().copied()) {
            if let Variable::Share(site) = variable {
                shares[site] = f64::from(value).clamp(0.0, 1.0);
            }
        }
        shares
    }

    /// The cuts in the mixture, by their order of arrival, with weights that sum to 1. The heaviest is first.
    pub fn mixture(&self) -> Vec<(usize, f64)> {
        let weighed = self.nonbasic.iter().zip(&self.tableau).filter_map(|(&variable, &cost)| match variable {
            Variable::Slack(cut) if cost < 0.0 && cost.is_finite() => Some((cut, -f64::from(cost))),
            _ => None,
        });
        let mut mixture: Vec<_> = weighed.collect();
        let sum: f64 = mixture.iter().map(|entry| entry.1).sum();
        mixture.iter_mut().for_each(|entry| entry.1 /= sum);
        mixture.sort_unstable_by(|a, b| b.1.total_cmp(&a.1));
        if mixture.is_empty() { vec![(0, 1.0)] } else { mixture }
    }
}

#[cfg(test)]
mod tests {
    use rand::{RngExt, SeedableRng};

    use super::*;

    #[test]
    fn the_shares_earn_what_the_mixture_allows() {
        let mut random = crate::wireless::placement::methods::Random::seed_from_u64(1);
        let mut game = Game::default();
        for _ in 0..500 {
            let sites = random.random_range(1..30);
            let wanted = random.random_range(1..=sites);
            let rows: Vec<Vec<f32>> = (0..random.random_range(1..15))
                .map(|_| (0..=sites).map(|_| random.random::<f32>() / wanted as f32).collect())
                .collect();
            game.start(wanted, rows[0][0], &rows[0][1..]);
            for row in &rows[1..] {
                game.add(row[0], &row[1..]);
                game.solve();
            }
            let shares = game.shares();
            assert!((shares.iter().sum::<f64>() - wanted as f64).abs() < 1e-3);
            let earned = |row: &Vec<f32>| [1.0].iter().chain(&shares).zip(row).map(|(x, &v)| x * f64::from(v)).sum();
            let mixed = |at: usize| game.mixture().iter().map(|&(row, weight)| weight * f64::from(rows[row][at])).sum();
            let mut worths: Vec<f64> = (1..=sites).map(mixed).collect();
            worths.sort_by(|a, b| b.total_cmp(a));
            let allowed = mixed(0) + worths[..wanted].iter().sum::<f64>();
            assert!((allowed - rows.iter().map(earned).fold(f64::INFINITY, f64::min)).abs() < 1e-3);
        }
    }
}
