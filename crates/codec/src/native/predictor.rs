//! How a predictor is stored.

use crate::wire::{Input, put_signed, put_varint};
use crate::{Error, Result};
use floatpress_predict::{Predictor, Stencil, Term};
use floatpress_simd::lanes::Tap;

/// The first byte of a predictor.
const NONE: u8 = 0;
const SUM: u8 = 1;
const MEDIAN: u8 = 2;
const STENCIL: u8 = 3;
const FLOAT_STENCIL: u8 = 4;

/// The first number of a tap holds whether it leads a group, then its planes, then its rows.
const LEADS: u64 = 1;
const PLANES_SHIFT: u32 = 1;
const ROWS_SHIFT: u32 = 5;

pub(super) fn put_tap(out: &mut Vec<u8>, tap: Tap, leads: bool) {
    put_varint(
        out,
        u64::from(tap.rows) << ROWS_SHIFT
            | u64::from(tap.planes) << PLANES_SHIFT
            | u64::from(leads),
    );
    put_signed(out, tap.columns.into());
}

pub(super) fn read_tap(input: &mut Input) -> Result<(Tap, bool)> {
    let first = input.varint()?;
    let (Ok(rows), Ok(columns)) =
        (u32::try_from(first >> ROWS_SHIFT), i32::try_from(input.signed()?))
    else {
        return Err(Error::damaged("a predictor looks too far"));
    };
    let planes = ((first % (1 << ROWS_SHIFT)) >> PLANES_SHIFT) as u8;
    Ok((Tap { planes, rows, columns }, first & LEADS != 0))
}

pub(super) fn write(predictor: &Predictor, out: &mut Vec<u8>) -> Result<()> {
    match predictor {
        &Predictor::None(base) => {
            out.push(NONE);
            put_signed(out, base as i64);
            return Ok(());
        }
        Predictor::Sum(plus, minus) => out.extend([SUM, plus.len() as u8, minus.len() as u8]),
        Predictor::Median(_) => out.push(MEDIAN),
        Predictor::Stencil(stencil) => {
            out.extend([
                if stencil.float { FLOAT_STENCIL } else { STENCIL },
                stencil.shift as u8,
                stencil.terms.len() as u8,
            ]);
            for term in &stencil.terms {
                put_tap(out, term.tap, term.leads);
                put_signed(out, term.weight);
            }
            return Ok(());
        }
        other => return Err(Error::unsupported(format_args!("the predictor {other:?}"))),
    }
    predictor.taps().into_iter().for_each(|tap| put_tap(out, tap, false));
    Ok(())
}

pub(super) fn read(input: &mut Input) -> Result<Predictor> {
    let tap = |input: &mut Input| Ok(read_tap(input)?.0);
    Ok(match input.byte()? {
        NONE => Predictor::None(input.signed()? as u64),
        SUM => {
            let [plus, minus] = input.array()?;
            let mut taps = |count: u8| (0..count).map(|_| tap(input)).collect::<Result<_>>();
            Predictor::Sum(taps(plus)?, taps(minus)?)
        }
        MEDIAN => Predictor::Median([tap(input)?, tap(input)?, tap(input)?]),
        kind @ (STENCIL | FLOAT_STENCIL) => {
            let [shift, count] = input.array()?;
            let terms = (0..count).map(|_| {
                let (tap, leads) = read_tap(input)?;
                Ok(Term { tap, leads, weight: input.signed()? })
            });
            Predictor::Stencil(Stencil {
                terms: terms.collect::<Result<_>>()?,
                shift: shift.into(),
                float: kind == FLOAT_STENCIL,
            })
        }
        other => return Err(Error::unsupported(format_args!("predictor {other}"))),
    })
}

pub(super) fn name(predictor: &Predictor) -> String {
    match (predictor, predictor.taps().len()) {
        (_, 0) => "bins".into(),
        (Predictor::Sum(..), 1) => "delta".into(),
        (Predictor::Sum(..), taps) => format!("fixed{taps}"),
        (Predictor::Median(_), _) => "median".into(),
        (_, taps) if predictor.is_float() => format!("float-stencil{taps}"),
        (_, taps) => format!("stencil{taps}"),
    }
}
