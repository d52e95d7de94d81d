//! The parts of a value that an encoding cannot store.

/// A part of a value that was left out when it was written.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(crate) struct Dropped {
    /// A description of the part, for a list of losses.
    pub(crate) what: &'static str,
    /// The first stream layout that stores it, or 0 if it is not part of a stream.
    pub(crate) stream_layout: u8,
}

impl Dropped {
    pub(crate) const FIELD_EXPIRIES: Dropped = Dropped::new("hash field expiries");
    pub(super) const MEMBER_EXPIRIES: Dropped = Dropped::new("set member expiries");
    pub(super) const LATE_EXPIRIES: Dropped =
        Dropped::new("field expiries after the year 10889 (they are capped at that year)");

    const fn new(what: &'static str) -> Dropped {
        Dropped { what, stream_layout: 0 }
    }
}
