//! Times our code and a peer in turns, so that a slow spell of the machine hits them alike.

use anyhow::Result;

use crate::bench::Bench;
use crate::figures::Row;
use crate::input::Input;
use crate::peers::Peers;

pub struct Turns {
    peers: Peers,
    rounds: usize,
}

impl Turns {
    /// The built-in set gets one round, to keep its run short.
    pub fn new(bench: &Bench, rounds: usize) -> Self {
        Self { peers: Peers::default(), rounds: if bench.synthetic { 1 } else { rounds } }
    }

    /// Records and returns the best speeds of each side.
    pub fn measure(
        &mut self,
        bench: &mut Bench,
        input: &Input,
        peer: &str,
        mut ours: impl FnMut() -> Result<Row>,
    ) -> Result<(Row, Option<Row>)> {
        let (mut own, mut theirs) = (ours()?, self.peers.measure(peer, input));
        for _ in 1..self.rounds {
            own = best(own, ours()?);
            theirs = theirs.and_then(|row| Some(best(row, self.peers.measure(peer, input)?)));
        }
        bench.record(&own);
        match &theirs {
            Some(row) => bench.record(row),
            // This reports why it is missing.
            None => theirs = bench.peer(peer, input),
        }
        Ok((own, theirs))
    }
}

fn best(first: Row, second: Row) -> Row {
    let faster = |a: Option<f64>, b| a.zip(b).map(|(a, b)| a.max(b));
    let encode_mb_s = faster(first.encode_mb_s, second.encode_mb_s);
    Row { encode_mb_s, decode_mb_s: faster(first.decode_mb_s, second.decode_mb_s), ..first }
}
