//! Networks without a table of gains, against the same networks with one.

use rand::seq::IndexedRandom;
use rand::{RngExt, SeedableRng};
use rand_xoshiro::Xoshiro256PlusPlus as Random;
use serde_json::{Value, json};
use wavecut::formats::JsonFile;
use wavecut::problem::{Registry, Request};
use wavecut::report::PlanView;
use wavecut::wireless::Propagation;
use wavecut::wireless::coverage::{Emission, Instance, Method, Plan, Planner, Powers, Profile, Recipe, Site, Solution};
use wavecut::{Settings, Status};

use super::coverage::{all_plans, assert_really_served, close};
use crate::support::cases;

fn city(receivers: usize, transmitters: usize, seed: u64) -> Instance {
    let mut recipe = Recipe::preset("city").unwrap();
    (recipe.receivers, recipe.transmitters) = (receivers, transmitters);
    recipe.generate(seed).unwrap()
}

fn with_table(instance: &Instance) -> Instance {
    let mut twin = instance.clone();
    twin.gain_db = instance.modelled_gains().unwrap();
    twin
}

/// However small the network is, it gets no table.
fn lean(nodes: u64) -> Settings {
    let mut settings = Settings::default();
    ["coverage.table_gains", "coverage.city_transmitters"].into_iter().for_each(|name| settings.set(name, 0).unwrap());
    settings.set("coverage.multiplier_sweeps", 50).unwrap();
    (settings.node_limit, settings.gap) = (Some(nodes), 1e-6);
    settings
}

fn solve(instance: &Instance, settings: &Settings) -> Solution {
    Planner::new(instance).settings(settings.clone()).solve().unwrap()
}

/// Sectors, a bandwidth, a guard interval and costs, each in some of the cases.
fn vary(instance: &mut Instance, random: &mut Random) {
    instance.channels = random.random_range(1..=3);
    instance.guard_interval_us = random.random_bool(0.3).then(|| random.random_range(0.0..5.0));
    instance.bandwidth_mhz = random.random_bool(0.3).then_some(3.0);
    instance.profiles =
        vec![Profile::new("slow", *[6.0, -3.0].choose(random).unwrap(), 1.0), Profile::new("fast", 12.0, 2.0)];
    instance.receivers.iter_mut().for_each(|own| own.demand_mbps = random.random_range(0.0..1.5));
    instance.sites = vec![Site::new("mast", 2.0)];
    for own in &mut instance.transmitters {
        own.azimuth_deg = random.random_bool(0.4).then(|| random.random_range(0.0..360.0));
        own.height_m = random.random_bool(0.3).then_some(60.0);
        own.site = random.random_bool(0.2).then(|| "mast".into());
    }
}

#[test]
fn plans_and_bounds_without_a_table_agree_with_enumeration() {
    let (mut best_found, mut proved, count) = (0, 0, cases(60));
    for seed in 0..count {
        let (mut instance, random) = (city(7, 3, seed), &mut Random::seed_from_u64(seed));
        vary(&mut instance, random);
        instance.budget = random.random_bool(0.3).then_some(3.0);
        let twin = with_table(&instance);
        let best = all_plans(&twin, 1.0)
            .into_iter()
            .filter(|own| twin.check(&own.1).is_ok())
            .map(|own| own.0)
            .fold(0.0, f64::max);
        let solution = solve(&instance, &lean(10_000));
        assert_really_served(&twin, &solution);
        assert!(solution.evaluation.revenue <= best && best <= solution.bound, "{seed}: {best} {solution:?}");
        assert!(solution.status != Status::Optimal || solution.evaluation.revenue == best, "{seed}");
        best_found += u64::from(solution.evaluation.revenue == best);
        proved += u64::from(solution.status == Status::Optimal);
    }
    assert!(4 * best_found > 3 * count && 3 * proved > count, "{best_found} {proved}");
}

/// The network is large enough to be checked without a table. A threshold is put a hair above and below a receiver's exact
/// ratio, which no estimate could tell apart.
#[test]
fn the_check_without_a_table_gives_the_exact_verdict() {
    for seed in 0..4 {
        let (mut instance, random) = (city(3010, 1000, seed), &mut Random::seed_from_u64(seed));
        vary(&mut instance, random);
        (instance.bandwidth_mhz, instance.guard_interval_us) = (None, (seed == 0).then_some(3.0));
        let emissions = instance.transmitters.iter().map(|own| {
            let power = *[20.0, 20.0, 40.0].choose(random).unwrap();
            (own.id.clone(), Emission::new(power, random.random_range(1..=instance.channels)))
        });
        let (given, twin) = (Plan::unassigned(emissions.collect()), with_table(&instance));
        let mut plan = instance.assigned(&given).unwrap();
        assert!(plan.served.len() > 100 && plan.served.keys().eq(twin.assigned(&given).unwrap().served.keys()));
        assert_eq!(instance.check(&plan).unwrap(), twin.check(&plan).unwrap());

        let (id, service) = plan.served.pop_first().unwrap();
        plan.served = [(id.clone(), service.clone())].into();
        let mut exact = twin;
        exact.profiles.iter_mut().for_each(|own| own.sir_db = 400.0);
        let refusal = exact.check(&plan).unwrap_err().to_string();
        let ratio_db: f64 = refusal.split("its SIR is ").nth(1).unwrap().split(' ').next().unwrap().parse().unwrap();
        for (shift, holds) in [(-1e-7, true), (1e-7, false)] {
            instance.profiles.iter_mut().for_each(|own| own.sir_db = ratio_db + shift);
            assert_eq!(instance.check(&plan).is_ok(), holds, "{seed} {id}");
        }
    }
}

#[test]
fn every_variant_gives_a_valid_plan_that_repeats_on_any_number_of_threads() {
    for seed in 0..cases(8) {
        let (mut instance, random) = (city(900, 160, seed), &mut Random::seed_from_u64(seed));
        vary(&mut instance, random);
        instance.transmitters[7].required = true;
        instance.transmitters[9].power_dbm = Some(Powers::UpTo { max: 37.0 });
        (instance.budget, instance.target) = ((seed % 4 == 1).then_some(30.0), (seed % 4 == 2).then_some(0.15));
        let (twin, mut settings) = (with_table(&instance), lean(50));
        settings.threads = 1 + seed as usize % 3;
        let [solution, again] = [(); 2].map(|()| solve(&instance, &settings));
        assert_eq!((&solution.plan, solution.bound, solution.nodes), (&again.plan, again.bound, again.nodes));
        assert_really_served(&twin, &solution);
        assert!(solution.objective.is_some_and(|own| own > 0.0) && twin.check(&solution.plan).is_ok(), "{seed}");
        assert!(PlanView::coverage(&instance, &solution.plan).is_ok());
    }
}

#[test]
fn a_fixed_network_is_proved_without_a_table() {
    let mut instance = city(400, 60, 1);
    instance.power_dbm = Some(Powers::Levels(vec![40.0]));
    instance
        .transmitters
        .iter_mut()
        .zip(0..)
        .for_each(|(own, index)| (own.required, own.channel) = (true, Some(1 + index % 3)));
    let (solution, twin) = (solve(&instance, &lean(u64::MAX)), with_table(&instance));
    assert_eq!(solution.status, Status::Optimal);
    assert!(close(solution.bound, twin.check(&twin.standing_plan()).unwrap().revenue));
    instance.target = Some(0.999);
    assert_eq!(solve(&instance, &lean(u64::MAX)).status, Status::Infeasible);
}

#[test]
fn a_receiver_is_in_reach_however_far_it_is() {
    let mut instance = city(1, 1, 1);
    instance.propagation = Some(Propagation::LogDistance { exponent: 1.0, reference_loss_db: 0.0 });
    instance.receivers[0].x = Some(1e12);
    assert_eq!(solve(&instance, &lean(10)).objective, Some(instance.receivers[0].revenue));
}

#[test]
fn a_memory_limit_covers_the_network() {
    let (instance, mut settings) = (city(3000, 400, 1), Settings::default());
    let mut status = |instance: &Instance, megabytes: usize, method: Method| {
        (settings.memory_limit, settings.node_limit) = (Some(megabytes << 20), Some(0));
        Planner::new(instance).method(method).settings(settings.clone()).solve().unwrap().status
    };
    assert_eq!(status(&instance, 8, Method::Auto), Status::NodeLimit);
    assert_eq!(status(&instance, 2, Method::Auto), Status::MemoryLimit);
    assert_eq!(status(&instance, 8, Method::BigM), Status::MemoryLimit);
    assert_eq!(status(&with_table(&instance), 8, Method::Auto), Status::MemoryLimit);
}

/// The registry makes no table of a file of this size, and `Instance::from_json` does.
#[test]
fn listed_gains_count_without_a_table() {
    let mut document: Value = serde_json::from_str(&city(700, 150, 2).to_json().unwrap()).unwrap();
    let row = |to: usize| {
        (
            format!("t{to}"),
            json!({format!("b{}", 1 + to % 150): -100 - (to % 30) as i32, format!("b{}", 1 + (to + 1) % 150): null}),
        )
    };
    document["listed_gain_db"] = Value::Object((1..=700).step_by(2).map(row).collect());
    for has_model in [true, false] {
        document.as_object_mut().unwrap().retain(|key, _| has_model || key != "propagation");
        let (file, mut request) = (JsonFile::from_text(document.to_string()).unwrap(), Request::default());
        [("coverage.table_gains", 0), ("node_limit", 0)]
            .into_iter()
            .for_each(|(name, value)| request.set(name, value).unwrap());
        let answer = Registry::built_in().open_document(&file, &()).unwrap().solve(&request, &()).unwrap();
        let (twin, plan): (_, Plan) =
            (Instance::from_json(&file).unwrap(), serde_json::from_value(answer.solution).unwrap());
        let best = twin.check(&Plan::unassigned(plan.transmitters.clone())).unwrap();
        assert_eq!([Some(twin.check(&plan).unwrap().revenue), Some(best.revenue)], [answer.objective; 2]);
        assert!(best.served.iter().sum::<usize>() > 200);
    }
    document["listed_gain_db"]["t1"]["nobody"] = json!(-1);
    let refusal =
        Registry::built_in().open_document(&JsonFile::from_text(document.to_string()).unwrap(), &()).err().unwrap();
    assert!(refusal.to_string().contains("listed_gain_db.t1.nobody"), "{refusal}");
}
