//! Which requests the built-in kinds take, and what they answer.

use wavecut::problem::{Input, Refusal, Registry, Request};
use wavecut::{Status, parameters};

use crate::support::Folder;

fn open(name: &str) -> Input {
    Registry::built_in().open(format!("instances/{name}"), &()).unwrap()
}

fn setting(name: &str, value: &str) -> Request {
    let mut request = Request::default();
    request.set(name, value).unwrap();
    request
}

const ONE_OF_EACH_KIND: [&str; 6] =
    ["towers.lp", "wheel.clq", "wimax-continuous.json", "jam-town.json", "placement-median.json", "mesh-wired.json"];

#[test]
fn the_answer_of_every_kind_is_checked_and_shown() {
    let (inputs, folder, request) = (ONE_OF_EACH_KIND.map(open), Folder::new(), Request::default());
    let kinds: Vec<_> = Registry::built_in().kinds().map(|kind| kind.name()).collect();
    assert_eq!(kinds, inputs.each_ref().map(|input| input.kind().name()));
    for input in inputs {
        let mut answer = input.solve(&request, &()).unwrap();
        assert_eq!(answer.status, Status::Optimal, "{input:?}");
        assert!(input.view(&answer).unwrap().to_csv().lines().count() > 1, "{input:?}");
        for is_true in [true, false] {
            let verdict = input.check(folder.write("result.json", answer.to_json(0.0)), &request, &()).unwrap();
            assert_eq!(verdict.is_accepted, is_true, "{input:?}: {verdict}");
            answer.objective = answer.objective.map(|objective| objective + 1.0);
        }
    }
}

#[test]
fn the_default_gap_is_that_of_the_kind() {
    let gap = |name: &str, request: &Request| open(name).validate(request).unwrap().settings().gap;
    assert_eq!([gap("towers.lp", &Request::default()), gap("wheel.clq", &Request::default())], [1e-4, 1e-6]);
    assert_eq!(gap("wheel.clq", &setting("gap", "1e-4")), 1e-4);
}

#[test]
fn a_parameter_without_an_effect_is_refused_even_at_its_default() {
    let takers = |name: &str| {
        let request = setting(name, &parameters::find(name).unwrap().default().to_string());
        ONE_OF_EACH_KIND.map(|file| u8::from(open(file).validate(&request).is_ok()))
    };
    assert_eq!(takers("time_limit"), [1, 1, 1, 1, 1, 1]);
    assert_eq!(takers("cutoff"), [1, 0, 0, 0, 0, 0]);
    assert_eq!(takers("factorization"), [1, 0, 0, 0, 1, 1]);
    assert_eq!(takers("branching.reliability"), [1, 0, 1, 1, 1, 1]);
    let of_jamming = parameters::all().find(|parameter| parameter.name().starts_with("jamming.")).unwrap();
    assert_eq!(takers(of_jamming.name()), [0, 0, 0, 1, 0, 0]);
}

#[test]
fn a_refusal_says_whether_the_instance_the_method_or_the_value_is_at_fault() {
    let (coverage, mut request) = (open("wimax-continuous.json"), Request::default());
    request.options.insert("cold".into(), "on".into());
    assert!(matches!(open("towers.lp").validate(&request), Err(Refusal::ByInstance { .. })));
    assert!(matches!(coverage.validate(&request), Err(Refusal::ByMethod { .. })));
    request.method = Some("wplan".into());
    assert!(coverage.validate(&request).is_ok());
    assert!(matches!(coverage.validate_export(&request), Err(Refusal::UnknownValue { .. })));

    // A solve validates by itself, and names the file.
    let error = open("towers.lp").solve(&request, &()).unwrap_err();
    assert_eq!((error.file, error.field.as_deref()), (Some("instances/towers.lp".into()), Some("cold")));
}
