//! What files mean, against models built through the API, and how bad files are refused.

use std::collections::BTreeMap;

use wavecut::formats::ModelFormat::{self, Lp, Mps};
use wavecut::formats::{JsonFile, SolutionFile, read_model, solution_to_text, write_model};
use wavecut::model::SosKind;
use wavecut::{Expr, Model};

use crate::support::Folder;

const INF: f64 = f64::INFINITY;

/// One column `x` in one row `r` of the given type, followed by `sections`.
fn small_mps(row_type: &str, sections: &str) -> String {
    format!("NAME\nROWS\n N obj\n {row_type} r\nCOLUMNS\n x obj 1 r 1\n{sections}\nENDATA\n")
}

fn small_lp(sections: &str) -> String {
    format!("Minimize\n x\nSubject To\n{sections}\nEnd\n")
}

#[test]
fn mps_and_lp_state_the_same_model() {
    let mut model = Model::new("all");
    let x = model.continuous("x", ..);
    let n = model.integer("n", -2.0..=7.0);
    let b = model.binary("b");
    let s = model.semi_continuous("s", 2.0..=5.0);
    model.maximize(3.0 * x - n + 0.5 * s + 10.0);
    model.add_named("tiny", (1e-30 * x + 2.0 * n).leq(4.0));
    model.add_named("band", (x + s).between(1.0, 3.0));
    model.add_indicator("when", b, false, (x - n).geq(-1.0));
    model.add_sos("pair", SosKind::Two, [(x, 1.0), (n, 2.0), (s, 3.5)]);

    let mps = "* comment\nNAME all\nOBJSENSE\n MAX\nOBJNAME\n gain\nROWS\n N other\n N gain\n L tiny\n G band\n G when\n\
        COLUMNS\n x gain 3 tiny 1D-30\n x band 1 other 9\n M 'MARKER' 'INTORG'\n n gain -1 tiny 2\n n when -1\n\
        \tb gain 0\n M 'MARKER' 'INTEND'\n s gain .5 band 1 $ a note\n x when 1\nRHS\n gain -10 tiny 4\n band 1 when -1\n\
        RANGES\n R band 2\nBOUNDS\n FR B x\n LO B n -2\n UP B n 7\n LO B s 2\n SC B s 5\n\
        SOS\n S2 SOS pair 1\n s:3.5\n x 1\n pair n 2\nINDICATORS\n IF when b 0\nENDATA\nnotes";
    assert_eq!(Mps.parse(mps).unwrap(), model);

    let lp = "\\Problem name: all\nMAXIMIZE gain: 3x - n + 0 b + 4 + .5 s + 6\ns.t.\n tiny: 1e-30x + n + n - 1 =< 3\n\
        band: 3 >= x\n + s >= 1 \\ a note\n when: b = 0 -> x - n > -1\nbounds\n x Free\n -2 <= n <= 7\n 2 <= s\n s <= 5\n\
        gen\n n\nbin b\nsemi-continuous\n s\nsos\n pair: S2:: s:3.5 x:1\n n:2\nend";
    assert_eq!(Lp.parse(lp).unwrap(), model);
}

#[test]
fn fixed_mps_may_have_spaces_in_names() {
    let text = "NAME          TWO WORDS
ROWS
 N  THE COST
 G  ROW 1
COLUMNS
    MARK 1    'MARKER'                 'INTORG'
    CÖL 1     THE COST           2.5   ROW 1               -1
    MARK 2    'MARKER'                 'INTEND'
RHS
              ROW 1               -4
BOUNDS
 UP BND 1     CÖL 1                9
ENDATA";
    let mut model = Model::new("TWO WORDS");
    let x = model.integer("CÖL 1", 0.0..=9.0);
    model.minimize(2.5 * x);
    model.add_named("ROW 1", (-x).geq(-4.0));
    assert_eq!(Mps.parse(text).unwrap(), model);
    assert_eq!(Mps.parse(&text.replace("-4", "-x")).unwrap_err().line, Some(10));
}

#[test]
fn ranges_follow_the_row_type_and_their_sign() {
    for (row_type, range, sides) in [
        ("G", "-2", (5.0, 7.0)),
        ("L", "2", (3.0, 5.0)),
        ("L", "-2", (3.0, 5.0)),
        ("E", "2", (5.0, 7.0)),
        ("E", "-2", (3.0, 5.0)),
        ("E", "0", (5.0, 5.0)),
        ("E", "1e30", (5.0, INF)),
    ] {
        let model = Mps.parse(&small_mps(row_type, &format!("RHS\n B r 5\nRANGES\n R r {range}"))).unwrap();
        assert_eq!((model.rows()[0].lower, model.rows()[0].upper), sides, "{row_type} {range}");
    }
}

#[test]
fn every_bound_type_has_its_meaning() {
    const MARKED: &str = " M 'MARKER' 'INTORG'\n x r 1\n M 'MARKER' 'INTEND'";
    for (column, bounds, expected) in [
        (" x r 1", "UP B x -3", (-INF, -3.0, false, false)),
        (" x r 1", "LO B x 0\n UP B x -3", (0.0, -3.0, false, false)),
        (" x r 1", "UP B x 0", (0.0, 0.0, false, false)),
        (" x r 1", "UP x 4\n MI x", (-INF, 4.0, false, false)),
        (" x r 1", "UP B x 4\n PL B x", (0.0, INF, false, false)),
        (" x r 1", "UP FIRST x 4\n FX SECOND x 9", (0.0, 4.0, false, false)),
        (" x r 1", "FX B x 2", (2.0, 2.0, false, false)),
        (" x r 1", "LO B x -1e20\n UP B x Infinity", (-INF, INF, false, false)),
        (" x r 1", "BV B x 1", (0.0, 1.0, true, false)),
        (" x r 1", "LI B x -1", (-1.0, INF, true, false)),
        (" x r 1", "UI B x 6", (0.0, 6.0, true, false)),
        (" x r 1", "SC B x", (0.0, INF, false, true)),
        (" x r 1", "SI B x 8\n LO B x 2", (2.0, 8.0, true, true)),
        (MARKED, "", (0.0, 1.0, true, false)),
        (MARKED, "LO B x 2", (2.0, INF, true, false)),
    ] {
        let model = Mps.parse(&format!("ROWS\n L r\nCOLUMNS\n{column}\nBOUNDS\n {bounds}\nENDATA")).unwrap();
        let x = &model.variables()[0];
        assert_eq!((x.lower, x.upper, x.integer, x.semi_continuous), expected, "{bounds}");
    }
}

#[test]
fn names_may_look_like_keywords() {
    let mps = Mps.parse("ROWS\n N RHS\nCOLUMNS\n RANGES RHS 1\nNAME RHS 2\nRHS\nRHS RHS 3\nENDATA").unwrap();
    assert_eq!(mps.objective_value(&[10.0, 100.0]), 207.0);

    let lp = Lp.parse(
        "min\n 2 bin + f[a-b,1]\nst\n end: bin >= 1\n bin + f[a-b,1] <= 9\nbounds\n bin <= 4\ngeneral\n bin\nend",
    );
    let mut model = Model::new("");
    let (bin, flow) = (model.integer("bin", 0.0..=4.0), model.continuous("f[a-b,1]", 0.0..));
    model.minimize(2.0 * bin + flow);
    model.add_named("end", bin.geq(1.0));
    model.add((bin + flow).leq(9.0));
    assert_eq!(lp.unwrap(), model);
}

#[test]
fn binary_keeps_tighter_bounds_and_constants_move_right() {
    let model = Lp.parse(&small_lp(" x - 4 >= 2\n 0 >= 1\n - x <= 3\nBounds\n x = 0\nBinary\n x")).unwrap();
    assert_eq!(model.variables()[0].upper, 0.0);
    assert_eq!(model.rows()[0].lower, 6.0);
    assert_eq!(model.rows()[1], Expr::from(1.0).leq(0.0));
    assert_eq!(model.rows()[2].upper, 3.0);
}

#[test]
fn bad_models_are_refused_with_line_and_cause() {
    let cases: &[(ModelFormat, String, usize, &str)] = &[
        (Mps, "Dear colleague,".into(), 1, "expected an MPS section"),
        (Mps, "ROWS\n N obj\nCOLUMNS\n x obj 1\n".into(), 4, "truncated"),
        (Mps, "ROWS\n N obj\nCOLUMNS\n x obj".into(), 4, "truncated"),
        (Mps, small_mps("Q", ""), 4, "row type"),
        (Mps, small_mps("L", " y nowhere 1"), 7, "`nowhere` is not listed"),
        (Mps, small_mps("L", " x r 2"), 7, "two entries"),
        (Mps, small_mps("L", " y r 1,5"), 7, "expected a number"),
        (Mps, small_mps("L", " y r nan"), 7, "expected a number"),
        (Mps, small_mps("L", " y r 1e999"), 7, "finite"),
        (Mps, small_mps("L", " y r 1e-999"), 7, "too small"),
        (Mps, small_mps("L", "RHS\n A r 1\n B obj 2"), 10, "two vectors"),
        (Mps, small_mps("G", "RHS\n A r 1e30"), 8, "wrong side"),
        (Mps, small_mps("L", "INDICATORS\n IF r y 1"), 8, "`y` is not listed"),
        (Mps, small_mps("L", "BOUNDS\n UP B x"), 8, "a value"),
        (Mps, small_mps("L", "BOUNDZ"), 7, "not a known section"),
        (Mps, small_mps("L", "INDICATORS\n IF r x 1"), 8, "not binary"),
        (Mps, small_mps("L", "QUADOBJ\n x x 1"), 8, "quadratic"),
        (Mps, small_mps("L", "ENDATA\nQUADOBJ\n x x 1"), 8, "quadratic"),
        (Mps, small_mps("L", "CSECTION k 0 QUAD\n x"), 8, "conic"),
        (Lp, "Minimal effort was made.".into(), 1, "Minimize or Maximize"),
        (Lp, "Minimize\n x\nSubject To\n x >= 1\n".into(), 4, "truncated"),
        (Lp, "Minimize\n x + [ x ^ 2 ] / 2\nEnd".into(), 2, "quadratic"),
        (Lp, "Minimize\n x +\nEnd".into(), 3, "a term"),
        (Lp, small_lp(" x * y >= 1"), 4, "quadratic"),
        (Lp, small_lp(" x >= 2 y\n + z >= 1"), 4, "one number"),
        (Lp, small_lp(" x >= y"), 4, "expected a number"),
        (Lp, small_lp(" x y >= 1"), 4, "found `y`"),
        (Lp, small_lp(" x\u{2212}y >= 1"), 4, "found `\u{2212}`"),
        (Lp, small_lp(" 1,5 x >= 1"), 4, "found `,`"),
        (Lp, small_lp(" 1 <= x >= 0"), 4, "a range"),
        (Lp, small_lp(" b = 1 -> x >= 1"), 4, "not binary"),
        (Lp, small_lp(" b = 2 -> x >= 1"), 4, "before `->`"),
        (Lp, small_lp("Bounds\n x >= inf"), 5, "wrong side"),
        (Lp, small_lp("General\n y\nBinarys\n x"), 6, "a section or a variable"),
        (Lp, small_lp("End\n x >= 1"), 5, "nothing after End"),
    ];
    for (format, text, line, cause) in cases {
        let error = format.parse(text).expect_err(text);
        assert!(error.line == Some(*line) && error.cause.contains(cause), "{text}\n{error}");
    }
}

#[test]
fn encodings_and_line_ends_do_not_change_the_model() {
    let text = "Minimize\n 2 größe\nSubject To\n größe >= 1\nEnd\n";
    let utf16 = |text: &str, bytes: fn(u16) -> [u8; 2]| text.encode_utf16().flat_map(bytes).collect::<Vec<_>>();
    let marked = format!("\u{feff}{text}");
    let folder = Folder::new();
    let path = folder.join("encoded.LP");
    for bytes in [
        marked.clone().into_bytes(),
        text.replace('\n', "\r\n").into_bytes(),
        text.replace('\n', "\r").into_bytes(),
        text.chars().map(|character| character as u8).collect(),
        utf16(&marked, u16::to_le_bytes),
        utf16(&marked, u16::to_be_bytes),
        utf16(text, u16::to_le_bytes),
    ] {
        std::fs::write(&path, bytes).unwrap();
        assert_eq!(read_model(&path), Lp.parse(text));
    }
}

#[test]
fn gzip_is_known_by_content_and_must_be_whole() {
    let model = Mps.parse(&small_mps("L", "")).unwrap();
    let folder = Folder::new();
    let (packed, renamed) = (folder.join("packed.mps.gz"), folder.join("renamed.mps"));
    write_model(&model, &packed).unwrap();
    let bytes = std::fs::read(&packed).unwrap();
    assert_eq!(bytes[..2], [0x1f, 0x8b]);
    std::fs::write(&renamed, &bytes).unwrap();
    assert_eq!(read_model(&renamed).unwrap(), model);
    std::fs::write(&renamed, &bytes[..bytes.len() - 3]).unwrap();
    let message = read_model(&renamed).unwrap_err().to_string();
    assert!(message.contains("renamed.mps") && message.contains("truncated"), "{message}");
}

#[test]
fn solution_files_are_read_and_written() {
    let mut model = Model::new("");
    let (x, _, z) = (model.continuous("x 1", ..), model.binary("y"), model.continuous("#z", ..));
    model.minimize(x + z);
    let values = vec![0.1 + 0.2, 0.0, -1e-300];
    let read = |text: &str| SolutionFile::parse(&model, text);
    let back = read(&solution_to_text(&model, Some(&values))).unwrap();
    assert_eq!((back.objective, back.values), (Some(0.1 + 0.2), Some(values)));
    assert_eq!(read(&solution_to_text(&model, None)).unwrap().values, None);
    assert_eq!(read("# note\nobjective value: 0\ny  1 \t(obj:0)\n").unwrap().values, Some(vec![0.0, 1.0, 0.0]));
    for (text, cause) in [("w 1", "no variable"), ("y 1\ny 0", "twice"), ("y", "a number"), ("", "no solution")] {
        assert!(read(text).unwrap_err().cause.contains(cause), "{text}");
    }
}

#[test]
fn json_errors_name_the_field() {
    #[derive(Debug, serde::Deserialize)]
    struct Document {
        sites: Vec<BTreeMap<String, f64>>,
    }
    let parse = |text: &str| JsonFile::from_text(text)?.parse::<Document>();
    assert_eq!(parse(r#"{"format": 1, "sites": [{"x": 2}]}"#).unwrap().sites[0]["x"], 2.0);
    assert_eq!(JsonFile::from_text(r#"{"format": 1, "problem": "p"}"#).unwrap().problem(), Some("p"));
    for (text, message) in [
        ("{\"format\": 1,\n\"sites\": [{}, {\"x\": \"far\"}]}", "line 2: sites[1].x: invalid type"),
        (r#"{"format": 1, "sites": [{"x": 1, "x": 2}]}"#, "sites[0]: the key `x` is given twice"),
        (r#"{"format": 2, "sites": []}"#, "format: expected 1"),
        (r#"{"sites": []}"#, "format: it is missing"),
        (r#"{"format": 1}"#, "missing field `sites`"),
        (r#"{"format": 1, "sites": ["#, "truncated"),
        (r#"{"format": 1, "sites": []} x"#, "trailing"),
        ("[1, null]", "a JSON object"),
    ] {
        let error = parse(text).unwrap_err().to_string();
        assert!(error.contains(message), "{error}");
    }
}
