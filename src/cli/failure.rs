//! Why a command ends with a status other than 0.

use wavecut::formats::FormatError;
use wavecut::parameters::ParameterError;
use wavecut::problem::{Input, ProblemOption, Refusal};

use super::output;

#[derive(Debug)]
pub enum Failure {
    /// `check` does not accept the result, or the runs of `bench` disagree: status 1, after this text.
    Rejected(String),
    /// Bad input or usage: status 2.
    BadInput(String),
}

impl From<FormatError> for Failure {
    fn from(error: FormatError) -> Self {
        Self::BadInput(error.to_string())
    }
}

impl From<ParameterError> for Failure {
    fn from(error: ParameterError) -> Self {
        Self::BadInput(error.to_string())
    }
}

impl Failure {
    /// Prints it, and returns the exit status.
    pub fn report(self) -> u8 {
        match self {
            Self::Rejected(text) => {
                // The exit status carries the verdict even if it cannot be printed.
                let _ = output::print(&text);
                1
            }
            Self::BadInput(cause) => {
                output::note(&format!("error: {cause}"));
                2
            }
        }
    }

    /// A refusal in terms of flags.
    pub fn refused(input: &Input) -> impl Fn(Refusal) -> Self {
        |refusal| match refusal {
            Refusal::ByInstance { option, .. } => {
                let mut error =
                    FormatError::new(format!("{} does not apply to this input ({})", flag(&option), input.describe()));
                error.file = input.file().map(Into::into);
                error.into()
            }
            Refusal::ByMethod { option, cause, .. } => Self::BadInput(format!("{} {cause}", flag(&option))),
            Refusal::UnknownValue { option, value, choices, .. } => Self::BadInput(format!(
                "{} {value:?} does not apply here; choose from {}",
                flag(&option),
                choices.join(", ")
            )),
            Refusal::NoNumber { option, value, .. } => {
                Self::BadInput(format!("{} takes a number of 0 or more, not {value:?}", flag(&option)))
            }
            other => FormatError::from(other).into(),
        }
    }
}

/// How an option of a request is given on the command line.
fn flag(option: &str) -> String {
    match option {
        _ if option == ProblemOption::SOLUTION_FILE.name => "-o with a .sol file".into(),
        _ if option == ProblemOption::GEOJSON.name => "--save-plan with a .geojson file".into(),
        _ if option == ProblemOption::CUTOFF.name || option.contains('.') => format!("--set {option}"),
        _ => format!("--{}", option.replace('_', "-")),
    }
}
