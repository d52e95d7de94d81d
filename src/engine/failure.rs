//! The ways in which a command can fail.

use std::borrow::Cow;
use std::time::Duration;

pub(crate) type Outcome<T = ()> = Result<T, Failure>;

/// The reason why a command did not run. As in Redis, a handler fails before it changes anything.
#[derive(Debug, PartialEq, Eq)]
pub(crate) enum Failure {
    /// The error that Redis replies, starting with its code.
    Error(Cow<'static, [u8]>),
    /// The command blocks.
    Blocked(Box<Blocked>),
    /// A server could do this, but rdbkit cannot. A replay reports it as a loss.
    Unsupported(Cow<'static, str>),
    /// A memory or script limit was reached, or the build has no Lua. This stops a replay.
    Limit(Box<str>),
}

#[derive(Debug, PartialEq, Eq)]
pub(crate) struct Blocked {
    /// The command is tried again when one of these changes.
    pub(crate) keys: Vec<Vec<u8>>,
    pub(crate) timeout: Option<Duration>,
    /// The command to retry instead, if an argument such as `$` has been resolved.
    pub(crate) retry_as: Option<Vec<Vec<u8>>>,
}

impl Failure {
    pub(crate) const SYNTAX: Failure = Failure::fixed("ERR syntax error");
    pub(crate) const WRONG_TYPE: Failure =
        Failure::fixed("WRONGTYPE Operation against a key holding the wrong kind of value");
    pub(crate) const NOT_AN_INTEGER: Failure = Failure::fixed("ERR value is not an integer or out of range");
    pub(crate) const NOT_A_FLOAT: Failure = Failure::fixed("ERR value is not a valid float");
    pub(crate) const NO_SUCH_KEY: Failure = Failure::fixed("ERR no such key");
    pub(crate) const READ_ONLY: Failure = Failure::fixed("READONLY You can't write against a read only replica.");

    pub(crate) const fn fixed(text: &'static str) -> Self {
        Failure::Error(Cow::Borrowed(text.as_bytes()))
    }

    #[cold]
    pub(crate) fn error(text: impl Into<Vec<u8>>) -> Self {
        Failure::Error(Cow::Owned(text.into()))
    }

    /// Returns the arity error, for a command whose arguments do not form the pairs or triples that it needs.
    #[cold]
    pub(crate) fn wrong_arity(name: &[u8]) -> Self {
        Failure::error([b"ERR wrong number of arguments for '", &name.to_ascii_lowercase()[..], b"' command"].concat())
    }

    /// Returns the error reply for a client.
    pub(crate) fn text(&self) -> Cow<'_, [u8]> {
        match self {
            Failure::Error(text) => Cow::Borrowed(text),
            Failure::Blocked(_) => Cow::Borrowed(b"ERR this command cannot block here"),
            Failure::Unsupported(what) => Cow::Owned(format!("ERR rdbkit does not support {what}").into_bytes()),
            Failure::Limit(text) => Cow::Owned(format!("OOM {text}").into_bytes()),
        }
    }
}
