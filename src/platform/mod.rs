//! Every call to the operating system that the standard library has no portable form of.
//!
//! `files`, `process` and `signals` work on any Unix. What only Linux offers is in `linux`, and `portable` has the same
//! functions for other systems, such as macOS.

mod files;
mod process;
#[cfg(feature = "cli")]
pub(crate) mod signals;

#[cfg(target_os = "linux")]
mod linux;
#[cfg(any(test, not(target_os = "linux")))]
mod portable;

pub(crate) use std::os::unix::net::UnixStream;

pub(crate) use files::*;
#[cfg(target_os = "linux")]
pub(crate) use linux::*;
#[cfg(not(target_os = "linux"))]
pub(crate) use portable::*;
pub(crate) use process::*;

/// Another process that has a file open for writing.
#[derive(Debug, PartialEq, Eq)]
pub(crate) struct Writer {
    pub(crate) process_id: u32,
    pub(crate) program: Vec<u8>,
    /// The index of the file among those that were asked about.
    pub(crate) file: usize,
}
