//! `wavecut generate`: each problem makes its instance, and this file delivers it.

use wavecut::formats::{FormatError, extension, write_text};

use super::args::{GenerateArgs, Generator};
use super::{Failure, output};

pub fn run(generator: &Generator) -> Result<(), Failure> {
    match generator {
        Generator::Coverage(generator) => generator.run(),
        Generator::Jamming(args) => args.run(),
        Generator::Placement(args) => args.run(),
        Generator::Throughput(args) => super::throughput_generate::run(args),
    }
}

/// Writes an instance's JSON text where the flags say.
pub fn deliver(args: &GenerateArgs, text: &str) -> Result<(), Failure> {
    match &args.output {
        None => output::print(text.trim_end()),
        Some(path) if extension(path) == "json" => Ok(write_text(path, text)?),
        Some(path) => Err(FormatError::new("an instance's file name must end in .json").in_file(path).into()),
    }
}
