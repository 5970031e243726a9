//! LP files as other programs write them, against the plain spelling of the same model.

use wavecut::Model;
use wavecut::exact::decimals;
use wavecut::formats::ModelFormat::Lp;

use super::{assert_refused_at, read_warned};

const GUROBI: &str = "\\ LP format - for model browsing. Use MPS format to capture full model detail.\n";

/// A text must mean what `plain` does, with warnings on these lines.
#[track_caller]
fn assert_means(text: &str, plain: &str, lines: &[usize]) {
    assert_eq!(read_warned(Lp, text, lines), read_warned(Lp, plain, &[]), "{text}");
}

fn names(model: &Model) -> Vec<&str> {
    model.variables().iter().map(|variable| variable.name.as_str()).collect()
}

#[test]
fn a_name_may_hold_signs_between_brackets_and_any_script() {
    let all = ["x(a-b)#1", "x(p(1,-2))", "y[1e+06]", "z[New York]", "t[a:b]", "fee€", "T°", "n[मुंबई]", "मुंबई", "r[a–b]"];
    let model = read_warned(Lp, &format!("max\n {0}\nst\n c(a-b)#0: {0} <= 1\nend", all.join(" + ")), &[]);
    assert_eq!((names(&model), model.rows()[0].terms.len()), (all.to_vec(), all.len()));
    assert_means("max\n x(1)-y(2)\nst\n x(1)+y(2)<=1\nend", "max\n x(1) - y(2)\nst\n x(1) + y(2) <= 1\nend", &[]);
    assert_refused_at(Lp, "max\n a–b\nend", 2, "found `–`");
    assert_refused_at(Lp, "max\n 2 (x + y)\nend", 2, "brackets around a sum");
    assert_refused_at(Lp, "max\n 2 (x+y)\nend", 2, "brackets around a sum");
}

#[test]
fn a_word_with_a_sign_is_a_name_where_the_file_shows_it() {
    for (text, expected, line) in [
        (
            format!("{GUROBI}Maximize\n  3 new-york + 2 b\nSubject To\n c-1: new-york + b <= 4\nEnd"),
            ["new-york", "b"],
            3,
        ),
        (format!("{GUROBI}Maximize\n  a+b + 2x\nSubject To\n c: a+b + 2x <= 4\nEnd"), ["a+b", "2x"], 3),
        ("max\n 3 oil-1 + 2 oil-2\nst\n oil-1 + oil-2 <= 4\nend".into(), ["oil-1", "oil-2"], 2),
        ("max\n a-b + c\nst\n c <= 4\nbounds\n a-b <= 3\nend".into(), ["a-b", "c"], 2),
        ("max\n x(1, 2) + c\nst\n x(1, 2) + c <= 4\nend".into(), ["x(1, 2)", "c"], 2),
        ("\\* t *\\\nMaximize\nOBJ: 1_a + 2_a\nSubject To\n_C1: 1_a + 2_a <= 4\nEnd".into(), ["1_a", "2_a"], 3),
    ] {
        let model = read_warned(Lp, &text, &[line]);
        assert_eq!((names(&model), model.offset(), model.rows()[0].upper), (expected.to_vec(), 0.0, 4.0), "{text}");
    }
}

#[test]
fn a_word_with_a_sign_is_a_formula_where_a_person_wrote_it() {
    assert_means("max\n x + y\nst\n x-1 <= 3\n x-y >= 1\nend", "max\n x + y\nst\n x <= 4\n x - y >= 1\nend", &[]);
    assert_means("\\* demo *\\\nMaximize\n obj: 3x + 2y\nEnd", "max\n 3 x + 2 y\nend", &[]);
    assert_means("max\n a+b\nst\n a-b <= 3\nend", "max\n a + b\nst\n a - b <= 3\nend", &[]);
    assert_means("max\n y + z\nst\n x-1 <= 3\nend", "max\n y + z\nst\n x <= 4\nend", &[4]);
    assert_means("max\n x-1\nst\n x-1 <= 3\nend", "max\n x - 1\nst\n x <= 4\nend", &[2]);
}

#[test]
fn a_word_that_may_be_either_is_refused() {
    assert_refused_at(Lp, "max\n 3 new-york + b\nst\n new-york + b <= 4\nend", 2, "`new-york` may be one name or a");
    assert_refused_at(Lp, &format!("{GUROBI}max\n a + b\nst\n c: a-b <= 1\nend"), 5, "`a-b` may be one name or a");
    assert_refused_at(Lp, &format!("{GUROBI}max\n 3 1 + 4 2\nend"), 3, "a number is never read as the name");
    assert_refused_at(Lp, "Minimize multi-objectives\n a: Priority=2\n x\nEnd", 1, "a second objective");
}

#[test]
fn labels_and_sections_may_stand_anywhere() {
    let plain = "min\n 0\nst\n need: a >= 3\nend";
    for head in ["min\n cost: Subject To\n need:", "min Subject To need:", "min\n o: 0 s.t.\n need \\ why\n :"] {
        assert_means(&format!("{head} a >= 3\nend"), plain, &[]);
    }
    let model = read_warned(Lp, "min\n o: st\nst\n 2nd-shift: st >= 1\n st + x <= 5\nend", &[]);
    assert_eq!((model.row_name(wavecut::Row::new(0)).as_str(), model.rows()[1].terms.len()), ("2nd-shift", 2));
    assert_means("max\n  bin\nSubject To\n bin <= 2.5\nEnd", "max\n 1 bin\nst\n 1 bin <= 2.5\nend", &[]);
}

#[test]
fn every_solver_has_its_own_sections() {
    let with = |sections: &str| format!("max\n x + 2 y\nst\n c: x + y <= 4\n{sections}\nend");
    for (theirs, ours) in [
        ("Lazy Constraints 3\n x <= 1", " x <= 1"),
        ("Lazy Constraints\n 3 x <= 1", " 3 x <= 1"),
        ("Delayed rows\nd: x <= 1\nModel cuts\ne: y <= 2", " d: x <= 1\n e: y <= 2"),
        ("int\n x y", "General\n x y"),
        ("s: - x + 0 y = S2", "SOS\n s: S2:: x:-1 y:0"),
        ("Bounds\nx <= 6\nSemi Continuous\nx > 2", "Bounds\n 2 <= x <= 6\nSemi\n x"),
        ("Semi Integers\ny >= 3", "Bounds\n y >= 3\nSemi\n y\nGeneral\n y"),
        ("semi\nintegers\n y", "General\n y"),
    ] {
        assert_means(&with(theirs), &with(ours), &[]);
    }
    assert_refused_at(Lp, &with("Partial Integers\n x >= 3"), 5, "partial integers are not supported");
    assert_refused_at(Lp, &with("Bounds\n x >= 1\nSemi\n x > 2"), 8, "both a threshold and a lower bound");
    let exact = Lp.parse_exact(&with("s: x + 2 y = S1\n d: x <= 3")).unwrap();
    assert_eq!(
        [[1.0, 1.0], [3.0, 0.0]].map(|point| exact.evaluate(&decimals(&point).unwrap()).is_feasible()),
        [false, true]
    );
}

#[test]
fn the_layout_tells_a_listed_variable_from_a_keyword() {
    let with = |head: &str, lists: &str| format!("{head}Maximize\nOBJ: bin + end + x\n{lists}\nEnd");
    let general = with("", "General\n bin end x");
    assert_means(&with("\\* t *\\\n", "Generals\nbin\nend\nx"), &general, &[]);
    assert_means(&with("", "Generals\nbin\nend\nx"), &general, &[4]);
    assert_means(&with("", "gen\n end\nbin\n x"), &with("", "General\n end\nBinary\n x"), &[]);
    assert_refused_at(Lp, &with("", "general\nx\nbin\nend"), 5, "`bin` may be a variable or a keyword");

    assert_means(&with("", "binary\nx\nx2"), &with("", "Binary\n x x2"), &[]);
    assert_means(&with("", "binary\nx\nunused"), &with("", "Binary\n x unused"), &[5]);
    for misspelt in ["binarys", "Bianries", "free"] {
        assert_refused_at(Lp, &with("", &format!("general\nx\n{misspelt}\nx")), 5, "a section or a variable");
    }
}

#[test]
fn bounds_and_constants_mean_what_their_writer_means() {
    let with = |head: &str, bounds: &str| format!("{head}\nmin\n x\nbounds\n {bounds}\nend");
    let only_upper = with("", "-inf <= x <= 5");
    assert_means(&with("", "x <= 5\n x Free"), &only_upper, &[6]);
    assert_means(&with("\\ Generated by MPModelProtoExporter", "x <= 5"), &only_upper, &[5]);
    assert_means(&with("\\ good_lp_problem", "x <= 5"), &only_upper, &[5]);
    assert_means(&with("", "1 <= x <= 5\n x free"), &with("", "x free"), &[]);
    assert_means(&with("", "x <= -5"), &with("", "0 <= x <= -5"), &[5]);
    assert_means("\\* Problem: p *\\\nmin\n x\n\\* constant term = -7.5 *\\\nend", "min\n x - 7.5\nend", &[4]);
    assert_means("\\ SCIP STATISTICS\nmin\n x\nst\n\\  [xor] <c>: xor(<x>) = 1;\nend", "min\n x\nend", &[5]);
}
