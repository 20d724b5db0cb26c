//! Which arrays of a file a loss takes, and what is reported of them.

use crate::common::*;
use crate::fixtures::{self, netcdf, tar};
use floatpress::ElementType::*;
use floatpress::*;

const COUNT: usize = 64 * 64;

fn waves(count: usize, scale: f32) -> Vec<f32> {
    (0..count).map(|at| scale * (at as f32 / 7.3).sin()).collect()
}

fn loss(text: &str) -> Loss {
    text.parse().unwrap()
}

/// Each variable has records, and lies about 0 with this height.
fn model(records: usize) -> Vec<u8> {
    let variables: [(fixtures::Variable, f32); 7] = [
        (("heat", 5, &[0, 1, 2], &[("sheltered_by", 2, b"trees")]), 300.0),
        (("rain", 5, &[0, 1, 2], &[]), 0.5),
        (("trees", 5, &[0, 1, 2], &[]), 300.0),
        (("weights", 5, &[1], &[]), 300.0),
        (("ids", 4, &[0, 1, 2], &[]), 300.0),
        (("packed", 4, &[0, 1, 2], &[("scale_factor", 5, &[0x3F, 0, 0, 0])]), 300.0),
        (("ice", 5, &[0, 1, 2], &[]), 0.0),
    ];
    netcdf(1, [records, 64, 64], &variables.map(|it| it.0), |variable, at| {
        let ((_, kind, ..), height) = variables[variable];
        let value = height * ((at / 4) as f32 / 7.3).sin();
        (if kind == 5 { value.to_bits() } else { value as i32 as u32 }).to_be_bytes()[at % 4]
    })
}

/// Checks that the reports tell what `packed` holds, and gives the loss or the reason of each.
fn outcomes(encoder: &Encoder, file: &[u8], packed: &[u8]) -> Vec<String> {
    let exact = pack_file(&Options::new().level(Level::Fast), file);
    let outcome = |report: &ArrayReport| {
        let [before, after] = [&exact[..], packed].map(|file| {
            let mut archive = open(file);
            let (number, section) = archive
                .sections()
                .cloned()
                .enumerate()
                .find(|it| it.1.name == report.name)
                .unwrap();
            let value = |&bytes: &[u8; 4]| match section.element {
                F32 => f64::from(f32::from_le_bytes(bytes)),
                _ => i32::from_le_bytes(bytes).into(),
            };
            let bytes = archive.read(number, &Region::whole(&section.shape)).unwrap();
            bytes.as_chunks().0.iter().map(value).collect::<Vec<_>>()
        });
        let errors = || before.iter().zip(&after).map(|(old, new)| new - old);
        assert_eq!(report.raw_bytes, 4 * before.len() as u64);
        assert_eq!(report.errors.max_error, errors().map(f64::abs).fold(0.0, f64::max));
        assert!((report.errors.signed_error - errors().sum::<f64>()).abs() < 1e-6);
        report.loss.as_ref().map_or_else(|why| format!("{why:?}"), Loss::to_string)
    };
    encoder.array_reports().iter().map(outcome).collect()
}

fn chosen(options: Options, file: &[u8]) -> Vec<String> {
    let (mut encoder, mut packed) = (Encoder::new(options), Vec::new());
    encoder.encode_file(file, &mut packed).unwrap();
    outcomes(&encoder, file, &packed)
}

#[test]
fn a_bound_with_no_name_takes_only_measurements() {
    for (records, bound) in [(1, "abs:2"), (3, "abs:2"), (3, "rms:2")] {
        let trees = "NamedBy(\"heat:sheltered_by\")";
        let expected = ["Small", bound, "Flat", trees, "Integers", bound, "Constant"];
        assert_eq!(chosen(Options::new().loss(loss(bound)), &model(records)), expected);
    }
}

#[test]
fn a_name_overrides_the_rule_both_ways() {
    let options = Options::new()
        .exact("heat")
        .loss_for("ids", loss("abs:3"))
        .loss_for("**[st]", loss("abs:1"))
        .loss_for("t*", loss("rel:0.1"))
        .loss_for("rain", loss("abs:9"));
    let expected = ["abs:1", "OnRequest", "abs:9", "rel:0.1", "abs:3", "Unnamed", "Unnamed"];
    assert_eq!(chosen(options.clone(), &model(2)), expected);
    for options in [options.clone().exact("[x"), options.loss_for("packed", loss("rel:0.1"))] {
        let outcome = Encoder::new(options).encode_file(&model(2), &mut Vec::new());
        assert!(matches!(outcome, Err(Error::Usage(_))));
    }
}

#[test]
fn a_stream_is_spared_as_its_file_is() {
    let options = Options::new().level(Level::Fast).loss(loss("abs:2"));
    let (file, mut encoder, mut packed) = (model(45), Encoder::new(options.clone()), Vec::new());
    encoder.encode_stream(&file[..], None, &mut packed).unwrap();
    assert_eq!(outcomes(&encoder, &file, &packed)[..6], chosen(options.clone(), &file)[..6]);

    // Names are matched against the members that are still to come, too.
    let archive = tar(&[("a", b'0', &file), ("b", b'0', &model(1))]);
    let piped = |options| Encoder::new(options).encode_stream(&archive[..], None, std::io::sink());
    assert!(piped(options.clone().exact("b/heat")).is_ok() && piped(options.exact("c/*")).is_err());
    assert!(
        piped(Options::new().loss(loss("range:0.1"))).unwrap_err().to_string().contains("twice")
    );
}

fn reports(loss: Loss, arrays: &[Array]) -> Vec<ArrayReport> {
    let mut encoder = Encoder::new(Options::new().loss(loss));
    encoder.encode_all(arrays, std::io::sink()).unwrap();
    encoder.array_reports().into()
}

#[test]
fn integers_without_floats_and_many_small_arrays_take_the_loss() {
    let (integers, trace) = (wave(I16, COUNT), waves(99, 9.0));
    let (integers, trace) = (Array::new(&integers, I16, &[COUNT]), Array::of(&trace, &[99]));
    let taken = |arrays: &[Array]| {
        Vec::from_iter(reports(loss("abs:1"), arrays).iter().map(|report| report.loss.is_ok()))
    };
    assert_eq!(taken(&[integers, trace]), [true, false]);
    assert_eq!(taken(&[trace, trace]), [false, false]);
    assert_eq!(taken(&[trace; 40]), [true; 40]);
    assert_eq!(taken(&[trace]), [true]);
}

#[test]
fn an_rms_error_over_the_deviation_would_flatten_a_field_with_few_peaks() {
    let peaks: Vec<f32> = waves(COUNT, 1.0).iter().map(|x| 100.0 * x.powi(400)).collect();
    let arrays = [Array::of(&peaks, &[COUNT]); 2];
    assert_eq!(reports(loss("rms:20"), &arrays)[0].loss, Err(Spared::Flat));
    assert!(reports(loss("rms:5"), &arrays)[0].loss.is_ok());
}

#[test]
fn a_range_error_is_a_share_of_the_whole_range_without_what_is_missing() {
    // Most chunks have little of the range, and one holds a marker only once.
    let mut values: Vec<f32> = (0..=4000u16).map(|at| 100.0 + f32::from(at) / 8.0).collect();
    for (at, missing) in
        [(5, -200.0), (6, -200.0), (1001, -200.0), (9, 1e20), (7, f32::NAN), (8, 700.0)]
    {
        values[at] = missing;
    }
    let options = Options::new().loss(loss("range:0.01,fill:700"));
    let (mut encoder, mut packed) = (Encoder::new(options.chunk_shape(&[1000])), Vec::new());
    encoder.encode(Array::of(&values, &[4001]), &mut packed).unwrap();
    let report = &encoder.array_reports()[0];
    assert_eq!((&report.loss, report.range), (&Ok(loss("abs:5,fill:700")), Some([100.0, 600.0])));
    assert!(report.errors.valid_values == 3995 && report.errors.max_error > 2.0);
    for (x, y) in values.iter().zip(decompress::<f32>(&packed).unwrap().0) {
        let allowed = if (100.0..=600.0).contains(x) { 5.0 } else { 0.0 };
        assert!(x.to_bits() == y.to_bits() || (x - y).abs() <= allowed, "{x} became {y}");
    }
    let constant = reports(loss("range:0.5"), &[Array::of(&[3f32; 999], &[999])]);
    assert_eq!(constant[0].loss, Err(Spared::Constant));
    assert!(loss("range:0.5").stable().is_err());
}

#[test]
fn a_program_that_stores_arrays_itself_gets_the_same_choice_with_what_is_missing() {
    let mut values = waves(COUNT, 50.0);
    (values[0], values[1], values[2]) = (-50.0, 50.0, -9999.0);
    let mut heat = formats::Array::new("heat", 0, F32, vec![COUNT as u64]);
    (heat.fills, heat.limits.valid_range) = (vec![7f32.to_bits().into()], Some([-1e4, 60.0]));
    let arrays = [Raw::from(&heat), Raw::new(I32).shape(&[COUNT as u64]).name("ids")];
    let read = |_, survey: &mut Survey| {
        values.chunks(999).for_each(|block| survey.include(bytemuck::cast_slice(block)));
        Ok(())
    };
    let found = Options::new().loss(loss("range:0.01")).choose_losses(&arrays, read).unwrap();
    assert_eq!(found[0].loss, Ok(loss("abs:1,fill:7,fill:-9999,valid:-10000:60")));
    assert_eq!(found[1].loss, Err(Spared::Integers));
}

#[test]
fn the_valid_range_of_a_file_holds() {
    let range = [-115f32, 118.0].map(f32::to_be_bytes).concat();
    let variables: [fixtures::Variable; 1] = [("ice", 5, &[1, 2], &[("valid_range", 5, &range)])];
    let values = waves(COUNT, 120.0);
    let file = netcdf(1, [0, 64, 64], &variables, |_, at| values[at / 4].to_be_bytes()[at % 4]);
    let mut packed = Vec::new();
    Encoder::new(Options::new().loss(loss("abs:3"))).encode_file(&file, &mut packed).unwrap();
    let back = decompress::<f32>(&packed).unwrap().0;
    let is_valid = |value: &f32| (-115.0..=118.0).contains(value);
    assert!(values.iter().zip(&back).all(|(x, y)| if is_valid(x) { is_valid(y) } else { x == y }));
    assert!(back != values);
}
