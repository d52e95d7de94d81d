//! The meaning of each byte of a record, from the same decoders that read it.

use std::fmt::Display;

use super::layout::Header;
use super::string::{Scratch, Stored};
use super::template::Templates;
use super::{Batch, batch::Kind};
use crate::diagnostics::{Fault, count, quoted, utc};
use crate::encoding::listpack::{self, Listpack};
use crate::encoding::ziplist::{self, Ziplist};
use crate::encoding::zipmap::Zipmap;
use crate::encoding::{Cursor, Element, Elements, intset};
use crate::model::{Dialect, ModuleId, StreamId, Version};
use crate::rdb::format::{Encoding, node, opcode, slot_tag};

/// Some bytes, and what they mean.
pub(crate) struct Note<'a> {
    /// In the file. For bytes inside a compressed string, that of the string.
    pub(crate) offset: u64,
    /// Inside a compressed string: the offset in its content.
    pub(crate) inner: Option<usize>,
    pub(crate) bytes: &'a [u8],
    pub(crate) depth: u8,
    pub(crate) meaning: &'a dyn Display,
}

impl Batch {
    /// The bytes of each record, and its encoding if it is a key. Values must have been kept whole.
    pub(crate) fn records(&self) -> impl Iterator<Item = (Cursor<'_>, Option<Encoding>)> {
        let mut start = 0;
        self.frames.iter().map(move |frame| {
            let from = std::mem::replace(&mut start, frame.end);
            let encoding = if let Kind::Key(encoding) = frame.kind { Some(encoding) } else { None };
            (Cursor::new(&self.block.bytes()[from..frame.end], self.block.offset() + from as u64), encoding)
        })
    }

    /// Annotates the record at the start of `record`, which is of this batch or follows it, as far as it can be decoded.
    /// Returns the offset that was reached.
    pub(crate) fn annotate(
        &self,
        record: Cursor<'_>,
        version: Version,
        encoding: Option<Encoding>,
        note: &mut dyn FnMut(Note<'_>),
    ) -> u64 {
        let mut annotator =
            Annotator { cursor: record, noted: record, depth: 0, version, templates: &self.templates, note };
        // The reader reports the fault in its own words.
        let _ = annotator.record(encoding);
        annotator.noted.offset()
    }
}

struct Annotator<'a, 'n> {
    cursor: Cursor<'a>,
    /// Just past the last note.
    noted: Cursor<'a>,
    depth: u8,
    version: Version,
    templates: &'a Templates,
    note: &'n mut dyn FnMut(Note<'_>),
}

type Step<T = ()> = Result<T, Fault>;

fn shown(element: Element<'_>) -> impl Display {
    std::fmt::from_fn(move |f| match element {
        Element::Int(number) => write!(f, "integer {number}"),
        Element::Bytes(bytes) => f.write_str(&quoted(bytes)),
    })
}

impl Annotator<'_, '_> {
    /// Gives a meaning to all bytes since the last note.
    fn say(&mut self, meaning: impl Display) {
        let (offset, bytes) = (self.noted.offset(), self.cursor.since(&self.noted));
        (self.note)(Note { offset, inner: None, bytes, depth: self.depth, meaning: &meaning });
        self.noted = self.cursor;
    }

    fn length(&mut self, name: &str) -> Step<u64> {
        self.cursor.length().inspect(|number| self.say(format_args!("{name}: {number}")))
    }

    fn string(&mut self, name: &str) -> Step {
        let how = if matches!(self.cursor.clone().string()?, Stored::Lzf { .. }) { ", LZF" } else { "" };
        let mut scratch = Scratch::default();
        self.cursor.element(&mut scratch).map(|element| self.say(format_args!("{name}{how}: {}", shown(element))))
    }

    fn strings(&mut self, names: &[&str]) -> Step {
        names.iter().try_for_each(|name| self.string(name))
    }

    fn time(&mut self, name: &str) -> Step {
        self.cursor.i64_le().map(|time| self.say(format_args!("{name}: {time} ({})", utc(time))))
    }

    fn id(&mut self, name: &str) -> Step {
        let id = StreamId { ms: self.cursor.length()?, seq: self.cursor.length()? };
        self.say(format_args!("{name}: {id}"));
        Ok(())
    }

    fn raw_id(&mut self, name: &str) -> Step {
        self.cursor.array().map(|bytes| self.say(format_args!("{name}: {}", StreamId::from_be_bytes(bytes))))
    }

    /// A count, and that many of `each` under it.
    fn counted(&mut self, name: &str, each: impl Fn(&mut Self) -> Step) -> Step {
        let count = self.length(name)?;
        self.depth += 1;
        (0..count).try_for_each(|_| each(self)).map(|()| self.depth -= 1)
    }

    fn record(&mut self, known: Option<Encoding>) -> Step {
        loop {
            let (byte, is_valkey) = (self.cursor.u8()?, self.version.dialect() == Dialect::Valkey);
            if let Some(encoding) = Encoding::of(byte, self.version).map(|encoding| known.unwrap_or(encoding)) {
                self.say(format_args!("type {byte}: {} ({encoding:?})", encoding.key_type()));
                self.depth = 1;
                return self.string("key").and_then(|()| self.value(encoding));
            }
            match byte {
                opcode::EXPIRY_MS => self.time("expiry")?,
                opcode::EXPIRY_SECONDS => {
                    self.cursor.u32_le().map(|time| self.say(format_args!("expiry in seconds: {time}")))?
                }
                opcode::IDLE => self.length("idle seconds").map(drop)?,
                opcode::FREQUENCY => {
                    self.cursor.u8().map(|count| self.say(format_args!("access frequency: {count}")))?
                }
                opcode::NO_EVICT => self.say("never evict the next key"),
                opcode::ENTERPRISE_RAM_LRU | opcode::ENTERPRISE_SLOT => {
                    self.length("Redis Enterprise's note").map(drop)?
                }
                opcode::KEY_META if !is_valkey => self.counted("classes of module metadata", |this| {
                    this.cursor.take(4).map(|_| this.say("class")).and_then(|()| this.module_items())
                })?,
                opcode::AUX if known.is_some() => self.strings(&["aux field", "value"])?,
                _ => return self.other(byte, is_valkey),
            }
        }
    }

    fn other(&mut self, byte: u8, is_valkey: bool) -> Step {
        match byte {
            opcode::AUX => self.string("aux field").and_then(|()| self.string("  value")),
            opcode::SELECT_DB => self.length("database").map(drop),
            opcode::RESIZE_DB => {
                ["size hint, keys", "  with expiry"].iter().try_for_each(|name| self.length(name).map(drop))
            }
            opcode::SLOT_INFO => {
                ["slot", "  keys", "  with expiry"].iter().try_for_each(|name| self.length(name).map(drop))
            }
            opcode::FUNCTION => self.string("function library"),
            opcode::MODULE_AUX => self.module("own data of module"),
            opcode::HASH_TEMPLATE if !is_valkey => {
                self.length("hash template").and_then(|_| self.counted("fields", |this| this.string("field")))
            }
            opcode::END => {
                self.say("end of the dump");
                let sum = self.cursor.array().ok().filter(|_| self.version.has_checksum()).map(u64::from_le_bytes);
                sum.into_iter().for_each(|sum| {
                    self.say(format_args!("CRC64: {sum:016x}{}", if sum == 0 { " (not computed)" } else { "" }))
                });
                Ok(())
            }
            _ => {
                let extra = super::Extra::read(byte, &mut self.cursor, self.version)?;
                extra
                    .and_then(|extra| extra.describe())
                    .into_iter()
                    .for_each(|(kind, which)| self.say(format_args!("{kind}: {which}")));
                Ok(())
            }
        }
    }

    fn value(&mut self, encoding: Encoding) -> Step {
        let Header { units, base_expiry, last_insert } = Header::read(encoding, &mut self.cursor)?;
        let parts = [
            (base_expiry != 0).then(|| format!("expiries count from {base_expiry}")),
            encoding.has_unit_count().then(|| format!("count: {units}")),
            last_insert.map(|index| format!("last insertion at {index}")),
        ];
        if self.cursor.offset() > self.noted.offset() {
            self.say(parts.into_iter().flatten().collect::<Vec<_>>().join(", "));
        }
        (0..units).try_for_each(|_| self.unit(encoding))?;
        if encoding.stream_layout() > 0 { self.stream_state(encoding.stream_layout()) } else { Ok(()) }
    }

    fn unit(&mut self, encoding: Encoding) -> Step {
        use Encoding::*;
        const ITEMS: &[&str] = &["item"];
        const SCORED: &[&str] = &["member", "score"];
        const FIELDS: &[&str] = &["field", "value"];
        match encoding {
            String => self.string("value"),
            List => self.string("item"),
            Set => self.string("member"),
            Hash => self.strings(FIELDS),
            SortedSet => self
                .string("member")
                .and_then(|()| self.cursor.f64_le())
                .map(|score| self.say(format_args!("score: {score:?}"))),
            SortedSetText => {
                self.string("member")?;
                let text = match self.cursor.u8()? {
                    special @ 253.. => ["nan", "inf", "-inf"][usize::from(special - 253)].as_bytes(),
                    length => self.cursor.take(length.into())?,
                };
                self.say(format_args!("score: {}", quoted(text)));
                Ok(())
            }
            ExpiringHashRc | ExpiringHash => self.length("expiry (0 for none)").and_then(|_| self.strings(FIELDS)),
            ExpiringSet => self.length("expiry (0 for none)").and_then(|_| self.string("member")),
            ValkeyExpiringHash => self.strings(FIELDS).and_then(|()| self.time("expiry (-1 for none)")),
            ValkeyPathHash => self.string("path").and_then(|()| self.counted("fields", |this| this.strings(FIELDS))),
            SetIntset => self.container(Container::Intset, &["member"]),
            HashZipmap => self.container(Container::Zipmap, FIELDS),
            ListZiplist | QuicklistOfZiplists => self.container(Container::Ziplist, ITEMS),
            SortedSetZiplist => self.container(Container::Ziplist, SCORED),
            HashZiplist => self.container(Container::Ziplist, FIELDS),
            SetListpack => self.container(Container::Listpack, &["member"]),
            SortedSetListpack => self.container(Container::Listpack, SCORED),
            HashListpack => self.container(Container::Listpack, FIELDS),
            ExpiringHashListpack | ExpiringHashListpackRc => {
                self.container(Container::Listpack, &["field", "value", "expiry"])
            }
            ExpiringSetListpack => self.container(Container::Listpack, &["member", "expiry"]),
            Quicklist => match self.length("node (1 plain, 2 packed)")? {
                node::PLAIN => self.string("item"),
                _ => self.container(Container::Listpack, ITEMS),
            },
            Stream1 | Stream2 | Stream3 | Stream4 | Stream5 => {
                self.cursor.u8().and_then(|_| self.raw_id("node"))?;
                self.container(Container::Listpack, &["part"])
            }
            Array => match self.length("index").and_then(|_| self.length("tag"))? {
                slot_tag::INT => self.cursor.i64_le().map(|number| self.say(format_args!("value: integer {number}"))),
                slot_tag::DOUBLE => {
                    self.cursor.f64_le().map(|number| self.say(format_args!("value: double {number:?}")))
                }
                _ => self.string("value"),
            },
            TemplateListpack | TemplateListpackRef | TemplateArray | TemplateArrayRef => self.template_hash(encoding),
            Bitmap => self.length("bytes of the equal string").and_then(|_| self.string("Roaring bitmap")),
            Gcra => self.length("arrival time").map(drop),
            Module => self.module("value of module"),
            KeyDbCron => {
                self.string("script").and_then(|()| self.time("start")).and_then(|()| self.time("interval"))?;
                ["keys", "arguments"].iter().try_for_each(|name| self.counted(name, |this| this.string("word")))
            }
        }
    }

    fn template_hash(&mut self, encoding: Encoding) -> Step {
        let at = self.cursor.offset();
        let fields = match encoding {
            Encoding::TemplateListpackRef => 0,
            Encoding::TemplateArrayRef => self.templates.get(self.length("template")?, at)?.len(),
            _ => super::template::inline(&mut self.cursor)
                .inspect(|names| self.say(format_args!("template of {} fields", names.len())))?
                .len(),
        };
        match encoding {
            Encoding::TemplateArray | Encoding::TemplateArrayRef => (0..fields).try_for_each(|_| self.string("value")),
            _ => self.container(Container::Listpack, &["template, then values"]),
        }
    }

    fn module(&mut self, what: &str) -> Step {
        let id = ModuleId(self.cursor.length()?);
        self.say(format_args!("{what} {}, version {}", id.name(), id.0 % 1024));
        self.depth += 1;
        self.module_items()
    }

    fn module_items(&mut self) -> Step {
        loop {
            match self.cursor.length()? {
                0 => break self.say("end of the module's data"),
                1 | 2 => self.length("integer").map(drop)?,
                3 => {
                    self.cursor.array().map(|bytes| self.say(format_args!("float: {:?}", f32::from_le_bytes(bytes))))?
                }
                4 => self.cursor.f64_le().map(|number| self.say(format_args!("double: {number:?}")))?,
                5 => self.string("string")?,
                _ => break,
            }
        }
        Ok(())
    }

    fn stream_state(&mut self, layout: u8) -> Step {
        let since = |first: u8, step: &mut dyn FnMut() -> Step| if layout >= first { step() } else { Ok(()) };
        self.length("length").and_then(|_| self.id("last ID"))?;
        since(2, &mut || {
            self.id("first ID")
                .and_then(|()| self.id("highest deleted ID"))
                .and_then(|()| self.length("entries added").map(drop))
        })?;
        self.counted("groups", |this| {
            this.string("group").and_then(|()| this.id("last delivered ID"))?;
            since(2, &mut || this.length("entries read").map(drop))?;
            this.counted("pending entries", |this| {
                this.raw_id("entry")
                    .and_then(|()| this.time("delivered"))
                    .and_then(|()| this.length("deliveries").map(drop))
            })?;
            this.counted("consumers", |this| {
                this.string("consumer").and_then(|()| this.time("seen"))?;
                since(3, &mut || this.time("active"))?;
                this.counted("pending entries", |this| this.raw_id("entry"))
            })?;
            since(5, &mut || this.counted("released entries", |this| this.raw_id("entry")))
        })?;
        since(4, &mut || {
            self.length("IDMP duration").and_then(|_| self.length("IDMP size"))?;
            self.counted("producers", |this| {
                this.string("producer")?;
                this.counted("messages", |this| this.string("message").and_then(|()| this.id("entry")))
            })?;
            self.length("messages added").and_then(|_| self.length("duplicates")).map(drop)
        })
    }

    /// The next string, as a container whose entries take `roles` in turn.
    fn container(&mut self, container: Container, roles: &[&str]) -> Step {
        let (at, mut after, mut scratch) = (self.cursor.offset(), self.cursor, Scratch::default());
        let (is_packed, Element::Bytes(bytes)) =
            (matches!(after.clone().string()?, Stored::Lzf { .. }), after.element(&mut scratch)?)
        else {
            return self.string("an integer, in place of a container");
        };
        let start = if is_packed { after.offset() } else { after.offset() - bytes.len() as u64 };
        self.cursor.take(start - at)?;
        self.say(format_args!(
            "{container:?} of {}{}",
            count(bytes.len() as u64, "byte"),
            if is_packed { ", LZF; its content follows" } else { "" }
        ));
        let (mut reached, mut roles) = (0, roles.iter().cycle());
        let mut note = |end: usize, meaning: &dyn Display| {
            let from = std::mem::replace(&mut reached, end);
            let (offset, inner) = if is_packed { (at, Some(from)) } else { (start + from as u64, None) };
            (self.note)(Note { offset, inner, bytes: &bytes[from..end], depth: self.depth + 1, meaning });
        };
        let walked = container.walk(bytes, |end, part| match part {
            Ok(element) => note(end, &format_args!("{}: {}", roles.next().unwrap_or(&""), shown(element))),
            Err(label) => note(end, &label),
        });
        self.cursor.take(if is_packed { 0 } else { reached as u64 })?;
        self.noted = self.cursor;
        walked
    }
}

#[derive(Clone, Copy, Debug)]
enum Container {
    Intset,
    Listpack,
    Ziplist,
    Zipmap,
}

impl Container {
    /// Gives `each` the end of each part, with its element or else its label.
    fn walk<'a>(self, bytes: &'a [u8], mut each: impl FnMut(usize, Result<Element<'a>, String>)) -> Step {
        fn entries<'a, E: Elements<'a>>(
            bytes: &'a [u8],
            each: &mut impl FnMut(usize, Result<Element<'a>, String>),
        ) -> Step {
            let mut entries = E::open(bytes)?;
            while let Some(element) = entries.next()? {
                each(entries.position(), Ok(element));
            }
            each(bytes.len(), Err("end mark".to_owned()));
            Ok(())
        }
        let fields: &[(usize, &str)] = match self {
            Container::Intset => &[(4, "width"), (8, "count")],
            Container::Listpack => &[(4, "size"), (listpack::HEADER, "count")],
            Container::Ziplist => &[(4, "size"), (8, "offset of the last entry"), (ziplist::HEADER, "count")],
            Container::Zipmap => &[(1, "count")],
        };
        let mut start = 0;
        for &(end, name) in fields.iter().filter(|field| field.0 <= bytes.len()) {
            let number = bytes[std::mem::replace(&mut start, end)..end]
                .iter()
                .rfold(0, |number, &byte| number << 8 | u64::from(byte));
            each(end, Err(format!("{name}: {number}")));
        }
        match self {
            Container::Listpack => entries::<Listpack<'_>>(bytes, &mut each),
            Container::Ziplist => entries::<Ziplist<'_>>(bytes, &mut each),
            Container::Zipmap => entries::<Zipmap<'_>>(bytes, &mut each),
            Container::Intset => intset::for_each(bytes, |member| {
                start += usize::from(bytes[0]);
                each(start, Ok(Element::Int(member)));
            }),
        }
    }
}
