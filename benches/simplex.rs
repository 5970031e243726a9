//! Factoring a basis, solving from scratch, and solving again after a bound change.
#![allow(missing_docs)]

use criterion::{BatchSize, Criterion, criterion_group, criterion_main};
use rand::{RngExt, SeedableRng};
use rand_xoshiro::Xoshiro256PlusPlus;
use wavecut::lp::{LpLimits, LpStatus, Simplex};
use wavecut::{Constraint, Factorization, Model, Var};

/// A covering LP in which each column meets four rows that lie near each other, as in planning over time.
fn banded_covering(rows: usize) -> Model {
    let mut rng = Xoshiro256PlusPlus::seed_from_u64(1);
    let mut model = Model::new("covering");
    let mut terms = vec![Vec::new(); rows];
    for column in 0..3 * rows {
        let var = model.continuous("", 0.0..=4.0);
        model.variable_mut(var).cost = rng.random_range(1.0..5.0);
        for reach in [1, 10, 30, 60] {
            terms[(column / 3 + rng.random_range(0..reach)) % rows].push((var, rng.random_range(0.5..2.0)));
        }
    }
    terms.into_iter().for_each(|terms| _ = model.add(Constraint::at_least(terms, 1.0)));
    model
}

fn simplex(criterion: &mut Criterion) {
    let (model, limits) = (banded_covering(2000), LpLimits::default());
    let mut solved = Simplex::new(&model);
    assert_eq!(solved.solve(&limits), LpStatus::Optimal);
    for (name, factorization) in [("factor/markowitz", Factorization::Markowitz), ("factor/faer", Factorization::Faer)]
    {
        let mut lp = solved.clone();
        lp.set_factorization(factorization);
        criterion.bench_function(name, |bencher| bencher.iter(|| lp.refactor()));
    }
    criterion.bench_function("solve", |bencher| {
        bencher.iter_batched_ref(|| Simplex::new(&model), |lp| lp.solve(&limits), BatchSize::LargeInput)
    });
    let used: Vec<Var> = model.vars().filter(|&var| solved.value(var) > 0.1).collect();
    let mut turns = used.iter().cycle();
    criterion.bench_function("re-solve", |bencher| {
        let branched = || {
            let mut lp = solved.clone();
            turns.next().into_iter().for_each(|&var| lp.set_bounds(var, 0.0, 0.0));
            lp
        };
        bencher.iter_batched_ref(branched, |lp| lp.solve(&limits), BatchSize::LargeInput)
    });
}

criterion_group!(name = benches; config = Criterion::default().sample_size(20); targets = simplex);
criterion_main!(benches);
