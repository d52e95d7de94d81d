//! Hashes: plain, packed, with expiring fields, with templates, and path hashes.

use super::expiry::{absolute_expiry, bad_expiry, is_live, packed_expiry};
use super::{ValueWalker, WalkSummary, for_each_packed, required_next};
use crate::diagnostics::{Fault, fault};
use crate::encoding::listpack::Listpack;
use crate::encoding::ziplist::Ziplist;
use crate::encoding::zipmap::Zipmap;
use crate::encoding::{Element, Elements};
use crate::model::Visitor;
use crate::rdb::format::Encoding;
use crate::rdb::read::string::Scratch;
use crate::rdb::read::template;

impl<V: Visitor> ValueWalker<'_, '_, V> {
    #[inline(always)]
    pub(super) fn plain_field(&mut self) -> Result<(), Fault> {
        let field = self.body.element(&mut self.scratch)?;
        self.body.element(&mut Scratch::default()).map(|value| self.visitor.field(field, value, None))
    }

    pub(super) fn listpack_hash(&mut self) -> Result<(), Fault> {
        for_each_packed!(self, Listpack, |field, rest| self.visitor.field(field, required_next(&mut rest)?, None))
    }

    pub(super) fn ziplist_hash(&mut self) -> Result<(), Fault> {
        for_each_packed!(self, Ziplist, |field, rest| self.visitor.field(field, required_next(&mut rest)?, None))
    }

    pub(super) fn zipmap_hash(&mut self) -> Result<(), Fault> {
        for_each_packed!(self, Zipmap, |field, rest| self.visitor.field(field, required_next(&mut rest)?, None))
    }

    pub(super) fn expiring_field(&mut self) -> Result<(), Fault> {
        let at = self.body.offset();
        let mut expiry = match self.value.encoding {
            Encoding::ExpiringHash => self.relative_expiry()?,
            Encoding::ExpiringHashRc => absolute_expiry(self.body.length()? as i64, at)?,
            // Valkey stores the expiry after the value.
            _ => None,
        };
        let mut value_scratch = Scratch::default();
        let field = self.body.element(&mut self.scratch)?;
        let value = self.body.element(&mut value_scratch)?;
        if self.value.encoding == Encoding::ValkeyExpiringHash {
            expiry = match self.body.i64_le()? {
                -1 => None,
                time @ 0.. => Some(time),
                time => return Err(bad_expiry(time, at)),
            };
        }
        if is_live(expiry, self.value) {
            self.visitor.field(field, value, self.value.adjusted_expiry(expiry));
        }
        Ok(())
    }

    pub(super) fn expiring_hash_listpack(&mut self) -> Result<(), Fault> {
        let mut latest = 0;
        for_each_packed!(self, Listpack, |field, rest| {
            let value = required_next(&mut rest)?;
            let expiry = packed_expiry(&mut rest, &mut latest)?;
            if is_live(expiry, self.value) {
                self.visitor.field(field, value, self.value.adjusted_expiry(expiry));
            }
        })
    }

    pub(super) fn template_listpack(&mut self) -> Result<(), Fault> {
        let is_inline = self.value.encoding == Encoding::TemplateListpack;
        let inline = is_inline.then(|| template::inline(&mut self.body)).transpose()?;
        self.body.container(&mut self.scratch, |bytes| {
            let mut values = Listpack::open(bytes)?;
            let names = match (values.next()?, &inline) {
                (Some(Element::Int(_)), Some(names)) => names,
                (Some(Element::Int(id)), None) => self.value.templates.get(id as u64, 0)?,
                _ => return Err(fault!(BadTemplate, 0, "a hash does not start with the number of its template")),
            };
            for name in names.iter() {
                self.visitor.field(Element::Bytes(name), required_next(&mut values)?, None);
            }
            if values.next()?.is_some() {
                return Err(fault!(BadTemplate, 0, "a hash has more values than its template has names"));
            }
            self.walked = WalkSummary { elements: names.len() as u64, back_lengths: values.disputed(), ..self.walked };
            Ok(())
        })
    }

    pub(super) fn template_array(&mut self) -> Result<(), Fault> {
        let names = match (self.value.encoding, self.body.offset()) {
            (Encoding::TemplateArray, _) => &template::inline(&mut self.body)?,
            (_, at) => self.value.templates.get(self.body.length()?, at)?,
        };
        self.walked.elements = names.len() as u64;
        names.iter().try_for_each(|name| {
            self.body.element(&mut self.scratch).map(|value| self.visitor.field(Element::Bytes(name), value, None))
        })
    }

    pub(super) fn path(&mut self) -> Result<(), Fault> {
        self.visitor.path(self.body.element(&mut self.scratch)?);
        (0..self.body.length()?).try_for_each(|_| self.plain_field())
    }
}
