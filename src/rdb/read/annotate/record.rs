//! Annotates the opcodes before a key, and the records that are not keys.

use super::{AnnotateResult, Annotator};
use crate::encoding::Cursor;
use crate::model::Dialect;
use crate::rdb::format::{Encoding, opcode};
use crate::rdb::read::Extra;
use crate::rdb::read::stream_state::StateReader;

impl Annotator<'_, '_> {
    /// Annotates one record. `framed_encoding` is the encoding that the framer determined, if the record is a key.
    pub(super) fn record(&mut self, framed_encoding: Option<Encoding>) -> AnnotateResult {
        loop {
            let byte = self.cursor.u8()?;
            if let Some(from_type_byte) = Encoding::of(byte, self.version) {
                let encoding = framed_encoding.unwrap_or(from_type_byte);
                self.label(format_args!("type {byte}: {} ({encoding:?})", encoding.key_type()));
                self.depth = 1;
                self.string("key")?;
                return self.value(encoding);
            }
            match byte {
                opcode::EXPIRY_MS => self.time("expiry").map(drop)?,
                opcode::EXPIRY_SECONDS => self.labelled_value("expiry in seconds", Cursor::u32_le)?,
                opcode::IDLE => self.numbers(&["idle seconds"])?,
                opcode::FREQUENCY => self.labelled_value("access frequency", Cursor::u8)?,
                opcode::NO_EVICT => self.label("never evict the next key"),
                opcode::ENTERPRISE_RAM_LRU | opcode::ENTERPRISE_SLOT => {
                    self.numbers(&["Redis Enterprise key placement"])?
                }
                opcode::KEY_META if self.version.dialect() == Dialect::Redis => self.key_metadata()?,
                opcode::AUX if framed_encoding.is_some() => self.strings(&["aux field", "value"])?,
                _ => return self.non_key_record(byte),
            }
        }
    }

    fn key_metadata(&mut self) -> AnnotateResult {
        let class = |this: &mut Self| {
            this.cursor.take(4)?;
            this.label("class");
            this.module_items()
        };
        self.counted("classes of module metadata", class).map(drop)
    }

    fn non_key_record(&mut self, byte: u8) -> AnnotateResult {
        match byte {
            opcode::AUX => self.strings(&["aux field", "  value"])?,
            opcode::SELECT_DB => self.numbers(&["database"])?,
            opcode::RESIZE_DB => self.numbers(&["size hint, keys", "  with expiry"])?,
            opcode::SLOT_INFO => self.numbers(&["slot", "  keys", "  with expiry"])?,
            opcode::FUNCTION => self.string("function library")?,
            opcode::MODULE_AUX => self.module("aux data of module")?,
            opcode::HASH_TEMPLATE if self.version.dialect() == Dialect::Redis => {
                self.number("hash template")?;
                self.counted("fields", |this| this.string("field"))?;
            }
            opcode::END => self.end()?,
            _ => {
                let extra = Extra::read(byte, &mut self.cursor, self.version)?;
                if let Some((kind, which)) = extra.as_ref().and_then(Extra::describe) {
                    self.label(format_args!("{kind}: {which}"));
                }
            }
        }
        Ok(())
    }

    fn end(&mut self) -> AnnotateResult {
        self.label("end of the dump");
        if self.version.has_checksum() {
            let sum = u64::from_le_bytes(self.cursor.array()?);
            self.label(format_args!("CRC64: {sum:016x}{}", if sum == 0 { " (not computed)" } else { "" }));
        }
        Ok(())
    }
}
