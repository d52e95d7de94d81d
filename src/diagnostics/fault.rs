//! The error of a decoder, which knows the offset but neither the file nor the key.

use std::fmt;
use std::ops::Deref;

use super::Code;

/// A decoding error. It is boxed so that a decoder's `Result` stays in registers.
#[derive(Clone, Debug, PartialEq, Eq)]
pub(crate) struct Fault(Box<FaultDetails>);

#[derive(Clone, Debug, PartialEq, Eq)]
pub(crate) struct FaultDetails {
    pub(crate) code: Code,
    pub(crate) offset: u64,
    pub(crate) message: String,
    /// For [`Code::Truncated`], the minimum number of further bytes that decoding needs.
    pub(crate) missing: u64,
}

/// Builds a [`Fault`]: `fault!(BadIntset, offset, "the width is {width}")`.
macro_rules! fault {
    ($code:ident, $offset:expr, $($message:tt)*) => {
        $crate::diagnostics::Fault::new($crate::diagnostics::Code::$code, $offset as u64, format_args!($($message)*))
    };
}
pub(crate) use fault;

impl Fault {
    #[cold]
    #[inline(never)]
    pub(crate) fn new(code: Code, offset: u64, message: fmt::Arguments<'_>) -> Self {
        Fault(Box::new(FaultDetails { code, offset, message: message.to_string(), missing: 0 }))
    }

    #[cold]
    #[inline(never)]
    pub(crate) fn truncated(offset: u64, missing: u64) -> Self {
        let message = "the data ends too early".to_owned();
        Fault(Box::new(FaultDetails { code: Code::Truncated, offset, message, missing }))
    }

    pub(crate) fn is_truncated(&self) -> bool {
        self.code == Code::Truncated
    }

    /// Returns the same fault at another offset.
    #[cold]
    pub(crate) fn at(mut self, offset: u64) -> Self {
        self.0.offset = offset;
        self
    }
}

impl Deref for Fault {
    type Target = FaultDetails;

    fn deref(&self) -> &FaultDetails {
        &self.0
    }
}
