//! A value, or one run of a huge one, still in its stored form.

use std::cell::Cell;
use std::sync::LazyLock;

use super::layout::{Header, Skipper};
use super::run::Run;
use super::string::Stored;
use super::template::Templates;
use super::walk::Walk;
use crate::diagnostics::{Fault, fault};
use crate::encoding::listpack::DisputedBackLengths;
use crate::encoding::{Cursor, Element};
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
    /// What becomes of the expiries of the others.
    pub(super) retime: Option<&'a Retime>,
    pub(crate) origin: Origin,
    pub(super) tolerance: Tolerance<'a>,
}

/// What a walk does about a stream's wrong counter, with which a server loads the stream.
#[derive(Clone, Copy)]
pub(super) enum Tolerance<'a> {
    /// It fails.
    Strict,
    /// It gives its visitor the right number, and leaves the fault for whoever lent the value.
    Notes(&'a Notes),
    /// It gives the right number. The fault has been reported before.
    Quiet,
}

/// What the walks of one value leave behind, whichever job made them.
#[derive(Default)]
pub(super) struct Notes {
    pub(super) walked: Cell<Option<Walked>>,
    pub(super) tolerated: Cell<Option<Fault>>,
}

/// Where the bytes of a value come from, which tells a writer whether it may copy them.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Origin {
    /// As a file holds them, not yet verified.
    File,
    /// From a file, verified, and with no disputed back-length or wrong counter.
    Verified,
    /// Made by us in the plainest encoding, not in the one that a server would choose.
    Built,
}

/// A change to expiries.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Retime {
    Strip,
    /// By so many milliseconds.
    Shift(i64),
}

impl Retime {
    pub(crate) fn apply(self, expires_at_ms: Option<i64>) -> Option<i64> {
        // Zero and -1 stand for "never" in places, and what is moved that far back has expired anyway.
        if let Retime::Shift(by) = self { expires_at_ms.map(|time| time.saturating_add(by).max(1)) } else { None }
    }
}

/// What a walk met.
#[derive(Clone, Copy, Debug, Default)]
pub(crate) struct Walked {
    /// Items, members, fields, entries, slots or paths.
    pub(crate) elements: u64,
    pub(crate) back_lengths: DisputedBackLengths,
    pub(crate) has_a_wrong_counter: bool,
}

impl Walked {
    /// Whether every server that knows the encoding takes the bytes as they are.
    #[inline]
    pub(crate) fn may_be_copied(self) -> bool {
        !self.back_lengths.any() && !self.has_a_wrong_counter
    }
}

static NO_TEMPLATES: LazyLock<Templates> = LazyLock::new(Templates::default);

impl<'a> Value<'a> {
    /// `bytes` is all that follows a key's name.
    #[inline]
    pub(crate) fn whole(encoding: Encoding, bytes: &'a [u8], origin: Origin) -> Self {
        Value {
            encoding,
            body: Cursor::new(bytes, 0),
            run: None,
            templates: &NO_TEMPLATES,
            live_at_ms: None,
            retime: None,
            origin,
            tolerance: Tolerance::Strict,
        }
    }

    /// As [`Self::whole`], for bytes that were kept from a validated source.
    #[inline]
    pub(crate) fn validated(encoding: Encoding, bytes: &'a [u8], origin: Origin) -> Self {
        Value { tolerance: Tolerance::Quiet, ..Value::whole(encoding, bytes, origin) }
    }

    /// The stored bytes; of a run, without the header.
    #[inline]
    pub(crate) fn bytes(&self) -> &'a [u8] {
        self.body.rest()
    }

    /// Of a run: the header of its value, and the number of units in the run.
    pub(crate) fn run(&self) -> Option<(Header, u64)> {
        self.run.map(|run| (run.header, run.units))
    }

    /// Whether [`Self::bytes`] says all there is to say, with no template to look up and no element to pass over.
    #[inline]
    pub(crate) fn is_self_contained(&self) -> bool {
        self.live_at_ms.is_none()
            && self.retime.is_none()
            && !matches!(self.encoding, Encoding::TemplateListpackRef | Encoding::TemplateArrayRef)
    }

    /// The content of a string that is not compressed.
    #[inline]
    pub(crate) fn plain_string(&self) -> Option<Element<'a>> {
        match (self.encoding, self.body.clone().string()) {
            (Encoding::String, Ok(Stored::Plain(element))) => Some(element),
            _ => None,
        }
    }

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

    /// The value with the expiries of its fields and members changed.
    pub(crate) fn retimed(self, retime: Option<&'a Retime>) -> Self {
        Value { retime: retime.filter(|_| self.encoding.has_expiring_elements()), ..self }
    }

    /// Whether a walk may give a field or member an expiry.
    #[inline]
    pub(crate) fn may_expire(&self) -> bool {
        self.encoding.has_expiring_elements() && self.retime != Some(&Retime::Strip)
    }

    pub(super) fn shown_expiry(&self, stored: Option<i64>) -> Option<i64> {
        self.retime.map_or(stored, |retime| retime.apply(stored))
    }

    /// For bytes that no framer has passed: that they are one value, and no more.
    pub(crate) fn verify_framing(&self) -> Result<(), Fault> {
        let mut body = self.body;
        Skipper { templates: self.templates, max_string: u64::MAX, size: 0 }.value(self.encoding, &mut body)?;
        if body.is_empty() { Ok(()) } else { Err(fault!(BadValue, body.offset(), "bytes follow the end of the value")) }
    }

    /// The elements in earlier runs.
    pub(crate) fn elements_before(&self) -> u64 {
        self.run.map_or(0, |run| run.elements_before)
    }

    pub(crate) fn offset(&self) -> u64 {
        self.body.offset()
    }

    #[inline]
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

    /// What a walk of this value of a dump has met, if one was made.
    #[inline(always)]
    pub(crate) fn walked(&self) -> Option<Walked> {
        if let Tolerance::Notes(notes) = self.tolerance { notes.walked.get() } else { None }
    }

    /// Walks the value for its faults alone, unless that has been done.
    #[inline(always)]
    pub(crate) fn verify(&self) -> Result<Walked, Fault> {
        match self.walked() {
            Some(walked) => Ok(walked),
            None => self.walk(&mut ()),
        }
    }

    /// Verifies the value and tells `visitor` its elements. After a fault, the visitor has had a part of them.
    #[inline(always)]
    pub(crate) fn walk<V: Visitor>(&self, visitor: &mut V) -> Result<Walked, Fault> {
        let mut body = self.body;
        let walked = if self.encoding == Encoding::String {
            Walk::string(&mut body, visitor).map(|()| Walked::default())?
        } else {
            let header = match self.run {
                Some(run) => Header { units: run.units, ..run.header },
                None => Header::read(self.encoding, &mut body)?,
            };
            Walk::new(self, header, body, visitor).collection()?
        };
        if let Tolerance::Notes(notes) = self.tolerance {
            notes.walked.set(Some(walked));
        }
        Ok(walked)
    }

    /// For a stream's counter that disagrees with its entries.
    #[cold]
    pub(super) fn tolerate(&self, fault: Fault, walked: &mut Walked) -> Result<(), Fault> {
        walked.has_a_wrong_counter = true;
        match self.tolerance {
            Tolerance::Strict => return Err(fault),
            Tolerance::Notes(notes) => notes.tolerated.set(notes.tolerated.take().or(Some(fault))),
            Tolerance::Quiet => {}
        }
        Ok(())
    }

    /// Whether it is a zipmap whose count is the byte that ends one.
    pub(crate) fn has_an_end_mark_for_a_count(&self) -> bool {
        let starts_so = |start: &[u8]| Some(start.first() == Some(&0xff));
        self.encoding == Encoding::HashZipmap
            && self.body.clone().string().is_ok_and(|stored| stored.with_start(starts_so) == Some(true))
    }
}
