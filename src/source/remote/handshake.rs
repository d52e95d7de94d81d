//! What a replica says before a full sync. None of it writes to the keyspace.
//!
//! ```text
//! PING  AUTH  REPLCONF ...  PSYNC ? -1      →      +FULLRESYNC id offset\r\n  \n\n  $length\r\n or $EOF:mark\r\n
//! ```

use std::io;

use memchr::memmem;

use super::download::End;
use super::failure;
use super::link::{CLOSED, Link};
use super::url::Login;
use crate::diagnostics::{printable, quoted};
use crate::encoding::number::parse_unsigned;
use crate::model::{Dialect, Server};
use crate::source::is_mark;

pub(super) fn log_in(link: &mut Link, login: &Login) -> io::Result<()> {
    // First, so that a password goes only to what answers as a server does.
    let greeting = link.call(&["PING"]).or_else(|error| {
        if error.to_string() == CLOSED {
            failure(format!("{CLOSED} at once; if it speaks TLS, the URL must start with rediss://"))
        } else {
            Err(error)
        }
    })?;
    match &greeting[..] {
        // A TLS alert.
        [0x15, 3, ..] => return failure("the server speaks TLS; use rediss://"),
        reply if reply.starts_with(b"-DENIED") || has(reply, "max number of clients") => {
            return failure(said(reply, login));
        }
        [b'+' | b'-', ..] => {}
        reply => return failure(format!("this is not a Redis or Valkey server: it answered {}", quoted(reply))),
    }
    let reply = match (&login.user[..], &login.password[..]) {
        ([], []) if greeting.starts_with(b"-NOAUTH") => {
            return failure("the server wants a password; put it in REDISCLI_AUTH, or in the URL");
        }
        ([], []) => return Ok(()),
        // Servers from before Redis 6 take only this form.
        ([] | b"default", password) => link.call(&[b"AUTH", password])?,
        (user, password) => link.call(&[b"AUTH", user, password])?,
    };
    // The reply is never shown: it may quote a part of what we sent.
    match &reply[..] {
        [b'+', ..] => Ok(()),
        // REDISCLI_AUTH may be meant for another of the sources.
        reply if has(reply, "no password is set") || has(reply, "without any password configured") => Ok(()),
        reply if has(reply, "wrong number of arguments") => failure("the server has no users; give a password alone"),
        reply if has(reply, "unknown command") => failure("the server does not know AUTH; give no password"),
        _ => failure("authentication failed: wrong password or user"),
    }
}

/// Leaves `link` at the snapshot's first byte.
pub(super) fn ask_for_snapshot(link: &mut Link, login: &Login) -> io::Result<End> {
    // Valkey holds back its newest types from a replica that does not name a version that reads them.
    let (major, minor) = Server::newest(Dialect::Valkey).release;
    let version = format!("{major}.{minor}.0");
    // One at a time, since each server refuses those that it does not know, and does well without them.
    for (option, value) in [("capa", "eof"), ("rdb-only", "1"), ("version", &version)] {
        link.call(&["REPLCONF", option, value])?;
    }
    let mut reply = link.call(&["PSYNC", "?", "-1"])?;
    if reply.starts_with(b"+FULLRESYNC") {
        reply = link.line().or_else(|error| failure(format!("{error} before the snapshot began; its log says why")))?;
    }
    let end = match &reply[..] {
        [b'$', b'E', b'O', b'F', b':', mark @ ..] if is_mark(mark) => Some(End::Mark(mark.to_vec())),
        [b'$', digits @ ..] => parse_unsigned(digits).map(End::Length),
        _ => None,
    };
    end.map_or_else(|| failure(refusal(&reply, login)), Ok)
}

fn refusal(reply: &[u8], login: &Login) -> String {
    if reply.starts_with(b"-NOPERM") {
        "this user may not run PSYNC; it needs the ACL rules +psync +replconf".to_owned()
    } else if has(reply, "unknown command") {
        "the server forbids PSYNC, as many providers do; export a backup there, and read that file".to_owned()
    } else {
        format!("PSYNC was not granted: {}", said(reply, login))
    }
}

fn said(reply: &[u8], login: &Login) -> String {
    if [&login.user, &login.password].into_iter().any(|secret| !secret.is_empty() && has(reply, secret)) {
        return "the server's answer quotes the login, and is not shown".to_owned();
    }
    format!("the server answered: {}", printable(reply.strip_prefix(b"-").unwrap_or(reply)))
}

fn has(reply: &[u8], words: impl AsRef<[u8]>) -> bool {
    memmem::find(reply, words.as_ref()).is_some()
}
