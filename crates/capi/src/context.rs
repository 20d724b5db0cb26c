//! What a context holds and does, in safe Rust.

use crate::failure::{self, ERROR_INTERNAL, ERROR_LIMIT, Failure, OK, Result};
use floatpress::container::Index;
use floatpress::{Archive, Array, Decoder, ElementType, Encoder, Error, Level, Loss, Options};
use floatpress::{Raw, Region, Section};
use std::ffi::{CStr, CString, c_int};
use std::io::{self, Cursor, Write};
use std::panic::{AssertUnwindSafe, catch_unwind};
use std::sync::Arc;

pub const LEVEL_DEFAULT: c_int = 0;
pub const LEVEL_FAST: c_int = 1;
pub const LEVEL_MAX: c_int = 2;

pub fn level(number: c_int) -> Result<Level> {
    match number {
        LEVEL_DEFAULT => Ok(Level::Default),
        LEVEL_FAST => Ok(Level::Fast),
        LEVEL_MAX => Ok(Level::Max),
        _ => Err(Failure::usage(format!("{number} is not a level"))),
    }
}

/// The header numbers the types as the format does.
pub fn element(number: c_int) -> Result<ElementType> {
    let element = u8::try_from(number).ok().and_then(ElementType::from_id);
    element.ok_or_else(|| Failure::usage(format!("{number} is not a type")))
}

#[derive(Clone, PartialEq)]
pub struct Settings {
    pub level: Level,
    pub threads: usize,
    /// Zero for no limit.
    pub max_memory: usize,
    pub bound: Option<Loss>,
    pub fill_values: Vec<f64>,
    pub stable: bool,
}

impl Settings {
    fn options(&self) -> Result<Options> {
        let options = Options::new().level(self.level).threads(self.threads);
        let Some(loss) = self.bound else { return Ok(options) };
        let loss = self.fill_values.iter().copied().try_fold(loss, Loss::fill)?;
        Ok(options.loss(if self.stable { loss.stable()? } else { loss }))
    }

    fn decoder(&self) -> Decoder {
        let decoder = Decoder::new().threads(self.threads);
        if self.max_memory == 0 { decoder } else { decoder.max_memory(self.max_memory as u64) }
    }
}

pub struct Context {
    settings: Settings,
    /// These keep their scratch space until the settings change.
    encoder: Option<Encoder>,
    decoder: Option<Decoder>,
    error: CString,
}

impl Context {
    pub fn new() -> Self {
        let settings = Settings {
            level: Level::Default,
            threads: 1,
            max_memory: 0,
            bound: None,
            fill_values: Vec::new(),
            stable: false,
        };
        Self { settings, encoder: None, decoder: None, error: CString::default() }
    }

    /// Does the work of one call, keeps its error, and lets no panic out.
    pub fn call(&mut self, work: impl FnOnce(&mut Self) -> Result<()>) -> c_int {
        let outcome = catch_unwind(AssertUnwindSafe(|| work(self))).unwrap_or_else(|_| {
            (self.encoder, self.decoder) = (None, None);
            let message = "an internal error; please report it".into();
            Err(Failure { status: ERROR_INTERNAL, message })
        });
        let Failure { status, message } =
            outcome.err().unwrap_or(Failure { status: OK, message: String::new() });
        // A name inside damaged data may hold any character.
        self.error = CString::new(message.replace('\0', " ")).unwrap_or_default();
        status
    }

    pub fn error(&self) -> &CStr {
        &self.error
    }

    pub fn set(&mut self, change: impl FnOnce(&mut Settings) -> Result<()>) -> Result<()> {
        let mut settings = self.settings.clone();
        change(&mut settings)?;
        // Under any bound, so that too many fill values are refused when they are named.
        Settings { bound: Some(Loss::abs_error(1.0)?), ..settings.clone() }.options()?;
        if settings != self.settings {
            (self.settings, self.encoder, self.decoder) = (settings, None, None);
        }
        Ok(())
    }

    pub fn bound(&self, element: ElementType, shape: &[usize]) -> Result<usize> {
        let shape: Vec<u64> = shape.iter().map(|&len| len as u64).collect();
        in_memory(self.settings.options()?.size_bound(&Raw::new(element).shape(&shape))?)
    }

    pub fn compress(&mut self, array: Array, packed: &mut [u8], size: &mut usize) -> Result<()> {
        let encoder = match &mut self.encoder {
            Some(encoder) => encoder,
            none => none.insert(Encoder::new(self.settings.options()?)),
        };
        let mut output = Counting { room: packed, bytes: 0 };
        encoder.encode_all(&[array], &mut output)?;
        *size = output.bytes;
        failure::check_room(*size, packed.len())
    }

    pub fn decompress(&mut self, packed: &[u8], array: &mut [u8], size: &mut usize) -> Result<()> {
        let found = Found::in_file(packed)?;
        *size = found.bytes;
        failure::check_room(found.bytes, array.len())?;
        let array = &mut array[..found.bytes];
        if found.is_whole_source {
            let decoder = self.decoder.get_or_insert_with(|| self.settings.decoder());
            return Ok(decoder.decode_into(packed, array)?);
        }
        let mut archive = Archive::with_decoder(Cursor::new(packed), self.settings.decoder())?;
        Ok(archive.read_into(found.number, &Region::whole(&found.section.shape), array)?)
    }
}

/// The one array of a compressed file.
pub struct Found {
    number: usize,
    pub section: Arc<Section>,
    pub bytes: usize,
    /// Whether the file decodes to just the array's elements, with no header or other byte order.
    is_whole_source: bool,
}

impl Found {
    pub fn in_file(packed: &[u8]) -> Result<Self> {
        let index = Index::read(&mut Cursor::new(packed)).map_err(Error::from)?;
        let is_alone = index.entries().len() == 1;
        let number = if is_alone { 0 } else { Archive::open(Cursor::new(packed))?.only_array()? };
        let section = index.entries()[number].section().clone();
        let count = Region::whole(&section.shape).count();
        let bytes = count.saturating_mul(section.element.size() as u64);
        let is_whole_source = is_alone && !section.big_endian && section.source_bytes() == bytes;
        Ok(Self { number, section, bytes: in_memory(bytes)?, is_whole_source })
    }
}

pub fn in_memory(size: u64) -> Result<usize> {
    let message = || format!("{size} is more than this machine can address");
    size.try_into().map_err(|_| Failure { status: ERROR_LIMIT, message: message() })
}

/// Writes what there is room for, and counts all, so that a caller learns the size needed.
struct Counting<'a> {
    room: &'a mut [u8],
    bytes: usize,
}

impl Write for Counting<'_> {
    fn write(&mut self, bytes: &[u8]) -> io::Result<usize> {
        self.bytes += bytes.len();
        self.room.write(bytes).map(|_| bytes.len())
    }

    fn flush(&mut self) -> io::Result<()> {
        Ok(())
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_panic_becomes_a_status_and_the_context_goes_on() {
        let mut context = Context::new();
        assert_eq!(context.call(|_| panic!("on purpose")), ERROR_INTERNAL);
        assert!(!context.error().is_empty());
        let (mut packed, mut size) = ([0; 200], 0);
        let array = Array::of(&[1u8, 2], &[2]);
        assert_eq!(context.call(|context| context.compress(array, &mut packed, &mut size)), OK);
        assert!(context.error().is_empty());
    }
}
