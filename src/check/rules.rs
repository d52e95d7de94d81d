//! The optional rules that a source must meet, since a valid file can still be a useless backup.

use std::path::PathBuf;

use crate::model::Target;

#[derive(Default)]
pub(crate) struct Rules {
    pub(crate) target: Option<Target>,
    /// The target's number of databases. It overrides a configuration.
    pub(crate) databases: Option<u32>,
    /// The target's modules, in addition to those of a configuration.
    pub(crate) modules: Vec<String>,
    pub(crate) max_age_ms: Option<u64>,
    pub(crate) require_checksum: bool,
    pub(crate) min_keys: Option<u64>,
    /// Glob patterns, each of which must match some key.
    pub(crate) required_keys: Vec<Vec<u8>>,
    pub(crate) max_key_size: Option<u64>,
    pub(crate) baseline: Option<Baseline>,
}

/// An older source. The checked source must not have far fewer keys.
pub(crate) struct Baseline {
    pub(crate) path: PathBuf,
    pub(crate) keys: u64,
    pub(crate) max_shrink_percent: f64,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Rule {
    Target,
    MaxAge,
    RequireChecksum,
    MinKeys,
    RequireKey,
    MaxKeySize,
    MaxShrink,
}

impl Rule {
    /// Returns the name of the rule's command-line option.
    pub(crate) fn name(self) -> &'static str {
        match self {
            Rule::Target => "target",
            Rule::MaxAge => "max-age",
            Rule::RequireChecksum => "require-checksum",
            Rule::MinKeys => "min-keys",
            Rule::RequireKey => "require-key",
            Rule::MaxKeySize => "max-key-size",
            Rule::MaxShrink => "max-shrink",
        }
    }
}

impl Rules {
    pub(crate) fn given(&self) -> impl Iterator<Item = Rule> {
        let all = [
            (Rule::Target, self.target.is_some()),
            (Rule::MaxAge, self.max_age_ms.is_some()),
            (Rule::RequireChecksum, self.require_checksum),
            (Rule::MinKeys, self.min_keys.is_some()),
            (Rule::RequireKey, !self.required_keys.is_empty()),
            (Rule::MaxKeySize, self.max_key_size.is_some()),
            (Rule::MaxShrink, self.baseline.is_some()),
        ];
        all.into_iter().filter_map(|(rule, is_given)| is_given.then_some(rule))
    }

    /// Whether a rule is about keys, so that the source must be read a second time and an AOF replayed.
    pub(crate) fn needs_keys(&self) -> bool {
        self.given().any(|rule| !matches!(rule, Rule::Target | Rule::MaxAge | Rule::RequireChecksum))
    }
}
