//! The handlers, a module for each family. Each module lists its own rows of the command table.

mod session;

use super::Spec;

pub(super) const FAMILIES: &[&[Spec]] = &[session::COMMANDS];
