//! SEG-Y seismic data, revisions 0 to 2.1, in either byte order.

use crate::ElementType::*;
use crate::source::{Fault, Source, integer};
use crate::{Array, Format, Layout, Member, npy};

pub(crate) const FORMAT: Format =
    Format { name: "SEG-Y", recognise: |start| Binary::of(start).is_some(), parse, audit: None };

/// The textual header, and each extension of it or trailer.
const TEXT_BYTES: u64 = 3200;
const FILE_HEADER_BYTES: u64 = 3600;
const TRACE_HEADER_BYTES: u64 = 240;
/// Where a trace's header has its number of samples.
const SAMPLES_IN_TRACE: usize = 114;
/// A trace's header starts with three counters, which never all look like characters.
const COUNTER_BYTES: usize = 12;
/// The constant 0x01020304 of revision 2, in a file whose bytes are swapped in pairs.
const SWAPPED_IN_PAIRS: [u8; 4] = [2, 1, 4, 3];
/// A variable number of textual extensions ends within this many.
const MAX_EXTENSIONS: u64 = 1000;

/// The fields of a trace's header in runs of one size, by the names that Seismic Unix and segyio use.
const FIELDS: [(u8, &str); 17] = [
    (4, "tracl tracr fldr tracf ep cdp cdpt"),
    (2, "trid nvs nhs duse"),
    (4, "offset gelev selev sdepth gdel sdel swdep gwdep"),
    (2, "scalel scalco"),
    (4, "sx sy gx gy"),
    (2, "counit wevel swevel sut gut sstat gstat tstat laga lagb delrt muts mute ns dt gain igc"),
    (2, "igi corr sfs sfe slen styp stas stae tatyp afilf afils nofilf nofils lcf hcf lcs hcs"),
    (2, "year day hour minute sec timbas trwf grnors grnofr grnlof gaps otrav"),
    (4, "cdpx cdpy iline xline sp"),
    (2, "scalsp trunit"),
    (4, "tdcm"),
    (2, "tdcp tdunit triden sctrh stype"),
    (4, "sedm"),
    (2, "sede"),
    (4, "smm"),
    (2, "sme smunit"),
    (4, "uint1 uint2"),
];

/// The file's header, by the offsets of the standard's binary part.
struct Binary<'a> {
    bytes: &'a [u8],
    big_endian: bool,
}

impl<'a> Binary<'a> {
    /// There is no signature, but the code of the sample format is small in only one byte order.
    fn of(start: &'a [u8]) -> Option<Self> {
        let bytes = start.get(..FILE_HEADER_BYTES as usize)?;
        let orders = [true, false].map(|big_endian| Self { bytes, big_endian });
        orders.into_iter().find(|header| header.sample().is_some())
    }

    fn field(&self, at: usize, bytes: usize) -> u64 {
        integer(&self.bytes[at..at + bytes], self.big_endian)
    }

    /// A field that revision 2 added. Before it, these bytes could hold anything.
    fn newer_field(&self, at: usize, bytes: usize) -> Option<u64> {
        Some(self.field(at, bytes)).filter(|&value| self.bytes[3500] == 2 && value != 0)
    }

    /// One sample, as an array with no axes.
    fn sample(&self) -> Option<Array> {
        let code = self.field(3224, 2);
        let (element, type_name) = match code {
            1 => (U32, Some("ibm32")),
            2 | 7 => (I32, None),
            3 => (I16, None),
            4 => (U32, Some("fixed-with-gain")),
            5 => (F32, None),
            6 => (F64, None),
            8 => (I8, None),
            9 => (I64, None),
            10 | 15 => (U32, None),
            11 => (U16, None),
            12 => (U64, None),
            16 => (U8, None),
            _ => return None,
        };
        Some(Array {
            big_endian: self.big_endian && element.size() > 1,
            packed_24: matches!(code, 7 | 15),
            type_name: type_name.map(String::from),
            ..Array::new("data", 0, element, vec![])
        })
    }

    /// Whether it starts with the usual lines of 80 columns that begin with C, in ASCII or EBCDIC.
    fn has_cards(&self) -> bool {
        let lines = || self.bytes[..TEXT_BYTES as usize].chunks(80);
        let is_usual = |[letter, space]: [u8; 2]| {
            lines().all(|line| line[0] == letter) && lines().any(|line| line[79] == space)
        };
        [[b'C', b' '], [0xC3, 0x40]].into_iter().any(is_usual)
    }

    /// The number of samples that the trace at `offset` gives, unless there is text and no trace.
    fn samples_of_trace(&self, source: &mut Source, offset: u64) -> Result<Option<u64>, Fault> {
        let bytes = source.read(offset, SAMPLES_IN_TRACE as u64 + 2)?;
        let is_text = [b' '..=b'~', 0x40..=0xF9]
            .iter()
            .any(|characters| bytes[..COUNTER_BYTES].iter().all(|byte| characters.contains(byte)));
        Ok((!is_text).then(|| integer(&bytes[SAMPLES_IN_TRACE..], self.big_endian)))
    }

    /// Whether every one of `count` traces that is in reach gives this number of `samples`.
    fn all_have(
        &self,
        source: &mut Source,
        samples: u64,
        [start, step, count]: [u64; 3],
    ) -> Result<bool, Fault> {
        for trace in (0..count).map(|number| start + number * step) {
            if !source.reaches(trace + TRACE_HEADER_BYTES) {
                break;
            } else if self.samples_of_trace(source, trace)? != Some(samples) {
                return Ok(false);
            }
        }
        Ok(true)
    }

    /// Where the first trace starts, if the header can be believed.
    fn first_trace(&self, source: &mut Source) -> Result<u64, Fault> {
        let after = |extensions: u64| FILE_HEADER_BYTES + TEXT_BYTES * extensions;
        if let Some(offset) = self.newer_field(3520, 8) {
            return Ok(offset);
        } else if let Ok(extensions) = u64::try_from(self.field(3504, 2) as i16) {
            return Ok(after(extensions));
        }
        for extension in 0..MAX_EXTENSIONS {
            let text = source.read_up_to(after(extension), TEXT_BYTES)?;
            let ends = [&b"EndText"[..], b"\xC5\x95\x84\xE3\x85\xA7\xA3"];
            if text.windows(ends[0].len()).any(|word| ends.contains(&word)) {
                return Ok(after(extension + 1));
            }
        }
        Ok(after(0))
    }
}

/// A way to read the file as traces of one length.
#[derive(Clone, Copy)]
struct Traces {
    start: u64,
    count: u64,
    samples: u64,
    /// The bytes of further headers after each trace's own.
    extension_bytes: u64,
    /// Whether no byte is left over.
    fills_file: bool,
    /// Whether the traces' own headers give this number of samples.
    is_confirmed: bool,
    /// Whether the header of every trace was in reach. In an archive from a pipe, it may not be.
    is_all_seen: bool,
}

fn parse(source: &mut Source, layout: &mut Layout) -> Result<(), Fault> {
    let bytes = source.read(0, FILE_HEADER_BYTES)?;
    let header = Binary::of(&bytes).ok_or("it has changed")?;
    let sample = header.sample().ok_or("it has changed")?;
    let found = find_traces(source, &header, sample.byte_len());
    // Other data can look like the binary header, so one more sign must bear it out.
    let is_sure = |traces: &Traces| traces.is_confirmed && (traces.fills_file || traces.count > 2);
    if !header.has_cards()
        && !matches!(found, Err(Fault::Io(_)))
        && !found.as_ref().is_ok_and(is_sure)
    {
        layout.format = None;
        return Ok(());
    }
    if bytes[3296..3300] == SWAPPED_IN_PAIRS {
        return Err("its bytes are swapped in pairs".into());
    }
    let Traces { start, count, samples, extension_bytes, fills_file, is_all_seen, .. } = found?;
    let exact = !is_all_seen && header.field(3502, 2) != 1;
    if !fills_file {
        layout.note("its last trace is cut short");
    }
    let headers = trace_header(header.big_endian);
    let headers =
        Array { name: "headers".into(), shape: vec![count, TRACE_HEADER_BYTES], ..headers };
    let mut members = vec![Member::by_row(headers)];
    members.extend((extension_bytes > 0).then(|| Member::filler(vec![count, extension_bytes])));
    members.push(Member::by_row(Array { shape: vec![count, samples], exact, ..sample }));
    layout.arrays.push(Array { name: "data".into(), ..Array::interleaved(start, members) });
    Ok(())
}

/// Writers get the number of samples and of extensions wrong, so each likely reading is tried.
fn find_traces(source: &mut Source, header: &Binary, sample_bytes: u64) -> Result<Traces, Fault> {
    if source.length() == u64::MAX {
        return Err("its number of traces is not stated; name the file instead".into());
    }
    let trailer_bytes =
        TEXT_BYTES * header.newer_field(3528, 4).map_or(0, |it| (it as i32).max(0) as u64);
    let end = source.length().saturating_sub(trailer_bytes);
    // Revision 2.0 gave this count four bytes, and 2.1 only the first two.
    let extensions = header.newer_field(3506, if header.bytes[3501] == 0 { 4 } else { 2 });
    let extension_bytes = TRACE_HEADER_BYTES * extensions.unwrap_or(0);
    let stated = header.newer_field(3268, 4).unwrap_or(header.field(3220, 2));
    for start in [header.first_trace(source)?, FILE_HEADER_BYTES] {
        if start < FILE_HEADER_BYTES || start.saturating_add(TRACE_HEADER_BYTES) > end {
            continue;
        }
        let Some(own) = header.samples_of_trace(source, start)? else { continue };
        let mut readings = Vec::new();
        for samples in [Some(stated), Some(own).filter(|&own| own != stated)].into_iter().flatten()
        {
            let step = TRACE_HEADER_BYTES + extension_bytes + samples * sample_bytes;
            let room = (end - start) / step;
            // A trailer of text may follow the traces that revision 2 counts, without being counted.
            let is_trailed = |&count: &u64| {
                count < room && (end - start - count * step).is_multiple_of(TEXT_BYTES)
            };
            let counted = header.newer_field(3512, 8).filter(is_trailed);
            let count = counted.unwrap_or(room);
            let fills_file = counted.is_some() || (end - start).is_multiple_of(step);
            let is_confirmed = own == samples % (1 << 16) && own > 0;
            // Against the word of a trace itself, it takes another trace where the next is expected.
            let is_likely = is_confirmed || fills_file && (own == 0 || count > 1);
            if samples > 0
                && count > 0
                && is_likely
                && header.all_have(source, own, [start, step, count])?
            {
                let is_all_seen = source.reaches(start + (count - 1) * step + TRACE_HEADER_BYTES);
                readings.push(Traces {
                    start,
                    count,
                    samples,
                    extension_bytes,
                    fills_file,
                    is_confirmed,
                    is_all_seen,
                });
            }
        }
        if let Some(best) = readings.into_iter().min_by_key(|it| (!it.is_confirmed, !it.fills_file))
        {
            return Ok(best);
        }
    }
    Err("its traces vary in length, or have another than its header says".into())
}

/// One trace's header, as a record.
fn trace_header(big_endian: bool) -> Array {
    let order = if big_endian { '>' } else { '<' };
    let fields = FIELDS.into_iter().flat_map(|(bytes, names)| {
        names.split(' ').map(move |name| {
            let kind = if matches!(name, "ns" | "dt") { 'u' } else { 'i' };
            format!("('{name}', '{order}{kind}{bytes}')")
        })
    });
    npy::dtype::record(&format!("[{}]", fields.collect::<Vec<_>>().join(", ")))
        .expect("it is constant")
}
