//! The options that have an effect on some kinds of problem, or some methods, only.

use crate::formats::FormatError;
use crate::phrases::listed;

/// An option that a [`Kind`](super::Kind) accepts: one of the constants here, or one of its own.
///
/// A request with an option that would have no effect is refused, so that nobody measures a setting that is ignored.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct ProblemOption {
    /// Its key in a request or an experiment, and its flag: one word for a problem's own.
    pub name: &'static str,
    /// For an option of a problem's own, what it does.
    pub meaning: &'static str,
    /// The values that such an option takes; none for a switch or a number.
    pub values: Vec<&'static str>,
    /// For an option of a problem's own that takes a number of 0 or more, what its help calls that.
    pub number: Option<&'static str>,
    is_own: bool,
    methods: Methods,
}

/// The methods under which an option has an effect.
#[derive(Clone, Debug)]
enum Methods {
    All,
    Only(&'static [&'static str]),
    AllBut { method: &'static str, reason: &'static str },
}

impl ProblemOption {
    /// [`Request::relax`](super::Request::relax).
    pub const RELAX: Self = Self::standard("relax");
    /// [`Request::start`](super::Request::start).
    pub const START: Self = Self::standard("start");
    /// [`Request::known_optimum`](super::Request::known_optimum).
    pub const KNOWN_OPTIMUM: Self = Self::standard("known_optimum");
    /// [`Request::separators`](super::Request::separators).
    pub const SEPARATORS: Self = Self::standard("separators");
    /// [`Request::solution_file`](super::Request::solution_file).
    pub const SOLUTION_FILE: Self = Self::standard("solution_file");
    /// [`Request::read_basis`](super::Request::read_basis).
    pub const READ_BASIS: Self = Self::standard("read_basis");
    /// [`Request::write_basis`](super::Request::write_basis).
    pub const WRITE_BASIS: Self = Self::standard("write_basis");
    /// [`Request::certificate`](super::Request::certificate).
    pub const CERTIFICATE: Self = Self::standard("certificate");
    /// [`Request::then`](super::Request::then).
    pub const THEN: Self = Self::standard("then");
    /// The parameter `presolve`.
    pub const PRESOLVE: Self = Self::standard("presolve");
    /// The parameter `factorization`.
    pub const FACTORIZATION: Self = Self::standard("factorization");
    /// The parameter `absolute_gap`.
    pub const ABSOLUTE_GAP: Self = Self::standard("absolute_gap");
    /// The parameter `solution_limit`.
    pub const SOLUTION_LIMIT: Self = Self::standard("solution_limit");
    /// The parameter `cutoff`.
    pub const CUTOFF: Self = Self::standard("cutoff");
    /// The parameters that tune the branch-and-cut engine, such as `gomory.frequency`.
    pub const ENGINE_PARAMETERS: Self = Self::standard("engine_parameters");
    /// Its plans have places, and can be saved as GeoJSON.
    pub const GEOJSON: Self = Self::standard("geojson");
    /// Plugins of the user's.
    pub(crate) const PLUGINS: Self = Self::standard("plugins");

    /// The parameters without a group that only some kinds have a use for.
    pub(super) const PARAMETERS: [Self; 5] =
        [Self::PRESOLVE, Self::FACTORIZATION, Self::ABSOLUTE_GAP, Self::SOLUTION_LIMIT, Self::CUTOFF];

    const fn standard(name: &'static str) -> Self {
        Self { name, meaning: "", values: Vec::new(), number: None, is_own: false, methods: Methods::All }
    }

    /// An option of a problem's own that is on or off.
    pub fn switch(name: &'static str, meaning: &'static str) -> Self {
        Self { name, meaning, values: Vec::new(), number: None, is_own: true, methods: Methods::All }
    }

    /// An option of a problem's own that takes one of these names.
    pub fn one_of<T>(name: &'static str, meaning: &'static str, named: &[(&'static str, T)]) -> Self {
        Self { values: named.iter().map(|entry| entry.0).collect(), ..Self::switch(name, meaning) }
    }

    /// An option of a problem's own that takes a number of 0 or more, which its help calls `number`.
    pub fn number(name: &'static str, meaning: &'static str, number: &'static str) -> Self {
        Self { number: Some(number), ..Self::switch(name, meaning) }
    }

    /// Restricts it to these methods.
    #[must_use]
    pub fn only_with(self, methods: &'static [&'static str]) -> Self {
        Self { methods: Methods::Only(methods), ..self }
    }

    /// Rules it out for one method, for a reason such as "solves no model".
    #[must_use]
    pub fn not_with(self, method: &'static str, reason: &'static str) -> Self {
        Self { methods: Methods::AllBut { method, reason }, ..self }
    }

    /// Whether it is a problem's own, and so is given in [`Request::options`](super::Request::options).
    pub fn is_own(&self) -> bool {
        self.is_own
    }

    /// The methods that it is [restricted](Self::only_with) to.
    pub fn methods(&self) -> Option<&[&'static str]> {
        if let Methods::Only(methods) = self.methods { Some(methods) } else { None }
    }

    /// Refuses a method under which it has no effect.
    pub(super) fn require_method(&self, given_as: &str, chosen: &str) -> Result<(), Refusal> {
        let cause = match self.methods {
            Methods::Only(methods) if !methods.contains(&chosen) => {
                format!("applies only to --method {}", listed(methods, "and"))
            }
            Methods::AllBut { method, reason } if method == chosen => {
                format!("does not apply to --method {method}, which {reason}")
            }
            _ => return Ok(()),
        };
        Err(Refusal::ByMethod { option: given_as.into(), cause })
    }
}

/// Why an [`Input`](super::Input) does not take a request. The command line words it in flags, and the lab in keys.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Refusal {
    /// The option has no effect on this instance.
    #[non_exhaustive]
    ByInstance {
        /// Its name.
        option: String,
    },
    /// It has no effect under the method that was chosen.
    #[non_exhaustive]
    ByMethod {
        /// Its name.
        option: String,
        /// The rest of a sentence that begins with its flag.
        cause: String,
    },
    /// It has no such value.
    #[non_exhaustive]
    UnknownValue {
        /// Its name.
        option: String,
        /// What was given.
        value: String,
        /// What may be given.
        choices: Vec<&'static str>,
    },
    /// It takes a number of 0 or more.
    #[non_exhaustive]
    NoNumber {
        /// Its name.
        option: String,
        /// What was given.
        value: String,
    },
}

/// The value of an option that takes a number.
pub(super) fn parse_number(option: &str, value: &str) -> Result<f64, Refusal> {
    let refusal = || Refusal::NoNumber { option: option.into(), value: value.into() };
    value.parse().ok().filter(|number| (0.0..f64::INFINITY).contains(number)).ok_or_else(refusal)
}

impl Refusal {
    pub(super) fn unless_among(option: &str, value: &str, choices: &[&'static str]) -> Result<(), Self> {
        let unknown = || Self::UnknownValue { option: option.into(), value: value.into(), choices: choices.to_vec() };
        choices.contains(&value).then_some(()).ok_or_else(unknown)
    }
}

impl From<Refusal> for FormatError {
    fn from(refusal: Refusal) -> Self {
        match refusal {
            Refusal::ByInstance { option } | Refusal::ByMethod { option, .. } => {
                Self::new("it does not apply to this kind of instance and method").at_field(option)
            }
            Refusal::UnknownValue { option, value, choices } => {
                Self::new(format!("{value:?} is not one of {}", choices.join(", "))).at_field(option)
            }
            Refusal::NoNumber { option, value } => {
                Self::new(format!("{value:?} is not a number of 0 or more")).at_field(option)
            }
        }
    }
}
