//! The list of what an output leaves out.

use std::collections::BTreeMap;
use std::fmt;

use super::count;

const EXAMPLES: usize = 5;
/// A file chooses some of the reasons (a module's name, say), so their number needs a bound.
const REASONS: usize = 200;

/// Losses grouped by reason, each with a count and its first few places.
#[derive(Clone, Debug, Default, PartialEq, Eq)]
pub(crate) struct Losses(BTreeMap<String, Group>);

#[derive(Clone, Debug, Default, PartialEq, Eq)]
struct Group {
    count: u64,
    examples: Vec<String>,
    needs_consent: bool,
}

impl Losses {
    /// Notes one loss. `example` is called for the first few of each reason only.
    pub(crate) fn add(&mut self, reason: &str, example: impl FnOnce() -> String) {
        self.mention(reason, example);
        self.group(reason).needs_consent = true;
    }

    /// Notes something that the user should hear of, but that is no data and stops nothing.
    pub(crate) fn mention(&mut self, reason: &str, example: impl FnOnce() -> String) {
        let group = self.group(reason);
        group.count += 1;
        if group.examples.len() < EXAMPLES {
            group.examples.push(example());
        }
    }

    /// Moves the losses of `later` behind ours.
    pub(crate) fn append(&mut self, later: &mut Losses) {
        for (reason, more) in std::mem::take(&mut later.0) {
            let group = self.group(&reason);
            group.count += more.count;
            group.needs_consent |= more.needs_consent;
            group.examples.extend(more.examples);
            group.examples.truncate(EXAMPLES);
        }
    }

    pub(super) fn drop_mentions(&mut self) {
        self.0.retain(|_, group| group.needs_consent);
    }

    pub(crate) fn is_empty(&self) -> bool {
        self.0.is_empty()
    }

    pub(crate) fn needs_consent(&self) -> bool {
        self.0.values().any(|group| group.needs_consent)
    }

    /// Each reason with its count and first places.
    pub(crate) fn iter(&self) -> impl Iterator<Item = (&str, u64, &[String])> {
        self.0.iter().map(|(reason, group)| (&**reason, group.count, &*group.examples))
    }

    fn group(&mut self, reason: &str) -> &mut Group {
        let reason = if self.0.len() < REASONS || self.0.contains_key(reason) { reason } else { "other losses" };
        self.0.entry(reason.to_owned()).or_default()
    }
}

/// One indented line for each reason.
impl fmt::Display for Losses {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        for (index, (reason, group)) in self.0.iter().enumerate() {
            let start = if index == 0 { "" } else { "\n" };
            write!(f, "{start}  {reason}: {}", group.examples.join(", "))?;
            let unlisted = group.count - group.examples.len() as u64;
            if unlisted > 0 {
                write!(f, " and {} more", count(unlisted, ""))?;
            }
        }
        Ok(())
    }
}
