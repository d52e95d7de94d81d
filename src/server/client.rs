//! One connection: its buffers, and what its commands have set.

use std::fs::File;
use std::io::{self, ErrorKind};
use std::ops::Range;

use super::blocking::Wait;
use super::commands::Transaction;
use super::net::Connection;
use super::replicas::Replica;
use super::subscribers::Subscriptions;
use crate::platform;
use crate::resp::{Protocol, Replies, RequestReader};

/// Counts from 1, and is never used again.
pub(super) type ClientId = usize;

/// A client's commands wait while it has this much to read.
const UNREAD_OUTPUT: usize = 16 << 20;
/// What an empty buffer may keep.
const SPARE: usize = 128 << 10;
/// One client is written no more than about this in a turn.
const WRITTEN_IN_A_TURN: usize = 4 << 20;

pub(super) struct Client {
    pub(super) id: ClientId,
    pub(super) connection: Connection,
    pub(super) input: Input,
    /// Lent to the engine while the client's commands run.
    pub(super) reply: Replies,
    /// How much of `reply` has been written.
    sent: usize,
    pub(super) attachment: Option<Attachment>,
    pub(super) life: Life,
    pub(super) is_due: bool,

    pub(super) db: u32,
    pub(super) is_authenticated: bool,
    pub(super) replying: Replying,
    pub(super) transaction: Option<Transaction>,
    pub(super) watched: Vec<(u32, Vec<u8>)>,
    pub(super) wait: Option<Wait>,
    pub(super) replica: Replica,
    pub(super) subscriptions: Subscriptions,
    pub(super) is_monitor: bool,

    pub(super) name: String,
    pub(super) library: String,
    pub(super) library_version: String,
    pub(super) last_command: &'static str,
    pub(super) connected_at_ms: i64,
    pub(super) active_at_ms: i64,
}

#[derive(Default)]
pub(super) struct Input {
    pub(super) bytes: Vec<u8>,
    /// Where the next request starts.
    pub(super) start: usize,
    pub(super) reader: RequestReader,
    /// Whether the socket may hold more. We are told only when that changes.
    pub(super) is_readable: bool,
    /// The peer has stopped sending, so the socket must be read to its end.
    pub(super) is_ending: bool,
    pub(super) has_ended: bool,
    /// Whether whole requests may be waiting in `bytes`.
    pub(super) is_backlogged: bool,
}

/// A file that is sent after the first `at` bytes of the replies.
pub(super) struct Attachment {
    pub(super) at: usize,
    pub(super) file: File,
    pub(super) left: Range<u64>,
}

#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Life {
    Open,
    /// Runs nothing more, and is closed once its replies are written.
    Closing,
    Closed,
}

/// `CLIENT REPLY`
#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Replying {
    On,
    Off,
    SkipNext,
    Skip,
}

impl Input {
    pub(super) fn pending(&self) -> usize {
        self.bytes.len() - self.start
    }

    /// Moves what is left to the front, once that costs no more than what was used.
    pub(super) fn compact(&mut self) {
        if self.start >= self.pending() {
            self.bytes.drain(..std::mem::take(&mut self.start));
            self.bytes.shrink_to(SPARE.max(2 * self.bytes.len()));
        }
    }
}

impl Client {
    pub(super) fn new(id: ClientId, connection: Connection, is_authenticated: bool, now_ms: i64) -> Self {
        Client {
            id,
            connection,
            input: Input::default(),
            reply: Replies::new(Protocol::Resp2),
            sent: 0,
            attachment: None,
            life: Life::Open,
            is_due: false,
            db: 0,
            is_authenticated,
            replying: Replying::On,
            transaction: None,
            watched: Vec::new(),
            wait: None,
            replica: Replica::default(),
            subscriptions: Subscriptions::default(),
            is_monitor: false,
            name: String::new(),
            library: String::new(),
            library_version: String::new(),
            last_command: "NULL",
            connected_at_ms: now_ms,
            active_at_ms: now_ms,
        }
    }

    /// Gives it a place in the next turn.
    pub(super) fn schedule(&mut self, due: &mut Vec<ClientId>) {
        if !std::mem::replace(&mut self.is_due, true) {
            due.push(self.id);
        }
    }

    /// Comes before output that it did not ask for, and returns whether to add that. A client with more than `limit` to
    /// read is closed instead.
    pub(super) fn make_room(&mut self, limit: usize, due: &mut Vec<ClientId>, warn: fn(&str)) -> bool {
        self.schedule(due);
        if self.unread() > limit {
            warn(&format!("closed client {}, which does not read what it is sent", self.id));
            self.life = Life::Closed;
        }
        self.life == Life::Open
    }

    /// Whether it is sent things without asking.
    pub(super) fn is_listening(&self) -> bool {
        self.replica.is_synced() || self.is_monitor || !self.subscriptions.is_empty()
    }

    pub(super) fn unread(&self) -> usize {
        self.reply.bytes.len().saturating_sub(self.sent)
    }

    pub(super) fn has_output(&self) -> bool {
        self.unread() > 0 || self.attachment.is_some()
    }

    /// Whether a command may add to `reply`, which is the client's own wherever it is just now.
    #[inline]
    pub(super) fn may_run(&self, reply: &Replies) -> bool {
        self.life == Life::Open && self.wait.is_none() && reply.bytes.len() - self.sent < UNREAD_OUTPUT
    }

    /// One read, through `scratch`. Returns the number of bytes.
    pub(super) fn read(&mut self, scratch: &mut [u8]) -> usize {
        let input = &mut self.input;
        match self.connection.socket.read(scratch) {
            Ok(0) => (input.is_readable, input.has_ended) = (false, true),
            Ok(length) => {
                input.is_readable = length == scratch.len() || input.is_ending;
                if self.life == Life::Open {
                    input.bytes.extend_from_slice(&scratch[..length]);
                }
                return length;
            }
            Err(error) if error.kind() == ErrorKind::WouldBlock => input.is_readable = false,
            Err(error) if error.kind() == ErrorKind::Interrupted => {}
            Err(_) => self.life = Life::Closed,
        }
        0
    }

    /// Writes what the socket takes. Returns the number of bytes, and whether it would take more of what is left.
    pub(super) fn write(&mut self, scratch: &mut [u8]) -> (usize, bool) {
        let (mut total, mut is_writable) = (0, true);
        while is_writable && self.has_output() && total < WRITTEN_IN_A_TURN {
            match self.write_once(scratch) {
                Ok(length) => total += length,
                Err(error) if error.kind() == ErrorKind::WouldBlock => is_writable = false,
                Err(error) if error.kind() == ErrorKind::Interrupted => {}
                Err(_) => (self.life, is_writable) = (Life::Closed, false),
            }
        }
        if self.sent >= self.unread() && self.attachment.is_none() {
            self.reply.bytes.drain(..std::mem::take(&mut self.sent));
            self.reply.bytes.shrink_to(SPARE.max(2 * self.reply.bytes.len()));
        }
        (total, is_writable && self.has_output())
    }

    fn write_once(&mut self, scratch: &mut [u8]) -> io::Result<usize> {
        let socket = &mut self.connection.socket;
        let Some(Attachment { file, left, .. }) = self.attachment.as_mut().filter(|file| file.at == self.sent) else {
            let end = self.attachment.as_ref().map_or(self.reply.bytes.len(), |file| file.at);
            return socket.write(&self.reply.bytes[self.sent..end]).inspect(|length| self.sent += length);
        };
        let length = (left.end - left.start).min(scratch.len() as u64) as usize;
        platform::read_exact_at(file, &mut scratch[..length], left.start)?;
        let written = socket.write(&scratch[..length])?;
        left.start += written as u64;
        if left.is_empty() {
            self.attachment = None;
        }
        Ok(written)
    }
}
