//! What the attributes of NetCDF say.

use floatpress_formats::Array;
use floatpress_formats::ElementType::{self, *};
use floatpress_formats::conventions::{Attribute, Variable, apply};

const INFINITY: f64 = f64::INFINITY;

fn numbers(name: &str, element: ElementType, values: &[f64]) -> Attribute {
    let bytes = values.iter().flat_map(|&value| {
        let bits = match element {
            F32 => (value as f32).to_bits().into(),
            F64 => value.to_bits(),
            _ => value as i64 as u64,
        };
        bits.to_le_bytes().into_iter().take(element.size())
    });
    Attribute::numbers(name, element, &bytes.collect::<Vec<_>>())
}

fn array(element: ElementType, attributes: &[Attribute]) -> Array {
    let mut variables = [Variable::new(Array::new("a", 0, element, vec![9]), attributes.into())];
    apply(&mut variables, &[]);
    variables[0].array.clone()
}

#[test]
fn the_valid_range_is_what_every_reader_allows() {
    let range = |element, attributes: &[_]| array(element, attributes).limits.valid_range;
    assert_eq!(range(F32, &[]), None);
    assert_eq!(range(I16, &[numbers("valid_range", I16, &[-5.0, 99.0])]), Some([-5.0, 99.0]));
    assert_eq!(range(F64, &[numbers("valid_min", I32, &[3.0])]), Some([3.0, INFINITY]));
    let both = [numbers("valid_range", F64, &[0.1, 9.0]), numbers("valid_max", F64, &[0.7])];
    assert_eq!(range(F32, &both), Some([0.1f32.into(), 0.7f32.into()]));
    let unsigned = [numbers("valid_max", I16, &[-2.0]), Attribute::text("_Unsigned", "True")];
    assert_eq!(range(I16, &unsigned), Some([-INFINITY, 65534.0]));
}

#[test]
fn bytes_have_a_default_fill_and_their_range_may_make_them_unsigned() {
    assert_eq!([I8, U8].map(|element| array(element, &[]).fills), [[0x81], [0xFF]]);
    for range in
        [numbers("valid_range", I16, &[0.0, 250.0]), numbers("valid_range", I8, &[0.0, -6.0])]
    {
        let Array { element, limits, .. } = array(I8, &[range]);
        assert_eq!(
            (element, limits.valid_range, limits.others),
            (U8, Some([0.0, 250.0]), vec![128.0])
        );
    }
    assert_eq!(array(I8, &[numbers("valid_range", I16, &[-100.0, 200.0])]).element, I8);
    assert_eq!(array(U8, &[Attribute::text("_Unsigned", "false")]).element, I8);
}

#[test]
fn float_limits_of_packed_integers_count_in_both_units() {
    let packed = array(
        I16,
        &[
            numbers("scale_factor", F32, &[0.5]),
            numbers("add_offset", F32, &[100.0]),
            numbers("valid_min", F32, &[150.0]),
        ],
    );
    assert!(packed.scaled && packed.limits.valid_range.is_none());
    assert_eq!(packed.limits.others, [150.0, 100.0, 101.0]);
}

#[test]
fn a_variable_is_exact_if_its_own_attributes_place_it() {
    let is_exact = |attributes: &[(&str, &str)]| {
        array(F32, &Vec::from_iter(attributes.iter().map(|&(key, it)| Attribute::text(key, it))))
            .exact
    };
    assert!(is_exact(&[("units", "Degrees_East \0")]) && is_exact(&[("units", "s since 2000")]));
    assert!(is_exact(&[("standard_name", "projection_x_coordinate")]));
    assert!(is_exact(&[("units", "radians"), ("long_name", "Centre latitude")]));
    assert!(!is_exact(&[("units", "degrees"), ("long_name", "wind direction")]));
    assert!(!is_exact(&[("units", "degrees_C"), ("long_name", "mean over longitude")]));
}

#[test]
fn any_attribute_may_refer_to_a_variable_but_prose_only_to_a_smaller_one() {
    let named = |key: &str, text: &str, is_of_file: bool| {
        let variable = |name, len| Variable::new(Array::new(name, 0, F32, vec![len]), vec![]);
        let mut variables = [variable("heat", 99), variable("g/rain", 99), variable("w-2", 9)];
        let mut of_file = vec![Attribute::text(key, text)];
        if !is_of_file {
            variables[0].attributes.append(&mut of_file);
        }
        apply(&mut variables, &of_file);
        assert!(variables.iter().all(|it| it.array.exact == it.array.named_by.is_some()));
        variables.map(|variable| variable.array.named_by.unwrap_or_default())
    };
    assert_eq!(named("new", "heat, /g/rain by:w-2", false), ["", "heat:new", "heat:new"]);
    assert_eq!(named("formula", "2*rain(k)", false), ["", "heat:formula", ""]);
    assert_eq!(named("new", "heat rainfall", true), [":new", "", ""]);
    assert_eq!(named("history", "ncks -v heat,rain,w-2", true), ["", "", ":history"]);
    assert_eq!(named("long_name", "heat of rain", false), ["", "", ""]);
    assert_eq!(named("comment", "rain", false), ["", "heat:comment", ""]);
}
