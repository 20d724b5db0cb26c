//! What a walk over the checksums of a file has found.

use std::collections::HashSet;

use crate::source::Source;

/// A walk over the checksums of a file.
#[derive(Default)]
pub(crate) struct Audit<'a> {
    /// The places of the checksums to leave as they are. `None` leaves all.
    pub spared: Option<&'a HashSet<u64>>,
    pub wrong: HashSet<u64>,
    pub first_wrong: Option<String>,
    /// Bytes to write over those at an offset.
    pub patches: Vec<(u64, Vec<u8>)>,
}

impl Audit<'_> {
    /// Notes that the checksum at `offset` does not fit its data, and would if it were `right`.
    /// Returns whether it is replaced.
    pub fn misfit(&mut self, source: &Source, offset: u64, name: &str, right: &[u8]) -> bool {
        let place = source.place_of(offset);
        let is_replaced = self.spared.is_some_and(|spared| !spared.contains(&place));
        self.patches.extend(is_replaced.then(|| (place, right.into())));
        self.wrong.insert(place);
        self.first_wrong.get_or_insert_with(|| name.into());
        is_replaced
    }
}
