//! The configuration that `CONFIG SET` and `DEBUG` can change.

use std::collections::BTreeMap;

use super::notifications::NotifyFlags;
use super::settings::Fsync;

#[derive(Clone)]
pub(super) struct ServerConfig {
    pub(super) max_clients: usize,
    pub(super) max_bulk_len: usize,
    /// The limit on the bytes that a client has sent and that have not run yet.
    pub(super) max_query_buffer: usize,
    pub(super) timeout_seconds: usize,
    pub(super) expires_actively: bool,
    pub(super) fsync: Fsync,
    pub(super) backlog_size: usize,
    pub(super) notify_flags: NotifyFlags,
    /// The values that clients have set for parameters that have no effect here.
    pub(super) ignored: BTreeMap<&'static str, String>,
}

impl ServerConfig {
    pub(super) fn new(client_capacity: usize, fsync: Fsync) -> Self {
        ServerConfig {
            max_clients: client_capacity.min(10_000),
            max_bulk_len: 512 << 20,
            max_query_buffer: 1 << 30,
            timeout_seconds: 0,
            expires_actively: true,
            fsync,
            backlog_size: 1 << 20,
            notify_flags: NotifyFlags::default(),
            ignored: BTreeMap::new(),
        }
    }
}
