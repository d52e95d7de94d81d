//! Hashes: plain, packed, with expiring fields, from templates, and under paths.

use super::expiry::{absolute_expiry, bad_expiry, is_live, packed_expiry};
use super::{Walk, Walked, for_packed, partner};
use crate::diagnostics::{Fault, fault};
use crate::encoding::listpack::Listpack;
use crate::encoding::ziplist::Ziplist;
use crate::encoding::zipmap::Zipmap;
use crate::encoding::{Element, Elements};
use crate::model::Visitor;
use crate::rdb::format::Encoding;
use crate::rdb::read::string::Scratch;
use crate::rdb::read::template;

impl<V: Visitor> Walk<'_, '_, V> {
    #[inline(always)]
    pub(super) fn plain_field(&mut self) -> Result<(), Fault> {
        let field = self.body.element(&mut self.scratch)?;
        self.body.element(&mut Scratch::default()).map(|value| self.visitor.field(field, value, None))
    }

    pub(super) fn packed_hash(&mut self) -> Result<(), Fault> {
        macro_rules! pairs_of {
            ($container:ident) => {
                for_packed!(self, $container, |field, rest| self.visitor.field(field, partner(&mut rest)?, None))
            };
        }
        match self.value.encoding {
            Encoding::HashListpack => pairs_of!(Listpack),
            Encoding::HashZiplist => pairs_of!(Ziplist),
            _ => pairs_of!(Zipmap),
        }
    }

    pub(super) fn expiring_field(&mut self) -> Result<(), Fault> {
        let at = self.body.offset();
        let mut expiry = match self.value.encoding {
            Encoding::ExpiringHash => self.relative_expiry()?,
            Encoding::ExpiringHashRc => absolute_expiry(self.body.length()? as i64, at)?,
            _ => None,
        };
        let mut second = Scratch::default();
        let (field, value) = (self.body.element(&mut self.scratch)?, self.body.element(&mut second)?);
        if self.value.encoding == Encoding::ValkeyExpiringHash {
            expiry = match self.body.i64_le()? {
                -1 => None,
                time @ 0.. => Some(time),
                time => return Err(bad_expiry(time, at)),
            };
        }
        if is_live(expiry, self.value) {
            self.visitor.field(field, value, self.value.shown_expiry(expiry));
        }
        Ok(())
    }

    pub(super) fn expiring_hash_listpack(&mut self) -> Result<(), Fault> {
        let mut latest = 0;
        for_packed!(self, Listpack, |field, rest| {
            let (value, expiry) = (partner(&mut rest)?, packed_expiry(&mut rest, &mut latest)?);
            if is_live(expiry, self.value) {
                self.visitor.field(field, value, self.value.shown_expiry(expiry));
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
                self.visitor.field(Element::Bytes(name), partner(&mut values)?, None);
            }
            if values.next()?.is_some() {
                return Err(fault!(BadTemplate, 0, "a hash has more values than its template has names"));
            }
            self.walked = Walked { elements: names.len() as u64, back_lengths: values.disputed(), ..self.walked };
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
