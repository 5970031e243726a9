//! CBC's command line by itself. `tests/python` drives it through PuLP and Pyomo.

use crate::Scratch;

/// The optimum is 14 at (2, 2), and that of the relaxation 15 at (1, 3).
const MODEL: &str = "Maximize\n obj: 3 x + 4 y + 0 z\nSubject To\n a: x + y + z <= 4\n b: x + 3 y <= 10\n c: y - 2 w = 0\n\
                     General\n w\nEnd\n";

fn words(text: &str) -> Vec<String> {
    text.lines().map(|line| line.split_whitespace().collect::<Vec<_>>().join(" ")).collect()
}

#[test]
fn the_solution_file_has_what_was_asked_for() {
    let here = Scratch::new("cbc");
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
fn mistakes_are_errors_and_typos_stay_ours() {
    let here = Scratch::new("cbc-mistakes");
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

#[test]
fn completions_know_the_commands_and_their_flags() {
    let here = Scratch::new("completions");
    for shell in ["bash", "zsh", "fish", "powershell", "elvish"] {
        here.expect(&format!("completions {shell}"), 0, "leave-one-out");
    }
    here.expect("completions --help", 0, "Examples:");
    here.expect("bench --help", 0, "Examples:");
}
