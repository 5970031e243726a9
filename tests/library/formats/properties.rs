//! Random models survive writing and reading bit for bit, and no damaged file makes a reader panic.

use rand::seq::IndexedRandom;
use rand::{RngExt, SeedableRng};
use rand_xoshiro::Xoshiro256PlusPlus as Random;
use wavecut::formats::ModelFormat::{Lp, Mps};
use wavecut::formats::{JsonFile, SolutionFile, solution_to_text};
use wavecut::model::SosKind;
use wavecut::{Constraint, Model, Sense, Var};

const INF: f64 = f64::INFINITY;

/// Awkward names, and pieces of both grammars.
const WORDS: &str = "|x|x|x_2|x0|r0|obj|two words| |3d|.5|1|e1|E|a-b|a:b|f[1,2]|größe|\u{2212}|$x|*|\\|\n|\t|end|st|bin|free|inf|\
    subject|S1|S2|SOS|RHS|BOUND|NAME|ENDATA|'MARKER'|MARKER|INTORG|IF|UP|=obj=|#|<=|=|->|::|+|-|1e999|nan|\"|{|[";

fn word(random: &mut Random) -> &'static str {
    WORDS.split('|').collect::<Vec<_>>().choose(random).unwrap()
}

fn number(random: &mut Random, largest_exponent: i32) -> f64 {
    match random.random_range(0..4) {
        0 => f64::from(random.random_range(-2..=2)),
        1 => f64::from(random.random_range(-99..=99)) / 10.0,
        2 => random.random_range(-1.0..1.0),
        _ => random.random_range(-1.0..1.0) * 10_f64.powi(random.random_range(-300..=largest_exponent)),
    }
}

/// Sides of every kind, crossed ones included.
fn sides(random: &mut Random) -> (f64, f64) {
    let (a, b) = (number(random, 19), number(random, 19));
    *[(a, b), (a.min(b), a.max(b)), (a, a), (a, INF), (-INF, b), (0.0, b), (0.0, INF), (-INF, INF)]
        .choose(random)
        .unwrap()
}

fn terms(random: &mut Random, model: &Model) -> Vec<(Var, f64)> {
    let chosen: Vec<_> = model.vars().filter(|_| random.random_bool(0.6)).collect();
    chosen.into_iter().map(|var| (var, number(random, 300))).collect()
}

fn random_model(random: &mut Random, awkward_names: bool) -> Model {
    let name = |random: &mut Random, plain: String| if awkward_names { word(random).to_owned() } else { plain };
    let mut model = Model::new(name(random, "a model".into()));
    for index in 0..random.random_range(0..8) {
        let (lower, upper) = sides(random);
        let var = model.continuous(name(random, format!("v{index}")), lower..=upper);
        model.variable_mut(var).integer = random.random_bool(0.3);
        model.variable_mut(var).semi_continuous = random.random_bool(0.2);
    }
    for index in 0..random.random_range(0..6) {
        let (lower, upper) = sides(random);
        let constraint = Constraint::new(terms(random, &model), lower, upper);
        if random.random_bool(0.2) {
            let switch = model.binary(name(random, format!("b{index}")));
            model.add_indicator(name(random, format!("if{index}")), switch, random.random(), constraint);
        } else {
            model.add_named(name(random, format!("c{index}")), constraint);
        }
    }
    for index in 0..random.random_range(0..3) {
        let kind = if random.random() { SosKind::One } else { SosKind::Two };
        model.add_sos(name(random, format!("set{index}")), kind, terms(random, &model));
    }
    let objective = terms(random, &model).into_iter().collect::<wavecut::Expr>() + number(random, 300);
    model.set_objective(if random.random() { Sense::Minimize } else { Sense::Maximize }, objective);
    model
}

/// Everything but the names, with each constraint as its finite sides, since a writer may split a range.
fn meaning(model: &Model) -> impl PartialEq + std::fmt::Debug + use<> {
    let halves = |row: &Constraint| {
        let sides = [(">=", row.lower), ("<=", row.upper)].into_iter().filter(|side| side.1.is_finite());
        sides.map(|side| (row.terms.clone(), side)).collect::<Vec<_>>()
    };
    let variables = model.variables().iter().map(|v| (v.lower, v.upper, v.cost, v.integer, v.semi_continuous));
    let indicators = model.indicators().iter().flat_map(|indicator| {
        halves(&indicator.constraint).into_iter().map(|half| (indicator.switch, indicator.active_when, half))
    });
    (
        (model.sense(), model.offset()),
        variables.collect::<Vec<_>>(),
        model.rows().iter().flat_map(halves).collect::<Vec<_>>(),
        indicators.collect::<Vec<_>>(),
        model.sos().iter().map(|set| (set.kind, set.members.clone())).collect::<Vec<_>>(),
    )
}

#[test]
fn a_written_model_reads_back_exactly() {
    let random = &mut Random::seed_from_u64(1);
    for round in 0..3000 {
        let awkward_names = round % 3 > 0;
        let model = random_model(random, awkward_names);
        for format in [Mps, Lp] {
            let text = format.to_text(&model).unwrap();
            let back = format.parse(&text).unwrap_or_else(|error| panic!("{error}\n{text}"));
            assert_eq!(meaning(&back), meaning(&model), "{text}");
            assert_eq!(format.parse(&format.to_text(&back).unwrap()).unwrap(), back, "{text}");
            if !awkward_names {
                assert_eq!((back.name(), back.variables(), back.sos()), (model.name(), model.variables(), model.sos()));
            }
        }
        let values: Vec<_> = model.vars().map(|_| number(random, 0)).collect();
        let text = solution_to_text(&model, Some(&values));
        assert_eq!(SolutionFile::parse(&model, &text).unwrap().values, Some(values), "{text}");
    }
}

#[test]
fn every_truncation_is_refused() {
    let random = &mut Random::seed_from_u64(2);
    for format in [Mps, Lp].repeat(10) {
        let text = format.to_text(&random_model(random, false)).unwrap();
        for length in 0..text.trim_end().len() {
            assert!(format.parse(&text[..length]).is_err(), "{}", &text[..length]);
        }
    }
}

fn damaged(random: &mut Random, text: &str) -> String {
    let mut characters: Vec<char> = text.chars().collect();
    for _ in 0..random.random_range(1..4) {
        let start = random.random_range(0..=characters.len());
        let end = characters.len().min(start + random.random_range(0..12));
        let replacement = match random.random_range(0..4) {
            0 => Vec::new(),
            1 => characters[start..end].repeat(2),
            2 => vec![char::from(random.random::<u8>())],
            _ => format!(" {} ", word(random)).chars().collect(),
        };
        characters.splice(start..end, replacement);
    }
    characters.into_iter().collect()
}

#[test]
fn a_damaged_file_gives_a_valid_model_or_a_located_error() {
    let random = &mut Random::seed_from_u64(3);
    let (mut accepted, mut refused) = (0, 0);
    for format in [Mps, Lp].repeat(300) {
        let model = random_model(random, false);
        let text = format.to_text(&model).unwrap();
        for _ in 0..40 {
            let text = damaged(random, &text);
            match format.parse(&text) {
                Ok(read) => {
                    assert_eq!(meaning(&format.parse(&format.to_text(&read).unwrap()).unwrap()), meaning(&read));
                    accepted += 1;
                }
                Err(error) => {
                    let within_file = error.line.is_some_and(|line| line <= text.lines().count());
                    assert!(within_file || error.field.is_some(), "{error}\n{text}");
                    refused += 1;
                }
            }
        }
        let solution = solution_to_text(&model, Some(&vec![1.5; model.vars().len()]));
        if let Ok(SolutionFile { values: Some(values), .. }) = SolutionFile::parse(&model, &damaged(random, &solution))
        {
            assert!(values.len() == model.vars().len() && values.iter().all(|value| value.is_finite()));
        }
        let json = damaged(random, r#"{"format": 1, "problem": "p", "sites": [{"x": 1.5, "id": "a"}, null]}"#);
        assert!(JsonFile::from_text(&json).is_err() || serde_json::from_str::<serde_json::Value>(&json).is_ok());
    }
    assert!(accepted > 500 && refused > 500, "{accepted} accepted, {refused} refused");
}

#[test]
fn a_damaged_file_of_any_dialect_is_read_alike_in_floats_and_exactly() {
    let random = &mut Random::seed_from_u64(4);
    let lp = include_str!("../../../fuzz/seeds/lp/dialects.lp");
    let unmarked = lp.split_once('\n').unwrap().1;
    let mut accepted = 0;
    for (format, text) in
        [(Lp, lp), (Lp, unmarked), (Mps, include_str!("../../../fuzz/seeds/mps/dialects.mps"))].repeat(5000)
    {
        let text = damaged(random, text);
        let read = format.parse(&text);
        assert_eq!(format.parse_exact(&text).map(|exact| exact.model().clone()), read, "{text}");
        accepted += usize::from(read.is_ok());
    }
    assert!(accepted > 500, "{accepted} accepted");

    let model = Lp.parse("min\n x + y\nst\n c: x >= 0\n r: y >= 0\nend").unwrap();
    let solutions = [
        include_str!("../../../fuzz/seeds/solution/highs.sol"),
        include_str!("../../../fuzz/seeds/solution/highs-table.sol"),
        include_str!("../../../fuzz/seeds/solution/cbc.sol"),
    ];
    for text in solutions.repeat(3000) {
        let text = damaged(random, text);
        if let Ok(SolutionFile { values: Some(values), .. }) = SolutionFile::parse(&model, &text) {
            assert!(values.len() == 2 && values.iter().all(|value| value.is_finite()), "{text}");
        }
    }
}
