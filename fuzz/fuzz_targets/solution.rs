//! Whatever carries a solution: `.sol` files, JSON results, and CBC's start file and arguments.
#![no_main]

// These two belong to the binary, of which only the readers are called here.
#[allow(dead_code)]
#[path = "../../src/cli/cbc/answer.rs"]
mod answer;
#[path = "../../src/cli/cbc/options.rs"]
mod options;
mod reading;

use std::collections::BTreeMap;
use std::ffi::OsString;
use std::path::Path;
use std::sync::LazyLock;

use reading::{assert_explained, saved};
use serde_json::Value;
use wavecut::Model;
use wavecut::exact::{Decimal, ExactModel};
use wavecut::formats::{
    JsonFile, ModelFormat, SolutionFile, read_exact_solution, read_solution, read_text, solution_to_text,
};

const MODEL: &str = "Maximize\n 3 x - n + 0.1 s + 0 größe + 10\nSubject To\n c: x + 2 n <= 4\n r: 1 <= x + s <= 3
    when: b = 0 -> x - n >= -1\nBounds\n x free\n -2 <= n <= 7\n 2 <= s <= 5\nGeneral\n n\nBinary\n b\nSemi\n s
    SOS\n pair: S2:: x:1 n:2 s:3\nEnd";

libfuzzer_sys::fuzz_target!(|bytes: &[u8]| {
    static PARSED: LazyLock<Model> = LazyLock::new(|| ModelFormat::Lp.parse(MODEL).unwrap());
    let path = saved("result", bytes);
    solution_file(&PARSED, &path);
    json(&path);
    if let Ok(text) = read_text(&path) {
        start(&PARSED, &text);
        arguments(&text);
    }
});

fn solution_file(model: &Model, path: &Path) {
    let values = match read_solution(model, path) {
        Ok(file) => file.values,
        Err(error) => return assert_explained(&error, path),
    };
    assert!(values.iter().all(|all| all.len() == model.vars().len() && all.iter().all(|value| value.is_finite())));
    let exact = read_exact_solution(model, path).unwrap().values;
    assert_eq!(exact.as_ref().map(|all| all.iter().map(Decimal::to_f64).collect()), values);
    if let Some((exact, values)) = exact.zip(values.as_ref()) {
        // Whatever breaks the model by far more than rounding is found in floats too, and the other way round.
        let amount = ExactModel::new(model).unwrap().evaluate(&exact).largest.map_or(0.0, |breach| breach.amount);
        if values.iter().all(|value| value.abs() < 1e3) && !(1e-7..1e-5).contains(&amount) {
            assert_eq!(model.check(values).is_ok(), amount < 1e-6);
        }
    }
    // An objective that overflows cannot be written as a number.
    if values.as_ref().is_none_or(|values| model.objective_value(values).is_finite()) {
        let text = solution_to_text(model, values.as_deref());
        assert_eq!(SolutionFile::parse(model, &text).unwrap().values, values, "{text}");
    }
}

fn json(path: &Path) {
    match JsonFile::read(path).and_then(|file| file.parse::<Value>()) {
        Ok(document) => {
            let exact = JsonFile::read(path).unwrap().parse::<BTreeMap<String, Decimal>>();
            for (key, number) in exact.iter().flatten() {
                assert_eq!(Some(number.to_f64()), document[key].as_f64());
            }
            assert_eq!(document["format"].as_f64(), Some(1.0));
            assert_eq!(JsonFile::from_text(document.to_string()).unwrap().parse::<Value>().unwrap(), document);
        }
        Err(error) => assert_explained(&error, path),
    }
}

fn start(model: &Model, text: &str) {
    match SolutionFile::parse_start(model, text) {
        Ok(given) => {
            let line = |var| Some(format!("0 {} {:e}\n", model.var_name(var), given[var]?));
            let written: String = model.vars().filter_map(line).collect();
            assert_eq!(SolutionFile::parse_start(model, &written).unwrap(), given);
        }
        Err(error) => assert!(error.line.is_some_and(|line| line <= text.lines().count()), "{error}"),
    }
}

fn arguments(text: &str) {
    let words: Vec<OsString> = text.split(' ').map(OsString::from).collect();
    match options::Request::parse(&words) {
        Ok(request) => {
            assert!(request.settings.threads >= 1);
            let begins_with_model = ModelFormat::of_path(&words[0]).is_ok();
            assert!(options::has_order(&words) || !(begins_with_model && request.action.is_some()));
        }
        Err(cause) => assert!(text.split(' ').any(|word| cause.starts_with(&format!("{word} "))), "{cause}"),
    }
}
