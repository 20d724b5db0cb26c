//! Which values of a variable are missing, and which sign its integers have.

use super::Variable;
use super::attribute::{Attribute, width};
use crate::ElementType::{self, *};
use crate::Limits;

const ALL: [f64; 2] = [f64::NEG_INFINITY, f64::INFINITY];
const LIMITS: [&str; 3] = ["valid_range", "valid_min", "valid_max"];
const SIGNED_AND_UNSIGNED: [[ElementType; 2]; 4] = [[I8, U8], [I16, U16], [I32, U32], [I64, U64]];

/// What the library writes where nothing else was written.
fn default_fill(element: ElementType) -> Option<u64> {
    Some(match element {
        I8 => 0x81,
        U8 => 0xFF,
        I16 => 0x8001,
        U16 => 0xFFFF,
        I32 => 0x8000_0001,
        U32 => 0xFFFF_FFFF,
        I64 => 0x8000_0000_0000_0002,
        U64 => u64::MAX - 1,
        F32 => 0x7CF0_0000,
        F64 => 0x479E_0000_0000_0000,
        _ => return None,
    })
}

/// Sets the array's fill values, its limits and the sign of its type.
pub(super) fn interpret(variable: &mut Variable) {
    let stored = variable.array.element;
    let declared = ["_FillValue", "missing_value"].map(|name| variable.find(name));
    let mut fills: Vec<_> = declared.iter().flatten().flat_map(|it| it.bits_as(stored)).collect();
    fills.extend(default_fill(stored).filter(|_| declared[0].is_none()));
    fills.extend(&variable.array.fills);
    fills.sort_unstable();
    fills.dedup();

    let (meant, sign_limit) = sign(variable);
    let mut limits = limits(variable, meant);
    limits.others.extend(sign_limit);
    let array = &mut variable.array;
    (array.element, array.fills, array.limits) = (meant, fills, limits);
}

/// The type that is meant. Where readers disagree about it, also the limit that keeps the top bit,
/// so that a bound holds for them all.
fn sign(variable: &Variable) -> (ElementType, Option<f64>) {
    let stored = variable.array.element;
    let Some(&[signed, unsigned]) = SIGNED_AND_UNSIGNED.iter().find(|it| it.contains(&stored))
    else {
        return (stored, None);
    };
    let top_bit = (1u64 << (width(stored) - 1)) as f64;
    // Before `_Unsigned`, a range such as 0 to 255 said so, or 0 to -1 in the variable's own type.
    let [least, most] = stated_range(variable, stored);
    let exceeds_signed = (top_bit..2.0 * top_bit).contains(&most) && least.max(0.0) <= most;
    let is_marked =
        exceeds_signed && !(-top_bit..0.0).contains(&least) || most < 0.0 && least >= 0.0;
    match &*variable.text("_Unsigned") {
        "true" => (unsigned, None),
        "false" => (signed, (stored == unsigned).then_some(0.0)),
        _ if stored == signed && is_marked && !is_in_unpacked_units(variable) => {
            (unsigned, Some(top_bit))
        }
        _ => (stored, None),
    }
}

/// What all of the attributes that limit the values allow.
fn stated_range(variable: &Variable, meant: ElementType) -> [f64; 2] {
    let [range, least, most] = LIMITS.map(|name| {
        variable.find(name).map(|it| it.values([variable.array.element, meant])).unwrap_or_default()
    });
    let least = range.first().into_iter().chain(least.first()).copied().fold(ALL[0], f64::max);
    [least, range.get(1).into_iter().chain(most.first()).copied().fold(ALL[1], f64::min)]
}

/// The limits of packed integers should have their type. Floats mostly limit the unpacked values.
fn is_in_unpacked_units(variable: &Variable) -> bool {
    let mut types = LIMITS.iter().filter_map(|name| variable.find(name)?.element());
    variable.array.scaled && !variable.array.element.is_float() && types.any(|it| it.is_float())
}

fn limits(variable: &Variable, meant: ElementType) -> Limits {
    let stated @ [least, most] = stated_range(variable, meant);
    let is_unpacked = is_in_unpacked_units(variable);
    if stated == ALL {
        return Limits::default();
    } else if least <= most && !is_unpacked {
        // A reader may round the limits to the variable's type first, or not.
        let rounded = stated.map(|end| if meant == F32 { f64::from(end as f32) } else { end });
        let range = [least.max(rounded[0]), most.min(rounded[1])];
        return Limits { valid_range: Some(range), others: Vec::new() };
    }
    // Readers differ in what they take for missing here, so no value may cross any of their limits.
    let mut others = vec![least, most.next_up()];
    if is_unpacked {
        let number =
            |name| variable.find(name).and_then(|it: &Attribute| it.values([F64; 2]).pop());
        let (factor, offset) = (number("scale_factor"), number("add_offset"));
        for end in stated {
            // How a reader rounds decides the side of the nearest integer, so that is fenced in.
            let nearest = ((end - offset.unwrap_or(0.0)) / factor.unwrap_or(1.0)).round();
            others.extend([nearest, nearest + 1.0]);
        }
    }
    others.retain(|limit| limit.is_finite());
    Limits { valid_range: None, others }
}
