//! Labels the fields of a value.
//!
//! `layout` skips the same fields, and has its own match on purpose: one arm there covers sixteen encodings, whereas
//! labels need an arm for each, which would inline a copy of the string decoder per arm into the framer's loop. Both
//! matches list every encoding, so a new one must be added to both.

use super::container::Container;
use super::{AnnotateResult, Annotator};
use crate::diagnostics::quoted;
use crate::encoding::Cursor;
use crate::model::ModuleId;
use crate::rdb::format::{Encoding, module_tag, node, slot_tag};
use crate::rdb::read::layout::Header;
use crate::rdb::read::stream_state::{self, StateReader};
use crate::rdb::read::template;

const ITEMS: &[&str] = &["item"];
const MEMBERS: &[&str] = &["member"];
const SCORED: &[&str] = &["member", "score"];
const FIELDS: &[&str] = &["field", "value"];

impl Annotator<'_, '_> {
    pub(super) fn value(&mut self, encoding: Encoding) -> AnnotateResult {
        let Header { units, base_expiry, last_insert } = Header::read(encoding, &mut self.cursor)?;
        let parts = [
            (base_expiry != 0).then(|| format!("expiries are relative to {base_expiry}")),
            encoding.has_unit_count().then(|| format!("count: {units}")),
            last_insert.map(|index| format!("last insertion at {index}")),
        ];
        if self.cursor.offset() > self.annotated.offset() {
            self.label(parts.into_iter().flatten().collect::<Vec<_>>().join(", "));
        }
        (0..units).try_for_each(|_| self.unit(encoding))?;
        match encoding.stream_layout() {
            0 => Ok(()),
            layout => stream_state::read_from(layout, self).map(drop),
        }
    }

    fn unit(&mut self, encoding: Encoding) -> AnnotateResult {
        use Encoding::*;
        match encoding {
            String => self.string("value"),
            List => self.strings(ITEMS),
            Set => self.strings(MEMBERS),
            Hash => self.strings(FIELDS),
            SortedSet => self.strings(MEMBERS).and_then(|()| self.labelled_value("score", Cursor::f64_le)),
            SortedSetText => self.strings(MEMBERS).and_then(|()| self.text_score()),
            ExpiringHashRc | ExpiringHash => self.number("expiry (0 for none)").and_then(|_| self.strings(FIELDS)),
            ExpiringSet => self.number("expiry (0 for none)").and_then(|_| self.strings(MEMBERS)),
            ValkeyExpiringHash => self.strings(FIELDS).and_then(|()| self.time("expiry (-1 for none)").map(drop)),
            ValkeyPathHash => self.path(),
            SetIntset => self.container(Container::Intset, MEMBERS),
            HashZipmap => self.container(Container::Zipmap, FIELDS),
            ListZiplist | QuicklistOfZiplists => self.container(Container::Ziplist, ITEMS),
            SortedSetZiplist => self.container(Container::Ziplist, SCORED),
            HashZiplist => self.container(Container::Ziplist, FIELDS),
            SetListpack => self.container(Container::Listpack, MEMBERS),
            SortedSetListpack => self.container(Container::Listpack, SCORED),
            HashListpack => self.container(Container::Listpack, FIELDS),
            ExpiringHashListpack | ExpiringHashListpackRc => {
                self.container(Container::Listpack, &["field", "value", "expiry"])
            }
            ExpiringSetListpack => self.container(Container::Listpack, &["member", "expiry"]),
            Quicklist => self.list_node(),
            Stream1 | Stream2 | Stream3 | Stream4 | Stream5 => self.stream_node(),
            Array => self.slot(),
            TemplateListpack | TemplateListpackRef | TemplateArray | TemplateArrayRef => self.template_hash(encoding),
            Bitmap => self.number("length as a string").and_then(|_| self.string("Roaring bitmap")),
            Gcra => self.numbers(&["arrival time"]),
            Module => self.module("value of module"),
            KeyDbCron => self.cron_job(),
        }
    }

    fn text_score(&mut self) -> AnnotateResult {
        let text = self.cursor.text_score()?;
        self.label(format_args!("score: {}", quoted(text)));
        Ok(())
    }

    fn path(&mut self) -> AnnotateResult {
        self.string("path")?;
        self.counted("fields", |this| this.strings(FIELDS)).map(drop)
    }

    fn list_node(&mut self) -> AnnotateResult {
        match self.number("node (1 plain, 2 packed)")? {
            node::PLAIN => self.strings(ITEMS),
            _ => self.container(Container::Listpack, ITEMS),
        }
    }

    fn stream_node(&mut self) -> AnnotateResult {
        let _id_length = self.cursor.u8()?;
        self.raw_id("node")?;
        self.container(Container::Listpack, &["element"])
    }

    fn slot(&mut self) -> AnnotateResult {
        self.number("index")?;
        match self.number("tag")? {
            slot_tag::INT => self.cursor.i64_le().map(|number| self.label(format_args!("value: integer {number}"))),
            slot_tag::DOUBLE => self.cursor.f64_le().map(|number| self.label(format_args!("value: double {number:?}"))),
            _ => self.string("value"),
        }
    }

    fn template_hash(&mut self, encoding: Encoding) -> AnnotateResult {
        let at = self.cursor.offset();
        let fields = match encoding {
            Encoding::TemplateListpackRef => 0,
            Encoding::TemplateArrayRef => self.templates.get(self.number("template")?, at)?.len(),
            _ => {
                let fields = template::inline(&mut self.cursor)?.len();
                self.label(format_args!("template of {fields} fields"));
                fields
            }
        };
        match encoding {
            Encoding::TemplateArray | Encoding::TemplateArrayRef => (0..fields).try_for_each(|_| self.string("value")),
            _ => self.container(Container::Listpack, &["template, then values"]),
        }
    }

    fn cron_job(&mut self) -> AnnotateResult {
        self.string("script")?;
        self.time("start")?;
        self.time("interval")?;
        self.counted("keys", |this| this.string("key"))?;
        self.counted("arguments", |this| this.string("argument")).map(drop)
    }

    pub(super) fn module(&mut self, what: &str) -> AnnotateResult {
        let id = ModuleId(self.cursor.length()?);
        self.label(format_args!("{what} {}, version {}", id.name(), id.version()));
        self.depth += 1;
        self.module_items()
    }

    pub(super) fn module_items(&mut self) -> AnnotateResult {
        loop {
            match self.cursor.length()? {
                module_tag::SIGNED | module_tag::UNSIGNED => self.numbers(&["integer"])?,
                module_tag::FLOAT => self.labelled_value("float", |cursor| cursor.array().map(f32::from_le_bytes))?,
                module_tag::DOUBLE => self.labelled_value("double", Cursor::f64_le)?,
                module_tag::STRING => self.string("string")?,
                module_tag::END => {
                    self.label("end of the module's data");
                    return Ok(());
                }
                _ => return Ok(()),
            }
        }
    }
}
