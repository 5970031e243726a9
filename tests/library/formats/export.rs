//! What `export` changes for other solvers. `tests/python` gives the files to the solvers themselves.

use wavecut::Model;
use wavecut::formats::ModelFormat::{Lp, Mps};
use wavecut::formats::{export_model, read_model};

use super::read_warned;
use crate::support::{Folder, assert_contains};

#[test]
fn the_constant_is_a_fixed_column_and_reads_back_as_the_constant() {
    let model = Lp.parse("min\n - x + 12.5\nst\n c: x <= 4\nend").unwrap();
    let [lp, mps] = [Lp, Mps].map(|format| format.to_text(&model).unwrap());
    assert_contains(&lp, "- x + 12.5 wavecut_constant\n");
    assert_contains(&mps, "FX BOUND     wavecut_constant  1\n");
    assert_eq!([read_warned(Lp, &lp, &[]), read_warned(Mps, &mps, &[])], [model.clone(), model]);
    let exact = Lp.parse_exact(&lp).unwrap();
    assert_eq!(exact.evaluate(&wavecut::exact::decimals(&[4.0]).unwrap()).objective, 8.5);

    let used = Lp.parse(&lp.replace("c: + x", "c: + x + wavecut_constant")).unwrap();
    assert_eq!((used.variables().len(), used.offset()), (2, 0.0));
    assert_contains(&Lp.to_text(&used).unwrap(), " _wavecut_constant = 1\n");
}

#[test]
fn names_that_other_solvers_misread_are_changed() {
    for (format, changed, kept) in
        [(Lp, ["e1", "E", "ee", "int", "NaN"], "energy"), (Mps, ["RHS", "BOUND", "NAME", "objsense", "MARKER"], "e1")]
    {
        let mut model = Model::new("");
        changed.into_iter().chain([kept]).for_each(|name| _ = model.binary(name));
        let back = format.parse(&format.to_text(&model).unwrap()).unwrap();
        let expected = changed.map(|name| format!("_{name}")).into_iter().chain([kept.to_owned()]);
        assert!(back.vars().map(|var| back.var_name(var)).eq(expected), "{back:?}");
    }
}

#[test]
fn an_integer_gets_whole_bounds_and_crossed_bounds_become_a_row() {
    let folder = Folder::new();
    let path = folder.join("out.mps");
    let model = Lp.parse("min\n n + x\nbounds\n -1.5 <= n <= 4.9999999\n 2 <= x <= 1\ngeneral\n n\nend").unwrap();
    assert_eq!(export_model(&model, &path).unwrap(), []);
    let expected = "min\n n + x\nst\n x_bound: x <= 1\nbounds\n -1 <= n <= 5\n x = 2\ngeneral\n n\nend";
    assert_eq!(read_model(&path).unwrap(), Lp.parse(expected).unwrap());
}
