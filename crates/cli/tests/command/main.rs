//! The command, as a user runs it.

mod corpus;
mod failures;
mod formats;
mod habits;
#[cfg(target_os = "linux")]
mod large;
mod loss;
mod optimize;
mod released;
mod reports;
#[cfg(target_os = "linux")]
mod safety;
mod support;
#[cfg(target_os = "linux")]
mod terminal;
mod usual;
