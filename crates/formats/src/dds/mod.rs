//! DirectDraw Surface textures, with the legacy or the DX10 header.

mod unit;

use crate::source::{Fault, Source, little_endian};
use crate::{Array, Format, Layout, Member};
use unit::{Unit, coded_unit, dxgi_unit, flag, masked_unit};

pub(crate) const FORMAT: Format =
    Format { name: "dds", recognise: |start| start.starts_with(b"DDS "), parse, audit: None };

const HEADER_BYTES: u64 = 128;
const DX10_BYTES: u64 = 20;
const PALETTE_BYTES: u64 = 256 * 4;

/// The header's flags for the fields that it fills, and its capabilities.
const STATES_PITCH: u64 = 0x8;
const STATES_DEPTH: u64 = 0x80_0000;
const IS_CUBE: u64 = 0x200;
const CUBE_FACES: u64 = 0xFC00;
const IS_VOLUME: u64 = 0x20_0000;

/// Mip levels of at most this size share one array, since each array costs a header and tables.
const TAIL_LEVEL_BYTES: u64 = 4096;
/// With more layers than this, they share one array whatever their size.
const MAX_LAYERS: u64 = 4096;
/// No graphics interface aligns rows to more.
const MAX_ALIGNMENT: u64 = 512;

/// The depth, rows and columns of a mip level, in units.
type Level = [u64; 3];

struct Texture {
    unit: Unit,
    /// Where the first surface starts.
    offset: u64,
    /// Faces times elements of an array. Each has all the levels.
    layers: u64,
    levels: Vec<Level>,
    /// Each row is padded to a multiple of this many bytes.
    alignment: u64,
}

fn parse(source: &mut Source, layout: &mut Layout) -> Result<(), Fault> {
    let texture = Texture::read(source)?;
    if texture.end() > source.length() || texture.end() >> 60 != 0 {
        layout.note("it is shorter than its header says");
    }
    let Texture { unit, mut offset, layers, ref levels, alignment } = texture;
    let is_large = |level: &&Level| alignment > 1 || texture.bytes(&[**level]) > TAIL_LEVEL_BYTES;
    let large = levels.iter().take_while(is_large).count();
    let units = |levels: &[Level]| texture.bytes(levels) / unit.bytes();
    if let [level] = levels[..] {
        layout.arrays.push(texture.surfaces("mip0".into(), offset, layers, level));
    } else if layers > MAX_LAYERS && alignment > 1 {
        return Err("it has too many layers with padded rows".into());
    } else if layers > MAX_LAYERS || large == 0 {
        layout.arrays.push(unit.array("mip0+".into(), offset, &[layers, units(levels)]));
    } else {
        for layer in 0..layers {
            if offset >= source.length() {
                break;
            }
            let prefix = if layers > 1 { format!("layer{layer}/") } else { String::new() };
            for mip in 0..levels.len().min(large + 1) {
                let name = format!("{prefix}mip{mip}");
                let array = match mip < large {
                    true => texture.surfaces(name, offset, 1, levels[mip]),
                    false => unit.array(name + "+", offset, &[1, units(&levels[mip..])]),
                };
                offset = array.range().end;
                layout.arrays.push(array);
            }
        }
    }
    Ok(())
}

impl Texture {
    fn read(source: &mut Source) -> Result<Self, Fault> {
        let header = source.read(0, HEADER_BYTES)?;
        let word = |at: usize| little_endian(&header[at..at + 4]);
        let (stated, height, width, mips) = (word(8), word(12), word(16), word(28).max(1));
        let (flags, code, caps) = (word(80), &header[84..88], word(112));
        let has_code = flags & flag::HAS_CODE != 0;
        let (unit, offset, layers, is_volume) = if has_code && code == b"DX10" {
            let extension = source.read(HEADER_BYTES, DX10_BYTES)?;
            let word = |at: usize| little_endian(&extension[at..at + 4]);
            let faces = if word(8) & 4 != 0 { 6 } else { 1 };
            (dxgi_unit(word(0)), HEADER_BYTES + DX10_BYTES, faces * word(12).max(1), word(4) == 4)
        } else {
            let unit = match has_code {
                true => coded_unit(code),
                false => masked_unit(flags, word(88), [92, 96, 100, 104].map(word)),
            };
            let has_palette = !has_code && flags & flag::PALETTE_OF_256 != 0;
            let offset = HEADER_BYTES + if has_palette { PALETTE_BYTES } else { 0 };
            let faces = if caps & IS_CUBE != 0 { (caps & CUBE_FACES).count_ones() } else { 1 };
            let states_depth = stated & STATES_DEPTH != 0 && caps & IS_CUBE == 0;
            (unit, offset, u64::from(faces), states_depth || caps & IS_VOLUME != 0)
        };
        let unit = unit.ok_or("its pixel format is not one that floatpress knows")?;
        let depth = if is_volume { word(24).max(1) } else { 1 };
        if width == 0 || height == 0 || layers == 0 || mips > 32 {
            return Err("its header gives an impossible size".into());
        }
        let level = |mip: u64| {
            let halve = |size: u64| (size >> mip).max(1);
            [halve(depth), halve(height).div_ceil(unit.side), halve(width).div_ceil(unit.side)]
        };
        let levels = (0..mips).map(level).collect();
        let mut texture = Self { unit, offset, layers, levels, alignment: 1 };
        if stated & STATES_PITCH != 0 && unit.side == 1 {
            texture.take_pitch(word(20), source.length());
        }
        Ok(texture)
    }

    /// Many writers state a pitch that their rows do not have, so it counts only if the file has
    /// room for it. A pipe's length is unknown, and there the pitch must be a usual one.
    fn take_pitch(&mut self, pitch: u64, length: u64) {
        let row = self.levels[0][2] * self.unit.bytes();
        let mut usual = (0..=MAX_ALIGNMENT.ilog2()).map(|power| 1 << power);
        // The header gives only the first level's pitch; the others follow from an alignment, which
        // is four bytes where that explains the first.
        let fits = |alignment: &u64| row.next_multiple_of(*alignment) == pitch && pitch > row;
        let any =
            (self.levels.len() == 1 && length < u64::MAX).then_some(pitch).filter(|&it| it > row);
        self.alignment = Some(4).filter(fits).or_else(|| usual.find(fits)).or(any).unwrap_or(1);
        if self.end() > length {
            self.alignment = 1;
        }
    }

    fn pitch(&self, columns: u64) -> u64 {
        (columns * self.unit.bytes()).next_multiple_of(self.alignment)
    }

    /// The size of these levels in one layer.
    fn bytes(&self, levels: &[Level]) -> u64 {
        let each =
            |&[depth, rows, columns]: &Level| (depth * rows).saturating_mul(self.pitch(columns));
        levels.iter().map(each).fold(0, u64::saturating_add)
    }

    fn end(&self) -> u64 {
        self.bytes(&self.levels).saturating_mul(self.layers).saturating_add(self.offset)
    }

    /// One level of so many layers, which follow each other.
    fn surfaces(&self, name: String, offset: u64, layers: u64, level: Level) -> Array {
        let [depth, rows, columns] = level;
        let padding = self.pitch(columns) - columns * self.unit.bytes();
        // Rows can take turns with their padding only if two axes count them.
        let outer =
            if padding > 0 { vec![layers.saturating_mul(depth)] } else { vec![layers, depth] };
        let lines: Vec<u64> = outer.into_iter().filter(|&axis| axis > 1).chain([rows]).collect();
        let pixels = self.unit.array(name, offset, &[&lines[..], &[columns]].concat());
        if padding == 0 {
            return pixels;
        }
        let columns = if lines.len() == 2 { 1 } else { u64::MAX };
        let members = [Member::by_row(pixels), Member::filler([lines, vec![padding]].concat())];
        Array::interleaved(offset, members.map(|member| Member { columns, ..member }).into())
    }
}
