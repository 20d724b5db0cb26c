#![doc = include_str!("../README.md")]

mod axis;
mod page;
mod picture;
mod plot;
mod table;
mod text;

pub use page::Page;
pub use picture::Picture;
pub use plot::Plot;
pub use table::Table;
