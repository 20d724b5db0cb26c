//! Suite `lossy`: the maps, absolute bounds, a large volume, and size against error as λ grows.

mod bounds;
mod lambda;
mod maps;
mod outcome;
mod volume;

use anyhow::Result;
use floatpress::ElementType;

use crate::bench::Bench;
use crate::input::{Input, Kind, of_kind};

pub fn run(bench: &mut Bench, inputs: &[Input]) -> Result<()> {
    let mut floats = of_kind(inputs, Kind::Array);
    // `max` is slow, and the built-in set must end soon.
    floats.retain(|input| {
        if bench.synthetic { input.element == ElementType::F32 } else { input.element.is_float() }
    });
    maps::run(bench, &floats)?;
    bounds::run(bench, &floats)?;
    volume::run(bench)?;
    lambda::field(bench)?;
    lambda::textures(bench, &of_kind(inputs, Kind::Texture))
}
