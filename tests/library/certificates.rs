//! The checker of certificates, and what a separator's derivation does.

use rand::RngExt;
use wavecut::exact::ExactModel;
use wavecut::formats::ModelFormat;
use wavecut::plugin::{Cuts, Derivation, Separator, View};
use wavecut::problem::CheckFailure;
use wavecut::vipr::{Proved, verify};
use wavecut::{Constraint, Expr, Model, Row, Solver, Status};

use crate::small_models::{self, enumerated, exact, random};
use crate::support::{Folder, assert_contains, cases};

const MODEL: &str = "Minimize\n x + y\nSubject To\n a: 2 x + 2 y >= 3\nGeneral\n x y\nEnd";
const SPLIT: &str = include_str!("../../fuzz/seeds/certificate/split.vipr");

fn rejection(text: &str, model: &str) -> String {
    match verify(text.as_bytes(), Some(&ModelFormat::Lp.parse_exact(model).unwrap())) {
        Err(CheckFailure::Rejected(cause)) => cause,
        other => panic!("{other:?} for {text}"),
    }
}

#[test]
fn each_false_step_is_rejected_with_its_line_and_cause() {
    assert!(verify(SPLIT.as_bytes(), None).unwrap().is_exact);
    for (right, wrong, cause) in [
        ("best 1 0 2", "best 1 0 1", "line 10: a solution breaks the constraint a"),
        ("best 1 0 2", "best 1 0 1.5", "line 10: in a solution the integer x is not whole"),
        ("range 2 2", "range 3 2", "a solution is better"),
        ("range 2 2", "range 1 1", "no solution is as good"),
        ("range 2 2", "infeas", "but has one"),
        ("c L 1", "c L 0", "line 12: the best solution does not give"),
        ("2 1 4 -2", "2 1 4 2", "line 15: the weights turn"),
        ("2 1 4 -2", "2 1 4 -1", "line 15: the weighted sum has other terms"),
        ("2 1 4 -2", "2 1 6 -2", "line 15: there is no constraint 6"),
        ("2 1 4 -2", "2 1/0 4 -2", "line 15: expected a decimal or a fraction"),
        ("d L 1 OBJ { asm } 7", "d L 1 OBJ { asm } 6", "line 16: constraint 4 is not derived yet, or is past"),
        ("u G 2", "u G 3", "line 16: the two assumptions are not"),
        ("uns 6 4 5 5", "lin 1 5 1", "still rests on the assumption 5"),
        ("f G 2", "f G 1", "does not imply the claim"),
        ("e G 1 0 { lin 2 2 1 4 -2", "e G 1 OBJ { rnd 1 2 1/3", "line 15: only an inequality with whole"),
        ("DER 5", "DER 6", "but the file ends"),
        ("DER 5", "DER 99999999999999999999999", "expected a count"),
    ] {
        assert_contains(&rejection(&SPLIT.replace(right, wrong), MODEL), cause);
    }
}

#[test]
fn a_proof_of_another_model_is_rejected() {
    let scaled = ModelFormat::Lp.parse_exact(&MODEL.replace("2 x + 2 y >= 3", "- 0.2 y - 0.2 x <= -0.3")).unwrap();
    assert_eq!(verify(SPLIT.as_bytes(), Some(&scaled)).unwrap().bound, Some(2.0));
    for (right, wrong, cause) in [
        (">= 3", ">= 2.99999999999999999999", "its constraint `a` is not the model's"),
        (">= 3", ">= 3\n b: x - y >= 5", "it lacks the row `b`"),
        ("General", "Bounds\n y <= 4\nGeneral", "it lacks a bound of `y`"),
        ("General\n x y", "General\n x", "`y` is an integer in only one"),
        ("Minimize", "Maximize", "the objectives differ"),
    ] {
        assert_contains(&rejection(SPLIT, &MODEL.replace(right, wrong)), cause);
    }
}

fn proof_of(solver: Solver) -> (wavecut::Certified, String) {
    let folder = Folder::new();
    let found = solver.solve_certified(folder.join("proof.vipr")).unwrap();
    (found, std::fs::read_to_string(folder.join("proof.vipr")).unwrap())
}

/// Each proof is also given a claim that is too strong, so that a lax step would be seen as a false result.
#[test]
fn no_mutation_of_a_proof_is_accepted_unless_it_is_true() {
    let (mut accepted, mut rejected) = (0, 0);
    for seed in 0..cases(150) {
        let random = &mut random(seed);
        let mut model = small_models::model(random, 6, 0, 4);
        model.minimize(small_models::expression(random, &model));
        let best = enumerated(&model).unwrap().iter().map(|point| model.objective_value(point)).reduce(f64::min);
        let (exact_model, text) = (ExactModel::new(&model).unwrap(), proof_of(Solver::new(&model).settings(exact())).1);
        // Without its solution, a proof can claim any bound.
        let (head, tail) = (&text[..text.find("RTP").unwrap()], &text[text.find("DER").unwrap()..]);
        let texts = [
            text.clone(),
            format!("{head}RTP infeas SOL 0 {tail}"),
            format!("{head}RTP range {} inf SOL 0 {tail}", best.unwrap_or(0.0) + 1.0),
        ];
        for round in 0..90 {
            let mut words = Vec::from_iter(texts[round % 3].split_whitespace());
            for _ in 0..random.random_range(1..3) {
                let (at, other) = (random.random_range(0..words.len()), words[random.random_range(0..words.len())]);
                words[at] =
                    [other, other, "", "0", "1", "-1", "G", "L", "rnd", "asm", "1/2", "7"][random.random_range(0..12)];
            }
            match verify(words.join(" ").as_bytes(), Some(&exact_model)) {
                Ok(Proved { is_infeasible, bound, objective, .. }) => {
                    let truth = best.unwrap_or(f64::INFINITY);
                    assert!(!(is_infeasible && best.is_some()) && bound.is_none_or(|own| own <= truth), "{words:?}");
                    assert!(objective.is_none_or(|own| own >= truth), "{words:?}");
                    accepted += 1;
                }
                Err(_) => rejected += 1,
            }
        }
    }
    assert!(accepted > 300 && rejected > 3 * accepted, "{accepted} and {rejected}");
}

struct Fixed(Constraint, Option<Derivation>);

impl Separator for Fixed {
    fn name(&self) -> &str {
        "fixed"
    }

    /// It offers nothing to the first solve, which would trust a false cut.
    fn separate(&mut self, view: &View, cuts: &mut Cuts) {
        match &self.1 {
            _ if view.model().name() != "certified" || view.incumbent().is_some() => {}
            Some(derivation) => cuts.add_derived(self.0.clone(), derivation.clone()),
            None => cuts.add(self.0.clone()),
        }
    }
}

#[test]
fn only_a_cut_that_follows_from_its_derivation_is_used() {
    let mut model = Model::new("certified");
    let [x, y, z] = ["x", "y", "z"].map(|name| model.binary(name));
    let row = model.add((5.0 * x + 5.0 * y + 5.0 * z).leq(9.0));
    model.maximize(6.0 * x + 5.0 * y + 5.0 * z);
    let (cut, from) = (|side: f64| (x + y + z).leq(side), |row: Row| Some(Derivation::from_rows([row])));
    let solver = |separator: Fixed| {
        let mut settings = exact();
        (settings.presolve, settings.separators) = (false, Some(Vec::new()));
        Solver::new(&model).settings(settings).start(vec![1.0, 0.0, 0.0]).separator(separator)
    };
    for (separator, is_used) in [
        (Fixed(cut(1.0), from(row)), true),
        (Fixed(cut(1.0), from(row).map(|own| own.with_split([(x, 1.0), (y, 1.0)], 0.0))), true),
        (Fixed(cut(1.0), None), false),
        (Fixed(cut(1.0), Some(Derivation::from_rows([]))), false),
        (Fixed(cut(0.0), from(row)), false),
    ] {
        let (found, text) = proof_of(solver(separator));
        assert_eq!(found.certificate.unwrap().counts.contains_key("cuts"), is_used);
        assert_eq!(verify(text.as_bytes(), None).unwrap().bound, Some(-6.0));
    }
    let error =
        solver(Fixed(cut(1.0), from(Row::new(7)))).solve_certified(Folder::new().join("proof.vipr")).unwrap_err();
    assert_contains(&error.to_string(), "a row that the LP lacks");
}

#[test]
fn exact_arithmetic_has_the_last_word() {
    for (rows, status, objective) in
        [("x + y <= 1.9999999", Status::Optimal, Some(1.0)), ("x + y = 1.0000001", Status::Infeasible, None)]
    {
        let model =
            ModelFormat::Lp.parse(&format!("Maximize\n x + y\nSubject To\n {rows}\nBinary\n x y\nEnd")).unwrap();
        let start = if objective.is_some() { vec![1.0, 1.0] } else { vec![1.0, 0.0] };
        let (found, _) = proof_of(Solver::new(&model).start(start));
        assert_eq!((found.outcome.status, found.outcome.objective), (status, objective));
        assert_contains(&found.correction.unwrap(), "in exact arithmetic");
    }
}

#[test]
fn an_exact_bound_keeps_all_its_digits_where_the_duals_are_whole() {
    for integers in ["", "General\n n\n"] {
        let text = "Minimize\n 1e11 x + 1e-11 y + n\nSubject To\n x + n >= 1\nBounds\n x >= 1\n y >= 1\n";
        let model = ModelFormat::Lp.parse(&format!("{text}{integers}End")).unwrap();
        let certificate = proof_of(Solver::new(&model).settings(exact())).0.certificate.unwrap();
        assert!(certificate.is_complete && certificate.proved.is_exact, "{certificate:?}");
    }
}

#[test]
fn without_a_true_solution_the_second_search_finds_the_best_in_few_steps() {
    const ITEMS: usize = 30;
    const CAPACITY: usize = 400;
    let mut most_steps = 0;
    for seed in 0..cases(10) {
        let (mut model, mut random) = (Model::new("knapsack"), random(seed));
        let mut item = |_| (model.binary(""), random.random_range(10..60_usize), random.random_range(1..100_000_u32));
        let items = Vec::from_iter((0..ITEMS).map(&mut item));
        let mut best = [0; CAPACITY + 1];
        for &(_, weight, value) in &items {
            (weight..=CAPACITY).rev().for_each(|room| best[room] = best[room].max(best[room - weight] + value));
        }
        // The start is far better than any true solution, and breaks a row by less than the tolerance.
        let prize = model.binary("prize");
        model.add((1.0 * prize).leq(0.9999999));
        model.add(items.iter().map(|own| own.1 as f64 * own.0).sum::<Expr>().leq(CAPACITY as f64));
        model.maximize(items.iter().map(|own| f64::from(own.2) * own.0).sum::<Expr>() + 1e8 * prize);
        let start = Vec::from_iter(model.vars().map(|var| f64::from(var == prize)));
        let (found, _) = proof_of(Solver::new(&model).settings(exact()).start(start));
        assert_eq!((found.outcome.status, found.outcome.objective), (Status::Optimal, Some(best[CAPACITY].into())));
        most_steps = most_steps.max(found.certificate.unwrap().counts["better_solutions"]);
    }
    assert!((3..40).contains(&most_steps), "{most_steps}");
}
