//! The public interface of the library. Everything here is a promise to its users, so it is kept deliberate.

mod background;
mod commands;
mod decoded;
mod diff;
mod key;
mod options;
mod reader;
mod record;
mod repair;
mod source;
mod view;
mod warnings;
mod writer;

pub use commands::{Command, CommandReader};
pub use diff::{Diff, DiffOptions, Difference, diff};
pub use key::{Field, Key, Value};
pub use options::ReadOptions;
pub use reader::Reader;
pub use record::{KeyRecord, Record};
pub use repair::{RepairOutcome, RepairPlan, repair};
pub use view::{Elements, HashField, Pairs, SetMember, StreamEntry, ValueRef};
pub use writer::DumpWriter;
