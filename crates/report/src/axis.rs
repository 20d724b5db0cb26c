//! Scales and their ticks.

pub(crate) struct Axis {
    log: bool,
    low: f64,
    high: f64,
}

impl Axis {
    /// An axis that covers `values` with a margin. They are finite, and positive if `log` is set.
    pub(crate) fn covering(values: impl Iterator<Item = f64>, log: bool) -> Self {
        let values = values.map(|value| if log { value.log10() } else { value });
        let ends = values.map(|value| (value, value)).reduce(|a, b| (a.0.min(b.0), a.1.max(b.1)));
        let (low, high) = ends.unwrap_or((0.0, 1.0));
        let margin = if high > low { (high - low) * 0.07 } else { low.abs().max(1.0) / 2.0 };
        Self { log, low: low - margin, high: high + margin }
    }

    /// Where `value` lies, from 0 to 1.
    pub(crate) fn fraction(&self, value: f64) -> f64 {
        (if self.log { value.log10() } else { value } - self.low) / (self.high - self.low)
    }

    /// Round values within the axis.
    pub(crate) fn ticks(&self) -> Vec<f64> {
        let span = self.high - self.low;
        let mut ticks = if !self.log {
            even_ticks(self.low, self.high)
        } else if span < 0.8 {
            even_ticks(10f64.powf(self.low), 10f64.powf(self.high))
        } else {
            let factors: &[f64] = if span < 3.5 { &[1.0, 2.0, 5.0] } else { &[1.0] };
            let decades =
                (self.low.floor() as i32..=self.high as i32).step_by(span as usize / 9 + 1);
            decades.flat_map(|decade| factors.iter().map(move |f| f * 10f64.powi(decade))).collect()
        };
        ticks.retain(|&tick| (0.0..=1.0).contains(&self.fraction(tick)));
        ticks
    }
}

fn even_ticks(low: f64, high: f64) -> Vec<f64> {
    let least = (high - low) / 8.0;
    let unit = 10f64.powf(least.log10().floor());
    let step = unit * [1.0, 2.0, 5.0].into_iter().find(|f| f * unit >= least).unwrap_or(10.0);
    (0..9).map(|index| ((low / step).ceil() + f64::from(index)) * step).collect()
}
