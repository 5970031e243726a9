//! The barrier method's factorization, and one of its iterations, timed between the events of a solve.
#![allow(missing_docs)]

use std::time::{Duration, Instant};

use criterion::{Criterion, criterion_group, criterion_main};
use rand::{RngExt, SeedableRng};
use rand_xoshiro::Xoshiro256PlusPlus;
use wavecut::{Constraint, Event, LpMethod, Model, Settings, Solver};

/// A flow of least cost through a cube of nodes, whose factor needs nested dissection.
fn flow_in_a_cube(side: usize) -> Model {
    let (mut rng, nodes) = (Xoshiro256PlusPlus::seed_from_u64(1), side.pow(3));
    let (mut model, mut terms) = (Model::new("cube"), vec![Vec::new(); nodes]);
    for (from, step) in (0..nodes).flat_map(|node| [1, side, side * side].map(|step| (node, step))) {
        if from / step % side + 1 < side {
            let var = model.continuous("", -4.0..=4.0);
            model.variable_mut(var).cost = rng.random_range(-1.0..1.0);
            terms[from].push((var, -1.0));
            terms[from + step].push((var, 1.0));
        }
    }
    terms.into_iter().for_each(|terms| _ = model.add(Constraint::new(terms, 0.0, 0.0)));
    model
}

/// The time that it takes to reach the point of this number from the event before it.
fn time_to_point(model: &Model, threads: usize, point: u32) -> Duration {
    let mut settings = Settings::default();
    (settings.lp_method, settings.presolve, settings.threads) = (LpMethod::Barrier, false, threads);
    let (cancel, mut last, mut taken) = (settings.cancel.clone(), Instant::now(), None);
    let solver = Solver::new(model).settings(settings).on_event(|event| {
        if matches!(*event, Event::BarrierIteration { iteration, .. } if iteration == point) {
            taken = Some(last.elapsed());
            cancel.cancel();
        }
        last = Instant::now();
    });
    solver.solve().expect("the model is valid");
    taken.expect("the method gets that far")
}

fn barrier(criterion: &mut Criterion) {
    let model = flow_in_a_cube(30);
    // The starting point takes one factorization and two solves with it, and little else.
    for (name, point) in [("factorization", 0), ("iteration", 2)] {
        for threads in [1, 2] {
            criterion.bench_function(&format!("barrier/{name}/{threads}"), |bencher| {
                bencher.iter_custom(|runs| (0..runs).map(|_| time_to_point(&model, threads, point)).sum())
            });
        }
    }
}

fn brief() -> Criterion {
    Criterion::default()
        .sample_size(10)
        .warm_up_time(Duration::from_millis(200))
        .measurement_time(Duration::from_secs(1))
}

criterion_group!(name = benches; config = brief(); targets = barrier);
criterion_main!(benches);
