//! The multiband plugin against enumeration, on models that have nothing to do with radio.

use std::cell::RefCell;

use rand::{RngExt, SeedableRng};
use rand_xoshiro::Xoshiro256PlusPlus;
use wavecut::plugin::{Cuts, LazyConstraint, Separator, Verdict, View};
use wavecut::separators::multiband::{Band, Multiband, UncertainRow};
use wavecut::{Constraint, Expr, Model, Settings, Solver, Var};

use crate::support::{realisations, tuples};

/// Keeps the rows that the plugin offers, at fractional points and at whole ones.
struct Recorder<'a>(Multiband, &'a RefCell<Vec<Constraint>>);

impl Separator for Recorder<'_> {
    fn name(&self) -> &str {
        "recorder"
    }

    fn separate(&mut self, view: &View, cuts: &mut Cuts) {
        self.0.separate(view, cuts);
        self.1.borrow_mut().extend_from_slice(cuts.offered());
    }
}

impl LazyConstraint for Recorder<'_> {
    fn name(&self) -> &str {
        "recorder"
    }

    fn check(&mut self, view: &View, point: &[f64], verdict: &mut Verdict) {
        self.0.check(view, point, verdict);
        self.1.borrow_mut().extend_from_slice(verdict.rows());
    }
}

/// A row as the test knows it.
struct Known {
    row: Constraint,
    deviations: Vec<f64>,
    switch: Option<Var>,
    worth: f64,
}

impl Known {
    fn holds(&self, point: &[f64], band: usize) -> bool {
        (self.row.lower..=self.row.upper).contains(&(self.row.activity(point) - self.deviations[band]))
    }

    fn is_on(&self, point: &[f64]) -> bool {
        self.switch.is_none_or(|switch| point[switch] == 1.0)
    }

    fn counts(&self, point: &[f64], band: usize) -> bool {
        let eases = if self.row.lower.is_finite() { self.deviations[band] < 0.0 } else { self.deviations[band] > 0.0 };
        self.holds(point, band) && (self.is_on(point) || eases)
    }
}

/// Returns the number of cuts at fractional points.
fn compare_with_enumeration(seed: u64, guarantees: bool) -> usize {
    let (mut random, mut model) = (Xoshiro256PlusPlus::seed_from_u64(seed), Model::new("random"));
    let mut vars: Vec<Var> = (0..4).map(|_| model.binary("")).collect();
    model.add(vars[..random.random_range(1..4)].iter().copied().sum::<Expr>().leq(1.0));
    vars.push(if guarantees || seed.is_multiple_of(2) { model.binary("") } else { model.integer("", -1.0..=2.0) });
    let limits = [
        (0, 3),
        (random.random_range(0..2), random.random_range(1..3)),
        (0, random.random_range(0..2)),
        (random.random_range(0..3), 2),
    ];
    let mut whole = |range: std::ops::Range<i32>| f64::from(random.random_range(range));
    let row = |_| {
        let (terms, side): (Vec<_>, _) = (vars.iter().map(|&var| (var, whole(-4..9))).collect(), whole(0..9));
        let row = if whole(0..3) > 0.0 { Constraint::at_least(terms, side) } else { Constraint::at_most(terms, side) };
        let deviations = vec![0.0, whole(-3..4), whole(-3..4), whole(-3..4)];
        Known { row, deviations, switch: (whole(0..4) > 0.0).then(|| model.binary("")), worth: whole(1..6) }
    };
    let known: Vec<Known> = (0..3).map(row).collect();
    let sizes: Vec<usize> = model.variables().iter().map(|own| (own.upper - own.lower) as usize + 1).collect();
    let mut objective: Expr = vars.iter().map(|&var| whole(-3..2) * var).sum();
    objective +=
        known.iter().filter_map(|row| Some(if guarantees { 0.0 } else { 2.0 * row.worth } * row.switch?)).sum::<Expr>();
    let total = model.continuous("total", 0.0..=if guarantees { 20.0 } else { 0.0 });
    model.maximize(objective + 2.0 * total);

    let all = realisations(known.len(), &limits);
    let solution = |steps: Vec<usize>| {
        let mut point: Vec<f64> =
            steps.iter().zip(model.variables()).map(|(&step, own)| own.lower + step as f64).collect();
        let kept = |bands: &Vec<usize>| -> f64 {
            known.iter().zip(bands).filter(|(row, band)| row.counts(&point, **band)).map(|item| item.0.worth).sum()
        };
        let withstands = |bands: &Vec<usize>| {
            known.iter().zip(bands).all(|(row, &band)| !row.is_on(&point) || row.holds(&point, band))
        };
        let (least, is_robust) = (all.iter().map(kept).fold(f64::INFINITY, f64::min), all.iter().all(withstands));
        point.push(if guarantees { least } else { 0.0 });
        ((guarantees || is_robust) && model.check(&point).is_ok()).then_some(point)
    };
    let solutions: Vec<Vec<f64>> = tuples(&sizes).into_iter().filter_map(solution).collect();

    let rows = known.iter().map(|own| {
        let row = UncertainRow::new(own.row.clone(), own.deviations.clone()).worth(own.worth);
        own.switch.into_iter().fold(row, UncertainRow::switched_by)
    });
    let mut plugin = Multiband::new(&model, &limits.map(|(min, max)| Band::new(min, max)), rows).unwrap();
    if guarantees {
        plugin = plugin.guaranteeing(total).unwrap();
    }
    let (fractional, lazy, mut settings) = (RefCell::default(), RefCell::default(), Settings::default());
    settings.heuristics = seed.is_multiple_of(3);
    let solver = Solver::new(&model).settings(settings).separator(Recorder(plugin.clone(), &fractional));
    let found = solver.lazy(Recorder(plugin, &lazy)).solve().unwrap().objective;
    let best = solutions.iter().map(|point| model.objective_value(point)).reduce(f64::max);
    assert_eq!(found.map(|found| (found * 1e4).round() / 1e4), best, "seed {seed}");
    for cut in fractional.borrow().iter().chain(lazy.borrow().iter()) {
        assert!(solutions.iter().all(|point| cut.violation(point) < 1e-9), "seed {seed}: {cut:?}");
    }
    fractional.take().len()
}

#[test]
fn every_cut_keeps_every_robust_point_and_the_optimum_is_found() {
    for guarantees in [false, true] {
        let fractional: usize = (0..400).map(|seed| compare_with_enumeration(seed, guarantees)).sum();
        assert!(fractional > 40, "only {fractional} cuts at fractional points");
    }
}

#[test]
fn continuous_rows_hold_in_the_hardest_band_that_they_can_be_in() {
    let mut model = Model::new("stock");
    let (free, stock, served) = (model.continuous("", ..=100.0), model.continuous("", 1.0..=50.0), model.binary(""));
    model.minimize(free + stock - 30.0 * served);
    let rows = [
        UncertainRow::new((2.0 * free).geq(8.0), [0.0, 3.0, 90.0]),
        UncertainRow::new((-1.0 * stock).leq(-10.0), [0.0, -2.5, -90.0]).switched_by(served),
    ];
    let plugin = Multiband::new(&model, &[Band::ANY, Band::new(0, 1), Band::new(0, 0)], rows).unwrap();
    let mut start = vec![100.0, 1.0, 0.0];
    let outcome =
        Solver::new(&model).start(start.clone()).separator(plugin.clone()).lazy(plugin.clone()).solve().unwrap();
    assert!((outcome.objective.unwrap() - (5.5 + 12.5 - 30.0)).abs() < 1e-6, "{outcome:?}");
    (start[stock], start[served]) = (11.0, 1.0);
    assert_eq!(plugin.worst_realisation(&start), (vec![0, 1], 1.0));
}

#[test]
fn rows_and_bands_without_meaning_are_refused() {
    let mut model = Model::new("faults");
    let (free, on) = (model.continuous("", ..), model.binary(""));
    let row = || UncertainRow::new((1.0 * free).geq(1.0), [0.0]);
    for (band, row, cause) in [
        (Band::new(2, 1), row(), "min is above its max"),
        (Band::new(2, 3), row(), "from 2 to 3 rows, not 1"),
        (Band::ANY, row().switched_by(on), "need bounds"),
        (Band::ANY, row().switched_by(free), "must be binary"),
        (Band::ANY, row().switched_by(Var::new(7)), "another model"),
        (Band::ANY, row().worth(-1.0), "0 or more"),
        (Band::ANY, UncertainRow::new((1.0 * on).equals(1.0), [0.0]), "one finite side"),
        (Band::ANY, UncertainRow::new((1.0 * on).geq(1.0), [0.0, 1.0]), "one deviation per band"),
    ] {
        let error = Multiband::new(&model, &[band], [row]).unwrap_err().to_string();
        assert!(error.contains(cause), "{error}");
    }
    assert!(Multiband::new(&model, &[Band::ANY], [row()]).unwrap().guaranteeing(on).is_err());
}
