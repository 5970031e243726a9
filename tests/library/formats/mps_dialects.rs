//! MPS and DIMACS files as other programs write them, against the plain spelling of the same model.

use wavecut::exact::decimals;
use wavecut::formats::DimacsGraph;
use wavecut::formats::ModelFormat::Mps;

use super::{assert_refused_at, read_warned};

/// Ten lines, the first of them blank.
const HEAD: &str = "\nNAME t\nROWS\n N cost\n L cap\nCOLUMNS\n a cost 1 cap 1\n b cost 2 cap 1\nRHS\n rhs cap 6\n";

fn with(sections: &str) -> String {
    format!("{HEAD}{sections}\nENDATA\n")
}

#[track_caller]
fn assert_means(text: &str, plain: &str, lines: &[usize]) {
    assert_eq!(read_warned(Mps, text, lines), read_warned(Mps, plain, &[]), "{text}");
}

#[test]
fn the_writer_decides_the_sense_the_constant_and_the_threshold() {
    let maximised = with("").replace("ROWS", "OBJSENSE MAX\nROWS");
    assert_means(&format!("*SENSE:Maximize{}", with("")), &maximised, &[1]);
    assert_means(&format!("*SENSE:Maximize{}", maximised.replace("MAX", "MIN")), &with(""), &[]);
    assert_means(&format!("* Non-zeros:  4{}", with(" rhs cost 3")), &with(" rhs cost -3"), &[11]);
    let semi = "BOUNDS\n SC bnd a 6";
    assert_means(&format!("* FICO Xpress v9{}", with(semi)), &with(&format!("{semi}\n LO bnd a 1")), &[12]);
}

#[test]
fn a_negative_upper_bound_is_warned_of_unless_a_lower_one_follows() {
    assert_means(&with("BOUNDS\n UP bnd a -2"), &with("BOUNDS\n MI bnd a\n UP bnd a -2"), &[12]);
    assert_means(&with("BOUNDS\n UP bnd a -2\n LO bnd a -7"), &with("BOUNDS\n LO bnd a -7\n UP bnd a -2"), &[]);
}

#[test]
fn a_column_without_entries_may_be_missing_from_columns() {
    for section in ["BOUNDS\n UP bnd c 3", "BOUNDS\n BV bnd c", "BOUNDS\n FR c", "SOS\n S1\n c 1"] {
        let line = HEAD.lines().count() + section.lines().count();
        assert_means(&with(section), &with(section).replace("RHS", " c cost 0\nRHS"), &[line]);
    }
    assert_refused_at(Mps, &with("BOUNDS\n UP bnd a 1\n UP bnd 3"), 13, "a column and a value");
}

#[test]
fn headers_may_carry_a_remark_and_lines_a_sequence_number() {
    let plain = with("RANGES\n r cap 2\nBOUNDS\n UP bnd a 1");
    for (header, theirs) in [
        ("RHS\n", "RHS     rhs\n"),
        ("RANGES\n", "RANGES r\n"),
        ("BOUNDS\n", "BOUNDS bnd\n"),
        (" L cap", "LAZYCONS 3\n L cap"),
        (" L cap", "DELAYEDROWS\n L cap"),
        (" L cap", "MODELCUTS\n L cap"),
    ] {
        assert_means(&plain.replace(header, theirs), &plain, &[]);
    }
    let cards = "NAME          t\nROWS\n N  cost\n L  cap\nCOLUMNS\n    a         cost      1              cap       1\n\
                 \x20   b         cost      2              cap       1\nRHS\n    rhs       cap       6\nENDATA";
    let numbered: String =
        cards.lines().zip(1..).map(|(line, number)| format!("{line:<72}DECK{number:04}\n")).collect();
    assert_means(&numbered, &with(""), &[]);
}

#[test]
fn sets_may_stand_between_markers_or_in_xpress_form() {
    let plain = with("SOS\n S2 s\n a 1\n b 2");
    let marked =
        with("").replace(" a cost", " S2 s 'MARKER' 'SOSORG'\n a cost").replace("RHS", " e 'MARKER' 'SOSEND'\nRHS");
    assert_means(&marked, &plain, &[]);
    assert_means(&with("").replace("RHS", "SETS\n S2 s\n    s a 1\n    s b 2\nRHS"), &plain, &[]);
    assert_means(&with("SETS\n S2 s\n S1 t\n s a 1 b 2\n t b 5"), &with("SOS\n S2 s\n a 1\n b 2\n S1 t\n b 5"), &[]);
}

#[test]
fn a_range_leads_back_from_a_side_that_counts_as_infinite() {
    let ranged =
        |side: &str, range: &str| with(&format!("RANGES\n r cap {range}")).replace("cap 6", &format!("cap {side}"));
    let at_least = |side: &str| with("").replace(" L cap", " G cap").replace("cap 6", &format!("cap {side}"));
    assert_means(&ranged("1e20", "1e20"), &at_least("0"), &[12]);
    assert_means(&ranged("1e20", "99999999999999999995"), &at_least("5"), &[12]);
    assert_means(&ranged("1e20", "1e30"), &at_least("-1e30"), &[]);
    let exact = Mps.parse_exact(&ranged("1e20", "99999999999999999995")).unwrap();
    assert_eq!([4.0, 5.0].map(|a| exact.evaluate(&decimals(&[a, 0.0]).unwrap()).is_feasible()), [false, true]);
}

#[test]
fn positions_and_parameters_do_not_change_a_graph() {
    let described = DimacsGraph::parse("p edge 2 1\nd 2 L2\nv 0 0\nv 3 4\nx MINLENGTH 1\ne 1 2");
    assert_eq!(described.unwrap(), DimacsGraph::parse("p edge 2 1\ne 1 2").unwrap());
    assert!(DimacsGraph::parse("p edge 2 0\nv 1 7").unwrap_err().cause.contains("a weight goes on an `n` line"));
}
