//! Robust jamming against enumeration of all plans and realisations.

use std::time::Duration;

use rand::{RngExt, SeedableRng};
use rand_xoshiro::Xoshiro256PlusPlus;
use wavecut::wireless::coverage;
use wavecut::wireless::jamming::{
    Attacker, Band, Device, Instance, Method, Outcome, Plan, Request, Robust, Site, Siting, Testpoint, formulate, solve,
};
use wavecut::{Expr, Model, Settings, Solver, Status};

use crate::support::{cases, realisations, tuples};

pub const OBJECTIVES: [Robust; 3] = [Robust::Nominal, Robust::Strict, Robust::Guaranteed];

fn exact() -> Settings {
    let mut settings = Settings::default();
    settings.gap = 0.0;
    settings
}

/// Solves, and checks all that the plan states.
fn solved(instance: &Instance, robust: Robust, method: Method, settings: &Settings) -> Outcome {
    let outcome = solve(instance, &Request::new(robust, method), settings, |_| {}).unwrap();
    assert_eq!(instance.check(&outcome.plan).unwrap(), outcome.evaluation);
    outcome
}

fn is_close(a: f64, b: f64) -> bool {
    (a - b).abs() <= 1e-7 * a.abs().max(b.abs())
}

/// All figures are whole decibels, so ties are common. Profits are whole, fractional, tiny or huge, by the seed.
pub fn random_instance(seed: u64, testpoints: usize, sites: usize) -> Instance {
    let mut random = Xoshiro256PlusPlus::seed_from_u64(seed);
    let mut whole = |range: std::ops::Range<i32>| f64::from(random.random_range(range));
    let devices = ["a", "b"].map(|name| Device::new(name, whole(20..30)));
    let mut instance = Instance::new(3.0, whole(0..3 * sites as i32), devices.into());
    instance.sites = (0..sites).map(|site| Site::new(format!("j{site}"), [whole(0..5), whole(1..8)])).collect();
    for index in 0..testpoints {
        let mut testpoint = Testpoint::new(format!("t{index}"), whole(-66..-56));
        let fraction = (1.0 + whole(0..99) / 77.0).sqrt();
        testpoint.profit = whole(0..7) * [1.0, fraction, 1e-9 * fraction, 1e12, 1.0][seed as usize % 5];
        instance.testpoints.push(testpoint);
        instance.gain_db.push((0..sites).map(|_| Some(whole(-106..-84)).filter(|&gain| gain > -104.0)).collect());
    }
    let mut room = testpoints;
    for _ in 0..whole(0..5) as usize {
        let min = (whole(-8..testpoints as i32).max(0.0) as usize).min(room);
        let max = Some(min + whole(0..3) as usize).filter(|_| whole(0..6) > 0.0);
        room -= min;
        let steps = whole(-4..10);
        let band =
            if whole(0..3) > 0.0 { Band::of_shift(steps, min, max) } else { Band::of_fraction(steps / 60.0, min, max) };
        instance.bands.push(band);
    }
    instance
}

/// How far each testpoint is from being freed, in dB, under one device or none per site.
fn margins(instance: &Instance, plan: &[usize]) -> Vec<f64> {
    let margin = |(testpoint, gains): (&Testpoint, &Vec<Option<f64>>)| {
        let levels =
            plan.iter().zip(gains).filter_map(|(&device, &gain)| Some(instance.devices.get(device)?.power_dbm + gain?));
        10.0 * levels.map(|level| 10_f64.powf(level / 10.0)).sum::<f64>().log10() + instance.sir_db
            - testpoint.balance_dbm
    };
    instance.testpoints.iter().zip(&instance.gain_db).map(margin).collect()
}

/// The bands' limits, with a null band last.
fn limits(instance: &Instance) -> Vec<(usize, usize)> {
    let own = instance.bands.iter().map(|band| (band.min.unwrap_or(0), band.max.unwrap_or(usize::MAX)));
    own.chain([(0, usize::MAX)]).collect()
}

fn shift(instance: &Instance, testpoint: usize, band: usize) -> f64 {
    let balance = instance.testpoints[testpoint].balance_dbm;
    instance.bands.get(band).map_or(0.0, |band| band.shift_db.unwrap_or_else(|| -balance * band.fraction.unwrap()))
}

/// The three optima, over every plan and every realisation.
fn enumerate(instance: &Instance) -> [f64; 3] {
    enumerate_among(instance, usize::MAX)
}

/// The same for the plans that use only the sites with a bit in the mask.
pub fn enumerate_among(instance: &Instance, sites: usize) -> [f64; 3] {
    let count = instance.testpoints.len();
    let all = realisations(count, &limits(instance));
    let mut best = [0.0_f64; 3];
    for plan in tuples(&vec![instance.devices.len() + 1; instance.sites.len()]) {
        if plan.iter().zip(&instance.sites).filter_map(|(&device, site)| site.cost.get(device)).sum::<f64>()
            > instance.budget
            || plan.iter().enumerate().any(|(site, &device)| device < instance.devices.len() && sites >> site & 1 == 0)
        {
            continue;
        }
        let margins = margins(instance, &plan);
        let jams = |at: usize, band: usize| margins[at] - shift(instance, at, band) > 1e-9;
        let profit = |counts: &dyn Fn(usize) -> bool| {
            (0..count).filter(|&at| counts(at)).map(|at| instance.testpoints[at].profit).sum()
        };
        let values: [f64; 3] = [
            profit(&|at| jams(at, usize::MAX)),
            profit(&|at| all.iter().all(|bands| jams(at, bands[at]))),
            all.iter().map(|bands| profit(&|at| jams(at, bands[at]))).fold(f64::INFINITY, f64::min),
        ];
        best = std::array::from_fn(|index| best[index].max(values[index]));
    }
    best
}

#[test]
fn all_objectives_equal_enumeration_of_plans_and_realisations() {
    let mut differences = 0;
    for seed in 0..cases(900) {
        let (instance, mut settings) = (random_instance(seed, 1 + seed as usize % 6, 4), exact());
        let best = enumerate(&instance);
        settings.heuristics = seed % 4 == 0;
        for method in [Method::Auto, Method::Cuts] {
            let found = OBJECTIVES.map(|robust| solved(&instance, robust, method, &settings));
            for (outcome, &optimum) in found.iter().zip(&best) {
                let holds = outcome.status == Status::Optimal && is_close(outcome.evaluation.objective, optimum);
                assert!(
                    holds && is_close(outcome.bound.unwrap(), optimum),
                    "seed {seed}, {method:?}: {optimum}, {outcome:?}"
                );
                assert!(is_close(outcome.plan.nominal_optimum.unwrap(), best[0]), "seed {seed}");
                assert!(outcome.evaluation.strict <= outcome.evaluation.guaranteed);
            }
            assert!(found[1].evaluation.objective <= found[2].evaluation.objective * (1.0 + 1e-7));
        }
        let published = solved(&instance, Robust::Strict, Method::Published, &settings);
        assert!(published.status == Status::Heuristic && published.evaluation.objective <= best[1] * (1.0 + 1e-7));
        differences += usize::from(best[1] < best[2] && best[2] != best[0]);
    }
    assert!(differences > 20, "the three objectives differ only {differences} times");
}

#[test]
fn the_bound_alone_equals_the_best_of_all_plans_on_larger_instances() {
    for seed in 0..cases(40) {
        let (mut instance, mut settings) = (random_instance(seed, 24, 6), exact());
        instance
            .bands
            .iter_mut()
            .for_each(|band| (band.min, band.max) = (band.min.map(|min| min / 3), band.max.map(|max| max / 3 + 1)));
        settings.heuristics = false;
        let evaluate = |plan: Vec<usize>| {
            let devices = plan
                .iter()
                .zip(&instance.sites)
                .filter_map(|(&device, site)| Some((&site.id, &instance.devices.get(device)?.name)));
            instance.check(&Plan::of_devices(devices)).ok().map(|own| [own.nominal, own.strict, own.guaranteed])
        };
        let values: Vec<[f64; 3]> = tuples(&[3; 6]).into_iter().filter_map(evaluate).collect();
        for (index, robust) in OBJECTIVES.into_iter().enumerate() {
            let best = values.iter().map(|own| own[index]).fold(0.0, f64::max);
            let outcome = solved(&instance, robust, Method::Auto, &settings);
            assert!(
                outcome.status == Status::Optimal && is_close(outcome.evaluation.objective, best),
                "seed {seed}, {robust}"
            );
        }
    }
}

#[test]
fn the_methods_and_the_exported_models_agree_on_generated_instances() {
    for seed in 0..cases(4) {
        let mut attacker = Attacker::default();
        attacker.seed = seed;
        let instance = attacker.synthetic(64, 6, 8).unwrap();
        for robust in OBJECTIVES {
            let [auto, cuts] = [Method::Auto, Method::Cuts].map(|method| solved(&instance, robust, method, &exact()));
            let compact = Solver::new(&formulate(&instance, robust).unwrap()).solve().unwrap().objective.unwrap();
            assert_eq!(
                [cuts.evaluation.objective, compact.round()],
                [auto.evaluation.objective; 2],
                "seed {seed}, {robust}"
            );
        }
    }
}

/// The paper's 0-1 program (SEP), weighted by profit: the most that a realisation takes from what would be jammed at
/// any shift.
fn separation_program(instance: &Instance, margins: &[f64]) -> f64 {
    const BIG_M: f64 = 100.0;
    let (mut model, limits, mut freed) = (Model::new("sep"), limits(instance), Expr::default());
    let mut members = vec![Expr::default(); limits.len()];
    for (at, testpoint) in instance.testpoints.iter().enumerate() {
        let (is_freed, in_band): (_, Vec<_>) = (model.binary(""), limits.iter().map(|_| model.binary("")).collect());
        let deviation: Expr = in_band.iter().enumerate().map(|(band, &var)| shift(instance, at, band) * var).sum();
        model.add((deviation - BIG_M * is_freed).geq(margins[at].max(-BIG_M / 2.0) - BIG_M));
        model.add(in_band.iter().copied().sum::<Expr>().equals(1.0));
        members.iter_mut().zip(in_band).for_each(|(members, var)| *members += 1.0 * var);
        freed += testpoint.profit * is_freed;
    }
    for (members, (min, max)) in members.into_iter().zip(limits) {
        model.add(members.between(min as f64, max.min(margins.len()) as f64));
    }
    model.maximize(freed);
    Solver::new(&model).settings(exact()).solve().unwrap().objective.unwrap()
}

#[test]
fn the_adversary_equals_the_papers_separation_program() {
    for seed in (0..cases(120)).map(|index| 5 * index + index % 2) {
        let mut instance = random_instance(seed, 12, 3);
        // Off the grid of ties, which a big-M cannot decide.
        (instance.budget, instance.sir_db) = (99.0, 3.123);
        let evaluation = instance.check(&Plan::of_devices([("j0", "a"), ("j2", "b")])).unwrap();
        let everything: f64 = instance.testpoints.iter().map(|testpoint| testpoint.profit).sum();
        let freed = separation_program(&instance, &margins(&instance, &[0, 2, 1]));
        assert!((evaluation.guaranteed + freed - everything).abs() < 1e-6, "seed {seed}");
    }
}

fn shipped(name: &str) -> String {
    format!("{}/instances/{name}", env!("CARGO_MANIFEST_DIR"))
}

#[test]
fn the_published_cut_loses_the_optimum() {
    let instance = Instance::read(shipped("jam-lost-optimum.json")).unwrap();
    let [auto, cuts, published] = Method::NAMED
        .iter()
        .map(|method| solved(&instance, Robust::Strict, method.1, &exact()))
        .collect::<Vec<_>>()
        .try_into()
        .unwrap();
    assert_eq!([&auto, &cuts, &published].map(|outcome| outcome.evaluation.objective), [5.0, 5.0, 1.0]);
    assert_eq!((published.status, published.bound), (Status::Heuristic, None));
    assert!(published.cuts > 0);
    assert!(is_close(auto.plan.price_of_robustness.unwrap(), -100.0 / 6.0));
}

#[test]
fn many_bands_are_solved_by_cuts() {
    let mut instance = random_instance(5, 3, 4);
    instance.budget = 8.0;
    instance.bands = (1..=16).map(|step| Band::of_shift(0.2 * f64::from(step), 0, Some(1))).collect();
    let outcome = solved(&instance, Robust::Guaranteed, Method::Auto, &exact());
    assert_eq!((outcome.status, outcome.evaluation.objective), (Status::Optimal, enumerate(&instance)[2]));
    assert!(outcome.statistics.plugins.iter().any(|plugin| plugin.name == "multiband"));
}

#[test]
fn a_cost_just_over_the_budget_is_not_affordable() {
    let mut instance = Instance::read(shipped("jam-lost-optimum.json")).unwrap();
    for (budget, jammers) in [(2.0 - 1e-10, 2), (2.0 - 1e-7, 1)] {
        instance.budget = budget;
        for method in [Method::Auto, Method::Cuts] {
            assert_eq!(solved(&instance, Robust::Strict, method, &exact()).plan.devices.len(), jammers);
        }
    }
}

#[test]
fn limits_leave_a_valid_plan_and_bound() {
    let instance = Attacker::default().synthetic(200, 12, 16).unwrap();
    let mut limited = [(); 4].map(|()| exact());
    limited[0].time_limit = Some(Duration::ZERO);
    limited[1].cancel.cancel();
    (limited[2].node_limit, limited[3].node_limit) = (Some(0), Some(2));
    let best = solved(&instance, Robust::Guaranteed, Method::Auto, &exact());
    for (settings, status) in
        limited.iter().zip([Status::TimeLimit, Status::Interrupted, Status::NodeLimit, Status::NodeLimit])
    {
        for &(_, method) in Method::NAMED {
            let outcome = solved(&instance, Robust::Guaranteed, method, settings);
            assert_eq!((outcome.status, outcome.plan.price_of_robustness), (status, None), "{method:?}");
            assert!(outcome.nodes <= 2 && outcome.bound.is_none_or(|bound| bound >= best.evaluation.objective));
            assert!(outcome.nominal.unwrap().bound >= best.plan.nominal_optimum.unwrap());
        }
        let mut request = Request::new(Robust::Guaranteed, Method::Auto);
        request.start = Some(best.plan.clone());
        assert_eq!(
            solve(&instance, &request, settings, |_| {}).unwrap().evaluation.objective,
            best.evaluation.objective
        );
    }
}

/// A jammer is a further transmitter on the server's channel, so the coverage evaluator can say who loses service.
#[test]
fn the_pipeline_jams_exactly_those_whom_the_network_can_no_longer_serve() {
    for file in ["wimax.json", "wimax-channels.json", "dvb-t.json"] {
        let network = coverage::Instance::read(shipped(file)).unwrap();
        let design = coverage::Planner::new(&network).solve().unwrap().plan;
        let instance = Attacker::default().against(&network, &design, Siting::Random(6)).unwrap();
        assert_eq!(instance.testpoints.len(), design.served.len());
        let outcome = solved(&instance, Robust::Nominal, Method::Auto, &exact());
        assert!(outcome.evaluation.objective > 0.0);
        let sturdiest = network.profiles.iter().min_by(|a, b| a.sir_db.total_cmp(&b.sir_db)).unwrap();
        for (testpoint, exposure) in instance.testpoints.iter().zip(&outcome.evaluation.testpoints) {
            let (mut noisy, mut alone) = (network.clone(), design.clone());
            let jamming_dbm = exposure.margin_db + testpoint.balance_dbm - instance.sir_db;
            noisy.noise_dbm = 10.0
                * [network.noise_dbm, jamming_dbm].map(|level| 10_f64.powf(level / 10.0)).iter().sum::<f64>().log10();
            noisy.bandwidth_mhz = None;
            let service = coverage::Service::new(&design.served[&testpoint.id].server, &sturdiest.name);
            alone.served = [(testpoint.id.clone(), service)].into();
            assert_eq!(noisy.check(&alone).is_err(), exposure.jammed, "{file}: {}", testpoint.id);
        }
    }
}

#[test]
fn too_large_a_request_is_refused() {
    let mut instance = random_instance(0, 1500, 1400);
    instance.sites.iter_mut().for_each(|site| site.cost = vec![0.0; 2]);
    let error = solve(&instance, &Request::new(Robust::Nominal, Method::Cuts), &exact(), |_| {}).unwrap_err();
    assert!(error.to_string().contains("2100000 coefficients"), "{error}");
    assert!(Attacker::default().synthetic(usize::MAX, 2, usize::MAX).is_err());
}
