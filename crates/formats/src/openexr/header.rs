//! The headers of an OpenEXR file, as lists of attributes.

use crate::source::{Fault, Source, little_endian};

const IS_TILED: u64 = 0x200;
const IS_DEEP: u64 = 0x800;
const IS_MULTI_PART: u64 = 0x1000;
/// The name of an attribute, a type or a channel has at most 255 bytes and a zero.
const MAX_NAME_BYTES: u64 = 256;

pub(super) const MALFORMED: &str = "its header is malformed";

/// The headers of all parts.
#[derive(Debug)]
pub struct Headers {
    /// One for each part.
    pub parts: Vec<Header>,
    /// Whether each chunk starts with the number of its part.
    pub is_multi_part: bool,
    /// Where the tables of the chunks' offsets start.
    pub end: u64,
}

/// The header of one part.
#[derive(Debug)]
pub struct Header {
    /// Each name, with the offset of its value and that value.
    attributes: Vec<(String, u64, Vec<u8>)>,
    /// The file's flags, if this is its only part. They then count, and its attributes do not.
    flags: Option<u64>,
}

impl Header {
    /// The offset and the value of an attribute.
    pub fn find(&self, name: &str) -> Option<(u64, &[u8])> {
        let found = self.attributes.iter().find(|attribute| attribute.0 == name);
        found.map(|(_, offset, value)| (*offset, &value[..]))
    }

    pub(super) fn is_tiled(&self) -> bool {
        self.flags.map_or(self.value("type") == Some(b"tiledimage"), |flags| flags & IS_TILED != 0)
    }

    pub(super) fn is_deep(&self) -> bool {
        self.value("type").is_some_and(|kind| kind.starts_with(b"deep"))
            || self.flags.is_some_and(|flags| flags & IS_DEEP != 0)
    }

    /// The names of its Cryptomattes, whose layers hold the hashes of objects as floats.
    pub(super) fn cryptomattes(&self) -> impl Iterator<Item = String> {
        let is_name = |key: &str| key.starts_with("cryptomatte/") && key.ends_with("/name");
        let names = self.attributes.iter().filter(move |attribute| is_name(&attribute.0));
        names.map(|(.., value)| String::from_utf8_lossy(value).into())
    }

    pub(super) fn value(&self, name: &str) -> Option<&[u8]> {
        self.find(name).map(|(_, value)| value)
    }
}

impl Headers {
    pub(crate) fn read(source: &mut Source) -> Result<Self, Fault> {
        let flags = little_endian(&source.read(4, 4)?);
        let is_multi_part = flags & IS_MULTI_PART != 0;
        let (mut parts, mut end) = (Vec::new(), 8);
        while is_multi_part || parts.is_empty() {
            let mut attributes = Vec::new();
            while let Some(name) = next_name(source, &mut end)? {
                next_name(source, &mut end)?.ok_or(MALFORMED)?;
                let size = little_endian(&source.read(end, 4)?);
                attributes.push((name, end + 4, source.read(end + 4, size)?));
                end += 4 + size;
            }
            if attributes.is_empty() {
                break;
            }
            parts.push(Header { attributes, flags: (!is_multi_part).then_some(flags) });
        }
        if parts.is_empty() {
            Err(MALFORMED.into())
        } else {
            Ok(Self { parts, is_multi_part, end })
        }
    }
}

fn next_name(source: &mut Source, at: &mut u64) -> Result<Option<String>, Fault> {
    let bytes = source.read_up_to(*at, MAX_NAME_BYTES)?;
    let name = split_name(&mut &bytes[..]).ok_or(MALFORMED)?;
    *at += name.len() as u64 + 1;
    Ok((!name.is_empty()).then(|| String::from_utf8_lossy(name).into()))
}

/// Takes a name and the zero that ends it from the front of `bytes`.
pub(super) fn split_name<'a>(bytes: &mut &'a [u8]) -> Option<&'a [u8]> {
    let length = bytes.iter().position(|&byte| byte == 0)?;
    bytes.split_off(..=length).map(|name| &name[..length])
}
