//! Finds the variables that attributes refer to by name.
//!
//! No list of such attributes is complete, so every attribute counts.

use super::{Attribute, Variable};
use std::collections::{HashMap, HashSet};

/// These hold words for people, and a `history` mostly names the fields that the file is about.
const PROSE: [&str; 8] = [
    "long_name",
    "standard_name",
    "units",
    "title",
    "history",
    "comment",
    "description",
    "summary",
];

/// Makes each variable exact that an attribute of another, or of the file, refers to.
pub(super) fn follow(variables: &mut [Variable], of_file: &[Attribute]) {
    let mut numbers: HashMap<&str, Vec<usize>> = HashMap::new();
    for (number, variable) in variables.iter().enumerate() {
        numbers.entry(last_part(&variable.array.name)).or_default().push(number);
    }
    let size =
        |number: usize| variables[number].array.shape.iter().copied().fold(1, u64::saturating_mul);
    let largest = (0..variables.len()).map(size).max().unwrap_or(0);
    let of_variables = variables.iter().enumerate().flat_map(|(number, variable)| {
        variable.attributes.iter().map(move |attribute| (Some(number), attribute))
    });
    let (mut found, mut seen) = (HashMap::new(), HashSet::new());
    for (owner, attribute) in of_variables.chain(of_file.iter().map(|attribute| (None, attribute)))
    {
        let own_name = owner.map_or("", |owner| &variables[owner].array.name);
        let text = attribute.as_text().trim();
        let is_name = |word: &str| numbers.contains_key(last_part(word));
        let is_prose = PROSE.contains(&&*attribute.name) && !words(text).all(is_name);
        // Prose counts only for a smaller variable, as weights and coefficients are.
        let under = if is_prose { owner.map_or(largest, size) } else { u64::MAX };
        for word in words(text).chain(terms(text)).chain([text]) {
            // A variable that gives its own name does not mean its namesakes in other groups.
            if last_part(word) == last_part(own_name) || !seen.insert((last_part(word), under)) {
                continue;
            }
            let named = numbers.get(last_part(word)).into_iter().flatten();
            for &number in named.filter(|&&number| Some(number) != owner && size(number) < under) {
                found.entry(number).or_insert_with(|| format!("{own_name}:{}", attribute.name));
            }
        }
    }
    for (number, attribute) in found {
        let array = &mut variables[number].array;
        if !array.exact && array.type_name.is_none() {
            (array.exact, array.named_by) = (true, Some(attribute));
        }
    }
}

/// The items of a list, such as `area: cells` or `lat, lon`.
fn words(text: &str) -> impl Iterator<Item = &str> {
    text.split(|c: char| c.is_whitespace() || ",;:\0".contains(c)).filter(|word| !word.is_empty())
}

/// The names in a formula or a sentence, such as `p = a(k)*p0`.
fn terms(text: &str) -> impl Iterator<Item = &str> {
    text.split(|c: char| !c.is_alphanumeric() && c != '_').filter(|term| !term.is_empty())
}

/// A name without its groups.
fn last_part(path: &str) -> &str {
    path.rsplit('/').next().unwrap_or(path)
}
