//! Lists as people save them give the same instance, or an error that names the place and the remedy.

use serde_json::json;

use super::ids;
use crate::support::{Folder, assert_contains_all};

const CLEAN: &str = "id,lat,lon,population\nCafé,52.1012,10.3,1200\n\"Mill, old\",52.11,10.3125,35.5\n";

const IMPORT: &str = "import coverage --sites masts.csv --points p.csv";

#[test]
fn a_list_saved_again_gives_the_same_instance() {
    let folder = Folder::with_instances();
    folder.write("p.csv", CLEAN);
    // The headings differ, and with them the word for the weights.
    let import = || {
        let mut instance = folder.object(IMPORT);
        assert!(instance["weight_name"].take().as_str().unwrap().to_lowercase().starts_with("pop"));
        instance
    };
    let clean = import();
    assert_eq!((&clean["receivers"][0]["revenue"], &clean["receivers"][1]["id"]), (&json!(1200), &json!("Mill, old")));
    let texts = [
        format!("\u{feff}{}", CLEAN.replace('\n', "\r\n")),
        format!("Homes by latitude, longitude\n\n{}\n,,,\nTotal,104.2,20.6,1235.5", CLEAN.replace('\n', "\n \n")),
        "sep=;\nID;LATITUDE ;Longitude (deg);Population\nCafé;52,1012;10,3;1.200\nMill, old;52,11;10,3125;35,5\n".into(),
        "pop, site lon, site lat, name, more,\n\"1,200\", 10.3, 52.1012, Café, a,\n35.5, 10.3125, 52.11, \"Mill, old\", b,".into(),
        "id lat lon population\nCafé   52.1012 10.3 1.2e3\n\"Mill, old\" 52.11 10.3125 35.5\nCafé 52.1012 10.3 1200".into(),
    ];
    let tabs = "\u{feff}id\tlat\tlon\tpopulation\nCafé\t52,1012\t10,3\t1\u{a0}200\nMill, old\t52,11\t10,3125\t35,5\n";
    let utf16 = tabs.encode_utf16().flat_map(u16::to_le_bytes).collect();
    let western = CLEAN.chars().map(|letter| letter as u8).collect();
    for bytes in texts.map(String::into_bytes).into_iter().chain([utf16, western]) {
        folder.write("p.csv", &bytes);
        assert_eq!(import(), clean, "{}", String::from_utf8_lossy(&bytes));
    }
}

#[test]
fn what_is_ambiguous_is_refused_until_a_flag_settles_it() {
    let folder = Folder::with_instances();
    let cases: [(&[u8], &str, &str, &str, _); 7] = [
        (b"x;y;weight\n\n5;6;1.200\n", "line 3: weight", "--decimal comma", "revenue", json!(1200)),
        (b"x,y,weight\n5,6,\"1,200\"\n", "line 2: weight", "--decimal point", "revenue", json!(1200)),
        (b"id,x,y\n\xcc\xe8\xf0,5,6\n", "line 2", "--encoding windows-1251", "id", json!("Мир")),
        (b"x,y,pop,users\n5,6,7,8\n", "line 1", "--points-columns weight=3", "revenue", json!(7)),
        (b"x,y\n10.3121,52.1\n10.32,52.2\n", "line 2", "--unit m", "x", json!(10.3121)),
        (b"x,y\r\n\r\nn/a,6\r\n7,8\r\n", "line 3: x", "--skip-bad-rows", "id", json!("p2")),
        (b"1.5 2 3\n2.5 4 5\n", "line 1", "--points-columns x=1,y=2", "x", json!(1.5)),
    ];
    for (bytes, place, flag, field, expected) in cases {
        folder.write("s.csv", "a 0 0\nb 100 0\n");
        folder.write("p.csv", bytes);
        let import = "import coverage --sites s.csv --points p.csv";
        folder.refuses(import, &[&format!("p.csv: {place}"), flag.split(' ').next().unwrap()]);
        assert_eq!(folder.object(&format!("{import} {flag}"))["receivers"][0][field], expected);
    }
    for (text, parts) in [
        ("lat,lon\n52,1,10,3\n", ["line 2", "4 cells"]),
        ("lat,lon,name\n52.1,10.3,\"a\n52.2,10.3,b\n", ["line 2", "none closes"]),
        ("lat,lon\n10.3,52.1\n", ["line 2", "swapped"]),
        ("lat,lon\n152.1,10.3\n", ["line 2", "not a latitude"]),
        ("x,y\n1,2\n", ["p.csv", "all must have the same"]),
        ("lat,lon\n", ["p.csv", "no rows"]),
    ] {
        folder.write("p.csv", text);
        folder.refuses(IMPORT, &parts);
    }
}

#[test]
fn rows_that_are_left_out_or_renamed_are_said() {
    let folder = Folder::with_instances();
    folder.write("s.csv", "id,x_km,y_km,zone\na,0,0,061\na,1,0,61\nb,1,0,61\nc,,,61\nd,2,0,5\ne,9,0,61\n");
    let (text, said) =
        folder.streams("import coverage --sites s.csv --sites-where Zone=61 --points s.csv --bbox -1,-1,5,5", 0);
    let instance: serde_json::Value = serde_json::from_str(&text).unwrap();
    assert_eq!(instance["transmitters"], json!([{"id": "a", "x": 0, "y": 0}, {"id": "a#2", "x": 1000, "y": 0}]));
    assert_contains_all(
        &said,
        &["x = x_km", "5 of 6 have", "position skipped (line 5)", "3 of 4 are within", "(line 3)", "(line 4)"],
    );
    folder.refuses("import throughput --nodes s.csv --nodes-where zone=7", &["the values are 061, 5, 61"]);
}

#[test]
fn measured_gains_come_in_either_shape() {
    let folder = Folder::with_instances();
    folder.write("s.csv", "id,x,y\na,0,0\nb,0,0\n");
    folder.write("p.csv", "id,x,y\nu,5,0\nv,9,0\n");
    let import = "import coverage --sites s.csv --points p.csv --gains g.csv";
    for table in ["point,b,a\nv,-70.5,\nu,-90,-80\n", "Site;Point;Loss (dB)\na;u;80\nb;u;90\nb;v;70,5\nz;v;1\n"] {
        folder.write("g.csv", table);
        assert_eq!(folder.object(import)["gain_db"], json!([[-80, -90], [null, -70.5]]));
    }
    folder.write("g.csv", "point,a\nu,80\n");
    folder.refuses(import, &["g.csv: line 2: a", "--losses"]);
    folder.write("g.csv", "site,point,gain_db\na,u,-80\na,u,-81\n");
    folder.refuses(import, &["g.csv: line 3", "twice"]);
}

#[test]
fn what_stands_within_quotation_marks_is_left_as_it_is() {
    let folder = Folder::with_instances();
    folder.write("p.csv", "lat,lon,name\n52.1, 10.3,   \"Mill, \"\"old\"\"\"\n");
    assert_eq!(folder.object(IMPORT)["receivers"][0]["id"], json!("Mill, \"old\""));
}

#[test]
fn columns_that_are_ignored_are_said() {
    let folder = Folder::with_instances();
    folder.write("s.csv", "id,x,y,azimuth,zone,,height\na,0,0,90,1,,30\nb,100,0,90,1,,30\n");
    folder.write("t.csv", "from,to,status\na,b,active\n");
    let said = folder.streams("import throughput --nodes s.csv --nodes-where zone=1 --pairs t.csv", 0).1;
    assert_contains_all(&said, &["s.csv: 2 columns ignored: azimuth, height\n", "t.csv: 1 column ignored: status\n"]);
}

#[test]
fn cells_have_their_ids_and_mixed_networks_are_warned_of() {
    let folder = Folder::with_instances();
    let rows = "UMTS,234,10,5,71,0,10.3,52.1,1000,3,1,1459692000,1459692000,0\n\
                LTE,234,15,5,72,0,10.31,52.1,1000,3,1,1459692000,1459692000,0\n";
    let header = "radio,mcc,net,area,cell,unit,lon,lat,range,samples,changeable,created,updated,averageSignal\n";
    let import = "import coverage --sites s.csv --points homes.csv";
    for list in [format!("{header}{rows}"), rows.into()] {
        folder.write("s.csv", list);
        assert_eq!(ids(&folder.object(import)["transmitters"]), ["71", "72"]);
        assert_contains_all(
            &folder.assert_site_at("s.csv", [10.3, 52.1]),
            &["radio LTE, UMTS; net 10, 15", "--sites-where net=10"],
        );
        assert!(!folder.streams(&format!("{import} --sites-where net=10"), 0).1.contains("several operators"));
    }
}

#[test]
fn an_id_in_another_column_is_pointed_to() {
    let folder = Folder::with_instances();
    folder.write("s.csv", "serial,Call sign,x,y\n1,hub,0,0\n2,leaf,100,0\n3,far,900,0\n");
    folder.write("t.csv", "source,sink\nleaf,hub\n");
    folder.write("g.csv", "site,point,gain_db\nhub,p1,-80\n");
    folder.write("w.csv", "point,hub\np1,-80\n");
    for (import, flag) in [
        ("throughput --nodes s.csv --gateway hub", "--nodes-columns id=2"),
        ("throughput --nodes s.csv --pairs t.csv", "--nodes-columns id=2"),
        ("coverage --sites s.csv --points s.csv --gains g.csv", "--sites-columns id=2"),
        ("coverage --sites s.csv --points s.csv --gains w.csv", "--sites-columns id=2"),
    ] {
        folder.refuses(&format!("import {import}"), &["in the column \"Call sign\"", flag]);
        folder.streams(&format!("import {import} {flag}"), 0);
    }
    folder
        .refuses("import throughput --nodes s.csv --nodes-columns id=2 --gateway far --bbox 0,0,500,0", &["left out"]);
}
