//! Labels, by which neighbour each equals.

use super::adaptive::{Stream, Table};
use super::input::{Input, elements, numbers};
use super::{Chunk, Decoder};

pub fn decode(decoder: &mut Decoder, input: &mut Input, chunk: Chunk) -> Vec<u8> {
    let axes: Vec<usize> = chunk.shape.iter().copied().filter(|&len| len > 1).collect();
    let (w, s) = match axes[..] {
        [_, .., height, width] => (width, width * height),
        [_, width] => (width, 2 * width),
        _ => panic!("labels need a grid"),
    };
    decoder.reach(if axes.len() > 2 { "labels in a volume" } else { "labels in an image" });
    let (mut stream, m, n) = (Stream::new(input), input.count(), chunk.count());
    assert!(m <= n);
    let new = decoder.payload(input.rest(), Chunk { shape: &[m], ..chunk });
    let mut new = numbers(&new, chunk.element.size()).into_iter();

    let (mut spans, mut patterns) = (vec![Table::new(16); 12], vec![Table::new(128); 1024]);
    let (mut v, mut earlier) = (Vec::<u64>::new(), 0);
    let back = |v: &[u64], i: usize, distance: usize| i.checked_sub(distance).map_or(0, |at| v[at]);
    while v.len() < n {
        let (i, left) = (v.len(), back(&v, v.len(), 1));
        let is_calm = |j: &usize| {
            back(&v, *j, w) == left
                && back(&v, *j, w - 1) == left
                && back(&v, *j, s) == back(&v, i, s)
        };
        let len = (i..n).take(56.min(w - 1)).take_while(is_calm).count();
        if len > 0 {
            let table = 2 * len.ilog2() as usize + usize::from(back(&v, i, s) == left);
            let symbol = spans[table].symbol(&mut stream);
            decoder.reach(format!("span of labels {symbol}"));
            if symbol == 0 {
                v.resize(i + len, left);
                continue;
            }
            let kept = stream.raw.take(len.next_power_of_two().ilog2()) as usize;
            assert!(symbol == 1 && kept < len);
            v.resize(i + kept, left);
        }
        let [up, behind, up_right, behind_right, behind_below, up_left, behind_left] =
            [w, s, w - 1, s - 1, s - w, w + 1, s + 1].map(|distance| back(&v, v.len(), distance));
        let bits = [
            len > 0,
            left == up,
            left == behind,
            left == up_right,
            up == behind,
            up == up_right,
            behind == behind_right,
            behind == behind_below,
            up == up_left,
            left == behind_left,
        ];
        let pattern: usize = (0..10).filter(|&bit| bits[bit]).map(|bit| 1 << bit).sum();
        let symbol = patterns[pattern].symbol(&mut stream);
        decoder.reach(format!("label {symbol}"));
        let label = match symbol {
            7 => new.next().expect("too few new labels"),
            _ => [left, up, behind, up_right, behind_right, behind_below, earlier][symbol],
        };
        if label != left {
            earlier = left;
        }
        v.push(label);
    }
    stream.finish();
    assert!(new.next().is_none());
    elements(v, chunk.element.size())
}
