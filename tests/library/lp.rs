//! The simplex against the optimality conditions, Farkas' lemma and the definition of a ray.

use proptest::prelude::*;
use rand::{RngExt, SeedableRng};
use rand_xoshiro::Xoshiro256PlusPlus;
use wavecut::lp::{Basis, BasisStatus, LpLimits, LpStatus, Simplex};
use wavecut::{CancelToken, Constraint, Factorization, Model, Row, Sense, Settings, Solver, Status, Stop, Var};

const INF: f64 = f64::INFINITY;
const TOLERANCE: f64 = 1e-6;

/// The test's own copy of an LP, edited alongside the simplex.
#[derive(Clone, Debug, Default)]
struct Mirror {
    columns: Vec<(f64, f64, f64)>,
    rows: Vec<(f64, f64, Vec<f64>)>,
}

fn random_sides(rng: &mut impl RngExt, spread: i32) -> (f64, f64) {
    let (low, high) = (f64::from(rng.random_range(-spread..=1)), f64::from(rng.random_range(1..=spread)));
    [(low, high), (low, high), (low, INF), (low, INF), (-INF, high), (-INF, INF), (low, low)][rng.random_range(0..7)]
}

fn random_line(rng: &mut impl RngExt, length: usize) -> Vec<f64> {
    (0..length).map(|_| if rng.random_bool(0.4) { f64::from(rng.random_range(-9..=9)) } else { 0.0 }).collect()
}

fn terms<T>(line: &[f64], index: impl Fn(usize) -> T) -> Vec<(T, f64)> {
    line.iter().enumerate().filter(|entry| *entry.1 != 0.0).map(|(at, &value)| (index(at), value)).collect()
}

fn dot(a: &[f64], b: &[f64]) -> f64 {
    a.iter().zip(b).map(|(a, b)| a * b).sum()
}

/// The least of `weight * x` for `x` between the sides, with rounding noise taken for 0.
fn least(weight: f64, lower: f64, upper: f64) -> f64 {
    let side = if weight > 0.0 { lower } else { upper };
    if weight.abs() < 1e-7 && !side.is_finite() { 0.0 } else { weight * side }
}

impl Mirror {
    fn random(rng: &mut impl RngExt, most: usize) -> Self {
        let count = rng.random_range(0..most);
        let mut mirror = Self::default();
        for _ in 0..count {
            let (lower, upper) = random_sides(rng, 4);
            mirror.columns.push((f64::from(rng.random_range(-5..=5)), lower, upper));
        }
        for _ in 0..rng.random_range(0..most) {
            let (lower, upper) = random_sides(rng, 30);
            mirror.rows.push((lower, upper, random_line(rng, count)));
        }
        mirror
    }

    fn model(&self) -> Model {
        let mut model = Model::new("random");
        for &(cost, lower, upper) in &self.columns {
            let var = model.continuous("", lower..=upper);
            model.variable_mut(var).cost = cost;
        }
        for (lower, upper, line) in &self.rows {
            model.add(Constraint::new(terms(line, Var::new), *lower, *upper));
        }
        model
    }

    /// The bound that row multipliers prove for the objective with costs `weight * c`.
    fn dual_bound(&self, duals: &[f64], weight: f64) -> f64 {
        let of_rows: f64 = self.rows.iter().zip(duals).map(|(row, &y)| least(y, row.0, row.1)).sum();
        let reduced = |j: usize| {
            weight * self.columns[j].0 - self.rows.iter().zip(duals).map(|(row, y)| row.2[j] * y).sum::<f64>()
        };
        of_rows + self.columns.iter().enumerate().map(|(j, column)| least(reduced(j), column.1, column.2)).sum::<f64>()
    }

    /// Solves, and checks that the status comes with its proof.
    fn assert_proved(&self, lp: &mut Simplex) -> LpStatus {
        let status = lp.solve(&LpLimits::default());
        let costs: Vec<f64> = self.columns.iter().map(|column| column.0).collect();
        match status {
            LpStatus::Optimal => {
                self.model().check(&lp.values()).unwrap();
                let duals: Vec<f64> = (0..self.rows.len()).map(|row| lp.dual(Row::new(row))).collect();
                let objective = dot(&costs, &lp.values());
                assert!((objective - lp.objective()).abs() < TOLERANCE * (1.0 + objective.abs()));
                assert!((objective - self.dual_bound(&duals, 1.0)).abs() < TOLERANCE * (1.0 + objective.abs()));
                for (j, cost) in costs.iter().enumerate() {
                    let priced: f64 = self.rows.iter().zip(&duals).map(|(row, y)| row.2[j] * y).sum();
                    assert!((lp.reduced_cost(Var::new(j)) - (cost - priced)).abs() < TOLERANCE);
                }
            }
            LpStatus::Infeasible => {
                let negated: Vec<f64> = lp.farkas().unwrap().iter().map(|y| -y).collect();
                assert!(self.dual_bound(&negated, 0.0) > 0.0);
            }
            LpStatus::Unbounded => {
                self.model().check(&lp.values()).unwrap();
                let ray = lp.ray().unwrap();
                let free = |rate: f64, lower: f64, upper: f64| {
                    (rate < 1e-7 || upper == INF) && (rate > -1e-7 || lower == -INF)
                };
                assert!(dot(&costs, &ray) < 0.0);
                assert!(self.columns.iter().zip(&ray).all(|(column, &rate)| free(rate, column.1, column.2)));
                assert!(self.rows.iter().all(|row| free(dot(&row.2, &ray), row.0, row.1)));
            }
            other => panic!("{other:?} on {self:?}"),
        }
        status
    }

    fn edit(&mut self, lp: &mut Simplex, rng: &mut impl RngExt) {
        let (columns, rows) = (self.columns.len(), self.rows.len());
        let cost = f64::from(rng.random_range(-5..=5));
        match rng.random_range(0..8) {
            0 if columns > 0 => {
                let (j, (lower, upper)) = (rng.random_range(0..columns), random_sides(rng, 4));
                (self.columns[j].1, self.columns[j].2) = (lower, upper);
                lp.set_bounds(Var::new(j), lower, upper);
            }
            1 if rows > 0 => {
                let (i, (lower, upper)) = (rng.random_range(0..rows), random_sides(rng, 30));
                (self.rows[i].0, self.rows[i].1) = (lower, upper);
                lp.set_row_bounds(Row::new(i), lower, upper);
            }
            2 if columns > 0 => {
                let j = rng.random_range(0..columns);
                self.columns[j].0 = cost;
                lp.set_cost(Var::new(j), cost);
            }
            3 => {
                let gone: Vec<bool> = (0..rows).map(|_| rng.random_bool(0.25)).collect();
                lp.remove_rows(|row| gone[row]);
                drop_flagged(&mut self.rows, &gone);
            }
            4 => {
                let gone: Vec<bool> = (0..columns).map(|_| rng.random_bool(0.2)).collect();
                lp.remove_columns(|var| gone[var]);
                drop_flagged(&mut self.columns, &gone);
                self.rows.iter_mut().for_each(|row| drop_flagged(&mut row.2, &gone));
            }
            5 => {
                let ((lower, upper), line) = (random_sides(rng, 30), random_line(rng, columns));
                lp.add_row(lower, upper, &terms(&line, Var::new));
                self.rows.push((lower, upper, line));
            }
            6 => {
                let mut any = |count: usize| (0..count).map(|_| STATUSES[rng.random_range(0..4)]).collect();
                lp.set_basis(&Basis { columns: any(columns), rows: any(rows) });
            }
            _ => {
                let ((lower, upper), line) = (random_sides(rng, 4), random_line(rng, rows));
                lp.add_column(cost, lower, upper, &terms(&line, Row::new));
                self.columns.push((cost, lower, upper));
                self.rows.iter_mut().zip(line).for_each(|(row, value)| row.2.push(value));
            }
        }
    }
}

const STATUSES: [BasisStatus; 4] = [BasisStatus::Basic, BasisStatus::AtLower, BasisStatus::AtUpper, BasisStatus::Free];

fn drop_flagged<T>(items: &mut Vec<T>, gone: &[bool]) {
    let mut flags = gone.iter();
    items.retain(|_| !flags.next().unwrap());
}

/// A feasible and bounded LP that takes some dozens of iterations.
fn packing(seed: u64) -> Mirror {
    let mut rng = Xoshiro256PlusPlus::seed_from_u64(seed);
    let columns = (0..120).map(|_| (-rng.random_range(1.0..9.0), 0.0, INF)).collect();
    let rows =
        (0..80).map(|_| (-INF, 10.0, random_line(&mut rng, 120).iter().map(|value| value.abs()).collect())).collect();
    Mirror { columns, rows }
}

proptest! {
    #![proptest_config(ProptestConfig {
        cases: 600,
        rng_seed: proptest::test_runner::RngSeed::Fixed(7),
        failure_persistence: None,
        ..ProptestConfig::default()
    })]

    #[test]
    fn every_status_is_proved_after_any_edits(seed: u64, faer: bool) {
        let mut rng = Xoshiro256PlusPlus::seed_from_u64(seed);
        let mut mirror = Mirror::random(&mut rng, 16);
        let mut lp = Simplex::new(&mirror.model());
        lp.set_factorization(if faer { Factorization::Faer } else { Factorization::Markowitz });
        for _ in 0..12 {
            mirror.assert_proved(&mut lp);
            (0..rng.random_range(1..4)).for_each(|_| mirror.edit(&mut lp, &mut rng));
        }
    }

    #[test]
    fn the_solver_agrees_under_any_units_and_its_duals_prove_it(seed: u64, presolve: bool, maximize: bool) {
        let mut rng = Xoshiro256PlusPlus::seed_from_u64(seed);
        let mirror = Mirror::random(&mut rng, 12);
        let mut lp = Simplex::new(&mirror.model());
        let expected = mirror.assert_proved(&mut lp);
        // Each variable gets its own unit, and each row its own factor.
        let mut factors = |count: usize| (0..count).map(|_| 10_f64.powi(rng.random_range(-2..=3))).collect::<Vec<_>>();
        let (units, weights) = (factors(mirror.columns.len()), factors(mirror.rows.len()));
        let sense = if maximize { Sense::Maximize } else { Sense::Minimize };
        let mut model = Model::new("rescaled");
        let vars: Vec<Var> = mirror.columns.iter().zip(&units).map(|(c, unit)| model.continuous("", c.1 / unit..=c.2 / unit)).collect();
        for ((lower, upper, line), weight) in mirror.rows.iter().zip(&weights) {
            model.add(Constraint::new(vars.iter().map(|&x| (x, line[x] * units[x] * weight)), lower * weight, upper * weight));
        }
        model.set_objective(sense, vars.iter().map(|&x| sense.sign() * mirror.columns[x].0 * units[x] * x).sum::<wavecut::Expr>());
        let mut settings = Settings::default();
        settings.presolve = presolve;
        let outcome = Solver::new(&model).settings(settings).solve().unwrap();
        match expected {
            LpStatus::Infeasible => prop_assert_eq!(outcome.status, Status::Infeasible),
            LpStatus::Unbounded => prop_assert_eq!(outcome.status, Status::Unbounded),
            _ => {
                prop_assert_eq!(outcome.status, Status::Optimal);
                let duals: Vec<f64> = outcome.duals.unwrap().iter().zip(&weights).map(|(y, w)| sense.sign() * y * w).collect();
                for value in [sense.sign() * outcome.objective.unwrap(), mirror.dual_bound(&duals, 1.0)] {
                    prop_assert!((value - lp.objective()).abs() < TOLERANCE * (1.0 + value.abs()));
                }
            }
        }
    }
}

#[test]
fn the_random_problems_reach_every_status() {
    let mut rng = Xoshiro256PlusPlus::seed_from_u64(0);
    let mirrors: Vec<Mirror> = (0..100).map(|_| Mirror::random(&mut rng, 16)).collect();
    let statuses: Vec<LpStatus> =
        mirrors.iter().map(|mirror| mirror.assert_proved(&mut Simplex::new(&mirror.model()))).collect();
    for status in [LpStatus::Optimal, LpStatus::Infeasible, LpStatus::Unbounded] {
        assert!(statuses.iter().filter(|&&found| found == status).count() >= 10, "{status:?}");
    }
}

#[test]
fn a_tableau_row_is_an_identity() {
    let mirror = packing(1);
    let mut lp = Simplex::new(&mirror.model());
    mirror.assert_proved(&mut lp);
    let point: Vec<f64> = (0..120).map(|j| f64::from(j % 7) - 2.5).collect();
    let rows: Vec<_> = (0..120).filter_map(|j| Some((j, lp.tableau_row(Var::new(j))?))).collect();
    assert_eq!(rows.len(), lp.basis().columns.iter().filter(|&&status| status == BasisStatus::Basic).count());
    for (basic, row) in rows {
        let left = point[basic] + row.columns.iter().map(|&(var, value)| value * point[var]).sum::<f64>();
        let right: f64 = row.rows.iter().map(|&(i, value)| value * dot(&mirror.rows[i].2, &point)).sum();
        assert!((left - right).abs() < TOLERANCE);
    }
}

#[test]
fn a_warm_start_needs_few_iterations() {
    let mut mirror = packing(2);
    let mut lp = Simplex::new(&mirror.model());
    mirror.assert_proved(&mut lp);
    let cold = lp.iterations();
    let mut copy = Simplex::new(&mirror.model());
    copy.set_basis(&lp.basis());
    assert_eq!((mirror.assert_proved(&mut copy), copy.iterations()), (LpStatus::Optimal, 0));
    let used: Vec<usize> = (0..120).filter(|&j| lp.value(Var::new(j)) > 1e-3).collect();
    let mut warm = 0;
    for &column in &used {
        let mut child = lp.clone();
        mirror.columns[column].2 = 0.0;
        child.set_bounds(Var::new(column), 0.0, 0.0);
        mirror.assert_proved(&mut child);
        mirror.columns[column].2 = INF;
        warm += child.iterations() - cold;
    }
    assert!((1..cold / 3).contains(&(warm / used.len() as u64)), "{warm} in {} against {cold}", used.len());
}

#[test]
fn limits_end_a_solve_and_a_cutoff_is_never_false() {
    let mut mirror = packing(3);
    mirror.columns.iter_mut().for_each(|column| column.2 = 5.0);
    let solve = |change: &dyn Fn(&mut LpLimits)| {
        let (mut lp, mut limits) = (Simplex::new(&mirror.model()), LpLimits::default());
        change(&mut limits);
        (lp.solve(&limits), lp.objective())
    };
    let optimum = solve(&|_| ()).1;
    assert_eq!(solve(&|limits| limits.iterations = 3).0, LpStatus::IterationLimit);
    assert_eq!(
        solve(&|limits| limits.stop = Stop::new(Some(Default::default()), CancelToken::new())).0,
        LpStatus::Stopped
    );
    assert_eq!(solve(&|limits| limits.cutoff = optimum + 1e-5).0, LpStatus::Optimal);
    let (status, bound) = solve(&|limits| limits.cutoff = optimum - 1.0);
    assert!(status == LpStatus::Cutoff && (optimum - 1.0..=optimum + TOLERANCE).contains(&bound));
}
