//! What a decoder raises: it knows the offset, but neither the file nor the key.

use std::fmt;
use std::ops::Deref;

use super::Code;

/// One pointer wide, so that a decoder's `Result` stays in registers.
#[derive(Clone, Debug, PartialEq, Eq)]
pub(crate) struct Fault(Box<Details>);

#[derive(Clone, Debug, PartialEq, Eq)]
pub(crate) struct Details {
    pub(crate) code: Code,
    pub(crate) offset: u64,
    pub(crate) message: String,
    /// For [`Code::Truncated`], the least number of further bytes that would let decoding go on.
    pub(crate) missing: u64,
}

/// `fault!(BadIntset, offset, "a width of {width}")`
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
        Fault(Box::new(Details { code, offset, message: message.to_string(), missing: 0 }))
    }

    #[cold]
    #[inline(never)]
    pub(crate) fn truncated(offset: u64, missing: u64) -> Self {
        let message = "the data ends too early".to_owned();
        Fault(Box::new(Details { code: Code::Truncated, offset, message, missing }))
    }

    pub(crate) fn is_truncated(&self) -> bool {
        self.code == Code::Truncated
    }

    /// The same fault at another offset.
    #[cold]
    pub(crate) fn at(mut self, offset: u64) -> Self {
        self.0.offset = offset;
        self
    }
}

impl Deref for Fault {
    type Target = Details;

    fn deref(&self) -> &Details {
        &self.0
    }
}
