//! What each level tries on a chunk of each size, and what time is worth to it.

use crate::judge::Judge;
use crate::kinds::Kinds;
use crate::sampling::SampleSize;

/// All that differs between the levels. No other code asks which level it works for.
#[derive(Debug)]
pub struct Effort {
    /// The chunk size of plain bytes.
    pub block_bytes: u64,
    /// A crowd of arrays up to this size is better served by a catalog's shared tables than by
    /// planning each.
    pub longest_in_a_crowd: u64,
    /// What picks among payloads of numbers, and among those of plain bytes or a texture. A cycle
    /// counts for each value, and the codecs of bytes take far more of them.
    pub(crate) judge: Judge,
    pub(crate) judge_of_bytes: Judge,
    /// When predictors and contexts are chosen, a cycle is worth this share of a value's bits in
    /// place of the judge's price. One price would buy slow stages for small gains on noise, and forgo
    /// large gains on data that packs well.
    pub(crate) price_share: Option<f64>,
    /// Wide integers make a cycle dear, but a map is what narrows them. So when maps are chosen, a
    /// cycle is worth at most this many bits.
    pub(crate) most_map_price: f64,
    /// The share of the size that a trial must promise to save if it doubles the time to encode.
    pub(crate) encoding_price: f64,
    /// Whether storage competes on its score, and is not only the last resort.
    pub(crate) weighs_storage: bool,
    /// Whether the free choice takes lz4 in place of zstd.
    pub(crate) lz4: bool,
    /// The level of zstd, unless the caller names one.
    pub(crate) zstd_level: i32,
    /// The schemes for plain bytes, and for records with fields.
    pub(crate) for_bytes: Kinds,
    pub(crate) for_records: Kinds,
    /// The effort at which arrangements are compared, if it is not this one.
    pub(crate) scout: Option<&'static Effort>,
    /// A row for each of [`ROW_BYTES`], and one for larger chunks.
    pub(crate) rows: [Tries; ROW_BYTES.len() + 1],
}

/// The largest chunk of each row: what no header is worth, and chunks that are small and medium.
const ROW_BYTES: [usize; 3] = [23, 64 << 10, 256 << 10];

/// What an array of one size gets.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Tries {
    /// The schemes for numbers, and for the arrays that a pipeline makes beside its main one.
    pub for_numbers: Kinds,
    pub for_sides: Kinds,
    /// Whether estimates get the benefit of the doubt, and trials run that seldom gain.
    pub doubts: bool,
    /// A factor on the samples of the probes for shapes and precisions. With zero, only what is
    /// clear at a glance is found.
    pub patience: usize,
    /// The scattered values from which maps are detected.
    pub map_sample: SampleSize,
    /// The sample on which each map's cost is estimated. Without one, the last map that fits is
    /// taken unseen, and there are no fill values or corrections.
    pub judging_sample: Option<SampleSize>,
    /// Without this, integers are packed.
    pub prediction: Option<Prediction>,
    /// The values that are counted for matches.
    pub census: SampleSize,
    /// Whether repeats and byte filters get probes of their own, whatever the census finds.
    pub probes_matches: bool,
    /// The details from which subbands are estimated.
    pub subband_sample: SampleSize,
}

/// How integers are predicted and entropy coded.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Prediction {
    /// The sample that predictors are fitted to and scored on.
    pub sample: SampleSize,
    /// Whether stencils may be wide, several are tried on the whole plane, and rANS searches widely
    /// for its tables.
    pub is_thorough: bool,
    /// The neighbours that contexts look at.
    pub neighbours: usize,
    /// Planes of up to this many values take Huffman codes, as the tables of rANS would not pay.
    pub most_for_huffman: usize,
    /// The coefficients of the filter that each block of a signal may get.
    pub filter_order: usize,
}

const FAST: Tries = Tries {
    for_numbers: Kinds::of(&[Kinds::PREDICTORS, Kinds::MATCHES]),
    for_sides: Kinds::PREDICTORS,
    map_sample: SampleSize { one_in: 128, least: 24, most: 128 },
    judging_sample: None,
    prediction: None,
    census: SampleSize { one_in: 64, least: 64, most: 1536 },
    ..DEFAULT
};

const DEFAULT: Tries = Tries {
    for_numbers: Kinds::of(&[
        Kinds::ARRANGEMENTS,
        Kinds::TRANSFORMS,
        Kinds::SPARSE,
        Kinds::NATIVE,
        Kinds::MATCHES,
    ]),
    for_sides: Kinds::of(&[Kinds::PREDICTORS, Kinds::MATCHES]),
    doubts: false,
    patience: 1,
    map_sample: SampleSize { one_in: 32, least: 64, most: 512 },
    judging_sample: Some(SampleSize { one_in: 128, least: 128, most: 1024 }),
    prediction: Some(PREDICTION),
    census: SampleSize { one_in: 8, least: 384, most: 2048 },
    probes_matches: true,
    subband_sample: SampleSize { one_in: 512, least: 48, most: 256 },
};

const PREDICTION: Prediction = Prediction {
    sample: SampleSize { one_in: 96, least: 256, most: 3072 },
    is_thorough: false,
    neighbours: 3,
    most_for_huffman: 28 << 10,
    filter_order: 12,
};

const MAX: Tries = Tries {
    for_numbers: Kinds::of(&[
        Kinds::ARRANGEMENTS,
        Kinds::TRANSFORMS,
        Kinds::SPARSE,
        Kinds::NATIVE,
        Kinds::UNFILTERED,
        Kinds::FILTERED,
        Kinds::BWT,
        Kinds::LZMA,
    ]),
    for_sides: Kinds::of(&[Kinds::PREDICTORS, Kinds::UNFILTERED]),
    doubts: true,
    patience: 4,
    map_sample: SampleSize::exactly(512),
    judging_sample: Some(SampleSize::exactly(16_384)),
    prediction: Some(Prediction {
        sample: SampleSize { one_in: 12, least: 8192, most: 32_768 },
        is_thorough: true,
        neighbours: 6,
        most_for_huffman: 0,
        filter_order: 32,
    }),
    subband_sample: SampleSize::exactly(2048),
    ..DEFAULT
};

const NOTHING: Tries = Tries { for_numbers: Kinds::NONE, for_sides: Kinds::NONE, ..FAST };

/// The rows of a level that spends less on small chunks, and no LZ on large side arrays.
const fn by_size(tries: Tries) -> [Tries; 4] {
    let medium = Tries { probes_matches: false, ..tries };
    [
        NOTHING,
        Tries { patience: 0, ..medium },
        medium,
        Tries { for_sides: Kinds::PREDICTORS, ..tries },
    ]
}

impl Effort {
    /// Bit packing or lz4.
    pub const FAST: Self = Self {
        judge: Judge { time_price: 0.035, margin: 0.15 },
        judge_of_bytes: Judge { time_price: 0.035, margin: 0.15 },
        price_share: None,
        encoding_price: 0.06,
        weighs_storage: true,
        lz4: true,
        for_records: Kinds::FIELDS,
        rows: by_size(FAST),
        ..Self::DEFAULT
    };

    /// Prediction and entropy coding, planned from small samples.
    pub const DEFAULT: Self = Self {
        block_bytes: 4 << 20,
        longest_in_a_crowd: 1024,
        judge: Judge { time_price: 0.01, margin: 0.04 },
        judge_of_bytes: Judge { time_price: 0.01, margin: 0.04 },
        price_share: Some(0.04),
        most_map_price: 0.24,
        encoding_price: 0.03,
        weighs_storage: false,
        lz4: false,
        zstd_level: 3,
        for_bytes: Kinds::of(&[Kinds::SECTIONS, Kinds::FILTERED]),
        for_records: Kinds::of(&[Kinds::FIELDS, Kinds::UNFILTERED]),
        scout: None,
        rows: by_size(DEFAULT),
    };

    /// The smallest result, from a much wider search.
    pub const MAX: Self =
        Self { scout: Some(&Self::SCOUT), rows: [NOTHING, MAX, MAX, MAX], ..Self::SCOUT };

    /// What [`Self::FAST`] spends on whole steps under a loss. They often take less than a bit each,
    /// which packing cannot reach.
    pub const FAST_STEPS: Self = Self {
        lz4: true,
        rows: by_size(Tries {
            for_numbers: Kinds::of(&[
                Kinds::VIEWS,
                Kinds::SPARSE,
                Kinds::PREDICTORS,
                Kinds::MATCHES,
            ]),
            for_sides: Kinds::PREDICTORS,
            map_sample: FAST.map_sample,
            judging_sample: Some(SampleSize::exactly(256)),
            prediction: Some(Prediction {
                sample: SampleSize { one_in: 256, least: 256, most: 1024 },
                neighbours: 0,
                ..PREDICTION
            }),
            ..DEFAULT
        }),
        ..Self::DEFAULT
    };

    /// What [`Self::DEFAULT`] spends on whole steps. They take so few bytes that at the usual price,
    /// zstd would win with twice the size.
    pub const DEFAULT_STEPS: Self = Self {
        judge: Judge { time_price: 0.0005, ..Self::DEFAULT.judge },
        most_map_price: 0.012,
        ..Self::DEFAULT
    };

    /// The same for steps that are crowded.
    pub const CROWDED_STEPS: Self = Self {
        rows: by_size(Tries {
            prediction: Some(Prediction { is_thorough: true, neighbours: 6, ..PREDICTION }),
            ..DEFAULT
        }),
        ..Self::DEFAULT_STEPS
    };

    /// Codes as [`Self::MAX`] does, but takes the first predictor that a sample favours. It shows
    /// whether an arrangement is worth the full search.
    const SCOUT: Self = {
        let prediction = Prediction { is_thorough: false, ..MAX.prediction.unwrap() };
        Self {
            block_bytes: 16 << 20,
            longest_in_a_crowd: 512,
            judge: Judge { time_price: 0.001, margin: 0.025 },
            judge_of_bytes: Judge { time_price: 0.00005, margin: 0.01 },
            price_share: Some(0.002),
            most_map_price: 0.0012,
            encoding_price: 0.001,
            zstd_level: 19,
            for_bytes: Kinds::of(&[Kinds::SECTIONS, Kinds::UNFILTERED, Kinds::BWT, Kinds::LZMA]),
            rows: [Tries { prediction: Some(prediction), ..MAX }; 4],
            ..Self::DEFAULT
        }
    };

    /// The row for an array of `len` bytes.
    pub(crate) fn tries(&self, len: usize) -> &Tries {
        &self.rows[ROW_BYTES.iter().filter(|&&most| len > most).count()]
    }
}
