//! The data model of keys, independent of any file format, and the servers that files are written for.

mod host;
mod key;
mod module;
mod server;
mod stream;
mod target;
mod version;
mod visitor;

pub(crate) use host::{DEFAULT_DATABASES, Host, Modules, Setup, module_in_file};
pub use key::KeyType;
pub(crate) use key::{Meta, key_prefix};
pub(crate) use module::ModuleId;
pub(crate) use server::{Server, Servers};
pub use stream::{Consumer, ConsumerGroup, Idempotence, PendingEntry, Producer, StreamId, StreamState};
pub(crate) use target::Target;
pub(crate) use version::{Dialect, Version};
pub(crate) use visitor::{Visitor, ignore_elements};
