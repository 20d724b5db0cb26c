//! Integers in lanes under a network for each plane, which also names the table of each residual.

use super::assemble::Output;
use super::lanes::{read_layout, write_layout};
use super::plane::Plane;
use super::predictor::{put_tap, read_tap};
use super::widths::resize;
use crate::budget::Budget;
use crate::wire::{Input, put_block_with, put_signed};
use crate::{Error, Result};
use floatpress_entropy::keyed;
use floatpress_predict::network::{Network, Runner, Step, Unit};
use floatpress_simd::lanes::{LANES, Layout};
use floatpress_simd::{Buffer, Word, transpose};

/// The steps that are taken at a time. Not a power of two, which would alias in the cache.
const BATCH: usize = 272;

/// The integers of a chunk in their lanes, ready to be shown to networks.
pub struct Dealt {
    layout: Layout,
    /// For each plane, its places and the lanes that are live in each step.
    planes: Vec<(Vec<u32>, Vec<u32>)>,
}

impl Dealt {
    /// Deals `integers`, which are those of `planes`, one after another.
    pub fn new(layout: Layout, integers: &[u32], planes: &[Plane]) -> Self {
        let deal = |(integers, plane): (&[u32], &Plane)| {
            let (mut dealt, mut live) = (vec![0; layout.steps() * LANES], Vec::new());
            layout.deal(integers, &mut dealt);
            layout.live_lanes(&plane.holes.runs, &mut live);
            (dealt, live)
        };
        Self {
            layout,
            planes: integers.chunks_exact(layout.count()).zip(planes).map(deal).collect(),
        }
    }

    /// The places of a plane that hold an integer.
    pub fn live(&self, plane: usize) -> usize {
        self.planes[plane].1.iter().map(|live| live.count_ones() as usize).sum()
    }

    /// Runs a network on each plane, and calls `visit` with the plane, step, lane and integer of
    /// each live place.
    pub fn run(&mut self, networks: &[Network], mut visit: impl FnMut(usize, &Step, usize, u32)) {
        let mut runner = Runner::default();
        runner.reset(self.layout, networks, BATCH);
        for start in (0..self.layout.steps()).step_by(BATCH) {
            let end = self.layout.steps().min(start + BATCH);
            for (plane, (network, (dealt, live))) in
                networks.iter().zip(&mut self.planes).enumerate()
            {
                let (live, dealt) = (&live[start..end], &mut dealt[start * LANES..end * LANES]);
                runner.run(network, plane, start, live, dealt, &mut |at, step, values| {
                    let lanes = (0..LANES).filter(|lane| live[at] >> lane & 1 == 1);
                    lanes.for_each(|lane| visit(plane, step, lane, values[lane]));
                });
            }
        }
    }

    /// Appends the layout, and each plane under its network.
    pub fn write(&mut self, networks: &[Network], out: &mut Vec<u8>) -> Result<()> {
        let mut coded = vec![(Vec::new(), Vec::new()); networks.len()];
        self.run(networks, |plane, step, lane, value| {
            coded[plane].0.push(step.keys[lane] as u16);
            coded[plane].1.push(step.residual(lane, value));
        });
        write_layout(self.layout, out);
        networks.iter().zip(&coded).try_for_each(|(network, (keys, residuals))| {
            write_network(network, out);
            put_block_with(out, |out| {
                keyed::encode(keys, residuals, out);
                Ok(())
            })
        })
    }
}

fn write_network(network: &Network, out: &mut Vec<u8>) {
    let counts = [network.terms.len(), network.shown, network.errors.len(), network.units.len()];
    out.extend(counts.map(|count| count as u8));
    for &(tap, weight) in &network.terms {
        put_tap(out, tap, false);
        put_signed(out, weight.into());
    }
    for &(tap, weight) in &network.errors {
        put_tap(out, tap, false);
        out.push(weight);
    }
    out.push(network.spread);
    [network.centre]
        .iter()
        .chain(&network.biases)
        .for_each(|&number| put_signed(out, number.into()));
    for unit in &network.units {
        out.extend_from_slice(bytemuck::cast_slice(&unit.weights));
        [unit.bias].iter().chain(&unit.outputs).for_each(|&number| put_signed(out, number.into()));
    }
}

fn read_network(input: &mut Input) -> Result<Network> {
    let number = |input: &mut Input| {
        i32::try_from(input.signed()?)
            .map_err(|_| Error::damaged("a network's weight exceeds 32 bits"))
    };
    let [terms, shown, errors, units] = input.array()?;
    let mut network = Network {
        terms: (0..terms)
            .map(|_| Ok((read_tap(input)?.0, number(input)?)))
            .collect::<Result<_>>()?,
        shown: shown.into(),
        errors: (0..errors)
            .map(|_| Ok((read_tap(input)?.0, input.byte()?)))
            .collect::<Result<_>>()?,
        spread: input.byte()?,
        centre: number(input)?,
        biases: [number(input)?, number(input)?],
        units: Vec::new(),
    };
    for _ in 0..units {
        let weights = bytemuck::cast_slice(input.take(network.inputs())?).to_vec();
        network.units.push(Unit {
            weights,
            bias: number(input)?,
            outputs: [number(input)?, number(input)?],
        });
    }
    Ok(network)
}

struct Header<'a> {
    layout: Layout,
    networks: Vec<Network>,
    blocks: Vec<&'a [u8]>,
}

impl<'a> Header<'a> {
    fn read(input: &mut Input<'a>, planes: usize, count: usize, bits: u32) -> Result<Self> {
        if bits > u32::BITS {
            return Err(Error::damaged("a chunk's integers are too wide for a network"));
        }
        let (layout, mut networks, mut blocks) =
            (read_layout(input, planes, count)?, Vec::new(), Vec::new());
        for plane in 0..planes {
            let network = read_network(input)?;
            if !network.is_valid(layout, plane) {
                return Err(Error::damaged("a network is invalid"));
            }
            networks.push(network);
            blocks.push(input.block()?);
        }
        Ok(Self { layout, networks, blocks })
    }
}

pub(super) fn describe(
    input: &mut Input,
    planes: usize,
    count: usize,
    bits: u32,
) -> Result<Vec<String>> {
    let name = |network: &Network| format!("{}x{}", network.inputs(), network.units.len());
    Ok(Header::read(input, planes, count, bits)?.networks.iter().map(name).collect())
}

#[derive(Default)]
pub(super) struct Reader {
    runner: Runner,
    live: Vec<Vec<u32>>,
    dealt: Buffer,
    narrowed: Buffer,
    rows: Buffer,
}

impl Reader {
    pub fn read<W: Word>(
        &mut self,
        input: &mut Input,
        budget: &mut Budget,
        output: &mut Output,
    ) -> Result<()> {
        let planes = output.varying().count();
        let Header { layout, networks, blocks } =
            Header::read(input, planes, output.records(), W::BITS)?;
        self.runner.reset(layout, &networks, BATCH);
        budget.spend(self.runner.scratch_bytes())?;
        self.live.resize_with(planes, Vec::new);
        let mut decoders = Vec::new();
        for ((block, plane), live) in blocks.into_iter().zip(output.varying()).zip(&mut self.live) {
            let decoder = keyed::Decoder::new(block).map_err(Error::damaged)?;
            budget.spend(decoder.scratch_bytes() + size_of::<u32>() * layout.steps())?;
            layout.live_lanes(&plane.holes.runs, live);
            decoders.push(decoder);
        }
        let rows = self.rows.take::<W>(planes * LANES * BATCH);
        for start in (0..layout.steps()).step_by(BATCH) {
            let steps = BATCH.min(layout.steps() - start);
            let (dealt, narrowed) =
                (self.dealt.take::<u32>(steps * LANES), self.narrowed.take::<W>(steps * LANES));
            for (plane, rows) in rows.chunks_exact_mut(LANES * BATCH).enumerate() {
                let (live, decoder) =
                    (&self.live[plane][start..start + steps], &mut decoders[plane]);
                self.runner.run(
                    &networks[plane],
                    plane,
                    start,
                    live,
                    dealt,
                    &mut |at, step, values| {
                        decoder.decode(live[at], &step.keys, values);
                        step.restore(values);
                    },
                );
                resize(dealt, 0, narrowed);
                transpose(narrowed, LANES, rows, BATCH, [steps, LANES]);
            }
            layout.for_each_segment(start..start + steps, |segment| {
                let integers =
                    bytemuck::cast_slice(&rows[segment.lane * BATCH + segment.step - start..]);
                output.put(integers, LANES * BATCH * size_of::<W>(), segment.index, segment.len);
            });
        }
        decoders.iter().try_for_each(|decoder| decoder.finish().map_err(Error::damaged))
    }
}
