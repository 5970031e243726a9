//! The `wavecut` binary, used as a person or a script would use it.
//!
//! Each module is named after a command, except `input`, `output` and `signals`, which test what all commands share.

mod bench;
mod cbc;
mod certificate;
mod check;
mod explain;
mod export;
mod generate;
mod help;
mod import;
mod input;
mod layouts;
mod manual;
#[cfg(target_os = "linux")]
mod output;
mod parameters;
#[cfg(target_os = "linux")]
mod signals;
mod solve;
mod support;
mod sweep;
