//! File safety: an output appears whole or not at all, is no more readable than its inputs, and replaces no file that
//! a server is writing.

mod directory;
mod existing_aof;
pub(crate) mod in_use;
mod inputs;
mod moves;
mod output;
mod paths;
mod saved;
mod spool;
pub(crate) mod temporary;
mod write_behind;

pub(crate) use directory::OutputDirectory;
pub(crate) use existing_aof::ExistingAof;
pub(crate) use in_use::ChangeGuard;
pub(crate) use inputs::{Inputs, owner_without_access};
pub(crate) use output::{Out, Output, recycle};
pub(crate) use paths::{parent_directory, sync_directory};
pub(crate) use saved::SavedOriginals;
pub(crate) use spool::Spool;
pub(crate) use temporary::SignalGuard;
pub(crate) use write_behind::WriteBehind;
