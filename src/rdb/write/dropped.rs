//! What an encoding has no place for.

/// A part of a value that was left out in writing it.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(crate) struct Dropped {
    /// Follows "has no place for".
    pub(crate) what: &'static str,
    /// The first stream layout that holds it; 0 for a part of another type.
    pub(crate) stream_layout: u8,
}

impl Dropped {
    pub(crate) const FIELD_EXPIRIES: Dropped = Dropped::new("the expiries of hashes' fields");
    pub(super) const MEMBER_EXPIRIES: Dropped = Dropped::new("the expiries of sets' members");
    pub(super) const LATE_EXPIRIES: Dropped =
        Dropped::new("the expiries of fields after the year 10889 (they are brought forward to it)");

    const fn new(what: &'static str) -> Dropped {
        Dropped { what, stream_layout: 0 }
    }
}
