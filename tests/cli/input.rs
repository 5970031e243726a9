//! What every command does with its input files: packing, encodings, warnings and the limits on size.

use std::io::Write;

use wavecut::formats::write_text;

use crate::support::{Folder, RELAXED_WORKSHOP, WAVECUT, assert_contains};

/// Gzip members may follow each other, so a bomb is made without packing all of it.
fn gzip_bomb(head: &str, piece: &str, megabytes: usize) -> Vec<u8> {
    let pack = |text: &str| {
        let mut encoder = flate2::write::GzEncoder::new(Vec::new(), flate2::Compression::default());
        encoder.write_all(text.as_bytes()).unwrap();
        encoder.finish().unwrap()
    };
    [pack(head), pack(&piece.repeat((1 << 20) / piece.len())).repeat(megabytes)].concat()
}

#[cfg(target_os = "linux")]
#[test]
fn input_that_outgrows_the_memory_is_refused() {
    let folder = Folder::new();
    let square =
        format!("[[instances]]\ngenerate = 'coverage'\nseed = {0:?}\nlevels = {0:?}", (0..999).collect::<Vec<_>>());
    let endless = folder.write("endless.mps", "").with_extension("lp");
    let _ = std::os::unix::fs::symlink("/dev/stdin", &endless);
    for (command, path) in [
        ("solve", folder.write("spaces.mps.gz", gzip_bomb("NAME\n", " ", 400))),
        ("solve", folder.write("rows.lp.gz", gzip_bomb("min\n x\nst\n", "x>0\n", 20))),
        ("solve", folder.write("lists.json.gz", gzip_bomb("{\"a\": [", "[0],", 16))),
        ("solve", folder.write("vertices.clq", "p edge 50000000 0")),
        ("solve", folder.write("search.clq", "p edge 5000000 0")),
        ("solve", endless),
        ("bench", folder.write("square.toml", square)),
    ] {
        let mut shell = std::process::Command::new("sh");
        shell.args(["-c", "ulimit -v 200000; yes | \"$@\"", "sh", WAVECUT, command]);
        let output = shell.arg(&path).output().unwrap();
        let message = String::from_utf8_lossy(&output.stderr);
        assert!(output.status.code() == Some(2) && message.contains("too large for the memory"), "{path:?}: {message}");
    }
}

#[test]
fn warnings_go_to_standard_error_and_do_not_flood_it() {
    let folder = Folder::with_model(RELAXED_WORKSHOP);
    let bounds: String = (0..40).map(|at| format!("x{at} <= 5\n x{at} Free\n")).collect();
    folder.write("m.lp", format!("Minimize\n - x0\nBounds\n{bounds}End\n"));
    for command in ["solve m.lp --quiet -o r.json", "check m.lp r.json", "export m.lp -o m.mps", "m.lp -solve"] {
        let text = folder.run(command, 0);
        assert_contains(&text, "warning: m.lp: line 5: `x0` keeps its upper bound");
        assert_contains(&text, "line 15: further warnings of this kind, 35 in all");
        assert_eq!(text.matches("warning: ").count(), 6);
    }
    assert_contains(&folder.read("r.json"), "\"objective\":-5.0");
}

const PACKINGS: [(&str, &str, &[u8]); 3] =
    [("gz", "gzip", b"\x1f\x8b"), ("bz2", "bzip2", b"BZh"), ("xz", "xz", b"\xfd7zXZ")];

fn packed(folder: &Folder, extension: &str, text: &str) -> Vec<u8> {
    let path = folder.join(format!("piece.{extension}"));
    write_text(&path, text).unwrap();
    std::fs::read(path).unwrap()
}

#[test]
fn every_command_takes_packed_files() {
    let folder = Folder::with_model(RELAXED_WORKSHOP);
    for (extension, _, signature) in PACKINGS {
        folder.run(&format!("export m.lp -o m.mps.{extension}"), 0);
        folder.run(&format!("solve m.mps.{extension} -o r.json.{extension}"), 0);
        assert!(std::fs::read(folder.join(format!("r.json.{extension}"))).unwrap().starts_with(signature));
        assert_contains(
            &folder.run(&format!("check m.mps.{extension} r.json.{extension}"), 0),
            "objective 21, and optimal",
        );
        assert_contains(&folder.run(&format!("m.mps.{extension} -solve"), 0), "Optimal solution found");
    }
}

#[test]
fn the_limit_on_size_holds_for_each_packing() {
    const MEGABYTE: usize = 1 << 20;
    let folder = Folder::with_model(RELAXED_WORKSHOP);
    for (extension, ..) in PACKINGS {
        let piece = packed(&folder, extension, &"#".repeat(MEGABYTE));
        std::fs::write(folder.join("long.toml"), piece.repeat(17)).unwrap();
        assert_contains(&folder.run("bench long.toml", 2), "it unpacks to more than the limit of 16 MiB");
    }
}

#[test]
fn other_formats_read_western_names_and_refuse_unknown_code_pages() {
    let folder = Folder::with_instances();
    folder.write("m.lp", b"\\ \xcc\xe8\xf0\nMaximize\n c\x9cur\nSubject To\n c\x9cur <= 2\nEnd\n");
    assert_eq!(folder.object("solve m.lp --json")["solution"]["values"]["cœur"], 2.0);
    folder.write("m.lp", b"Maximize\n \xcc\xe8\xf0\nEnd\n");
    folder.refuses("solve m.lp", &["m.lp: line 2", "UTF-8"]);
}
