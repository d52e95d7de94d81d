//! The handlers, a module for each family. Each module lists its own rows of the command table.

mod databases;
mod generic;
mod session;
mod strings;

use super::Spec;

pub(super) const FAMILIES: &[&[Spec]] = &[strings::COMMANDS, generic::COMMANDS, databases::COMMANDS, session::COMMANDS];
