//! A client: its connection, its buffers, and the state that its commands have set.

use std::fs::File;
use std::io::{self, ErrorKind};
use std::ops::Range;

use super::client_state::{BlockedCommand, ReplicaState, Subscriptions, Transaction};
use super::net::Connection;
use crate::platform;
use crate::resp::{Protocol, Replies, RequestReader};

/// A client's ID. IDs start at 1 and are never reused.
pub(super) type ClientId = usize;

/// A client's commands are paused while this many bytes of its replies are unsent.
const MAX_UNSENT_REPLIES: usize = 16 << 20;
/// The capacity that an empty buffer may keep.
const RETAINED_CAPACITY: usize = 128 << 10;
/// The approximate limit on the bytes written to one client in an iteration of the event loop.
const MAX_WRITE_PER_ITERATION: usize = 4 << 20;

pub(super) struct Client {
    pub(super) id: ClientId,
    pub(super) connection: Connection,
    pub(super) input: QueryBuffer,
    /// The output buffer. It is swapped into the engine while the client is attached.
    pub(super) reply: Replies,
    /// The number of bytes of `reply` that have been written to the socket.
    sent: usize,
    pub(super) sync_dump: Option<SyncDump>,
    pub(super) status: ClientStatus,
    pub(super) is_scheduled: bool,

    pub(super) db: u32,
    pub(super) is_authenticated: bool,
    pub(super) reply_mode: ReplyMode,
    pub(super) transaction: Option<Transaction>,
    pub(super) watched: Vec<(u32, Vec<u8>)>,
    pub(super) blocked_command: Option<BlockedCommand>,
    pub(super) replica: ReplicaState,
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
pub(super) struct QueryBuffer {
    pub(super) bytes: Vec<u8>,
    /// The offset in `bytes` of the next request.
    pub(super) start: usize,
    pub(super) reader: RequestReader,
    /// Whether the socket may hold more input. Events are edge-triggered, so this must be remembered.
    pub(super) is_readable: bool,
    /// Whether the peer has stopped sending, so that the socket must be read to its end.
    pub(super) is_peer_closed: bool,
    pub(super) is_at_eof: bool,
    /// Whether complete requests may be waiting in `bytes`.
    pub(super) is_backlogged: bool,
}

/// The dump of a full sync. It is sent after the first `at` bytes of the output buffer.
pub(super) struct SyncDump {
    pub(super) at: usize,
    pub(super) file: File,
    pub(super) remaining: Range<u64>,
}

#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum ClientStatus {
    Open,
    /// The client runs no more commands, and is closed once its replies are written.
    Closing,
    Closed,
}

/// The mode set by `CLIENT REPLY`.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum ReplyMode {
    On,
    Off,
    SkipNext,
    Skip,
}

impl QueryBuffer {
    pub(super) fn pending(&self) -> usize {
        self.bytes.len() - self.start
    }

    /// Drops the consumed bytes once they outnumber the pending ones, which bounds the cost of copying.
    pub(super) fn compact(&mut self) {
        if self.start >= self.pending() {
            self.bytes.drain(..std::mem::take(&mut self.start));
            self.bytes.shrink_to(RETAINED_CAPACITY.max(2 * self.bytes.len()));
        }
    }
}

impl Client {
    pub(super) fn new(id: ClientId, connection: Connection, is_authenticated: bool, now_ms: i64) -> Self {
        Client {
            id,
            connection,
            input: QueryBuffer::default(),
            reply: Replies::new(Protocol::Resp2),
            sent: 0,
            sync_dump: None,
            status: ClientStatus::Open,
            is_scheduled: false,
            db: 0,
            is_authenticated,
            reply_mode: ReplyMode::On,
            transaction: None,
            watched: Vec::new(),
            blocked_command: None,
            replica: ReplicaState::default(),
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

    /// Schedules the client for the next iteration of the event loop.
    pub(super) fn schedule(&mut self, scheduled: &mut Vec<ClientId>) {
        if !std::mem::replace(&mut self.is_scheduled, true) {
            scheduled.push(self.id);
        }
    }

    /// Schedules the client to receive output that it did not request, and returns whether to add that output. Closes
    /// the client instead if it has more than `limit` unsent bytes.
    pub(super) fn prepare_push(&mut self, limit: usize, scheduled: &mut Vec<ClientId>, warn: fn(&str)) -> bool {
        self.schedule(scheduled);
        if self.unsent_len() > limit {
            warn(&format!("closed client {}: its output buffer is over the limit", self.id));
            self.status = ClientStatus::Closed;
        }
        self.status == ClientStatus::Open
    }

    /// Returns whether the client is a replica, a monitor or a subscriber.
    pub(super) fn receives_pushes(&self) -> bool {
        self.replica.is_synced() || self.is_monitor || !self.subscriptions.is_empty()
    }

    pub(super) fn unsent_len(&self) -> usize {
        self.reply.bytes.len().saturating_sub(self.sent)
    }

    pub(super) fn has_output(&self) -> bool {
        self.unsent_len() > 0 || self.sync_dump.is_some()
    }

    /// Returns whether the client may run another command. `reply` is its output buffer, which is in the engine while
    /// the client is attached.
    #[inline]
    pub(super) fn may_run(&self, reply: &Replies) -> bool {
        self.status == ClientStatus::Open
            && self.blocked_command.is_none()
            && reply.bytes.len() - self.sent < MAX_UNSENT_REPLIES
    }

    /// Reads from the socket once, using `scratch` as the buffer. Returns the number of bytes read.
    pub(super) fn read(&mut self, scratch: &mut [u8]) -> usize {
        let input = &mut self.input;
        match self.connection.socket.read(scratch) {
            Ok(0) => {
                input.is_readable = false;
                input.is_at_eof = true;
            }
            Ok(length) => {
                input.is_readable = length == scratch.len() || input.is_peer_closed;
                if self.status == ClientStatus::Open {
                    input.bytes.extend_from_slice(&scratch[..length]);
                }
                return length;
            }
            Err(error) if error.kind() == ErrorKind::WouldBlock => input.is_readable = false,
            Err(error) if error.kind() == ErrorKind::Interrupted => {}
            Err(_) => self.status = ClientStatus::Closed,
        }
        0
    }

    /// Writes as much as the socket accepts. Returns the number of bytes written, and whether output remains that the
    /// socket would accept.
    pub(super) fn write(&mut self, scratch: &mut [u8]) -> (usize, bool) {
        let mut total = 0;
        let mut is_writable = true;
        while is_writable && self.has_output() && total < MAX_WRITE_PER_ITERATION {
            match self.write_once(scratch) {
                Ok(length) => total += length,
                Err(error) if error.kind() == ErrorKind::WouldBlock => is_writable = false,
                Err(error) if error.kind() == ErrorKind::Interrupted => {}
                Err(_) => {
                    self.status = ClientStatus::Closed;
                    is_writable = false;
                }
            }
        }
        if self.sent >= self.unsent_len() && self.sync_dump.is_none() {
            self.reply.bytes.drain(..std::mem::take(&mut self.sent));
            self.reply.bytes.shrink_to(RETAINED_CAPACITY.max(2 * self.reply.bytes.len()));
        }
        (total, is_writable && self.has_output())
    }

    fn write_once(&mut self, scratch: &mut [u8]) -> io::Result<usize> {
        let socket = &mut self.connection.socket;
        let Some(SyncDump { file, remaining, .. }) = self.sync_dump.as_mut().filter(|file| file.at == self.sent) else {
            let end = self.sync_dump.as_ref().map_or(self.reply.bytes.len(), |file| file.at);
            return socket.write(&self.reply.bytes[self.sent..end]).inspect(|length| self.sent += length);
        };
        let length = (remaining.end - remaining.start).min(scratch.len() as u64) as usize;
        platform::read_exact_at(file, &mut scratch[..length], remaining.start)?;
        let written = socket.write(&scratch[..length])?;
        remaining.start += written as u64;
        if remaining.is_empty() {
            self.sync_dump = None;
        }
        Ok(written)
    }
}
