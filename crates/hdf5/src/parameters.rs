//! The filter's parameters, which HDF5 stores with each dataset. `docs/hdf5.md` specifies them.

use crate::fields::{self, Field, MOST_FIELDS};
use crate::guess;
use floatpress::filter::{Filter, Kind};
use floatpress::{ElementType, Error, Level, Loss, Raw, Result, Section, formats};

/// The filter's number in files. It is not registered: The HDF Group leaves 32768 to 65535 free.
pub const FILTER_ID: i32 = 50768;

const VERSION: u32 = 1;

/// The most words of parameters. Many versions of h5py have room for no more.
pub const WORDS: usize = 16;

/// The places of the words. The user gives those before `TYPE`, and may leave out the last.
mod word {
    pub const VERSION: usize = 0;
    pub const LEVEL: usize = 1;
    pub const LOSS: usize = 2;
    pub const BOUND: usize = 3;
    pub const FLAGS: usize = 5;
    pub const OTHER_FILL: usize = 6;
    /// Four bytes: the element, what comes before the filter, `type_flag`, and zero.
    pub const TYPE: usize = 8;
    pub const FILL: usize = 9;
    pub const SHAPE: usize = 11;
    /// A compound loses nothing, so its fields take the words of the bound and the fill values.
    pub const FIELDS: [usize; crate::fields::WORDS] =
        [FILL, FILL + 1, BOUND, BOUND + 1, OTHER_FILL, OTHER_FILL + 1];
}

mod flag {
    pub const OTHER_FILL: u32 = 1;
    pub const WRITE_ONCE: u32 = 2;
}

mod type_flag {
    pub const BIG_ENDIAN: u8 = 1;
    pub const NUMBER: u8 = 2;
    pub const FILL: u8 = 4;
}

const MOST_AXES: usize = WORDS - word::SHAPE;

/// A compound of up to so many numbers of one type is coded as an array with that many channels,
/// as the readers of files do it. Further columns have too little in common.
const MOST_CHANNELS: u64 = 16;

/// A fill value as a little-endian element, with zeros after it.
pub type Fill = [u8; 8];

fn value(element: ElementType, fill: Fill) -> f64 {
    use ElementType::*;
    let (bits, unused) = (u64::from_le_bytes(fill), 64 - 8 * element.size());
    match element {
        F16 => half::f16::from_bits(bits as u16).into(),
        Bf16 => half::bf16::from_bits(bits as u16).into(),
        F32 => f32::from_bits(bits as u32).into(),
        F64 => f64::from_bits(bits),
        I8 | I16 | I32 | I64 => ((bits << unused) as i64 >> unused) as f64,
        _ => bits as f64,
    }
}

fn unknown(what: &str, value: u32) -> Error {
    Error::Unsupported(format!("the filter's {what} {value}"))
}

/// Words that are missing are zero.
fn padded(words: &[u32]) -> Result<[u32; WORDS]> {
    let words: [u32; WORDS] = std::array::from_fn(|at| words.get(at).copied().unwrap_or(0));
    match words[word::VERSION] {
        0 | VERSION => Ok(words),
        version => Err(unknown("parameter version", version)),
    }
}

/// Two words, the low one first.
fn pair(words: &[u32], at: usize) -> u64 {
    u64::from(words[at]) | u64::from(words[at + 1]) << 32
}

fn set_pair(words: &mut [u32], at: usize, value: u64) {
    words[at..at + 2].copy_from_slice(&[value as u32, (value >> 32) as u32]);
}

/// What the user chose. Reading a chunk needs none of it.
#[derive(Clone, Copy, Debug)]
pub struct Settings {
    pub level: Level,
    loss: Option<Loss>,
    other_fill: Option<f64>,
    write_once: bool,
}

impl Settings {
    pub fn read(words: &[u32]) -> Result<Self> {
        let words = padded(words)?;
        let (bound, flags) = (f64::from_bits(pair(&words, word::BOUND)), words[word::FLAGS]);
        if flags & !(flag::OTHER_FILL | flag::WRITE_ONCE) != 0 {
            return Err(unknown("flag word", flags));
        }
        Ok(Self {
            level: match words[word::LEVEL] {
                0 => Level::Default,
                1 => Level::Fast,
                2 => Level::Max,
                other => return Err(unknown("level", other)),
            },
            loss: match words[word::LOSS] {
                0 => None,
                1 => Some(Loss::abs_error(bound)?),
                2 => Some(Loss::rel_error(bound)?),
                3 => Some(Loss::rms_error(bound)?),
                other => return Err(unknown("kind of loss", other)),
            },
            other_fill: (flags & flag::OTHER_FILL != 0)
                .then(|| f64::from_bits(pair(&words, word::OTHER_FILL))),
            write_once: flags & flag::WRITE_ONCE != 0,
        })
    }

    /// What a whole chunk of `dataset` may lose.
    pub fn loss(&self, dataset: &Dataset) -> Result<Option<Loss>> {
        let section = Section::array("", dataset.element, &[], &[]);
        let is_as_written = dataset.is_number && dataset.before == Before::Nothing;
        let Some(loss) = self.loss.filter(|loss| is_as_written && loss.applies_to(&section)) else {
            return Ok(None);
        };
        let fill = dataset.fill.map(|fill| value(dataset.element, fill));
        let loss = fill.into_iter().chain(self.other_fill).try_fold(loss, Loss::fill)?;
        // NetCDF's `_Unsigned`, which the filter cannot see, puts -1 and 0 a whole range apart.
        let loss =
            if dataset.element.is_signed_integer() { loss.limit(0.0)? } else { loss }.padded();
        Ok(Some(if self.write_once { loss } else { loss.stable()? }))
    }
}

/// What the filters before this one do to a chunk.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Before {
    Nothing,
    /// They add bytes after it.
    Checksum,
    /// They may add bytes after it, and then they shuffle it.
    Shuffle,
    Other,
}

/// What was learned of the dataset when it was made.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Dataset {
    element: ElementType,
    big_endian: bool,
    /// Whether each item is one number. If not, the last axis holds an item's elements.
    is_number: bool,
    pub before: Before,
    fill: Option<Fill>,
    /// The first fields of an item that is coded field by field, or else none.
    fields: Vec<Field>,
    /// Of a chunk.
    shape: Vec<u64>,
}

impl Dataset {
    pub fn of_numbers(number: Field, fill: Option<Fill>, before: Before, shape: &[u64]) -> Self {
        Self { is_number: true, fill, ..Self::new(number, before, shape) }
    }

    /// A dataset whose items are not one number, and are filled by these fields.
    pub fn of_items(mut fields: Vec<Field>, before: Before, shape: &[u64]) -> Self {
        let is_array = |all: &Field| fields.len() == 1 || all.count <= MOST_CHANNELS;
        let array = fields::joined(&fields).filter(is_array);
        let item = array.unwrap_or(Field::bytes(fields::width(&fields)));
        fields.truncate(if array.is_some() { 0 } else { MOST_FIELDS });
        Self { fields, ..Self::new(item, before, &[shape, &[item.count]].concat()) }
    }

    fn new(Field { element, big_endian, .. }: Field, before: Before, shape: &[u64]) -> Self {
        let (&last, others) = shape.split_last().unwrap_or((&1, &[]));
        let mut shape: Vec<u64> = others.iter().copied().filter(|&len| len != 1).collect();
        shape.push(last);
        // Prediction looks along the last few axes only, so nothing is lost by joining the first.
        while shape.len() > MOST_AXES {
            let first = shape.remove(0);
            shape[0] = shape[0].saturating_mul(first);
        }
        Self {
            element,
            big_endian,
            is_number: false,
            before,
            fill: None,
            fields: Vec::new(),
            shape,
        }
    }

    /// There is none if HDF5 did not let the filter see the dataset.
    pub fn read(words: &[u32]) -> Result<Option<Self>> {
        let all = padded(words)?;
        let Some(shape) = words.get(word::SHAPE..).filter(|shape| !shape.is_empty()) else {
            return Ok(None);
        };
        let [element, before, flags, _] = all[word::TYPE].to_le_bytes();
        let befores = [Before::Nothing, Before::Checksum, Before::Shuffle, Before::Other];
        let known_flags = type_flag::BIG_ENDIAN | type_flag::NUMBER | type_flag::FILL;
        let is_known =
            all[word::TYPE] >> 16 & !u32::from(known_flags) == 0 && shape.len() <= MOST_AXES;
        let (Some(element), Some(&before), true) =
            (ElementType::from_id(element), befores.get(usize::from(before)), is_known)
        else {
            return Err(unknown("type word", all[word::TYPE]));
        };
        if shape.contains(&0) {
            return Err(Error::Damaged("the filter's chunk shape has an empty axis".into()));
        }
        let mut dataset = Self {
            element,
            big_endian: flags & type_flag::BIG_ENDIAN != 0,
            is_number: flags & type_flag::NUMBER != 0,
            before,
            fill: (flags & type_flag::FILL != 0).then(|| pair(&all, word::FILL).to_le_bytes()),
            fields: Vec::new(),
            shape: shape.iter().map(|&len| len.into()).collect(),
        };
        if element == ElementType::U8 && flags == 0 && all[word::FILL] != 0 {
            let fields = fields::from_words(word::FIELDS.map(|at| all[at]), dataset.item_bytes());
            // No chunk needs them to be read.
            dataset.fields = fields.unwrap_or_default();
        }
        Ok(Some(dataset))
    }

    /// The user's words of `given`, then ours, in place of any that were another dataset's.
    pub fn after(mut self, given: &[u32]) -> Result<Vec<u32>> {
        let mut words = padded(given)?[..word::SHAPE].to_vec();
        words[word::VERSION] = VERSION;
        if let Ok(Some(original)) = Self::read(given) {
            self.inherit(&original, &mut words);
        }
        let flags = (u8::from(self.big_endian) * type_flag::BIG_ENDIAN)
            | (u8::from(self.is_number) * type_flag::NUMBER)
            | (u8::from(self.fill.is_some()) * type_flag::FILL);
        words[word::TYPE] = u32::from_le_bytes([self.element.id(), self.before as u8, flags, 0]);
        set_pair(&mut words, word::FILL, u64::from_le_bytes(self.fill.unwrap_or_default()));
        if !self.fields.is_empty() {
            words[word::LOSS..word::TYPE].fill(0);
            let code = fields::to_words(&self.fields);
            word::FIELDS.into_iter().zip(code).for_each(|(at, code)| words[at] = code);
        }
        for &len in &self.shape {
            let too_long = |_| Error::Usage("an axis of a chunk has 2^32 elements or more".into());
            words.push(len.try_into().map_err(too_long)?);
        }
        Ok(words)
    }

    /// Makes a copy of `original`, whose `words` it was given, keep what those promised.
    fn inherit(&mut self, original: &Self, words: &mut [u32]) {
        // A copy writes every value a second time, which would double the error.
        let mut may_lose = words[word::LOSS] != 0 && words[word::FLAGS] & flag::WRITE_ONCE == 0;
        // `nccopy` tells HDF5 of no fill value, though the data has the original's.
        if let Some(fill) = original.fill.filter(|_| may_lose && self.is_number) {
            let marker = value(original.element, fill).to_bits();
            let own = self.fill.map(|own| value(self.element, own).to_bits());
            let has_other = words[word::FLAGS] & flag::OTHER_FILL != 0;
            let other = has_other.then(|| pair(words, word::OTHER_FILL));
            if own.is_none() && self.element == original.element {
                self.fill = Some(fill);
            } else if own != Some(marker) && other.is_none() {
                words[word::FLAGS] |= flag::OTHER_FILL;
                set_pair(words, word::OTHER_FILL, marker);
            } else {
                // There is no room for a third.
                may_lose = [own, other].contains(&Some(marker));
            }
        }
        if !may_lose {
            words[word::LOSS..word::TYPE].fill(0);
        }
    }

    pub fn element(&self) -> ElementType {
        self.element
    }

    pub fn is_number(&self) -> bool {
        self.is_number
    }

    pub fn shape(&self) -> &[u64] {
        &self.shape
    }

    pub fn item_bytes(&self) -> u64 {
        let elements = self.shape.last().filter(|_| !self.is_number);
        self.element.size() as u64 * elements.unwrap_or(&1)
    }

    /// The fields that fill an item, with bytes for those that are not known.
    pub fn item(&self) -> Vec<Field> {
        let Self { element, big_endian, .. } = *self;
        let count = (self.item_bytes() - fields::width(&self.fields)) / element.size() as u64;
        let rest = Some(Field { element, big_endian, count }).filter(|_| count > 0);
        self.fields.iter().copied().chain(rest).collect()
    }

    /// Whether `array` is a chunk as the filter writes it.
    pub fn is_described_by(&self, array: &Section) -> bool {
        (array.element, array.big_endian, &array.shape)
            == (self.element, self.big_endian, &self.shape)
            && !array.fortran_order
            && array.type_name.is_empty()
    }

    pub fn chunk_bytes(&self) -> u64 {
        self.shape.iter().copied().fold(self.element.size() as u64, u64::saturating_mul)
    }

    /// HDF5's shuffle, if it came before. Numbers are predicted far better with it undone.
    pub fn shuffle(&self) -> Option<Filter> {
        Filter::new(Kind::Deinterleaved, 1, self.item_bytes() as usize)
            .ok()
            .filter(|_| self.before == Before::Shuffle)
    }

    /// The description of a whole `chunk`.
    pub fn raw(&self, chunk: &[u8]) -> Raw {
        let mut array = formats::Array::new("", 0, self.element, self.shape.clone());
        (array.big_endian, array.item_axis) = (self.big_endian, !self.is_number);
        let (mut fields, mut offset) = (self.fields.clone(), 0);
        if !fields.is_empty() {
            guess::complete(&mut fields, chunk, self.item_bytes() as usize);
        }
        for field in fields {
            array.fields.push(formats::Field::new(
                offset,
                field.element,
                field.count,
                field.big_endian,
            ));
            offset += field.width();
        }
        Raw::from(&array)
    }
}
