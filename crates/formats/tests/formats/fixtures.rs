//! Small files of each format, laid out from its specification.

pub fn npy(version: u8, descr: &str, fortran: bool, shape: &str, data_bytes: usize) -> Vec<u8> {
    let fortran = if fortran { "True" } else { "False" };
    let text = format!("{{'descr': {descr}, 'fortran_order': {fortran}, 'shape': {shape}, }}\n");
    let length = &text.len().to_le_bytes()[..if version == 1 { 2 } else { 4 }];
    [b"\x93NUMPY", &[version, 0][..], length, text.as_bytes(), &vec![7; data_bytes]].concat()
}

/// Integers, each with its width in bytes.
fn pack(fields: &[(usize, usize)], big_endian: bool) -> Vec<u8> {
    let bytes = |&(value, width): &(usize, usize)| match big_endian {
        true => (value as u64).to_be_bytes()[8 - width..].to_vec(),
        false => (value as u64).to_le_bytes()[..width].to_vec(),
    };
    fields.iter().flat_map(bytes).collect()
}

/// A `streamed` archive has its CRCs after the data, and ZIP64 records.
pub fn zip(members: &[(&str, usize, &[u8])], streamed: bool) -> Vec<u8> {
    let le = |fields: &[(usize, usize)]| pack(fields, false);
    let (mut file, mut directory) = (Vec::new(), Vec::new());
    for &(name, method, data) in members {
        let (crc, size, offset) = (crc32fast::hash(data) as usize, data.len(), file.len());
        let common = |crc, size, extra| {
            let flags = if streamed { 8 } else { 0 };
            le(&[
                (45, 2),
                (flags, 2),
                (method, 2),
                (0, 4),
                (crc, 4),
                (size, 4),
                (size, 4),
                (name.len(), 2),
                (extra, 2),
            ])
        };
        let name = name.as_bytes();
        if streamed {
            let descriptor = le(&[(0x0807_4B50, 4), (crc, 4), (size, 8), (size, 8)]);
            file.extend([b"PK\x03\x04", &common(0, 0, 0)[..], name, data, &descriptor].concat());
            let extra = le(&[(1, 2), (24, 2), (size, 8), (size, 8), (offset, 8)]);
            let fixed = common(crc, 0xFFFF_FFFF, extra.len());
            directory.extend(
                [b"PK\x01\x02\0\0", &fixed[..], &[0; 10], &[255; 4], name, &extra].concat(),
            );
        } else {
            let fixed = common(crc, size, 0);
            file.extend([b"PK\x03\x04", &fixed[..], name, data].concat());
            directory.extend(
                [b"PK\x01\x02\0\0", &fixed[..], &[0; 10], &le(&[(offset, 4)]), name].concat(),
            );
        }
    }
    let (count, size, mut start) = (members.len(), directory.len(), file.len());
    file.extend(directory);
    if streamed {
        file.extend(le(&[
            (0x0606_4B50, 4),
            (44, 8),
            (45, 4),
            (0, 8),
            (count, 8),
            (count, 8),
            (size, 8),
            (start, 8),
        ]));
        file.extend(le(&[(0x0706_4B50, 4), (0, 4), (start + size, 8), (1, 4)]));
        start = 0xFFFF_FFFF;
    }
    file.extend(le(&[
        (0x0605_4B50, 4),
        (0, 4),
        (count, 2),
        (count, 2),
        (size, 4),
        (start, 4),
        (0, 2),
    ]));
    file
}

pub fn safetensors(table: &str, data_bytes: usize) -> Vec<u8> {
    [&(table.len() as u64).to_le_bytes(), table.as_bytes(), &vec![7; data_bytes]].concat()
}

/// Ten frames, after a chunk of odd length.
pub fn wav(
    magic: &[u8; 4],
    coding: usize,
    extensible: bool,
    channels: usize,
    width: usize,
) -> Vec<u8> {
    let pack = |fields: &[(usize, usize)]| pack(fields, magic == b"RIFX");
    let chunk = |id: &[u8], body: &[u8]| {
        [id, &pack(&[(body.len(), 4)]), body, &vec![0; body.len() % 2]].concat()
    };
    let (tag, frame) = (if extensible { 0xFFFE } else { coding }, channels * width);
    let mut format =
        pack(&[(tag, 2), (channels, 2), (8000, 4), (8000 * frame, 4), (frame, 2), (8 * width, 2)]);
    if extensible {
        format.extend(pack(&[(22, 2), (8 * width, 2), (0, 4), (coding, 4), (0, 2), (16, 2)]));
        format.extend(b"\x80\0\0\xAA\0\x38\x9B\x71");
    }
    let (mut sizes, mut data) = (Vec::new(), chunk(b"data", &vec![7; 10 * frame]));
    if magic == b"RF64" {
        sizes = chunk(b"ds64", &pack(&[(0, 8), (10 * frame, 8), (10, 8), (0, 4)]));
        data[4..8].fill(255);
    }
    let note = chunk(b"note", b"odd");
    chunk(magic, &[b"WAVE", &sizes[..], &chunk(b"fmt ", &format), &note, &data, &note].concat())
}

/// One trace of eight samples in each of the five sample formats.
pub fn seg2(big_endian: bool) -> Vec<u8> {
    let block = |fields: &[(usize, usize)]| {
        let mut bytes = pack(fields, big_endian);
        bytes.resize(32, 0);
        bytes
    };
    let strings = |text: &str| [pack(&[(10, 2)], big_endian), text.into(), vec![0; 3]].concat();
    let (mut pointers, mut traces) = (Vec::new(), Vec::new());
    for (code, bytes) in (1..).zip([16, 32, 20, 32, 64]) {
        pointers.extend(pack(&[(64 + traces.len(), 4)], big_endian));
        traces.extend(block(&[(0x4422, 2), (44, 2), (bytes, 4), (8, 4), (code, 1)]));
        traces.extend([strings(&format!("STACK {code}")), vec![7; bytes]].concat());
    }
    let header = block(&[(0x3A55, 2), (1, 2), (20, 2), (5, 2), (1, 1)]);
    [header, pointers, strings("UNITS M"), traces].concat()
}

/// A header and data unit from cards written as `KEY=value,KEY=value`.
pub fn fits_unit(cards: &str, data_bytes: usize) -> Vec<u8> {
    let card = |card: &str| {
        let (key, value) = card.split_once('=').unwrap();
        format!("{:80}", format!("{key:8}= {value} / a comment"))
    };
    let mut unit = (cards.split(',').map(card).collect::<String>() + "END").into_bytes();
    unit.resize(unit.len().next_multiple_of(2880), b' ');
    unit.resize(unit.len() + data_bytes, 0xE7);
    unit.resize(unit.len().next_multiple_of(2880), 0);
    unit
}

/// An image with stale checksums, a table with a heap, and a named image.
pub fn fits() -> Vec<u8> {
    let table = "XTENSION='BINTABLE',BITPIX=8,NAXIS=2,NAXIS1=14,NAXIS2=3,PCOUNT=2880,GCOUNT=1,\
                 TFIELDS=3,TFORM1='D',TTYPE1='time',TFORM2='2I',TFORM3='9X'";
    [
        fits_unit("SIMPLE=T,BITPIX=16,NAXIS=2,NAXIS1=4,NAXIS2=3,CHECKSUM='0',DATASUM='0'", 24),
        fits_unit(table, 42 + 2880),
        fits_unit("XTENSION='IMAGE   ',BITPIX=-32,NAXIS=1,NAXIS1=5,EXTNAME='A''/B  '", 20),
    ]
    .concat()
}

/// A NetCDF attribute: its name, `nc_type` and big-endian values.
pub type Attribute<'a> = (&'a str, usize, &'a [u8]);
/// A NetCDF variable: its name, `nc_type`, dimensions and attributes.
pub type Variable<'a> = (&'a str, usize, &'a [usize], &'a [Attribute<'a>]);

/// A NetCDF file with the dimensions `time` (of records), `y` and `x`. `byte` gives each byte of
/// the data from the number of its variable and its place there; padding is 0xEE.
pub fn netcdf(
    version: u8,
    lengths: [usize; 3],
    variables: &[Variable],
    mut byte: impl FnMut(usize, usize) -> u8,
) -> Vec<u8> {
    const SIZES: [usize; 12] = [0, 1, 1, 2, 4, 4, 8, 1, 2, 4, 8, 8];
    let word = |value: usize| pack(&[(value, 4)], true);
    let count = |value: usize| pack(&[(value, if version == 5 { 8 } else { 4 })], true);
    let padded = |bytes: &[u8]| [bytes, &[0; 3][..bytes.len().wrapping_neg() % 4]].concat();
    let name = |name: &str| [count(name.len()), padded(name.as_bytes())].concat();
    let list = |tag: usize, items: Vec<Vec<u8>>| {
        [word(if items.is_empty() { 0 } else { tag }), count(items.len()), items.concat()].concat()
    };
    let attribute = |&(key, kind, values): &Attribute| {
        [name(key), word(kind), count(values.len() / SIZES[kind]), padded(values)].concat()
    };
    let has_records = |at: &usize| variables[*at].2.first() == Some(&0);
    let (in_records, fixed): (Vec<_>, Vec<_>) = (0..variables.len()).partition(has_records);
    let bytes = |at: usize| {
        let (_, kind, axes, _) = variables[at];
        axes.iter()
            .filter(|&&axis| axis > 0)
            .fold(SIZES[kind], |bytes, &axis| bytes * lengths[axis])
    };
    let header = |start: usize| {
        let variable = |(at, &(key, kind, axes, attributes)): (usize, &Variable)| {
            let before = fixed.iter().chain(&in_records).take_while(|&&other| other != at);
            let offset = start + before.map(|&at| bytes(at).next_multiple_of(4)).sum::<usize>();
            [
                [name(key), count(axes.len()), axes.iter().flat_map(|&id| count(id)).collect()]
                    .concat(),
                list(12, attributes.iter().map(attribute).collect()),
                [word(kind), count(bytes(at).next_multiple_of(4))].concat(),
                pack(&[(offset, if version == 1 { 4 } else { 8 })], true),
            ]
            .concat()
        };
        let dimensions = [("time", 0), ("y", lengths[1]), ("x", lengths[2])];
        [
            [&b"CDF"[..], &[version], &count(lengths[0])].concat(),
            list(10, dimensions.map(|(key, len)| [name(key), count(len)].concat()).into()),
            list(12, vec![attribute(&("title", 2, b"waves"))]),
            list(11, variables.iter().enumerate().map(variable).collect()),
        ]
        .concat()
    };
    let mut file = header(header(0).len());
    let slabs = (0..lengths[0]).flat_map(|record| in_records.iter().map(move |&at| (at, record)));
    for (at, record) in fixed.iter().map(|&at| (at, 0)).chain(slabs) {
        file.extend((0..bytes(at)).map(|place| byte(at, record * bytes(at) + place)));
        if in_records != [at] {
            file.resize(file.len().next_multiple_of(4), 0xEE);
        }
    }
    file
}

/// A SEG-Y file of revision 1 whose traces hold `data`, which is in its byte order.
pub fn segy(code: usize, big_endian: bool, [traces, samples]: [usize; 2], data: &[u8]) -> Vec<u8> {
    let block = |bytes: usize, fields: &[(usize, usize, usize)]| {
        let mut block = vec![0; bytes];
        for &(at, value, width) in fields {
            block[at..at + width].copy_from_slice(&pack(&[(value, width)], big_endian));
        }
        block
    };
    let mut file: Vec<u8> =
        (1..=40).flat_map(|line| format!("C{line:2}{:77}", "").into_bytes()).collect();
    file.extend(block(400, &[(16, 4000, 2), (20, samples, 2), (24, code, 2), (300, 1, 1)]));
    for (number, trace) in data.chunks(data.len() / traces).enumerate() {
        file.extend(block(
            240,
            &[(0, number + 1, 4), (72, 5000 + 25 * number, 4), (114, samples, 2)],
        ));
        file.extend(trace);
    }
    file
}

/// A NIfTI file with these axes, fastest first.
pub fn nifti(
    version: u8,
    big_endian: bool,
    datatype: usize,
    axes: &[usize],
    data: &[u8],
) -> Vec<u8> {
    let (length, width, [at_magic, at_type, at_axes]) =
        if version == 1 { (348, 2, [344, 70, 40]) } else { (540, 8, [4, 12, 16]) };
    let offset = if version == 1 { (108, 352f32.to_bits() as usize, 4) } else { (168, 544, 8) };
    let mut fields =
        vec![(0, length, 4), (at_type, datatype, 2), offset, (at_axes, axes.len(), width)];
    fields.extend((1..).zip(axes).map(|(axis, &len)| (at_axes + axis * width, len, width)));
    let mut file = vec![0; length + 4];
    for (at, value, width) in fields {
        file[at..at + width].copy_from_slice(&pack(&[(value, width)], big_endian));
    }
    file[at_magic..at_magic + 3].copy_from_slice(&[b'n', b'+', b'0' + version]);
    [&file, data].concat()
}

/// An uncompressed OpenEXR image of one part. Each channel has a name, a pixel type and its
/// sampling; `sample` gives the bits for a channel, row and column. Pairs are of rows and columns.
pub fn exr(
    channels: &[(&str, usize, usize)],
    size: [usize; 2],
    tile: Option<[usize; 2]>,
    mut sample: impl FnMut(usize, usize, usize) -> usize,
) -> Vec<u8> {
    let words = |values: &[usize]| {
        values.iter().flat_map(|&it| pack(&[(it, 4)], false)).collect::<Vec<_>>()
    };
    let attribute = |name: &str, kind: &str, value: &[u8]| {
        [format!("{name}\0{kind}\0").as_bytes(), &words(&[value.len()]), value].concat()
    };
    let channel = |&(name, kind, step): &(&str, usize, usize)| {
        [name.as_bytes(), &[0], &words(&[kind, 0, step, step])].concat()
    };
    let window = words(&[0, 0, size[1] - 1, size[0] - 1]);
    let tiles = |[rows, columns]: [usize; 2]| {
        attribute("tiles", "tiledesc", &[words(&[columns, rows]), vec![0]].concat())
    };
    let mut file = [
        [&b"v/1\x01\x02"[..], &[if tile.is_some() { 2 } else { 0 }, 0, 0]].concat(),
        attribute(
            "channels",
            "chlist",
            &channels.iter().flat_map(channel).chain([0]).collect::<Vec<_>>(),
        ),
        attribute("compression", "compression", &[0]),
        attribute("dataWindow", "box2i", &window),
        attribute("displayWindow", "box2i", &window),
        attribute("lineOrder", "lineOrder", &[0]),
        tile.map(tiles).unwrap_or_default(),
        vec![0],
    ]
    .concat();
    let [rows, columns] = tile.unwrap_or([1, size[1]]);
    let (across, mut chunks) = (size[1].div_ceil(columns), Vec::new());
    let count = size[0].div_ceil(rows) * across;
    let start = file.len() + 8 * count;
    for (y, x) in (0..count).map(|number| (number / across, number % across)) {
        let mut pixels = Vec::new();
        for row in y * rows..size[0].min(y * rows + rows) {
            for (at, &(_, kind, step)) in
                channels.iter().enumerate().filter(|(_, it)| row % it.2 == 0)
            {
                for column in (x * columns..size[1].min(x * columns + columns)).step_by(step) {
                    let bits = sample(at, row / step, column / step);
                    pixels.extend(pack(&[(bits, if kind == 1 { 2 } else { 4 })], false));
                }
            }
        }
        file.extend(pack(&[(start + chunks.len(), 8)], false));
        let place = if tile.is_some() { words(&[x, y, 0, 0]) } else { words(&[y]) };
        chunks.extend([place, words(&[pixels.len()]), pixels].concat());
    }
    [file, chunks].concat()
}

/// A ustar archive of members that each have a name, a type flag and bytes.
pub fn tar(members: &[(&str, u8, &[u8])]) -> Vec<u8> {
    let mut file = Vec::new();
    for &(name, kind, bytes) in members {
        let mut header = vec![0; 512];
        let size = format!("{:011o}", bytes.len());
        for (at, text) in [(0, name), (124, &size), (148, "        "), (257, "ustar\x0000")] {
            header[at..at + text.len()].copy_from_slice(text.as_bytes());
        }
        header[156] = kind;
        let sum: u32 = header.iter().copied().map(u32::from).sum();
        header[148..155].copy_from_slice(format!("{sum:06o}\0").as_bytes());
        file.extend([&header, bytes].concat());
        file.resize(file.len().next_multiple_of(512), 0);
    }
    [file, vec![0; 1024]].concat()
}

/// Records of floats, of shorts that need padding and of the time, beside a fixed variable.
pub fn records(version: u8, lengths: [usize; 3]) -> Vec<u8> {
    let variables: [Variable; 4] = [
        ("x", 5, &[2], &[]),
        ("heat", 5, &[0, 1, 2], &[]),
        ("count", 3, &[0, 1], &[]),
        ("time", 6, &[0], &[]),
    ];
    netcdf(version, lengths, &variables, |variable, at| match variable {
        2 => (at / 2 * (at % 2)) as u8,
        3 => ((at / 8) as f64 * 0.37).to_be_bytes()[at % 8],
        _ => (280.0 + (at / 4 % 700) as f32 * 0.013).to_be_bytes()[at % 4],
    })
}
