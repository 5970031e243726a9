//! The `milp` instance, against enumeration and against the model that lists every row.

mod case;

use std::collections::BTreeMap;
use std::path::PathBuf;

use case::{Case, Shape};
use serde_json::{Map, Value, json};
use wavecut::problem::{Input, Registry, Request};
use wavecut::{Model, Settings, Solver, Status};

use crate::support::{Folder, cases};

fn open(case: &Case, folder: &Folder) -> Input {
    Registry::built_in().open(case.save(folder), &()).unwrap()
}

/// The seed chooses among the ways to solve.
fn request(seed: u64, input: &Input) -> Request {
    let mut request = Request::default();
    request.set("gap", 0).unwrap();
    request.set("presolve", !seed.is_multiple_of(5)).unwrap();
    if seed.is_multiple_of(7) {
        request.set("threads", 2).unwrap();
    }
    if seed.is_multiple_of(3) && input.option("families").is_ok() {
        request.options.insert("families".into(), "lazy".into());
    }
    request
}

/// The status, and the objective if it is the optimum.
type Optimum = (Status, Option<f64>);

fn optimum_of(model: &Model) -> Optimum {
    let mut settings = Settings::default();
    settings.gap = 0.0;
    let outcome = Solver::new(model).settings(settings).solve().unwrap();
    (outcome.status, outcome.objective)
}

#[track_caller]
fn assert_same(found: Optimum, expected: Optimum, case: &Case, seed: u64) {
    let is_near = expected.0 != Status::Optimal || found.1.is_some_and(|own| (own - expected.1.unwrap()).abs() < 1e-4);
    assert!(found.0 == expected.0 && is_near, "seed {seed}: {found:?} is not {expected:?}\n{}", case.instance);
}

fn saved_point(case: &Case, point: &[f64], folder: &Folder) -> PathBuf {
    let values: Map<String, Value> =
        case.model.vars().map(|var| (case.model.var_name(var), point[var].into())).collect();
    folder.write("point.json", json!({"format": 1, "solution": {"values": values}}).to_string())
}

#[test]
fn solves_checks_and_starts_agree_with_enumeration() {
    let (folder, mut counts) = (Folder::new(), BTreeMap::<String, u32>::new());
    for seed in 0..cases(400) {
        let case = Case::new(seed, Shape::Integer);
        let (input, points, is_solution) = (open(&case, &folder), case.points(), case.judge());
        let best = points.iter().position(|point| is_solution(point));
        let objective = best.map(|best| case.model.objective_value(&points[best]));
        let mut request = request(seed, &input);
        if let Some(best) = best.filter(|_| seed.is_multiple_of(4)) {
            request.known_optimum = Some(saved_point(&case, &points[best], &folder));
        } else if seed % 4 == 1 {
            request.start = Some(saved_point(&case, &points[seed as usize % points.len()], &folder));
        }
        let answer = input.solve(&request, &()).unwrap();
        let expected = (if best.is_some() { Status::Optimal } else { Status::Infeasible }, objective);
        assert_same((answer.status, answer.objective), expected, &case, seed);
        if let Some(used) = answer.fields.get("start") {
            assert_eq!(used == "feasible", is_solution(&points[seed as usize % points.len()]), "seed {seed}");
        }

        let mut seen = vec![answer.status.name().to_owned()];
        seen.extend(answer.fields.get("start").and_then(Value::as_str).map(str::to_owned));
        let cutting = answer.statistics.plugins.iter().filter(|row| row.kind == "lazy" && row.cuts > 0);
        seen.extend(cutting.map(|row| row.name.clone()));
        let spread = (0..points.len()).step_by(points.len() / 4 + 1);
        for point in spread.chain(best).map(|index| &points[index]) {
            let verdict = input.check(saved_point(&case, point, &folder), &Request::default(), &()).unwrap();
            assert_eq!(verdict.is_accepted, is_solution(point), "seed {seed}: {verdict} at {point:?}");
            seen.push(verdict.reason.split([' ', '[']).next().unwrap().to_owned() + " in check");
        }
        seen.into_iter().for_each(|name| *counts.entry(name).or_default() += 1);
    }
    let solves = ["optimal", "infeasible", "feasible", "unused", "independent-set", "multiband", "negative-cycle"];
    let checks = ["the in check", "independent_sets in check", "multiband in check", "differences in check"];
    assert!(solves.iter().chain(&checks).all(|&name| counts.get(name) > Some(&10)), "{counts:?}");
}

#[test]
fn solves_and_exports_agree_with_the_listed_model() {
    let (folder, mut counts) = (Folder::new(), BTreeMap::<&str, u32>::new());
    for seed in 0..cases(900) {
        let case = Case::new(seed, if seed % 4 == 0 { Shape::Linear } else { Shape::Mixed });
        let (input, expected) = (open(&case, &folder), optimum_of(&case.listed()));
        let answer = input.solve(&request(seed, &input), &()).unwrap();
        assert_same((answer.status, answer.objective), expected, &case, seed);
        assert_same(optimum_of(&input.model(&Request::default(), &()).unwrap()), expected, &case, seed);
        if answer.objective.is_some() {
            let verdict = input.check(folder.write("result.json", answer.to_json(0.0)), &Request::default(), &());
            assert!(verdict.unwrap().is_accepted, "seed {seed}");
        }
        *counts.entry(answer.status.name()).or_default() += 1;

        let mut relaxed = Request::default();
        relaxed.relax = true;
        if let Ok(answer) = input.solve(&relaxed, &()) {
            assert_same((answer.status, answer.objective), optimum_of(&case.listed().relaxed()), &case, seed);
            *counts.entry("relaxed").or_default() += 1;
        }
    }
    assert!(
        ["optimal", "infeasible", "unbounded", "relaxed"].iter().all(|name| counts.get(name) > Some(&20)),
        "{counts:?}"
    );
}
