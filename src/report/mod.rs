//! Pages, maps and tables of results. This module only draws: each problem makes its own [`PlanView`].
//!
//! ```
//! use wavecut::report::{PlanView, Summary};
//! use wavecut::wireless::coverage::{Planner, Recipe};
//!
//! let mut recipe = Recipe::preset("s1").unwrap();
//! (recipe.transmitters, recipe.levels) = (3, Some(2));
//! let instance = recipe.generate(0)?;
//! let solution = Planner::new(&instance).solve()?;
//!
//! let view = PlanView::coverage(&instance, &solution.plan)?;
//! assert!(view.to_html("Three masts", &Summary::new(solution.status)).contains("<svg"));
//! assert_eq!(view.to_csv().lines().count(), 1 + 3 + 100);
//! # Ok::<(), wavecut::wireless::coverage::Error>(())
//! ```

mod antimeridian;
mod chart;
mod curve;
pub(crate) mod latex;
mod layer;
pub(crate) mod map;
mod page;
mod summary;
mod table;
pub(crate) mod view;

pub(crate) use chart::{Chart, Series};
pub use curve::Curve;
pub(crate) use layer::{Layer, Wording};
pub(crate) use page::{Page, escape, figure};
pub use summary::Summary;
pub(crate) use table::{Cell, Table};
pub use view::PlanView;
