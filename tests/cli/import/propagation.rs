//! The propagation models of `wavecut import`.

use crate::support::{Folder, assert_contains_all};

#[test]
fn a_model_outside_its_fit_is_warned_of() {
    let folder = Folder::with_instances();
    folder.write("s.csv", "x,y\n0,0\n");
    folder.write("near.csv", "x,y\n1000,0\n20000,0\n");
    folder.write("far.csv", "x,y\n400,0\n5000,0\n90000,0\n");
    for import in ["import coverage --sites s.csv", "import jamming --balance -70 --sites s.csv"] {
        let said = |flags: &str| folder.streams(&format!("{import} --points {flags}"), 0).1;
        for model in ["okumura-hata", "cost-231"] {
            assert!(!said(&format!("near.csv --model {model}")).contains("fitted"));
            let parts = ["30 to 200 m, and this is 8 m", "1 to 20 km, and there are 1 shorter and 1 longer, of 3"];
            assert_contains_all(&said(&format!("far.csv --model {model} --base-height 8")), &parts);
        }
        assert_contains_all(
            &said("near.csv --model cost-231 --frequency 3500"),
            &["warning: COST-231 was fitted only up to 2000 MHz"],
        );
        assert_contains_all(&said("near.csv --exponent 9"), &["warning: measured exponents run from 1.6 to 6"]);
    }
}
