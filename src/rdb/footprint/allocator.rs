//! How much memory an allocator really uses for a requested size.

#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub(crate) enum Allocator {
    /// The jemalloc bundled with the server, whose smallest size classes are 8 bytes apart.
    #[default]
    Jemalloc,
    /// A jemalloc with its default settings, as Debian links it. Its smallest size classes are 16 bytes apart.
    SystemJemalloc,
    /// The GNU C library's `malloc`.
    Libc,
}

impl Allocator {
    pub(crate) const ALL: [Allocator; 3] = [Allocator::Jemalloc, Allocator::SystemJemalloc, Allocator::Libc];

    pub(crate) fn name(self) -> &'static str {
        match self {
            Allocator::Jemalloc => "jemalloc",
            Allocator::SystemJemalloc => "system-jemalloc",
            Allocator::Libc => "libc",
        }
    }

    /// Returns the usable size of an allocation, which is what a server counts.
    #[inline(always)]
    pub(super) fn round(self, size: u64) -> u64 {
        let min_step = match self {
            Allocator::Libc => return ((size + 23) & !15).max(32) - 8,
            Allocator::SystemJemalloc if size > 8 => 16,
            _ => 8,
        };
        // There are four size classes for each power of two.
        let step = (1 << (size.saturating_sub(1) | 4).ilog2() >> 2).max(min_step);
        (size + step - 1) & !(step - 1)
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn requests_are_rounded_to_size_classes() {
        let rounded = |allocator: Allocator| [1, 17, 56, 65, 128, 129, 4097, 83_807].map(|size| allocator.round(size));
        assert_eq!(rounded(Allocator::Jemalloc), [8, 24, 56, 80, 128, 160, 5120, 98_304]);
        assert_eq!(rounded(Allocator::SystemJemalloc), [8, 32, 64, 80, 128, 160, 5120, 98_304]);
        assert_eq!(rounded(Allocator::Libc), [24, 24, 56, 72, 136, 136, 4104, 83_816]);
    }
}
