//! Infeasible subsystems and least relaxations. The subsystems are built here from their lists, and solved anew.

use std::time::Duration;

use rand::RngExt;
use wavecut::explain::{Explanation, Side, infeasible_subsystem, least_relaxation};
use wavecut::formats::ModelFormat;
use wavecut::model::SosKind;
use wavecut::{Model, Row, Settings, Status, Var};

use crate::small_models::{self, INF, exact, random, solved};
use crate::support::{assert_contains, assert_near, cases, tuples};

fn has_solution(model: &Model, found: &Explanation) -> bool {
    let mut part = Model::default();
    for (var, own) in model.vars().zip(model.variables()) {
        let lower = if found.lower_bounds.contains(&var) { own.lower } else { -INF };
        part.continuous("", lower..=if found.upper_bounds.contains(&var) { own.upper } else { INF });
        (part.variable_mut(var).integer, part.variable_mut(var).semi_continuous) = (own.integer, own.semi_continuous);
    }
    found.rows.iter().for_each(|&row| _ = part.add(model.rows()[row].clone()));
    found.sets.iter().map(|&at| &model.sos()[at]).for_each(|set| part.add_sos("", set.kind, set.members.clone()));
    for own in found.indicators.iter().map(|&at| &model.indicators()[at]) {
        let switch = part.variable_mut(own.switch);
        (switch.lower, switch.upper) = (switch.lower.max(0.0), switch.upper.min(1.0));
        part.add_indicator("", own.switch, own.active_when, own.constraint.clone());
    }
    solved(&part).values.is_some()
}

/// The same without each single member.
fn lesser(found: &Explanation) -> Vec<Explanation> {
    let mut all = Vec::new();
    macro_rules! without_each {
        ($($list:ident),*) => {$(
            for at in 0..found.$list.len() {
                all.push(found.clone());
                all.last_mut().unwrap().$list.remove(at);
            }
        )*};
    }
    without_each!(rows, lower_bounds, upper_bounds, sets, indicators);
    all
}

fn with_disjunctions(seed: u64) -> Model {
    let random = &mut random(seed);
    let mut model = small_models::model(random, 1, 4, 4);
    let [switch, semi, a, b, c] = [0, 1, 2, 3, 4].map(Var::new);
    model.set_bounds(switch, f64::from(random.random_range(0..2))..=1.0);
    model.set_bounds(semi, 2.0..=4.0);
    model.variable_mut(semi).semi_continuous = true;
    model.add_sos("", SosKind::One, [(a, 1.0), (b, 2.0), (c, 3.0)]);
    model.add_indicator("", switch, true, small_models::expression(random, &model).geq(4.0));
    model
}

#[test]
fn each_subsystem_is_infeasible_and_needs_every_member() {
    let (mut irreducible, mut by_integrality, mut disjunctions, mut infeasible) = (0, 0, 0, 0);
    for seed in 0..cases(600) {
        let integers = [0, 0, 3, 5][seed as usize % 4];
        let model = if seed % 4 == 1 {
            with_disjunctions(seed)
        } else {
            small_models::model(&mut random(seed), integers, 5 - integers, 5)
        };
        let found = infeasible_subsystem(&model, &Settings::default()).unwrap();
        assert_eq!(found.status == Status::Infeasible, solved(&model).status == Status::Infeasible, "seed {seed}");
        if found.status != Status::Infeasible {
            assert!(found.status == Status::Optimal && lesser(&found).is_empty() && !found.is_irreducible);
            continue;
        }
        let written = ModelFormat::Lp.parse(&ModelFormat::Lp.to_text(&found.subsystem(&model)).unwrap()).unwrap();
        assert!(!has_solution(&model, &found) && solved(&written).status == Status::Infeasible, "seed {seed}");
        assert!(found.is_irreducible || integers > 0, "seed {seed}");
        assert!(!found.is_irreducible || lesser(&found).iter().all(|less| has_solution(&model, less)), "seed {seed}");
        (infeasible, irreducible) = (infeasible + 1, irreducible + usize::from(found.is_irreducible));
        by_integrality += usize::from(solved(&written.relaxed()).values.is_some());
        disjunctions += found.sets.len() + found.indicators.len();
    }
    assert!(
        20 * irreducible > 19 * infeasible && by_integrality > 50 && disjunctions > 20,
        "{irreducible} {infeasible} {by_integrality} {disjunctions}"
    );
}

#[test]
fn crossed_bounds_and_sides_explain_themselves() {
    let mut model = small_models::model(&mut random(3), 0, 3, 0);
    let row = model.add((Var::new(0) + Var::new(1)).between(2.0, 1.0));
    let found = infeasible_subsystem(&model, &Settings::default()).unwrap();
    assert_eq!((found.rows, found.lower_bounds.len(), found.is_irreducible), (vec![row], 0, true));
    model.set_sides(row, ..);
    model.set_bounds(Var::new(2), 3.0..=2.0);
    assert_contains(&infeasible_subsystem(&model, &Settings::default()).unwrap().to_text(&model), "x2 >= 3\n  x2 <= 2");
}

#[test]
fn at_a_limit_the_subsystem_so_far_may_be_reducible() {
    let mut model = Model::default();
    let [x, y] = ["x", "y"].map(|name| model.integer(name, 0.0..=9.0));
    model.add((2.0 * x - 2.0 * y).equals(1.0));
    let mut settings = Settings::default();
    settings.time_limit = Some(Duration::ZERO);
    model.add((x + y).geq(99.0));
    let found = infeasible_subsystem(&model, &settings).unwrap();
    assert!(found.status == Status::Infeasible && !found.is_irreducible && !has_solution(&model, &found));
    assert_contains(&found.to_text(&model), "may be reducible");
}

#[test]
fn the_least_relaxation_equals_enumeration() {
    const REACH: usize = 5;
    let mut moved = 0;
    for seed in 0..cases(200) {
        let mut model = small_models::model(&mut random(seed), 3, 0, 5);
        if seed % 9 == 0 {
            model.set_sides(Row::new(0), 3.0..=1.0);
        }
        // One row is held, or only its upper side. The bounds are dear enough to keep the best point within reach.
        let weight = |side| match side {
            Side::RowUpper(row) | Side::RowLower(row)
                if row.index() == 4 && (seed % 2 == 0 || side == Side::RowUpper(row)) =>
            {
                None
            }
            Side::RowLower(row) | Side::RowUpper(row) => Some(1.0 + row.index() as f64),
            Side::Lower(_) | Side::Upper(_) => Some(9.0),
        };
        let price = |excess: f64, side| if excess > 0.0 { weight(side).map_or(INF, |own| own * excess) } else { 0.0 };
        let total = |point: &[f64]| {
            let rows = (0..).map(Row::new).zip(model.rows()).map(|(row, own)| {
                price(own.lower - own.activity(point), Side::RowLower(row))
                    + price(own.activity(point) - own.upper, Side::RowUpper(row))
            });
            let bounds = model.vars().zip(model.variables()).map(|(var, own)| {
                match own.is_binary() && !(0.0..=1.0).contains(&point[var]) {
                    true => INF,
                    false => {
                        price(own.lower - point[var], Side::Lower(var))
                            + price(point[var] - own.upper, Side::Upper(var))
                    }
                }
            });
            rows.chain(bounds).sum::<f64>()
        };
        let points = tuples(&[2 * REACH + 1; 3])
            .into_iter()
            .map(|steps| Vec::from_iter(steps.iter().map(|&step| step as f64 - REACH as f64)));
        let least = points.map(|point| total(&point)).fold(INF, f64::min);
        let mut settings = exact();
        settings.node_limit = Some(10_000);
        let found = least_relaxation(&model, &settings, weight).unwrap();
        let Some(point) = &found.values else {
            assert_eq!(least, INF, "seed {seed}");
            continue;
        };
        assert_near(found.total.unwrap(), total(point), 1e-6);
        assert!(found.status == Status::Optimal && total(point) <= least + 1e-6, "seed {seed}");
        assert!(found.applied_to(&model).check(point).is_ok());
        moved += found.moves.len();
    }
    assert!(moved > 200, "{moved}");
    let model = small_models::model(&mut random(0), 1, 0, 1);
    assert!(least_relaxation(&model, &exact(), |_| Some(0.0)).is_err());
}
