//! The 64-bit ID of a module's data type: nine 6-bit characters, then a 10-bit version.

const ALPHABET: &[u8; 64] = b"ABCDEFGHIJKLMNOPQRSTUVWXYZabcdefghijklmnopqrstuvwxyz0123456789-_";

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) struct ModuleId(pub(crate) u64);

impl ModuleId {
    /// Returns the type's name, as `TYPE` shows it.
    pub(crate) fn name(self) -> String {
        (0..9).map(|index| char::from(ALPHABET[(self.0 >> (58 - 6 * index)) as usize % 64])).collect()
    }

    /// Whether this is a type in which RediSearch stores its indexes and dictionaries.
    pub(crate) fn is_search(self) -> bool {
        matches!(&*self.name(), "ft_index0" | "scdtype00")
    }

    /// Whether this is a time series. Its value may name other keys, and the module updates those names on a rename.
    pub(crate) fn is_time_series(self) -> bool {
        self.name() == "TSDB-TYPE"
    }

    /// Returns the version of the module's encoding of this type.
    pub(crate) fn version(self) -> u64 {
        self.0 % 1024
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn the_name_is_in_the_high_bits() {
        assert_eq!(ModuleId(0xbde7_2da2_bb1e_b400).name(), "vectorset");
    }
}
