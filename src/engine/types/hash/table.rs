//! A large hash. Its expiries are stored separately, so that a hash without any pays only for a pointer.

use std::collections::BTreeSet;

use super::Field;
use crate::engine::types::{Bytes, Dict};

#[derive(Clone, Debug, Default)]
pub(crate) struct LargeHash {
    values: Dict<Bytes>,
    expiries: Option<Box<Expiries>>,
}

#[derive(Clone, Debug, Default)]
struct Expiries {
    by_name: Dict<i64>,
    by_time: BTreeSet<(i64, Bytes)>,
}

impl LargeHash {
    pub(super) fn len(&self) -> usize {
        self.values.len()
    }

    #[inline]
    pub(super) fn at(&self, position: usize) -> Field<'_> {
        let (name, value) = &self.values.entries()[position];
        let expires_at_ms = self.expiries.as_ref().and_then(|expiries| expiries.by_name.get(name).copied());
        Field { name, value, expires_at_ms }
    }

    #[inline]
    pub(super) fn get(&self, name: &[u8]) -> Option<Field<'_>> {
        self.values.position(name).map(|position| self.at(position))
    }

    pub(super) fn next_to_expire(&self) -> Option<(&[u8], i64)> {
        self.expiries.as_ref()?.by_time.first().map(|(time, name)| (&**name, *time))
    }

    #[inline]
    pub(super) fn put(&mut self, name: &[u8], value: &[u8], keeps_expiry: bool) -> bool {
        let (position, is_new) = self.values.position_or_add(name, Bytes::default);
        self.values.value_at_mut(position).assign(value);
        if !is_new && !keeps_expiry {
            self.clear_expiry(name);
        }
        is_new
    }

    pub(super) fn remove(&mut self, name: &[u8]) -> bool {
        self.clear_expiry(name);
        self.values.remove(name).is_some()
    }

    pub(super) fn set_expiry(&mut self, name: &[u8], expires_at_ms: Option<i64>) {
        self.clear_expiry(name);
        if let Some(time) = expires_at_ms.filter(|_| self.values.position(name).is_some()) {
            let expiries = self.expiries.get_or_insert_default();
            expiries.by_name.position_or_add(name, || time);
            expiries.by_time.insert((time, name.into()));
        }
    }

    #[inline]
    fn clear_expiry(&mut self, name: &[u8]) {
        if let Some(expiries) = &mut self.expiries
            && let Some((_, time)) = expiries.by_name.remove(name)
        {
            expiries.by_time.remove(&(time, name.into()));
        }
    }
}

impl<'a> FromIterator<Field<'a>> for LargeHash {
    fn from_iter<I: IntoIterator<Item = Field<'a>>>(fields: I) -> Self {
        let mut table = LargeHash::default();
        for field in fields {
            table.put(field.name, field.value, false);
            table.set_expiry(field.name, field.expires_at_ms);
        }
        table
    }
}
