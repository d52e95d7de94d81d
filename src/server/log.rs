//! Logged commands as the bytes that a journal or a replica is given.

use crate::resp::push_command;

#[derive(Default)]
pub(super) struct Log {
    pub(super) bytes: Vec<u8>,
    /// The database that the reader is known to be in.
    pub(super) selected: Option<u32>,
}

impl Log {
    /// Each command comes with its database. With `is_atomic`, several become one transaction.
    pub(super) fn append(&mut self, commands: &[(u32, Vec<u8>)], is_atomic: bool) {
        let is_transaction = is_atomic && commands.len() > 1;
        for (index, (db, command)) in commands.iter().enumerate() {
            if self.selected.replace(*db) != Some(*db) {
                push_command(&mut self.bytes, &["SELECT", &db.to_string()]);
            }
            if is_transaction && index == 0 {
                push_command(&mut self.bytes, &["MULTI"]);
            }
            self.bytes.extend_from_slice(command);
        }
        if is_transaction {
            push_command(&mut self.bytes, &["EXEC"]);
        }
    }
}
