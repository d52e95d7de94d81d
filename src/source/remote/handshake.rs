//! The commands that a replica sends before a full sync. None of them writes to the keyspace.
//!
//! ```text
//! PING  AUTH  REPLCONF ...  PSYNC ? -1      →      +FULLRESYNC id offset\r\n  \n\n  $length\r\n or $EOF:mark\r\n
//! ```

use std::io;

use memchr::memmem;

use super::download::SnapshotEnd;
use super::link::{CLOSED, Link, failure};
use super::url::Login;
use crate::diagnostics::{printable, quoted};
use crate::encoding::number::parse_unsigned;
use crate::model::{Dialect, Server};
use crate::source::replication::is_eof_mark;

pub(super) fn log_in(link: &mut Link, login: &Login) -> io::Result<()> {
    // Send PING first, so that the password goes only to something that replies like a Redis server.
    let ping_reply = link.call(&["PING"]).or_else(|error| {
        if error.to_string() == CLOSED {
            failure(format!("{CLOSED} immediately; if it uses TLS, the URL must start with rediss://"))
        } else {
            Err(error)
        }
    })?;
    match &ping_reply[..] {
        // This is a TLS alert.
        [0x15, 3, ..] => return failure("the server requires TLS; use rediss://"),
        reply if reply.starts_with(b"-DENIED") || contains(reply, "max number of clients") => {
            return failure(describe_reply(reply, login));
        }
        [b'+' | b'-', ..] => {}
        reply => return failure(format!("this is not a Redis or Valkey server: it replied {}", quoted(reply))),
    }
    let reply = match (&login.user[..], &login.password[..]) {
        ([], []) if ping_reply.starts_with(b"-NOAUTH") => {
            return failure("the server requires a password; put it in REDISCLI_AUTH or in the URL");
        }
        ([], []) => return Ok(()),
        // Servers before Redis 6 accept only this form.
        ([] | b"default", password) => link.call(&[b"AUTH", password])?,
        (user, password) => link.call(&[b"AUTH", user, password])?,
    };
    // The reply is never printed, since it may quote some of the login.
    match &reply[..] {
        [b'+', ..] => Ok(()),
        // This server needs no password. REDISCLI_AUTH may be meant for another source.
        reply if contains(reply, "no password is set") || contains(reply, "without any password configured") => Ok(()),
        reply if contains(reply, "wrong number of arguments") => {
            failure("the server does not support ACL users; give only a password")
        }
        reply if contains(reply, "unknown command") => {
            failure("the server does not support AUTH; leave out the password")
        }
        _ => failure("authentication failed: wrong password or user"),
    }
}

/// Requests a full sync, and leaves `link` at the snapshot's first byte.
pub(super) fn request_snapshot(link: &mut Link, login: &Login) -> io::Result<SnapshotEnd> {
    // Valkey sends its newest types only to a replica that announces a version that can read them.
    let (major, minor) = Server::newest(Dialect::Valkey).release;
    let version = format!("{major}.{minor}.0");
    // Send the options separately, since a server rejects those that it does not know. None is required.
    for (option, value) in [("capa", "eof"), ("rdb-only", "1"), ("version", &version)] {
        link.call(&["REPLCONF", option, value])?;
    }
    let mut reply = link.call(&["PSYNC", "?", "-1"])?;
    if reply.starts_with(b"+FULLRESYNC") {
        reply = link
            .read_line()
            .or_else(|error| failure(format!("{error} before the snapshot began; its logfile says why")))?;
    }
    let end = match &reply[..] {
        [b'$', b'E', b'O', b'F', b':', mark @ ..] if is_eof_mark(mark) => Some(SnapshotEnd::Mark(mark.to_vec())),
        [b'$', digits @ ..] => parse_unsigned(digits).map(SnapshotEnd::Length),
        _ => None,
    };
    end.map_or_else(|| failure(describe_psync_refusal(&reply, login)), Ok)
}

fn describe_psync_refusal(reply: &[u8], login: &Login) -> String {
    if reply.starts_with(b"-NOPERM") {
        "this user may not run PSYNC; it needs the ACL rules +psync +replconf".to_owned()
    } else if contains(reply, "unknown command") {
        "the server forbids PSYNC, as many providers do; export a backup from the provider, and read that file"
            .to_owned()
    } else {
        format!("PSYNC was refused: {}", describe_reply(reply, login))
    }
}

fn describe_reply(reply: &[u8], login: &Login) -> String {
    if [&login.user, &login.password].into_iter().any(|secret| !secret.is_empty() && contains(reply, secret)) {
        return "the server's reply contains the user or password, so it is not shown".to_owned();
    }
    format!("the server replied: {}", printable(reply.strip_prefix(b"-").unwrap_or(reply)))
}

fn contains(reply: &[u8], text: impl AsRef<[u8]>) -> bool {
    memmem::find(reply, text.as_ref()).is_some()
}
