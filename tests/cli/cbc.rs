//! CBC's command line by itself. `tests/python` drives it through PuLP, Pyomo and linopy.

use crate::support::Folder;

/// The optimum is 14 at (2, 2), and that of the relaxation 15 at (1, 3).
const MODEL: &str = "Maximize\n obj: 3 x + 4 y + 0 z\nSubject To\n a: x + y + z <= 4\n b: x + 3 y <= 10\n c: y - 2 w = 0\n\
                     General\n w\nEnd\n";

fn words(text: &str) -> Vec<String> {
    text.lines().map(|line| line.split_whitespace().collect::<Vec<_>>().join(" ")).collect()
}

#[test]
fn the_solution_file_has_what_was_asked_for() {
    let here = Folder::new();
    here.write("m.lp", MODEL);
    here.expect("m.lp solve solu out", 0, "Result - Optimal solution found");
    assert_eq!(words(&here.read("out")), ["Optimal - objective value 14", "0 x 2 0", "1 y 2 0", "3 w 1 2"]);
    here.expect("-import m.lp -SEC=10 -mips out -solve", 0, "The start gives a solution of 14");
    here.expect("m.lp -initialS -printingOptions all -solution out", 0, "");
    assert_eq!(words(&here.read("out"))[..3], ["Optimal - objective value 15", "0 a 4 2.5", "1 b 10 0.5"]);
    here.expect("m.lp -min -passCuts -5 -solve -solu out", 0, "no such option: -passCuts -5");
    assert!(here.read("out").starts_with("Optimal - objective value 0\n"));
}

#[test]
fn the_value_of_an_option_is_never_the_model() {
    let here = Folder::new();
    here.write("m.lp", MODEL);
    here.write("old.lp", "Maximize\n x\nBounds\n x <= 1\nEnd\n");
    for line in
        ["m.lp -export old.lp", "-export old.lp m.lp", "m.lp -novel old.lp", "m.lp -novel=old.lp", "-novel m.lp"]
    {
        here.expect(&format!("{line} -solve -solu out"), 0, "no such option");
        assert!(here.read("out").starts_with("Optimal - objective value 14\n"), "{line}");
    }
    here.expect("-export old.lp -solve", 2, "there is no model");
}

/// Five equations over 40 binaries, whose misses cost 1 each beside a constant of 1000. No short search settles it.
fn market_split() -> String {
    let mut state = 1_u64;
    let rows = (0..5).map(|row| {
        let weights = [(); 40].map(|()| {
            state = state * 48_271 % 2_147_483_647;
            state % 100
        });
        let terms: String = weights.iter().enumerate().map(|(at, weight)| format!(" + {weight} x{at}")).collect();
        format!("{terms} + s{row} = {}\n", weights.iter().sum::<u64>() / 2)
    });
    let binaries: String = (0..40).map(|at| format!(" x{at}")).collect();
    format!("min\n s0 + s1 + s2 + s3 + s4 + 1000\nst\n{}bin\n{binaries}\nend\n", rows.collect::<String>())
}

#[test]
fn an_early_stop_says_why_and_gives_the_bound() {
    let here = Folder::new();
    here.write("m.lp", market_split());
    for (option, status, result, most) in [
        ("-ratio 0.2", "Optimal (within gap tolerance) - ", "Optimal solution found (within gap tolerance)", 1250.0),
        (
            "-allowableGap 200",
            "Optimal (within gap tolerance) - ",
            "Optimal solution found (within gap tolerance)",
            1200.0,
        ),
        ("-maxSolutions 1", "Stopped on iterations - ", "Stopped on solution limit", 1e4),
    ] {
        let log = here.command(&format!("m.lp {option} -sec 60 -solve -solu out")).output().unwrap().stdout;
        let (log, first) = (words(&String::from_utf8(log).unwrap()), words(&here.read("out")).remove(0));
        let objective: f64 = first.rsplit(' ').next().unwrap().parse().unwrap();
        assert!(first.starts_with(status) && objective <= most, "{option}: {first}");
        assert!(log.contains(&format!("Result - {result}")), "{option}: {log:?}");
        assert!(option == "-maxSolutions 1" || log.contains(&"Lower bound: 1000".to_owned()), "{option}: {log:?}");
    }
}

#[test]
fn drivers_find_the_objective_the_integers_and_the_time() {
    let here = Folder::new();
    here.write("small.lp", "Maximize\n 0.0000025 x\nSubject To\n x <= 3\nEnd\n");
    here.expect("small.lp -solve -solu out", 0, "\nTime (Wallclock seconds): ");
    assert!(here.read("out").starts_with("Optimal - objective value 0.0000075"));

    here.write("m.lp", MODEL);
    let log = here.command("m.lp -maxNodes 0 -solve -printingOptions integer -solu out").output().unwrap().stdout;
    assert_eq!(words(&here.read("out")), ["Optimal - objective value 14", "3 w 1 2"]);
    let last = words(&String::from_utf8(log).unwrap()).pop().unwrap();
    let times =
        last.strip_prefix("Total time (CPU seconds): ").and_then(|rest| rest.split_once(" (Wallclock seconds): "));
    assert!(times.is_some_and(|(cpu, wall)| cpu.parse::<f64>().is_ok() && wall.parse::<f64>().is_ok()), "{last}");
    here.expect("m.lp -printi csv -solve", 0, "no such option: -printingOptions csv");
}

#[test]
fn the_basis_is_written_and_our_solution_is_checked() {
    let here = Folder::new();
    here.write(
        "m.lp",
        "Maximize\n 5 x + 4 y + 9 u\nSubject To\n a: x + u <= 4\n b: - y >= -2\n c: x + y <= 9\nBounds\n u <= 1\nEnd\n",
    );
    here.expect("m.lp -solve -printi all -solu out -basisO basis", 0, "");
    assert_eq!(words(&here.read("basis")), ["NAME", "XU x a", "XL y b", "UL u _dummy_", "ENDATA"]);
    here.expect("check m.lp out", 0, "feasible with objective 32");
    here.expect("m.lp -solve -basisO m.lp", 2, "it is the input file");
}

#[test]
fn mistakes_are_errors_and_typos_stay_ours() {
    let here = Folder::new();
    here.write("m.lp", MODEL);
    here.expect("m.lp -sec soon -solve", 2, "-sec soon: it is not a number");
    here.expect("m.lp -solve -solu", 2, "-solu needs a value");
    here.expect("m.lp -solve -solu m.lp", 2, "it is the input file");
    here.expect("other.lp -solve", 2, "other.lp: cannot be read");
    here.expect("-solve", 2, "there is no model");
    here.expect("solv m.lp", 2, "unrecognized subcommand 'solv'");
    here.expect("m.lp", 2, "unrecognized subcommand");
    here.expect("--solve m.lp", 2, "unexpected argument");
    here.expect("solve m.lp -stop", 2, "unexpected argument");
}
