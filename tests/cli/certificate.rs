//! `solve --certificate`, and `check` of what it writes.

use std::process::Command;

use crate::support::{Folder, WAVECUT, WORKSHOP, assert_contains};

#[test]
fn a_certificate_is_written_plain_or_packed_and_checked() {
    let folder = Folder::new();
    folder.write("workshop.lp", WORKSHOP);
    for name in ["proof.vipr", "proof.vipr.gz", "proof.vipr.bz2", "proof.vipr.xz"] {
        let result = folder.solve(&format!("workshop.lp --certificate {name}"));
        assert_eq!(
            (&result["certificate"]["bound"], &result["certificate"]["exact"]),
            (&result["objective"], &true.into())
        );
        folder.expect(&format!("check workshop.lp {name}"), 0, "the optimum is");
        folder.expect(&format!("check {name}"), 0, "of the problem that it states");
        let bytes = std::fs::read(folder.join(name)).unwrap();
        assert_eq!(bytes.starts_with(b"VER"), name == "proof.vipr");
        folder.write(name, &bytes[..bytes.len() - 9]);
        folder.expect(&format!("check workshop.lp {name}"), 1, &format!("{name}: line "));
    }
}

#[test]
fn the_proof_is_for_the_decimals_of_the_file() {
    let folder = Folder::new();
    folder.write("close.lp", "Maximize\n x\nSubject To\n 3 x <= 5.99999999999999999999\nGeneral\n x\nEnd");
    assert_eq!(folder.solve("close.lp")["objective"], 2.0);
    let result = folder.solve("close.lp --certificate proof.vipr");
    assert_eq!((&result["status"], &result["objective"]), (&"optimal".into(), &1.0.into()));
    assert_contains(result["certificate"]["correction"].as_str().unwrap(), "the optimum is 1");
    folder.expect("check close.lp proof.vipr", 0, "the optimum is 1");
}

#[test]
fn the_proof_is_for_the_first_of_several_vectors_of_bounds() {
    let folder = Folder::new();
    let bounds = "BOUNDS\n UP old x 3\n UP new x 5\n LO new y 2\nENDATA\n";
    folder.write("years.mps", format!("NAME years\nROWS\n N cost\nCOLUMNS\n x cost -1\n y cost 1\n{bounds}"));
    let (result, notes) = folder.streams("solve years.mps --certificate proof.vipr", 0);
    assert_contains(&result, "the optimum is -3");
    assert_contains(&notes, "line 9: BOUNDS holds the alternatives `old` and `new`");
}

#[test]
fn what_the_format_cannot_state_is_refused() {
    let folder = Folder::with_instances();
    folder.write("semi.lp", "Minimize\n x\nSubject To\n x >= 1\nBounds\n 2 <= x <= 5\nSemi-Continuous\n x\nEnd");
    folder.refuses("solve semi.lp --certificate proof.vipr", &["semi.lp", "a semi-continuous variable"]);
    folder.refuses("solve airtime.json --certificate proof.vipr", &["lazy constraints"]);
    folder.refuses("solve wimax.json --certificate proof.vipr", &["--certificate"]);
    folder.refuses("solve towers.lp --certificate proof.txt", &[".vipr"]);
    folder.refuses("solve towers.lp --certificate proof.vipr --best 2", &["one optimum"]);
    folder.refuses("check towers.lp missing.vipr", &["missing.vipr", "cannot be read"]);
    assert!(!folder.join("proof.vipr").exists());
}

#[cfg(unix)]
#[test]
fn a_full_disk_loses_neither_the_result_nor_the_older_file() {
    let folder = Folder::with_instances();
    folder.write("proof.vipr", "older");
    let mut command = Command::new("sh");
    let script = format!("ulimit -f 0; exec '{WAVECUT}' solve towers.lp --json -q --certificate proof.vipr");
    let done = command.args(["-c", &script]).current_dir(folder.path()).output().unwrap();
    assert_eq!(done.status.code(), Some(2));
    assert_contains(&String::from_utf8_lossy(&done.stdout), r#""status":"optimal""#);
    assert_contains(&String::from_utf8_lossy(&done.stderr), "proof.vipr: cannot be written");
    assert_eq!(folder.read("proof.vipr"), "older");
}
