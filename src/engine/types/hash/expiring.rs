//! A small hash whose fields may expire. As in Redis's listpackex, the fields are ordered by expiry.

use std::ops::Range;

use super::Field;
use crate::engine::types::{Bytes, Pack};

/// A pack of a name, a value and an expiry for each field. An expiry has eight bytes, or is empty for "never".
#[derive(Clone, Debug, Default)]
pub(crate) struct ExpiringPack(Pack);

impl ExpiringPack {
    pub(super) fn len(&self) -> usize {
        self.0.len() / 3
    }

    pub(super) fn iter(&self) -> impl Iterator<Item = Field<'_>> {
        self.fields_with_spans().map(|(_, field)| field)
    }

    pub(super) fn put(&mut self, name: &[u8], value: &[u8], keeps_expiry: bool) -> bool {
        let Some((span, old)) = self.find(name) else {
            self.0.push(&[name, value, b""]);
            return true;
        };
        let loses_expiry = !keeps_expiry && old.expires_at_ms.is_some();
        self.0.splice(self.0.span(span.start + 1 + name.len()), 1, &[value]);
        if loses_expiry {
            self.set_expiry(name, None);
        }
        false
    }

    pub(super) fn remove(&mut self, name: &[u8]) -> bool {
        self.find(name).map(|(span, _)| span).map(|span| self.0.splice(span, 3, &[])).is_some()
    }

    /// Sets a field's expiry, and moves it before others with the same expiry. A field without an expiry goes last.
    pub(super) fn set_expiry(&mut self, name: &[u8], expires_at_ms: Option<i64>) {
        self.relocate(name, expires_at_ms, |other, time| other >= time);
    }

    /// Sets a field's expiry, and moves it after others with the same expiry, which keeps the order of a dump.
    pub(super) fn restore_expiry(&mut self, name: &[u8], expires_at_ms: i64) {
        self.relocate(name, Some(expires_at_ms), |other, time| other > time);
    }

    fn relocate(&mut self, name: &[u8], expires_at_ms: Option<i64>, follows: fn(i64, i64) -> bool) {
        let Some((span, value)) = self.find(name).map(|(span, field)| (span, Bytes::from(field.value))) else {
            return;
        };
        self.0.splice(span, 3, &[]);
        let Some(time) = expires_at_ms else { return self.0.push(&[name, &value, b""]) };
        let next =
            self.fields_with_spans().find(|(_, other)| other.expires_at_ms.is_none_or(|other| follows(other, time)));
        let offset = next.map_or(self.0.end(), |(span, _)| span.start);
        self.0.splice(offset..offset, 0, &[name, &value, &time.to_le_bytes()]);
    }

    fn find(&self, name: &[u8]) -> Option<(Range<usize>, Field<'_>)> {
        self.fields_with_spans().find(|(_, field)| field.name == name)
    }

    fn fields_with_spans(&self) -> impl Iterator<Item = (Range<usize>, Field<'_>)> {
        let mut entries = self.0.iter();
        std::iter::from_fn(move || {
            let (start, name) = entries.next()?;
            let (_, value) = entries.next()?;
            let (last, expiry) = entries.next()?;
            let expires_at_ms = expiry.first_chunk().map(|bytes| i64::from_le_bytes(*bytes));
            Some((start..last + 1 + expiry.len(), Field { name, value, expires_at_ms }))
        })
    }
}

/// Collects fields that have no expiry.
impl<'a> FromIterator<Field<'a>> for ExpiringPack {
    fn from_iter<I: IntoIterator<Item = Field<'a>>>(fields: I) -> Self {
        let mut pack = Pack::default();
        fields.into_iter().for_each(|field| pack.push(&[field.name, field.value, b""]));
        ExpiringPack(pack)
    }
}
