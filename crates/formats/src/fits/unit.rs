//! One header and data unit.

use std::collections::BTreeMap;

use crate::ElementType::{self, *};
use crate::source::{Fault, Source};

const BLOCK_BYTES: u64 = 2880;
pub(super) const CARD_BYTES: usize = 80;
/// 360,000 cards. Without a limit, a lost END would draw the whole file into memory.
const MAX_BLOCKS: u64 = 10_000;

pub(super) struct Unit {
    pub start: u64,
    /// Each keyword's first card: its offset in the header, and its value.
    cards: BTreeMap<String, (usize, String)>,
    pub element: ElementType,
    pub shape: Vec<u64>,
    /// For random groups, how many numbers at the start of each are its parameters.
    pub parameters: u64,
    pub data_offset: u64,
    /// With a table's heap, without the padding.
    pub data_bytes: u64,
}

impl Unit {
    pub(super) fn read(source: &mut Source, start: u64) -> Result<Self, Fault> {
        let mut cards = BTreeMap::new();
        for block in (0..MAX_BLOCKS).map(|index| index * BLOCK_BYTES) {
            let bytes = source.read(start + block, BLOCK_BYTES)?;
            for (index, card) in bytes.chunks(CARD_BYTES).enumerate() {
                let keyword = String::from_utf8_lossy(card[..8].trim_ascii_end());
                if keyword == "END" {
                    let data_offset = start + block + BLOCK_BYTES;
                    let unit = Self {
                        start,
                        cards,
                        element: U8,
                        shape: vec![],
                        parameters: 0,
                        data_offset,
                        data_bytes: 0,
                    };
                    return unit
                        .measured()
                        .ok_or_else(|| "a header lacks its type or shape".into());
                } else if card[8] == b'=' {
                    let offset = block as usize + index * CARD_BYTES;
                    cards.entry(keyword.into()).or_insert((offset, value(&card[9..])));
                }
            }
        }
        Err("a header has no end".into())
    }

    fn measured(mut self) -> Option<Self> {
        self.element = match self.text("BITPIX")?.parse::<i32>().ok()? {
            8 => U8,
            16 => I16,
            32 => I32,
            64 => I64,
            -32 => F32,
            -64 => F64,
            _ => return None,
        };
        let axes =
            (1..=self.number("NAXIS")?).rev().map(|axis| self.number(&format!("NAXIS{axis}")));
        self.shape = axes.collect::<Option<_>>()?;
        if self.shape.is_empty() {
            return Some(self);
        }
        // Random groups mark themselves with a first axis of zero.
        let grouped =
            self.text("GROUPS") == Some("T") && self.shape.pop_if(|axis| *axis == 0).is_some();
        let values = self.shape.iter().try_fold(1u64, |count, &axis| count.checked_mul(axis))?;
        let group = values.checked_add(self.number("PCOUNT").unwrap_or(0))?;
        let groups = self.number("GCOUNT").unwrap_or(1);
        if grouped {
            (self.shape, self.parameters) = (vec![groups, group], group - values);
        }
        self.data_bytes = group.checked_mul(groups)?.checked_mul(self.element.size() as u64)?;
        Some(self)
    }

    pub(super) fn text(&self, keyword: &str) -> Option<&str> {
        self.cards.get(keyword).map(|(_, value)| value.as_str())
    }

    pub(super) fn number(&self, keyword: &str) -> Option<u64> {
        self.text(keyword)?.parse().ok()
    }

    /// The name of its array, if it is unit `number` of the file.
    pub(super) fn name(&self, number: usize) -> String {
        let name = self.text("EXTNAME").filter(|name| !name.is_empty());
        name.map_or_else(|| format!("hdu{number}"), String::from)
    }

    /// `DATASUM` and `CHECKSUM`. A blank value says that the sum is unknown.
    pub(super) fn checksum_cards(&self) -> [Option<&(usize, String)>; 2] {
        ["DATASUM", "CHECKSUM"].map(|key| self.cards.get(key).filter(|(_, sum)| !sum.is_empty()))
    }

    /// The bits of an undefined integer, if the header names one that the type can hold.
    pub(super) fn blank(&self) -> Option<u64> {
        // Some writers give the integer a decimal point.
        let text = self.text("BLANK")?;
        let (whole, fraction) = text.split_once('.').unwrap_or((text, ""));
        let value = whole.parse::<i64>().ok().filter(|_| fraction.bytes().all(|c| c == b'0'))?;
        match self.element {
            U8 => u8::try_from(value).ok().map(u64::from),
            I16 => i16::try_from(value).ok().map(|value| u64::from(value as u16)),
            I32 => i32::try_from(value).ok().map(|value| u64::from(value as u32)),
            I64 => Some(value as u64),
            _ => None,
        }
    }

    /// Where the data's padding ends.
    pub(super) fn end(&self) -> u64 {
        let padded = self.data_bytes.checked_next_multiple_of(BLOCK_BYTES).unwrap_or(u64::MAX);
        self.data_offset.saturating_add(padded)
    }

    /// Whether a block of its data starts as the header of an extension does, which shows its size
    /// to be overstated. Only a unit that ends inside the file, and not at another, is searched.
    pub(super) fn hides_another(&self, source: &mut Source) -> Result<bool, Fault> {
        if self.end() >= source.length() {
            return Ok(false);
        }
        for start in (self.data_offset..self.end()).step_by(BLOCK_BYTES as usize) {
            match &source.read_up_to(start, 10)?[..] {
                [] => break,
                b"XTENSION= " => return Ok(true),
                _ => {}
            }
        }
        Ok(false)
    }

    /// Where the next unit starts, if there is one in reach.
    pub(super) fn next(&self, source: &mut Source) -> Result<Option<u64>, Fault> {
        Ok((source.read_up_to(self.end(), 8)? == b"XTENSION").then(|| self.end()))
    }
}

/// A card's value without its quotes or comment.
fn value(field: &[u8]) -> String {
    let field = String::from_utf8_lossy(field.trim_ascii_start());
    match field.strip_prefix('\'') {
        // Inside a string, a quote is written twice.
        Some(quoted) => {
            let quoted = quoted.replace("''", "\0");
            quoted.split('\'').next().unwrap_or_default().trim().replace('\0', "'")
        }
        None => field.split('/').next().unwrap_or_default().trim().into(),
    }
}
