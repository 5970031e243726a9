//! Lists from a GIS, and plans for one: GeoJSON and well-known text.

use serde_json::{Value, json};

use super::ids;
use crate::support::{Folder, assert_contains_all, assert_near};

const PLACES: [(&str, f64, f64, f64); 3] = [("a", 8.5, 47.25, 1.125), ("b", 8.51, 47.25, 20.0), ("c", 8.5, 47.26, 3.5)];

fn feature(properties: Value, geometry: Value) -> Value {
    json!({"type": "Feature", "properties": properties, "geometry": geometry})
}

fn point(x: f64, y: f64) -> Value {
    json!({"type": "Point", "coordinates": [x, y]})
}

fn collection(features: &[Value]) -> String {
    json!({"type": "FeatureCollection", "features": features}).to_string()
}

#[test]
fn every_list_may_be_geojson_or_have_well_known_text() {
    let folder = Folder::with_instances();
    let rows = |header: &str, row: fn(&str, f64, f64, f64) -> String| {
        format!("{header}\n{}\n", PLACES.map(|(id, x, y, weight)| row(id, x, y, weight)).join("\n"))
    };
    let features = PLACES.map(|(id, x, y, weight)| feature(json!({"id": id, "weight": weight}), point(x, y)));
    let with_own_ids = PLACES.map(|(id, x, y, weight)| {
        let geometry = json!({"type": "MultiPoint", "coordinates": [[x, y, 400]]});
        json!({"type": "Feature", "id": id, "properties": {"weight": weight, "lat": 1, "lon": 1}, "geometry": geometry})
    });
    let lists = [
        collection(&features),
        collection(&with_own_ids),
        features.map(|own| format!("\u{1e}{own:#}\n")).concat(),
        rows("WKT,name,weight", |id, x, y, weight| format!("\"POINT ({x} {y})\",{id},{weight}")),
        rows("id;weight;the_geom", |id, x, y, weight| format!("{id};{weight};\"SRID=4326;POINT({x} {y})\"")),
        rows("Masts\n\nid\tStandort\tweight", |id, x, y, weight| format!("{id}\tPoint Z ({x} {y} 400)\t{weight}")),
        rows("id,wkt_geom,weight", |id, x, y, weight| format!("{id},MultiPoint (({x} {y})),{weight}")),
    ];
    let imports = [
        "import coverage --sites list --points list",
        "import jamming --sites list --points list --balance -70",
        "import throughput --nodes list --jammer-sites list --gateway a",
        "import placement --sites list --points list --jammer-sites list",
    ];
    folder.write("list", rows("id,lon,lat,weight", |id, x, y, weight| format!("{id},{x},{y},{weight}")));
    let plain = imports.map(|import| folder.object(import));
    assert_eq!(ids(&plain[0]["transmitters"]), ["a", "b", "c"]);
    for list in &lists {
        folder.write("list", list);
        assert_eq!(imports.map(|import| folder.object(import)), plain, "{list}");
    }
    folder.write("list", &lists[0]);
    assert_eq!(folder.object(&format!("{} --decimal comma", imports[0])), plain[0]);
    let link = json!({"type": "LineString", "coordinates": [[8.5, 47.25], [8.51, 47.25]]});
    folder.write("links", collection(&[feature(json!({"from": "a", "to": "b"}), link)]));
    assert_eq!(
        folder.object("import throughput --nodes list --pairs links")["pairs"],
        json!([{"source": "a", "sink": "b"}])
    );
}

#[test]
fn well_known_text_needs_no_header_and_a_name_is_not_taken_for_it() {
    let folder = Folder::with_instances();
    folder.write("s.csv", "POINT (8.5 47.25),a\nPOINT (8.6 47.25),b\n");
    folder.assert_site_at("s.csv", [8.5, 47.25]);
    folder.write("s.csv", "old;new\nPOINT (8 47);POINT (8.5 47.25)\n");
    folder.assert_site_at("s.csv --sites-columns geometry=new", [8.5, 47.25]);
    folder.write("s.csv", "Point (1);100;200\n");
    assert_eq!(ids(&folder.object("import coverage --sites s.csv --points s.csv")["transmitters"]), ["Point (1)"]);
}

#[test]
fn a_reference_system_is_heeded() {
    let folder = Folder::with_instances();
    let named = |name: &str, geometry| {
        let crs = json!({"type": "name", "properties": {"name": name}});
        json!({"type": "FeatureCollection", "crs": crs, "features": [feature(Value::Null, geometry)]}).to_string()
    };
    folder.write("s.json", named("urn:ogc:def:crs:OGC:1.3:CRS84", point(10.0, 60.0)));
    folder.assert_site_at("s.json", [10.0, 60.0]);
    folder.write("s.json", named("urn:ogc:def:crs:EPSG::3857", point(1_113_194.908, 8_399_737.890)));
    folder.assert_site_at("s.json", [10.0, 60.0]);
    let import = "import coverage --sites s.json --points s.json";
    for list in [named("EPSG:25832", point(500_000.0, 5e6)), "wkt\nPOINT (500000 5000000)\n".into()] {
        folder.write("s.json", list);
        assert_eq!(folder.object(import)["transmitters"][0], json!({"id": "s1", "x": 500_000, "y": 5_000_000}));
    }
    folder.write("s.json", collection(&[feature(Value::Null, point(500.0, 20.0))]));
    folder.refuses(import, &["s.json: feature 1: geometry", "--unit"]);
    assert_eq!(folder.object(&format!("{import} --unit km"))["transmitters"][0]["x"], json!(500_000));
}

#[test]
fn what_is_no_point_is_refused_with_its_place() {
    let folder = Folder::with_instances();
    let import = "import coverage --sites list --points list";
    let second = |geometry| collection(&[feature(json!({}), point(8.0, 47.0)), feature(json!({}), geometry)]);
    let area = json!({"type": "Polygon", "coordinates": [[[8, 47], [9, 47], [8, 48], [8, 47]]]});
    for (list, parts) in [
        (second(area.clone()), ["list: feature 2: geometry", "POLYGON"]),
        (second(json!({"type": "MultiPoint", "coordinates": [[8, 47], [9, 47]]})), ["feature 2", "MULTIPOINT"]),
        (second(json!({"type": "Point", "coordinates": [8]})), ["feature 2", "expected a point"]),
        (second(point(8.0, 95.0)), ["feature 2", "not a latitude"]),
        (collection(&[feature(json!({"weight": "many"}), point(8.0, 47.0))]), ["feature 1: weight", "`many`"]),
        (collection(&[point(8.0, 47.0)]), ["feature 1", "type"]),
        (collection(&[]), ["list", "no rows"]),
        ("{\"type\": \"Topology\"}".into(), ["list", "not a FeatureCollection"]),
        ("{\"type\":\n[".into(), ["list: line 2", "not valid JSON"]),
        (format!("{{\"type\": {}", "[".repeat(10_000)), ["list: line 1", "limit"]),
        ("id,wkt\na,\"LINESTRING (8 47, 9 47)\"".into(), ["line 2: wkt", "LINESTRING"]),
        ("id,wkt\na,POINT (8 47)\nb,POINT (8 nan)".into(), ["line 3: wkt", "expected a point"]),
        ("wkt,geom\nPOINT (8 47),POINT (9 47)".into(), ["line 1", "geometry=1"]),
        ("id,wkt\na,POINT (-37.8136 144.9631)".into(), ["line 2", "longitude must come first"]),
    ] {
        folder.write("list", list);
        folder.refuses(import, &parts);
    }
    folder.write("list", second(area));
    assert_contains_all(&folder.streams(&format!("{import} --skip-bad-rows"), 0).1, &["skipped (feature 2)"]);
    folder.write("list", second(Value::Null));
    assert_contains_all(&folder.streams(import, 0).1, &["without a position skipped (feature 2)"]);
}

#[test]
fn a_link_across_the_antimeridian_is_cut_there() {
    let folder = Folder::with_instances();
    folder.write("s.csv", "id,lon,lat\nw,179.99,-17\ne,-179.97,-17.04\n");
    folder.streams("import throughput --nodes s.csv --gateway e --budget 0 -o mesh.json", 0);
    folder.streams("solve mesh.json --save-plan plan.geojson", 0);
    let plan = folder.json("plan.geojson");
    let lines = plan["features"].as_array().unwrap().iter().map(|own| &own["geometry"]);
    let lines: Vec<_> = lines.filter(|own| !own.is_null() && own["type"] != "Point").collect();
    assert!(!lines.is_empty());
    for line in lines {
        assert_eq!(line["type"], "MultiLineString");
        let pieces: [[[f64; 2]; 2]; 2] = serde_json::from_value(line["coordinates"].clone()).unwrap();
        let right = [179.99, -17.0, 180.0, -17.01, -180.0, -17.01, -179.97, -17.04];
        pieces
            .as_flattened()
            .as_flattened()
            .iter()
            .zip(right)
            .for_each(|(&found, right)| assert_near(found, right, 1e-6));
    }
}
