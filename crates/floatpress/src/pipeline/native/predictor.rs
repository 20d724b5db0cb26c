//! How a predictor is stored.

use crate::pipeline::wire::{Input, put_signed, put_varint};
use crate::{Error, Result};
use floatpress_predict::{Predictor, Stencil, Term};
use floatpress_simd::lanes::Tap;

/// The first number of a tap also holds its plane, and whether it leads a group.
fn put_tap(out: &mut Vec<u8>, tap: Tap, leads: bool) {
    put_varint(out, u64::from(tap.rows) << 5 | u64::from(tap.planes) << 1 | u64::from(leads));
    put_signed(out, tap.columns.into());
}

fn read_tap(input: &mut Input) -> Result<(Tap, bool)> {
    let first = input.varint()?;
    let (Ok(rows), Ok(columns)) = (u32::try_from(first >> 5), i32::try_from(input.signed()?))
    else {
        return Err(Error::damaged("a predictor looks too far"));
    };
    Ok((Tap { planes: (first >> 1 & 15) as u8, rows, columns }, first & 1 == 1))
}

pub(super) fn write(predictor: &Predictor, out: &mut Vec<u8>) -> Result<()> {
    match predictor {
        &Predictor::None(base) => {
            out.push(0);
            put_signed(out, base as i64);
            return Ok(());
        }
        Predictor::Sum(plus, minus) => out.extend([1, plus.len() as u8, minus.len() as u8]),
        Predictor::Median(_) => out.push(2),
        Predictor::Stencil(stencil) => {
            out.extend([
                3 + u8::from(stencil.float),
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
        0 => Predictor::None(input.signed()? as u64),
        1 => {
            let [plus, minus] = input.array()?;
            let mut taps = |count: u8| (0..count).map(|_| tap(input)).collect::<Result<_>>();
            Predictor::Sum(taps(plus)?, taps(minus)?)
        }
        2 => Predictor::Median([tap(input)?, tap(input)?, tap(input)?]),
        kind @ (3 | 4) => {
            let [shift, count] = input.array()?;
            let terms = (0..count).map(|_| {
                let (tap, leads) = read_tap(input)?;
                Ok(Term { tap, leads, weight: input.signed()? })
            });
            Predictor::Stencil(Stencil {
                terms: terms.collect::<Result<_>>()?,
                shift: shift.into(),
                float: kind == 4,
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
