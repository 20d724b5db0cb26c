//! Framing and checksums.

use criterion::{Criterion, Throughput, criterion_group, criterion_main};
use floatpress_container::{ElementType, Reader, Section, Writer};

fn read(criterion: &mut Criterion) {
    const LEN: u64 = 1 << 20;
    let mut writer = Writer::new(Vec::new()).unwrap();
    writer.begin(&Section::array("", ElementType::U8, &[LEN], &[LEN])).unwrap();
    writer.chunk(LEN, &vec![7; LEN as usize]).unwrap();
    let (file, mut payload) = (writer.finish().unwrap(), Vec::new());
    criterion.benchmark_group("container").throughput(Throughput::Bytes(LEN)).bench_function(
        "read",
        |bencher| {
            bencher.iter(|| {
                let mut reader = Reader::new(file.as_slice()).unwrap();
                reader.section().unwrap();
                reader.chunk(&mut payload).unwrap()
            })
        },
    );
}

criterion_group!(benches, read);
criterion_main!(benches);
