//! Projections and propagation models against published values, and instances that name a model.

use serde_json::json;
use wavecut::formats::JsonFile;
use wavecut::wireless::coverage::Instance;
use wavecut::wireless::{Environment, Projection, Propagation};

use crate::support::assert_near;

#[test]
fn degrees_have_their_known_lengths_and_come_back() {
    // The length of a degree of latitude and of longitude on the WGS 84 ellipsoid.
    for (latitude, north, east) in
        [(0.0, 110_574.0, 111_320.0), (45.0, 111_132.0, 78_847.0), (-60.0, 111_412.0, 55_800.0)]
    {
        let projection = Projection::new(179.9995, latitude);
        assert_near(1000.0 * projection.to_metres([179.9995, latitude + 0.001]).unwrap()[1], north, 1.0);
        assert_near(1000.0 * projection.to_metres([-179.9995, latitude]).unwrap()[0], east, 1.0);
        let [longitude, back] = projection.to_degrees(projection.to_metres([175.0, latitude - 4.0]).unwrap()).unwrap();
        assert_near(longitude, 175.0, 1e-9);
        assert_near(back, latitude - 4.0, 1e-9);
        assert_eq!(projection.to_metres([0.0, -latitude]), None);
    }
}

#[test]
fn models_give_the_textbook_losses() {
    let (base_height_m, mobile_height_m) = (30.0, 1.5);
    let hata =
        |environment| Propagation::OkumuraHata { frequency_mhz: 900.0, base_height_m, mobile_height_m, environment };
    let cost =
        |environment| Propagation::Cost231 { frequency_mhz: 1800.0, base_height_m, mobile_height_m, environment };
    let at_one_km = [
        (hata(Environment::Urban), 126.4),
        (hata(Environment::Metropolitan), 126.4),
        (hata(Environment::Suburban), 116.5),
        (hata(Environment::Rural), 97.9),
        (cost(Environment::Urban), 136.2),
        (cost(Environment::Metropolitan), 139.2),
    ];
    for (model, loss) in at_one_km {
        assert_near(model.loss_db(1000.0), loss, 0.06);
        assert_near(model.loss_db(10_000.0), loss + 35.2, 0.08);
    }
    assert_near(Propagation::free_space_loss_db(2400.0, 100.0), 80.05, 0.01);
    assert_near(hata(Environment::Rural).loss_db(0.0), 31.53, 0.01);
}

#[test]
fn an_instance_has_a_model_or_its_gains() {
    let mut document = json!({"format": 1, "problem": "coverage", "noise_dbm": -90, "power_dbm": [30],
        "profiles": [{"name": "p", "sir_db": 5}], "transmitters": [{"id": "b", "x": 0, "y": 0}],
        "receivers": [{"id": "r", "x": 60, "y": 80}],
        "propagation": {"model": "log-distance", "exponent": 3, "reference_loss_db": 40}});
    let read = |text: String| Instance::from_json(&JsonFile::from_text(text).unwrap());
    let mut instance = read(document.to_string()).unwrap();
    assert_eq!(instance.gain_db, [[Some(-100.0)]]);
    assert!(!instance.to_json().unwrap().contains("gain_db"));
    assert_eq!(read(instance.to_json().unwrap()).unwrap(), instance);
    instance.gain_db[0][0] = Some(-7.0);
    assert_eq!(read(instance.to_json().unwrap()).unwrap().gain_db, [[Some(-7.0)]]);

    document["receivers"][0] = json!({"id": "r"});
    assert_eq!(read(document.to_string()).unwrap_err().field.unwrap(), "receivers[0]");
    document["gain_db"] = json!([[-1]]);
    assert!(read(document.to_string()).unwrap_err().cause.contains("not both"));
}

#[test]
fn the_floor_of_free_space_can_act_beyond_a_kilometre() {
    let (frequency_mhz, environment) = (900.0, Environment::Rural);
    let model = Propagation::OkumuraHata { frequency_mhz, base_height_m: 200.0, mobile_height_m: 1.5, environment };
    assert_eq!(model.loss_db(3000.0), Propagation::free_space_loss_db(frequency_mhz, 3000.0));
    assert!(model.loss_db(3500.0) > Propagation::free_space_loss_db(frequency_mhz, 3500.0));
}
