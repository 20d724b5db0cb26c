//! Every operation on every tier, against its definition on single lanes.

use bytemuck::{Pod, cast_slice, pod_collect_to_vec};
use floatpress_simd::{Float, Lane, Simd, Tier, Vector, dispatch};
use half::f16;
use std::backtrace::Backtrace;

type Bytes = [u8; 32];

fn on_every_tier(check: impl Fn(Bytes, Bytes)) {
    let mut random = fastrand::Rng::with_seed(1);
    let mut bytes = || {
        let edges = random.bool();
        [0; 32].map(
            |_| if edges { [0, 0, 0x7F, 0x80, 0xFF][random.usize(..5)] } else { random.u8(..) },
        )
    };
    for tier in Tier::available() {
        (0..500).for_each(|_| tier.scope(|| check(bytes(), bytes())));
    }
}

fn lanes<T: Pod>(vectors: &[impl Vector]) -> Vec<T> {
    pod_collect_to_vec(&vectors.iter().flat_map(|vector| vector.to_bytes()).collect::<Vec<u8>>())
}

fn value<L: Lane>(lane: L) -> i128 {
    if L::SIGNED { lane.to_u64() as i64 as i128 } else { lane.to_u64() as i128 }
}

fn check_integers<L: Lane, V: Vector>(a: V, b: V) {
    let (x, y) = (lanes::<L>(&[a]), lanes::<L>(&[b]));
    let check = |name: &str, got: V, plain: &dyn Fn(i128, i128) -> i128| {
        let want = x.iter().zip(&y).map(|(&x, &y)| L::from_u64(plain(value(x), value(y)) as u64));
        assert_eq!(lanes::<L>(&[got]), want.collect::<Vec<_>>(), "{name} of {x:?}, {y:?}");
    };
    check("add", a.add::<L>(b), &|x, y| x + y);
    check("sub", a.sub::<L>(b), &|x, y| x - y);
    check("mul", a.mul::<L>(b), &|x, y| x.wrapping_mul(y));
    check("min", a.min::<L>(b), &|x, y| x.min(y));
    check("max", a.max::<L>(b), &|x, y| x.max(y));
    check("eq", a.eq::<L>(b), &|x, y| -i128::from(x == y));
    check("select", a.gt::<L>(b).select(a & b, a.and_not(b)), &|x, y| {
        if x > y { x & y } else { x & !y }
    });
    check("or, xor", (a | b) ^ b, &|x, y| (x | y) ^ y);
    for count in [0, 1, 5, L::BITS - 1] {
        check("shl", a.shl::<L>(count), &|x, _| x << count);
        check("shr", a.shr::<L>(count), &|x, _| x >> count);
    }
    if L::SIGNED {
        check("abs", a.abs::<L>(), &|x, _| x.abs());
        let signs = x.iter().rev().fold(0, |bits, &x| bits << 1 | u32::from(value(x) < 0));
        assert_eq!(a.top_bits::<L>(), signs);
    } else if L::BITS >= 32 {
        let counts = b.shr::<L>(L::BITS - 7);
        check("shl_each", a.shl_each::<L>(counts), &|x, y| x << (y >> (L::BITS - 7)));
        let beyond = |x: i128, y: i128| if y < L::BITS.into() { x << y } else { 0 };
        check("shl_each of any count", a.shl_each::<L>(b), &beyond);
        check("shr_each of any count", a.shr_each::<L>(b), &|x, y| x >> y.min(127));
        check("shr_each", a.shr_each::<L>(counts), &|x, y| x >> (y >> (L::BITS - 7)));
    }
    if L::BITS < 64 {
        let width = L::BITS as usize / 4;
        let want = x.iter().flat_map(|x| x.to_u64().to_le_bytes().into_iter().take(width));
        assert_eq!(lanes::<u8>(&a.widen::<L>()), want.collect::<Vec<_>>());
    }

    let zipped: Vec<L> = x.iter().zip(&y).flat_map(|(&x, &y)| [x, y]).collect();
    let [low, high] = a.zip::<L>(b);
    assert_eq!(lanes::<L>(&[low, high]), zipped);
    assert_eq!(lanes::<L>(&low.unzip::<L>(high)), lanes::<L>(&[a, b]));
    let [low, high] = a.zip_in_halves::<L>(b);
    assert_eq!(lanes::<L>(&low.zip_halves(high)), zipped);
    assert_eq!(lanes::<L>(&low.unzip_in_halves::<L>(high)), lanes::<L>(&[a, b]));
}

#[test]
fn integer_operations() {
    on_every_tier(|a, b| {
        dispatch!(|simd| {
            let (a, b) = (simd.load(&a), simd.load(&b));
            check_integers::<u8, _>(a, b);
            check_integers::<i8, _>(a, b);
            check_integers::<u16, _>(a, b);
            check_integers::<i16, _>(a, b);
            check_integers::<u32, _>(a, b);
            check_integers::<i32, _>(a, b);
            check_integers::<u64, _>(a, b);
            check_integers::<i64, _>(a, b);
        })
    });
}

/// Checks `got` against `plain` on each pair of `T` lanes. All NaNs count as one.
fn check<T: Pod, R: Pod + std::fmt::Debug, V: Vector>(
    got: &[V],
    a: &[V],
    b: &[V],
    plain: impl Fn(T, T) -> R,
) {
    let want: Vec<R> = lanes(a).into_iter().zip(lanes(b)).map(|(x, y)| plain(x, y)).collect();
    assert_eq!(format!("{:?}", lanes::<R>(got)), format!("{want:?}"));
}

#[test]
fn widening_arithmetic() {
    on_every_tier(|a, b| {
        dispatch!(|simd| {
            let (a, b) = (simd.load(&a), simd.load(&b));
            check(&[a.mul_high_u16(b)], &[a], &[b], |x: u16, y| {
                ((u32::from(x) * u32::from(y)) >> 16) as u16
            });
            let (counts, low_25) = (b.shr::<u32>(29), simd.splat(u32::MAX >> 7));
            let (got, exact) = (a.shr_within_byte(counts), a.shr_each::<u32>(counts));
            assert_eq!(got.and_not(exact).to_bytes(), [0; 32]);
            assert_eq!((got & low_25).to_bytes(), (exact & low_25).to_bytes());
            check(&[b.shr::<u32>(27).powers_of_two()], &[b], &[b], |x: u32, _| 1u32 << (x >> 27));
            check(&[a.mul_wide_u32(b)], &[a], &[b], |x: [u32; 2], y| {
                u64::from(x[0]) * u64::from(y[0])
            });
            check(&[a.mul_add_pairs_i16(b)], &[a], &[b], |x: [i16; 2], y| {
                (i32::from(x[0]) * i32::from(y[0])).wrapping_add(i32::from(x[1]) * i32::from(y[1]))
            });
            check(&[a.sum_abs_diff_u8(b)], &[a], &[b], |x: [u8; 8], y| {
                x.iter().zip(y).map(|(x, y)| u64::from(x.abs_diff(y))).sum::<u64>()
            });
        })
    });
}

#[test]
fn float_operations() {
    macro_rules! arithmetic {
        ($float:ty, $a:ident, $b:ident) => {
            check(&[$a.fadd::<$float>($b)], &[$a], &[$b], |x: $float, y| x + y);
            check(&[$a.fsub::<$float>($b)], &[$a], &[$b], |x: $float, y| x - y);
            check(&[$a.fmul::<$float>($b)], &[$a], &[$b], |x: $float, y| x * y);
            check(&[$a.fdiv::<$float>($b)], &[$a], &[$b], |x: $float, y| x / y);
            check(&[$a.fround::<$float>()], &[$a], &[$b], |x: $float, _| x.round_ties_even());
            check(&[$a.ffloor::<$float>()], &[$a], &[$b], |x: $float, _| x.floor());
            check(&[$a.flt::<$float>($b)], &[$a], &[$b], |x: $float, y| {
                <$float as Float>::Bits::from(x < y).wrapping_neg()
            });
        };
    }
    on_every_tier(|a, b| {
        dispatch!(|simd| {
            let (a, b) = (simd.load(&a), simd.load(&b));
            let halves = a.shr::<i32>(20).i32_to_f32().fmul::<f32>(simd.splat(0.5f32));
            for a in [a, halves, halves.f32_to_f64()[0]] {
                arithmetic!(f32, a, b);
                arithmetic!(f64, a, b);
                check(&[a.i32_to_f32()], &[a], &[a], |x: i32, _| x as f32);
                check(&[a.f32_to_i32()], &[a], &[a], |x: f32, _| {
                    if x.abs() < 2f32.powi(31) { x.round_ties_even() as i32 } else { i32::MIN }
                });
                check(&a.i32_to_f64(), &[a], &[a], |x: i32, _| f64::from(x));
                check(&a.f32_to_f64(), &[a], &[a], |x: f32, _| f64::from(x));
                check(&a.f16_to_f32(), &[a], &[a], |x: f16, _| x.to_f32());
                check(&[a.f64_to_f32(b)], &[a, b], &[a, b], |x: f64, _| x as f32);
                check(&[a.f32_to_f16(b)], &[a, b], &[a, b], |x: f32, _| f16::from_f32(x));
            }
        })
    });
}

#[test]
fn moves_and_lookups() {
    on_every_tier(|x, y| {
        dispatch!(|simd| {
            let (a, b) = (simd.load(&x), simd.load(&y));
            let picked: Bytes = std::array::from_fn(|i| {
                if y[i] < 0x80 { x[i / 16 * 16 + usize::from(y[i] % 16)] } else { 0 }
            });
            assert_eq!(a.shuffle_bytes(b).to_bytes(), picked);
            let table: [u32; 8] = a.to_array();
            check(&[a.permute32(b)], &[b], &[b], |i: u32, _| table[i as usize % 8]);
            check(&[simd.gather(&table, b.shr::<i32>(28))], &[b], &[b], |i: i32, _| {
                table[((i >> 28) as u32).min(7) as usize]
            });
            let (shorts, longs): ([u16; 16], [u64; 4]) = (a.to_array(), a.to_array());
            check(&[simd.gather(&shorts, b.shr::<i16>(10))], &[b], &[b], |i: i16, _| {
                shorts[((i >> 10) as u16).min(15) as usize]
            });
            check(&[simd.gather(&longs, b.shr::<i64>(60))], &[b], &[b], |i: i64, _| {
                longs[((i >> 60) as u64).min(3) as usize]
            });
            check(&[simd.gather(&x, b.shr::<i8>(2))], &[b], &[b], |i: i8, _| {
                x[((i >> 2) as u8).min(31) as usize]
            });
            let wide = b.shr::<i16>(12).zip_in_halves::<u16>(simd.zero());
            check(&simd.gather_by_u16(&table, b.shr::<i16>(12)), &wide, &wide, |i: u32, _| {
                table[i.min(7) as usize]
            });
            let many = lanes::<u64>(&[a, b, a ^ b, a & b]);
            let resized = simd.load_resized::<u64, u16>(&many);
            assert!(lanes::<u16>(&[resized]).into_iter().eq(many.iter().map(|&long| long as u16)));
            let resized = simd.load_resized::<u8, u64>(&x);
            assert!(
                lanes::<i64>(&[resized])
                    .into_iter()
                    .eq(x[..4].iter().map(|&byte| i64::from(byte as i8)))
            );
            let (addends, sums) =
                (lanes::<u32>(&[b]), lanes::<u32>(&a.add_across_halves::<u32>(b)));
            for i in 0..4 {
                let middle = table[i].wrapping_add(addends[i]);
                let end = middle.wrapping_add(addends[4 + i]);
                assert_eq!([0, 4, 8, 12].map(|at| sums[at + i]), [table[i], middle, end, end]);
            }
            let chosen = (0..8).filter(|lane| y[0] >> lane & 1 == 1);
            let (mut dealt, mut mask) = ([0u32; 8], [0u32; 8]);
            for (lane, word) in chosen.clone().zip(lanes::<u16>(&[a])) {
                (dealt[lane], mask[lane]) = (word.into(), u32::MAX);
            }
            assert_eq!(lanes::<u32>(&[simd.expand_u16(x.first_chunk().unwrap(), y[0])]), dealt);
            assert_eq!(lanes::<u32>(&[simd.mask::<u32>(y[0].into())]), mask);
            assert_eq!(simd.mask::<u16>(table[0]).top_bits::<u16>(), table[0] & 0xFFFF);
            assert_eq!(simd.mask::<u8>(table[0]).top_bits::<u8>(), table[0]);
            let packed: Vec<u8> = chosen.flat_map(|lane| [x[4 * lane], x[4 * lane + 1]]).collect();
            assert_eq!(a.compress_u16(y[0])[..], [vec![0; 16 - packed.len()], packed].concat());
            let [low, high] = a.zip_in_halves::<u8>(simd.zero());
            assert_eq!(low.narrow_in_halves::<u8>(high).to_bytes(), x);
            let [low, high] = a.zip_in_halves::<u16>(simd.zero());
            assert_eq!(low.narrow_in_halves::<u16>(high).to_bytes(), x);
            check(&[a.fold::<u16>()], &[a], &[a], |x: i16, _| (x << 1) ^ (x >> 15));
            assert_eq!(a.fold::<u64>().unfold::<u64>().to_bytes(), x);
            check(
                &[a.order_floats::<u32>()],
                &[a],
                &[a],
                |x: i32, _| if x < 0 { x ^ i32::MAX } else { x },
            );
            assert_eq!(a.slide_in_halves::<0>(b).to_bytes(), x);
            assert_eq!(a.slide_in_halves::<16>(b).to_bytes(), y);
            let slid = [&x[3..16], &y[..3], &x[19..], &y[16..19]].concat();
            assert_eq!(a.slide_in_halves::<3>(b).to_bytes()[..], slid);
            assert_eq!(simd.load_halves(&x, &y).to_bytes()[..], [&x[..16], &y[..16]].concat());
            assert_eq!(simd.load_widened::<i8>(&x).to_bytes(), a.widen::<i8>()[0].to_bytes());
            assert_eq!(simd.splat(table[0]).to_bytes(), cast_slice::<_, u8>(&[table[0]; 8]));
            assert!(simd.zero().is_zero() && a.is_zero() == (x == [0; 32]));
            let mut stored = [0u8; 65];
            a.store(&mut stored[1..]);
            a.store_low(&mut stored[33..]);
            a.store_high(&mut stored[49..]);
            assert_eq!(stored[1..], [x, x].concat());
        })
    });
}

/// A shim between a kernel and its tier's function would be compiled for the base CPU, and the
/// kernel inside it would run ten times slower with the same results.
#[test]
fn a_kernel_runs_right_in_a_function_of_its_own_name() {
    for tier in Tier::available() {
        let trace = tier.scope(|| dispatch!(probe: |_simd| Backtrace::force_capture().to_string()));
        let name = format!("::probe::{tier}");
        let (inside, _) = trace.split_once(&name).unwrap_or_else(|| panic!("{name} in {trace}"));
        assert!(!inside.contains("call_once"), "{trace}");
    }
}
