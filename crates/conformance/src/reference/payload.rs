//! Payloads, and the small pipelines that only nest others.

use super::input::{Input, elements, numbers};
use super::{
    Chunk, Decoder, Element, bwt, classic, forms, labels, lossy, native, pixels, texture, wavelet,
};

impl Decoder {
    /// The chunk's elements, little-endian and in C order.
    pub(super) fn payload(&mut self, payload: &[u8], chunk: Chunk) -> Vec<u8> {
        let (input, size) = (&mut Input(payload), chunk.count() * chunk.element.size());
        let id = input.byte();
        assert!(self.depth < 8 && (size > 0 || id == 0));
        self.allowance = match self.depth {
            0 => 64 * (size + 1024),
            _ => self.allowance.checked_sub(size).expect("nested payloads hold too much"),
        };
        self.reach(format!("pipeline {id}"));
        self.depth += 1;
        let bytes = match id {
            0 => input.rest().to_vec(),
            1 => classic::decode(self, input, chunk),
            2 | 3 | 13 | 14 | 17 | 18 => native::decode(self, input, chunk, id),
            4 => bwt::decode(self, input, size),
            5 => wavelet::traces(self, input, chunk),
            6 => wavelet::subbands(self, input, chunk),
            7 => texture::decode(self, input, chunk),
            8 => self.parts(input, size),
            9 => lossy::decode(self, input, chunk),
            10 => self.repeats(input, chunk),
            16 => forms::view(self, input, chunk),
            19 => forms::fixed_point(self, input, chunk),
            20 => forms::groups(self, input, chunk),
            21 => forms::sparse(self, input, chunk),
            22 => forms::lzma(input, size),
            23 => forms::narrowed(self, input, chunk),
            24 => self.ibm_floats(input, chunk),
            25 => pixels::decode(self, input, chunk),
            26 => labels::decode(self, input, chunk),
            _ => panic!("pipeline {id} is reserved"),
        };
        self.depth -= 1;
        assert!(input.0.is_empty() && bytes.len() == size, "pipeline {id} has the wrong length");
        bytes
    }

    pub(super) fn side_array(
        &mut self,
        input: &mut Input,
        element: Element,
        count: usize,
    ) -> Vec<u64> {
        numbers(&self.payload(input.block(), Chunk { element, shape: &[count] }), element.size())
    }

    /// The places and the values of runs of exceptions among `n` elements.
    pub(super) fn runs(
        &mut self,
        input: &mut Input,
        element: Element,
        n: usize,
    ) -> Vec<(usize, u64)> {
        let runs = input.count();
        assert!(runs <= n.div_ceil(2));
        let (mut places, mut end) = (Vec::new(), 0);
        for run in self.side_array(input, Element::U32, 2 * runs).chunks(2) {
            let start = end + run[0] as usize;
            end = start + run[1] as usize;
            assert!(end <= n);
            places.extend(start..end);
        }
        let values = self.side_array(input, element, places.len());
        places.into_iter().zip(values).collect()
    }

    fn parts(&mut self, input: &mut Input, size: usize) -> Vec<u8> {
        let mut bytes = Vec::new();
        while bytes.len() < size {
            let element = Element(input.byte());
            let shape: Vec<usize> = (0..input.byte()).map(|_| input.count()).collect();
            let part = Chunk { element, shape: &shape };
            assert!(
                (1..=3).contains(&shape.len())
                    && (1..=size - bytes.len()).contains(&(part.count() * element.size()))
            );
            bytes.extend(self.payload(input.block(), part));
        }
        bytes
    }

    fn ibm_floats(&mut self, input: &mut Input, chunk: Chunk) -> Vec<u8> {
        assert!(chunk.element == Element::U32);
        let marks = match input.block() {
            [] => vec![0; chunk.count()],
            payload => self.payload(payload, Chunk { element: Element::U8, ..chunk }),
        };
        self.reach_if(marks.iter().any(|&mark| mark > 0), "marked ibm floats");
        let floats = self.payload(input.rest(), Chunk { element: Element(10), ..chunk });
        let pattern = |(bits, mark): (u64, u8)| {
            let (sign, x, m) = (bits >> 31, bits >> 23 & 255, bits % (1 << 23) + (1 << 23));
            let (mut e, mut f) =
                if x == 0 { (0, 0) } else { ((x + 133) / 4, m >> (3 - (x + 133) % 4)) };
            if mark > 0 {
                let stated = (u64::from(mark) - 1) % 128;
                (e, f) = (stated, f >> (4 * ((stated + 128 - e) % 32)).min(24));
            }
            sign << 31 | e << 24 | f
        };
        elements(numbers(&floats, 4).into_iter().zip(marks).map(pattern), 4)
    }

    fn repeats(&mut self, input: &mut Input, chunk: Chunk) -> Vec<u8> {
        let (c, m) = (input.count(), input.count());
        assert!(chunk.count().is_multiple_of(c));
        self.reach(if c == 1 { "repeated values" } else { "repeated records" });
        let codes = self.side_array(input, Element::U32, chunk.count() / c);
        let new = self.payload(input.rest(), Chunk { shape: &[m, c][..c.min(2)], ..chunk });
        let (mut new, mut records, mut distance) =
            (new.chunks(c * chunk.element.size()), Vec::new(), None);
        for code in codes {
            if code > 1 {
                distance = Some(code as usize - 1);
            }
            records.push(match code {
                0 => new.next().expect("too few new records"),
                _ => records[records.len() - distance.expect("no distance is set")],
            });
        }
        assert!(new.next().is_none());
        records.concat()
    }
}
