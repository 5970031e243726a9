//! Antennas and listed gains, against values worked out by hand.

use wavecut::formats::{FormatError, JsonFile};
use wavecut::wireless::coverage::Instance;

/// The loss is 100 dB at 100 m. The receivers stand there: north, east, south, and 30 degrees west of north.
const SECTOR: &str = r#"{"format": 1, "problem": "coverage", "noise_dbm": -100, "power_dbm": [30], "profiles": [{"name": "h", "sir_db": 10}],
    "propagation": {"model": "log-distance", "exponent": 3, "reference_loss_db": 40},
    "transmitters": [{"id": "a", "x": 0, "y": 0, "antenna_gain_dbi": 15, "azimuth_deg": 0, "beamwidth_deg": 90},
                     {"id": "b", "x": 0, "y": 0, "azimuth_deg": 330}, {"id": "c", "x": 0, "y": 0, "antenna_gain_dbi": 2}],
    "receivers": [{"id": "n", "x": 0, "y": 100}, {"id": "e", "x": 100, "y": 0}, {"id": "s", "x": 0, "y": -100},
                  {"id": "w", "x": -50, "y": 86.60254}]}"#;
const MODEL: &str = r#""propagation": {"model": "log-distance", "exponent": 3, "reference_loss_db": 40},"#;

fn read(text: &str) -> Result<Instance, FormatError> {
    Instance::from_json(&JsonFile::from_text(text)?)
}

fn column(instance: &Instance, transmitter: usize) -> Vec<Option<f64>> {
    instance.gain_db.iter().map(|row| row[transmitter]).collect()
}

#[test]
fn a_sector_follows_the_pattern_of_3gpp() {
    let instance = read(SECTOR).unwrap();
    assert_eq!(column(&instance, 0), [-85.0, -97.0, -110.0, -86.33].map(Some));
    assert_eq!(column(&instance, 1), [-102.56, -125.0, -125.0, -100.0].map(Some));
    assert_eq!(column(&instance, 2), [Some(-98.0); 4]);
}

/// At 1 km Hata's loss falls by 13.82 dB for each tenfold height.
#[test]
fn a_transmitter_has_its_own_height() {
    let hata = r#""propagation": {"model": "okumura-hata", "frequency_mhz": 900, "base_height_m": 20, "mobile_height_m": 1.5},"#;
    let text = SECTOR.replace(MODEL, hata).replace("\"y\": 100", "\"y\": 1000");
    let gain = |own: &str| read(&text.replace("\"antenna_gain_dbi\": 2", own)).unwrap().gain_db[0][2].unwrap();
    assert_eq!(gain("\"height_m\": 20"), gain("\"cost\": 1"));
    assert!((gain("\"height_m\": 200") - gain("\"height_m\": 20") - 13.82).abs() < 0.011);
}

#[test]
fn listed_gains_overrule_the_model_or_stand_alone_and_survive_writing() {
    let listed = r#""listed_gain_db": {"e": {"c": -70.5, "a": null}, "n": {"c": -60}},"#;
    let filled = read(&SECTOR.replace(MODEL, &format!("{MODEL} {listed}"))).unwrap();
    assert_eq!(column(&filled, 2), [-60.0, -70.5, -98.0, -98.0].map(Some));
    assert_eq!(column(&filled, 0)[..2], [Some(-85.0), None]);

    let mut document: serde_json::Value = serde_json::from_str(&SECTOR.replace(MODEL, listed)).unwrap();
    document["transmitters"] = serde_json::json!([{"id": "a"}, {"id": "b"}, {"id": "c"}]);
    let alone = read(&document.to_string()).unwrap();
    assert_eq!(column(&alone, 2), [Some(-60.0), Some(-70.5), None, None]);

    let mut edited = read(SECTOR).unwrap();
    edited.gain_db[3][1] = Some(-1.0);
    for instance in [filled, alone, edited] {
        let text = instance.to_json().unwrap();
        assert!(text.contains("listed_gain_db") && !text.contains("\"gain_db"), "{text}");
        assert_eq!(read(&text), Ok(instance));
    }
}

#[test]
fn bad_antennas_and_lists_are_refused_by_field() {
    let with = |field: &str| format!("{MODEL} {field},");
    for (from, to, field) in [
        (
            MODEL,
            "\"gain_db\": [[0, 0, 0], [0, 0, 0], [0, 0, 0], [0, 0, 0]],".into(),
            "transmitters[0].antenna_gain_dbi",
        ),
        ("\"antenna_gain_dbi\": 2", "\"height_m\": 20".into(), "transmitters[2].height_m"),
        ("330", "400".into(), "transmitters[1].azimuth_deg"),
        ("90", "0".into(), "transmitters[0].beamwidth_deg"),
        (MODEL, with(r#""listed_gain_db": {"x": {}}"#), "listed_gain_db.x"),
        (MODEL, with(r#""listed_gain_db": {"n": {"x": -1}}"#), "listed_gain_db.n.x"),
        (MODEL, with(r#""listed_gain_db": {"n": {"a": -600}}"#), "listed_gain_db.n.a"),
        (MODEL, with(r#""listed_gain_db": {"n": [-1]}"#), "listed_gain_db.n"),
        (MODEL, r#""listed_gain_db": {}, "gain_db": [[0]],"#.into(), "gain_db"),
    ] {
        assert_eq!(read(&SECTOR.replace(from, &to)).unwrap_err().field.as_deref(), Some(field), "{to}");
    }
}
