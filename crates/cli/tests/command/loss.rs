//! The lossy options.

use crate::support::*;

fn waves() -> Vec<f32> {
    let rng = &mut fastrand::Rng::with_seed(1);
    (0..4096).map(|i| 0.5 + 0.4 * (i as f32 / 50.0).sin() + 0.01 * rng.f32()).collect()
}

#[test]
fn the_loss_is_recorded_and_its_error_is_reported() {
    let (folder, values) = (Folder::new(), waves());
    let file = typed_npy("'<f4'", "False, 'shape': (64, 64)", &floats(values.clone()));
    folder.round_trip(&file, "");
    let (exact, info) = (folder.read("f.fpress").len(), folder.info("f.fpress"));
    assert!(info["lossy"] == false && info["sections"][1]["loss"].is_null());
    for (options, name, bound) in [
        ("--abs-error 1e-2", "abs:0.01", 0.01),
        ("--rel-error 0.01", "rel:0.01", 0.0091),
        ("--rms-error 0.01", "rms:0.01", 0.1),
        ("--abs-error 0.01 --fill -9999 --fill 1e20", "abs:0.01,fill:-9999,fill:1e20", 0.01),
        ("--map F16", "map:f16", 1.0 / 4096.0),
        ("--map unorm:8", "map:unorm:8", 0.5001 / 255.0),
        ("--map fixed:8", "map:fixed:8", 0.5 / 255.0),
        ("--lambda 1e-5", "lambda:1e-5", 0.1),
        ("--lambda 0.001 --distortion absolute", "lambda:0.001:absolute", 0.1),
    ] {
        let said = folder.says(&format!("compress -f f {options}"));
        let restored = folder.succeeds("decompress f.fpress -o -");
        assert!(restored.len() == file.len() && restored[..128] == file[..128]);
        let restored = restored[128..].as_chunks().0.iter().map(|&bytes| f32::from_le_bytes(bytes));
        let errors =
            restored.zip(&values).map(|(new, &old)| (f64::from(new) - f64::from(old)).abs());
        let worst = errors.fold(0.0, f64::max);
        assert!(worst > 0.0 && worst <= bound, "{options}: {worst}");
        assert!(said.contains(&format!("lossy ({name}): largest error {worst:.3e}")), "{said}");
        assert!(folder.read("f.fpress").len() < exact, "{options}");

        let info = folder.info("f.fpress");
        assert!(info["lossy"] == true && info["sections"][1]["loss"] == name, "{info}");
        assert!(text(folder.succeeds("info f.fpress")).contains(&format!("lossy ({name})")));
    }
    folder.round_trip(&file, "--lambda 0");
}

#[test]
fn a_loss_that_makes_no_sense_is_a_usage_error() {
    let folder = Folder::with_field();
    folder.write("text", b"no arrays here");
    let names = folder.names();
    for (options, cause) in [
        ("a.npy --abs-error 0", "above zero"),
        ("a.npy --abs-error -1e-3", "above zero"),
        ("a.npy --rel-error NaN", "above zero"),
        ("a.npy --rel-error inf", "finite"),
        ("a.npy --abs-error small", "--abs-error"),
        ("a.npy --lambda -1", "negative"),
        ("a.npy --abs-error 1 --lambda 1", "cannot be used with"),
        ("a.npy --abs-error 1 --distortion absolute", "goes with --lambda"),
        ("a.npy --map unorm:99", "--map"),
        ("a.npy --map unorm:8", "a.npy: "),
        ("text --abs-error 1", "text: "),
    ] {
        assert_fails(folder.run(&format!("compress {options} -o out")), 2, cause);
        assert_eq!(folder.names(), names);
    }
}

#[test]
fn the_blank_of_fits_stays_blank_and_nothing_else_becomes_it() {
    let cards =
        [("SIMPLE", "T"), ("BITPIX", "16"), ("NAXIS", "1"), ("NAXIS1", "2880"), ("BLANK", "501")];
    let header: String =
        cards.map(|(key, value)| format!("{key:8}= {value:>20}{:50}", "")).concat();
    let mut file = format!("{:2880}", header + "END").into_bytes();
    file.extend(waves()[..2880].iter().flat_map(|value| ((1000.0 * value) as i16).to_be_bytes()));
    let folder = Folder::new();
    folder.write("f", &file);
    folder.says("compress f --abs-error 5");
    let restored = folder.succeeds("decompress f.fpress -o -");
    let blanks = |file: &[u8]| Vec::from_iter(file.chunks(2).map(|x| x == 501i16.to_be_bytes()));
    assert!(restored != file && blanks(&file).contains(&true));
    assert_eq!(blanks(&restored), blanks(&file));
}

/// Tensors of waves at three scales, and some of integers.
fn model() -> Folder {
    let tensor = |name: &str, scale: f32| {
        (name.into(), "F32", 4, floats(waves().into_iter().map(|value| scale * value)))
    };
    let tensors = [tensor("heat", 300.0), tensor("rain", 1e-4), tensor("rain=snow", 1.0)];
    let folder = Folder::new();
    folder.write(
        "f",
        &safetensors(&[&tensors[..], &[("ids".into(), "U8", 1, noise(9000))]].concat()),
    );
    folder
}

#[test]
fn bounds_take_names_and_are_mixed_in_the_order_given() {
    let folder = model();
    for (options, expected) in [
        ("--abs-error 0.05", ["abs:0.05", "", "abs:0.05", ""]),
        ("--abs-error 9 --abs-error 0.05 --exact *snow", ["abs:0.05", "", "", ""]),
        ("--rms-error heat=1 --abs-error ids=2 --fill 7", ["rms:1,fill:7", "", "", "abs:2,fill:7"]),
        ("--rel-error r*=0.1 --abs-error *=2", ["abs:2"; 4]),
        ("--abs-error *=2 --rel-error r*=0.1", ["abs:2", "rel:0.1", "rel:0.1", "abs:2"]),
        ("--abs-error rain=snow=0.5 --map f16", ["map:f16", "map:f16", "abs:0.5", ""]),
    ] {
        folder.succeeds(&format!("-f f {options}"));
        let info = folder.info("f.fpress");
        let losses = [1, 2, 3, 4].map(|at| info["sections"][at]["loss"].as_str().unwrap_or(""));
        assert_eq!(losses, expected, "{options}");
    }
    for (options, cause) in [
        ("--abs-error hail=1", "matches \"hail\""),
        ("--abs-error 1 --exact h?il*", "matches \"h?il*\""),
        ("--rel-error ids=0.1", "type of \"ids\""),
        ("--abs-error heat=1 --rms-error heat=1", "cannot be used with"),
        ("--range-error 0.1 --abs-error 1", "cannot be used with"),
        ("--range-error heat=0", "above zero"),
        ("--abs-error heat", "--abs-error"),
    ] {
        assert_fails(folder.run(&format!("f -o out {options}")), 2, cause);
    }
}

#[test]
fn each_array_has_a_row_in_the_summary_and_in_the_analysis() {
    let (folder, options) = (model(), "f --abs-error 0.05 --abs-error *snow=3");
    let said = folder.says(options);
    let row =
        |name: &str| said.lines().find(|line| line.starts_with(&format!("| {name} "))).unwrap();
    let cells: Vec<_> = row("heat").split('|').map(str::trim).collect();
    let [largest, rms, mean] = [5, 6, 7].map(|at| cells[at].parse::<f64>().unwrap());
    assert_eq!((cells[2], cells[8]), ("16,384", "abs:0.05"));
    assert!(
        cells[4].starts_with("30.") && largest <= 0.05 && rms < largest && mean.abs() < rms / 9.0
    );
    assert!(row("rain").contains("exact: the bound would flatten it"));
    assert!(row("rain=snow").contains("abs:3, which flattens it"));
    assert!(row("ids").contains("exact: integers"));

    let names = folder.names();
    let printed = text(folder.succeeds(&format!("analyze {options}")));
    assert!(printed.ends_with(said.split_once('\n').unwrap().1) && folder.names() == names);
    let page = text(folder.succeeds(&format!("analyze {options} --html -")));
    assert!(page.contains("Rms error in heat[0:4096]") && page.contains("would flatten"));
    assert!(folder.says("-f f --abs-error 1000").contains("no array takes the loss"));
}

#[test]
fn a_range_error_works_on_a_pipe_and_a_lone_array_is_flattened_with_a_notice() {
    let (folder, file) =
        (Folder::with_field(), npy(&[1100, 1000], (0..1_100_000).map(|at| (at % 1001) as u16)));
    folder.write("p", &folder.pipes("--range-error 0.25 -1", &file));
    assert_eq!(folder.info("p")["sections"][1]["loss"], "abs:250");
    assert!(folder.says("-f a.npy --abs-error 5000").contains("flattens \"data\""));
}

#[test]
fn a_loss_for_hdf5_points_to_repack() {
    let folder = Folder::new();
    folder.round_trip(&[&b"\x89HDF\r\n\x1A\n"[..], &noise(999)].concat(), "");
    for line in ["f -c --abs-error 1", "f -c --range-error heat=0.1", "analyze f --rel-error 0.1"] {
        assert_fails(folder.run(line), 2, "python -m floatpress.hdf5 repack");
    }
}
