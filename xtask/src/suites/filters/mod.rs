//! Suite `filters`: the published tables of sizes, the speed of the inverse filters, and the
//! codecs that are built on them.

mod codecs;
mod inverse;
mod sizes;

use crate::bench::Bench;
use crate::input::{Input, Kind, of_kind};

pub fn run(bench: &mut Bench, inputs: &[Input]) -> anyhow::Result<()> {
    let arrays = of_kind(inputs, Kind::Array);
    sizes::run(bench, &arrays)?;
    codecs::run(bench, &arrays)?;
    inverse::run(bench)
}
