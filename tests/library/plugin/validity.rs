//! The test of a separator's cuts finds faults in every space, and shrinks them.

use std::cell::Cell;

use proptest::test_runner::{Config, RngSeed, TestError, TestRunner};
use wavecut::plugin::{Cuts, Separator, Space, View};
use wavecut::separators::{GubCover, Mir};
use wavecut::validity::{CutFault, InvalidCut, check_cuts, check_model, random_models, strategy};
use wavecut::{Constraint, Expr, Model, Var};

use super::{SPACES, separator};
use crate::support::assert_contains;

fn models(kind: &'static str, count: usize) -> impl Iterator<Item = Model> {
    random_models(7).filter(move |model| model.name() == kind).take(count)
}

struct Offering<F>(F);

impl<F: Fn(&View) -> Option<Constraint>> Separator for Offering<F> {
    fn name(&self) -> &str {
        "offering"
    }

    fn separate(&mut self, view: &View, cuts: &mut Cuts) {
        self.0(view).into_iter().for_each(|cut| cuts.add(cut));
    }
}

#[test]
fn the_harness_finds_a_cut_that_holds_only_at_its_node() {
    let local = |view: &View| {
        let var = view.integers().iter().find(|&&var| view.upper()[var] < view.global_upper()[var])?;
        Some(var.leq(view.upper()[*var]))
    };
    for kind in ["general", "network"] {
        let Err(CutFault::Invalid(found)) = check_cuts(models(kind, 50), |_| Offering(local)) else { panic!("{kind}") };
        assert!(found.model.check(&found.point).is_ok() && found.cut.violation(&found.point) > 0.5);
    }
}

#[test]
fn the_harness_finds_a_cut_that_only_a_real_variable_breaks_however_it_is_scaled() {
    let mut model = Model::default();
    let (count, flow) = (model.integer("", 0.0..=3.0), model.continuous("", 0.0..));
    model.add((2.0 * count - flow).leq(2.5));
    model.add((2.0 * count + flow).leq(3.5));
    model.add((2.0 * count - flow).geq(-0.5));
    let fractional: Expr = (0..2).map(|_| 2.0 * model.binary("")).sum();
    model.add(fractional.clone().leq(3.0));
    model.maximize(fractional + count);
    let check = |cut: Constraint| check_cuts([model.clone()], |_| Offering(|_: &View| Some(cut.clone())));
    assert!(check(flow.leq(2.0)).is_ok() && check((-1.0 * flow).geq(-1.5)).is_ok());
    for cut in [flow.leq(1.49), (-1e-9 * flow).geq(-1e-9), flow.geq(0.01)] {
        assert!(matches!(check(cut), Err(CutFault::Invalid(_))));
    }
}

#[test]
fn the_harness_passes_nothing_that_it_has_not_checked() {
    assert!(matches!(check_cuts(models("general", 5), |_| Offering(|_: &View| None)), Err(CutFault::NoCuts)));
    let mut model = Model::default();
    model.integer("", 0.0..);
    assert!(matches!(check_cuts([model], |_| Mir::default()), Err(CutFault::Unsuitable(_))));
}

fn invalid(result: Result<usize, CutFault>) -> InvalidCut {
    let Err(CutFault::Invalid(found)) = result else { panic!("{result:?}") };
    assert!(found.model.check(&found.point).is_ok() && found.cut.violation(&found.point) > 1e-6, "{found}");
    *found
}

#[test]
fn a_local_cut_is_held_to_its_node_in_every_space() {
    let bound = |less: f64| {
        move |view: &View, cuts: &mut Cuts| {
            let moved = view.integers().iter().filter(|&&var| view.upper()[var] < view.global_upper()[var]);
            moved.for_each(|&var| cuts.add_local(var.leq(view.upper()[var] - less)));
        }
    };
    for space in SPACES {
        assert!(check_cuts(models("general", 500), |_| separator(bound(0.0)).within(space)).unwrap() > 100);
        assert!(invalid(check_cuts(models("general", 100), |_| separator(bound(1.0)).within(space))).is_local);
    }
}

/// GUB covers that are too tight by one.
fn too_tight(space: Space) -> impl Separator {
    let spoil = |view: &View, cuts: &mut Cuts| {
        let mut own = Cuts::default();
        GubCover::default().separate(view, &mut own);
        own.offered().iter().for_each(|cut| cuts.add(Constraint::at_most(cut.terms.clone(), cut.upper - 1.0)));
    };
    separator(spoil).within(space)
}

#[test]
fn a_failure_shrinks_in_every_space_and_reads_as_a_model() {
    for space in SPACES {
        let found = invalid(check_cuts(models("grouped", 50), |_| too_tight(space)));
        // The models begin with at least 8 variables and 6 rows.
        assert!(found.model.variables().len() <= 4 && found.model.rows().len() <= 2, "{found}");
        invalid(check_model(&found.model, |_| too_tight(space)));
        assert_contains(&found.to_string(), "Subject To");
    }
}

#[test]
fn shrinking_stops_short_of_what_a_separator_counts_on() {
    let last_in_last_row = |model: &Model| {
        let var = model.rows()[5].terms.last().unwrap().0;
        separator(move |_, cuts| cuts.add(var.leq(0.0)))
    };
    assert_eq!(invalid(check_cuts(models("grouped", 50), last_in_last_row)).model.rows().len(), 6);
    let third = Var::new(2);
    let found = invalid(check_cuts(models("grouped", 50), |_| separator(|_, cuts| cuts.add(third.leq(0.0)))));
    assert_eq!(found.cut, third.leq(0.0));
}

/// Keeps the first row that it sees, and offers it as a cut.
struct Hoarder {
    row: Option<Constraint>,
    forgets: bool,
}

impl Separator for Hoarder {
    fn name(&self) -> &str {
        "hoarder"
    }

    fn space(&self) -> Space {
        Space::Presolved
    }

    fn model_replaced(&mut self) {
        self.row.take_if(|_| self.forgets);
    }

    fn separate(&mut self, view: &View, cuts: &mut Cuts) {
        self.row = self.row.take().or_else(|| view.model().rows().last().cloned());
        self.row.iter().for_each(|row| cuts.add(row.clone()));
        GubCover::default().separate(view, cuts);
    }
}

#[test]
fn the_harness_finds_a_separator_that_outlives_its_presolved_model() {
    let check = |forgets| check_cuts(models("grouped", 500), |_| Hoarder { row: None, forgets });
    assert!(check(true).is_ok());
    assert!(matches!(check(false), Err(CutFault::Invalid(_) | CutFault::Solve(_))));
}

#[test]
fn the_strategy_passes_a_good_separator_and_shrinks_for_a_bad_one() {
    let config = Config { rng_seed: RngSeed::Fixed(1), failure_persistence: None, ..Config::default() };
    let cuts = Cell::new(0);
    let good = TestRunner::new(config.clone()).run(&strategy::models(), |model| {
        cuts.set(cuts.get() + check_model(&model, |_| Mir::default())?);
        Ok(())
    });
    assert!(good.is_ok() && cuts.get() > 100, "{good:?} {cuts:?}");
    let bad = TestRunner::new(config)
        .run(&strategy::models(), |model| Ok(_ = check_model(&model, |_| too_tight(Space::Kept))?));
    let Err(TestError::Fail(_, model)) = bad else { panic!("{bad:?}") };
    assert!(model.variables().len() <= 5 && model.rows().len() == 1, "{model:?}");
}
