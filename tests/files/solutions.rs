//! The solution files of other solvers, for `check` and `--start`.

use wavecut::formats::ModelFormat::Lp;
use wavecut::formats::SolutionFile;

use crate::{Folder, WORKSHOP, assert_holds};

const HIGHS: &str = "Model status\nOptimal\n\n# Primal solution values\nFeasible\nObjective 20\n";
const HIGHS_TABLE: &str = "Columns\n Index Status Lower Upper Primal Dual Name\n 0 BS 0 inf 4 0 x\n 1 LB 0 inf 0 1 y\n\
                           Rows\n Index Status Lower Upper Primal Dual Name\n 0 UB -inf 24 24 1 wood\n\nObjective value: 20\n";

#[test]
fn each_solver_states_the_same_point() {
    let (folder, model) = (Folder::new("solutions"), Lp.parse(WORKSHOP).unwrap());
    for (text, lists_zero) in [
        (
            format!(
                "{HIGHS}# Columns 2\nx 4\ny 0\n# Rows 2\nwood 24\ntime 4\n\n# Dual solution values\n# Columns 2\nx 9\ny 9\n"
            ),
            true,
        ),
        (format!("{HIGHS}# Columns -1 sparse\nx 4 0\n"), false),
        (HIGHS_TABLE.into(), true),
        ("Optimal - objective value 20.00000000\n      0 x   4   0\n".into(), false),
        ("Stopped on time - objective value 20\n 0 wood 24 1\n 1 time 4 0\n** 0 x 4 0\n 1 y 0 1\n".into(), true),
        ("solution status: optimal solution found\nobjective value:   20\nx   4 \t(obj:5)\n".into(), false),
        ("# Solution for model m\n# Objective value = 20\nx 4\ny 0\n".into(), true),
    ] {
        let file = SolutionFile::parse(&model, &text).unwrap();
        assert_eq!(
            (file.objective, file.values, file.listed),
            (Some(20.0), Some(vec![4.0, 0.0]), vec![true, lists_zero])
        );
        assert_eq!(SolutionFile::parse_start(&model, &text).unwrap(), [Some(4.0), lists_zero.then_some(0.0)]);
        folder.write("s.sol", &text);
        assert_holds(&folder.run("check m.lp s.sol", 0), "feasible with objective 20");
        folder.run("solve m.lp --start s.sol", 0);
        folder.write("s.sol", &text.replace("20", "21"));
        assert_holds(&folder.run("check m.lp s.sol", 1), "states the objective 21");
    }
}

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
        assert_holds(&SolutionFile::parse(&model, &text).unwrap_err().to_string(), cause);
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
fn what_a_solver_adds_or_drops_is_warned_of() {
    let folder = Folder::new("solver-variables");
    folder.write("if.lp", "min\n 4 b + x\nst\n x + 9 b >= 2\n on: b = 1 -> x >= 5\nbin\n b\nend");
    folder.write("s.sol", "objective value: 2\nx 2 (obj:1)\nindslack_on 3 (obj:0)\n");
    let text = folder.run("check if.lp s.sol", 0);
    assert_holds(&text, "feasible with objective 2");
    assert_holds(&text, "warning: s.sol: line 3: `indslack_on` is SCIP's own variable");

    folder.write("constant.lp", "min\n x + 7 Constant\nbounds\n Constant = 1\nend");
    folder.write("s.sol", "# Objective value = 8\nx 1\n");
    assert_holds(&folder.run("check constant.lp s.sol", 0), "warning: s.sol: line 1: `Constant`");
}

#[test]
fn a_solution_of_an_exported_copy_fits_the_original() {
    let model = Lp.parse("min\n e1 + f[a-b] + 3\nend").unwrap();
    let file = SolutionFile::parse(&model, "_e1 1\nf(a_b) 2\nwavecut_constant 1\n").unwrap();
    assert_eq!(file.values, Some(vec![1.0, 2.0]));
}

#[test]
fn a_large_objective_has_no_false_zeros() {
    let folder = Folder::new("large-objective");
    for value in ["52719403318.25", "-123456789012345", "1234567.125"] {
        folder.write("m.lp", &format!("min\n x\nbounds\n x >= {value}\nend"));
        assert_holds(&folder.run("solve m.lp", 0), &format!("objective  {value}\n"));
    }
}
