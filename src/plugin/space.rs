//! The variables in which a plugin works.

/// The model that a separator, a lazy constraint or a heuristic sees, and in whose variables it answers.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
#[non_exhaustive]
pub enum Space {
    /// The presolved model with every variable in its place, and the LP's tableau. It stays the same for the life of
    /// the plugin. For that the whole solve gives up removing columns, restarts and symmetry.
    #[default]
    Kept,
    /// The presolved model, as the built-in plugins see it, with the LP's tableau. Its variables are not yours, and a
    /// restart replaces it. This is for general methods, which read all that they need from the view.
    Presolved,
    /// The model as you gave it, with its names. Points and bounds come up through postsolve, rows and solutions go
    /// down through presolve, and there is no tableau. This is for what you know about your problem.
    Original,
}
