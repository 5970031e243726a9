//! `wavecut import`: from a planner's lists to an instance.

mod coordinates;
mod gains;
mod gis;
mod jammer_sites;
mod lists;
mod meshes;
mod propagation;
mod transmitters;

use serde_json::Value;
use wavecut::wireless::Projection;

use crate::support::Folder;

impl Folder {
    /// Imports a list, perhaps with flags, and checks the longitude and latitude of its first site. Returns the notes.
    #[track_caller]
    fn assert_site_at(&self, list: &str, [longitude, latitude]: [f64; 2]) -> String {
        self.write("near.csv", format!("lon,lat\n{longitude},{latitude}\n"));
        let (text, said) = self.streams(&format!("import coverage --points near.csv --sites {list}"), 0);
        let instance: Value = serde_json::from_str(&text).unwrap();
        let projection: Projection = serde_json::from_value(instance["projection"].clone()).unwrap();
        let found =
            projection.to_degrees(["x", "y"].map(|axis| instance["transmitters"][0][axis].as_f64().unwrap())).unwrap();
        assert!((found[0] - longitude).hypot(found[1] - latitude) < 1e-6, "{found:?}: {said}");
        said
    }
}

fn ids(things: &Value) -> Vec<&str> {
    things.as_array().unwrap().iter().map(|thing| thing["id"].as_str().unwrap()).collect()
}
