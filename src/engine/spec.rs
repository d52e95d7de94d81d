//! One row of the command table.

use super::{Args, Engine, Outcome};
use crate::encoding::number::parse_unsigned;
use crate::model::Servers;

pub(super) type Handler = fn(&mut Engine, Args<'_>) -> Outcome;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Access {
    Read,
    Write,
    /// Writes only if what it runs does, or only a cache: `EVAL`, `SCRIPT LOAD`, `PFCOUNT`. A log may hold it, and a
    /// read-only server runs it.
    MayWrite,
    /// Concerns a connection or a server, not the keys: `SELECT`, `MULTI`, `PUBLISH`. A log may hold it.
    Session,
}

/// Which words of a command are keys.
#[derive(Clone, Copy)]
pub(crate) enum Keys {
    None,
    /// Every `step`th word from `first` to `last`, which counts from the end where it is negative.
    Range {
        first: u8,
        last: i8,
        step: u8,
    },
    /// The word at `count` says how many keys follow it, each `step` words apart. With `destination`, word 1 is one too.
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
                let keys = args.get(usize::from(count)).and_then(|word| parse_unsigned(word)).unwrap_or(0) as usize;
                let first = usize::from(count) + 1;
                (first, keys.saturating_mul(step.into()).saturating_add(first), step)
            }
        };
        args.iter().take(end).skip(first).step_by(step.into()).for_each(|key| each(key));
    }
}

/// `Spec::write("lpush", -3, push_left).since(2, 8)`. Unless it says otherwise, word 1 is the only key, and every
/// server knows the command.
#[derive(Clone, Copy)]
pub(crate) struct Spec {
    /// In lower case. A subcommand is `xgroup|create`.
    pub(crate) name: &'static str,
    /// As `COMMAND` gives it: the number of words, or where negative, the least number.
    pub(crate) arity: i8,
    pub(crate) access: Access,
    pub(crate) keys: Keys,
    /// The servers that know it.
    pub(crate) servers: Servers,
    /// Where later servers added options or words: the servers that take these very arguments.
    pub(super) servers_for: Option<fn(Args<'_>) -> Servers>,
    pub(crate) is_blocking: bool,
    /// Whether a word may be a database's number, a payload or an ID that only some servers take.
    pub(super) has_telling_words: bool,
    pub(super) run: Handler,
}

impl Spec {
    const fn new(access: Access, name: &'static str, arity: i8, run: Handler) -> Spec {
        let keys = Keys::Range { first: 1, last: 1, step: 1 };
        let (servers, has_telling_words) = (Servers::ALL, super::features::has_telling_words(name));
        Spec { name, arity, access, keys, servers, servers_for: None, is_blocking: false, has_telling_words, run }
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

    /// The word at `count` says how many keys follow it.
    pub(super) const fn counted_keys(self, count: u8) -> Spec {
        self.with_keys(Keys::Counted { count, step: 1, destination: false })
    }

    /// The release of Redis that added it. Valkey has all that Redis had up to 7.2.
    pub(super) const fn since(self, major: u8, minor: u8) -> Spec {
        Spec { servers: Servers::since(major, minor), ..self }
    }

    /// After [`Self::since`], or after [`Self::not_in_redis`]: the release of Valkey that added it.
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

    /// The servers that would run this very command.
    #[inline]
    pub(crate) fn servers_for(&self, args: Args<'_>) -> Servers {
        self.servers_for.map_or(self.servers, |narrow| self.servers.and(narrow(args)))
    }
}

/// Whether a command of this [`Spec::arity`] may have so many words.
#[inline]
pub(crate) fn takes(arity: i8, words: usize) -> bool {
    let least = usize::from(arity.unsigned_abs());
    words == least || arity < 0 && words > least
}
