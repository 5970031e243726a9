//! How a part of the solver declares its parameters, and reads their values.

use std::collections::BTreeMap;

use super::{Scalar, Value};

/// The upper end for a count that has no natural one. Its product with a model's size cannot overflow.
pub(crate) const MAX_COUNT: u32 = 1_000_000;

/// The upper end for an amount of deterministic time: about a quarter of an hour.
pub(crate) const MAX_WORK: u64 = 1_000_000_000_000;

/// The parameters of groups that differ from their defaults, by name. Whoever makes [`Settings`](crate::Settings) for a
/// sub-MIP passes these on.
#[derive(Clone, Debug, Default)]
pub(crate) struct Tuning(BTreeMap<&'static str, Value>);

impl Tuning {
    #[cfg(test)]
    pub const DEFAULT: Self = Self(BTreeMap::new());

    pub(super) fn get(&self, name: &str) -> Option<&Value> {
        self.0.get(name)
    }

    pub(super) fn set(&mut self, name: &'static str, value: Value) {
        self.0.insert(name, value);
    }

    pub(super) fn reset(&mut self, name: &str) {
        self.0.remove(name);
    }

    /// The value that a parameter has been set to. Only [`parameters!`] calls this.
    pub fn changed<T: Scalar>(&self, name: &str) -> Option<T> {
        self.get(name).and_then(T::from_value)
    }
}

/// Declares a group of parameters as a struct, beside the code that uses them.
///
/// ```text
/// parameters! {
///     struct DivingParameters in "diving" {
///         /// Dives may take this share of all other work.
///         share: f64 = 0.03, 0.0..=10.0;
///     }
/// }
/// ```
///
/// The doc comment is the parameter's meaning, in one plain sentence. The type is `f64`, `u64`, `u32` or `usize` with
/// a range in which every value is safe, or `bool` without one. A part calls `DivingParameters::new(&settings.tuning)`
/// once, when it is made, and `DivingParameters::TABLE` goes into the list in `groups.rs`.
///
/// Nothing that this expands to reads the fields or the table. So the compiler reports, as dead code, a parameter that
/// nothing uses and a group that is not listed.
macro_rules! parameters {
    (struct $name:ident in $group:literal {
        $($(#[doc = $meaning:literal])+ $field:ident: $type:ident = $default:expr $(, $min:literal..=$max:expr)?;)+
    }) => {
        #[doc = concat!("The parameters `", $group, ".*`.")]
        #[derive(Clone, Copy, Debug)]
        pub(crate) struct $name {
            $($(#[doc = $meaning])+ pub $field: $type,)+
        }

        impl $name {
            pub const TABLE: &[$crate::parameters::Parameter] = &[$($crate::parameters::Parameter::in_group(
                concat!($group, ".", stringify!($field)),
                concat!($($meaning),+),
                $crate::parameters::parameters!(@range $type $($min, $max)?),
                $crate::parameters::parameters!(@value $type $default),
            ),)+];

            pub fn new(tuning: &$crate::parameters::Tuning) -> Self {
                Self { $($field: tuning.changed(concat!($group, ".", stringify!($field))).unwrap_or($default),)+ }
            }
        }

        impl Default for $name {
            fn default() -> Self {
                Self::new(&$crate::parameters::Tuning::default())
            }
        }
    };
    (@range bool) => { $crate::parameters::Range::Switch };
    (@range f64 $min:expr, $max:expr) => { $crate::parameters::Range::Real { min: $min, max: $max } };
    (@range $type:ident $min:expr, $max:expr) => { $crate::parameters::Range::Integer { min: $min, max: $max as u64 } };
    (@value bool $value:expr) => { $crate::parameters::Value::Switch($value) };
    (@value f64 $value:expr) => { $crate::parameters::Value::Real($value) };
    (@value $type:ident $value:expr) => { $crate::parameters::Value::Integer($value as u64) };
}

pub(crate) use parameters;
