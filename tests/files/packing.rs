//! Files packed with gzip, bzip2 and xz.

use wavecut::formats::{read_text, write_text};

use crate::{Folder, assert_holds};

const PACKINGS: [(&str, &str, &[u8]); 3] =
    [("gz", "gzip", b"\x1f\x8b"), ("bz2", "bzip2", b"BZh"), ("xz", "xz", b"\xfd7zXZ")];

fn packed(folder: &Folder, extension: &str, text: &str) -> Vec<u8> {
    let path = folder.0.join(format!("piece.{extension}"));
    write_text(&path, text).unwrap();
    std::fs::read(path).unwrap()
}

#[test]
fn every_command_takes_packed_files() {
    let folder = Folder::new("packed");
    for (extension, _, signature) in PACKINGS {
        folder.run(&format!("export m.lp -o m.mps.{extension}"), 0);
        folder.run(&format!("solve m.mps.{extension} -o r.json.{extension}"), 0);
        assert!(std::fs::read(folder.0.join(format!("r.json.{extension}"))).unwrap().starts_with(signature));
        assert_holds(
            &folder.run(&format!("check m.mps.{extension} r.json.{extension}"), 0),
            "objective 21, and optimal",
        );
        assert_holds(&folder.run(&format!("m.mps.{extension} -solve"), 0), "Optimal solution found");
    }
}

#[test]
fn streams_may_follow_each_other_and_be_padded_but_must_be_whole() {
    let folder = Folder::new("streams");
    let read = |bytes: &[u8]| {
        std::fs::write(folder.0.join("file"), bytes).unwrap();
        read_text(folder.0.join("file"))
    };
    for (extension, name, _) in PACKINGS {
        let [first, second] = ["one ", "two"].map(|text| packed(&folder, extension, text));
        assert_eq!(read(&[&first[..], &second, &[0; 509]].concat()).unwrap(), "one two", "{name}");
        let mut damaged = first.clone();
        damaged[first.len() / 2] ^= 0x10;
        let cut = (6..first.len()).map(|length| first[..length].to_vec());
        for bad in cut.chain([damaged, [&first[..], b"more text"].concat()]) {
            assert_holds(&read(&bad).unwrap_err().cause, &format!("its {name} data is truncated or damaged"));
        }
    }
}

#[test]
fn the_limit_on_size_holds_for_each_packing() {
    const MEGABYTE: usize = 1 << 20;
    let folder = Folder::new("packed-limit");
    for (extension, ..) in PACKINGS {
        let piece = packed(&folder, extension, &"#".repeat(MEGABYTE));
        std::fs::write(folder.0.join("long.toml"), piece.repeat(17)).unwrap();
        assert_holds(&folder.run("bench long.toml", 2), "it unpacks to more than the limit of 16 MiB");
    }
}
