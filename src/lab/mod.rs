//! Experiments: instances times configurations times seeds, as `wavecut bench` runs them.
//!
//! ```
//! use wavecut::lab::{Bench, Configuration, Experiment};
//!
//! let mut plain = Configuration::new("no cuts");
//! plain.separators = Some(Vec::new());
//!
//! let mut experiment = Experiment::new("cuts");
//! experiment.add_files("instances/backhaul.lp")?;
//! experiment.configurations = vec![Configuration::new("default"), plain];
//! experiment.seeds = vec![0, 1];
//!
//! let results = Bench::new(&experiment).run()?;
//! assert_eq!((results.runs().len(), results.disagreements().len()), (4, 0));
//! println!("{results}");
//! # Ok::<(), wavecut::formats::FormatError>(())
//! ```

mod bench;
mod configuration;
mod experiment;
mod file;
mod job;
mod keys;
mod output;
mod plan;
mod plugins;
mod processor_time;
mod references;
mod results;
mod run;
mod solutions;
mod source;
mod store;
mod survey;
mod variations;

pub use bench::{Bench, Delivery, Event};
pub use configuration::Configuration;
pub use experiment::Experiment;
pub use results::{Comparison, Contribution, Estimate, Measure, Results, SeparatorSummary, Subset, Summary};
pub use run::{Run, Sample, SeparatorWork};

/// Compiles and runs the examples in the tutorial.
#[cfg(doctest)]
#[doc = include_str!("../../docs/lab.md")]
struct Tutorial;
