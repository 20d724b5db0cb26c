//! Lossy payloads under damage.

use floatpress_codec::{Chunk, Decoder, describe, ids};
use floatpress_container::ElementType::F32;
use floatpress_container::{Region, Section};
use floatpress_loss::{BoundingBox, Classes, Coder, Effort, Mode, Request, Settings};
use floatpress_plan::Planner;
use floatpress_simd::Tier;
use floatpress_texture::rdo::Metric;

#[test]
fn damage_is_an_error_or_the_same_on_every_tier() {
    let mut random = fastrand::Rng::with_seed(2);
    let wave = |i: i32| 0.5 + 0.4 * ((i / 30) as f32 * 0.137 + (i % 30) as f32 * 0.1).sin();
    let smooth: Vec<f32> = (0..900).map(|i| wave(i) + 0.003 * random.f32()).collect();
    let holes = |at: usize| [f32::NAN, 1e30].get(at % 41 / 2).copied().filter(|_| at < 500);
    let holed: Vec<f32> =
        smooth.iter().enumerate().map(|(at, &value)| holes(at).unwrap_or(value)).collect();
    let (section, bounding_box) =
        (&Section::array("", F32, &[30, 30], &[30, 30]), &BoundingBox::default());
    let region = &Region { start: vec![0, 0], shape: vec![30, 30] };
    let maps = ["f16", "unorm:5", "lossy_add1:17"].map(|name| Mode::Map(name.parse().unwrap()));
    let others = [
        Mode::Absolute(0.01),
        Mode::Relative(0.01),
        Mode::Rms(0.01),
        Mode::Absolute(0.001),
        Mode::Lambda(1e-5, Metric::Squared),
    ];
    for mode in others.into_iter().chain(maps) {
        let values = if matches!(mode, Mode::Map(_)) { &smooth } else { &holed };
        let (chunk, mut payload) =
            (Chunk::array(bytemuck::cast_slice(values), F32, &[30, 30]), Vec::new());
        let request = Request {
            mode,
            classes: &Classes::default(),
            is_stable: false,
            pad_bits: 0,
            section,
            region,
            bounding_box,
        };
        let exact = floatpress_plan::Settings::new(&floatpress_plan::Effort::DEFAULT);
        let settings = &Settings { effort: &Effort::DEFAULT, exact };
        Coder::default()
            .encode(&mut Planner::default(), chunk, request, settings, &mut payload)
            .unwrap();
        assert_eq!(payload[0], ids::LOSSY, "{mode:?}");
        let mut decoder = Decoder::default();
        let mut decode = |payload: &[u8], tier: Tier| {
            let mut out = vec![tier as u8; chunk.data.len()];
            drop(describe(payload, chunk.spec));
            tier.scope(|| decoder.decode(payload, chunk.spec, &mut out)).ok().map(|()| out)
        };
        assert!((0..payload.len()).all(|len| decode(&payload[..len], Tier::current()).is_none()));
        for at in (0..payload.len().min(48)).cycle().take(200).chain(0..payload.len()) {
            let mut damaged = payload.clone();
            damaged[at] = [random.u8(..), random.u8(..12), 0x7F, 0xFF][random.usize(..4)];
            assert!(
                decode(&damaged, Tier::Portable) == decode(&damaged, Tier::current()),
                "{mode:?} at {at}"
            );
        }
    }
}
