//! The default jammer sites leave no gap, and no import writes what `solve` would refuse.

use rand::{RngExt, SeedableRng};
use rand_xoshiro::Xoshiro256PlusPlus;
use serde_json::Value;

use crate::support::{Folder, assert_contains, assert_contains_all};

fn scattered(count: usize, side: f64, seed: u64) -> String {
    let mut random = Xoshiro256PlusPlus::seed_from_u64(seed);
    let mut row = |index| {
        format!(
            "p{index},{:.1},{:.1},{}\n",
            1000.0 + side * random.random::<f64>(),
            side * random.random::<f64>(),
            index % 2
        )
    };
    (0..count).fold("id,x,y,shift\n".into(), |text, index| text + &row(index))
}

fn places(things: &Value) -> Vec<[f64; 2]> {
    things.as_array().unwrap().iter().map(|thing| ["x", "y"].map(|axis| thing[axis].as_f64().unwrap())).collect()
}

fn within(targets: &[[f64; 2]], at: [f64; 2], radius: f64) -> impl Iterator<Item = &[f64; 2]> {
    targets.iter().filter(move |own| (own[0] - at[0]).hypot(own[1] - at[1]) <= radius)
}

/// Whatever a jammer of the radius that is promised reaches from a random place, or from a target, some site reaches too.
#[test]
fn the_sites_keep_their_promise() {
    let (folder, mut random) = (Folder::new(), Xoshiro256PlusPlus::seed_from_u64(0));
    for seed in 0..12 {
        folder.write("a.csv", scattered(25, 1000.0, seed));
        folder.write("b.csv", scattered(60, 700.0, 100 + seed));
        let radius = [15.0, 80.0, 200.0, 900.0][seed as usize % 4];
        let command = [
            format!("throughput --nodes a.csv --jam-range {radius}"),
            format!("placement --sites a.csv --points b.csv --radius {radius}"),
            format!("placement --sites a.csv --points b.csv --radius {radius} --points-columns period=shift"),
        ];
        let (text, said) = folder.streams(&format!("import {}", command[seed as usize / 4]), 0);
        let instance: Value = serde_json::from_str(&text).unwrap();
        let (sites, targets) = match instance["periods"].as_array() {
            None => (places(&instance["sites"]), places(&instance["nodes"])),
            Some(periods) => {
                let users = periods.iter().flat_map(|period| places(&period["users"]));
                (places(&instance["jammer_sites"]), users.chain(places(&instance["sites"])).collect())
            }
        };
        let promised: f64 = said.split("jammer of radius ").nth(1).unwrap().split(' ').next().unwrap().parse().unwrap();
        let anywhere = (0..300).map(|_| [1000.0 + 1000.0 * random.random::<f64>(), 1000.0 * random.random::<f64>()]);
        for at in anywhere.chain(targets.iter().copied()) {
            let reached: Vec<_> = within(&targets, at, promised).copied().collect();
            assert!(
                sites.iter().any(|&site| within(&reached, site, radius).count() == reached.len()),
                "seed {seed}: {at:?}"
            );
        }
    }
}

#[test]
fn no_layout_hides_from_as_many_jammers_as_it_has_access_points() {
    let folder = Folder::new();
    folder.write("a.csv", scattered(30, 1000.0, 1));
    folder.write("b.csv", scattered(40, 1000.0, 2));
    let said =
        folder.run("import placement --sites a.csv --points b.csv --access-points 2 -o f.json --result r.json", 0);
    assert_contains_all(&said, &["objective  0\n", "and not for places between them"]);
}

/// The balance is so high that only a jammer within some 20 m denies a point.
#[test]
fn every_testpoint_that_could_be_jammed_can_be_from_some_site() {
    let folder = Folder::new();
    folder.write("a.csv", scattered(90, 9000.0, 3));
    let said = folder.run("import jamming --points a.csv --balance -33 --budget 1e6 -o f.json --result r.json", 0);
    assert_contains_all(&said, &["more at testpoints that none of those could jam", "90 of 90 testpoints jammed"]);
}

#[test]
fn placement_takes_weights_and_a_range_from_the_radio() {
    let folder = Folder::new();
    folder.write("a.csv", "id,x,y\ncity,0,0\nland,7000,0\n");
    folder.write("b.csv", "id,x,y,people\nc,90,0,800\nf,7010,0,3\ng,7020,0,4\n");
    let import =
        "import placement --sites a.csv --points b.csv --access-points 1 --jammers 0 -o f.json --report f.html";
    // 40.05 dB at 1 m and 30 for each tenfold distance make 100.05 dB at 100 m.
    assert_contains_all(
        &folder.run(&format!("{import} --power 20 --sensitivity -80.05"), 0),
        &["range 100 m", "objective  800"],
    );
    assert_contains(&folder.read("f.html"), "times the user&#39;s people");
    folder.expect(&format!("{import} --sensitivity -70"), 0, "objective  7\n");
    folder.refuses(&format!("{import} --power -90"), &["--sensitivity"]);
    folder.refuses(&format!("{import} --power 20 --range 50"), &["--range"]);
}

#[test]
fn what_solve_would_refuse_is_not_written() {
    let folder = Folder::new();
    folder.write("a.csv", scattered(3000, 1000.0, 4));
    let periods: String = (0..60).map(|period| format!("u,1500,500,{period}\n")).collect();
    folder.write("b.csv", format!("id,x,y,period\n{periods}"));
    for (command, remedy) in [
        ("throughput --nodes a.csv --range 500", "--range"),
        ("coverage --sites a.csv --points a.csv --channels 200 --write-gains", "--max-sites"),
        ("jamming --sites a.csv --points a.csv --balance -60", "--sites"),
        ("placement --sites b.csv --points b.csv --jammer-sites a.csv --move-limit 500 --range 10", "--move-limit"),
    ] {
        folder.refuses(&format!("import {command} -o f.json"), &["too large to solve", remedy]);
        assert!(!folder.join("f.json").exists());
    }
}
