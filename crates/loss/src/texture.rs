//! Trades the quality of a texture's blocks for size. They are then stored like any others.

use crate::report::{BlockBits, LossReport};
use crate::trial::Trial;
use floatpress_codec::{Chunk, Encode, Error, Result, Role};
use floatpress_texture::Format;
use floatpress_texture::rdo::{Metric, Optimizer};

/// The 8-bit values that so many bytes of blocks hold.
pub(crate) fn values(format: Format, bytes: u64) -> u64 {
    bytes / format.block_bytes() as u64 * 16 * format.channels() as u64
}

pub(crate) fn encode(
    inner: &mut dyn Encode,
    chunk: Chunk,
    format: Format,
    lambda: f64,
    metric: Metric,
) -> Result<Option<Trial>> {
    let columns = match *chunk.spec.shape {
        [.., columns, bytes] if bytes == format.block_bytes() => columns,
        _ => return Err(Error::usage("lambda needs chunks that hold whole blocks of a texture")),
    };
    let (mut blocks, mut payload) = (chunk.data.to_vec(), Vec::new());
    let optimizer = Optimizer::new(format, lambda).map_err(Error::usage)?.metric(metric);
    let optimizer = optimizer.signed(Format::is_signed(chunk.type_name));
    let done = optimizer.optimize(&mut blocks, columns).map_err(Error::usage)?;
    inner.encode(Chunk { data: &blocks, ..chunk }, Role::Values, &mut payload)?;
    let report = LossReport {
        max_error: done.max_error.into(),
        absolute_error: done.absolute_error as f64,
        squared_error: done.squared_error as f64,
        blocks: vec![BlockBits::unplaced(
            columns,
            done.block_bits.into_iter().map(f32::from).collect(),
        )],
        ..LossReport::default()
    };
    Ok(Some(Trial::new(payload, report)))
}
