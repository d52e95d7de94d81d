//! A value, or one run of a huge one, still in its stored form.

use super::layout::{Header, Skipper};
use super::run::Run;
use super::template::Templates;
use super::walk::Walk;
use crate::diagnostics::Fault;
use crate::encoding::Cursor;
use crate::encoding::listpack::DisputedBackLengths;
use crate::model::{KeyType, ModuleId, Visitor};
use crate::rdb::format::Encoding;

#[derive(Clone, Copy)]
pub(crate) struct Value<'a> {
    pub(crate) encoding: Encoding,
    /// Of a whole value, all that follows the key's name. Of a run, its units, and the trailer after the last.
    pub(super) body: Cursor<'a>,
    pub(super) run: Option<&'a Run>,
    pub(super) templates: &'a Templates,
    /// Fields and members that expired before this are passed over.
    pub(super) live_at_ms: Option<i64>,
}

/// What a walk met.
#[derive(Clone, Copy, Debug, Default)]
pub(crate) struct Walked {
    /// Items, members, fields, entries, slots or paths.
    pub(crate) elements: u64,
    pub(crate) back_lengths: DisputedBackLengths,
}

impl Value<'_> {
    #[inline]
    pub(crate) fn key_type(&self) -> KeyType {
        self.encoding.key_type()
    }

    /// Whether this is a whole value, or the first run of one. Runs in which all has expired do not count.
    #[inline]
    pub(crate) fn starts(&self) -> bool {
        self.run.is_none_or(|run| {
            run.units_before == 0 || self.live_at_ms.is_some_and(|now| run.latest_expiry_before < now)
        })
    }

    /// Whether this is a whole value, or the last run of one.
    #[inline]
    pub(crate) fn ends(&self) -> bool {
        self.run.is_none_or(Run::is_last)
    }

    #[inline]
    pub(crate) fn is_whole(&self) -> bool {
        self.run.is_none()
    }

    /// The value without the fields and members that expired before `now_ms`.
    pub(crate) fn live_at(self, now_ms: Option<i64>) -> Self {
        Value { live_at_ms: now_ms, ..self }
    }

    /// The elements in earlier runs.
    pub(crate) fn elements_before(&self) -> u64 {
        self.run.map_or(0, |run| run.elements_before)
    }

    pub(crate) fn offset(&self) -> u64 {
        self.body.offset()
    }

    pub(crate) fn module(&self) -> Option<ModuleId> {
        (self.encoding == Encoding::Module).then(|| self.body.clone().length().ok().map(ModuleId)).flatten()
    }

    /// The bytes of content as stored, once decompressed; of a run, those of the run.
    pub(crate) fn size(&self) -> u64 {
        let (mut skipper, mut body) = (Skipper { templates: self.templates, max_string: u64::MAX, size: 0 }, self.body);
        // Framing has been this way already.
        let _ = match self.run {
            None => skipper.value(self.encoding, &mut body),
            Some(run) => (0..run.units).try_for_each(|_| skipper.unit(self.encoding, &mut body)),
        };
        skipper.size
    }

    /// Verifies the value and tells `visitor` its elements. After a fault, the visitor has had a part of them.
    #[inline(always)]
    pub(crate) fn walk<V: Visitor>(&self, visitor: &mut V) -> Result<Walked, Fault> {
        let mut body = self.body;
        if self.encoding == Encoding::String {
            return Walk::string(&mut body, visitor).map(|()| Walked::default());
        }
        let header = match self.run {
            Some(run) => Header { units: run.units, ..run.header },
            None => Header::read(self.encoding, &mut body)?,
        };
        Walk::new(self, header, body, visitor).collection()
    }
}
