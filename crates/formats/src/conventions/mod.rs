//! What the conventions of NetCDF (its user's guide, and CF) make of attributes.

mod attribute;
mod missing;
mod references;
mod variable;

pub use attribute::Attribute;
pub use variable::Variable;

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
