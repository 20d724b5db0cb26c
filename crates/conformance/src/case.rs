//! An input and a way to compress it, which any bytes can describe.

use floatpress::ElementType::{self, *};
use floatpress::filter::{Kind, Sign};
use floatpress::{Array, Codec, Distortion, Encoder, Level, Loss, Options, Raw};
use std::io::Cursor;

/// By their stored IDs.
pub(crate) const ELEMENTS: [ElementType; 12] =
    [U8, U16, U32, U64, I8, I16, I32, I64, F16, Bf16, F32, F64];
pub(crate) const LEVELS: [Level; 3] = [Level::Default, Level::Fast, Level::Max];
pub(crate) const CODECS: [Codec; 7] =
    [Codec::Auto, Codec::Native, Codec::Lz4, Codec::Zstd, Codec::Bwt, Codec::Wavelet, Codec::Store];
pub(crate) const SIGNS: [Sign; 3] = [Sign::BiasEveryByte, Sign::BiasLowByte, Sign::Fold];
pub(crate) const TYPE_NAMES: [&str; 10] =
    ["", "bc1", "bc2", "bc3", "bc4", "bc5", "complex", "bc7", "bc6h", "ibm32"];

/// The places of the settings, each a byte of which 0 is the plainest value.
#[derive(Clone, Copy)]
pub(crate) enum Setting {
    Element,
    Level,
    Codec,
    /// One more than the filter's place in [`Kind::ALL`].
    Filter,
    /// The sign of a forced filter, plus 3 with the float map.
    Sign,
    /// In steps of 1/8192 bytes a cycle from 1, which is a price of zero.
    Price,
    /// The axes after the first, which takes what the data fills. A zero is no axis.
    Depth,
    Height,
    Width,
    /// A chunk's length on the first two axes, and of plain bytes in units of 64.
    ChunkRows,
    ChunkColumns,
    /// The bits of [`form`].
    Form,
    TypeName,
    /// 1 absolute, 2 relative, 3 to 5 lambda, 6 to 12 the maps, and 13 rms. Then the same again
    /// with a fill value, and again with a stable bound.
    Loss,
    /// A signed number for a bound from 1e-303 to 1e296, where 0 is 1; or a map's parameter.
    Strength,
}

/// The kinds of loss, with none.
pub(crate) const LOSSES: u8 = 14;

pub(crate) const SETTINGS: usize = Setting::Strength as usize + 1;

/// How the data is handed over.
pub(crate) mod form {
    pub const BIG_ENDIAN: u8 = 1;
    pub const FORTRAN_ORDER: u8 = 2;
    pub const ITEM_AXIS: u8 = 4;
    /// With no shape, so that bytes may be left over.
    pub const SHAPELESS: u8 = 8;
    /// From a reader that cannot seek.
    pub const STREAM: u8 = 16;
    /// As a file, in which the encoder looks for arrays.
    pub const FILE: u8 = 32;
    /// One value as an array with no axes.
    pub const SCALAR: u8 = 64;
}

/// Data with its type, shape and options.
#[derive(Clone, Debug, Default)]
pub struct Case {
    settings: [u8; SETTINGS],
    data: Vec<u8>,
}

/// Any number names one of the choices.
pub(crate) fn pick<T: Copy>(choices: &[T], number: u8) -> T {
    choices[usize::from(number) % choices.len()]
}

impl Case {
    pub(crate) fn new(data: Vec<u8>) -> Self {
        Self { settings: [0; SETTINGS], data }
    }

    /// The settings, then the data.
    pub fn from_bytes(bytes: &[u8]) -> Self {
        (bytes.split_first_chunk())
            .map_or_else(Self::default, |(&settings, data)| Self { settings, data: data.into() })
    }

    /// The inverse of [`Self::from_bytes`].
    pub fn to_bytes(&self) -> Vec<u8> {
        [&self.settings[..], &self.data].concat()
    }

    pub(crate) fn get(&self, setting: Setting) -> u8 {
        self.settings[setting as usize]
    }

    pub(crate) fn with(mut self, setting: Setting, value: u8) -> Self {
        self.settings[setting as usize] = value;
        self
    }

    fn has(&self, form: u8) -> bool {
        self.get(Setting::Form) & form != 0
    }

    pub(crate) fn element(&self) -> ElementType {
        pick(&ELEMENTS, self.get(Setting::Element))
    }

    fn shape(&self) -> Vec<u64> {
        let count = (self.data.len() / self.element().size()) as u64;
        let inner =
            [Setting::Depth, Setting::Height, Setting::Width].map(|axis| u64::from(self.get(axis)));
        let mut shape: Vec<u64> = inner.into_iter().filter(|&len| len > 0).collect();
        shape.insert(0, count / shape.iter().product::<u64>());
        if self.has(form::SCALAR) && count > 0 { Vec::new() } else { shape }
    }

    /// The bytes that are compressed.
    pub fn data(&self) -> &[u8] {
        match self.has(form::FILE | form::SHAPELESS) {
            true => &self.data,
            false => {
                &self.data[..self.shape().iter().product::<u64>() as usize * self.element().size()]
            }
        }
    }

    /// The bound or the lambda.
    pub(crate) fn strength(&self) -> f64 {
        let strength = f64::from(self.get(Setting::Strength) as i8);
        (strength / 3.0 + strength.powi(3) / 3200.0).exp()
    }

    /// What may be lost.
    pub fn loss(&self) -> Option<Loss> {
        let parameter = self.get(Setting::Strength);
        let (kind, wish) = (self.get(Setting::Loss) % LOSSES, self.get(Setting::Loss) / LOSSES % 3);
        match kind {
            0 => return None,
            1 => Loss::abs_error(self.strength()),
            2 => Loss::rel_error(self.strength()),
            3 => Loss::lambda(self.strength(), Distortion::Squared),
            4 => Loss::lambda(self.strength(), Distortion::Absolute),
            5 => Loss::lambda(self.strength(), Distortion::Perceptual),
            6 => Loss::map("fix_negatives_lossyzeronan"),
            7 => Loss::map("lossy_logint"),
            8 => Loss::map("lossy_denorm1"),
            9 => Loss::map(&format!("lossy_add1:{}", parameter as i8)),
            10 => Loss::map("f16"),
            11 => Loss::map(&format!("unorm:{}", 1 + parameter % 16)),
            12 => Loss::map(&format!("fixed:{}", 1 + parameter % 32)),
            _ => Loss::rms_error(self.strength()),
        }
        .and_then(|loss| match wish {
            0 => Ok(loss),
            1 => loss.fill(1.0),
            _ => loss.stable().or(Ok(loss)),
        })
        .map(Some)
        .expect("every strength is valid")
    }

    fn options(&self) -> Options {
        let (level, codec) =
            (pick(&LEVELS, self.get(Setting::Level)), pick(&CODECS, self.get(Setting::Codec)));
        let mut options = Options::new().threads(1).level(level).codec(codec);
        if let (filter @ 1.., Codec::Lz4 | Codec::Zstd) = (self.get(Setting::Filter), codec) {
            let sign = self.get(Setting::Sign) % 6;
            options = options
                .filter(pick(Kind::ALL, filter - 1))
                .filter_sign(pick(&SIGNS, sign))
                .filter_float_map(sign >= 3);
        }
        if let price @ 1.. = self.get(Setting::Price) {
            options = options.time_price(f64::from(price - 1) / 8192.0);
        }
        if let rows @ 1.. = u64::from(self.get(Setting::ChunkRows)) {
            // Thousands of tiny chunks would only slow the fuzzer.
            let rows = rows.max(self.data.len() as u64 / 256);
            options = options.block_size(64 * rows);
            options = match self.get(Setting::ChunkColumns) {
                0 => options,
                1 => options.chunk_shape(&[rows]),
                columns => options.chunk_shape(&[rows, columns.into()]),
            };
        }
        self.loss().into_iter().fold(options, Options::loss)
    }

    fn raw(&self) -> Raw {
        let raw = Raw::new(self.element())
            .big_endian(self.has(form::BIG_ENDIAN))
            .fortran_order(self.has(form::FORTRAN_ORDER))
            .item_axis(self.has(form::ITEM_AXIS))
            .type_name(pick(&TYPE_NAMES, self.get(Setting::TypeName)));
        if self.has(form::SHAPELESS) { raw } else { raw.shape(&self.shape()) }
    }

    /// The compressed file, and the encoder that made it. It is `None` for a usage error, which
    /// only a loss, a chunk shape or an item axis may cause.
    pub fn encode(&self) -> Option<(Vec<u8>, Encoder)> {
        let (mut encoder, mut packed, data) =
            (Encoder::new(self.options()), Vec::new(), self.data());
        let raw = (!self.has(form::FILE)).then(|| self.raw());
        let result = match &raw {
            _ if self.has(form::STREAM) => {
                encoder.encode_stream(data, raw.as_ref(), &mut packed).map(drop)
            }
            Some(raw) if !self.has(form::SHAPELESS) => {
                encoder.encode(Array::raw(data, raw), &mut packed)
            }
            Some(raw) => {
                encoder.encode_seekable(Cursor::new(data), Some(raw), &mut packed).map(drop)
            }
            None => encoder.encode_file(data, &mut packed).map(drop),
        };
        let may_be_refused = self.loss().is_some()
            || self.get(Setting::ChunkColumns) > 0
            || self.has(form::ITEM_AXIS);
        match result {
            Ok(()) => Some((packed, encoder)),
            Err(floatpress::Error::Usage(_)) if may_be_refused => None,
            Err(error) => panic!("{:?} is refused: {error}", self.settings),
        }
    }
}
