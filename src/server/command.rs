//! What the server knows about a command, apart from how to run it.

use crate::engine::{Access, Args, Spec};

/// The description of a command that the server runs itself.
pub(super) struct ServerSpec {
    /// The name and the arity have the same form as in [`Spec`].
    pub(super) name: &'static str,
    pub(super) arity: i8,
    /// Whether a client may run the command before it has authenticated.
    pub(super) no_auth: bool,
    pub(super) in_transaction: InTransaction,
}

/// What happens to a command that is sent after `MULTI`.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum InTransaction {
    Queued,
    RunsAtOnce,
    Refused,
}

impl ServerSpec {
    pub(super) const fn new(name: &'static str, arity: i8) -> Self {
        ServerSpec { name, arity, no_auth: false, in_transaction: InTransaction::Queued }
    }

    pub(super) const fn no_auth(self) -> Self {
        ServerSpec { no_auth: true, ..self }
    }

    pub(super) const fn never_queued(self) -> Self {
        ServerSpec { in_transaction: InTransaction::RunsAtOnce, ..self }
    }

    pub(super) const fn not_in_transaction(self) -> Self {
        ServerSpec { in_transaction: InTransaction::Refused, ..self }
    }
}

/// A command that has been looked up.
#[derive(Clone, Copy)]
pub(super) enum CommandRef {
    Engine(&'static Spec),
    /// `index` is the command's position in the server's table, which holds its handler.
    Server {
        spec: &'static ServerSpec,
        index: u16,
    },
    /// `PING` from a RESP2 subscriber, which gets its reply in the form of a message.
    SubscriberPing,
}

impl CommandRef {
    pub(super) fn name(self) -> &'static str {
        match self {
            CommandRef::Engine(spec) => spec.name,
            CommandRef::Server { spec, .. } => spec.name,
            CommandRef::SubscriberPing => "ping",
        }
    }

    pub(super) fn arity(self) -> i8 {
        match self {
            CommandRef::Engine(spec) => spec.arity,
            CommandRef::Server { spec, .. } => spec.arity,
            CommandRef::SubscriberPing => -1,
        }
    }

    /// Returns whether the command changes no keys, apart from deleting expired ones.
    pub(super) fn is_read(self) -> bool {
        match self {
            CommandRef::Engine(spec) => spec.access == Access::Read,
            CommandRef::Server { spec, .. } => spec.name != "exec",
            CommandRef::SubscriberPing => true,
        }
    }

    pub(super) fn in_transaction(self) -> InTransaction {
        if let CommandRef::Server { spec, .. } = self { spec.in_transaction } else { InTransaction::Queued }
    }
}

pub(super) fn as_slices(args: &[Vec<u8>]) -> Vec<&[u8]> {
    args.iter().map(Vec::as_slice).collect()
}

pub(super) fn to_owned_args(args: Args<'_>) -> Vec<Vec<u8>> {
    args.iter().map(|arg| arg.to_vec()).collect()
}
