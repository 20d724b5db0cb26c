//! The benchmark suites. Each measures the inputs that suit it, checks its round trips, and gives
//! its rows, tables and plots to the [`Bench`]. No suite uses another: what two of them need is a
//! module beside this one, such as `turns`, `ours` or `figures`.

mod bwt;
mod choices;
mod chunks;
mod estimate;
mod filters;
mod lossy;
mod peers;
mod scaling;
mod targets;
mod texture;
mod wavelet;

use crate::bench::Bench;
use crate::input::Input;

pub struct Suite {
    pub name: &'static str,
    /// Whether it runs when no suite is named.
    pub by_default: bool,
    pub run: fn(&mut Bench, &[Input]) -> anyhow::Result<()>,
}

pub const SUITES: &[Suite] = &[
    Suite { name: "peers", by_default: true, run: peers::run },
    Suite { name: "filters", by_default: true, run: filters::run },
    Suite { name: "estimate", by_default: true, run: estimate::run },
    Suite { name: "bwt", by_default: true, run: bwt::run },
    Suite { name: "texture", by_default: true, run: texture::run },
    Suite { name: "wavelet", by_default: true, run: wavelet::run },
    Suite { name: "lossy", by_default: true, run: lossy::run },
    Suite { name: "choices", by_default: false, run: choices::run },
    Suite { name: "chunks", by_default: false, run: chunks::run },
    Suite { name: "scaling", by_default: false, run: scaling::run },
    Suite { name: "targets", by_default: false, run: targets::run },
];
