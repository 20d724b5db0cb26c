//! NumPy's .npz: a ZIP archive of .npy files.

use crate::source::{Fault, Source};
use crate::zip::{Directory, LOCAL_HEADER, read_directory};
use crate::{Audit, Format, Layout, npy, opaque};

const DESCRIPTOR: &[u8] = b"PK\x07\x08";
const CRC_FOLLOWS_DATA: u64 = 8;

pub(crate) const FORMAT: Format = Format {
    name: "npz",
    recognise: |start| start.starts_with(LOCAL_HEADER),
    parse,
    audit: Some(audit),
};

fn parse(source: &mut Source, layout: &mut Layout) -> Result<(), Fault> {
    // Set first, since the directory may be out of reach.
    layout.has_checksums = true;
    let Directory { members, start, .. } = read_directory(source)?;
    if !members.iter().any(|member| member.name.ends_with(".npy")) {
        opaque::mark_unread(layout, "zip");
        return Ok(());
    }
    let mut starts: Vec<u64> = members.iter().map(|it| it.header_offset).chain([start]).collect();
    starts.sort_unstable();
    for member in members {
        let next = starts.get(starts.partition_point(|&other| other <= member.header_offset));
        let end = member.data_offset.saturating_add(member.size).min(*next.unwrap_or(&u64::MAX));
        let Some(name) = member.name.strip_suffix(".npy") else { continue };
        if !member.is_stored() {
            layout.note(&format!("'{name}' is already compressed; numpy.savez would store it"));
            continue;
        }
        match npy::parse_at(source, member.data_offset, name) {
            Ok(array) if array.range().end <= end => {
                layout.arrays.push(array);
            }
            Ok(_) => layout.note(&format!("'{name}' is cut short")),
            Err(Fault::Unreadable(why)) => layout.note(&format!("'{name}': {why}")),
            Err(error) => return Err(error),
        }
    }
    Ok(())
}

/// Compares the CRC-32 of each stored .npy file with both places that hold it.
fn audit(source: &mut Source, audit: &mut Audit) -> Result<(), Fault> {
    let mut members = read_directory(source)?.members;
    members.retain(|member| member.is_stored() && member.name.ends_with(".npy"));
    members.sort_by_key(|member| member.data_offset);
    let mut end = 0;
    for member in members {
        // Members that overlap would have the same bytes read any number of times.
        if member.header_offset < end || member.size > source.length() - member.header_offset {
            continue;
        }
        let mut crc = crc32fast::Hasher::new();
        source.stream(member.data_offset, member.size, &mut |piece| crc.update(piece))?;
        end = member.data_offset + member.size;
        let local = match member.flags & CRC_FOLLOWS_DATA {
            0 => member.header_offset + 14,
            _ if source.read(end, 4)? == DESCRIPTOR => end + 4,
            _ => end,
        };
        let (right, name) = (crc.finalize().to_le_bytes(), format!("CRC-32 of '{}'", member.name));
        for offset in [local, member.entry_offset + 16] {
            if source.read(offset, 4)? != right {
                audit.misfit(source, offset, &name, &right);
            }
        }
    }
    Ok(())
}
