//! What each level tries, and what time is worth to it.

use crate::sampling::SampleSize;

/// All that differs between the levels. No other code asks which level it works for.
#[derive(Debug)]
pub struct Effort {
    /// The chunk size of plain bytes.
    pub block_bytes: u64,
    /// A crowd of arrays up to this size is better served by a catalog's shared tables than by
    /// planning each.
    pub longest_in_a_crowd: u64,
    /// The bytes that one cycle of decoding time is worth.
    pub(crate) time_price: f64,
    /// When predictors and contexts are chosen, a cycle is worth this share of a value's bits in
    /// place of that price. One price would buy slow stages for small gains on noise, and forgo
    /// large gains on data that packs well.
    pub(crate) price_share: Option<f64>,
    /// Unless the caller sets a price, no saving of time pays for a pipeline that is larger by
    /// more than this share. The price of a cycle knows nothing of how well the data packs.
    pub(crate) most_growth: Option<f64>,
    /// Whether a pipeline must beat storage in score, not just in size.
    pub(crate) must_beat_storage: bool,
    /// Whether the free choice takes lz4 in place of zstd.
    pub(crate) lz4: bool,
    /// The level of zstd, unless the caller names one.
    pub(crate) zstd_level: i32,
    /// Whether zstd is judged by running it at rising levels, and not by an estimate.
    pub(crate) zstd_trials: bool,
    /// Side arrays up to this size get a trial of zstd.
    pub(crate) longest_side_for_zstd: usize,
    /// Whether plain bytes get a trial of the BWT, and of LZMA.
    pub(crate) bwt: bool,
    /// Whether records with fields get a trial of zstd on whole records.
    pub(crate) whole_records: bool,
    /// Without this, every chunk is searched for matches.
    pub(crate) census: Option<Census>,
    /// Without this, numbers are taken in the form that they arrive in.
    pub(crate) forms: Option<Forms>,
    pub(crate) maps: Maps,
    /// Without these, integers are packed and not coded with rANS.
    pub(crate) predictors: Option<Predictors>,
    pub(crate) adaptive: Option<Adaptive>,
    pub(crate) repeats: Option<Repeats>,
    pub(crate) subbands: Option<Subbands>,
}

/// The count of matches that a small chunk must pass before repeats and LZ are tried on it.
#[derive(Debug)]
pub(crate) struct Census {
    /// Longer chunks are not counted, as their own probes take little of their time.
    pub longest_chunk: usize,
    /// The most values that it looks at.
    pub values: SampleSize,
    /// Whether runs of one value count. Prediction and entropy coding handle those, but packing does not.
    pub counts_runs: bool,
    /// The share of those that must match.
    pub least_share: f64,
}

/// How eagerly a better form is sought: a shape, an order, groups or a fixed point.
#[derive(Debug)]
pub(crate) struct Forms {
    /// On fewer values the probes would take more than a few per cent of the time.
    pub fewest_values: usize,
    /// The same for the records of a flat array, in which many lags are tried.
    pub fewest_for_shapes: usize,
    /// A factor on the size of the probes' samples.
    pub patience: usize,
    /// The share of the bits that a probe must promise groups to save.
    pub least_saving_of_groups: f32,
    /// The values for which a precision must last for the probe to count it.
    pub shortest_run: usize,
    /// Whether forms are tried that seldom gain, and those left as they are that seldom lose.
    pub doubts: bool,
    /// The effort that shows whether an image is worth a trial in strips. It may derive from this one.
    pub strip_scout: Option<fn() -> &'static Effort>,
}

/// How the values of a plane become integers.
#[derive(Debug)]
pub(crate) struct Maps {
    /// The scattered values from which maps are detected.
    pub detection_sample: SampleSize,
    /// The sample on which each map's cost is estimated. Without one, the last map that fits is
    /// taken unseen, and there are no fill values, corrections or ranks.
    pub judging_sample: Option<SampleSize>,
    /// Whether ranks are tried on every plane, however many they are.
    pub always_ranks: bool,
}

/// How integers are predicted for rANS.
#[derive(Debug)]
pub(crate) struct Predictors {
    /// The sample that predictors are fitted to and scored on.
    pub sample: SampleSize,
    /// Whether stencils may be wide, and rANS searches widely for its tables.
    pub thorough: bool,
    /// The neighbours that contexts look at.
    pub neighbours: usize,
    /// The predictors with which a whole plane is coded, to keep the smallest.
    pub trials: usize,
    /// Planes of up to so many values take Huffman codes in place of rANS.
    pub most_for_huffman: usize,
    /// Whether larger ones do too, where contexts have little to gain.
    pub huffman_for_noise: bool,
    /// Planes of up to so many values are fitted in one domain, and only if simple predictors gain on them.
    pub most_for_quick_fit: usize,
}

/// The predictors that change along a plane.
#[derive(Debug)]
pub(crate) struct Adaptive {
    pub filters: BlockFilters,
    pub network: Option<Networks>,
    /// Whether floats are tried as multiples of one unit, which takes three times as long to decode.
    pub fixed_point: bool,
}

/// A linear filter for each block of a signal.
#[derive(Debug)]
pub(crate) struct BlockFilters {
    /// With fewer blocks in a plane, too many of the 32 lanes stay empty.
    pub fewest_blocks: usize,
    pub order: usize,
    /// More channels than this gain more from each other than from long filters.
    pub most_planes: usize,
    /// The share of the size that filters must save, unless the caller sets a price of time.
    pub least_saving: f64,
}

/// A small network for each plane.
#[derive(Debug)]
pub(crate) struct Networks {
    pub units: usize,
    /// The examples that each is shown, by the values in its plane.
    pub lessons: SampleSize,
    /// As for filters. A network decodes about three times slower than a stencil.
    pub least_saving: f64,
}

/// How eagerly records that occurred before are sought.
#[derive(Debug)]
pub(crate) struct Repeats {
    /// The share of the size that a probe must promise to save.
    pub least_saving: f64,
    /// It must promise so many times more what other repeats saved already.
    pub saved_weight: f64,
    /// The factor on the cost of a new record in the first parse.
    pub first_rung: f64,
    /// Further factors. Each ladder is climbed while its rungs gain, and the next is tried if none did.
    pub ladders: &'static [&'static [f64]],
    /// Patterns are tried if samples put them under this share of the best score. They pack better
    /// in the whole chunk than in samples.
    pub pattern_share: f64,
    /// The levels of zstd for patterns of codes, and for the new records among them.
    pub pattern_levels: [i32; 2],
    /// An effort whose trial of patterns must come close before this one's slower trial is run.
    pub pattern_scout: Option<&'static Effort>,
}

/// When the lossless wavelet is tried.
#[derive(Debug)]
pub(crate) struct Subbands {
    /// Under so many bytes of the rival, the headers of the bands eat what they could save.
    pub smallest_rival: usize,
    /// The estimate, as a share of the rival's size, above which subbands are not tried. The
    /// bands' own predictors can gain much that the probe does not see.
    pub worth_trying: f64,
    /// The details that the estimate looks at.
    pub sample: SampleSize,
}

impl Effort {
    /// Bit packing or lz4.
    pub const FAST: Self = Self {
        time_price: 0.035,
        price_share: None,
        most_growth: None,
        must_beat_storage: true,
        lz4: true,
        longest_side_for_zstd: 0,
        whole_records: false,
        census: Some(Census {
            longest_chunk: 512 << 10,
            values: SampleSize { one_in: 24, least: 96, most: 1536 },
            counts_runs: true,
            least_share: 0.4,
        }),
        maps: Maps {
            detection_sample: SampleSize { one_in: 128, least: 24, most: 128 },
            judging_sample: None,
            always_ranks: false,
        },
        forms: None,
        predictors: None,
        adaptive: None,
        repeats: None,
        subbands: None,
        ..Self::DEFAULT
    };

    /// What [`Self::FAST`] spends on whole steps under a loss. They often take less than a bit each,
    /// which packing cannot reach.
    pub const FAST_STEPS: Self = Self {
        lz4: true,
        longest_side_for_zstd: 0,
        maps: Maps { judging_sample: Some(SampleSize::exactly(256)), ..Self::FAST.maps },
        predictors: Some(Predictors {
            sample: SampleSize { one_in: 256, least: 256, most: 1024 },
            neighbours: 0,
            ..Self::DEFAULT.predictors.unwrap()
        }),
        repeats: None,
        subbands: None,
        ..Self::DEFAULT
    };

    /// Prediction and entropy coding, planned from small samples.
    pub const DEFAULT: Self = Self {
        block_bytes: 4 << 20,
        longest_in_a_crowd: 1024,
        time_price: 0.01,
        price_share: Some(0.04),
        most_growth: Some(0.04),
        forms: Some(Forms {
            fewest_values: 16 << 10,
            fewest_for_shapes: 48 << 10,
            patience: 1,
            least_saving_of_groups: 0.1,
            shortest_run: 1024,
            doubts: false,
            strip_scout: None,
        }),
        adaptive: Some(Adaptive {
            filters: BlockFilters {
                fewest_blocks: 32,
                order: 12,
                most_planes: 4,
                least_saving: 0.04,
            },
            fixed_point: false,
            network: None,
        }),
        must_beat_storage: false,
        lz4: false,
        zstd_level: 3,
        zstd_trials: false,
        longest_side_for_zstd: 128 << 10,
        bwt: false,
        whole_records: true,
        census: Some(Census {
            longest_chunk: 64 << 10,
            values: SampleSize::exactly(usize::MAX),
            counts_runs: false,
            least_share: 0.1,
        }),
        maps: Maps {
            detection_sample: SampleSize { one_in: 32, least: 64, most: 512 },
            judging_sample: Some(SampleSize { one_in: 128, least: 128, most: 1024 }),
            always_ranks: false,
        },
        predictors: Some(Predictors {
            sample: SampleSize { one_in: 96, least: 256, most: 3072 },
            thorough: false,
            neighbours: 3,
            trials: 1,
            most_for_huffman: 28 << 10,
            huffman_for_noise: true,
            most_for_quick_fit: 8192,
        }),
        repeats: Some(Repeats {
            least_saving: 0.08,
            saved_weight: 2.0,
            first_rung: 0.6,
            ladders: &[],
            pattern_share: 0.8,
            pattern_levels: [7, 3],
            pattern_scout: None,
        }),
        subbands: Some(Subbands {
            smallest_rival: 2048,
            worth_trying: 0.7,
            sample: SampleSize { one_in: 512, least: 48, most: 256 },
        }),
    };

    /// What [`Self::DEFAULT`] spends on whole steps. They take so few bytes that at the usual price,
    /// zstd would win with twice the size.
    pub const DEFAULT_STEPS: Self = Self { time_price: 0.0005, subbands: None, ..Self::DEFAULT };

    /// The same for steps that are crowded.
    pub const CROWDED_STEPS: Self = Self {
        predictors: Some(Predictors {
            thorough: true,
            neighbours: 6,
            trials: 7,
            ..Self::DEFAULT.predictors.unwrap()
        }),
        ..Self::DEFAULT_STEPS
    };

    /// The smallest result, from a much wider search.
    pub const MAX: Self = Self {
        block_bytes: 16 << 20,
        longest_in_a_crowd: 512,
        time_price: 0.00005,
        price_share: Some(0.002),
        most_growth: Some(0.01),
        forms: Some(Forms {
            fewest_values: 4 << 10,
            fewest_for_shapes: 4 << 10,
            patience: 4,
            least_saving_of_groups: 0.01,
            shortest_run: 0,
            doubts: true,
            strip_scout: Some(|| &Self::STRIP_SCOUT),
        }),
        adaptive: Some(Adaptive {
            filters: BlockFilters {
                fewest_blocks: 12,
                order: 32,
                most_planes: 16,
                least_saving: 0.005,
            },
            fixed_point: true,
            network: Some(Networks {
                units: 12,
                lessons: SampleSize { one_in: 1, least: 1_000_000, most: 3_000_000 },
                least_saving: 0.025,
            }),
        }),
        must_beat_storage: false,
        lz4: false,
        zstd_level: 19,
        zstd_trials: true,
        longest_side_for_zstd: usize::MAX,
        bwt: true,
        whole_records: true,
        census: None,
        maps: Maps {
            detection_sample: SampleSize::exactly(512),
            judging_sample: Some(SampleSize::exactly(16_384)),
            always_ranks: true,
        },
        predictors: Some(Predictors {
            sample: SampleSize { one_in: 12, least: 8192, most: 32_768 },
            thorough: true,
            neighbours: 6,
            trials: 7,
            most_for_huffman: 0,
            huffman_for_noise: false,
            most_for_quick_fit: 0,
        }),
        repeats: Some(Repeats {
            least_saving: 0.002,
            saved_weight: 0.0,
            first_rung: 1.0,
            ladders: &[&[0.75, 0.55, 0.4, 0.3], &[1.4, 2.0]],
            pattern_share: 1.2,
            pattern_levels: [19, 19],
            pattern_scout: Some(&Self::DEFAULT),
        }),
        subbands: Some(Subbands {
            smallest_rival: 256,
            worth_trying: 1.6,
            sample: SampleSize::exactly(2048),
        }),
    };

    /// Codes as [`Self::MAX`] does, but takes the first predictor that a sample favours.
    const STRIP_SCOUT: Self = Self {
        predictors: Some(Predictors {
            thorough: false,
            trials: 1,
            ..Self::MAX.predictors.unwrap()
        }),
        adaptive: None,
        ..Self::MAX
    };
}
