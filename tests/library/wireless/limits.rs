//! Sizes that would explode are refused by field, and a stop during the set-up of a large instance leaves a true answer.

use wavecut::wireless::{coverage, placement, throughput};
use wavecut::{Settings, Status, Stop};

#[track_caller]
fn assert_refused<T>(result: Result<T, impl ToString>, beginning: &str) {
    let message = result.map(drop).map_err(|error| error.to_string()).unwrap_err();
    assert!(message.starts_with(beginning), "{message}");
}

fn cancelled() -> Settings {
    let settings = Settings::default();
    settings.cancel.cancel();
    settings
}

fn network(preset: &str, receivers: usize, transmitters: usize) -> Result<coverage::Instance, coverage::Error> {
    let mut recipe = coverage::Recipe::preset(preset).unwrap();
    (recipe.receivers, recipe.transmitters) = (receivers, transmitters);
    recipe.generate(0)
}

#[test]
fn coverage_refuses_too_many_levels_profiles_and_channels() {
    let instance = network("s1", 1, 4000).unwrap();
    let solve = |edit: &dyn Fn(&mut coverage::Instance)| {
        let mut instance = instance.clone();
        edit(&mut instance);
        coverage::Planner::new(&instance).solve()
    };
    let levels = |count: usize| Some(coverage::Powers::Levels(vec![30.0; count]));
    let profiles: Vec<_> = (0..1001).map(|index| coverage::Profile::new(index.to_string(), 0.0, 1.0)).collect();
    assert_refused(solve(&|own| own.transmitters[2].power_dbm = levels(10_001)), "transmitters[2].power_dbm: 10001");
    assert_refused(solve(&|own| own.power_dbm = levels(2501)), "power_dbm: 10004000 levels");
    assert_refused(solve(&|own| own.profiles.clone_from(&profiles)), "profiles: 1001");
    assert_refused(solve(&|own| own.channels = 1_000_000_000), "channels: 16000000");
    assert_refused(network("s1", 50_000_000, 1), "receivers: 50000000");
}

/// Its variables for the levels were once built without being counted.
#[test]
fn a_coverage_model_keeps_to_its_memory() {
    let (mut instance, mut settings) = (network("s1", 1, 100).unwrap(), Settings::default());
    instance.gain_db[0][1..].fill(None);
    (instance.channels, settings.memory_limit) = (100, Some(10 << 20));
    let planner = coverage::Planner::new(&instance).method(coverage::Method::PowerIndexed).settings(settings);
    assert_refused(planner.formulation(), "the formulation is too large");
}

fn mesh(nodes: usize, pairs: usize) -> throughput::Generator {
    let mut generator = throughput::Generator::new(throughput::Layout::Grid(nodes.isqrt()));
    generator.pairs = pairs;
    generator
}

#[test]
fn throughput_refuses_too_many_links() {
    let solve = |instance, method| throughput::solve(&instance, method, &Settings::default(), |_| {});
    let mut dense = mesh(900, 1).generate().unwrap();
    dense.range = 2.0;
    assert_refused(solve(dense, throughput::Method::Auto), "range: it gives more than 250000 links");

    assert_refused(
        throughput::Generator::new(throughput::Layout::Random(1_000_000)).generate(),
        "nodes: 1000000 nodes",
    );
}

/// Separate wires, each with its own source: by arcs the model would have a row for every source and wire.
#[test]
fn a_mesh_too_large_for_rows_of_arcs_is_solved_by_paths() {
    let mut instance = throughput::Instance::new(0.0, None);
    for wire in 0..400 {
        let [a, b] = ["a", "b"].map(|end| format!("{end}{wire}"));
        instance.nodes.extend([&a, &b].map(|id| throughput::Node::new(id, wire.into(), 0.0)));
        instance.pairs.push(throughput::Pair::new(a, b, Some(if wire < 2 { 0.5 } else { 0.0 })));
    }
    (instance.sites, instance.budget) = (vec![throughput::Site::new("j", 0.0, 0.0)], 1.0);
    let outcome = throughput::solve(&instance, throughput::Method::BranchAndCut, &Settings::default(), |_| {}).unwrap();
    assert!(outcome.status == Status::Optimal && (outcome.objective.unwrap() - 0.5).abs() < 1e-6);
    assert!(outcome.statistics.plugins.iter().any(|plugin| plugin.name == "paths"));
}

#[test]
fn placement_refuses_to_export_too_large_a_model() {
    let mut generator = placement::Generator::default();
    (generator.layout, generator.access_points, generator.periods) = (Some(placement::Layout::Dense), 400, 1);
    (generator.jammer_sites, generator.range) = (400, Some(1e6));
    generator.jamming = Some(placement::Jamming::Radius { radius: 1e6 });
    assert_refused(placement::attack_model(&generator.generate().unwrap()), "periods: their connections");
}

#[test]
fn a_stop_while_a_network_is_built_leaves_a_true_answer() {
    let instance = network("dvb1", 1100, 100).unwrap();
    let solution = coverage::Planner::new(&instance).settings(cancelled()).solve().unwrap();
    let revenue: f64 = instance.receivers.iter().map(|receiver| receiver.revenue).sum();
    assert_eq!((solution.status, solution.bound), (Status::Interrupted, revenue));
    assert_eq!(instance.check(&solution.plan), Ok(solution.evaluation));

    let mut instance = mesh(2500, 1).generate().unwrap();
    (instance.interference_range, instance.pairs[0].demand) = (None, Some(0.5));
    let outcome = throughput::solve(&instance, throughput::Method::Auto, &cancelled(), |_| {}).unwrap();
    assert_eq!((outcome.status, outcome.objective, outcome.bound), (Status::Interrupted, None, 0.0));
    assert_eq!(outcome.unjammed, (0.0, 0.5));
    let stop = Stop::new(None, cancelled().cancel);
    let verdict = throughput::check(&instance, &throughput::Solution::default(), &stop);
    assert_eq!(verdict, Err(throughput::CheckError::Undecided(Status::Interrupted)));
}

/// Without jammers an assignment is the whole proof, so one that was cut short must not pass for it.
#[test]
fn a_stop_inside_an_assignment_proves_nothing() {
    let mut generator = placement::Generator::default();
    (generator.users, generator.capacity, generator.periods, generator.jammers) = (1500, 100, 1, 0);
    (generator.sites, generator.access_points, generator.jammer_sites) = (10, 10, 1);
    generator.side = Some(600.0);
    let (instance, settings) = (generator.generate().unwrap(), Settings::default());
    let optimum = placement::solve(&instance, placement::Method::Auto, &settings, |_| {}).unwrap().objective.unwrap();
    let outcome =
        placement::solve(&instance, placement::Method::Auto, &settings, |_| settings.cancel.cancel()).unwrap();
    assert_eq!((outcome.status, outcome.objective), (Status::Interrupted, None));
    assert!(outcome.bound >= optimum * (1.0 - 1e-9));
}
