//! The DATASUM and CHECKSUM keywords (appendix J of the standard).

use super::unit::{CARD_BYTES, Unit};
use crate::Audit;
use crate::source::{Fault, Source, integer};

/// Compares both keywords of each unit with its bytes.
pub(super) fn audit(source: &mut Source, audit: &mut Audit) -> Result<(), Fault> {
    let (mut next, mut number) = (Some(0), 0);
    while let Some(start) = next {
        let unit = Unit::read(source, start)?;
        audit_unit(source, &unit, &unit.name(number), audit)?;
        (next, number) = (unit.next(source)?, number + 1);
    }
    Ok(())
}

fn audit_unit(
    source: &mut Source,
    unit: &Unit,
    name: &str,
    audit: &mut Audit,
) -> Result<(), Fault> {
    let [datasum, checksum] = unit.checksum_cards();
    if datasum.is_none() && checksum.is_none() {
        return Ok(());
    }
    let (mut sum, end) = (0, unit.end().min(source.length()));
    source.stream(unit.data_offset, end - unit.data_offset, &mut |piece| sum = add(sum, piece))?;
    let mut header = source.read(unit.start, unit.data_offset - unit.start)?;
    let mut misfit = |at: usize, keyword: &str, card: &[u8]| {
        audit.misfit(source, unit.start + at as u64, &format!("{keyword} of '{name}'"), card)
    };
    if let Some(&(at, _)) = datasum.filter(|(_, old)| old.parse() != Ok(sum)) {
        let card = format!("{:CARD_BYTES$}", format!("DATASUM = '{sum:<8}'"));
        if misfit(at, "DATASUM", card.as_bytes()) {
            header[at..][..CARD_BYTES].copy_from_slice(card.as_bytes());
        }
    }
    if let Some(&(at, _)) = checksum.filter(|_| add(sum, &header) != u32::MAX) {
        let card = format!("{:CARD_BYTES$}", "CHECKSUM= '0000000000000000'");
        header[at..][..CARD_BYTES].copy_from_slice(card.as_bytes());
        let text = encode(!add(sum, &header));
        header[at + 11..][..16].copy_from_slice(&text);
        misfit(at, "CHECKSUM", &header[at..][..CARD_BYTES]);
    }
    Ok(())
}

/// Adds big-endian words in ones' complement. A short last word is padded with zeros.
fn add(sum: u32, bytes: &[u8]) -> u32 {
    bytes.chunks(4).fold(sum, |sum, word| {
        let (sum, carry) =
            sum.overflowing_add((integer(word, true) as u32) << (32 - 8 * word.len()));
        sum + u32::from(carry)
    })
}

/// Letters and digits that, in place of sixteen zeros, add `value` to a header's sum.
fn encode(value: u32) -> [u8; 16] {
    let mut text = [0; 16];
    for (place, byte) in value.to_be_bytes().into_iter().enumerate() {
        let mut quarters = [b'0' + byte / 4; 4];
        quarters[0] += byte % 4;
        for pair in quarters.chunks_mut(2) {
            while !pair.iter().all(u8::is_ascii_alphanumeric) {
                pair[0] += 1;
                pair[1] -= 1;
            }
        }
        for (word, quarter) in quarters.into_iter().enumerate() {
            // The text starts one byte before a word does.
            text[(4 * word + place + 1) % 16] = quarter;
        }
    }
    text
}

#[test]
fn encodes_the_standards_example() {
    assert_eq!(&encode(!868_229_149), b"hcHjjc9ghcEghc9g");
}
