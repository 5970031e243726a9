//! Pages and pictures.
#![allow(dead_code, unused_imports)]

mod chart;
mod page;
mod table;

pub(crate) use chart::{Chart, Series};
pub(crate) use page::{Page, escape, figure};
pub(crate) use table::{Cell, Table};
