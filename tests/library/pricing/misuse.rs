//! Pricers that misbehave, and what branch-and-price cannot take.

use wavecut::model::SosKind;
use wavecut::pricing::{Column, Columns, Fractional, PricedOutcome, Pricer, Prices};
use wavecut::separators::Mir;
use wavecut::{Constraint, Model, Row, Settings, SolveError, Solver, Status};

use crate::support::assert_contains;

/// A decision forbids the columns with this entry.
struct Script<F> {
    price: F,
    decisions: Vec<f64>,
    cost_step: Option<f64>,
}

impl<F: FnMut(&Prices<f64>, &mut Columns)> Pricer for Script<F> {
    type Decision = f64;

    fn name(&self) -> &str {
        "script"
    }

    fn price(&mut self, prices: &Prices<f64>, columns: &mut Columns) {
        (self.price)(prices, columns);
    }

    fn branch(&mut self, _: &Fractional<f64>) -> Vec<f64> {
        self.decisions.clone()
    }

    fn allows(&self, &entry: &f64, column: &Column) -> bool {
        column.entries[0].1 != entry
    }

    fn cost_step(&self) -> Option<f64> {
        self.cost_step
    }
}

fn script<F: FnMut(&Prices<f64>, &mut Columns)>(price: F) -> Script<F> {
    Script { price, decisions: Vec::new(), cost_step: None }
}

fn coin(value: f64) -> Column {
    Column::integer(1.0, [(Row::new(0), value)])
}

/// The fewest coins that add up to 7.
fn master() -> Model {
    let mut master = Model::new("change");
    master.add(Constraint::new([], 7.0, 7.0));
    master
}

fn solve(pricer: impl Pricer) -> Result<PricedOutcome, SolveError> {
    Solver::new(&master()).pricer(pricer).columns([coin(2.0)]).solve()
}

#[track_caller]
fn assert_refused(result: Result<PricedOutcome, SolveError>, words: &str) {
    assert_contains(&result.unwrap_err().to_string(), words);
}

#[test]
fn a_column_without_a_meaning_is_an_error() {
    let mut repeated = coin(3.0);
    repeated.entries.push((Row::new(0), 1.0));
    for (column, words) in [
        (Column::integer(1.0, [(Row::new(1), 1.0)]), "a row that the master lacks"),
        (coin(f64::NAN), "not a number"),
        (Column::integer(f64::NEG_INFINITY, []), "not a number"),
        (repeated, "a row twice"),
        (Column::integer(1.5, []), "no multiple of the cost step"),
        (Column::continuous(1.0, []), "is not integer"),
    ] {
        let offer = |prices: &Prices<f64>, columns: &mut Columns| {
            // Asking about it must not panic.
            prices.improves(&column);
            columns.offer(column.clone());
        };
        let offering = || Script { cost_step: Some(1.0), ..script(offer) };
        assert_refused(solve(offering()), "pricer script: it offered a column that");
        assert_refused(solve(offering()), words);
        assert_refused(Solver::new(&master()).pricer(offering()).columns([column.clone()]).solve(), "column 0: it");
    }
}

#[test]
fn a_decision_that_is_broken_or_idle_is_an_error() {
    let offer = |_: &Prices<f64>, columns: &mut Columns| columns.offer(coin(2.0));
    assert_refused(solve(Script { decisions: vec![2.0], ..script(offer) }), "decisions do not allow");
    assert_refused(solve(Script { decisions: vec![2.0, 5.0], ..script(offer) }), "excludes no column in use");
}

#[test]
fn a_statement_that_cannot_be_true_is_an_error() {
    type Statement = fn(&mut Columns);
    let statements: [(Statement, &str); 5] = [
        (|columns| columns.bound_reduced_cost(f64::NAN, 1.0), "not a number"),
        (|columns| columns.bound_reduced_cost(-9.0, -1.0), "not 0 or more"),
        (|columns| columns.bound_reduced_cost(1.5, 4.0), "a better reduced cost than the best"),
        (|columns| columns.bound_ratio(f64::NAN), "not a number"),
        (|columns| columns.bound_ratio(1.1), "a higher one"),
    ];
    for (state, words) in statements {
        let pricer = script(|_, columns| {
            columns.offer(coin(5.0));
            state(columns);
        });
        assert_refused(solve(pricer), words);
    }
}

#[test]
fn repeated_columns_end_and_prove_nothing() {
    // The best coin is always 6, also where branching has ruled it out, so 4 + 3 is never seen.
    let best_only = script(|_, columns| {
        columns.offer(coin(6.0));
        columns.mark_exact();
    });
    let outcome = solve(best_only).unwrap().outcome;
    assert_eq!((outcome.status, outcome.objective), (Status::Heuristic, None));
    assert!(outcome.bound.is_some_and(|bound| bound <= 2.0));

    // Each is new, and better than the last by far less than the LP can see.
    let mut calls = 0.0;
    let creeping = script(|_, columns| {
        calls += 1.0;
        columns.offer(Column::continuous(1.0 - 1e-13 * calls, [(Row::new(0), 7.0)]));
    });
    let priced = solve(creeping).unwrap();
    assert_eq!((priced.outcome.status, priced.outcome.bound, priced.columns.len()), (Status::Heuristic, None, 2));
}

#[test]
fn what_cannot_be_honoured_is_refused() {
    let idle = || script(|_, _| {});
    type Change = fn(&mut Model, &mut Settings);
    let changes: [(Change, &str); 5] = [
        (|model, _| _ = model.semi_continuous("s", 1.0..=2.0), "semi-continuous"),
        (|model, _| model.add_sos("", SosKind::One, []), "special ordered sets"),
        (
            |model, _| {
                let switch = model.binary("z");
                model.add_indicator("", switch, true, switch.leq(1.0));
            },
            "indicator",
        ),
        (|_, settings| settings.separators = Some(vec!["mir".into()]), "separators"),
        (|_, settings| settings.gap = -1.0, "the gap"),
    ];
    for (change, words) in changes {
        let (mut model, mut settings) = (master(), Settings::default());
        change(&mut model, &mut settings);
        assert_refused(Solver::new(&model).settings(settings).pricer(idle()).solve(), words);
    }
    assert_refused(Solver::new(&master()).separator(Mir::default()).pricer(idle()).solve(), "other plugins");
    assert_refused(solve(Script { cost_step: Some(0.0), ..idle() }), "cost step must be above 0");
    assert_refused(Solver::new(&master()).pricer(idle()).start([(coin(7.0), f64::NAN)]).solve(), "not finite");
}

#[test]
fn a_master_may_be_empty_or_have_crossed_sides() {
    let exact = || script(|_, columns| columns.mark_exact());
    let mut model = Model::new("empty");
    assert_eq!(Solver::new(&model).pricer(exact()).solve().unwrap().outcome.objective, Some(0.0));
    model.add(Constraint::new([], 2.0, 1.0));
    assert_eq!(Solver::new(&model).pricer(script(|_, _| {})).solve().unwrap().outcome.status, Status::Infeasible);
}
