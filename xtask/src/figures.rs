//! Measurements and their means.

/// One line of results.tsv. A figure that does not apply is `None`.
#[derive(Clone, Debug, Default)]
pub struct Row {
    pub file: String,
    pub codec: String,
    pub raw_bytes: usize,
    pub packed_bytes: Option<usize>,
    pub encode_mb_s: Option<f64>,
    pub decode_mb_s: Option<f64>,
    pub max_error: Option<f64>,
}

impl Row {
    pub const TSV_HEADER: &str =
        "suite\tfile\tcodec\traw_bytes\tpacked_bytes\tencode_mb_s\tdecode_mb_s\tmax_error\n";

    pub fn new(file: &str, codec: &str, raw_bytes: usize) -> Self {
        Self { file: file.into(), codec: codec.into(), raw_bytes, ..Self::default() }
    }

    pub fn packed(self, bytes: usize) -> Self {
        Self { packed_bytes: Some(bytes), ..self }
    }

    pub fn encode_seconds(self, seconds: f64) -> Self {
        Self { encode_mb_s: Some(mb_per_second(self.raw_bytes, seconds)), ..self }
    }

    pub fn decode_seconds(self, seconds: f64) -> Self {
        Self { decode_mb_s: Some(mb_per_second(self.raw_bytes, seconds)), ..self }
    }

    pub fn ratio(&self) -> Option<f64> {
        self.packed_bytes.map(|packed| self.raw_bytes as f64 / packed as f64)
    }

    pub fn tsv(&self, suite: &str) -> String {
        let speed = |value: Option<f64>| value.map(|v| format!("{v:.2}")).unwrap_or_default();
        let cells = [
            suite.into(),
            self.file.replace(['\t', '\n', '\r'], " "),
            self.codec.clone(),
            self.raw_bytes.to_string(),
            self.packed_bytes.map(|bytes| bytes.to_string()).unwrap_or_default(),
            speed(self.encode_mb_s),
            speed(self.decode_mb_s),
            self.max_error.map(|error| format!("{error:e}")).unwrap_or_default(),
        ];
        cells.join("\t") + "\n"
    }
}

/// A megabyte is a million bytes.
pub fn mb_per_second(bytes: usize, seconds: f64) -> f64 {
    bytes as f64 / 1e6 / seconds
}

/// `None` when there are no values.
pub fn geometric_mean(values: impl IntoIterator<Item = f64>) -> Option<f64> {
    let (sum, count) = values.into_iter().fold((0.0, 0), |(sum, n), v| (sum + v.ln(), n + 1));
    (count > 0).then(|| (sum / f64::from(count)).exp())
}

/// A table cell, with a dash for a missing figure.
pub fn cell(value: impl Into<Option<f64>>, decimals: usize) -> String {
    value.into().map_or("-".into(), |value| format!("{value:.decimals$}"))
}

#[test]
fn cells_that_do_not_apply_are_empty() {
    let row = Row::new("a\tb", "lz4", 2_000_000).decode_seconds(0.5);
    assert_eq!(row.tsv("peers"), "peers\ta b\tlz4\t2000000\t\t\t4.00\t\n");
    assert_eq!(cell(geometric_mean([2.0, 8.0]), 3), "4.000");
}
