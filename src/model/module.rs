//! The 64 bits that name a module's data type: nine characters of six bits, then a version of ten.

const ALPHABET: &[u8; 64] = b"ABCDEFGHIJKLMNOPQRSTUVWXYZabcdefghijklmnopqrstuvwxyz0123456789-_";

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) struct ModuleId(pub(crate) u64);

impl ModuleId {
    /// The type's name, as `TYPE` replies it.
    pub(crate) fn name(self) -> String {
        (0..9).map(|index| char::from(ALPHABET[(self.0 >> (58 - 6 * index)) as usize % 64])).collect()
    }

    /// Whether RediSearch keeps its indexes and dictionaries under it.
    pub(crate) fn is_of_search(self) -> bool {
        matches!(&*self.name(), "ft_index0" | "scdtype00")
    }

    /// Whether its values may hold other keys' names, which the module keeps right when a key is renamed.
    pub(crate) fn is_of_time_series(self) -> bool {
        self.name() == "TSDB-TYPE"
    }

    /// Of the way in which the module stores the type.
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
