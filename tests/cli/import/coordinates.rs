//! However a list writes its positions, they come out at the right place, or the import says what it cannot tell.

use serde_json::json;

use super::ids;
use crate::support::{Folder, assert_contains_all, assert_near};

/// 12 degrees 30 minutes 36 seconds south, and 76 degrees 45 minutes west.
const LIMA: [f64; 2] = [-76.75, -12.51];

#[test]
fn hemispheres_come_from_cells_columns_and_headings() {
    let folder = Folder::with_instances();
    for list in [
        "id,lat,lon\na,12.51S,76.75W",
        "name,latitude,longitude\na,12°30'36\"S,76°45'00\"W",
        "name;latitude;longitude\na;\"12°30'36,0\"\"S\";W 76 45",
        "id,lat,lat_dir,lon,lon_dir\na,12.51,S,76.75,W",
        "site_lat,site_lat_hem,site_lon,site_lon_hem\n12.51,south,76.75,west",
        "Lat,Lat (N/S),Lon,Lon (E/W)\n12.51,S,76.75,W",
        "GPSLatitudeRef,GPSLongitudeRef,name,note,GPSLatitude,GPSLongitude\nS,W,a,b,12.51,76.75",
        "N/S,E/W,id,note,lat,lon\nS,W,a,b,12.51,76.75",
        "lat,lon,hemisphere\n12.51,76.75,SW",
        "id,lat,,lon,\na,12.51,S,76.75,W",
        "lat_deg,lat_min,lat_sec,lat_dir,lon_deg,lon_min,lon_sec,lon_dir\n12,30,36,S,76,45,0,W",
        "Lat (deg),Lat (min),Lon (deg),Lon (min)\n-12,30.6,-76,45",
        "id,lat (S),lon (W)\na,12.51,76.75",
        "id,lat (S),lon (W)\na,12.510,76.750",
        "lat (S);lon (W)\n12,510;76,75",
        "Latitude South,Longitude [°W]\n12.51,76.75",
        "lat_degS,lon (west positive)\n12.51,76.75",
        "lat (-N/+S),lon (+W/-E)\n12.51,76.75",
        // None of these turns a sign.
        "lat (S negative),lon (+E/-W)\n-12.51,-76.75",
        "lat (°N WGS-84),lon (°E -180..180)\n-12.51,-76.75",
        "lat_s,lon_s,lat_min,facing,long_name\n-12.51,-76.75,-13,S,West End",
        "lat,lon (E 0-360)\n-12.51,283.25",
        "lat (rad),lon (rad)\n-0.21834068942,-1.33954020091",
    ] {
        folder.write("s.csv", list);
        let flags = if list.starts_with("lat_s") { "--sites-columns lat=1,lon=2" } else { "" };
        folder.assert_site_at(&format!("s.csv {flags}"), LIMA);
    }
    folder.write("s.csv", "a,12°30'36\"S,76°45'W\n");
    folder.assert_site_at("s.csv --sites-columns lat=2,lon=3", LIMA);
}

#[test]
fn east_and_west_of_greenwich_are_apart() {
    let folder = Folder::with_instances();
    folder.write("s.csv", "id,lat,ns,lon,ew\nw,45,N,0.01,W\ne,45,N,0.01,E\n");
    let nodes = &folder.object("import throughput --nodes s.csv --gateway w")["nodes"];
    // A degree of longitude is 78,847 m there.
    assert_near(nodes[1]["x"].as_f64().unwrap() - nodes[0]["x"].as_f64().unwrap(), 1576.94, 0.05);
}

#[test]
fn a_hemisphere_in_doubt_is_refused_or_warned_of() {
    let folder = Folder::with_instances();
    let import = "import coverage --sites s.csv --points s.csv";
    for (list, parts) in [
        ("lat,lon\n76.75W,12.51S", ["line 2: lon", "swapped"]),
        ("lat,lon\n-12.51N,76.75W", ["line 2: lat", "negative"]),
        ("lat,lon\n12°61'S,76W", ["line 2: lat", "below 60"]),
        ("lat,lon\n12.51S,76.75O", ["line 2: lon", "write E or W"]),
        ("lat,lon (O)\n12.51,76.75", ["line 1", "ew=none"]),
        ("lat,lon (W)\n51,0.1\n51,-0.1", ["line 1", "negative"]),
        ("lat,lat_dir,lon\n12.51S,N,76.75", ["line 2: lat_dir", "contradicts"]),
        ("lat,lat_dir,lon\n12.51,S,76.75\n12.52,,76.75", ["line 3: lat_dir", "north or south"]),
        ("lat,lon,side\n-12.51,76.75,W", ["line 1", "--sites-columns ew=3"]),
    ] {
        folder.write("s.csv", list);
        folder.refuses(import, &parts);
    }
    folder.assert_site_at("s.csv --sites-columns ew=side", LIMA);
    folder.assert_site_at("s.csv --sites-columns ew=none", [76.75, -12.51]);
    for (list, place) in [
        ("lat,lon (W)\n-12.51,-76.75", LIMA),
        ("lat,lon\n-12.51S,76.75W", LIMA),
        ("lat,lon,owner,activo\n12.51,-76.75,city,S", [-76.75, 12.51]),
    ] {
        folder.write("s.csv", list);
        assert_contains_all(&folder.assert_site_at("s.csv", place), &["s.csv: warning"]);
    }
}

#[test]
fn degrees_under_x_and_y_are_refused() {
    let folder = Folder::with_instances();
    let import = "import coverage --sites s.csv --points p.csv";
    for (sites, points) in [
        ("X,Y\n2.3522,48.8566\n13.405,52.52", "X,Y\n2.36,48.85\n13.41,52.53"),
        ("x,y\n-122.4194,37.7749\n-74.006,40.7128", "x,y\n-87.6298,41.8781"),
        ("x,y\n10.25,50.5\n10.75,50.5", "x,y\n10.5,50.75"),
        ("x,y\n284.8123,40.1", "x,y\n284.9,40.2"),
        ("x,y\n2.3522,48.8566\n13.405,52.52", "x,y\n452000,5411000"),
        ("x (deg),y (deg)\n10,50", "x (deg),y (deg)\n11,50"),
    ] {
        folder.write("s.csv", sites);
        folder.write("p.csv", points);
        folder.refuses(import, &[".csv: line", "look like degrees", "-columns lon=1,lat=2"]);
        folder.streams(&format!("{import} --unit m"), 0);
    }
    folder.write("s.csv", "x,y\n0.5,1\n40.5,31\n");
    folder.write("p.csv", "x,y\n21.5,23\n");
    assert!(!folder.streams(import, 0).1.contains("degrees"));
}

#[test]
fn units_may_be_spelled_out() {
    let folder = Folder::with_instances();
    folder.write("s.csv", "x,y\n0,0\n");
    let import = "import coverage --sites s.csv --points p.csv";
    for (header, metres) in [
        ("x (kilometres),y (kilometres)", 2000.0),
        ("Easting in Kilometers,Northing in Kilometers", 2000.0),
        ("x_miles,y_miles", 3218.688),
        ("x [nautical miles],y [nautical miles]", 3704.0),
        ("X (US survey foot),Y (US survey foot)", 0.6096),
        ("x_yards,y_yards", 1.8288),
        ("x (cm),y (cm)", 0.02),
        ("x (meters),y", 2.0),
    ] {
        folder.write("p.csv", format!("{header}\n2,0\n"));
        assert_near(folder.object(import)["receivers"][0]["x"].as_f64().unwrap(), metres, 1e-9);
    }
    for header in ["x_km,y", "x (1000 ft),y (1000 ft)"] {
        folder.write("p.csv", format!("{header}\n2,0\n"));
        folder.refuses(import, &["p.csv: line 1", "--unit"]);
    }
    for (header, warning) in [("x (chains),y (chains)", "names no unit"), ("x_3857,y_3857", "Web Mercator")] {
        folder.write("p.csv", format!("{header}\n2,0\n"));
        assert_contains_all(&folder.streams(import, 0).1, &[warning]);
    }
    folder.write("p.csv", "x,y,demand (kbit/s)\n2,0,500\n");
    assert_eq!(folder.object(import)["receivers"][0]["demand_mbps"], json!(0.5));
}

#[test]
fn a_box_holds_longitudes_however_they_are_counted() {
    let folder = Folder::with_instances();
    for (longitudes, edges) in [
        ([289.5, -70.4, -69.5], "-71,-70"),
        ([289.5, -70.4, 290.5], "289,290"),
        ([289.0, -70.0, 290.5], "289,-70"),
        ([179.5, -179.5, 178.5], "179,-179"),
        ([179.5, 180.5, 181.5], "179,-179"),
        ([179.5, -179.5, -178.5], "179,181"),
        ([359.5, 0.5, -1.5], "359,1"),
    ] {
        let [a, b, c] = longitudes;
        folder.write("s.csv", format!("id,lon,lat\na,{a},10\nb,{b},10\nc,{c},10\n"));
        let bbox = edges.replace(',', ",9,");
        let instance = folder.object(&format!("import coverage --sites s.csv --points s.csv --bbox {bbox},11"));
        assert_eq!(ids(&instance["transmitters"]), ["a", "b"], "{longitudes:?} in {edges}");
    }
}
