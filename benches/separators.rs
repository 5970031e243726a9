//! The four separators of the papers. Each figure is the time spent inside one of them during the root of a solve.
#![allow(missing_docs)]

use std::time::Duration;

use criterion::{Criterion, criterion_group, criterion_main};
use rand::{RngExt, SeedableRng};
use rand_xoshiro::Xoshiro256PlusPlus as Random;
use wavecut::graph::Graph;
use wavecut::separators::multiband::{Band, Multiband, UncertainRow};
use wavecut::separators::{GubCover, IndependentSet, NegativeCycle};
use wavecut::{Constraint, Model, Settings, Solver, Var};

/// `add` gives the solver the plugins to time; no other separator runs.
fn measure(criterion: &mut Criterion, name: &str, model: &Model, add: impl Fn(Solver) -> Solver) {
    let mut settings = Settings::default();
    (settings.separators, settings.presolve, settings.heuristics) = (Some(Vec::new()), false, false);
    (settings.node_limit, settings.root_cut_rounds) = (Some(1), 10);
    let root = || {
        let outcome = add(Solver::new(model).settings(settings.clone())).solve().expect("the model is valid");
        let rows = || outcome.statistics.plugins.iter().filter(|row| ["separator", "lazy"].contains(&row.kind));
        assert!(rows().any(|row| row.cuts > 0), "{name} has nothing to separate");
        Duration::from_secs_f64(rows().map(|row| row.seconds).sum())
    };
    criterion.bench_function(name, |bencher| bencher.iter_custom(|count| (0..count).map(|_| root()).sum()));
}

/// A model to maximise, with binaries of random worth.
fn binaries(count: usize, random: &mut Random) -> (Model, Vec<Var>) {
    let mut model = Model::new("bench");
    let vars: Vec<Var> = (0..count).map(|_| model.binary("")).collect();
    model.maximize(vars.iter().map(|&var| random.random_range(1.0..9.0) * var).sum::<wavecut::Expr>());
    (model, vars)
}

/// Knapsacks over 8 of 60 transmitters, each of which takes at most one of 6 levels.
fn gub_covers(criterion: &mut Criterion) {
    let random = &mut Random::seed_from_u64(1);
    let (mut model, vars) = binaries(60 * 6, random);
    let sets: Vec<&[Var]> = vars.chunks(6).collect();
    sets.iter().for_each(|set| _ = model.add(Constraint::at_most(set.iter().map(|&var| (var, 1.0)), 1.0)));
    for row in 0..120 {
        let heard = (0..8).flat_map(|step| sets[(row + step * (1 + row / 60)) % sets.len()]);
        let terms: Vec<_> = heard.map(|&var| (var, f64::from(random.random_range(10..60)))).collect();
        model.add(Constraint::at_most(terms, 120.0));
    }
    measure(criterion, "gub-covers", &model, |solver| solver.separator(GubCover::default()));
}

/// 400 switched difference constraints among 30 transmitters.
fn negative_cycles(criterion: &mut Criterion) {
    let random = &mut Random::seed_from_u64(2);
    let ((model, links), mut cycles) = (binaries(400, random), NegativeCycle::new());
    for link in links {
        let from = random.random_range(0..30);
        cycles.add_switched(from, (from + random.random_range(1..30)) % 30, random.random_range(-6.0..9.0), link, true);
    }
    measure(criterion, "negative-cycles", &model, |solver| solver.separator(cycles.clone()).lazy(cycles.clone()));
}

/// 200 testpoints, each of which hears 6 of 40 jammers, in four bands.
fn multiband(criterion: &mut Criterion) {
    let random = &mut Random::seed_from_u64(3);
    let (mut model, claims) = binaries(200, random);
    let jammers: Vec<Var> = (0..40).map(|_| model.binary("")).collect();
    model.add(Constraint::at_most(jammers.iter().map(|&var| (var, 1.0)), 12.0));
    let row = |(point, &claim): (usize, &Var)| {
        let heard = (0..6).map(|step| (jammers[(point + step * (1 + point / 40)) % 40], random.random_range(1.0..6.0)));
        UncertainRow::new(Constraint::at_least(heard, 6.0), [0.0, -1.0, 1.0, 3.0]).switched_by(claim)
    };
    let rows: Vec<_> = claims.iter().enumerate().map(row).collect();
    let bands = [Band::ANY, Band::new(4, 20), Band::new(4, 12), Band::new(0, 4)];
    let rows = Multiband::new(&model, &bands, rows).expect("the rows are valid");
    measure(criterion, "multiband", &model, |solver| solver.separator(rows.clone()).lazy(rows.clone()));
}

/// 150 links in the unit square, which conflict when they are near.
fn independent_sets(criterion: &mut Criterion) {
    let random = &mut Random::seed_from_u64(4);
    let (model, links) = binaries(150, random);
    let places: Vec<[f64; 2]> = links.iter().map(|_| random.random()).collect();
    let mut conflicts = Graph::new(links.len());
    for (a, b) in (0..links.len()).flat_map(|a| (0..a).map(move |b| (a, b))) {
        if (places[a][0] - places[b][0]).hypot(places[a][1] - places[b][1]) < 0.3 {
            conflicts.add_edge(a, b);
        }
    }
    let rows = IndependentSet::new(conflicts, links.iter().map(|&link| (link, 1.0)).collect(), 3.0);
    measure(criterion, "independent-sets", &model, |solver| solver.separator(rows.clone()).lazy(rows.clone()));
}

criterion_group! {
    name = benches;
    config = Criterion::default().sample_size(10);
    targets = gub_covers, negative_cycles, multiband, independent_sets
}
criterion_main!(benches);
