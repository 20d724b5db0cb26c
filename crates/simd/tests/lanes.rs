//! Layouts, windows and transposition on any shape, and their guards against any arguments.

use floatpress_simd::lanes::{LANES, Layout, Tap, Window};
use floatpress_simd::{Buffer, Simd, Tier, VECTOR_BYTES, Word, dispatch, transpose};
use proptest::prelude::*;
use proptest::test_runner::RngSeed;
use std::panic::{AssertUnwindSafe, catch_unwind};

const TAPS: [Tap; 4] = [Tap::at(0, 1), Tap::at(1, -1), Tap::at(2, 2), Tap::at(43, 0)];

/// Writes a grid through a window, and checks each neighbour that lies in the grid.
fn check_neighbours<W: Word>(layout: Layout, batch: usize) {
    let value = |index: usize| W::from_u64((index as u64 + 1).wrapping_mul(0x9E37_79B9_7F4A_7C15));
    let indices: Vec<u32> = (0..layout.count() as u32).collect();
    let (mut dealt, mut live) = (vec![0; layout.steps() * LANES], Vec::new());
    layout.deal(&indices, &mut dealt);
    layout.live_lanes(&[], &mut live);
    let taps: Vec<Tap> = TAPS.into_iter().filter(|&tap| layout.reaches(tap)).collect();
    let (mut window, width) = (Window::default(), layout.width());
    window.reset::<W>(layout, taps.iter().copied(), 1, batch);
    for (i, (live, dealt)) in live.chunks(batch).zip(dealt.chunks(batch * LANES)).enumerate() {
        let mut cursor = window.cursor::<W>(0, i * batch, live.len(), &mut taps.iter().copied());
        for (live, step) in live.iter().zip(dealt.chunks(LANES)) {
            for lane in (0..LANES).filter(|lane| live >> lane & 1 == 1) {
                let (y, x) = (step[lane] as usize / width, step[lane] as usize % width);
                for (number, tap) in taps.iter().enumerate() {
                    let column = x.checked_add_signed(-tap.columns as isize).filter(|&x| x < width);
                    if let (Some(y), Some(x)) = (y.checked_sub(tap.rows as usize), column) {
                        assert_eq!(cursor.neighbours(number)[lane], value(y * width + x));
                    }
                }
            }
            let values: Vec<W> = step.iter().map(|&index| value(index as usize)).collect();
            dispatch!(|simd| {
                let parts = values.chunks(VECTOR_BYTES / size_of::<W>());
                cursor.push(simd, &parts.map(|part| simd.load(part)).collect::<Vec<_>>());
            });
        }
    }
}

/// Sizes that are small, or that become small when a sum or a product wraps.
fn size() -> impl Strategy<Value = usize> {
    let wraps =
        (0..7u32, 0..3usize).prop_map(|(shift, more)| (usize::MAX >> shift).wrapping_add(more));
    prop_oneof![3 => 0..4usize, 1 => wraps, 1 => (0..3usize).prop_map(|less| usize::MAX - less)]
}

/// The message of a panic in `work`, if there is one.
fn refusal(work: impl FnOnce()) -> Option<String> {
    let panic = catch_unwind(AssertUnwindSafe(work)).err()?;
    let text = panic.downcast_ref::<&str>().map(|text| text.to_string());
    text.or_else(|| panic.downcast_ref::<String>().cloned())
}

/// An overflow panics here, but would wrap in a release build. So it does not count as a guard.
fn is_guard(message: &str) -> bool {
    !message.contains("with overflow")
}

#[test]
fn a_cursor_for_more_steps_than_fit_is_refused() {
    let mut window = Window::default();
    window.reset::<u32>(Layout::strips(64, 32).unwrap(), TAPS[..1].iter().copied(), 1, 2);
    let message = refusal(|| _ = window.cursor::<u32>(0, 0, usize::MAX - 1, &mut [].into_iter()));
    assert_eq!(message.unwrap(), "the window does not hold so many steps");
    let message = refusal(|| _ = window.cursor::<u64>(0, 0, 1, &mut [].into_iter()));
    assert_eq!(message.unwrap(), "the window was not reset for this type");
    assert!(is_guard(&refusal(|| _ = Buffer::default().take::<u64>(usize::MAX / 8 + 2)).unwrap()));
}

proptest! {
    #![proptest_config(ProptestConfig {
        cases: 128,
        rng_seed: RngSeed::Fixed(1),
        failure_persistence: None,
        ..ProptestConfig::default()
    })]

    #[test]
    fn neighbours_are_those_of_the_grid(
        width in 1..210usize,
        rows in 1..100usize,
        lanes in prop_oneof![Just(LANES), 1..=LANES],
        batch in 1..70usize,
        bytes in 0..4usize,
    ) {
        let layout = Layout::wavefront(width * rows, width, lanes).unwrap();
        let checks =
            [check_neighbours::<u8>, check_neighbours::<u16>, check_neighbours::<u32>, check_neighbours::<u64>];
        Tier::available().for_each(|tier| tier.scope(|| checks[bytes](layout, batch)));
    }

    #[test]
    fn collecting_undoes_dealing(
        count in 1..3000usize,
        width in 1..100usize,
        (lanes, skew, gap) in (1..=LANES, 0..4usize, 0..3usize),
    ) {
        let layout = Layout::new(count, width, lanes, skew, gap).or(Layout::strips(count, lanes));
        let layout = layout.unwrap();
        let values: Vec<u16> = (0..count as u16).collect();
        let (mut dealt, mut back) = (vec![0; layout.steps() * LANES], vec![u16::MAX; count]);
        layout.deal(&values, &mut dealt);
        layout.collect(&dealt, &mut back);
        prop_assert_eq!(back, values);
    }

    #[test]
    fn a_cursor_stays_in_its_window_or_is_refused(
        planes in prop_oneof![3 => 1..4usize, 1 => Just(usize::MAX / 32 + 2)],
        batch in prop_oneof![3 => 1..4usize, 1 => Just(usize::MAX / 32 + 2)],
        cursors in prop::collection::vec([size(), size(), size()], 1..8),
    ) {
        let mut window = Window::default();
        window.reset::<u8>(Layout::wavefront(700, 70, 32).unwrap(), TAPS.into_iter(), planes, batch);
        for [plane, start, count] in cursors {
            let message = refusal(|| {
                let mut taps = TAPS[..3].iter().copied();
                let mut cursor = window.cursor::<u8>(plane, start, count, &mut taps);
                (0..count).for_each(|_| dispatch!(|simd| cursor.push(simd, &[simd.splat(1u8)])));
                assert!(refusal(|| dispatch!(|simd| cursor.push(simd, &[simd.zero()]))).is_some());
            });
            let fits = plane < planes && count < 200 && planes.max(batch) < 4;
            prop_assert!(message.as_deref().map_or(fits, is_guard), "{:?}", message);
        }
    }

    #[test]
    fn a_matrix_that_leaves_its_slices_is_refused(
        shape in [prop_oneof![size(), Just(16)], prop_oneof![size(), Just(16)]],
        strides in [size(), size()],
    ) {
        let (source, mut target) = ([0u32; 64], [0u32; 64]);
        let message = refusal(|| transpose(&source, strides[0], &mut target, strides[1], shape));
        let [rows, columns] = shape.map(|len| len as u128);
        let fits = rows * columns == 0
            || (rows - 1) * strides[0] as u128 + columns <= 64
                && (columns - 1) * strides[1] as u128 + rows <= 64;
        prop_assert_eq!(message.as_deref().map(is_guard), (!fits).then_some(true));
    }
}
