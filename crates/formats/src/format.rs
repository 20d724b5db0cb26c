//! What the reader of each format offers.

use std::io;

use crate::Layout;
use crate::audit::Audit;
use crate::source::{Fault, Source};

/// A file format.
pub(crate) struct Format {
    pub name: &'static str,
    /// Whether a file that starts with these bytes is of this format.
    pub recognise: fn(&[u8]) -> bool,
    /// Adds arrays in any order; those added before a fault are kept. It clears the layout's
    /// format if the file turns out to be of another.
    pub parse: fn(&mut Source, &mut Layout) -> Result<(), Fault>,
    /// Reports each checksum that does not fit its data, if the format has any.
    pub audit: Option<Auditor>,
}

type Auditor = fn(&mut Source, &mut Audit) -> Result<(), Fault>;

impl Format {
    /// The arrays of a file of this format.
    pub fn read(&self, source: &mut Source) -> io::Result<Layout> {
        let mut layout = Layout { format: Some(self.name), ..Layout::default() };
        match (self.parse)(source, &mut layout) {
            Ok(()) => {}
            Err(Fault::Io(error)) => return Err(error),
            Err(Fault::Unreadable(why)) => layout.note(&why),
        }
        layout.settle(source.length());
        Ok(layout)
    }
}
