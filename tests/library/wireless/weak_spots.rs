//! Rankings and defences against enumeration of all attacks on all defences. Sets are masks of bits.

use rand::SeedableRng;
use rand_xoshiro::Xoshiro256PlusPlus as Random;
use wavecut::wireless::{Defence, Defences, Defend, Questions, jamming, throughput};
use wavecut::{PluginStatistics, Settings, Status, Stop};

use super::jamming::{OBJECTIVES, enumerate_among, random_instance};
use super::throughput::{near, throughput_with, tiny_mesh};
use crate::support::cases;

const SITES: usize = 5;
const MASKS: std::ops::Range<usize> = 0..1 << SITES;

fn among<T>(items: &[T], mask: usize) -> Vec<&T> {
    items.iter().enumerate().filter(|item| mask >> item.0 & 1 == 1).map(|item| item.1).collect()
}

fn mask_of<'a>(ids: impl IntoIterator<Item = &'a String>, all: &[&String]) -> usize {
    ids.into_iter().map(|id| 1 << all.iter().position(|own| *own == id).unwrap()).sum()
}

fn is_below(a: f64, b: f64) -> bool {
    a < b - 1e-5 * a.abs().max(b.abs()) - 1e-14
}

fn is_close(a: f64, b: f64) -> bool {
    !is_below(a, b) && !is_below(b, a)
}

fn questions(rank: usize, defend: Defend) -> Questions {
    let mut questions = Questions::default();
    (questions.rank, questions.defend) = (rank, defend);
    questions
}

fn exact() -> Settings {
    let mut settings = Settings::default();
    settings.gap = 0.0;
    settings
}

/// `worths` gives what each attack leaves the defender; infinity if it is not allowed.
#[track_caller]
fn assert_ranking(listed: &[(usize, f64)], asked: usize, worths: &[f64]) {
    let needs_all =
        |mask: usize| (0..SITES).all(|site| mask >> site & 1 == 0 || is_below(worths[mask], worths[mask ^ 1 << site]));
    for (index, &(mask, worth)) in listed.iter().enumerate() {
        assert!(mask != 0 && is_close(worth, worths[mask]) && needs_all(mask), "{listed:?} in {worths:?}");
        for &(earlier, least) in &listed[..index] {
            assert!(!is_below(worth, least) && ![mask, earlier].contains(&(mask & earlier)), "{listed:?}");
        }
    }
    for mask in MASKS.skip(1).filter(|&mask| worths[mask].is_finite() && needs_all(mask)) {
        let is_too_weak = listed.len() == asked && !is_below(worths[mask], listed[asked - 1].1);
        assert!(
            is_too_weak || listed.iter().any(|own| own.0 & mask == mask),
            "{mask} is not in {listed:?}: {worths:?}"
        );
    }
}

#[track_caller]
fn assert_rules_fired(statistics: &[PluginStatistics]) {
    let of = |name: &'static str| statistics.iter().filter(move |row| row.name == name);
    assert!(of("known-attacks").any(|row| row.closed > 0) && of("known-attacks").any(|row| row.tightenings > 0));
    assert!(of("worst-attack").any(|row| row.cuts > 0));
}

/// The throughput under each attack, with these links built.
fn mesh_worths(instance: &throughput::Instance, built: usize) -> Vec<f64> {
    let worth = |mask| match among(&instance.sites, mask) {
        sites if sites.iter().map(|site| site.cost).sum::<f64>() > instance.budget => f64::INFINITY,
        sites => throughput_with(instance, &sites, &among(&instance.candidate_links, built)),
    };
    MASKS.map(worth).collect()
}

fn assessed(instance: &throughput::Instance, case: u64, questions: &Questions) -> throughput::Outcome {
    let methods = throughput::Method::NAMED;
    let method =
        if case.is_multiple_of(2) { throughput::Method::Auto } else { methods[case as usize % methods.len()].1 };
    let outcome = throughput::assess(instance, method, questions, &exact(), |_| {}).unwrap();
    assert_eq!(outcome.status, Status::Optimal, "{method:?} {questions:?} on {}", instance.to_json().unwrap());
    throughput::check(instance, outcome.solution.as_ref().unwrap(), &Stop::default()).unwrap();
    outcome
}

#[test]
fn the_ranking_of_a_mesh_matches_enumeration() {
    let (mut random, mut listed_in_all) = (Random::seed_from_u64(1), 0);
    for case in 0..cases(150) {
        let instance = tiny_mesh(&mut random);
        let (guarded, mut worths) = (case as usize % 4, mesh_worths(&instance, 0));
        let jammed = |site: usize| {
            let post = &instance.sites[site];
            Vec::from_iter(instance.nodes.iter().map(|node| near(node, post.x, post.y, instance.jam_range)))
        };
        let order = |site: usize| (instance.sites[site].cost, site);
        let has_twin = |site| {
            (0..SITES)
                .any(|other| guarded >> other & 1 == 0 && jammed(other) == jammed(site) && order(other) < order(site))
        };
        let left_out = (0..SITES).filter(|&site| has_twin(site)).fold(guarded, |mask, site| mask | 1 << site);
        MASKS.filter(|mask| mask & left_out != 0).for_each(|mask| worths[mask] = f64::INFINITY);

        let (ids, asked) = (Vec::from_iter(instance.sites.iter().map(|site| &site.id)), [3, 20][case as usize / 4 % 2]);
        let defence = Defence::of_guards(among(&ids, guarded).into_iter().copied());
        let ranking = assessed(&instance, case, &questions(asked, Defend::With(defence))).solution.unwrap().ranking;
        assert_ranking(
            &Vec::from_iter(ranking.iter().map(|spot| (mask_of(&spot.sites, &ids), spot.throughput))),
            asked,
            &worths,
        );
        assert!(ranking.iter().all(|spot| is_close(spot.lost.unwrap() + spot.throughput, worths[0])));
        for spot in &ranking {
            let sites = among(&instance.sites, mask_of(&spot.sites, &ids));
            let is_cut_off = |pair: &&throughput::Pair| {
                let mut alone = instance.clone();
                alone.pairs = vec![(*pair).clone()];
                throughput_with(&alone, &[], &[]) > 0.0 && throughput_with(&alone, &sites, &[]) == 0.0
            };
            assert!(instance.pairs.iter().filter(is_cut_off).map(|pair| &pair.source).eq(&spot.cut_off), "{spot:?}");
        }
        listed_in_all += ranking.len();
    }
    assert!(listed_in_all > 300, "{listed_in_all}");
}

#[test]
fn the_defence_of_a_mesh_matches_enumeration_and_more_never_hurts() {
    let (mut random, mut statistics, mut counts) = (Random::seed_from_u64(2), Vec::new(), [0; 3]);
    for case in 0..cases(90) {
        let instance = tiny_mesh(&mut random);
        let worths =
            Vec::from_iter((0..1 << instance.candidate_links.len()).map(|built| mesh_worths(&instance, built)));
        let defences = Defences::NAMED[case as usize % 3].1;
        let best = |budget: f64| {
            let all = (0..worths.len()).flat_map(|built| MASKS.map(move |guards| (built, guards)));
            let is_allowed = |&(built, guards): &(usize, usize)| {
                let links = among(&instance.candidate_links, built).into_iter().map(|link| link.cost);
                let cost: f64 =
                    links.chain(among(&instance.sites, guards).into_iter().map(|site| site.guard_cost)).sum();
                cost <= budget
                    && (built == 0 || defences != Defences::Guards)
                    && (guards == 0 || defences != Defences::Links)
            };
            let worst = |(built, guards): (usize, usize)| {
                MASKS.filter(|mask| mask & guards == 0).map(|mask| worths[built][mask]).fold(f64::INFINITY, f64::min)
            };
            all.filter(is_allowed).map(worst).fold(0.0, f64::max)
        };
        let mut last = 0.0;
        for budget in [0.0, 1.0, 2.0, 3.5].into_iter().filter(|_| !instance.candidate_links.is_empty()) {
            let asked = questions(0, Defend::Within(budget, defences));
            let (outcome, expected) = (assessed(&instance, case, &asked), best(budget));
            let (found, solution) = (outcome.objective.unwrap(), outcome.solution.unwrap());
            let is_right = is_close(found, expected) && is_close(outcome.bound, expected) && !is_below(found, last);
            assert!(is_right, "{found}, not {expected}, for {asked:?} on {}", instance.to_json().unwrap());
            assert!(is_close(solution.undefended.unwrap().throughput, best(0.0)));
            let defence = solution.defence.unwrap();
            counts = [counts[0] + defence.guards.len(), counts[1] + defence.links.len(), counts[2]];
            statistics.extend(outcome.statistics.plugins);
            last = found;

            let mut settings = exact();
            settings.node_limit = Some(case % 4 + 1);
            let early = throughput::assess(&instance, throughput::Method::Auto, &asked, &settings, |_| {}).unwrap();
            if let Some(defence) = early.solution.and_then(|solution| solution.defence) {
                let proved = assessed(&instance, 0, &questions(0, Defend::With(defence))).objective.unwrap();
                assert!(is_close(early.objective.unwrap(), proved) && !is_below(early.bound, expected));
                counts[2] += usize::from(early.status == Status::NodeLimit);
            }
        }
    }
    assert!(counts.iter().all(|&count| count > 10), "{counts:?}");
    assert_rules_fired(&statistics);
}

#[test]
fn the_ranking_and_the_guards_of_jamming_match_enumeration() {
    let (mut statistics, mut counts) = (Vec::new(), [0; 2]);
    for seed in 0..cases(90) {
        let (mut instance, objective) = (random_instance(seed, 4, SITES), seed as usize % 3);
        instance.bands.truncate(2);
        instance.sites[0].guard_cost = [1.0, 0.0, 2.0, 0.5][seed as usize % 4];
        let worths = Vec::from_iter(MASKS.map(|mask| -enumerate_among(&instance, mask)[objective]));
        let ids = Vec::from_iter(instance.sites.iter().map(|site| &site.id));
        let mut last = f64::INFINITY;
        for budget in [0.0, 1.0, 2.0, 3.0] {
            let method = if seed % 4 == 3 { jamming::Method::Cuts } else { jamming::Method::Auto };
            let (mut request, asked) =
                (jamming::Request::new(OBJECTIVES[objective], method), [2, 20][seed as usize % 2]);
            request.questions = questions(asked, Defend::Within(budget, Defences::Any));
            let outcome = jamming::solve(&instance, &request, &exact(), |_| {}).unwrap();
            let (found, plan) = (instance.check(&outcome.plan).unwrap().objective, outcome.plan);

            let fits = |&guards: &usize| {
                among(&instance.sites, guards).iter().map(|site| site.guard_cost).sum::<f64>() <= budget
            };
            let expected =
                MASKS.filter(fits).map(|guards| -worths[(MASKS.end - 1) ^ guards]).fold(f64::INFINITY, f64::min);
            let is_right =
                is_close(found, expected) && is_close(outcome.bound.unwrap(), expected) && !is_below(last, found);
            assert!(outcome.status == Status::Optimal && is_right, "seed {seed}: {found}, not {expected}, at {budget}");

            let guards = mask_of(&plan.defence.unwrap().guards, &ids);
            let left = Vec::from_iter(MASKS.map(|mask| if mask & guards == 0 { worths[mask] } else { f64::INFINITY }));
            let listed =
                Vec::from_iter(plan.ranking.iter().map(|spot| (mask_of(spot.devices.keys(), &ids), -spot.objective)));
            assert_ranking(&listed, asked, &left);
            counts = [counts[0] + guards.count_ones() as usize, counts[1] + listed.len()];
            statistics.extend(outcome.statistics.plugins);
            last = found;
        }
    }
    assert!(counts.iter().all(|&count| count > 100), "{counts:?}");
    assert_rules_fired(&statistics);
}
