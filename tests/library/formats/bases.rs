//! Basis files.

use wavecut::formats::{ModelFormat, basis_to_text, parse_basis};
use wavecut::lp::Basis;
use wavecut::lp::BasisStatus::{AtLower, AtUpper, Basic};
use wavecut::{Model, Var};

use crate::support::assert_contains;

fn model() -> Model {
    let mut model =
        ModelFormat::Lp.parse("Minimize\n x + y + z\nSubject To\n a: x + y <= 4\n b: y + z >= 1\nEnd").unwrap();
    model.variable_mut(Var::new(2)).name = "z 1".into();
    model
}

#[test]
fn each_form_gives_the_same_basis() {
    let basis = Basis { columns: vec![AtLower, Basic, AtUpper], rows: vec![AtUpper, Basic] };
    let texts = [
        &basis_to_text(&model(), &basis),
        "* a comment\r\nNAME m VALUES\r\n XU y a 2.5\r\n LL x\r\n ul z_1\r\nENDATA\r\n\r\n",
        "HiGHS_basis_file v2\nValid\n# Columns 3\nx 0\ny 1\nz_1 2\n# Rows 2\na 2\nb 1\n",
    ];
    texts.iter().for_each(|text| assert_eq!(parse_basis(&model(), text).unwrap(), basis));
}

#[test]
fn a_fault_is_named_with_its_line() {
    for (text, line, cause) in [
        ("NAME\n XU w a\nENDATA", 2, "no variable `w`"),
        ("NAME\n XU x c\nENDATA", 2, "no row `c`"),
        ("NAME\n XU x a\n XL y a\nENDATA", 3, "listed twice"),
        ("NAME\n XU x\nENDATA", 2, "expected XU or XL"),
        ("NAME\n XU x a", 2, "truncated"),
        ("", 1, "truncated"),
        ("ENDATA\n UL x", 2, "after ENDATA"),
        ("HiGHS_basis_file v2\nValid\n# Columns 3\nx 7", 4, "from 0 to 4"),
        ("HiGHS_basis_file v2\nValid\n# Columns 3\nx 1", 4, "truncated"),
        ("HiGHS_basis_file v2\nNone", 2, "no basis"),
    ] {
        let error = parse_basis(&model(), text).unwrap_err();
        assert_eq!(error.line, Some(line), "{text}");
        assert_contains(&error.cause, cause);
    }
}
