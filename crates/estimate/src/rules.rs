//! The published rules for deciding whether a transform is worth its while.

use crate::{Histogram, Statistics};

/// Decision rules on [`Statistics`]. The default thresholds are the published ones, where the
/// source gives a number.
#[derive(Clone, Copy, Debug, PartialEq)]
#[non_exhaustive]
pub struct Rules {
    /// Matches per byte differ if one figure is more than this many times the other. Default 2.
    pub match_ratio: f64,
    /// Entropies differ if they are more than this many bits apart. Default 1.
    pub entropy_gap: f64,
    /// A mean entropy is well under another if it is below this share of it. Default 0.9.
    pub entropy_share: f64,
    /// A size is smaller if it is below this share of the other. Default 1.
    pub size_share: f64,
    /// The bytes that a second of the transform's own time is worth. Default 0.
    pub bytes_per_second: f64,
}

impl Default for Rules {
    fn default() -> Self {
        Self {
            match_ratio: 2.0,
            entropy_gap: 1.0,
            entropy_share: 0.9,
            size_share: 1.0,
            bytes_per_second: 0.0,
        }
    }
}

impl Rules {
    /// For a reordering, which leaves the entropy as it is: whether matches rise by the ratio.
    pub fn should_reorder(&self, before: &Statistics, after: &Statistics) -> bool {
        after.matches_per_byte() > self.match_ratio * before.matches_per_byte()
    }

    /// Whether two parts differ enough in matches or in entropy to be coded apart.
    pub fn should_split(&self, first: &Statistics, second: &Statistics) -> bool {
        self.should_reorder(first, second)
            || self.should_reorder(second, first)
            || (first.entropy() - second.entropy()).abs() > self.entropy_gap
    }

    /// Whether the parts' entropy, weighted by length, is well under that of all of them together.
    pub fn split_lowers_entropy(&self, parts: &[Statistics]) -> bool {
        let bits = |histogram: &Histogram| histogram.entropy() * histogram.total() as f64;
        let mut whole = Histogram::default();
        parts.iter().for_each(|part| whole.merge(part.histogram()));
        parts.iter().map(|part| bits(part.histogram())).sum::<f64>()
            < self.entropy_share * bits(&whole)
    }

    /// Whether the parts' published sizes add up to less than the whole's.
    pub fn split_lowers_size(&self, whole: &Statistics, parts: &[Statistics]) -> bool {
        let size: f64 = parts.iter().map(Statistics::published_size).sum();
        self.pays(whole.published_size(), size, 0.0)
    }

    /// Judges a transform that takes `seconds` on both figures at once, by the published size.
    pub fn transform_helps(&self, before: &Statistics, after: &Statistics, seconds: f64) -> bool {
        self.pays(before.published_size(), after.published_size(), seconds)
    }

    /// Whether going from one size to another is worth `seconds`. The sizes may come from
    /// [`SizeEstimator`](crate::SizeEstimator), which judges better than the published formula.
    pub fn pays(&self, bytes_before: f64, bytes_after: f64, seconds: f64) -> bool {
        bytes_after + self.bytes_per_second * seconds < self.size_share * bytes_before
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn each_rule_answers_both_ways_and_follows_its_threshold() {
        let mut random = fastrand::Rng::with_seed(1);
        let noise: Vec<u8> = (0..8192).map(|_| random.u8(..)).collect();
        let text = b"to and fro, ".repeat(700);
        let mixed: Vec<u8> = noise.iter().zip(&text).flat_map(|(&a, &b)| [a, b]).collect();
        let [mixed, noise, half_noise, text] =
            [&mixed, &noise, &noise[..4096], &text].map(Statistics::of);
        let rules = Rules::default();

        assert!(rules.should_reorder(&mixed, &text) && !rules.should_reorder(&text, &mixed));
        assert!(rules.should_split(&noise, &text) && !rules.should_split(&text, &text));
        let lax = Rules { match_ratio: 1e9, entropy_gap: 8.0, ..rules };
        assert!(!lax.should_split(&mixed, &text));

        let parts = [noise.clone(), text.clone()];
        assert!(rules.split_lowers_entropy(&parts) && rules.split_lowers_size(&mixed, &parts));
        assert!(!rules.split_lowers_entropy(&[noise, half_noise]));
        assert!(!Rules { size_share: 0.1, ..rules }.split_lowers_size(&mixed, &parts));

        assert!(rules.transform_helps(&mixed, &text, 1.0));
        assert!(!Rules { bytes_per_second: 1e6, ..rules }.transform_helps(&mixed, &text, 1.0));
    }
}
