//! RESP, the wire protocol. Nothing here depends on sockets or files.

mod command;
mod reply;
mod request;

pub(crate) use command::{push_command, push_quoted, read_command};
pub(crate) use reply::{Protocol, Replies, push_bulk, push_header};
pub(crate) use request::{Request, RequestLimits, RequestReader};
