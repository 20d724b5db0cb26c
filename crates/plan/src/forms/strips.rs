//! Cuts a wide image into upright strips, so that each part of it gets its own ranks, predictors
//! and tables.

use crate::contest::Contest;
use crate::nested::{Inner, Search};
use crate::settings::Settings;
use floatpress_codec::{Chunk, Encode, Result, Role, groups, view};
use floatpress_simd::Buffer;

/// A narrower strip, or one of fewer pixels, loses more at its edge and in its tables than it gains.
const NARROWEST: usize = 256;
const FEWEST_PIXELS: usize = 48 << 10;
const MOST_STRIPS: usize = 8;

/// The scout must find them to save one byte in so many.
const SAVES_ONE_IN: usize = 400;

/// The cycles that putting a value in its place takes.
const CYCLES: f64 = 0.5;

/// Enters an image in strips, if a quicker effort gains from them.
pub(crate) fn enter(scratch: &mut Buffer, inner: &mut Inner, contest: &mut Contest) -> Result<()> {
    let (chunk, settings) = (contest.chunk, contest.settings);
    let Some(scout) = settings.effort.forms.as_ref().and_then(|forms| forms.strip_scout) else {
        return Ok(());
    };
    let axes = chunk.spec.shape.len() - usize::from(chunk.spec.channels() > 1);
    let &[rows, columns] = &chunk.spec.shape[..axes] else { return Ok(()) };
    let strips = (columns / NARROWEST).min(rows * columns / FEWEST_PIXELS).min(MOST_STRIPS);
    if strips < 2 {
        return Ok(());
    }
    let width = |strip: usize| ((columns + strip) / strips) as u32;
    let recipe = groups::Recipe {
        axes,
        groups: (0..strips as u8).cycle().take(rows * strips).collect(),
        lengths: (0..strips).map(width).cycle().take(rows * strips).collect(),
    };
    let (quick, mut whole, mut cut) =
        (Settings { effort: scout(), ..*settings }, Vec::new(), Vec::new());
    inner.planner.search(Search::Native, chunk, &quick, &mut whole)?;
    let scouting = &mut Inner { planner: inner.planner, settings: quick };
    write(&recipe, scratch, chunk, Search::Native, scouting, &mut cut)?;
    if cut.len() < whole.len() - whole.len() / SAVES_ONE_IN {
        contest.enter_form(CYCLES, |out| {
            inner.nesting_twice(|inner| write(&recipe, scratch, chunk, Search::Uniform, inner, out))
        })?;
    }
    Ok(())
}

/// Appends the strips as groups of pixels, each with a view that gives it its rows back.
fn write(
    recipe: &groups::Recipe,
    scratch: &mut Buffer,
    chunk: Chunk,
    search: Search,
    inner: &mut Inner,
    out: &mut Vec<u8>,
) -> Result<()> {
    let mut inner = inner.searching(search);
    let mut with_rows = |group: Chunk, role: Role, out: &mut Vec<u8>| {
        if role != Role::Values {
            return inner.encode(group, role, out);
        }
        let mut shape = chunk.spec.shape.to_vec();
        shape[1] = group.spec.shape[0] / shape[0];
        view::Recipe::shaped(shape).write(&mut view::Scratch::default(), group, &mut inner, out)
    };
    recipe.write(scratch, chunk, &mut with_rows, out)
}
