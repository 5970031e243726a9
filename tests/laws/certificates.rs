//! Certified solves: the checker accepts each, it proves the exact answer, and it judges the plain solve of larger models.

use std::cell::RefCell;
use std::collections::BTreeMap;

use rand::{RngExt, SeedableRng};
use rand_xoshiro::Xoshiro256PlusPlus as Random;
use wavecut::exact::ExactModel;
use wavecut::vipr::{Proved, verify_file};
use wavecut::{Certified, Expr, Model, Settings, Solver, Status};

use super::case::{check_law, effort};
use super::generate::{Family, any_settings, usual_settings};
use super::oracle::Truth;

type Counts = RefCell<BTreeMap<&'static str, u64>>;

/// Also returns what the checker finds, which must be what the solve says.
fn certified(model: &Model, settings: Settings, counts: &Counts) -> Result<(Certified, Proved), String> {
    let folder = tempfile::tempdir().unwrap();
    let path = folder.path().join("proof.vipr");
    let found = Solver::new(model).settings(settings).solve_certified(&path).unwrap();
    let certificate = found.certificate.clone().unwrap();
    for (name, count) in certificate.counts {
        *counts.borrow_mut().entry(name).or_default() += count;
    }
    match verify_file(&path, Some(&ExactModel::as_typed(model).unwrap())) {
        Ok(proved) if proved == certificate.proved => Ok((found, proved)),
        other => Err(format!("the check gives {other:?} for {:?}", certificate.proved)),
    }
}

/// The oracle's optimum is rounded to a float, and so are these.
fn is_true(proved: &Proved, sign: f64, truth: Truth) -> bool {
    let is_in_order = |a: f64, b: f64| sign * (a - b) <= 1e-14 * a.abs().max(1.0);
    match truth {
        Truth::Optimal(best) => {
            !proved.is_infeasible
                && proved.bound.is_none_or(|bound| is_in_order(bound, best))
                && proved.objective.is_none_or(|objective| is_in_order(best, objective))
        }
        Truth::Infeasible => proved.objective.is_none(),
        Truth::Unbounded => proved.bound.is_none() && !proved.is_infeasible,
        Truth::Unknown => true,
    }
}

#[test]
fn a_certificate_is_accepted_and_proves_the_exact_answer() {
    let counts = Counts::default();
    let linear = Vec::from_iter(Family::RANDOM.into_iter().filter(|family| !matches!(family, Family::Disjunctive)));
    for (families, count, size) in [
        (&linear[..], 150, 1),
        (&Family::COMBINATORIAL, 30, 1),
        (&Family::BADLY_SCALED, 20, 1),
        (&[Family::Ties, Family::BigM], 40, 3),
    ] {
        check_law(40, count, (families, size), |case| {
            let model = case.model.clone();
            if !model.sos().is_empty()
                || !model.indicators().is_empty()
                || model.variables().iter().any(|own| own.semi_continuous)
            {
                return;
            }
            for mut settings in [usual_settings(), any_settings(&mut case.dice)] {
                settings.node_limit = Some(2000);
                match certified(&model, settings, &counts) {
                    Ok((found, proved)) => {
                        let is_true = is_true(&proved, model.sense().sign(), case.truth);
                        case.faults.extend((!is_true).then(|| format!("{proved:?} for {:?} in {model:?}", case.truth)));
                        if matches!(case.truth, Truth::Optimal(_) | Truth::Infeasible) {
                            *counts
                                .borrow_mut()
                                .entry(if proved.is_exact || proved.is_infeasible { "complete" } else { "open" })
                                .or_default() += 1;
                        }
                        case.expect_honesty(&model, &found.outcome);
                    }
                    Err(fault) => case.faults.push(format!("{fault} in {model:?}")),
                }
            }
        });
    }
    let counts = counts.into_inner();
    assert!(counts["complete"] > 300 * counts.get("open").unwrap_or(&0), "{counts:?}");
    for technique in [
        "exact_lps",
        "safe_bounds",
        "propagations",
        "roundings",
        "fixed_variables",
        "idle_sides",
        "boxings",
        "better_solutions",
    ] {
        assert!(counts.get(technique) > Some(&5), "{technique}: {counts:?}");
    }
}

/// Depots with fixed costs and capacities, and two budgets: 30 binaries, too many to enumerate.
fn depots(random: &mut Random) -> Model {
    let (mut model, mut number) =
        (Model::new("depots"), |least: u32, most: u32| f64::from(random.random_range(least..=most)));
    let open = Vec::from_iter((0..30).map(|_| model.binary("")));
    let mut cost: Expr = open.iter().map(|&var| number(20, 60) * var).sum();
    for _ in 0..8 {
        let mut supply = Expr::default();
        for _ in 0..4 {
            let flow = model.continuous("", 0.0..);
            model.add(flow.leq(number(8, 40) * open[number(0, 29) as usize]));
            (supply, cost) = (supply + flow, cost + number(1, 30) / 10.0 * flow);
        }
        model.add(supply.geq(number(10, 30)));
    }
    for _ in 0..3 {
        model
            .add(open.iter().map(|&var| number(5, 40) * var).sum::<Expr>().between(number(280, 300), number(300, 310)));
    }
    model.add(open[..4].iter().map(|&var| number(3, 30) * var).sum::<Expr>().geq(12.0));
    model.minimize(cost);
    model
}

#[test]
fn a_model_too_large_to_enumerate_gets_the_answer_of_its_certificate() {
    let counts = Counts::default();
    for seed in 0..25 * u64::from(effort()) {
        let (mut random, mut settings) = (Random::seed_from_u64(seed), usual_settings());
        let model = depots(&mut random);
        settings.node_limit = None;
        let (found, proved) = certified(&model, settings, &counts).unwrap();
        assert!(proved.is_exact || proved.is_infeasible, "seed {seed}: {proved:?}");
        assert_eq!(found.correction, None, "seed {seed}");
        let outcome = Solver::new(&model).settings(any_settings(&mut random)).solve().unwrap();
        let truth = proved.objective.map_or(Truth::Infeasible, Truth::Optimal);
        super::promise::keeps_promise(&model, truth, &outcome).unwrap();

        let mut settings = usual_settings();
        settings.node_limit = Some(seed % 9);
        let (limited, range) = certified(&model, settings, &counts).unwrap();
        assert!(is_true(&range, 1.0, truth), "seed {seed}: {range:?} for {truth:?}");
        assert!(limited.outcome.status != Status::NumericalFailure);
    }
    let counts = counts.into_inner();
    for technique in ["cuts", "nogoods", "backjumps", "reduced_cost_fixings", "tightened_coefficients", "probings"] {
        assert!(counts.get(technique) > Some(&5), "{technique}: {counts:?}");
    }
}
