//! Suite `chunks`: one call for each tile of an array, as Zarr and HDF5 use a codec.

use anyhow::{Context, Result, ensure};
use floatpress::{Array, Decoder, Encoder, Level, Options};
use floatpress_report::Table;

use crate::bench::Bench;
use crate::figures::{Row, cell, geometric_mean};
use crate::input::{Input, Kind, of_kind};
use crate::ours;
use crate::tiles::{SIZES, tiles};

/// Each level, and the peer that it is held against.
const LEVELS: [(Level, &str, &str); 2] =
    [(Level::Default, "floatpress-default", "pco"), (Level::Fast, "floatpress-fast", "blosc2-lz4")];

pub fn run(bench: &mut Bench, inputs: &[Input]) -> Result<()> {
    let arrays = of_kind(inputs, Kind::Array);
    let title = format!("Geometric means over tiles of {} arrays, one thread", arrays.len());
    let mut table = Table::new(
        title,
        [
            "chunk",
            "codec",
            "ratio",
            "encode MB/s",
            "decode MB/s",
            "peer",
            "its ratio",
            "encode / peer",
            "decode / peer",
        ],
    );
    for (size, most_bytes) in SIZES {
        for (level, name, peer) in LEVELS {
            let (mut own, mut theirs) = (Vec::new(), Vec::new());
            for array in &arrays {
                let tiles = tiles(array, most_bytes);
                let data = tiles.iter().flat_map(|tile| &tile.data).copied().collect::<Vec<_>>();
                let joined = Input::array(
                    &format!("{}@{size}", array.file),
                    array.element,
                    &[data.len() / array.element.size()],
                    data,
                );
                let lengths: Vec<usize> = tiles.iter().map(|tile| tile.data.len()).collect();
                own.push(Some(measure(&tiles, joined.row(name), level)?));
                theirs.push(bench.peers.measure_chunks(peer, &joined, &lengths));
            }
            own.iter().chain(&theirs).flatten().for_each(|row| bench.record(row));
            let [[ratio, encode, decode], theirs] = [own, theirs].map(|rows| means(&rows));
            let over = |own: Option<f64>, theirs: Option<f64>| {
                cell(own.zip(theirs).map(|(own, theirs)| own / theirs), 2)
            };
            table.row([
                size.into(),
                name.into(),
                cell(ratio, 3),
                cell(encode, 0),
                cell(decode, 0),
                peer.into(),
                cell(theirs[0], 3),
                over(encode, theirs[1]),
                over(decode, theirs[2]),
            ]);
        }
    }
    bench.table(&table);
    Ok(())
}

/// The ratio and both speeds, unless a row is missing.
fn means(rows: &[Option<Row>]) -> [Option<f64>; 3] {
    let figures: [fn(&Row) -> Option<f64>; 3] =
        [Row::ratio, |row| row.encode_mb_s, |row| row.decode_mb_s];
    figures.map(|figure| {
        geometric_mean(rows.iter().map(|row| figure(row.as_ref()?)).collect::<Option<Vec<_>>>()?)
    })
}

/// Completes `row` with a round trip of each tile, through one encoder and one decoder.
fn measure(tiles: &[Input], row: Row, level: Level) -> Result<Row> {
    let (mut encoder, mut decoder) =
        (Encoder::new(Options::new().level(level).threads(1)), Decoder::new().threads(1));
    let (mut packed, context) =
        (vec![Vec::new(); tiles.len()], || format!("{} on {:?}", row.codec, row.file));
    let encode_seconds = ours::best_of_successes(|| {
        tiles.iter().zip(&mut packed).try_for_each(|(tile, packed)| {
            encoder.encode(Array::new(&tile.data, tile.element, &tile.shape), packed)
        })
    })
    .with_context(context)?;
    let mut restored: Vec<_> = tiles.iter().map(|tile| vec![1; tile.data.len()]).collect();
    let decode_seconds = ours::best_of_successes(|| {
        packed
            .iter()
            .zip(&mut restored)
            .try_for_each(|(packed, out)| decoder.decode_into(packed, out))
    })
    .with_context(context)?;
    ensure!(
        restored.iter().eq(tiles.iter().map(|tile| &tile.data)),
        "{}: the round trip changed the data",
        context()
    );
    Ok(row
        .packed(packed.iter().map(Vec::len).sum())
        .encode_seconds(encode_seconds)
        .decode_seconds(decode_seconds))
}
