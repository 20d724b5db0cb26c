//! Size estimates and the choice of a filter, on data whose answer is known.

use fastrand::Rng;
use floatpress_estimate::{Backend, FilterChooser, SizeEstimator};
use floatpress_filter::{Filter, Kind};
use floatpress_simd::Tier;

fn classic_filters(element_bytes: usize, channels: usize) -> Vec<Filter> {
    Kind::CLASSIC.iter().map(|&kind| Filter::new(kind, element_bytes, channels).unwrap()).collect()
}

#[test]
fn sizes_of_noise_runs_and_copies() {
    let mut random = Rng::with_seed(1);
    let nibbles: Vec<u8> = (0..20_000).map(|_| random.u8(..16)).collect();
    let mut estimator = SizeEstimator::default();
    for (backend, expected) in [(Backend::Lz4, 20_000.0), (Backend::Zstd, 10_000.0)] {
        for bytes in [nibbles.clone(), nibbles[..500].repeat(40), vec![7; 300_000], vec![]] {
            let size = estimator.size(&bytes, backend);
            let is_right =
                if bytes == nibbles { (size / expected - 1.0).abs() < 0.05 } else { size < 1500.0 };
            assert!(is_right, "{size} of {} under {backend:?}", bytes.len());
        }
    }
}

#[test]
fn a_random_walk_wants_differences_in_planes() {
    let (mut random, mut level) = (Rng::with_seed(2), 0i32);
    let mut step = || {
        level += random.i32(-100..=100);
        level.to_le_bytes()
    };
    let data: Vec<u8> = (0..100_000).flat_map(|_| step()).collect();
    for backend in [Backend::Lz4, Backend::Zstd] {
        let best = FilterChooser::default().rank(&data, &classic_filters(4, 1), backend)[0];
        assert_eq!(best.filter.kind(), Kind::DpcmDeinterleaved);
        assert!((best.bytes / 100_000.0 - 1.0).abs() < 0.06, "{best:?}");
    }
}

#[test]
fn repeats_beyond_any_sample_are_seen_alike_on_every_tier() {
    let mut random = Rng::with_seed(3);
    let points: Vec<[u32; 4]> =
        (0..8000).map(|_| [(); 4].map(|()| random.u32(..1 << 24))).collect();
    let data: Vec<_> = (0..60_000).map(|_| points[random.usize(..points.len())]).collect();
    let (mut chooser, filters) = (FilterChooser::default(), classic_filters(4, 4));
    let mut rank = || chooser.rank(bytemuck::cast_slice(&data), &filters, Backend::Zstd);
    let ranking = rank();
    assert_eq!(ranking[0].filter.kind(), Kind::NoFilter);
    Tier::available().for_each(|tier| assert_eq!(tier.scope(&mut rank), ranking));
}

#[test]
fn any_length_and_record_gets_an_estimate_within_its_size() {
    let (mut random, mut chooser) = (Rng::with_seed(4), FilterChooser::default());
    for _ in 0..200 {
        let len = random.usize(..40_000) >> random.u32(..12);
        let data: Vec<u8> = (0..len).map(|_| random.u8(..3)).collect();
        let mut filters = classic_filters(1 << random.u32(..4), random.usize(1..20));
        filters.push(filters[0].with_kind(Kind::Gradient).with_row_len(random.usize(..5000)));
        let ranking = chooser.rank(&data, &filters, Backend::Zstd);
        assert_eq!(ranking.len(), filters.len());
        assert!(ranking.iter().all(|estimate| (0.0..=len as f64 + 0.5).contains(&estimate.bytes)));
    }
}
