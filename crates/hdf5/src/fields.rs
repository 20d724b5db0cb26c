//! The fields of an item, and the code in which the parameters hold those of a compound.

use floatpress::ElementType;

/// The words that there are for the code. It is read in nibbles, the lowest first.
pub const WORDS: usize = 6;
const NIBBLES: usize = 8 * WORDS;

/// The most fields that an item is split into. Each costs some bytes in every chunk.
pub const MOST_FIELDS: usize = 4096;

/// A nibble from 1 to 12 is a field of one number, whose element type has that ID less one.
mod token {
    pub const END: u8 = 0;
    /// A number follows: how many elements the field before has.
    pub const COUNT: u8 = 13;
    /// The fields from here on have the other byte order.
    pub const SWAP: u8 = 14;
    /// Two numbers follow: a distance back, and how many fields to copy from there.
    pub const COPY: u8 = 15;
}

/// A number takes three bits of each nibble. This bit says that another nibble follows.
const MORE: u8 = 8;

/// Consecutive numbers of one type in an item. What is no number counts as `U8`.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Field {
    pub element: ElementType,
    /// Never set for single bytes.
    pub big_endian: bool,
    pub count: u64,
}

impl Field {
    pub fn bytes(count: u64) -> Self {
        Self { element: ElementType::U8, big_endian: false, count }
    }

    pub fn width(&self) -> u64 {
        self.count.saturating_mul(self.element.size() as u64)
    }

    /// Whether the two differ in their counts at most.
    pub fn is_like(&self, other: &Self) -> bool {
        (self.element, self.big_endian) == (other.element, other.big_endian)
    }
}

pub fn width(fields: &[Field]) -> u64 {
    fields.iter().map(Field::width).fold(0, u64::saturating_add)
}

/// All the fields as one, if they have one type of number.
pub fn joined(fields: &[Field]) -> Option<Field> {
    let (first, count) = (fields.first()?, fields.iter().map(|field| field.count).sum());
    fields.iter().all(|field| field.is_like(first)).then_some(Field { count, ..*first })
}

/// The code for as many of the first fields as there is room for.
pub fn to_words(fields: &[Field]) -> [u32; WORDS] {
    let (mut code, mut at, mut big_endian) = (Vec::new(), 0, false);
    while at < fields.len() {
        let (distance, copied) = longest_repeat(fields, at);
        let (mut copy, mut spelled) = (vec![token::COPY], Vec::new());
        put_number(&mut copy, distance as u64);
        put_number(&mut copy, copied as u64);
        let mut order = big_endian;
        fields[at..at + copied].iter().for_each(|field| spell(&mut spelled, field, &mut order));
        let (next, count) = if copy.len() < spelled.len() {
            (copy, copied)
        } else {
            spelled.clear();
            spell(&mut spelled, &fields[at], &mut big_endian);
            (spelled, 1)
        };
        if code.len() + next.len() > NIBBLES {
            break;
        }
        code.extend(next);
        at += count;
    }
    code.resize(NIBBLES, token::END);
    let word = |nibbles: &[u8]| nibbles.iter().rfold(0, |word, &next| word << 4 | u32::from(next));
    std::array::from_fn(|at| word(&code[8 * at..][..8]))
}

/// How far back the longest earlier copy of the fields from `at` on starts, and its length.
fn longest_repeat(fields: &[Field], at: usize) -> (usize, usize) {
    let length =
        |back: usize| fields[at..].iter().zip(&fields[at - back..]).take_while(|(a, b)| a == b);
    let repeats = (1..=at).rev().map(|back| (back, length(back).count()));
    repeats.max_by_key(|&(_, length)| length).unwrap_or_default()
}

fn spell(code: &mut Vec<u8>, field: &Field, big_endian: &mut bool) {
    if field.element.size() > 1 && field.big_endian != *big_endian {
        *big_endian = field.big_endian;
        code.push(token::SWAP);
    }
    code.push(field.element.id() + 1);
    if field.count != 1 {
        code.push(token::COUNT);
        put_number(code, field.count);
    }
}

fn put_number(code: &mut Vec<u8>, mut number: u64) {
    while number >= u64::from(MORE) {
        code.push(number as u8 & (MORE - 1) | MORE);
        number >>= 3;
    }
    code.push(number as u8);
}

/// The first fields of an item of `item_bytes`, unless the code is no such thing.
pub fn from_words(words: [u32; WORDS], item_bytes: u64) -> Option<Vec<Field>> {
    let nibbles = &mut (0..NIBBLES).map(|at| (words[at / 8] >> (at % 8 * 4)) as u8 & 15);
    let (mut fields, mut big_endian) = (Vec::<Field>::new(), false);
    loop {
        match nibbles.next().unwrap_or(token::END) {
            token::END => return (width(&fields) <= item_bytes).then_some(fields),
            token::COUNT => fields.last_mut()?.count = number(nibbles)?.into(),
            token::SWAP => big_endian = !big_endian,
            token::COPY => {
                let (distance, count) = (number(nibbles)? as usize, number(nibbles)? as usize);
                let from = fields.len().checked_sub(distance)?;
                (fields.len() + count <= MOST_FIELDS).then_some(())?;
                (from..from + count).for_each(|at| fields.push(fields[at]));
            }
            id => {
                let element = ElementType::from_id(id - 1)?;
                let big_endian = big_endian && element.size() > 1;
                fields.push(Field { element, big_endian, count: 1 });
            }
        }
    }
}

/// A number above zero.
fn number(nibbles: &mut dyn Iterator<Item = u8>) -> Option<u32> {
    let mut number = 0;
    for shift in (0..u32::BITS).step_by(3) {
        let nibble = nibbles.next()?;
        number |= u64::from(nibble & (MORE - 1)) << shift;
        if nibble & MORE == 0 {
            return number.try_into().ok().filter(|&number| number > 0);
        }
    }
    None
}
