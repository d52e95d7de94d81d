//! Keys that hold zeros. Those break no rule inside a name or a plain string, so they count only beside other damage.

use super::Survey;
use super::names::Name;
use super::records::Found;
use crate::diagnostics::Result;
use crate::repair::account::Note;

/// A disk loses at least this much at a time.
const SECTOR: usize = 512;
/// Of each kind.
const MAX_SUSPECTS: usize = 1000;

#[derive(Default)]
pub(super) struct Suspects {
    names: Vec<ZeroedName>,
    values: Vec<Note>,
}

struct ZeroedName {
    name: Name,
    /// Whether the zeros go on through the value.
    ends_in_zeros: bool,
    note: Note,
}

impl Survey<'_> {
    /// `key` is the record that was read last.
    pub(super) fn note_zeros_in(&mut self, key: &Found, name: Name) -> Result<()> {
        let (db, length) = (self.records.framer.db(), (key.range.end - key.range.start) as usize);
        let note = |message| Note::new("holds-zeros", &self.file, key.range.clone(), message);
        let Suspects { names, values } = &mut self.suspects;
        if !name.is_text && self.records.name.contains(&0) && names.len() < MAX_SUSPECTS {
            let note = note("zero bytes may stand in place of a part of this key's name");
            let note = note.about(db, [self.records.name.clone()]);
            names.push(ZeroedName { name, ends_in_zeros: key.ends_in_zeros, note });
        }
        if length >= SECTOR && values.len() < MAX_SUSPECTS {
            let bytes = self.records.window.at(key.range.start)?.rest();
            if memchr::memmem::find(&bytes[..length.min(bytes.len())], &[0; SECTOR]).is_some() {
                values.push(note("this key holds a long run of zero bytes").about(db, [self.records.name.clone()]));
            }
        }
        Ok(())
    }

    /// Only now is it known which names are unlike the others.
    pub(super) fn doubt_zeroed_names(&mut self) {
        for ZeroedName { name, ends_in_zeros, note } in std::mem::take(&mut self.suspects.names) {
            if (ends_in_zeros || !self.names.is_familiar(name)) && !self.is_in_a_hole(note.range.start) {
                self.account.doubtful.push(note);
            }
        }
    }

    pub(super) fn doubt_zeroed_values(&mut self) {
        self.account.doubtful.append(&mut self.suspects.values);
    }
}
