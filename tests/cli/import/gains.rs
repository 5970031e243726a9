//! Tables of gains that are sparse, large, or filled in by a model.

use std::fmt::Write;

use wavecut::wireless::coverage::Instance;

use crate::support::{Folder, assert_contains};

const IMPORT: &str = "import coverage --sites s.csv --points p.csv --gains g.csv -o f.json";

fn places(prefix: &str, count: usize) -> String {
    (0..count).fold("id,x,y\n".into(), |text, index| text + &format!("{prefix}{index},{},1000\n", 100 * index))
}

fn folder(sites: usize, points: usize) -> Folder {
    let folder = Folder::new();
    folder.write("s.csv", places("s", sites).replace(",1000", ",1100"));
    folder.write("p.csv", places("p", points));
    folder
}

#[test]
fn a_model_fills_in_the_pairs_that_a_table_lacks() {
    let folder = folder(2, 2);
    folder.write("g.csv", "site,point,loss_db\ns1,p0,77.5\n");
    let gains = |flags: &str| {
        folder.streams(&format!("{IMPORT} {flags}"), 0);
        Instance::read(folder.join("f.json")).unwrap().gain_db
    };
    assert_eq!(gains(""), [[None, Some(-77.5)], [None, None]]);
    // 40.05 dB at 1 m, and 30 dB more for each tenfold distance.
    let filled = [[Some(-100.05), Some(-77.5)], [Some(-104.57), Some(-100.05)]];
    assert_eq!(gains("--model log-distance"), filled);
    assert_eq!(gains("--model log-distance --write-gains"), filled);
    assert!(folder.json("f.json")["propagation"].is_null());
}

/// Both tables have more cells than one part holds.
#[test]
fn a_large_sparse_table_is_read_in_parts_and_stays_sparse() {
    const SITES: usize = 500;
    const POINTS: usize = 900;
    let folder = folder(SITES, POINTS);
    let gain =
        |point: usize, site: usize| (point + site).is_multiple_of(6).then(|| -60.5 - ((point * site) % 70) as f64);
    let (mut long, mut wide) = ("A survey\nsite,point,gain_db\n".to_owned(), "point".to_owned());
    (0..SITES).for_each(|site| write!(wide, ",s{site}").unwrap());
    for point in 0..POINTS {
        write!(wide, "\np{point}").unwrap();
        for site in 0..SITES {
            gain(point, site).into_iter().for_each(|gain| writeln!(long, "s{site},p{point},{gain}").unwrap());
            write!(wide, ",{}", gain(point, site).map_or(String::new(), |gain| gain.to_string())).unwrap();
        }
    }
    for table in [long.clone() + "Total,,-5\n", wide] {
        folder.write("g.csv", table);
        assert_contains(&folder.run(IMPORT, 0), "for 75000 of 450000 pairs");
        assert!(!folder.read("f.json").contains("null"));
        let gains = Instance::read(folder.join("f.json")).unwrap().gain_db;
        assert!((0..POINTS).all(|point| (0..SITES).all(|site| gains[point][site] == gain(point, site))));
    }
    for (last, cause) in [
        ("s0,p0,-70", "twice"),
        ("s0,p1,loud", "expected a number"),
        ("s0,p1,-999", "within 500"),
        ("s0,p1,-1,5", "cells"),
    ] {
        folder.write("g.csv", format!("{long}{last}\n"));
        folder.refuses(IMPORT, &["g.csv", "line 75003", cause]);
    }
}
