//! The options that the importers of several problems share.

use std::path::PathBuf;

use serde::{Deserialize, Deserializer, Serialize};

use super::bbox::BoundingBox;
use super::columns::{Role, assignment};
use super::list::{List, Selection};
use super::reader::Reader;
use super::units::LENGTHS;
use crate::formats::FormatError;
use crate::problem::Rule;
#[cfg(feature = "cli")]
use crate::problem::tool::names_of;
use crate::problem::tool::{each_parsed, parsed};

pub const DECIMAL_MARKS: &[(&str, char)] = &[("point", '.'), ("comma", ',')];

/// Declares the three options of one list: its file, its filters and its columns.
macro_rules! list_options {
    ($options:ident { $file:ident, $filters:ident, $columns:ident }, $help:literal $(, $alias:literal)?) => {
        #[derive(Default, Serialize, Deserialize)]
        #[serde(default)]
        #[cfg_attr(feature = "cli", derive(clap::Args))]
        pub struct $options {
            #[doc = $help]
            #[cfg_attr(feature = "cli", arg(long, $(visible_alias = $alias,)? value_name = "FILE", help_heading = "Lists"))]
            pub $file: Option<PathBuf>,
            /// Keep only the rows with one of these values in a column, or with != those without; may be repeated
            #[serde(deserialize_with = "assignments")]
            #[cfg_attr(feature = "cli", arg(long, value_name = "COLUMN=VALUES", value_parser = assignment))]
            #[cfg_attr(feature = "cli", arg(help_heading = "Lists"))]
            $filters: Vec<(String, String)>,
            /// Choose columns by heading or number, as in id=Name,lat=3,lon=4; none leaves one out
            #[serde(deserialize_with = "assignments")]
            #[cfg_attr(feature = "cli", arg(long, value_name = "ROLE=COLUMN", value_parser = assignment))]
            #[cfg_attr(feature = "cli", arg(value_delimiter = ',', help_heading = "Lists"))]
            $columns: Vec<(String, String)>,
        }

        impl $options {
            pub fn rules() -> Vec<Rule> {
                let file = stringify!($file);
                let needs_file = |key| Rule::Requires(key, file);
                vec![Rule::Reads(file), needs_file(stringify!($filters)), needs_file(stringify!($columns))]
            }

            /// The list, if one is given.
            pub fn read<'a>(&self, extras: &[Role], reader: &Reader<'a>) -> Result<Option<List<'a>>, FormatError> {
                let name = stringify!($file).replace('_', "-");
                let selection = Selection { name: &name, filters: &self.$filters, columns: &self.$columns };
                self.$file.as_ref().map(|path| List::read(path, &selection, extras, reader)).transpose()
            }
        }
    };
}

list_options!(Sites { sites, sites_where, sites_columns }, "The list of sites: CSV or GeoJSON, as every list may be");
list_options!(
    OnAirList { on_air, on_air_where, on_air_columns },
    "The list of the transmitters that are on air: they stay as they are, and cost nothing"
);
list_options!(Nodes { nodes, nodes_where, nodes_columns }, "The list of the mesh's nodes", "sites");
list_options!(Points { points, points_where, points_columns }, "The list of demand points", "users");
list_options!(
    JammerSites { jammer_sites, jammer_sites_where, jammer_sites_columns },
    "The list of places for jammers [default: a grid]"
);

#[derive(Default, Serialize, Deserialize)]
#[serde(default)]
#[cfg_attr(feature = "cli", derive(clap::Args))]
pub struct CommonOptions {
    /// The instance's name, and the title of its reports
    #[cfg_attr(feature = "cli", arg(long, value_name = "TEXT"))]
    pub name: Option<String>,
    /// Keep only what is within this box, in degrees or in the lists' x and y
    #[serde(deserialize_with = "bounding_box")]
    #[cfg_attr(feature = "cli", arg(long, value_name = "WEST,SOUTH,EAST,NORTH", value_parser = BoundingBox::parse))]
    #[cfg_attr(feature = "cli", arg(allow_hyphen_values = true, help_heading = "Lists"))]
    pub bbox: Option<BoundingBox>,
    /// The unit of x and y, and of points in WKT or GeoJSON that are no degrees [default: as headings say, else m]
    #[cfg_attr(feature = "cli", arg(long))]
    #[cfg_attr(feature = "cli", arg(value_parser = names_of(&unit_names())))]
    #[cfg_attr(feature = "cli", arg(help_heading = "Lists"))]
    pub unit: Option<String>,
    /// The decimal mark, where a number such as 1,200 leaves it open
    #[cfg_attr(feature = "cli", arg(long, value_name = "MARK", value_parser = names_of(DECIMAL_MARKS)))]
    #[cfg_attr(feature = "cli", arg(help_heading = "Lists"))]
    pub decimal: Option<String>,
    /// The code page of lists that are not Unicode, such as windows-1251 or shift_jis [default: windows-1252]
    #[cfg_attr(feature = "cli", arg(long, value_name = "NAME", help_heading = "Lists"))]
    pub encoding: Option<String>,
    /// Skip the places that have a missing or bad number, instead of stopping
    #[cfg_attr(feature = "cli", arg(long, help_heading = "Lists"))]
    pub skip_bad_rows: bool,
}

/// The usual name of each unit of length.
pub fn unit_names() -> [(&'static str, ()); LENGTHS.len()] {
    LENGTHS.map(|unit| (unit.0[0], ()))
}

pub fn assignments<'de, D: Deserializer<'de>>(input: D) -> Result<Vec<(String, String)>, D::Error> {
    each_parsed(input, assignment)
}

fn bounding_box<'de, D: Deserializer<'de>>(input: D) -> Result<Option<BoundingBox>, D::Error> {
    parsed(input, BoundingBox::parse).map(Some)
}

/// A list that a [`Rule::Required`] has insisted on.
pub fn required(list: Option<List>) -> List {
    list.expect("the rules of the options have been checked")
}
