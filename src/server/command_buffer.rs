//! A buffer of propagated commands, in the form that the journal and replicas receive.

use crate::resp::push_command;

#[derive(Default)]
pub(super) struct CommandBuffer {
    pub(super) bytes: Vec<u8>,
    /// The database that the last `SELECT` in the stream chose, if the receiver has seen one.
    pub(super) selected: Option<u32>,
}

impl CommandBuffer {
    /// Appends commands, each paired with its database. With `is_atomic`, two or more are wrapped in `MULTI` and
    /// `EXEC`.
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
