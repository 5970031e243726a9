//! Reference optima and solutions: how they are read, and what they refute.

use wavecut::formats::FormatError;
use wavecut::lab::{Bench, Experiment, Results};

use super::support::{BARE, at_most, configuration, experiment};
use crate::support::{Folder, assert_contains, assert_near};

/// The triangles, whose optimum is 7, under these keys and references.
fn against(keys: &str, references: impl AsRef<[u8]>) -> Result<Results, FormatError> {
    let mut study = experiment([configuration(&format!("a: {keys}"))]);
    study.read_references(Folder::new().write("optima.solu", references))?;
    Bench::new(&study).run()
}

#[test]
fn a_run_disagrees_with_just_the_references_that_contradict_it() {
    for (keys, line, words) in [
        ("", "=opt= t 7", ""),
        ("", "=opt= t 7.00001", ""),
        ("", "=opt= t 8", "proved the optimum 7, but the reference has 8"),
        ("", "=opt= t 6", "found 7, but the reference allows nothing better than 6"),
        ("", "=best= t 6", ""),
        ("", "=best= t 8", "proved the optimum 7, but the reference has 8"),
        ("", "=bestdual= t 9\n=best= t 5", ""),
        ("", "=bestdual= t 6", "allows nothing better than 6"),
        ("", "=inf= t", "found 7, but the reference has it infeasible"),
        ("", "=unbd= t", "but the reference has it unbounded"),
        ("", "=feas= t", ""),
        ("", "=unkn= t", ""),
        ("cutoff=reference", "=opt= t 7", ""),
        ("cutoff=reference", "=best= t 6", ""),
        ("cutoff=reference", "=unkn= t", ""),
        ("cutoff=7.5", "=opt= t 7", ""),
        ("cutoff=7.5", "=feas= t", ""),
        ("cutoff=7.5", "=opt= t 8", "proved that there is no solution better than 7.5, but the reference has 8"),
        (&format!("{BARE} root_only=on"), "=opt= t 10", ""),
        (&format!("{BARE} root_only=on"), "=opt= t 11", "proved the bound 10, but the reference has 11"),
    ] {
        let found = against(keys, line).unwrap().disagreements();
        assert_eq!(found.len(), usize::from(!words.is_empty()), "{keys} {line}: {found:?}");
        found.iter().for_each(|sentence| assert_contains(sentence, words));
    }
    assert_contains(&against("", "=best= t 6").unwrap().to_string(), "improves on the reference's best objective");
}

#[test]
fn the_file_may_be_written_as_people_do() {
    for text in [
        "\u{feff}# optima\r\n\r\n=opt=\tt\t+4.0e0\r\n",
        "  =OPT=  \"t\"  4  # checked\n=opt= t 4.0\n=unkn= other -\n=inf= \"an other\" inf",
        "=best= t 4.\n=bestdual= t 4",
    ] {
        assert_contains(&against("", text).unwrap().disagreements()[0], "allows nothing better than 4");
    }
}

#[test]
fn a_bad_file_is_refused_with_its_line_and_cause() {
    for (text, words) in [
        ("=opt= t 7\nt 7", "line 2: expected =opt=, =best="),
        ("=opt=t 7", "line 1: expected =opt="),
        ("=opt= t", "line 1: expected a name and then a number below 1e20 in size, found nothing"),
        ("=opt= t 7,5", "found \"7,5\""),
        ("=opt= t nan", "found \"nan\""),
        ("=best= t 1e20", "found \"1e20\""),
        ("=opt= t 1 234", "line 1: expected the end of the line, found \"234\""),
        ("=inf= t too", "a name with spaces needs double quotes"),
        ("=inf=", "line 1: expected the name of an instance"),
        ("=opt= \"t 7", "line 1: the name lacks its closing quote"),
        ("=opt= t 7\n\n=opt= t 8", "line 3: an earlier line says something else of \"t\""),
        ("=inf= t\n=best= t 8", "line 2: an earlier line"),
        ("# nothing", "it lists no instance"),
        ("=opt= other 7", "it lists none of the instances"),
        (&format!("=opt= t 0.{}", "1".repeat(4000)), "line 1: expected a name and then a number"),
        (&"#".repeat((16 << 20) + 1), "16 MiB"),
    ] {
        let message = against("", text).unwrap_err().to_string();
        assert_contains(&message, words);
        assert_contains(&message, "optima.solu: ");
    }
}

#[test]
fn a_reference_is_only_of_the_usual_objective() {
    let here = Folder::new();
    let study = "references = 'j.solu'\ninstances = [{ generate = 'jamming', testpoints = 9, transmitters = 2, sites = 3 }]\n\
                 configurations = [{ name = 'usual' }, { name = 'nominal', robust = 'nominal' }, \
                 { name = 'larger', instance = { testpoints = 16 } }]";
    here.write("j.solu", "=inf= jamming");
    let found = Bench::new(&Experiment::read(here.write("study.toml", study)).unwrap()).run().unwrap().disagreements();
    assert_eq!(found.len(), 1, "{found:?}");
    assert_contains(&found[0], "\"usual\"");
}

/// The triangles with a separator that allows so many of `xyz`, and with this as their solution.
fn with_solution(limit: f64, keys: &str, solution: Option<&str>) -> Result<Results, FormatError> {
    let own = configuration(&format!("own: {BARE} {keys}")).with_plugins("mine", move |model, plugins| {
        plugins.separator(at_most("sound", model, "uvw", 1.0)).separator(at_most("mine", model, "xyz", limit));
    });
    let (mut study, here) = (experiment([own]), Folder::new());
    study.seeds = vec![0, 1, 2];
    study.solutions = solution.map(|text| here.write("t.sol", text).with_file_name(""));
    Bench::new(&study).run()
}

#[test]
fn the_cut_that_removes_a_solution_is_named_and_the_measured_run_is_untouched() {
    let optimum = Some("=obj= 7\nz 1\nu 1\n");
    let counts =
        |results: &Results| results.runs().iter().map(|run| (run.nodes, run.work, run.objective)).collect::<Vec<_>>();
    let (valid, invalid) =
        (with_solution(1.0, "permute=on", optimum).unwrap(), with_solution(0.0, "", optimum).unwrap());
    assert_eq!(valid.disagreements(), [""; 0]);
    assert_eq!(counts(&invalid), counts(&with_solution(0.0, "", None).unwrap()));
    let found = invalid.disagreements().pop().unwrap();
    assert_contains(&found, "t: under \"own\" with seed 2, mine loses the reference solution");
    assert_contains(&found, "x + y + z <= 0");
    // The solution also serves as a reference, and as a cutoff that does not end the check.
    let cut_off = with_solution(0.0, "cutoff=reference permute=on", optimum).unwrap();
    assert_eq!(cut_off.disagreements().iter().filter(|own| own.contains("mine loses")).count(), 3, "{cut_off}");
    assert_near(valid.summaries()[0].root_gap_closed.unwrap(), 1.0, 1e-6);

    assert_contains(&with_solution(1.0, "", Some("x 1\ny 1\n")).unwrap_err().to_string(), "t.sol: it is no solution");
}
