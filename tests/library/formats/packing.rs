//! Files packed with gzip, bzip2 and xz.

use wavecut::formats::{read_text, write_text};

use crate::support::{Folder, assert_contains};

const PACKINGS: [(&str, &str, &[u8]); 3] =
    [("gz", "gzip", b"\x1f\x8b"), ("bz2", "bzip2", b"BZh"), ("xz", "xz", b"\xfd7zXZ")];

fn packed(folder: &Folder, extension: &str, text: &str) -> Vec<u8> {
    let path = folder.join(format!("piece.{extension}"));
    write_text(&path, text).unwrap();
    std::fs::read(path).unwrap()
}

#[test]
fn streams_may_follow_each_other_and_be_padded_but_must_be_whole() {
    let folder = Folder::new();
    let read = |bytes: &[u8]| {
        std::fs::write(folder.join("file"), bytes).unwrap();
        read_text(folder.join("file"))
    };
    for (extension, name, _) in PACKINGS {
        let [first, second] = ["one ", "two"].map(|text| packed(&folder, extension, text));
        assert_eq!(read(&[&first[..], &second, &[0; 509]].concat()).unwrap(), "one two", "{name}");
        let mut damaged = first.clone();
        damaged[first.len() / 2] ^= 0x10;
        let cut = (6..first.len()).map(|length| first[..length].to_vec());
        for bad in cut.chain([damaged, [&first[..], b"more text"].concat()]) {
            assert_contains(&read(&bad).unwrap_err().cause, &format!("its {name} data is truncated or damaged"));
        }
    }
}
