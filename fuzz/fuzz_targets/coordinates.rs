//! Degrees and well-known text: what is read is finite, and is read the same when it is written in another spelling.
#![no_main]

use wavecut::formats::{Angle, WktPoint};

libfuzzer_sys::fuzz_target!(|text: &str| {
    match Angle::parse(text) {
        Ok(angle) => {
            assert!(angle.degrees.is_finite());
            let side = angle.hemisphere.map_or(String::new(), |side| format!("{side:?}"));
            assert_eq!(Angle::parse(&format!("{side} {}°", angle.degrees)), Ok(angle));
        }
        Err(error) => assert!(!error.cause.is_empty()),
    }
    match WktPoint::parse(text) {
        Ok(point @ WktPoint { at: Some([x, y]), srid, .. }) => {
            assert!(x.is_finite() && y.is_finite() && WktPoint::is_shape(text));
            assert_eq!(WktPoint::parse(&format!("SRID={};MULTIPOINT (({x} {y}))", srid.unwrap_or(0))), Ok(point));
        }
        Ok(_) => assert!(!text.contains('(')),
        Err(error) => assert!(!error.cause.is_empty()),
    }
});
