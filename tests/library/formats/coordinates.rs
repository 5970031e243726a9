//! Angles as lists write them.

use wavecut::formats::{Angle, Hemisphere};

use crate::support::assert_near;

#[test]
fn degrees_are_read_in_their_usual_spellings() {
    let spellings = [
        "12.51S",
        "12,51 s",
        "S12.51",
        "S 12.51°",
        "12.51° South",
        "12.51 S.",
        "-12.51°",
        "\u{2212}12°30'36\"",
        "12°30'36\"S",
        "12° 30′ 36″ S",
        "12º30’36”S",
        "12°30'36''S",
        "S 12° 30.6'",
        "12 30 36 S",
        "12 30,6S",
        "-12:30:36",
        "12:30:36.00S",
        "12-30-36S",
        "12-30-36.0-S",
        "-12d30m36s",
        "12d30m36sS",
        "12 deg 30' 36.00\" S",
        "123036S",
        "S1230.6",
    ];
    for text in spellings {
        let angle = Angle::parse(text).unwrap();
        assert_near(
            if angle.hemisphere == Some(Hemisphere::South) { -angle.degrees } else { angle.degrees },
            -12.51,
            1e-12,
        );
    }
    assert_eq!(Angle::parse("-0°30'").unwrap().degrees, -0.5);
    assert_eq!(Angle::parse("0764500W").unwrap().degrees, 76.75);
    assert_eq!(Angle::parse("12d30m36s").unwrap().hemisphere, None);
    let wrong = [
        "12°60'",
        "12°30'75\"",
        "12.5°30'",
        "12°36\"",
        "N12S",
        "12-13",
        "12.30.36",
        "12 km",
        "1 2 3 4",
        "S",
        "",
        "9.5O",
    ];
    for text in wrong.iter().chain([&"12D30M36S", &"1".repeat(5000).as_str()]) {
        assert!(Angle::parse(text).is_err(), "{text}");
    }
}
