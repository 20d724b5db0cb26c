//! Small reads, one after another.

use floatpress::{Archive, Array, Decoder, Encoder, Options, Region};
use std::cell::Cell;
use std::io::{self, Cursor, Read, Seek, SeekFrom};

/// A file that counts the bytes read from it.
struct Counted<'a>(Cursor<&'a [u8]>, &'a Cell<usize>);

impl Read for Counted<'_> {
    fn read(&mut self, out: &mut [u8]) -> io::Result<usize> {
        self.0.read(out).inspect(|len| self.1.set(self.1.get() + len))
    }
}

impl Seek for Counted<'_> {
    fn seek(&mut self, to: SeekFrom) -> io::Result<u64> {
        self.0.seek(to)
    }
}

/// Two arrays of noise with the same shape, and their file.
fn two_arrays(chunk_shape: &[u64]) -> ([Vec<u8>; 2], Vec<u8>) {
    let mut random = fastrand::Rng::with_seed(1);
    let values = [(); 2].map(|()| (0..70 * 50).map(|_| random.u8(..)).collect::<Vec<_>>());
    let (arrays, mut packed) =
        (values.each_ref().map(|values| Array::of(values, &[70, 50])), Vec::new());
    Encoder::new(Options::new().chunk_shape(chunk_shape)).encode_all(&arrays, &mut packed).unwrap();
    (values, packed)
}

#[test]
fn reading_row_by_row_reads_each_chunk_once_unless_memory_is_limited() {
    for chunk_shape in [[70, 50], [16, 50], [16, 16]] {
        let (values, packed) = two_arrays(&chunk_shape);
        let bytes_read = |decoder: Decoder| {
            let count = Cell::new(0);
            let mut archive =
                Archive::with_decoder(Counted(Cursor::new(&packed), &count), decoder).unwrap();
            count.set(0);
            for (section, values) in values.iter().enumerate() {
                for (row, expected) in (0..).zip(values.chunks(50)) {
                    let region = Region { start: vec![row, 0], shape: vec![1, 50] };
                    assert_eq!(archive.read(section, &region).unwrap(), expected);
                }
            }
            count.get()
        };
        assert!(bytes_read(Decoder::new()) < packed.len());
        assert!(bytes_read(Decoder::new().max_memory(1 << 20)) > 10 * packed.len());
    }
}

#[test]
fn a_read_never_depends_on_those_before() {
    let ((values, packed), mut random) = (two_arrays(&[32, 20]), fastrand::Rng::with_seed(2));
    let mut archive = Archive::open(Cursor::new(packed)).unwrap();
    for _ in 0..2000 {
        let (section, [top, left]) = (random.usize(..2), [70, 50].map(|len| random.usize(..=len)));
        let [height, width] = [70 - top, 50 - left].map(|room| random.usize(..=room.min(12)));
        let region = Region {
            start: vec![top as u64, left as u64],
            shape: vec![height as u64, width as u64],
        };
        let rows = values[section].chunks(50).skip(top).take(height);
        let expected: Vec<u8> = rows.flat_map(|row| &row[left..left + width]).copied().collect();
        assert_eq!(archive.read(section, &region).unwrap(), expected, "{region:?}");
    }
}
