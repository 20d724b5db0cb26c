//! What the attributes of a part say about its pixels. Pairs are of rows and columns.

use super::header::{Header, MALFORMED, split_name};
use crate::ElementType::{self, F16, F32, U32};
use crate::source::little_endian;

const DECREASING_Y: &[u8] = &[1];

/// A part that has one sample of each channel in a pixel.
#[derive(Debug)]
pub struct Image {
    /// Its name, in a file of several parts.
    pub name: Option<String>,
    /// There is at least one.
    pub channels: Vec<Channel>,
    /// The size of a tile, or `None` for scan lines.
    pub tile: Option<[u64; 2]>,
    /// In the order of the file.
    pub levels: Vec<Level>,
    /// The number of the first line.
    pub top: i64,
    /// Whether the last line, or row of tiles, comes first.
    pub is_bottom_up: bool,
}

/// One number of each pixel.
#[derive(Debug)]
pub struct Channel {
    /// Its name, after that of its layer and a dot.
    pub name: String,
    /// Its type.
    pub element: ElementType,
    /// It has a sample in one of so many rows, and columns.
    pub sampling: [u64; 2],
}

/// The image at one resolution.
#[derive(Debug)]
pub struct Level {
    /// How often each axis was halved.
    pub halvings: [u64; 2],
    /// Each length is above zero and under 2^31.
    pub size: [u64; 2],
}

impl Image {
    /// The part with this header, or why it is not such an image.
    pub fn of(header: &Header, is_multi_part: bool) -> Result<Self, &'static str> {
        if header.is_deep() {
            return Err("it has deep pixels");
        }
        let window = header.value("dataWindow").filter(|it| it.len() == 16).ok_or(MALFORMED)?;
        let corner = |at: usize| i64::from(little_endian(&window[at..at + 4]) as i32);
        let size = [4, 0]
            .map(|at| i32::try_from(corner(at + 8) - corner(at) + 1).unwrap_or(0).max(0) as u64);
        let channels = header.value("channels").and_then(channels).ok_or(MALFORMED)?;
        let (tile, mode) = match header.value("tiles") {
            _ if !header.is_tiled() => (None, 0),
            Some(tiles @ &[.., mode]) if tiles.len() == 9 => {
                (Some([4, 0].map(|at| little_endian(&tiles[at..at + 4]))), mode)
            }
            _ => return Err(MALFORMED),
        };
        if size.contains(&0) || tile.is_some_and(|tile| tile.contains(&0)) || channels.is_empty() {
            return Err(MALFORMED);
        }
        let name = header.value("name").filter(|_| is_multi_part);
        Ok(Self {
            name: name.map(|name| String::from_utf8_lossy(name).into()),
            channels,
            tile,
            levels: levels(size, mode),
            top: corner(4),
            is_bottom_up: header.value("lineOrder") == Some(DECREASING_Y),
        })
    }
}

fn channels(mut list: &[u8]) -> Option<Vec<Channel>> {
    let mut channels = Vec::new();
    while let name @ [_, ..] = split_name(&mut list)? {
        let fields = list.split_off(..16)?;
        let field = |at: usize| little_endian(&fields[at..at + 4]);
        channels.push(Channel {
            name: String::from_utf8_lossy(name).into(),
            element: *[U32, F16, F32].get(field(0) as usize)?,
            sampling: Some([12, 8].map(field)).filter(|sampling| !sampling.contains(&0))?,
        });
    }
    // Pixels have their channels in this order, whatever that of the list.
    channels.sort_by(|a, b| a.name.cmp(&b.name));
    Some(channels)
}

/// The `mode` of the tiles says whether there are smaller levels, and how their sizes are rounded.
fn levels(size: [u64; 2], mode: u8) -> Vec<Level> {
    const MIP_MAP: u8 = 1;
    const RIP_MAP: u8 = 2;
    let rounds_up = mode >> 4 == 1;
    let last =
        size.map(|len| u64::from(if rounds_up { len.next_power_of_two() } else { len }.ilog2()));
    let level = |halvings: [u64; 2]| {
        let round = |len: u64, by: u64| if rounds_up { len.div_ceil(by) } else { len / by };
        Level { halvings, size: [0, 1].map(|axis| round(size[axis], 1 << halvings[axis]).max(1)) }
    };
    match mode & 15 {
        MIP_MAP => (0..=last[0].max(last[1])).map(|both| level([both; 2])).collect(),
        RIP_MAP => (0..=last[0]).flat_map(|y| (0..=last[1]).map(move |x| level([y, x]))).collect(),
        _ => vec![level([0, 0])],
    }
}
