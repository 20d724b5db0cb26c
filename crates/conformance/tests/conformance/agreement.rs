//! What today's encoder writes is what the specification says.

use crate::{decode_with_both, stages};
use floatpress::{Encoder, Level, Loss, Options};
use floatpress_conformance::samples;
use std::collections::BTreeSet;
use std::{env, fs};

#[test]
fn the_decoders_agree_on_samples_that_reach_every_stage() {
    let mut reached = BTreeSet::new();
    for (number, case) in samples::cases().iter().enumerate() {
        let Some((file, _)) = case.encode() else { continue };
        let decoded = decode_with_both(&file, &format!("sample {number}"));
        assert!(case.loss().is_some() || decoded.source == case.data(), "sample {number}");
        reached.extend(decoded.stages);
    }
    for (number, (file, source)) in samples::by_hand().into_iter().enumerate() {
        let decoded = decode_with_both(&file, &format!("example {number}"));
        assert_eq!(decoded.source, source, "example {number}");
        reached.extend(decoded.stages);
    }
    // The width at which a sample takes a stage is the planner's choice. Golden files have them all.
    let any_width = |stage: &str| stage.split(" at ").next().unwrap().to_owned();
    let reached: BTreeSet<String> = reached.iter().map(|stage| any_width(stage)).collect();
    let listed: BTreeSet<String> = stages().map(any_width).collect();
    let odd: Vec<_> = listed.symmetric_difference(&reached).collect();
    assert!(odd.is_empty(), "stages with no sample, or not in stages.txt: {odd:?}");
}

#[test]
#[ignore = "needs FLOATPRESS_CORPUS"]
fn the_decoders_agree_on_the_smaller_files_of_the_corpus() {
    let corpus = env::var_os("FLOATPRESS_CORPUS").expect("FLOATPRESS_CORPUS is not set");
    let groups =
        fs::read_dir(corpus).unwrap().filter_map(|group| fs::read_dir(group.ok()?.path()).ok());
    let paths = groups.flatten().map(|entry| entry.unwrap().path());
    let small: Vec<_> = paths.filter(|path| path.metadata().unwrap().len() < 1_100_000).collect();
    assert!(!small.is_empty(), "the corpus has no small files");
    for path in small {
        let (source, mut file) = (fs::read(&path).unwrap(), Vec::new());
        let lossy = Options::new().loss(Loss::abs_error(0.01).unwrap());
        let levels =
            [Level::Fast, Level::Default, Level::Max].map(|level| Options::new().level(level));
        for (options, is_exact) in
            levels.map(|options| (options, true)).into_iter().chain([(lossy, false)])
        {
            match Encoder::new(options).encode_file(&source, &mut file) {
                Err(floatpress::Error::Usage(_)) if !is_exact => continue,
                result => result.unwrap(),
            };
            let decoded = decode_with_both(&file, &path.display().to_string());
            assert!(!is_exact || decoded.source == source, "{path:?}");
        }
        println!("{}", path.display());
    }
}
