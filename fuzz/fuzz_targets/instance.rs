//! The JSON instances of the four problems: an error has a place, and what is read survives being written.
#![no_main]

mod reading;

use reading::{assert_explained, saved};
use wavecut::formats::JsonFile;
use wavecut::wireless::{coverage, jamming, placement, throughput};

libfuzzer_sys::fuzz_target!(|bytes: &[u8]| {
    let path = saved("instance.json", bytes);
    let file = match JsonFile::read(&path) {
        Ok(file) => file,
        Err(error) => return assert_explained(&error, &path),
    };
    macro_rules! read_as {
        ($($problem:ident),*) => {$(
            match $problem::Instance::from_json(&file) {
                Ok(instance) => {
                    assert_eq!(file.problem(), Some(stringify!($problem)));
                    let text = instance.to_json().unwrap();
                    let back = $problem::Instance::from_json(&JsonFile::from_text(text.as_str()).unwrap());
                    assert_eq!(back.unwrap(), instance, "{text}");
                }
                Err(error) => {
                    assert_explained(&error, &path);
                    assert!(error.line.is_some() || error.field.is_some(), "{error}");
                }
            }
        )*};
    }
    read_as!(coverage, jamming, placement, throughput);
});
