//! The JSON instances: an error has a place. A wireless instance survives being written, and the solution of a `milp`
//! instance passes the check.
#![no_main]

mod reading;

use reading::{assert_explained, saved};
use wavecut::formats::JsonFile;
use wavecut::problem::{Registry, Request};
use wavecut::wireless::{coverage, jamming, placement, throughput};

/// The model that the seeds name.
const MODEL: &str = "Maximize\n 3 a + 2 b + c + x - y + n + total\nSubject To\n a + b + c + x + n <= 9\n\
                     Bounds\n -2 <= x <= 4\n y free\n n <= 5\nGeneral\n n\nBinary\n a b c\nEnd\n";
const NODE_LIMIT: u64 = 20;

fn solve_milp(file: &JsonFile, path: &std::path::Path) {
    // Any other path could lead out of the scratch folder.
    let model = file.parse::<serde_json::Value>().map(|document| document["model"].clone()).unwrap_or_default();
    if model.as_str().is_some_and(|model| model.contains('/')) {
        return;
    }
    saved("m.lp", MODEL.as_bytes());
    let input = match Registry::built_in().open_document(file, &()) {
        Ok(input) => input,
        Err(error) => {
            assert!(error.line.is_some() || error.field.is_some(), "{error}");
            return assert_explained(&error, path);
        }
    };
    let mut request = Request::default();
    input.model(&request, &()).unwrap().validate().unwrap();
    request.set("node_limit", NODE_LIMIT).unwrap();
    let answer = input.solve(&request, &()).unwrap();
    if answer.objective.is_some() && !answer.fields.contains_key("violation") {
        let verdict = input.check(saved("result.json", answer.to_json(0.0).as_bytes()), &request, &()).unwrap();
        assert!(verdict.is_accepted, "{verdict}");
    }
}

libfuzzer_sys::fuzz_target!(|bytes: &[u8]| {
    let path = saved("instance.json", bytes);
    let file = match JsonFile::read(&path) {
        Ok(file) => file,
        Err(error) => return assert_explained(&error, &path),
    };
    if file.problem() == Some("milp") {
        solve_milp(&file, &path);
    }
    macro_rules! read_as {
        ($($problem:ident),*) => {$(
            match $problem::Instance::from_json(&file) {
                Ok(instance) => {
                    assert_eq!(file.problem(), Some(stringify!($problem)));
                    let text = instance.to_json().unwrap();
                    let back = $problem::Instance::from_json(&JsonFile::from_text(text.as_str()).unwrap());
                    assert_eq!(back.unwrap(), instance, "{text}");
                }
                Err(error) => {
                    assert_explained(&error, &path);
                    assert!(error.line.is_some() || error.field.is_some(), "{error}");
                }
            }
        )*};
    }
    read_as!(coverage, jamming, placement, throughput);
});
