//! The result of walking a value.

use crate::encoding::listpack::DisputedBackLengths;

/// A summary of what walking a value found.
#[derive(Clone, Copy, Debug, Default)]
pub(crate) struct WalkSummary {
    /// The number of items, members, fields, entries, slots or paths.
    pub(crate) elements: u64,
    pub(crate) back_lengths: DisputedBackLengths,
    pub(crate) has_wrong_counter: bool,
}

impl WalkSummary {
    /// Whether every server that knows the encoding accepts the bytes unchanged.
    #[inline]
    pub(crate) fn may_be_copied(self) -> bool {
        !self.back_lengths.any() && !self.has_wrong_counter
    }
}
