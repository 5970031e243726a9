//! Input past a limit is refused with its cause, and input that is long in one way is still read.

use std::io::Write;

use wavecut::formats::ModelFormat::{Lp, Mps};
use wavecut::formats::{DimacsGraph, JsonFile, Sheet, read_model};
use wavecut::lab::Experiment;
use wavecut::limits::{CONFIGURATIONS, EXPERIMENT_BYTES, FILE_BYTES, NUMBER_LENGTH};

use crate::support::Folder;

/// Gzip members may follow each other, so a bomb is made without packing all of it.
fn gzip_bomb(head: &str, piece: &str, megabytes: usize) -> Vec<u8> {
    let pack = |text: &str| {
        let mut encoder = flate2::write::GzEncoder::new(Vec::new(), flate2::Compression::default());
        encoder.write_all(text.as_bytes()).unwrap();
        encoder.finish().unwrap()
    };
    [pack(head), pack(&piece.repeat((1 << 20) / piece.len())).repeat(megabytes)].concat()
}

#[track_caller]
fn assert_refused<T>(read: Result<T, impl ToString>, words: &str) {
    let message = read.err().expect("it was read").to_string();
    assert!(message.contains(words) && message.len() < 500, "{message}");
}

#[cfg(unix)]
#[test]
fn a_file_past_the_limit_is_refused_unread() {
    let folder = Folder::new();
    let path = folder.write("sparse.mps", "NAME");
    std::fs::File::options().write(true).open(&path).unwrap().set_len(FILE_BYTES + 1).unwrap();
    let read = read_model(&path);
    std::fs::remove_file(path).unwrap();
    assert_refused(read, "more than the limit of 16 GiB");
    assert_refused(JsonFile::read("/dev/zero"), "zero bytes");
}

#[test]
fn a_gzip_bomb_is_refused() {
    let folder = Folder::new();
    assert_refused(read_model(folder.write("bomb.mps.gz", gzip_bomb("NAME\n", " ", 600))), "250 times its size");
    assert_refused(read_model(folder.write("zeros.mps.gz", gzip_bomb("", "\0", 600))), "zero bytes");
    let comments = gzip_bomb("#", " ", 1 + (EXPERIMENT_BYTES >> 20) as usize);
    assert_refused(Experiment::read(folder.write("long.toml", comments)), "limit of 16 MiB");
}

#[test]
fn nesting_numbers_and_counts_have_limits() {
    let folder = Folder::new();
    let nested = |depth: usize| format!("{}{}", "[".repeat(depth), "]".repeat(depth));
    let document = |depth: usize| JsonFile::from_text(format!("{{\"format\": 1, \"a\": {}}}", nested(depth - 1)));
    assert!(document(127).is_ok());
    assert_refused(document(128), "line 1: lists and objects are nested deeper than the limit of 127");
    assert_refused(
        Experiment::read(folder.write("deep.toml", format!("seeds = {}", nested(100_000)))),
        "max recursion depth",
    );
    assert_refused(Lp.parse(&format!("min\n {}\nend", nested(100_000))), "line 2");

    let with_length = |length: usize| Lp.parse(&format!("min\n 0.{} x\nend", "3".repeat(length - 2)));
    assert_eq!(with_length(NUMBER_LENGTH).unwrap().variables()[0].cost, 1.0 / 3.0);
    assert_refused(with_length(NUMBER_LENGTH + 1), "at most 4000 characters");
    assert_refused(DimacsGraph::parse("p edge 2000000000 0"), "line 1: 2000000000 vertices are too many");

    let ragged = format!("x{}\n{}", ",".repeat(10_000), "1\n".repeat(10_000));
    assert_refused(
        Sheet::read(folder.write("ragged.csv", ragged), None, |cells| cells[0] == "x"),
        "line 1: it has 10001 cells",
    );
}

#[test]
fn an_experiment_that_would_explode_is_refused() {
    let folder = Folder::new();
    let list = format!("{:?}", (0..1000).collect::<Vec<_>>());
    let square = format!("[[instances]]\ngenerate = 'coverage'\nseed = {list}\nlevels = {list}\n");
    let one = "[[instances]]\ngenerate = 'coverage'\n";
    let named = |count: usize| (0..count).map(|at| format!("[[configurations]]\nname = '{at}'\n")).collect::<String>();
    for (text, cause) in [
        (format!("seeds = 4000000000\n{one}"), "seeds: an experiment may have at most 1000000 runs"),
        (format!("{square}receivers = {list}"), "instances[0].seed: an experiment may have at most 1000000 instances"),
        (format!("{one}{square}"), "instances[1].seed"),
        (format!("{square}name = '{}'", "n".repeat(1000)), "instances[0]: written out for each use"),
        (format!("{one}{}", named(CONFIGURATIONS + 1)), "configurations: an experiment may have at most 10000"),
        (format!("leave_one_out = ['techniques']\n{one}{}", named(2000)), "at most 10000"),
    ] {
        assert_refused(Experiment::read(folder.write("explodes.toml", text)), cause);
    }
}

/// Each of these took time quadratic in its length.
#[test]
fn input_that_is_long_in_one_way_is_read() {
    let folder = Folder::new();
    const COUNT: usize = 30_000;
    let forwards: String = (0..COUNT).map(|at| format!(" x{at} obj 1\n")).collect();
    let backwards: String = (0..COUNT).rev().map(|at| format!(" x{at} r {}\n", at + 1)).collect();
    let resumed = |more: &str| Mps.parse(&format!("ROWS\n N obj\n L r\nCOLUMNS\n{forwards}{backwards}{more}ENDATA"));
    let model = resumed("").unwrap();
    assert!(model.rows()[0].terms.iter().copied().eq(model.vars().map(|var| (var, var.index() as f64 + 1.0))));
    assert_refused(resumed(" x7 r 1\n"), "two entries");

    let comment = [b"\\".as_slice(), &b"\xe4\xf6\xfc ".repeat(COUNT), b"\nmin\n x\nend"].concat();
    assert_eq!(read_model(folder.write("comment.lp", comment)).unwrap().variables().len(), 1);

    let seeds = format!("[[instances]]\ngenerate = 'coverage'\nseed = {:?}", (0..COUNT).collect::<Vec<_>>());
    assert!(Experiment::read(folder.write("seeds.toml", seeds)).is_ok());
}
