//! Set partitioning with Ryan-Foster branching, against enumeration, and the limits, starts and reports of a solve.

use std::cell::RefCell;
use std::time::Duration;

use rand::{RngExt, SeedableRng};
use rand_xoshiro::Xoshiro256PlusPlus as Random;
use wavecut::pricing::{Column, Columns, Fractional, PricedOutcome, Pricer, Prices};
use wavecut::{Constraint, Event, Model, Row, Settings, Solver, StartUse, Status};

use super::{Tally, assert_true_to, exact_settings, sense_of, with_columns};
use crate::support::cases;

const ITEMS: usize = 10;

/// Two items, and whether they are together.
type Pair = (Row, Row, bool);

/// The sets that may be used, each labelled with its items as bits.
#[derive(Clone)]
struct Sets {
    master: Model,
    all: Vec<Column>,
    /// The calls under a decision that gave a column, in ordinary and in Farkas pricing.
    under_decisions: [u64; 2],
    /// The solve is cancelled in this call.
    last_call: Option<u64>,
}

impl Sets {
    /// Bins of cost 1, or a random choice of small sets with random costs, which may have no partition.
    fn new(seed: u64) -> Self {
        let (mut random, mut master) = (Random::seed_from_u64(seed), Model::new("partition"));
        master.set_objective(sense_of(seed), 0.0);
        (0..ITEMS).for_each(|_| _ = master.add(Constraint::new([], 1.0, 1.0)));
        let sizes: Vec<u32> = (0..ITEMS).map(|_| random.random_range(20..=70)).collect();
        let (is_packing, share) = (seed.is_multiple_of(3), random.random_range(0.02..0.2));
        let column = |set: usize| {
            let items = || (0..ITEMS).filter(move |item| set >> item & 1 == 1);
            let cost = match is_packing {
                true => (items().map(|item| sizes[item]).sum::<u32>() <= 120).then_some(1),
                false => ((2..=4).contains(&items().count()) && random.random_bool(share))
                    .then(|| random.random_range(5..=15)),
            };
            let entries = items().map(|item| (Row::new(item), 1.0));
            Some(Column::integer(sense_of(seed).sign() * f64::from(cost?), entries).labelled([set]))
        };
        Self { master, all: (1..1 << ITEMS).filter_map(column).collect(), under_decisions: [0; 2], last_call: None }
    }

    /// The best partition of each set of items in turn.
    fn optimum(&self) -> f64 {
        let (sign, mut best) = (self.master.sense().sign(), vec![0.0]);
        for items in 1..1_usize << ITEMS {
            let parts = self.all.iter().filter(|part| part.label[0] & !items == 0);
            best.push(parts.map(|part| sign * part.cost + best[items - part.label[0]]).fold(f64::INFINITY, f64::min));
        }
        sign * best[best.len() - 1]
    }

    fn solve(&mut self, settings: &Settings) -> PricedOutcome {
        Solver::new(&self.master.clone()).settings(settings.clone()).pricer(self).solve().unwrap()
    }
}

impl Pricer for Sets {
    type Decision = Pair;

    fn name(&self) -> &str {
        "sets"
    }

    fn price(&mut self, prices: &Prices<Pair>, columns: &mut Columns) {
        columns.mark_exact();
        self.last_call = self.last_call.map(|calls| calls - 1);
        if self.last_call == Some(0) {
            return prices.stop().cancel_token().cancel();
        }
        let allowed = self.all.iter().filter(|set| prices.decisions().iter().all(|pair| self.allows(pair, set)));
        let loss = |set: &Column| self.master.sense().sign() * prices.reduced_cost(set);
        let Some(best) = allowed.clone().min_by(|a, b| loss(a).total_cmp(&loss(b))) else { return };
        columns.offer(best.clone());
        columns.bound_reduced_cost(prices.reduced_cost(best), ITEMS as f64);
        columns.bound_ratio(allowed.map(|set| prices.worth(set) / set.cost).fold(0.0, f64::max));
        self.under_decisions[usize::from(prices.is_farkas())] +=
            u64::from(!prices.decisions().is_empty() && prices.improves(best));
    }

    fn branch(&mut self, point: &Fractional<Pair>) -> Vec<Pair> {
        let share = |a, b| point.columns().map(|(set, value)| value * set.entry(a) * set.entry(b)).sum::<f64>();
        let mut pairs = (0..ITEMS).flat_map(|a| (0..a).map(move |b| (Row::new(a), Row::new(b))));
        let (a, b) = pairs.find(|&(a, b)| (1e-4..1.0 - 1e-4).contains(&share(a, b))).expect("Ryan and Foster's lemma");
        vec![(a, b, true), (a, b, false)]
    }

    fn allows(&self, &(a, b, together): &Pair, set: &Column) -> bool {
        if together { set.entry(a) == set.entry(b) } else { set.entry(a) * set.entry(b) == 0.0 }
    }

    fn cost_step(&self) -> Option<f64> {
        Some(1.0)
    }
}

#[test]
fn ryan_foster_branching_finds_the_best_partition() {
    let mut tally = Tally::default();
    for seed in 0..cases(300) {
        let (mut sets, mut settings) = (Sets::new(seed), exact_settings());
        settings.heuristics = seed % 5 == 0;
        let (optimum, priced) = (sets.optimum(), sets.solve(&settings));
        assert_eq!(
            priced.outcome.status,
            if optimum.is_finite() { Status::Optimal } else { Status::Infeasible },
            "seed {seed}"
        );
        assert_true_to(optimum, &sets.master, &priced, seed);
        tally.add_outcome(&priced);
        tally.add("columns under decisions", sets.under_decisions[0]);
        tally.add("Farkas columns under decisions", sets.under_decisions[1]);
        tally.add("infeasible after branching", optimum.is_infinite() && priced.outcome.nodes > 1);
        if seed % 10 == 0 {
            let listed =
                Solver::new(&with_columns(&sets.master, &sets.all)).settings(exact_settings()).solve().unwrap();
            assert_eq!(listed.objective, priced.outcome.objective, "seed {seed}");
            let again = sets.solve(&settings);
            assert_eq!(
                (again.columns, again.outcome.statistics.work),
                (priced.columns, priced.outcome.statistics.work)
            );
        }

        settings.node_limit = Some(priced.outcome.nodes / 2);
        let limited = sets.solve(&settings);
        assert_true_to(optimum, &sets.master, &limited, seed);
        tally.add(
            "bounds at a node limit",
            limited.outcome.status == Status::NodeLimit && limited.outcome.bound.is_some(),
        );

        // The last call claims to be exact and offers nothing, as one that is cut short may.
        sets.last_call = Some(1 + seed % 40);
        let cut_short = sets.solve(&exact_settings());
        assert_true_to(optimum, &sets.master, &cut_short, seed);
        let is_in_root =
            cut_short.outcome.status == Status::Interrupted && cut_short.outcome.statistics.uncut_bound.is_none();
        tally.add("bounds amid the root's pricing", is_in_root && cut_short.outcome.bound.is_some());
    }
    tally.assert_each_above(5, &["optimal", "infeasible", "infeasible after branching", "decisions", "early stops"]);
    tally.assert_each_above(5, &["columns under decisions", "Farkas columns under decisions", "Farkas rounds"]);
    tally.assert_each_above(5, &["bounds at a node limit", "bounds amid the root's pricing"]);
}

/// A minimum that needs a tree, and has several solutions on the way.
fn with_a_tree() -> (Sets, Settings, PricedOutcome) {
    let mut settings = exact_settings();
    settings.heuristics = false;
    let solved = (0..).step_by(2).map(Sets::new).map(|mut sets| (sets.solve(&settings), sets));
    let solutions =
        |priced: &PricedOutcome| priced.outcome.statistics.plugins.iter().map(|row| row.solutions).sum::<u64>();
    let (priced, sets) = solved.take(100).find(|own| own.0.outcome.nodes > 4 && solutions(&own.0) > 1).unwrap();
    (sets, settings, priced)
}

#[test]
fn limits_end_a_solve() {
    let (mut sets, settings, full) = with_a_tree();
    type Change = fn(&mut Settings);
    let changes: [(Change, Status); 3] = [
        (|settings| settings.time_limit = Some(Duration::ZERO), Status::TimeLimit),
        (|settings| settings.memory_limit = Some(1), Status::MemoryLimit),
        (|settings| settings.solution_limit = Some(1), Status::SolutionLimit),
    ];
    for (change, status) in changes {
        let mut settings = settings.clone();
        change(&mut settings);
        let priced = sets.solve(&settings);
        assert_eq!(priced.outcome.status, status);
        assert_true_to(full.outcome.objective.unwrap(), &sets.master, &priced, 0);
    }
}

#[test]
fn progress_and_events_are_reported() {
    let (sets, settings, full) = with_a_tree();
    let (reports, events) = (RefCell::new(Vec::new()), RefCell::new(Vec::new()));
    let solver =
        Solver::new(&sets.master).settings(settings).on_progress(|progress| reports.borrow_mut().push(*progress));
    solver.on_event(|event| events.borrow_mut().push(*event)).pricer(sets.clone()).solve().unwrap();
    let (reports, optimum) = (reports.into_inner(), full.outcome.objective.unwrap());
    assert!(reports.iter().all(|report| report.bound.is_none_or(|bound| bound <= optimum)));
    assert_eq!(reports.iter().rfind(|report| report.improved).unwrap().objective, Some(optimum));
    assert!(matches!(events.borrow()[..], [Event::RootLp { .. }, Event::RootDone { bound: Some(_), .. }]));
    let row = full.outcome.statistics.plugins.iter().find(|row| row.kind == "pricer").unwrap();
    assert_eq!((row.name.as_str(), row.cuts_used), ("sets", full.columns.len() as u64));
}

#[test]
fn a_start_is_the_first_solution() {
    let (sets, mut settings, full) = with_a_tree();
    settings.node_limit = Some(0);
    let best: Vec<_> = full.used().map(|(set, value)| (set.clone(), value)).collect();
    let all_but_one = best[1..].to_vec();
    for (start, more, expected) in [
        (best.clone(), vec![], StartUse::Feasible),
        (all_but_one.clone(), vec![best[0].0.clone()], StartUse::Repaired),
        (all_but_one, vec![], StartUse::Unused),
    ] {
        let events = RefCell::new(Vec::new());
        let solver =
            Solver::new(&sets.master).settings(settings.clone()).on_event(|event| events.borrow_mut().push(*event));
        let outcome = solver.pricer(sets.clone()).start(start).columns(more).solve().unwrap().outcome;
        assert!(matches!(events.borrow()[..], [Event::Start { used, .. }] if used == expected), "{events:?}");
        assert_eq!(outcome.objective, full.outcome.objective.filter(|_| expected != StartUse::Unused));
        assert_eq!((outcome.status, outcome.bound), (Status::NodeLimit, None));
    }
}
