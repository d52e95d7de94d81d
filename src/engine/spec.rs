//! The description of one command in the command table.

use super::{Args, Engine, Outcome};
use crate::encoding::number::parse_unsigned;
use crate::model::Servers;

pub(super) type Handler = fn(&mut Engine, Args<'_>) -> Outcome;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Access {
    Read,
    Write,
    /// Writes only if the script that it runs does, or only to a cache: `EVAL`, `SCRIPT LOAD`, `PFCOUNT`. An AOF may
    /// hold it, and a read-only server runs it.
    MayWrite,
    /// Concerns a connection or a server, not the keys: `SELECT`, `MULTI`, `PUBLISH`. An AOF may hold it.
    Session,
}

/// The positions of a command's keys among its arguments.
#[derive(Clone, Copy)]
pub(crate) enum Keys {
    None,
    /// Every `step`th argument from `first` to `last`. A negative `last` counts from the end.
    Range {
        first: u8,
        last: i8,
        step: u8,
    },
    /// The argument at `count` gives the number of keys that follow it, `step` arguments apart. With `destination`,
    /// argument 1 is a key too.
    Counted {
        count: u8,
        step: u8,
        destination: bool,
    },
    Find(for<'a> fn(Args<'a>, &mut dyn FnMut(&'a [u8]))),
}

impl Keys {
    pub(super) fn first<'a>(self, args: Args<'a>) -> Option<&'a [u8]> {
        let mut first = None;
        self.for_each(args, |key| first = first.or(Some(key)));
        first
    }

    pub(crate) fn for_each<'a>(self, args: Args<'a>, mut each: impl FnMut(&'a [u8])) {
        let (first, end, step) = match self {
            Keys::None => return,
            Keys::Find(find) => return find(args, &mut each),
            Keys::Range { first, last: last @ 0.., step } => (first.into(), last as usize + 1, step),
            Keys::Range { first, last, step } => {
                (first.into(), args.len().saturating_add_signed(isize::from(last) + 1), step)
            }
            Keys::Counted { count, step, destination } => {
                if destination && let Some(key) = args.get(1) {
                    each(key);
                }
                let keys = args.get(usize::from(count)).and_then(|arg| parse_unsigned(arg)).unwrap_or(0) as usize;
                let first = usize::from(count) + 1;
                (first, keys.saturating_mul(step.into()).saturating_add(first), step)
            }
        };
        args.iter().take(end).skip(first).step_by(step.into()).for_each(|key| each(key));
    }
}

/// One command, built as in `Spec::write("lpush", -3, push_left).since(2, 8)`. By default, argument 1 is the only key,
/// and every server knows the command.
#[derive(Clone, Copy)]
pub(crate) struct Spec {
    /// The name in lower case. A subcommand is written as `xgroup|create`.
    pub(crate) name: &'static str,
    /// The number of arguments including the name, as `COMMAND` replies it. A negative arity is a minimum.
    pub(crate) arity: i8,
    pub(crate) access: Access,
    pub(crate) keys: Keys,
    /// The servers that know it.
    pub(crate) servers: Servers,
    /// Returns the servers that accept the given arguments. It is set if later servers added options or arguments.
    pub(super) servers_for: Option<fn(Args<'_>) -> Servers>,
    pub(crate) is_blocking: bool,
    /// Whether an argument may be a database number, a payload or an ID that only some servers accept.
    pub(super) has_feature_args: bool,
    pub(super) run: Handler,
}

impl Spec {
    const fn new(access: Access, name: &'static str, arity: i8, run: Handler) -> Spec {
        let keys = Keys::Range { first: 1, last: 1, step: 1 };
        // This is decided at compile time, because comparing names for each command of an AOF is slow.
        let has_feature_args = matches!(
            name.as_bytes(),
            b"select" | b"swapdb" | b"move" | b"copy" | b"restore" | b"restore-asking" | b"xadd"
        );
        let servers = Servers::ALL;
        Spec { name, arity, access, keys, servers, servers_for: None, is_blocking: false, has_feature_args, run }
    }

    pub(super) const fn read(name: &'static str, arity: i8, run: Handler) -> Spec {
        Spec::new(Access::Read, name, arity, run)
    }

    pub(super) const fn write(name: &'static str, arity: i8, run: Handler) -> Spec {
        Spec::new(Access::Write, name, arity, run)
    }

    pub(super) const fn may_write(name: &'static str, arity: i8, run: Handler) -> Spec {
        Spec::new(Access::MayWrite, name, arity, run)
    }

    pub(super) const fn session(name: &'static str, arity: i8, run: Handler) -> Spec {
        Spec::new(Access::Session, name, arity, run).with_keys(Keys::None)
    }

    pub(super) const fn with_keys(self, keys: Keys) -> Spec {
        Spec { keys, ..self }
    }

    pub(super) const fn keys(self, first: u8, last: i8, step: u8) -> Spec {
        self.with_keys(Keys::Range { first, last, step })
    }

    /// Declares that the argument at `count` gives the number of keys that follow it.
    pub(super) const fn counted_keys(self, count: u8) -> Spec {
        self.with_keys(Keys::Counted { count, step: 1, destination: false })
    }

    /// Sets the Redis release that added the command. Valkey has every command that Redis had up to 7.2.
    pub(super) const fn since(self, major: u8, minor: u8) -> Spec {
        Spec { servers: Servers::since(major, minor), ..self }
    }

    /// Sets the Valkey release that added the command. Call it after [`Self::since`] or [`Self::not_in_redis`].
    pub(super) const fn valkey(self, major: u8, minor: u8) -> Spec {
        Spec { servers: self.servers.or(Servers::since_valkey(major, minor)), ..self }
    }

    pub(super) const fn not_in_redis(self) -> Spec {
        Spec { servers: Servers::NONE, ..self }
    }

    pub(super) const fn options(self, servers_for: fn(Args<'_>) -> Servers) -> Spec {
        Spec { servers_for: Some(servers_for), ..self }
    }

    pub(super) const fn blocking(self) -> Spec {
        Spec { is_blocking: true, ..self }
    }

    /// Returns the servers that would run the command with these arguments.
    #[inline]
    pub(crate) fn servers_for(&self, args: Args<'_>) -> Servers {
        self.servers_for.map_or(self.servers, |narrow| self.servers.and(narrow(args)))
    }
}

/// Returns whether a command of this [`Spec::arity`] may have `argc` arguments, including its name.
#[inline]
pub(crate) fn arity_allows(arity: i8, argc: usize) -> bool {
    let min = usize::from(arity.unsigned_abs());
    argc == min || arity < 0 && argc > min
}
