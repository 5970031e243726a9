//! Access point placement against three-level enumeration.

use std::collections::HashMap;
use std::time::Duration;

use rand::{RngExt, SeedableRng};
use wavecut::formats::JsonFile;
use wavecut::wireless::placement::{
    CheckError, Generator, Instance, Jamming, Layout, Method, Outcome, Place, Solution, Utility, attack_model, check,
    compare_layouts, solve,
};
use wavecut::{Settings, Solver, Status, Stop};

use crate::support::cases;

type Random = rand_xoshiro::Xoshiro256PlusPlus;

fn exact() -> Settings {
    let mut settings = Settings::default();
    settings.gap = 1e-9;
    settings
}

fn solved(instance: &Instance, method: Method) -> Outcome {
    let outcome = solve(instance, method, &exact(), |_| {}).unwrap();
    assert_eq!(outcome.status, Status::Optimal, "{method:?} on {}", instance.to_json().unwrap());
    outcome
}

fn optimum(instance: &Instance) -> f64 {
    solved(instance, Method::Auto).objective.unwrap()
}

fn close(a: f64, b: f64) -> bool {
    (a - b).abs() <= 1e-6 * a.max(b)
}

fn distance(a: &Place, b: &Place) -> f64 {
    (a.x - b.x).hypot(a.y - b.y)
}

fn subsets(all: usize, some: u32) -> Vec<Vec<usize>> {
    let masks = (0..1_usize << all).filter(|mask| mask.count_ones() == some);
    masks.map(|mask| (0..all).filter(|at| mask >> at & 1 == 1).collect()).collect()
}

/// The best assignment of one period, by dynamic programming over the access points' loads.
fn utility(instance: &Instance, period: usize, sites: &[usize], spots: &[usize]) -> f64 {
    let radio = instance.radio;
    let gain = |a, b| (radio.reference_distance / distance(a, b)).min(1.0).powf(radio.exponent);
    let milliwatts = |dbm: f64| 10_f64.powf(dbm / 10.0);
    let base = instance.capacity as usize + 1;
    let mut best = vec![0.0_f64; base.pow(sites.len() as u32)];
    for user in &instance.periods[period].users {
        let before = best.clone();
        for (slot, site) in sites.iter().map(|&site| &instance.sites[site]).enumerate() {
            let mut jammers = spots.iter().map(|&spot| &instance.jammer_sites[spot]);
            let alive = match instance.jamming {
                Jamming::Radius { radius } => jammers.all(|at| distance(at, user).min(distance(at, site)) > radius),
                Jamming::Additive { power_dbm, noise_dbm, sinr_db } => {
                    let jamming: f64 = jammers.map(|at| milliwatts(power_dbm) * gain(at, user)).sum();
                    milliwatts(radio.power_dbm) * gain(user, site) / (milliwatts(noise_dbm) + jamming)
                        >= milliwatts(sinr_db)
                }
                _ => unreachable!(),
            };
            let worth = match instance.utility {
                Utility::Signal => gain(user, site),
                Utility::Connections => 1.0,
                _ => (gain(user, site) / instance.tolerance.unwrap()).min(1.0),
            };
            let seat = base.pow(slot as u32);
            if alive && distance(user, site) <= instance.range {
                for loads in (0..best.len()).filter(|loads| !(loads / seat).is_multiple_of(base)) {
                    best[loads] = best[loads].max(before[loads - seat] + worth);
                }
            }
        }
    }
    best[best.len() - 1]
}

/// The worst attack, by a shortest path over all ordered placements of the jammers.
fn worst(instance: &Instance, sites: &[usize]) -> f64 {
    let spots = &instance.jammer_sites;
    let placements = |allowed: &dyn Fn(usize, usize) -> bool| {
        (0..instance.jammers as usize).fold(vec![Vec::new()], |partial: Vec<Vec<usize>>, jammer| {
            let longer = partial.iter().flat_map(|taken| {
                let free = (0..spots.len()).filter(move |&spot| !taken.contains(&spot) && allowed(jammer, spot));
                free.map(|spot| [&taken[..], &[spot]].concat())
            });
            longer.collect()
        })
    };
    let limit = instance.move_limit.unwrap_or(f64::INFINITY);
    let formations = subsets(spots.len(), instance.jammers);
    let index: HashMap<_, _> = formations.iter().cloned().zip(0..).collect();
    let origins = |to: &Vec<usize>| -> Vec<usize> {
        let mut found = placements(&|jammer, spot| distance(&spots[spot], &spots[to[jammer]]) <= limit);
        found.iter_mut().for_each(|placement| placement.sort());
        found.iter().map(|placement| index[placement]).collect()
    };
    let origins: Vec<_> = formations.iter().map(origins).collect();
    let totals = (0..instance.periods.len()).fold(vec![0.0; formations.len()], |totals, period| {
        let cheapest = |origins: &Vec<usize>| origins.iter().map(|&from| totals[from]).fold(f64::INFINITY, f64::min);
        formations
            .iter()
            .zip(&origins)
            .map(|(at, from)| cheapest(from) + utility(instance, period, sites, at))
            .collect()
    });
    totals.into_iter().fold(f64::INFINITY, f64::min)
}

fn enumerated(instance: &Instance) -> f64 {
    subsets(instance.sites.len(), instance.access_points).iter().map(|sites| worst(instance, sites)).fold(0.0, f64::max)
}

/// Both models and all utilities in turn.
fn tiny(seed: u64) -> Generator {
    let (mut random, mut generator) = (Random::seed_from_u64(seed), Generator::default());
    (generator.seed, generator.side, generator.range) = (seed, Some(100.0), Some(random.random_range(25.0..90.0)));
    (generator.sites, generator.access_points) = (random.random_range(4..=6), random.random_range(1..=3));
    (generator.jammer_sites, generator.jammers) = (random.random_range(3..=7), random.random_range(0..=2));
    (generator.users, generator.varying_users) = (random.random_range(2..=9), true);
    (generator.periods, generator.capacity) = (random.random_range(1..=3), random.random_range(1..=3));
    generator.move_limit = Some([0.0, 35.0, 55.0, f64::INFINITY][random.random_range(0..4)]);
    generator.utility = Utility::NAMED[seed as usize % 3].1;
    (generator.radio.reference_distance, generator.radio.exponent) =
        [(10.0, 2.0), (1.0, 4.0)][usize::from(seed.is_multiple_of(7))];
    generator.jamming = Some(match seed % 2 {
        0 => Jamming::Radius { radius: random.random_range(8.0..35.0) },
        _ => Jamming::Additive { power_dbm: random.random_range(5.0..18.0), noise_dbm: -55.0, sinr_db: 2.0 },
    });
    generator
}

/// Too large to enumerate, and small enough for every method.
fn medium(seed: u64) -> Instance {
    let mut generator = tiny(seed);
    (generator.sites, generator.access_points, generator.jammer_sites, generator.jammers) = (10, 4, 9, 2);
    (generator.users, generator.capacity, generator.periods, generator.side) = (20, 5, 3, Some(150.0));
    generator.generate().unwrap()
}

#[test]
fn every_method_equals_three_level_enumeration() {
    for seed in 0..cases(240) {
        let instance = tiny(seed).generate().unwrap();
        let truth = enumerated(&instance);
        for &(name, method) in Method::NAMED {
            let outcome = solved(&instance, method);
            assert!(close(outcome.objective.unwrap(), truth), "seed {seed}, {name}: {outcome:?} against {truth}");
            assert!(close(outcome.bound, truth), "seed {seed}, {name}: the bound {} against {truth}", outcome.bound);
            assert!(close(check(&instance, &outcome.solution.unwrap(), &Stop::default()).unwrap(), truth));
        }
    }
}

#[test]
fn both_proofs_find_the_worst_attack_of_several_jammers() {
    for seed in 0..cases(60) {
        let mut generator = tiny(seed);
        (generator.sites, generator.access_points, generator.jammer_sites, generator.jammers) = (3, 3, 10, 3);
        (generator.users, generator.periods, generator.side) = (14, 4, Some(140.0));
        generator.move_limit = Some([30.0, 50.0, 65.0][seed as usize / 6 % 3]);
        let instance = generator.generate().unwrap();
        let truth = worst(&instance, &[0, 1, 2]);
        for method in [Method::Auto, Method::BranchAndBound] {
            assert!(close(solved(&instance, method).objective.unwrap(), truth), "seed {seed}, {method:?}");
        }
        if seed % 6 == 4 {
            let model = attack_model(&instance).unwrap();
            assert!(close(Solver::new(&model).settings(exact()).solve().unwrap().objective.unwrap(), truth));
        }
    }
}

#[test]
fn the_methods_agree_on_larger_instances_and_threads_change_nothing() {
    for seed in 0..cases(18) {
        let instance = medium(seed);
        let alone = solved(&instance, Method::Auto);
        for method in [Method::BranchAndBound, Method::Enumeration] {
            assert!(close(solved(&instance, method).objective.unwrap(), alone.objective.unwrap()), "seed {seed}");
        }
        let mut settings = exact();
        settings.threads = 3;
        let shared = solve(&instance, Method::Auto, &settings, |_| {}).unwrap();
        assert_eq!((shared.solution, shared.nodes), (alone.solution, alone.nodes));
    }
}

#[test]
fn another_jammer_never_helps_and_another_access_point_never_hurts() {
    let (mut harmed, mut helped) = (0, 0);
    for seed in 1000..1000 + cases(150) {
        let instance = tiny(seed).generate().unwrap();
        let (mut more_jammers, mut more_points) = (instance.clone(), instance.clone());
        more_jammers.jammers += 1;
        more_points.access_points += 1;
        let [plain, jammed, built] = [instance, more_jammers, more_points].map(|instance| optimum(&instance));
        assert!(jammed <= plain * (1.0 + 1e-8) && built >= plain * (1.0 - 1e-8), "seed {seed}");
        (harmed, helped) = (harmed + usize::from(jammed < plain), helped + usize::from(built > plain));
    }
    assert!(harmed > 50 && helped > 50);
}

#[test]
fn a_limit_leaves_a_true_objective_and_a_valid_bound() {
    let mut cut_short = 0;
    for seed in 0..cases(12) {
        let instance = medium(seed);
        let truth = optimum(&instance);
        for (&(name, method), limit) in Method::NAMED.iter().flat_map(|method| (0..6).map(move |limit| (method, limit)))
        {
            let mut settings = exact();
            match limit {
                0 => settings.time_limit = Some(Duration::ZERO),
                1 => settings.node_limit = Some(1),
                2 => settings.node_limit = Some(7),
                3 => settings.memory_limit = Some(1),
                4 => settings.gap = 0.3,
                _ => {}
            }
            let cancel = settings.cancel.clone();
            let outcome = solve(&instance, method, &settings, |progress| {
                assert!(progress.bound.is_none_or(|bound| bound >= truth * (1.0 - 1e-6)), "seed {seed}, {name}");
                if limit == 5 && progress.improved {
                    cancel.cancel();
                }
            });
            let Outcome { status, objective, bound, solution, .. } = outcome.unwrap();
            assert!(bound >= truth * (1.0 - 1e-6), "seed {seed}, {name}, limit {limit}: {bound} is below {truth}");
            if let Some(solution) = solution {
                assert!(close(check(&instance, &solution, &Stop::default()).unwrap(), objective.unwrap()));
            }
            assert!(status != Status::Optimal || bound <= objective.unwrap() * (1.0 + settings.gap + 1e-6));
            cut_short += usize::from(status != Status::Optimal);
        }
    }
    assert!(cut_short > 80, "{cut_short}");
}

/// Each jammer can silence one of two access points, and the users change sides between the periods.
const CORRIDOR: &str = r#"{"format": 1, "problem": "placement", "access_points": 2, "capacity": 2, "range": 30,
 "utility": "connections", "radio": {"power_dbm": 20, "reference_distance": 10, "exponent": 2},
 "jammers": 1, "move_limit": 50, "jamming": {"model": "radius", "radius": 5},
 "sites": [{"id": "w", "x": 0, "y": 0}, {"id": "e", "x": 100, "y": 0}],
 "jammer_sites": [{"id": "west", "x": 0, "y": 5}, {"id": "mid", "x": 50, "y": 5}, {"id": "east", "x": 100, "y": 5}],
 "periods": [{"users": [{"id": "a", "x": 30, "y": 0}, {"id": "b", "x": 20, "y": 0}, {"id": "c", "x": 10, "y": 0}]},
             {"users": [{"id": "a", "x": 80, "y": 0}]}]}"#;

fn corridor(from: &str, to: &str) -> Result<Instance, String> {
    assert!(CORRIDOR.contains(from));
    Instance::from_json(&JsonFile::from_text(CORRIDOR.replace(from, to)).unwrap()).map_err(|error| error.to_string())
}

#[test]
fn the_move_limit_holds_and_ties_count_as_within() {
    assert_eq!(optimum(&corridor("", "").unwrap()), 1.0);
    assert_eq!(optimum(&corridor("\"move_limit\": 50", "\"move_limit\": 100").unwrap()), 0.0);
    assert_eq!(optimum(&corridor("\"radius\": 5", "\"radius\": 4.999").unwrap()), 3.0);
    let mut roomy = corridor("\"capacity\": 2", "\"capacity\": 4e9").unwrap();
    roomy.jammers = 0;
    assert_eq!(optimum(&roomy), 4.0);
}

#[test]
fn check_rejects_what_is_not_so() {
    let instance = corridor("", "").unwrap();
    let good = solved(&instance, Method::Auto).solution.unwrap();
    assert_eq!(check(&instance, &Solution::of_sites(["e", "w"]), &Stop::default()), Ok(1.0));
    let rejects = |cause: &str, spoil: &dyn Fn(&mut Solution)| {
        let mut solution = good.clone();
        spoil(&mut solution);
        let verdict = check(&instance, &solution, &Stop::default());
        assert!(matches!(&verdict, Err(CheckError::Rejected(text)) if text.contains(cause)), "{cause}: {verdict:?}");
    };
    let attack = |solution: &mut Solution, spots: &[&str]| {
        solution.attack = Some(spots.iter().map(|&spot| vec![spot.into()]).collect());
    };
    let connect = |solution: &mut Solution, period: usize, users: &[&str], site: &str| {
        let pairs = users.iter().map(|&user| [user.into(), site.into()]).collect();
        solution.periods.as_mut().unwrap()[period].assignment = pairs;
    };
    rejects("used twice", &|solution| solution.access_points[1] = "w".into());
    rejects("number of access points", &|solution| solution.access_points.truncate(1));
    rejects("number of periods", &|solution| attack(solution, &["west"]));
    rejects("no jammer site", &|solution| attack(solution, &["west", "north"]));
    rejects("move limit", &|solution| attack(solution, &["west", "east"]));
    rejects("a worse one", &|solution| {
        attack(solution, &["east", "east"]);
        solution.periods = None;
    });
    rejects("is jammed", &|solution| connect(solution, 0, &["a"], "w"));
    rejects("out of the range", &|solution| connect(solution, 1, &["a"], "w"));
    rejects("capacity", &|solution| {
        attack(solution, &["mid", "mid"]);
        connect(solution, 0, &["a", "b", "c"], "w");
    });
    rejects("worth of the assignment", &|solution| connect(solution, 1, &[], "e"));
    rejects("the utility is stated", &|solution| solution.utility = Some(2.0));
    rejects("unjammed", &|solution| solution.unjammed_utility = Some(4.0));
}

#[test]
fn bad_instances_are_refused_by_field() {
    for (from, to, message) in [
        ("\"access_points\": 2", "\"access_points\": 3", "access_points: it is 3, more than the number of sites"),
        ("\"jammers\": 1", "\"jammers\": 4", "jammers: it is 4, more than the number of jammer sites"),
        ("\"capacity\": 2", "\"capacity\": 1.5", "capacity: expected a whole number"),
        ("\"connections\"", "\"tolerance\"", "tolerance: "),
        ("\"connections\"", "\"speed\"", "utility: "),
        ("\"radius\": 5", "\"radius\": -5", "jamming.radius: "),
        ("\"radius\": 5", "\"radius\": 5, \"sinr_db\": 3", "sinr_db"),
        ("\"reference_distance\": 10", "\"reference_distance\": 0", "radio.reference_distance: "),
        ("move_limit", "move_limt", "move_limt"),
        ("\"id\": \"b\"", "\"id\": \"a\"", "periods[0].users[1].id: "),
        ("\"x\": 80", "\"x\": 1e30", "periods[1].users[0].x: "),
    ] {
        let error = corridor(from, to).unwrap_err();
        assert!(error.contains(message), "{error}");
    }
}

#[test]
fn the_layouts_have_their_shapes_and_meet_the_same_users() {
    for count in [1, 10, 25, 50] {
        let made = |layout: Layout| {
            let mut generator = Generator::default();
            (generator.layout, generator.access_points) = (Some(layout), count);
            generator.generate().unwrap()
        };
        let centre = Place::new("", 300.0, 300.0);
        for &(name, layout) in Layout::NAMED {
            let instance = made(layout);
            assert_eq!(
                Instance::from_json(&JsonFile::from_text(instance.to_json().unwrap()).unwrap()).unwrap(),
                instance
            );
            assert_eq!((instance.sites.len(), &instance.periods), (count as usize, &made(Layout::Dense).periods));
            assert_ne!(instance.periods[0], instance.periods[1]);
            for (index, site) in instance.sites.iter().enumerate() {
                let (x, y) = ((site.x - 300.0).abs(), (site.y - 300.0).abs());
                let nearest = instance.sites[..index].iter().map(|other| distance(site, other)).fold(600.0, f64::min);
                let fits = match layout {
                    Layout::Dense => distance(site, &centre) < 110.0,
                    Layout::Partite => {
                        distance(site, &centre) > 130.0 && distance(site, &instance.sites[index % 3]) < 145.0
                    }
                    Layout::Perimeter => x.max(y) == 270.0,
                    Layout::Median => x.min(y) == 0.0 || (x - y).abs() < 0.02,
                    _ => nearest > 250.0 / f64::from(count).sqrt(),
                };
                assert!(fits && nearest > 1.0 && x.max(y) <= 300.0, "{name} {count}: {site:?}");
            }
        }
    }
}

#[test]
fn varying_users_have_the_mean_and_variance_of_a_poisson_count() {
    let mut generator = tiny(0);
    (generator.users, generator.periods) = (8, 4000);
    let counts: Vec<f64> =
        generator.generate().unwrap().periods.iter().map(|period| period.users.len() as f64).collect();
    let mean = counts.iter().sum::<f64>() / 4000.0;
    let variance = counts.iter().map(|count| (count - mean).powi(2)).sum::<f64>() / 4000.0;
    assert!((mean - 8.0).abs() < 0.2 && (variance - 8.0).abs() < 0.8, "{mean} {variance}");
}

#[test]
fn a_comparison_holds_the_values_of_its_instances() {
    let (mut generator, mut settings) = (tiny(4), exact());
    (generator.jammers, settings.threads) = (2, 2);
    let standings = compare_layouts(&generator, &[2, 3], 2, &settings, |_, _| {}).unwrap();
    assert_eq!(standings.len(), 10);
    for standing in standings {
        assert_eq!(standing.draws.iter().map(|draw| draw.seed).collect::<Vec<_>>(), [4, 5]);
        for draw in standing.draws {
            (generator.layout, generator.access_points) = (Some(standing.layout), standing.access_points);
            generator.seed = draw.seed;
            assert!(close(draw.utilities.unwrap().0, enumerated(&generator.generate().unwrap())));
        }
    }
}
