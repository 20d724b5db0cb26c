//! Picks the winner among costs, whatever their order.

/// What a payload takes.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) struct Cost {
    pub bytes: f64,
    /// The time to decode it, with the payloads inside it.
    pub cycles: f64,
}

impl Cost {
    pub fn new(bytes: usize, cycles: f64) -> Self {
        Self { bytes: bytes as f64, cycles }
    }
}

/// Of the payloads that are within a margin of the smallest, it picks the one with the least score.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Judge {
    /// The bytes that one cycle of decoding time is worth.
    pub time_price: f64,
    /// The share by which the winner may be larger than the smallest. A price alone knows nothing
    /// of how well the data packs, and would double the size of what packs a hundredfold.
    pub margin: f64,
}

impl Judge {
    pub fn score(self, cost: Cost) -> f64 {
        cost.bytes + self.time_price * cost.cycles
    }

    /// Whether `cost` cannot win beside `other`, whichever further costs there are.
    pub fn rules_out(self, cost: Cost, other: Cost) -> bool {
        self.is_too_large(cost, other.bytes)
            || other.bytes <= cost.bytes && self.rank(other) < self.rank(cost)
    }

    /// The place of the winner. Of costs that are the same, the first wins.
    pub fn pick(self, costs: impl Iterator<Item = Cost> + Clone) -> Option<usize> {
        let smallest = costs.clone().map(|cost| cost.bytes).fold(f64::INFINITY, f64::min);
        let allowed = costs.enumerate().filter(|&(_, cost)| !self.is_too_large(cost, smallest));
        let best = allowed.reduce(|a, b| if self.rank(b.1) < self.rank(a.1) { b } else { a });
        best.map(|(place, _)| place)
    }

    fn is_too_large(self, cost: Cost, smallest: f64) -> bool {
        cost.bytes - smallest > self.margin * smallest
    }

    fn rank(self, cost: Cost) -> [f64; 3] {
        [self.score(cost), cost.bytes, cost.cycles]
    }
}
