//! Suite `filters`.

use crate::bench::Bench;
use crate::input::Input;

pub fn run(bench: &mut Bench, _: &[Input]) -> anyhow::Result<()> {
    bench.note("This suite has no measurements yet.");
    Ok(())
}
