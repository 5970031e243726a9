//! A start guides the heuristics, whatever presolve makes of its variables.

use rand::{RngExt, SeedableRng};
use rand_xoshiro::Xoshiro256PlusPlus;
use wavecut::{Expr, Model, Settings, Solver, Technique, Var};

const HEURISTICS: [Technique; 13] = [
    Technique::FeasibilityJump,
    Technique::FeasibilityPump,
    Technique::Rounding,
    Technique::Diving,
    Technique::OneOpt,
    Technique::Rens,
    Technique::Rins,
    Technique::Mutation,
    Technique::ReducedCostLns,
    Technique::Crossover,
    Technique::FixPropagateRepair,
    Technique::LocalSearch,
    Technique::ConflictSearch,
];

/// Demands to cover with 40 kinds of item. The first kind is listed twice, so presolve joins two columns.
fn covering() -> Model {
    let (mut model, mut random) = (Model::new("covering"), Xoshiro256PlusPlus::seed_from_u64(4));
    let items: Vec<Var> = (0..41).map(|_| model.binary("")).collect();
    let mut sum = || -> Expr {
        let weights: Vec<f64> = (0..40).map(|_| f64::from(random.random_range(5..60))).collect();
        items.iter().zip(weights.iter().cycle()).map(|(&item, &weight)| weight * item).sum()
    };
    (0..6).for_each(|_| _ = model.add(sum().geq(500.0)));
    model.minimize(sum());
    model
}

#[test]
fn each_heuristic_alone_improves_a_poor_start_at_the_root() {
    let model = covering();
    let everything = vec![1.0; model.variables().len()];
    let guided = [Technique::OneOpt, Technique::Rins, Technique::Mutation];
    for heuristic in guided.into_iter().chain([Technique::FeasibilityJump, Technique::FeasibilityPump]) {
        for presolve in [true, false] {
            let mut settings = Settings::default();
            (settings.presolve, settings.node_limit, settings.separators) = (presolve, Some(1), Some(Vec::new()));
            settings.without = HEURISTICS.into_iter().filter(|&other| other != heuristic).collect();
            let outcome = Solver::new(&model).settings(settings).start(everything.clone()).solve().unwrap();
            let row = outcome.statistics.plugins.iter().find(|row| row.name == heuristic.name()).unwrap();
            assert!(row.solutions > 0, "{heuristic:?}, presolve {presolve}");
            assert!(outcome.objective.unwrap() < model.objective_value(&everything));
        }
    }
}

#[test]
fn a_repair_changes_as_little_as_it_can() {
    let mut model = Model::new("shifts");
    let days: Vec<[Var; 2]> = (0..30).map(|_| [model.binary(""), model.binary("")]).collect();
    days.iter().for_each(|&[early, late]| _ = model.add((early + late).equals(1.0)));
    model.minimize(days.iter().map(|day| day[0]).sum::<Expr>());
    let mut start = [1.0, 0.0].repeat(days.len());
    start[days[7][1]] = 1.0;
    let mut settings = Settings::default();
    (settings.node_limit, settings.presolve) = (Some(0), false);
    let values = Solver::new(&model).settings(settings).start(start.clone()).solve().unwrap().values.unwrap();
    assert_eq!(values.iter().zip(&start).filter(|(new, old)| new != old).count(), 1);
}
