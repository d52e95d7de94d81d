//! A small hash whose fields may expire. As in Redis, those that expire first come first.

use std::ops::Range;

use super::Field;
use crate::engine::types::{Bytes, Pack};

/// A name, a value and an expiry for each field. An expiry has eight bytes, or none for "never".
#[derive(Clone, Debug, Default)]
pub(crate) struct Timed(Pack);

impl Timed {
    pub(super) fn len(&self) -> usize {
        self.0.len() / 3
    }

    pub(super) fn iter(&self) -> impl Iterator<Item = Field<'_>> {
        self.placed().map(|(_, field)| field)
    }

    pub(super) fn put(&mut self, name: &[u8], value: &[u8], keeps_expiry: bool) -> bool {
        let Some((places, old)) = self.find(name) else {
            self.0.push(&[name, value, b""]);
            return true;
        };
        let loses_expiry = !keeps_expiry && old.expires_at_ms.is_some();
        self.0.splice(self.0.span(places.start + 1 + name.len()), 1, &[value]);
        if loses_expiry {
            self.set_expiry(name, None);
        }
        false
    }

    pub(super) fn remove(&mut self, name: &[u8]) -> bool {
        self.find(name).map(|(places, _)| places).map(|places| self.0.splice(places, 3, &[])).is_some()
    }

    /// The field goes before others of the same expiry; with none, it goes last.
    pub(super) fn set_expiry(&mut self, name: &[u8], expires_at_ms: Option<i64>) {
        self.relocate(name, expires_at_ms, |other, time| other >= time);
    }

    /// The field goes after others of the same expiry, so that a stored order is kept.
    pub(super) fn restore_expiry(&mut self, name: &[u8], expires_at_ms: i64) {
        self.relocate(name, Some(expires_at_ms), |other, time| other > time);
    }

    fn relocate(&mut self, name: &[u8], expires_at_ms: Option<i64>, follows: fn(i64, i64) -> bool) {
        let Some((places, value)) = self.find(name).map(|(places, field)| (places, Bytes::from(field.value))) else {
            return;
        };
        self.0.splice(places, 3, &[]);
        let Some(time) = expires_at_ms else { return self.0.push(&[name, &value, b""]) };
        let next = self.placed().find(|(_, other)| other.expires_at_ms.is_none_or(|other| follows(other, time)));
        let place = next.map_or(self.0.end(), |(places, _)| places.start);
        self.0.splice(place..place, 0, &[name, &value, &time.to_le_bytes()]);
    }

    fn find(&self, name: &[u8]) -> Option<(Range<usize>, Field<'_>)> {
        self.placed().find(|(_, field)| field.name == name)
    }

    fn placed(&self) -> impl Iterator<Item = (Range<usize>, Field<'_>)> {
        let mut entries = self.0.iter();
        std::iter::from_fn(move || {
            let ((start, name), (_, value), (last, expiry)) = (entries.next()?, entries.next()?, entries.next()?);
            let expires_at_ms = expiry.first_chunk().map(|bytes| i64::from_le_bytes(*bytes));
            Some((start..last + 1 + expiry.len(), Field { name, value, expires_at_ms }))
        })
    }
}

/// From fields that do not expire.
impl<'a> FromIterator<Field<'a>> for Timed {
    fn from_iter<I: IntoIterator<Item = Field<'a>>>(fields: I) -> Self {
        let mut pack = Pack::default();
        fields.into_iter().for_each(|field| pack.push(&[field.name, field.value, b""]));
        Timed(pack)
    }
}
