//! Coverage with costs, sites, required transmitters, fixed channels, budgets and targets, against enumeration.

use rand::seq::IndexedRandom;
use rand::{RngExt, SeedableRng};
use rand_xoshiro::Xoshiro256PlusPlus as Random;
use wavecut::formats::JsonFile;
use wavecut::report::PlanView;
use wavecut::wireless::coverage::{Instance, Method, Plan, Planner, Site, Solution};
use wavecut::{Solver, Status};

use super::coverage::{ON_ANY_POWERS, ON_LEVELS, all_plans, assert_really_served, close, generated, settings, tiny};
use crate::support::cases;

/// Odd seeds get a target. Costs are whole for two seeds in three.
fn with_costs(mut instance: Instance, seed: u64, random: &mut Random) -> Instance {
    let unit = [1.0, 1500.0, 0.37][seed as usize % 3];
    let price = |random: &mut Random| unit * f64::from(random.random_range(0..6));
    instance.sites = (0..2).map(|index| Site::new(format!("s{index}"), price(random))).collect();
    for own in &mut instance.transmitters {
        (own.cost, own.required) = (price(random), random.random_bool(0.12));
        own.site = instance.sites.get(random.random_range(0..4)).map(|site| site.id.clone());
        own.channel = random.random_bool(0.2).then(|| random.random_range(1..=instance.channels));
    }
    let most = unit * 2.5 * instance.transmitters.len() as f64;
    instance.target = (seed % 2 == 1).then(|| *[0.2, 0.3, 0.4, 0.5, 0.7].choose(random).unwrap());
    instance.budget = (seed % 4 != 1).then(|| (most * random.random_range(0.25..0.9) / unit).round() * unit);
    instance
}

/// The cost of a plan that keeps the budget, has all that is required on, and keeps to the fixed channels.
fn cost(instance: &Instance, plan: &Plan) -> Option<f64> {
    let on = || instance.transmitters.iter().filter(|own| plan.transmitters.contains_key(&own.id));
    let built = instance.sites.iter().filter(|site| on().any(|own| own.site.as_ref() == Some(&site.id)));
    let cost: f64 = on().map(|own| own.cost).chain(built.map(|site| site.cost)).sum();
    let is_kept = instance.transmitters.iter().all(|own| match plan.transmitters.get(&own.id) {
        Some(emission) => own.channel.is_none_or(|fixed| fixed == emission.channel),
        None => !own.required,
    });
    (is_kept && cost <= instance.budget.unwrap_or(f64::MAX) * (1.0 + 1e-9)).then_some(cost)
}

/// Every plan that keeps those rules, with its revenue and its cost.
fn admissible(instance: &Instance, step: f64) -> Vec<(f64, f64, Plan)> {
    all_plans(instance, step)
        .into_iter()
        .filter_map(|(revenue, plan)| Some((revenue, cost(instance, &plan)?, plan)))
        .collect()
}

fn optimum<'a>(instance: &Instance, plans: &'a [(f64, f64, Plan)]) -> Option<(f64, &'a Plan)> {
    let total: f64 = instance.receivers.iter().map(|own| own.revenue).sum();
    match instance.target {
        None => plans.iter().map(|own| (own.0, &own.2)).max_by(|a, b| a.0.total_cmp(&b.0)),
        Some(share) => {
            let enough = plans.iter().filter(|own| own.0 * (1.0 + 1e-9) >= share * total);
            enough.map(|own| (own.1, &own.2)).min_by(|a, b| a.0.total_cmp(&b.0))
        }
    }
}

#[track_caller]
fn assert_solves(planner: Planner, instance: &Instance, optimum: Option<f64>, context: &str) -> Solution {
    let solution = planner.solve().unwrap_or_else(|error| panic!("{context}: {error}"));
    assert_eq!(solution.status, if optimum.is_some() { Status::Optimal } else { Status::Infeasible }, "{context}");
    assert_eq!(solution.objective.is_some(), optimum.is_some(), "{context}");
    if let Some((found, optimum)) = solution.objective.zip(optimum) {
        assert!(close(found, optimum) && close(solution.bound, optimum), "{context}: {found} for {optimum}");
        assert!(cost(instance, &solution.plan).is_some_and(|cost| close(cost, solution.evaluation.cost)), "{context}");
        assert_really_served(instance, &solution);
    }
    solution
}

#[test]
fn every_method_equals_enumeration() {
    let (mut proved, mut out_of_reach) = ([0; 2], 0);
    for seed in 0..cases(160) {
        let random = &mut Random::seed_from_u64(seed);
        let instance = with_costs(tiny(seed / 4, false, random), seed, random);
        let plans = admissible(&instance, 1.0);
        let best = optimum(&instance, &plans);
        for (method, separators) in ON_ANY_POWERS.into_iter().chain(ON_LEVELS) {
            let context = format!("seed {seed}, {method:?}, {separators:?}");
            let mut planner = Planner::new(&instance).method(method).settings(settings(seed % 7 < 2, separators));
            if let Some((_, plan)) = best.filter(|_| seed % 5 < 2) {
                planner = planner.known_optimum(plan.clone());
            }
            let solution = assert_solves(planner, &instance, best.map(|best| best.0), &context);
            if let Some(most) = plans.iter().map(|own| own.0).reduce(f64::max).filter(|_| best.is_none()) {
                assert!(
                    close(solution.evaluation.revenue, most) && close(solution.most_revenue.unwrap(), most),
                    "{context}"
                );
                out_of_reach += 1;
            }
        }
        proved[seed as usize % 2] += usize::from(best.is_some());
    }
    assert!(proved[0] > 40 && proved[1] > 30 && out_of_reach > 30, "{proved:?}, {out_of_reach}");
}

#[test]
fn the_methods_agree_on_continuous_powers_and_no_grid_beats_them() {
    for seed in 0..cases(64) {
        let random = &mut Random::seed_from_u64(seed);
        let instance = with_costs(tiny(seed / 4, true, random), seed, random);
        let first = Planner::new(&instance).solve().unwrap().objective;
        for (method, separators) in ON_ANY_POWERS {
            let planner = Planner::new(&instance).method(method).settings(settings(false, separators));
            assert_solves(planner, &instance, first, &format!("seed {seed}, {method:?}, {separators:?}"));
        }
        if let Some((on_grid, _)) = optimum(&instance, &admissible(&instance, 7.5)) {
            let found = first.unwrap();
            assert!(close(found, on_grid) || (found > on_grid) == instance.target.is_none(), "seed {seed}");
        }
    }
}

/// Here the budget binds deep in the tree.
#[test]
fn the_tree_alone_equals_enumeration_on_larger_instances_and_its_rules_fire() {
    let mut counts = wavecut::Statistics::default();
    for seed in 0..cases(32) {
        let kinds = [("s1", 30, 11, 1, 1), ("s1", 25, 7, 2, 1), ("dvb7", 20, 9, 1, 1), ("s1", 30, 8, 1, 2)];
        let (preset, receivers, transmitters, levels, channels) = kinds[seed as usize / 4 % kinds.len()];
        let mut instance = generated(preset, receivers, transmitters, levels, seed);
        // More noise makes the cells smaller, so that more of them are wanted.
        (instance.channels, instance.noise_dbm) = (channels, instance.noise_dbm + 6.0 * (seed / 4 % 3) as f64);
        let instance = with_costs(instance, seed, &mut Random::seed_from_u64(seed));
        let plans = admissible(&instance, 1.0);
        let best = optimum(&instance, &plans);
        for (threads, known) in [(1, None), (2, None), (1, best)] {
            let mut own = settings(false, None);
            own.threads = threads;
            let planner = known
                .into_iter()
                .fold(Planner::new(&instance).settings(own), |planner, known| planner.known_optimum(known.1.clone()));
            counts.absorb(
                &assert_solves(planner, &instance, best.map(|best| best.0), &format!("seed {seed}")).statistics,
            );
        }
    }
    for name in ["budget", "cover-bound"] {
        let row = counts.plugins.iter().find(|row| row.name == name).unwrap();
        assert!(row.closed > 0 && row.tightenings > 20, "{row:?}");
    }
}

#[test]
fn the_exported_models_have_the_optimum() {
    for seed in 0..cases(24) {
        let instance = with_costs(generated("s1", 12, 4, 2, seed), seed, &mut Random::seed_from_u64(seed));
        let best = optimum(&instance, &admissible(&instance, 1.0)).map(|best| best.0);
        let Ok(model) = Planner::new(&instance).method(Method::Indicators).formulation() else {
            assert_eq!(best, None, "seed {seed}");
            continue;
        };
        let found = Solver::new(&model).solve().unwrap().objective;
        assert!(
            found.zip(best).map_or(found == best, |(found, best)| close(found, best)),
            "seed {seed}: {found:?} for {best:?}"
        );
    }
}

/// Every plan with one transmitter fewer is worth less, by just what the report says that transmitter adds.
#[test]
fn nothing_is_left_on_that_adds_nothing() {
    let mut compared = 0;
    for (seed, variant) in (0..cases(90)).zip([0, 1, 4, 5].into_iter().cycle()) {
        let random = &mut Random::seed_from_u64(seed);
        let instance = with_costs(tiny(variant, false, random), 2 * seed, random);
        let method = [Method::Auto, Method::BigM, Method::Cycles][seed as usize % 3];
        let (solution, all) = (Planner::new(&instance).method(method).solve().unwrap(), all_plans(&instance, 1.0));
        let Some(revenue) = solution.objective else { continue };
        let table = PlanView::coverage(&instance, &solution.plan).unwrap().to_geojson();
        let features =
            serde_json::from_str::<serde_json::Value>(&table).unwrap()["features"].as_array().unwrap().clone();
        for own in instance.transmitters.iter().filter(|own| solution.plan.transmitters.contains_key(&own.id)) {
            let mut others = solution.plan.transmitters.clone();
            others.remove(&own.id);
            let without = all.iter().find(|plan| plan.1.transmitters == others).unwrap().0;
            assert!(own.required || (without < revenue && !close(without, revenue)), "seed {seed}: {}", own.id);
            let row = features.iter().map(|feature| &feature["properties"]).find(|row| row["id"] == *own.id).unwrap();
            assert!(
                (row["revenue_added"].as_f64().unwrap() - (revenue - without)).abs() <= 1e-9 * revenue.max(without),
                "seed {seed}"
            );
            compared += 1;
        }
    }
    assert!(compared > 80, "{compared}");
}

#[test]
fn a_plan_without_served_stands_for_the_best_assignment() {
    for seed in 0..cases(32) {
        let instance = tiny(seed, false, &mut Random::seed_from_u64(seed));
        for (revenue, plan) in all_plans(&instance, 1.0).into_iter().step_by(7) {
            let bare = Plan::unassigned(plan.transmitters);
            assert_eq!(serde_json::from_value::<Plan>(serde_json::json!(bare)).unwrap(), bare);
            assert!(close(instance.check(&bare).unwrap().revenue, revenue), "seed {seed}");
        }
    }
}

/// Without any search, the plan for a larger budget is at least as good as the hint, and that for a smaller one fits.
#[test]
fn a_hint_is_kept_as_far_as_the_budget_allows() {
    let mut instance = generated("s1", 64, 10, 3, 2);
    instance.budget = Some(3.0);
    let best = Planner::new(&instance).solve().unwrap();
    let mut at_once = settings(false, None);
    at_once.node_limit = Some(0);
    for (budget, least) in [(5.0, best.evaluation.revenue), (2.0, best.evaluation.revenue / 2.0)] {
        instance.budget = Some(budget);
        let planner = || Planner::new(&instance).settings(at_once.clone());
        let hinted = planner().hint(best.plan.clone()).solve().unwrap().evaluation;
        assert!(hinted.revenue >= least && hinted.cost <= budget, "{hinted:?}");
        assert_eq!(planner().solve().unwrap().objective, Some(0.0));
    }
}

const MAST: &str = r#"{"format": 1, "problem": "coverage", "noise_dbm": -100, "power_dbm": [30], "channels": 2,
    "profiles": [{"name": "h", "sir_db": 10}], "budget": 12, "target": 0.5, "sites": [{"id": "hill", "cost": 10}],
    "transmitters": [{"id": "a", "site": "hill", "required": true, "channel": 2}, {"id": "b", "site": "hill"}, {"id": "c", "cost": 2}],
    "receivers": [{"id": "r"}, {"id": "s", "revenue": 2}], "gain_db": [[-110, null, null], [null, -110, -110]]}"#;

#[test]
fn bad_costs_are_refused_by_field() {
    for (from, to, field) in [
        ("\"cost\": 2", "\"cost\": -2", "transmitters[2].cost"),
        ("\"cost\": 10", "\"cost\": -10", "sites[0].cost"),
        ("\"cost\": 10}", "\"cost\": 10}, {\"id\": \"hill\", \"cost\": 1}", "sites[1].id"),
        ("\"id\": \"hill\"", "\"id\": \"dale\"", "transmitters[0].site"),
        ("\"budget\": 12", "\"budget\": -1", "budget"),
        ("0.5", "0", "target"),
        ("0.5", "95", "target"),
        ("true", "1", "transmitters[0].required"),
        ("\"channel\": 2", "\"channel\": 3", "transmitters[0].channel"),
        ("\"cost\": 2", "\"azimuth_deg\": 20", "transmitters[2].azimuth_deg"),
    ] {
        let read = JsonFile::from_text(MAST.replace(from, to)).and_then(|file| Instance::from_json(&file));
        assert_eq!(read.unwrap_err().field.as_deref(), Some(field), "{to}");
    }
}

#[test]
fn the_check_pays_for_a_site_once_and_names_each_fault() {
    let instance = Instance::from_json(&JsonFile::from_text(MAST).unwrap()).unwrap();
    let check = |on: &[(&str, u32)]| {
        let on = on.iter().map(|&(id, channel)| (id.into(), wavecut::wireless::coverage::Emission::new(30.0, channel)));
        instance.check(&Plan::unassigned(on.collect())).map(|own| own.cost).map_err(|error| error.to_string())
    };
    assert_eq!(check(&[("a", 2), ("b", 1)]), Ok(12.0));
    for (result, cause) in [
        (check(&[("b", 1)]), "\"a\" is required"),
        (check(&[("a", 1), ("b", 1)]), "may use only 2"),
        (check(&[("a", 2), ("c", 1)]), "it costs 13, and the budget is 12"),
        (check(&[("a", 2)]), "the target needs 1.5"),
    ] {
        assert!(result.as_ref().is_err_and(|error| error.contains(cause)), "{result:?}");
    }
}
