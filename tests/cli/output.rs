//! Output files are replaced whole or not at all, and no failure to write causes a panic or loses a result.

use std::fs::{self, Permissions};
use std::io::Read;
use std::os::unix::fs::{MetadataExt, PermissionsExt, symlink};
use std::process::Command;

use wavecut::formats::{check_writable, write_text};

use crate::support::{Folder, RELAXED_WORKSHOP, WAVECUT, WORKSHOP, assert_contains};

#[test]
fn a_closed_pipe_is_no_error() {
    let folder = Folder::with_model(WORKSHOP);
    let (reader, writer) = std::io::pipe().unwrap();
    drop(reader);
    let output = folder.command("solve m.lp --stats --quiet -o r.sol").stdout(writer).output().unwrap();
    assert!(output.status.success() && output.stderr.is_empty(), "{output:?}");
    assert_eq!(folder.read("r.sol"), "=obj= 20\nx 4\n");
}

const SOLUTION: &str = "=obj= 21\nx 3\ny 1.5\n";

/// One of each command that prints.
const COMMANDS: [&str; 9] = [
    "--help",
    "--version",
    "solve --help",
    "completions bash",
    "solve m.lp --stats",
    "check m.lp r.sol",
    "generate throughput --grid 3",
    "bench m.lp --fresh",
    "m.lp -solve",
];

impl Folder {
    /// As [`Folder::run`], for a line of the shell in which `$W` is wavecut.
    #[track_caller]
    fn shell(&self, line: &str, status: i32) -> String {
        let (output, errors) = self.finish(Command::new("sh").args(["-c", line]).env("W", WAVECUT), status);
        output + &errors
    }

    fn names(&self) -> Vec<String> {
        let entries = fs::read_dir(self.path()).unwrap().map(|entry| entry.unwrap().file_name().into_string().unwrap());
        let mut names: Vec<_> = entries.collect();
        names.sort();
        names
    }

    fn link(&self, name: &str, target: &str) {
        symlink(target, self.join(name)).unwrap();
    }
}

#[test]
fn a_file_is_replaced_at_once_through_its_link_and_keeps_its_permissions() {
    let folder = Folder::with_model(RELAXED_WORKSHOP);
    let real = folder.join("real");
    folder.write("real", "old");
    fs::set_permissions(&real, Permissions::from_mode(0o640)).unwrap();
    folder.link("link", "real");
    let mut reader = fs::File::open(&real).unwrap();
    write_text(folder.join("link"), "new").unwrap();
    let mut seen = String::new();
    reader.read_to_string(&mut seen).unwrap();
    assert_eq!([seen, folder.read("real")], ["old", "new"]);
    assert!(folder.join("link").is_symlink() && real.metadata().unwrap().mode() & 0o777 == 0o640);

    folder.link("dangling", "later");
    check_writable(folder.join("dangling")).unwrap();
    assert_eq!(folder.names(), ["dangling", "link", "m.lp", "real"]);
    write_text(folder.join("dangling"), "text").unwrap();
    assert_eq!(folder.read("later"), "text");
    folder.link("circle", "circle");
    assert!(write_text(folder.join("circle"), "").is_err() && write_text(folder.path(), "").is_err());
}

#[test]
fn pipes_and_descriptors_are_written_to() {
    let folder = Folder::with_model(RELAXED_WORKSHOP);
    folder.link("out.sol", "/dev/stdout");
    assert!(folder.run("solve m.lp -o out.sol", 0).starts_with(SOLUTION));
    folder.shell("echo first > log; $W solve m.lp -o out.sol >> log", 0);
    assert!(folder.read("log").starts_with(&format!("first\n{SOLUTION}status")));
    folder.shell("mkfifo pipe.sol; cat pipe.sol > copy & $W solve m.lp -o pipe.sol && wait", 0);
    assert_eq!(folder.read("copy"), SOLUTION);
}

#[test]
fn permissions_of_the_file_and_its_folder_are_kept_to() {
    let folder = Folder::with_model(RELAXED_WORKSHOP);
    // Root is held to permissions only without its capabilities.
    let is_root = folder.path().metadata().unwrap().uid() == 0;
    let solve =
        format!("{} $W solve m.lp -o", if is_root { "setpriv --bounding-set -all --inh-caps -all" } else { "" });
    folder.shell("mkdir shut; echo old > shut/short.sol; seq 99 > shut/long.sol; chmod 555 shut", 0);
    let written = folder.shell(&format!("{solve} shut/short.sol && {solve} shut/long.sol && {solve} shut/new.sol"), 2);
    folder.shell("chmod 755 shut; echo old > kept.sol; chmod 444 kept.sol", 0);
    assert_contains(&written, "shut/new.sol: cannot be written");
    assert_eq!([folder.read("shut/short.sol"), folder.read("shut/long.sol")], [SOLUTION; 2]);
    assert_contains(&folder.shell(&format!("{solve} kept.sol"), 2), "kept.sol: cannot be written");
    assert_eq!(folder.read("kept.sol"), "old\n");
}

#[test]
fn a_write_that_fails_keeps_the_old_file_and_prints_the_result() {
    let folder = Folder::with_model(RELAXED_WORKSHOP);
    folder.write("r.sol", "old");
    folder.link("full.sol", "/dev/full");
    for (line, result) in [
        ("ulimit -f 0; $W solve m.lp -o r.sol", "\"x\":3.0"),
        ("ulimit -f 0; $W m.lp -solve -solution r.sol", "Optimal - objective value 21"),
        ("ulimit -f 0; $W export m.lp -o new.mps", "new.mps"),
        ("ulimit -f 0; $W bench m.lp -o runs", "\"objective\":21.0"),
        ("$W solve m.lp -o full.sol", "\"x\":3.0"),
        ("$W solve m.lp > /dev/full", "objective  21"),
    ] {
        let text = folder.shell(line, 2);
        assert_contains(&text, "cannot be written");
        assert_contains(&text, result);
    }
    assert_eq!(folder.read("r.sol"), "old");
    assert_eq!(folder.names(), ["full.sol", "m.lp", "r.sol", "runs"]);
}

#[test]
fn a_full_or_closed_stream_causes_no_panic() {
    let folder = Folder::with_model(RELAXED_WORKSHOP);
    folder.write("r.sol", SOLUTION);
    for arguments in COMMANDS {
        assert_contains(&folder.shell(&format!("$W {arguments} > /dev/full"), 2), "standard output cannot be written");
        folder.shell(&format!("$W {arguments} > /dev/full 2>&1"), 2);
        assert!(!folder.shell(&format!("$W {arguments} 2> /dev/full"), 0).is_empty());
        let (_, closed) = std::io::pipe().unwrap();
        let mut command = Command::new(WAVECUT);
        folder.finish(command.args(arguments.split(' ')).stdout(closed.try_clone().unwrap()).stderr(closed), 0);
    }
    folder.shell("$W no-such-command 2> /dev/full", 2);
}

#[test]
fn an_unwritable_path_is_reported_before_any_work() {
    let folder = Folder::with_model(RELAXED_WORKSHOP);
    // The input is missing, which would be the error if it were read first.
    for arguments in [
        "solve absent.lp -o nowhere/r.sol",
        "solve absent.lp --report nowhere/r.html",
        "solve absent.lp --save-plan nowhere/r.csv",
        "export absent.lp -o nowhere/m.mps",
        "sweep absent.json --vary budget --values 1 -o nowhere/r.csv",
        "import throughput --nodes absent.csv -o nowhere/i.json",
        "absent.lp -solve -solution nowhere/r.txt",
    ] {
        assert_contains(&folder.run(arguments, 2), "cannot be written");
    }
    fs::create_dir_all(folder.join("runs/report.html")).unwrap();
    assert_contains(&folder.run("bench m.lp -o runs", 2), "report.html: cannot be written");
    assert!(!folder.join("runs/runs.jsonl").exists());
}

#[test]
fn a_new_file_gets_the_permissions_that_the_umask_leaves() {
    let folder = Folder::with_model(RELAXED_WORKSHOP);
    for (umask, mode) in [("022", 0o644), ("007", 0o660)] {
        folder.shell(&format!("umask {umask}; $W solve m.lp -o {umask}.sol"), 0);
        assert_eq!(folder.join(format!("{umask}.sol")).metadata().unwrap().mode() & 0o777, mode);
    }
}
