//! Presolve, learning, symmetry and heuristics on structured models, against enumeration.

use rand::seq::SliceRandom;
use rand::{RngExt, SeedableRng};
use rand_xoshiro::Xoshiro256PlusPlus as Random;
use wavecut::{Constraint, Expr, Model, Outcome, PluginStatistics, Settings, Solver, Status, Technique, Var};

use super::threads::Packing;

pub(super) fn settings(change: impl FnOnce(&mut Settings)) -> Settings {
    let mut settings = Settings::default();
    settings.gap = 0.0;
    change(&mut settings);
    settings
}

pub(super) fn solve(model: &Model, change: impl FnOnce(&mut Settings)) -> Outcome {
    Solver::new(model).settings(settings(change)).solve().unwrap()
}

/// Leaves the work to the tree.
pub(super) fn bare(settings: &mut Settings) {
    (settings.presolve, settings.heuristics, settings.separators) = (false, false, Some(Vec::new()));
    settings.without.push(Technique::StrongBranching);
}

pub(super) fn row<'a>(outcome: &'a Outcome, name: &str) -> Option<&'a PluginStatistics> {
    outcome.statistics.plugins.iter().find(|row| row.name == name)
}

/// The best point of a model of bounded integers that minimises: every value of each in turn, while the rows allow.
fn enumerate(model: &Model, lower: &mut [f64], upper: &mut [f64], next: usize, best: &mut Option<(f64, Vec<f64>)>) {
    let end = |terms: &mut dyn Iterator<Item = (Var, f64)>| -> f64 {
        terms.map(|(var, value)| value * if value > 0.0 { lower[var] } else { upper[var] }).sum()
    };
    let is_hopeless = |row: &Constraint| {
        end(&mut row.terms.iter().copied()) > row.upper || -end(&mut row.terms.iter().map(|t| (t.0, -t.1))) < row.lower
    };
    let least = end(&mut model.vars().map(|var| (var, model.variables()[var].cost)));
    if best.as_ref().is_some_and(|best| least >= best.0) || model.rows().iter().any(is_hopeless) {
        return;
    }
    let Some(variable) = model.variables().get(next) else { return *best = Some((least, lower.to_vec())) };
    for value in variable.lower as i32..=variable.upper as i32 {
        (lower[next], upper[next]) = (f64::from(value), f64::from(value));
        enumerate(model, lower, upper, next + 1, best);
    }
    (lower[next], upper[next]) = (variable.lower, variable.upper);
}

fn optimum(model: &Model) -> Option<(f64, Vec<f64>)> {
    let (mut lower, mut upper): (Vec<_>, Vec<_>) = model.variables().iter().map(|v| (v.lower, v.upper)).unzip();
    let mut best = None;
    enumerate(model, &mut lower, &mut upper, 0, &mut best);
    best
}

pub(super) fn assert_finds(outcome: &Outcome, best: Option<f64>, model: &Model) {
    assert_eq!(outcome.status, if best.is_some() { Status::Optimal } else { Status::Infeasible }, "{model:?}");
    assert_eq!(outcome.objective, best, "{model:?}");
}

fn number(random: &mut Random, range: std::ops::Range<i32>) -> f64 {
    f64::from(random.random_range(range))
}

/// Covering, packing and partitioning rows over literals, with few distinct costs.
fn sets(random: &mut Random) -> Model {
    let mut model = Model::default();
    let mut vars: Vec<Var> = (0..16).map(|_| model.binary("")).collect();
    model.minimize(vars.iter().map(|&var| number(random, -2..4) * var).sum::<Expr>());
    let (negated, kinds) = ([0.0, 0.0, 0.3][random.random_range(0..3)], random.random_range(0..4));
    for _ in 0..random.random_range(6..24) {
        vars.shuffle(random);
        let length = random.random_range(2..6);
        let sum: Expr =
            vars[..length].iter().map(|&var| if random.random_bool(negated) { 1.0 - var } else { 1.0 * var }).sum();
        model.add(match if kinds < 2 { kinds } else { random.random_range(0..9) } {
            0 | 2..5 => sum.geq(1.0),
            8 => sum.equals(1.0),
            _ => sum.leq(1.0),
        });
    }
    model
}

/// Equations and knapsacks over general integers, which take many nodes.
fn knapsacks(random: &mut Random) -> Model {
    let mut model = Model::default();
    let vars: Vec<Var> = (0..9).map(|_| model.integer("", number(random, -1..1)..=number(random, 1..3))).collect();
    let hidden: Vec<f64> = vars.iter().map(|_| number(random, 0..2)).collect();
    for kind in 0..3 {
        let sum: Expr = vars.iter().map(|&var| number(random, -8..25) * var).sum();
        let side = sum.value(&hidden) + number(random, 0..2);
        model.add(if kind == 0 { sum.equals(side) } else { sum.between(side - 9.0, side + 4.0) });
    }
    model.minimize(vars.iter().map(|&var| number(random, -9..9) * var).sum::<Expr>());
    model
}

/// Items go into equal bins, each worth the same in any; one bin may differ, so that only some symmetries hold.
fn bins(random: &mut Random) -> Model {
    let mut model = Model::default();
    let items: Vec<(f64, f64)> = (0..6).map(|_| (number(random, 4..9), number(random, 4..9))).collect();
    let place: Vec<Vec<Var>> = items.iter().map(|_| (0..3).map(|_| model.binary("")).collect()).collect();
    let mut objective = Expr::default();
    for (item, places) in items.iter().zip(&place) {
        model.add(places.iter().map(|&var| 1.0 * var).sum::<Expr>().leq(1.0));
        objective += places.iter().map(|&var| -item.1 * var).sum::<Expr>();
    }
    let (odd, stretchy) = (number(random, 0..4), random.random_bool(0.5));
    for bin in 0..3 {
        let stretch = model.integer("", 0.0..=2.0 * f64::from(u8::from(stretchy)));
        let load: Expr = items.iter().zip(&place).map(|(item, places)| item.0 * places[bin]).sum();
        model.add((load - stretch).leq(if bin == 2 && odd == 0.0 { 11.0 } else { 10.0 }));
        objective += 2.0 * stretch;
    }
    model.minimize(objective);
    model
}

/// The same few rows at every turn of a circle.
fn circulant(random: &mut Random) -> Model {
    let (mut model, size) = (Model::default(), random.random_range(13..19));
    let vars: Vec<Var> = (0..size).map(|_| model.binary("")).collect();
    for _ in 0..2 {
        let pattern: Vec<(usize, f64)> = (0..4).map(|_| (random.random_range(0..size), number(random, 1..4))).collect();
        for turn in 0..size {
            model.add(pattern.iter().map(|&(at, value)| value * vars[(at + turn) % size]).sum::<Expr>().geq(3.0));
        }
    }
    model.minimize(vars.iter().map(|&var| 1.0 * var).sum::<Expr>());
    model
}

const FAMILIES: [fn(&mut Random) -> Model; 4] = [sets, knapsacks, bins, circulant];

#[test]
fn no_technique_changes_the_optimum() {
    let mut random = Random::seed_from_u64(1);
    for case in 0..800 {
        let model = FAMILIES[case % 4](&mut random);
        let best = optimum(&model).map(|best| best.0);
        let off = Technique::ALL[case / 4 % Technique::ALL.len()];
        assert_finds(&solve(&model, |_| {}), best, &model);
        assert_finds(&solve(&model, |settings| settings.without = vec![off]), best, &model);
        let only = Technique::ALL.iter().copied().filter(|&other| other != off).collect();
        assert_finds(&solve(&model, |settings| settings.without = only), best, &model);
    }
}

#[test]
fn what_is_learnt_keeps_the_optimum_and_closes_nodes() {
    let (mut random, mut closed) = (Random::seed_from_u64(2), [0, 0]);
    for case in 0..1200 {
        let model = FAMILIES[case % 4](&mut random);
        let best = optimum(&model);
        for (kind, other) in [Technique::DualProofs, Technique::Conflicts].into_iter().enumerate() {
            let outcome = solve(&model, |settings| {
                bare(settings);
                settings.without.push(other);
                settings.known_optimum = best.clone().map(|best| best.1);
            });
            assert_finds(&outcome, best.as_ref().map(|best| best.0), &model);
            closed[kind] += row(&outcome, "conflicts").map_or(0, |row| row.closed);
        }
    }
    assert!(closed.iter().all(|&count| count > 200), "{closed:?}");
}

#[test]
fn symmetry_saves_nodes_and_keeps_the_optimum() {
    let (mut random, mut nodes) = (Random::seed_from_u64(3), [0, 0]);
    for case in 0..400 {
        let model = FAMILIES[2 + case % 2](&mut random);
        let best = optimum(&model).map(|best| best.0);
        for (kind, off) in [None, Some(Technique::Symmetry)].into_iter().enumerate() {
            let outcome = solve(&model, |settings| {
                bare(settings);
                settings.without.extend([Technique::Conflicts, Technique::DualProofs].into_iter().chain(off));
            });
            assert_finds(&outcome, best, &model);
            nodes[kind] += outcome.nodes;
        }
    }
    assert!(10 * nodes[0] < 9 * nodes[1], "{nodes:?}");
}

#[test]
fn each_heuristic_finds_solutions_by_itself() {
    use Technique::*;
    let heuristics = [
        FeasibilityJump,
        FeasibilityPump,
        Rounding,
        Diving,
        OneOpt,
        Rens,
        Rins,
        Mutation,
        FixPropagateRepair,
        LocalSearch,
        ConflictSearch,
        ReducedCostLns,
    ];
    for heuristic in heuristics {
        let mut random = Random::seed_from_u64(4);
        let found = (0..60).any(|case| {
            let model = if case % 2 == 0 { circulant(&mut random) } else { Packing::hard(30 + case).model(true) };
            let outcome = solve(&model, |settings| {
                bare(settings);
                (settings.heuristics, settings.node_limit) = (true, Some(500));
                settings.eager = [FixPropagateRepair, LocalSearch, ConflictSearch].contains(&heuristic);
                settings.without.extend(heuristics.into_iter().filter(|&other| other != heuristic));
            });
            row(&outcome, heuristic.name()).is_some_and(|row| row.solutions > 0)
        });
        assert!(found, "{heuristic:?}");
    }
}
