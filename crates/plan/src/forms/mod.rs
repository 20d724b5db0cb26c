//! Finds the form in which numbers pack best, whichever they arrive in.

mod axes;
mod grains;
pub(crate) mod groups;
pub(crate) mod narrowed;
mod periods;
pub(crate) mod strips;
pub(crate) mod views;
