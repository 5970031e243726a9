//! The inner loops of coverage: the full sum, the moves in a city, and the pair bound. Each run has the same deterministic work.
#![allow(missing_docs)]

use criterion::{Criterion, criterion_group, criterion_main};
use wavecut::Settings;
use wavecut::wireless::coverage::{Emission, Instance, Plan, Planner, Recipe};

fn generate(preset: &str, receivers: usize, transmitters: usize) -> Instance {
    let mut recipe = Recipe::preset(preset).expect("the preset exists");
    (recipe.receivers, recipe.transmitters) = (receivers, transmitters);
    recipe.generate(1).expect("the sizes are within the limits")
}

fn measure(criterion: &mut Criterion, name: &str, instance: &Instance, nodes: u64, changes: &[(&str, f64)]) {
    let mut settings = Settings::default();
    settings.node_limit = Some(nodes);
    changes.iter().for_each(|(name, value)| settings.set(name, value).expect("the parameter exists"));
    let solve = || Planner::new(instance).settings(settings.clone()).solve().expect("the instance is valid");
    criterion.benchmark_group("coverage").sample_size(10).bench_function(name, |bencher| bencher.iter(solve));
}

/// Who is served when every transmitter is on: 10 million gains from the model.
fn full_sum(criterion: &mut Criterion) {
    let round = generate("city", 5000, 2000);
    let mut sectors = round.clone();
    sectors
        .transmitters
        .iter_mut()
        .zip(0..)
        .for_each(|(own, index)| own.azimuth_deg = Some(f64::from(index % 3 * 120)));
    let on_air =
        round.transmitters.iter().zip(0..).map(|(own, index)| (own.id.clone(), Emission::new(30.0, 1 + index % 3)));
    let plan = Plan::unassigned(on_air.collect());
    for (name, instance) in [("full sum", round), ("full sum with sectors", sectors)] {
        criterion
            .benchmark_group("coverage")
            .sample_size(10)
            .bench_function(name, |bencher| bencher.iter(|| instance.assigned(&plan)));
    }
}

/// The greedy plan and the first run of annealing.
fn city_moves(criterion: &mut Criterion) {
    let plain = generate("city", 8000, 1000);
    let (mut loaded, mut broadcast) = (plain.clone(), plain.clone());
    loaded.bandwidth_mhz = Some(10.0);
    loaded.receivers.iter_mut().for_each(|own| own.demand_mbps = own.revenue / 10.0);
    (broadcast.guard_interval_us, broadcast.channels) = (Some(4.0), 1);
    for (name, instance) in
        [("city", plain), ("city with a bandwidth", loaded), ("city with a guard interval", broadcast)]
    {
        measure(criterion, name, &instance, 0, &[]);
    }
}

/// Message passing in the tree, and in groups with their samplers.
fn pair_bound(criterion: &mut Criterion) {
    measure(criterion, "tree", &generate("s7", 400, 18), 2000, &[]);
    let as_city = [("coverage.city_transmitters", 0.0), ("coverage.multiplier_sweeps", 300.0)];
    measure(criterion, "groups", &generate("s7", 400, 18), 5000, &as_city);
    measure(criterion, "groups on three channels", &generate("city", 2000, 300), 5000, &as_city);
}

criterion_group!(benches, full_sum, city_moves, pair_bound);
criterion_main!(benches);
