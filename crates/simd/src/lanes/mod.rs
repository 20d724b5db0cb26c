//! Runs serial work on 32 rows at once.
//!
//! Prediction and context modelling depend on the value just before, so they cannot be vectorised
//! along a row. A [`Layout`] gives each row a lane instead and starts it a few steps after the row
//! above. The neighbours of all 32 values of a step are then already known, and lie at fixed
//! offsets in a [`Window`].

mod layout;
mod window;

pub use layout::{Layout, Segment, Tap};
pub use window::{Cursor, Window};

/// The values in one step. This is part of the stored format, whatever the CPU.
pub const LANES: usize = 32;
