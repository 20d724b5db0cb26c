//! An array with its attributes, and what they say of it alone.

use super::Attribute;
use crate::Array;

/// These mark a variable as an axis, as flags or as indices into another.
const MARKS: [&str; 10] = [
    "axis",
    "bounds",
    "_CoordinateAxisType",
    "flag_values",
    "flag_masks",
    "flag_meanings",
    "cf_role",
    "sample_dimension",
    "instance_dimension",
    "compress",
];

/// The standard names of what describes a grid. Others end in `_coordinate`.
const GRID_NAMES: [&str; 7] = [
    "latitude",
    "longitude",
    "grid_latitude",
    "grid_longitude",
    "time",
    "cell_area",
    "cell_thickness",
];

/// An array with its attributes.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Variable {
    /// Within groups, its name is its path.
    pub array: Array,
    /// Its own attributes.
    pub attributes: Vec<Attribute>,
}

impl Variable {
    /// A variable to [apply the conventions](super::apply) to.
    pub fn new(array: Array, attributes: Vec<Attribute>) -> Self {
        Self { array, attributes }
    }

    pub(super) fn find(&self, name: &str) -> Option<&Attribute> {
        self.attributes.iter().find(|attribute| attribute.name == name)
    }

    /// The text of an attribute in lower case, or nothing.
    pub(super) fn text(&self, name: &str) -> String {
        self.find(name).map_or("", Attribute::as_text).trim().to_lowercase()
    }

    /// Whether its own attributes show it to be no measurement.
    pub(super) fn is_marked(&self) -> bool {
        let (units, standard_name) = (self.text("units"), self.text("standard_name"));
        let angle = ["degree", "radian"].iter().find_map(|unit| units.strip_prefix(unit));
        let direction = angle.map(|rest| rest.trim_start_matches(['s', '_', ' ']));
        let is_named_as_place = || {
            let names = format!("{} {}", self.array.name.to_lowercase(), self.text("long_name"));
            let mut words = names.split(|c: char| !c.is_alphabetic());
            words.any(|word| matches!(word, "lat" | "lon" | "latitude" | "longitude"))
        };
        MARKS.iter().any(|name| self.find(name).is_some())
            || GRID_NAMES.contains(&&*standard_name)
            || standard_name.ends_with("_coordinate")
            || matches!(direction, Some("north" | "east" | "south" | "west" | "n" | "e"))
            || direction == Some("") && is_named_as_place()
            || units.contains(" since ")
    }
}
