//! The headers of an OpenEXR file, as lists of attributes.

use crate::source::{Fault, Source, little_endian};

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

/// The attributes of a part: each name, with the offset of its value and that value.
#[derive(Debug)]
pub struct Header(Vec<(String, u64, Vec<u8>)>);

impl Header {
    /// The offset and the value of an attribute.
    pub fn find(&self, name: &str) -> Option<(u64, &[u8])> {
        let found = self.0.iter().find(|attribute| attribute.0 == name);
        found.map(|(_, offset, value)| (*offset, &value[..]))
    }

    pub(super) fn value(&self, name: &str) -> Option<&[u8]> {
        self.find(name).map(|(_, value)| value)
    }
}

impl Headers {
    pub(crate) fn read(source: &mut Source) -> Result<Self, Fault> {
        let is_multi_part = little_endian(&source.read(4, 4)?) & IS_MULTI_PART != 0;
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
            parts.push(Header(attributes));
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
