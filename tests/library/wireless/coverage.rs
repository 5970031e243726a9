//! Coverage: every method against enumeration in a physical model of the test's own.

use rand::seq::IndexedRandom;
use rand::{RngExt, SeedableRng};
use rand_xoshiro::Xoshiro256PlusPlus as Random;
use wavecut::formats::JsonFile;
use wavecut::wireless::coverage::{
    Emission, Error, Instance, Method, Plan, Planner, Powers, Profile, Receiver, Recipe, Service, Solution, Transmitter,
};
use wavecut::{Expr, Model, Settings, Solver, Status};

use crate::support::cases;

/// Each transmitter's power in dBm, minus infinity for off, and its channel.
type Setting = Vec<(f64, u32)>;

const OFF: f64 = f64::NEG_INFINITY;

fn milliwatts(dbm: f64) -> f64 {
    10_f64.powf(dbm / 10.0)
}

fn powers(instance: &Instance, transmitter: usize) -> &Powers {
    instance.transmitters[transmitter].power_dbm.as_ref().or(instance.power_dbm.as_ref()).unwrap()
}

fn is_useful(instance: &Instance, receiver: usize, server: usize, other: usize) -> bool {
    let delay = |from: usize| {
        let (from, to) = (&instance.transmitters[from], &instance.receivers[receiver]);
        ((from.x.unwrap() - to.x.unwrap()).powi(2) + (from.y.unwrap() - to.y.unwrap()).powi(2)).sqrt() / 299.792458
    };
    instance.guard_interval_us.map_or(other == server, |guard| (0.0..=guard).contains(&(delay(other) - delay(server))))
}

fn meets(instance: &Instance, setting: &Setting, receiver: usize, server: usize, profile: &Profile) -> bool {
    let mut sums = [milliwatts(instance.noise_dbm), 0.0];
    for (other, &(dbm, _)) in setting.iter().enumerate().filter(|other| other.1.1 == setting[server].1) {
        sums[usize::from(is_useful(instance, receiver, server, other))] +=
            milliwatts(dbm + instance.gain_db[receiver][other].unwrap_or(OFF));
    }
    setting[server].0 > OFF && 10.0 * (sums[1] / sums[0]).log10() >= profile.sir_db - 1e-9
}

/// The best assignment of the receivers from `first` on, with their servers and profiles.
fn assign(instance: &Instance, setting: &Setting, first: usize, room: &mut [f64]) -> (f64, Vec<(usize, usize, usize)>) {
    let Some(receiver) = instance.receivers.get(first) else { return (0.0, Vec::new()) };
    let mut best = None;
    for server in 0..setting.len() {
        let usable =
            instance.profiles.iter().enumerate().filter(|profile| meets(instance, setting, first, server, profile.1));
        let Some((index, profile)) = usable.max_by(|a, b| a.1.bits_per_hz.total_cmp(&b.1.bits_per_hz)) else {
            continue;
        };
        let (before, load) = (room[server], receiver.demand_mbps / profile.bits_per_hz);
        if load <= before && (best.is_none() || before.is_finite()) {
            room[server] -= load;
            let (revenue, mut links) = assign(instance, setting, first + 1, room);
            room[server] = before;
            links.push((first, server, index));
            best = best
                .filter(|best: &(f64, _)| best.0 >= revenue + receiver.revenue)
                .or(Some((revenue + receiver.revenue, links)));
        }
    }
    match best {
        Some(best) if room[0].is_infinite() => best,
        _ => best
            .into_iter()
            .chain([assign(instance, setting, first + 1, room)])
            .max_by(|a, b| a.0.total_cmp(&b.0))
            .unwrap(),
    }
}

/// The best plan for every setting. A continuous range is sampled every `step` dB.
pub fn all_plans(instance: &Instance, step: f64) -> Vec<(f64, Plan)> {
    let mut settings: Vec<Setting> = vec![Vec::new()];
    for transmitter in 0..instance.transmitters.len() {
        let levels = match powers(instance, transmitter) {
            Powers::Levels(levels) => levels.clone(),
            Powers::UpTo { max } => (0..(30.0 / step) as u32).map(|below| max - step * f64::from(below)).collect(),
            _ => unreachable!(),
        };
        let on = levels.into_iter().flat_map(|dbm| (1..=instance.channels).map(move |channel| (dbm, channel)));
        let choices: Vec<_> = on.chain([(OFF, 1)]).collect();
        settings = settings
            .iter()
            .flat_map(|start| choices.iter().map(move |&choice| [&start[..], &[choice]].concat()))
            .collect();
    }
    let plan = |setting: &Setting| {
        let room = &mut vec![instance.bandwidth_mhz.unwrap_or(f64::INFINITY) * (1.0 + 1e-9); setting.len()];
        let ((revenue, links), mut plan) = (assign(instance, setting, 0, room), Plan::default());
        for (transmitter, &(dbm, channel)) in instance.transmitters.iter().zip(setting).filter(|on| on.1.0 > OFF) {
            plan.transmitters.insert(transmitter.id.clone(), Emission::new(dbm, channel));
        }
        for (receiver, server, profile) in links {
            let service = Service::new(&instance.transmitters[server].id, &instance.profiles[profile].name);
            plan.served.insert(instance.receivers[receiver].id.clone(), service);
        }
        (revenue, plan)
    };
    settings.iter().map(plan).collect()
}

fn optimum(instance: &Instance, step: f64) -> (f64, Plan) {
    all_plans(instance, step).into_iter().max_by(|a, b| a.0.total_cmp(&b.0)).unwrap()
}

pub fn assert_really_served(instance: &Instance, solution: &Solution) {
    let sent = |transmitter: &Transmitter| {
        solution.plan.transmitters.get(&transmitter.id).map_or((OFF, 1), |on| (on.power_dbm, on.channel))
    };
    let setting: Setting = instance.transmitters.iter().map(sent).collect();
    let (mut revenue, mut loads) = (0.0, vec![0.0; setting.len()]);
    for (index, receiver) in instance.receivers.iter().enumerate() {
        let Some(service) = solution.plan.served.get(&receiver.id) else { continue };
        let server = instance.transmitters.iter().position(|transmitter| transmitter.id == service.server).unwrap();
        let profile = instance.profiles.iter().find(|profile| Some(&profile.name) == service.profile.as_ref()).unwrap();
        assert!(meets(instance, &setting, index, server, profile), "{} is not served", receiver.id);
        loads[server] += receiver.demand_mbps / profile.bits_per_hz;
        revenue += receiver.revenue;
    }
    assert!(loads.iter().all(|&load| load <= instance.bandwidth_mhz.unwrap_or(f64::INFINITY) * (1.0 + 1e-9)));
    assert!(close(revenue, solution.evaluation.revenue));
}

pub fn close(a: f64, b: f64) -> bool {
    (a - b).abs() <= 2e-6 * a.abs().max(b.abs())
}

/// A tiny instance. The bits of `variant` ask for channels, a bandwidth and a guard interval. Gains are whole decibels,
/// so that ties occur, and sometimes span 15 orders of magnitude.
pub fn tiny(variant: u64, continuous: bool, random: &mut Random) -> Instance {
    let [channels, bandwidth, guard] = [1, 2, 4].map(|bit| variant & bit != 0);
    let lowest = *[-4.0, 0.0, 6.0, 9.0].choose(random).unwrap();
    let profiles = vec![
        Profile::new("fast", lowest + 7.0, 2.5),
        Profile::new("slow", lowest, 1.0),
        Profile::new("bad", lowest + 8.0, 2.0),
    ];
    let shared = if continuous { Powers::UpTo { max: 40.0 } } else { Powers::Levels(vec![40.0, 30.0]) };
    let mut instance = Instance::new(-100.0, shared, profiles);
    instance.channels = if channels { 2 } else { 1 };
    instance.bandwidth_mhz = bandwidth.then_some(2.0);
    instance.guard_interval_us = guard.then_some(4.0);
    let place = |random: &mut Random| Some(1000.0 * f64::from(random.random_range(0..4)));
    for index in 0..if continuous || channels { 3 } else { 4 } {
        let mut transmitter = Transmitter::new(format!("b{index}"));
        (transmitter.x, transmitter.y) = (place(random), place(random));
        let own = (0..random.random_range(0..4)).map(|_| random.random_range(15..45).into()).collect();
        transmitter.power_dbm = random.random_bool(0.25).then_some(Powers::Levels(own));
        instance.transmitters.push(transmitter);
    }
    let (unit, strongest) =
        (*[1.0, 1.0, 0.37, 1e-9].choose(random).unwrap(), *[-110, -110, -10].choose(random).unwrap());
    for index in 0..if bandwidth { 5 } else { 9 } {
        let mut receiver = Receiver::new(format!("t{index}"));
        (receiver.x, receiver.y) = (place(random), place(random));
        receiver.revenue = unit * f64::from(random.random_range(0..6));
        receiver.demand_mbps = 0.5 * f64::from(random.random_range(0..6));
        instance.receivers.push(receiver);
        let top = if random.random() { strongest } else { -110 };
        let mut gain = || {
            random
                .random_bool(0.9)
                .then(|| f64::from(if random.random_bool(0.1) { -165 } else { top - random.random_range(0..25) }))
        };
        instance.gain_db.push(instance.transmitters.iter().map(|_| gain()).collect());
    }
    instance
}

pub fn settings(heuristics: bool, separators: Option<&[&str]>) -> Settings {
    let mut settings = Settings::default();
    (settings.gap, settings.heuristics) = (1e-6, heuristics);
    settings.separators = separators.map(|names| names.iter().map(|&name| name.into()).collect());
    settings
}

fn proved(planner: Planner, instance: &Instance, context: &str) -> Solution {
    let solution = planner.solve().unwrap_or_else(|error| panic!("{context}: {error}"));
    assert_eq!(solution.status, Status::Optimal, "{context}");
    assert!(close(solution.bound, solution.evaluation.revenue), "{context}");
    assert_really_served(instance, &solution);
    solution
}

pub const ON_ANY_POWERS: [(Method, Option<&[&str]>); 6] = [
    (Method::Auto, None),
    (Method::BigM, None),
    (Method::BigM, Some(&["two-cycle", "gub-cover"])),
    (Method::Indicators, Some(&["negative-cycle"])),
    (Method::Cycles, None),
    (Method::Cycles, Some(&[])),
];

pub const ON_LEVELS: [(Method, Option<&[&str]>); 5] = [
    (Method::BigM, Some(&["single-interferer"])),
    (Method::PowerIndexed, None),
    (Method::PowerIndexed, Some(&["gub-cover", "negative-cycle"])),
    (Method::Wplan, None),
    (Method::WplanCold, Some(&[])),
];

/// The known optimum makes the solver check every cut and pruning on the way.
#[test]
fn every_method_equals_enumeration_on_listed_powers() {
    // The last seed has big-M rows that the simplex misjudges unless they are relaxed.
    for seed in (0..cases(120)).chain([776]) {
        let instance = tiny(seed, false, &mut Random::seed_from_u64(seed));
        let (revenue, plan) = optimum(&instance, 1.0);
        for (method, separators) in ON_ANY_POWERS.into_iter().chain(ON_LEVELS) {
            let context = format!("seed {seed}, {method:?}, {separators:?}");
            let mut planner = Planner::new(&instance).method(method).settings(settings(seed % 3 == 0, separators));
            if seed % 5 < 2 {
                planner = planner.known_optimum(plan.clone());
            }
            let found = proved(planner, &instance, &context).evaluation.revenue;
            assert!(close(found, revenue), "{context}: {found} for {revenue}");
        }
    }
}

#[test]
fn the_methods_agree_on_continuous_powers_and_no_grid_beats_them() {
    let mut beats_grid = 0;
    for seed in (0..cases(64)).chain([212, 668]) {
        let instance = tiny(seed, true, &mut Random::seed_from_u64(seed));
        let on_grid = optimum(&instance, 7.5).0;
        let revenues = ON_ANY_POWERS.map(|(method, separators)| {
            let planner = Planner::new(&instance).method(method).settings(settings(seed % 3 == 0, separators));
            proved(planner, &instance, &format!("seed {seed}, {method:?}, {separators:?}")).evaluation.revenue
        });
        assert!(revenues.iter().all(|&revenue| close(revenue, revenues[0])), "seed {seed}: {revenues:?}");
        assert!(revenues[0] > on_grid || close(revenues[0], on_grid), "seed {seed}");
        beats_grid += usize::from(!close(revenues[0], on_grid));
    }
    assert!(beats_grid > 3, "{beats_grid}");
}

pub fn generated(preset: &str, receivers: usize, transmitters: usize, levels: usize, seed: u64) -> Instance {
    let mut recipe = Recipe::preset(preset).unwrap();
    (recipe.receivers, recipe.transmitters, recipe.levels) = (receivers, transmitters, Some(levels));
    recipe.generate(seed).unwrap()
}

/// Long ladders put several levels in a cell, and many transmitters make many tables.
#[test]
fn the_tree_alone_equals_enumeration_on_larger_instances() {
    for seed in 0..cases(12) {
        let (transmitters, levels) = [(3, 17), (4, 8), (6, 3), (11, 1)][seed as usize % 4];
        let mut instance = generated("s1", 30, transmitters, levels, seed);
        instance.profiles[0].sir_db = [8.5, -1.0, 3.0][seed as usize % 3];
        instance
            .receivers
            .iter_mut()
            .zip(0..)
            .for_each(|(receiver, index)| receiver.revenue += f64::from(index % 3) * 0.25 * (seed % 2) as f64);
        let (revenue, plan) = optimum(&instance, 1.0);
        let planner = || Planner::new(&instance).settings(settings(false, None));
        for planner in [planner(), planner().known_optimum(plan)] {
            assert!(
                close(proved(planner, &instance, &format!("seed {seed}")).evaluation.revenue, revenue),
                "seed {seed}"
            );
        }
    }
}

/// Single precision cannot hold both revenues, so the bound must allow for what it loses.
#[test]
fn small_revenues_count_beside_huge_ones() {
    for seed in 0..cases(16) {
        let mut instance = generated("s1", 25, 4, 6, seed);
        instance.receivers.iter_mut().step_by(6).for_each(|receiver| receiver.revenue = 1e9);
        let mut exact = settings(false, None);
        exact.gap = 0.0;
        let solution = proved(Planner::new(&instance).settings(exact), &instance, &format!("seed {seed}"));
        assert_eq!(solution.evaluation.revenue, optimum(&instance, 1.0).0, "seed {seed}");
    }
}

/// The plan in the variables of a formulation, or `None` if it uses a link that the formulation does without.
fn point(instance: &Instance, model: &Model, plan: &Plan) -> Option<Vec<f64>> {
    let number = |id: &str| id[1..].parse::<usize>().unwrap() + 1;
    let mut ones = Vec::new();
    for (index, transmitter) in instance.transmitters.iter().enumerate() {
        let Powers::Levels(mut levels) = powers(instance, index).clone() else { unreachable!() };
        levels.sort_by(f64::total_cmp);
        levels.dedup();
        ones.push(plan.transmitters.get(&transmitter.id).map_or(format!("z_b{}_off", index + 1), |on| {
            format!("z_b{}_f{}_l{}", index + 1, on.channel, levels.partition_point(|&level| level <= on.power_dbm))
        }));
    }
    for (id, service) in plan.served.iter().filter(|served| instance.receivers[number(served.0) - 1].revenue > 0.0) {
        let profile =
            if instance.bandwidth_mhz.is_some() && service.profile.as_deref() == Some("fast") { 1 } else { 2 };
        ones.push(format!(
            "x_t{}_b{}_f{}_h{profile}",
            number(id),
            number(&service.server),
            plan.transmitters[&service.server].channel
        ));
    }
    let point: Vec<f64> = model.vars().map(|var| f64::from(ones.contains(&model.var_name(var)))).collect();
    (point.iter().sum::<f64>() == ones.len() as f64).then_some(point)
}

#[test]
fn every_plan_meets_every_compact_formulation() {
    let mut checked = 0;
    for seed in 0..cases(24) {
        let instance = tiny(seed, false, &mut Random::seed_from_u64(seed));
        let plans = all_plans(&instance, 1.0);
        for method in [Method::BigM, Method::Indicators, Method::PowerIndexed] {
            let model = Planner::new(&instance).method(method).formulation().unwrap();
            for (revenue, point) in
                plans.iter().filter_map(|(revenue, plan)| Some((revenue, point(&instance, &model, plan)?)))
            {
                assert_eq!(model.check(&point), Ok(()), "seed {seed}, {method:?}");
                assert!(close(model.objective_value(&point), *revenue));
                checked += 1;
            }
        }
    }
    assert!(checked > 4000, "{checked}");
}

/// Proposition 2: with one server and one interferer, the starting rows are the convex hull of the plans.
#[test]
fn single_interferer_rows_have_integral_vertices() {
    let (mut random, mut fractional_big_m) = (Random::seed_from_u64(0), 0);
    for _ in 0..cases(200) {
        let levels = Powers::Levels((0..6).map(|_| random.random_range(20.0..40.0)).collect());
        let mut instance = Instance::new(-100.0, levels, vec![Profile::new("only", 15.0, 1.0)]);
        instance.transmitters = vec![Transmitter::new("server"), Transmitter::new("interferer")];
        instance.receivers = vec![Receiver::new("t")];
        instance.gain_db =
            vec![vec![Some(random.random_range(-118.0..-105.0)), Some(random.random_range(-135.0..-126.0))]];
        let [covers, big_m] = [Method::PowerIndexed, Method::BigM]
            .map(|method| Planner::new(&instance).method(method).formulation().unwrap());
        let costs: Expr = covers.vars().map(|var| (var, random.random_range(0.0..1.0))).collect();
        let best = |mut model: Model| {
            model.maximize(costs.clone());
            Solver::new(&model).solve().unwrap()
        };
        let is_whole = |values: &[f64]| values.iter().all(|value| (value - value.round()).abs() < 1e-9);
        let vertex = best(covers.relaxed());
        assert!(is_whole(vertex.values.as_ref().unwrap()));
        assert_eq!(big_m.check(vertex.values.as_ref().unwrap()), Ok(()));
        fractional_big_m += usize::from(!is_whole(&best(big_m.relaxed()).values.unwrap()));
    }
    assert!(fractional_big_m > 20, "{fractional_big_m}");
}

#[test]
fn a_limit_leaves_a_plan_and_a_valid_bound() {
    let instance = generated("s1", 64, 8, 5, 3);
    let best = proved(Planner::new(&instance), &instance, "no limit");
    for method in [Method::Auto, Method::BigM, Method::PowerIndexed, Method::Wplan, Method::Cycles] {
        let [mut few_nodes, mut no_time, cancelled] = [(); 3].map(|()| settings(false, None));
        (few_nodes.node_limit, few_nodes.root_cut_rounds, no_time.time_limit) = (Some(2), 2, Some(Default::default()));
        cancelled.cancel.cancel();
        for (settings, status) in
            [(few_nodes, Status::NodeLimit), (no_time, Status::TimeLimit), (cancelled, Status::Interrupted)]
        {
            let solution = Planner::new(&instance).method(method).settings(settings).solve().unwrap();
            assert_eq!(solution.status, status, "{method:?}");
            assert!(solution.nodes <= 2 && solution.bound >= best.evaluation.revenue, "{method:?}");
            assert_really_served(&instance, &solution);
        }
        let mut no_memory = settings(false, None);
        no_memory.memory_limit = Some(1);
        let started =
            Planner::new(&instance).method(method).settings(no_memory).start(best.plan.clone()).solve().unwrap();
        assert_eq!(
            (started.status, started.evaluation.revenue),
            (Status::MemoryLimit, best.evaluation.revenue),
            "{method:?}"
        );
    }
}

#[test]
fn runs_repeat() {
    for instance in [generated("s1", 64, 8, 9, 1), generated("r1", 40, 5, 3, 1), generated("dvb7", 60, 9, 3, 1)] {
        let run = || {
            let mut settings = settings(true, None);
            settings.node_limit = Some(300);
            let solution = Planner::new(&instance).settings(settings).solve().unwrap();
            assert_really_served(&instance, &solution);
            (solution.plan, solution.nodes, solution.bound)
        };
        assert_eq!(run(), run());
    }
}

#[test]
fn generated_instances_survive_writing_and_reading() {
    for preset in ["s1", "r1", "q1", "dvb7"] {
        let recipe = Recipe::preset(preset).unwrap();
        let instance = recipe.generate(7).unwrap();
        assert_eq!(
            Instance::from_json(&JsonFile::from_text(instance.to_json().unwrap()).unwrap()),
            Ok(instance.clone())
        );
        assert_eq!(recipe.generate(7).unwrap(), instance);
        assert_ne!(recipe.generate(8).unwrap().gain_db, instance.gain_db);
    }
}

const SMALL: &str = r#"{"format": 1, "problem": "coverage", "noise_dbm": -100, "power_dbm": [30, 40], "bandwidth_mhz": 3,
    "profiles": [{"name": "slow", "sir_db": 10}, {"name": "fast", "sir_db": 20, "bits_per_hz": 2}],
    "transmitters": [{"id": "a"}, {"id": "b", "power_dbm": {"max": 35}}],
    "receivers": [{"id": "r", "demand_mbps": 2}, {"id": "s", "revenue": 4, "demand_mbps": 2}],
    "gain_db": [[-130, null], [-120, -125]]}"#;

#[test]
fn bad_instances_are_refused_by_field() {
    let read = |text: &str| JsonFile::from_text(text).and_then(|file| Instance::from_json(&file));
    for (from, to, field) in [
        ("\"noise_dbm\"", "\"noise\"", "noise"),
        ("-100", "1e999", "noise_dbm"),
        ("[30, 40]", "[30, 4000]", "power_dbm[1]"),
        ("[30, 40]", "40", "power_dbm"),
        ("\"power_dbm\": [30, 40],", "", "transmitters[0].power_dbm"),
        ("{\"max\": 35}", "{\"most\": 35}", "transmitters[1].power_dbm.most"),
        ("\"bandwidth_mhz\": 3", "\"bandwidth_mhz\": -3", "bandwidth_mhz"),
        ("\"bandwidth_mhz\": 3", "\"channels\": 0", "channels"),
        ("\"bandwidth_mhz\": 3", "\"channels\": 1.5", "channels"),
        ("\"bandwidth_mhz\": 3", "\"guard_interval_us\": 3", "transmitters[0].x"),
        ("\"fast\"", "\"slow\"", "profiles[1].name"),
        ("\"bits_per_hz\": 2", "\"bits_per_hz\": 0", "profiles[1].bits_per_hz"),
        ("\"id\": \"b\"", "\"id\": \"a\"", "transmitters[1].id"),
        ("\"id\": \"s\"", "\"id\": \"r\"", "receivers[1].id"),
        ("\"revenue\": 4", "\"revenue\": -4", "receivers[1].revenue"),
        ("[-130, null], ", "", "gain_db"),
        ("[-120, -125]", "[-120]", "gain_db[1]"),
        ("-125", "\"NaN\"", "gain_db[1][1]"),
    ] {
        assert_eq!(read(&SMALL.replace(from, to)).unwrap_err().field.as_deref(), Some(field), "{to}");
    }
    let mut instance = read(SMALL).unwrap();
    assert!(matches!(Planner::new(&instance).method(Method::Wplan).solve(), Err(Error::Instance(_))));
    instance.gain_db[0][0] = Some(f64::NAN);
    assert!(Planner::new(&instance).solve().unwrap_err().to_string().starts_with("gain_db[0][0]"));
}

#[test]
fn the_check_takes_ties_and_names_each_fault() {
    let instance = Instance::from_json(&JsonFile::from_text(SMALL).unwrap()).unwrap();
    let check = |on: &[(&str, f64, u32)], served: &[(&str, &str, &str)]| {
        let mut plan = Plan::default();
        plan.transmitters = on.iter().map(|&(id, dbm, channel)| (id.into(), Emission::new(dbm, channel))).collect();
        plan.served = served.iter().map(|&(id, server, profile)| (id.into(), Service::new(server, profile))).collect();
        instance.check(&plan).map(|evaluation| evaluation.revenue).map_err(|error| error.to_string())
    };
    let (loud, both) = (("a", 40.0, 1), [("r", "a", "slow"), ("s", "a", "fast")]);
    assert_eq!(check(&[loud], &both), Ok(5.0));
    for (result, cause) in [
        (check(&[loud, ("b", -50.0, 1)], &both), "SIR"),
        (check(&[loud], &[both[0], ("s", "a", "slow")]), "MHz"),
        (check(&[("a", 35.0, 1)], &[]), "may not send"),
        (check(&[("b", 35.1, 1)], &[]), "may not send"),
        (check(&[("a", 40.0, 2)], &[]), "channel"),
        (check(&[], &both), "is off"),
        (check(&[("c", 40.0, 1)], &[]), "no transmitter"),
        (check(&[loud], &[("t", "a", "slow")]), "no receiver"),
        (check(&[loud], &[("r", "a", "other")]), "no profile"),
    ] {
        assert!(result.as_ref().is_err_and(|error| error.contains(cause)), "{result:?}");
    }
}
