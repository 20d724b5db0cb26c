//! Suite `texture`: whole .dds files as they are, split, and through the full pipeline.

use std::ops::Range;

use anyhow::{Result, ensure};
use floatpress::texture::bc7::{self, Step};
use floatpress::texture::{Format, join, split};
use floatpress::{Decoder, Encoder, Options};
use floatpress_report::Table;

use crate::bench::Bench;
use crate::figures::{Row, cell, geometric_mean};
use crate::input::{Input, Kind, of_kind};
use crate::timing::best_seconds;

/// A file whose surfaces are blocks that have a split.
struct Texture<'a> {
    input: &'a Input,
    format: Format,
    blocks: Range<usize>,
}

pub fn run(bench: &mut Bench, inputs: &[Input]) -> Result<()> {
    let textures: Vec<_> =
        of_kind(inputs, Kind::Texture).into_iter().filter_map(Texture::of).collect();
    if textures.is_empty() {
        bench.note("There are no BC1 to BC5 or BC7 textures.");
        return Ok(());
    }
    let codecs = ["plain+lz4", "split+lz4", "plain+zstd3", "split+zstd3", "floatpress-default"];
    let others = ["default / zstd3 size", "default / zstd3 decode speed"];
    let mut sizes = Table::new("Packed bytes", ["file"].iter().chain(&codecs).chain(&others));
    let mut kernels = Table::new("Speed over memcpy's", ["file", "split", "join"]);
    let mut steps = Table::new(
        "BC7 size over plain zstd 3, with zstd 3 on each plane",
        ["file", "group", "separate", "subtract"],
    );
    let mut shares = Vec::new();
    for texture in &textures {
        let input = texture.input;
        let rows = [
            plain(input, Backend::Lz4)?,
            texture.split(Backend::Lz4, Step::Group)?,
            plain(input, Backend::Zstd)?,
            texture.split(Backend::Zstd, Step::Subtract)?,
            full_pipeline(input)?,
        ];
        rows.iter().for_each(|row| bench.record(row));
        let size = |row: &Row| row.packed_bytes.unwrap_or(0) as f64;
        let [_, _, zstd, subtracted, full] = &rows;
        let speed = full.decode_mb_s.zip(zstd.decode_mb_s).map(|(ours, theirs)| ours / theirs);
        let share = |row: &Row| cell(size(row) / size(zstd), 3);
        let name = || [input.file.clone()].into_iter();
        sizes.row(
            name()
                .chain(rows.iter().map(|row| cell(size(row), 0)))
                .chain([share(full), cell(speed, 2)]),
        );
        shares.push((texture.format, size(full) / size(zstd)));
        if texture.format == Format::Bc7 {
            let grouped = texture.split(Backend::Zstd, Step::Group)?;
            let separated = texture.split(Backend::Zstd, Step::Separate)?;
            steps.row(name().chain([&grouped, &separated, subtracted].map(share)));
        } else {
            kernels.row(name().chain(texture.kernel_speeds().map(|speed| cell(speed, 2))));
        }
    }
    [sizes, kernels, steps].iter().for_each(|table| bench.table(table));
    for format in Format::ALL {
        let own = shares.iter().filter(|(other, _)| other == format).map(|&(_, share)| share);
        if let Some(mean) = geometric_mean(own) {
            let number = format.number();
            bench.note(&format!(
                "BC{number} at default is {mean:.3} of plain zstd 3 (geometric mean)."
            ));
        }
    }
    Ok(())
}

#[derive(Clone, Copy)]
enum Backend {
    Lz4,
    Zstd,
}

impl Backend {
    fn name(self) -> &'static str {
        match self {
            Self::Lz4 => "lz4",
            Self::Zstd => "zstd3",
        }
    }

    fn pack(self, bytes: &[u8]) -> Result<Vec<u8>> {
        Ok(match self {
            Self::Lz4 => lz4_flex::compress(bytes),
            Self::Zstd => zstd::bulk::compress(bytes, 3)?,
        })
    }

    /// Unpacks the parts end to end.
    fn unpack(
        self,
        zstd: &mut zstd::bulk::Decompressor,
        parts: &[Vec<u8>],
        out: &mut [u8],
    ) -> Result<()> {
        let mut at = 0;
        for part in parts {
            at += match self {
                Self::Lz4 => lz4_flex::decompress_into(part, &mut out[at..])?,
                Self::Zstd => zstd.decompress_to_buffer(part, &mut out[at..])?,
            };
        }
        Ok(())
    }
}

/// Times both directions and checks the round trip.
fn measure<P>(
    input: &Input,
    codec: &str,
    mut encode: impl FnMut() -> Result<(usize, P)>,
    mut decode: impl FnMut(&P, &mut [u8]) -> Result<()>,
) -> Result<Row> {
    let (size, packed) = encode()?;
    let mut out = vec![0; input.data.len()];
    decode(&packed, &mut out)?;
    ensure!(out == input.data, "{} does not round-trip under {codec}", input.file);
    let row = input.row(codec).packed(size).encode_seconds(best_seconds(encode));
    Ok(row.decode_seconds(best_seconds(|| decode(&packed, &mut out))))
}

fn plain(input: &Input, backend: Backend) -> Result<Row> {
    let mut zstd = zstd::bulk::Decompressor::new()?;
    measure(
        input,
        &format!("plain+{}", backend.name()),
        || backend.pack(&input.data).map(|packed| (packed.len(), [packed])),
        |packed, out| backend.unpack(&mut zstd, packed, out),
    )
}

fn full_pipeline(input: &Input) -> Result<Row> {
    let mut encoder = Encoder::new(Options::new().threads(1));
    let mut decoder = Decoder::new().threads(1);
    let encode = || {
        let mut packed = Vec::new();
        encoder.encode_file(&input.data, &mut packed)?;
        Ok((packed.len(), packed))
    };
    measure(input, "floatpress-default", encode, |packed, out| {
        decoder.decode_into(packed, out)?;
        Ok(())
    })
}

impl<'a> Texture<'a> {
    fn of(input: &'a Input) -> Option<Self> {
        let arrays = floatpress_formats::scan_bytes(&input.data).arrays;
        let (first, last) = (arrays.first()?, arrays.last()?);
        let format = Format::from_name(first.type_name.as_deref()?);
        let format = format.filter(|&format| format != Format::Bc6h)?;
        Some(Self { input, format, blocks: first.offset as usize..last.range().end as usize })
    }

    /// Splits all surfaces at once and packs each plane alone. Other bytes count at their size.
    fn split(&self, backend: Backend, last_step: Step) -> Result<Row> {
        let (file, format) = (&self.input.data, self.format);
        let blocks = &file[self.blocks.clone()];
        let count = blocks.len() / format.block_bytes();
        let (mut planes, mut unpacked) = (vec![0; blocks.len()], Vec::new());
        let mut zstd = zstd::bulk::Decompressor::new()?;
        let encode = || {
            let (plan, lengths): (_, Vec<_>) = if format == Format::Bc7 {
                let plan = bc7::split(blocks, last_step, &mut planes)?;
                let shapes = plan.plane_shapes().into_iter();
                (Some(plan), shapes.map(|[count, size]| count * size).collect())
            } else {
                split(format, blocks, &mut planes)?;
                (None, format.fields().iter().map(|field| field.bytes() * count).collect())
            };
            let (mut parts, mut at) = (Vec::new(), 0);
            for length in lengths {
                parts.push(backend.pack(&planes[at..at + length])?);
                at += length;
            }
            let framing = 4 * parts.len() + plan.as_ref().map_or(0, |plan| plan.to_bytes().len());
            let size =
                parts.iter().map(Vec::len).sum::<usize>() + framing + file.len() - blocks.len();
            Ok((size, (plan, parts, at)))
        };
        measure(
            self.input,
            &format!("split+{}", backend.name()),
            encode,
            |(plan, parts, length), out| {
                unpacked.resize(*length, 0);
                backend.unpack(&mut zstd, parts, &mut unpacked)?;
                for others in [0..self.blocks.start, self.blocks.end..file.len()] {
                    out[others.clone()].copy_from_slice(&file[others]);
                }
                let blocks = &mut out[self.blocks.clone()];
                Ok(match plan {
                    Some(plan) => {
                        let (mut rest, shapes) = (&unpacked[..], plan.plane_shapes().into_iter());
                        let planes =
                            shapes.filter_map(|[count, size]| rest.split_off(..count * size));
                        bc7::join(plan, &planes.collect::<Vec<_>>(), blocks)
                    }
                    None => join(format, &unpacked, blocks),
                }?)
            },
        )
    }

    /// The speeds of the split and its inverse over that of a copy.
    fn kernel_speeds(&self) -> [f64; 2] {
        let blocks = &self.input.data[self.blocks.clone()];
        let (mut planes, mut out) = (vec![0; blocks.len()], vec![0; blocks.len()]);
        let copy = best_seconds(|| std::hint::black_box(&mut planes).copy_from_slice(blocks));
        let forward = best_seconds(|| split(self.format, blocks, &mut planes));
        [copy / forward, copy / best_seconds(|| join(self.format, &planes, &mut out))]
    }
}
