//! The tables for a paper, with names that mean something to TeX.

use std::process::Command;

use wavecut::lab::Bench;

use super::support::{BARE, configuration, experiment, triangles};
use crate::support::{Folder, assert_contains};

#[test]
fn names_stay_text_and_the_tables_compile() {
    let names = ["plain", r"\undefined & 5% _a^b #1 $ {~", "[x] <y>|\"z\" a--b", "*café 中 ð\n\n\\par"];
    let mut study = experiment(names.map(|name| {
        let mut own = configuration(&BARE.replace("none", "clique,mir,gomory"));
        own.name = name.into();
        own
    }));
    (study.name, study.contributions) = ("two\n\\lines".into(), true);
    study.leave_one_out = vec!["separators".into()];
    study.add_model(triangles("}\\bad"));
    let here = Folder::new();
    study.read_references(here.write("wrong.solu", "=opt= }\\bad 9")).unwrap();
    let results = Bench::new(&study).run().unwrap();
    let text = results.to_latex();
    assert_contains(&text, r"\textbackslash{}undefined \& 5\% \_a\textasciicircum{}b \#1 \$ \{\textasciitilde{}");
    assert_contains(&text, "\n{*}café (U+4E2D) (U+00F0)  \\textbackslash{}par & ");
    assert_contains(&text, r"DISAGREEMENT on \}\textbackslash{}bad");
    assert_contains(&text, r"\caption{Continued.}");

    if !Command::new("kpsewhich").arg("booktabs.sty").output().is_ok_and(|done| done.status.success()) {
        return eprintln!("skipped: LaTeX with booktabs is not installed");
    }
    results.write(here.path()).unwrap();
    for packages in ["booktabs", "booktabs,graphicx"] {
        let paper = format!(
            r"\documentclass{{article}}\usepackage{{{packages}}}\begin{{document}}\input{{tables}}\end{{document}}"
        );
        here.write("paper.tex", paper);
        let mut latex = Command::new("pdflatex");
        let done =
            latex.args(["-interaction=nonstopmode", "-draftmode", "paper"]).current_dir(here.path()).output().unwrap();
        assert!(done.status.success(), "{}", String::from_utf8_lossy(&done.stdout));
    }
}
