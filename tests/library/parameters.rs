//! The table of parameters: its rows, its errors, and that every value in a range is read and is safe.

use std::collections::BTreeSet;
use std::time::Duration;

use rand::{RngExt, SeedableRng};
use rand_xoshiro::Xoshiro256PlusPlus;
use wavecut::parameters::{self, Parameter, Value};
use wavecut::{Expr, Factorization, Model, Outcome, Settings, Solver, Status, Technique, Var, separators};

fn group_of(parameter: &Parameter) -> Option<&'static str> {
    parameter.name().split_once('.').map(|parts| parts.0)
}

/// The extreme values of a parameter, read from its range as a user would.
fn ends(parameter: &Parameter) -> Vec<String> {
    let range = parameter.range();
    let range = range.trim_end_matches(", or none");
    let huge = if parameter.parse("1.5").is_ok() { "1e300".to_owned() } else { u64::MAX.to_string() };
    match range.strip_suffix(" or more") {
        Some(least) => vec![least.to_owned(), huge],
        None if range == "any number" => vec![format!("-{huge}"), huge],
        None => range.replace(" to ", " or ").split(" or ").map(str::to_owned).collect(),
    }
}

#[test]
fn rows_are_distinct_ordered_and_described() {
    // These are keys in experiment files, where a group of the same name would clash with them.
    let reserved = "name method robust indicators cold separators without presolve heuristics baseline instance \
                    plugins threads gap seed";
    let (mut names, mut groups) = (BTreeSet::new(), Vec::new());
    for parameter in parameters::all() {
        let (name, meaning, group) = (parameter.name(), parameter.meaning(), group_of(parameter));
        assert!(names.insert(name), "{name} is there twice");
        assert!(name.chars().all(|c| c.is_ascii_lowercase() || c.is_ascii_digit() || "._".contains(c)), "{name}");
        assert!(meaning.starts_with(char::is_uppercase) && meaning.ends_with('.') && !meaning.contains(". "), "{name}");
        assert!(reserved.split(' ').all(|key| group != Some(key)), "{name}");
        if groups.last() != Some(&group) {
            assert!(!groups.contains(&group), "the group of {name} is in two places");
            groups.push(group);
        }
    }
    assert_eq!(groups[0], None);
    assert!(groups.iter().flatten().all(|group| !names.contains(group)));
}

#[test]
fn defaults_are_in_range_and_are_those_of_the_settings() {
    let mut settings = Settings::default();
    for parameter in parameters::all() {
        let default = parameter.default();
        assert_eq!(parameter.parse(&default.to_string()).as_ref(), Ok(&default));
        assert_eq!(Settings::default().get(parameter.name()).as_ref(), Ok(&default));
        for end in ends(parameter) {
            settings.set(parameter.name(), end).unwrap();
        }
        settings.set(parameter.name(), default).unwrap();
    }
    assert_eq!(format!("{settings:?}"), format!("{:?}", Settings::default()));
}

#[test]
fn setting_one_parameter_changes_no_other() {
    for parameter in parameters::all() {
        let mut values = ends(parameter).into_iter().map(|end| parameter.parse(&end).unwrap());
        let value = values.find(|value| *value != parameter.default()).unwrap();
        let mut settings = Settings::default();
        settings.set(parameter.name(), &value).unwrap();
        let changed: Vec<_> = parameters::all().filter(|own| settings.get(own.name()) != Ok(own.default())).collect();
        assert_eq!(changed.iter().map(|own| own.name()).collect::<Vec<_>>(), [parameter.name()]);
        assert_eq!(settings.get(parameter.name()), Ok(value));
    }
}

#[test]
fn names_of_fields_set_those_fields() {
    let mut settings = Settings::default();
    let pairs = "time-limit=1.5 node_limit=1e3 memory_limit=2 cutoff=-4 presolve=off heuristics=false \
                 seed=18446744073709551615 factorization=faer";
    for (name, value) in pairs.split(' ').filter_map(|pair| pair.split_once('=')) {
        settings.set(name, value).unwrap();
    }
    assert_eq!((settings.time_limit, settings.node_limit), (Some(Duration::from_millis(1500)), Some(1000)));
    assert_eq!((settings.memory_limit, settings.cutoff, settings.seed), (Some(2 << 20), Some(-4.0), u64::MAX));
    assert_eq!((settings.presolve, settings.heuristics, settings.factorization), (false, false, Factorization::Faer));
    settings.set("node_limit", "none").unwrap();
    assert_eq!(settings.node_limit, None);
    let values = ["node_limit", "presolve", "threads", "time_limit", "factorization"].map(|name| settings.get(name));
    assert_eq!(serde_json::to_string(&values.map(Result::unwrap)).unwrap(), r#"[null,false,1,1.5,"faer"]"#);
}

#[test]
fn errors_give_the_nearest_name_or_the_range() {
    let mut settings = Settings::default();
    for (name, value, cause) in [
        ("gomory.frequncy", "1", "there is no such parameter; the nearest is gomory.frequency"),
        ("lookahead", "1", "there is no such parameter; the nearest is branching.lookahead"),
        ("diving.share", "1.5", r#"it must be a number, 0 to 1, not "1.5""#),
        ("gap", "nan", r#"it must be a number, 0 or more, not "nan""#),
        ("gap", "none", r#"it must be a number, 0 or more, not "none""#),
        ("threads", "0", r#"it must be a whole number, 1 or more, not "0""#),
        ("seed", "1e30", r#"it must be a whole number, 0 or more, not "1e30""#),
        ("node_limit", "2.5", r#"it must be a whole number, 0 or more, or none, not "2.5""#),
        ("presolve", "1", r#"it must be on or off, not "1""#),
        ("factorization", "lu", r#"it must be markowitz or faer, not "lu""#),
    ] {
        let error = settings.set(name, value).unwrap_err();
        assert_eq!((error.name.as_str(), error.cause.as_str()), (name, cause));
        assert_eq!(error.to_string(), format!("{name}: {cause}"));
    }
    assert_eq!(format!("{settings:?}"), format!("{:?}", Settings::default()));
    assert_eq!(settings.get("cutoff"), Ok(Value::None));
}

/// A model to be minimised, with its optimum by enumeration.
struct Case {
    model: Model,
    optimum: f64,
    start: Vec<(Var, f64)>,
}

impl Case {
    /// For a model over binaries alone.
    fn enumerated(model: Model, start: Vec<(Var, f64)>) -> Self {
        let count = model.variables().len();
        let points = (0..1_u32 << count).map(|bits| (0..count).map(|at| f64::from(bits >> at & 1)).collect::<Vec<_>>());
        let solutions = points.filter(|point| model.check(point).is_ok());
        let optimum = solutions.map(|point| model.objective_value(&point)).reduce(f64::min).unwrap();
        Self { model, optimum, start }
    }

    fn solve(&self, settings: Settings) -> Outcome {
        let solver = Solver::new(&self.model).settings(settings);
        if self.start.is_empty() { solver } else { solver.partial_start(self.start.clone()) }.solve().unwrap()
    }
}

fn draw(rng: &mut Xoshiro256PlusPlus, least: u32, most: u32) -> f64 {
    f64::from(rng.random_range(least..=most))
}

/// Knapsack rows, and pairs of items that exclude each other.
fn knapsacks() -> Case {
    let (mut model, rng) = (Model::new("knapsacks"), &mut Xoshiro256PlusPlus::seed_from_u64(1));
    let items: Vec<Var> = (0..16).map(|_| model.binary("")).collect();
    for _ in 0..4 {
        model.add(items.iter().map(|&item| draw(rng, 10, 60) * item).sum::<Expr>().leq(250.0));
    }
    for at in 0..5 {
        model.add((items[at] + items[(at + 1) % 5]).leq(1.0));
    }
    model.minimize(items.iter().map(|&item| -draw(rng, 40, 60) * item).sum::<Expr>());
    Case::enumerated(model, vec![(items[0], 1.0)])
}

/// Items that go into identical bins.
fn bins() -> Case {
    let (mut model, sizes) = (Model::new("bins"), [6.0, 5.0, 5.0, 4.0, 7.0]);
    let bins: Vec<_> = (0..3).map(|_| sizes.map(|_| model.binary(""))).collect();
    for bin in &bins {
        model.add(bin.iter().zip(sizes).map(|(&item, size)| size * item).sum::<Expr>().leq(9.0));
    }
    for item in 0..sizes.len() {
        model.add(bins.iter().map(|bin| 1.0 * bin[item]).sum::<Expr>().leq(1.0));
    }
    model.minimize(bins.iter().flat_map(|bin| bin.iter().zip(sizes)).map(|(&item, size)| -size * item).sum::<Expr>());
    Case::enumerated(model, Vec::new())
}

/// Lot sizing, whose set-ups are big-M rows or indicators. Given the set-ups, each demand is made in the last before it.
fn lot_sizing(with_indicators: bool) -> Case {
    const PERIODS: usize = 8;
    let (mut model, rng) = (Model::new("lots"), &mut Xoshiro256PlusPlus::seed_from_u64(3));
    let periods = [(); PERIODS].map(|()| (draw(rng, 10, 50), draw(rng, 60, 120)));
    let (mut stock, mut cost) = (Expr::default(), Expr::default());
    for (demand, set_up_cost) in periods {
        let (is_set_up, made, left) = (model.binary(""), model.continuous("", 0.0..), model.continuous("", 0.0..));
        model.add((stock + made - left).equals(demand));
        match with_indicators {
            true => model.add_indicator("", is_set_up, false, made.leq(0.0)),
            false => _ = model.add(made.leq(400.0 * is_set_up)),
        }
        (stock, cost) = (left.into(), cost + set_up_cost * is_set_up + left);
    }
    model.minimize(cost);
    let cost_of = |set_ups: u32| -> f64 {
        let last_set_up = |at: usize| (0..=at).rfind(|period| set_ups >> period & 1 == 1).unwrap();
        let cost = |at: usize| {
            if last_set_up(at) == at { periods[at].1 } else { (at - last_set_up(at)) as f64 * periods[at].0 }
        };
        (0..PERIODS).map(cost).sum()
    };
    Case { model, optimum: (1..1 << PERIODS).step_by(2).map(cost_of).reduce(f64::min).unwrap(), start: Vec::new() }
}

/// Two equations with few solutions, so that the search goes on for long without any.
fn equations() -> Case {
    let (mut model, rng) = (Model::new("equations"), &mut Xoshiro256PlusPlus::seed_from_u64(2));
    let items: Vec<Var> = (0..16).map(|_| model.binary("")).collect();
    for _ in 0..2 {
        let weights: Vec<f64> = items.iter().map(|_| draw(rng, 1, 99)).collect();
        let sum = items.iter().zip(&weights).map(|(&item, &weight)| weight * item).sum::<Expr>();
        model.add(sum.equals(weights.iter().step_by(2).sum::<f64>()));
    }
    model.minimize(items.iter().map(|&item| draw(rng, 1, 9) * item).sum::<Expr>());
    Case::enumerated(model, Vec::new())
}

/// Jobs on one machine, kept apart by big-M rows, with the least sum of starting times.
fn schedule() -> Case {
    /// The least sum over all orders of the jobs, each a release time and a length.
    fn best(jobs: &[(f64, f64)], now: f64) -> f64 {
        let with_first = |at: usize| {
            let start = now.max(jobs[at].0);
            start + best(&[&jobs[..at], &jobs[at + 1..]].concat(), start + jobs[at].1)
        };
        (0..jobs.len()).map(with_first).reduce(f64::min).unwrap_or(0.0)
    }
    let (mut model, jobs) = (Model::new("schedule"), [(0.0, 7.0), (2.0, 3.0), (3.0, 5.0), (5.0, 2.0), (1.0, 4.0)]);
    let starts = jobs.map(|job| model.continuous("", job.0..=30.0));
    for (a, b) in (0..jobs.len()).flat_map(|a| (0..a).map(move |b| (a, b))) {
        let a_first = model.binary("");
        model.add((starts[a] - starts[b] + 40.0 * a_first).leq(40.0 - jobs[a].1));
        model.add((starts[b] - starts[a] - 40.0 * a_first).leq(-jobs[b].1));
    }
    model.minimize(starts.iter().map(|&start| 1.0 * start).sum::<Expr>());
    Case { model, optimum: best(&jobs, 0.0), start: Vec::new() }
}

/// Two assignments that share no row. In each, one equation follows from the others.
fn assignments() -> Case {
    let (mut model, rng) = (Model::new("assignments"), &mut Xoshiro256PlusPlus::seed_from_u64(4));
    let mut cost = Expr::default();
    for _ in 0..2 {
        let places = [(); 3].map(|()| [(); 3].map(|()| model.binary("")));
        for at in 0..3 {
            model.add(places[at].iter().sum::<Expr>().equals(1.0));
            model.add(places.iter().map(|row| row[at]).sum::<Expr>().equals(1.0));
        }
        cost += places.iter().flatten().map(|&place| draw(rng, 1, 9) * place).sum::<Expr>();
    }
    model.minimize(cost);
    Case::enumerated(model, Vec::new())
}

fn cases() -> [Case; 7] {
    [knapsacks(), bins(), lot_sizing(false), lot_sizing(true), schedule(), equations(), assignments()]
}

/// Settings under which small models meet every part of the solver.
fn regimes() -> [Settings; 3] {
    let mut plain = Settings::default();
    plain.gap = 0.0;
    let mut eager = plain.clone();
    (eager.eager, eager.threads) = (true, 2);
    let mut branching = plain.clone();
    (branching.presolve, branching.heuristics, branching.root_cut_rounds) = (false, false, 1);
    branching.separators = Some(separators::NAMES.iter().map(|&name| name.to_owned()).collect());
    [plain, eager, branching]
}

/// The parameters of the engine, each with both its ends. The wireless methods have tests of their own.
fn extremes() -> Vec<(&'static Parameter, String)> {
    let wireless = ["coverage", "jamming", "throughput", "placement"].map(Some);
    let engine = parameters::all().filter(|parameter| !wireless.contains(&group_of(parameter)));
    engine.flat_map(|parameter| ends(parameter).into_iter().map(move |end| (parameter, end))).collect()
}

fn with(regime: &Settings, parameter: &Parameter, value: &str) -> Settings {
    let mut settings = regime.clone();
    settings.set(parameter.name(), value).unwrap();
    // The search caps the threads at more than a test should start.
    settings.threads = settings.threads.min(8);
    settings
}

#[test]
fn both_ends_of_every_range_give_the_optimum() {
    let may_end_early = ["time_limit", "node_limit", "memory_limit", "gap", "absolute_gap", "solution_limit", "cutoff"];
    let [plain, eager, branching] = regimes();
    for (case, regime) in [
        (knapsacks(), &eager),
        (bins(), &branching),
        (lot_sizing(false), &plain),
        (lot_sizing(true), &branching),
        (schedule(), &branching),
    ] {
        for (parameter, end) in extremes() {
            let outcome = case.solve(with(regime, parameter, &end));
            let context = format!("{} with {} = {end}: {outcome:?}", case.model.name(), parameter.name());
            let (objective, bound) = (outcome.objective.unwrap_or(f64::MAX), outcome.bound.unwrap_or(f64::MIN));
            assert!(bound <= case.optimum + 1e-5 && case.optimum <= objective + 1e-5, "{context}");
            if !may_end_early.contains(&parameter.name()) {
                assert!(outcome.status == Status::Optimal && objective <= case.optimum + 1e-5, "{context}");
            }
        }
    }
}

/// The compiler reports a parameter that no code reads. This shows that what a group reads is what was set.
#[test]
fn every_group_changes_some_search() {
    let trace = |outcome: Outcome| {
        let plugins: Vec<_> = outcome.statistics.plugins.iter().map(|row| (row.calls, row.cuts)).collect();
        (outcome.nodes, outcome.statistics.work, plugins)
    };
    let mut without_effect: BTreeSet<_> = extremes().iter().map(|extreme| group_of(extreme.0)).collect();
    // The group `simplex` is for linear programs alone.
    let relaxed = Case { model: knapsacks().model.relaxed(), start: Vec::new(), optimum: f64::NAN };
    for case in cases().into_iter().chain([relaxed]) {
        for regime in regimes() {
            let usual = trace(case.solve(regime.clone()));
            for (parameter, end) in extremes() {
                let group = group_of(parameter);
                if without_effect.contains(&group) && trace(case.solve(with(&regime, parameter, &end))) != usual {
                    without_effect.remove(&group);
                }
            }
        }
    }
    assert_eq!(without_effect, BTreeSet::new());
}

#[test]
fn ends_of_many_ranges_at_once_give_the_optimum() {
    let (cases, mut rng) = (cases(), Xoshiro256PlusPlus::seed_from_u64(0));
    for (round, mut settings) in regimes().into_iter().cycle().take(72).enumerate() {
        for parameter in parameters::all().filter(|parameter| group_of(parameter).is_some()) {
            if let Some(end) = ends(parameter).get(rng.random_range(0..4)) {
                settings.set(parameter.name(), end).unwrap();
            }
        }
        let case = &cases[round / regimes().len() % cases.len()];
        let outcome = case.solve(settings.clone());
        assert_eq!(outcome.status, Status::Optimal, "{settings:?}");
        assert!((outcome.objective.unwrap() - case.optimum).abs() <= 1e-5, "{settings:?}");
    }
}

/// The search itself has no separator here, so a separator's parameter can act only within its sub-MIPs.
#[test]
fn parameters_reach_sub_mips() {
    let case = knapsacks();
    let work = |uses_lns: bool, gomory_rows: usize| {
        let mut settings = Settings::default();
        (settings.separators, settings.eager, settings.neighbourhood_search) = (Some(Vec::new()), true, uses_lns);
        settings.without = vec![Technique::ConflictSearch, Technique::LocalSearch, Technique::FixPropagateRepair];
        settings.set("gomory.max_rows", gomory_rows).unwrap();
        case.solve(settings).statistics.work
    };
    assert_eq!(work(false, 0), work(false, 200));
    assert_ne!(work(true, 0), work(true, 200));
}
