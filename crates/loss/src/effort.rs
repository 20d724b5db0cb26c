//! What each level tries under a loss.

use crate::packets::{Analysis, Effort as PacketEffort, TreeSearch};
use crate::rms::Search as RmsSearch;
use floatpress_plan::sampling::SampleSize;

/// A level, for both the loss and the integers that it leaves.
#[derive(Clone, Copy, Debug)]
pub struct Settings {
    /// What is tried for the loss.
    pub effort: &'static Effort,
    /// How arrays are coded exactly.
    pub exact: floatpress_plan::Settings,
}

/// How the coding under a bound or an rms error is chosen.
#[derive(Debug)]
pub struct Effort {
    /// The effort for the whole steps, where that is not the level's own.
    pub(crate) steps: Option<&'static floatpress_plan::Effort>,
    /// Another for steps that are crowded. Contexts may then do better than any predictor, which
    /// only a trial shows.
    pub(crate) crowded_steps: Option<&'static floatpress_plan::Effort>,
    pub(crate) wavelets: Option<Wavelets>,
    pub(crate) rms: RmsSearch,
}

/// When wavelets are tried. They decode slower than whole steps.
#[derive(Debug)]
pub(crate) struct Wavelets {
    pub packets: PacketEffort,
    /// A coding is not run if it would surely be so many times the size of the other.
    pub hopeless: f64,
    /// They must leave at most this share of the size of whole steps.
    pub most_share: f64,
    /// Where steps are too fine for packets, subbands are tried up to so many bits for each value.
    pub most_bits_for_subbands: usize,
}

impl Effort {
    /// Whole steps only.
    pub const FAST: Self = Self {
        steps: Some(&floatpress_plan::Effort::FAST_STEPS),
        crowded_steps: None,
        wavelets: None,
        ..Self::DEFAULT
    };

    /// Whole steps or wavelets, chosen from samples.
    pub const DEFAULT: Self = Self {
        steps: Some(&floatpress_plan::Effort::DEFAULT_STEPS),
        crowded_steps: Some(&floatpress_plan::Effort::CROWDED_STEPS),
        wavelets: Some(Wavelets {
            packets: PacketEffort {
                analysis: Analysis {
                    trees: TreeSearch {
                        sample: SampleSize { one_in: 64, least: 4096, most: 16_384 },
                        share_for_all_wavelets: 0.125,
                        longer_wavelet_share: 0.985,
                        patience: 2,
                    },
                    passes: 1,
                    refinements: &[16.0, 4.0, 1.0],
                },
                patience: 0,
                shortest_nested: 8 << 20,
            },
            hopeless: 1.0,
            most_share: 0.95,
            most_bits_for_subbands: 4,
        }),
        rms: RmsSearch { slack: 0.02, turns: 4 },
    };

    /// The smallest result, from a much wider search.
    pub const MAX: Self = Self {
        steps: None,
        crowded_steps: None,
        wavelets: Some(Wavelets {
            packets: PacketEffort {
                analysis: Analysis {
                    trees: TreeSearch {
                        sample: SampleSize::exactly(1 << 17),
                        share_for_all_wavelets: f64::INFINITY,
                        longer_wavelet_share: 1.0,
                        patience: 4,
                    },
                    passes: 2,
                    refinements: &[64.0, 32.0, 16.0, 8.0, 6.0, 4.0, 3.0, 2.0, 1.5, 1.0, 0.8, 0.6],
                },
                patience: 2,
                shortest_nested: u64::MAX,
            },
            hopeless: 2.0,
            most_share: 1.0,
            most_bits_for_subbands: 64,
        }),
        rms: RmsSearch { slack: 0.001, turns: 10 },
    };
}
