//! The built-in separators.

use crate::plugin::Separator;

/// The names that [`Settings::separators`](crate::Settings::separators) accepts.
pub const NAMES: &[&str] = &[];

pub(crate) const DEFAULT: &[&str] = &[];

pub(crate) fn by_name(_name: &str) -> Option<Box<dyn Separator>> {
    None
}
