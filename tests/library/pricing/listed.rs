//! Random masters with variables of their own, against the model that lists every column.

use rand::{RngExt, SeedableRng};
use rand_xoshiro::Xoshiro256PlusPlus as Random;
use wavecut::pricing::{Column, Columns, Pricer, Prices};
use wavecut::{Constraint, Expr, Model, Row, Solver, Status};

use super::{Tally, assert_true_to, exact_settings, sense_of, with_columns};
use crate::support::cases;

#[derive(Clone, Copy, Debug, PartialEq)]
enum Style {
    /// The first column that improves.
    First,
    /// The same, with the Lagrangian bound.
    Lagrangian,
    /// All columns twice, whether or not they improve or the master has them.
    Flood,
    /// The column of the best reduced cost, which branching may have bounded.
    Best,
    /// It sees only some columns, and proves only Farley's bound.
    Farley,
    /// It sees only some columns, and proves nothing.
    Guess,
}

const STYLES: [Style; 6] = [Style::First, Style::Lagrangian, Style::Flood, Style::Best, Style::Farley, Style::Guess];

struct Case {
    master: Model,
    all: Vec<Column>,
    /// The most that the columns add up to; it may be infinite.
    count: f64,
    cost_step: Option<f64>,
}

impl Case {
    fn new(seed: u64, style: Style) -> Self {
        let mut random = Random::seed_from_u64(seed);
        let mut number = |least: i32, most: i32| f64::from(random.random_range(least..=most));
        let (sign, unit, is_integer) =
            (sense_of(seed).sign(), [1.0, 0.5, 1e-3, 1e5][number(0, 3) as usize], number(0, 2) > 0.0);
        let mut master = Model::new("master");
        let mut objective = Expr::from(unit * number(-3, 3));
        for _ in 0..number(0, 3) as usize {
            let var = master.continuous("", number(-1, 0)..=number(1, 3));
            master.variable_mut(var).integer = is_integer || number(0, 1) > 0.0;
            objective += unit * number(-4, 6) * var;
        }
        master.set_objective(sense_of(seed), sign * objective);
        let rows = number(1, 4) as usize;
        for _ in 0..rows {
            let (terms, side): (Vec<_>, _) = (master.vars().map(|var| (var, number(-3, 3))).collect(), number(1, 11));
            let (lower, upper) = [(side, side), (side, f64::INFINITY), (side, side + 2.0), (f64::NEG_INFINITY, side)]
                [number(0, 3) as usize];
            master.add(Constraint::new(terms, lower, upper));
        }
        // Without the count, columns are limited by their costs or not at all. They are then real, so that trees end.
        let count = if number(0, 4) > 0.0 { number(2, 7) } else { f64::INFINITY };
        let counter = master.add(Constraint::at_most([], count));
        let column = |_| {
            let entries: Vec<_> = (0..rows).map(|row| (Row::new(row), number(-1, 5))).chain([(counter, 1.0)]).collect();
            let cost = sign * unit * number(if style == Style::Farley { 1 } else { -3 }, 9);
            let is_whole = count.is_finite() && (is_integer || number(0, 2) > 0.0);
            if is_whole { Column::integer(cost, entries) } else { Column::continuous(cost, entries) }
        };
        let all = (0..seed % 13).map(column).collect();
        Self { master, all, count, cost_step: (is_integer && count.is_finite()).then_some(unit) }
    }

    fn optimum(&self) -> f64 {
        let outcome = Solver::new(&with_columns(&self.master, &self.all)).settings(exact_settings()).solve().unwrap();
        match outcome.status {
            Status::Optimal => outcome.objective.unwrap(),
            Status::Infeasible => self.master.sense().sign() * f64::INFINITY,
            Status::Unbounded => self.master.sense().sign() * f64::NEG_INFINITY,
            status => panic!("the listed model is {status}"),
        }
    }
}

struct Picker<'c> {
    case: &'c Case,
    style: Style,
    offered_below_root: u64,
}

impl Pricer for Picker<'_> {
    type Decision = ();

    fn name(&self) -> &str {
        "picker"
    }

    fn price(&mut self, prices: &Prices<()>, columns: &mut Columns) {
        let (all, sign) = (&self.case.all, self.case.master.sense().sign());
        let loss = |column: &Column| sign * prices.reduced_cost(column);
        let best = all.iter().min_by(|a, b| loss(a).total_cmp(&loss(b)));
        let offered: Vec<&Column> = match self.style {
            Style::First | Style::Lagrangian => all.iter().filter(|own| prices.improves(own)).take(1).collect(),
            Style::Flood => all.iter().chain(all).collect(),
            Style::Best => best.into_iter().collect(),
            Style::Farley | Style::Guess => all.iter().step_by(2).collect(),
        };
        self.offered_below_root += u64::from(prices.depth() > 0 && offered.iter().any(|own| prices.improves(own)));
        offered.into_iter().for_each(|column| columns.offer(column.clone()));
        match self.style {
            Style::Farley => {
                columns.bound_ratio(all.iter().map(|own| prices.worth(own) / own.cost).fold(0.0, f64::max))
            }
            Style::Guess => {}
            _ => columns.mark_exact(),
        }
        if let Some(best) = best.filter(|_| matches!(self.style, Style::Lagrangian | Style::Best)) {
            columns.bound_reduced_cost(prices.reduced_cost(best), self.case.count);
        }
    }

    fn cost_step(&self) -> Option<f64> {
        self.case.cost_step
    }
}

#[test]
fn every_style_of_pricer_is_true_to_the_listed_model() {
    let mut tally = Tally::default();
    for seed in 0..cases(3000) {
        let style = STYLES[(seed / 2) as usize % STYLES.len()];
        let case = Case::new(seed, style);
        let (optimum, mut picker) = (case.optimum(), Picker { case: &case, style, offered_below_root: 0 });
        let mut settings = exact_settings();
        settings.heuristics = seed % 5 < 2;
        settings.best_bound_nodes = if seed % 7 == 0 { 0 } else { settings.best_bound_nodes };
        let first = case.all.iter().take(seed as usize % 3).cloned();
        let priced =
            Solver::new(&case.master).settings(settings.clone()).pricer(&mut picker).columns(first).solve().unwrap();
        assert_true_to(optimum, &case.master, &priced, seed);
        let always_proves = matches!(style, Style::First | Style::Lagrangian);
        assert!(!always_proves || priced.outcome.status != Status::Heuristic, "seed {seed}");
        assert!(priced.columns.len() <= case.all.len(), "seed {seed}");
        assert!(style != Style::Guess || priced.outcome.bound.is_none(), "seed {seed}");
        tally.add_outcome(&priced);
        tally.add("columns below the root", picker.offered_below_root);
        tally.add("Farley bounds", style == Style::Farley && priced.outcome.bound.is_some());

        for limit in (0..priced.outcome.nodes).take(4) {
            settings.node_limit = Some(limit);
            let limited = Solver::new(&case.master).settings(settings.clone()).pricer(&mut picker).solve().unwrap();
            assert!(limited.outcome.nodes <= limit);
            assert_true_to(optimum, &case.master, &limited, seed);
            tally.add(
                "bounds at a node limit",
                limited.outcome.status == Status::NodeLimit && limited.outcome.bound.is_some(),
            );
        }
    }
    tally.assert_each_above(10, &["optimal", "infeasible", "unbounded", "heuristic", "Farkas rounds", "early stops"]);
    tally.assert_each_above(
        10,
        &["columns below the root", "Farley bounds", "bounds at a node limit", "variable branchings"],
    );
    tally.assert_each_above(10, &["solutions by diving", "solutions by sub-MIP"]);
}

#[test]
fn a_cutoff_and_a_gap_are_honoured() {
    let mut tally = Tally::default();
    for seed in 0..cases(400) {
        let case = Case::new(seed, Style::Lagrangian);
        let (optimum, sign) = (case.optimum(), case.master.sense().sign());
        if !optimum.is_finite() {
            continue;
        }
        let solve = |settings| {
            let picker = Picker { case: &case, style: Style::Lagrangian, offered_below_root: 0 };
            Solver::new(&case.master).settings(settings).pricer(picker).solve().unwrap()
        };
        let (mut settings, step) = (exact_settings(), 1e-4 * (1.0 + optimum.abs()));
        settings.cutoff = Some(optimum - sign * step);
        assert_eq!(solve(settings.clone()).outcome.status, Status::Infeasible, "seed {seed}");
        settings.cutoff = Some(optimum + sign * step);
        assert_true_to(optimum, &case.master, &solve(settings.clone()), seed);

        (settings.cutoff, settings.gap) = (None, 0.3);
        let outcome = solve(settings).outcome;
        let (objective, bound) = (outcome.objective.unwrap(), outcome.bound.unwrap());
        assert!(outcome.status == Status::Optimal && outcome.gap().unwrap() <= 0.3 + 1e-9, "seed {seed}: {outcome:?}");
        assert!(sign * (bound - optimum) <= 0.01 * step, "seed {seed}: {outcome:?}");
        tally.add("ends within the gap", sign * (objective - bound) > step);
    }
    tally.assert_each_above(10, &["ends within the gap"]);
}
