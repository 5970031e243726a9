//! The parameters of the wireless methods change the search, but never the optimum.

use wavecut::wireless::throughput::Layout::{Grid, Random};
use wavecut::wireless::{coverage, jamming, placement, throughput};
use wavecut::{Settings, Statistics, Status, parameters};

/// What a solve proved, and counts that show whether it took another course.
#[derive(Debug)]
struct Run {
    status: Status,
    objective: f64,
    counts: Vec<u64>,
}

impl Run {
    fn new(status: Status, objective: f64, nodes: u64, statistics: &Statistics) -> Self {
        let plugins = statistics.plugins.iter().flat_map(|plugin| [plugin.calls, plugin.cuts, plugin.solutions]);
        let counts = [nodes, statistics.lp_iterations, statistics.work].into_iter().chain(plugins).collect();
        Self { status, objective, counts }
    }
}

/// At both ends of its range, each of a problem's parameters must give the optimum that `reference` finds by another
/// method. On some instance it must also change the search, which shows that it is read.
fn assert_ends_are_safe<I>(
    problem: &str,
    instances: &[I],
    reference: impl Fn(&I, &Settings) -> Run,
    auto: impl Fn(&I, &Settings) -> Run,
) {
    let mut usual = Settings::default();
    usual.gap = 1e-7;
    let known: Vec<_> = instances.iter().map(|own| (reference(own, &usual), auto(own, &usual))).collect();
    let names = parameters::all().filter(|parameter| parameter.name().starts_with(&format!("{problem}.")));
    let (mut count, mut unread) = (0, Vec::new());
    for parameter in names {
        let (name, range, mut differs) = (parameter.name(), parameter.range(), false);
        let (least, greatest) = range.split_once(" to ").unwrap();
        for value in [least, greatest] {
            let mut settings = usual.clone();
            settings.set(name, value).unwrap();
            for (instance, (optimum, by_default)) in instances.iter().zip(&known) {
                let run = auto(instance, &settings);
                assert_eq!([optimum.status, run.status], [Status::Optimal; 2], "{name} = {value}");
                let error = (run.objective - optimum.objective).abs();
                assert!(error <= 3e-6 * optimum.objective, "{name} = {value}: {run:?} against {optimum:?}");
                differs |= run.counts != by_default.counts;
            }
        }
        count += 1;
        unread.extend((!differs).then_some(name));
    }
    assert!(count >= 5 && unread.is_empty(), "of {count} parameters, these change nothing: {unread:?}");
}

#[test]
fn coverage_is_solved_at_both_ends_of_each_range() {
    let generate = |(preset, [receivers, transmitters, levels], channels, budget): (_, [usize; 3], _, _)| {
        let mut recipe = coverage::Recipe::preset(preset).unwrap();
        (recipe.receivers, recipe.transmitters, recipe.levels) = (receivers, transmitters, Some(levels));
        let mut instance = recipe.generate(1).unwrap();
        (instance.bandwidth_mhz, instance.budget) = (instance.bandwidth_mhz.and(Some(2.0)), budget);
        instance.channels = channels;
        instance
    };
    let small = [("s1", [40, 6, 4], 1, None), ("q1", [30, 3, 4], 1, None), ("s1", [36, 7, 4], 1, Some(2.0))];
    // These are searched as cities.
    let cities = [("s1", [44, 7, 4], 1, None), small[2], ("s1", [30, 6, 2], 2, None)];
    let instances = [small.map(|own| (generate(own), false)), cities.map(|own| (generate(own), true))].concat();
    let by = |method| {
        move |(instance, is_city): &(coverage::Instance, bool), settings: &Settings| {
            let mut settings = settings.clone();
            if *is_city {
                settings.set("coverage.city_transmitters", 0).unwrap();
            }
            let solution = coverage::Planner::new(instance).method(method).settings(settings).solve().unwrap();
            Run::new(solution.status, solution.evaluation.revenue, solution.nodes, &solution.statistics)
        }
    };
    assert_ends_are_safe("coverage", &instances, by(coverage::Method::PowerIndexed), by(coverage::Method::Auto));
}

#[test]
fn jamming_is_solved_at_both_ends_of_each_range() {
    let mut attacker = jamming::Attacker::default();
    attacker.seed = 2;
    let instances = [attacker.synthetic(80, 6, 12).unwrap(), attacker.synthetic(100, 6, 15).unwrap()];
    let by = |method| {
        move |instance: &jamming::Instance, settings: &Settings| {
            let request = jamming::Request::new(jamming::Robust::Guaranteed, method);
            let outcome = jamming::solve(instance, &request, settings, |_| {}).unwrap();
            Run::new(outcome.status, outcome.evaluation.objective, outcome.nodes, &outcome.statistics)
        }
    };
    assert_ends_are_safe("jamming", &instances, by(jamming::Method::Cuts), by(jamming::Method::Auto));
}

#[test]
fn throughput_is_solved_at_both_ends_of_each_range() {
    let instances =
        [(Grid(6), 3.0, 0.3), (Random(24), 3.0, 0.3), (Grid(5), 2.0, 2.0)].map(|(layout, budget, demand)| {
            let mut generator = throughput::Generator::new(layout);
            (generator.sites, generator.budget, generator.most_demand, generator.seed) = (16, budget, Some(demand), 1);
            generator.generate().unwrap()
        });
    let by = |method| {
        move |instance: &throughput::Instance, settings: &Settings| {
            let outcome = throughput::solve(instance, method, settings, |_| {}).unwrap();
            Run::new(outcome.status, outcome.objective.unwrap(), outcome.nodes, &outcome.statistics)
        }
    };
    assert_ends_are_safe("throughput", &instances, by(throughput::Method::BendersTree), by(throughput::Method::Auto));
}

#[test]
fn placement_is_solved_at_both_ends_of_each_range() {
    // The second has a fixed layout, so that its nodes are those of the attacker.
    let instances =
        [((12, 4, 16, 2), 25, 1), ((6, 6, 25, 3), 25, 1), ((20, 6, 25, 3), 30, 2)].map(|(sizes, users, seed)| {
            let mut generator = placement::Generator::default();
            (generator.sites, generator.access_points, generator.jammer_sites, generator.jammers) = sizes;
            (generator.users, generator.capacity, generator.periods, generator.seed) = (users, 5, 3, seed);
            generator.generate().unwrap()
        });
    let by = |method| {
        move |instance: &placement::Instance, settings: &Settings| {
            let outcome = placement::solve(instance, method, settings, |_| {}).unwrap();
            Run::new(outcome.status, outcome.objective.unwrap(), outcome.nodes, &outcome.statistics)
        }
    };
    assert_ends_are_safe("placement", &instances, by(placement::Method::BranchAndBound), by(placement::Method::Auto));
}
