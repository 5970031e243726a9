//! Laws for plugins in every space, with restarts and threads.

use std::sync::atomic::AtomicU64;

use rand::SeedableRng;
use rand_xoshiro::Xoshiro256PlusPlus as Random;
use wavecut::plugin::{Plugins, Separator, Space};
use wavecut::separators::{Clique, FlowPath, Gomory, GubCover, ImpliedBound, Mir, ModK, ZeroHalf};
use wavecut::{Expr, Model, Outcome, Settings, Solver, Status, Technique};

use super::case::{Case, Tally, check_law};
use super::generate::{Dice, Family, any_settings, eager_settings, usual_settings};
use super::long_searches::{COMBINATORIAL, OFTEN, assert_all_ran};
use super::random_plugins::{Diver, LazyIn, Onlooker, RoundedRows, SPACES, Wrapped};
use super::variants::{self, LazyRows};
use super::{LARGER, may_have_ray, solve};

const TAME: (&[Family], usize) = (&[Family::Degenerate, Family::Ties, Family::Disjunctive], 3);
const FREE_SPACES: [Space; 2] = [Space::Presolved, Space::Original];
const BUILT_IN: [&str; 8] =
    ["implied-bound", "clique", "gub-cover", "flow-path", "mir", "gomory", "zero-half", "mod-k"];

fn built_in(name: &str) -> Box<dyn Separator> {
    match name {
        "implied-bound" => Box::new(ImpliedBound::default()),
        "clique" => Box::new(Clique::default()),
        "gub-cover" => Box::new(GubCover::default()),
        "flow-path" => Box::new(FlowPath::default()),
        "mir" => Box::new(Mir::default()),
        "gomory" => Box::new(Gomory::default()),
        "mod-k" => Box::new(ModK::default()),
        _ => Box::new(ZeroHalf::default()),
    }
}

/// The model with further variables that presolve removes: one that has an expression, and one that has none.
fn padded(model: &Model, dice: &mut impl Dice) -> Model {
    let (mut padded, integers) = (model.clone(), model.vars().filter(|&var| model.variables()[var].is_binary()));
    let some: Expr = integers.filter(|_| dice.one_in(3)).sum();
    let (count, surplus) = (padded.integer("count", ..), padded.continuous("surplus", 0.0..));
    padded.add(count.equals(some));
    padded.add(surplus.geq(count));
    padded
}

/// Solves with a random choice of plugins from these spaces, a start and priorities. One row in `lazy_one_in` is lazy.
fn solve_with_random_plugins(case: &mut Case, spaces: &[Space], lazy_one_in: Option<usize>, replacements: &AtomicU64) {
    let (model, dice) = (padded(&case.model, &mut case.dice), &mut case.dice);
    let settings = if dice.one_in(4) { any_settings(dice) } else { eager_settings(dice) };
    let (listed, rows) = LazyRows::split(&model, |_| lazy_one_in.is_some_and(|count| dice.one_in(count)));
    let lazy = LazyIn { rows, space: dice.pick(spaces), locks_all: dice.one_in(4), variables: model.variables().len() };
    let known = [&model, &listed].map(|own| variants::other_solution(own, dice));
    let (known, start, seed) = (&known[dice.below(2)], &known[dice.below(2)], dice.below(1 << 30) as u64);
    let mut solver = Solver::new(&listed).settings(settings).plugins_per_thread(|plugins| {
        let mut dice = Random::seed_from_u64(seed);
        for is_local in [false, true] {
            let (space, own) = (dice.pick(spaces), Random::from_rng(&mut dice));
            if !dice.one_in(3) {
                plugins.separator(RoundedRows { space, is_local, dice: own });
            }
        }
        for _ in 0..dice.below(4) {
            plugins.separator(Wrapped(built_in(dice.pick(&BUILT_IN)), dice.pick(spaces)));
        }
        if dice.one_in(2) {
            plugins.heuristic(Diver::new(dice.pick(spaces), seed, known, replacements));
        }
        if lazy_one_in.is_some() {
            plugins.lazy(lazy.clone());
        }
    });
    if let Some(start) = start.clone().filter(|_| dice.one_in(4)) {
        solver = solver.start(start);
    }
    if dice.one_in(4) {
        solver = solver.branching_priorities(model.vars().map(|var| (var, dice.whole(-1, 1) as i32)));
    }
    let outcome = solver.solve().unwrap();
    if outcome.status == Status::NumericalFailure && lazy_one_in.is_some() && may_have_ray(&listed) {
        case.expect_honesty(&model, &outcome);
    } else {
        case.expect_the_answer(&model, &outcome);
    }
}

fn assert_plugins_ran(tally: &Tally) {
    let sum = |name: &str, count: fn(&wavecut::PluginStatistics) -> u64| {
        tally.statistics.plugins.iter().filter(|row| row.name == name).map(count).sum::<u64>()
    };
    let used = ["local-rounding", "global-rounding", "wrapped"].map(|name| (name, sum(name, |row| row.cuts_used)));
    let found = ["diver", "original-diver"].map(|name| (name, tally.effects_of(name)));
    let counts = [&used[..], &found].concat();
    assert!(counts.iter().all(|count| count.1 >= OFTEN) && tally.proved() > 0.9, "{counts:?} {}", tally.proved());
}

#[test]
fn plugins_in_the_presolved_and_the_original_space_keep_the_answer_and_every_technique() {
    for (salt, lazy_one_in) in [(50, None), (51, Some(6))] {
        let replacements = AtomicU64::new(0);
        let law = |case: &mut Case| {
            (0..2).for_each(|_| solve_with_random_plugins(case, &FREE_SPACES, lazy_one_in, &replacements))
        };
        let tally = check_law(salt, 300, COMBINATORIAL, law);
        assert_all_ran(&tally);
        assert_plugins_ran(&tally);
        check_law(salt, 300, TAME, law);
        let dropped: u64 = tally.statistics.plugins.iter().map(|row| row.cuts_dropped).sum();
        assert!(dropped >= OFTEN && replacements.into_inner() >= OFTEN, "{dropped}");
    }
}

#[test]
fn plugins_of_all_spaces_work_together() {
    let law = |case: &mut Case| {
        [None, Some(2)].into_iter().for_each(|lazy| solve_with_random_plugins(case, &SPACES, lazy, &AtomicU64::new(0)));
    };
    assert_plugins_ran(&check_law(52, 100, (&[Family::Penalties, Family::IdenticalBins, Family::Portfolios], 1), law));
    assert!(check_law(53, 300, TAME, law).proved() > 0.9);
}

#[test]
fn lazy_rows_come_down_through_presolve_whatever_their_numbers() {
    let law = |case: &mut Case| {
        let (model, dice) = (case.model.clone(), &mut case.dice);
        let ((listed, rows), variables) = (LazyRows::split(&model, |_| dice.one_in(2)), model.variables().len());
        let lazy = LazyIn { rows, space: dice.pick(&FREE_SPACES), locks_all: dice.one_in(4), variables };
        let outcome = Solver::new(&listed).settings(usual_settings()).lazy(lazy).solve().unwrap();
        if outcome.status == Status::NumericalFailure && may_have_ray(&listed) {
            case.expect_honesty(&model, &outcome);
        } else {
            case.expect_the_answer(&model, &outcome);
        }
    };
    assert!(check_law(54, 1200, super::TINY, law).proved() > 0.9);
    assert!(check_law(55, 200, LARGER, law).proved() > 0.8);
}

#[test]
fn sets_and_indicators_keep_presolve_and_the_heuristics() {
    let tally = check_law(56, 120, (&[Family::Portfolios], 1), |case| {
        let (model, mut pump_first) = (case.model.clone(), eager_settings(&mut case.dice));
        pump_first.without = vec![Technique::FeasibilityJump, Technique::Rounding, Technique::Diving, Technique::Rens];
        pump_first.without.extend([
            Technique::FixPropagateRepair,
            Technique::ConflictSearch,
            Technique::LocalSearch,
            Technique::ReducedCostLns,
        ]);
        for settings in [eager_settings(&mut case.dice), any_settings(&mut case.dice), pump_first] {
            case.expect_the_answer(&model, &solve(&model, settings));
        }
    });
    let heuristics =
        ["feasibility-jump", "rounding", "diving", "rens", "feasibility-pump", "rins", "mutation", "one-opt"];
    let counts = heuristics.map(|name| (name, tally.effects_of(name)));
    assert!(counts.iter().all(|count| count.1 >= OFTEN), "{counts:?}");
    assert!(tally.statistics.restarts >= OFTEN && tally.proved() > 0.98, "{tally:?}");
}

/// All that tells one search from another.
fn course(outcome: &Outcome) -> impl PartialEq + std::fmt::Debug {
    let own = &outcome.statistics;
    (outcome.status, outcome.values.clone(), outcome.bound, outcome.nodes, own.lp_iterations, own.work, own.restarts)
}

fn expect_the_same_search(case: &mut Case, plain: Settings, other: Settings, add: impl Fn(&mut Plugins) + Sync) {
    let model: Model = case.model.clone();
    let (plain, other) =
        (solve(&model, plain), Solver::new(&model).settings(other).plugins_per_thread(add).solve().unwrap());
    let is_same = course(&plain) == course(&other);
    case.judge(&model, &other, |_| if is_same { Ok(()) } else { Err(format!("without it: {:?}", course(&plain))) });
}

#[test]
fn an_idle_separator_changes_nothing() {
    let law = |case: &mut Case| {
        for space in FREE_SPACES {
            let settings =
                if case.dice.one_in(2) { any_settings(&mut case.dice) } else { eager_settings(&mut case.dice) };
            expect_the_same_search(case, settings.clone(), settings, |plugins| _ = plugins.separator(Onlooker(space)));
        }
    };
    let tally = check_law(57, 150, (&[Family::Knapsacks, Family::IdenticalBins], 1), law);
    assert!(tally.statistics.restarts >= OFTEN && tally.statistics.threads_started >= OFTEN, "{tally:?}");
    check_law(58, 300, TAME, law);
}

#[test]
fn a_wrapper_in_the_place_of_a_built_in_separator_gives_the_same_search() {
    let law = |case: &mut Case| {
        let (mut plain, name) = (eager_settings(&mut case.dice), case.dice.pick(&BUILT_IN));
        let mut others = plain.clone();
        plain.separators = None;
        others.separators = Some(BUILT_IN.iter().filter(|&&own| own != name).map(|&own| own.into()).collect());
        expect_the_same_search(case, plain, others, |plugins| {
            _ = plugins.separator(Wrapped(built_in(name), Space::Presolved))
        });
    };
    let tally = check_law(59, 300, COMBINATORIAL, law);
    assert!(tally.statistics.restarts >= OFTEN && tally.statistics.tree_restarts > 0, "{tally:?}");
    check_law(60, 300, TAME, law);
}
