//! The solution files of other solvers.

use wavecut::formats::ModelFormat::Lp;
use wavecut::formats::SolutionFile;

use crate::support::assert_contains;

const WORKSHOP: &str = "Maximize\n 5 x + 4 y\nSubject To\n wood: 6 x + 4 y <= 24\n time: x + 2 y <= 6\nEnd\n";
const HIGHS: &str = "Model status\nOptimal\n\n# Primal solution values\nFeasible\nObjective 20\n";

#[test]
fn a_file_without_a_solution_is_no_point() {
    let model = Lp.parse(WORKSHOP).unwrap();
    for text in [
        "Model status\nInfeasible\n\n# Primal solution values\nNone\n",
        "Infeasible - objective value 3\n** 0 x 9 0\n",
        "Stopped on time (no integer solution - continuous used) - objective value 21\n 0 x 3 0\n",
        "solution status: infeasible\nno solution available\n",
    ] {
        assert_eq!(SolutionFile::parse(&model, text).unwrap().values, None, "{text}");
    }
    for (text, cause) in [
        (format!("{HIGHS}# Columns 2\nx 4\n"), "line 7: the file ends without all these columns"),
        ("Optimal - objective value 20\n 0 w 4 0\n".into(), "line 2: the model has no variable `w`"),
        ("x 4\nindslack_a 1\n".into(), "line 2: the model has no variable `indslack_a`"),
    ] {
        assert_contains(&SolutionFile::parse(&model, &text).unwrap_err().to_string(), cause);
    }
}

#[test]
fn rows_are_told_from_variables_of_the_same_name() {
    let model = Lp.parse("max\n a + b\nst\n a: a + b <= 9\nend").unwrap();
    let given = |text: &str| SolutionFile::parse_start(&model, text).unwrap();
    assert_eq!(given("Optimal - objective value 9\n 0 a 9 1\n 0 a 2 0\n 1 b 7 0\n"), [Some(2.0), Some(7.0)]);
    assert_eq!(given("any title\n0 b 7\n0 a 2\n0 gone 1\n"), [Some(2.0), Some(7.0)]);
}

#[test]
fn a_solution_of_an_exported_copy_fits_the_original() {
    let model = Lp.parse("min\n e1 + f[a-b] + 3\nend").unwrap();
    let file = SolutionFile::parse(&model, "_e1 1\nf(a_b) 2\nwavecut_constant 1\n").unwrap();
    assert_eq!(file.values, Some(vec![1.0, 2.0]));
}
