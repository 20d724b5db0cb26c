//! What the conventions of NetCDF (its user's guide, and CF) make of attributes.

mod attribute;
mod missing;
mod references;

pub use attribute::Attribute;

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

/// Sets on each array what the attributes of all the variables and of the file say about it: its
/// fill values, limits, sign and scaling, and whether it is exact.
///
/// A scan does this for NetCDF classic. Call it for a format that is read by other means, such as
/// NetCDF-4. It adds to the fill values that an array has, and an exact array stays so.
///
/// ```
/// use floatpress_formats::conventions::{Attribute, Variable, apply};
/// use floatpress_formats::{Array, ElementType};
///
/// let array = |name| Array::new(name, 0, ElementType::F32, vec![90, 180]);
/// let mut variables = [
///     Variable::new(array("heat"), vec![Attribute::text("cell_measures", "area: cells")]),
///     Variable::new(array("cells"), vec![]),
/// ];
/// apply(&mut variables, &[]);
/// assert_eq!(variables.map(|variable| variable.array.exact), [false, true]);
/// ```
pub fn apply(variables: &mut [Variable], of_file: &[Attribute]) {
    for variable in variables.iter_mut().filter(|variable| variable.array.type_name.is_none()) {
        variable.array.exact |= variable.is_marked();
        variable.array.scaled |=
            ["scale_factor", "add_offset"].iter().any(|name| variable.find(name).is_some());
        missing::interpret(variable);
    }
    references::follow(variables, of_file);
}

impl Variable {
    /// A variable to [apply the conventions](apply) to.
    pub fn new(array: Array, attributes: Vec<Attribute>) -> Self {
        Self { array, attributes }
    }

    fn find(&self, name: &str) -> Option<&Attribute> {
        self.attributes.iter().find(|attribute| attribute.name == name)
    }

    /// The text of an attribute in lower case, or nothing.
    fn text(&self, name: &str) -> String {
        self.find(name).map_or("", Attribute::as_text).trim().to_lowercase()
    }

    /// Whether its own attributes show it to be no measurement.
    fn is_marked(&self) -> bool {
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
