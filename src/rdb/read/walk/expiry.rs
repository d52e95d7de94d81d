//! The expiries of fields and members, in their three stored forms.

use super::{Value, ValueWalker, required_next};
use crate::diagnostics::{Fault, fault, quoted};
use crate::encoding::listpack::Listpack;
use crate::encoding::{Element, Elements};
use crate::model::Visitor;
use crate::rdb::format::MAX_ELEMENT_EXPIRY;

impl<V: Visitor> ValueWalker<'_, '_, V> {
    pub(super) fn relative_expiry(&mut self) -> Result<Option<i64>, Fault> {
        match (self.body.offset(), self.body.length()?) {
            (_, 0) => Ok(None),
            (at, after) => absolute_expiry(self.header.base_expiry.saturating_add_unsigned(after - 1), at),
        }
    }
}

/// Reads an expiry from a listpack, which is sorted by expiry with non-expiring elements last. `latest` is the previous
/// expiry, and starts at 0.
pub(super) fn packed_expiry(rest: &mut Listpack<'_>, latest: &mut i64) -> Result<Option<i64>, Fault> {
    let at = rest.position() as u64;
    let expiry = match required_next(rest)? {
        Element::Int(time) => absolute_expiry(time, at)?,
        Element::Bytes(text) => {
            return Err(fault!(BadExpiry, at, "an element has the non-numeric expiry {}", quoted(text)));
        }
    };
    let time = expiry.unwrap_or(i64::MAX);
    if std::mem::replace(latest, time) > time {
        return Err(fault!(BadOrder, at, "an element that expires at {time} follows one that expires later"));
    }
    Ok(expiry)
}

/// Checks an absolute expiry. Zero means that there is none.
pub(super) fn absolute_expiry(time: i64, at: u64) -> Result<Option<i64>, Fault> {
    match time {
        0 => Ok(None),
        1..=MAX_ELEMENT_EXPIRY => Ok(Some(time)),
        _ => Err(bad_expiry(time, at)),
    }
}

pub(super) fn bad_expiry(time: i64, at: u64) -> Fault {
    fault!(BadExpiry, at, "an element expires at {time}, which is out of range")
}

pub(super) fn is_live(expiry: Option<i64>, value: &Value<'_>) -> bool {
    expiry.zip(value.live_at_ms).is_none_or(|(expiry, now)| expiry >= now)
}
