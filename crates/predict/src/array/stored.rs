//! The bytes of a model: a list of numbers, each folded and then written as LEB128.
//!
//! The list has the type's code and the number of values. Unless that is zero, there follow the
//! layout's width, lanes, skew and gap, the kind of predictor, and its fields. A tap is its rows
//! and its columns, and a list starts with its length.

use crate::{Predictor, Stencil, Term};
use alloc::vec::Vec;
use floatpress_simd::Word;
use floatpress_simd::lanes::{Layout, Tap};

/// The base.
const NONE: i64 = 0;
/// The list of taps that are added, then the list of those that are subtracted.
const SUM: i64 = 1;
/// A list of three taps.
const MEDIAN: i64 = 2;
/// The shift, whether it sums floats, the list of taps, then each one's `leads` and weight.
const STENCIL: i64 = 3;

/// No grid takes more steps for each value, and a damaged layout must not claim memory for more.
const MOST_STEPS_PER_VALUE: usize = 3;

pub(super) fn write(code: i64, layout: Option<Layout>, predictor: &Predictor) -> Vec<u8> {
    let mut out = Writer(Vec::new());
    out.put([code]);
    let Some(layout) = layout else {
        out.put([0]);
        return out.0;
    };
    let sizes = [layout.count(), layout.width(), layout.lanes(), layout.skew(), layout.gap()];
    out.put(sizes.map(|size| size as i64));
    match predictor {
        &Predictor::None(base) => out.put([NONE, base as i64]),
        Predictor::Sum(plus, minus) => {
            out.put([SUM]);
            out.taps(plus);
            out.taps(minus);
        }
        Predictor::Median(taps) => {
            out.put([MEDIAN]);
            out.taps(taps);
        }
        Predictor::Stencil(Stencil { terms, shift, float }) => {
            out.put([STENCIL, (*shift).into(), (*float).into()]);
            out.taps(&predictor.taps());
            out.put(terms.iter().flat_map(|term| [term.leads.into(), term.weight]));
        }
    }
    out.0
}

pub(super) fn read(code: i64, bytes: &[u8]) -> Option<(Option<Layout>, Predictor)> {
    let mut input = Reader(bytes);
    input.take::<i64>().filter(|&stored| stored == code)?;
    let count: usize = input.take()?;
    if count == 0 {
        return input.0.is_empty().then_some((None, Predictor::Sum(Vec::new(), Vec::new())));
    }
    let layout = Layout::new(count, input.take()?, input.take()?, input.take()?, input.take()?)
        .filter(|layout| layout.steps() <= MOST_STEPS_PER_VALUE * count)?;
    let predictor = match input.take()? {
        NONE => Predictor::None(input.take::<i64>()? as u64),
        SUM => Predictor::Sum(input.taps()?, input.taps()?),
        MEDIAN => Predictor::Median(input.taps()?.try_into().ok()?),
        STENCIL => {
            let (shift, float, taps) = (input.take()?, input.flag()?, input.taps()?);
            let term = |tap| Some(Term { tap, leads: input.flag()?, weight: input.take()? });
            let terms = taps.into_iter().map(term).collect::<Option<_>>()?;
            Predictor::Stencil(Stencil { terms, shift, float })
        }
        _ => return None,
    };
    input.0.is_empty().then_some((Some(layout), predictor))
}

/// The bit of a byte that says that another follows.
const MORE: u8 = 0x80;

struct Writer(Vec<u8>);

impl Writer {
    fn put(&mut self, numbers: impl IntoIterator<Item = i64>) {
        for number in numbers {
            let mut rest = (number as u64).fold();
            while rest >= MORE.into() {
                self.0.push(rest as u8 | MORE);
                rest >>= 7;
            }
            self.0.push(rest as u8);
        }
    }

    fn taps(&mut self, taps: &[Tap]) {
        self.put([taps.len() as i64]);
        self.put(taps.iter().flat_map(|tap| [tap.rows.into(), tap.columns.into()]));
    }
}

struct Reader<'a>(&'a [u8]);

impl Reader<'_> {
    fn take<T: TryFrom<i64>>(&mut self) -> Option<T> {
        let mut folded = 0u64;
        for shift in (0..u64::BITS).step_by(7) {
            let byte = *self.0.split_off_first()?;
            folded |= u64::from(byte & !MORE) << shift;
            if byte & MORE == 0 {
                return T::try_from(folded.unfold() as i64).ok();
            }
        }
        None
    }

    fn flag(&mut self) -> Option<bool> {
        self.take::<u8>().filter(|&flag| flag <= 1).map(|flag| flag == 1)
    }

    fn taps(&mut self) -> Option<Vec<Tap>> {
        (0..self.take::<u8>()?).map(|_| Some(Tap::at(self.take()?, self.take()?))).collect()
    }
}
