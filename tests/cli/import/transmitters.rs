//! Sectors, costs, what is on air, and the choice among too many sites.

use serde_json::{Value, json};

use super::ids;
use crate::support::{Folder, assert_contains, assert_contains_all};

const POINTS: &str = "id,x,y,Households\nnorth,0,900,10\neast,900,0,20\nfar,9000,500,40\n";
const IMPORT: &str = "import coverage --points p.csv --model cost-231";

fn folder(sites: &str) -> Folder {
    let folder = Folder::new();
    folder.write("p.csv", POINTS);
    folder.write("s.csv", sites);
    folder
}

fn each<'a>(things: &'a Value, field: &str) -> Vec<&'a Value> {
    things.as_array().unwrap().iter().map(|thing| &thing[field]).collect()
}

#[test]
fn an_antenna_is_the_same_under_any_usual_headings_and_units() {
    let expected = json!({"id": "a", "x": 0, "y": 0, "power_dbm": [43], "height_m": 30.48, "antenna_gain_dbi": 17.15,
        "azimuth_deg": 45, "beamwidth_deg": 90});
    for (headings, cells) in [
        ("height_m,power_dbm,antenna_gain_dbi,azimuth_deg,beamwidth_deg", "30.48,43,17.15,45,90"),
        ("Antenna Height (ft),Tx Power (W),Gain (dBd),Bearing,HBW", "100,19.953,15,NE,90"),
        ("height_ft,power_dbw,gain,Azimuth,Beamwidth", "100,13,17.15,45,90"),
        ("Height,EIRP [dBm],AntennaGain,azimuth,horizontal beamwidth", "30.48,60.15,17.15,45,90"),
        ("agl,erp_kw,gain_dbi,az,hpbw", "30.48,0.631,17.15,45,90"),
    ] {
        let instance =
            folder(&format!("id,x,y,{headings}\na,0,0,{cells}\n")).object(&format!("{IMPORT} --sites s.csv"));
        assert_eq!(instance["transmitters"][0], expected, "{headings}");
        assert_eq!(instance["weight_name"], "Households");
    }
}

#[test]
fn bad_figures_name_their_cell_and_unused_ones_are_said() {
    for (heading, cell) in [
        ("azimuth", "400"),
        ("beamwidth", "0"),
        ("height", "0"),
        ("power", "2000"),
        ("power_w", "0"),
        ("cost", "-1"),
        ("cost", ""),
        ("required", "2019"),
        ("gain", "high"),
    ] {
        let role = heading.trim_end_matches("_w");
        let parts = ["s.csv", "line 2", heading, &format!("--sites-columns {role}=none")];
        folder(&format!("id,x,y,{heading}\na,0,0,{cell}\n")).refuses(&format!("{IMPORT} --sites s.csv"), &parts);
    }
    let folder = folder("id,x,y,height,azimuth\na,0,0,40,10\n");
    folder.expect("import coverage --points p.csv --sites s.csv", 0, "warning: height not used: log-distance");
    folder.write("g.csv", "site,point,loss_db\na,north,100\n");
    folder.expect("import coverage --points p.csv --sites s.csv --gains g.csv", 0, "azimuth and height not used");
    ["95", "0", "101%"]
        .iter()
        .for_each(|share| folder.refuses(&format!("{IMPORT} --sites s.csv --target {share}"), &["--target"]));
    folder.refuses(&format!("{IMPORT} --sites s.csv --budget -1"), &["budget"]);
}

const SECTORS: &str =
    "id,x,y,azimuth,beamwidth,gain\nm7-10,0,0,0,65,15\nm7-11,0,0,90,65,15\nm7-12,0,0,0,360,0\nb,9000,0,,,8\n";

#[test]
fn sectors_share_a_site_and_a_budget_counts_masts() {
    let folder = folder(SECTORS);
    folder.streams(&format!("{IMPORT} --sites s.csv --budget 1 -o f.json"), 0);
    let instance = folder.json("f.json");
    assert_eq!(instance["sites"], json!([{"id": "m7", "cost": 1}]));
    assert_eq!(each(&instance["transmitters"], "cost"), [&json!(0), &json!(0), &json!(0), &Value::Null]);
    assert_eq!(each(&instance["transmitters"], "azimuth_deg"), [&json!(0), &json!(90), &Value::Null, &Value::Null]);
    assert_eq!(folder.solve("f.json")["objective"], 40.0);

    let sweep = folder.object("sweep f.json --vary budget --values 0:2 --json -o curve.csv");
    assert_eq!(
        each(&sweep["points"], "result").iter().map(|own| own["objective"].as_f64().unwrap()).collect::<Vec<_>>(),
        [0.0, 40.0, 70.0]
    );
    assert!(folder.read("curve.csv").lines().next().unwrap().ends_with("cost,served_percent"));
    let best = &sweep["points"][2]["result"]["solution"];
    assert_eq!(Vec::from_iter(best["transmitters"].as_object().unwrap().keys()), ["b", "m7-10", "m7-11"]);
}

#[test]
fn a_site_is_paid_once_and_a_target_out_of_reach_says_what_is_in_reach() {
    let folder =
        folder("id,mast,x,y,azimuth,gain,sector cost,site_cost (EUR)\na,hill,0,0,0,15,5,100\nb,hill,3,1,90,15,7,100\n");
    let import =
        |target: &str| folder.run(&format!("{IMPORT} --sites s.csv --target {target} -o f.json --result r.json"), 0);
    assert_contains_all(&import("40%"), &["optimal", "it costs 112, for a target of 40%"]);
    assert_eq!((&folder.json("r.json")["objective"], &folder.json("r.json")["revenue"]), (&json!(112.0), &json!(30.0)));
    folder.expect("check f.json r.json", 0, "objective 112");
    assert_contains_all(&import("0.5"), &["infeasible", "the most that can be served is 42.86% of the Households"]);
    assert_eq!(folder.json("r.json")["most_served"]["revenue"], 30.0);
    folder.streams("solve f.json --report f.html", 0);
    assert_contains(&folder.read("f.html"), "42.86%");
}

#[test]
fn what_is_on_air_is_assessed_and_then_extended() {
    let folder = folder(
        "id,x,y,gain,earfcn,status\nold,0,0,12,6300,live\ntwin,1800,0,12,6300,live\nnew,9000,0,12,1300,planned\n",
    );
    let on_air = format!("{IMPORT} --on-air s.csv --on-air-where status=live");
    let said = folder.run(&format!("{on_air} -o today.json --report today.html --save-plan today.csv"), 0);
    assert_contains_all(
        &said,
        &["the channels 6300 are numbered", "what is on air serves 1 of 3 points", "objective  10"],
    );
    assert_contains_all(
        &folder.read("today.html"),
        &["as it stands", "Households served", "COST-231 at 1800 MHz", "-95 dBm"],
    );
    let mut plan = csv::Reader::from_path(folder.join("today.csv")).unwrap();
    let cause = plan.headers().unwrap().iter().position(|head| head == "cause").unwrap();
    assert_eq!(
        Vec::from_iter(plan.records().skip(2).map(|row| row.unwrap()[cause].to_owned())),
        ["", "interference", "noise"]
    );

    folder.expect(
        "import jamming --coverage today.json -o attack.json --report attack.html",
        0,
        "1 of 1 testpoint jammed",
    );
    assert_eq!(ids(&folder.json("attack.json")["masts"]), ["old", "twin"]);
    assert_contains_all(
        &folder.read("attack.html"),
        &["transmitter of the network", "Households denied", "not for places between"],
    );

    let said = folder.run(&format!("{on_air} --sites s.csv --budget 1 -o more.json --report more.html"), 0);
    assert_contains_all(&said, &["2 rows skipped for being on air already", "objective  50", "before: 14.3%"]);
    assert_eq!(each(&folder.json("more.json")["transmitters"], "channel"), [2, 2, 1]);
    assert_contains_all(&folder.read("more.html"), &["Before and after", "new transmitter", ">+40<"]);

    folder
        .write("own.json", r#"{"format": 1, "solution": {"transmitters": {"old": {"power_dbm": 40, "channel": 1}}}}"#);
    folder.streams(&format!("{IMPORT} --sites s.csv --sites-columns channel=none -o free.json"), 0);
    assert_contains_all(&folder.run("check free.json own.json", 0), &["objective 30", "serves 2 of 3 receivers"]);
    folder.expect("import jamming --coverage free.json --plan own.json", 0, "the 2 receivers");
    folder.refuses("import jamming --coverage free.json", &["--plan"]);
}

#[test]
fn channels_that_the_list_lacks_are_dealt_out_and_that_is_said() {
    let folder = folder("id,x,y,gain\nold,0,0,12\ntwin,1800,0,12\n");
    let said = folder.run(&format!("{IMPORT} --on-air s.csv"), 0);
    assert_contains_all(&said, &["warning: no channel is listed", "serves 2 of 3 points"]);
    folder.expect(&format!("{IMPORT} --on-air s.csv --channels 1"), 0, "serves 1 of 3 points");
}

#[test]
fn an_import_that_solves_spares_its_own_files() {
    let folder = folder(SECTORS);
    for flags in [
        "-o f.json --save-plan p.csv",
        "-o f.json --result f.json",
        "-o f.json --report f.pdf",
        "--report f.html",
        "-o f.json --report f.html --time-limit soon",
    ] {
        folder.streams(&format!("{IMPORT} --sites s.csv {flags}"), 2);
    }
    assert!(folder.read("p.csv") == POINTS && !folder.join("f.json").exists());
}

/// The first two sites are the furthest apart and reach nobody, and the two in the town reach the same points.
#[test]
fn the_sites_that_are_kept_reach_the_most_demand_together() {
    let folder = folder("id,x,y\nwest,-50000,0\neast,50000,0\ntown,400,400\ntoo,420,420\nvillage,9000,100\n");
    for (problem, list, reach) in [("coverage", "transmitters", "--power 46"), ("placement", "sites", "--range 800")] {
        let kept = |most: u32| {
            folder.object(&format!("import {problem} --sites s.csv --points p.csv {reach} --max-sites {most}"))
        };
        assert_eq!(ids(&kept(1)[list]), ["village"]);
        assert!(matches!(ids(&kept(2)[list])[..], ["town" | "too", "village"]));
    }
    folder.write("g.csv", "site,point,loss_db\nwest,far,100\nwest,north,100\nvillage,far,90\n");
    let instance = folder.object("import coverage --sites s.csv --points p.csv --gains g.csv --max-sites 1");
    assert_eq!(
        (ids(&instance["transmitters"]), &instance["gain_db"]),
        (vec!["west"], &json!([[-100], [null], [-100]]))
    );
}
